//! The built-in Scheme engine. It runs transformers, and programs where no host is installed.

use std::io::{BufRead, Write};

use crate::base::{Datum, Symbol};
use crate::core::{Program, Statement, Var, Vars};
use crate::source::Span;

pub struct Streams {
    pub input: Box<dyn BufRead>,
    pub output: Box<dyn Write>,
    pub errors: Box<dyn Write>,
}

/// The procedures that the program mentions and only a real host has, each where it is first used.
pub fn unsupported(_program: &Program) -> Vec<(Symbol, Span)> {
    todo!()
}

/// Runs a program, and returns letstar's exit status.
pub fn run(_program: &Program, _streams: Streams) -> u8 {
    todo!()
}

/// Data on its way to or from a transformer.
#[derive(Clone, Debug)]
pub enum Value {
    /// Never a list or a vector.
    Atom(Datum),
    /// The items, and what stands after the dot.
    List(Vec<Value>, Option<Box<Value>>),
    Vector(Vec<Value>),
    /// A record that is no pair, vector or symbol to the transformer: its kind and its fields.
    Opaque(Symbol, Vec<Value>),
    Unspecified,
}

#[derive(Debug)]
pub enum Failure {
    /// It called `error`, misused a procedure, or returned what cannot be a form.
    Raised(String),
    OutOfSteps,
    OutOfMemory,
}

/// Runs code while compiling: with no files, and within a budget for each request.
pub struct Sandbox;

impl Sandbox {
    /// `budget` multiplies the default limits.
    pub fn new(_budget: u32) -> Self {
        todo!()
    }

    /// Runs a meta-program. Its definitions stay, for later requests.
    pub fn load(&mut self, _statements: &[Statement], _vars: &Vars) -> Result<(), Failure> {
        todo!()
    }

    /// Calls a procedure that a loaded definition holds.
    pub fn call(&mut self, _procedure: Var, _arguments: &[Value]) -> Result<Value, Failure> {
        todo!()
    }

    /// What has been displayed since the last time of asking.
    pub fn take_output(&mut self) -> String {
        todo!()
    }
}
