//! A child process that can be interrupted, and that ends when letstar does, however that is.

use std::io;
use std::path::Path;
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};

use super::Platform;

/// How long a host that has been told to end has, to write out what it holds.
const GRACE: Duration = Duration::from_secs(2);

pub struct Supervised {
    pub child: Child,
    /// Kills the child when the pipe from letstar closes, which even `kill -9` brings about.
    watchdog: Option<Child>,
}

impl Supervised {
    /// If letstar is killed, the child's `scratch` folder is removed too.
    #[cfg(unix)]
    pub fn spawn(command: &mut Command, scratch: &Path) -> io::Result<Self> {
        use std::os::unix::process::CommandExt;
        use std::process::Stdio;
        // The child may lead a process group.
        const SCRIPT: &str =
            r#"read line; kill -s KILL -- "-$0" || kill -s KILL "$0"; rm -rf -- "$1""#;
        let child = command.spawn()?;
        let mut watchdog = Command::new("/bin/sh");
        watchdog.args(["-c", SCRIPT, &child.id().to_string()]).arg(scratch).process_group(0);
        let watchdog =
            watchdog.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok();
        Ok(Supervised { child, watchdog })
    }

    #[cfg(unix)]
    pub fn interrupt(&self) {
        use rustix::process::{Pid, Signal, kill_process};
        // If it has gone, its output ends, and that is noticed.
        let _ = kill_process(Pid::from_child(&self.child), Signal::INT);
    }

    #[cfg(not(unix))]
    pub fn spawn(command: &mut Command, _scratch: &Path) -> io::Result<Self> {
        Ok(Supervised { child: command.spawn()?, watchdog: None })
    }

    /// The console has told the child too.
    #[cfg(not(unix))]
    pub fn interrupt(&self) {}

    /// Waits for the child to end, unless `gives_up` first. The standard library cannot wait for
    /// both, so this polls, less often as time passes.
    pub fn wait(&mut self, gives_up: impl Fn(Duration) -> bool) -> io::Result<Option<ExitStatus>> {
        let start = Instant::now();
        loop {
            let status = self.child.try_wait()?;
            if status.is_some() || gives_up(start.elapsed()) {
                return Ok(status);
            }
            let pause = start.elapsed() / 100;
            std::thread::sleep(pause.clamp(Duration::from_millis(1), Duration::from_millis(20)));
        }
    }

    /// Interrupts the child, and gives it a little time to end.
    pub fn stop(&mut self) {
        let has_ended =
            |process: &mut Self, time| matches!(process.wait(|it| it > time), Ok(Some(_)));
        // A terminal's Ctrl-C has reached it already, and a second might cut its last output short.
        if !has_ended(self, GRACE / 20) && Platform::THIS.can_interrupt() {
            self.interrupt();
            has_ended(self, GRACE);
        }
    }
}

impl Drop for Supervised {
    fn drop(&mut self) {
        for process in self.watchdog.iter_mut().chain([&mut self.child]) {
            let _ = process.kill().and_then(|()| process.wait());
        }
    }
}
