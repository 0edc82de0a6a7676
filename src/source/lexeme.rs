//! Text cut into pieces for a person to read: what each lexer says of it, comments included.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Space,
    Comment,
    Keyword,
    Literal,
    Name,
    Punctuation,
}

impl Class {
    /// As style sheets know it.
    pub fn name(self) -> &'static str {
        match self {
            Class::Space => "space",
            Class::Comment => "comment",
            Class::Keyword => "keyword",
            Class::Literal => "literal",
            Class::Name => "name",
            Class::Punctuation => "punctuation",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Lexeme {
    pub class: Class,
    pub range: Range<usize>,
}

/// Adds the spaces and comments that a lexer passed over between two tokens.
pub fn push_gap(lexemes: &mut Vec<Lexeme>, text: &str, gap: Range<usize>) {
    let mut start = gap.start;
    for line in text[gap].split_inclusive('\n') {
        let indent = start + line.len() - line.trim_start().len();
        let (end, line_end) = (indent + line.trim().len(), start + line.len());
        let pieces = [
            (Class::Space, start..indent),
            (Class::Comment, indent..end),
            (Class::Space, end..line_end),
        ];
        lexemes.extend(
            pieces
                .into_iter()
                .filter(|(_, range)| !range.is_empty())
                .map(|(class, range)| Lexeme { class, range }),
        );
        start = line_end;
    }
}

/// The words of the comments in a gap, without the `marks` that make them comments. One that ends
/// the line of the code before it is about that code, and is left out.
pub fn comment_text(
    gap: &str,
    follows_code: bool,
    line_mark: char,
    block: [&str; 2],
) -> Option<Box<str>> {
    let own_lines =
        if follows_code { gap.split_once('\n').map_or("", |(_, rest)| rest) } else { gap };
    let lines = own_lines.lines().map(|line| {
        let line = line.trim();
        let line =
            line.strip_prefix(block[0]).unwrap_or_else(|| line.trim_start_matches(line_mark));
        let line = line.strip_suffix(block[1]).unwrap_or(line);
        line.strip_prefix([' ', '\t', '\u{a0}']).unwrap_or(line).trim_end()
    });
    let text = Vec::from_iter(lines).join("\n");
    let text = text.trim_matches('\n');
    (!text.is_empty()).then(|| text.into())
}

/// The comments that stand before things, by where those things start.
#[derive(Default)]
pub struct Comments(FxHashMap<u32, Box<str>>);

impl Comments {
    pub fn add(&mut self, before: Span, text: Option<Box<str>>) {
        self.0.extend(text.map(|text| (before.start, text)));
    }

    pub fn append(&mut self, other: Comments) {
        self.0.extend(other.0);
    }

    /// Each is given out once, though a macro may make many definitions of one form.
    pub fn take(&mut self, span: Span) -> Option<Box<str>> {
        self.0.remove(&span.start)
    }
}

/// The lexemes that overlap a range.
pub fn within<'l>(lexemes: &'l [Lexeme], range: &Range<usize>) -> &'l [Lexeme] {
    let rest = &lexemes[lexemes.partition_point(|it| it.range.end <= range.start)..];
    &rest[..rest.partition_point(|it| it.range.start < range.end)]
}
