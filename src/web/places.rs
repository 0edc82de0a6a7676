//! Places as the page counts them: in UTF-16 units, through all the tabs, with one between two.

use std::path::Path;

use super::request::Tab;
use crate::source::{FileId, Sources, Span};

/// For the start of a text and the end of each character that is not ASCII: its byte and its unit.
pub struct Units(Vec<(usize, usize)>);

impl Units {
    pub fn of(text: &str, first: usize) -> Self {
        let (mut marks, mut unit) = (vec![(0, first)], first);
        for (byte, c) in text.char_indices() {
            unit += c.len_utf16();
            marks.extend((!c.is_ascii()).then_some((byte + c.len_utf8(), unit)));
        }
        Units(marks)
    }

    pub fn at(&self, byte: usize) -> usize {
        let (mark, unit) = self.0[self.0.partition_point(|it| it.0 <= byte) - 1];
        unit + byte - mark
    }

    fn byte(&self, unit: usize) -> Option<usize> {
        let (byte, mark) = self.0[self.0.partition_point(|it| it.1 <= unit).checked_sub(1)?];
        Some(byte + unit - mark)
    }
}

pub struct Places(pub Vec<(FileId, Units)>);

impl Places {
    pub fn of(tabs: &[Tab], sources: &Sources) -> Self {
        let (mut files, mut start) = (Vec::new(), 0);
        for tab in tabs {
            // Decoding drops a byte order mark.
            let first = start + usize::from(tab.text.starts_with('\u{feff}'));
            let own = sources.ids().filter(|&id| tab.is_at(Path::new(&sources.get(id).name)));
            files.extend(own.map(|id| (id, Units::of(&sources.get(id).text, first))));
            start += tab.text.encode_utf16().count() + 1;
        }
        Places(files)
    }

    pub fn range(&self, span: Span, sources: &Sources) -> Option<[usize; 2]> {
        let id = sources.file_of(span)?;
        let (units, range) = (&self.0.iter().find(|it| it.0 == id)?.1, sources.get(id).range(span));
        Some([units.at(range.start), units.at(range.end)])
    }

    pub fn point(&self, unit: usize, sources: &Sources) -> Option<Span> {
        self.0.iter().find_map(|(id, units)| {
            let file = sources.get(*id);
            let byte = units.byte(unit).filter(|&it| file.text.is_char_boundary(it))?;
            Some(file.span(byte, byte))
        })
    }
}
