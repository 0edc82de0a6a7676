//! Compares what a case did with what it expects.

use serde::{Deserialize, Serialize};

use super::suite::Expected;

/// What came of checking a program, and perhaps of running it.
#[derive(Serialize, Deserialize)]
pub enum Observed {
    Rejected {
        messages: String,
        blame: Blame,
    },
    Accepted {
        result_type: Option<String>,
        warnings: String,
        run: Option<Ran>,
        /// The standard names for which the case got the submission's own.
        replaced: Vec<String>,
    },
    /// It broke a limit other than that of time, or could not be started.
    Stopped(String),
    TimedOut(String),
}

/// Why a program is rejected. Only the case's own error can be the one that it expects.
#[derive(Serialize, Deserialize)]
pub enum Blame {
    Case,
    /// The case names a module that is not there. With the words that say so.
    NoModule(String),
    Submission,
    /// The submission lacks what is declared or provided.
    Incomplete,
    /// The case ran a definition that `--partial` excused.
    Stub,
}

#[derive(Serialize, Deserialize)]
pub struct Ran {
    pub status: u8,
    pub is_fault: bool,
    pub output: String,
    pub errors: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Passed,
    Wrong,
    Rejected,
    Failed,
    Timeout,
}

#[derive(Clone)]
pub struct Verdict {
    pub outcome: Outcome,
    pub message: String,
    pub replaced: Vec<String>,
    /// Whether it shows that the submission is to pass nothing.
    pub is_incomplete: bool,
}

impl Verdict {
    pub fn is_passed(&self) -> bool {
        self.outcome == Outcome::Passed
    }

    pub fn full_message(&self) -> String {
        let lines = [self.message.clone(), replacements(&self.replaced)];
        Vec::from_iter(lines.into_iter().filter(|it| !it.is_empty())).join("\n")
    }
}

/// Says which standard names a submission replaced, if it did.
pub fn replacements(names: &[String]) -> String {
    match names {
        [] => String::new(),
        _ => format!("the submission replaces `{}`", names.join("`, `")),
    }
}

const FAILED_AS_IT_RAN: u8 = 3;

impl Outcome {
    pub const ALL: [Outcome; 5] =
        [Outcome::Passed, Outcome::Wrong, Outcome::Rejected, Outcome::Failed, Outcome::Timeout];

    pub fn word(self) -> &'static str {
        match self {
            Outcome::Passed => "passed",
            Outcome::Wrong => "wrong",
            Outcome::Rejected => "rejected",
            Outcome::Failed => "failed",
            Outcome::Timeout => "timeout",
        }
    }
}

pub fn judge(expected: &Expected, observed: &Observed) -> Verdict {
    let (outcome, message) =
        compare(expected, observed).err().unwrap_or((Outcome::Passed, String::new()));
    let replaced = match observed {
        Observed::Accepted { replaced, .. } => replaced.clone(),
        _ => Vec::new(),
    };
    let is_incomplete = matches!(observed, Observed::Rejected { blame: Blame::Incomplete, .. });
    Verdict { outcome, message, replaced, is_incomplete }
}

/// Whether a rejection may be the one that a case expects.
fn may_be_expected(blame: &Blame, phrases: &[String]) -> bool {
    match blame {
        Blame::Case => !phrases.is_empty(),
        // A phrase that only names the module is waiting for some other error about it.
        Blame::NoModule(words) => {
            phrases.iter().any(|it| words.contains(it) && it.contains("no module"))
        }
        Blame::Submission | Blame::Incomplete | Blame::Stub => false,
    }
}

type Comparison = Result<(), (Outcome, String)>;

