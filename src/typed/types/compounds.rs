//! Finds the node that a constructor has made of two parts.

use rustc_hash::FxHashMap;

use super::{Constructor, Type};

type Key = (Constructor, Type, Type);

/// Most types are the newer part of one compound at most. That one is kept by the part's number,
/// where it is near the others in use; in a hash table, each would miss the cache.
#[derive(Default)]
pub struct Compounds {
    first: Vec<Option<(Key, Type)>>,
    others: FxHashMap<Key, Type>,
}

/// A key that has been inserted, and what it had before.
#[derive(Clone, Copy)]
pub struct Change(Key, Option<Type>);

fn newer_part((_, first, second): Key) -> usize {
    first.0.max(second.0) as usize
}

impl Compounds {
    pub fn reserve(&mut self, types: usize) {
        self.first.reserve(types);
    }

    pub fn get(&self, key: Key) -> Option<Type> {
        let (first, made) = (*self.first.get(newer_part(key))?)?;
        if first == key { Some(made) } else { self.others.get(&key).copied() }
    }

    pub fn insert(&mut self, key: Key, made: Type) -> Change {
        let at = newer_part(key);
        self.first.resize(self.first.len().max(at + 1), None);
        let old = match &mut self.first[at] {
            Some((first, _)) if *first != key => self.others.insert(key, made),
            slot => slot.replace((key, made)).map(|(_, old)| old),
        };
        Change(key, old)
    }

    /// Changes must be undone from the latest back.
    pub fn undo(&mut self, Change(key, old): Change) {
        match (&mut self.first[newer_part(key)], old) {
            (Some((first, _)), Some(old)) if *first != key => _ = self.others.insert(key, old),
            (Some((first, _)), None) if *first != key => _ = self.others.remove(&key),
            (slot, _) => *slot = old.map(|old| (key, old)),
        }
    }
}
