//! `letstar test`: runs test programs, and suites of cases alone or against each submission.

mod confined;
mod feedback;
mod pool;
mod programs;
mod report;
mod runner;
mod selection;
mod submission;
mod suite;
mod trial;
mod verdict;
mod watchdog;
mod worker;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io};

use clap::Parser;
use indicatif::ProgressBar;

use self::confined::Bounds;
use self::pool::Pool;
use self::report::Marks;
use self::selection::Selection;
use self::suite::Case;
use self::trial::Flags;
use self::verdict::{Verdict, judge};
pub use self::worker::serve;
use self::worker::{Job, Setup};
use super::arguments::{Program, Test};
use super::choices::ReportFormat;
use super::{files, settings};
use crate::core::System;
use crate::driver::Refusal;
use crate::source::reason;

/// Says whether all passed.
pub fn test(test: &Test) -> Result<bool, Refusal> {
    let mut selection = Selection::of(test)?;
    let mut cases = read_suites(&selection)?;
    cases.retain(|it| selection.picks(&it.name));
    let mut programs = std::mem::take(&mut selection.programs);
    programs.retain(|it| selection.picks(&it.name));
    if cases.is_empty() && programs.is_empty() {
        return Err(Refusal::Usage(match selection.words.is_empty() {
            true => "there is no test program or suite to run".to_owned(),
            false => format!(
                "no file is called `{0}`, and no test has `{0}` in its name",
                selection.words.join("` or `")
            ),
        }));
    }
    if test.format == ReportFormat::Gradescope && test.each.len() > 1 {
        return Err(Refusal::Usage("`--format gradescope` is for one submission at a time".into()));
    }
    let setup = setup(test, &selection)?;
    let mut submissions = Vec::from_iter(test.each.iter().map(Some));
    submissions.extend(test.each.is_empty().then_some(None));
    let count = submissions.len() * cases.len();

    let progress = ProgressBar::new((count + programs.len()) as u64);
    let job = |index: usize| Job {
        submission: submissions[index / cases.len()].map(OsString::from),
        program: cases[index % cases.len()].program.clone(),
    };
    let conclude = |index: usize, observed| {
        progress.inc(1);
        let case = &cases[index % cases.len()];
        let mut verdict = judge(&case.expected, &observed);
        if selection.is_found && !verdict.is_passed() {
            verdict.message = format!("{}: {}", case.place, verdict.message);
        }
        verdict
    };
    let run_program = |(): &mut (), index: usize| {
        programs::run(&programs[index], test).inspect(|_| progress.inc(1))
    };
    let verdicts = Pool::new(&setup).and_then(|it| {
        Ok([it.run(count, job, conclude)?, pool::on_all_cores(programs.len(), run_program)?]
            .concat())
    });
    progress.finish_and_clear();
    let mut verdicts =
        verdicts.map_err(|error| Refusal::Usage(format!("cannot run the cases: {error}")))?;
    cases.extend(programs.into_iter().map(|it| Case { name: it.name, ..Case::default() }));
    verdicts.chunks_mut(cases.len()).for_each(|own| reject_if_incomplete(&cases, own));

    let marks =
        submissions.iter().zip(verdicts.chunks(cases.len())).map(|(submission, own)| Marks {
            submission: submission.map(|it| it.to_string_lossy().into_owned()),
            verdicts: cases.iter().zip(own).collect(),
        });
    let marks = Vec::from_iter(marks);
    files::print(&report::write(&marks, test.format))?;
    if let Some(folder) = &test.feedback {
        let inputs = [&test.tests[..], &test.with, &test.each].concat();
        feedback::write(&marks, folder, Path::new(&setup.common_folder), &inputs)?;
    }
    Ok(verdicts.iter().all(Verdict::is_passed))
}

/// The error that a case expects may stop the check before it shows what a submission lacks.
fn reject_if_incomplete(cases: &[Case], verdicts: &mut [Verdict]) {
    let Some(rejection) = verdicts.iter().find(|it| it.is_incomplete).cloned() else { return };
    for (case, verdict) in cases.iter().zip(verdicts) {
        if !case.expected.errors.is_empty() {
            *verdict = rejection.clone();
        }
    }
}

/// Among several suites, a case's name starts with that of its suite.
fn read_suites(Selection { suites, is_found, .. }: &Selection) -> Result<Vec<Case>, Refusal> {
    let mut all = Vec::new();
    for path in suites {
        let wrong = |why| Refusal::Usage(format!("{}:{why}", path.display()));
        for mut case in suite::read(&read(path)?).map_err(wrong)? {
            if let Err(error) = Flags::try_parse_from(&case.program.flags) {
                let first_line =
                    error.to_string().lines().next().unwrap_or_default().replace("error: ", "");
                return Err(wrong(format!(" in the flags of `{}`: {first_line}", case.name)));
            }
            if let Some(stem) = path.file_stem().filter(|_| *is_found || suites.len() > 1) {
                case.name = format!("{}/{}", stem.display(), case.name);
            }
            case.place = format!("{}:{}", path.display(), case.place);
            all.push(case);
        }
    }
    Ok(all)
}

fn setup(test: &Test, selection: &Selection) -> Result<Setup, Refusal> {
    let real = |path: &PathBuf| fs::canonicalize(path).ok().map(OsString::from);
    let project = Program { project_search: selection.folders.clone(), ..Program::default() };
    let search_path =
        if test.each.is_empty() { project.settings().search_path } else { Vec::new() };
    let runner = test.scheme.unwrap_or(System::Engine);
    let bounds = Bounds {
        base: std::env::current_dir().map_err(|error| unreadable(Path::new("."), &error))?.into(),
        folders: search_path.iter().filter_map(real).collect(),
        secrets: selection.suites.iter().chain(&test.each).filter_map(real).collect(),
    };
    let with = test.with.iter().map(|path| Ok((path.display().to_string(), read(path)?)));
    let is_trusted = test.each.is_empty() || runner != System::Engine;
    let has_host = settings::installed(Some(runner)).map_err(Refusal::Usage)?.is_some();
    Ok(Setup {
        runner,
        bounds,
        common_folder: submission::common_folder(&test.each).into(),
        with: with.collect::<Result<_, _>>()?,
        search: selection.folders.iter().map(OsString::from).collect(),
        without: test.without.clone(),
        is_partial: test.partial,
        is_trusted,
        time_limit: test.time_limit.unwrap_or(Duration::from_secs(if has_host { 30 } else { 5 })),
    })
}

fn read(path: &Path) -> Result<Vec<u8>, Refusal> {
    files::read_bytes(path).map_err(|error| unreadable(path, &error))
}

fn unreadable(path: &Path, error: &io::Error) -> Refusal {
    Refusal::Usage(format!("cannot read {}: {}", path.display(), reason(error)))
}
