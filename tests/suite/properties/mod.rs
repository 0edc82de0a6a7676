//! Properties of generated programs. `docs/testing.md` says how to run many more of them.

mod choices;
mod emitted;
mod evaluate;
mod generate_data;
mod generate_exceptions;
mod generate_exprs;
mod generate_modules;
mod hygiene;
mod in_parts;
mod ocaml;
mod tree;

use std::cell::Cell;

use crate::support::Folder;
use choices::for_all;
use evaluate::{Stop, evaluate};
use generate_modules::Program;
use tree::Interface;

const LIBRARIES: [(&str, &str, &str); 3] = [
    (
        "r6rs",
        "all.sls",
        "echo '(import (all)) (invoke-library (quote (all)))' > use && chezscheme --libdirs . --script use",
    ),
    ("r7rs", "all.scm", "guile --no-auto-compile -L . -c '(import (all))'"),
    ("racket", "all.rkt", "racket all.rkt"),
];

/// Compiles each text against the earlier ones, and links them as `all.lso`.
fn link_fragments(folder: &Folder, texts: &[String], flags: &str) {
    let (mut exposed, mut fragments) = (String::new(), String::new());
    for (index, text) in texts.iter().enumerate() {
        folder.write(&format!("{index}.eopl"), text);
        let outcome =
            folder.letstar(&format!("compile {flags} {index}.eopl {exposed} -o {index}.lso"));
        assert_eq!(outcome.status, 0, "{}\n{}", outcome.stderr, texts.concat());
        exposed += &format!("--expose {index}.eopl ");
        fragments += &format!("{index}.lso ");
    }
    folder.letstar(&format!("link {fragments} -o all.lso")).succeeds();
}

#[test]
fn well_typed_programs_print_what_an_independent_evaluator_prints() {
    let turn = Cell::new(0);
    for_all(16, |choices| {
        let program = Program::generate(choices);
        let (expected, stop) = evaluate(&program);
        if stop == Some(Stop::TooLong) {
            return choices.discard();
        }
        let (texts, status) = (program.texts(), if stop.is_some() { 3 } else { 0 });
        let folder = Folder::with(&[("all.eopl", &texts.concat())]);
        let mut shapes = Vec::new();
        for flags in ["", "-O"] {
            for file in ["all.eopl", "all.lso"] {
                shapes.extend(
                    ["nested", "flat"].map(|layout| format!("{flags} --layout {layout} {file}")),
                );
            }
        }
        link_fragments(&folder, &texts, ["", "-O"][turn.get() / shapes.len() % 2]);
        // Chez runs half of the shapes, and the other hosts one, in turn.
        let this_turn = &shapes[turn.replace(turn.get() + 1) % shapes.len()];
        let others = ["racket", "guile", "builtin"].map(|host| (host, this_turn));
        let is_due = |at: &usize| at.count_ones() as usize % 2 == turn.get() % 2;
        let on_chez = (0..shapes.len()).filter(is_due).map(|at| ("chez", &shapes[at]));
        for (host, shape) in on_chez.chain(others) {
            let outcome = folder.letstar(&format!("run --scheme {host} {shape}"));
            let context = format!("{host} {shape}: {}\n{}", outcome.stderr, texts.concat());
            assert_eq!((outcome.status, &outcome.stdout), (status, &expected), "{context}");
        }
        // Importing a library runs its final expression, and a fault there is the host's to report.
        let (target, file, import) = LIBRARIES[turn.get() % LIBRARIES.len()];
        folder
            .letstar(&format!("emit all.eopl --library all --target {target} -o {file}"))
            .succeeds();
        let outcome = folder.shell(import);
        assert!(
            outcome.stdout.starts_with(&expected) && (outcome.status == 0) == (status == 0),
            "{target}: {outcome:?}\n{}",
            texts.concat()
        );
    });
}

