//! Applies transformers: `syntax-rules` here, and procedures on the engine. It expands nothing further.

pub mod filling;
pub mod marshal;
pub mod matching;
pub mod notation;
pub mod problems;
pub mod procedure;
