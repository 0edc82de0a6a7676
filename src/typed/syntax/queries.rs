//! Ways to make parts of the tree, and questions about them.

use std::cell::Cell;

use rustc_hash::FxHashSet;

use super::tree::{
    ANSWER, Binder, Binding, Body, BodyKind, Declaration, DeclarationKind, Definition, Exception,
    File, Interface, InterfaceKind, Item, Module, Name, Path, Pattern, PatternKind, TypeDefinition,
    TypeMeaning, Types,
};
use crate::base::{Symbol, deeper};
use crate::source::Span;
use crate::typed::Syntax;

impl Types {
    pub fn iter(&self) -> impl Iterator<Item = &TypeDefinition> + Clone {
        std::iter::once(&self.first).chain(&self.rest)
    }

    pub fn constructors(&self) -> impl Iterator<Item = Name> {
        let all = self.iter().flat_map(|it| match &it.meaning {
            TypeMeaning::Variant(constructors) => &constructors[..],
            _ => &[],
        });
        all.map(|(name, _)| *name)
    }
}

impl Pattern {
    pub fn all_binders(&self, test: &impl Fn(&Binder) -> bool) -> bool {
        match &self.kind {
            PatternKind::Name(binder) | PatternKind::As(binder) if !test(binder) => false,
            _ => deeper(|| self.parts.iter().all(|part| part.all_binders(test))),
        }
    }
}

impl Interface {
    /// Whether it can be known only from the module's body.
    pub fn needs_body(&self) -> bool {
        deeper(|| match &self.kind {
            InterfaceKind::Inferred => true,
            InterfaceKind::Members(all) => all.iter().any(|it| match &it.kind {
                DeclarationKind::Module(_, inner) => inner.needs_body(),
                kind => matches!(kind, DeclarationKind::Unknown(_)),
            }),
            _ => false,
        })
    }
}

impl File {
    /// Adds the values that its interfaces declare under names with a capital.
    pub fn add_capitalised(&self, names: &mut FxHashSet<Symbol>) {
        let mut pending = Vec::from_iter(self.items.iter().filter_map(|item| match item {
            Item::Module(Module { interface, .. }) | Item::Interface(_, interface) => {
                Some(interface)
            }
            Item::Types(_) | Item::Exception(_) | Item::Open(_) | Item::Values(_) => None,
        }));
        while let Some(interface) = pending.pop() {
            match &interface.kind {
                InterfaceKind::Members(all) => all.iter().for_each(|it| match &it.kind {
                    DeclarationKind::Value(name, _) => {
                        names.extend(super::is_capitalised(name.symbol).then_some(name.symbol))
                    }
                    DeclarationKind::Module(_, inner) => pending.push(inner),
                    _ => {}
                }),
                InterfaceKind::Procedure(parameters, result) => {
                    pending.extend(parameters.iter().map(|(_, it)| it).chain([&**result]))
                }
                _ => {}
            }
        }
    }

    pub fn make_result_an_item(&mut self) {
        let Some(value) = self.result.take() else { return };
        let span = value.span;
        let binder = Binder::new(Name { symbol: ANSWER.into(), span });
        let definition =
            Definition::Value(Binding { binder, value, variables: self.variables.take() });
        self.items.push(Item::of_values(definition, std::mem::take(&mut self.imports), span));
    }

    pub fn assigns(&self, name: Symbol, within: Span) -> bool {
        let next = self.assigned.partition_point(|it| {
            (it.symbol.as_str(), it.span.start) < (name.as_str(), within.start)
        });
        self.assigned.get(next).is_some_and(|it| it.symbol == name && within.contains(it.span))
    }

    pub fn empty(syntax: Syntax) -> Self {
        File {
            syntax,
            items: Vec::new(),
            imports: Vec::new(),
            result: None,
            by_import: None,

            has_gaps: false,
            size: 0,
            variables: None,
            assigned: Vec::new(),
            from_prelude: Vec::new(),
            deferred: None,
        }
    }
}

impl Definition {
    /// The values that it defines itself.
    pub fn values(&self) -> Vec<Name> {
        match self {
            Definition::Value(binding) => vec![binding.binder.name],
            Definition::Recursive(group) => group.iter().map(|it| it.binder.name).collect(),
            Definition::Override(_, inner) => inner.values(),
            _ => Vec::new(),
        }
    }

    /// Without its `override`.
    pub fn itself(&self) -> &Definition {
        if let Definition::Override(_, inner) = self { inner } else { self }
    }
}

impl Item {
    pub fn of_exception(exception: Exception, body: BodyKind) -> Item {
        let Exception { name, span, .. } = exception;
        let declaration =
            Declaration { kind: DeclarationKind::Exception(Box::new(exception)), span };
        let interface = Interface { kind: InterfaceKind::Members(vec![declaration]), span };
        let body = Some(Body { kind: body, span });
        Item::Exception(Module { name, interface, imports: Vec::new(), body, span })
    }

    pub fn of_values(definition: Definition, imports: Vec<Name>, span: Span) -> Item {
        let interface = Interface { kind: InterfaceKind::Inferred, span };
        let name = definition.values()[0];
        let body = Some(Body { kind: BodyKind::Definitions(vec![definition]), span });
        Item::Values(Module { name, interface, imports, body, span })
    }

    pub fn values(&self) -> Vec<Name> {
        match self {
            Item::Values(Module {
                body: Some(Body { kind: BodyKind::Definitions(all), .. }),
                ..
            }) => all[0].values(),
            _ => Vec::new(),
        }
    }

    pub fn name(&self) -> Name {
        match self {
            Item::Module(Module { name, .. })
            | Item::Values(Module { name, .. })
            | Item::Exception(Module { name, .. })
            | Item::Interface(name, _) => *name,
            Item::Open(path) => path.last,
            Item::Types(types) => types.first.name,
        }
    }
}

impl Path {
    pub fn of(last: Name) -> Self {
        Path { modules: Box::new([]), last }
    }

    pub fn span(&self) -> Span {
        self.modules.first().unwrap_or(&self.last).span.to(self.last.span)
    }

    pub fn names(&self) -> impl Iterator<Item = Name> {
        self.modules.iter().copied().chain([self.last])
    }
}

impl Binder {
    pub fn new(name: Name) -> Self {
        Binder { name, var: Cell::new(None) }
    }
}

impl Binding {
    pub fn span(&self) -> Span {
        self.binder.name.span.to(self.value.span)
    }
}
