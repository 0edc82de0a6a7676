//! `-O`: rewrites of the core tree that keep its meaning, in time linear in its size.
//!
//! [`simplify`] copies constants and procedures to where they are used, and [`prune`] then drops
//! the definitions that nothing needs. Modules keep their shape, so the output still reads as the
//! source does.

mod fold;
mod integrate;
mod prune;
mod shape;
mod simplify;
mod template;

pub use self::integrate::{integrable, integrate};
use crate::core::Program;

pub fn optimise(program: &mut Program) {
    simplify::simplify(program);
    prune::prune(program);
}
