//! Finds the record and condition types that can be written in R6RS's own syntax again.
//!
//! The front end made a run of definitions of each. One that a pass has changed stays as it is.

use rustc_hash::{FxHashMap, FxHashSet};

use super::records::Field;
use super::summary::Summary;
use crate::base::Symbol;
use crate::core::{Expr, ExprKind, Program, Statement, Var};
use crate::sexp::{Datum, is_plain_symbol};

pub struct R6rsRecord {
    pub name: Symbol,
    pub record_type: Var,
    /// The constructor's descriptor. Its definition holds the protocol, and so stands for them all.
    pub maker: Var,
    pub constructor: Var,
    pub predicate: Var,
    pub fields: Vec<Field>,
    pub parent: Option<Parent>,
    pub uid: Option<Symbol>,
    pub is_sealed: bool,
    pub is_opaque: bool,
    pub is_condition: bool,
}

#[derive(Clone, Copy)]
pub enum Parent {
    /// Its type, and its constructor's descriptor.
    Defined(Var, Var),
    /// A global such as `&error`.
    Standard(Symbol),
}

#[derive(Default)]
pub struct R6rsRecords {
    all: Vec<R6rsRecord>,
    by_var: FxHashMap<Var, usize>,
}

impl R6rsRecords {
    pub fn of(program: &mut Program, summary: &Summary) -> Self {
        let (mut found, assigned) = (Self::default(), Statement::assigned_in(&program.statements));
        Statement::for_each_body(&mut program.statements, &mut |body| {
            for record in (0..body.len()).filter_map(|at| record_at(&body[at..])) {
                // The name of the type is syntax, which cannot be used before its definition.
                let descriptors = [record.record_type, record.maker];
                let is_early = descriptors.iter().any(|it| summary.mentioned_early.contains(it));
                if !is_early && !record.vars().any(|it| assigned.contains(&it)) {
                    program.vars.rename(record.record_type, record.name);
                    found.by_var.extend(record.vars().map(|var| (var, found.all.len())));
                    found.all.push(record);
                }
            }
        });
        found
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    pub fn defining(&self, var: Var) -> Option<&R6rsRecord> {
        self.by_var.get(&var).map(|&at| &self.all[at])
    }
}

impl R6rsRecord {
    fn vars(&self) -> impl Iterator<Item = Var> {
        let fields = self.fields.iter().flat_map(|it| [it.accessor].into_iter().chain(it.modifier));
        [self.record_type, self.maker, self.constructor, self.predicate].into_iter().chain(fields)
    }
}

fn record_at(statements: &[Statement]) -> Option<R6rsRecord> {
    let mut definitions = statements.iter().map_while(Statement::as_single_definition);
    let (record_type, value) = definitions.next()?;
    let [name, parent, uid, sealed, opaque, specs] = call(value, "make-record-type-descriptor")?;
    let (maker, value) = definitions.next()?;
    let [kind, parent_maker, protocol] = call(value, "make-record-constructor-descriptor")?;
    let (constructor, value) = definitions.next()?;
    let [descriptor] = call(value, "record-constructor")?;
    let (predicate, value) = definitions.next()?;
    let is_condition = call::<1>(value, "condition-predicate").is_some();
    let [tested] = call(value, "record-predicate").or(call(value, "condition-predicate"))?;
    let owners = [kind, tested, descriptor].map(variable);
    (owners == [record_type, record_type, maker].map(Some)).then_some(())?;

    let mut procedure = |maker: &str, index: usize| {
        let (var, mut value) = definitions.next()?;
        if is_condition {
            value = &call::<2>(value, "condition-accessor")?[1];
        }
        let [owner, position] = call(value, maker)?;
        (variable(owner)? == record_type && position.as_constant()?.as_index()? == index)
            .then_some(var)
    };
    let Datum::Vector(specs) = specs.as_constant()? else { return None };
    let mut fields = Vec::new();
    for (index, spec) in specs.iter().enumerate() {
        let (word @ ("mutable" | "immutable"), [name]) = spec.as_tagged()? else { return None };
        let accessor = procedure("record-accessor", index)?;
        let modifier =
            if word == "mutable" { Some(procedure("record-mutator", index)?) } else { None };
        fields.push(Field { name: plain_name(name)?, accessor, modifier });
    }
    let names = FxHashSet::from_iter(fields.iter().map(|it| it.name));
    let record = R6rsRecord {
        name: plain_name(name.as_constant()?)?,
        parent: if is_false(parent) && is_false(parent_maker) {
            None
        } else {
            Some(parent_of(parent, parent_maker)?)
        },
        uid: if is_false(uid) { None } else { Some(plain_name(uid.as_constant()?)?) },
        is_sealed: *sealed.as_constant()? != Datum::Bool(false),
        is_opaque: *opaque.as_constant()? != Datum::Bool(false),
        record_type,
        maker,
        constructor,
        predicate,
        fields,
        is_condition,
    };
    let has_clauses =
        !is_false(protocol) || record.uid.is_some() || record.is_sealed || record.is_opaque;
    let fits_its_form = !is_condition || (record.parent.is_some() && !has_clauses);
    (fits_its_form && names.len() == specs.len()).then_some(record)
}

fn parent_of(kind: &Expr, maker: &Expr) -> Option<Parent> {
    let standard = |kind: &Expr| match call(kind, "standard-condition-type")? {
        [Expr { kind: ExprKind::Global(name), .. }] => Some(*name),
        _ => None,
    };
    let Some(name) = standard(kind) else {
        return Some(Parent::Defined(variable(kind)?, variable(maker)?));
    };
    let [same, grandparent, protocol] = call(maker, "make-record-constructor-descriptor")?;
    (standard(same)? == name && is_false(grandparent) && is_false(protocol))
        .then_some(Parent::Standard(name))
}

/// The operands, if it is a call of that procedure of R6RS's.
fn call<'e, const N: usize>(expr: &'e Expr, name: &str) -> Option<&'e [Expr; N]> {
    let (global, operands) = expr.as_global_call()?;
    (global.as_str().strip_prefix("r6rs:")? == name).then(|| operands.try_into().ok())?
}

fn variable(expr: &Expr) -> Option<Var> {
    if let ExprKind::Var(var) = expr.kind { Some(var) } else { None }
}

pub fn is_false(expr: &Expr) -> bool {
    expr.as_constant() == Some(&Datum::Bool(false))
}

fn plain_name(datum: &Datum) -> Option<Symbol> {
    datum.as_symbol().filter(|it| is_plain_symbol(it.as_str()))
}
