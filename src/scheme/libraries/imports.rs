//! The names that a program has imported.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::base::Symbol;
use crate::scheme::meaning::Meaning;
use crate::scheme::syntax::Id;
use crate::source::Span;

/// What an import binds a name to.
#[derive(Clone, Copy)]
pub struct Imported {
    pub meaning: Meaning,
    pub origin: Source,
    /// Another import that gives the name another meaning.
    pub rival: Option<Source>,
    /// Where the turn of the REPL that made it starts.
    pub turn: usize,
}

/// The name of a library, and the place where it is imported.
pub type Source = (Symbol, Span);

/// All that a library exports.
pub type ExportTable = Rc<FxHashMap<Symbol, Meaning>>;

/// A large library that is imported whole is not copied: its importers share its table.
#[derive(Clone, Default)]
pub struct Imports {
    /// These come first, and then each shared table in its order.
    own: FxHashMap<Id, Imported>,
    shared: Vec<(ExportTable, Source)>,
}

impl Imports {
    pub fn get(&self, id: Id) -> Option<Imported> {
        self.own.get(&id).copied().or_else(|| {
            self.shared.iter().filter(|_| id.is_plain()).find_map(|(table, origin)| {
                Some(Imported {
                    meaning: *table.get(&id.name)?,
                    origin: *origin,
                    rival: None,
                    turn: 0,
                })
            })
        })
    }

    pub fn has(&self, id: Id) -> bool {
        self.get(id).is_some()
    }

    pub fn insert(&mut self, id: Id, imported: Imported) {
        self.own.insert(id, imported);
    }

    /// The table gives a meaning to each of its names that has none yet.
    pub fn share(&mut self, table: ExportTable, origin: Source) {
        self.shared.push((table, origin));
    }

    /// Neither this nor [`Self::retain`] reaches into a shared table.
    pub fn remove(&mut self, id: Id) {
        self.own.remove(&id);
    }

    pub fn retain(&mut self, keep: impl Fn(Meaning) -> bool) {
        self.own.retain(|_, it| keep(it.meaning));
    }

    /// In no order, and some perhaps more than once.
    pub fn ids(&self) -> impl Iterator<Item = Id> {
        let shared = self.shared.iter().flat_map(|(table, _)| table.keys());
        self.own.keys().copied().chain(shared.map(|&name| Id::plain(name)))
    }

    /// The place of the first import set.
    pub fn first_place(&self) -> Option<Span> {
        let shared = self.shared.iter().map(|(_, origin)| origin.1);
        self.own.values().map(|it| it.origin.1).chain(shared).min()
    }
}
