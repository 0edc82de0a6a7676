//! End-to-end tests. They are one program, so that they are linked once.

mod both_languages;
mod cache;
mod command_line;
mod derivations;
mod docs;
mod emit;
mod engine;
mod examples;
mod explain;
mod faults;
mod fragments;
mod growth;
mod hosts;
mod layers;
mod limits;
mod lsp;
mod marking;
mod messages;
mod properties;
mod repl;
mod saved_files;
mod scheme;
mod standard;
mod support;
mod typed;
