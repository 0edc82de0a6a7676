//! Lowers a record type to `define-record-type`, as R6RS or R7RS has it, or to Racket's `struct`.

use lexpr::Value;

use super::Lowerer;
use crate::base::{Symbol, deeper};
use crate::core::records::{Clauses, Parent, Part, Record};
use crate::core::{Statement, Var};
use crate::emit::form::{cons, list, quoted, token};
use crate::emit::plan::Item;
use crate::emit::record_types::{RecordType, fallback, stem, variables_in};
use crate::emit::target::RecordSyntax;

#[rustfmt::skip]
pub const RECORD_KEYWORDS: &[&str] = &[
    "define-record-type", "fields", "immutable", "mutable", "prop:fields", "record-type-descriptor", "struct",
];

#[rustfmt::skip]
pub const R6RS_RECORD_KEYWORDS: &[&str] = &[
    "define-condition-type", "nongenerative", "opaque", "parent", "parent-rtd", "protocol",
    "record-constructor-descriptor", "sealed",
];

/// A type that has every part, with the variable of each.
struct Whole<'r> {
    name: Symbol,
    descriptor: Var,
    constructor: Var,
    predicate: Var,
    fields: Vec<Field>,
    clauses: Option<&'r Clauses>,
}

struct Field {
    name: Symbol,
    accessor: Var,
    modifier: Option<Var>,
}

impl<'r> Whole<'r> {
    fn of(record: &'r Record, vars: &[Var]) -> Self {
        let (name, clauses, descriptor) = (record.name, record.r6rs.as_ref(), vars[0]);
        let (constructor, predicate, fields) = (descriptor, descriptor, Vec::new());
        let mut whole = Whole { name, descriptor, constructor, predicate, fields, clauses };
        for (part, &var) in record.parts().zip(vars) {
            match part {
                Part::Type | Part::ConstructorDescriptor => {}
                Part::Constructor => whole.constructor = var,
                Part::Predicate => whole.predicate = var,
                Part::Accessor(at) => {
                    whole.fields.push(Field {
                        name: record.fields[at].name,
                        accessor: var,
                        modifier: None,
                    });
                }
                Part::Modifier(at) => whole.fields[at].modifier = Some(var),
            }
        }
        whole
    }

    fn labels(&self) -> Value {
        list(self.fields.iter().map(|field| token(field.name.as_str())))
    }
}

