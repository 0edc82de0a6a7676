//! Leaves to the host's own `display` what every host displays as R7RS says.

use crate::base::Symbol;
use crate::core::primitives::{self, Returns};
use crate::core::{Expr, ExprKind, Program, Statement};
use crate::sexp::{Datum, Number};

pub fn simplify(program: &mut Program) {
    let [general, plain] = ["r7rs:display", "plain:display"].map(Symbol::new);
    Statement::walk_all_mut(&mut program.statements, &mut |expr| {
        if let ExprKind::Call(operator, operands) = &mut expr.kind
            && matches!(operator.kind, ExprKind::Global(name) if name == general)
            && operands.first().is_some_and(is_plain)
        {
            operator.kind = ExprKind::Global(plain);
        }
    });
}

fn is_plain(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Const(datum) => {
            matches!(datum, Datum::String(_) | Datum::Char(_) | Datum::Number(Number::Small(_)))
        }
        _ => {
            let called = expr.as_global_call().and_then(|(name, _)| primitives::find(name));
            called.is_some_and(|it| it.result == Returns::Plain)
        }
    }
}
