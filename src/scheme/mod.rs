//! Curtis and Rauen's module system for Scheme: reading, expanding and resolving modules.

mod codes;
mod elaborate;
mod expander;
mod expr;
mod inputs;
mod macros;
mod meaning;
mod modules;
mod names;
mod reader;
mod report;
mod stored;
mod syntax;
mod table;

use std::rc::Rc;

pub use elaborate::elaborate;

use crate::base::Symbol;
use crate::core::boundary::BoundaryModule;
use crate::core::{Statement, Var};
use crate::fragment::{Draft, Unit};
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
    /// Stretches of code in the order that they run, each with the position of its input.
    pub code: Vec<(usize, Vec<Statement>)>,
    /// What the outermost program's Scheme modules export, and what modules at any depth export
    /// to the interfaces of declared modules in their own program.
    pub exports: Vec<Exported>,
    /// When the goal is to compile, one for each source input that is not exposed. Their code is
    /// here and not in `code`, which then has that of the exposed inputs.
    pub drafts: Vec<(usize, Draft)>,
}

pub struct Exported {
    pub interface: Symbol,
    pub item: Symbol,
    pub span: Span,
    /// Nothing for syntax.
    pub var: Option<Var>,
    /// If the interface is a declared module's: the position of that module's input.
    pub declared_at: Option<usize>,
}
