//! Lists a program's modules, interfaces and definitions, for an editor.

use super::Checker;
use crate::base::deeper;
use crate::facts::{Declared, Kind};
use crate::source::Span;
use crate::typed::syntax::tree::{
    Body, BodyKind, DeclarationKind, Definition, Interface, InterfaceKind, Item, Module, Name,
    Private, Types,
};
use crate::typed::types::{Signature, SignaturePrinter};

impl Checker<'_> {
    pub(super) fn record_outline(&mut self) {
        for entry in (0..self.top_level.entries.len())
            .filter(|_| self.recorder.is_some())
            .collect::<Vec<_>>()
        {
            if self.top_level.turn_of(entry).is_some_and(|it| it.is_withdrawn) {
                continue;
            }
            self.place = self.top_level.place_of(entry);
            let (item, signature) =
                (self.top_level.item(entry), self.top_level.signature(entry).clone());
            let first = self.top_level.item(self.top_level.provider(entry)).name();
            self.session.names().into_iter().for_each(|it| {
                it.add_link((item.name().span, first.symbol), (first.span, first.symbol))
            });
            match item {
                Item::Module(module) => self.outline_module(module, Some(signature)),
                Item::Interface(name, interface) => {
                    self.outline(
                        *name,
                        Kind::Interface,
                        name.span.to(interface.span),
                        Some(signature),
                    );
                    self.outline_interface(interface);
                }
                Item::Types(types) => self.outline_types(types),
                Item::Exception(module) => {
                    self.outline(module.name, Kind::Constructor, module.span, None)
                }
                Item::Values(_) | Item::Open(_) => {}
            }
        }
    }

    fn outline(&mut self, name: Name, kind: Kind, span: Span, signature: Option<Signature>) {
        let syntax = self.syntax();
        let detail = signature
            .map_or_else(String::new, |it| SignaturePrinter::whole(self.types, syntax).show(&it));
        self.record_use(name, name.span);
        let declared =
            Declared { name: name.to_string(), kind, name_span: name.span, span, detail };
        self.session.names().into_iter().for_each(|it| it.outline.push(declared.clone()));
    }

    fn outline_module(&mut self, module: &Module, signature: Option<Signature>) {
        let signature =
            signature.or_else(|| self.recorder.as_mut()?.interfaces.remove(&module.name.span));
        self.outline(
            module.name,
            Kind::Module,
            Span { end: module.span.end.max(module.name.span.end), ..module.span },
            signature,
        );
        match &module.body {
            Some(body) => self.outline_body(body),
            None => self.outline_interface(&module.interface),
        }
    }

    fn outline_interface(&mut self, interface: &Interface) {
        let InterfaceKind::Members(declarations) = &interface.kind else { return };
        for declaration in declarations {
            match &declaration.kind {
                DeclarationKind::Value(name, _) | DeclarationKind::Unknown(name) => {
                    self.outline(*name, Kind::Value, declaration.span, None)
                }
                DeclarationKind::Module(name, _) => {
                    self.outline(*name, Kind::Module, declaration.span, None)
                }
                DeclarationKind::Types(types) => self.outline_types(types),
                DeclarationKind::Exception(it) => {
                    self.outline(it.name, Kind::Constructor, it.span, None)
                }
                DeclarationKind::Interface(name, _) => {
                    self.outline(*name, Kind::Interface, declaration.span, None)
                }
                DeclarationKind::Include(_) => {}
            }
        }
    }

    fn outline_types(&mut self, types: &Types) {
        types.iter().enumerate().for_each(|(index, it)| {
            self.outline(
                it.name,
                Kind::Type,
                if index == 0 { types.span } else { it.name.span },
                None,
            )
        });
        types
            .constructors()
            .for_each(|name| self.outline(name, Kind::Constructor, name.span, None));
    }

    fn outline_body(&mut self, body: &Body) {
        deeper(|| match &body.kind {
            BodyKind::Definitions(definitions) => {
                definitions.iter().for_each(|it| self.outline_definition(it))
            }
            BodyKind::Procedure(_, inner) => self.outline_body(inner),
            BodyKind::Sealed(parts) => self.outline_body(&parts.0),
            BodyKind::Private(private, inner) => {
                if let Private::Module(module) = &**private {
                    self.outline_module(module, None);
                }
                self.outline_body(inner);
            }
            BodyKind::Path(_)
            | BodyKind::Apply(..)
            | BodyKind::Unpack(_)
            | BodyKind::Exception
            | BodyKind::Unread(_)
            | BodyKind::Compiled
            | BodyKind::Error => {}
        });
    }

    fn outline_definition(&mut self, definition: &Definition) {
        match definition {
            Definition::Value(binding) => {
                self.outline(binding.binder.name, Kind::Value, binding.span(), None)
            }
            Definition::Recursive(group) => {
                group.iter().for_each(|it| self.outline(it.binder.name, Kind::Value, it.span, None))
            }
            Definition::Types(types) => self.outline_types(types),
            Definition::Module(module) => self.outline_module(module, None),
            Definition::Include(body) => self.outline_body(body),
            Definition::Exception(it) => self.outline(it.name, Kind::Constructor, it.span, None),
            Definition::Interface(name, it) => {
                self.outline(*name, Kind::Interface, name.span.to(it.span), None)
            }
            Definition::Override(_, inner) => self.outline_definition(inner),
            Definition::Open(_) | Definition::Error => {}
        }
    }
}
