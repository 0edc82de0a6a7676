//! The steps by which a checker came to its verdict.

use crate::source::Span;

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

/// Text on one line, without its middle if it is long.
pub fn abridged(text: &str) -> String {
    const EDGE: usize = 30;
    // Two spaces part the members of a body or an interface.
    let words = |part: &str| {
        let phrases = part.split("  ").map(|it| Vec::from_iter(it.split_whitespace()).join(" "));
        Vec::from_iter(phrases.filter(|it| !it.is_empty())).join("  ")
    };
    let whole = (text.len() < 40 * EDGE).then(|| words(text));
    whole.filter(|it| it.chars().count() <= 2 * EDGE + 5).unwrap_or_else(|| {
        let start = words(&String::from_iter(text.chars().take(8 * EDGE)));
        let end = text.char_indices().rev().nth(8 * EDGE).map_or(0, |(at, _)| at);
        let end = Vec::from_iter(words(&text[end..]).chars());
        let end = String::from_iter(&end[end.len().saturating_sub(EDGE / 2)..]);
        format!("{} ... {end}", String::from_iter(start.chars().take(EDGE * 3 / 2)))
    })
}
