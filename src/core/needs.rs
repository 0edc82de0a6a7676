//! What a program needs of the system that runs it.
//!
//! A procedure's needs are a column of `runtime/primitives.txt`, spelt as here but in lower case.

use super::{Expr, ExprKind, Statement, primitives};
use crate::base::{Symbol, deeper};
use crate::sexp::Datum;

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Needs: u32 {
        /// It may meet an inexact number.
        const FLOATS = 1;
        /// It may read or write text beyond ASCII.
        const UNICODE = 1 << 1;
        /// It names files or environment variables.
        const FILES = 1 << 2;
        /// It has procedures of either report that hosts spell differently.
        const STANDARD = 1 << 3;
        const R6RS = 1 << 4;
        const HOST_VALUES = 1 << 5;
        /// The host may look its top-level definitions up by name.
        const REFLECTION = 1 << 6;
        /// Scheme code catches exceptions.
        const HANDLERS = 1 << 7;
        /// Typed code catches exceptions.
        const TRY = 1 << 8;
        /// Scheme code holds typed exceptions as values.
        const TYPED_EXCEPTIONS = 1 << 9;
        /// It has R7RS's promises.
        const PROMISES = 1 << 10;
        const WINDS = 1 << 11;
        const CONTINUATIONS = 1 << 12;
        const SETS_PAIRS = 1 << 13;
        const SETS_VECTORS = 1 << 14;
        const SETS_STRINGS = 1 << 15;
        /// It gets vectors that a host may make constant: literals, or what the host's `read` gives.
        const CONSTANT_VECTORS = 1 << 16;
        /// It may have symbols that `write` puts between bars.
        const ODD_SYMBOLS = 1 << 17;
        /// It makes records, promises or circles, which `write` cannot take for trees.
        const GRAPHS = 1 << 18;
        /// It prints any value with the host's own `write` or `display`.
        const HOST_PRINTING = 1 << 19;
        /// Values cross between typed code and Scheme.
        const CONTRACTS = 1 << 20;
        const PARAMETERS = 1 << 21;

        // The rest tell how the code is used, and come from no procedure.

        /// Some of it was written in Scheme.
        const SCHEME = 1 << 22;
        /// It has Scheme modules, and may spend its time in a loop.
        const MODULE_LOOPS = 1 << 23;
        const LIBRARY = 1 << 24;
        /// Its faults go to the launcher of `letstar run`, and not to standard error.
        const LAUNCHER = 1 << 25;
        const REPL = 1 << 26;
    }
}

impl Needs {
    /// Those of code that takes values from code which the compiler cannot see.
    pub const ANY_DATA: Needs =
        Needs::any_of(&[Needs::FLOATS, Needs::UNICODE, Needs::ODD_SYMBOLS, Needs::GRAPHS]);

    /// Those that later entries at the REPL may have. R6RS is left out, since it is slow to load.
    pub const OF_ANY_ENTRY: Needs = Needs::all().difference(Needs::any_of(&[
        Needs::R6RS,
        Needs::HOST_VALUES,
        Needs::REFLECTION,
        Needs::MODULE_LOOPS,
        Needs::LIBRARY,
    ]));

    pub(super) const OF_R6RS: Needs =
        Needs::any_of(&[Needs::R6RS, Needs::STANDARD, Needs::FILES, Needs::ANY_DATA]);

    /// Their union, for a constant.
    pub const fn any_of(all: &[Needs]) -> Needs {
        match all {
            [] => Needs::empty(),
            [first, rest @ ..] => first.union(Needs::any_of(rest)),
        }
    }

    pub fn of(statements: &[Statement]) -> Needs {
        let mut needs = Needs::empty();
        statements.iter().for_each(|it| it.walk(&mut |expr| needs |= Needs::of_form(expr)));
        needs
    }

    /// Those of the form itself, apart from the expressions inside it.
    pub fn of_form(expr: &Expr) -> Needs {
        match &expr.kind {
            ExprKind::Global(name) => Needs::of_global(*name),
            ExprKind::Host(value) if value.reflects() => {
                Needs::HOST_VALUES | Needs::FILES | Needs::ANY_DATA | Needs::REFLECTION
            }
            ExprKind::Host(_) => Needs::HOST_VALUES | Needs::FILES | Needs::ANY_DATA,
            ExprKind::Const(datum) => Needs::of_constant(datum),
            ExprKind::Guard(_) => Needs::STANDARD | Needs::HANDLERS | Needs::GRAPHS,
            ExprKind::Parameterize(_) => Needs::STANDARD | Needs::PARAMETERS,
            ExprKind::Record(record) if record.r6rs.is_some() => Needs::OF_R6RS,
            ExprKind::Record(record) => {
                let names = record.fields.iter().map(|it| it.name).chain([record.name]);
                names.fold(Needs::GRAPHS, |all, it| all | Needs::of_constant(&Datum::Symbol(it)))
            }
            ExprKind::Macro(exported) => exported.text().map_or(Needs::empty(), Needs::of_constant),
            _ => Needs::empty(),
        }
    }

    pub fn of_global(name: Symbol) -> Needs {
        primitives::find(name).map_or(Needs::empty(), |it| it.needs)
    }

    fn of_constant(datum: &Datum) -> Needs {
        let mut needs = Needs::empty();
        match datum {
            Datum::List(items) | Datum::Dotted(items) | Datum::Vector(items) => {
                needs.set(Needs::CONSTANT_VECTORS, matches!(datum, Datum::Vector(_)));
                deeper(|| items.iter().for_each(|it| needs |= Needs::of_constant(it)));
            }
            Datum::Number(number) => needs.set(Needs::FLOATS, !number.is_exact()),
            Datum::Char(c) => needs.set(Needs::UNICODE, !c.is_ascii()),
            Datum::String(text) => needs.set(Needs::UNICODE, !text.is_ascii()),
            Datum::Symbol(name) => {
                needs.set(Needs::UNICODE, !name.as_str().is_ascii());
                needs.set(Needs::ODD_SYMBOLS, !is_word(name.as_str()));
            }
            Datum::Bool(_) | Datum::Bytes(_) => {}
        }
        needs
    }

    /// What a word of the table stands for.
    pub(super) fn named(word: &str) -> Option<Needs> {
        match word {
            "any-data" => Some(Needs::ANY_DATA),
            _ => Needs::from_name(&word.to_ascii_uppercase().replace('-', "_")),
        }
    }
}

/// Whether `write` is sure to print a symbol with no bars. No number starts with a letter.
fn is_word(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "-_?!*/<>=:".contains(c))
}
