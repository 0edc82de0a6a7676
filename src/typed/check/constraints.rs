//! `with type` and `with module`.

use super::{Checker, counted};
use crate::base::{closest, deeper};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::typed::codes;
use crate::typed::syntax::tree::{self, Constraint, Name, Path, TypeKind, TypeMeaning};
use crate::typed::types::{MemberKind, Namespace, Owner, Signature, Substitution, Type, Types};

/// What one type of an interface is to be.
struct Equation<'n> {
    modules: &'n [Name],
    name: Name,
    ty: Type,
    removes: bool,
    /// The path of the type, if it is written as one.
    path: Option<&'n Path>,
    span: Span,
}

impl<'a> Checker<'a> {
    /// The constraint ends where `whole` does.
    pub(super) fn constrain(
        &mut self,
        signature: Signature,
        constraint: &'a Constraint,
        whole: Span,
    ) -> Option<Signature> {
        match *constraint {
            Constraint::Type { ref modules, ref definition, removes } => {
                let (name, span) = (definition.name, definition.name.span.to(whole));
                let ty = self.type_member(definition, &Owner::default(), span).ty();
                let path = match &definition.meaning {
                    TypeMeaning::Abbreviation(tree::Type {
                        kind: TypeKind::Named(path, _),
                        ..
                    }) => Some(&**path),
                    _ => None,
                };
                self.share(&signature, Equation { modules, name, ty, removes, path, span })
            }
            Constraint::Module { ref member, ref equal } => {
                let (modules, other) = (Vec::from_iter(member.names()), self.signature_of(equal)?);
                self.share_module(signature, modules, &other, member.span().to(whole))
            }
        }
    }

    fn share_module(
        &mut self,
        mut signature: Signature,
        modules: Vec<Name>,
        other: &Signature,
        span: Span,
    ) -> Option<Signature> {
        let inside = self.shared_module(&signature, &modules)?.clone();
        for member in inside.as_members().into_iter().flat_map(|it| it.iter()) {
            let (name, namespace) =
                (Name { symbol: member.name, span: Span::NONE }, member.kind.namespace());
            let has_types =
                namespace == Namespace::Type || member.kind.signature().as_members().is_some();
            match other.member(namespace, member.name).map(|it| &it.kind) {
                _ if !has_types => {}
                Some(MemberKind::Module(inner)) => {
                    let modules = [&modules[..], &[name]].concat();
                    signature = deeper(|| self.share_module(signature, modules, inner, span))?;
                }
                Some(kind) => {
                    let equation = Equation {
                        modules: &modules,
                        name,
                        ty: kind.ty(),
                        removes: false,
                        path: None,
                        span,
                    };
                    signature = self.share(&signature, equation)?;
                }
                None => {
                    let message = format!(
                        "the module has no {namespace} `{name}` for the interface to share"
                    );
                    let error = Diagnostic::error(codes::CANNOT_SHARE, message).at(span, "");
                    self.report(error.also(member.span, "the interface declares it here"));
                    return None;
                }
            }
        }
        Some(signature)
    }

    fn shared_module<'s>(
        &mut self,
        signature: &'s Signature,
        modules: &[Name],
    ) -> Option<&'s Signature> {
        modules.iter().try_fold(signature, |outer, &name| {
            Some(self.shared_member(outer, name, Namespace::Module)?.signature())
        })
    }

    fn share(&mut self, signature: &Signature, equation: Equation) -> Option<Signature> {
        let Equation { modules, name, ty: wanted, removes, span, .. } = equation;
        let inside = self.shared_module(signature, modules)?;
        let kind = self.shared_member(inside, name, Namespace::Type)?;
        let (arity, is_opaque) =
            (self.types.arity(kind.ty()), matches!(kind, MemberKind::Opaque(_)));
        let variant = inside.as_members()?.variant_of(kind.ty(), self.types);
        let would_be = format!("this would make it `{}`", self.show(wanted));
        let (message, label) = if wanted == Type::ERROR {
            return None;
        } else if arity != self.types.arity(wanted) {
            let message =
                format!("type `{name}` has {} in the interface", counted(arity, "parameter"));
            (message, format!("here it has {}", self.types.arity(wanted)))
        } else if removes && variant.is_some_and(|it| !self.has_same_constructors(it, &equation)) {
            (
                format!(
                    "type `{name}` is a variant in the interface, so `:=` needs a variant with the same constructors"
                ),
                would_be,
            )
        } else if is_opaque && !self.may_be_same_variant(kind.ty(), wanted) {
            (
                format!(
                    "type `{name}` is a variant in the interface, so it can only be a variant with the same constructors"
                ),
                would_be,
            )
        } else if is_opaque || self.types.unify(kind.ty(), wanted, span).is_ok() {
            let mut chosen = Substitution::new();
            if is_opaque {
                chosen.replace(self.types.head(kind.ty()), wanted);
            }
            let substituted = self.types.substitute_in(signature, &mut chosen);
            return Some(revealed(&substituted, modules, &equation, self.types));
        } else {
            (
                format!(
                    "type `{name}` is not opaque in the interface: it is `{}`",
                    self.show(kind.ty())
                ),
                would_be,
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

    /// Whether the equation's type is a variant whose constructors are those of a description, part for part.
    fn has_same_constructors(&mut self, variant: Type, equation: &Equation) -> bool {
        let Some((path, (first, _))) = equation.path.zip(self.types.cases(variant).next()) else {
            return false;
        };
        let constructor = Name { symbol: first, span: Span::NONE };
        let Some(MemberKind::Constructor(other)) =
            self.peek(&path.modules, constructor, Namespace::Constructor)
        else {
            return false;
        };
        let mut chosen = Substitution::new();
        chosen.replace(self.types.head(self.types.described(variant)), equation.ty);
        let own = self.types.substitute(variant, &mut chosen);
        self.types.unify(own, other, equation.span).is_ok()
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
            .at(name.span, "`with` needs one")
            .also(signature.span(), "the interface");
            let near = signature
                .as_members()
                .filter(|_| self.messages.is_heard())
                .and_then(|it| closest(name.symbol.as_str(), it.names(namespace)));
            self.report(near.into_iter().fold(error, Diagnostic::meant));
        }
        member.iter().for_each(|member| self.record_use(name, member.span));
        member.map(|member| &member.kind)
    }
}

/// Makes the equation's type transparent, or removes it.
fn revealed(
    signature: &Signature,
    modules: &[Name],
    equation: &Equation,
    types: &mut Types,
) -> Signature {
    let Some(members) = signature.as_members() else { return signature.clone() };
    let own = signature
        .member(Namespace::Type, equation.name.symbol)
        .filter(|it| equation.removes && matches!(it.kind, MemberKind::Opaque(_)));
    let removed = own.and_then(|it| members.variant_of(it.kind.ty(), types));
    members.changed(types, |member, types| match (&member.kind, modules) {
        (MemberKind::Opaque(ty) | MemberKind::Transparent(ty), [])
            if member.name == equation.name.symbol =>
        {
            (!equation.removes).then_some(MemberKind::Transparent(*ty))
        }
        (MemberKind::Constructor(variant), []) if removed == Some(*variant) => None,
        (MemberKind::Module(inner), [first, rest @ ..]) if member.name == first.symbol => {
            Some(MemberKind::Module(deeper(|| revealed(inner, rest, equation, types))))
        }
        (kind, _) => Some(kind.clone()),
    })
}
