//! The patterns and templates of `syntax-rules` and `syntax-case`, as trees.

pub mod pattern;
pub mod rules;
pub mod template;

use rustc_hash::FxHashSet;

use crate::scheme::syntax::{Id, Syntax};
use crate::source::Span;

pub type Parsed<T> = Result<T, BadRule>;

pub struct BadRule(pub Span, pub RuleFault);

pub enum RuleFault {
    Literals,
    Pattern,
    Templates,
    Shape,
    StrayInPattern(Id),
    StrayInTemplate(Id),
    /// With its first place.
    Twice(Id, Span),
    /// With the place where the pattern repeats it.
    NeedsEllipsis(Id, Span),
    NothingRepeats,
    /// Two variables that repeat together, with the numbers of their forms.
    Unequal([(Id, usize); 2]),
}

/// The names that are not pattern variables.
#[derive(Default)]
pub struct Notation {
    /// What stands for `...`, if something else does.
    pub ellipsis: Option<Id>,
    /// Each `...` or `_` that the program has bound, and that is therefore an ordinary name.
    pub bound: Vec<Id>,
    pub literals: FxHashSet<Id>,
}

impl Notation {
    pub fn is_ellipsis(&self, form: &Syntax) -> bool {
        let is_ellipsis = |id: Id| {
            self.ellipsis
                .map_or_else(|| id.is("...") && !self.bound.contains(&id), |custom| custom == id)
        };
        form.as_id().is_some_and(|id| is_ellipsis(id) && !self.literals.contains(&id))
    }
}
