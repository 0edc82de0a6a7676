//! One side of a section, as lines of tokens.

use std::ops::Range;

use super::highlight::{Class, Token, tokens};
use super::sections::Section;

pub struct Listing<'a> {
    pub text: &'a str,
    /// Tokens of `text`, none of which holds a line ending.
    pub lines: Vec<Vec<Token>>,
}

impl<'a> Listing<'a> {
    pub fn of_source(section: &Section<'a>) -> Self {
        let (file, range) = (section.file, section.file.range(section.span));
        let line_start = file.line_starts()[file.line_index(range.start)];
        let is_indented = file.text[line_start..range.start].chars().all(char::is_whitespace);
        let start = if is_indented { line_start } else { range.start };
        Listing::new(&file.text, std::iter::once(start..range.end), section.is_scheme)
    }

    pub fn of_scheme(section: &Section, emitted: &'a str) -> Self {
        Listing::new(emitted, section.scheme.iter().cloned(), true)
    }

    fn new(text: &'a str, ranges: impl Iterator<Item = Range<usize>>, is_scheme: bool) -> Self {
        let mut lines = Vec::new();
        for range in ranges {
            let mut line = Vec::new();
            for Token { class, range: within } in tokens(&text[range.clone()], is_scheme) {
                let mut start = range.start + within.start;
                for piece in text[start..range.start + within.end].split_inclusive('\n') {
                    let end = start + piece.trim_end_matches('\n').len();
                    line.extend((start < end).then_some(Token { class, range: start..end }));
                    if piece.ends_with('\n') {
                        lines.push(std::mem::take(&mut line));
                    }
                    start += piece.len();
                }
            }
            lines.extend((!line.is_empty()).then_some(line));
        }
        lines.drain(..lines.iter().take_while(|line| line.is_empty()).count());
        let mut listing = Listing { text, lines };
        listing.remove_common_indentation();
        listing
    }

    fn remove_common_indentation(&mut self) {
        let indentation = |first: &Token| match first.class {
            Class::Space => {
                self.text[first.range.clone()].bytes().take_while(|&it| it == b' ').count()
            }
            _ => 0,
        };
        let common = self.lines.iter().filter_map(|line| line.first()).map(indentation).min();
        for first in self.lines.iter_mut().filter_map(|line| line.first_mut()) {
            first.range.start += common.unwrap_or(0);
        }
    }
}
