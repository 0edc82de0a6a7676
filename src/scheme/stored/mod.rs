//! What a fragment keeps of a Scheme file. `docs/fragment-format.md` gives the format.
//!
//! The outline has the file's interfaces, headers, macros and defined names, which are declared
//! again in each program that the unit joins. It also has each *use*: a lookup whose outcome another
//! file could change. The linker repeats them, to fill the slots and to check the pledges.

mod load;
mod pledge;
mod replay;
mod write;

use rustc_hash::FxHashSet;

pub use load::Loaded;
pub use pledge::interface_fingerprint;

use super::expander::Expander;
use super::ids::{OUTERMOST, ProgramId, SCHEME};
use super::meaning::Meaning;
use super::names::{Found, Reference};
use super::syntax::Id;
use crate::base::Symbol;
use crate::core::{Expr, ExprKind, Statement};
use crate::sexp::Datum;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Use {
    program: ProgramId,
    id: Id,
    item: Option<Symbol>,
    meaning: Meaning,
    assigned: bool,
    in_procedure: bool,
}

/// The uses of a file that is being compiled, in the order that they were made.
#[derive(Default)]
pub struct Log {
    uses: Vec<Use>,
    seen: FxHashSet<Use>,
}

/// The code of a `syntax` template has a number for the origin of each name, which is not the same
/// from one compilation to the next.
fn renumber_origins(chunks: &mut [Vec<Statement>], mut renumber: impl FnMut(usize) -> usize) {
    fn visit(expr: &mut Expr, renumber: &mut dyn FnMut(usize) -> usize) {
        if let ExprKind::Call(operator, operands) = &mut expr.kind
            && operator.is_global("r6rs:identifier")
            && let [_, Expr { kind: ExprKind::Const(origin), .. }] = &mut operands[..]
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

impl Expander<'_> {
    /// The word by which a fragment knows a meaning that no program defines.
    pub(super) fn built_in_name(&self, meaning: Meaning) -> Option<Symbol> {
        match meaning {
            Meaning::Procedure(name) => Some(name),
            Meaning::Keyword(keyword) => Some(Symbol::new(keyword.global())),
            Meaning::Host(library, name) => {
                let parts =
                    [self.libraries.of_hosts.value(library, name).library, Datum::Symbol(name)];
                Some(Symbol::new(&Datum::tagged("host", parts).to_string()))
            }
            _ => None,
        }
    }

    /// Notes that the code at hand relies on a reference having this meaning.
    #[inline]
    pub fn rely(&mut self, reference: Reference, found: Found, meaning: Meaning, assigned: bool) {
        self.record_reference(reference, found, meaning);
        let part = self.here.part;
        if self.inputs[part].log.is_none() || found.is_fixed || reference.env.phase != OUTERMOST {
            return;
        }
        let is_own = match meaning {
            Meaning::Macro(used) => self.macros[used].site.part == part,
            Meaning::Interface(interface) => {
                let is_alias = found.definition.is_some_and(|(site, _)| site.part != part);
                interface == SCHEME || (self.interfaces[interface].site.part == part && !is_alias)
            }
            Meaning::Keyword(_) | Meaning::Procedure(_) | Meaning::Host(..) => {
                !found.is_import && self.programs[found.program].site.part == part
            }
            Meaning::Variable(_) => false,
            Meaning::Item(..) | Meaning::Pattern(_) | Meaning::Ellipsis(_) | Meaning::Unknown => {
                true
            }
        };
        let in_procedure = reference.env.in_procedure && (meaning.is_syntax() || found.is_import);
        let made = Use {
            program: found.program,
            id: found.id,
            item: reference.item,
            meaning,
            assigned,
            in_procedure,
        };
        if let Some(log) = self.inputs[part].log.as_mut().filter(|_| !is_own) {
            log.uses.extend(log.seen.insert(made).then_some(made));
        }
    }
}
