//! Writes the marks for a person, a gradebook or CI. What students wrote stays text in each.

use serde_json::json;
use unicode_width::UnicodeWidthStr;

use super::suite::Case;
use super::verdict::{Outcome, Verdict, replacements};
use crate::cli::choices::ReportFormat;
use crate::diagnostic::render::inert;
use crate::explain::escaped;

/// What one submission did in each case.
pub struct Marks<'m> {
    /// Nothing, if the cases were run alone.
    pub submission: Option<String>,
    pub verdicts: Vec<(&'m Case, &'m Verdict)>,
}

impl Marks<'_> {
    fn count(&self, outcome: Outcome) -> usize {
        self.verdicts.iter().filter(|it| it.1.outcome == outcome).count()
    }

    pub fn points(&self) -> f64 {
        rounded(self.verdicts.iter().map(|&(case, verdict)| earned(case, verdict)).sum())
    }

    pub fn out_of(&self) -> f64 {
        rounded(self.verdicts.iter().map(|it| it.0.worth()).sum())
    }
}

pub fn earned(case: &Case, verdict: &Verdict) -> f64 {
    if verdict.is_passed() { case.worth() } else { 0.0 }
}

/// So that three times 0.1 is 0.3.
fn rounded(points: f64) -> f64 {
    (points * 1e6).round() / 1e6
}

pub fn write(all: &[Marks], format: ReportFormat) -> String {
    match format {
        ReportFormat::Text => failures(all) + &summary(all),
        ReportFormat::Json => rows(all)
            .map(|(submission, case, it)| {
                let (result, message) = (it.outcome.word(), it.full_message());
                json!({ "submission": submission, "case": case, "result": result, "message": message }).to_string() + "\n"
            })
            .collect(),
        ReportFormat::Csv => {
            let heading = ["submission", "case", "result", "message"].map(String::from).into();
            csv(heading, rows(all).map(|(submission, case, it)| {
                [submission.unwrap_or_default(), case, it.outcome.word(), &it.full_message()].map(String::from).into()
            }))
        }
        ReportFormat::Marks => gradebook(all),
        ReportFormat::Gradescope => all.iter().map(super::feedback::gradescope).collect(),
        ReportFormat::Junit => junit(all),
    }
}

fn rows<'m>(all: &'m [Marks]) -> impl Iterator<Item = (Option<&'m str>, &'m str, &'m Verdict)> {
    all.iter().flat_map(|marks| {
        marks
            .verdicts
            .iter()
            .map(|&(case, verdict)| (marks.submission.as_deref(), &*case.name, verdict))
    })
}

pub fn one_line(name: &str) -> String {
    inert(name).replace('\n', "\\n").replace('\t', "\\t")
}

/// Cases that fail in the same words, as all do if a submission is rejected, are told of once.
fn failures(all: &[Marks]) -> String {
    let mut text = String::new();
    for marks in all {
        let prefix = marks.submission.as_ref().map_or_else(String::new, |it| one_line(it) + ": ");
        let failed =
            Vec::from_iter(marks.verdicts.iter().filter(|it| it.1.outcome != Outcome::Passed));
        for alike in
            failed.chunk_by(|a, b| a.1.outcome == b.1.outcome && a.1.message == b.1.message)
        {
            let (cases, verdict) =
                (Vec::from_iter(alike.iter().map(|it| one_line(&it.0.name))), alike[0].1);
            text += &format!("{prefix}{}: {}\n", cases.join(", "), verdict.outcome.word());
            text += &indented(&verdict.message);
            text.push('\n');
        }
        let mut replaced =
            Vec::from_iter(marks.verdicts.iter().flat_map(|it| it.1.replaced.clone()));
        replaced.sort();
        replaced.dedup();
        if !replaced.is_empty() {
            text += &format!("{prefix}{}\n\n", one_line(&replacements(&replaced)));
        }
    }
    text
}

pub fn indented(message: &str) -> String {
    inert(message).lines().map(|it| format!("  {it}").trim_end().to_owned() + "\n").collect()
}

