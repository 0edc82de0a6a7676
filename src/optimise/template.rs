//! Procedures that may be copied to their calls.

use super::shape::{self, SMALL};
use crate::core::primitives::{self, Effect, Returns};
use crate::core::{Expr, ExprKind, Var};

pub struct Template {
    pub lambda: Expr,
    pub size: usize,
    pub free: Vec<Var>,
    /// Whether it looks like a module procedure: one that is called to make other procedures.
    pub makes_modules: bool,
}

impl Template {
    /// A large procedure is a template only if `may_be_large`, and it makes modules.
    /// `is_module_procedure` tells of the variables that it mentions. Only where a program
    /// `has_scheme` can a literal be told from its copy.
    pub fn of(
        lambda: &Expr,
        may_be_large: bool,
        has_scheme: bool,
        is_module_procedure: impl Fn(Var) -> bool,
    ) -> Option<Template> {
        let ExprKind::Lambda(formals, body) = &lambda.kind else { return None };
        let size = shape::size(lambda, if may_be_large { usize::MAX } else { SMALL });
        if formals.rest.is_some() || (size > SMALL && !may_be_large) {
            return None;
        }
        let makes_modules = makes_modules(body, is_module_procedure);
        let may_copy = || !has_scheme || has_no_shared_literal(lambda);
        ((size <= SMALL || makes_modules) && may_copy()).then(|| Template {
            lambda: lambda.clone(),
            size,
            free: shape::free_vars(lambda),
            makes_modules,
        })
    }
}

fn makes_modules(body: &Expr, is_module_procedure: impl Fn(Var) -> bool) -> bool {
    let result = shape::tail(body);
    match &result.kind {
        ExprKind::Lambda(..) => true,
        ExprKind::Var(_) => {
            let mut makes_procedure = false;
            body.walk(&mut |expr| match &expr.kind {
                ExprKind::Lambda(..) => makes_procedure = true,
                ExprKind::Var(var) => makes_procedure |= is_module_procedure(*var),
                _ => {}
            });
            makes_procedure
        }
        ExprKind::Call(operator, operands) => match operator.kind {
            ExprKind::Global(name) => name.as_str() == "values",
            // Members are passed as variables, so this may apply a parameter to a module.
            ExprKind::Var(var) => is_module_procedure(var) || operands.iter().all(shape::is_atom),
            _ => true,
        },
        _ => false,
    }
}

/// Whether a copy of the code can be told from it by no `eq?` or change of a literal.
pub fn has_no_shared_literal(expr: &Expr) -> bool {
    let called = expr.as_global_call().and_then(|(name, _)| primitives::find(name));
    let only_reads_operands = called.is_some_and(|primitive| match primitive.effect {
        // `eq?` is total, and tells copies apart.
        Effect::Total | Effect::Mutates(_) | Effect::Calls | Effect::Captures => false,
        Effect::Pure | Effect::Reads => primitive.result != Returns::Any,
        Effect::Acts => true,
    });
    let mut is_safe = !matches!(expr.kind, ExprKind::Const(_)) || shape::is_immediate(expr);
    expr.for_each_child(|child| {
        let is_only_read = only_reads_operands && matches!(child.kind, ExprKind::Const(_));
        is_safe = is_safe && (is_only_read || has_no_shared_literal(child));
    });
    is_safe
}
