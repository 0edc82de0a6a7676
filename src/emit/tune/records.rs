//! Defines each record type by the host's own procedures, in the shape that its compiler knows.
//! It then puts the constructor and the accessors in line, where a helper's would be closures.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::core::{Binding, Expr, ExprKind, Formals, LetKind, Program, Statement, Var, Vars};
use crate::sexp::Datum;
use crate::source::Span;

#[derive(Clone, Copy, PartialEq)]
pub enum Host {
    Racket,
    /// And whether the program prints records with the host's own procedures.
    Chez(bool),
}

/// One definition that `define-record-type` made.
enum Part {
    Maker(Vec<Datum>),
    Tester,
    Getter(usize),
    Setter(usize),
}

struct Kind {
    name: Datum,
    fields: Vec<Datum>,
    parts: Vec<(Var, Part)>,
}

pub fn expose(program: &mut Program, host: Host) {
    expose_in(&mut program.statements, None, &mut program.vars, host);
    for expr in program.statements.iter_mut().filter_map(Statement::expr_mut) {
        expose_within(expr, &mut program.vars, host);
    }
}

fn expose_within(expr: &mut Expr, vars: &mut Vars, host: Host) {
    if let ExprKind::Body(statements, result) = &mut expr.kind {
        expose_in(statements, Some(result), vars, host);
    }
    expr.for_each_child_mut(|child| expose_within(child, vars, host));
}

fn expose_in(statements: &mut Vec<Statement>, result: Option<&Expr>, vars: &mut Vars, host: Host) {
    let mut kinds = kinds(statements, result);
    let moved: FxHashSet<Var> = kinds.values().flat_map(|it| &it.parts).map(|it| it.0).collect();
    for statement in std::mem::take(statements) {
        let var = statement.defined().next();
        match (var.and_then(|var| kinds.remove_entry(&var)), statement) {
            (Some((var, kind)), Statement::Define(Binding { comment, span, .. })) => {
                let define = if host == Host::Racket { for_racket } else { for_chez };
                let mut bindings = define(var, &kind, vars);
                (bindings[0].comment, bindings[0].span) = (comment, span);
                statements.extend(bindings.into_iter().map(Statement::Define));
                statements.extend(
                    (host == Host::Chez(true))
                        .then(|| Statement::Eval(call("show-fields!", [used(var)]))),
                );
            }
            _ if var.is_some_and(|var| moved.contains(&var)) => {}
            (_, statement) => statements.push(statement),
        }
    }
}

/// The record types of one scope that only their own procedures mention.
fn kinds(statements: &[Statement], result: Option<&Expr>) -> FxHashMap<Var, Kind> {
    let (mut kinds, mut others) = (FxHashMap::default(), Vec::new());
    for statement in statements {
        if note_definition(statement, &mut kinds).is_none() {
            others.push(statement);
        }
    }
    if !kinds.is_empty() {
        for other in others.into_iter().filter_map(Statement::expr).chain(result) {
            other.walk(&mut |expr| _ = expr.mentioned_var().map(|var| kinds.remove(&var)));
        }
    }
    kinds
}

fn note_definition(statement: &Statement, kinds: &mut FxHashMap<Var, Kind>) -> Option<()> {
    let Statement::Define(binding) = statement else { return None };
    let (var, (helper, operands)) = (binding.formals.as_single()?, binding.value.as_global_call()?);
    let datum = |index: usize| match &operands.get(index)?.kind {
        ExprKind::Const(datum) => Some(datum.clone()),
        _ => None,
    };
    let list = || Some(datum(1)?.as_list()?.to_vec());
    if helper.as_str() == "record-kind" {
        kinds.insert(var, Kind { name: datum(0)?, fields: list()?, parts: Vec::new() });
        return Some(());
    }
    let kind = kinds.get_mut(&operands.first()?.mentioned_var()?)?;
    let index = || kind.fields.iter().position(|field| Some(field) == datum(1).as_ref());
    let part = match helper.as_str() {
        "record-maker" => Part::Maker(list()?),
        "record-tester" => Part::Tester,
        "record-getter" => Part::Getter(index()?),
        "record-setter" => Part::Setter(index()?),
        _ => return None,
    };
    kind.parts.push((var, part));
    Some(())
}

fn call<const N: usize>(global: &str, operands: [Expr; N]) -> Expr {
    Expr::call_global(global, operands.into(), Span::NONE)
}

fn quoted(datum: Datum) -> Expr {
    Expr::constant(datum, Span::NONE)
}

