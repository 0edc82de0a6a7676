//! Lets code of the `Scheme` interface work with R7RS's, where the two meet in one program.

use crate::base::Symbol;
use crate::core::{Expr, ExprKind, Statement};

/// Where a program mentions any of the first, the globals of the second give way to the third.
const UPGRADES: [(&[&str], &str, &str); 3] = [
    (
        &["r7rs:with-exception-handler", "r7rs:call-with-guard", "r7rs:guard"],
        "error",
        "r7rs:error*",
    ),
    (PROMISES, "make-delayed", "r7rs:make-lazy"),
    (PROMISES, "force", "r7rs:force"),
];

const PROMISES: &[&str] =
    &["r7rs:force", "r7rs:promise?", "r7rs:make-promise", "r7rs:make-lazy-chain", "r7rs:delay"];

/// There is then one kind of error object and one kind of promise.
pub fn unify(code: &mut [Statement]) {
    let globals = Statement::globals_in(code);
    let is_due = |signs: &[&str]| signs.iter().any(|&it| globals.contains(&it.into()));
    for (_, old, new) in UPGRADES.into_iter().filter(|it| is_due(it.0) && is_due(&[it.1])) {
        let exprs = code.iter_mut().filter_map(Statement::expr_mut);
        exprs.for_each(|expr| replace(expr, old.into(), new.into()));
    }
}

fn replace(expr: &mut Expr, old: Symbol, new: Symbol) {
    match &mut expr.kind {
        ExprKind::Global(name) if *name == old => *name = new,
        _ => expr.for_each_child_mut(|child| replace(child, old, new)),
    }
}
