//! The `.lso` file itself.

use std::fs;

use crate::support::{ALL_HOSTS, Folder, project_path};

const SOURCE: &str =
    "module m interface [f : (int -> int)] body [f = proc (n : int) /(84, n)]\n(m.f 2)\n";

fn compiled() -> (Folder, String) {
    let folder = Folder::with(&[("src/main.eopl", SOURCE)]);
    folder.letstar("compile src/main.eopl -o main.lso").succeeds();
    let text = folder.read("main.lso");
    (folder, text)
}

#[test]
fn the_same_input_gives_the_same_bytes_wherever_it_lies() {
    let (folder, text) = compiled();
    folder.shell("letstar compile \"$PWD/src/main.eopl\" -o other.lso").succeeds();
    assert_eq!(folder.read("other.lso"), text);
    assert!(!text.contains('/'), "{text}");
}

#[test]
fn line_endings_may_be_changed_in_transit() {
    let (folder, text) = compiled();
    folder.write("renamed.txt", text.replace('\n', "\r\n"));
    assert_eq!(folder.letstar("run renamed.txt").succeeds(), "42\n");
}

#[test]
fn a_cut_or_altered_file_is_refused() {
    let (_, text) = compiled();
    let refused = |bytes: &[u8]| {
        let outcome = letstar::emit(&[("main.lso", bytes)]);
        assert!(outcome.output.is_none() && outcome.messages.contains("main.lso"), "{outcome:?}");
    };
    for at in 0..text.trim_end().len() {
        refused(&text.as_bytes()[..at]);
        let mut altered = text.clone().into_bytes();
        altered[at] ^= 1;
        refused(&altered);
    }
    refused(text.repeat(2).as_bytes());
}

#[test]
fn a_newer_file_is_refused_as_newer() {
    let (folder, text) = compiled();
    folder.write("main.lso", text.replace("(letstar-fragment 4)", "(letstar-fragment 5)"));
    assert!(
        folder
            .letstar("check main.lso")
            .fails(1)
            .contains("main.lso was written by a newer letstar")
    );
}

/// The files under `tests/fixtures` are never made again: users hold files like them.
#[test]
fn files_of_each_version_still_open_whole() {
    ["version-1", "version-2", "version-3"].into_iter().for_each(assert_opens);
}

#[test]
fn an_old_file_keeps_its_host_values_and_its_pledges() {
    let folder = Folder::with(&[]);
    folder.copy_in(&project_path("tests/fixtures/version-3"), ".");
    assert_eq!(folder.letstar("run chez.lso").succeeds(), "42");
    let printed = folder.letstar("run sources/scheme-1.scm scheme-2.lso scheme-client.scm");
    assert_eq!(printed.succeeds(), folder.read("scheme.out"));
}

#[test]
fn a_fragment_keeps_the_forms_that_hosts_have() {
    let folder = Folder::with(&[]);
    folder.copy_in(&project_path("tests/fixtures/version-3"), ".");
    folder.letstar("compile sources/scheme-1.scm -o new.lso").succeeds();
    let emitted = folder.letstar("emit --target chez new.lso sources/scheme-2.scm").succeeds();
    let forms =
        ["(define-record-type (tile", "(protocol", "(do (", "(guard (", "`(no", "(define-values"];
    assert!(forms.iter().all(|it| emitted.contains(it)), "{emitted}");
}

#[test]
fn files_of_two_versions_link() {
    let folder = Folder::with(&[]);
    folder.copy_in(&project_path("tests/fixtures"), ".");
    folder.shell("letstar link version-1/typed-?.lso version-2/typed-?.lso -o all.lso").succeeds();
    for version in ["version-1", "version-2"] {
        let printed =
            folder.letstar(&format!("run all.lso {version}/typed-client.eopl")).succeeds();
        assert_eq!(printed, folder.read(&format!("{version}/typed.out")));
    }
}

fn assert_opens(version: &str) {
    let folder = Folder::with(&[]);
    folder.copy_in(&project_path("tests/fixtures").join(version), ".");
    for program in ["typed", "scheme"] {
        let expected = fs::read_to_string(folder.path().join(format!("{program}.out"))).unwrap();
        folder.shell(&format!("letstar link {program}-?.lso -o all.lso")).succeeds();
        for host in ALL_HOSTS {
            let printed = folder
                .shell(&format!("letstar run --scheme {host} all.lso {program}-client.*"))
                .succeeds();
            assert_eq!(printed, expected, "{program} on {host}");
        }
    }
}
