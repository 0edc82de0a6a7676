//! Turns interfaces, as written, into what they mean.

use crate::typed::erase::leaf_vars;
use std::rc::Rc;

use super::Checker;
use super::scope::{Handle, Meaning};
use super::top_level::Sort;
use crate::base::{Symbol, deeper};
use crate::core::Var;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::typed::codes;
use crate::typed::syntax::tree::{
    self, Declaration, DeclarationKind, Interface, InterfaceKind, Module, Name, TypeDefinition,
    TypeKind,
};
use crate::typed::types::{
    MemberKind, Members, Namespace, Owner, Signature, Substitution, Type, Types,
};

impl<'a> Checker<'a> {
    /// Variables for a module's leaves, named `m.x`.
    pub(super) fn new_leaves(&mut self, name: Name, signature: &Signature) -> Rc<[Var]> {
        let (erases, vars) = (self.erases(), &mut self.session.vars);
        if erases {
            leaf_vars(vars, Some(name.symbol), name.span, signature).into()
        } else {
            (0..signature.leaves()).map(|_| vars.fresh(name.symbol, name.span)).collect()
        }
    }

    pub(super) fn new_handle(
        &mut self,
        module: &'a Module,
        signature: Signature,
    ) -> Rc<Handle<'a>> {
        let is_open = self.enclosing.module.is_empty()
            && matches!(self.top_level.entries[self.place.entry].item, tree::Item::Values(_));
        let leaves = match is_open {
            true => leaf_vars(&mut self.session.vars, None, module.span, &signature).into(),
            false => self.new_leaves(module.name, &signature),
        };
        self.recorder
            .iter_mut()
            .for_each(|it| _ = it.interfaces.insert(module.name.span, signature.clone()));
        Rc::new(Handle { signature, leaves, first: 0, body: module.body.as_ref() })
    }

    /// The interface of something that will exist at run time, and so must not be vast.
    pub(super) fn module_interface(
        &mut self,
        interface: &'a Interface,
        owner: &Owner,
    ) -> Signature {
        let signature = self.interface(interface, owner);
        self.within_limit(signature, interface.span)
    }

    pub(super) fn within_limit(&mut self, signature: Signature, span: Span) -> Signature {
        if signature.size() <= self.types.limit {
            return signature;
        }
        self.too_large("this interface", span);
        Signature::Error
    }

    pub(super) fn interface(&mut self, interface: &'a Interface, owner: &Owner) -> Signature {
        let mark = self.scope.mark();
        let signature = deeper(|| match &interface.kind {
            InterfaceKind::Members(declarations) => {
                self.declarations(declarations, interface.span, owner)
            }
            InterfaceKind::Procedure(parameters, result) => {
                let parameters = self.parameters(parameters, false);
                let parameters = parameters.iter().map(|(name, it)| (*name, it.signature.clone()));
                let result = self.module_interface(result, &Owner::default());
                Signature::procedure(parameters.collect(), result, None, interface.span)
            }
            InterfaceKind::Named(name) => self.named_interface(*name, owner),
            InterfaceKind::With(inner, modules, definition) => {
                let signature = self.interface(inner, owner);
                self.share(
                    &signature,
                    modules,
                    definition,
                    Span { start: definition.name.span.start, end: interface.span.end },
                )
                .unwrap_or(Signature::Error)
            }
            InterfaceKind::Inferred | InterfaceKind::Stored(_) | InterfaceKind::Error => {
                Signature::Error
            }
        });
        self.scope.restore(mark);
        signature
    }

    /// Binds the parameters of a module procedure or of its interface.
    pub(super) fn parameters(
        &mut self,
        parameters: &'a [(Name, Interface)],
        have_values: bool,
    ) -> Vec<(Symbol, Rc<Handle<'a>>)> {
        self.are_distinct(parameters.iter().map(|(name, _)| *name));
        let mut bound = Vec::new();
        for (name, interface) in parameters {
            let path = vec![name.symbol];
            let owner =
                Owner { path, span: name.span, level: self.enclosing.level, identity: None };
            let mut handle = Handle::without_values(self.module_interface(interface, &owner));
            if have_values {
                handle.leaves = self.new_leaves(*name, &handle.signature);
            }
            let handle = Rc::new(handle);
            self.record_use(*name, name.span);
            self.scope.bind(*name, Meaning::Module(handle.clone()));
            bound.push((name.symbol, handle));
        }
        bound
    }

    /// Each use of a name has opaque types of its own.
    fn named_interface(&mut self, name: Name, owner: &Owner) -> Signature {
        let Some(entry) = self.find_top_level(Sort::Interface, name) else {
            return Signature::Error;
        };
        let Some(handle) = self.handle_of(entry) else {
            return Signature::Error;
        };
        if handle.signature.weight() > self.types.limit {
            self.too_large("this interface", name.span);
            return Signature::Error;
        } else if handle.signature.weight() == 0 {
            return handle.signature.clone();
        }
        self.types.renew(&handle.signature, owner, &mut Substitution::new())
    }

    /// `with type`, which is written at `span`.
    fn share(
        &mut self,
        signature: &Signature,
        modules: &[Name],
        definition: &'a TypeDefinition,
        span: Span,
    ) -> Option<Signature> {
        let wanted = self.type_member(definition, &Owner::default(), span).ty();
        let (mut inside, name) = (signature, definition.name);
        for module in modules {
            inside = self.shared_member(inside, *module, Namespace::Module)?.signature();
        }
        let kind = self.shared_member(inside, name, Namespace::Type)?;
        let (arity, is_opaque) =
            (self.types.arity(kind.ty()), matches!(kind, MemberKind::Opaque(_)));
        let (message, label) = if arity != definition.parameters.len() {
            (
                format!(
                    "type `{name}` has {} in the interface",
                    super::counted(arity, "parameter")
                ),
                format!("here it has {}", definition.parameters.len()),
            )
        } else if is_opaque && !self.may_be_same_variant(kind.ty(), wanted) {
            (
                format!(
                    "type `{name}` is a variant in the interface, so it can only be a variant with the same constructors"
                ),
                format!("this would make it `{}`", self.show(wanted)),
            )
        } else if is_opaque {
            let mut chosen = Substitution::new();
            chosen.replace(self.types.head(kind.ty()), wanted);
            let substituted = self.types.substitute_in(signature, &mut chosen);
            return Some(made_transparent(&substituted, modules, name, &mut self.types));
        } else if self.types.unify(kind.ty(), wanted, span).is_ok() {
            return Some(signature.clone());
        } else {
            (
                format!(
                    "type `{name}` is not opaque in the interface: it is `{}`",
                    self.show(kind.ty())
                ),
                format!("this would make it `{}`", self.show(wanted)),
            )
        };
        let declared = inside.member(Namespace::Type, name.symbol)?.span;
        self.report(
            Diagnostic::error(codes::CANNOT_SHARE, message)
                .at(span, label)
                .also(declared, "it is declared here"),
        );
        None
    }

    /// True too if the first is no variant. A fragment keeps no places, so its types get the benefit of the doubt.
    fn may_be_same_variant(&self, own: Type, other: Type) -> bool {
        let [own, other] = [own, other].map(|it| self.types.head(it));
        let place = |ty| self.types.as_opaque(ty).map(|it| it.declared_at);
        let Some(constructors) = place(own).and_then(|it| self.constructors.get(&it)) else {
            return true;
        };
        other == Type::ERROR
            || place(other)
                .is_some_and(|it| it.is_none() || self.constructors.get(&it) == Some(constructors))
    }

    fn shared_member<'s>(
        &mut self,
        signature: &'s Signature,
        name: Name,
        namespace: Namespace,
    ) -> Option<&'s MemberKind> {
        let member = signature.member(namespace, name.symbol);
        if member.is_none() && !matches!(signature, Signature::Error) {
            let error = Diagnostic::error(
                codes::CANNOT_SHARE,
                format!("the interface has no {namespace} named `{name}`"),
            )
            .at(name.span, "`with type` needs one")
            .also(signature.span(), "the interface");
            let near = signature
                .as_members()
                .filter(|_| self.messages.is_heard())
                .and_then(|it| crate::base::closest(name.symbol.as_str(), it.names(namespace)));
            self.report(near.into_iter().fold(error, Diagnostic::meant));
        }
        member.iter().for_each(|member| self.record_use(name, member.span));
        member.map(|member| &member.kind)
    }

    fn declarations(&mut self, all: &'a [Declaration], span: Span, owner: &Owner) -> Signature {
        let mut members = Members::new(span, all.len());
        for declaration in all {
            let span = declaration.span;
            let (name, kind) = match &declaration.kind {
                DeclarationKind::Value(name, ty) => (
                    name,
                    match self.as_interface_name(ty) {
                        Some(named) => MemberKind::Module(
                            self.named_interface(named, &owner.inner(name.symbol)),
                        ),
                        None => MemberKind::Value(self.declared_type(ty)),
                    },
                ),
                DeclarationKind::Unknown(name) => (name, self.unknown_member(*name, span)),
                DeclarationKind::Module(name, inner) => {
                    (name, MemberKind::Module(self.interface(inner, &owner.inner(name.symbol))))
                }
                DeclarationKind::Types(types) => {
                    for (name, span, kind) in self.define_types(types, owner) {
                        self.declare(name.symbol, [span, Span::NONE], kind, &mut members);
                    }
                    continue;
                }
                DeclarationKind::Include(inner) => {
                    let included = self.interface(inner, owner);
                    members.has_gaps |= self.includable(&included, inner.span).is_none();
                    for member in included.as_members().iter().flat_map(|it| it.iter()) {
                        self.scope
                            .declare(Name { symbol: member.name, span: member.span }, &member.kind);
                        self.declare(
                            member.name,
                            [member.span, span],
                            member.kind.clone(),
                            &mut members,
                        );
                    }
                    continue;
                }
            };
            self.scope.declare(*name, &kind);
            self.record_use(*name, name.span);
            if let MemberKind::Value(ty) = kind {
                self.record_type(name.span, ty);
            }
            self.declare(name.symbol, [span, Span::NONE], kind, &mut members);
        }
        Signature::Members(Rc::new(members))
    }

    pub(super) fn includable<'s>(
        &mut self,
        signature: &'s Signature,
        span: Span,
    ) -> Option<&'s Members> {
        if let Signature::Procedure(functor) = signature {
            let error = Diagnostic::error(
                codes::WRONG_KIND_OF_MODULE,
                "a module procedure has no members to include",
            );
            self.report(
                error
                    .at(span, "")
                    .also(functor.span, "its interface")
                    .help("include what an application of it gives"),
            );
        }
        signature.as_members().map(|members| &**members)
    }

    fn declare(
        &mut self,
        name: Symbol,
        [span, include]: [Span; 2],
        kind: MemberKind,
        members: &mut Members,
    ) {
        let Err(first) = members.add(name, span, kind, &self.types) else { return };
        let error = Diagnostic::error(
            codes::DECLARED_TWICE,
            format!("`{name}` is declared twice in one interface"),
        );
        let error = if include.is_none() {
            error.at(span, "the second time")
        } else {
            error.at(include, "this brings in the second").also(span, "the second time")
        };
        self.report(error.also(first, "the first time").help("remove one, or rename it"));
    }

    fn as_interface_name(&self, ty: &tree::Type) -> Option<Name> {
        let TypeKind::Named(path, arguments) = &ty.kind else { return None };
        let name = path.last.symbol;
        let is_interface = path.modules.is_empty()
            && arguments.is_empty()
            && self.scope.get(Namespace::Type, name).is_none()
            && !self.top_level.namesakes(Sort::Interface, name).is_empty()
            && self.top_level.find(Sort::Type, name, self.place).is_none();
        is_interface.then_some(path.last)
    }
}

fn made_transparent(
    signature: &Signature,
    modules: &[Name],
    name: Name,
    types: &mut Types,
) -> Signature {
    let Some(members) = signature.as_members() else { return signature.clone() };
    members.changed(types, |member, types| match (&member.kind, modules) {
        (MemberKind::Opaque(ty), []) if member.name == name.symbol => MemberKind::Transparent(*ty),
        (MemberKind::Module(inner), [first, rest @ ..]) if member.name == first.symbol => {
            MemberKind::Module(deeper(|| made_transparent(inner, rest, name, types)))
        }
        (kind, _) => kind.clone(),
    })
}
