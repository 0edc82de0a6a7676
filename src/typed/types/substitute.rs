//! Replaces opaque types, by identity, throughout types and signatures.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Constructor, MemberKind, Members, Node, Signature, Type, Types};
use crate::base::deeper;

/// It may grow while in use, as long as each type is added before anything that mentions it is seen.
pub struct Substitution {
    /// The replacements, and each larger type that has been rebuilt with them.
    types: FxHashMap<Type, Type>,
    /// Likewise, by address. The original is kept so that its address stays its own.
    signatures: FxHashMap<usize, (Signature, Signature)>,
    /// The number of the oldest type that is replaced.
    oldest: u32,
}

impl Substitution {
    pub fn new() -> Self {
        Substitution { types: <_>::default(), signatures: <_>::default(), oldest: u32::MAX }
    }

    pub fn replace(&mut self, opaque: Type, by: Type) {
        self.types.insert(opaque, by);
        self.oldest = self.oldest.min(opaque.0);
    }
}

impl Types {
    /// The result is free of links, so that equal types without variables are the same.
    pub fn substitute(&mut self, ty: Type, substitution: &mut Substitution) -> Type {
        let ty = self.resolve(ty);
        if self.entry(ty).newest < substitution.oldest {
            return ty;
        } else if let Some(&replacement) = substitution.types.get(&ty) {
            return replacement;
        }
        let Node::Compound(constructor, first, second) = self.node(ty) else { return ty };
        let first = deeper(|| self.substitute(first, substitution));
        let second = deeper(|| self.substitute(second, substitution));
        let rebuilt = match self.node(first) {
            Node::Compound(Constructor::Function, _, body) if constructor == Constructor::Apply => {
                self.fill(body, &Vec::from_iter(self.parameters(second)))
            }
            _ => self.compound(constructor, first, second),
        };
        substitution.types.insert(ty, rebuilt);
        rebuilt
    }

    /// A signature that nothing is replaced in stays shared.
    pub fn substitute_in(&mut self, old: &Signature, substitution: &mut Substitution) -> Signature {
        if old.newest() < substitution.oldest {
            return old.clone();
        } else if let Some((_, new)) = substitution.signatures.get(&old.address()) {
            return new.clone();
        }
        let new = deeper(|| self.rebuild(old, substitution)).unwrap_or_else(|| old.clone());
        substitution.signatures.insert(old.address(), (old.clone(), new.clone()));
        new
    }

    fn rebuild(&mut self, old: &Signature, substitution: &mut Substitution) -> Option<Signature> {
        let mut changed = false;
        let new = match old {
            Signature::Members(members) => {
                let mut copy = Members::clone(members);
                copy.newest = 0;
                for member in &mut copy.list {
                    changed |= self.update(&mut member.kind, substitution);
                    copy.newest = copy.newest.max(self.newest_in(&member.kind));
                }
                Signature::Members(Rc::new(copy))
            }
            Signature::Procedure(functor) => {
                let mut part = |old: &Signature| {
                    let new = self.substitute_in(old, substitution);
                    changed |= new.address() != old.address();
                    new
                };
                let parameters = functor.parameters.iter().map(|(name, it)| (*name, part(it)));
                let parameters = parameters.collect();
                let result = part(&functor.result);
                Signature::procedure(parameters, functor.binder.clone(), result, functor.span)
            }
            Signature::Error => Signature::Error,
        };
        changed.then_some(new)
    }

    /// Says whether the member changed.
    fn update(&mut self, kind: &mut MemberKind, substitution: &mut Substitution) -> bool {
        match kind {
            MemberKind::Value(ty)
            | MemberKind::Transparent(ty)
            | MemberKind::Opaque(ty)
            | MemberKind::Constructor(ty)
            | MemberKind::Exception(ty)
            | MemberKind::Interface(ty) => {
                let new = self.substitute(*ty, substitution);
                std::mem::replace(ty, new) != new
            }
            MemberKind::Module(inner) => {
                let new = self.substitute_in(inner, substitution);
                std::mem::replace(inner, new).address() != inner.address()
            }
        }
    }
}
