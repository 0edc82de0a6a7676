//! Runs commands in a scratch folder, and finds what they cost.

use std::process::{Command, ExitCode, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;
use wait4::Wait4;

/// Makes this program run one command and report its cost. A child's peak memory is never less
/// than its parent's was, so the parent has to be a fresh, small process.
pub const WATCH: &str = "--watch";

/// The extension of a program that must be refused starts with this.
pub const FAULTY: &str = ".faulty";

/// Linux hands idle memory back to a virtual machine's host after two seconds.
const PAUSE: Duration = Duration::from_secs(3);

#[derive(Clone, Copy)]
pub struct Cost {
    /// Seconds of user and system time.
    pub cpu: f64,
    /// Seconds from start to exit.
    pub elapsed: f64,
    /// Peak resident memory.
    pub megabytes: f64,
}

pub struct Bench(TempDir);

impl Bench {
    pub fn new() -> Self {
        Bench(TempDir::new().expect("a scratch folder"))
    }

    pub fn write(&self, name: &str, text: &str) {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().expect("a folder")).expect("a scratch folder");
        std::fs::write(path, text).expect("a scratch file");
    }

    /// Runs a command, whose words hold no spaces. Gives its cost and what it printed.
    pub fn run(&self, command: &str) -> (Cost, String) {
        let words = command.split(' ').map(|word| match word {
            "letstar" => env!("CARGO_BIN_EXE_letstar"),
            other => other,
        });
        let mut watcher = Command::new(std::env::current_exe().expect("this program's path"));
        watcher.env("XDG_CACHE_HOME", self.0.path().join("cache"));
        let output = watcher.arg(WATCH).args(words).current_dir(self.0.path()).output();
        let output = output.expect("this program starts");
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "`{command}` failed:\n{errors}");
        let figures = errors.lines().last().unwrap_or_default().split(' ');
        let figures: Vec<f64> = figures.filter_map(|figure| figure.parse().ok()).collect();
        let cost = Cost { cpu: figures[0], elapsed: figures[1], megabytes: figures[2] };
        (cost, String::from_utf8_lossy(&output.stdout).trim().to_owned())
    }

    /// What each command costs in each round. They take turns, so a busy spell falls on all alike.
    pub fn rounds<const N: usize>(&self, count: usize, commands: [&str; N]) -> Vec<[Cost; N]> {
        (0..count).map(|_| commands.map(|command| self.run(command).0)).collect()
    }

    /// Like [`Self::rounds`], with a pause before each command. Memory that was freed just now is
    /// quicker to get, and a user's run seldom has any.
    pub fn first_runs<const N: usize>(&self, count: usize, commands: [&str; N]) -> Vec<[Cost; N]> {
        let after_pause = |command| {
            std::thread::sleep(PAUSE);
            self.run(command).0
        };
        (0..count).map(|_| commands.map(after_pause)).collect()
    }

    /// Runs two series of commands at once on one processor, so that both meet the same noise.
    pub fn race<const N: usize>(&self, lanes: [[&str; N]; 2]) -> [[(Cost, String); N]; 2] {
        let pinned = format!("taskset -c {}", first_processor());
        let run = |command| self.run(&format!("{pinned} {command}"));
        std::thread::scope(|scope| {
            let threads = lanes.map(|lane| scope.spawn(move || lane.map(run)));
            threads.map(|thread| thread.join().expect("the commands succeed"))
        })
    }
}

fn first_processor() -> String {
    let status = std::fs::read_to_string("/proc/self/status").expect("this is Linux");
    let (_, allowed) = status.split_once("Cpus_allowed_list:").expect("a list of processors");
    allowed.trim_start().chars().take_while(char::is_ascii_digit).collect()
}

/// Runs a command, and prints its cost as the last line on standard error.
pub fn watch(command: &[String]) -> ExitCode {
    let start = Instant::now();
    let child = Command::new(&command[0]).args(&command[1..]).stdin(Stdio::null()).spawn();
    match child.and_then(|mut child| child.wait4()) {
        // letstar ends with 1 when it refuses a program, which is what some rows measure.
        Ok(ended)
            if ended.status.code()
                == Some(i32::from(command.iter().any(|it| it.contains(FAULTY)))) =>
        {
            let elapsed = start.elapsed().as_secs_f64();
            let cpu = (ended.rusage.utime + ended.rusage.stime).as_secs_f64();
            eprintln!("\n{cpu} {elapsed} {}", ended.rusage.maxrss as f64 / 1e6);
            ExitCode::SUCCESS
        }
        Ok(_) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!(
                "{}: {error} (on Debian: apt install ocaml-nox chezscheme racket guile-3.0)",
                command[0]
            );
            ExitCode::FAILURE
        }
    }
}
