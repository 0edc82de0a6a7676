//! The patterns and templates of `syntax-rules` and `syntax-case`, as trees.

mod pattern;
mod template;

use rustc_hash::FxHashSet;

pub use pattern::{Pattern, Sequence, Variable, Variables};
pub use template::{Ellipsis, Node, Stepped, Template};

use super::codes;
use super::syntax::{Id, Syntax};
use crate::diagnostic::Diagnostic;
use crate::source::Span;

pub type Parsed<T> = Result<T, Box<Diagnostic>>;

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

pub fn bad_rule(message: impl Into<String>, span: Span) -> Diagnostic {
    Diagnostic::error(codes::BAD_RULE, message).at(span, "")
}
