//! What the passes of one compilation share.

use crate::core::{Var, Vars};
use crate::diagnostic::Diagnostics;
use crate::explain::Facts;
use crate::fragment::Assumption;
use crate::source::Sources;

#[derive(Default)]
pub struct Session {
    pub settings: Settings,
    pub sources: Sources,
    pub vars: Vars,
    pub diagnostics: Diagnostics,
    /// What transformers displayed, for standard error.
    pub transcript: String,
    /// Present only when someone will read them: front ends record nothing otherwise.
    pub facts: Option<Facts>,
    /// The definitions that loaded fragments integrated, for the linker to check.
    pub assumptions: Vec<(Var, Assumption)>,
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub goal: Goal,
    pub any_order: bool,
    pub fold_case: bool,
    /// Multiplies the steps, memory and depth that macro expansion may use.
    pub macro_budget: u32,
}

impl Default for Settings {
    fn default() -> Self {
        Settings { goal: Goal::Check, any_order: false, fold_case: false, macro_budget: 1 }
    }
}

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