impl<'p> Lowerer<'p> {
    /// The type that a variable describes, if it is written in the host's form.
    fn native_type(&self, var: Var) -> Option<&'p RecordType> {
        let found = self.records.described_by(var)?;
        let has_its_names = found.fixed_names.iter().all(|&(var, name)| self.names.of(var) == name);
        // A parent is defined first, so this ends.
        let can_name =
            |parent: [Var; 2]| parent[0] < found.descriptor && deeper(|| self.can_name(parent));
        (has_its_names && found.required_parent.is_none_or(can_name)).then_some(found)
    }

    fn can_name(&self, [descriptor, constructor]: [Var; 2]) -> bool {
        self.native_type(descriptor).is_some_and(|it| {
            (it.descriptor, it.constructor_descriptor) == (descriptor, Some(constructor))
        })
    }

    /// R6RS binds the name of a type as syntax.
    pub(super) fn variable_or_type(&mut self, var: Var) -> Value {
        let is_syntax = self.dialect.records == Some(RecordSyntax::Clauses);
        let Some(found) = self.native_type(var).filter(|_| is_syntax) else {
            return self.variable(var);
        };
        let name = self.variable(found.descriptor);
        match var == found.descriptor {
            true => self.keyword_form("record-type-descriptor", [name]),
            false => self.keyword_form("record-constructor-descriptor", [name]),
        }
    }

    pub(super) fn record_definition(&mut self, record: &Record, vars: &[Var]) -> Value {
        let whole = Whole::of(record, vars);
        match self.dialect.records.filter(|_| self.native_type(vars[0]).is_some()) {
            Some(RecordSyntax::Struct) => self.structure(&whole),
            Some(RecordSyntax::Specifications) => self.with_specifications(&whole),
            Some(RecordSyntax::Clauses) => self.with_clauses(&whole),
            None => self.plain_definitions(&fallback(record, vars, self.dialect)),
        }
    }

    /// For a type whose names had to change.
    fn plain_definitions(&mut self, definitions: &[Statement]) -> Value {
        Statement::globals_in(definitions).into_iter().for_each(|it| _ = self.keyword(it.as_str()));
        let forms = Vec::from_iter(Item::of_statements(definitions).map(|it| self.item(it)));
        self.keyword_form("begin", forms)
    }

    fn own_names(&mut self, record: &Whole) -> [Value; 3] {
        [record.descriptor, record.constructor, record.predicate].map(|var| self.binder(var))
    }

    fn specification(&mut self, field: &Field) -> Vec<Value> {
        let mut parts = vec![token(field.name.as_str()), self.binder(field.accessor)];
        parts.extend(field.modifier.map(|var| self.binder(var)));
        parts
    }

    fn with_specifications(&mut self, record: &Whole) -> Value {
        let [name, constructor, predicate] = self.own_names(record);
        let mut parts = vec![name, cons(constructor, record.labels()), predicate];
        parts.extend(record.fields.iter().map(|it| list(self.specification(it))));
        self.keyword_form("define-record-type", parts)
    }

    fn with_clauses(&mut self, record: &Whole) -> Value {
        let [name, constructor, predicate] = self.own_names(record);
        let plain = Clauses::default();
        let clauses = record.clauses.unwrap_or(&plain);
        if let Some(parent) = clauses.parent.as_ref().filter(|_| clauses.is_condition) {
            let mut parts = Vec::from_iter([name].into_iter().chain(self.parent_name(parent)));
            parts.extend([constructor, predicate]);
            parts.extend(record.fields.iter().map(|it| list(self.specification(it))));
            return self.keyword_form("define-condition-type", parts);
        }
        let are_usual = record.clauses.is_some()
            && self.is_named(record.constructor, format!("make-{}", record.name))
            && self.is_named(record.predicate, format!("{}?", record.name));
        let mut parts = vec![if are_usual { name } else { list([name, constructor, predicate]) }];
        parts.extend(clauses.parent.as_ref().map(|it| self.parent_clause(it)));
        if !record.fields.is_empty() {
            let fields =
                Vec::from_iter(record.fields.iter().map(|it| self.field_clause(record, it)));
            parts.push(self.keyword_form("fields", fields));
        }
        if let Some(protocol) = &clauses.protocol {
            let protocol = self.expr(protocol);
            parts.push(self.keyword_form("protocol", [protocol]));
        }
        parts.extend(clauses.is_sealed.then(|| self.keyword_form("sealed", [true.into()])));
        parts.extend(clauses.is_opaque.then(|| self.keyword_form("opaque", [true.into()])));
        parts
            .extend(clauses.uid.map(|it| self.keyword_form("nongenerative", [token(it.as_str())])));
        self.keyword_form("define-record-type", parts)
    }

    fn parent_name(&mut self, parent: &Parent) -> Option<Value> {
        match parent {
            Parent::Defined(descriptors) => {
                let [descriptor, _] = variables_in(descriptors).filter(|&it| self.can_name(it))?;
                Some(self.variable(descriptor))
            }
            Parent::Standard(global) => {
                Some(self.keyword(global.as_str().trim_start_matches("r6rs:")))
            }
        }
    }

    fn parent_clause(&mut self, parent: &Parent) -> Value {
        match (self.parent_name(parent), parent) {
            (None, Parent::Defined(descriptors)) => {
                let descriptors = self.exprs(descriptors);
                self.keyword_form("parent-rtd", descriptors)
            }
            (name, _) => self.keyword_form("parent", name),
        }
    }

    fn field_clause(&mut self, record: &Whole, field: &Field) -> Value {
        let usual = format!("{}-{}", record.name, field.name);
        let are_usual = record.clauses.is_some()
            && field.modifier.is_none_or(|it| self.is_named(it, format!("{usual}-set!")))
            && self.is_named(field.accessor, usual);
        let parts =
            if are_usual { vec![token(field.name.as_str())] } else { self.specification(field) };
        match field.modifier {
            Some(_) => self.keyword_form("mutable", parts),
            None if are_usual => token(field.name.as_str()),
            None => self.keyword_form("immutable", parts),
        }
    }

    fn is_named(&self, var: Var, name: String) -> bool {
        self.names.of(var).as_str() == name
    }

    fn structure(&mut self, record: &Whole) -> Value {
        let fields = record.fields.iter().map(|field| match field.modifier {
            Some(_) => list([token(field.name.as_str()), Value::keyword("#:mutable")]),
            None => token(field.name.as_str()),
        });
        self.keyword("quote");
        let parts = [
            token(stem(record.name)),
            list(fields),
            Value::keyword("#:constructor-name"),
            self.binder(record.constructor),
            Value::keyword("#:omit-define-syntaxes"),
            Value::keyword("#:property"),
            self.keyword("prop:fields"),
            quoted(cons(token(record.name.as_str()), record.labels())),
        ];
        self.keyword_form("struct", parts)
    }
}
