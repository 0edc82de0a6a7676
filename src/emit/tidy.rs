//! Takes out the `let`s that only rename, where expansion put them in.

use rustc_hash::FxHashMap;

use super::summary::Summary;
use crate::core::{Binding, Expr, ExprKind, LetKind, Program, Statement, Var, Vars};

/// Says whether it changed anything. A continuation could run a binding twice, so there are none.
pub fn drop_aliases(program: &mut Program, summary: &Summary) -> bool {
    let originals = FxHashMap::default();
    let mut renamer = Renamer { vars: &program.vars, summary, originals, is_changed: false };
    let exprs = program.statements.iter_mut().filter_map(Statement::expr_mut);
    exprs.take_while(|_| summary.has_alias).for_each(|it| renamer.expr(it));
    renamer.is_changed
}

struct Renamer<'p> {
    vars: &'p Vars,
    summary: &'p Summary,
    originals: FxHashMap<Var, Var>,
    is_changed: bool,
}

impl Renamer<'_> {
    fn expr(&mut self, expr: &mut Expr) {
        match &mut expr.kind {
            ExprKind::Var(var) => *var = self.original(*var),
            ExprKind::Let(LetKind::Parallel | LetKind::Sequential, bindings, _) => {
                bindings.retain(|binding| !self.takes_over(binding));
            }
            _ => {}
        }
        expr.for_each_child_mut(|child| self.expr(child));
        if let ExprKind::Let(LetKind::Parallel | LetKind::Sequential, bindings, body) =
            &mut expr.kind
            && let ([only], ExprKind::Var(result)) = (&mut bindings[..], &body.kind)
            && only.formals.as_single() == Some(*result)
            && !self.is_written(only, *result)
        {
            *expr = only.value.take();
            self.is_changed = true;
        }
    }

    /// Whether a person wrote the binding whole. Then it stays, even if it only renames.
    fn is_written(&self, binding: &Binding, var: Var) -> bool {
        let (whole, name, value) = (binding.span, self.vars[var].span, binding.value.span);
        whole.is_none()
            || binding.is_module
            || (whole.contains(name) && whole.contains(value) && name.end <= value.start)
    }

    fn original(&self, var: Var) -> Var {
        self.originals.get(&var).copied().unwrap_or(var)
    }

    fn takes_over(&mut self, binding: &Binding) -> bool {
        let (Some(new), &ExprKind::Var(old)) = (binding.formals.as_single(), &binding.value.kind)
        else {
            return false;
        };
        let is_assigned = [new, old].iter().any(|var| self.summary.assigned.contains(var));
        if is_assigned || self.is_written(binding, new) {
            return false;
        }
        self.is_changed = true;
        self.originals.insert(new, self.original(old));
        true
    }
}
