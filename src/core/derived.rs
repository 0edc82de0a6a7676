//! The forms that stay in the tree for the hosts that have them, until [`super::desugar`] removes them.

use super::{Binding, Expr, Var};

#[derive(Clone, Debug)]
pub struct Do {
    /// Each has one variable.
    pub bindings: Vec<Binding>,
    /// One for each binding. `None` if its variable keeps its value.
    pub steps: Vec<Option<Expr>>,
    pub test: Expr,
    pub result: Option<Expr>,
    pub commands: Vec<Expr>,
}

#[derive(Clone, Debug)]
pub struct Guard {
    /// Holds what was raised. Only the clauses see it.
    pub var: Var,
    pub clauses: Vec<Clause>,
    pub otherwise: Option<Expr>,
    pub body: Expr,
}

/// A clause of `cond` or `guard`.
#[derive(Clone, Debug)]
pub struct Clause {
    pub test: Expr,
    pub outcome: Outcome,
}

/// What a clause does when it is chosen.
#[derive(Clone, Debug)]
pub enum Outcome {
    Result(Expr),
    /// `=> procedure`
    Receiver(Expr),
    /// It gives the value of its test.
    Test,
}

#[derive(Clone, Debug)]
pub struct Parameterize {
    /// Each parameter, with its value.
    pub settings: Vec<[Expr; 2]>,
    pub body: Expr,
}

/// One list or vector of a template. A part that has nothing to fill in is a constant.
#[derive(Clone, Debug)]
pub struct Quasiquote {
    pub elements: Vec<Element>,
    /// What stands after the dot.
    pub tail: Option<Expr>,
    pub is_vector: bool,
}

#[derive(Clone, Debug)]
pub struct Element {
    pub value: Expr,
    pub is_spliced: bool,
}
