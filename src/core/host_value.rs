//! A value that a program takes from one of its host's own libraries. It is a global like any other.

use super::primitives::Spelling;
use crate::base::Symbol;
use crate::sexp::{Datum, read_data};

const SYNTAX: &str = include_str!("../../runtime/hosts/syntax.txt");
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

    pub fn global(&self) -> Symbol {
        Symbol::new(
            &Datum::tagged("host", [self.library.clone(), Datum::Symbol(self.name)]).to_string(),
        )
    }

    pub fn of(global: Symbol) -> Option<HostValue> {
        let text = Some(global.as_str()).filter(|text| text.starts_with("(host "))?;
        match read_data(text).ok()?.first()?.as_list()? {
            [_, library, name] => {
                Some(HostValue { library: library.clone(), name: name.as_symbol()? })
            }
            _ => None,
        }
    }

    /// Whether it is known to be one of its host's macros.
    pub fn is_syntax(&self) -> bool {
        let library = self.library.to_string();
        listed(SYNTAX, &library).any(|it| it == self.name.as_str())
    }

    /// What `(chezscheme)` has beyond `(rnrs)`.
    pub fn of_chez() -> impl Iterator<Item = HostValue> {
        let library = Datum::list([Datum::symbol("chezscheme")]);
        let names = listed(CHEZ_VALUES, "(chezscheme)").chain(listed(SYNTAX, "(chezscheme)"));
        names.map(move |name| HostValue { library: library.clone(), name: name.into() })
    }

    /// The hosts that could have a library of such a name.
    pub fn hosts(&self) -> &'static [Spelling] {
        match self.library.as_tagged().map(|(first, _)| first) {
            None | Some("file" | "lib" | "submod") => &[Spelling::Racket],
            Some("chezscheme") => &[Spelling::Chez],
            Some("guile" | "ice-9" | "oop" | "sxml" | "system" | "texinfo" | "web") => {
                &[Spelling::Guile]
            }
            Some(_) => &[Spelling::Chez, Spelling::Guile, Spelling::Standard],
        }
    }
}

/// What a program calls one of R6RS's globals, or one of a host's.
pub fn source_name(global: Symbol) -> Symbol {
    let own = || global.as_str().trim_start_matches("r6rs:").into();
    HostValue::of(global).map_or_else(own, |it| it.name)
}
