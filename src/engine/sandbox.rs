//! Runs code while compiling: with no files, and within a budget for each request.

use super::budget::{Limits, Outcome, Stop};
use super::heap::Heap;
use super::machine::{Machine, Oracle, Unset};
use super::ports::Ports;
use super::value::Value;
use crate::base::Symbol;
use crate::core::{Statement, Var, Vars};

const DEFAULT_LIMITS: Limits = Limits { steps: 30_000_000, memory: 192 << 20 };

#[derive(Debug)]
pub enum Failure {
    /// It called `error`, misused a procedure, or returned what cannot be a form.
    Raised(String),
    /// It opened a file.
    NoFiles(String),
    /// It mentioned this global, which the engine lacks.
    Unavailable(Symbol),
    OutOfSteps,
    OutOfMemory,
}

pub struct Sandbox {
    machine: Machine,
}

impl Sandbox {
    /// `budget` multiplies the default limits.
    pub fn new(budget: u32) -> Self {
        let limits = Limits {
            steps: DEFAULT_LIMITS.steps * u64::from(budget),
            // An address has 32 bits.
            memory: DEFAULT_LIMITS
                .memory
                .saturating_mul(budget as usize)
                .min((u32::MAX as usize).saturating_mul(4)),
        };
        Sandbox { machine: Machine::new(|heap| Ports::new(heap, None), limits) }
    }

    /// Runs a meta-program. Its definitions stay, for later requests.
    pub fn load(&mut self, statements: &[Statement], vars: &Vars) -> Result<(), Failure> {
        let is_reentrant = statements.iter().any(Statement::captures_continuations);
        Ok(self.machine.load(statements, vars, is_reentrant, &mut super::no_oracle)?)
    }

    /// Runs a library. A statement that needs what the engine lacks is left out, as transformers may not need it.
    pub fn load_library(&mut self, statements: &[Statement], vars: &Vars) -> Result<(), Failure> {
        for one in statements.chunks(1) {
            match self.load(one, vars) {
                // Whatever reads its variables will then say what is lacking.
                Err(Failure::Unavailable(global)) => {
                    let Machine { slots, global_names, .. } = &mut self.machine;
                    let own = one[0].defined().filter_map(|var| slots.get(&var));
                    global_names.extend(own.map(|&slot| (slot, Unset::Unavailable(global))));
                }
                Err(Failure::NoFiles(_)) => {}
                other => other?,
            }
        }
        Ok(())
    }

    /// Starts a request, in which to build arguments. A value lasts only until the next call.
    pub fn start(&mut self) -> &mut Heap {
        self.machine.refill();
        self.heap()
    }

    /// Since the start of the request.
    pub fn steps_taken(&self) -> u64 {
        self.machine.limits.steps.saturating_sub(self.machine.heap.steps.left())
    }

    pub fn heap(&mut self) -> &mut Heap {
        &mut self.machine.heap
    }

    /// What a loaded definition holds.
    pub fn value_of(&self, var: Var) -> Outcome {
        match self.machine.slots.get(&var).map(|&it| self.machine.globals[it as usize]) {
            None | Some(Value::UNDEFINED) => Err(Stop::Error("its definition has not run".into())),
            Some(value) => Ok(value),
        }
    }

    pub fn accepts(&self, procedure: Value, count: usize) -> bool {
        super::builtins::accepts(&self.machine.heap, procedure, count)
    }

    pub fn call(&mut self, procedure: Value, arguments: &[Value], oracle: Oracle) -> Outcome {
        self.machine.call(procedure, arguments, oracle)
    }

    /// What has been displayed since the last time of asking.
    pub fn take_output(&mut self) -> String {
        self.machine.ports.take_collected()
    }
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Exit(_) | Stop::OutputClosed => Failure::Raised("it called `exit`".into()),
            Stop::Fault(message) => Failure::Raised(message.trim_start_matches("error: ").into()),
            Stop::Error(message) | Stop::Misuse(message) => Failure::Raised(message),
            Stop::FileError(message) => Failure::NoFiles(message),
            Stop::Unavailable(name) => Failure::Unavailable(name),
            Stop::OutOfSteps | Stop::Interrupted => Failure::OutOfSteps,
            Stop::OutOfMemory | Stop::TooDeep => Failure::OutOfMemory,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::core::{Binding, Expr, Formals};
    use crate::engine::{Kind, no_oracle};
    use crate::source::Span;

    /// A sandbox with a procedure that passes its argument to a global.
    fn forwarding_to(global: &str) -> (Sandbox, Var) {
        let mut vars = Vars::default();
        let [procedure, x] = ["procedure", "x"].map(|name| vars.fresh(name.into(), Span::NONE));
        let body = Expr::call_global(global, vec![Expr::var(x, Span::NONE)], Span::NONE);
        let lambda = Expr::lambda(Formals::fixed(vec![x]), body, Span::NONE);
        let definition = Statement::Define(Binding::single(procedure, lambda, Span::NONE));
        let mut sandbox = Sandbox::new(1);
        sandbox.load(&[definition], &vars).unwrap();
        (sandbox, procedure)
    }

    #[test]
    fn every_kind_of_atom_comes_back_as_it_went() {
        let (mut sandbox, identity) = forwarding_to("values");
        let text =
            r#"a |b c| "s" #\x 1/3 1.5 2+3i 9999999999999999 99999999999999999999 #u8(1 2) #t"#;
        for atom in crate::sexp::read_data(text).unwrap() {
            let argument = sandbox.start().datum(&atom);
            let result = sandbox
                .call(sandbox.value_of(identity).unwrap(), &[argument], &mut no_oracle)
                .unwrap();
            assert_eq!(sandbox.heap().as_atom(result), Some(atom));
        }
    }

    #[test]
    fn a_failure_leaves_it_fit_for_the_next_request() {
        let (mut sandbox, make) = forwarding_to("make-vector");
        let mut make = |size| {
            sandbox.call(
                sandbox.value_of(make).unwrap(),
                &[Value::fixnum(size).unwrap()],
                &mut no_oracle,
            )
        };
        assert!(matches!(make(1 << 40), Err(Stop::OutOfMemory)));
        assert!(matches!(make(-1), Err(Stop::Error(_))));
        let vector = make(2).unwrap();
        assert_eq!(sandbox.heap().fields(vector, Kind::Vector).unwrap().len(), 2);
    }

    #[test]
    fn the_garbage_of_many_short_requests_does_not_add_up() {
        let (mut sandbox, length) = forwarding_to("vector-length");
        for _ in 0..DEFAULT_LIMITS.memory / 100_000 / 4 {
            let argument = sandbox.start().filled(Kind::Vector, 100_000, Value::NIL).unwrap();
            sandbox.call(sandbox.value_of(length).unwrap(), &[argument], &mut no_oracle).unwrap();
        }
    }
}
