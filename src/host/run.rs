//! Runs an emitted program as a child process, and cleans up however that ends.

use std::fs;
use std::io;
use std::path::Path;
use std::process::ExitStatus;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use signal_hook::consts::signal;

use super::supervised::Supervised;
use super::{Cache, Installed};
use crate::core::{Program, chez};
use crate::emit::Layout;
use crate::guard::fault::{Ending, Fault};
use crate::sexp::Datum;

const FAILED: u8 = 3;

#[cfg(unix)]
pub const STOP_SIGNALS: &[i32] =
    &[signal::SIGINT, signal::SIGTERM, signal::SIGHUP, signal::SIGQUIT];
#[cfg(not(unix))]
pub const STOP_SIGNALS: &[i32] = &[signal::SIGINT, signal::SIGTERM];

pub struct Launch {
    pub layout: Layout,
    /// The program's own name comes first.
    pub arguments: Vec<String>,
    pub time_limit: Option<Duration>,
    /// What to use in place of this process's standard input, output and error.
    pub streams: Option<[fs::File; 3]>,
    pub cache: Option<Cache>,
}

impl Installed {
    pub fn run(&self, mut program: Program, launch: Launch) -> io::Result<Ending> {
        let Launch { layout, arguments, time_limit, streams, cache } = launch;
        if let Some(name) = chez::first_of_version_10(&program.statements) {
            let version = super::find::version(&self.program);
            if version.starts_with("9.") {
                return Err(io::Error::other(format!(
                    "`{name}` needs Chez 10, and this is Chez {}",
                    version.trim()
                )));
            }
        }
        super::search::locate_racket_files(&mut program, &self.search);

        let received = Arc::new(AtomicUsize::new(0));
        for &stop in STOP_SIGNALS {
            signal_hook::flag::register_usize(stop, Arc::clone(&received), stop as usize)?;
        }
        let folder = tempfile::Builder::new().prefix("letstar-").tempdir()?;

        let [report, listing] = ["fault", "arguments"].map(|it| folder.path().join(it));
        let mut command = self.searching_command();
        let compiling =
            self.write_files(program, layout, cache.as_ref(), folder.path(), &mut command)?;
        // Hosts decode their own arguments by the locale, so they read the codes from a file.
        let codes = |text: &String| Datum::list(text.chars().map(|c| Datum::index(c as usize)));
        fs::write(&listing, Datum::list(arguments.iter().map(codes)).to_string())?;
        command.env("LETSTAR_REPORT", &report).env("LETSTAR_ARGUMENTS", &listing);
        if let Some([input, output, errors]) = streams {
            command.stdin(input).stdout(output).stderr(errors);
        }
        let mut process = Supervised::spawn(&mut command, folder.path())?;
        let is_late = |elapsed| time_limit.is_some_and(|limit| elapsed > limit);
        let status =
            process.wait(|elapsed| is_late(elapsed) || received.load(Ordering::SeqCst) != 0)?;
        process.stop();
        let read = |path: &Path| Some(String::from_utf8_lossy(&fs::read(path).ok()?).into_owned());
        let stack = read(&report.with_extension("stack")).unwrap_or_default();
        let fault = read(&report).and_then(|text| parse_fault(&text));
        let fault =
            fault.map(|it| Fault { procedures: stack.lines().map(String::from).collect(), ..it });
        drop(process);
        if let Some(compiling) = compiling {
            compiling.finish(folder.path());
        }
        drop(folder);
        // Ending by the same signal is how a shell learns to stop its script too.
        if let stop @ 1.. = received.load(Ordering::SeqCst) {
            signal_hook::low_level::emulate_default_handler(stop as i32)?;
        }
        if let (None, Some(limit)) = (status, time_limit) {
            return Ok(Ending::out_of_time(limit));
        }
        Ok(Ending { status: status.filter(|_| fault.is_none()).map_or(FAILED, exit_status), fault })
    }
}

pub(super) fn parse_fault(report: &str) -> Option<Fault> {
    let (place, rest) = report.split_once(' ')?;
    let (whose, line) = rest.split_once(' ')?;
    // letstar writes no syntax that a host would refuse, unless an import from the host is a macro.
    let is_syntax = ["invalid syntax", "bad syntax", "failed to match any pattern"]
        .iter()
        .any(|it| line.contains(it));
    let line = match whose == "host" && is_syntax {
        true => format!(
            "{line}\nletstar can import only a host's values, and this may be one of its macros"
        ),
        false => line.to_owned(),
    };
    let fault = Fault::after_calls(std::iter::once(place.parse().ok()?), line);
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
