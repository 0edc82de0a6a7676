//! What `-O` does for a whole program once its host is known.

mod arithmetic;

use super::Target;
use crate::core::Program;

pub fn tune(program: &mut Program, target: Target) {
    if matches!(target, Target::Chez | Target::Racket) {
        arithmetic::open_code(program, target);
    }
}
