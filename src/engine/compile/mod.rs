//! Translates the core tree into instructions, in one pass after [`analysis`].

mod analysis;
mod bindings;
mod calls;

use rustc_hash::FxHashMap;

use self::analysis::Analysis;
use super::code::{Access, Address, FIRST_ARGUMENT, Instruction, Register, Slot};
use super::machine::Machine;
use super::machine::Unset;
use super::value::Value;
use crate::base::{Symbol, deeper};
use crate::core::{Case, Expr, ExprKind, Statement, Var, Vars};

/// Code with no call or loop takes a step after about so many instructions.
const LONGEST_STEP: Address = 256;

/// Where an expression's value goes. A register is written last, so the expression may still read it.
#[derive(Clone, Copy, PartialEq)]
enum Destination {
    Register(Register),
    Return,
    Nowhere,
}

/// The jumps to one place that is not yet known.
type Jumps = Vec<Address>;

/// A procedure whose code is being written.
#[derive(Default)]
struct Scope {
    /// The lowest register that is not in use.
    free: Register,
    captures: Vec<Access>,
    captured: FxHashMap<Var, u32>,
    /// The variable that holds the procedure itself.
    own: Option<Var>,
    latest_step: Address,
}

struct Compiler<'a> {
    machine: &'a mut Machine,
    vars: &'a Vars,
    analysis: Analysis,
    scope: Scope,
    outer: Vec<Scope>,
    /// Each with how many procedures lie around its own. All other variables are global.
    locals: FxHashMap<Var, (usize, Register)>,
    loops: FxHashMap<Var, (Address, Vec<Var>)>,
    place: u32,
}

impl Machine {
    /// Writes a procedure of no arguments that runs a statement, and gives its entry.
    pub(super) fn compile(
        &mut self,
        statement: &Statement,
        vars: &Vars,
        is_reentrant: bool,
    ) -> Option<Address> {
        let (expr, entry) = (statement.expr()?, self.code.here());
        let mut compiler = Compiler {
            machine: self,
            vars,
            analysis: Analysis::of(expr, is_reentrant),
            scope: Scope { free: FIRST_ARGUMENT, latest_step: entry, ..Scope::default() },
            outer: Vec::new(),
            locals: FxHashMap::default(),
            loops: FxHashMap::default(),
            place: 0,
        };
        match statement {
            Statement::Define(binding) => compiler.define_globals(binding),
            _ => compiler.expr(expr, Destination::Return),
        }
        Some(entry)
    }

    pub(super) fn new_slot(&mut self, value: Value) -> Slot {
        self.globals.push(value);
        self.globals.len() as Slot - 1
    }

    pub(super) fn new_global(&mut self, name: Symbol) -> Slot {
        self.unset_slot(Unset::NotYetDefined(name))
    }

    pub(super) fn unset_slot(&mut self, why: Unset) -> Slot {
        let slot = self.new_slot(Value::UNDEFINED);
        self.global_names.insert(slot, why);
        slot
    }
}

/// The number and the call, if this is a call that `guard::places` has marked with its place.
fn placed(expr: &Expr) -> Option<(u32, &Expr)> {
    if let ExprKind::Begin(parts) = &expr.kind
        && let [mark, call] = &parts[..]
        && let ExprKind::Call(operator, operands) = &mark.kind
        && let [Expr { kind: ExprKind::Const(number), .. }] = &operands[..]
        && operator.is_global("note-place")
    {
        return Some((number.as_index()? as u32, call));
    }
    None
}

