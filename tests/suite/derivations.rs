//! `explain --derivation`.

use std::collections::BTreeSet;
use std::fs;

use crate::support::{Folder, files_under, letstar, project_path};

fn derivation(text: &str) -> String {
    letstar("explain --derivation", "a.eopl", text).stdout
}

#[test]
fn interfaces_are_matched_under_the_lectures_rules() {
    insta::assert_snapshot!(derivation(
        "module wrap
           interface ((p : [opaque t  zero : t  spare : int]) => [opaque u  transparent v = p.t  it : v])
           body module-proc (p : [opaque t  zero : t]) [type u = int  type v = p.t  it = p.zero]"
    ));
}

#[test]
fn inference_shows_its_equations() {
    insta::assert_snapshot!(derivation(
        "let twice = proc (f, x) (f (f x)) in (twice proc (n) -(n, 1) 5)"
    ));
}

#[test]
fn a_rejected_program_goes_as_far_as_the_premise_that_fails() {
    for (text, failing, never) in [
        ("if 1 then 22 else 33", "CLASH  int = bool  ✗ fails: ", "22 : int"),
        ("-(nowhere, 22)", "VAR  Γ ⊢ nowhere : ?  ✗ fails: ", "22 : int"),
        ("proc (f) (f f)", "SOLVE  t1 = (t1 -> t2)  ✗ fails: ", ":="),
        (
            "module m interface [a : int  b : int] body [b = 1]",
            "MISSING  nothing <: (a : int)  ✗",
            "VAL-VAL",
        ),
        (
            "module f = module-proc (p : [transparent t = int]) []
             module m interface [opaque t] body [type t = int]  module g = (f m)",
            "ABS-ABBREV  (opaque t) <: (transparent t = int)",
            "ABBREV-ABBREV",
        ),
    ] {
        let outcome = letstar("explain --derivation", "a.eopl", text);
        assert_eq!(
            (outcome.status, outcome.stdout.matches('✗').count()),
            (1, 1),
            "{}",
            outcome.stdout
        );
        assert!(
            outcome.stdout.contains(failing) && !outcome.stdout.contains(never),
            "{}",
            outcome.stdout
        );
        assert!(outcome.stderr.contains("error["));
    }
}

#[test]
fn asking_changes_no_verdict_and_marks_nothing_in_an_accepted_program() {
    let all = files_under(&project_path("examples/typed"));
    for path in all
        .iter()
        .filter(|it| it.parent().unwrap().ends_with("typed") && it.extension().unwrap() != "out")
    {
        let name = path.file_name().unwrap().to_str().unwrap();
        let text =
            letstar("explain --derivation", name, &fs::read_to_string(path).unwrap()).succeeds();
        assert!(
            text.contains("MODULE") && !text.contains('✗') && !text.contains("runtime/"),
            "{name}"
        );
    }
}

#[test]
fn it_narrows_to_a_module_or_a_line() {
    let folder =
        Folder::with(&[("a.eopl", "module a = [x = 11]\nmodule b = [y = 22\n  z = 33]\n44")]);
    for (flag, shown) in [
        ("--module a", "11"),
        ("--module b", "22 33"),
        ("--line 3", "33"),
        ("--line a.eopl:4", "44"),
    ] {
        let text = folder.letstar(&format!("explain a.eopl --derivation {flag}")).succeeds();
        let constants =
            ["11", "22", "33", "44"].into_iter().filter(|it| text.contains(&format!("⊢ {it} :")));
        assert_eq!(Vec::from_iter(constants).join(" "), shown, "{flag}");
    }
    folder.letstar("explain a.eopl --derivation --line 9").fails(2);
    folder.letstar("explain a.eopl --derivation --module c").fails(2);
}

#[test]
fn a_deep_program_is_cut_short() {
    let text = derivation(&format!("{}1{}", "add1(".repeat(5000), ")".repeat(5000)));
    assert!(text.contains("OMITTED") && text.lines().count() < 200);
}

#[test]
fn latex_holds_a_programs_text_as_text() {
    let text =
        letstar("explain --derivation --latex", "a.eopl", r#""\\input{x} % $ é""#).succeeds();
    let body = text.split("\\begin{document}").nth(1).unwrap();
    assert!(
        body.contains(
            r"\symbol{92}input\symbol{123}x\symbol{125} \symbol{37} \symbol{36} <U+00E9>"
        ),
        "{body}"
    );
}

#[test]
fn the_manual_has_each_rule_written_out_and_names_its_file() {
    let page = fs::read_to_string(project_path("docs/architecture.md")).unwrap();
    let is_rule =
        |it: &&str| it.len() > 1 && it.chars().all(|c| c.is_ascii_uppercase() || c == '-');
    let mut documented = BTreeSet::new();
    for row in page
        .lines()
        .skip_while(|it| !it.starts_with("| steps |"))
        .skip(2)
        .take_while(|it| !it.is_empty())
    {
        let cells = Vec::from_iter(row.split('|').map(str::trim));
        let file = cells[cells.len() - 2].trim_matches('`');
        assert!(project_path("src").join(file).is_file(), "{file}");
        documented.extend(cells[1].split(", ").map(String::from));
    }
    let mut recorded = BTreeSet::new();
    for path in ["src/typed/check", "src/typed/types", "src/scheme/modules"]
        .iter()
        .flat_map(|it| files_under(&project_path(it)))
    {
        recorded
            .extend(fs::read_to_string(path).unwrap().split('"').filter(is_rule).map(String::from));
    }
    assert_eq!(documented, recorded);
    let rules = fs::read_to_string(project_path("docs/rules.md")).unwrap();
    let written = rules
        .lines()
        .filter(|it| it.starts_with('─'))
        .map(|it| it.trim_start_matches(['─', ' ']).to_owned());
    assert_eq!(BTreeSet::from_iter(written), recorded);
}

const LESSON: &str = include_str!("../../examples/tutorial/3-module-procedure.eopl");

fn lesson_with(flags: &str) -> String {
    letstar(&format!("explain --derivation {flags}"), "a.eopl", LESSON).succeeds()
}

#[test]
fn a_narrow_page_breaks_lines_and_loses_nothing() {
    let words = |text: &str| text.replace(['│', ' ', '\n'], "");
    let (narrow, wide) = (lesson_with("--width 60"), lesson_with("--width 300"));
    assert!(narrow.lines().all(|it| it.chars().count() <= 60), "{narrow}");
    assert_eq!(words(&narrow), words(&wide));
    assert!(
        wide.contains(
            "where stepper = [opaque t  step : (t -> t)]\n      I₁ = ((one : stepper) =>"
        )
    );
    assert!(
        wide.contains(
            "SUBSTITUTE  [twice : (one.t -> one.t)][doubling/one] = [twice : (int -> int)]"
        )
    );
}

#[test]
fn depth_and_only_modules_leave_steps_out() {
    let (shallow, modules) = (lesson_with("--depth 1"), lesson_with("--only-modules"));
    assert!(
        shallow.contains("MODULE-PROC") && shallow.contains('⋮') && !shallow.contains("VAL-VAL")
    );
    assert!(
        modules.contains("VAL-VAL") && !modules.contains("CONST") && !modules.contains(" APP ")
    );
}

#[test]
fn latex_has_about_one_slide_for_a_module() {
    let text = lesson_with("--latex");
    assert!(text.contains("{beamer}"));
    assert!((6..=8).contains(&text.matches("\\begin{frame}").count()), "{text}");
}

#[test]
fn the_occurs_check_has_one_notation_for_unknowns() {
    assert!(!derivation("proc (f) (f f)").contains('\''));
}
