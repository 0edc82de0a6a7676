//! What a student is shown. Of a hidden case, that is only its name and its result.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::report::{Marks, earned, indented, one_line};
use super::suite::Case;
use super::verdict::Verdict;
use crate::cli::files;
use crate::diagnostic::render::inert;
use crate::driver::Refusal;
use crate::source::reason;

fn shown_message(case: &Case, verdict: &Verdict) -> String {
    if case.is_hidden { String::new() } else { verdict.full_message() }
}

fn text(marks: &Marks) -> String {
    let name = one_line(marks.submission.as_deref().unwrap_or_default());
    let mut text = format!("{name}: {} of {} points\n\n", marks.points(), marks.out_of());
    for &(case, verdict) in &marks.verdicts {
        let (name, result) = (one_line(&case.name), verdict.outcome.word());
        text += &format!("{name}: {result} ({} of {})\n", earned(case, verdict), case.worth());
        text += &indented(&shown_message(case, verdict));
    }
    text
}

/// Gradescope's results.json.
pub fn gradescope(marks: &Marks) -> String {
    let test = |&(case, verdict): &(&Case, &Verdict)| {
        let output = format!("{}\n{}", verdict.outcome.word(), shown_message(case, verdict));
        json!({
            "name": case.name,
            "score": earned(case, verdict),
            "max_score": case.worth(),
            "status": if verdict.is_passed() { "passed" } else { "failed" },
            "output": inert(output.trim_end()),
            "output_format": "text",
            "visibility": "visible",
        })
    };
    let tests = Vec::from_iter(marks.verdicts.iter().map(test));
    format!(
        "{:#}\n",
        json!({ "score": marks.points(), "stdout_visibility": "hidden", "tests": tests })
    )
}

/// Each file is named for the part of its submission's path that lies below `common`.
pub fn write(
    all: &[Marks],
    folder: &Path,
    common: &Path,
    inputs: &[PathBuf],
) -> Result<(), Refusal> {
    fs::create_dir_all(folder).map_err(|error| {
        Refusal::Usage(format!("cannot make {}: {}", folder.display(), reason(&error)))
    })?;
    let mut paths: Vec<PathBuf> = Vec::new();
    for marks in all {
        let path = Path::new(marks.submission.as_deref().unwrap_or_default());
        let own = path.strip_prefix(common).unwrap_or(path).components();
        let stem = Vec::from_iter(own.map(|it| it.as_os_str().to_string_lossy())).join("-");
        let stem = stem.replace(|c: char| std::path::is_separator(c) || c.is_control(), "-");
        let further = (2..).map(|number| format!("{stem}-{number}.txt"));
        let mut names =
            [format!("{stem}.txt")].into_iter().chain(further).map(|it| folder.join(it));
        paths.extend(names.find(|it| !paths.contains(it)));
    }
    // One at a time, since a class may have more students than a process may have open files.
    paths.iter().zip(all).try_for_each(|(path, marks)| files::write(&[(path, text(marks))], inputs))
}
