//! What the passes of one compilation share.

use crate::core::{Var, Vars};
use crate::diagnostic::Diagnostics;
use crate::facts::Facts;
use crate::fragment::Assumption;
use crate::source::{Loader, Sources};

pub struct Session {
    settings: Settings,
    pub loader: Box<dyn Loader>,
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

impl Session {
    pub fn new(settings: Settings, loader: Box<dyn Loader>) -> Self {
        Session {
            loader,
            sources: Sources::new(settings.hides_folders),
            vars: Vars::default(),
            diagnostics: Diagnostics::default(),
            transcript: String::new(),
            facts: settings.keeps_facts.then(Facts::default),
            assumptions: Vec::new(),
            settings,
        }
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }
}

/// What the user chose. It is fixed before the pipeline starts.
#[derive(Clone, Debug)]
pub struct Settings {
    pub any_order: bool,
    pub fold_case: bool,
    /// Multiplies the steps, memory and depth that macro expansion may use.
    pub macro_budget: u32,
    pub keeps_facts: bool,
    /// Whether places leave out folders, as they must in what is stored or published.
    pub hides_folders: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Settings {
            any_order: false,
            fold_case: false,
            macro_budget: 1,
            keeps_facts: false,
            hides_folders: false,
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
