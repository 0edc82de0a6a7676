//! How core code holds a record type: one definition of the type, and one for each of its procedures.
//!
//! They are separate so that unused ones can be dropped, and so that a fragment can name each.

use super::{Expr, Var};
use crate::base::Symbol;
use crate::sexp::Datum;
use crate::source::Span;

/// The helpers that make them, where a host's own form cannot be written.
pub const HELPERS: [&str; 5] =
    ["record-kind", "record-maker", "record-tester", "record-getter", "record-setter"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Procedure {
    /// With the fields that it is given.
    Constructor(Vec<Symbol>),
    Predicate,
    Accessor(Symbol),
    Modifier(Symbol),
}

/// The name and the fields, if the expression makes a record type.
pub fn as_type(expr: &Expr) -> Option<(Symbol, Vec<Symbol>)> {
    match expr.as_global_call()? {
        (helper, [name, fields]) if helper.as_str() == "record-kind" => {
            Some((name.as_constant()?.as_symbol()?, names(fields)?))
        }
        _ => None,
    }
}

/// The expression for the record type too.
pub fn as_procedure(expr: &Expr) -> Option<(&Expr, Procedure)> {
    let (helper, operands) = expr.as_global_call()?;
    let procedure = match (helper.as_str(), operands) {
        ("record-maker", [_, given]) => Procedure::Constructor(names(given)?),
        ("record-tester", [_]) => Procedure::Predicate,
        ("record-getter", [_, field]) => Procedure::Accessor(field.as_constant()?.as_symbol()?),
        ("record-setter", [_, field]) => Procedure::Modifier(field.as_constant()?.as_symbol()?),
        _ => return None,
    };
    Some((&operands[0], procedure))
}

impl Procedure {
    pub fn arity(&self) -> usize {
        match self {
            Procedure::Constructor(given) => given.len(),
            Procedure::Predicate | Procedure::Accessor(_) => 1,
            Procedure::Modifier(_) => 2,
        }
    }

    /// The expression that makes it.
    pub fn of(&self, record_type: Var) -> Expr {
        let (helper, datum) = match self {
            Procedure::Constructor(given) => {
                ("record-maker", Some(Datum::list(given.iter().copied().map(Datum::Symbol))))
            }
            Procedure::Predicate => ("record-tester", None),
            Procedure::Accessor(field) => ("record-getter", Some(Datum::Symbol(*field))),
            Procedure::Modifier(field) => ("record-setter", Some(Datum::Symbol(*field))),
        };
        let mut operands = vec![Expr::var(record_type, Span::NONE)];
        operands.extend(datum.map(|it| Expr::constant(it, Span::NONE)));
        Expr::call_global(helper, operands, Span::NONE)
    }
}

fn names(expr: &Expr) -> Option<Vec<Symbol>> {
    expr.as_constant()?.as_list()?.iter().map(Datum::as_symbol).collect()
}
