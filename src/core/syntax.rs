//! The macros that an emitted library exports.

use super::Expr;
use crate::sexp::Datum;

const HOLE: &str = "hole-in-template";

/// Only the value of a top-level definition. What it mentions is not evaluated when it is defined.
#[derive(Clone, Debug)]
pub enum Macro {
    /// The operands of a `syntax-rules`, and what fills each [`hole`] in them.
    Rules(Datum, Vec<Expr>),
    /// A whole definition in R6RS's syntax, with holes too: a transformer's, or a record type's.
    Definition(Datum, Vec<Expr>),
    /// Syntax that acts as a variable: that variable, and the procedures that read and assign it.
    Variable([Expr; 3]),
}

impl Macro {
    pub fn text(&self) -> Option<&Datum> {
        match self {
            Macro::Rules(text, _) | Macro::Definition(text, _) => Some(text),
            Macro::Variable(_) => None,
        }
    }
}

/// What R6RS's own names start with in a [`Macro::Definition`]. A library has them while it is compiled, too.
pub const STANDARD_PREFIX: &str = "standard:";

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
