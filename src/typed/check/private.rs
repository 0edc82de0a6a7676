//! Finds what a body defines, for messages about names that are not in scope.

use super::Checker;
use super::scope::Handle;
use crate::base::Symbol;
use crate::source::Span;
use crate::typed::syntax::tree::{BodyKind, Definition};
use crate::typed::types::Namespace;

impl Checker<'_> {
    /// Where a module's body defines a name, whether or not the interface lets it out; and where the
    /// interface must declare it, to keep the body's order.
    pub(super) fn private_definition(
        &self,
        module: &Handle,
        namespace: Namespace,
        name: Symbol,
    ) -> Option<(Span, String)> {
        let span = module.body.filter(|it| !it.is_none())?;
        let outermost = self.top_level.parts.iter().find_map(|part| {
            let items = &part.file.items;
            let before = items.partition_point(|it| it.name().span.start <= span.start);
            let body =
                self.top_level.module(part.entries.start + before.checked_sub(1)?)?.body.as_ref();
            Some((body.filter(|it| it.span == span)?, part.file.read_body(body?)))
        });
        let body = match &outermost {
            Some((body, read)) => read.as_ref().unwrap_or(body),
            None => self.inner_bodies.iter().rfind(|it| it.span == span)?,
        };
        let BodyKind::Definitions(all) = &body.kind else { return None };
        let defined = find_definition(all, namespace, name)?;
        let mut members = module.signature.as_members().into_iter().flat_map(|it| it.iter());
        let next = members.find(|it| {
            find_definition(all, it.kind.namespace(), it.name)
                .is_some_and(|it| it.start > defined.start)
        });
        Some((
            defined,
            next.map_or(", at its end".to_owned(), |it| format!(", just before `{}`", it.name)),
        ))
    }
}

pub fn find_definition(among: &[Definition], namespace: Namespace, name: Symbol) -> Option<Span> {
    let named = among.iter().find_map(|definition| match (definition.itself(), namespace) {
        (Definition::Value(it), Namespace::Value) => {
            Some(it.binder.name).filter(|it| it.symbol == name)
        }
        (Definition::Recursive(group), Namespace::Value) => {
            group.iter().map(|it| it.binder.name).find(|it| it.symbol == name)
        }
        (Definition::Types(types), Namespace::Type) => {
            types.iter().map(|it| it.name).find(|it| it.symbol == name)
        }
        (Definition::Types(types), Namespace::Constructor) => {
            types.constructors().find(|it| it.symbol == name)
        }
        (Definition::Module(it), Namespace::Module) => Some(it.name).filter(|it| it.symbol == name),
        (Definition::Exception(it), Namespace::Constructor) => {
            Some(it.name).filter(|it| it.symbol == name)
        }
        (Definition::Interface(it, _), Namespace::Interface) => {
            Some(*it).filter(|it| it.symbol == name)
        }
        _ => None,
    });
    named.map(|name| name.span)
}
