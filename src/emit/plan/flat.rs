//! The top-level definitions of the flat layout.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Item, MAX_LET_CHAIN, let_chain};
use crate::core::{Binding, Expr, ExprKind, LetKind, Needs, Statement, Var};
use crate::emit::summary::Summary;

#[derive(Default)]
pub struct Flat<'p> {
    pub items: Vec<Item<'p>>,
    /// What the statements define.
    pub variables: Vec<Var>,
    /// The variables of dissolved modules.
    pub members: Vec<Var>,
    /// Those of them that are exported, each with the variable that it becomes.
    pub merged: FxHashMap<Var, Var>,
}

impl<'p> Flat<'p> {
    pub fn of(statements: &[&'p Statement], summary: &Summary) -> Self {
        let mut flat = Flat::default();
        let may_dissolve = !summary.needs.contains(Needs::CONTINUATIONS);
        for item in Item::of_statements(statements.iter().copied()) {
            flat.variables.extend(item.defined());
            match item {
                Item::Bind(binding) if may_dissolve && flat.dissolve(binding, summary) => {}
                _ => flat.items.push(item),
            }
        }
        flat
    }

    /// Turns a module into plain definitions, which hosts load faster, if its scope serves no
    /// purpose or is too large for them.
    fn dissolve(&mut self, module: &'p Binding, summary: &Summary) -> bool {
        let (members, result) = let_chain(&module.value);
        let Some(results) = results(module, result) else { return false };
        let is_long = members.len().max(results.len()) > MAX_LET_CHAIN;
        let is_module =
            module.is_module && matches!(module.value.kind, ExprKind::Let(LetKind::Sequential, ..));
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
                        && !summary.assigned.contains(&member)
                        && !summary.assigned.contains(&export)
                        && !summary.mentioned_early.contains(&export) =>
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
        ExprKind::Call(operator, operands) if operator.is_global("values") => operands,
        _ => std::slice::from_ref(result),
    };
    (binding.formals.rest.is_none() && all.len() == binding.formals.required.len()).then_some(all)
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
