//! `-O`: rewrites of the core tree that keep its meaning, in time linear in its size.
//!
//! [`clauses`] settles optional arguments, [`simplify`] copies constants and procedures to where they are used, and [`prune`] then drops
//! the definitions that nothing needs. Typed modules keep their shape; Scheme modules [`melt`] into
//! one scope, in which hosts see every call.

mod clauses;
mod fold;
mod integrate;
mod melt;
mod prune;
mod shape;
mod simplify;
mod tables;
mod template;

pub use self::integrate::{integrable, integrate};
pub use self::prune::{prune_foreign, prune_unmentioned};
pub use self::tables::use_host_tables;
use crate::core::desugar::{Sugar, desugar};
use crate::core::{Program, verify};

pub fn optimise(program: &mut Program) {
    // Hosts make faster code of their own record types.
    desugar(&mut program.statements, &mut program.vars, |it| matches!(it, Sugar::Record(..)));
    melt::melt(&mut program.statements);
    clauses::separate(program);
    verify(program, "separating clauses");
    simplify::simplify(program);
    verify(program, "simplifying");
    prune::prune(program);
    verify(program, "pruning");
    program.is_optimised = true;
}
