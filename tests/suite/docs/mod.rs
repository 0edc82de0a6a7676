//! Checks all that the manual shows. `docs/testing.md` says how a page marks its blocks.

mod codes;
mod page;

use std::fs;

use crate::support::{Folder, Outcome, in_parallel, project_path};
use page::{Block, Page, pages};

#[test]
fn every_block_shows_the_truth() {
    in_parallel(&pages(), |page| {
        let folder = Folder::with(&[]);
        folder.copy_in(&project_path("examples"), "examples");
        page.blocks().iter().for_each(|block| check_block(block, page, &folder));
    });
}

fn check_block(block: &Block, page: &Page, folder: &Folder) {
    let place = format!("{}, under “{}”", page.path.display(), block.heading);
    match (block.language.as_str(), block.role.split_once('=')) {
        (_, Some(("file", name))) => folder.write(name, &block.text),
        (_, Some(("from", name))) => {
            let text = fs::read_to_string(project_path(name)).unwrap_or_else(|_| folder.read(name));
            assert_excerpt(&block.text, &text, &place);
        }
        ("scheme", Some(("emitted", arguments))) => {
            let emitted = folder.letstar(&format!("emit {arguments}")).succeeds();
            assert_excerpt(&block.text, &emitted, &place);
        }
        ("console", None) => check_session(&block.text, folder, &place),
        ("repl", Some(("with", arguments))) => check_repl(&block.text, arguments, folder, &place),
        ("sh", None) => block.text.lines().for_each(|line| assert_ci_runs(line, &place)),
        ("text", None) => {}
        (_, None) if ["wrong", "right"].contains(&block.role.as_str()) => {}
        _ => panic!("{place}: nothing checks the block ```{} {}", block.language, block.role),
    }
}

fn check_session(session: &str, folder: &Folder, place: &str) {
    let session = format!("\n{session}");
    assert!(session.starts_with("\n$ "), "{place}: a console block must start with a command");
    for step in session.split("\n$ ").skip(1) {
        let (command, expected) = step.split_once('\n').unwrap_or((step, ""));
        let command = command.replace("cargo run --release --", "letstar");
        let Outcome { status, stdout: printed, .. } =
            folder.shell(&format!("exec 2>&1; {command}"));
        assert!(lines(expected) != ["..."], "{place}: `{command}` must show some of its output");
        let shows_failure = lines(expected).iter().any(|it| {
            it.starts_with("error")
                || it.contains(".scm:")
                || it.contains(".eopl:")
                || it.contains(".sm:")
        });
        assert!(status == 0 || shows_failure, "{place}: `{command}` failed:\n{printed}");
        assert!(
            lines_match(&lines(expected), &lines(&printed)),
            "{place}: `{command}` printed\n{printed}\nand not\n{expected}"
        );
    }
}

/// An entry stands after `> `, and its further lines after two spaces.
fn check_repl(session: &str, arguments: &str, folder: &Folder, place: &str) {
    let (entered, expected): (Vec<_>, Vec<_>) =
        lines(session).into_iter().partition(|it| it.starts_with("> ") || it.starts_with("  "));
    folder.write("entries", entered.iter().map(|it| format!("{}\n", &it[2..])).collect::<String>());
    let printed = folder.shell(&format!("letstar repl {arguments} < entries 2>&1")).succeeds();
    assert!(lines_match(&expected, &lines(&printed)), "{place}: the REPL printed\n{printed}");
}

fn lines(text: &str) -> Vec<&str> {
    text.trim_end().lines().map(str::trim_end).collect()
}

fn lines_match(expected: &[&str], printed: &[&str]) -> bool {
    match expected {
        [] => printed.is_empty(),
        ["...", rest @ ..] => (0..=printed.len()).any(|skip| lines_match(rest, &printed[skip..])),
        [line, rest @ ..] => printed.first() == Some(line) && lines_match(rest, &printed[1..]),
    }
}

/// The pieces between lines of `...` stand in `whole` in order, however they are laid out.
fn assert_excerpt(excerpt: &str, whole: &str, place: &str) {
    let squeezed = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let (lines, haystack): (Vec<&str>, _) = (excerpt.lines().collect(), squeezed(whole));
    let mut rest = haystack.as_str();
    for piece in lines.split(|line| line.trim() == "...").map(|lines| squeezed(&lines.join("\n"))) {
        let found = rest.split_once(&piece);
        rest = found.unwrap_or_else(|| panic!("{place}: `{piece}` is not in\n{whole}")).1;
    }
}

/// Commands that build the project cannot run inside its tests, so its scripts must run them.
fn assert_ci_runs(line: &str, place: &str) {
    let command = line.split(" #").next().unwrap().trim();
    let scripts = [".ci/run", "tests/run", "tests/install", "web/check"];
    let is_run =
        scripts.iter().any(|it| fs::read_to_string(project_path(it)).unwrap().contains(command));
    assert!(is_run, "{place}: no script runs `{command}`");
}

#[test]
fn every_link_leads_to_a_file() {
    for page in pages() {
        let prose: String = page.text.split("```").step_by(2).collect();
        let targets = prose.split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap());
        for target in targets.filter(|target| !target.contains("://")) {
            let path = page.path.parent().unwrap().join(target);
            assert!(path.exists(), "{} links to {target}", page.path.display());
        }
    }
}
