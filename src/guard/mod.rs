//! Faults at run time. [`places`] and [`fault`] say where one was. This file makes the use of a
//! variable before its definition has run a fault that names it.
//!
//! Where [`analysis`] cannot rule that out, the variable gets a flag, which is set after its
//! definition and tested at each early use. The variable itself is left as it was.

mod analysis;
pub mod callers;
pub mod fault;
pub mod places;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::Symbol;
use crate::core::{Binding, Expr, ExprKind, LetKind, Needs, Program, Statement, Var, Vars};
use crate::sexp::Datum;
use crate::source::{Sources, Span};

pub fn insert(program: &mut Program, sources: &Sources) {
    let early = analysis::early_uses(&program.statements);
    if early.is_empty() {
        return;
    }
    let has_r6rs = Needs::of(&program.statements).contains(Needs::R6RS);
    let vars = &mut program.vars;
    let mut guards =
        Guards { early, uses_seen: 0, flags: FxHashMap::default(), vars, sources, has_r6rs };
    let exprs = program.statements.iter_mut().filter_map(Statement::expr_mut);
    exprs.for_each(|expr| guards.expr(expr));
    guards.maintain_flags(&mut program.statements);
}

struct Guards<'a> {
    early: FxHashSet<usize>,
    uses_seen: usize,
    flags: FxHashMap<Var, Var>,
    vars: &'a mut Vars,
    sources: &'a Sources,
    /// In R6RS, a program may catch such a fault.
    has_r6rs: bool,
}

impl Guards<'_> {
    fn expr(&mut self, expr: &mut Expr) {
        let number = self.uses_seen;
        self.uses_seen += usize::from(matches!(expr.kind, ExprKind::Var(_) | ExprKind::Set(..)));
        expr.for_each_child_mut(|child| self.expr(child));
        match &mut expr.kind {
            &mut ExprKind::Var(var) if self.early.contains(&number) => {
                self.guard(expr, var, "used");
            }
            &mut ExprKind::Set(var, _) if self.early.contains(&number) => {
                self.guard(expr, var, "assigned");
            }
            ExprKind::Body(statements, _) => self.maintain_flags(statements),
            ExprKind::Let(LetKind::Recursive, bindings, body) if self.any_flagged(bindings) => {
                let mut statements = bindings.drain(..).map(Statement::Define).collect();
                self.maintain_flags(&mut statements);
                expr.kind = ExprKind::Body(statements, Box::new(body.take()));
            }
            _ => {}
        }
    }

    fn any_flagged(&self, bindings: &[Binding]) -> bool {
        let mut vars = bindings.iter().flat_map(|binding| binding.formals.vars());
        vars.any(|var| self.flags.contains_key(&var))
    }

    fn guard(&mut self, usage: &mut Expr, var: Var, verb: &str) {
        let name = self.vars[var].name;
        let flag = *self.flags.entry(var).or_insert_with(|| {
            self.vars.fresh(Symbol::new(&format!("{name}-defined?")), Span::NONE)
        });
        let place =
            if usage.span.is_none() { "error".into() } else { self.sources.place(usage.span) };
        let message = format!("{place}: `{name}` is {verb} before its definition has run");
        let message = Expr::constant(Datum::string(&message), Span::NONE);
        let fault = Box::new(match self.has_r6rs {
            true => Expr::call_global(
                "r6rs:assertion-violation",
                vec![Expr::constant(Datum::Bool(false), Span::NONE), message],
                Span::NONE,
            ),
            false => Expr::call_global("fault", vec![message], Span::NONE),
        });
        let test = Box::new(Expr::var(flag, Span::NONE));
        *usage = Expr::new(ExprKind::If(test, Box::new(usage.take()), Some(fault)), Span::NONE);
    }

    /// Defines the flag of each of a scope's variables before all that mentions it, and sets it in its turn.
    fn maintain_flags(&mut self, statements: &mut Vec<Statement>) {
        let boolean = |value| Expr::constant(Datum::Bool(value), Span::NONE);
        let own =
            statements.iter().flat_map(Statement::defined).filter_map(|var| self.flags.get(&var));
        let mut undefined: FxHashSet<Var> = own.copied().collect();
        if undefined.is_empty() {
            return;
        }
        for statement in std::mem::take(statements) {
            let flags: Vec<Var> =
                statement.defined().filter_map(|var| self.flags.remove(&var)).collect();
            let mut due = Vec::new();
            statement.walk(&mut |expr| {
                due.extend(expr.mentioned_var().filter(|it| undefined.remove(it)))
            });
            due.extend(flags.iter().filter(|it| undefined.remove(it)));
            statements.extend(
                due.into_iter().map(|flag| {
                    Statement::Define(Binding::single(flag, boolean(false), Span::NONE))
                }),
            );
            statements.push(statement);
            for flag in flags {
                let raise = ExprKind::Set(flag, Box::new(boolean(true)));
                statements.push(Statement::Eval(Expr::new(raise, Span::NONE)));
            }
        }
    }
}
