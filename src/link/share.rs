//! Makes an emitted library import what it shares with others, in place of having a copy.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::core::{Binding, Expr, ExprKind, HostValue, Program, Statement, Var};
use crate::source::Span;

/// The values that stand for the variables of shared libraries.
#[derive(Default)]
pub struct Imports {
    pub values: FxHashMap<Var, HostValue>,
    pub setters: FxHashMap<Var, HostValue>,
}

/// The error is one of usage.
pub fn share(program: &mut Program, imports: &Imports) -> Result<(), String> {
    let mut bound: FxHashSet<Var> =
        program.statements.iter().flat_map(Statement::defined).collect();
    program
        .statements
        .iter()
        .for_each(|it| it.walk(&mut |expr| expr.for_each_binder(|var| _ = bound.insert(var))));
    // What it passes on from a shared library needs a variable here.
    let mut passed_on = Vec::new();
    for export in program.exports.iter_mut().filter(|it| !bound.contains(&it.var)) {
        let own = program.vars.fresh(export.name, Span::NONE);
        let value = Expr::var(std::mem::replace(&mut export.var, own), Span::NONE);
        passed_on.push(Statement::Define(Binding::single(own, value, Span::NONE)));
    }
    program.statements.append(&mut passed_on);
    let mut exprs = program.statements.iter_mut().filter_map(Statement::expr_mut);
    exprs.try_for_each(|expr| import(expr, imports, &bound)).map_err(|var| {
format!("`{}` cannot be reached in a shared library, which exports only values and R6RS's kinds of macro", program.vars[var].name)
})
}

fn import(expr: &mut Expr, imports: &Imports, bound: &FxHashSet<Var>) -> Result<(), Var> {
    let mut outcome = Ok(());
    expr.for_each_child_mut(|child| outcome = outcome.and_then(|()| import(child, imports, bound)));
    let global = |names: &FxHashMap<Var, HostValue>, var| {
        names.get(&var).map(|it| ExprKind::Host(it.clone().into())).ok_or(var)
    };
    match &mut expr.kind {
        ExprKind::Var(var) if !bound.contains(var) => expr.kind = global(&imports.values, *var)?,
        ExprKind::Set(var, value) if !bound.contains(var) => {
            *expr = Expr::call(
                Expr::new(global(&imports.setters, *var)?, Span::NONE),
                vec![value.take()],
                expr.span,
            );
        }
        _ => {}
    }
    outcome
}
