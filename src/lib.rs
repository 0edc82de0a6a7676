//! letstar checks programs made of modules, and erases the modules into plain Scheme.

mod api;
mod base;
mod cli;
mod core;
mod diagnostic;
mod driver;
mod emit;
mod engine;
mod explain;
mod fragment;
mod guard;
mod host;
mod link;
mod optimise;
mod runtime;
mod scheme;
mod session;
mod source;
mod typed;

pub use api::{Outcome, check, emit};
pub use cli::run_command_line;
