//! Defines an R6RS record type with the host's own form, so that a client of a library can extend it by its name.

use crate::core::records::{Parent, Part, Record, standard_descriptors};
use crate::core::syntax::{Macro, STANDARD_PREFIX, hole};
use crate::core::{Binding, Expr, ExprKind, Var, Vars};
use crate::sexp::{Datum, plain_name};
use crate::source::Span;

#[derive(Default)]
struct Holes(Vec<Expr>);

impl Holes {
    fn of(&mut self, expr: Expr) -> Datum {
        self.0.push(expr);
        hole(self.0.len() - 1)
    }

    fn var(&mut self, var: Var) -> Datum {
        self.of(Expr::var(var, Span::NONE))
    }

    fn form(&mut self, keyword: &str, parts: impl IntoIterator<Item = Datum>) -> Datum {
        self.clause(&format!("{STANDARD_PREFIX}{keyword}"), parts)
    }

    /// Guile knows the keyword of a clause by its spelling, so that has no prefix.
    fn clause(&mut self, keyword: &str, parts: impl IntoIterator<Item = Datum>) -> Datum {
        let keyword = self.of(Expr::global(keyword, Span::NONE));
        Datum::list([keyword].into_iter().chain(parts))
    }
}

/// Changes the definition of a type, and gives the variable that then stands for its name.
pub fn with_name(binding: &mut Binding, vars: &mut Vars) -> Option<Var> {
    let (record, own) = (binding.as_record()?.clone(), binding.formals.required.clone());
    // The procedures of a condition type take compound conditions too, which that form's do not.
    let clauses = record.r6rs.as_ref().filter(|it| !it.is_condition)?;
    let (name, mut holes) = (vars.fresh(record.name, binding.span), Holes::default());
    let names = Datum::list([name, own[2], own[3]].map(|it| holes.var(it)));
    let fields =
        Vec::from_iter((0..record.fields.len()).map(|at| field(&record, at, &own, &mut holes)));
    let mut parts = vec![names, holes.clause("fields", fields)];
    if let Some(parent) = &clauses.parent {
        let descriptors = match parent {
            Parent::Defined(descriptors) => descriptors.clone(),
            Parent::Standard(global) => standard_descriptors(*global, Span::NONE),
        };
        let descriptors = descriptors.map(|it| holes.of(it));
        parts.push(holes.clause("parent-rtd", descriptors));
    }
    let others = [
        ("protocol", clauses.protocol.clone().map(|it| holes.of(it))),
        ("sealed", clauses.is_sealed.then_some(Datum::Bool(true))),
        ("opaque", clauses.is_opaque.then_some(Datum::Bool(true))),
        ("nongenerative", clauses.uid.map(Datum::Symbol)),
    ];
    parts.extend(
        others.into_iter().filter_map(|(keyword, operand)| Some(holes.clause(keyword, [operand?]))),
    );
    let mut definitions = vec![holes.form("define-record-type", parts)];
    for (var, keyword) in
        [(own[0], "record-type-descriptor"), (own[1], "record-constructor-descriptor")]
    {
        let (descriptor, name) = (holes.var(var), holes.var(name));
        let value = holes.form(keyword, [name]);
        definitions.push(holes.form("define", [descriptor, value]));
    }
    vars.rename(own[0], format!("{}-type", record.name).as_str().into());
    let text = holes.clause("begin", definitions);
    binding.value.kind = ExprKind::Macro(Macro::Definition(text, holes.0).into());
    binding.formals.required.insert(0, name);
    Some(name)
}

fn field(record: &Record, at: usize, own: &[Var], holes: &mut Holes) -> Datum {
    let procedures = record
        .parts()
        .zip(own)
        .filter(|it| matches!(it.0, Part::Accessor(its) | Part::Modifier(its) if its == at));
    let mut parts = vec![Datum::symbol(&plain_name(record.fields[at].name.as_str()))];
    parts.extend(procedures.map(|it| holes.var(*it.1)));
    holes.clause(if record.fields[at].has_modifier { "mutable" } else { "immutable" }, parts)
}
