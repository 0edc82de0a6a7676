//! letstar checks programs made of modules, and erases the modules into plain Scheme.

#![allow(dead_code, unused_imports)]

mod base;
mod core;
mod diagnostic;
mod emit;
mod engine;
mod explain;
mod fragment;
mod host;
mod link;
mod optimise;
mod runtime;
mod scheme;
mod session;
mod source;
mod typed;
