//! Leaves to the host's own `display` what every host displays as R7RS says.

use crate::core::{Expr, ExprKind, Program, Statement};
use crate::sexp::{Datum, Number};

/// These give a string, a character or an exact integer.
const PLAIN_RESULTS: &str = "string string-append substring make-string list->string symbol->string \
    r7rs:number->string r7rs:string-copy r7rs:string-upcase r7rs:string-downcase r7rs:get-output-string \
    string-ref integer->char char->integer length string-length vector-length";

/// Says whether it changed anything.
pub fn simplify(program: &mut Program) -> bool {
    let mut is_changed = false;
    for expr in program.statements.iter_mut().filter_map(Statement::expr_mut) {
        simplify_in(expr, &mut is_changed);
    }
    is_changed
}

fn simplify_in(expr: &mut Expr, is_changed: &mut bool) {
    if let ExprKind::Call(operator, operands) = &mut expr.kind
        && operator.is_global("r7rs:display")
        && operands.first().is_some_and(is_plain)
    {
        operator.kind = ExprKind::Global("display".into());
        *is_changed = true;
    }
    expr.for_each_child_mut(|child| simplify_in(child, is_changed));
}

fn is_plain(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Const(datum) => {
            matches!(datum, Datum::String(_) | Datum::Char(_) | Datum::Number(Number::Small(_)))
        }
        _ => expr.as_global_call().is_some_and(|(name, _)| {
            PLAIN_RESULTS.split_whitespace().any(|it| it == name.as_str())
        }),
    }
}
