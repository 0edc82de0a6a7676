//! What one pass over a program finds out, to decide how it is written.

use rustc_hash::FxHashSet;

use super::constants::is_portable;
use super::plan::is_loop;
use super::printing::is_word;
use crate::base::{Symbol, deeper};
use crate::core::primitives::{self, Effect, Store};
use crate::core::{Expr, ExprKind, HostValue, Program, Var};
use crate::link::standard;
use crate::sexp::{Datum, Number};

#[derive(Default)]
pub struct Summary {
    /// How many expressions there are.
    pub size: usize,
    pub globals: FxHashSet<Symbol>,
    /// Those of the globals.
    pub effects: Vec<Effect>,
    pub variable_names: FxHashSet<Symbol>,
    pub assigned: FxHashSet<Var>,
    /// Top-level variables that are mentioned before their definition starts.
    pub mentioned_early: FxHashSet<Var>,
    /// Whether anything is defined in terms of itself, or could be.
    pub may_loop: bool,
    /// Whether a `let` binds a variable to another, or only returns one.
    pub has_alias: bool,
    pub has_unportable_constant: bool,
    /// Whether `write` may put bars around one of its symbols.
    pub has_odd_symbol: bool,
    pub has_vector_constant: bool,
    pub has_inexact_constant: bool,
    pub has_non_ascii_text: bool,
    /// Whether it uses the `write` or `display` of the `Scheme` interface.
    pub has_hosts_printing: bool,
    pub has_r6rs: bool,
    /// Whether typed code catches exceptions, and whether Scheme code does.
    pub has_try: bool,
    pub has_handlers: bool,
}

/// The kinds of data that a program can change.
#[derive(Clone, Copy, Default)]
pub struct Mutations {
    pub pairs: bool,
    pub vectors: bool,
    pub strings: bool,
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
        summary.effects = summary.globals.iter().map(|&name| primitives::effect(name)).collect();
        summary.has_r6rs = summary.globals.iter().any(|&it| primitives::is_r6rs(it));
        summary.has_try = summary.uses_any(&["try-catching"]);
        summary.has_handlers = summary.uses_any(standard::HANDLERS);
        summary.has_hosts_printing = summary.uses_any(&["write", "display"]);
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
            ExprKind::Var(var) => mentioned[var.index()] = true,
            ExprKind::Set(var, _) => {
                mentioned[var.index()] = true;
                self.assigned.insert(*var);
            }
            ExprKind::Global(name) => _ = self.globals.insert(*name),
            ExprKind::Const(datum) => self.note_constant(datum),
            ExprKind::Case(case) => {
                let data = case.clauses.iter().flat_map(|(data, _)| data);
                data.for_each(|datum| self.note_constant(datum));
            }
            _ => expr.for_each_binder(|var| _ = self.variable_names.insert(program.vars[var].name)),
        }
    }

    fn note_constant(&mut self, datum: &Datum) {
        match datum {
            Datum::List(items) | Datum::Dotted(items) | Datum::Vector(items) => {
                self.has_vector_constant |= matches!(datum, Datum::Vector(_));
                return deeper(|| items.iter().for_each(|item| self.note_constant(item)));
            }
            Datum::Number(Number::Real(_)) => self.has_inexact_constant = true,
            Datum::Char(c) => self.has_non_ascii_text |= !c.is_ascii(),
            Datum::String(text) => self.has_non_ascii_text |= !text.is_ascii(),
            Datum::Symbol(name) => {
                self.has_non_ascii_text |= !name.as_str().is_ascii();
                self.has_odd_symbol |= !is_word(name.as_str());
            }
            _ => {}
        }
        self.has_unportable_constant |= !is_portable(datum);
    }

    pub fn uses_any(&self, globals: &[&str]) -> bool {
        globals.iter().any(|name| self.globals.contains(&Symbol::new(name)))
    }

    pub fn has_standard_procedures(&self) -> bool {
        self.globals
            .iter()
            .any(|name| primitives::is_standard(*name) || name.as_str() == "tie-circles")
    }

    /// After a rewrite. What the program can do has not changed, though its names may have.
    pub fn again(self, program: &Program) -> Self {
        Summary {
            effects: self.effects,
            has_hosts_printing: self.has_hosts_printing,
            has_r6rs: self.has_r6rs,
            has_handlers: self.has_handlers,
            ..Summary::of(program)
        }
    }

    pub fn has_host_values(&self) -> bool {
        self.globals.iter().any(|&name| HostValue::of(name).is_some())
    }

    pub fn captures_continuations(&self) -> bool {
        self.effects.contains(&Effect::Captures)
    }

    pub fn mutations(&self) -> Mutations {
        let changes = |store| self.effects.contains(&Effect::Mutates(store));
        Mutations {
            pairs: changes(Store::Pair),
            vectors: changes(Store::Vector),
            strings: changes(Store::String),
        }
    }
}
