//! What the front ends note for the lints, which judge it once the whole program is known.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::base::Symbol;
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Span};

#[derive(Debug, Default)]
pub struct Suspects {
    pub bindings: Vec<PrivateBinding>,
    pub imports: Vec<ImportSet>,
    /// Each name that an import has supplied, with the place of its set.
    pub used_imports: FxHashSet<(Span, Symbol)>,
    /// Each `include` that has been followed, with a file that it named.
    pub includes: Vec<(Span, FileId)>,
    /// The paths of the `open`s that supplied no name, each with whether it is needed as an import.
    pub idle_opens: Vec<(Span, bool)>,
    /// The lints that need no further judging.
    pub findings: Vec<Diagnostic>,
}

/// A binding that only the program's own text can use.
#[derive(Clone, Debug)]
pub struct PrivateBinding {
    pub name: Symbol,
    pub is_local: bool,
    /// Its whole definition, in which a use does not count.
    pub definition: Span,
    /// Whether the definition can be deleted, since it has no effect.
    pub is_removable: bool,
    /// Where a macro might use it unseen. `None` in a language without macros.
    pub region: Option<Rc<Region>>,
}

#[derive(Debug)]
pub struct ImportSet {
    pub span: Span,
    pub library: Symbol,
    /// Each with its place, if an `only` lists it.
    pub names: Vec<(Symbol, Span)>,
    pub region: Rc<Region>,
}

/// Some text, together with the files that it includes.
#[derive(Debug, Default)]
pub struct Region {
    pub spans: Vec<Span>,
    /// The parts of it that have scopes of their own.
    pub holes: Vec<Span>,
}

impl Region {
    pub fn of(span: Span) -> Rc<Region> {
        Rc::new(Region { spans: vec![span], holes: Vec::new() })
    }

    pub fn contains(&self, span: Span) -> bool {
        let holds = |it: &Span| it.contains(span);
        self.spans.iter().any(holds) && !self.holes.iter().any(holds)
    }
}
