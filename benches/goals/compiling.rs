//! The goals for the speed of letstar itself.

use crate::measure::Bench;
use crate::programs::{self, Generator};
use crate::report::{self, Goal};
use crate::{full_language, growth, standard};

const LARGE: usize = 10_000;

pub fn against_ocaml(bench: &Bench) {
    let shapes: [(&str, Generator, Generator); 3] = [
        ("chain", programs::chain, programs::chain_in_ocaml),
        ("wide", programs::wide, programs::wide_in_ocaml),
        ("variants", full_language::variants, full_language::variants_in_ocaml),
    ];
    for (shape, typed, ocaml) in shapes {
        bench.write("large.eopl", &typed(LARGE));
        bench.write("large.ml", &ocaml(LARGE));
        let peer = "ocamlc -stop-after typing -c large.ml";
        let rounds = bench
            .first_runs(5, ["letstar check large.eopl", peer, "letstar emit large.eopl -o out.ss"]);
        for (at, command, least, megabytes) in [(0, "check", 30.0, 40.0), (2, "emit", 15.0, 300.0)]
        {
            let what = format!("`{command}` of {shape} {LARGE}, beside `ocamlc`");
            report::costs(
                &what,
                &Vec::from_iter(rounds.iter().map(|it| [it[at], it[1]])),
                Goal::TimesFaster(least),
            );
            let peak = rounds.iter().map(|it| it[at].megabytes).fold(0.0, f64::max);
            report::memory_under("the same, peak memory", peak, megabytes);
        }
    }
}

pub fn scaling(bench: &Bench) {
    let emit = "emit -o out.ss";
    let shapes: [(&str, &str, &str, usize, Generator); 17] = [
        ("modules in a chain", emit, "eopl", LARGE, programs::chain),
        ("members of one module", emit, "eopl", LARGE, programs::wide),
        ("nested `let`s", emit, "eopl", LARGE, programs::nested_lets),
        ("import diamonds", emit, "eopl", LARGE, programs::diamonds),
        ("module applications", emit, "eopl", LARGE, programs::applications),
        ("module applications, with `-O`", emit, "eopl -O", LARGE, programs::applications),
        ("uses of a `syntax-rules` macro", emit, "scm", LARGE, programs::pattern_macro_uses),
        ("uses of a procedural macro", emit, "scm", LARGE, programs::procedural_macro_uses),
        ("Scheme modules", emit, "scm", LARGE, programs::scheme_modules),
        ("libraries in a chain", emit, "scm", 1000, growth::library_chain),
        ("diamonds of libraries", emit, "scm", 1000, growth::library_diamonds),
        ("nested uses of a procedural macro", emit, "scm", 3000, growth::nested_procedural_uses),
        ("nested uses of `er-macro-transformer`", emit, "scm", 3000, growth::nested_renaming_uses),
        ("nested macro uses", "explain", "scm", 3000, growth::nested_pattern_uses),
        ("`debug`s under `let`s", emit, "eopl", 3000, growth::debugs_under_lets),
        ("misspelt exports", "check", "faulty.scm", 3000, growth::misspelt_exports),
        ("misspelt imports", "check", "faulty.scm", 3000, growth::misspelt_imports),
    ];
    for (shape, command, ending, size, generate) in shapes {
        let extension = ending.split(' ').next().unwrap_or(ending);
        bench.write(&format!("small.{extension}"), &generate(size / 10));
        bench.write(&format!("large.{extension}"), &generate(size));
        let on = |file| format!("letstar {command} {file}.{ending}");
        let rounds = bench.rounds(11, [&on("large"), &on("small")]);
        let verb = command.split(' ').next().unwrap_or(command);
        let what = format!("`{verb}` of {size} {shape}, beside {}", size / 10);
        let goal = Goal::AtMostTimes(12.0);
        report::time(&what, rounds.iter().map(|both| both.map(|it| it.cpu)), goal);
        report::memory(
            "the same, memory",
            rounds.iter().map(|both| both.map(|it| it.megabytes)),
            goal,
        );
    }
}

pub fn startup(bench: &Bench) {
    bench.write("short.eopl", &programs::fib_by_module_procedure(1, 20));
    bench.write("short.scm", &programs::pattern_macro_uses(15));
    bench.write("lists.scm", standard::TEN_LINES);
    bench.write("prelude.eopl", full_language::USING_THE_PRELUDE);
    let cases = [
        ("a short typed program", "short.eopl", 0.002),
        ("a short program that uses the prelude", "prelude.eopl", 0.005),
        ("a short Scheme program", "short.scm", 0.002),
        ("ten lines that import SRFI 1", "lists.scm", 0.005),
    ];
    for (program, file, seconds) in cases {
        let rounds = bench.rounds(201, [&format!("letstar check {file}"), "true"]);
        let what = format!("`check` of {program}, beside `true` (elapsed)");
        let times = rounds.iter().map(|both| both.map(|it| it.elapsed));
        report::time(&what, times, Goal::Within(seconds));
    }
    let rounds = bench.first_runs(11, ["letstar check lists.scm", "true"]);
    let times = rounds.iter().map(|both| both.map(|it| it.elapsed));
    report::time("the same, after a pause", times, Goal::Within(0.005));
}

const EXPAND_EACH_FORM: &str = r#"
    (with-input-from-file "plain.scm"
      (lambda ()
        (do ((form (read) (read))) ((eof-object? form))
          (if (eq? (car form) 'define-syntax) (eval form) (expand form)))))"#;

pub fn against_expand(bench: &Bench) {
    bench.write("expand.ss", EXPAND_EACH_FORM);
    let shapes = [
        (format!("chain {LARGE} in plain Scheme"), programs::chain_in_scheme(LARGE)),
        (format!("{LARGE} varied Scheme procedures"), programs::varied_scheme(LARGE)),
    ];
    for (shape, text) in shapes {
        bench.write("plain.scm", &text);
        let rounds =
            bench.rounds(11, ["letstar emit plain.scm -o out.ss", "chezscheme --script expand.ss"]);
        let what = format!("`emit` of {shape}, beside Chez's `expand`");
        report::costs(&what, &rounds, Goal::TimesFaster(3.0));
        report::memory(
            "the same, peak memory",
            rounds.iter().map(|it| it.map(|it| it.megabytes)),
            Goal::None,
        );
    }
}

pub fn against_syntax_case(bench: &Bench) {
    bench.write("expand.ss", EXPAND_EACH_FORM);
    bench.write("uses.scm", &programs::procedural_macro_uses(LARGE));
    bench.write("plain.scm", &programs::syntax_case_uses(LARGE));
    let rounds =
        bench.rounds(11, ["letstar emit uses.scm -o out.ss", "chezscheme --script expand.ss"]);
    let what = format!("`emit` of {LARGE} uses of a procedural macro, beside Chez's `syntax-case`");
    report::time(&what, rounds.iter().map(|both| both.map(|it| it.cpu)), Goal::AtMostTimes(1.0));
}
