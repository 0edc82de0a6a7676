//! Questions about the form of an expression, which the rewrites share.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::deeper;
use crate::core::{Binding, Expr, ExprKind, Formals, Var, Vars};
use crate::sexp::{Datum, Number};

/// The most nodes that a procedure may have and still be copied to every call of it.
pub const SMALL: usize = 16;

/// The number of its nodes, or any larger number than `limit` if it has more.
pub fn size(expr: &Expr, limit: usize) -> usize {
    let mut total = if let ExprKind::Const(datum) = &expr.kind { weight(datum, limit) } else { 1 };
    expr.for_each_child(|child| {
        if total <= limit {
            total += size(child, limit - total);
        }
    });
    total
}

/// A long literal counts as many nodes, or its copies could fill the output.
fn weight(datum: &Datum, limit: usize) -> usize {
    const BYTES_PER_NODE: usize = 32;
    match datum {
        Datum::String(text) => 1 + text.len() / BYTES_PER_NODE,
        Datum::Bytes(bytes) => 1 + bytes.len() / BYTES_PER_NODE,
        Datum::List(items) | Datum::Dotted(items) | Datum::Vector(items) => {
            let add = |total: usize, item| Some(total + weight(item, limit.checked_sub(total)?));
            deeper(|| items.iter().try_fold(1, add)).unwrap_or(limit.saturating_add(1))
        }
        Datum::Bool(_) | Datum::Number(_) | Datum::Char(_) | Datum::Symbol(_) => 1,
    }
}

/// Whether it is a constant that cannot be told from a copy of itself.
pub fn is_immediate(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Unspecified => true,
        ExprKind::Const(Datum::List(items)) => items.is_empty(),
        ExprKind::Const(Datum::Number(Number::Small(_) | Number::Real(_))) => true,
        ExprKind::Const(Datum::Bool(_) | Datum::Char(_) | Datum::Symbol(_)) => true,
        _ => false,
    }
}

pub fn is_atom(expr: &Expr) -> bool {
    matches!(
        expr.kind,
        ExprKind::Const(_)
            | ExprKind::Unspecified
            | ExprKind::Var(_)
            | ExprKind::Global(_)
            | ExprKind::Host(_)
    )
}

/// The name and the operands, if it is a call of a global.
pub fn global_call(expr: &Expr) -> Option<(&'static str, &[Expr])> {
    expr.as_global_call().map(|(name, operands)| (name.as_str(), operands))
}

/// What gives an expression its value, inside any `let`s and bodies.
pub fn tail(mut expr: &Expr) -> &Expr {
    while let ExprKind::Let(_, _, body) | ExprKind::Body(_, body) = &expr.kind {
        expr = body;
    }
    expr
}

pub fn tail_mut(mut expr: &mut Expr) -> &mut Expr {
    while matches!(expr.kind, ExprKind::Let(..) | ExprKind::Body(..)) {
        let (ExprKind::Let(_, _, body) | ExprKind::Body(_, body)) = &mut expr.kind else {
            unreachable!("the form was just tested")
        };
        expr = body;
    }
    expr
}

/// The expression that gives each variable of a binding its value, if that is plain to see.
pub fn members(binding: &Binding) -> Option<&[Expr]> {
    let result = tail(&binding.value);
    let members = match global_call(result) {
        Some(("values", operands)) => operands,
        _ if binding.formals.as_single().is_some() => std::slice::from_ref(result),
        _ => return None,
    };
    takes_exactly(&binding.formals, members.len()).then_some(members)
}

pub fn is_lambda_of(expr: &Expr, count: usize) -> bool {
    matches!(&expr.kind, ExprKind::Lambda(formals, _) if takes_exactly(formals, count))
}

fn takes_exactly(formals: &Formals, count: usize) -> bool {
    formals.rest.is_none() && formals.required.len() == count
}

/// The variables that it uses and does not bind, with repeats.
pub fn free_vars(expr: &Expr) -> Vec<Var> {
    let (mut bound, mut free) = (FxHashSet::default(), Vec::new());
    expr.walk(&mut |expr| {
        expr.for_each_binder(|var| _ = bound.insert(var));
        if let ExprKind::Var(var) | ExprKind::Set(var, _) = expr.kind
            && !bound.contains(&var)
        {
            free.push(var);
        }
    });
    free
}

/// A copy that binds new variables. `renaming` applies to its free ones, and learns the new ones.
pub fn copy(expr: &Expr, renaming: &mut FxHashMap<Var, Var>, vars: &mut Vars) -> Expr {
    expr.walk(&mut |expr| {
        expr.for_each_binder(|var| {
            _ = renaming.insert(var, vars.fresh(vars[var].name, vars[var].span))
        });
    });
    let mut copy = expr.clone();
    copy.map_vars(&mut |var| renaming.get(&var).copied().unwrap_or(var));
    copy
}

/// Pairs the parameters of a procedure with the operands of a call of it.
pub fn bind_operands(formals: &Formals, operands: Vec<Expr>) -> Vec<Binding> {
    let bind = |(var, operand): (Var, Expr)| {
        let span = operand.span;
        Binding::single(var, operand, span)
    };
    formals.vars().zip(operands).map(bind).collect()
}
