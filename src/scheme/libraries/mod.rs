//! Finds the libraries of R6RS and R7RS, and reads their declarations and import sets.
//!
//! A library is *registered* when its `define-library` is seen, *loaded* (declared and scanned)
//! when it is first imported, and *run* just before the first form that imports it.

mod available;
mod complete;
mod declarations;
pub mod exports;
mod find;
pub mod imports;
pub mod problems;
pub mod sets;

use rustc_hash::FxHashMap;

use self::problems::LibraryProblem;
use crate::base::Symbol;
use crate::scheme::catalogue::built_in::{Borrowed, is_wider};
use crate::scheme::catalogue::name::LibraryName;
use crate::scheme::catalogue::srfi;
use crate::scheme::compilation::Compilation;
use crate::scheme::ids::{ModuleId, OUTERMOST};
use crate::scheme::syntax::Syntax;
use crate::scheme::tables::modules::Title;

#[derive(Default)]
pub struct Libraries {
    all: FxHashMap<ModuleId, Library>,
    /// In the order in which they were registered.
    pub ids: Vec<ModuleId>,
    by_name: FxHashMap<Symbol, ModuleId>,
    available: FxHashMap<Symbol, bool>,
}

pub struct Library {
    pub name: LibraryName,
    pub provenance: Provenance,
    pub state: Progress,
    declarations: Vec<Syntax>,
    /// Its import sets and export specifications, as a fragment stores them.
    pub import_sets: Vec<Syntax>,
    pub export_specs: Vec<Syntax>,
    /// Whether it is to export all that it imports, as with Chibi's `alias-for`.
    pub is_alias: bool,
    /// For one that is a list of built-in names, those that it takes from a library in Scheme too.
    pub borrowed: Option<Borrowed>,
    /// If it is in a compiled unit, the chunk that holds its code.
    pub chunk: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Provenance {
    Given,
    BuiltIn,
    Found,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Progress {
    Registered,
    Loading,
    Loaded,
    Generated,
    Run,
}

impl std::ops::Index<ModuleId> for Libraries {
    type Output = Library;

    fn index(&self, id: ModuleId) -> &Library {
        &self.all[&id]
    }
}

impl std::ops::IndexMut<ModuleId> for Libraries {
    fn index_mut(&mut self, id: ModuleId) -> &mut Library {
        self.all.get_mut(&id).expect("it is a library")
    }
}

impl Libraries {
    pub fn get(&self, id: ModuleId) -> Option<&Library> {
        self.all.get(&id)
    }

    pub fn iter(&self) -> impl Iterator<Item = (ModuleId, &Library)> {
        self.ids.iter().map(|&id| (id, &self[id]))
    }

    pub fn forget_found(&mut self) {
        self.by_name.retain(|_, id| self.all[id].provenance != Provenance::Found);
        self.available.clear();
    }

    /// Makes a module of the role `Library` known by its name.
    pub fn register(
        &mut self,
        cx: &mut Compilation,
        id: ModuleId,
        name: LibraryName,
        provenance: Provenance,
        declarations: Vec<Syntax>,
    ) {
        let (text, is_built_in) = (name.text, provenance == Provenance::BuiltIn);
        let is_wide =
            if is_built_in { is_wider(text) } else { srfi::number(&name.parts).is_some() };
        cx.modules[id].title = Some(Title { name: text, is_built_in, is_wide });
        cx.modules[id].hide_scheme();
        let (import_sets, export_specs, is_alias, borrowed, chunk) = Default::default();
        let state = Progress::Registered;
        self.all.insert(
            id,
            Library {
                name,
                provenance,
                state,
                declarations,
                import_sets,
                export_specs,
                is_alias,
                borrowed,
                chunk,
            },
        );
        self.ids.push(id);
        match self.by_name.get(&text).map(|&it| cx.modules[it].site) {
            Some(first)
                if provenance != Provenance::Given
                    || !cx.inputs.is_replaceable(OUTERMOST, first) =>
            {
                cx.report(
                    LibraryProblem::DefinedTwice(text, cx.modules[id].site.span, first),
                    cx.modules.top(id),
                )
            }
            _ => _ = self.by_name.insert(text, id),
        }
    }
}
