//! Unification and generalisation.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Entry, GENERIC, Level, Node, Type, Types};
use crate::base::deeper;

/// Why two types cannot be made equal.
#[derive(Clone, Copy, Debug)]
pub enum Clash {
    /// The innermost parts that differ.
    Different(Type, Type),
    /// A variable would have to contain itself.
    Infinite,
    /// This opaque type would be known outside the module procedure that it belongs to.
    Escape(Type),
}

/// What may be reached from a type once it is the value of `variable`.
#[derive(Clone, Copy)]
struct Bounds {
    variable: Option<Type>,
    age: u32,
    level: Level,
}

impl Types {
    /// Makes the types equal, or changes nothing.
    pub fn unify(&mut self, found: Type, wanted: Type) -> Result<(), Clash> {
        self.trail.clear();
        self.equate(found, wanted).inspect_err(|_| {
            for (ty, entry) in self.trail.drain(..).rev() {
                self.entries[ty.0 as usize] = entry;
            }
        })
    }

    fn equate(&mut self, found: Type, wanted: Type) -> Result<(), Clash> {
        let (a, b) = (self.resolve(found), self.resolve(wanted));
        if a == b {
            return Ok(());
        }
        match (self.entry(a).node, self.entry(b).node) {
            (Node::Variable, Node::Variable) if a.0 < b.0 => self.solve(b, a),
            (Node::Variable, _) => self.solve(a, b),
            (_, Node::Variable) => self.solve(b, a),
            _ if a == Type::ERROR || b == Type::ERROR => Ok(()),
            (Node::Compound(f, a1, a2), Node::Compound(g, b1, b2)) if f == g => {
                deeper(|| self.equate(a1, b1).and_then(|()| self.equate(a2, b2)))?;
                // Merging the two spares every other path that leads to this pair. Types without
                // variables are equal only if they are the same, so one of the two has some.
                let (a, b) = (self.resolve(a), self.resolve(b));
                if a != b {
                    let (from, to) = if self.entry(a).newest == u32::MAX { (a, b) } else { (b, a) };
                    self.link(from, to);
                }
                Ok(())
            }
            _ => Err(Clash::Different(a, b)),
        }
    }

    fn solve(&mut self, variable: Type, value: Type) -> Result<(), Clash> {
        let Entry { age, level, .. } = self.entry(variable);
        self.confine(value, Bounds { variable: Some(variable), age, level })?;
        self.link(variable, value);
        Ok(())
    }

    fn confine(&mut self, ty: Type, bounds: Bounds) -> Result<(), Clash> {
        self.walks += 1;
        self.tighten(ty, bounds).map(drop)
    }

    fn tighten(&mut self, ty: Type, bounds: Bounds) -> Result<Entry, Clash> {
        let ty = self.resolve(ty);
        let entry = self.entry(ty);
        let is_within = entry.age < bounds.age && entry.level <= bounds.level;
        if is_within || entry.last_walk == self.walks {
            return Ok(entry);
        }
        let (age, level) = match entry.node {
            // The occurs check.
            Node::Variable if bounds.variable == Some(ty) => return Err(Clash::Infinite),
            // The skolem escape check: a parameter's opaque type stays inside its functor.
            Node::Opaque(_) => return Err(Clash::Escape(ty)),
            Node::Compound(_, first, second) => {
                let a = deeper(|| self.tighten(first, bounds))?;
                let b = deeper(|| self.tighten(second, bounds))?;
                (a.age.max(b.age), a.level.max(b.level))
            }
            _ => (entry.age.min(bounds.age), entry.level.min(bounds.level)),
        };
        let entry = Entry { age, level, last_walk: self.walks, ..entry };
        self.overwrite(ty, entry);
        Ok(entry)
    }

    /// Ends a definition that is a value: each use will copy the variables left in its type.
    pub fn generalise(&mut self, ty: Type) {
        // This only refreshes the bounds, so that a use copies no more than it must.
        let _ = self.confine(ty, Bounds { variable: None, age: 1, level: GENERIC });
    }

    /// Ends any other definition: all uses share its variables, which belong to `level`.
    pub fn weaken(&mut self, ty: Type, level: Level) {
        // No type in scope is of a higher level, so this cannot fail.
        let _ = self.confine(ty, Bounds { variable: None, age: u32::MAX, level });
    }

    pub fn is_generic(&self, ty: Type) -> bool {
        self.entry(self.find(ty)).level == GENERIC
    }

    /// A definition's type with new variables for the general ones. Nothing, if that is too large.
    pub fn instantiate(&mut self, ty: Type) -> Option<Type> {
        self.copy(ty, &mut FxHashMap::default())
    }

    fn copy(&mut self, ty: Type, copies: &mut FxHashMap<Type, Type>) -> Option<Type> {
        let ty = self.resolve(ty);
        if !self.is_generic(ty) {
            return Some(ty);
        } else if let Some(&copy) = copies.get(&ty) {
            return Some(copy);
        } else if copies.len() > self.limit {
            return None;
        }
        let copy = match self.node(ty) {
            Node::Compound(constructor, first, second) => {
                let first = deeper(|| self.copy(first, copies))?;
                let second = deeper(|| self.copy(second, copies))?;
                self.compound(constructor, first, second)
            }
            _ => self.variable(),
        };
        copies.insert(ty, copy);
        Some(copy)
    }

    /// The types on a way from `from` down to `to`, last first, with links not skipped.
    pub fn way_down(&self, from: Type, to: Type, seen: &mut FxHashSet<Type>) -> Option<Vec<Type>> {
        if !seen.insert(from) {
            return None;
        }
        let mut way = deeper(|| match self.entry(from).node {
            _ if from == to => Some(Vec::new()),
            Node::Link(next) => self.way_down(next, to, seen),
            Node::Compound(_, first, second) => {
                self.way_down(first, to, seen).or_else(|| self.way_down(second, to, seen))
            }
            _ => None,
        })?;
        way.push(from);
        Some(way)
    }
}
