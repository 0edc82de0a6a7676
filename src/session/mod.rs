//! What the passes of one compilation share.

mod division;
mod levels;

use std::io;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

pub use self::division::{Division, Side, Supply};
pub use self::levels::Feature;
use crate::base::Symbol;
use crate::core::System;
use crate::core::{Var, Vars};
use crate::diagnostic::Diagnostics;
use crate::facts::{Facts, NameFacts, Suspects};
use crate::fragment::Assumption;
use crate::sexp::Datum;
use crate::source::{FileId, Loader, Sources, Span};

pub struct Session {
    settings: Settings,
    pub loader: Box<dyn Loader>,
    /// Every file that has been read, and the folders of those that were given.
    pub files_read: Vec<PathBuf>,
    pub folders: Vec<PathBuf>,
    /// The libraries that were found in other folders, and what they include.
    pub from_search_path: FxHashSet<FileId>,
    /// In a divided program, the side of each input, by its position. Otherwise empty.
    pub sides: Vec<Side>,
    pub supply: Supply,
    pub sources: Sources,
    pub vars: Vars,
    pub diagnostics: Diagnostics,
    /// What transformers displayed, for standard error.
    pub transcript: String,
    /// Present only when someone will read them: front ends record nothing otherwise.
    pub facts: Option<Facts>,
    /// The definitions that loaded fragments integrated, for the linker to check.
    pub assumptions: Vec<(Var, Assumption)>,
    /// At the REPL, the turn of each input, by its position. Otherwise empty.
    pub turns: Vec<Turn>,
}

/// What the REPL took in at once: an entry, or the files of one load. It sees only earlier turns,
/// and may define again whatever they did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Turn {
    pub number: usize,
    pub kind: TurnKind,
    /// Whether it failed as it ran. No later turn sees its names; but it is still checked, since it
    /// may have decided what a reference holds.
    pub is_withdrawn: bool,
    pub manner: Manner,
}

/// What earlier commands and directives have settled for a turn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Manner {
    /// The library that it is a part of, or an interface of the module that it is a part of.
    pub inside: Option<Symbol>,
    pub fold_case: Option<bool>,
    /// Whether only the modules, libraries and imports of its files are taken, and not their program.
    pub skips_program: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TurnKind {
    Entry,
    /// An entry that must be an expression.
    Expression,
    Load,
    /// A load for which libraries are read afresh.
    Reload,
}

impl Session {
    pub fn is_from_search_path(&self, span: Span) -> bool {
        self.sources.file_of(span).is_some_and(|it| self.from_search_path.contains(&it))
    }

    pub fn new(settings: Settings, loader: Box<dyn Loader>) -> Self {
        Session {
            loader,
            files_read: Vec::new(),
            folders: Vec::new(),
            from_search_path: FxHashSet::default(),
            sides: Vec::new(),
            supply: Supply {
                is_specified: settings.division.as_ref().is_some_and(|it| !it.provides.is_empty()),
                ..Supply::default()
            },
            sources: Sources::new(settings.hides_folders),
            vars: Vars::default(),
            diagnostics: Diagnostics::default(),
            transcript: String::new(),
            facts: (settings.keeps_facts || settings.lints).then(Facts::default),
            assumptions: Vec::new(),
            turns: Vec::new(),
            settings,
        }
    }

    pub fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        self.files_read.push(path.to_owned());
        self.loader.read(path)
    }

    pub fn is_interactive(&self) -> bool {
        !self.turns.is_empty()
    }

    pub fn is_latest_turn(&self, position: usize) -> bool {
        self.turns.get(position) == self.turns.last()
    }

    /// The features that an input may not use.
    pub fn without(&self, position: usize) -> &[Feature] {
        match self.side(position) {
            None | Some(Side::Implementation) => &self.settings.without,
            Some(Side::Specification | Side::Client) => &[],
        }
    }

    pub fn names(&mut self) -> Option<&mut NameFacts> {
        self.facts.as_mut().map(|facts| &mut facts.names)
    }

    /// `None` unless lints are wanted.
    pub fn suspects(&mut self) -> Option<&mut Suspects> {
        self.facts.as_mut().filter(|_| self.settings.lints).map(|facts| &mut facts.suspects)
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }
}

