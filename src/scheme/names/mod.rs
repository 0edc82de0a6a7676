//! Finds what a name means.
//!
//! Hygiene is by renaming. Each expansion puts the names that it introduces in a context of its
//! own. A binding captures only names in its own context; a name that nothing captures sheds its
//! latest context, and is looked up where the template that has it was written.

mod across;
mod facts;
mod lookup;
mod resolve;
mod unbound;

use rustc_hash::FxHashMap;

use super::meaning::{self, Keyword, Meaning};
use super::modules::Outermost;
use crate::base::Symbol;
use crate::core::{Var, primitives};
use crate::source::Span;
pub use lookup::Found;
pub use resolve::{Reference, Resolved};

/// The bindings that are not those of a program's own definitions.
pub struct Names {
    /// What the names mean that the expander writes itself.
    pub keywords: FxHashMap<Symbol, Keyword>,
    /// The items of the `Scheme` interface.
    pub built_ins: FxHashMap<Symbol, Meaning>,
    pub from_r3rs: FxHashMap<Symbol, Meaning>,
    pub outermost: Outermost,
    /// The top-level variable whose value is being expanded.
    pub defining: Option<Var>,
    /// The other names under which `...` and `_` have been imported.
    pub renamed_notation: Vec<Symbol>,
    /// If facts are kept: where the name of each program's variable is first written.
    pub places: FxHashMap<Var, (Span, Symbol)>,
}

impl Names {
    pub fn new() -> Self {
        Names {
            keywords: Keyword::ALL.iter().map(|&it| (it.global().into(), it)).collect(),
            defining: None,
            renamed_notation: Vec::new(),
            built_ins: meaning::built_ins(),
            from_r3rs: primitives::offered_by("r3rs")
                .map(|it| (it.name().into(), Meaning::Procedure(it.global)))
                .collect(),
            outermost: Outermost::default(),
            places: FxHashMap::default(),
        }
    }
}
