//! The typed module languages: two syntaxes, one checker, one erasure.

use std::rc::Rc;

use crate::core::Statement;
use crate::fragment::{Draft, Unit};
use crate::link::Boundary;
use crate::session::Session;
use crate::source::FileId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    Prefix,
    Infix,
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
}

#[derive(Default)]
pub struct Output {
    /// The type of the final expression, as `check` prints it.
    pub result_type: Option<String>,
    /// Stretches of code in the order that they run, each with the position of its input.
    /// Empty when the goal is only to check.
    pub code: Vec<(usize, Vec<Statement>)>,
    /// Evaluates the final expression and prints its value.
    pub finale: Option<(usize, Vec<Statement>)>,
    /// Declared modules always; the others only if asked for.
    pub boundary: Boundary,
    /// When the goal is to compile, one for each source input that is not exposed. Their code is
    /// here and not in `code`, which then has that of the exposed inputs.
    pub drafts: Vec<(usize, Draft)>,
}

/// Checks the inputs as one program and erases its modules. `shared` says that Scheme code or a
/// library's clients may use the modules: they are then all evaluated, and all in the boundary.
pub fn elaborate(_inputs: &[Input], _shared: bool, _session: &mut Session) -> Output {
    todo!()
}
