//! Decides what stands at the top level of the output.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Layout;
use super::survey::Survey;
use crate::core::{Binding, Expr, ExprKind, LetKind, Program, Statement, Var};
use crate::source::Span;

/// The `auto` layout is flat for a program of more expressions or statements than these.
const MAX_NESTED_SIZE: usize = 5000;
const MAX_NESTED_STATEMENTS: usize = 200;

/// Hosts take quadratic time over nested scopes, so more bindings than this become definitions.
pub const MAX_LET_CHAIN: usize = 200;

pub fn is_nested(program: &Program, survey: &Survey, layout: Layout) -> bool {
    let is_small =
        survey.size <= MAX_NESTED_SIZE && program.statements.len() <= MAX_NESTED_STATEMENTS;
    // A top-level continuation ends with its own form only if that stays at top level.
    let keeps_its_top_level = || {
        let has_heading = |statement: &Statement| match statement {
            Statement::Define(binding) => binding.comment.is_some(),
            other => matches!(other, Statement::Comment(..)),
        };
        let has_modules = program.statements.iter().any(has_heading);
        program.has_scheme && (!has_modules || survey.captures_continuations())
    };
    match layout {
        Layout::Auto => is_small && !keeps_its_top_level(),
        chosen => chosen == Layout::Nested,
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
    pub fn of_statements(statements: &'p [Statement]) -> impl Iterator<Item = Item<'p>> {
        statements
            .iter()
            .flat_map(|statement| match statement {
                Statement::Comment(text, span) => [None, Some(Item::Comment(text, *span))],
                Statement::Define(binding) => [Item::heading(binding), Some(Item::Bind(binding))],
                Statement::Eval(expr) => [None, Some(Item::Eval(expr))],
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

/// The top level of the flat layout.
#[derive(Default)]
pub struct Flat<'p> {
    pub items: Vec<Item<'p>>,
    /// The variables of dissolved modules.
    pub members: Vec<Var>,
    /// Those of them that are exported, each with the variable that it becomes.
    pub merged: FxHashMap<Var, Var>,
}

impl<'p> Flat<'p> {
    pub fn of(program: &'p Program, survey: &Survey) -> Self {
        let mut flat = Flat::default();
        let may_dissolve = !survey.captures_continuations();
        for item in Item::of_statements(&program.statements) {
            match item {
                Item::Bind(binding) if may_dissolve && flat.dissolve(binding, survey) => {}
                _ => flat.items.push(item),
            }
        }
        flat
    }

    /// Turns a module into plain definitions, which hosts load faster, if its scope serves no
    /// purpose or is too large for them.
    fn dissolve(&mut self, module: &'p Binding, survey: &Survey) -> bool {
        let (members, result) = let_chain(&module.value);
        let Some(results) = results(module, result) else { return false };
        let is_long = members.len().max(results.len()) > MAX_LET_CHAIN;
        let is_module = matches!(module.value.kind, ExprKind::Let(LetKind::Sequential, ..));
        if !is_long && !is_module && (!members.is_empty() || results.len() == 1) {
            return false;
        }
        let own: FxHashSet<Var> = members.iter().flat_map(|member| member.formals.vars()).collect();
        let mut merged = FxHashMap::default();
        let mut others = Vec::new();
        for (&export, value) in module.formals.required.iter().zip(results) {
            match value.kind {
                ExprKind::Var(member)
                    if own.contains(&member)
                        && !merged.contains_key(&member)
                        && !survey.assigned.contains(&member)
                        && !survey.assigned.contains(&export)
                        && !survey.mentioned_early.contains(&export) =>
                {
                    merged.insert(member, export);
                }
                _ => others.push(Item::Define(export, value)),
            }
        }
        if !is_long && (merged.len() < own.len() || use_each_other(&members, &own)) {
            return false;
        }
        self.members.extend(members.iter().flat_map(|member| member.formals.vars()));
        self.items.extend(members.into_iter().flat_map(Item::of_binding).chain(others));
        self.merged.extend(merged);
        true
    }
}

/// The expression for each variable of a binding, if they can be told apart.
fn results<'p>(binding: &Binding, result: &'p Expr) -> Option<&'p [Expr]> {
    let all = match &result.kind {
        ExprKind::Call(operator, operands) if is_global(operator, "values") => operands,
        _ => std::slice::from_ref(result),
    };
    (binding.formals.rest.is_none() && all.len() == binding.formals.required.len()).then_some(all)
}

pub fn is_global(expr: &Expr, name: &str) -> bool {
    matches!(expr.kind, ExprKind::Global(global) if global.as_str() == name)
}

/// Hosts call and inline local procedures faster than top-level ones.
fn use_each_other(members: &[&Binding], own: &FxHashSet<Var>) -> bool {
    let mut found = false;
    for member in members {
        member.value.walk(&mut |expr| {
            found |= matches!(expr.kind, ExprKind::Var(var) if own.contains(&var));
        });
    }
    found
}
