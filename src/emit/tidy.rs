//! Takes out what only expansion put in: `let`s that rename, and the vector behind `define-values`.

use rustc_hash::FxHashMap;

use super::summary::Summary;
use crate::core::{Binding, Expr, ExprKind, Formals, LetKind, Program, Statement, Var, Vars};

/// Says whether it changed anything. A continuation could run a binding twice, so there are none.
pub fn tidy(program: &mut Program, summary: &Summary) -> bool {
    let originals = FxHashMap::default();
    let mut renamer = Renamer { vars: &program.vars, summary, originals, is_changed: false };
    let exprs = program.statements.iter_mut().filter_map(Statement::expr_mut);
    exprs.take_while(|_| summary.has_alias).for_each(|it| renamer.expr(it));
    let mut is_changed = renamer.is_changed;
    if !program.is_optimised && summary.variable_names.contains(&"all-values".into()) {
        Statement::for_each_body(&mut program.statements, &mut |body| {
            is_changed |= restore_define_values(body, &program.vars);
        });
    }
    is_changed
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

fn restore_define_values(body: &mut Vec<Statement>, vars: &Vars) -> bool {
    let mut is_changed = false;
    let mut rest = Vec::from_iter(std::mem::take(body).into_iter().rev());
    while let Some(mut statement) = rest.pop() {
        if let Statement::Define(binding) = &mut statement
            && let Some(formals) = receivers(binding, &rest, vars)
            && let ExprKind::Call(_, operands) = &mut binding.value.kind
            && let ExprKind::Lambda(_, value) = &mut operands[0].kind
        {
            rest.truncate(rest.len() - formals.vars().count());
            (binding.value, binding.formals) = (value.take(), formals);
            is_changed = true;
        }
        body.push(statement);
    }
    is_changed
}

/// The variables that take the values which a binding gathers. The statements are last first.
fn receivers(binding: &Binding, following: &[Statement], vars: &Vars) -> Option<Formals> {
    let all = binding.formals.as_single().filter(|&var| vars[var].name.as_str() == "all-values")?;
    let (gatherer, [_, consumer]) = binding.value.as_global_call()? else { return None };
    let ExprKind::Lambda(formals, _) = &consumer.kind else { return None };
    let receiver = |statement: &Statement| {
        let (var, value) = statement.as_single_definition()?;
        let (accessor, [vector, _]) = value.as_global_call()? else { return None };
        (accessor.as_str() == "vector-ref" && vector.mentioned_var() == Some(all)).then_some(var)
    };
    let mut required = Vec::from_iter(following.iter().rev().map_while(receiver));
    let is_whole = gatherer.as_str() == "call-with-values"
        && vars[all].exported_as.is_none()
        && required.len() == formals.vars().count()
        && required.len() > 1;
    let rest = formals.rest.and_then(|_| required.pop());
    is_whole.then_some(Formals { required, rest })
}
