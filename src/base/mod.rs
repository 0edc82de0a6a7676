//! Small things that every pass uses.

mod datum;
mod stack;
mod suggest;
mod symbol;

pub use datum::{Datum, Number};
pub use stack::{MAX_NESTING, deeper, with_large_stack};
pub use suggest::closest;
pub use symbol::Symbol;
