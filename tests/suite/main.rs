//! End-to-end tests. They are one program, so that they are linked once.

#![allow(dead_code)]

mod docs;
mod emit;
mod engine;
mod examples;
mod properties;
mod scheme;
mod support;
mod typed;
