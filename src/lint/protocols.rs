//! Finds the R6RS record types that lack a protocol, and whose parents have one.

use rustc_hash::FxHashMap;

use crate::core::records::{Parent, Record};
use crate::core::{Binding, ExprKind, Statement};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes;
use crate::sexp::Datum;

pub fn missing<'c>(code: impl Iterator<Item = &'c Statement>) -> Vec<Diagnostic> {
    let mut types = Vec::new();
    for statement in code {
        types.extend(as_record(statement));
        statement.walk(&mut |expr| {
            if let ExprKind::Body(statements, _) = &expr.kind {
                types.extend(statements.iter().filter_map(as_record));
            }
        });
    }
    let with_protocol = types.iter().filter(|it| has_protocol(it.1));
    let by_descriptor =
        FxHashMap::from_iter(with_protocol.map(|it| (it.0.formals.required[1], it)));
    let error = |(binding, record): &(&Binding, &Record)| {
        let clauses = record.r6rs.as_ref().filter(|_| !has_protocol(record))?;
        let Some(Parent::Defined([_, descriptor])) = &clauses.parent else { return None };
        let (definition, parent) = by_descriptor.get(&descriptor.mentioned_var()?)?;
        let message =
            format!("`{}` needs a protocol, because `{}` has one", record.name, parent.name);
        let error = Diagnostic::error(codes::MALFORMED, message)
            .at(binding.span, "")
            .also(definition.span, "its parent is defined here")
            .help("add `(protocol (lambda (new) (lambda (argument ...) ((new for-parent ...) field ...))))`");
        Some(error)
    };
    types.iter().filter_map(error).collect()
}

fn as_record(statement: &Statement) -> Option<(&Binding, &Record)> {
    let Statement::Define(binding) = statement else { return None };
    Some((binding, binding.as_record()?))
}

fn has_protocol(record: &Record) -> bool {
    let protocol = record.r6rs.as_ref().and_then(|it| it.protocol.as_ref());
    protocol.is_some_and(|it| it.as_constant() != Some(&Datum::Bool(false)))
}
