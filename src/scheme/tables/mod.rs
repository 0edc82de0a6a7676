//! What is known of a program's inputs, modules, interfaces and macros. These are data, and run no pass.

pub mod chez;
pub mod inputs;
pub mod interfaces;
pub mod macros;
pub mod modules;
