//! Completes a name by writing a probe in its place, and asking the front ends what could stand there.

use crate::facts::{Candidate, PROBE};
use crate::session::Session;

/// Where the name that ends at `cursor` starts.
pub fn word_before(text: &str, cursor: usize, is_scheme: bool, is_infix: bool) -> usize {
    let is_in_name = |c: char| match is_scheme {
        true => !c.is_whitespace() && !"()[]'`,\";#".contains(c),
        false => c.is_alphanumeric() || c == '_' || c == '?' || (c == '-' && !is_infix),
    };
    text[..cursor].trim_end_matches(is_in_name).len()
}

/// What could replace `text[start..end]`. `check` must check the program with a text in this one's
/// place, and keep facts.
pub fn candidates(
    text: &str,
    start: usize,
    end: usize,
    check: impl Fn(String) -> Session,
) -> Vec<Candidate> {
    // What follows may be what makes the text unreadable. A parser closes all that is open at a last probe.
    let mut attempts = [&text[end..], ""].into_iter().map(|rest| {
        check([&text[..start], PROBE, rest].concat()).facts.unwrap_or_default().names.candidates
    });
    let mut found = attempts.find(|it| !it.is_empty()).unwrap_or_default();
    found.retain(|it| it.name != PROBE);
    found.sort_by(|one, other| one.name.cmp(&other.name));
    found.dedup_by(|one, other| one.name == other.name);
    found
}
