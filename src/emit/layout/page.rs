//! The text being written, with the place of its end and the origins of its parts.

use std::borrow::Cow;
use std::mem::take;
use std::ops::Range;

use lexpr::Value;
use unicode_width::UnicodeWidthStr;

use crate::sexp::print::print;
use crate::sexp::{Notation, is_plain_ascii_symbol};
use crate::source::Span;

pub const WIDTH: usize = 80;
/// A line has this much room after its indentation, even if it then passes `WIDTH`.
const MIN_ROOM: usize = 36;
const MAX_INDENT: usize = 160;
const SPACES: &str = match str::from_utf8(&[b' '; MAX_INDENT]) {
    Ok(spaces) => spaces,
    Err(_) => unreachable!(),
};

pub struct Page {
    pub text: String,
    pub origins: Vec<(Range<usize>, Span)>,
    pub(super) column: usize,
    /// That of the last line.
    indent: usize,
    pub(super) notation: Notation,
    /// Where lexpr's printer writes.
    scratch: Vec<u8>,
    pub(super) last_was_tall: bool,
    /// Where the latest comment ends. Nothing may follow it on its line.
    comment_end: Option<usize>,
}

/// A place to come back to.
#[derive(Clone, Copy)]
pub struct Mark {
    length: usize,
    column: usize,
    origins: usize,
}

impl Page {
    pub fn new(notation: Notation) -> Self {
        Page {
            text: String::new(),
            origins: Vec::new(),
            column: 0,
            indent: 0,
            notation,
            scratch: Vec::new(),
            last_was_tall: false,
            comment_end: None,
        }
    }

    /// Adds lines that are laid out already, as a paragraph.
    pub fn verbatim(&mut self, lines: &str, indent: usize) {
        let tall = lines.contains('\n');
        self.start_line(indent, tall || self.last_was_tall);
        for line in lines.lines() {
            self.start_line(indent, false);
            self.write(line);
        }
        self.last_was_tall = tall;
    }

    /// Adds a form that stays open for what follows, as `(library NAME` does.
    pub fn begin(&mut self, opening: &str, indent: usize) {
        self.verbatim(opening, indent);
        self.last_was_tall = false;
    }

    /// Adds another page on a new line. Returns where its text now lies.
    pub fn append(&mut self, mut other: Page, apart: bool) -> Range<usize> {
        if !other.text.is_empty() {
            self.start_line(0, apart);
            self.column = other.column;
        }
        let start = self.text.len();
        // The other page is the long one, so it keeps its memory.
        other.text.insert_str(0, &self.text);
        self.text = other.text;
        self.comment_end = other.comment_end.map(|end| start + end);
        let moved =
            |(range, span): (Range<usize>, _)| (start + range.start..start + range.end, span);
        self.origins.extend(other.origins.into_iter().map(moved));
        start..self.text.len()
    }

    /// Goes on as another page does after a mark, where that ends as this one does.
    pub fn continue_with(&mut self, mut other: Page, mark: Mark) {
        if !self.text.is_empty() {
            let moved = |offset: usize| offset + self.text.len() - mark.length;
            let origins = other.origins.drain(mark.origins..);
            self.origins.extend(origins.map(|(it, span)| (moved(it.start)..moved(it.end), span)));
            other.comment_end = other.comment_end.map(moved);
            self.text.push_str(&other.text[mark.length..]);
            (other.text, other.origins) = (take(&mut self.text), take(&mut self.origins));
        }
        *self = other;
    }

    pub fn blank_line(&mut self) {
        self.start_line(0, true);
    }

    pub(super) fn margin(&self) -> usize {
        WIDTH.max(self.indent + MIN_ROOM)
    }

    pub fn mark(&self) -> Mark {
        Mark { length: self.text.len(), column: self.column, origins: self.origins.len() }
    }

    pub(super) fn undo(&mut self, mark: Mark) {
        self.text.truncate(mark.length);
        self.origins.truncate(mark.origins);
        self.column = mark.column;
    }

    pub(super) fn write(&mut self, text: &str) {
        self.text.push_str(text);
        self.column += width(text);
    }

    /// Adds an atom, or a form that fits.
    pub(super) fn print(&mut self, value: &Value) {
        let text = printed(value, self.notation, &mut self.scratch);
        self.column += width(text);
        self.text.push_str(text);
    }

    /// The columns and the bytes that an atom takes.
    pub(super) fn size_of(&mut self, atom: &Value) -> (usize, usize) {
        if let Value::Symbol(name) = atom
            && is_plain_ascii_symbol(name)
        {
            return (name.len(), name.len());
        }
        let text = printed(atom, self.notation, &mut self.scratch);
        (width(text), text.len())
    }

