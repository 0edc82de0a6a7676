//! Runs code while compiling: with no files, and within a budget for each request.

use super::assemble::Assembler;
use crate::source::Span;
use rustc_hash::FxHashMap;

use super::machine::Machine;
use super::state::{Limits, Stop};
use super::{Value, data, lower};
use crate::base::Symbol;
use crate::core::primitives::{self, Effect, Spelling};
use crate::core::{Expr, ExprKind, Statement, Var, Vars};

const DEFAULT_LIMITS: Limits =
    Limits { steps: 30_000_000, bytes: 128 << 20, cells: 2 << 20, stack: 2 << 20 };

/// They act or call, and leave nothing behind.
const TRACELESS: [&str; 7] =
    ["apply", "error", "for-each", "map", "r7rs:error", "r7rs:for-each", "r7rs:map"];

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
    has_state: bool,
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
        let mut machine = Machine::new(None, limits);
        machine.request(define_send);
        machine.keep_code();
        Sandbox { machine, globals: FxHashMap::default(), has_state: false }
    }

    /// Runs a meta-program. Its definitions stay, for later requests.
    pub fn load(&mut self, statements: &[Statement], vars: &Vars) -> Result<(), Failure> {
        let defined = statements.iter().flat_map(Statement::defined);
        self.globals.extend(defined.map(|var| (var, lower::global_name(var, vars))));
        statements.iter().for_each(|it| it.walk(&mut |expr| self.has_state |= changes_state(expr)));
        let mut statements = statements.to_vec();
        statements
            .iter_mut()
            .filter_map(Statement::expr_mut)
            .for_each(|expr| expr.spell(Spelling::Engine));
        outcome(self.machine.load(&statements, vars))
    }

    /// Whether a call could leave a trace, other than its output, for a later one to find.
    pub fn has_state(&self) -> bool {
        self.has_state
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
        let result = self.machine.state.outbox.take().and_then(|outbox| outbox.result());
        outcome(stop)?;
        // A continuation of an earlier request can end this one.
        result.ok_or_else(|| Failure::Raised("it did not return".into()))
    }

    /// What has been displayed since the last time of asking.
    pub fn take_output(&mut self) -> String {
        self.machine.state.ports.take_collected()
    }
}

/// Defines `%send`, which hands a result to the compiler and ends the request.
fn define_send(code: &mut Assembler) {
    let result = Vars::default().fresh("result".into(), Span::NONE);
    code.open(None, vec![result], false);
    code.load_local(result);
    code.forever(|code| {
        code.push();
        code.call_direct("%send-cell");
    });
    code.close();
    code.store_global("%send");
}

fn changes_state(expr: &Expr) -> bool {
    match expr.kind {
        ExprKind::Set(..) => true,
        ExprKind::Global(name) => match primitives::effect(name) {
            Effect::Total | Effect::Pure | Effect::Reads => false,
            _ => !TRACELESS.contains(&name.as_str()),
        },
        _ => false,
    }
}

fn outcome(stop: Stop) -> Result<(), Failure> {
    match stop {
        Stop::Finished => Ok(()),
        Stop::Exit(_) | Stop::OutputClosed => Err(Failure::Raised("it called `exit`".into())),
        Stop::Fault(message) | Stop::Error(message) => Err(Failure::Raised(message)),
        Stop::OutOfSteps | Stop::Interrupted => Err(Failure::OutOfSteps),
        Stop::OutOfMemory | Stop::TooDeep => Err(Failure::OutOfMemory),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::core::{Binding, Formals};
    use crate::sexp::Datum;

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

    fn number(value: i64) -> Value {
        Value::Atom(Datum::integer(value))
    }

    #[test]
    fn every_kind_of_value_comes_back_as_it_went() {
        let (mut sandbox, identity) = forwarding_to("values");
        let text = r#"a |b c| "s" #\x 1/3 1.5 2+3i 99999999999999999999 #u8(1 2) #t"#;
        let atoms = crate::sexp::read_data(text).unwrap().into_iter().map(Value::Atom);
        let opaque = Value::Opaque("kind".into(), vec![Value::Unspecified, Value::Vector(vec![])]);
        let value = Value::List(atoms.collect(), Some(Box::new(opaque)));
        let result = sandbox.call(identity, std::slice::from_ref(&value)).unwrap();
        assert_eq!(format!("{result:?}"), format!("{value:?}"));
    }

    #[test]
    fn a_failure_leaves_it_fit_for_the_next_request() {
        let (mut sandbox, make) = forwarding_to("make-vector");
        assert!(matches!(sandbox.call(make, &[number(1 << 40)]), Err(Failure::OutOfMemory)));
        assert!(matches!(sandbox.call(make, &[number(-1)]), Err(Failure::Raised(_))));
        assert!(matches!(sandbox.call(make, &[number(2)]), Ok(Value::Vector(v)) if v.len() == 2));
    }

    #[test]
    fn the_garbage_of_many_short_requests_does_not_add_up() {
        let (mut sandbox, first) = forwarding_to("car");
        let argument = [Value::List(vec![number(7); 1000], None)];
        for _ in 0..DEFAULT_LIMITS.cells / 1000 {
            sandbox.call(first, &argument).unwrap();
        }
    }
}