fn no() -> Expr {
    quoted(Datum::Bool(false))
}

fn used(var: Var) -> Expr {
    Expr::var(var, Span::NONE)
}

/// A constructor of the `given` fields, from one of all of them.
fn maker(full: Expr, given: &[Datum], kind: &Kind, vars: &mut Vars) -> Expr {
    if given == kind.fields {
        return full;
    }
    let names = given.iter().filter_map(Datum::as_symbol);
    let parameters = Vec::from_iter(names.map(|name| vars.fresh(name, Span::NONE)));
    let value =
        |field| given.iter().position(|it| it == field).map_or_else(no, |at| used(parameters[at]));
    let body = Expr::call(full, kind.fields.iter().map(value).collect(), Span::NONE);
    Expr::lambda(Formals::fixed(parameters), body, Span::NONE)
}

fn for_chez(type_var: Var, kind: &Kind, vars: &mut Vars) -> Vec<Binding> {
    let fields = kind.fields.iter().map(|field| Datum::tagged("mutable", [field.clone()]));
    let (name, fields) = (quoted(kind.name.clone()), quoted(Datum::Vector(fields.collect())));
    let descriptor =
        call("rnrs:make-record-type-descriptor", [name, no(), no(), no(), no(), fields]);
    let own = || used(type_var);
    let parts = kind.parts.iter().map(|(var, part)| {
        let value = match part {
            Part::Maker(given) => {
                let protocol = call("rnrs:make-record-constructor-descriptor", [own(), no(), no()]);
                maker(call("rnrs:record-constructor", [protocol]), given, kind, vars)
            }
            Part::Tester => call("rnrs:record-predicate", [own()]),
            Part::Getter(at) => call("rnrs:record-accessor", [own(), quoted(Datum::index(*at))]),
            Part::Setter(at) => call("rnrs:record-mutator", [own(), quoted(Datum::index(*at))]),
        };
        (*var, value)
    });
    let all = [(type_var, descriptor)].into_iter().chain(parts);
    all.map(|(var, value)| Binding::single(var, value, Span::NONE)).collect()
}

fn for_racket(type_var: Var, kind: &Kind, vars: &mut Vars) -> Vec<Binding> {
    let made =
        ["type", "make", "is?", "get", "put!"].map(|name| vars.fresh(name.into(), Span::NONE));
    let [full, is] = [("make-", ""), ("", "?")].map(|(before, after)| {
        vars.fresh(format!("{before}{}{after}", kind.name).as_str().into(), Span::NONE)
    });
    let (mut names, mut values) =
        (vec![type_var, full, is], Vec::from_iter(made[..3].iter().map(|&it| used(it))));
    let mut others = Vec::new();
    for (var, part) in &kind.parts {
        let (helper, generic, at) = match *part {
            Part::Maker(ref given) if *given == kind.fields && names[1] == full => {
                names[1] = *var;
                continue;
            }
            Part::Tester if names[2] == is => {
                names[2] = *var;
                continue;
            }
            Part::Maker(_) | Part::Tester => {
                others.push((*var, part));
                continue;
            }
            Part::Getter(at) => ("make-struct-field-accessor", made[3], at),
            Part::Setter(at) => ("make-struct-field-mutator", made[4], at),
        };
        names.push(*var);
        values.push(call(
            helper,
            [used(generic), quoted(Datum::index(at)), quoted(kind.fields[at].clone())],
        ));
    }
    let others = others.into_iter().map(|(var, part)| match part {
        Part::Maker(given) => {
            Binding::single(var, maker(used(names[1]), given, kind, vars), Span::NONE)
        }
        _ => Binding::single(var, used(names[2]), Span::NONE),
    });
    let others = Vec::from_iter(others);
    let [count, none] = [kind.fields.len(), 0].map(|it| quoted(Datum::index(it)));
    let [name, fields] = [kind.name.clone(), Datum::list(kind.fields.clone())].map(quoted);
    let properties = call("record-properties", [name.clone(), fields]);
    let structure = call("make-struct-type", [name, no(), count, none, no(), properties]);
    let (structure, values) = (
        Binding::new(made.into(), structure, Span::NONE),
        Expr::call_global("values", values, Span::NONE),
    );
    let value =
        Expr::new(ExprKind::Let(LetKind::Parallel, vec![structure], values.into()), Span::NONE);
    [Binding::new(names, value, Span::NONE)].into_iter().chain(others).collect()
}
