//! Warns of calls that are sure to have the wrong number of arguments.

use super::codes;
use crate::core::procedures::{Arity, Procedures};
use crate::core::{Expr, ExprKind, Statement, Vars, primitives};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::source::{Sources, Span};

pub fn warnings<'c>(
    code: impl Iterator<Item = &'c Vec<Statement>>,
    procedures: &mut Procedures,
    vars: &Vars,
    sources: &Sources,
) -> Vec<Diagnostic> {
    let code = Vec::from_iter(code.flatten());
    procedures.add(code.iter().copied());
    let mut warnings = Vec::new();
    let mut check = |call: &Expr| {
        if let ExprKind::Call(operator, operands) = &call.kind
            && let Some(arities) = procedures.arities(operator)
            && !arities.iter().any(|it| it.contains(&operands.len()))
            && !call.span.is_none()
            && warnings.len() < Diagnostics::MAX_ERRORS
        {
            let (name, definition) = match operator.kind {
                ExprKind::Var(var) => (vars[var].name.as_str(), vars[var].span),
                ExprKind::Global(name) => {
                    (primitives::find(name).map_or("", |it| it.name()), Span::NONE)
                }
                _ => return,
            };
            let definition = if sources.is_built_in(definition) { Span::NONE } else { definition };
            let message =
                format!("`{name}` takes {}, but is given {}", describe(arities), operands.len());
            warnings.push(
                Diagnostic::warning(codes::WRONG_COUNT, message)
                    .at(call.span, "this call will fail if it runs")
                    .also(definition, format!("`{name}` is defined here")),
            );
        }
    };
    code.iter().for_each(|statement| statement.walk(&mut check));
    warnings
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
