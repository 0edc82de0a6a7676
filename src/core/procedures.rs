//! Which variables hold one known procedure for good, and how many arguments it takes.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::{Binding, Expr, ExprKind, Formals, Statement, Var, primitives};

pub type Arity = RangeInclusive<usize>;

#[derive(Default)]
pub struct Procedures(FxHashMap<Var, Option<Known>>);

pub struct Known {
    /// One for each clause.
    pub arities: Vec<Arity>,
    /// Whether its body is in the program, as that of a record's accessor is not.
    pub is_written: bool,
}

impl Procedures {
    pub fn of<'c>(code: impl IntoIterator<Item = &'c Statement>) -> Self {
        let mut procedures = Procedures::default();
        procedures.add(code, |_| {});
        procedures
    }

    /// Shows each expression to `visit` on the way, which saves a large program a second walk.
    pub fn add<'c>(
        &mut self,
        code: impl IntoIterator<Item = &'c Statement>,
        mut visit: impl FnMut(&'c Expr),
    ) {
        for statement in code {
            self.statement(statement);
            statement.walk(&mut |expr| {
                self.expr(expr);
                visit(expr);
            });
        }
    }

    fn expr(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Set(var, _) => _ = self.0.insert(*var, None),
            ExprKind::Let(_, bindings, _) => bindings.iter().for_each(|it| self.binding(it)),
            ExprKind::Body(statements, _) => statements.iter().for_each(|it| self.statement(it)),
            ExprKind::Loop(name, bindings, _) => {
                let arities = vec![bindings.len()..=bindings.len()];
                self.0.insert(*name, Some(Known { arities, is_written: true }));
            }
            _ => {}
        }
    }

    fn statement(&mut self, statement: &Statement) {
        if let Statement::Define(binding) = statement {
            self.binding(binding);
        }
    }

    fn binding(&mut self, binding: &Binding) {
        if let Some(record) = binding.as_record() {
            for (part, var) in record.parts().zip(binding.formals.vars()) {
                if let Some(count) = record.arity(part) {
                    self.define(var, Known { arities: vec![count..=count], is_written: false });
                }
            }
        } else if let Some((var, known)) = binding.formals.as_single().zip(known(&binding.value)) {
            self.define(var, known);
        }
    }

    fn define(&mut self, var: Var, known: Known) {
        self.0.entry(var).and_modify(|again| *again = None).or_insert(Some(known));
    }

    pub fn get(&self, var: Var) -> Option<&Known> {
        self.0.get(&var)?.as_ref()
    }

    /// What an operator takes, if that is known.
    pub fn arities(&self, operator: &Expr) -> Option<&[Arity]> {
        match operator.kind {
            ExprKind::Var(var) => self.get(var).map(|it| &it.arities[..]),
            ExprKind::Global(name) => {
                primitives::find(name).map(|it| std::slice::from_ref(&it.arity))
            }
            _ => None,
        }
    }
}

fn known(value: &Expr) -> Option<Known> {
    let arity = |it: &Formals| {
        it.required.len()..=if it.rest.is_some() { usize::MAX } else { it.required.len() }
    };
    let clause = |expr: &Expr| {
        if let ExprKind::Lambda(formals, _) = &expr.kind { Some(arity(formals)) } else { None }
    };
    let arities = match value.as_global_call().map(|(name, operands)| (name.as_str(), operands)) {
        Some(("case-lambda", clauses)) => clauses.iter().map(clause).collect::<Option<_>>()?,
        _ => vec![clause(value)?],
    };
    Some(Known { arities, is_written: true })
}
