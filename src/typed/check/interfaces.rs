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
    self, Declaration, DeclarationKind, Interface, InterfaceKind, Module, Name, Path, TypeKind,
};
use crate::typed::types::{MemberKind, Members, Namespace, Owner, Signature, Substitution};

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

    pub(super) fn new_handle(&mut self, module: &'a Module, signature: Signature) -> Rc<Handle> {
        // What is no module in the text has its members under their own names.
        let is_open =
            module.body.as_ref().is_some_and(|it| it.span == module.span && !it.span.is_none());
        let leaves = match is_open {
            true => leaf_vars(&mut self.session.vars, None, module.span, &signature).into(),
            false => self.new_leaves(module.name, &signature),
        };
        self.recorder
            .iter_mut()
            .for_each(|it| _ = it.interfaces.insert(module.name.span, signature.clone()));
        Rc::new(Handle {
            signature,
            leaves,
            first: 0,
            body: module.body.as_ref().map(|it| it.span),
        })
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
                Signature::procedure(
                    parameters.collect(),
                    self.types.binder_of(&result),
                    result,
                    interface.span,
                )
            }
            InterfaceKind::Named(path) => self.named_interface(path, owner),
            InterfaceKind::Of(path) => {
                let found = self.signature_of(path).unwrap_or(Signature::Error);
                let found = self.within_limit(found, interface.span);
                let interface = self.types.as_interface(&found);
                self.types.renew(&interface, owner, &mut Substitution::new())
            }
            InterfaceKind::With(inner, constraint) => {
                let signature = self.interface(inner, owner);
                self.constrain(signature, constraint, interface.span).unwrap_or(Signature::Error)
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
    ) -> Vec<(Symbol, Rc<Handle>)> {
        self.are_distinct(parameters.iter().map(|(name, _)| *name));
        let mut bound = Vec::new();
        for (name, interface) in parameters {
            let path = vec![name.symbol];
            let owner =
                Owner { path, span: name.span, level: self.enclosing.level, identity: None };
            let mut handle = Handle::without_values(self.module_interface(interface, &owner));
            if have_values {
                handle.leaves = self.new_leaves(*name, &handle.signature);
                self.assume_module(*name, &handle.signature);
            }
            let handle = Rc::new(handle);
            self.record_use(*name, name.span);
            self.scope.bind(*name, Meaning::Module(handle.clone()));
            bound.push((name.symbol, handle));
        }
        bound
    }

    /// Each use of a name has opaque types of its own.
    fn named_interface(&mut self, path: &Path, owner: &Owner) -> Signature {
        let name = path.last;
        if !path.modules.is_empty() || self.scope.get(Namespace::Interface, name.symbol).is_some() {
            let package = self.resolve(path, Namespace::Interface).map(|it| it.kind().ty());
            return package
                .and_then(|it| self.types.unpackage(it, owner))
                .unwrap_or(Signature::Error);
        }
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

    fn declarations(&mut self, all: &'a [Declaration], span: Span, owner: &Owner) -> Signature {
        let count = |it: &Declaration| match &it.kind {
            DeclarationKind::Types(types) => types.iter().count() + types.constructors().count(),
            _ => 1,
        };
        let mut members = Members::new(span, all.iter().map(count).sum());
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
                DeclarationKind::Exception(exception) => {
                    (&exception.name, MemberKind::Exception(self.exception_parts(exception)))
                }
                DeclarationKind::Interface(name, inner) => {
                    (name, MemberKind::Interface(self.interface_member(inner)))
                }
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
        let Err(first) = members.add(name, span, kind, self.types) else { return };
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

    fn as_interface_name(&mut self, ty: &'a tree::Type) -> Option<&'a Path> {
        let TypeKind::Named(path, arguments) = &ty.kind else { return None };
        let name = path.last.symbol;
        let is_item =
            path.modules.is_empty() && !self.top_level.namesakes(Sort::Interface, name).is_empty();
        let is_interface = arguments.is_empty()
            && (is_item || self.peek_if_read(path, Namespace::Interface).is_some())
            && match path.modules.is_empty() {
                true => {
                    self.scope.get(Namespace::Type, name).is_none()
                        && self
                            .top_level
                            .find(Sort::Type, name, self.place)
                            .is_none_or(|it| self.top_level.is_prelude(it))
                }
                false => self.peek_if_read(path, Namespace::Type).is_none(),
            };
        is_interface.then_some(path)
    }
}
