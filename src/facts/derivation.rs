//! The steps by which a checker came to its verdict.

use crate::source::Span;

/// In a judgement, it stands for the text at the step's span, which is shortened only when it is shown.
pub const PHRASE: char = '\u{2}';
/// It stands on each side of an interface, which may be given a name.
pub const INTERFACE: char = '\u{3}';

#[derive(Clone, Debug)]
pub struct Step {
    /// As docs/rules.md names it.
    pub rule: &'static str,
    pub judgement: String,
    pub span: Span,
    pub verdict: Verdict,
    pub premises: Vec<Step>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Holds,
    /// With the message of the error.
    Fails(String),
    /// One of its premises fails.
    Unproved,
}

impl Step {
    pub fn new(rule: &'static str, judgement: String, span: Span) -> Self {
        Step { rule, judgement, span, verdict: Verdict::Holds, premises: Vec::new() }
    }

    /// Whether it only expands a name again, as the other step has.
    pub fn repeats(&self, other: &Step) -> bool {
        self.rule == "EXPAND" && self.judgement == other.judgement
    }
}
