//! A value that a program takes from one of its host's own libraries.

use super::System;
use crate::base::Symbol;
use crate::sexp::Datum;

const SYNTAX: &str = include_str!("../../runtime/hosts/syntax.txt");
const REFLECTION: &str = include_str!("../../runtime/hosts/reflection.txt");
const CHEZ_VALUES: &str = include_str!("../../runtime/r6rs/chezscheme.txt");

/// The names under a library's heading in one of those files.
fn listed(text: &'static str, library: &str) -> impl Iterator<Item = &'static str> + use<> {
    let section =
        text.split("\n[").skip(1).find_map(|it| it.strip_prefix(library)?.strip_prefix("]\n"));
    section.unwrap_or_default().split_ascii_whitespace()
}

#[derive(Clone, Debug, PartialEq)]
pub struct HostValue {
    /// As the host spells it.
    pub library: Datum,
    pub name: Symbol,
}

impl HostValue {
    /// Racket's name for an argument, such as `#:key`.
    pub fn keyword(name: Symbol) -> Self {
        HostValue { library: Datum::symbol("racket/base"), name }
    }

    /// Whether it is known to be one of its host's macros.
    pub fn is_syntax(&self) -> bool {
        self.is_listed_in(SYNTAX)
    }

    /// Whether it is known to reach the program's top-level definitions by their names.
    pub fn reflects(&self) -> bool {
        self.is_listed_in(REFLECTION)
    }

    fn is_listed_in(&self, text: &'static str) -> bool {
        listed(text, &self.library.to_string()).any(|it| it == self.name.as_str())
    }

    /// The names that `(chezscheme)` has beyond `(rnrs)`.
    pub fn names_in_chez() -> impl Iterator<Item = Symbol> {
        listed(CHEZ_VALUES, "(chezscheme)").chain(listed(SYNTAX, "(chezscheme)")).map(Symbol::new)
    }

    /// The hosts that could have a library of such a name.
    pub fn hosts(&self) -> &'static [System] {
        match self.library.as_tagged().map(|(first, _)| first) {
            None | Some("file" | "lib" | "submod") => &[System::Racket],
            Some("chezscheme") => &[System::Chez],
            Some("guile" | "ice-9" | "oop" | "sxml" | "system" | "texinfo" | "web") => {
                &[System::Guile]
            }
            Some(_) => &[System::Chez, System::Guile, System::Standard],
        }
    }
}
