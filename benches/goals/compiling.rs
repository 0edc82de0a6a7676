//! The goals for the speed of letstar itself.

use crate::full_language;
use crate::measure::Bench;
use crate::programs::{self, Generator};
use crate::report::{self, Goal};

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
            .rounds(5, ["letstar check large.eopl", peer, "letstar emit large.eopl -o out.ss"]);
        let what = |command| format!("`{command}` of {shape} {LARGE}");
        let beside = |command| what(command) + ", beside `ocamlc`";
        let checks = rounds.iter().map(|[check, peer, _]| [check.cpu, peer.cpu]);
        report::time(&beside("check"), checks, Goal::TimesFaster(30.0));
        let emits = rounds.iter().map(|[_, peer, emit]| [emit.cpu, peer.cpu]);
        report::time(&beside("emit"), emits, Goal::TimesFaster(10.0));
        let peak = rounds.iter().map(|[.., emit]| emit.megabytes).fold(0.0, f64::max);
        report::memory_under(&(what("emit") + ", memory"), peak, 300.0);
    }
}

pub fn scaling(bench: &Bench) {
    let shapes: [(&str, &str, Generator); 9] = [
        ("modules in a chain", "eopl", programs::chain),
        ("members of one module", "eopl", programs::wide),
        ("nested `let`s", "eopl", programs::nested_lets),
        ("import diamonds", "eopl", programs::diamonds),
        ("module applications", "eopl", programs::applications),
        ("module applications, with `-O`", "eopl -O", programs::applications),
        ("uses of a `syntax-rules` macro", "scm", programs::pattern_macro_uses),
        ("uses of a procedural macro", "scm", programs::procedural_macro_uses),
        ("Scheme modules", "scm", programs::scheme_modules),
    ];
    for (shape, ending, generate) in shapes {
        let extension = ending.split(' ').next().unwrap_or(ending);
        bench.write(&format!("small.{extension}"), &generate(LARGE / 10));
        bench.write(&format!("large.{extension}"), &generate(LARGE));
        let emit = |size| format!("letstar emit -o out.ss {size}.{ending}");
        let rounds = bench.rounds(21, [&emit("large"), &emit("small")]);
        let what = format!("`emit` of {LARGE} {shape}, beside {}", LARGE / 10);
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
    for (language, file) in [("typed", "short.eopl"), ("Scheme", "short.scm")] {
        let rounds = bench.rounds(201, [&format!("letstar check {file}"), "true"]);
        let what = format!("`check` of a short {language} program, beside `true` (elapsed)");
        report::time(
            &what,
            rounds.iter().map(|both| both.map(|it| it.elapsed)),
            Goal::Within(0.002),
        );
    }
}

const EXPAND_EACH_FORM: &str = r#"
    (with-input-from-file "plain.scm"
      (lambda ()
        (do ((form (read) (read))) ((eof-object? form))
          (expand form))))"#;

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
        report::time(
            &what,
            rounds.iter().map(|both| both.map(|it| it.cpu)),
            Goal::TimesFaster(5.0),
        );
    }
}
