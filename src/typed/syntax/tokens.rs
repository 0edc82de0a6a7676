//! A file's tokens, in eight bytes each.

use std::ops::Range;

use super::lexer::{Kind, Token};
use crate::source::Span;

/// The last one is `End`.
#[derive(Default)]
pub struct Tokens {
    /// Where each starts, and the number of its spelling.
    list: Vec<(u32, u32)>,
    /// The kind and the length of each different token.
    spellings: Vec<(Kind, u32)>,
}

impl Tokens {
    pub fn with_capacity(tokens: usize) -> Self {
        Tokens { list: Vec::with_capacity(tokens), spellings: Vec::new() }
    }

    pub fn add_spelling(&mut self, kind: Kind, length: u32) -> u32 {
        self.spellings.push((kind, length));
        self.spellings.len() as u32 - 1
    }

    pub fn push(&mut self, start: u32, spelling: u32) {
        self.list.push((start, spelling));
    }

    /// Gives each token another place.
    pub fn relocate(&mut self, place: impl Fn(Span) -> Span) {
        for at in 0..self.len() {
            let (Token { kind, span: old }, spelling) = (self.at(at), self.list[at].1);
            let Span { start, end } = place(old);
            let is_as_long = end - start == old.end - old.start;
            self.list[at] =
                (start, if is_as_long { spelling } else { self.add_spelling(kind, end - start) });
        }
    }

    pub fn len(&self) -> usize {
        self.list.len()
    }

    #[inline]
    pub fn at(&self, position: usize) -> Token {
        let (start, spelling) = self.list[position];
        let (kind, length) = self.spellings[spelling as usize];
        Token { kind, span: Span { start, end: start + length } }
    }

    /// Past the last token it is still `End`.
    #[inline]
    pub fn kind(&self, position: usize) -> Kind {
        self.list.get(position).map_or(Kind::End, |it| self.spellings[it.1 as usize].0)
    }

    pub fn kinds(&self, positions: Range<usize>) -> impl DoubleEndedIterator<Item = Kind> {
        self.list[positions].iter().map(|it| self.spellings[it.1 as usize].0)
    }

    /// Each token from a position on, with its own.
    pub fn kinds_from(&self, first: usize) -> impl Iterator<Item = (usize, Kind)> {
        (first..).zip(self.kinds(first..self.len()))
    }

    /// Every kind that occurs, in the order that they first do.
    pub fn distinct_kinds(&self) -> impl Iterator<Item = Kind> {
        self.spellings.iter().map(|it| it.0)
    }

    pub fn position_of(&self, span: Span) -> usize {
        self.list.partition_point(|it| it.0 < span.start)
    }
}
