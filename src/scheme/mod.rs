//! Scheme, with Curtis and Rauen's modules and the libraries of R6RS and R7RS: reading, expanding and resolving modules.

mod bindings;
mod bodies;
mod catalogue;
mod codes;
mod compilation;
mod describe;
mod env;
mod expr;
mod forms;
mod hygiene;
mod ids;
mod libraries;
mod macros;
mod meaning;
mod modules;
mod patterns;
mod reader;
mod scopes;
mod stored;
mod syntax;
mod tables;
mod toplevel;

pub use modules::typed::{TypedItems, typed_interfaces_among, typed_interfaces_in};
pub use toplevel::exchange::{Content, Exported, Input, Output, Private};
pub use toplevel::output::FrontEnd;
