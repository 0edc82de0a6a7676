//! What `-O` does for a whole program once its host is known.

mod arithmetic;
mod order;
mod records;

use self::records::Host;
use super::Target;
use crate::core::Program;

pub fn tune(program: &mut Program, target: Target, has_hosts_printing: bool) {
    if matches!(target, Target::Chez | Target::Racket) {
        let host =
            if target == Target::Racket { Host::Racket } else { Host::Chez(has_hosts_printing) };
        records::expose(program, host);
        arithmetic::open_code(program, target);
    }
}
