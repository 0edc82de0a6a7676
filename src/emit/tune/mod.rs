//! What `-O` does for a whole program once its host is known.

mod arithmetic;
mod order;
mod records;

use super::Target;
use crate::core::Program;

pub fn tune(program: &mut Program, target: Target) {
    if matches!(target, Target::Chez | Target::Racket) {
        records::expose(program, target);
        arithmetic::open_code(program, target);
    }
}
