//! What the checker leaves for erasure: module bodies with every name resolved to variables.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::core::Var;
use crate::source::Span;
use crate::typed::syntax::tree::{Binding, Module, Recursive};
use crate::typed::types::{Coercion, Pick, Signature, Type};

pub struct ModulePlan<'a> {
    pub module: &'a Module,
    /// The variables that its users know its leaves by.
    pub leaves: Rc<[Var]>,
    pub plan: Plan<'a>,
}

/// How to compute the leaves of a body.
pub struct Plan<'a> {
    pub kind: PlanKind<'a>,
    pub span: Span,
}

pub enum PlanKind<'a> {
    Leaves(Vec<Var>),
    Definitions(Vec<Step<'a>>, Vec<Var>),
    /// The leaves of each parameter, and the body.
    Procedure(Vec<Vec<Var>>, Box<Plan<'a>>),
    /// The operator, the operands, and the signature of the result.
    Apply(Box<Plan<'a>>, Vec<Plan<'a>>, Signature),
    Narrow(Box<Plan<'a>>, Vec<Pick>),
}

pub enum Step<'a> {
    Value(&'a Binding),
    Recursive(&'a [Recursive]),
    Module(ModulePlan<'a>),
}

impl Plan<'_> {
    pub fn narrowed(self, coercion: Coercion) -> Self {
        let span = self.span;
        match coercion {
            Some(picks) => Plan { kind: PlanKind::Narrow(Box::new(self), picks), span },
            None => self,
        }
    }
}

/// One line of what `debug` lists: a heading, or a name and its variable.
pub type Shown = (String, Option<Var>);

/// What the checker has found out about single expressions, by their spans.
#[derive(Default)]
pub struct Notes {
    /// What each `debug` lists.
    pub listings: FxHashMap<Span, Vec<Shown>>,
    /// The type of what each `print` prints.
    pub printed: FxHashMap<Span, Type>,
    /// Built-in words that an `open` has given another meaning.
    pub opened: FxHashMap<Span, Var>,
}
