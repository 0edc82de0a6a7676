//! Guesses from indentation where a bracket was left out, or where one too many was typed.

use std::ops::Range;

use crate::sexp::{Lexer, Token};

/// A bracket that the indentation contradicts.
pub struct Guess {
    pub opener: Range<usize>,
    /// The last token before the line that disagrees.
    pub last_token: Range<usize>,
}

struct Opener {
    range: Range<usize>,
    /// A line that is indented no further than this is not meant to be inside.
    margin: usize,
}

/// What is known at the first token of a line.
struct Line<'a> {
    indent: usize,
    open: &'a [Opener],
    /// The opening bracket of the form that ended with the previous line.
    just_closed: Option<&'a Opener>,
}

/// The first list from `start` on that is still open at a line which is indented as if it were not.
pub fn missing_closer(text: &str, start: usize) -> Option<Guess> {
    find_line(text, start..text.len(), |line| {
        line.open.last().filter(|opener| line.indent <= opener.margin).map(|it| it.range.clone())
    })
}

/// The first list in `range` that has been closed before a line which is indented as if inside it.
pub fn early_closer(text: &str, range: Range<usize>) -> Option<Guess> {
    find_line(text, range, |line| {
        line.just_closed.filter(|opener| line.indent > opener.margin).map(|it| it.range.clone())
    })
}

fn find_line(
    text: &str,
    range: Range<usize>,
    contradicted: impl Fn(Line) -> Option<Range<usize>>,
) -> Option<Guess> {
    let mut lexer = Lexer::new(&text[..range.end], false);
    let mut seen = text[..range.start].rfind('\n').map_or(0, |newline| newline + 1);
    lexer.at = range.start;
    let (mut column, mut indent) = (0, 0);
    let (mut open, mut just_closed) = (Vec::new(), None);
    let mut last_token = range.start..range.start;
    loop {
        let token = lexer.token().ok().filter(|token| !matches!(token, Token::End))?;
        column = text[seen..lexer.start].chars().fold(column, advance);
        seen = lexer.start;
        if text[last_token.end..lexer.start].contains('\n') && !matches!(token, Token::Close(_)) {
            indent = column;
            let line = Line { indent, open: &open, just_closed: just_closed.as_ref() };
            if let Some(opener) = contradicted(line) {
                return Some(Guess { opener, last_token });
            }
        }
        last_token = lexer.start..lexer.at;
        just_closed = if matches!(token, Token::Close(_)) { open.pop() } else { None };
        if let Token::Open(_) = token {
            // The body of a `lambda` often hangs to the left of its bracket.
            let hangs = text[lexer.at..].starts_with("lambda");
            open.push(Opener {
                range: last_token.clone(),
                margin: if hangs { indent } else { column },
            });
        }
    }
}

fn advance(column: usize, c: char) -> usize {
    match c {
        '\n' => 0,
        '\t' => column / 8 * 8 + 8,
        _ => column + 1,
    }
}
