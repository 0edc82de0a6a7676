//! Splits a file into tokens.

use rustc_hash::FxHashMap;

use super::tokens::Tokens;
use crate::base::{Symbol, in_parallel, job_count};
use crate::source::lexeme::{Class, Lexeme, push_gap};
use crate::source::{SourceFile, Span, pasted};
use crate::typed::Syntax;

#[derive(Clone, Copy)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Name(Symbol),
    Number,
    Text,
    /// With its quote.
    TypeVariable(Symbol),
    // The book's keywords. No other word is reserved.
    Body,
    Bool,
    Else,
    From,
    If,
    In,
    Int,
    Interface,
    IsZero,
    Let,
    Letrec,
    Module,
    ModuleProc,
    Opaque,
    Proc,
    Take,
    Then,
    Transparent,
    Type,
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    OpenAngle,
    CloseAngle,
    Assign,
    Bar,
    LongArrow,
    Arrow,
    DoubleArrow,
    Colon,
    Comma,
    Dot,
    Equals,
    Minus,
    Plus,
    Question,
    Semicolon,
    Slash,
    Star,
    /// A character that is no part of the language.
    Stray,
    UnclosedComment,
    UnclosedText,
    End,
}

pub fn keyword(word: &[u8]) -> Option<Kind> {
    Some(match word {
        b"body" => Kind::Body,
        b"bool" => Kind::Bool,
        b"else" => Kind::Else,
        b"from" => Kind::From,
        b"if" => Kind::If,
        b"in" => Kind::In,
        b"int" => Kind::Int,
        b"interface" => Kind::Interface,
        b"zero?" => Kind::IsZero,
        b"let" => Kind::Let,
        b"letrec" => Kind::Letrec,
        b"module" => Kind::Module,
        b"module-proc" => Kind::ModuleProc,
        b"opaque" => Kind::Opaque,
        b"proc" => Kind::Proc,
        b"take" => Kind::Take,
        b"then" => Kind::Then,
        b"transparent" => Kind::Transparent,
        b"type" => Kind::Type,
        _ => return None,
    })
}

pub fn tokens(file: &SourceFile, syntax: Syntax) -> Tokens {
    let mut tokens = if file.text.is_ascii() {
        split(&file.text, syntax, file.span(0, 0).start)
    } else {
        let plain = PlainText::of(file);
        split(&plain.text, syntax, 0).relocated(|Span { start, end }| {
            let [from, last] = [start, end - 1].map(|it| plain.origins[it as usize] as usize);
            file.span(from, last + file.text[last..].chars().next().map_or(0, char::len_utf8))
        })
    };
    let last = tokens.len().checked_sub(1).map_or(file.span(0, 0), |it| tokens.at(it).span);
    let end = tokens.add_spelling(Kind::End, 0);
    tokens.push(last.end, end);
    tokens
}

/// Less would not repay the start of a thread.
const LEAST_BYTES: usize = 1 << 19;

/// The text starts at the offset `base`. A long one is divided among threads at the ends of lines,
/// which only a block comment can pass.
fn split(text: &str, syntax: Syntax, base: u32) -> Tokens {
    let has_block_comments = syntax == Syntax::Infix && text.contains("(*");
    let jobs = if has_block_comments { 1 } else { job_count(text.len(), LEAST_BYTES) };
    let start_of = |job: usize| {
        let from = job * text.len() / jobs;
        let to_line_end = text.as_bytes()[from..].iter().take_while(|&&it| it != b'\n').count();
        if job == 0 { 0 } else { from + to_line_end }
    };
    let pieces = in_parallel(jobs, |job| {
        let start = start_of(job);
        // The first will take in the others. Room that is never written to costs nothing.
        let room = if job == 0 { text.len() } else { start_of(job + 1) - start } / 2 + 1;
        let lexer = Lexer::new(&text[start..start_of(job + 1)], syntax);
        lexer.run(base + start as u32, Tokens::with_capacity(room))
    });
    let mut pieces = pieces.into_iter();
    let (mut tokens, mut texts) = pieces.next().expect("there is a job");
    for (later, later_texts) in pieces {
        let known: FxHashMap<&str, u32> = texts.iter().copied().zip(0..).collect();
        let renumber = |(kind, text)| {
            known.get(text).copied().unwrap_or_else(|| {
                texts.push(text);
                tokens.add_spelling(kind, text.len() as u32)
            })
        };
        let numbers = Vec::from_iter(later.distinct_kinds().zip(later_texts).map(renumber));
        tokens.append(&later, &numbers);
    }
    for (kind, text) in tokens.distinct_kinds_mut().zip(texts).filter(|it| *it.0 == WORD) {
        *kind = word_kind(text);
    }
    tokens
}

