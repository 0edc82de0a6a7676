//! Finds the calls whose operands give the same in any order.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::core::primitives::{self, Effect};
use crate::core::{Binding, Expr, ExprKind, Statement, Var, records};

pub struct Effects {
    assigned: FxHashSet<Var>,
    /// The procedures that change nothing, and call only others of their kind.
    quiet: FxHashSet<Var>,
}

/// Which procedures are known, and what would make each of them other than quiet.
#[derive(Default)]
struct Calls {
    procedures: FxHashSet<Var>,
    callers: FxHashMap<Var, Vec<Var>>,
    loud: Vec<Var>,
}

enum Conduct {
    Quiet,
    AsDoes(Var),
    Loud,
}

/// What the form does itself, apart from its parts.
fn conduct(expr: &Expr) -> Conduct {
    match &expr.kind {
        ExprKind::Set(..) => Conduct::Loud,
        ExprKind::Call(operator, _) => match operator.kind {
            ExprKind::Var(var) => Conduct::AsDoes(var),
            ExprKind::Global(name)
                if matches!(
                    primitives::effect(name),
                    Effect::Total | Effect::Pure | Effect::Reads
                ) =>
            {
                Conduct::Quiet
            }
            _ => Conduct::Loud,
        },
        _ => Conduct::Quiet,
    }
}

impl Calls {
    fn statements(&mut self, statements: &[Statement], inside: Option<Var>) {
        for statement in statements {
            match statement {
                Statement::Define(binding) => self.binding(binding, inside),
                _ => statement.expr().into_iter().for_each(|expr| self.expr(expr, inside)),
            }
        }
    }

    fn binding(&mut self, binding: &Binding, inside: Option<Var>) {
        let is_procedure = matches!(binding.value.kind, ExprKind::Lambda(..))
            || records::as_procedure(&binding.value)
                .is_some_and(|(_, it)| !matches!(it, records::Procedure::Modifier(_)));
        let procedure = binding.formals.as_single().filter(|_| is_procedure);
        self.procedures.extend(procedure);
        self.expr(&binding.value, procedure.or(inside));
    }

    fn expr(&mut self, expr: &Expr, inside: Option<Var>) {
        match conduct(expr) {
            Conduct::Quiet => {}
            Conduct::AsDoes(callee) => self.callers.entry(callee).or_default().extend(inside),
            Conduct::Loud => self.loud.extend(inside),
        }
        crate::base::deeper(|| match &expr.kind {
            ExprKind::Body(statements, result) => {
                self.statements(statements, inside);
                self.expr(result, inside);
            }
            ExprKind::Let(_, bindings, body) => {
                bindings.iter().for_each(|binding| self.binding(binding, inside));
                self.expr(body, inside);
            }
            ExprKind::Loop(name, bindings, body) => {
                bindings.iter().for_each(|binding| self.expr(&binding.value, inside));
                self.procedures.insert(*name);
                self.callers.entry(*name).or_default().extend(inside);
                self.expr(body, Some(*name));
            }
            _ => expr.for_each_child(|child| self.expr(child, inside)),
        });
    }
}

impl Effects {
    pub fn of(statements: &[Statement]) -> Self {
        let (assigned, mut calls) = (Statement::assigned_in(statements), Calls::default());
        calls.statements(statements, None);
        let Calls { procedures: mut quiet, mut callers, mut loud } = calls;
        quiet.retain(|var| !assigned.contains(var));
        loud.extend(callers.keys().filter(|callee| !quiet.contains(callee)));
        while let Some(var) = loud.pop() {
            quiet.remove(&var);
            loud.extend(callers.remove(&var).unwrap_or_default());
        }
        Effects { assigned, quiet }
    }

    /// Whether evaluating it changes nothing, given that of its parts.
    pub fn is_quiet(&self, expr: &Expr, parts_are_quiet: bool) -> bool {
        match conduct(expr) {
            Conduct::Quiet => parts_are_quiet || matches!(expr.kind, ExprKind::Lambda(..)),
            Conduct::AsDoes(callee) => parts_are_quiet && self.quiet.contains(&callee),
            Conduct::Loud => false,
        }
    }

    /// Whether it has the same value whenever it is evaluated.
    pub fn is_steady(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Var(var) => !self.assigned.contains(var),
            kind => matches!(kind, ExprKind::Const(_)),
        }
    }
}
