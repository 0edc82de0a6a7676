//! Existential types: the abstract types that a module makes, held beside its signature.
//!
//! As in F-ing modules, a binder lists each such type with the path of the member that shows it.
//! [`Types::open`] is the one way to get new types for them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Entry, GENERIC, MemberKind, Node, Opaque, Owner, Signature, Substitution, Type, Types,
};
use crate::base::{Symbol, deeper};
use crate::source::Span;

#[derive(Clone)]
pub struct Bound {
    pub ty: Type,
    /// The sub-modules that hold it, or nothing if no member shows it.
    pub within: Option<Vec<Symbol>>,
    pub name: Symbol,
    pub span: Span,
}

/// The opaque types and the unknowns that a signature mentions and does not bind.
#[derive(Default)]
struct Free {
    since: u32,
    seen: FxHashSet<Type>,
    signatures: FxHashSet<usize>,
    bound: FxHashSet<Type>,
    opaques: Vec<Type>,
    unknowns: Vec<Type>,
}

impl Types {
    /// An interface binds each of its opaque members.
    pub fn binder_of(&self, interface: &Signature) -> Vec<Bound> {
        let mut binder = Vec::new();
        self.add_opaque_members(interface, &mut Vec::new(), &mut binder);
        binder
    }

    fn add_opaque_members(&self, of: &Signature, path: &mut Vec<Symbol>, binder: &mut Vec<Bound>) {
        for member in of.as_members().filter(|it| it.weight > 0).iter().flat_map(|it| it.iter()) {
            match &member.kind {
                MemberKind::Opaque(ty) => binder.push(Bound {
                    ty: self.head(*ty),
                    within: Some(path.clone()),
                    name: member.name,
                    span: member.span,
                }),
                MemberKind::Module(inner) => {
                    path.push(member.name);
                    deeper(|| self.add_opaque_members(inner, path, binder));
                    path.pop();
                }
                _ => {}
            }
        }
    }

    /// A body binds the types that it has made `since` a mark, whether or not members show them.
    pub fn quantify(&self, body: &Signature, since: u32) -> Vec<Bound> {
        let mut made = self.free_in(body, since).opaques;
        // A top-level module may have been read in the meantime.
        made.retain(|&it| self.as_opaque(it).is_some_and(|it| it.owner.identity.is_none()));
        self.binder_for(body, made)
    }

    /// Finds the first member that shows each of the types.
    pub fn binder_for(&self, signature: &Signature, mut types: Vec<Type>) -> Vec<Bound> {
        if types.is_empty() || signature.weight() > self.limit {
            return types.into_iter().filter_map(|it| self.hidden(it)).collect();
        }
        types.sort_by_key(|ty| ty.0);
        let shown = self.binder_of(signature).into_iter().rev().map(|it| (it.ty, it));
        let mut shown: FxHashMap<Type, Bound> = shown.collect();
        types.into_iter().filter_map(|ty| shown.remove(&ty).or_else(|| self.hidden(ty))).collect()
    }

    fn hidden(&self, ty: Type) -> Option<Bound> {
        let opaque = self.as_opaque(ty)?;
        Some(Bound { ty, within: None, name: opaque.name(), span: opaque.declared_at })
    }

    /// Applies the substitution, with new types of the owner's for those of the binder.
    pub fn open(
        &mut self,
        binder: &[Bound],
        signature: &Signature,
        owner: &Owner,
        substitution: &mut Substitution,
    ) -> Signature {
        for bound in binder {
            let inner =
                bound.within.iter().flatten().fold(owner.clone(), |it, &name| it.inner(name));
            substitution.replace(bound.ty, self.opaque(&inner, bound.name, bound.span));
        }
        self.substitute_in(signature, substitution)
    }

    /// Opens an interface.
    pub fn renew(
        &mut self,
        interface: &Signature,
        owner: &Owner,
        substitution: &mut Substitution,
    ) -> Signature {
        self.open(&self.binder_of(interface), interface, owner, substitution)
    }

    /// What is still unknown in a module is shared by all its uses, so it can be no type that a
    /// module procedure inside has for itself.
    pub fn share_unknowns(&mut self, signature: &Signature, since: u32) {
        for unknown in self.free_in(signature, since).unknowns {
            let entry = self.entry(unknown);
            self.entries[unknown.0 as usize] =
                Entry { level: entry.level.min(self.level), ..entry };
        }
    }

    pub fn free_opaques(&self, signature: &Signature) -> impl Iterator<Item = &Opaque> {
        self.free_in(signature, 0).opaques.into_iter().filter_map(|ty| self.as_opaque(ty))
    }

    fn free_in(&self, signature: &Signature, since: u32) -> Free {
        let mut free = Free { since, ..Free::default() };
        self.search_signature(signature, &mut free);
        free.opaques.retain(|it| !free.bound.contains(it));
        free
    }

    fn search_signature(&self, signature: &Signature, free: &mut Free) {
        if signature.newest() < free.since || !free.signatures.insert(signature.address()) {
            return;
        }
        if let Signature::Procedure(functor) = signature {
            free.bound.extend(functor.binder.iter().map(|it| it.ty));
            for (_, parameter) in &functor.parameters {
                free.bound.extend(self.binder_of(parameter).iter().map(|it| it.ty));
                deeper(|| self.search_signature(parameter, free));
            }
            deeper(|| self.search_signature(&functor.result, free));
        }
        for member in signature.as_members().iter().flat_map(|members| members.iter()) {
            self.search_type(member.kind.ty(), free);
            deeper(|| self.search_signature(member.kind.signature(), free));
        }
    }

    fn search_type(&self, ty: Type, free: &mut Free) {
        let ty = self.find(ty);
        if self.entry(ty).newest < free.since || !free.seen.insert(ty) {
            return;
        }
        match self.node(ty) {
            Node::Opaque(_) => free.opaques.push(ty),
            Node::Variable if self.entry(ty).level != GENERIC => free.unknowns.push(ty),
            Node::Compound(_, first, second) => {
                [first, second].into_iter().for_each(|it| deeper(|| self.search_type(it, free)));
            }
            _ => {}
        }
    }

    /// A module's signature as an interface that it fits: only what it can bind stays opaque, and
    /// its general variables must stay unknown.
    pub fn as_interface(&mut self, signature: &Signature) -> Signature {
        let opaque = self.binder_of(signature).into_iter().map(|it| it.ty);
        let mut bindable = opaque.filter(|&it| self.as_opaque(it).is_some()).collect();
        self.demand(signature, &mut bindable)
    }

    fn demand(&mut self, signature: &Signature, bindable: &mut FxHashSet<Type>) -> Signature {
        deeper(|| match signature {
            Signature::Members(members) => {
                members.changed(self, |member, types| match &member.kind {
                    MemberKind::Opaque(ty)
                        if !(types.is_bare(*ty) && bindable.remove(&types.head(*ty))) =>
                    {
                        MemberKind::Transparent(*ty)
                    }
                    MemberKind::Value(ty) => MemberKind::Value(types.as_declared(*ty)),
                    MemberKind::Module(inner) => MemberKind::Module(types.demand(inner, bindable)),
                    kind => kind.clone(),
                })
            }
            Signature::Procedure(functor) => {
                let mut bindable = functor.binder.iter().map(|it| it.ty).collect();
                let result = self.demand(&functor.result, &mut bindable);
                let (parameters, binder) = (functor.parameters.clone(), functor.binder.clone());
                Signature::procedure(parameters, binder, result, functor.span)
            }
            Signature::Error => Signature::Error,
        })
    }
}
