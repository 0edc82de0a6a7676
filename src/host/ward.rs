//! A child process that can be interrupted, and that ends when letstar does, however that is.

use std::io;
use std::process::{Child, Command};

pub struct Ward {
    pub child: Child,
    /// Kills the child when the pipe from letstar closes, which even `kill -9` brings about.
    watchdog: Option<Child>,
}

impl Ward {
    /// It has a process group of its own, so that only letstar hears the terminal's Ctrl-C.
    #[cfg(unix)]
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        use std::os::unix::process::CommandExt;
        use std::process::Stdio;
        let child = command.process_group(0).spawn()?;
        let mut watchdog = Command::new("/bin/sh");
        watchdog
            .args(["-c", "read line; kill -s KILL -- -$0", &child.id().to_string()])
            .process_group(0);
        let watchdog =
            watchdog.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok();
        Ok(Ward { child, watchdog })
    }

    #[cfg(unix)]
    pub fn interrupt(&self) {
        use rustix::process::{Pid, Signal, kill_process};
        // If it has gone, its output ends, and that is noticed.
        let _ = kill_process(Pid::from_child(&self.child), Signal::INT);
    }

    #[cfg(not(unix))]
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        Ok(Ward { child: command.spawn()?, watchdog: None })
    }

    /// The console has told the child too.
    #[cfg(not(unix))]
    pub fn interrupt(&self) {}
}

impl Drop for Ward {
    fn drop(&mut self) {
        for process in self.watchdog.iter_mut().chain([&mut self.child]) {
            let _ = process.kill().and_then(|()| process.wait());
        }
    }
}
