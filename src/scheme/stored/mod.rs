//! What a fragment keeps of a Scheme file. `docs/fragment-format.md` gives the format.
//!
//! The outline has the file's interfaces, headers, macros and defined names, which are declared
//! again in each program that the unit joins. It also has each *use*: a lookup whose outcome another
//! file could change. The linker repeats them, to fill the slots and to check the pledges.

pub mod load;
pub mod pledge;
mod replay;
pub mod write;

use crate::base::Symbol;
use crate::core::{Expr, ExprKind, Statement};
use crate::scheme::compilation::Compilation;
use crate::scheme::expr::Expander;
use crate::scheme::ids::PartId;
use crate::scheme::meaning::Meaning;
use crate::sexp::Datum;

/// Joins one compiled unit to a program.
pub struct Linker<'a> {
    pub expander: Expander<'a>,
    pub part: PartId,
}

/// The code of a `syntax` template has a number for the origin of each name, which is not the same
/// from one compilation to the next.
fn renumber_origins(chunks: &mut [Vec<Statement>], mut renumber: impl FnMut(usize) -> usize) {
    fn visit(expr: &mut Expr, renumber: &mut dyn FnMut(usize) -> usize) {
        if let ExprKind::Call(operator, operands) = &mut expr.kind
            && operator.is_global("r6rs:identifier")
            && let [_, Expr { kind: ExprKind::Const(origin), .. }, ..] = &mut operands[..]
        {
            *origin = Datum::index(renumber(origin.as_index().unwrap_or_default()));
        }
        expr.for_each_child_mut(|child| visit(child, renumber));
    }
    chunks
        .iter_mut()
        .flatten()
        .filter_map(Statement::expr_mut)
        .for_each(|it| visit(it, &mut renumber));
}

/// The word by which a fragment knows a meaning that no program defines.
fn built_in_name(cx: &Compilation, meaning: Meaning) -> Option<Symbol> {
    match meaning {
        Meaning::Procedure(name) => Some(name),
        Meaning::Keyword(keyword) => Some(Symbol::new(keyword.global())),
        Meaning::Host(library, name) => {
            let parts = [cx.hosts.value(library, name).library, Datum::Symbol(name)];
            Some(Symbol::new(&Datum::tagged("host", parts).to_string()))
        }
        _ => None,
    }
}
