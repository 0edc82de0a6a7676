//! Runs letstar as a user would, in a folder of its own.

use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use assert_cmd::Command;
use tempfile::TempDir;

pub const LETSTAR: &str = env!("CARGO_BIN_EXE_letstar");
pub const REAL_HOSTS: [&str; 3] = ["chez", "racket", "guile"];
pub const ALL_HOSTS: [&str; 4] = ["chez", "racket", "guile", "builtin"];

/// A target, with the file to write and the command that runs it.
pub struct Target {
    pub name: &'static str,
    file: &'static str,
    command: &'static str,
}

pub const TARGETS: [Target; 5] = [
    Target { name: "chez", file: "out.ss", command: "chezscheme --script" },
    Target { name: "racket", file: "out.rkt", command: "racket" },
    Target { name: "guile", file: "out.scm", command: "guile --no-auto-compile" },
    Target { name: "r6rs", file: "out.sps", command: "chezscheme --program" },
    Target { name: "r7rs", file: "out7.scm", command: "guile --no-auto-compile --r7rs" },
];

pub fn project_path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

/// The files in a folder and those inside it, in order of name. A file is its own only one.
pub fn files_under(path: &Path) -> Vec<PathBuf> {
    let Ok(entries) = fs::read_dir(path) else { return vec![path.to_owned()] };
    let mut files: Vec<_> = entries.flat_map(|entry| files_under(&entry.unwrap().path())).collect();
    files.sort();
    files
}

/// Tests each item on one of a few threads, and goes on past a failure to show them all.
pub fn in_parallel<T: Sync>(items: &[T], test: impl Fn(&T) + Sync) {
    let (next, failures) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let work = || {
        while let Some(item) = items.get(next.fetch_add(1, Relaxed)) {
            let failed = catch_unwind(AssertUnwindSafe(|| test(item))).is_err();
            failures.fetch_add(usize::from(failed), Relaxed);
        }
    };
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(work);
        }
    });
    assert_eq!(failures.into_inner(), 0, "so many of {} failed", items.len());
}

#[derive(Debug)]
pub struct Outcome {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    /// Standard output, of a command that must have succeeded.
    #[track_caller]
    pub fn succeeds(self) -> String {
        assert_eq!(self.status, 0, "{}{}", self.stdout, self.stderr);
        self.stdout
    }

    /// Standard error, of a command that must have ended with this status.
    #[track_caller]
    pub fn fails(self, status: i32) -> String {
        assert_eq!(self.status, status, "{}{}", self.stdout, self.stderr);
        self.stderr
    }
}

pub struct Folder(TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Folder(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    pub fn copy_in(&self, from: &Path, to: &str) {
        for file in files_under(from) {
            let name = Path::new(to).join(file.strip_prefix(from).unwrap());
            self.write(name.to_str().unwrap(), fs::read(&file).unwrap());
        }
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path().join(name)).unwrap()
    }

    /// Any program, set up to run in this folder.
    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.path()).env("LC_ALL", "C.UTF-8");
        command.env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR"));
        for variable in ["CLICOLOR_FORCE", "COLUMNS", "MAKEFLAGS", "MAKELEVEL", "NO_COLOR"] {
            command.env_remove(variable);
        }
        command.write_stdin("").timeout(Duration::from_secs(120));
        command
    }

    /// Runs a shell command, with letstar on the path.
    pub fn shell(&self, script: &str) -> Outcome {
        let folder = Path::new(LETSTAR).parent().unwrap().display();
        let path = format!("{folder}:{}", std::env::var("PATH").unwrap());
        finish(self.command("sh").args(["-c", script]).env("PATH", path))
    }

    /// Emits a program, and runs the file bare in the C locale. Its input is the file `input`, if any.
    pub fn emit_and_run(
        &self,
        Target { name, file, command }: &Target,
        arguments: &str,
    ) -> Outcome {
        self.letstar(&format!("emit --target {name} -o {file} {arguments}")).succeeds();
        self.shell(&format!("touch input && LC_ALL=C {command} {file} < input"))
    }

    /// Runs letstar with arguments that hold no spaces.
    pub fn letstar(&self, arguments: &str) -> Outcome {
        finish(self.command(LETSTAR).args(arguments.split_whitespace()))
    }
}

pub fn finish(command: &mut Command) -> Outcome {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    Outcome {
        status: output.status.code().unwrap_or(-1),
        stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
        stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
    }
}

/// Runs `letstar ARGUMENTS NAME` on one file.
pub fn letstar(arguments: &str, name: &str, text: &str) -> Outcome {
    Folder::with(&[(name, text)]).letstar(&format!("{arguments} {name}"))
}

/// The messages with which `check` rejects one file.
#[track_caller]
pub fn rejection(name: &str, text: &str) -> String {
    letstar("check", name, text).fails(1)
}

#[track_caller]
pub fn assert_prints(hosts: &[&str], name: &str, text: &str, expected: &str) {
    for host in hosts {
        let printed = letstar(&format!("run --scheme {host}"), name, text).succeeds();
        assert_eq!(printed, expected, "on {host}");
    }
}
