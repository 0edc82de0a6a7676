//! What letstar has built in: its libraries and their names, and the names that need no import.

pub mod base;
pub mod built_in;
pub mod hosts;
pub mod name;
pub mod srfi;
pub mod version;
