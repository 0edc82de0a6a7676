//! Spares a program the parts of R7RS's `write` and `display` that none of its data can need.

use super::Style;
use super::summary::Summary;
use crate::base::Symbol;
use crate::core::{Expr, ExprKind, Program, Statement};
use crate::link::standard;
use crate::runtime::{self, File};
use crate::sexp::{Datum, Number};

/// These give a string, a character or an exact integer.
const PLAIN_RESULTS: &str = "string string-append substring make-string list->string symbol->string \
    r7rs:number->string r7rs:string-copy r7rs:string-upcase r7rs:string-downcase r7rs:get-output-string \
    string-ref integer->char char->integer length string-length vector-length";

/// These make a record, a circle, or a promise, which may be either.
const MAKE_MORE_THAN_TREES: [&str; 4] =
    ["record-kind", "tie-circles", "make-delayed", "r7rs:make-lazy"];

/// The files whose helpers take the place of the general ones.
pub fn simpler_helpers(summary: &Summary, style: &Style) -> Vec<File> {
    let is_contract =
        |name: &Symbol| name.as_str().ends_with("-contract") || name.as_str().ends_with("-scheme");
    let gets_data_from_outside = style.library.is_some()
        || style.is_for_repl
        || summary.has_r6rs
        || summary.has_host_values()
        || summary.uses_any(&["read", "r7rs:read"])
        || summary.globals.iter().any(is_contract);
    if gets_data_from_outside {
        return Vec::new();
    }
    let changes = summary.mutations();
    let makes_more =
        summary.uses_any(&MAKE_MORE_THAN_TREES) || summary.uses_any(standard::PROMISES);
    let has_only_trees = !(makes_more || changes.pairs || changes.vectors || summary.has_handlers);
    let has_only_words = !summary.has_odd_symbol && !summary.uses_any(&["string->symbol"]);
    let files = [(has_only_trees, runtime::WRITE_TREES), (has_only_words, runtime::WRITE_NAMES)];
    files.into_iter().filter(|it| it.0).map(|it| it.1).collect()
}

/// Whether `write` is sure to print a symbol with no bars. No number starts with a letter.
pub fn is_word(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "-_?!*/<>=:".contains(c))
}

/// Leaves to the host's own `display` what every host displays as R7RS says. Says whether it
/// changed anything.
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