/// All of the file, in pieces to colour.
pub fn lexemes(file: &SourceFile, syntax: Syntax) -> Vec<Lexeme> {
    const UNRESERVED: [&str; 24] = [
        "exception",
        "try",
        "catch",
        "when",
        "as",
        "override",
        "pack",
        "unpack",
        "depends-on",
        "include",
        "case",
        "caseT",
        "of",
        "with",
        "cond",
        "implementation",
        "import",
        "abstract-type",
        "type-abbrev",
        "module_proc",
        "begin",
        "end",
        "unpair",
        "open",
    ];
    let (tokens, mut lexemes, mut done) = (tokens(file, syntax), Vec::new(), 0);
    for Token { kind, span } in (0..tokens.len() - 1).map(|at| tokens.at(at)) {
        let range = file.range(span);
        push_gap(&mut lexemes, &file.text, done..range.start.max(done));
        let class = match kind {
            Kind::Name(name) if !UNRESERVED.contains(&name.as_str()) => Class::Name,
            Kind::Number | Kind::Text => Class::Literal,
            Kind::TypeVariable(_) => Class::Name,
            _ if file.text[range.clone()].starts_with(char::is_alphabetic) => Class::Keyword,
            _ => Class::Punctuation,
        };
        done = range.end;
        lexemes.push(Lexeme { class, range });
    }
    push_gap(&mut lexemes, &file.text, done..file.text.len());
    lexemes
}

/// A file with its typeset characters spelt as they were typed.
struct PlainText {
    text: String,
    /// For each byte of `text`, and for its end, where that character starts in the file.
    origins: Vec<u32>,
}

impl PlainText {
    fn of(file: &SourceFile) -> Self {
        let mut plain = PlainText { text: String::new(), origins: Vec::new() };
        for (offset, c) in file.text.char_indices() {
            match pasted::plain_spelling(c) {
                Some(spelling) => plain.text.push_str(spelling),
                None if !c.is_ascii() && file.guessed.binary_search(&offset).is_ok() => {
                    plain.text.push(char::REPLACEMENT_CHARACTER);
                }
                None => plain.text.push(c),
            }
            plain.origins.resize(plain.text.len(), offset as u32);
        }
        plain.origins.push(file.text.len() as u32);
        plain
    }
}

/// What scanning gives for a keyword, a name or a type variable. Each is looked up only once.
const WORD: Kind = Kind::End;

fn word_kind(word: &str) -> Kind {
    let name = if word.starts_with('\'') { Kind::TypeVariable } else { Kind::Name };
    keyword(word.as_bytes()).unwrap_or_else(|| name(Symbol::new(word)))
}

struct Lexer<'a> {
    text: &'a str,
    at: usize,
    syntax: Syntax,
    /// Comments nest, as in OCaml, until one turns out not to be closed that way.
    comments_nest: bool,
}

impl<'a> Lexer<'a> {
    fn new(text: &'a str, syntax: Syntax) -> Self {
        Lexer { text, at: 0, syntax, comments_nest: true }
    }

