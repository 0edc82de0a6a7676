//! Programs, interfaces and modules.
//!
//! A program is taken in four passes. `declare` binds what is written out, so that it is visible
//! throughout. `scan` expands top-level macro uses in order, for what they define. `check` makes
//! sure that imports and exports meet. `generate` expands the expressions.

mod check;
mod declare;
mod facts;
mod generate;
mod header;
mod interface;
mod items;
mod misfits;
mod outermost;
mod outline;
mod rewrites;
mod scan;
mod typed;
mod wrapper;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use generate::Code;
pub use header::Header;
pub use interface::{Interface, Interfaces, Spec};
pub use outermost::{Outermost, assign_again, use_built_ins};
pub use typed::{TypedItems, typed_interfaces_among, typed_interfaces_in};

use super::expander::Site;
use super::expr::Source;
use super::ids::{
    ExpansionId, InterfaceId, LibraryId, MacroId, OUTERMOST, PartId, ProgramId, table,
};
use super::libraries::Imports;
use super::meaning::{Item, Meaning};
use super::scopes::ScopeId;
use super::syntax::{Id, Syntax};
use crate::base::Symbol;
use crate::core::Var;
use crate::sexp::Datum;
use crate::source::Span;

/// The outermost program, and those of its modules and meta-modules.
pub struct Programs {
    list: Vec<Program>,
    /// The imports of syntax whose exporters are being scanned, outermost first.
    importing: Vec<(ProgramId, Item, Site)>,
    /// What each module has been found to export.
    implementations: FxHashMap<(ProgramId, Item), Meaning>,
}

table!(Programs.list[ProgramId] = Program);

impl Programs {
    pub fn new(nowhere: Site) -> Self {
        let list = vec![Program::new(Role::Outermost, None, OUTERMOST, nowhere)];
        Programs { list, importing: Vec::new(), implementations: FxHashMap::default() }
    }

    pub fn next_id(&self) -> ProgramId {
        ProgramId(self.list.len() as u32)
    }

    pub fn ids(&self) -> impl Iterator<Item = ProgramId> + use<> {
        (0..self.next_id().0).map(ProgramId)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Outermost,
    Module,
    Library,
    /// A typed module, which exports the interface of its own name.
    Typed,
    /// The header of a meta-module, in which its expansions are read, and its meta-program.
    MetaHeader(ProgramId),
    Meta,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    Written,
    Bound,
    Declared,
    Scanning,
    Scanned,
}

/// A place among the top-level forms of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub form: u32,
    /// Counts what a macro use at that form has written.
    pub written: u32,
}

impl Position {
    pub const END: Position = Position { form: u32::MAX, written: 0 };

    pub fn is_macro_written(self) -> bool {
        self.written > 0
    }
}

#[derive(Clone, Copy)]
pub struct Definition {
    pub meaning: Meaning,
    pub site: Site,
    pub position: Position,
}

/// What a program is made of, before any pass.
pub enum Written {
    Form(Syntax),
    /// A node of a unit's outline.
    Node(Datum),
    /// The start of a unit, which stands for all of its code.
    Unit,
    /// A header such as `(module ((exports I)))`, and what is inside it.
    Wrapper(Syntax, Vec<(PartId, Written)>),
    Typed(Rc<TypedModule>),
    /// A library that has been registered, or that could not be.
    Library(Option<LibraryId>),
}

pub struct TypedModule {
    pub name: Symbol,
    pub span: Span,
    pub members: Vec<(Symbol, Span)>,
    /// Nothing, if it is only declared.
    pub vars: Option<Vec<Var>>,
}

pub struct Entry {
    pub kind: EntryKind,
    pub position: Position,
    pub site: Site,
    pub expansion: Option<ExpansionId>,
    /// That of the `let-syntax` around it, if there is one.
    pub scope: ScopeId,
}

pub enum EntryKind {
    /// What only `scan` can make sense of.
    Waiting(Written),
    Expression(Syntax),
    /// It has no expression if it is a unit's, or if the `Values` after it give it its value.
    Variable(Id, Var, Option<Syntax>),
    Values(Vec<Var>, Source),
    Macro(Id, MacroId),
    Interface(Id, InterfaceId),
    Alias(Id, Syntax),
    Module(ProgramId),
    Library(LibraryId),
    /// Its sets, and the libraries that they name.
    Import(Vec<Syntax>, Vec<LibraryId>),
    Unit,
}

pub struct Program {
    pub role: Role,
    pub parent: Option<ProgramId>,
    /// The outermost program or the meta-program that it runs as a part of.
    pub phase: ProgramId,
    pub site: Site,
    /// The macro use that wrote it.
    pub expansion: Option<ExpansionId>,
    /// Whether it imports a library of R6RS, and so has that report's `define` and `let-syntax`.
    pub is_r6rs: bool,
    pub header: Header,
    /// Each name's definitions, in order.
    pub names: FxHashMap<Id, Vec<Definition>>,
    pub imports: Imports,
    /// The libraries that must run before it.
    pub needs: Vec<LibraryId>,
    /// The form at hand, or the end if the work is elsewhere.
    pub cursor: Position,
    /// Remembers which interfaces reach into it.
    pub outer_interfaces: FxHashMap<Id, InterfaceId>,
    /// Whether it may have names or items that could not be found out.
    pub incomplete: bool,
    pub stage: Stage,
    pub written: Vec<(PartId, Written)>,
    /// How many forms have been bound.
    pub forms: u32,
    pub entries: Vec<Entry>,
    /// The aliases that name no interface yet.
    pub aliases: FxHashMap<Id, (Syntax, Position, PartId)>,
    /// Which of its modules exports each item.
    pub providers: FxHashMap<Item, ProgramId>,
}

impl Program {
    pub fn new(role: Role, parent: Option<ProgramId>, phase: ProgramId, site: Site) -> Self {
        Program {
            role,
            parent,
            phase,
            site,
            expansion: None,
            is_r6rs: false,
            header: Header::default(),
            names: FxHashMap::default(),
            imports: Imports::default(),
            needs: Vec::new(),
            cursor: Position::END,
            outer_interfaces: FxHashMap::default(),
            incomplete: false,
            stage: Stage::Written,
            written: Vec::new(),
            forms: 0,
            entries: Vec::new(),
            aliases: FxHashMap::default(),
            providers: FxHashMap::default(),
        }
    }

    pub fn first_meaning(&self, id: Id) -> Option<Meaning> {
        Some(self.names.get(&id)?.first()?.meaning)
    }

    pub fn may_use(&self, item: Item) -> bool {
        self.providers.contains_key(&item) || self.header.imports(item).is_some()
    }

    pub fn modules(&self) -> Vec<ProgramId> {
        let module =
            |entry: &Entry| if let EntryKind::Module(it) = entry.kind { Some(it) } else { None };
        self.entries.iter().filter_map(module).collect()
    }

    /// The program that holds its definitions: for a meta-module, that is the meta-program.
    pub fn inside(&self, own: ProgramId) -> ProgramId {
        if let Role::MetaHeader(meta) = self.role { meta } else { own }
    }
}
