//! One side of a section, as lines of tokens.

use super::sections::Section;
use crate::sexp::lexemes;
use crate::source::lexeme::{Class, Lexeme, within};

pub struct Listing<'a> {
    pub text: &'a str,
    /// Tokens of `text`, none of which holds a line ending.
    pub lines: Vec<Vec<Lexeme>>,
}

impl<'a> Listing<'a> {
    pub fn of_source(section: &Section<'a>) -> Self {
        let (file, range) = (section.file, section.file.range(section.span));
        let line_start = file.line_starts()[file.line_index(range.start)];
        let is_indented = file.text[line_start..range.start].chars().all(char::is_whitespace);
        let start = if is_indented { line_start } else { range.start };
        let segment = start..range.end;
        let clipped = within(section.lexemes, &segment).iter().map(|it| Lexeme {
            range: it.range.start.max(start)..it.range.end.min(range.end),
            ..*it
        });
        Listing::new(&file.text, [clipped.collect()])
    }

    pub fn of_scheme(section: &Section, emitted: &'a str) -> Self {
        let segments = section.scheme.iter().map(|range| {
            let moved = |it: Lexeme| Lexeme {
                range: range.start + it.range.start..range.start + it.range.end,
                ..it
            };
            lexemes(&emitted[range.clone()]).into_iter().map(moved).collect()
        });
        Listing::new(emitted, segments)
    }

    fn new(text: &'a str, segments: impl IntoIterator<Item = Vec<Lexeme>>) -> Self {
        let mut lines = Vec::new();
        for segment in segments {
            let mut line = Vec::new();
            for Lexeme { class, range } in segment {
                let mut start = range.start;
                for piece in text[range].split_inclusive('\n') {
                    let end = start + piece.trim_end_matches('\n').len();
                    line.extend((start < end).then_some(Lexeme { class, range: start..end }));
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
        let indentation = |first: &Lexeme| match first.class {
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