fn compare(expected: &Expected, observed: &Observed) -> Comparison {
    match observed {
        Observed::TimedOut(why) => Err((Outcome::Timeout, why.clone())),
        Observed::Stopped(why) => Err((Outcome::Failed, excerpt(why))),
        // A submission that is broken by itself earns nothing from a case that is to be refused.
        Observed::Rejected { messages, blame } if !may_be_expected(blame, &expected.errors) => {
            Err((Outcome::Rejected, excerpt(messages)))
        }
        Observed::Rejected { messages, .. } => {
            mentions("an error", &expected.errors, messages)?;
            mentions("a warning", &expected.warnings, messages)
        }
        Observed::Accepted { .. } if !expected.errors.is_empty() => {
            differ(&wanted("an error", &expected.errors[0]), "the program is accepted")
        }
        Observed::Accepted { result_type, warnings, run, .. } => {
            mentions("a warning", &expected.warnings, warnings)?;
            if let Some(ty) =
                expected.result_type.as_ref().filter(|&it| Some(it) != result_type.as_ref())
            {
                let actual = result_type.as_ref().map(|it| format!("the type {it}"));
                differ(
                    &format!("the type {ty}"),
                    actual.as_deref().unwrap_or("no final expression"),
                )?;
            }
            run.iter().try_for_each(|ran| compare_run(expected, ran))
        }
    }
}

fn compare_run(expected: &Expected, Ran { status, output, errors, .. }: &Ran) -> Comparison {
    match expected.faults.first() {
        None if *status != 0 && errors.is_empty() => {
            return Err((Outcome::Failed, format!("the program ended with status {status}")));
        }
        None if *status != 0 => return Err((Outcome::Failed, excerpt(errors))),
        Some(words) if *status != FAILED_AS_IT_RAN => {
            differ(&wanted("a fault", words), &format!("the program ended with status {status}"))?;
        }
        _ => mentions("a fault", &expected.faults, errors)?,
    }
    let (wanted, got) = (&expected.output, Vec::from_iter(output.lines()));
    // A space at the end of an expected line cannot be seen, so it may be a slip.
    let same = wanted.iter().zip(&got).take_while(|&(a, &b)| a == b || a.trim_end() == b).count();
    if same == wanted.len().max(got.len()) {
        return Ok(());
    }
    let line =
        |text: Option<&str>| text.map_or("no more output".to_owned(), |it| format!("{it:?}"));
    let at = if same > 0 { format!(" on line {}", same + 1) } else { String::new() };
    differ(&(line(wanted.get(same).map(String::as_str)) + &at), &line(got.get(same).copied()))
}

fn mentions(kind: &str, phrases: &[String], messages: &str) -> Comparison {
    let is_quoted_source = |line: &str| {
        let rest = line.trim_start().trim_start_matches(|c: char| c.is_ascii_digit());
        rest.len() < line.trim_start().len() && (rest.starts_with(" │") || rest.starts_with(" |"))
    };
    let own = Vec::from_iter(messages.lines().filter(|it| !is_quoted_source(it))).join("\n");
    let actual = if messages.is_empty() { "no message" } else { messages };
    let missing = phrases.iter().find(|it| !own.contains(it.as_str()));
    missing.map_or(Ok(()), |words| differ(&wanted(kind, words), actual))
}

fn wanted(kind: &str, words: &str) -> String {
    format!("{kind} that says {words:?}")
}

fn differ(expected: &str, actual: &str) -> Comparison {
    let actual = excerpt(actual).replace('\n', "\n          ");
    Err((Outcome::Wrong, format!("expected: {expected}\nactual:   {actual}")))
}

/// The start of a text that may be very long.
fn excerpt(text: &str) -> String {
    const LINES: usize = 12;
    const COLUMNS: usize = 200;
    let cut = |line: &str| {
        String::from_iter(line.chars().take(COLUMNS))
            + line.chars().nth(COLUMNS).map_or("", |_| "...")
    };
    let more = text.trim_end().lines().nth(LINES).map(|_| "...".to_owned());
    Vec::from_iter(text.trim_end().lines().take(LINES).map(cut).chain(more)).join("\n")
}
