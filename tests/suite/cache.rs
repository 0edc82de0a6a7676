//! `run` keeps the support code compiled, and never needs what it keeps.

use std::fs;
use std::path::PathBuf;

use crate::support::{Folder, Outcome, files_under, in_parallel};

const HOSTS: [&str; 2] = ["chez", "racket"];

fn project() -> Folder {
    Folder::with(&[
        (
            "other/far/away.sld",
            "(define-library (far away) (export first-of) (import (scheme base))\n (begin (define (first-of it) (car it))))",
        ),
        ("app/a.scm", "(import (scheme base) (scheme write) (far away))\n(write (first-of '(é)))"),
    ])
}

fn run(folder: &Folder, host: &str, flags: &str) -> Outcome {
    folder.shell(&format!(
        "XDG_CACHE_HOME=$PWD/cache letstar run app/a.scm -I other --scheme {host} {flags}"
    ))
}

fn entries(folder: &Folder) -> Vec<PathBuf> {
    let cache = folder.path().join("cache");
    if cache.exists() { files_under(&cache) } else { Vec::new() }
}

#[test]
fn an_edit_reuses_the_entry_and_a_changed_library_does_not() {
    in_parallel(&HOSTS, |host| {
        let folder = project();
        assert_eq!(run(&folder, host, "").succeeds(), "é");
        let identity = || folder.shell("ls -i cache/letstar/compiled").succeeds();
        let before = identity();
        assert_eq!(entries(&folder).len(), 1);
        folder.write("app/a.scm", "(import (scheme base) (scheme write) (far away))\n(write (first-of '(è)))\n(write (first-of 5))");
        let fault = run(&folder, host, "");
        assert_eq!((&*fault.stdout, fault.status), ("è", 3));
        assert!(fault.stderr.starts_with("other/far/away.sld:2: "), "{}", fault.stderr);
        assert_eq!(identity(), before);
        folder.write(
            "other/far/away.sld",
            folder.read("other/far/away.sld").replace("(car it)", "(list it)"),
        );
        assert_eq!(run(&folder, host, "").succeeds(), "((è))(5)");
    });
}

#[test]
fn a_damaged_entry_is_replaced() {
    in_parallel(&HOSTS, |host| {
        let folder = project();
        run(&folder, host, "").succeeds();
        let entry = &entries(&folder)[0];
        let whole = fs::read(entry).unwrap();
        for length in [0, whole.len() / 2] {
            fs::write(entry, &whole[..length]).unwrap();
            assert_eq!(run(&folder, host, "").succeeds(), "é");
            assert!(fs::read(entry).unwrap().len() > length);
        }
    });
}

#[test]
fn runs_at_once_share_one_entry() {
    let folder = project();
    in_parallel(&[(); 6], |()| assert_eq!(run(&folder, "chez", "").succeeds(), "é"));
    assert_eq!(entries(&folder).len(), 1);
}

#[test]
fn a_folder_that_cannot_be_made_or_that_others_can_write_is_left_alone() {
    let folder = project();
    folder.write("cache", "not a folder");
    assert_eq!(run(&folder, "chez", "").succeeds(), "é");
    folder
        .shell("rm cache && mkdir -p cache/letstar/compiled && chmod 777 cache/letstar/compiled")
        .succeeds();
    assert_eq!(run(&folder, "chez", "").succeeds(), "é");
    assert!(entries(&folder).is_empty());
}

#[test]
fn no_cache_and_optimising_and_marking_keep_nothing() {
    let folder = project();
    for flags in ["--no-cache", "-O"] {
        assert_eq!(run(&folder, "chez", flags).succeeds(), "é");
    }
    folder.write("a.cases", "#### one\n# output: 1\n1\n");
    folder.shell("XDG_CACHE_HOME=$PWD/cache letstar test a.cases --scheme chez").succeeds();
    assert!(entries(&folder).is_empty());
}

#[test]
fn petite_runs_the_source() {
    let folder = project();
    let script = "LETSTAR_CHEZ=petite XDG_CACHE_HOME=$PWD/cache letstar run app/a.scm -I other";
    assert_eq!(folder.shell(script).succeeds(), "é");
}

#[test]
fn a_library_that_fails_as_it_loads_is_named_each_time() {
    in_parallel(&HOSTS, |host| {
        let folder = project();
        folder.write(
            "other/far/away.sld",
            folder
                .read("other/far/away.sld")
                .replace("(car it))", "(car it))\n(first-of (read-line))"),
        );
        for _ in 0..2 {
            assert!(run(&folder, host, "").fails(3).starts_with("other/far/away.sld:2: "));
        }
    });
}
