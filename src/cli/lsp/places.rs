//! Between letstar's spans and the editor's lines and UTF-16 columns.

use lsp_types::{Position, Range, Url};

pub use crate::editor::tidy;
use crate::source::{SourceFile, Sources, Span};

/// The name that the compiler knows a document by. One that is not saved keeps its address.
pub fn name_of(uri: &Url) -> String {
    let path = uri.to_file_path().ok().filter(|_| uri.scheme() == "file");
    path.map_or_else(|| uri.to_string(), |path| tidy(&path.to_string_lossy()))
}

pub fn width(text: &str) -> u32 {
    text.encode_utf16().count() as u32
}

pub fn position(file: &SourceFile, offset: usize) -> Position {
    // To the protocol, a carriage return by itself ends a line too.
    if let Some(before) = file.text.get(..offset).filter(|it| it.contains('\r')) {
        let line = before.matches(['\n', '\r']).count() as u32;
        return Position::new(line, width(before.rsplit(['\n', '\r']).next().unwrap_or_default()));
    }
    let line = file.line_index(offset);
    Position::new(
        line as u32,
        width(file.text.get(file.line_starts()[line]..offset).unwrap_or_default()),
    )
}

pub fn range(sources: &Sources, span: Span) -> Range {
    sources.file_of(span).map(|id| sources.get(id)).map_or_else(Range::default, |file| {
        let std::ops::Range { start, end } = file.range(span);
        Range::new(position(file, start), position(file, end))
    })
}

/// A position past the end of its line or of the text means that end.
pub fn offset(text: &str, Position { line, character }: Position) -> usize {
    let mut start = 0;
    for _ in 0..line {
        let Some(end) = text[start..].find(['\n', '\r']) else { return text.len() };
        start += end + if text[start + end..].starts_with("\r\n") { 2 } else { 1 };
    }
    let mut column = 0;
    let past = text[start..].char_indices().find(|&(_, c)| {
        let is_reached = column >= character || c == '\n' || c == '\r';
        column += c.len_utf16() as u32;
        is_reached
    });
    past.map_or(text.len(), |(at, _)| start + at)
}
