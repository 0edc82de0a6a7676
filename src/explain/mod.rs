//! `letstar explain`: each module's source beside its Scheme.

mod facts;
mod source_map;

pub use facts::{Expansion, Fact, Facts, ModuleFacts};
pub use source_map::source_map;
