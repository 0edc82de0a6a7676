//! A value that a program takes from one of its host's own libraries.

use super::{System, chez};
use crate::base::Symbol;
use crate::sexp::Datum;

const SYNTAX: &str = include_str!("../../runtime/hosts/syntax.txt");
const REFLECTION: &str = include_str!("../../runtime/hosts/reflection.txt");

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
    pub usage: Usage,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Usage {
    Value,
    /// Only ever the operator of a call, whose operands go into the holes of the form.
    Form(Box<HostForm>),
    /// A constant in the host's own notation.
    Literal(Datum),
}

/// A use of one of the host's macros.
#[derive(Clone, Debug, PartialEq)]
pub struct HostForm {
    /// What follows the keyword. Each of its holes takes the next operand: `,value` takes it whole, `,body` takes the
    /// body of a thunk, and `,procedure` the formals and the body of a procedure.
    pub template: Datum,
    /// The operands of each `define-ftype` that it relies on, in order.
    pub definitions: Vec<Datum>,
}

impl HostValue {
    /// Racket's name for an argument, such as `#:key`.
    pub fn keyword(name: Symbol) -> Self {
        HostValue::new(Datum::symbol("racket/base"), name)
    }

    pub fn new(library: Datum, name: Symbol) -> Self {
        HostValue { library, name, usage: Usage::Value }
    }

    pub fn of_chez(name: Symbol, usage: Usage) -> Self {
        HostValue { library: Datum::tagged("chezscheme", []), name, usage }
    }

    fn is_of_chez(&self) -> bool {
        matches!(self.library.as_tagged(), Some(("chezscheme", [])))
    }

    pub fn as_chez_procedure(&self) -> Option<&'static chez::Procedure> {
        chez::procedure(self.name.as_str())
            .filter(|_| self.is_of_chez() && self.usage == Usage::Value)
    }

    pub fn needs_chez_10(&self) -> bool {
        match self.as_chez_procedure() {
            Some(procedure) => procedure.standing == chez::Standing::SinceVersion10,
            None => {
                self.is_of_chez()
                    && listed(SYNTAX, "(chezscheme) 10").any(|it| it == self.name.as_str())
            }
        }
    }

    /// Whether it is known to be one of its host's macros.
    pub fn is_syntax(&self) -> bool {
        self.as_chez_procedure().is_none() && (self.is_listed_in(SYNTAX) || self.needs_chez_10())
    }

    /// Whether it is known to reach the program's top-level definitions by their names.
    pub fn reflects(&self) -> bool {
        self.is_listed_in(REFLECTION)
    }

    fn is_listed_in(&self, text: &'static str) -> bool {
        listed(text, &self.library.to_string()).any(|it| it == self.name.as_str())
    }

    /// The names that `(chezscheme)` has beyond `(rnrs)`, and those that it widens.
    pub fn names_in_chez() -> impl Iterator<Item = Symbol> {
        let syntax = listed(SYNTAX, "(chezscheme)").chain(listed(SYNTAX, "(chezscheme) 10"));
        chez::procedures().iter().map(|it| it.name).chain(syntax).map(Symbol::new)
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
