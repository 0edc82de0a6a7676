//! Shows a diagnostic to a person, with the source lines that it is about.

use std::ops::Range;
use std::sync::Arc;

use codespan_reporting::diagnostic as codespan;
use codespan_reporting::files::{Error, Files};
use codespan_reporting::term::termcolor::Buffer;
use codespan_reporting::term::{Config, emit_to_write_style};

use super::{Diagnostic, Severity};
use crate::source::{SourceFile, Sources};

/// Of a line with more bytes than this, only the part around a label is shown.
const LONG_LINE: usize = 240;
const SHOWN_BEFORE: usize = 30;
const SHOWN_AFTER: usize = 50;

pub fn to_text(diagnostic: &Diagnostic, sources: &Sources, colour: bool) -> String {
    let mut excerpts = Excerpts(Vec::new());
    let (mut labels, mut places) = (Vec::new(), Vec::new());
    for label in &diagnostic.labels {
        let Some(file) = sources.file_of(label.span).map(|id| sources.get(id)) else { continue };
        if file.is_stand_in {
            places.push(
                format!("{}: {}", sources.place(label.span), label.message)
                    .trim_end_matches([':', ' '])
                    .to_owned(),
            );
            continue;
        }
        let (excerpt, range) = excerpts.place(file, file.range(label.span));
        let style = match label.primary {
            true => codespan::LabelStyle::Primary,
            false => codespan::LabelStyle::Secondary,
        };
        labels
            .push(codespan::Label::new(style, excerpt, range).with_message(inert(&label.message)));
    }
    let help = diagnostic.help.iter().map(|help| format!("help: {}", inert(help)));
    let shown = match diagnostic.severity {
        Severity::Error => codespan::Diagnostic::error(),
        Severity::Warning => codespan::Diagnostic::warning(),
    }
    .with_code(diagnostic.code.0)
    .with_message(inert(&diagnostic.message))
    .with_labels(labels)
    .with_notes(
        places.iter().chain(&diagnostic.notes).map(|note| inert(note)).chain(help).collect(),
    );

    let mut buffer = if colour { Buffer::ansi() } else { Buffer::no_color() };
    match emit_to_write_style(&mut buffer, &Config::default(), &excerpts, &shown) {
        Ok(()) => String::from_utf8_lossy(buffer.as_slice()).into_owned(),
        Err(_) => format!("{}: {}\n", diagnostic.severity, shown.message),
    }
}

/// Replaces the characters that a terminal would obey, keeping every offset as it is.
pub fn inert(text: &str) -> String {
    let shown = |c: char| match c {
        '\n' | '\t' => c,
        '\0'..='\x1f' | '\x7f' => '?',
        '\u{80}'..='\u{9f}' => '¿',
        _ => c,
    };
    text.chars().map(shown).collect()
}

struct Excerpts<'a>(Vec<Excerpt<'a>>);

struct Excerpt<'a> {
    file: &'a SourceFile,
    text: Arc<String>,
    /// If `text` is a piece of one long line: the offset in the file of the label in it.
    clipped_at: Option<usize>,
}

impl<'a> Excerpts<'a> {
    /// The excerpt that shows a range of a file, and where the range lies in it.
    fn place(&mut self, file: &'a SourceFile, range: Range<usize>) -> (usize, Range<usize>) {
        let line_at = |offset: usize| file.line_range(file.line_index(offset));
        if line_at(range.start).len().max(line_at(range.end).len()) > LONG_LINE {
            return self.clip(file, range);
        }
        let is_whole = |it: &Excerpt| std::ptr::eq(it.file, file) && it.clipped_at.is_none();
        let index = self.0.iter().position(is_whole).unwrap_or_else(|| {
            let is_inert = !file.text.contains(|c: char| c.is_control() && c != '\n' && c != '\t');
            let text = if is_inert { file.text.clone() } else { inert(&file.text).into() };
            self.0.push(Excerpt { file, text, clipped_at: None });
            self.0.len() - 1
        });
        (index, range)
    }

    fn clip(&mut self, file: &'a SourceFile, range: Range<usize>) -> (usize, Range<usize>) {
        let line = file.line_range(file.line_index(range.start));
        let start = boundary(&file.text, range.start.saturating_sub(SHOWN_BEFORE).max(line.start));
        let end = boundary(&file.text, (range.start + SHOWN_AFTER).min(line.end));
        let dots = |cut: bool| if cut { "..." } else { "" };
        let (before, after) = (dots(start > line.start), dots(end < line.end));
        let text = format!("{before}{}{after}", inert(&file.text[start..end]));
        self.0.push(Excerpt { file, text: text.into(), clipped_at: Some(range.start) });
        let shift = |offset: usize| offset.min(end) - start + before.len();
        (self.0.len() - 1, shift(range.start)..shift(range.end))
    }
}

fn boundary(text: &str, offset: usize) -> usize {
    (0..=offset).rev().find(|&at| text.is_char_boundary(at)).unwrap_or(0)
}

impl<'a> Files<'a> for Excerpts<'a> {
    type FileId = usize;
    type Name = String;
    type Source = &'a str;

    fn name(&'a self, id: usize) -> Result<String, Error> {
        Ok(inert(&self.0[id].file.name))
    }

    fn source(&'a self, id: usize) -> Result<&'a str, Error> {
        Ok(&self.0[id].text)
    }

    fn line_index(&'a self, id: usize, offset: usize) -> Result<usize, Error> {
        let Excerpt { file, clipped_at, .. } = self.0[id];
        Ok(if clipped_at.is_some() { 0 } else { file.line_index(offset) })
    }

    fn line_number(&'a self, id: usize, line_index: usize) -> Result<usize, Error> {
        let Excerpt { file, clipped_at, .. } = self.0[id];
        Ok(clipped_at.map_or(line_index, |offset| file.line_index(offset)) + 1)
    }

    fn column_number(&'a self, id: usize, _: usize, offset: usize) -> Result<usize, Error> {
        let Excerpt { file, clipped_at, .. } = self.0[id];
        Ok(file.line_and_column(clipped_at.unwrap_or(offset)).1)
    }

    fn line_range(&'a self, id: usize, line_index: usize) -> Result<Range<usize>, Error> {
        let Excerpt { file, ref text, clipped_at } = self.0[id];
        let last = if clipped_at.is_some() { 0 } else { file.line_starts().len() - 1 };
        if line_index > last {
            return Err(Error::LineTooLarge { given: line_index, max: last });
        }
        if clipped_at.is_some() {
            return Ok(0..text.len());
        }
        // A long line comes here only as context, with no label on it.
        let line = file.line_range(line_index);
        Ok(line.start..boundary(text, line.end.min(line.start + LONG_LINE)))
    }
}