/// What the user chose. It is fixed before the pipeline starts.
#[derive(Clone, Debug)]
pub struct Settings {
    pub any_order: bool,
    pub polymorphic_let: bool,
    pub fold_case: bool,
    /// The import sets of a Scheme program that does not open with its own.
    pub imports: Vec<Datum>,
    /// Multiplies the steps, memory and depth that macro expansion may use.
    pub macro_budget: u32,
    /// How deeply expansions may lie in each other, where the stack cannot grow.
    pub macro_nesting: Option<usize>,
    pub keeps_facts: bool,
    /// Whether `check` warns of what is unused or can never work. That needs the facts about names.
    pub lints: bool,
    /// Whether the facts are to have each step of the checking.
    pub derives: bool,
    pub division: Option<Division>,
    /// In a divided program, only the implementation must do without these.
    pub without: Vec<Feature>,
    /// Whether to make all that can be made of broken text, as an editor wants.
    pub goes_on: bool,
    /// Whether a call that a template wrote keeps its place there, as its operator's span.
    pub locates_faults: bool,
    /// Whether places leave out folders, as they must in what is stored or published.
    pub hides_folders: bool,
    /// Whether the process ends after checking, so that taking a large tree apart would only delay it.
    pub only_checks: bool,
    /// Where libraries are sought, after the folders of the files given.
    pub search_path: Vec<PathBuf>,
    /// Those of them that are part of the user's project, as the files given are.
    pub own_folders: Vec<PathBuf>,
    /// Whether to warn of libraries that were found in the others too.
    pub all_warnings: bool,
    pub denies_warnings: bool,
    /// What `cond-expand` takes to hold, besides letstar's own features.
    pub features: Vec<String>,
    /// The one host that the output is for, if there is just one.
    pub host: Option<System>,
    /// Whether the output is for any R7RS system. Otherwise, with no `host`, it may need Chez.
    pub is_portable: bool,
    pub library: Option<LibraryRequest>,
}

/// What `emit --library` is asked for.
#[derive(Clone, Debug, Default)]
pub struct LibraryRequest {
    /// In brackets.
    pub name: String,
    /// The modules, interfaces or standard libraries to export.
    pub exports: Vec<String>,
    /// The libraries that have been emitted by themselves, to be imported and not copied.
    pub shared: Vec<String>,
    /// For each exposed file, which of those it was emitted as.
    pub exposed_as: Vec<String>,
}

impl LibraryRequest {
    /// By default that is the standard library of this name, or the last one given. With none, it
    /// is everything.
    pub fn chosen(&self, given: &[Symbol]) -> Vec<String> {
        let namesake = given.iter().find(|it| it.as_str() == self.name);
        match namesake.or(given.last()) {
            Some(library) if self.exports.is_empty() => vec![library.to_string()],
            _ => self.exports.clone(),
        }
    }
}

impl Settings {
    pub fn is_shared(&self, library: &str) -> bool {
        self.library.iter().flat_map(|it| &it.shared).any(|it| it == library)
    }
}

impl Default for Settings {
    fn default() -> Self {
        Settings {
            any_order: false,
            polymorphic_let: false,
            fold_case: false,
            imports: Vec::new(),
            macro_budget: 1,
            macro_nesting: None,
            keeps_facts: false,
            lints: false,
            derives: false,
            division: None,
            without: Vec::new(),
            goes_on: false,
            locates_faults: false,
            hides_folders: false,
            only_checks: false,
            search_path: Vec::new(),
            own_folders: Vec::new(),
            all_warnings: false,
            denies_warnings: false,
            features: Vec::new(),
            host: None,
            is_portable: false,
            library: None,
        }
    }
}

/// What the front ends are asked to make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// A whole program, of which no code is wanted.
    Check,
    /// A whole program.
    Program,
    /// A whole program, with every module evaluated so that others can use it.
    Library,
    /// Part of a program, to be stored. What it uses need not be implemented yet.
    Compile,
    /// Stored parts that are bound into a larger one. What they use need not be implemented yet.
    Link,
}
