//! Small things that every pass uses.

mod stack;
mod suggest;
mod symbol;
mod threads;

pub use stack::{MAX_NESTING, deeper, with_large_stack};
pub use suggest::closest;
pub use symbol::Symbol;
pub use threads::{Ahead, in_parallel, job_count};
