//! The built-in Scheme engine. It runs transformers, and programs where no host is installed.
//!
//! The virtual machine, its heap and its continuations are marwood's, and no other part of letstar
//! knows that. This part translates the core tree for it, and supplies what it lacks or gets wrong.

mod assemble;
mod builtins;
mod data;
mod library;
mod lower;
mod machine;
mod sandbox;
mod state;

use std::io::{BufRead, Write};

use self::machine::Machine;
pub use self::sandbox::{Failure, Sandbox};
use self::state::{Limits, Stop};
use crate::base::Symbol;
use crate::core::primitives::Spelling;
use crate::core::{Program, Statement};
use crate::guard::fault::{Ending, Fault};
use crate::sexp::Datum;

/// The exit status of a program that failed as it ran.
const FAULT: u8 = 3;

/// They stop a program that would otherwise take all of the machine's memory.
const PROGRAM_LIMITS: Limits =
    Limits { steps: u64::MAX, bytes: u64::MAX, cells: 16 << 20, stack: 12 << 20 };

pub struct Streams {
    pub input: Box<dyn BufRead>,
    pub output: Box<dyn Write>,
    pub errors: Box<dyn Write>,
}

/// Data on its way to or from a transformer.
#[derive(Clone, Debug)]
pub enum Value {
    /// Never a list or a vector.
    Atom(Datum),
    /// A symbol that has been met so many times before in the same form. Only its place differs.
    Repeated(Symbol, usize),
    /// The items, and what stands after the dot.
    List(Vec<Value>, Option<Box<Value>>),
    Vector(Vec<Value>),
    /// A record that is no pair, vector or symbol to the transformer: its kind and its fields.
    Opaque(Symbol, Vec<Value>),
    Unspecified,
}

/// Runs a program. Its own name is its first argument.
pub fn run(mut program: Program, streams: Streams, arguments: Vec<String>) -> Ending {
    let mut machine = Machine::new(Some(streams), PROGRAM_LIMITS);
    machine.state.arguments = Some(arguments);
    let exprs = program.statements.iter_mut().filter_map(Statement::expr_mut);
    exprs.for_each(|expr| expr.spell(Spelling::Engine));
    let (status, complaint) = match machine.load(&program.statements, &program.vars) {
        Stop::Finished | Stop::OutputClosed => (0, None),
        Stop::Exit(status) => (status, None),
        Stop::Fault(line) => (FAULT, Some(line)),
        Stop::Error(message) => (FAULT, Some(format!("error: {message}"))),
        Stop::TooDeep => (FAULT, Some(beyond("recursion is too deep", "it may be endless"))),
        Stop::OutOfSteps | Stop::OutOfMemory => {
            (FAULT, Some(beyond("the program's data is too large", "it may grow without end")))
        }
    };
    let unwritten = machine
        .state
        .ports
        .flush()
        .err()
        .map(|error| format!("error: {}", builtins::cannot_write(&error)));
    let fault = complaint.or(unwritten).map(|line| Fault {
        place: machine.state.place,
        is_hosts: false,
        line,
    });
    Ending { status: if fault.is_some() { FAULT } else { status }, fault }
}

fn beyond(problem: &str, cause: &str) -> String {
    format!("error: {problem} for the built-in engine: {cause}, or need a real host")
}
