//! Runs code while compiling: with no files, and within a budget for each request.

use rustc_hash::FxHashMap;

use super::machine::Machine;
use super::world::{Limits, Stop};
use super::{Value, data, lower};
use crate::base::Symbol;
use crate::core::{Statement, Var, Vars};

const DEFAULT_LIMITS: Limits =
    Limits { steps: 30_000_000, bytes: 128 << 20, cells: 2 << 20, stack: 2 << 20 };

#[derive(Debug)]
pub enum Failure {
    /// It called `error`, misused a procedure, or returned what cannot be a form.
    Raised(String),
    OutOfSteps,
    OutOfMemory,
}

pub struct Sandbox {
    machine: Machine,
    /// The machine's name for each variable that a loaded statement defines.
    globals: FxHashMap<Var, Symbol>,
}

impl Sandbox {
    /// `budget` multiplies the default limits.
    pub fn new(budget: u32) -> Self {
        let limits = Limits {
            steps: DEFAULT_LIMITS.steps * u64::from(budget),
            bytes: DEFAULT_LIMITS.bytes * u64::from(budget),
            cells: DEFAULT_LIMITS.cells.saturating_mul(budget as usize),
            stack: DEFAULT_LIMITS.stack.saturating_mul(budget as usize),
        };
        Sandbox { machine: Machine::new(None, limits), globals: FxHashMap::default() }
    }

    /// Runs a meta-program. Its definitions stay, for later requests.
    pub fn load(&mut self, statements: &[Statement], vars: &Vars) -> Result<(), Failure> {
        let defined = statements.iter().flat_map(Statement::defined);
        self.globals.extend(defined.map(|var| (var, lower::global_name(var, vars))));
        outcome(self.machine.load(statements, vars))
    }

    /// Calls a procedure that a loaded definition holds.
    pub fn call(&mut self, procedure: Var, arguments: &[Value]) -> Result<Value, Failure> {
        let Some(&name) = self.globals.get(&procedure) else {
            return Err(Failure::Raised("its definition has not run".into()));
        };
        let stop = self.machine.request(|code| {
            data::push_all(code, arguments, data::build_value);
            code.call_global(name.as_str(), arguments.len());
            code.push();
            code.call_global("%send", 1);
        });
        let result = self.machine.world.outbox.take();
        outcome(stop)?;
        // A continuation of an earlier request can end this one.
        result.ok_or_else(|| Failure::Raised("it did not return".into()))
    }

    /// What has been displayed since the last time of asking.
    pub fn take_output(&mut self) -> String {
        self.machine.world.ports.take_collected()
    }
}

fn outcome(stop: Stop) -> Result<(), Failure> {
    match stop {
        Stop::Finished => Ok(()),
        Stop::Exit(_) | Stop::OutputClosed => Err(Failure::Raised("it called `exit`".into())),
        Stop::Fault(message) | Stop::Error(message) => Err(Failure::Raised(message)),
        Stop::OutOfSteps => Err(Failure::OutOfSteps),
        Stop::OutOfMemory | Stop::TooDeep => Err(Failure::OutOfMemory),
    }
}
