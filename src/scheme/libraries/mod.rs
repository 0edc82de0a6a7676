//! The libraries of R6RS and R7RS. Each is a program like any module's, whose interface is its list of exports.
//!
//! A library is *registered* when its `define-library` is seen, *loaded* (declared and scanned)
//! when it is first imported, and *run* just before the first form that imports it.

mod available;
mod built_in;
mod complete;
mod features;
mod find;
mod hosts;
mod import;
mod imports;
mod include;
mod load;
mod name;
mod opening;
mod r6rs;
mod run;
mod srfi;

use rustc_hash::{FxHashMap, FxHashSet};

pub use built_in::{library_with, standard_meaning};
pub use imports::Imports;
pub use name::LibraryName;
pub use opening::Opening;
pub use run::Audience;

use super::codes;
use super::expander::Expander;
use super::ids::{LibraryId, OUTERMOST, PartId, ProgramId, table};
use super::meaning::Meaning;
use super::modules::{Program, Role, Written};
use super::syntax::Syntax;
use crate::base::Symbol;
use crate::core::{Statement, Var};
use crate::diagnostic::Diagnostic;
use crate::source::Span;

#[derive(Default)]
pub struct Libraries {
    list: Vec<Library>,
    by_name: FxHashMap<Symbol, LibraryId>,
    /// The imports that are being followed, outermost first.
    loading: Vec<(LibraryId, Span)>,
    /// Each comes after all that it imports.
    loaded: Vec<LibraryId>,
    /// How many of those have been given their code.
    generated: usize,
    /// How the outermost program opens, once that is known.
    opening: Option<Opening>,
    /// The words of R7RS's top level that an input may have taken for names of its own.
    taken_words: Vec<(&'static str, PartId)>,
    available: FxHashMap<Symbol, bool>,
    /// Why libraries that exist are not available, for a fault that may come of that.
    pub unmet: Vec<String>,
    includes: include::Includes,
    pub of_hosts: hosts::HostLibraries,
    /// The code of those that an emitted library shares, and so leaves out.
    pub shared_code: Vec<Vec<Statement>>,
    /// The names of those that a transformer mentions.
    pub serving_transformers: FxHashSet<Symbol>,
    /// Whose each variable is, for as many of the loaded ones as have been looked through.
    owners: (FxHashMap<Var, LibraryId>, usize),
    /// The definitions of built-in libraries that have been handed out.
    handed_out: FxHashSet<(Var, Audience)>,
}

table!(Libraries.list[LibraryId] = Library);

impl Libraries {
    pub fn forget_found(&mut self) {
        self.by_name.retain(|_, id| self.list[id.0 as usize].origin != Origin::Found);
        self.available.clear();
        self.unmet.clear();
    }

    pub fn is_built_in(&self, name: Symbol) -> bool {
        self.by_name.get(&name).is_some_and(|&id| self[id].origin == Origin::BuiltIn)
    }

    /// Whether a SRFI's meaning of a name is taken before that of a built-in library.
    fn widens(&self, wide: Symbol, narrow: Symbol) -> bool {
        let is_wide = |name| match self.by_name.get(&name).map(|&id| &self[id]) {
            Some(it) if it.origin == Origin::BuiltIn => built_in::is_wider(name),
            Some(it) => srfi::number(&it.name.parts).is_some(),
            None => false,
        };
        is_wide(wide) && self.is_built_in(narrow) && !is_wide(narrow)
    }

    pub fn ids(&self) -> impl ExactSizeIterator<Item = LibraryId> + use<> {
        (0..self.list.len() as u32).map(LibraryId)
    }
}

pub struct Library {
    pub name: LibraryName,
    pub origin: Origin,
    pub program: ProgramId,
    state: State,
    declarations: Vec<Syntax>,
    /// Its import sets and export specifications, as a fragment stores them.
    pub import_sets: Vec<Syntax>,
    pub export_specs: Vec<Syntax>,
    pub exports: Vec<Export>,
    /// The same by name, once an importer has asked for that.
    export_table: Option<imports::ExportTable>,
    /// If it is in a compiled unit, the chunk that holds its code.
    pub chunk: Option<usize>,
    /// From when it is generated until it is run, or for good at the REPL.
    pub code: Option<Vec<Statement>>,
    pub is_faulty: bool,
    /// Nothing, until it has been run for transformers.
    pub is_sound_in_sandbox: Option<bool>,
}

#[derive(Clone, Copy)]
pub struct Export {
    pub name: Symbol,
    pub meaning: Meaning,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Given,
    BuiltIn,
    Found,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Registered,
    Loading,
    Loaded,
    Generated,
    Run,
}

impl Expander<'_> {
    /// Makes a library known by its name. Its program must have been reserved.
    pub fn register_library(
        &mut self,
        name: LibraryName,
        origin: Origin,
        program: ProgramId,
        span: Span,
        declarations: Vec<Syntax>,
        body: Vec<(PartId, Written)>,
    ) -> LibraryId {
        let mut inside = Program::new(Role::Library, None, OUTERMOST, self.site(span));
        inside.header.hides_scheme = true;
        inside.written = body;
        self.programs[program] = inside;
        let text = name.text;
        let id = self.libraries.add(Library {
            name,
            origin,
            program,
            state: State::Registered,
            declarations,
            import_sets: Vec::new(),
            export_specs: Vec::new(),
            exports: Vec::new(),
            export_table: None,
            chunk: None,
            code: None,
            is_faulty: false,
            is_sound_in_sandbox: None,
        });
        if self.libraries.by_name.get(&text).is_some_and(|&it| {
            origin == Origin::Given
                && self.is_replaceable(OUTERMOST, self.programs[self.libraries[it].program].site)
        }) {
            self.libraries.by_name.remove(&text);
        }
        let first = *self.libraries.by_name.entry(text).or_insert(id);
        if first != id {
            let error = Diagnostic::error(
                codes::DEFINED_TWICE,
                format!("library `{text}` is defined twice"),
            )
            .at(span, "")
            .help("give letstar just one of them, or rename one");
            let site = self.programs[self.libraries[first].program].site;
            self.report(self.mention(error, site, "it is also defined here"));
        }
        id
    }
}
