//! Exit statuses, streams, output files and self-description.

use std::fs;

use serde_json::Value;

use crate::support::{Folder, LETSTAR, Outcome, finish, letstar, project_path};

fn from_standard_input(arguments: &str, text: &str) -> Outcome {
    finish(Folder::with(&[]).command(LETSTAR).args(arguments.split(' ')).write_stdin(text))
}

#[test]
fn each_exit_status_has_its_meaning() {
    let folder =
        Folder::with(&[("good.eopl", "1"), ("bad.eopl", "zero?(true)"), ("fault.eopl", "/(1, 0)")]);
    assert_eq!(folder.letstar("check good.eopl").succeeds(), "int\n");
    assert_eq!(folder.letstar("check bad.eopl").stdout, "");
    folder.letstar("run bad.eopl").fails(1);
    folder.letstar("check").fails(2);
    folder.letstar("help E9999").fails(2);
    assert_eq!(
        folder.letstar("check absent.eopl").fails(2),
        "error: cannot read absent.eopl: no such file or directory\n"
    );
    assert!(folder.letstar("emit .").fails(2).contains("is a directory"));
    assert!(folder.letstar("run fault.eopl").fails(3).contains("fault.eopl:1"));
}

#[test]
fn standard_input_is_recognised_by_its_contents() {
    for text in [
        "-(50, 8)",
        "6*7",
        "; a comment\n(display 42)",
        "(define n 42) (display n)",
        "#| a |# (display 42)",
    ] {
        assert_eq!(
            from_standard_input("run --scheme builtin -", text).succeeds().trim(),
            "42",
            "{text}"
        );
    }
    assert_eq!(
        from_standard_input("run --scheme builtin --syntax scheme -", "(display 42)").succeeds(),
        "42"
    );
    assert!(from_standard_input("check -", "nothing").fails(1).contains("<stdin>:1:1"));
}

#[test]
fn a_library_checks_and_emits_but_does_not_run() {
    for body in ["body", "implementation"] {
        let library = format!("module m interface [n : int] {body} [n = 12345]");
        assert_eq!(letstar("check", "m.eopl", &library).succeeds(), "");
        assert!(letstar("emit", "m.eopl", &library).succeeds().contains("12345"));
        assert!(letstar("run", "m.eopl", &library).fails(1).contains("no final expression"));
    }
}

#[test]
fn an_output_file_is_replaced_whole_or_not_at_all() {
    let folder = Folder::with(&[("good.eopl", "1"), ("bad.eopl", "oops"), ("out.scm", "precious")]);
    folder.letstar("emit bad.eopl -o out.scm").fails(1);
    folder.letstar("emit good.eopl -o out.scm --source-map absent/out.map").fails(2);
    folder.letstar("emit good.eopl -o out.scm --source-map ./out.scm").fails(2);
    assert_eq!(folder.read("out.scm"), "precious");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
    folder
        .shell("chmod 750 out.scm && ln -s out.scm link.scm && letstar emit good.eopl -o link.scm")
        .succeeds();
    assert_eq!(
        folder
            .shell("test -L link.scm && test -x out.scm && chezscheme --script out.scm")
            .succeeds(),
        "1\n"
    );
}

#[test]
fn an_input_is_never_overwritten() {
    let folder = Folder::with(&[("main.scm", "(display 1)")]);
    for command in ["emit main.scm -o", "compile main.scm -o", "explain main.scm --html"] {
        assert!(
            folder.letstar(&format!("{command} ./main.scm")).fails(2).contains("would overwrite")
        );
    }
    assert_eq!(folder.read("main.scm"), "(display 1)");
}

#[test]
fn a_closed_pipe_is_no_fault_and_a_full_disk_is() {
    let long = "(display \"a line that is said many times\")\n".repeat(4000);
    let folder = Folder::with(&[("long.scm", &long)]);
    for command in ["emit long.scm", "explain long.scm", "man"] {
        let outcome = folder.shell(&format!("(letstar {command}; echo $? >&2) | true"));
        assert_eq!(outcome.stderr, "0\n", "{command}");
    }
    if cfg!(target_os = "linux") {
        assert!(
            folder.shell("letstar emit long.scm > /dev/full").fails(2).contains("cannot write")
        );
    }
}

#[test]
fn json_messages_are_one_object_to_a_line() {
    let text = "% é\n-(first, second)";
    let stderr = letstar("check --message-format json", "main.eopl", text).fails(1);
    let messages: Vec<Value> =
        stderr.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(messages.len(), 2);
    let (second, label) = (&messages[1], &messages[1]["labels"][0]);
    assert_eq!(second["severity"], "error");
    assert!(second["message"].as_str().unwrap().contains("second"));
    assert_eq!(label["file"], "main.eopl");
    assert_eq!(
        ["line", "column", "end_line", "end_column"].map(|key| label[key].as_u64().unwrap()),
        [2, 10, 2, 16]
    );
    let unreadable = Folder::with(&[]).letstar("check --message-format json absent.sm").fails(2);
    assert!(serde_json::from_str::<Value>(&unreadable).unwrap()["code"].is_null());
}

#[test]
fn messages_stay_short_and_cannot_drive_the_terminal() {
    let padding = " ".repeat(50_000);
    let stderr =
        letstar("check", "main.eopl", &format!("{padding}-(missing, % \x1b[2J\n1){padding}"))
            .fails(1);
    assert!(stderr.contains("main.eopl:1:50003") && stderr.contains("-(missing, %"), "{stderr}");
    assert!(stderr.len() < 1000 && !stderr.contains('\x1b'), "{stderr}");
    assert!(letstar("check --color always", "main.eopl", "missing").fails(1).contains("\x1b["));
    let many = letstar(
        "check",
        "main.scm",
        &(0..500).map(|n| format!("(absent-{n})\n")).collect::<String>(),
    );
    assert!(many.fails(1).ends_with("letstar stopped after 100 errors.\n"));
}

#[test]
fn it_describes_itself() {
    let folder = Folder::with(&[]);
    assert_eq!(
        folder.letstar("--version").succeeds(),
        format!("letstar {}\n", env!("CARGO_PKG_VERSION"))
    );
    assert!(folder.letstar("man").succeeds().contains("\\-\\-expose"));
    let script = "letstar completions bash > complete.bash && bash -c '. ./complete.bash; complete -p letstar'";
    assert!(folder.shell(script).succeeds().contains("_letstar"));
}

#[test]
fn the_examples_in_its_help_work() {
    let folder = Folder::with(&[]);
    folder.copy_in(&project_path("examples/typed"), ".");
    for topic in ["", "check", "emit", "run", "explain", "compile", "link"] {
        let help = folder.letstar(&format!("help {topic}")).succeeds();
        let examples = help
            .split_once("\nExample")
            .unwrap()
            .1
            .lines()
            .filter_map(|it| it.strip_prefix("  letstar "));
        for example in examples {
            folder.letstar(example.split("   ").next().unwrap()).succeeds();
        }
    }
}
