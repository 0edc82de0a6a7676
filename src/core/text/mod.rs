//! The core tree as plain data, as fragments store it. `docs/fragment-format.md` gives the grammar.

mod read;
mod write;

pub use read::read_statements;
pub use write::{write_closed, write_meaning, write_statement};
