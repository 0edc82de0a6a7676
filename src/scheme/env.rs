//! Where a form stands: what its names mean, and what a message about it must say.

use super::ids::{ExpansionId, ModuleId, OUTERMOST, PartId, ScopeId};
use crate::source::Span;

/// A syntactic environment. It is a small value, which is passed down and can be kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Env {
    pub module: ModuleId,
    pub scope: ScopeId,
    /// What its code runs as a part of: the outermost program, a meta-program or a transformer.
    pub phase: ModuleId,
    pub in_procedure: bool,
    /// The top-level form of the module that it is in.
    pub position: Position,
    /// The input that has that form.
    pub part: PartId,
    /// The innermost expansion whose result holds it.
    pub expansion: Option<ExpansionId>,
}

/// The part of an environment that a name keeps from the place where it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Home {
    pub module: ModuleId,
    pub scope: ScopeId,
    pub phase: ModuleId,
}

/// A place among the top-level forms of a module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub form: u32,
    /// Counts what a macro use at that form has written.
    pub written: u32,
}

/// A place that a message can name even if it is in a fragment, which has no spans.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Site {
    pub span: Span,
    pub part: PartId,
}

impl Env {
    pub const OUTERMOST: Env = Env {
        module: OUTERMOST,
        scope: ScopeId::TOP,
        phase: OUTERMOST,
        in_procedure: false,
        position: Position::END,
        part: PartId(0),
        expansion: None,
    };

    pub fn inside_procedure(self) -> Env {
        Env { in_procedure: true, ..self }
    }

    /// The same place, outside every local binding.
    pub fn top(self) -> Env {
        Env { scope: ScopeId::TOP, in_procedure: false, ..self }
    }

    pub fn home(self) -> Home {
        Home { module: self.module, scope: self.scope, phase: self.phase }
    }

    /// The same place for messages, with the bindings of another.
    pub fn seeing(self, Home { module, scope, phase }: Home) -> Env {
        let position = if module == self.module { self.position } else { Position::END };
        Env { module, scope, phase, position, ..self }
    }

    pub fn site(self, span: Span) -> Site {
        Site { span, part: self.part }
    }
}

impl Position {
    pub const START: Position = Position { form: 0, written: 0 };
    pub const END: Position = Position { form: u32::MAX, written: 0 };
    pub const NEVER: Position = Position { form: u32::MAX, written: u32::MAX };

    pub fn is_macro_written(self) -> bool {
        self.written > 0
    }

    pub fn next(self) -> Position {
        Position { written: self.written + 1, ..self }
    }
}
