//! Finding a host, and running a program on it as a child process.

use std::fs;
use std::io::{BufRead, BufReader, Read};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, Stdio};

use crate::support::{Folder, LETSTAR, REAL_HOSTS, finish};

const ENDLESS: &str = r#"(let loop () (display "line") (newline) (loop))"#;

/// Starts an endless program in a process group of its own, and waits for its first line.
fn start_endless(folder: &Folder, host: &str) -> Child {
    folder.write("main.scm", ENDLESS);
    let scratch = folder.path().join("scratch é");
    fs::create_dir_all(&scratch).unwrap();
    let mut child = Command::new(LETSTAR)
        .args(["run", "main.scm", "--scheme", host])
        .current_dir(folder.path())
        .envs(["TMPDIR", "HOME"].map(|variable| (variable, &scratch)))
        // Guile is to write no cache, and letstar's own is no trace of a run.
        .env(
            "XDG_CACHE_HOME",
            if host == "guile" { scratch.clone() } else { folder.path().join("cache") },
        )
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .process_group(0)
        .spawn()
        .unwrap();
    let mut line = String::new();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
    assert_eq!(line, "line\n", "on {host}");
    child
}

/// Standard error ends only when the host, which shares it, has ended too.
fn assert_ends_without_trace(mut child: Child, folder: &Folder) -> std::process::ExitStatus {
    let mut stderr = String::new();
    child.stderr.take().unwrap().read_to_string(&mut stderr).unwrap();
    let status = child.wait().unwrap();
    assert_eq!(stderr, "");
    assert_eq!(fs::read_dir(folder.path().join("scratch é")).unwrap().count(), 0);
    status
}

#[test]
fn a_signal_stops_the_host_and_leaves_nothing_behind() {
    // Ctrl-C goes to the whole group; `kill` goes to letstar alone.
    for (name, number, group) in [("INT", 2, "-"), ("TERM", 15, "")] {
        for host in REAL_HOSTS {
            let folder = Folder::with(&[]);
            let child = start_endless(&folder, host);
            folder.shell(&format!("kill -s {name} -- {group}{}", child.id())).succeeds();
            assert_eq!(assert_ends_without_trace(child, &folder).signal(), Some(number));
        }
    }
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    for host in REAL_HOSTS {
        let folder = Folder::with(&[]);
        let mut child = start_endless(&folder, host);
        drop(child.stdout.take());
        assert_eq!(assert_ends_without_trace(child, &folder).code(), Some(0), "on {host}");
    }
}

#[test]
fn standard_input_reaches_the_program() {
    let folder = Folder::with(&[("main.scm", "(write (reverse (read)))")]);
    for host in REAL_HOSTS {
        let command = format!("echo '(1 \"é\" b)' | LC_ALL=C letstar run main.scm --scheme {host}");
        assert_eq!(folder.shell(&command).succeeds(), "(b \"é\" 1)", "on {host}");
    }
}

/// A folder with a program, and a `bin` of stand-ins that say their names.
fn with_stand_ins(names: &[&str], version: &str) -> Folder {
    let folder = Folder::with(&[("main.scm", "(display 'built-in)")]);
    for name in names {
        let script =
            format!("#!/bin/sh\n[ \"$1\" = --version ] && echo {version} || echo {name}\n");
        folder.write("script", script);
        folder.shell(&format!("mkdir -p bin && install script bin/{name}")).succeeds();
    }
    folder
}

fn run_with_path(folder: &Folder, settings: &str, flags: &str) -> crate::support::Outcome {
    let mut command = folder.command(LETSTAR);
    for variable in ["LETSTAR_CHEZ", "LETSTAR_RACKET", "LETSTAR_GUILE"] {
        command.env_remove(variable);
    }
    command.env("PATH", folder.path().join("bin")).envs(settings.split_once('='));
    finish(command.args(["run", "main.scm"]).args(flags.split_whitespace()))
}

#[test]
fn the_first_installed_host_is_used() {
    let chosen = |names, version| run_with_path(&with_stand_ins(names, version), "", "").succeeds();
    assert_eq!(chosen(&["guile", "racket", "chez"], ""), "chez\n");
    assert_eq!(chosen(&["guile", "scheme"], "9.5.8"), "scheme\n");
    assert_eq!(chosen(&["guile", "scheme"], "MIT/GNU Scheme 12.1"), "guile\n");
    assert_eq!(chosen(&[], ""), "built-in");
}

#[test]
fn a_variable_names_a_host_outright() {
    let folder = with_stand_ins(&["racket", "other"], "");
    assert_eq!(run_with_path(&folder, "LETSTAR_RACKET=other", "").succeeds(), "other\n");
    let by_path = run_with_path(&folder, "LETSTAR_GUILE=bin/other", "--scheme guile");
    assert_eq!(by_path.succeeds(), "other\n");
    let message = run_with_path(&folder, "LETSTAR_CHEZ=absent", "").fails(2);
    assert!(message.contains("LETSTAR_CHEZ names `absent`"), "{message}");
}

#[test]
fn a_missing_host_comes_with_how_to_install_it() {
    let folder = with_stand_ins(&[], "");
    for (host, package) in [("chez", "chezscheme"), ("racket", "racket"), ("guile", "guile-3.0")] {
        let message = run_with_path(&folder, "", &format!("--scheme {host}")).fails(2);
        assert!(message.contains(&format!("apt install {package}")), "{message}");
    }
}
