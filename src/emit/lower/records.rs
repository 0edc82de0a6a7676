//! Lowers a record type to `define-record-type`, as R6RS or R7RS has it, or to Racket's `struct`.

use lexpr::Value;

use super::Lowerer;
use crate::core::Var;
use crate::emit::Target;
use crate::emit::form::{cons, list, quoted, token};
use crate::emit::plan::Item;
use crate::emit::records::{Field, Record, stem};

#[rustfmt::skip]
pub const RECORD_KEYWORDS: &[&str] = &[
    "define-record-type", "fields", "immutable", "mutable", "prop:fields", "record-type-descriptor", "struct",
];

impl<'p> Lowerer<'p> {
    /// A type whose names had to change is left to the helpers.
    fn native_record(&self, record_type: Var) -> Option<&'p Record> {
        let has_its_names =
            |it: &&Record| it.fixed_names.iter().all(|&(var, name)| self.names.of(var) == name);
        self.records.types.get(&record_type).filter(has_its_names)
    }

    /// Whether the form of a record type binds what the item defines.
    pub fn is_absorbed(&self, item: Item) -> bool {
        item.defined().next().is_some_and(|var| {
            self.records.owners.get(&var).is_some_and(|&it| self.native_record(it).is_some())
                || self.r6rs_record(var).is_some_and(|it| it.maker != var)
        })
    }

    fn has_r6rs_records(&self) -> bool {
        matches!(self.target, Target::Scheme | Target::Chez | Target::R6rs)
    }

    /// R6RS binds the name of a type as syntax.
    pub(super) fn variable_or_type(&mut self, var: Var) -> Value {
        if let Some(descriptor) = self.descriptor(var) {
            return descriptor;
        }
        let name = self.variable(var);
        match self.has_r6rs_records() && self.native_record(var).is_some() {
            true => self.keyword_form("record-type-descriptor", [name]),
            false => name,
        }
    }

    pub(super) fn record_definition(&mut self, record_type: Var) -> Option<Value> {
        let record = self.native_record(record_type)?;
        if self.target == Target::Racket {
            return Some(self.structure(record));
        }
        let [name, constructor, predicate] =
            [record_type, record.constructor, record.predicate].map(|var| self.binder(var));
        let fields = Vec::from_iter(record.fields.iter().map(|field| self.field(field)));
        let parts = if self.has_r6rs_records() {
            vec![list([name, constructor, predicate]), self.keyword_form("fields", fields)]
        } else {
            [name, cons(constructor, labels(record)), predicate].into_iter().chain(fields).collect()
        };
        Some(self.keyword_form("define-record-type", parts))
    }

    pub(super) fn field(&mut self, field: &Field) -> Value {
        let mut parts = vec![token(field.name.as_str()), self.binder(field.accessor)];
        parts.extend(field.modifier.map(|var| self.binder(var)));
        match field.modifier {
            _ if !self.has_r6rs_records() => list(parts),
            Some(_) => self.keyword_form("mutable", parts),
            None => self.keyword_form("immutable", parts),
        }
    }

    fn structure(&mut self, record: &Record) -> Value {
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
            quoted(cons(token(record.name.as_str()), labels(record))),
        ];
        self.keyword_form("struct", parts)
    }
}

fn labels(record: &Record) -> Value {
    list(record.fields.iter().map(|field| token(field.name.as_str())))
}