impl Compiler<'_> {
    fn emit(&mut self, instruction: Instruction) -> Address {
        self.machine.code.push(instruction, self.place);
        self.machine.code.here() - 1
    }

    fn land(&mut self, jumps: impl IntoIterator<Item = Address>) {
        let here = self.machine.code.here();
        for jump in jumps {
            match &mut self.machine.code.instructions[jump as usize] {
                Instruction::Jump { target }
                | Instruction::JumpIf { target, .. }
                | Instruction::JumpIfPair { target, .. }
                | Instruction::JumpIfSame { target, .. }
                | Instruction::JumpIfConstant { target, .. }
                | Instruction::Compare { target, .. }
                | Instruction::CompareSmall { target, .. } => *target = here,
                _ => unreachable!("only jumps are kept to be landed"),
            }
        }
    }

    /// Takes so many registers, and gives the first.
    fn take(&mut self, count: usize) -> Register {
        let first = self.scope.free;
        self.scope.free += count as Register;
        // A result, and a callee's list of other arguments, may lie just above those in use.
        let widest = &mut self.machine.code.widest_frame;
        *widest = (*widest).max(self.scope.free as usize + 4);
        first
    }

    fn at_place<T>(&mut self, place: u32, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.place, place);
        let written = write(self);
        self.place = outer;
        written
    }

    /// Puts a value in the lowest free register, and takes that.
    fn push(&mut self, expr: &Expr) -> Register {
        self.expr(expr, Destination::Register(self.scope.free));
        self.take(1)
    }

    /// The same, unless it is in a register already.
    fn operand(&mut self, expr: &Expr) -> Register {
        match expr.kind {
            ExprKind::Var(var) if !self.analysis.boxed.contains(&var) => match self.access(var) {
                Some(Access::Register(register)) => register,
                _ => self.push(expr),
            },
            _ => self.push(expr),
        }
    }

    /// Writes an instruction that leaves its result in any register.
    fn produce(
        &mut self,
        destination: Destination,
        instruction: impl FnOnce(Register) -> Instruction,
    ) {
        let to = if let Destination::Register(to) = destination { to } else { self.scope.free };
        self.emit(instruction(to));
        self.deliver(to, destination);
    }

    fn deliver(&mut self, from: Register, destination: Destination) {
        match destination {
            Destination::Register(to) if to != from => {
                _ = self.emit(Instruction::Move { to, from })
            }
            Destination::Return => _ = self.emit(Instruction::Return { from }),
            _ => {}
        }
    }

    fn constant(&mut self, value: Value, destination: Destination) {
        if destination != Destination::Nowhere {
            let slot = self.machine.new_slot(value);
            self.produce(destination, |to| Instruction::Load { to, slot });
        }
    }

    fn expr(&mut self, expr: &Expr, destination: Destination) {
        let (free, here) = (self.scope.free, self.machine.code.here());
        if here - self.scope.latest_step > LONGEST_STEP {
            self.scope.latest_step = self.emit(Instruction::Loop { target: here + 1, live: free });
        }
        deeper(|| match &expr.kind {
            ExprKind::Const(datum) => {
                let value = self.machine.heap.datum(datum);
                self.constant(value, destination);
            }
            ExprKind::Unspecified => self.constant(Value::VOID, destination),
            ExprKind::Var(var) => self.variable(*var, destination),
            ExprKind::Global(name) => {
                let slot = self.machine.library_slot(*name);
                self.produce(destination, |to| Instruction::Load { to, slot });
            }
            ExprKind::Host(value) => {
                let slot = self.machine.unset_slot(Unset::Unavailable(value.name));
                self.produce(destination, |to| Instruction::Load { to, slot });
            }
            ExprKind::Set(var, value) => {
                let from = self.operand(value);
                self.assign(*var, from);
                self.constant(Value::VOID, destination);
            }
            ExprKind::Lambda(formals, body) => {
                _ = self.lambda(None, None, formals, body, destination)
            }
            ExprKind::Call(operator, operands) => self.call(expr, operator, operands, destination),
            ExprKind::If(test, then, otherwise) => {
                self.choice([(&**test, &**then)], otherwise.as_deref(), destination);
            }
            ExprKind::Cond(clauses, otherwise) => {
                self.choice(
                    clauses.iter().map(|it| (&it.0, &it.1)),
                    otherwise.as_deref(),
                    destination,
                );
            }
            ExprKind::Case(case) => self.case(case, destination),
            ExprKind::And(parts) => self.and(parts, destination),
            ExprKind::Or(parts) => self.or(parts, destination),
            ExprKind::Begin(parts) => match (placed(expr), parts.split_last()) {
                (Some((place, call)), _) => self.at_place(place, |it| it.expr(call, destination)),
                (_, Some((last, others))) => {
                    others.iter().for_each(|it| self.expr(it, Destination::Nowhere));
                    self.expr(last, destination);
                }
                (_, None) => self.constant(Value::VOID, destination),
            },
            ExprKind::Loop(name, bindings, body) => {
                self.named_let(*name, bindings, body, destination)
            }
            ExprKind::Let(..) | ExprKind::Body(..) => self.scoped(expr, destination),
            ExprKind::Do(_)
            | ExprKind::Guard(_)
            | ExprKind::Parameterize(_)
            | ExprKind::Quasiquote(_)
            | ExprKind::Record(_)
            | ExprKind::Macro(_) => unreachable!("the engine's code has been desugared"),
        });
        self.scope.free = free;
    }

    /// Ends one branch of several.
    fn skip_others(&mut self, ends: &mut Jumps, destination: Destination) {
        if destination != Destination::Return {
            ends.push(self.emit(Instruction::Jump { target: 0 }));
        }
    }

    fn last_branch(&mut self, expr: Option<&Expr>, ends: Jumps, destination: Destination) {
        match expr {
            Some(expr) => self.expr(expr, destination),
            None => self.constant(Value::VOID, destination),
        }
        self.land(ends);
    }

    fn choice<'e>(
        &mut self,
        clauses: impl IntoIterator<Item = (&'e Expr, &'e Expr)>,
        otherwise: Option<&Expr>,
        destination: Destination,
    ) {
        let mut ends = Vec::new();
        for (test, result) in clauses {
            let failures = self.branch(test, false);
            self.expr(result, destination);
            self.skip_others(&mut ends, destination);
            self.land(failures);
        }
        self.last_branch(otherwise, ends, destination);
    }

    fn case(&mut self, case: &Case, destination: Destination) {
        let (key, mut ends) = (self.operand(&case.key), Vec::new());
        let mut matches = |datum| {
            let constant = self.machine.heap.datum(datum);
            self.jump_if_constant(key, constant, true)
        };
        let entries: Vec<Jumps> =
            case.clauses.iter().map(|it| it.0.iter().map(&mut matches).collect()).collect();
        let failure = self.emit(Instruction::Jump { target: 0 });
        for (jumps, (_, result)) in entries.into_iter().zip(&case.clauses) {
            self.land(jumps);
            self.expr(result, destination);
            self.skip_others(&mut ends, destination);
        }
        self.land([failure]);
        self.last_branch(case.otherwise.as_ref(), ends, destination);
    }

    fn jump_if_constant(&mut self, a: Register, constant: Value, when: bool) -> Address {
        let slot = self.machine.new_slot(constant);
        self.emit(Instruction::JumpIfConstant { when, a, slot, target: 0 })
    }

    fn and(&mut self, parts: &[Expr], destination: Destination) {
        let Some((last, others)) = parts.split_last() else {
            return self.constant(Value::TRUE, destination);
        };
        let failures = others.iter().flat_map(|it| self.branch(it, false)).collect();
        self.expr(last, destination);
        self.or_false(failures, destination);
    }

    fn or_false(&mut self, failures: Jumps, destination: Destination) {
        let mut ends = Vec::new();
        self.skip_others(&mut ends, destination);
        self.land(failures);
        self.constant(Value::FALSE, destination);
        self.land(ends);
    }

    fn or(&mut self, parts: &[Expr], destination: Destination) {
        let Some((last, others)) = parts.split_last() else {
            return self.constant(Value::FALSE, destination);
        };
        let (free, mut ends) = (self.scope.free, Vec::new());
        for part in others {
            let test = self.operand(part);
            let failure = self.emit(Instruction::JumpIf { when: false, test, target: 0 });
            self.deliver(test, destination);
            self.skip_others(&mut ends, destination);
            self.land([failure]);
            self.scope.free = free;
        }
        self.last_branch(Some(last), ends, destination);
    }

    /// Jumps if the truth of the test is `when`.
    fn branch(&mut self, test: &Expr, when: bool) -> Jumps {
        let free = self.scope.free;
        let jumps = deeper(|| match (&test.kind, placed(test)) {
            (_, Some((place, call))) => self.at_place(place, |it| it.branch(call, when)),
            (ExprKind::And(parts) | ExprKind::Or(parts), _) if !parts.is_empty() => {
                let (last, others) = (&parts[parts.len() - 1], &parts[..parts.len() - 1]);
                let decisive = matches!(test.kind, ExprKind::Or(_));
                let mut early: Jumps =
                    others.iter().flat_map(|it| self.branch(it, decisive)).collect();
                let mut jumps = self.branch(last, when);
                if decisive == when {
                    jumps.append(&mut early)
                } else {
                    self.land(early)
                }
                jumps
            }
            _ => self.inline_test(test, when).unwrap_or_else(|| {
                let test = self.operand(test);
                vec![self.emit(Instruction::JumpIf { when, test, target: 0 })]
            }),
        });
        self.scope.free = free;
        jumps
    }
}
