//! The state that all parts of the expander share.

use std::ops::{Index, IndexMut};

use rustc_hash::{FxHashMap, FxHashSet};

use super::macros::{Budget, Expansion, Layer, Macro, MetaProgram};
use super::meaning::{self, Item, Meaning};
use super::modules::{Interface, Outermost, Part, Program, Role};
use super::names::{Env, Locals};
use super::report::Reports;
use super::syntax::Id;
use crate::base::Symbol;
use crate::core::Var;
use crate::engine::Sandbox;
use crate::session::{Goal, Session};
use crate::source::Span;

/// Declares the type of the indices into one of the expander's tables.
macro_rules! table_index {
    ($($name:ident for $entry:ty;)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub struct $name(pub u32);

        impl $name {
            pub fn push(table: &mut Vec<$entry>, entry: $entry) -> Self {
                table.push(entry);
                $name(table.len() as u32 - 1)
            }
        }

        impl Index<$name> for Vec<$entry> {
            type Output = $entry;

            fn index(&self, index: $name) -> &$entry {
                &self[index.0 as usize]
            }
        }

        impl IndexMut<$name> for Vec<$entry> {
            fn index_mut(&mut self, index: $name) -> &mut $entry {
                &mut self[index.0 as usize]
            }
        }
    )*};
}

table_index! {
    PartId for Part;
    ProgramId for Program;
    InterfaceId for Interface;
    MacroId for Macro;
    ExpansionId for Expansion;
}

pub const OUTERMOST: ProgramId = ProgramId(0);
pub const SCHEME: InterfaceId = InterfaceId(0);

/// A place that a message can name even if it is in a fragment, which has no spans.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub span: Span,
    pub part: PartId,
}

/// Where the form at hand stands.
#[derive(Clone, Copy)]
pub struct Here {
    pub program: ProgramId,
    pub part: PartId,
    /// The innermost expansion whose result holds it.
    pub expansion: Option<ExpansionId>,
    pub in_procedure: bool,
}

pub struct Expander<'s> {
    pub session: &'s mut Session,
    pub here: Here,
    pub locals: Locals,
    pub built_ins: FxHashMap<Symbol, Meaning>,

    pub parts: Vec<Part>,
    pub programs: Vec<Program>,
    pub outermost: Outermost,
    pub interfaces: Vec<Interface>,
    /// Every identifier that names an interface anywhere. No other needs a search of outer programs.
    pub interface_names: FxHashSet<Id>,
    /// Stand-ins for interfaces that fragments name and that no input defines.
    pub absent_interfaces: FxHashMap<Symbol, InterfaceId>,
    /// The imports of syntax whose exporters are being scanned, outermost first.
    pub importing: Vec<(ProgramId, Item, Site)>,
    /// What each module has been found to export.
    pub implementations: FxHashMap<(ProgramId, Item), Meaning>,

    pub macros: Vec<Macro>,
    pub expansions: Vec<Expansion>,
    /// What each `Context` is made of.
    pub layers: Vec<Option<Layer>>,
    pub meta_programs: FxHashMap<ProgramId, MetaProgram>,
    pub sandbox: Option<Sandbox>,
    pub budget: Budget,

    pub reports: Reports,
    /// For `explain`: which of its expansions tells of the macro use at each place.
    pub explained: FxHashMap<Span, usize>,
}

impl<'s> Expander<'s> {
    pub fn new(session: &'s mut Session) -> Self {
        let part = PartId(0);
        let here = Here { program: OUTERMOST, part, expansion: None, in_procedure: false };
        let nowhere = Site { span: Span::NONE, part };
        Expander {
            here,
            locals: Locals::default(),
            built_ins: meaning::built_ins(),
            parts: vec![Part::default()],
            programs: vec![Program::new(Role::Outermost, None, OUTERMOST, nowhere)],
            outermost: Outermost::default(),
            interfaces: vec![Interface::new(Symbol::new("Scheme"), nowhere)],
            interface_names: FxHashSet::default(),
            absent_interfaces: FxHashMap::default(),
            importing: Vec::new(),
            implementations: FxHashMap::default(),
            macros: Vec::new(),
            expansions: Vec::new(),
            layers: vec![None, None],
            meta_programs: FxHashMap::default(),
            sandbox: None,
            budget: Budget::new(session.settings.macro_budget),
            reports: Reports::default(),
            explained: FxHashMap::default(),
            session,
        }
    }

    /// Does some work somewhere else, and comes back.
    pub fn visit<T>(&mut self, there: Here, work: impl FnOnce(&mut Self) -> T) -> T {
        let here = std::mem::replace(&mut self.here, there);
        let result = work(self);
        self.here = here;
        result
    }

    /// The top level of a program.
    pub fn top_of(&self, program: ProgramId) -> Here {
        let Program { site, expansion, .. } = self.programs[program];
        Here { program, part: site.part, expansion, in_procedure: false }
    }

    pub fn env(&self) -> Env {
        Env { program: self.here.program, depth: self.locals.depth() }
    }

    pub fn site(&self, span: Span) -> Site {
        Site { span, part: self.here.part }
    }

    /// The root of the programs that run together with the one at hand: the outermost program,
    /// or a meta-program.
    pub fn world(&self) -> ProgramId {
        self.programs[self.here.program].world
    }

    /// Whether more may join the outermost program later.
    pub fn is_partial(&self) -> bool {
        matches!(self.session.settings.goal, Goal::Compile | Goal::Link)
    }

    /// A variable for a name that is bound at `span`.
    pub fn fresh(&mut self, id: Id, span: Span) -> Var {
        let span = self.visible_span(id, span);
        self.session.vars.fresh(id.name, span)
    }

    /// Where an identifier shows in the output's source: at the macro use, if one introduced it.
    pub fn visible_span(&self, id: Id, span: Span) -> Span {
        self.layer(id.context).map_or(span, |layer| self.expansions[layer.expansion].span)
    }
}
