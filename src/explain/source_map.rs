//! Writes where each piece of the Scheme came from, in the source map format (ECMA-426).

use serde_json::json;

use crate::emit::Emitted;
use crate::source::{FileId, SourceFile, Sources, Span};

pub fn source_map(emitted: &Emitted, sources: &Sources, file_name: Option<&str>) -> String {
    let marks = marks(emitted);
    let mut files: Vec<FileId> = Vec::new();
    let places = source_places(&marks, sources);
    let mut cursor = Cursor::default();
    let mut mappings = String::new();
    let (mut line, mut previous) = (0, [0_i64; 4]);
    for (&(offset, span), place) in marks.iter().zip(places) {
        let (new_line, column) = cursor.advance(&emitted.text, offset);
        if new_line > line {
            mappings.extend(std::iter::repeat_n(';', (new_line - line) as usize));
            (line, previous[0]) = (new_line, 0);
        } else if !mappings.is_empty() {
            mappings.push(',');
        }
        let mut fields = vec![column];
        if let Some(file) = sources.file_of(span) {
            let index = files.iter().position(|&it| it == file).unwrap_or_else(|| {
                files.push(file);
                files.len() - 1
            });
            fields.extend([index as i64, place.0, place.1]);
        }
        for (field, previous) in fields.into_iter().zip(&mut previous) {
            push_vlq(&mut mappings, field - std::mem::replace(previous, field));
        }
    }
    let files: Vec<&SourceFile> = files.into_iter().map(|id| sources.get(id)).collect();
    let map = json!({
        "version": 3,
        "file": file_name.unwrap_or_default(),
        "sources": files.iter().map(|file| file.name.as_str()).collect::<Vec<_>>(),
        "sourcesContent": files.iter().map(|file| &*file.text).collect::<Vec<_>>(),
        "names": [],
        "mappings": mappings,
    });
    format!("{map}\n")
}

/// Each offset in the Scheme at which an origin starts, innermost only; and an end to the last.
fn marks(emitted: &Emitted) -> Vec<(usize, Span)> {
    let mut origins: Vec<_> = emitted.origins.iter().collect();
    origins.sort_by_key(|(range, _)| (range.start, range.end));
    origins.dedup_by_key(|(range, _)| range.start);
    let end = emitted.origins.iter().map(|(range, _)| range.end).max();
    let starts = origins.into_iter().map(|(range, span)| (range.start, *span));
    starts.chain(end.map(|end| (end, Span::NONE))).collect()
}

/// The line and column of each mark's span, found in one pass over the sources.
fn source_places(marks: &[(usize, Span)], sources: &Sources) -> Vec<(i64, i64)> {
    let mut order: Vec<usize> = (0..marks.len()).collect();
    order.sort_by_key(|&index| marks[index].1.start);
    let mut places = vec![(0, 0); marks.len()];
    let (mut current, mut cursor) = (None, Cursor::default());
    for index in order {
        let span = marks[index].1;
        let Some(id) = sources.file_of(span) else { continue };
        if current.replace(id) != Some(id) {
            cursor = Cursor::default();
        }
        let file = sources.get(id);
        places[index] = cursor.advance(&file.text, file.range(span).start);
    }
    places
}

/// Counts lines, and columns in UTF-16 units as the format asks, over rising offsets.
#[derive(Default)]
struct Cursor {
    offset: usize,
    line: i64,
    column: i64,
}

impl Cursor {
    fn advance(&mut self, text: &str, offset: usize) -> (i64, i64) {
        for c in text[self.offset..offset].chars() {
            match c {
                '\n' => (self.line, self.column) = (self.line + 1, 0),
                _ => self.column += c.len_utf16() as i64,
            }
        }
        self.offset = offset;
        (self.line, self.column)
    }
}

fn push_vlq(text: &mut String, value: i64) {
    const BASE64: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let mut bits = value.unsigned_abs() << 1 | u64::from(value < 0);
    while bits >= 32 {
        text.push(char::from(BASE64[(bits & 31 | 32) as usize]));
        bits >>= 5;
    }
    text.push(char::from(BASE64[bits as usize]));
}
