//! The built-in Scheme engine. It runs transformers, and programs where no host is installed.
//!
//! [`compile`] turns the core tree into the instructions of [`code`], and [`execute`] runs them.

mod budget;
mod builtins;
mod code;
mod collect;
mod compile;
mod execute;
mod heap;
mod library;
mod machine;
mod ports;
mod print;
mod sandbox;
mod value;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rustc_hash::FxHashMap;

use self::budget::Limits;
pub use self::budget::{Outcome as Attempt, Stop};
use self::code::{Address, Slot};
pub use self::heap::{Foreign, Heap, Kind};
pub use self::library::has_global;
use self::machine::{Machine, Oracle};
use self::ports::Ports;
pub use self::ports::{Files, Streams, World};
pub use self::print::describe;
pub use self::sandbox::{Failure, Sandbox};
pub use self::value::Value;
use self::value::tag;
use crate::base::Symbol;
use crate::core::{Program, Statement, Vars};
use crate::guard::fault::{Ending, Fault, Outcome};

/// The exit status of a program that failed as it ran.
const FAULT: u8 = 3;

/// They stop a program that would otherwise take all of the machine's memory, or of a browser's.
const PROGRAM_LIMITS: Limits = Limits {
    steps: i64::MAX as u64,
    memory: if cfg!(target_family = "wasm") { 512 << 20 } else { 1 << 30 },
};

/// A machine for a program, which may come in one piece after another.
pub struct Engine {
    machine: Machine,
    shared: FxHashMap<Symbol, Slot>,
}

impl Engine {
    /// Whoever sets `interrupt` stops the code at its next pause.
    pub fn new(world: World, interrupt: Option<Arc<AtomicBool>>) -> Self {
        Self::with_memory(world, interrupt, PROGRAM_LIMITS.memory)
    }

    /// With so many bytes for the program's data and stack.
    pub fn with_memory(world: World, interrupt: Option<Arc<AtomicBool>>, memory: usize) -> Self {
        let limits = Limits { memory, ..PROGRAM_LIMITS };
        let mut machine = Machine::new(|heap| Ports::new(heap, Some(world)), limits);
        machine.interrupt = interrupt;
        Engine { machine, shared: FxHashMap::default() }
    }

    /// Makes the collector run after every allocation, to test it.
    pub fn collect_always(&mut self) {
        self.machine.collects_always = true;
    }

    /// Runs a whole program. Nothing if it was interrupted.
    pub fn run(mut self, program: &Program) -> Option<Ending> {
        let reentrant = program.statements.iter().any(Statement::captures_continuations);
        let ended =
            self.machine.load(&program.statements, &program.vars, reentrant, &mut no_oracle);
        Some(match self.outcome(ended) {
            Outcome::Failed(fault) => Ending { status: FAULT, fault: Some(fault) },
            Outcome::Exited(status) => Ending { status, fault: None },
            Outcome::Finished | Outcome::Died(_) => Ending { status: 0, fault: None },
            Outcome::Interrupted => return None,
        })
    }

    /// The piece's `exports` name its top-level variables, and those of earlier pieces.
    pub fn run_piece(&mut self, piece: &Program) -> Outcome {
        self.machine.slots.clear();
        for export in &piece.exports {
            let name = piece.vars[export.var].name;
            let slot =
                *self.shared.entry(export.name).or_insert_with(|| self.machine.new_global(name));
            self.machine.slots.insert(export.var, slot);
        }
        let ended = self.machine.load(&piece.statements, &piece.vars, true, &mut no_oracle);
        let outcome = self.outcome(ended);
        if matches!(outcome, Outcome::Failed(_) | Outcome::Interrupted) {
            self.machine.unwind();
            let _ = self.machine.ports.flush();
        }
        outcome
    }

    fn outcome(&mut self, ended: Attempt<()>) -> Outcome {
        let beyond = |problem, cause| {
            format!("error: {problem} for the built-in engine: {cause}, or need a real host")
        };
        let stop = match (ended, self.machine.ports.flush()) {
            (Ok(()), Ok(())) => return Outcome::Finished,
            (Ok(()) | Err(Stop::Exit(_)), Err(stop @ (Stop::Error(_) | Stop::FileError(_)))) => {
                self.machine.forget_place();
                stop
            }
            (Err(stop), _) | (_, Err(stop)) => stop,
        };
        let line = match stop {
            Stop::Fault(line) => line,
            Stop::Error(message) | Stop::FileError(message) | Stop::Misuse(message) => {
                format!("error: {message}")
            }
            Stop::Unavailable(name) => format!("error: the built-in engine has no `{name}`"),
            Stop::TooDeep => beyond("recursion is too deep", "it may be endless"),
            Stop::OutOfSteps | Stop::OutOfMemory => {
                beyond("the program's data is too large", "it may grow without end")
            }
            Stop::Interrupted => return Outcome::Interrupted,
            Stop::OutputClosed => return Outcome::Exited(0),
            Stop::Exit(status) => return Outcome::Exited(status),
        };
        Outcome::Failed(Fault::after_calls(self.machine.places(), line))
    }
}

fn no_oracle(_: &mut Heap, _: Symbol, _: Value) -> Attempt {
    Ok(Value::FALSE)
}

impl Machine {
    /// Runs statements, whose definitions stay. As on the hosts, a continuation ends with its statement.
    fn load(
        &mut self,
        statements: &[Statement],
        vars: &Vars,
        is_reentrant: bool,
        oracle: Oracle,
    ) -> Attempt<()> {
        let entries =
            Vec::from_iter(statements.iter().filter_map(|it| self.compile(it, vars, is_reentrant)));
        self.refill();
        self.load_library()?;
        entries.into_iter().try_for_each(|entry| self.run(entry, oracle).map(drop))
    }

    fn run(&mut self, entry: Address, oracle: Oracle) -> Attempt {
        let closure = self.heap.object(Kind::Closure, &[Value::halves(0, entry)]);
        self.call(Value::tagged(tag::CLOSURE, closure.index()), &[], oracle)
    }

    /// Leaves the `dynamic-wind`s that code was inside when it stopped.
    fn unwind(&mut self) {
        if self.library.slot_if_loaded("%winds").is_some() {
            let rewind = self.library_slot("%rewind".into()) as usize;
            while let Err(Stop::Error(_) | Stop::FileError(_) | Stop::Fault(_)) = self
                .load_library()
                .and_then(|()| self.call(self.globals[rewind], &[Value::NIL], &mut no_oracle))
            {
            }
        }
    }
}
