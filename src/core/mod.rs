//! Core Scheme: the module-free tree that both front ends produce.
//!
//! A variable is a unique id that is bound once, so no pass can capture one. Names are chosen
//! only when the tree is printed. As in Scheme, operands and the bindings of a parallel `let`
//! run in no fixed order.

pub mod boundary;
pub mod chez;
pub mod derived;
pub mod desugar;
pub mod effects;
mod host_value;
mod needs;
pub mod primitives;
pub mod procedures;
mod query;
pub mod records;
pub mod syntax;
mod system;
pub mod text;
mod verify;
mod walk;

use std::ops::Index;

pub use host_value::{HostForm, HostValue, Usage};
pub use needs::Needs;
use rustc_hash::FxHashSet;
pub use system::System;
pub use verify::verify;

use crate::base::Symbol;
use crate::sexp::Datum;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(u32);

impl Var {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug)]
pub struct VarInfo {
    /// The name that it should have in the output, if that is safe.
    pub name: Symbol,
    pub span: Span,
    /// If a Scheme module exports it: its name outside, such as `Counter.next!`.
    pub exported_as: Option<Symbol>,
}

#[derive(Clone, Debug, Default)]
pub struct Vars(Vec<VarInfo>);

impl Vars {
    pub fn fresh(&mut self, name: Symbol, span: Span) -> Var {
        self.0.push(VarInfo { name, span, exported_as: None });
        Var(self.0.len() as u32 - 1)
    }

    pub fn reserve(&mut self, more: usize) {
        self.0.reserve(more);
    }

    /// The later variables must be mentioned nowhere.
    pub fn truncate(&mut self, count: usize) {
        self.0.truncate(count);
    }

    pub fn rename(&mut self, var: Var, name: Symbol) {
        self.0[var.index()].name = name;
    }

    /// The first name given stands.
    pub fn export_as(&mut self, var: Var, name: Symbol) {
        self.0[var.index()].exported_as.get_or_insert(name);
    }

    pub fn get(&self, index: usize) -> Option<Var> {
        (index < self.0.len()).then_some(Var(index as u32))
    }

    pub fn all(&self) -> impl Iterator<Item = Var> + use<> {
        (0..self.0.len() as u32).map(Var)
    }

    /// A table of just these, numbered afresh in their order.
    pub fn select(&self, vars: &[Var]) -> Vars {
        Vars(vars.iter().map(|&var| self[var]).collect())
    }

    pub fn names(&self) -> impl Iterator<Item = Symbol> {
        self.0.iter().map(|info| info.name)
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }
}

impl Index<Var> for Vars {
    type Output = VarInfo;

    fn index(&self, var: Var) -> &VarInfo {
        &self.0[var.index()]
    }
}

/// A linked program. Its statements run in order, and each may mention any variable that they define.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub vars: Vars,
    pub statements: Vec<Statement>,
    /// Whether any of it was written in Scheme. If not, no statement mentions a later one's
    /// variable, and no pair is ever changed.
    pub has_scheme: bool,
    /// Whether `-O` has been over it, so that speed counts for more than likeness to the source.
    pub is_optimised: bool,
    /// What a library offers. Empty for a program that is to be run.
    pub exports: Vec<Export>,
    /// The places of the modules and statements that are built in, or come from the search path.
    pub foreign: FxHashSet<Span>,
    /// The comment that a standard program opens with. It may hold any text.
    pub preface: Option<Box<str>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Export {
    pub name: Symbol,
    pub var: Var,
}

#[derive(Clone, Debug)]
pub enum Statement {
    Define(Binding),
    Eval(Expr),
    /// Starts a section, such as a module that needs no scope. It may hold any text.
    Heading(String, Span),
    /// A Scheme module's statements stand between these two. They still share the scope of the
    /// whole program; `emit` gives each module its own.
    Enter(Box<Module>),
    Leave,
}

#[derive(Clone, Debug)]
pub struct Module {
    /// It may hold any text.
    pub heading: String,
    /// What qualifies the names of its variables, where they must be bound outside it.
    pub name: Option<Symbol>,
    pub span: Span,
}

/// Binds the values of an expression, of which there may be any number.
#[derive(Clone, Debug)]
pub struct Binding {
    pub formals: Formals,
    pub value: Expr,
    /// It may hold any text.
    pub comment: Option<Box<str>>,
    /// Whether the value is a whole module, and the variables are its exports.
    pub is_module: bool,
    pub span: Span,
}

