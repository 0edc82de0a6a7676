//! How core code holds the macros that an emitted library exports.

use super::{Expr, ExprKind, Var};
use crate::sexp::Datum;
use crate::source::Span;

const RULES: &str = "syntax-rules";
const VARIABLE: &str = "define-variable-syntax";
const HOLE: &str = "hole-in-template";

/// A macro: the operands of its `syntax-rules`, and what fills each [`hole`] in them.
pub fn rules(text: Datum, holes: Vec<Expr>) -> Expr {
    let operands = std::iter::once(Expr::constant(text, Span::NONE)).chain(holes);
    Expr::call_global(RULES, operands.collect(), Span::NONE)
}

pub fn as_rules(expr: &Expr) -> Option<(&Datum, &[Expr])> {
    match expr.as_global_call().filter(|(name, _)| name.as_str() == RULES)?.1 {
        [Expr { kind: ExprKind::Const(text), .. }, holes @ ..] => Some((text, holes)),
        _ => None,
    }
}

pub fn hole(index: usize) -> Datum {
    Datum::Vector([Datum::symbol(HOLE), Datum::index(index)].into())
}

pub fn as_hole(datum: &Datum) -> Option<usize> {
    match datum {
        Datum::Vector(parts) if parts.len() == 2 && parts[0] == Datum::symbol(HOLE) => {
            parts[1].as_index()
        }
        _ => None,
    }
}

/// Syntax that acts as a variable: that variable, and the procedures that read and assign it.
pub fn variable(parts: [Var; 3]) -> Expr {
    Expr::call_global(VARIABLE, parts.map(|var| Expr::var(var, Span::NONE)).into(), Span::NONE)
}

pub fn as_variable(expr: &Expr) -> Option<&[Expr]> {
    expr.as_global_call().filter(|(name, _)| name.as_str() == VARIABLE).map(|(_, parts)| parts)
}
