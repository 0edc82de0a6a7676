//! What a signature needs when it is a body's own, and no interface has said which types are new.

use rustc_hash::FxHashSet;

use super::{
    Entry, GENERIC, MemberKind, Node, Opaque, Owner, Signature, Substitution, Type, Types,
};
use crate::base::{Symbol, deeper};

/// A search for the opaque types and unknowns that a signature mentions and does not bind.
struct Search {
    since: u32,
    seen: FxHashSet<Type>,
    signatures: FxHashSet<usize>,
    bound: FxHashSet<Type>,
    opaques: Vec<Type>,
    unknowns: Vec<Type>,
}

/// The new types of a body, on their way to being those of its module.
pub struct Adoption {
    pub renaming: Substitution,
    waiting: FxHashSet<Type>,
}

impl Types {
    fn search(&self, signature: &Signature, since: u32) -> Search {
        let mut search = Search {
            since,
            seen: <_>::default(),
            signatures: <_>::default(),
            bound: <_>::default(),
            opaques: Vec::new(),
            unknowns: Vec::new(),
        };
        self.search_signature(signature, false, &mut search);
        search.opaques.retain(|it| !search.bound.contains(it));
        search
    }

    fn search_signature(&self, signature: &Signature, binds: bool, search: &mut Search) {
        if signature.newest() < search.since || !search.signatures.insert(signature.address()) {
            return;
        }
        if let Signature::Procedure(functor) = signature {
            search.bound.extend(&functor.generated);
            for (_, parameter) in &functor.parameters {
                deeper(|| self.search_signature(parameter, true, search));
            }
            deeper(|| self.search_signature(&functor.result, functor.is_declared, search));
        }
        for member in signature.as_members().iter().flat_map(|members| members.iter()) {
            if binds && let MemberKind::Opaque(ty) = member.kind {
                search.bound.insert(self.head(ty));
            }
            self.search_type(member.kind.ty(), search);
            deeper(|| self.search_signature(member.kind.signature(), binds, search));
        }
    }

    fn search_type(&self, ty: Type, search: &mut Search) {
        let ty = self.find(ty);
        if self.entry(ty).newest < search.since || !search.seen.insert(ty) {
            return;
        }
        match self.node(ty) {
            Node::Opaque(_) => search.opaques.push(ty),
            Node::Variable if self.entry(ty).level != GENERIC => search.unknowns.push(ty),
            Node::Compound(_, first, second) => {
                [first, second]
                    .into_iter()
                    .for_each(|part| deeper(|| self.search_type(part, search)));
            }
            _ => {}
        }
    }

    /// The types that a module procedure's body has made, `since` its parameters. What is still
    /// unknown in its result is shared by all applications, so it moves out of the procedure.
    pub fn generated_by(&mut self, result: &Signature, since: u32) -> Vec<Type> {
        let search = self.search(result, since);
        for unknown in search.unknowns {
            let entry = self.entry(unknown);
            self.entries[unknown.0 as usize] =
                Entry { level: entry.level.min(self.level), ..entry };
        }
        search.opaques
    }

    pub fn free_opaques(&self, signature: &Signature) -> impl Iterator<Item = &Opaque> {
        self.search(signature, 0).opaques.into_iter().filter_map(|ty| self.as_opaque(ty))
    }

    pub fn start_adoption(&self, found: &Signature, since: u32) -> Adoption {
        Adoption {
            renaming: Substitution::new(),
            waiting: self.search(found, since).opaques.into_iter().collect(),
        }
    }

    /// A type of the body that the interface has as an opaque member becomes that member.
    pub fn adopt_as_declared(
        &self,
        found: &Signature,
        declared: &Signature,
        adoption: &mut Adoption,
    ) {
        let Some(members) = declared.as_members().filter(|it| it.weight > 0) else { return };
        for member in members.iter() {
            match (
                &member.kind,
                found.member(member.kind.namespace(), member.name).map(|it| &it.kind),
            ) {
                (MemberKind::Opaque(outer), Some(MemberKind::Opaque(inner)))
                    if adoption.waiting.remove(&self.head(*inner)) =>
                {
                    adoption.renaming.replace(self.head(*inner), self.head(*outer));
                }
                (MemberKind::Module(outer), Some(MemberKind::Module(inner))) => {
                    deeper(|| self.adopt_as_declared(inner, outer, adoption))
                }
                _ => {}
            }
        }
    }

    /// Each type of the body that is a member gets the name of that member.
    pub fn adopt_members(&mut self, found: &Signature, owner: &Owner, adoption: &mut Adoption) {
        let Some(members) = found.as_members().filter(|it| it.weight > 0) else { return };
        for member in members.iter() {
            match &member.kind {
                MemberKind::Opaque(ty) if adoption.waiting.remove(&self.head(*ty)) => {
                    let adopted = self.opaque(owner, member.name, member.span);
                    adoption.renaming.replace(self.head(*ty), adopted);
                }
                MemberKind::Module(inner) => {
                    deeper(|| self.adopt_members(inner, &owner.inner(member.name), adoption))
                }
                _ => {}
            }
        }
    }

    /// The rest get names that no program can write.
    pub fn adopt_hidden(&mut self, owner: &Owner, adoption: &mut Adoption) {
        let mut hidden = Vec::from_iter(adoption.waiting.drain());
        hidden.sort_by_key(|ty| ty.0);
        for (ty, number) in hidden.into_iter().zip(1..) {
            let Some(opaque) = self.as_opaque(ty) else { continue };
            let name = Symbol::new(&format!("{}/hidden{number}", opaque.name()));
            let adopted = self.opaque(owner, name, opaque.declared_at);
            adoption.renaming.replace(ty, adopted);
        }
    }
}