#[test]
fn mutants_that_cross_an_abstraction_boundary_are_rejected() {
    let check = |text: &str| letstar::check(&[("all.eopl", text.as_bytes())]);
    // The generator does not know which arms are out of reach, so there may be warnings.
    let assert_accepted = |text: &str| {
        let outcome = check(text);
        assert!(outcome.output.is_some(), "{}\n{text}", outcome.messages);
    };
    for_all(60, |choices| {
        let program = Program::generate(choices);
        let text = program.texts().concat();
        assert_accepted(&text);
        // Each use of some module's `zero` is a place at which that module is in scope, and sealed.
        let places: Vec<usize> = text.match_indices(".zero").map(|(at, _)| at).collect();
        let Some(at) = places.get(choices.below(256) * places.len() / 256).copied() else {
            return choices.discard();
        };
        let start = text[..at].rfind([' ', '(', '<', '\n']).unwrap() + 1;
        let module = &text[start..at];
        let packed = format!("pack({module} : [opaque t  zero : t])");
        let mut crossings = vec![
            format!("-({module}.zero, 1)"),
            format!("({module}.size 1)"),
            format!("{module}.hidden"),
            format!("raise(Oops({module}.zero))"),
            format!("equal?(list({module}.zero), list({module}.zero))"),
            format!("add1(try {module}.zero catch {{ _ -> 1 }})"),
            format!("pack({module} : [transparent t = int])"),
            format!("let module u = unpack({packed}) in u.zero"),
            format!("let module u = unpack({packed}) in ({module}.size u.zero)"),
            format!("let module u = [include {module}  override zero = 1] in (u.size u.zero)"),
            format!("(proc (y : ?) zero?(y) {module}.zero)"),
            format!("let b = ({module}.wrap 1) in b.it"),
            format!("case ({module}.wrap 1) of {{ {module}.It(y) -> y }}"),
            format!("add1(({module}.unwrap ({module}.wrap \"1\")))"),
            format!("case {module}.Low() of {{ {module}.Low() -> 1 }}"),
            format!(
                "let keep = proc (y : 'z) y in begin set keep = proc (y) {module}.zero; (keep 1) end"
            ),
        ];
        let earlier = program
            .modules
            .iter()
            .filter(|it| text.find(&format!("{it}\n")).unwrap() + it.to_string().len() < at);
        let others =
            earlier.filter(|it| it.name != module && matches!(it.interface, Interface::Simple(_)));
        for other in others.map(|it| &it.name) {
            crossings.push(format!("({other}.size {module}.zero)"));
            crossings.push(format!("({other}.unwrap ({module}.wrap 1))"));
            crossings.push(format!("list({other}.Low(), {module}.Low())"));
        }
        let with = |step: &str| {
            format!("{}begin {step}; {module}.zero end{}", &text[..start], &text[at + 5..])
        };
        let lawful =
            with(&format!("let module u = unpack({packed}) in ({module}.size {module}.zero)"));
        assert_accepted(&lawful);
        for mutant in crossings.iter().map(|crossing| with(crossing)) {
            assert_eq!(check(&mutant).output, None, "{mutant}");
        }
    });
}

#[test]
fn macros_mean_what_they_do_to_the_expander_of_chez() {
    for_all(40, |choices| {
        let [ours, native] = hygiene::two_dialects(choices);
        let folder = Folder::with(&[("main.scm", &ours), ("native.ss", &native)]);
        let expected = folder.shell("chezscheme --script native.ss").succeeds();
        let outcome = folder.letstar("run --scheme chez main.scm");
        assert_eq!(outcome.stdout, expected, "{}\n{ours}", outcome.stderr);
    });
}

#[test]
fn transformers_across_libraries_mean_what_they_do_to_the_expander_of_chez() {
    for_all(40, |choices| {
        let files = hygiene::with_libraries(choices);
        let folder = Folder::with(&Vec::from_iter(files.iter().map(|it| (it.0, it.1.as_str()))));
        let expected = folder.shell("chezscheme --program main.sps").succeeds();
        let outcome = folder.letstar("run --scheme chez main.sps");
        assert_eq!(outcome.stdout, expected, "{}\n{}", outcome.stderr, files[2].1);
    });
}
