//! Compares what a case did with what it expects.

use serde::{Deserialize, Serialize};

use super::suite::Expected;

/// What came of checking a program, and perhaps of running it.
#[derive(Serialize, Deserialize)]
pub enum Observed {
    Rejected {
        messages: String,
        /// Whether an error lies outside the case's own files.
        blames_submission: bool,
    },
    Accepted {
        result_type: Option<String>,
        warnings: String,
        run: Option<Ran>,
    },
    /// It broke a limit other than that of time, or could not be started.
    Stopped(String),
    TimedOut(String),
}

#[derive(Serialize, Deserialize)]
pub struct Ran {
    pub status: u8,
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

pub struct Verdict {
    pub outcome: Outcome,
    pub message: String,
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
    Verdict { outcome, message }
}

type Comparison = Result<(), (Outcome, String)>;

fn compare(expected: &Expected, observed: &Observed) -> Comparison {
    match observed {
        Observed::TimedOut(why) => Err((Outcome::Timeout, why.clone())),
        Observed::Stopped(why) => Err((Outcome::Failed, excerpt(why))),
        // A submission that is broken by itself earns nothing from a case that is to be refused.
        Observed::Rejected { messages, blames_submission }
            if expected.errors.is_empty() || *blames_submission =>
        {
            Err((Outcome::Rejected, excerpt(messages)))
        }
        Observed::Rejected { messages, .. } => {
            mentions("an error", &expected.errors, messages)?;
            mentions("a warning", &expected.warnings, messages)
        }
        Observed::Accepted { .. } if !expected.errors.is_empty() => {
            differ(&wanted("an error", &expected.errors[0]), "the program is accepted")
        }
        Observed::Accepted { result_type, warnings, run } => {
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

fn compare_run(expected: &Expected, Ran { status, output, errors }: &Ran) -> Comparison {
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
    let same = wanted.iter().zip(&got).take_while(|(a, b)| a == *b).count();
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