fn summary(all: &[Marks]) -> String {
    let names = Vec::from_iter(all.iter().filter_map(|it| it.submission.as_deref().map(one_line)));
    let mut text = String::new();
    if let Some(width) = names.iter().map(|it| it.width().max("submission".len())).max() {
        let has_points = all.iter().flat_map(|it| &it.verdicts).any(|it| it.0.points.is_some());
        let row = |name: &str, cells: [String; 5], points: String| {
            let cells = cells.into_iter().chain(has_points.then_some(points));
            let cells = String::from_iter(cells.map(|it| format!("  {it:>8}")));
            format!("{name}{}{cells}\n", " ".repeat(width - name.width()))
        };
        text +=
            &row("submission", Outcome::ALL.map(|it| it.word().to_owned()), "points".to_owned());
        for (name, marks) in names.iter().zip(all) {
            let counts = Outcome::ALL.map(|outcome| match marks.count(outcome) {
                count if outcome == Outcome::Passed => format!("{count}/{}", marks.verdicts.len()),
                count => count.to_string(),
            });
            text += &row(name, counts, format!("{}/{}", marks.points(), marks.out_of()));
        }
        text.push('\n');
    }
    let passed: usize = all.iter().map(|it| it.count(Outcome::Passed)).sum();
    text + &format!("{passed} of {} passed\n", rows(all).count())
}

fn gradebook(all: &[Marks]) -> String {
    let cases = all.iter().take(1).flat_map(|it| &it.verdicts).map(|it| &*it.0.name);
    let heading = ["submission", "points", "out_of"].into_iter().chain(cases).map(String::from);
    let row = |marks: &Marks| {
        let each = marks.verdicts.iter().map(|&(case, verdict)| earned(case, verdict));
        let numbers =
            [marks.points(), marks.out_of()].into_iter().chain(each).map(|it| it.to_string());
        [marks.submission.clone().unwrap_or_default()].into_iter().chain(numbers).collect()
    };
    csv(heading.collect(), all.iter().map(row))
}

/// Excel takes a file for UTF-8 only if it starts with a byte order mark, which would be noise in
/// a file that is all ASCII.
fn csv(heading: Vec<String>, rows: impl Iterator<Item = Vec<String>>) -> String {
    // A spreadsheet would take such a cell for a formula.
    let cell = |text: &str| match text.trim_start().starts_with(['=', '+', '-', '@'])
        || text.starts_with(['\t', '\r'])
    {
        true => format!("'{}", inert(text)),
        false => inert(text),
    };
    let mut bytes = Vec::new();
    let mut writer =
        csv::WriterBuilder::new().quote_style(csv::QuoteStyle::Always).from_writer(&mut bytes);
    for row in [heading].into_iter().chain(rows) {
        writer.write_record(row.iter().map(|it| cell(it))).expect("writing to memory cannot fail");
    }
    drop(writer);
    let mark = if bytes.is_ascii() { "" } else { "\u{feff}" };
    format!("{mark}{}", String::from_utf8_lossy(&bytes))
}

fn junit(all: &[Marks]) -> String {
    // XML has no way to write the last two.
    let escaped = |text: &str| escaped(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    let mut text = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n".to_owned();
    for marks in all {
        let (name, count) =
            (escaped(marks.submission.as_deref().unwrap_or("cases")), marks.verdicts.len());
        let failures = count - marks.count(Outcome::Passed);
        text += &format!(
            "  <testsuite name=\"{name}\" tests=\"{count}\" failures=\"{failures}\" errors=\"0\">\n"
        );
        for (case, verdict) in &marks.verdicts {
            let (outcome, message) = (verdict.outcome, verdict.full_message());
            text += &format!("    <testcase classname=\"{name}\" name=\"{}\"", escaped(&case.name));
            text += &match outcome {
                Outcome::Passed if message.is_empty() => "/>\n".to_owned(),
                Outcome::Passed => {
                    format!("><system-out>{}</system-out></testcase>\n", escaped(&message))
                }
                _ => format!(
                    "><failure type=\"{0}\" message=\"{0}\">{1}</failure></testcase>\n",
                    outcome.word(),
                    escaped(&message)
                ),
            };
        }
        text += "  </testsuite>\n";
    }
    text + "</testsuites>\n"
}