#[derive(Clone, Debug, Default)]
pub struct Formals {
    pub required: Vec<Var>,
    pub rest: Option<Var>,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Const(Datum),
    /// The value of a form that has no useful one, and of the type `void`.
    Unspecified,
    Var(Var),
    /// A procedure of the `Scheme` interface, or a helper from `runtime/`.
    Global(Symbol),
    Host(Box<HostValue>),
    Set(Var, Box<Expr>),
    Lambda(Box<Formals>, Box<Expr>),
    Call(Box<Expr>, Vec<Expr>),
    If(Box<Expr>, Box<Expr>, Option<Box<Expr>>),
    /// One or more expressions.
    Begin(Vec<Expr>),
    Let(LetKind, Vec<Binding>, Box<Expr>),
    /// Internal definitions, scoped as by `letrec*`, and then the result.
    Body(Vec<Statement>, Box<Expr>),
    // The rest could be spelt with the forms above. They are kept so that the output reads as
    // the source did.
    /// A named `let`. Each binding has one variable.
    Loop(Var, Vec<Binding>, Box<Expr>),
    /// Tests with their results, and the `else` result.
    Cond(Vec<(Expr, Expr)>, Option<Box<Expr>>),
    Case(Box<Case>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    // The engine knows none of the next five, which `desugar` removes.
    Do(Box<derived::Do>),
    Guard(Box<derived::Guard>),
    Parameterize(Box<derived::Parameterize>),
    Quasiquote(Box<derived::Quasiquote>),
    Record(Box<records::Record>),
    Macro(Box<syntax::Macro>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LetKind {
    /// `let` or `let-values`.
    Parallel,
    /// `let*` or `let*-values`.
    Sequential,
    /// `letrec*`. Each binding has one variable.
    Recursive,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub key: Expr,
    pub clauses: Vec<(Vec<Datum>, Expr)>,
    pub otherwise: Option<Expr>,
}

impl Expr {
    pub fn new(kind: ExprKind, span: Span) -> Self {
        Expr { kind, span }
    }

    pub fn constant(datum: Datum, span: Span) -> Self {
        Expr::new(ExprKind::Const(datum), span)
    }

    pub fn var(var: Var, span: Span) -> Self {
        Expr::new(ExprKind::Var(var), span)
    }

    pub fn global(name: &str, span: Span) -> Self {
        Expr::new(ExprKind::Global(Symbol::new(name)), span)
    }

    pub fn lambda(formals: Formals, body: Expr, span: Span) -> Self {
        Expr::new(ExprKind::Lambda(Box::new(formals), Box::new(body)), span)
    }

    pub fn call(operator: Expr, operands: Vec<Expr>, span: Span) -> Self {
        Expr::new(ExprKind::Call(Box::new(operator), operands), span)
    }

    pub fn call_global(name: &str, operands: Vec<Expr>, span: Span) -> Self {
        Expr::call(Expr::global(name, Span::NONE), operands, span)
    }

    pub fn is_global(&self, name: &str) -> bool {
        matches!(self.kind, ExprKind::Global(global) if global.as_str() == name)
    }

    /// Moves the expression out, for a pass that rewrites in place.
    pub fn take(&mut self) -> Expr {
        std::mem::replace(self, Expr::new(ExprKind::Unspecified, Span::NONE))
    }
}

impl Binding {
    pub fn new(vars: Vec<Var>, value: Expr, span: Span) -> Self {
        Binding::of(Formals::fixed(vars), value, span)
    }

    pub fn of(formals: Formals, value: Expr, span: Span) -> Self {
        Binding { formals, value, comment: None, is_module: false, span }
    }

    pub fn single(var: Var, value: Expr, span: Span) -> Self {
        Binding::new(vec![var], value, span)
    }

    /// Statements that assign the variables which are bound `elsewhere`, and define the others. It is
    /// asked once about each variable, in order.
    pub fn assigning(
        self,
        mut elsewhere: impl FnMut(Var) -> bool,
        vars: &mut Vars,
    ) -> Vec<Statement> {
        let assign = |var, value: Expr, span| {
            Statement::Eval(Expr::new(ExprKind::Set(var, value.into()), span))
        };
        let mut statements = Vec::new();
        for mut binding in self.split_record() {
            if let Some(var) = binding.formals.as_single() {
                statements.push(match elsewhere(var) {
                    true => assign(var, binding.value, binding.span),
                    false => Statement::Define(binding),
                });
                continue;
            }
            let mut assignments = Vec::new();
            binding.formals.map_vars(&mut |var| {
                if !elsewhere(var) {
                    return var;
                }
                let received = vars.fresh(Symbol::new("value"), Span::NONE);
                assignments.push(assign(var, Expr::var(received, Span::NONE), Span::NONE));
                received
            });
            statements.push(Statement::Define(binding));
            statements.append(&mut assignments);
        }
        statements
    }

    pub fn is_scheme_module(&self) -> bool {
        self.is_module && matches!(self.value.kind, ExprKind::Body(..))
    }
}

impl Formals {
    pub fn fixed(required: Vec<Var>) -> Self {
        Formals { required, rest: None }
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.required.iter().copied().chain(self.rest)
    }

    /// The variable, if there is exactly one and it is not a rest parameter.
    pub fn as_single(&self) -> Option<Var> {
        match (self.required.as_slice(), self.rest) {
            (&[var], None) => Some(var),
            _ => None,
        }
    }
}

/// The global that stands for the value of a definition which was excused from checking.
pub const STUB: &str = "letstar:stub";
