//! Computes what can be computed from constants.

use super::shape::global_call;
use crate::core::{Expr, ExprKind};
use crate::sexp::{Datum, Number};

/// Rewrites a form whose parts have been folded.
pub fn fold(expr: &mut Expr) {
    if let Some(value) = global_call(expr).and_then(|(name, operands)| apply(name, operands)) {
        expr.kind = ExprKind::Const(value);
    } else if let ExprKind::If(test, then, otherwise) = &mut expr.kind
        && let ExprKind::Const(value) = &test.kind
    {
        *expr = match (value, otherwise) {
            (Datum::Bool(false), Some(otherwise)) => otherwise.take(),
            (Datum::Bool(false), None) => Expr::new(ExprKind::Unspecified, expr.span),
            _ => then.take(),
        };
    }
}

fn apply(name: &str, operands: &[Expr]) -> Option<Datum> {
    let integer = |expr: &Expr| match expr.kind {
        ExprKind::Const(Datum::Number(Number::Small(value))) => Some(value),
        _ => None,
    };
    match operands {
        [only] if name == "zero?" => Some(Datum::Bool(integer(only)? == 0)),
        [first, second] => {
            let (a, b) = (integer(first)?, integer(second)?);
            match name {
                "+" => a.checked_add(b).map(Datum::integer),
                "-" => a.checked_sub(b).map(Datum::integer),
                "*" => a.checked_mul(b).map(Datum::integer),
                "=" => Some(Datum::Bool(a == b)),
                "<" => Some(Datum::Bool(a < b)),
                ">" => Some(Datum::Bool(a > b)),
                _ => None,
            }
        }
        _ => None,
    }
}
