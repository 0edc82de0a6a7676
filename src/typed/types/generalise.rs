//! Type schemes, by levels: a variable that is still deeper than a binding occurs nowhere outside it.

use rustc_hash::FxHashMap;

use super::{Entry, GENERIC, Node, Type, Types};
use crate::base::deeper;

impl Types {
    /// Ends a binding that is general: each use will copy the variables that are its own.
    pub fn generalise(&mut self, ty: Type) {
        self.walks += 1;
        self.lift(ty);
    }

    /// A general copy of a type that has no unknowns, in which the variables of the binding at hand stand for any type.
    pub fn scheme(&mut self, ty: Type) -> Type {
        let copy = self.with_deeper_variables(ty, &mut FxHashMap::default());
        self.generalise(copy);
        copy
    }

    fn with_deeper_variables(&mut self, ty: Type, copies: &mut FxHashMap<Type, Type>) -> Type {
        let ty = self.resolve(ty);
        if let Some(&copy) = copies.get(&ty) {
            return copy;
        }
        let copy = match self.entry(ty) {
            Entry { level, .. } if level < self.level => return ty,
            Entry { node: Node::Compound(constructor, first, second), .. } => {
                let [first, second] =
                    deeper(|| [first, second].map(|it| self.with_deeper_variables(it, copies)));
                self.compound(constructor, first, second)
            }
            Entry { node: Node::Rigid(name), level, .. } if level == self.level => {
                self.level += 1;
                let variable = self.rigid(name);
                self.level -= 1;
                variable
            }
            _ => ty,
        };
        copies.insert(ty, copy);
        copy
    }

    fn lift(&mut self, ty: Type) -> Entry {
        let ty = self.resolve(ty);
        let entry = self.entry(ty);
        if entry.level <= self.level || entry.last_walk == self.walks {
            return entry;
        }
        let (age, level) = match entry.node {
            Node::Compound(_, first, second) => {
                let (a, b) = deeper(|| (self.lift(first), self.lift(second)));
                (a.age.max(b.age), a.level.max(b.level))
            }
            Node::Variable | Node::Rigid(_) => (entry.age, GENERIC),
            _ => return entry,
        };
        self.entries[ty.0 as usize] = Entry { age, level, last_walk: self.walks, ..entry };
        self.entry(ty)
    }

    pub fn is_generic(&self, ty: Type) -> bool {
        self.entry(self.find(ty)).level == GENERIC
    }

    /// Whether [`Self::generalise`] may find anything to take.
    pub fn has_own_variables(&self, ty: Type) -> bool {
        self.entry(self.find(ty)).level > self.level
    }

    /// A binding's type with new variables for the general ones. Nothing, if that is too large.
    pub fn instantiate(&mut self, ty: Type) -> Option<Type> {
        self.copy(ty, &mut FxHashMap::default(), Types::variable)
    }

    /// A binding's type as a declaration would have it, with variables that stand for any type.
    pub(super) fn as_declared(&mut self, ty: Type) -> Type {
        self.copy(ty, &mut FxHashMap::default(), |it| it.any("'a".into())).unwrap_or(Type::ERROR)
    }

    /// Like [`Self::instantiate`], with variables that may become those of a declaration.
    pub(super) fn instantiate_freely(&mut self, ty: Type) -> Option<Type> {
        let level = std::mem::replace(&mut self.level, GENERIC);
        let instance = self.instantiate(ty);
        self.level = level;
        instance
    }

    fn copy(
        &mut self,
        ty: Type,
        copies: &mut FxHashMap<Type, Type>,
        fresh: fn(&mut Types) -> Type,
    ) -> Option<Type> {
        if !self.is_generic(ty) {
            return Some(ty);
        }
        let ty = self.resolve(ty);
        if let Some(&copy) = copies.get(&ty) {
            return Some(copy);
        } else if copies.len() > self.limit || self.is_full {
            return None;
        }
        let copy = match self.node(ty) {
            Node::Compound(constructor, first, second) => {
                let first = deeper(|| self.copy(first, copies, fresh))?;
                let second = deeper(|| self.copy(second, copies, fresh))?;
                self.compound(constructor, first, second)
            }
            _ => fresh(self),
        };
        copies.insert(ty, copy);
        Some(copy)
    }
}
