//! What the driver gives the Scheme front end, and what it gets back.

use std::rc::Rc;

use crate::base::Symbol;
use crate::core::boundary::BoundaryModule;
use crate::core::{Statement, Var};
use crate::fragment::{Draft, Unit};
use crate::scheme::modules::typed::TypedItems;
use crate::sexp::Datum;
use crate::source::{FileId, Span};

pub struct Input<'a> {
    /// Its place among all the inputs of the program, of either language.
    pub position: usize,
    /// Whether it is only shown to the compiler, and is no part of the fragment being made.
    pub exposed: bool,
    pub content: Content<'a>,
}

pub enum Content<'a> {
    Source(FileId),
    Compiled(Rc<Unit>),
    /// Inputs inside a header such as `(module ((exports I)))`.
    Wrapped(Datum, Vec<Input<'a>>),
    /// An interface with a value for each member. Unless the module is only declared, also a
    /// module that exports it, with one of these variables for each member.
    Typed(&'a BoundaryModule, Vec<Var>),
}

#[derive(Default)]
pub struct Output {
    /// Segments of code in the order that they run, each with the position of its input.
    pub code: Vec<(usize, Vec<Statement>)>,
    /// What the outermost program's Scheme modules export, and what modules at any depth export
    /// to the interfaces of declared modules in their own program.
    pub exports: Vec<Exported>,
    /// When the goal is to compile, one for each source input that is not exposed. Their code is
    /// here and not in `code`, which then has that of the exposed inputs.
    pub drafts: Vec<(usize, Draft)>,
    /// For an emitted library: whose exports it is to have, or none for everyone's.
    pub chosen: Vec<String>,
    /// What must run before all else.
    pub prelude: Vec<Statement>,
    pub private: Vec<Private>,
    /// The variables of earlier turns of the REPL that the latest defines again.
    pub redefined: Vec<Var>,
    pub typed_items: TypedItems,
    /// Whether it is an R6RS program, in which a continuation holds all the later forms.
    pub is_one_body: bool,
}

/// A variable that an exported macro mentions, and so that a library which shares it may need.
pub struct Private {
    /// The interface or library that exports the macro.
    pub owner: Symbol,
    pub name: String,
    pub var: Var,
    pub setter: Option<Var>,
}

pub struct Exported {
    pub interface: Symbol,
    pub item: Symbol,
    pub span: Span,
    /// That of its input.
    pub position: usize,
    /// `None` for syntax, unless a library can export it.
    pub var: Option<Var>,
    /// If the interface is a declared module's: the position of that module's input.
    pub declared_at: Option<usize>,
}
