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
    } else if let ExprKind::Cond(clauses, otherwise) = &mut expr.kind {
        clauses.retain(|(test, _)| truth(test) != Some(false));
        if let Some(sure) = clauses.iter().position(|(test, _)| truth(test) == Some(true)) {
            *otherwise = clauses.drain(sure..).next().map(|(_, result)| result.into());
        }
        if clauses.is_empty() {
            *expr = otherwise.take().map_or(Expr::new(ExprKind::Unspecified, expr.span), |it| *it);
        }
    } else {
        short_circuit(expr);
    }
}

fn truth(test: &Expr) -> Option<bool> {
    if let ExprKind::Const(value) = &test.kind { Some(*value != Datum::Bool(false)) } else { None }
}

/// Drops the constant parts of an `and` or an `or`, and all after one that decides it.
fn short_circuit(expr: &mut Expr) {
    let deciding = Some(matches!(expr.kind, ExprKind::Or(_)));
    let (ExprKind::And(parts) | ExprKind::Or(parts)) = &mut expr.kind else { return };
    parts.truncate(
        parts.iter().position(|it| truth(it) == deciding).map_or(usize::MAX, |at| at + 1),
    );
    let Some(last) = parts.pop() else { return };
    parts.retain(|part| truth(part).is_none());
    if parts.is_empty() { *expr = last } else { parts.push(last) }
}

fn apply(name: &str, operands: &[Expr]) -> Option<Datum> {
    let integer = |expr: &Expr| match expr.kind {
        ExprKind::Const(Datum::Number(Number::Small(value))) => Some(value),
        _ => None,
    };
    match operands {
        [only] if name == "zero?" => Some(Datum::Bool(integer(only)? == 0)),
        [only] if name == "not" => Some(Datum::Bool(!truth(only)?)),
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
