//! `letstar explain`: each module's source beside its Scheme.

mod facts;

pub use facts::{Expansion, Fact, Facts, ModuleFacts};
