//! Source files, and places in them.

mod decode;
pub mod lexeme;
mod loader;
pub mod pasted;

use std::cell::OnceCell;
use std::sync::Arc;

pub use decode::decode;
pub use loader::{Loader, NoFiles, reason, tidy_path};

/// A range of source text. Offsets count through all files, so a span also says which file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// For generated code, which stands nowhere.
    pub const NONE: Span = Span { start: 0, end: 0 };

    pub fn is_none(self) -> bool {
        self == Span::NONE
    }

    /// From the start of this span to the end of a later one in the same file.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    /// The empty spans just before it and just after it.
    pub fn before(self) -> Span {
        Span { end: self.start, ..self }
    }

    pub fn after(self) -> Span {
        Span { start: self.end, ..self }
    }

    pub fn contains(self, inner: Span) -> bool {
        !inner.is_none() && self.start <= inner.start && inner.end <= self.end
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileId(usize);

#[derive(Clone)]
pub struct SourceFile {
    pub name: String,
    /// Decoded, with every line ending made `\n`.
    pub text: Arc<String>,
    /// Offsets in `text` of characters that were not UTF-8 and were read as Windows-1252. The
    /// guess is harmless in a comment; elsewhere a front end refuses it.
    pub guessed: Vec<usize>,
    /// Whether it has only the lines, all blank, of a file that a fragment was compiled from.
    pub is_stand_in: bool,
    /// Whether it is a library that comes with letstar.
    pub is_built_in: bool,
    base: u32,
    line_starts: OnceCell<Vec<usize>>,
}

impl SourceFile {
    /// Without the characters that a terminal would obey.
    pub fn shown_name(&self) -> String {
        self.name.replace(char::is_control, "?")
    }

    /// The span of `text[start..end]`.
    pub fn span(&self, start: usize, end: usize) -> Span {
        Span { start: self.base + start as u32, end: self.base + end as u32 }
    }

    /// Where a span of this file lies in `text`.
    pub fn range(&self, span: Span) -> std::ops::Range<usize> {
        let end = ((span.end.max(span.start) - self.base) as usize).min(self.text.len());
        (span.start - self.base) as usize..end
    }

    pub fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            let breaks = self.text.match_indices('\n').map(|(at, _)| at + 1);
            std::iter::once(0).chain(breaks).collect()
        })
    }

    /// The line that holds an offset in `text`, counting from 0.
    pub fn line_index(&self, offset: usize) -> usize {
        self.line_starts().partition_point(|&start| start <= offset) - 1
    }

    /// Where a line lies in `text`, without its line ending.
    pub fn line_range(&self, line_index: usize) -> std::ops::Range<usize> {
        let starts = self.line_starts();
        starts[line_index]..starts.get(line_index + 1).map_or(self.text.len(), |next| next - 1)
    }

    /// Both count from 1, and the column counts characters.
    pub fn line_and_column(&self, offset: usize) -> (usize, usize) {
        let line_index = self.line_index(offset);
        let start = self.line_starts()[line_index];
        let before = self.text[start..].char_indices().take_while(|(at, _)| start + at < offset);
        (line_index + 1, before.count() + 1)
    }
}

pub struct Sources {
    files: Vec<SourceFile>,
    /// Whether [`Sources::place`] leaves out folders, as it must in code that is stored.
    hides_folders: bool,
}

impl Sources {
    /// The most that all the files of a program may hold. It keeps decoded offsets within `u32`.
    pub const MAX_BYTES: usize = 256 << 20;

    pub fn new(hides_folders: bool) -> Self {
        Sources { files: Vec::new(), hides_folders }
    }

    pub fn add(&mut self, name: &str, bytes: impl Into<Vec<u8>>) -> FileId {
        let (text, guessed) = decode::decode_owned(bytes.into());
        // The gap keeps the end of one file apart from the start of the next, and 0 for no place.
        let base = self.size() as u32 + 1;
        self.files.push(SourceFile {
            name: name.to_owned(),
            text: text.into(),
            guessed,
            is_stand_in: false,
            is_built_in: false,
            base,
            line_starts: OnceCell::new(),
        });
        FileId(self.files.len() - 1)
    }

    pub fn add_stand_in(&mut self, name: &str, lines: usize) -> FileId {
        let id = self.add(name, "\n".repeat(lines));
        self.files[id.0].is_stand_in = true;
        id
    }

    pub fn add_built_in(&mut self, name: &str, text: &str) -> FileId {
        let id = self.add(&format!("<built in>/{name}"), text.as_bytes());
        self.files[id.0].is_built_in = true;
        id
    }

    pub fn is_built_in(&self, span: Span) -> bool {
        self.file_of(span).is_some_and(|file| self.get(file).is_built_in)
    }

    /// The bytes of all the files so far.
    pub fn size(&self) -> usize {
        self.files.last().map_or(0, |last| last.base as usize + last.text.len())
    }

    /// The user's files whose text is here.
    pub fn ids(&self) -> impl Iterator<Item = FileId> {
        (0..self.files.len())
            .filter(|&at| !self.files[at].is_stand_in && !self.files[at].is_built_in)
            .map(FileId)
    }

    pub fn get(&self, file: FileId) -> &SourceFile {
        &self.files[file.0]
    }

    /// The file that a span lies in; nothing for [`Span::NONE`].
    pub fn file_of(&self, span: Span) -> Option<FileId> {
        let later = self.files.partition_point(|file| file.base <= span.start);
        later.checked_sub(1).map(FileId)
    }

    pub fn text(&self, span: Span) -> &str {
        self.file_of(span).map_or("", |id| {
            let file = self.get(id);
            &file.text[file.range(span)]
        })
    }

    /// `FILE:LINE`, as a fault at run time names its place.
    pub fn place(&self, span: Span) -> String {
        self.file_of(span).map_or_else(String::new, |id| {
            let file = self.get(id);
            let name = file.shown_name();
            let name = if self.hides_folders { without_folder(&name) } else { &name };
            format!("{name}:{}", file.line_index(file.range(span).start) + 1)
        })
    }
}

pub fn without_folder(path: &str) -> &str {
    path.rsplit(std::path::is_separator).next().unwrap_or(path)
}
