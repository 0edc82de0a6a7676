//! Warns of calls that are sure to have the wrong number of arguments.

use crate::core::primitives;
use crate::core::procedures::{Arity, Procedures};
use crate::core::{ExprKind, Statement, Var, Vars};
use crate::diagnostic::codes;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::source::{Sources, Span};

pub fn warnings<'c>(
    code: impl Iterator<Item = &'c Vec<Statement>>,
    procedures: &mut Procedures,
    vars: &Vars,
    sources: &Sources,
) -> Vec<Diagnostic> {
    // A call of a variable can be judged only once all its definitions and assignments are known.
    let mut calls = Vec::new();
    procedures.add(code.flatten(), |call| {
        let ExprKind::Call(operator, operands) = &call.kind else { return };
        let callee = match operator.kind {
            ExprKind::Var(var) => Callee::Variable(var),
            ExprKind::Global(name) => match primitives::find(name) {
                Some(it) if !it.arity.contains(&operands.len()) => {
                    Callee::BuiltIn(it.name(), &it.arity)
                }
                _ => return,
            },
            ExprKind::Host(ref value) => match value.as_chez_procedure() {
                Some(it) => Callee::BuiltIn(it.name, &it.arity),
                None => return,
            },
            _ => return,
        };
        calls.extend((!call.span.is_none()).then_some((callee, operands.len(), call.span)));
    });
    let warning = |(callee, count, span): (Callee, usize, Span)| {
        let arities = match callee {
            Callee::Variable(var) => &procedures.get(var)?.arities[..],
            Callee::BuiltIn(_, arity) => std::slice::from_ref(arity),
        };
        if arities.iter().any(|it| it.contains(&count)) {
            return None;
        }
        let (name, definition) = match callee {
            Callee::Variable(var) => (vars[var].name.as_str(), vars[var].span),
            Callee::BuiltIn(name, _) => (name, Span::NONE),
        };
        let definition = if sources.is_built_in(definition) { Span::NONE } else { definition };
        let message = format!("`{name}` takes {}, but is given {count}", describe(arities));
        Some(
            Diagnostic::warning(codes::WRONG_COUNT, message)
                .at(span, "this call will fail if it runs")
                .also(definition, format!("`{name}` is defined here")),
        )
    };
    calls.into_iter().filter_map(warning).take(Diagnostics::MAX_ERRORS).collect()
}

#[derive(Clone, Copy)]
enum Callee {
    Variable(Var),
    BuiltIn(&'static str, &'static Arity),
}

fn describe(arities: &[Arity]) -> String {
    let counts = arities.iter().map(|arity| match (*arity.start(), *arity.end()) {
        (least, usize::MAX) => format!("at least {least}"),
        (least, most) if least == most => least.to_string(),
        (least, most) => format!("{least} to {most}"),
    });
    let counts = Vec::from_iter(counts).join(" or ");
    let is_singular = matches!(counts.as_str(), "1" | "at least 1");
    format!(
        "{} argument{}",
        if counts.is_empty() { "no number of" } else { &counts },
        if is_singular { "" } else { "s" }
    )
}
