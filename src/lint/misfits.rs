//! Finds what plainly cannot fit a typed interface: a literal, a `lambda`, or a number of arguments.

use rustc_hash::FxHashMap;

use crate::base::deeper;
use crate::core::Var;
use crate::core::boundary::Boundary;
use crate::core::boundary::{BoundaryModule, Shape, ShapeId};
use crate::core::{Expr, ExprKind, Statement};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes;
use crate::sexp::{Datum, Number};
use crate::source::Span;

/// A place, what the type asks for there, and what stands there.
struct Misfit(Span, String, String);

pub fn misfits<'c>(
    boundary: &Boundary,
    checked_vars: &[Var],
    code: impl Iterator<Item = &'c Statement>,
) -> Vec<Diagnostic> {
    let (modules, shapes) = (&boundary.modules, &boundary.shapes[..]);
    let imported: FxHashMap<_, _> = checked_vars.iter().copied().zip(modules).collect();
    let exported: FxHashMap<_, _> = modules.iter().map(|it| (it.members[0].var, it)).collect();
    let mut errors = Vec::new();
    for statement in code.take_while(|_| !modules.is_empty()) {
        if let Statement::Define(binding) = statement
            && let Some(item) = binding.formals.as_single().and_then(|it| exported.get(&it))
            && let Some(supplied) = item.members[0].supplied_as
        {
            errors.extend(
                misfit(&binding.value, supplied, shapes).map(|it| error(item, "definition", it)),
            );
        }
        statement.walk(&mut |expr| {
            if let ExprKind::Call(operator, operands) = &expr.kind
                && let ExprKind::Var(var) = operator.kind
                && let Some(item) = imported.get(&var)
            {
                let found = call_misfit(expr.span, operands, item.members[0].shape, shapes);
                errors.extend(found.map(|it| error(item, "call", it)));
            }
        });
    }
    errors
}

fn error(item: &BoundaryModule, what: &str, Misfit(span, wanted, found): Misfit) -> Diagnostic {
    let message =
        format!("this {what} does not fit the type of `{}#{}`", item.name, item.members[0].name);
    Diagnostic::error(codes::MISFIT, message)
        .at(span, format!("expected {wanted}, but this is {found}"))
        .also(item.span, "its type is given here")
}

fn arguments(count: usize) -> String {
    format!("{count} argument{}", if count == 1 { "" } else { "s" })
}

fn call_misfit(span: Span, operands: &[Expr], callee: ShapeId, shapes: &[Shape]) -> Option<Misfit> {
    match &shapes[callee] {
        Shape::Procedure(parameters, _) if parameters.len() == operands.len() => operands
            .iter()
            .zip(parameters)
            .find_map(|(operand, &shape)| misfit(operand, shape, shapes)),
        Shape::Procedure(parameters, _) => Some(Misfit(
            span,
            arguments(parameters.len()),
            format!("a call with {}", operands.len()),
        )),
        Shape::Foreign => None,
        other => Some(Misfit(span, describe(other), "a call of it".to_owned())),
    }
}

fn misfit(expr: &Expr, shape: ShapeId, shapes: &[Shape]) -> Option<Misfit> {
    let wrong = |found: String| Some(Misfit(expr.span, describe(&shapes[shape]), found));
    deeper(|| match (&expr.kind, &shapes[shape]) {
        (_, Shape::Foreign | Shape::Void | Shape::Variable(_)) => None,
        (ExprKind::Const(datum), _) if !fits(datum, shape, shapes) => {
            wrong("a literal of another type".to_owned())
        }
        (ExprKind::Lambda(formals, body), Shape::Procedure(parameters, result)) => {
            let (least, given) = (formals.required.len(), parameters.len());
            match least == given || (least < given && formals.rest.is_some()) {
                true => misfit(body, *result, shapes),
                false => wrong(format!("a procedure of {}", arguments(least))),
            }
        }
        (ExprKind::Lambda(..), _) => wrong("a procedure".to_owned()),
        (ExprKind::Let(_, _, last) | ExprKind::Body(_, last), _) => misfit(last, shape, shapes),
        _ => None,
    })
}

fn fits(datum: &Datum, shape: ShapeId, shapes: &[Shape]) -> bool {
    deeper(|| match (&shapes[shape], datum) {
        (Shape::Foreign | Shape::Void | Shape::Variable(_), _) => true,
        (Shape::Int, Datum::Number(Number::Small(_) | Number::Big(_))) => true,
        (Shape::Bool, Datum::Bool(_)) | (Shape::String, Datum::String(_)) => true,
        (&Shape::List(element), Datum::List(items)) => {
            items.iter().all(|it| fits(it, element, shapes))
        }
        (&Shape::Pair(first, second), Datum::List(items) | Datum::Dotted(items))
            if !items.is_empty() =>
        {
            let rest = match (datum, &items[1..]) {
                (Datum::Dotted(_), [last]) => last.clone(),
                (Datum::Dotted(_), rest) => Datum::Dotted(rest.into()),
                (_, rest) => Datum::List(rest.into()),
            };
            fits(&items[0], first, shapes) && fits(&rest, second, shapes)
        }
        _ => false,
    })
}

fn describe(shape: &Shape) -> String {
    match shape {
        Shape::Int => "an exact integer".to_owned(),
        Shape::Bool => "a boolean".to_owned(),
        Shape::String => "a string".to_owned(),
        Shape::List(_) => "a list of the declared elements".to_owned(),
        Shape::Pair(..) => "a pair of the declared parts".to_owned(),
        Shape::Procedure(parameters, _) => {
            format!("a procedure of {}", arguments(parameters.len()))
        }
        Shape::Abstract { spelling, .. } => format!("a value of the opaque type `{spelling}`"),
        _ => "a value of the declared type".to_owned(),
    }
}
