//! Cuts text into tokens to colour. It only has to look right, on text that is known to parse.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Space,
    Comment,
    Keyword,
    Literal,
    Name,
    Punctuation,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub class: Class,
    pub range: Range<usize>,
}

const TYPED_KEYWORDS: &str = "module interface body implementation import opaque abstract-type \
    transparent type-abbrev type module-proc module_proc from take if then else let letrec in proc \
    begin end unpair open int bool";

const SCHEME_KEYWORDS: &str = "define define-values define-syntax define-record-type lambda let \
    let* letrec letrec* let-values let*-values let-syntax letrec-syntax syntax-rules if cond case \
    else when unless and or do begin set! quote quasiquote delay interface module meta-module \
    exports imports open without-scheme access";

pub fn tokens(text: &str, is_scheme: bool) -> Vec<Token> {
    let mut tokens = Vec::new();
    let mut start = 0;
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let (class, length) = match first {
            _ if first.is_whitespace() => (Class::Space, run(rest, char::is_whitespace)),
            _ if is_scheme => scheme_token(rest, first),
            _ => typed_token(rest, first),
        };
        let end = start + length.max(first.len_utf8());
        tokens.push(Token { class, range: start..end });
        start = end;
    }
    tokens
}

fn scheme_token(text: &str, first: char) -> (Class, usize) {
    let word_length = |text| run(text, |c| !c.is_whitespace() && !"()[]\";".contains(c));
    match first {
        ';' => (Class::Comment, run(text, |c| c != '\n')),
        '"' => (Class::Literal, quoted(text, '"')),
        '|' => (Class::Name, quoted(text, '|')),
        '(' | ')' | '[' | ']' | '\'' | '`' | ',' => (Class::Punctuation, 1),
        _ if text.starts_with("#|") => (Class::Comment, nested(text, "#|", "|#")),
        _ if text.starts_with("#;") => (Class::Comment, 2),
        _ if text.starts_with("#\\") => {
            let named_from = 2 + text[2..].chars().next().map_or(0, char::len_utf8);
            (Class::Literal, named_from + word_length(&text[named_from..]))
        }
        '#' => (Class::Literal, word_length(text)),
        _ => word(&text[..word_length(text)], SCHEME_KEYWORDS),
    }
}

fn typed_token(text: &str, first: char) -> (Class, usize) {
    // In the prefix syntax, `(*(` opens a call whose operator is a product.
    let opens_comment = text.strip_prefix("(*").is_some_and(|it| !it.trim_start().starts_with('('));
    match first {
        '%' => (Class::Comment, run(text, |c| c != '\n')),
        _ if opens_comment => (Class::Comment, nested(text, "(*", "*)")),
        '0'..='9' => (Class::Literal, run(text, |c| c.is_ascii_digit())),
        _ if first.is_alphabetic() || first == '_' => {
            let length = run(text, |c| c.is_alphanumeric() || "_-?".contains(c));
            word(text[..length].trim_end_matches('-'), TYPED_KEYWORDS)
        }
        _ if text.starts_with("->") || text.starts_with("=>") => (Class::Punctuation, 2),
        _ => (Class::Punctuation, first.len_utf8()),
    }
}

fn word(word: &str, keywords: &str) -> (Class, usize) {
    let is_number =
        word.trim_start_matches(['+', '-', '.']).starts_with(|c: char| c.is_ascii_digit());
    let class = match keywords.split(' ').any(|keyword| keyword == word) {
        true => Class::Keyword,
        false if is_number => Class::Literal,
        false => Class::Name,
    };
    (class, word.len())
}

fn run(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|c| !belongs(c)).unwrap_or(text.len())
}

fn quoted(text: &str, quote: char) -> usize {
    let mut escaped = false;
    for (at, c) in text.char_indices().skip(1) {
        if c == quote && !escaped {
            return at + 1;
        }
        escaped = c == '\\' && !escaped;
    }
    text.len()
}

fn nested(text: &str, open: &str, close: &str) -> usize {
    let (mut depth, mut at) = (1, open.len());
    while depth > 0 && at < text.len() {
        let rest = &text.as_bytes()[at..];
        (depth, at) = match () {
            () if rest.starts_with(close.as_bytes()) => (depth - 1, at + close.len()),
            () if rest.starts_with(open.as_bytes()) => (depth + 1, at + open.len()),
            () => (depth, at + 1),
        };
    }
    at
}
