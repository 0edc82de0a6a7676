//! `-O`: rewrites of the core tree that keep its meaning.

use crate::core::Program;

pub fn optimise(_program: &mut Program) {}
