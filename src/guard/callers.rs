//! The calls that must have led to a line, as far as the program's text tells.
//!
//! A host inlines a procedure that has just one call, and so loses it from its stack. That is
//! exactly when its caller is known here, at no cost to the running program.

use rustc_hash::FxHashMap;

use crate::base::deeper;
use crate::core::{Binding, Expr, ExprKind, Program, Statement, Var};
use crate::source::Span;

/// A call, and the named procedure whose body it is in.
type Call = (Span, Option<Var>);

#[derive(Default)]
pub struct Callers {
    calls: Vec<Call>,
    /// Nothing for a procedure that has several calls from outside it, or is used as a value.
    only_call: FxHashMap<Var, Option<Call>>,
}

impl Callers {
    pub fn of(program: &Program) -> Self {
        let mut callers = Callers::default();
        callers.statements(&program.statements, None);
        callers
    }

    /// Each procedure and its call, from the one that holds the line outwards.
    pub fn leading_to(&self, line: Span) -> impl Iterator<Item = (Var, Span)> {
        let mut holders =
            self.calls.iter().filter(|it| line.contains(it.0.before())).map(|it| it.1);
        let mut holder = holders.next().filter(|&first| holders.all(|it| it == first)).flatten();
        std::iter::from_fn(move || {
            let procedure = holder?;
            let (call, outer) = (*self.only_call.get(&procedure)?)?;
            holder = outer;
            Some((procedure, call))
        })
    }

    fn statements(&mut self, statements: &[Statement], holder: Option<Var>) {
        for statement in statements {
            match statement {
                Statement::Define(binding) => self.binding(binding, holder),
                Statement::Eval(expr) => self.expr(expr, holder),
                Statement::Heading(..) | Statement::Enter(_) | Statement::Leave => {}
            }
        }
    }

    fn binding(&mut self, binding: &Binding, holder: Option<Var>) {
        match &binding.value.kind {
            ExprKind::Lambda(_, body) => self.expr(body, binding.formals.as_single()),
            _ => self.expr(&binding.value, holder),
        }
    }

    fn expr(&mut self, expr: &Expr, holder: Option<Var>) {
        deeper(|| match &expr.kind {
            ExprKind::Var(var) => _ = self.only_call.insert(*var, None),
            ExprKind::Lambda(_, body) => self.expr(body, None),
            ExprKind::Let(_, bindings, body) => {
                bindings.iter().for_each(|it| self.binding(it, holder));
                self.expr(body, holder);
            }
            ExprKind::Body(statements, result) => {
                self.statements(statements, holder);
                self.expr(result, holder);
            }
            ExprKind::Call(operator, operands) => {
                let call = (expr.span, holder);
                self.calls.push(call);
                match operator.kind {
                    ExprKind::Var(var) if Some(var) == holder => {}
                    ExprKind::Var(var) => {
                        _ = self
                            .only_call
                            .entry(var)
                            .and_modify(|it| *it = None)
                            .or_insert(Some(call))
                    }
                    _ => self.expr(operator, holder),
                }
                operands.iter().for_each(|it| self.expr(it, holder));
            }
            _ => expr.for_each_child(|child| self.expr(child, holder)),
        })
    }
}
