//! Translates the core tree into the machine's instructions.

use marwood::vm::vcell::VCell;
use rustc_hash::FxHashSet;

use super::assemble::Assembler;
use super::builtins::direct;
use super::data;
use super::sharing::shared_variables;
use crate::base::{Symbol, deeper};
use crate::core::{Binding, Case, Expr, ExprKind, Formals, LetKind, Statement, Var, Vars};
use crate::sexp::Datum;

/// Holds a value for the few instructions that take it apart, which call no code of the user's.
const SCRATCH: &str = "%scratch";

/// Holds the number of the line that a running program is at.
pub const PLACE: &str = "%place";

/// Gives the machine's name for each variable that is in no procedure.
pub type Naming<'a> = &'a dyn Fn(Var) -> Symbol;

pub fn program(
    code: &mut Assembler,
    statements: &[Statement],
    vars: &Vars,
    naming: Naming,
    reentrant: bool,
) {
    let shared = shared_variables(statements);
    Lowering { code, vars, naming, shared, reentrant }.statements(statements);
}

/// The usual [`Naming`]. No other global has a space.
pub fn global_name(var: Var, vars: &Vars) -> Symbol {
    Symbol::new(&format!("{} {}", var.index(), vars[var].name))
}

struct Lowering<'a, 'vm> {
    code: &'a mut Assembler<'vm>,
    vars: &'a Vars,
    naming: Naming<'a>,
    shared: FxHashSet<Var>,
    /// Whether a continuation might run a `let` twice in one activation. If so, each `let` is a
    /// call, which makes new variables. If not, its variables join those of the procedure around
    /// it, and a long chain of `let`s costs no more than its length.
    reentrant: bool,
}

impl Lowering<'_, '_> {
    fn expr(&mut self, expr: &Expr, is_tail: bool) {
        deeper(|| match &expr.kind {
            ExprKind::Const(datum) => data::load_constant(self.code, datum),
            ExprKind::Unspecified => self.code.constant(VCell::Void),
            ExprKind::Var(var) => self.load(*var),
            ExprKind::Global(name) => self.code.load_global(*name),
            ExprKind::Set(var, value) => {
                self.expr(value, false);
                self.store(*var);
                self.code.constant(VCell::Void);
            }
            ExprKind::Lambda(formals, body) => self.lambda(None, formals, body),
            ExprKind::Call(..) if self.in_line(expr) => {}
            ExprKind::Call(operator, operands) => {
                self.arguments(operands.iter());
                self.expr(operator, false);
                self.code.call(is_tail);
            }
            ExprKind::If(test, then, otherwise) => {
                self.choose([(&**test, &**then)], otherwise.as_deref(), is_tail, Self::value);
            }
            ExprKind::Cond(clauses, otherwise) => {
                let clauses = clauses.iter().map(|(test, result)| (test, result));
                self.choose(clauses, otherwise.as_deref(), is_tail, Self::value);
            }
            ExprKind::Case(case) => self.case(case, is_tail),
            ExprKind::Begin(parts) => {
                for (index, part) in parts.iter().enumerate() {
                    let is_last = index + 1 == parts.len();
                    match noted_place(part).filter(|_| !is_last) {
                        Some(number) => self.code.set_global(PLACE, data::count(number)),
                        None => self.expr(part, is_tail && is_last),
                    }
                }
            }
            ExprKind::And(parts) => self.short_circuit(parts, false, is_tail),
            ExprKind::Or(parts) => self.short_circuit(parts, true, is_tail),
            ExprKind::Let(LetKind::Recursive, bindings, body) => {
                self.recursive_scope(expr, body, is_tail, |this| {
                    bindings.iter().for_each(|binding| this.define(binding));
                });
            }
            ExprKind::Body(statements, body) => {
                self.recursive_scope(expr, body, is_tail, |this| this.statements(statements));
            }
            ExprKind::Let(..) if self.notes_place_after(expr) => {}
            ExprKind::Let(kind, bindings, body) if self.reentrant => {
                let group_size = if *kind == LetKind::Parallel { bindings.len().max(1) } else { 1 };
                self.let_as_calls(bindings, group_size, body, is_tail);
            }
            ExprKind::Let(_, bindings, body) => self.let_in_place(bindings, body, is_tail),
            ExprKind::Loop(name, bindings, body) => {
                self.arguments(bindings.iter().map(|binding| &binding.value));
                let parameters = bindings.iter().flat_map(|binding| binding.formals.vars());
                self.code.declare(*name);
                self.lambda(Some(*name), &Formals::fixed(parameters.collect()), body);
                self.store(*name);
                self.code.call(is_tail);
            }
        });
    }

