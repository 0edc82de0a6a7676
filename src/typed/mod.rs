//! The typed module languages: two syntaxes, one checker, one erasure.

mod check;
mod codes;
mod erase;
mod from_scheme;
pub mod prelude;
mod primitives;
mod program;
mod stored;
mod syntax;
mod types;

use std::fmt;
use std::rc::Rc;

pub use codes::UNBOUND_MODULE;
pub use program::Program;
pub use syntax::{Completeness, completeness, defined_and_mentioned};

use crate::core::boundary::Boundary;
use crate::core::{Statement, Var};
use crate::fragment::{Draft, Unit};
use crate::sexp::Datum;
use crate::source::FileId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    Prefix,
    Infix,
}

impl Syntax {
    fn other(self) -> Syntax {
        if self == Syntax::Prefix { Syntax::Infix } else { Syntax::Prefix }
    }

    fn extension(self) -> &'static str {
        if self == Syntax::Prefix { "eopl" } else { "sm" }
    }
}

impl fmt::Display for Syntax {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Syntax::Prefix { "prefix" } else { "infix" })
    }
}

pub struct Input {
    /// Its place among all the inputs of the program, of either language.
    pub position: usize,
    /// Whether it is only shown to the compiler, and is no part of the fragment being made.
    pub exposed: bool,
    pub content: Content,
}

pub enum Content {
    /// With no syntax given, it is prefix, or infix where only that parses.
    Source(FileId, Option<Syntax>),
    Compiled(Rc<Unit>),
    /// The typed interfaces of a Scheme input, as they are written there.
    Interfaces(Vec<Datum>),
}

#[derive(Default)]
pub struct Output {
    /// The type of the final expression, as `check` prints it.
    pub result_type: Option<String>,
    /// Segments of code in the order that they run, each with the position of its input.
    /// Empty when the goal is only to check.
    pub code: Vec<(usize, Vec<Statement>)>,
    /// Evaluates the final expression and prints its value.
    pub finale: Option<(usize, Vec<Statement>)>,
    /// Declared modules always; the others only if asked for.
    pub boundary: Boundary,
    /// When the goal is to compile, one for each source input that is not exposed. Their code is
    /// here and not in `code`, which then has that of the exposed inputs.
    pub drafts: Vec<(usize, Draft)>,
    pub answers: Vec<Answer>,
}

/// What the REPL prints once its latest turn has run.
pub enum Answer {
    Line(String),
    /// The variable that holds an expression's value, unless that is `void`; and its type.
    Value(Option<Var>, String),
}
