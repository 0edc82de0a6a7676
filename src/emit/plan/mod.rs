//! Decides what stands at the top level of the output.

mod chain;
mod flat;
mod hot;

pub use chain::Order;
pub use flat::Flat;
pub use hot::is_loop;

use super::survey::Survey;
use super::{Layout, Style};
use crate::core::{Binding, Expr, ExprKind, Program, Statement, Var};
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

/// The program's top-level definitions, and then the statements to write as one expression.
pub fn divide<'p>(
    program: &'p Program,
    survey: &Survey,
    style: &Style,
) -> (Flat<'p>, Vec<Item<'p>>) {
    let all = &program.statements;
    let is_small = survey.size <= MAX_NESTED_SIZE && all.len() <= MAX_NESTED_STATEMENTS;
    let nested = match style.layout {
        _ if style.library.is_some() => None,
        _ if wants_one_scope(program, style) => Some(vec![true; all.len()]),
        // The continuation of a top-level form ends with that form only while it stays at top level.
        _ if survey.captures_continuations() => None,
        Layout::Flat => None,
        Layout::Auto if all.iter().all(|it| matches!(it, Statement::Eval(_))) => None,
        // Plain Scheme is best left as it was written.
        Layout::Auto if program.has_scheme && !all.iter().any(Statement::starts_section) => None,
        Layout::Auto if !is_small => hot::choose(all, survey),
        Layout::Auto | Layout::Nested => Some(vec![true; all.len()]),
    };
    let part = |wanted| {
        let is_nested = |at: usize| nested.as_ref().is_some_and(|nested| nested[at]);
        Vec::from_iter((0..all.len()).filter(|&at| is_nested(at) == wanted).map(|at| &all[at]))
    };
    (Flat::of(&part(false), survey), Item::of_statements(part(true)).collect())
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
