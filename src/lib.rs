//! letstar checks programs made of modules, and erases the modules into plain Scheme.

// Much of the pipeline has no caller but the command line.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod api;
mod base;
#[cfg(feature = "cli")]
mod cli;
mod core;
mod diagnostic;
mod driver;
mod editor;
mod emit;
mod engine;
mod explain;
mod facts;
mod fragment;
mod guard;
#[cfg(feature = "cli")]
mod host;
mod link;
mod lint;
mod optimise;
mod runtime;
mod scheme;
mod session;
mod sexp;
mod source;
mod typed;
#[cfg(feature = "web")]
mod web;

pub use api::{Outcome, check, emit};
#[cfg(feature = "cli")]
pub use cli::run_command_line;
