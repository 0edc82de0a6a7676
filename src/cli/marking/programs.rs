//! Runs a test program, which passes by ending with status 0.

use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::process::{Command, Stdio};

use clap::ValueEnum;

use super::selection::TestProgram;
use super::verdict::{Outcome, Verdict};
use crate::cli::arguments::Test;

/// Of what a program that fails has printed, only so many of the last bytes are shown.
const MOST_SHOWN: u64 = 16 << 10;

pub fn run(program: &TestProgram, test: &Test) -> io::Result<Verdict> {
    let mut printed = tempfile::tempfile()?;
    let mut command = Command::new(std::env::current_exe()?);
    command.args(["run", "--color=never"]).args(&program.arguments);
    command.args(
        test.scheme
            .and_then(|it| it.to_possible_value())
            .map(|it| format!("--scheme={}", it.get_name())),
    );
    command.args(test.time_limit.map(|it| format!("--time-limit={}", it.as_secs_f64())));
    command.current_dir(Path::new(".").join(&program.folder));
    let status = command
        .stdin(Stdio::null())
        .stdout(printed.try_clone()?)
        .stderr(printed.try_clone()?)
        .status()?;

    let start = printed.metadata()?.len().saturating_sub(MOST_SHOWN);
    let mut bytes = if start > 0 { b"...".to_vec() } else { Vec::new() };
    printed.seek(SeekFrom::Start(start))?;
    printed.read_to_end(&mut bytes)?;
    let text = String::from_utf8_lossy(&bytes).trim_end().to_owned();
    // A program may end with any status by itself, so letstar's own words tell the rest.
    let has_line = |start: &str| text.lines().any(|it| it.starts_with(start));
    let (outcome, message) = match status.code() {
        Some(0) => (Outcome::Passed, String::new()),
        Some(1) if has_line("error[") => (Outcome::Rejected, text),
        Some(3) if has_line(crate::guard::fault::OUT_OF_TIME) => (Outcome::Timeout, text),
        Some(code) if text.is_empty() => (Outcome::Failed, format!("it ended with status {code}")),
        _ => (Outcome::Failed, text),
    };
    Ok(Verdict { outcome, message, replaced: Vec::new(), is_incomplete: false })
}
