//! The record types of both reports. One form gives a value for each [`Part`] of its type.

use super::{Binding, Expr, Var};
use crate::base::Symbol;
use crate::sexp::Datum;
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Record {
    pub name: Symbol,
    pub fields: Vec<Field>,
    /// The indices of the fields that the constructor takes. `None` if there is no constructor.
    pub constructor: Option<Vec<usize>>,
    pub has_predicate: bool,
    /// `None` for R7RS's kind. R6RS's has a constructor, a predicate and every accessor.
    pub r6rs: Option<Clauses>,
}

#[derive(Clone, Copy, Debug)]
pub struct Field {
    pub name: Symbol,
    pub has_accessor: bool,
    pub has_modifier: bool,
}

/// What R6RS adds.
#[derive(Clone, Debug, Default)]
pub struct Clauses {
    pub parent: Option<Parent>,
    pub protocol: Option<Expr>,
    pub uid: Option<Symbol>,
    pub is_sealed: bool,
    pub is_opaque: bool,
    /// Whether its procedures take compound conditions too.
    pub is_condition: bool,
}

#[derive(Clone, Debug)]
pub enum Parent {
    /// The descriptors of the type and of its constructor.
    Defined([Expr; 2]),
    /// A global such as `&error`.
    Standard(Symbol),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    Type,
    ConstructorDescriptor,
    Constructor,
    Predicate,
    /// With the index of its field.
    Accessor(usize),
    Modifier(usize),
}

impl Record {
    /// What each of its values is.
    pub fn parts(&self) -> impl Iterator<Item = Part> {
        let own = [
            (Part::Type, true),
            (Part::ConstructorDescriptor, self.r6rs.is_some()),
            (Part::Constructor, self.constructor.is_some()),
            (Part::Predicate, self.has_predicate),
        ];
        let of_fields = self.fields.iter().enumerate().flat_map(|(at, field)| {
            [(Part::Accessor(at), field.has_accessor), (Part::Modifier(at), field.has_modifier)]
        });
        own.into_iter().chain(of_fields).filter(|it| it.1).map(|it| it.0)
    }

    /// How many arguments a procedure of R7RS's kind takes.
    pub fn arity(&self, part: Part) -> Option<usize> {
        match part {
            _ if self.r6rs.is_some() => None,
            Part::Type | Part::ConstructorDescriptor => None,
            Part::Constructor => self.constructor.as_ref().map(Vec::len),
            Part::Predicate | Part::Accessor(_) => Some(1),
            Part::Modifier(_) => Some(2),
        }
    }

    /// Whether making the type can neither fail nor run a protocol.
    pub fn is_inert(&self) -> bool {
        self.r6rs.is_none()
    }

    /// A plain definition for each part, whose variables are `vars`.
    pub fn definitions(&self, vars: &[Var], span: Span) -> Vec<Binding> {
        let define = |(part, &var)| {
            let value = match &self.r6rs {
                Some(clauses) => self.by_procedural_layer(part, clauses, vars, span),
                None => self.by_helpers(part, vars[0], span),
            };
            Binding::single(var, value, span)
        };
        self.parts().zip(vars).map(define).collect()
    }

    fn by_helpers(&self, part: Part, record_type: Var, span: Span) -> Expr {
        let label = |at: usize| Datum::Symbol(self.fields[at].name);
        let (helper, datum) = match part {
            Part::Type | Part::ConstructorDescriptor => {
                let labels = Datum::list((0..self.fields.len()).map(label));
                let operands =
                    [Datum::Symbol(self.name), labels].map(|it| Expr::constant(it, span));
                return Expr::call_global("record-kind", operands.into(), span);
            }
            Part::Constructor => {
                let given = self.constructor.iter().flatten().copied();
                ("record-maker", Some(Datum::list(given.map(label))))
            }
            Part::Predicate => ("record-tester", None),
            Part::Accessor(at) => ("record-getter", Some(label(at))),
            Part::Modifier(at) => ("record-setter", Some(label(at))),
        };
        let mut operands = vec![Expr::var(record_type, span)];
        operands.extend(datum.map(|it| Expr::constant(it, span)));
        Expr::call_global(helper, operands, span)
    }

    fn by_procedural_layer(&self, part: Part, clauses: &Clauses, vars: &[Var], span: Span) -> Expr {
        let call = |name, operands| Expr::call_global(name, operands, span);
        let constant = |datum| Expr::constant(datum, span);
        let flag = |value| constant(Datum::Bool(value));
        let record_type = Expr::var(vars[0], span);
        let parent = |index: usize| match &clauses.parent {
            Some(Parent::Defined(descriptors)) => descriptors[index].clone(),
            Some(Parent::Standard(global)) => standard_descriptors(*global, span)[index].take(),
            None => flag(false),
        };
        match part {
            Part::Type => {
                let spec = |field: &Field| {
                    let word = if field.has_modifier { "mutable" } else { "immutable" };
                    Datum::tagged(word, [Datum::Symbol(field.name)])
                };
                let operands = vec![
                    constant(Datum::Symbol(self.name)),
                    parent(0),
                    constant(clauses.uid.map_or(Datum::Bool(false), Datum::Symbol)),
                    flag(clauses.is_sealed),
                    flag(clauses.is_opaque),
                    constant(Datum::Vector(self.fields.iter().map(spec).collect())),
                ];
                call("r6rs:make-record-type-descriptor", operands)
            }
            Part::ConstructorDescriptor => {
                let protocol = clauses.protocol.clone().unwrap_or(flag(false));
                let operands = vec![record_type, parent(1), protocol];
                call("r6rs:make-record-constructor-descriptor", operands)
            }
            Part::Constructor => call("r6rs:record-constructor", vec![Expr::var(vars[1], span)]),
            Part::Predicate if clauses.is_condition => {
                call("r6rs:condition-predicate", vec![record_type])
            }
            Part::Predicate => call("r6rs:record-predicate", vec![record_type]),
            Part::Accessor(at) => {
                let operands = vec![record_type.clone(), constant(Datum::index(at))];
                let accessor = call("r6rs:record-accessor", operands);
                match clauses.is_condition {
                    true => call("r6rs:condition-accessor", vec![record_type, accessor]),
                    false => accessor,
                }
            }
            Part::Modifier(at) => {
                call("r6rs:record-mutator", vec![record_type, constant(Datum::index(at))])
            }
        }
    }
}

/// The descriptors of a standard condition type, and of its constructor.
pub fn standard_descriptors(global: Symbol, span: Span) -> [Expr; 2] {
    let name = Expr::global(global.as_str(), span);
    let record_type = Expr::call_global("r6rs:standard-condition-type", vec![name], span);
    let no = Expr::constant(Datum::Bool(false), span);
    let operands = vec![record_type.clone(), no.clone(), no];
    [record_type, Expr::call_global("r6rs:make-record-constructor-descriptor", operands, span)]
}

impl Binding {
    /// The record type, if the binding has one variable for each of its parts.
    pub fn as_record(&self) -> Option<&Record> {
        let super::ExprKind::Record(record) = &self.value.kind else { return None };
        let formals = &self.formals;
        (formals.rest.is_none() && formals.required.len() == record.parts().count())
            .then_some(record)
    }
}
