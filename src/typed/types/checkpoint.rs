//! Takes back the types that a sealed body has made, so that the next body uses the same memory.

use super::compounds::Change;
use super::{Entry, Node, Type, Types};

/// How large the tables were at some point, and what has been changed in them since.
pub(super) struct Checkpoint {
    entries: usize,
    opaques: usize,
    parameters: usize,
    /// The sizes of the tables that cannot be cut back.
    lasting: [usize; 2],
    overwritten: Vec<(Type, Entry)>,
    pub compounds: Vec<Change>,
    /// The types that have been described as variants.
    pub variants: Vec<Type>,
}

impl Checkpoint {
    pub fn note_overwritten(&mut self, ty: Type, old: Entry) {
        if (ty.0 as usize) < self.entries {
            self.overwritten.push((ty, old));
        }
    }
}

impl Types {
    pub fn set_checkpoint(&mut self) {
        self.checkpoint = Some(Checkpoint {
            entries: self.entries.len(),
            opaques: self.opaques.len(),
            parameters: self.parameters.len(),
            lasting: self.lasting_sizes(),
            overwritten: Vec::new(),
            compounds: Vec::new(),
            variants: Vec::new(),
        });
    }

    fn lasting_sizes(&self) -> [usize; 2] {
        [self.templates.len(), self.of_identities.len()]
    }

    /// The caller must hold no type that is newer than the checkpoint. Nothing is taken back if
    /// something has been learnt about an older unknown, which may now lead to such a type.
    pub fn roll_back(&mut self) {
        let Some(point) = self.checkpoint.take() else { return };
        let has_learnt = point.overwritten.iter().any(|(_, old)| old.node == Node::Variable);
        if has_learnt || point.lasting != self.lasting_sizes() {
            return;
        }
        for (ty, old) in point.overwritten.into_iter().rev() {
            self.entries[ty.0 as usize] = old;
        }
        point.compounds.into_iter().rev().for_each(|it| self.compounds.undo(it));
        point.variants.iter().for_each(|it| _ = self.variants.remove(it));
        self.case_tables.retain(|variant, _| (variant.0 as usize) < point.entries);
        self.rolled_back += self.entries.len() - point.entries;
        self.entries.truncate(point.entries);
        self.opaques.truncate(point.opaques);
        self.parameters.truncate(point.parameters);
        self.trail.clear();
    }
}
