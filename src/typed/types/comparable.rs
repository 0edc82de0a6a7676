//! Which types `equal?` takes: those that are data all the way down.

use rustc_hash::FxHashSet;

use super::{Constructor, Level, Node, Type, Types};

impl Types {
    /// The parts that are not built of others, but for variants whose constructors are known.
    fn atoms(&self, ty: Type) -> Vec<Type> {
        let (mut atoms, mut pending, mut seen) = (Vec::new(), vec![ty], FxHashSet::default());
        while let Some(ty) = pending.pop().map(|it| self.find(it)) {
            match self.node(ty) {
                _ if !seen.insert(ty) => {}
                Node::Compound(
                    Constructor::Procedure | Constructor::Ref | Constructor::Package(_),
                    ..,
                ) => atoms.push(ty),
                Node::Compound(_, first, second) => pending.extend([second, first]),
                Node::Opaque(_) if self.variants.contains_key(&ty) => {
                    pending.push(self.variants[&ty])
                }
                Node::Parameter(_) => {}
                _ => atoms.push(ty),
            }
        }
        atoms
    }

    /// Keeps the unknown parts from being general above a level. Says whether there are any.
    pub fn pin(&mut self, ty: Type, level: Level) -> bool {
        let mut unknowns = self.atoms(ty);
        unknowns.retain(|&it| self.node(it) == Node::Variable);
        for unknown in &unknowns {
            let own = &mut self.entries[unknown.0 as usize].level;
            *own = level.min(*own);
        }
        !unknowns.is_empty()
    }

    /// The first part that cannot be compared. What is still unknown becomes `int`.
    pub fn incomparable_part(&mut self, ty: Type, at: crate::source::Span) -> Option<Type> {
        self.atoms(ty).into_iter().find(|&atom| {
            ![Type::BOOL, Type::STRING, Type::NOTHING].contains(&atom)
                && self.unify(atom, Type::INT, at).is_err()
        })
    }
}
