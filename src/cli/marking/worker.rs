//! A process that tries one case after another. It is never told what they expect.

use std::ffi::OsString;
use std::io::{self, BufRead, Write};
use std::path::Path;
use std::rc::Rc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::confined::Bounds;
use super::runner::Runner;
use super::submission::Submission;
use super::suite;
use super::trial::Trial;
use super::verdict::{Blame, Observed};
use super::watchdog::Watchdog;
use crate::base::Symbol;
use crate::cli::settings;
use crate::core::System;
use crate::session::Feature;
use crate::source::reason;

/// A process keeps every name that it has read, so a worker retires when it has so many.
const MOST_SYMBOLS: usize = 100_000;
const MOST_SYMBOL_BYTES: usize = 2 << 20;

/// The first line that a worker reads.
#[derive(Serialize, Deserialize)]
pub struct Setup {
    pub runner: System,
    pub bounds: Bounds,
    /// The folder that holds all the submissions.
    pub common_folder: OsString,
    /// The teacher's files, each with its name.
    pub with: Vec<(String, Vec<u8>)>,
    /// The folders of the project's libraries.
    pub search: Vec<OsString>,
    pub without: Vec<Feature>,
    pub is_partial: bool,
    /// Whether programs may have files, in a folder of their own.
    pub is_trusted: bool,
    pub time_limit: Duration,
}

/// Each later line.
#[derive(Serialize, Deserialize)]
pub struct Job {
    pub submission: Option<OsString>,
    pub program: suite::Program,
}

/// Each line that a worker writes.
#[derive(Serialize, Deserialize)]
pub struct Answer {
    pub observed: Observed,
    pub is_last: bool,
}

impl Answer {
    pub fn timed_out(limit: Duration) -> Self {
        let why = format!("no answer within {} s", limit.as_secs_f64());
        Answer { observed: Observed::TimedOut(why), is_last: true }
    }

    fn send(&self) -> io::Result<()> {
        writeln!(io::stdout(), "{}", serde_json::to_string(self)?)
    }
}

/// The working folder is the worker's own, and is removed when it ends.
pub fn serve() -> io::Result<()> {
    let mut lines = io::stdin().lock().lines();
    let Some(first) = lines.next() else { return Ok(()) };
    let mut setup: Setup = serde_json::from_str(&first?)?;
    let host = settings::installed(Some(setup.runner)).map_err(io::Error::other)?;
    limit_resources(host.is_none());
    let bounds = Rc::new(std::mem::take(&mut setup.bounds));
    let runner = Runner { host, scratch: std::env::current_dir()?, is_trusted: setup.is_trusted };
    let limit = setup.time_limit;
    let watchdog = Watchdog::start(limit, move || {
        std::process::exit(i32::from(Answer::timed_out(limit).send().is_err()))
    });
    for line in lines {
        let job = serde_json::from_str(&line?)?;
        let observed = watchdog.watch(|| attempt(&job, &setup, &bounds, &runner));
        let observed = observed.unwrap_or_else(|error| Observed::Stopped(reason(&error)));
        let is_last = Symbol::count() > MOST_SYMBOLS || Symbol::bytes() > MOST_SYMBOL_BYTES;
        Answer { observed, is_last }.send()?;
    }
    Ok(())
}

fn attempt(job: &Job, setup: &Setup, bounds: &Rc<Bounds>, runner: &Runner) -> io::Result<Observed> {
    let [base, common] = [&bounds.base, &setup.common_folder].map(Path::new);
    let submission =
        job.submission.as_ref().map(|it| Submission::read(Path::new(it), base, common));
    match submission.transpose() {
        Ok(submission) => Trial::new(setup, bounds, runner, &job.program, submission)?.observe(),
        Err(error) => {
            let messages = format!("the submission cannot be read: {}", reason(&error));
            Ok(Observed::Rejected { messages, blame: Blame::Submission })
        }
    }
}

/// A backstop, for the memory that compiling takes and for what a host writes.
#[cfg(unix)]
fn limit_resources(limits_memory: bool) {
    use rustix::process::{Resource, Rlimit, setrlimit};
    let limits = [(Resource::Fsize, 64 << 20), (Resource::Core, 0), (Resource::Data, 3 << 30)];
    for (resource, most) in limits.into_iter().take(2 + usize::from(limits_memory)) {
        // It fails only if the limit is lower already.
        let _ = setrlimit(resource, Rlimit { current: Some(most), maximum: Some(most) });
    }
}

#[cfg(not(unix))]
fn limit_resources(_limits_memory: bool) {}
