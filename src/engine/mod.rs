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
mod sharing;
mod state;

use std::io::{BufRead, Write};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rustc_hash::FxHashMap;

use self::machine::Machine;
pub use self::sandbox::{Failure, Sandbox};
use self::state::{Limits, Stop};
use crate::base::Symbol;
use crate::core::primitives::Spelling;
use crate::core::{Program, Statement, Var};
use crate::guard::fault::{Ending, Fault, Outcome};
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
    /// A list that the compiler has kept, by its number. A look at its items fails the call.
    Held(usize),
    Unspecified,
}

/// Runs a program. Its own name is its first argument.
pub fn run(mut program: Program, streams: Streams, arguments: Vec<String>) -> Ending {
    let mut machine = start(streams, arguments);
    spell(&mut program);
    let stop = machine.load(&program.statements, &program.vars);
    match outcome(stop, &mut machine) {
        Outcome::Failed(fault) => Ending { status: FAULT, fault: Some(fault) },
        Outcome::Exited(status) => Ending { status, fault: None },
        Outcome::Finished | Outcome::Interrupted | Outcome::Died(_) => {
            Ending { status: 0, fault: None }
        }
    }
}

/// A machine that runs one piece of a program after another.
pub struct Living {
    machine: Machine,
    pieces: usize,
}

impl Living {
    pub fn new(streams: Streams, interrupt: Arc<AtomicBool>) -> Self {
        let mut machine = start(streams, vec!["letstar".to_owned()]);
        machine.interrupt = Some(interrupt);
        Living { machine, pieces: 0 }
    }

    /// The program's `exports` name its top-level variables, and those of earlier pieces.
    pub fn run(&mut self, mut program: Program) -> Outcome {
        self.pieces += 1;
        spell(&mut program);
        let shared: FxHashMap<_, _> = program.exports.iter().map(|it| (it.var, it.name)).collect();
        let naming = |var: Var| {
            Symbol::new(&match shared.get(&var) {
                Some(name) => format!("0 {name}"),
                None => format!("{}/{}", self.pieces, lower::global_name(var, &program.vars)),
            })
        };
        let stop = self.machine.load_as(&program.statements, &program.vars, &naming, true);
        let outcome = outcome(stop, &mut self.machine);
        if matches!(outcome, Outcome::Failed(_) | Outcome::Interrupted) {
            self.machine.unwind();
            let _ = self.machine.state.ports.flush();
        }
        outcome
    }
}

fn start(streams: Streams, arguments: Vec<String>) -> Machine {
    let mut machine = Machine::new(Some(streams), PROGRAM_LIMITS);
    machine.state.arguments = Some(arguments);
    machine
}

fn spell(program: &mut Program) {
    program
        .statements
        .iter_mut()
        .filter_map(Statement::expr_mut)
        .for_each(|expr| expr.spell(Spelling::Engine));
}

fn outcome(stop: Stop, machine: &mut Machine) -> Outcome {
    let line = match (stop, machine.state.ports.flush()) {
        (Stop::Fault(line), _) => line,
        (Stop::Error(message), _) => format!("error: {message}"),
        (Stop::TooDeep, _) => beyond("recursion is too deep", "it may be endless"),
        (Stop::OutOfSteps | Stop::OutOfMemory, _) => {
            beyond("the program's data is too large", "it may grow without end")
        }
        (_, Err(error)) => format!("error: {}", builtins::cannot_write(&error)),
        (Stop::Finished, _) => return Outcome::Finished,
        (Stop::Interrupted, _) => return Outcome::Interrupted,
        (Stop::OutputClosed, _) => return Outcome::Exited(0),
        (Stop::Exit(status), _) => return Outcome::Exited(status),
    };
    Outcome::Failed(Fault { place: machine.place(), is_hosts: false, line })
}

fn beyond(problem: &str, cause: &str) -> String {
    format!("error: {problem} for the built-in engine: {cause}, or need a real host")
}
