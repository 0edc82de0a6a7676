//! A value that a program takes from one of its host's own libraries. It is a global like any other.

use super::primitives::Spelling;
use crate::base::Symbol;
use crate::sexp::{Datum, read_data};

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
