//! Writes where each piece of the Scheme came from, in the source map format (ECMA-426).

use std::path::Path;

use rustc_hash::FxHashMap;
use serde_json::json;

use crate::emit::Emitted;
use crate::source::{Sources, Span};

/// `url` gives that of a source, as seen from the map.
pub fn source_map(
    emitted: &Emitted,
    sources: &Sources,
    file_name: Option<&str>,
    url: &dyn Fn(&Path) -> String,
) -> String {
    let marks = marks(emitted);
    let (mut cursor, mut numbers, mut files) =
        (Cursor::default(), FxHashMap::default(), Vec::new());
    // Each field of a segment is the difference from the same field of the one before.
    let (mut mappings, mut last_line, mut last) = (Vec::new(), 0, [0; 4]);
    for (&(offset, span), place) in marks.iter().zip(source_places(&marks, sources)) {
        let (line, column) = cursor.advance(&emitted.text, offset);
        if line > last_line {
            mappings.extend((last_line..line).map(|_| b';'));
            (last_line, last[0]) = (line, 0);
        } else if !mappings.is_empty() {
            mappings.push(b',');
        }
        let source = sources.file_of(span).map(|id| {
            *numbers.entry(id).or_insert_with(|| {
                files.push(sources.get(id));
                files.len() as u32 - 1
            })
        });
        let fields =
            [column].into_iter().chain(source.into_iter().flat_map(|it| [it, place.0, place.1]));
        for (field, last) in fields.map(i64::from).zip(&mut last) {
            vlq::encode(field - std::mem::replace(last, field), &mut mappings)
                .expect("writing to memory cannot fail");
        }
    }
    let map = json!({
        "version": 3,
        "file": file_name.unwrap_or_default(),
        "sources": Vec::from_iter(files.iter().map(|it| url(Path::new(&it.name)))),
        "sourcesContent": Vec::from_iter(files.iter().map(|it| &*it.text)),
        "names": [],
        "mappings": String::from_utf8_lossy(&mappings),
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
fn source_places(marks: &[(usize, Span)], sources: &Sources) -> Vec<(u32, u32)> {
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
    line: u32,
    column: u32,
}

impl Cursor {
    fn advance(&mut self, text: &str, offset: usize) -> (u32, u32) {
        for c in text[self.offset..offset].chars() {
            match c {
                '\n' => (self.line, self.column) = (self.line + 1, 0),
                _ => self.column += c.len_utf16() as u32,
            }
        }
        self.offset = offset;
        (self.line, self.column)
    }
}
