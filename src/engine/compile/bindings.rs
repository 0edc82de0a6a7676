//! Variables, and the forms that bind them.

use rustc_hash::FxHashSet;

use super::analysis::{Step, steps};
use super::{Compiler, Destination, Scope};
use crate::base::Symbol;
use crate::core::{Binding, Expr, ExprKind, Formals, LetKind, Var};
use crate::engine::code::{
    Access, FIRST_ARGUMENT, Instruction, PROCEDURE, Procedure, Register, Slot, VARIADIC,
};
use crate::engine::value::Value;

impl Compiler<'_> {
    /// Where the current procedure has a variable, or its box. Nothing for a global one.
    pub(super) fn access(&mut self, var: Var) -> Option<Access> {
        let (depth, register) = *self.locals.get(&var)?;
        let mut access = Access::Register(register);
        for scope in self.outer.iter_mut().chain([&mut self.scope]).skip(depth + 1) {
            access = match scope.own == Some(var) {
                true => Access::Register(PROCEDURE),
                false => Access::Captured(*scope.captured.entry(var).or_insert_with(|| {
                    scope.captures.push(access);
                    scope.captures.len() as u32 - 1
                })),
            };
        }
        Some(access)
    }

    pub(super) fn slot(&mut self, var: Var) -> Slot {
        let known = self.machine.slots.get(&var).copied();
        let slot = known.unwrap_or_else(|| self.machine.new_global(self.vars[var].name));
        *self.machine.slots.entry(var).or_insert(slot)
    }

    fn in_register(&mut self, access: Access) -> Register {
        match access {
            Access::Register(register) => register,
            Access::Captured(index) => {
                let to = self.take(1);
                self.emit(Instruction::Captured { to, index });
                to
            }
        }
    }

    pub(super) fn variable(&mut self, var: Var, destination: Destination) {
        match self.access(var) {
            None => {
                let slot = self.slot(var);
                self.produce(destination, |to| Instruction::Load { to, slot });
            }
            Some(access) if self.analysis.boxed.contains(&var) => {
                let (from, name) = (self.in_register(access), self.vars[var].name);
                self.produce(destination, |to| Instruction::Unbox { to, from, name });
            }
            Some(Access::Register(from)) => self.deliver(from, destination),
            Some(Access::Captured(index)) => {
                self.produce(destination, |to| Instruction::Captured { to, index })
            }
        }
    }

    pub(super) fn assign(&mut self, var: Var, from: Register) {
        let instruction = match self.access(var) {
            Some(access) => Instruction::SetBox { cell: self.in_register(access), from },
            None => Instruction::Store { from, slot: self.slot(var) },
        };
        self.emit(instruction);
    }

    /// Gives variables the values in the registers from `first` on.
    fn bind(&mut self, vars: impl IntoIterator<Item = Var>, first: Register) {
        for (var, register) in vars.into_iter().zip(first..) {
            self.locals.insert(var, (self.outer.len(), register));
            if self.analysis.boxed.contains(&var) {
                self.emit(Instruction::Box { to: register, from: register });
            }
        }
    }

    /// Takes a register for each of a binding's values, and gives the first.
    fn push_values(&mut self, binding: &Binding) -> Register {
        let (first, formals) = (self.scope.free, &binding.formals);
        match (formals.as_single(), &binding.value.kind) {
            (Some(var), ExprKind::Lambda(parameters, body)) => {
                let name = Some(self.vars[var].name);
                self.lambda(name, None, parameters, body, Destination::Register(first));
            }
            (Some(_), _) => self.expr(&binding.value, Destination::Register(first)),
            (None, _) => {
                self.expr(&binding.value, Destination::Register(first));
                let (required, has_rest) = (formals.required.len() as u32, formals.rest.is_some());
                let place = super::placed(&binding.value).map_or(self.place, |it| it.0);
                self.at_place(place, |it| {
                    it.emit(Instruction::Spread { to: first, from: first, required, has_rest })
                });
            }
        }
        self.take(formals.vars().count())
    }

    pub(super) fn define_globals(&mut self, binding: &Binding) {
        let first = self.push_values(binding);
        binding.formals.vars().zip(first..).for_each(|(var, from)| self.assign(var, from));
        self.constant(Value::VOID, Destination::Return);
    }

    /// A `let` of any kind, or a body.
    pub(super) fn scoped(&mut self, expr: &Expr, destination: Destination) {
        if let Some((steps, result)) = steps(expr) {
            expr.for_each_binder(|var| self.make_box(var));
            steps.into_iter().for_each(|step| self.step(step));
            self.expr(result, destination);
        } else if let ExprKind::Let(kind, bindings, body) = &expr.kind {
            // A continuation that enters an operand of a parallel `let` again makes all its variables anew.
            for group in bindings.chunks(if *kind == LetKind::Parallel { usize::MAX } else { 1 }) {
                let first = self.scope.free;
                group.iter().for_each(|binding| _ = self.push_values(binding));
                self.bind(group.iter().flat_map(|it| it.formals.vars()), first);
            }
            self.expr(body, destination);
        }
    }

    fn make_box(&mut self, var: Var) {
        if self.analysis.boxed.contains(&var) {
            let to = self.take(1);
            self.emit(Instruction::EmptyBox { to });
            self.locals.insert(var, (self.outer.len(), to));
        }
    }

    fn initialise(&mut self, var: Var, from: Register) {
        if self.analysis.boxed.contains(&var) {
            self.assign(var, from)
        } else {
            self.bind([var], from)
        }
    }

    fn step(&mut self, step: Step) {
        match step {
            Step::Eval(expr) => self.expr(expr, Destination::Nowhere),
            Step::Define(binding) => {
                let first = self.push_values(binding);
                binding
                    .formals
                    .vars()
                    .zip(first..)
                    .for_each(|(var, from)| self.initialise(var, from));
            }
            Step::Procedures(group) => {
                let parts = group.iter().filter_map(|it| match &it.value.kind {
                    ExprKind::Lambda(formals, body) => {
                        Some((it.formals.as_single()?, &**formals, &**body))
                    }
                    _ => None,
                });
                self.procedures(&Vec::from_iter(parts));
            }
        }
    }

    fn procedures(&mut self, group: &[(Var, &Formals, &Expr)]) {
        let first = self.take(group.len());
        let is_boxed = Vec::from_iter(group.iter().map(|it| self.analysis.boxed.contains(&it.0)));
        for (at, &(var, ..)) in group.iter().enumerate().filter(|it| !is_boxed[it.0]) {
            self.bind([var], first + at as Register);
        }
        let mut unfinished = Vec::new();
        for ((&(var, formals, body), is_boxed), closure) in group.iter().zip(is_boxed).zip(first..)
        {
            let (name, own) = (Some(self.vars[var].name), (!is_boxed).then_some(var));
            let procedure = self.lambda(name, own, formals, body, Destination::Register(closure));
            let captures = &self.machine.code.procedures[procedure as usize].captures;
            if captures.iter().any(|it| matches!(*it, Access::Register(it) if it > closure)) {
                unfinished.push(Instruction::Reclose { closure, procedure });
            }
            self.initialise(var, closure);
        }
        unfinished.into_iter().for_each(|it| _ = self.emit(it));
    }

    /// Gives the procedure's number.
    pub(super) fn lambda(
        &mut self,
        name: Option<Symbol>,
        own: Option<Var>,
        formals: &Formals,
        body: &Expr,
        destination: Destination,
    ) -> u32 {
        let to = if let Destination::Register(to) = destination { to } else { self.scope.free };
        let procedure = self.machine.code.procedures.len();
        let entry = self.emit(Instruction::Close { to, procedure: procedure as u32 }) + 1;
        let arity = formals.required.len() as u32 + formals.rest.map_or(0, |_| VARIADIC);
        self.machine.code.procedures.push(Procedure {
            name,
            arity,
            entry,
            end: 0,
            captures: Vec::new(),
        });

        let scope = Scope { free: FIRST_ARGUMENT, own, latest_step: entry, ..Scope::default() };
        self.outer.push(std::mem::replace(&mut self.scope, scope));
        self.at_place(0, |this| {
            let first = this.take(formals.vars().count());
            this.bind(formals.vars(), first);
            this.expr(body, Destination::Return);
        });
        let scope = std::mem::replace(&mut self.scope, self.outer.pop().unwrap_or_default());

        let end = self.machine.code.here();
        self.scope.latest_step += end - entry;
        let finished = &mut self.machine.code.procedures[procedure];
        (finished.end, finished.captures) = (end, scope.captures);
        self.deliver(to, destination);
        procedure as u32
    }

    pub(super) fn named_let(
        &mut self,
        name: Var,
        bindings: &[Binding],
        body: &Expr,
        destination: Destination,
    ) {
        let vars = Vec::from_iter(bindings.iter().flat_map(|it| it.formals.vars()));
        if self.analysis.escaping.contains(&name) {
            self.make_box(name);
            self.procedures(&[(name, &Formals::fixed(vars), body)]);
            let operands = bindings.iter().map(|it| &it.value);
            return self.general_call(&Expr::var(name, body.span), operands, destination);
        }
        let first = self.scope.free;
        bindings.iter().for_each(|binding| _ = self.push_values(binding));
        self.loops.insert(name, (self.machine.code.here(), vars.clone()));
        self.bind(vars, first);
        self.expr(body, destination);
    }

    /// The next turn of a loop that is no procedure.
    pub(super) fn jump_back(&mut self, name: Var, operands: &[Expr]) {
        let (target, vars) = self.loops[&name].clone();
        let (mut mentioned_later, mut must_wait) = (FxHashSet::default(), Vec::new());
        for (var, operand) in vars.iter().zip(operands).rev() {
            must_wait.push(mentioned_later.contains(var));
            operand.walk(&mut |it| mentioned_later.extend(it.mentioned_var()));
        }
        let mut moves = Vec::new();
        for ((&var, operand), must_wait) in
            vars.iter().zip(operands).zip(must_wait.into_iter().rev())
        {
            let to = self.locals[&var].1;
            let stays = matches!(operand.kind, ExprKind::Var(it) if it == var && !self.analysis.boxed.contains(&var));
            if must_wait && !stays {
                moves.push(Instruction::Move { to, from: self.push(operand) });
            } else {
                self.expr(operand, Destination::Register(to));
            }
        }
        moves.into_iter().for_each(|it| _ = self.emit(it));
        self.emit(Instruction::Loop { target, live: self.scope.free });
    }
}
