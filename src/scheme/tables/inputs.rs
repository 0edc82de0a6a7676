//! The files and compiled units that a program is made of.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::Symbol;
use crate::core::{Statement, Var};
use crate::fragment::{Fingerprint, Unit};
use crate::scheme::env::{Position, Site};
use crate::scheme::ids::{ModuleId, OUTERMOST, PartId, table};
use crate::scheme::meaning::Meaning;
use crate::scheme::syntax::{Context, Id};
use crate::session::Side;
use crate::sexp::Datum;
use crate::source::lexeme::Comments;
use crate::source::{FileId, Span};

pub struct Inputs {
    parts: Vec<Part>,
    pub comments: Comments,
    /// For each included file, the place of the name that asked for it.
    pub includes: FxHashMap<FileId, Span>,
    /// At the REPL, the position of the first input of the present turn. Otherwise 0.
    pub start_of_turn: usize,
    /// The library or module that the present turn is a part of.
    pub entered: Option<ModuleId>,
}

table!(Inputs.parts[PartId] = Part);

/// One input.
#[derive(Default)]
pub struct Part {
    /// `None` unless it is a source file that was given.
    pub file: Option<FileId>,
    /// How messages name it, if it has no source to point at.
    pub description: Option<String>,
    pub position: usize,
    pub exposed: bool,
    pub side: Option<Side>,
    /// Whether it is a typed module, which the other front end has taken.
    pub is_typed: bool,
    pub opening: Option<Opening>,
    /// Whether a form has been bound that is neither an `import` nor a library.
    pub is_past_header: bool,
    /// Present if it is a compiled unit.
    pub loaded: Option<Box<Loaded>>,
    /// Present if it is being compiled into one.
    pub log: Option<Log>,
}

/// What a program or a file starts with, apart from libraries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Opening {
    /// It sees only what it imports.
    Import,
    /// It sees the `Scheme` interface too.
    Other,
}

/// A lookup whose outcome another file could change.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Use {
    pub module: ModuleId,
    pub id: Id,
    pub item: Option<Symbol>,
    pub meaning: Meaning,
    pub assigned: bool,
    pub in_procedure: bool,
}

/// The uses of a file that is being compiled, in the order that they were made.
#[derive(Default)]
pub struct Log {
    pub uses: Vec<Use>,
    pub seen: FxHashSet<Use>,
}

/// A compiled unit, and how far its linking has come.
pub struct Loaded {
    pub unit: Rc<Unit>,
    /// Where it starts, in the first of its `modules`. The rest are its own modules and libraries.
    pub start: Position,
    pub modules: Vec<ModuleId>,
    /// Its code, once its slots are filled, and which chunk of its top level is next.
    pub chunks: Option<Vec<Vec<Statement>>>,
    pub next_chunk: usize,
    pub opening: Option<Opening>,
    pub contexts: Vec<(Datum, Option<Context>)>,
    pub uses: Vec<(Datum, Replay)>,
    pub slots: Vec<Option<Var>>,
    /// The names of the libraries that its transformers used.
    pub serving_transformers: Vec<Datum>,
    pub origins: Vec<Datum>,
}

/// What came of repeating a unit's use.
#[derive(Clone)]
pub enum Replay {
    NotYet,
    Done,
    /// It found a macro whose pledge holds.
    Macro(Rc<Reach>),
    /// It found a built-in procedure, for which this variable stands in a slot.
    BuiltIn(Var, Meaning),
}

/// The modules and contexts that a macro's names can lead to. Two macros with one fingerprint have
/// them in the same order, so a unit can refer to them by number.
pub struct Reach {
    pub modules: Vec<ModuleId>,
    pub contexts: Vec<Context>,
    pub fingerprint: Fingerprint,
}

impl Inputs {
    /// The first part stands for what is built in.
    pub fn new() -> Self {
        let (comments, includes) = Default::default();
        Inputs { parts: vec![Part::default()], comments, includes, start_of_turn: 0, entered: None }
    }

    pub fn ids(&self) -> impl Iterator<Item = PartId> + use<> {
        (0..self.parts.len() as u32).map(PartId)
    }

    /// At the REPL, whether something of the outermost program gives way to what is defined in its place.
    pub fn is_replaceable(&self, module: ModuleId, site: Site) -> bool {
        module == OUTERMOST && self[site.part].position < self.start_of_turn
    }
}
