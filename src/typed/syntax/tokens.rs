//! A file's tokens, in about four bytes each.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::lexer::{Kind, Token};
use crate::source::Span;

/// How many tokens share one base.
const BLOCK: usize = 32;
/// Stands in the list for a token that is among the wide ones.
const WIDE: (u16, u16) = (0, u16::MAX);

/// The last one is `End`.
#[derive(Default)]
pub struct Tokens {
    /// Where each starts, counted from its block's base, and the number of its spelling.
    list: Vec<(u16, u16)>,
    bases: Vec<u32>,
    /// By position, the start and the spelling of each token that does not fit the list.
    wide: FxHashMap<usize, (u32, u32)>,
    /// The kind and the length of each different token.
    spellings: Vec<(Kind, u32)>,
}

impl Tokens {
    pub fn with_capacity(tokens: usize) -> Self {
        Tokens { list: Vec::with_capacity(tokens), ..Tokens::default() }
    }

    pub fn add_spelling(&mut self, kind: Kind, length: u32) -> u32 {
        self.spellings.push((kind, length));
        self.spellings.len() as u32 - 1
    }

    #[inline(always)]
    pub fn push(&mut self, start: u32, spelling: u32) {
        let position = self.len();
        if position.is_multiple_of(BLOCK) {
            self.bases.push(start);
        }
        let offset = start.wrapping_sub(self.bases[position / BLOCK]);
        if offset.max(spelling) < u16::MAX.into() {
            self.list.push((offset as u16, spelling as u16));
        } else {
            self.push_wide(start, spelling);
        }
    }

    #[cold]
    fn push_wide(&mut self, start: u32, spelling: u32) {
        self.wide.insert(self.len(), (start, spelling));
        self.list.push(WIDE);
    }

    #[cold]
    fn wide_numbers(&self, position: usize) -> (u32, u32) {
        self.wide[&position]
    }

    /// The start and the spelling.
    #[inline(always)]
    fn numbers(&self, position: usize) -> (u32, u32) {
        match self.list[position] {
            WIDE => self.wide_numbers(position),
            (offset, spelling) => {
                (self.bases[position / BLOCK] + u32::from(offset), spelling.into())
            }
        }
    }

    /// `spellings` has this list's number for each of the other's.
    pub fn append(&mut self, other: &Tokens, spellings: &[u32]) {
        for (start, spelling) in (0..other.len()).map(|at| other.numbers(at)) {
            self.push(start, spellings[spelling as usize]);
        }
    }

    /// The same tokens, each at another place.
    pub fn relocated(&self, place: impl Fn(Span) -> Span) -> Tokens {
        let mut moved =
            Tokens { spellings: self.spellings.clone(), ..Tokens::with_capacity(self.len() + 1) };
        for at in 0..self.len() {
            let (Token { kind, span: old }, (_, spelling)) = (self.at(at), self.numbers(at));
            let Span { start, end } = place(old);
            let is_as_long = end - start == old.end - old.start;
            let spelling =
                if is_as_long { spelling } else { moved.add_spelling(kind, end - start) };
            moved.push(start, spelling);
        }
        moved
    }

    pub fn len(&self) -> usize {
        self.list.len()
    }

    #[inline]
    pub fn at(&self, position: usize) -> Token {
        let (start, spelling) = self.numbers(position);
        let (kind, length) = self.spellings[spelling as usize];
        Token { kind, span: Span { start, end: start + length } }
    }

    /// Past the last token it is still `End`.
    #[inline]
    pub fn kind(&self, position: usize) -> Kind {
        match self.list.get(position) {
            None => Kind::End,
            Some(&(_, u16::MAX)) => self.spellings[self.wide_numbers(position).1 as usize].0,
            Some(&(_, spelling)) => self.spellings[usize::from(spelling)].0,
        }
    }

    pub fn kinds(&self, positions: Range<usize>) -> impl DoubleEndedIterator<Item = Kind> {
        positions.map(|position| self.kind(position))
    }

    /// Each token from a position on, with its own.
    pub fn kinds_from(&self, first: usize) -> impl Iterator<Item = (usize, Kind)> {
        (first..).zip(self.kinds(first..self.len()))
    }

    /// Every kind that occurs, in the order that they first do.
    pub fn distinct_kinds(&self) -> impl Iterator<Item = Kind> {
        self.spellings.iter().map(|it| it.0)
    }

    pub fn distinct_kinds_mut(&mut self) -> impl Iterator<Item = &mut Kind> {
        self.spellings.iter_mut().map(|it| &mut it.0)
    }

    pub fn position_of(&self, span: Span) -> usize {
        let block = self.bases.partition_point(|&base| base < span.start).saturating_sub(1);
        (block * BLOCK..self.len())
            .find(|&it| self.numbers(it).0 >= span.start)
            .unwrap_or(self.len())
    }
}
