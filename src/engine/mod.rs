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

use rustc_hash::FxHashSet;

use self::machine::Machine;
pub use self::sandbox::{Failure, Sandbox};
use self::state::{Limits, Stop};
use crate::base::{Symbol, deeper};
use crate::core::primitives::{self, Primitive};
use crate::core::{ExprKind, Program, Statement};
use crate::sexp::{Datum, Number};
use crate::source::Span;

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
    /// The items, and what stands after the dot.
    List(Vec<Value>, Option<Box<Value>>),
    Vector(Vec<Value>),
    /// A record that is no pair, vector or symbol to the transformer: its kind and its fields.
    Opaque(Symbol, Vec<Value>),
    Unspecified,
}

/// What the program mentions and only a real host has, each where it is first used: procedures,
/// and complex numbers.
pub fn unsupported(program: &Program) -> Vec<(Symbol, Span)> {
    let mut found = Vec::new();
    for expr in program.statements.iter().filter_map(Statement::expr) {
        expr.walk(&mut |expr| match &expr.kind {
            ExprKind::Global(name)
                if primitives::find(*name).is_some_and(Primitive::needs_real_host) =>
            {
                found.push((*name, expr.span));
            }
            ExprKind::Const(datum) => {
                found.extend(complex_in(datum).map(|z| (Symbol::new(&z.to_string()), expr.span)));
            }
            _ => {}
        });
    }
    let mut seen = FxHashSet::default();
    found.retain(|(name, _)| seen.insert(*name));
    found
}

fn complex_in(datum: &Datum) -> Option<&Number> {
    match datum {
        Datum::Number(number @ Number::Complex(_)) => Some(number),
        Datum::List(items) | Datum::Dotted(items) | Datum::Vector(items) => {
            deeper(|| items.iter().find_map(complex_in))
        }
        _ => None,
    }
}

/// Runs a program, and returns letstar's exit status.
pub fn run(program: &Program, streams: Streams) -> u8 {
    let mut machine = Machine::new(Some(streams), PROGRAM_LIMITS);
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
    match machine.state.ports.close(complaint) {
        Ok(()) => status,
        Err(_) => FAULT,
    }
}

fn beyond(problem: &str, cause: &str) -> String {
    format!("error: {problem} for the built-in engine: {cause}, or need a real host")
}
