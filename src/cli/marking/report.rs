//! Writes the marks for a person, a gradebook or CI. What students wrote stays text in each.

use serde_json::json;
use unicode_width::UnicodeWidthStr;

use super::verdict::{Outcome, Verdict};
use crate::cli::choices::ReportFormat;
use crate::diagnostic::render::inert;
use crate::explain::escaped;

/// What one submission did in each case.
pub struct Marks<'m> {
    /// Nothing, if the cases were run alone.
    pub submission: Option<String>,
    pub verdicts: Vec<(&'m str, &'m Verdict)>,
}

impl Marks<'_> {
    fn count(&self, outcome: Outcome) -> usize {
        self.verdicts.iter().filter(|it| it.1.outcome == outcome).count()
    }
}

pub fn write(all: &[Marks], format: ReportFormat) -> String {
    match format {
        ReportFormat::Text => failures(all) + &summary(all),
        ReportFormat::Json => rows(all)
            .map(|(submission, case, it)| {
                let (result, message) = (it.outcome.word(), &it.message);
                json!({ "submission": submission, "case": case, "result": result, "message": message }).to_string() + "\n"
            })
            .collect(),
        ReportFormat::Csv => csv(all).expect("writing to memory cannot fail"),
        ReportFormat::Junit => junit(all),
    }
}

fn rows<'m>(all: &'m [Marks]) -> impl Iterator<Item = (Option<&'m str>, &'m str, &'m Verdict)> {
    all.iter().flat_map(|marks| {
        marks.verdicts.iter().map(|&(case, verdict)| (marks.submission.as_deref(), case, verdict))
    })
}

fn one_line(name: &str) -> String {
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
                (Vec::from_iter(alike.iter().map(|it| one_line(it.0))), alike[0].1);
            text += &format!("{prefix}{}: {}\n", cases.join(", "), verdict.outcome.word());
            text.extend(
                inert(&verdict.message)
                    .lines()
                    .map(|it| format!("  {it}").trim_end().to_owned() + "\n"),
            );
            text.push('\n');
        }
    }
    text
}

fn summary(all: &[Marks]) -> String {
    let names = Vec::from_iter(all.iter().filter_map(|it| it.submission.as_deref().map(one_line)));
    let mut text = String::new();
    if let Some(width) = names.iter().map(|it| it.width().max("submission".len())).max() {
        let row = |name: &str, cells: [String; 5]| {
            let cells = String::from_iter(cells.iter().map(|it| format!("  {it:>8}")));
            format!("{name}{}{cells}\n", " ".repeat(width - name.width()))
        };
        text += &row("submission", Outcome::ALL.map(|it| it.word().to_owned()));
        for (name, marks) in names.iter().zip(all) {
            text += &row(
                name,
                Outcome::ALL.map(|outcome| match marks.count(outcome) {
                    count if outcome == Outcome::Passed => {
                        format!("{count}/{}", marks.verdicts.len())
                    }
                    count => count.to_string(),
                }),
            );
        }
        text.push('\n');
    }
    let passed: usize = all.iter().map(|it| it.count(Outcome::Passed)).sum();
    text + &format!("{passed} of {} passed\n", rows(all).count())
}

fn csv(all: &[Marks]) -> csv::Result<String> {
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
    writer.write_record(["submission", "case", "result", "message"])?;
    for (submission, case, it) in rows(all) {
        writer.write_record(
            [submission.unwrap_or_default(), case, it.outcome.word(), &it.message].map(cell),
        )?;
    }
    drop(writer);
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

fn junit(all: &[Marks]) -> String {
    // XML has no way to write the last two.
    let escaped = |text: &str| escaped(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    let mut text = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n".to_owned();
    for marks in all {
        let (name, count) =
            (escaped(marks.submission.as_deref().unwrap_or("cases")), marks.verdicts.len());
        let failures = count - marks.count(Outcome::Passed);
        text +=
            &format!("  <testsuite name=\"{name}\" tests=\"{count}\" failures=\"{failures}\">\n");
        for (case, Verdict { outcome, message }) in &marks.verdicts {
            text += &format!("    <testcase classname=\"{name}\" name=\"{}\"", escaped(case));
            text += &match outcome {
                Outcome::Passed => "/>\n".to_owned(),
                _ => format!(
                    "><failure type=\"{0}\" message=\"{0}\">{1}</failure></testcase>\n",
                    outcome.word(),
                    escaped(message)
                ),
            };
        }
        text += "  </testsuite>\n";
    }
    text + "</testsuites>\n"
}