    /// Opens a list, and returns the column of its bracket.
    pub(super) fn open(&mut self, opener: &str) -> usize {
        if self.column >= self.margin() {
            self.newline(self.indent + 2);
        }
        let start = self.column;
        self.write(opener);
        start
    }

    /// Closes the list that opened at a column.
    pub fn close(&mut self, start: usize) {
        if self.ends_in_comment() || (self.column >= self.margin() && start + 2 >= MAX_INDENT) {
            self.newline(start + 1);
        }
        self.write(")");
    }

    pub(super) fn newline(&mut self, indent: usize) {
        self.text.push('\n');
        self.indent = indent.min(MAX_INDENT);
        self.column = self.indent;
        self.text.push_str(&SPACES[..self.column]);
    }

    /// Moves to a line with nothing on it, after a blank one if `apart`.
    pub(super) fn start_line(&mut self, indent: usize, apart: bool) {
        let before_indent = self.text.trim_end_matches(' ');
        if before_indent.is_empty() || before_indent.ends_with('\n') {
            self.text.truncate(before_indent.len());
            self.text.pop();
        }
        if self.text.is_empty() {
            self.column = 0;
            return (0..indent).for_each(|_| self.write(" "));
        }
        if apart && !self.text.ends_with('\n') {
            self.text.push('\n');
        }
        self.newline(indent);
    }

    pub(super) fn ends_in_comment(&self) -> bool {
        self.comment_end == Some(self.text.len())
    }

    pub(super) fn comment(&mut self, text: &str) {
        let indent = self.column;
        let mut lines = text.trim_end().split('\n').peekable();
        while let Some(line) = lines.next() {
            // A sentence whose line must be broken is filled again, to its end.
            let mut line = Cow::from(line);
            while is_prose(&line)
                && !line.ends_with(['.', ':'])
                && indent + ";; ".len() + width(&line) > self.margin()
                && let Some(next) = lines.next_if(|it| is_prose(it))
            {
                line = format!("{line} {next}").into();
            }
            self.comment_line(&line, indent);
            if lines.peek().is_some() {
                self.newline(indent);
            }
        }
        self.comment_end = Some(self.text.len());
    }

    /// Every kind of space and control character parts words, since some end a comment. Two
    /// spaces part phrases, which are broken only if they are too long for a line.
    fn comment_line(&mut self, line: &str, indent: usize) {
        let inset = (line.len() - line.trim_start_matches(' ').len()).min(16);
        self.write(";;");
        let is_plain = !line
            .contains(|c: char| !matches!(c, ' '..='~') && (c.is_whitespace() || c.is_control()));
        if is_plain && !line.is_empty() && self.column + 1 + width(line) <= self.margin() {
            self.write(" ");
            return self.write(line);
        }
        let (mut gap, mut is_first) = (inset + 1, true);
        for (phrase, gap_after) in line.split("  ").flat_map(arrow_phrases) {
            let words = phrase.split(|c: char| c.is_whitespace() || c.is_control());
            for (index, word) in words.filter(|word| !word.is_empty()).enumerate() {
                let needed = width(if index == 0 { phrase } else { word });
                if !take(&mut is_first) && self.column + gap + needed > self.margin() {
                    self.newline(indent);
                    self.write(";;");
                    gap = if is_prose(line) { 1 } else { inset + 3 };
                }
                (0..gap).for_each(|_| self.write(" "));
                self.write(word);
                gap = 1;
            }
            gap = if is_first { gap } else { gap_after };
        }
    }

    pub(super) fn open_origin(&mut self, span: Span) -> usize {
        self.origins.push((self.text.len()..self.text.len(), span));
        self.origins.len() - 1
    }

    pub(super) fn close_origin(&mut self, origin: usize) {
        self.origins[origin].0.end = self.text.len();
    }
}

/// Whether it is running text, and not a module's heading, a table or code.
fn is_prose(line: &str) -> bool {
    line.starts_with(|c: char| c.is_alphanumeric() || c == '`')
        && !["module ", "library ("].iter().any(|it| line.starts_with(it))
        && !line.contains("  ")
}

/// Parts a phrase before each `=>`, and gives each part with the gap after it.
fn arrow_phrases(phrase: &str) -> impl Iterator<Item = (&str, usize)> {
    let mut start = 0;
    let ends = phrase.match_indices(" => ").map(|(at, _)| (at, 1)).chain([(phrase.len(), 2)]);
    ends.map(move |(end, gap)| (&phrase[std::mem::replace(&mut start, end)..end], gap))
}

fn width(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.width() }
}

fn printed<'s>(value: &Value, notation: Notation, scratch: &'s mut Vec<u8>) -> &'s str {
    scratch.clear();
    print(value, notation, scratch);
    str::from_utf8(scratch).expect("the printer is given only text")
}
