//! Runs an emitted program as a child process, and cleans up however that ends.

use std::io::{self, Write};
use std::path::Path;
use std::process::{Child, Command, ExitStatus};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use signal_hook::consts::signal;

use super::{Host, Installed};
use crate::core::Program;
use crate::emit::{Layout, Style, Target, emit};

const FAILED: u8 = 3;

#[cfg(unix)]
const STOP_SIGNALS: &[i32] = &[signal::SIGINT, signal::SIGTERM, signal::SIGHUP, signal::SIGQUIT];
#[cfg(not(unix))]
const STOP_SIGNALS: &[i32] = &[signal::SIGINT, signal::SIGTERM];

impl Installed {
    /// Runs the program with this process's standard streams, and returns letstar's exit status.
    pub fn run(&self, program: Program, layout: Layout) -> io::Result<u8> {
        let (target, suffix) = match self.host {
            Host::Racket => (Target::Racket, ".rkt"),
            Host::Chez => (Target::Chez, ".scm"),
            Host::Guile => (Target::Guile, ".scm"),
        };
        let text = emit(program, &Style { target, layout, ..Style::default() }).text;

        let received = Arc::new(AtomicUsize::new(0));
        for &stop in STOP_SIGNALS {
            signal_hook::flag::register_usize(stop, Arc::clone(&received), stop as usize)?;
        }
        let mut file = tempfile::Builder::new().prefix("letstar-").suffix(suffix).tempfile()?;
        if self.host == Host::Chez {
            file.write_all(include_bytes!("../../runtime/launch/chez.scm"))?;
        }
        file.write_all(text.as_bytes())?;
        let file = file.into_temp_path();
        let status = wait(&mut self.command(&file).spawn()?, &received);
        drop(file);

        // Ending by the same signal is how a shell learns to stop its script too.
        if let stop @ 1.. = received.load(Ordering::SeqCst) {
            signal_hook::low_level::emulate_default_handler(stop as i32)?;
        }
        Ok(exit_status(status?))
    }

    /// Each launcher reports an uncaught error in one line, and exits with `FAILED`.
    fn command(&self, file: &Path) -> Command {
        let mut command = Command::new(&self.program);
        match self.host {
            Host::Chez => command.arg("--script").arg(file),
            Host::Racket => command
                .args(["-I", "racket/base", "-e", include_str!("../../runtime/launch/racket.rkt")])
                .arg("-u")
                .arg(file),
            Host::Guile => command
                .args(["--no-auto-compile", "-c", include_str!("../../runtime/launch/guile.scm")])
                .env("GUILE_INSTALL_LOCALE", "0")
                .env("LETSTAR_PROGRAM", file),
        };
        command
    }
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
