//! Shows a diagnostic to an editor or a grader, as one line of JSON.

use serde_json::{Value, json};

use super::{Diagnostic, Label, render};
use crate::source::Sources;

pub fn to_json(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let mut labels: Vec<&Label> = diagnostic.labels.iter().collect();
    labels.sort_by_key(|label| !label.primary);
    let labels: Vec<Value> = labels.iter().filter_map(|it| label_to_json(it, sources)).collect();
    let object = json!({
        "severity": diagnostic.severity.to_string(),
        "code": diagnostic.code.0,
        "message": diagnostic.message,
        "labels": labels,
        "notes": diagnostic.notes,
        "help": diagnostic.help,
        "rendered": render::to_text(diagnostic, sources, false),
    });
    format!("{object}\n")
}

/// The same shape, for a message that is not about the program's text.
pub fn plain_to_json(severity: &str, message: &str) -> String {
    let object = json!({
        "severity": severity,
        "code": null,
        "message": message,
        "labels": [],
        "notes": [],
        "help": [],
        "rendered": format!("{severity}: {message}\n"),
    });
    format!("{object}\n")
}

fn label_to_json(label: &Label, sources: &Sources) -> Option<Value> {
    let file = sources.get(sources.file_of(label.span)?);
    let range = file.range(label.span);
    let (line, column) = file.line_and_column(range.start);
    let (end_line, end_column) = file.line_and_column(range.end);
    Some(json!({
        "primary": label.primary,
        "file": file.name,
        "line": line,
        "column": column,
        "end_line": end_line,
        "end_column": end_column,
        "message": label.message,
    }))
}
