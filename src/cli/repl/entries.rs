//! Which syntax an entry is in, and where it ends.

use std::path::PathBuf;

use super::Known;
use crate::driver::{File, Syntax, opens_as_scheme};
use crate::session::TurnKind;
use crate::sexp::{self, Lexer, Token, read_data};
use crate::typed::{self, Completeness};

/// Those that the entries may still be in, the likeliest first.
pub struct Syntaxes(Vec<Syntax>);

const ALL: [Syntax; 3] = [Syntax::Prefix, Syntax::Infix, Syntax::Scheme];

impl Syntaxes {
    pub fn new(given: Option<Syntax>) -> Self {
        Syntaxes(given.map_or(ALL.into(), |it| vec![it]))
    }

    pub fn learn_from_file(&mut self, its: &[Syntax]) {
        if self.0 == ALL && !its.is_empty() {
            self.0 = its.into();
        }
    }

    /// Many a typed entry reads alike in both syntaxes, and then a later one decides.
    pub fn learn_from_entry(&mut self, text: &str, syntax: Syntax) {
        let is_typed = |it| it != Syntax::Scheme;
        self.0.retain(|&it| {
            it == syntax
                || (is_typed(it)
                    && is_typed(syntax)
                    && completeness_in(text, it) > Completeness::Unfinished)
        });
    }

    pub fn likeliest(&self, text: &str) -> Syntax {
        match self.0[..] {
            [only] => only,
            _ if self.0 == ALL
                && (opens_as_scheme(text) || text.trim_start().starts_with(['(', '\'', '`'])) =>
            {
                Syntax::Scheme
            }
            _ => self.likeliest_typed(text),
        }
    }

    fn likeliest_typed(&self, text: &str) -> Syntax {
        let rank = |syntax| completeness_in(text, syntax).min(Completeness::Declaration);
        if rank(Syntax::Infix) > rank(Syntax::Prefix) { Syntax::Infix } else { Syntax::Prefix }
    }

    pub fn completeness(&self, text: &str) -> Completeness {
        match text.trim_start().starts_with(':') || load_form(text).is_some() {
            true => Completeness::Whole,
            false => completeness_in(text, self.likeliest(text)),
        }
    }
}

impl Known {
    /// A first entry in brackets is typed only if it is accepted as such.
    pub fn choose(&mut self, text: &str) -> Syntax {
        if self.syntaxes.0 == ALL && text.trim_start().starts_with('(') {
            let syntax = self.syntaxes.likeliest_typed(text);
            let file = File {
                name: String::new(),
                bytes: text.into(),
                syntax: Some(syntax),
                exposed: false,
            };
            if self.program.prepare(vec![file], TurnKind::Entry).is_ok() {
                return syntax;
            }
        }
        self.syntaxes.likeliest(text)
    }
}

fn completeness_in(text: &str, syntax: Syntax) -> Completeness {
    match syntax {
        Syntax::Prefix => typed::completeness(text, typed::Syntax::Prefix),
        Syntax::Infix => typed::completeness(text, typed::Syntax::Infix),
        Syntax::Scheme => ends_of_forms(text).1,
    }
}

/// Where each whole form ends, and how the rest stands.
fn ends_of_forms(text: &str) -> (Vec<usize>, Completeness) {
    let (mut lexer, mut ends) = (Lexer::new(text, false), Vec::new());
    let (mut depth, mut is_waiting) = (0usize, false);
    loop {
        match lexer.token() {
            Ok(Token::End) => {
                return (
                    ends,
                    if is_waiting { Completeness::Unfinished } else { Completeness::Whole },
                );
            }
            Err(flaw) if flaw.code == sexp::codes::UNCLOSED => {
                return (ends, Completeness::Unfinished);
            }
            // The rest of a form with a bad token is still that form's.
            Err(_) if depth > 0 && lexer.at > lexer.start => {}
            Err(_) => return (ends, Completeness::Wrong),
            Ok(Token::Open(_)) => (depth, is_waiting) = (depth + 1, true),
            Ok(Token::Prefix(_) | Token::DatumComment | Token::Label(_)) => is_waiting = true,
            Ok(token) => {
                depth = depth.saturating_sub(usize::from(matches!(token, Token::Close(_))));
                is_waiting = depth > 0;
                ends.extend((depth == 0).then_some(lexer.at));
            }
        }
    }
}

/// Each Scheme form is an entry of its own.
pub fn split(text: &str, syntax: Syntax) -> Vec<&str> {
    let (mut ends, rest) = if syntax == Syntax::Scheme {
        ends_of_forms(text)
    } else {
        (Vec::new(), Completeness::Wrong)
    };
    ends.extend((rest != Completeness::Whole).then_some(text.len()));
    let starts = [0].into_iter().chain(ends.clone());
    starts
        .zip(ends)
        .map(|(start, end)| text[start..end].trim())
        .filter(|it| !it.is_empty())
        .collect()
}

pub fn is_import(text: &str) -> bool {
    read_data(text)
        .is_ok_and(|it| matches!(it.first().and_then(|it| it.as_tagged()), Some(("import", _))))
}

/// Whether case is folded after the directives of a text.
pub fn folds_after(text: &str, folds: bool) -> bool {
    let mut lexer = Lexer::new(text, folds);
    while lexer.token().is_ok_and(|it| !matches!(it, Token::End)) {}
    lexer.fold_case
}

/// The file of a `(load "FILE")`.
pub fn load_form(text: &str) -> Option<PathBuf> {
    match read_data(text).ok()?.as_slice() {
        [form] => match form.as_tagged()? {
            ("load", [name]) => name.as_str().map(PathBuf::from),
            _ => None,
        },
        _ => None,
    }
}
