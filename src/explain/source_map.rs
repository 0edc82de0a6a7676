//! Writes where each piece of the Scheme came from, in the source map format (ECMA-426).

use std::path::Path;

use rustc_hash::FxHashMap;
use sourcemap::SourceMapBuilder;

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
    let mut map = SourceMapBuilder::new(Some(file_name.unwrap_or_default()));
    let (mut cursor, mut urls) = (Cursor::default(), FxHashMap::default());
    for (&(offset, span), place) in marks.iter().zip(source_places(&marks, sources)) {
        let (line, column) = cursor.advance(&emitted.text, offset);
        let source = sources.file_of(span).map(|id| {
            let file = sources.get(id);
            let source =
                map.add_source(urls.entry(id).or_insert_with(|| url(Path::new(&file.name))));
            if !map.has_source_contents(source) {
                map.set_source_contents(source, Some(&file.text));
            }
            source
        });
        map.add_raw(line, column, place.0, place.1, source, None, false);
    }
    let mut json = Vec::new();
    map.into_sourcemap().to_writer(&mut json).expect("writing to memory cannot fail");
    String::from_utf8_lossy(&json).into_owned() + "\n"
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
