//! Records, for an editor, what each name refers to and what could stand in its place.

use rustc_hash::FxHashSet;

use super::Checker;
use super::scope::Handle;
use super::top_level::Sort;
use crate::base::Symbol;
use crate::facts::{Kind, PROBE};
use crate::source::Span;
use crate::typed::primitives::Primitive;
use crate::typed::syntax::tree::{ANSWER, Item, Name};
use crate::typed::types::{MemberKind, Namespace, Signature, Type};

const EXPRESSION_WORDS: &str =
    "begin case catch cond else end from if in let letrec module of open pack proc take then try";
const TYPE_WORDS: &str = "int bool exn module string void unit listof pairof refto list ref from";

impl Checker<'_> {
    pub(super) fn record_use(&mut self, name: Name, binding: Span) {
        self.session.names().into_iter().for_each(|it| it.add_use(name.span, binding, name.symbol));
    }

    pub(super) fn record_binder(&mut self, name: Name) {
        self.record_use(name, name.span);
        self.session.names().into_iter().for_each(|it| it.unannotated.push(name.span));
    }

    /// The variable that has just been bound needs no hint of its type.
    pub(super) fn record_annotation(&mut self) {
        self.session.names().and_then(|it| it.unannotated.pop());
    }

    pub(super) fn record_local_use(&mut self, name: Name, namespace: Namespace) {
        if self.session.facts.is_some() {
            self.record_use(name, self.scope.place(namespace, name.symbol).unwrap_or_default());
        }
    }

    pub(super) fn record_member_use(&mut self, module: &Handle, name: Name, namespace: Namespace) {
        if let Some(member) = self
            .session
            .facts
            .as_ref()
            .and_then(|_| module.signature.member(namespace, name.symbol))
        {
            self.record_use(name, member.span);
        }
    }

    pub fn record_links(&mut self, declared: &Signature, defined: &Signature) {
        let Some(names) = self.session.names() else { return };
        let (mut pending, mut seen) = (vec![(declared, defined)], FxHashSet::default());
        while let Some((declared, defined)) = pending.pop() {
            if !seen.insert((declared.address(), defined.address())) {
                continue;
            } else if let (Signature::Procedure(wanted), Signature::Procedure(found)) =
                (declared, defined)
            {
                pending.extend(
                    found
                        .parameters
                        .iter()
                        .zip(&wanted.parameters)
                        .map(|(own, given)| (&own.1, &given.1)),
                );
                pending.push((&wanted.result, &found.result));
            }
            for member in declared.as_members().into_iter().flat_map(|it| it.iter()) {
                let Some(found) = defined.member(member.kind.namespace(), member.name) else {
                    continue;
                };
                names.add_link((member.span, member.name), (found.span, found.name));
                pending.extend(
                    (member.kind.namespace() == Namespace::Module)
                        .then(|| (member.kind.signature(), found.kind.signature())),
                );
            }
        }
    }

    fn is_probe(&self, name: Name) -> bool {
        self.recorder.is_some() && name.symbol.as_str() == PROBE
    }

    fn offer_member(&mut self, name: Symbol, member: &MemberKind) {
        let (kind, detail) = match member {
            MemberKind::Value(ty) => (Kind::Value, self.show(*ty)),
            MemberKind::Constructor(variant) => {
                (Kind::Constructor, self.show(self.types.described(*variant)))
            }
            MemberKind::Opaque(_) | MemberKind::Transparent(_) => (Kind::Type, String::new()),
            MemberKind::Module(_) => (Kind::Module, String::new()),
            MemberKind::Exception(_) => (Kind::Constructor, "exn".to_owned()),
            MemberKind::Interface(_) => (Kind::Interface, String::new()),
        };
        self.offer_word(name.as_str(), kind, &detail);
    }

    fn offer_word(&mut self, word: &str, kind: Kind, detail: &str) {
        self.session
            .names()
            .into_iter()
            .filter(|_| word != ANSWER)
            .for_each(|it| it.offer(word, kind, detail));
    }

    pub(super) fn offer_members(&mut self, name: Name, module: &Signature, namespace: Namespace) {
        let members = module.as_members().filter(|_| self.is_probe(name));
        for member in members.into_iter().flat_map(|it| it.iter()) {
            if beside(namespace).contains(&member.kind.namespace()) {
                self.offer_member(member.name, &member.kind);
            }
        }
    }

    pub(super) fn offer_fields(&mut self, name: Name, fields: Type) {
        if self.is_probe(name) {
            for (field, ty) in Vec::from_iter(self.types.fields(fields)) {
                self.offer_word(field.as_str(), Kind::Field, &self.show(ty));
            }
        }
    }

    pub(super) fn offer_items(&mut self, name: Name, sort: Sort) {
        if self.is_probe(name) && sort == Sort::Interface {
            for name in Vec::from_iter(self.top_level.names(sort, self.place)) {
                self.offer_word(name.as_str(), Kind::Interface, "");
            }
        } else {
            self.offer_names(name, Namespace::Module);
        }
    }

    pub(super) fn offer_names(&mut self, name: Name, wanted: Namespace) {
        if !self.is_probe(name) {
            return;
        }
        let mut outermost = Vec::new();
        for item in self.top_level.parts.iter().flat_map(|part| &part.file.items) {
            outermost.extend(item.values().into_iter().chain([item.name()]));
            if let Item::Types(types) = item {
                outermost.extend(types.iter().map(|it| it.name).chain(types.constructors()));
            }
        }
        for &namespace in beside(wanted) {
            for name in Vec::from_iter(
                self.scope.names(namespace).chain(outermost.iter().map(|it| it.symbol)),
            ) {
                self.visible(namespace, name).iter().for_each(|it| self.offer_member(name, it));
            }
        }
        let words = match wanted {
            Namespace::Value => {
                EXPRESSION_WORDS.split(' ').chain(Primitive::words().map(|it| it.1)).collect()
            }
            Namespace::Type => TYPE_WORDS.split(' ').collect(),
            Namespace::Module | Namespace::Constructor | Namespace::Interface => Vec::new(),
        };
        words
            .into_iter()
            .filter(|it| it.starts_with(char::is_alphabetic))
            .for_each(|word| self.offer_word(word, Kind::Keyword, ""));
    }
}

/// What may be written where a name of this kind is wanted.
fn beside(namespace: Namespace) -> &'static [Namespace] {
    match namespace {
        Namespace::Value => &[Namespace::Value, Namespace::Constructor, Namespace::Module],
        Namespace::Type => &[Namespace::Type, Namespace::Module],
        Namespace::Constructor => &[Namespace::Constructor, Namespace::Module],
        Namespace::Module => &[Namespace::Module],
        Namespace::Interface => &[Namespace::Interface, Namespace::Module],
    }
}
