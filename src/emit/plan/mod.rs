//! Decides what stands at the top level of the output.

mod chain;
mod flat;
mod foreign;
mod hot;

pub use chain::Order;
pub use flat::Flat;
pub use hot::is_loop;

use super::prepare::Prepared;
use super::target::TopLevel;
use super::{Layout, Style};
use crate::core::{Binding, Expr, ExprKind, Needs, Program, Statement, Var};
use crate::source::Span;

/// The `auto` layout is flat for a program of more expressions or statements than these.
const MAX_NESTED_SIZE: usize = 5000;
const MAX_NESTED_STATEMENTS: usize = 200;

/// Hosts take quadratic time over nested scopes, so more bindings than this become definitions.
pub const MAX_LET_CHAIN: usize = 200;

/// With `-O`, Scheme of up to this many statements is one expression, whatever they hold.
const MAX_OPTIMISED_STATEMENTS: usize = 2000;

/// Whether the host is to see all of an optimised program at once.
pub fn wants_one_scope(program: &Program, style: &Style) -> bool {
    let fits = style.layout == Layout::Nested
        || (style.layout == Layout::Auto && program.statements.len() <= MAX_OPTIMISED_STATEMENTS);
    fits && program.is_optimised && program.has_scheme && style.library.is_none()
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Arrangement {
    SupportFirst,
    /// The program is a procedure, which is called after the support code.
    ProgramFirst,
}

pub struct Plan<'p> {
    pub program: &'p Program,
    pub arrangement: Arrangement,
    /// The libraries that go with the support code.
    pub foreign: Flat<'p>,
    pub flat: Flat<'p>,
    /// The statements to write as one expression, after the others.
    pub nested: Vec<Item<'p>>,
}

impl<'p> Plan<'p> {
    pub fn new(
        program: &'p mut Program,
        prepared: &Prepared,
        style: &Style,
        wanted: Arrangement,
    ) -> Self {
        let &Prepared { dialect, ref summary, is_one_scope, .. } = prepared;
        let layout = match style.layout {
            // What the host looks up by name must be at its top level.
            _ if summary.needs.contains(Needs::REFLECTION) => Layout::Flat,
            _ if is_one_scope => Layout::Nested,
            asked => asked,
        };
        let captures = summary.needs.contains(Needs::CONTINUATIONS);
        let may_lead = wanted == Arrangement::ProgramFirst
            && style.library.is_none()
            && style.support.is_none()
            && layout != Layout::Flat
            && !style.reports_faults
            && dialect.program_may_lead
            && (is_one_scope || !captures);
        // Racket compiles the forms of a large module one by one, and calls between them are slow.
        let is_divisible = !(is_one_scope && prepared.may_be_interpreted());
        let is_flat = layout == Layout::Flat || captures;
        let separates =
            style.support.is_some() || (may_lead && is_divisible) || (is_flat && !is_one_scope);
        let is_own_module = style.support.is_some() && dialect.top_level == TopLevel::Module;
        let count = if separates { foreign::separate(program, summary, is_own_module) } else { 0 };

        let program = &*program;
        let (foreign, own) = program.statements.split_at(count);
        let mut size = summary.size;
        foreign.iter().for_each(|it| it.walk(&mut |_| size = size.saturating_sub(1)));
        let is_small = size <= MAX_NESTED_SIZE && own.len() <= MAX_NESTED_STATEMENTS;
        let has_sections = own.iter().any(Statement::starts_section);
        let leads = may_lead
            && (is_small || layout == Layout::Nested)
            && own.iter().any(|it| it.expr().is_some());
        let all = || Some(vec![true; own.len()]);
        let nested = match layout {
            _ if style.library.is_some() => None,
            _ if is_one_scope || leads => all(),
            // The continuation of a top-level form ends with that form only while it stays at top level.
            _ if is_flat => None,
            Layout::Auto if own.iter().all(|it| matches!(it, Statement::Eval(_))) => None,
            // Plain Scheme is best left as it was written.
            Layout::Auto if program.has_scheme && !has_sections => None,
            Layout::Auto if !is_small => hot::choose(own, summary),
            _ => all(),
        };
        let part = |wanted| {
            let is_nested = |at: usize| nested.as_ref().is_some_and(|nested| nested[at]);
            Vec::from_iter((0..own.len()).filter(|&at| is_nested(at) == wanted).map(|at| &own[at]))
        };
        Plan {
            program,
            arrangement: if leads { Arrangement::ProgramFirst } else { Arrangement::SupportFirst },
            foreign: Flat::of(&Vec::from_iter(foreign), summary),
            flat: Flat::of(&part(false), summary),
            nested: Item::of_statements(part(true)).collect(),
        }
    }
}

/// A statement, borrowed from wherever in the program it was found.
#[derive(Clone, Copy)]
pub enum Item<'p> {
    Comment(&'p str, Span),
    Bind(&'p Binding),
    Define(Var, &'p Expr),
    Eval(&'p Expr),
}

impl<'p> Item<'p> {
    pub fn of_statements(
        statements: impl IntoIterator<Item = &'p Statement>,
    ) -> impl Iterator<Item = Item<'p>> {
        statements
            .into_iter()
            .flat_map(|statement| match statement {
                Statement::Heading(text, span) => [None, Some(Item::Comment(text, *span))],
                Statement::Define(binding) => [Item::heading(binding), Some(Item::Bind(binding))],
                Statement::Eval(expr) => [None, Some(Item::Eval(expr))],
                Statement::Enter(_) | Statement::Leave => [None, None],
            })
            .flatten()
    }

    pub fn of_binding(binding: &'p Binding) -> impl Iterator<Item = Item<'p>> {
        Item::heading(binding).into_iter().chain([Item::Bind(binding)])
    }

    fn heading(binding: &'p Binding) -> Option<Item<'p>> {
        Some(Item::Comment(binding.comment.as_deref()?, binding.span))
    }

    pub fn as_effect(self) -> Option<&'p Expr> {
        if let Item::Eval(expr) = self { Some(expr) } else { None }
    }

    pub fn defined(self) -> impl Iterator<Item = Var> {
        let (binding, var) = match self {
            Item::Bind(binding) => (Some(binding), None),
            Item::Define(var, _) => (None, Some(var)),
            _ => (None, None),
        };
        binding.into_iter().flat_map(|binding| binding.formals.vars()).chain(var)
    }
}

/// The bindings of a `let` and of those that are its whole body, and what is left inside.
pub fn let_chain(mut expr: &Expr) -> (Vec<&Binding>, &Expr) {
    let mut chain = Vec::new();
    while let ExprKind::Let(_, bindings, body) = &expr.kind {
        chain.extend(bindings);
        expr = body;
    }
    (chain, expr)
}
