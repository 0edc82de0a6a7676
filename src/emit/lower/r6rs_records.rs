//! Lowers R6RS's `define-record-type` and `define-condition-type`.

use lexpr::Value;

use super::Lowerer;
use crate::base::deeper;
use crate::core::{Expr, Var};
use crate::emit::form::{list, token};
use crate::emit::r6rs_records::{Parent, R6rsRecord, is_false};
use crate::emit::records::Field;

#[rustfmt::skip]
pub const R6RS_RECORD_KEYWORDS: &[&str] = &[
    "define-condition-type", "nongenerative", "opaque", "parent", "parent-rtd", "protocol",
    "record-constructor-descriptor", "sealed",
];

impl<'p> Lowerer<'p> {
    /// The type whose form binds a variable. A type whose name had to change has no such form.
    pub(super) fn r6rs_record(&self, var: Var) -> Option<&'p R6rsRecord> {
        let record = self.records.of_r6rs.defining(var)?;
        let has_its_name = self.names.of(record.record_type) == record.name;
        (has_its_name && (!record.is_condition || deeper(|| self.can_name_parent(record))))
            .then_some(record)
    }

    fn can_name_parent(&self, record: &R6rsRecord) -> bool {
        let Some(Parent::Defined(kind, maker)) = record.parent else { return true };
        // A parent is defined first, so this ends.
        kind < record.record_type
            && self.r6rs_record(kind).is_some_and(|it| (it.record_type, it.maker) == (kind, maker))
    }

    /// What gives a variable's value, if that is one of a type's descriptors.
    pub(super) fn descriptor(&mut self, var: Var) -> Option<Value> {
        let record = self.r6rs_record(var)?;
        let keyword = match var {
            _ if var == record.record_type => "record-type-descriptor",
            _ if var == record.maker => "record-constructor-descriptor",
            _ => return None,
        };
        let name = self.variable(record.record_type);
        Some(self.keyword_form(keyword, [name]))
    }

    pub(super) fn r6rs_record_definition(&mut self, var: Var, value: &Expr) -> Option<Value> {
        let record = self.r6rs_record(var)?;
        let protocol = value.as_global_call()?.1.last()?;
        let [name, constructor, predicate] =
            [record.record_type, record.constructor, record.predicate].map(|it| self.binder(it));
        if record.is_condition {
            let mut parts = vec![name, self.parent_name(record.parent?), constructor, predicate];
            let field = |it: &Field| list([token(it.name.as_str()), self.binder(it.accessor)]);
            parts.extend(record.fields.iter().map(field));
            return Some(self.keyword_form("define-condition-type", parts));
        }
        let are_usual = self.is_named(record.constructor, format!("make-{}", record.name))
            && self.is_named(record.predicate, format!("{}?", record.name));
        let mut parts = vec![if are_usual { name } else { list([name, constructor, predicate]) }];
        parts.extend(record.parent.map(|parent| match parent {
            Parent::Defined(kind, maker) if !self.can_name_parent(record) => {
                let descriptors = [kind, maker].map(|it| self.variable_or_type(it));
                self.keyword_form("parent-rtd", descriptors)
            }
            _ => {
                let name = self.parent_name(parent);
                self.keyword_form("parent", [name])
            }
        }));
        let fields = Vec::from_iter(record.fields.iter().map(|it| self.r6rs_field(record, it)));
        parts.extend((!fields.is_empty()).then(|| self.keyword_form("fields", fields)));
        if !is_false(protocol) {
            let protocol = self.expr(protocol);
            parts.push(self.keyword_form("protocol", [protocol]));
        }
        parts.extend(record.is_sealed.then(|| self.keyword_form("sealed", [true.into()])));
        parts.extend(record.is_opaque.then(|| self.keyword_form("opaque", [true.into()])));
        parts.extend(record.uid.map(|it| self.keyword_form("nongenerative", [token(it.as_str())])));
        Some(self.keyword_form("define-record-type", parts))
    }

    fn parent_name(&mut self, parent: Parent) -> Value {
        match parent {
            Parent::Defined(kind, _) => self.variable(kind),
            Parent::Standard(global) => self.keyword(global.as_str().trim_start_matches("r6rs:")),
        }
    }

    fn r6rs_field(&mut self, record: &R6rsRecord, field: &Field) -> Value {
        let usual = format!("{}-{}", record.name, field.name);
        let are_usual = field.modifier.is_none_or(|it| self.is_named(it, format!("{usual}-set!")))
            && self.is_named(field.accessor, usual);
        match field.modifier {
            _ if !are_usual => self.field(field),
            Some(_) => self.keyword_form("mutable", [token(field.name.as_str())]),
            None => token(field.name.as_str()),
        }
    }

    fn is_named(&self, var: Var, name: String) -> bool {
        self.names.of(var).as_str() == name
    }
}
