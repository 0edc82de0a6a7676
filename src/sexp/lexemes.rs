//! Other views of the lexer's tokens. They pass over what it cannot read, such as a host's notation.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::{Lexer, Token};
use crate::base::Symbol;
use crate::source::lexeme::{Class, Lexeme, comment_text, push_gap};

const KEYWORDS: &str = "define define-values define-syntax define-record-type lambda let \
    let* letrec letrec* let-values let*-values let-syntax letrec-syntax syntax-rules if cond case \
    else when unless and or do begin set! quote quasiquote delay interface module meta-module \
    exports imports open without-scheme access define-library export import include cond-expand \
    case-lambda guard parameterize library syntax-case with-syntax";

/// Each with its place. `None` for one that cannot be read.
pub fn tokens(text: &str) -> impl Iterator<Item = (Option<Token>, Range<usize>)> {
    let mut lexer = Lexer::new(text, false);
    std::iter::from_fn(move || match lexer.token() {
        Ok(Token::End) => None,
        // Racket's `#%datum` is one name, and in Chez's `#%car` the `car` is no free name.
        Ok(Token::Prefix("$primitive")) => {
            let start = lexer.start;
            let _ = lexer.token();
            Some((Some(Token::Name(Symbol::new(&text[start..lexer.at]))), start..lexer.at))
        }
        token => Some((token.ok(), lexer.start..lexer.at)),
    })
}

/// All of the text, in pieces to colour.
pub fn lexemes(text: &str) -> Vec<Lexeme> {
    let keywords = FxHashSet::from_iter(KEYWORDS.split(' ').map(Symbol::new));
    let (mut lexemes, mut done) = (Vec::new(), 0);
    for (token, range) in tokens(text) {
        push_gap(&mut lexemes, text, done..range.start);
        done = range.end;
        let class = match token {
            Some(Token::Name(name)) if keywords.contains(&name) => Class::Keyword,
            Some(Token::Name(_) | Token::Qualified(..)) => Class::Name,
            Some(Token::Atom(_)) | None => Class::Literal,
            Some(Token::DatumComment) => Class::Comment,
            Some(_) => Class::Punctuation,
        };
        lexemes.push(Lexeme { class, range });
    }
    push_gap(&mut lexemes, text, done..text.len());
    lexemes
}

/// The names in the text, but for those that are quoted.
pub fn names(text: &str) -> impl Iterator<Item = (Symbol, Range<usize>)> {
    // How many lists are open in the quotation at hand.
    let mut quoted: Option<usize> = None;
    tokens(text).filter_map(move |(token, range)| {
        let was_quoted = quoted.is_some();
        quoted = match (&token, quoted) {
            (Some(Token::Prefix("quote")), None) => Some(0),
            (Some(Token::Open(_)), Some(depth)) => Some(depth + 1),
            (Some(Token::Close(_)), Some(depth @ 2..)) => Some(depth - 1),
            (Some(Token::Close(_)), _) | (_, Some(0)) => None,
            _ => quoted,
        };
        match token {
            _ if was_quoted => None,
            Some(Token::Name(name)) => Some((name, range)),
            None => Some((Symbol::new(&text[range.clone()]), range)),
            _ => None,
        }
    })
}

/// What the comments between two tokens say of the second.
pub fn comment_in(text: &str, gap: Range<usize>) -> Option<Box<str>> {
    let between = &text[gap.clone()];
    let is_directive = between.trim_start().starts_with("#!");
    comment_text(between, gap.start > 0 || is_directive, ';', ["#|", "|#"])
}