    fn value(&mut self, expr: &Expr) {
        self.expr(expr, false);
    }

    /// Writes a call of a common primitive in fewer instructions than any call takes, if it can.
    fn in_line(&mut self, call: &Expr) -> bool {
        let Some((name, operands)) = call.as_global_call() else { return false };
        match (name.as_str(), operands) {
            ("cons", [first, rest]) => {
                self.push_all([first]);
                self.value(rest);
                self.code.cons();
            }
            ("list", _) => {
                self.push_all(operands);
                self.code.constant(VCell::Nil);
                operands.iter().for_each(|_| self.code.cons());
            }
            (name, _) => {
                let Some((steps, pushed)) = direct::find(name, operands) else { return false };
                self.push_all(&operands[..pushed]);
                for (index, step) in steps.iter().enumerate() {
                    if index > 0 {
                        self.code.push();
                    }
                    self.code.call_direct(step);
                }
            }
        }
        true
    }

    fn push_all<'e>(&mut self, operands: impl IntoIterator<Item = &'e Expr>) {
        for operand in operands {
            self.value(operand);
            self.code.push();
        }
    }

    fn load(&mut self, var: Var) {
        if self.code.is_local(var) {
            self.code.load_local(var);
        } else {
            self.code.load_global((self.naming)(var));
        }
    }

    fn store(&mut self, var: Var) {
        if self.code.is_local(var) {
            self.code.store_local(var);
        } else {
            self.code.store_global((self.naming)(var));
        }
    }

    fn lambda(&mut self, name: Option<Var>, formals: &Formals, body: &Expr) {
        let name = name.map(|var| self.vars[var].name);
        self.code.open(name, formals.vars().collect(), formals.rest.is_some());
        self.expr(body, true);
        self.code.close();
    }

    fn arguments<'e>(&mut self, operands: impl ExactSizeIterator<Item = &'e Expr>) {
        let count = operands.len();
        self.push_all(operands);
        self.code.push_count(count);
    }

    /// Runs the result of the first clause whose test holds.
    fn choose<'e, Test>(
        &mut self,
        clauses: impl IntoIterator<Item = (Test, &'e Expr)>,
        otherwise: Option<&Expr>,
        is_tail: bool,
        run_test: impl Fn(&mut Self, Test),
    ) {
        let mut exits = Vec::new();
        for (test, result) in clauses {
            run_test(self, test);
            let next = self.code.jump_if_false();
            self.expr(result, is_tail);
            if is_tail {
                self.code.leave()
            } else {
                exits.push(self.code.jump())
            }
            self.code.land(next);
        }
        match otherwise {
            Some(otherwise) => self.expr(otherwise, is_tail),
            None => self.code.constant(VCell::Void),
        }
        exits.into_iter().for_each(|exit| self.code.land(exit));
    }

    fn case(&mut self, case: &Case, is_tail: bool) {
        self.value(&case.key);
        self.code.store_global(SCRATCH);
        let clauses = case.clauses.iter().map(|(choices, result)| (choices, result));
        self.choose(clauses, case.otherwise.as_ref(), is_tail, |this, choices| {
            this.push_scratch();
            data::load_constant(this.code, &Datum::List(choices.as_slice().into()));
            this.code.push();
            this.code.call_global("memv", 2);
        });
    }

    fn push_scratch(&mut self) {
        self.code.load_global(Symbol::new(SCRATCH));
        self.code.push();
    }

    /// `or` if it stops at a true value, and otherwise `and`.
    fn short_circuit(&mut self, parts: &[Expr], stops_at_true: bool, is_tail: bool) {
        let Some((last, others)) = parts.split_last() else {
            return self.code.constant(VCell::Bool(!stops_at_true));
        };
        let mut exits = Vec::new();
        for part in others {
            self.value(part);
            let if_false = self.code.jump_if_false();
            if stops_at_true {
                exits.push(self.code.jump());
                self.code.land(if_false);
            } else {
                exits.push(if_false);
            }
        }
        self.expr(last, is_tail);
        exits.into_iter().for_each(|exit| self.code.land(exit));
    }

    fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            match statement {
                Statement::Define(binding) => self.define(binding),
                Statement::Eval(expr) => self.value(expr),
                Statement::Heading(..) | Statement::Enter(_) | Statement::Leave => {}
            }
        }
    }

    fn define(&mut self, binding: &Binding) {
        self.receive(binding, Self::store);
    }

    /// Evaluates a binding, and loads the value of each of its variables for `accept`.
    fn receive(&mut self, binding: &Binding, accept: impl Fn(&mut Self, Var)) {
        let Binding { formals, value, .. } = binding;
        match (formals.as_single(), &value.kind) {
            (name, ExprKind::Lambda(parameters, body)) => self.lambda(name, parameters, body),
            _ => self.value(value),
        }
        if let Some(var) = formals.as_single() {
            return accept(self, var);
        }
        self.code.push();
        self.code.push_constant(data::count(formals.required.len()));
        self.code.call_global(if formals.rest.is_some() { "%spread-rest" } else { "%spread" }, 2);
        self.code.store_global(SCRATCH);
        for (index, var) in formals.vars().enumerate() {
            self.push_scratch();
            self.code.push_constant(data::count(index));
            self.code.call_global("%field", 2);
            accept(self, var);
        }
    }

    /// A procedure with no variable in the heap allocates nothing when it is called.
    fn let_in_place(&mut self, bindings: &[Binding], body: &Expr, is_tail: bool) {
        let mut pushed = 0;
        for binding in bindings {
            match binding.formals.as_single().filter(|var| is_tail && !self.shared.contains(var)) {
                Some(_) => {
                    self.receive(binding, |this, var| this.code.push_variable(var));
                    pushed += 1;
                }
                None => {
                    binding.formals.vars().for_each(|var| self.code.declare(var));
                    self.define(binding);
                }
            }
        }
        self.expr(body, is_tail);
        self.code.end_variables(pushed);
    }

    /// Writes `(let ((x e)) (note-place n) x)`, if it is that, with no variable: storing a place
    /// leaves the accumulator alone.
    fn notes_place_after(&mut self, expr: &Expr) -> bool {
        if let ExprKind::Let(_, bindings, body) = &expr.kind
            && let ([binding], ExprKind::Begin(steps)) = (&bindings[..], &body.kind)
            && let [note, Expr { kind: ExprKind::Var(result), .. }] = &steps[..]
            && binding.formals.as_single() == Some(*result)
            && let Some(number) = noted_place(note)
        {
            self.value(&binding.value);
            self.code.set_global(PLACE, data::count(number));
            return true;
        }
        false
    }

    fn let_as_calls(&mut self, bindings: &[Binding], group_size: usize, body: &Expr, tail: bool) {
        let groups = bindings.chunks(group_size);
        let depth = groups.len();
        for group in groups {
            group.iter().for_each(|binding| self.receive(binding, |this, _| this.code.push()));
            let vars: Vec<Var> = group.iter().flat_map(|binding| binding.formals.vars()).collect();
            self.code.push_count(vars.len());
            self.code.open(None, vars, false);
        }
        self.expr(body, tail || depth > 0);
        for level in (0..depth).rev() {
            self.code.close();
            self.code.call(tail || level > 0);
        }
    }

    fn recursive_scope(
        &mut self,
        scope: &Expr,
        body: &Expr,
        is_tail: bool,
        define_all: impl FnOnce(&mut Self),
    ) {
        if self.reentrant {
            self.code.push_count(0);
            self.code.open(None, Vec::new(), false);
        }
        scope.for_each_binder(|var| self.code.declare(var));
        define_all(self);
        self.expr(body, is_tail || self.reentrant);
        if self.reentrant {
            self.code.close();
            self.code.call(is_tail);
        }
    }
}

fn noted_place(expr: &Expr) -> Option<usize> {
    match expr.as_global_call().filter(|(name, _)| name.as_str() == "note-place")? {
        (_, [Expr { kind: ExprKind::Const(number), .. }]) => number.as_index(),
        _ => None,
    }
}
