//! Racket refuses to run a top-level definition twice, as a continuation can make it do.

use crate::core::{Binding, Expr, ExprKind, LetKind, Program, Statement};
use crate::sexp::Datum;
use crate::source::Span;

/// Makes each definition that may be returned to again an assignment.
pub fn allow(program: &mut Program) {
    let mut may_capture = false;
    for statement in std::mem::take(&mut program.statements) {
        may_capture |= statement.captures_continuations();
        match statement {
            Statement::Define(mut binding) if may_capture && binding.value.may_call() => {
                let (span, mut comment) = (binding.span, binding.comment.take());
                for var in binding.formals.vars() {
                    let unset =
                        Binding::single(var, Expr::constant(Datum::Bool(false), Span::NONE), span);
                    program
                        .statements
                        .push(Statement::Define(Binding { comment: comment.take(), ..unset }));
                }
                let assign = |var, value: Expr| Expr::new(ExprKind::Set(var, value.into()), span);
                let assignment = match binding.formals.as_single() {
                    Some(var) => assign(var, binding.value),
                    None => {
                        let mut steps = vec![Expr::new(ExprKind::Unspecified, Span::NONE)];
                        binding.formals.map_vars(&mut |var| {
                            let received = program.vars.fresh("value".into(), Span::NONE);
                            steps.push(assign(var, Expr::var(received, Span::NONE)));
                            received
                        });
                        let steps = Expr::new(ExprKind::Begin(steps), span);
                        Expr::new(
                            ExprKind::Let(LetKind::Parallel, vec![binding], steps.into()),
                            span,
                        )
                    }
                };
                program.statements.push(Statement::Eval(assignment));
            }
            other => program.statements.push(other),
        }
    }
}
