//! Runs an emitted program as a child process, and cleans up however that ends.

use std::fs;
use std::io;
use std::path::Path;
use std::process::{Child, Command, ExitStatus};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use signal_hook::consts::signal;

use super::{CHEZ_FAULTS, GUILE_FAULTS, Host, Installed};
use crate::core::Program;
use crate::emit::{Layout, Style, Target, emit};
use crate::guard::fault::{Ending, Fault};

const FAILED: u8 = 3;

#[cfg(unix)]
pub const STOP_SIGNALS: &[i32] =
    &[signal::SIGINT, signal::SIGTERM, signal::SIGHUP, signal::SIGQUIT];
#[cfg(not(unix))]
pub const STOP_SIGNALS: &[i32] = &[signal::SIGINT, signal::SIGTERM];

impl Installed {
    /// Runs the program with this process's standard streams. Its own name is its first argument.
    pub fn run(
        &self,
        program: Program,
        layout: Layout,
        arguments: &[String],
    ) -> io::Result<Ending> {
        let (target, name) = match self.host {
            Host::Racket => (Target::Racket, "program.rkt"),
            Host::Chez => (Target::Chez, "program.scm"),
            Host::Guile => (Target::Guile, "program.scm"),
        };
        let text =
            emit(program, &Style { target, layout, reports_faults: true, ..Style::default() }).text;

        let received = Arc::new(AtomicUsize::new(0));
        for &stop in STOP_SIGNALS {
            signal_hook::flag::register_usize(stop, Arc::clone(&received), stop as usize)?;
        }
        let folder = tempfile::Builder::new().prefix("letstar-").tempdir()?;
        let (file, report) = (folder.path().join(name), folder.path().join("fault"));
        let text = match self.host {
            Host::Chez => [
                CHEZ_FAULTS,
                include_str!("../../runtime/launch/chez.scm"),
                &text,
                "(launcher:finish)",
            ]
            .concat(),
            Host::Racket | Host::Guile => text,
        };
        fs::write(&file, text)?;

        let mut command = self.command(&file, arguments);
        command.env("LETSTAR_PROGRAM", &file).env("LETSTAR_REPORT", &report);
        let status = wait(&mut command.spawn()?, &received);
        let fault =
            fs::read(report).ok().and_then(|text| parse_fault(&String::from_utf8_lossy(&text)));
        drop(folder);
        // Ending by the same signal is how a shell learns to stop its script too.
        if let stop @ 1.. = received.load(Ordering::SeqCst) {
            signal_hook::low_level::emulate_default_handler(stop as i32)?;
        }
        Ok(Ending { status: if fault.is_some() { FAILED } else { exit_status(status?) }, fault })
    }

    /// Each launcher writes a fault to the report, and exits with `FAILED`.
    fn command(&self, file: &Path, arguments: &[String]) -> Command {
        let mut command = Command::new(&self.program);
        match self.host {
            Host::Chez => command.arg("--script").arg(file).args(arguments),
            Host::Racket => command
                .arg("-N")
                .args(arguments.first())
                .args([
                    "-I",
                    "racket/base",
                    "-e",
                    include_str!("../../runtime/launch/racket.rkt"),
                    "--",
                ])
                .args(arguments.iter().skip(1)),
            Host::Guile => command
                .args([
                    "--no-auto-compile",
                    "-c",
                    &[GUILE_FAULTS, include_str!("../../runtime/launch/guile.scm")].concat(),
                ])
                .args(arguments)
                .env("GUILE_INSTALL_LOCALE", "0"),
        };
        command
    }
}

pub(super) fn parse_fault(report: &str) -> Option<Fault> {
    let (place, rest) = report.split_once(' ')?;
    let (whose, line) = rest.split_once(' ')?;
    let fault = Fault::after_calls(std::iter::once(place.parse().ok()?), line.to_owned());
    Some(Fault { is_hosts: whose == "host", ..fault })
}

fn exit_status(status: ExitStatus) -> u8 {
    // A reader that has gone away, as `head` does, is no fault.
    #[cfg(unix)]
    if std::os::unix::process::ExitStatusExt::signal(&status) == Some(signal::SIGPIPE) {
        return 0;
    }
    status.code().and_then(|code| u8::try_from(code).ok()).unwrap_or(FAILED)
}

/// Waits for the child to end, and ends it if letstar is told to stop. The standard library
/// cannot wait for both, so this polls, less often as time passes.
fn wait(child: &mut Child, received: &AtomicUsize) -> io::Result<ExitStatus> {
    let start = Instant::now();
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        }
        if received.load(Ordering::SeqCst) != 0 {
            child.kill()?;
            return child.wait();
        }
        let pause = start.elapsed() / 100;
        std::thread::sleep(pause.clamp(Duration::from_millis(1), Duration::from_millis(20)));
    }
}
