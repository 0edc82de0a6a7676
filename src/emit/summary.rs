//! What one pass over a program finds out, to decide how it is written.

use rustc_hash::FxHashSet;

use super::constants::{has_portable_data, is_portable};
use super::plan::is_loop;
use crate::base::Symbol;
use crate::core::{Expr, ExprKind, Needs, Program, Var};

#[derive(Default)]
pub struct Summary {
    /// How many expressions there are.
    pub size: usize,
    pub globals: FxHashSet<Symbol>,
    pub needs: Needs,
    pub variable_names: FxHashSet<Symbol>,
    pub assigned: FxHashSet<Var>,
    /// Top-level variables that are mentioned before their definition starts.
    pub mentioned_early: FxHashSet<Var>,
    /// Whether anything is defined in terms of itself, or could be.
    pub may_loop: bool,
    /// Whether a `let` binds a variable to another, or only returns one.
    pub has_alias: bool,
    pub has_unportable_constant: bool,
    /// Whether it has any form that `desugar` could remove.
    pub has_sugar: bool,
}

impl Summary {
    pub fn of(program: &Program) -> Self {
        let mut summary = Summary::default();
        let mut mentioned = vec![false; program.vars.count()];
        for statement in &program.statements {
            for var in statement.defined() {
                summary.variable_names.insert(program.vars[var].name);
                if mentioned[var.index()] {
                    summary.mentioned_early.insert(var);
                }
            }
            if let Some(expr) = statement.expr() {
                expr.walk(&mut |expr| summary.note(expr, program, &mut mentioned));
            }
            summary.may_loop |= statement.defined().any(|var| mentioned[var.index()]);
        }
        summary.needs.extend(summary.globals.iter().map(|&name| Needs::of_global(name)));
        summary
    }

    fn note(&mut self, expr: &Expr, program: &Program, mentioned: &mut [bool]) {
        self.size += 1;
        self.may_loop |= is_loop(expr);
        if let ExprKind::Let(_, bindings, body) = &expr.kind {
            let mut parts = bindings.iter().map(|it| &it.value).chain([&**body]);
            self.has_alias |= parts.any(|it| matches!(it.kind, ExprKind::Var(_)));
        }
        match &expr.kind {
            ExprKind::Var(var) => {
                mentioned[var.index()] = true;
                return;
            }
            ExprKind::Global(name) => {
                self.globals.insert(*name);
                return;
            }
            ExprKind::Set(var, _) => {
                mentioned[var.index()] = true;
                self.assigned.insert(*var);
            }
            ExprKind::Const(datum) => self.has_unportable_constant |= !is_portable(datum),
            ExprKind::Case(case) => self.has_unportable_constant |= !has_portable_data(case),
            ExprKind::Do(_)
            | ExprKind::Guard(_)
            | ExprKind::Parameterize(_)
            | ExprKind::Quasiquote(_)
            | ExprKind::Record(_) => self.has_sugar = true,
            _ => {}
        }
        self.needs |= Needs::of_form(expr);
        expr.for_each_binder(|var| _ = self.variable_names.insert(program.vars[var].name));
    }

    /// After a rewrite. What the program needs has not changed, though its names may have.
    pub fn again(self, program: &Program) -> Self {
        Summary { needs: self.needs, ..Summary::of(program) }
    }
}
