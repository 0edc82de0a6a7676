//! The expander: where it is in the program, and the parts that each own some of its state.

use super::hygiene::Hygiene;
use super::ids::{ExpansionId, OUTERMOST, PartId, ProgramId};
use super::inputs::Inputs;
use super::libraries::Libraries;
use super::macros::{Budget, Macros, MetaPrograms};
use super::modules::{Interfaces, Program, Programs};
use super::names::Names;
use super::report::Reports;
use super::scopes::{Env, ScopeId, Scopes};
use super::syntax::Id;
use crate::core::Var;
use crate::session::{Goal, Session};
use crate::source::Span;

/// A place that a message can name even if it is in a fragment, which has no spans.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub span: Span,
    pub part: PartId,
}

/// Which program is being worked on, and what a message needs to know of the form at hand.
#[derive(Clone, Copy)]
pub struct Here {
    pub program: ProgramId,
    pub part: PartId,
    /// The innermost expansion whose result holds it.
    pub expansion: Option<ExpansionId>,
}

pub type Expander<'s> = State<&'s mut Session>;

/// Between the turns of the REPL it has no session.
pub struct State<S> {
    pub session: S,
    pub goal: Goal,
    pub here: Here,
    pub inputs: Inputs,
    pub names: Names,
    pub scopes: Scopes,
    pub programs: Programs,
    pub interfaces: Interfaces,
    pub libraries: Libraries,
    pub macros: Macros,
    pub hygiene: Hygiene,
    pub meta: MetaPrograms,
    pub budget: Budget,
    pub reports: Reports,
}

impl<S> State<S> {
    pub fn with_session<T>(self, session: T) -> State<T> {
        let State {
            goal,
            here,
            inputs,
            names,
            scopes,
            programs,
            interfaces,
            libraries,
            macros,
            hygiene,
            meta,
            budget,
            reports,
            ..
        } = self;
        State {
            session,
            goal,
            here,
            inputs,
            names,
            scopes,
            programs,
            interfaces,
            libraries,
            macros,
            hygiene,
            meta,
            budget,
            reports,
        }
    }
}

impl<'s> Expander<'s> {
    pub fn new(goal: Goal, session: &'s mut Session) -> Self {
        let part = PartId(0);
        let nowhere = Site { span: Span::NONE, part };
        Expander {
            goal,
            here: Here { program: OUTERMOST, part, expansion: None },
            inputs: Inputs::new(),
            names: Names::new(),
            scopes: Scopes::new(),
            programs: Programs::new(nowhere),
            interfaces: Interfaces::new(nowhere),
            libraries: Libraries::default(),
            macros: Macros::default(),
            hygiene: Hygiene::new(),
            meta: MetaPrograms::default(),
            budget: Budget::new(session.settings().macro_budget),
            reports: Reports::default(),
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
        Here { program, part: site.part, expansion }
    }

    pub fn top_env(&self, program: ProgramId) -> Env {
        let phase = self.programs[program].phase;
        Env { program, scope: ScopeId::TOP, phase, in_procedure: false }
    }

    /// The environment at the top level of the program at hand.
    pub fn top(&self) -> Env {
        self.top_env(self.here.program)
    }

    pub fn site(&self, span: Span) -> Site {
        Site { span, part: self.here.part }
    }

    /// The root of the programs that run together with the one at hand: the outermost program,
    /// or a meta-program.
    pub fn phase(&self) -> ProgramId {
        self.programs[self.here.program].phase
    }

    /// Whether more may join the outermost program later.
    pub fn is_partial(&self) -> bool {
        matches!(self.goal, Goal::Compile | Goal::Link)
    }

    /// A variable for a name that is bound at `span`.
    pub fn fresh(&mut self, id: Id, span: Span) -> Var {
        let span = self.visible_span(id, span);
        self.session.vars.fresh(id.name, span)
    }

    /// Where an identifier shows in the output's source: at the macro use, if one introduced it.
    pub fn visible_span(&self, id: Id, span: Span) -> Span {
        let layer =
            self.hygiene.layer(id.context).filter(|_| !self.hygiene.is_trusted_source(id.context));
        layer.map_or(span, |layer| self.hygiene[layer.expansion].span)
    }
}
