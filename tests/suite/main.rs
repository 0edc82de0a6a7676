//! End-to-end tests. They are one program, so that they are linked once.

#![allow(dead_code)]

mod emit;
mod engine;
mod scheme;
mod support;
mod typed;
