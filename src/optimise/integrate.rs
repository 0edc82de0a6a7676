//! The part of `-O` that works on one fragment, where the rest of the program is unknown.

use rustc_hash::{FxHashMap, FxHashSet};

use super::shape::{self, SMALL};
use crate::base::deeper;
use crate::core::{Binding, Expr, ExprKind, LetKind, Statement, Var, Vars};

/// The top-level variables that are never assigned and hold a constant or a small procedure that
/// mentions no other variable. Nothing is simplified first, so that a definition looks the same
/// whichever other files are present.
pub fn integrable(statements: &[Statement]) -> FxHashMap<Var, Expr> {
    let mut finder =
        Finder { assigned: Statement::assigned_in(statements), found: FxHashMap::default() };
    let mut known = FxHashMap::default();
    for statement in statements {
        let Statement::Define(binding) = statement else { continue };
        finder.binding(binding);
        let found = std::mem::take(&mut finder.found);
        let values = statement.defined().filter_map(|var| Some((var, (*found.get(&var)?).clone())));
        known.extend(values);
    }
    known
}

struct Finder<'a> {
    assigned: FxHashSet<Var>,
    /// Within one top-level definition.
    found: FxHashMap<Var, &'a Expr>,
}

impl<'a> Finder<'a> {
    fn binding(&mut self, binding: &'a Binding) {
        let Some(members) = shape::members(binding) else { return };
        let mut rest = &binding.value;
        while let ExprKind::Let(_, bindings, body) = &rest.kind {
            bindings.iter().for_each(|inner| deeper(|| self.binding(inner)));
            rest = body;
        }
        for (var, member) in binding.formals.vars().zip(members) {
            let value = match member.kind {
                ExprKind::Var(inner) => self.found.get(&inner).copied(),
                _ => is_self_contained(member).then_some(member),
            };
            if let Some(value) = value.filter(|_| !self.assigned.contains(&var)) {
                self.found.insert(var, value);
            }
        }
    }
}

fn is_self_contained(expr: &Expr) -> bool {
    let ExprKind::Lambda(formals, _) = &expr.kind else { return shape::is_immediate(expr) };
    if formals.rest.is_some() || shape::size(expr, SMALL) > SMALL {
        return false;
    }
    let mut has_identity = false;
    expr.walk(&mut |part| {
        has_identity |= matches!(part.kind, ExprKind::Const(_)) && !shape::is_immediate(part);
    });
    !has_identity && shape::free_vars(expr).is_empty()
}

/// Copies known constants to their uses, and known procedures to their calls. Gives the variables
/// whose values it copied, in order, with repeats.
pub fn integrate(
    code: &mut [Statement],
    known: &FxHashMap<Var, Expr>,
    vars: &mut Vars,
) -> Vec<Var> {
    let mut integrator = Integrator { known, vars, copied: Vec::new() };
    code.iter_mut().filter_map(Statement::expr_mut).for_each(|expr| integrator.expr(expr));
    integrator.copied
}

struct Integrator<'a> {
    known: &'a FxHashMap<Var, Expr>,
    vars: &'a mut Vars,
    copied: Vec<Var>,
}

impl Integrator<'_> {
    fn expr(&mut self, expr: &mut Expr) {
        expr.for_each_child_mut(|child| self.expr(child));
        match &mut expr.kind {
            ExprKind::Var(var) => {
                if let Some(value) = self.known.get(var).filter(|it| shape::is_immediate(it)) {
                    self.copied.push(*var);
                    expr.kind = value.kind.clone();
                }
            }
            ExprKind::Call(operator, operands) => {
                if let ExprKind::Var(var) = operator.kind
                    && let Some(lambda) = self.known.get(&var)
                    && shape::is_lambda_of(lambda, operands.len())
                    && let ExprKind::Lambda(formals, body) =
                        shape::copy(lambda, &mut FxHashMap::default(), self.vars).kind
                {
                    self.copied.push(var);
                    let bindings = shape::bind_operands(&formals, std::mem::take(operands));
                    expr.kind = if bindings.is_empty() {
                        body.kind
                    } else {
                        ExprKind::Let(LetKind::Parallel, bindings, body)
                    };
                }
            }
            _ => {}
        }
    }
}
