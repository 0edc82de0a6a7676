//! Writes the core tree as data. A variable is written as its number, and positions are left out.

use rustc_hash::FxHashMap;

use crate::base::{Datum, Symbol, deeper};
use crate::core::{Binding, Expr, ExprKind, Formals, LetKind, Statement, Var, Vars};
use crate::source::Span;

pub fn write_statement(statement: &Statement) -> Datum {
    match statement {
        Statement::Define(binding) => Datum::tagged("define", binding_parts(binding)),
        Statement::Eval(value) => Datum::tagged("eval", [expr(value)]),
        Statement::Comment(text, _) => Datum::tagged("comment", [Datum::string(text)]),
    }
}

/// Writes an expression that has no free variable, alike whatever its variables are called.
pub fn write_closed(value: &Expr) -> Datum {
    let (mut vars, mut numbers) = (Vars::default(), FxHashMap::default());
    let mut value = value.clone();
    value.map_vars(&mut |old| {
        *numbers.entry(old).or_insert_with(|| vars.fresh(Symbol::new(""), Span::NONE))
    });
    expr(&value)
}

fn expr(value: &Expr) -> Datum {
    deeper(|| match &value.kind {
        ExprKind::Const(datum) => Datum::tagged("quote", [datum.clone()]),
        ExprKind::Unspecified => Datum::tagged("unspecified", []),
        ExprKind::Var(it) => var(*it),
        ExprKind::Global(name) => Datum::Symbol(*name),
        ExprKind::Set(target, value) => Datum::tagged("set!", [var(*target), expr(value)]),
        ExprKind::Lambda(list, body) => Datum::tagged("lambda", [formals(list), expr(body)]),
        ExprKind::Call(operator, operands) => {
            Datum::tagged("call", std::iter::once(&**operator).chain(operands).map(expr))
        }
        ExprKind::If(test, then, otherwise) => {
            Datum::tagged("if", [test, then].into_iter().chain(otherwise).map(|it| expr(it)))
        }
        ExprKind::Begin(parts) => Datum::tagged("begin", parts.iter().map(expr)),
        ExprKind::And(parts) => Datum::tagged("and", parts.iter().map(expr)),
        ExprKind::Or(parts) => Datum::tagged("or", parts.iter().map(expr)),
        ExprKind::Let(kind, list, body) => {
            let keyword = match kind {
                LetKind::Parallel => "let",
                LetKind::Sequential => "let*",
                LetKind::Recursive => "letrec*",
            };
            Datum::tagged(keyword, [bindings(list), expr(body)])
        }
        ExprKind::Loop(name, list, body) => {
            Datum::tagged("loop", [var(*name), bindings(list), expr(body)])
        }
        ExprKind::Body(statements, result) => {
            let statements = Datum::list(statements.iter().map(write_statement));
            Datum::tagged("body", [statements, expr(result)])
        }
        ExprKind::Cond(clauses, otherwise) => {
            let clauses = clauses.iter().map(|(test, then)| Datum::list([expr(test), expr(then)]));
            let otherwise = otherwise.as_deref().map(expr);
            Datum::tagged("cond", [Datum::list(clauses)].into_iter().chain(otherwise))
        }
        ExprKind::Case(case) => {
            let clauses = case
                .clauses
                .iter()
                .map(|(data, then)| Datum::list([Datum::list(data.iter().cloned()), expr(then)]));
            let parts = [expr(&case.key), Datum::list(clauses)];
            Datum::tagged("case", parts.into_iter().chain(case.otherwise.as_ref().map(expr)))
        }
    })
}

fn var(it: Var) -> Datum {
    Datum::index(it.index())
}

fn formals(list: &Formals) -> Datum {
    let rest = list.rest.map(|rest| Datum::tagged("rest", [var(rest)]));
    Datum::list(list.required.iter().copied().map(var).chain(rest))
}

fn bindings(list: &[Binding]) -> Datum {
    Datum::list(list.iter().map(|binding| Datum::list(binding_parts(binding))))
}

fn binding_parts(binding: &Binding) -> impl Iterator<Item = Datum> {
    let comment = binding.comment.as_deref().map(Datum::string);
    [formals(&binding.formals), expr(&binding.value)].into_iter().chain(comment)
}
