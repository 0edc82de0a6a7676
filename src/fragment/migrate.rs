//! Brings the code of older fragments up to date.

use super::Language;
use crate::core::{ExprKind, HostValue, Module, Statement};
use crate::sexp::read_data;
use crate::source::Span;

/// Version 1 has only a comment where a module starts.
pub fn from_version_1(chunk: Vec<Statement>, language: Language) -> Vec<Statement> {
    let (mut migrated, mut is_open) = (Vec::new(), false);
    for statement in chunk {
        match (statement, language) {
            (Statement::Define(mut binding), Language::Typed) => {
                binding.is_module = binding.comment.is_some();
                migrated.push(Statement::Define(binding));
            }
            (Statement::Heading(heading, _), Language::Scheme) => {
                migrated.extend(is_open.then_some(Statement::Leave));
                is_open = heading.starts_with("module");
                let module = Module { heading, name: None, span: Span::NONE };
                migrated.extend(is_open.then(|| Statement::Enter(module.into())));
            }
            (other, _) => migrated.push(other),
        }
    }
    migrated.extend(is_open.then_some(Statement::Leave));
    migrated
}

/// Before version 4, a host's value is a global whose name is the text `(host LIBRARY NAME)`.
pub fn name_host_values(chunk: &mut [Statement]) {
    let value_in = |text: &str| match read_data(text).ok()?.first()?.as_tagged()? {
        ("host", [library, name]) => Some(HostValue::new(library.clone(), name.as_symbol()?)),
        _ => None,
    };
    Statement::walk_all_mut(chunk, &mut |expr| {
        if let ExprKind::Global(global) = expr.kind
            && global.as_str().starts_with("(host ")
            && let Some(value) = value_in(global.as_str())
        {
            expr.kind = ExprKind::Host(value.into());
        }
    });
}
