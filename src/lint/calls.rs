//! Finds the calls of what is plainly no procedure.

use rustc_hash::FxHashMap;

use crate::core::primitives::{self, Returns};
use crate::core::{Binding, Expr, ExprKind, Statement};
use crate::diagnostic::{Diagnostic, codes};
use crate::session::Session;
use crate::source::Span;

/// The calls of a constant, of a variable that always holds one, or of a number or the like that a
/// standard procedure returns.
pub fn note_calls<'c>(session: &mut Session, code: impl Iterator<Item = &'c Statement>) {
    let is_no_procedure = |value: &Expr| {
        let primitive = value.as_global_call().and_then(|it| primitives::find(it.0));
        matches!(value.kind, ExprKind::Const(_))
            || primitive.is_some_and(|it| it.result != Returns::Any)
    };
    let (mut holds_data, mut calls) = (FxHashMap::default(), Vec::new());
    let mut note = |var, is_data: bool| *holds_data.entry(var).or_insert(true) &= is_data;
    for statement in code {
        let mut bindings = Vec::from_iter(statement.as_binding());
        statement.walk(&mut |expr| match &expr.kind {
            ExprKind::Set(var, _) => note(*var, false),
            ExprKind::Let(_, own, _) => bindings.extend(own),
            ExprKind::Body(own, _) => bindings.extend(own.iter().filter_map(Statement::as_binding)),
            ExprKind::Call(operator, _) => calls.push((expr.span, operator)),
            _ => {}
        });
        for Binding { formals, value, .. } in bindings {
            formals
                .vars()
                .for_each(|var| note(var, formals.as_single().is_some() && is_no_procedure(value)));
        }
    }
    for (call, operator) in calls {
        let definition = match operator.kind {
            ExprKind::Var(var) if holds_data.get(&var) == Some(&true) => session.vars[var].span,
            _ if is_no_procedure(operator) => Span::NONE,
            _ => continue,
        };
        let is_first = call.contains(operator.span)
            && matches!(
                session.sources.text(Span { end: operator.span.start, ..call }).trim(),
                "(" | "["
            );
        // The outermost program may define a standard name again, after it has called the procedure.
        if is_first && (definition.is_none() || definition.start < call.start) {
            let warning = Diagnostic::warning(codes::NOT_A_PROCEDURE, "this is called, but it is not a procedure")
                .at(operator.span, "the call will fail if it runs")
                .also(definition, "it is defined here")
                .help("brackets always make a call: leave them out, or write `list` or `begin` after the first");
            session.suspects().into_iter().for_each(|it| it.findings.push(warning.clone()));
        }
    }
}
