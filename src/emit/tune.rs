//! For `-O`, puts the likely case of a generic operation in line, where the host would make a call.
//!
//! Each form of `runtime/tuning` tests its operands and falls back on the operation itself, so a
//! wrong guess here costs only time.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::Symbol;
use crate::core::System;
use crate::core::effects::{CallGraph, Effect};
use crate::core::{Expr, ExprKind, Program, Statement, Var};
use crate::runtime;
use crate::sexp::{Datum, Number};

/// The forms with this prefix are for decimals, and the others for small integers and symbols.
const FOR_DECIMALS: &str = "float:";

pub fn open_code(program: &mut Program, system: System) {
    let assigned = Statement::assigned_in(&program.statements);
    let mut tuner = Tuner {
        system,
        forms: FxHashMap::default(),
        calls: CallGraph::of(&Vec::from_iter(&program.statements), true, &assigned),
        assigned,
        has_decimals: false,
        counters: FxHashSet::default(),
    };
    for (name, count) in runtime::inline_forms(tuner.system) {
        let operation = name.split_once(':').map_or(name, |(_, operation)| operation);
        tuner.forms.insert((Symbol::new(operation), count), Symbol::new(name));
    }
    program.statements.iter().for_each(|it| it.walk(&mut |expr| tuner.note(expr)));
    program.statements.iter_mut().filter_map(Statement::expr_mut).for_each(|it| _ = tuner.expr(it));
}

struct Tuner {
    system: System,
    /// By the operation and its number of operands.
    forms: FxHashMap<(Symbol, usize), Symbol>,
    calls: CallGraph,
    assigned: FxHashSet<Var>,
    has_decimals: bool,
    /// The variables that are used as integers are.
    counters: FxHashSet<Var>,
}

fn is_integer(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Const(Datum::Number(Number::Small(_))))
}

impl Tuner {
    fn note(&mut self, expr: &Expr) {
        self.has_decimals |= matches!(expr.kind, ExprKind::Const(Datum::Number(Number::Real(_))));
        let Some((name, operands)) = expr.as_global_call() else { return };
        let counters = match name.as_str() {
            "+" | "-" | "=" if operands.iter().any(is_integer) => operands,
            "quotient" | "remainder" | "modulo" => operands,
            "vector-ref" | "vector-set!" | "string-ref" | "string-set!" => {
                operands.get(1..2).unwrap_or_default()
            }
            _ => &[],
        };
        self.counters.extend(counters.iter().filter_map(Expr::mentioned_var));
    }

    fn may_be_decimal(&self, expr: &Expr) -> bool {
        let is_counter = expr.mentioned_var().is_some_and(|var| self.counters.contains(&var));
        self.has_decimals && !is_integer(expr) && !is_counter
    }

    fn form_for(&self, operation: Symbol, operands: &[Expr], count: usize) -> Option<Symbol> {
        let primitive = crate::core::primitives::find(operation)?;
        let form = *self.forms.get(&(primitive.spelt(self.system, Some(count)), count))?;
        let suits = !form.as_str().starts_with(FOR_DECIMALS)
            || operands.iter().all(|it| self.may_be_decimal(it));
        suits.then_some(form)
    }

    /// Whether it has the same value whenever it is evaluated.
    fn is_steady(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Var(var) => !self.assigned.contains(var),
            kind => matches!(kind, ExprKind::Const(_)),
        }
    }

    /// Says whether evaluating it changes nothing.
    fn expr(&self, expr: &mut Expr) -> bool {
        let mut parts_are_quiet = true;
        expr.for_each_child_mut(|child| parts_are_quiet &= self.expr(child));
        let is_quiet = match &expr.kind {
            ExprKind::Lambda(..) => true,
            ExprKind::Set(..) => false,
            ExprKind::Call(operator, _) => {
                parts_are_quiet && self.calls.effect_of_calling(operator) != Effect::Acts
            }
            _ => parts_are_quiet,
        };
        let Some((operation, operands)) = expr.as_global_call() else { return is_quiet };
        let is_chain = operands.len() > 2 && matches!(operation.as_str(), "+" | "-" | "*" | "/");
        // A host may evaluate the operands of a form in another order than those of a call.
        let is_free =
            parts_are_quiet || operands.iter().filter(|it| !self.is_steady(it)).count() <= 1;
        let form = self.form_for(operation, operands, if is_chain { 2 } else { operands.len() });
        if let Some(form) = form.filter(|_| is_free)
            && let ExprKind::Call(operator, operands) = &mut expr.kind
        {
            operator.kind = ExprKind::Global(form);
            if is_chain {
                let (operator, span) = (operator.take(), expr.span);
                let combine = |left, right| Expr::call(operator.clone(), vec![left, right], span);
                *expr = std::mem::take(operands)
                    .into_iter()
                    .reduce(combine)
                    .expect("a chain has operands");
            }
        }
        is_quiet
    }
}