    /// Gives the text of each spelling too.
    fn run(mut self, base: u32, mut tokens: Tokens) -> (Tokens, Vec<&'a str>) {
        let mut texts = Vec::new();
        let (mut by_byte, mut by_word, mut by_text) =
            ([None; 256], FxHashMap::default(), FxHashMap::default());
        while let Some(&byte) = self.rest().first() {
            let start = self.at;
            let Some(kind) = self.scan(byte) else { continue };
            let text = &self.text.as_bytes()[start..self.at];
            let add = || {
                texts.push(&self.text[start..self.at]);
                tokens.add_spelling(kind, text.len() as u32)
            };
            let spelling = match (text.len(), self.text.as_bytes()[start..].first_chunk()) {
                (1, _) => *by_byte[usize::from(byte)].get_or_insert_with(add),
                // A short token and its length fit one word, which is quicker to hash and compare.
                (length @ 2..8, Some(&bytes)) => {
                    let word = u64::from_le_bytes(bytes) << (64 - 8 * length) | length as u64;
                    *by_word.entry(word).or_insert_with(add)
                }
                _ => *by_text.entry(text).or_insert_with(add),
            };
            tokens.push(base + start as u32, spelling);
            if kind == Kind::UnclosedComment {
                break;
            }
        }
        (tokens, texts)
    }

    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        self.at += self.rest().iter().take_while(|&&byte| wanted(byte)).count();
    }

    /// Reads one token, or passes over a space or a comment.
    #[inline]
    fn scan(&mut self, byte: u8) -> Option<Kind> {
        let (kind, width) = match (byte, self.rest().get(1)) {
            (b' ' | b'\t'..=b'\r', _) => {
                self.skip_while(|byte| matches!(byte, b' ' | b'\t'..=b'\r'));
                return None;
            }
            (b'%', _) => {
                self.skip_while(|byte| byte != b'\n' && byte != b'\r');
                return None;
            }
            (b'(', Some(b'*')) if self.syntax == Syntax::Infix => return self.block_comment(),
            (b'a'..=b'z' | b'A'..=b'Z' | b'_', _) => return Some(self.word()),
            (b'0'..=b'9', _) => {
                self.skip_while(|byte| byte.is_ascii_digit());
                return Some(Kind::Number);
            }
            (0x80.., _) => return self.beyond_ascii(),
            (b'-', Some(b'>')) => (Kind::Arrow, 2),
            (b'"', _) => return Some(self.text()),
            (b'\'', Some(b'a'..=b'z' | b'A'..=b'Z')) => {
                self.at += 1;
                self.skip_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
                return Some(WORD);
            }
            (b':', Some(b'=')) => (Kind::Assign, 2),
            (b'=', Some(b'=')) if self.rest().starts_with(b"==>") => (Kind::LongArrow, 3),
            (b'=', Some(b'>')) => (Kind::DoubleArrow, 2),
            _ => (punctuation(byte), 1),
        };
        self.at += width;
        Some(kind)
    }

    fn text(&mut self) -> Kind {
        self.at += 1;
        loop {
            self.skip_while(|byte| !matches!(byte, b'"' | b'\\' | b'\n' | b'\r'));
            match self.rest() {
                [b'"', ..] => {
                    self.at += 1;
                    return Kind::Text;
                }
                [b'\\', b'"' | b'\\', ..] => self.at += 2,
                [b'\\', ..] => self.at += 1,
                _ => return Kind::UnclosedText,
            }
        }
    }

    fn next_char(&self) -> char {
        self.text[self.at..].chars().next().unwrap_or_default()
    }

    fn beyond_ascii(&mut self) -> Option<Kind> {
        let c = self.next_char();
        if c.is_alphabetic() {
            return Some(self.word());
        }
        self.at += c.len_utf8();
        (!c.is_whitespace()).then_some(Kind::Stray)
    }

    fn word(&mut self) -> Kind {
        let start = self.at;
        loop {
            self.skip_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'?');
            match self.rest() {
                [b'-', b'>', ..] => break,
                [b'-', ..] if self.syntax == Syntax::Prefix || self.in_compound(start) => {
                    self.at += 1;
                }
                [0x80..=0xff, ..] if continues_name(self.next_char()) => {
                    self.at += self.next_char().len_utf8();
                }
                _ => break,
            }
        }
        WORD
    }

    /// The module forms keep their hyphens in the infix syntax. Each has a keyword on one side of
    /// its hyphen, so none could be a subtraction.
    fn in_compound(&self, start: usize) -> bool {
        // `depends-on` could be one, unless a name follows.
        let is_import = self.text[start..].strip_prefix("depends-on ").is_some_and(|after| {
            let mut words = after.split(|c: char| !continues_name(c) && c != '_');
            let follows_body = self.text[..start].trim_end().ends_with("body");
            let starts_line = self.text[..start].trim_end_matches([' ', '\t']).ends_with('\n');
            (follows_body || starts_line)
                && words.next().is_some_and(|it| {
                    it.starts_with(char::is_alphabetic) && keyword(it.as_bytes()).is_none()
                })
        });
        is_import
            || ["module-proc", "abstract-type", "type-abbrev"].iter().any(|compound| {
                self.at < start + compound.len()
                    && self.text[start..]
                        .strip_prefix(compound)
                        .is_some_and(|after| !after.starts_with(|c| continues_name(c) || c == '_'))
            })
    }

    fn block_comment(&mut self) -> Option<Kind> {
        let mut length = None;
        if self.comments_nest {
            length = comment_length(self.rest(), true);
            self.comments_nest = length.is_some();
        }
        let length = length.or_else(|| comment_length(self.rest(), false));
        self.at += length.unwrap_or(2);
        length.is_none().then_some(Kind::UnclosedComment)
    }
}

fn continues_name(c: char) -> bool {
    let is_accent = ('\u{300}'..='\u{36f}').contains(&c);
    c.is_alphanumeric() || is_accent
}

fn comment_length(text: &[u8], nests: bool) -> Option<usize> {
    let (mut at, mut depth) = (2, 1);
    while depth > 0 {
        match text.get(at..at + 2)? {
            b"*)" => (at, depth) = (at + 2, depth - 1),
            b"(*" if nests => (at, depth) = (at + 2, depth + 1),
            _ => at += 1,
        }
    }
    Some(at)
}

fn punctuation(byte: u8) -> Kind {
    match byte {
        b'(' => Kind::OpenParen,
        b')' => Kind::CloseParen,
        b'[' => Kind::OpenBracket,
        b']' => Kind::CloseBracket,
        b'{' => Kind::OpenBrace,
        b'}' => Kind::CloseBrace,
        b':' => Kind::Colon,
        b'<' => Kind::OpenAngle,
        b'>' => Kind::CloseAngle,
        b'|' => Kind::Bar,
        b',' => Kind::Comma,
        b'.' => Kind::Dot,
        b'=' => Kind::Equals,
        b'-' => Kind::Minus,
        b'+' => Kind::Plus,
        b'?' => Kind::Question,
        b';' => Kind::Semicolon,
        b'/' => Kind::Slash,
        b'*' => Kind::Star,
        _ => Kind::Stray,
    }
}
