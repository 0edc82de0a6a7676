//! The goals for running a project again, with its support code in the cache.

use crate::measure::Bench;
use crate::programs;
use crate::report::{self, Goal};
use crate::running::Host;

const ROUNDS: usize = 11;

const PROJECT: [(&str, &str); 3] = [
    ("expenses/csv.sld", include_str!("../../examples/expenses/lib/expenses/csv.sld")),
    ("expenses/money.sld", include_str!("../../examples/expenses/lib/expenses/money.sld")),
    ("expenses/report.sld", include_str!("../../examples/expenses/lib/expenses/report.sld")),
];
const TESTS: &str = include_str!("../../examples/expenses/tests/all.scm");

const FOLDING: &str = "(import (scheme base) (scheme write) (srfi 1))
    (define numbers (iota 1000))
    (do ((n 0 (+ n 1)) (sum 0 (fold + sum (filter even? numbers)))) ((= n 100000) (write sum)))";

pub fn after_an_edit(bench: &Bench) {
    PROJECT.iter().for_each(|(name, text)| bench.write(name, text));
    bench.write("fib.scm", &programs::fib_in_scheme(40));
    bench.write("fold.scm", FOLDING);
    for (host, goal) in [(Host::Chez, 1.5), (Host::Racket, 2.0)] {
        let run = |file: &str| {
            format!("letstar run {file} --scheme {}", format!("{host:?}").to_lowercase())
        };
        let uncached = |file: &str| run(file) + " --no-cache";
        let elapsed = |command: &str| bench.run(command).0.elapsed;
        let empty = host.plain(bench, "empty", "");
        bench.write("all.scm", TESTS);

        let first = (0..ROUNDS).map(|_| {
            bench.run("rm -rf cache");
            [elapsed(&run("all.scm")), elapsed(&uncached("all.scm"))]
        });
        report::time(
            &format!("a first `run` of a project's tests on {host:?}, beside `--no-cache`"),
            first,
            Goal::AtMostTimes(1.1),
        );

        let again = (0..ROUNDS).map(|round| {
            bench.write("all.scm", &TESTS.replace("a lot", &format!("a lot {round}")));
            [elapsed(&run("all.scm")), elapsed(&empty)]
        });
        report::time(
            "the same after an edit, beside an empty program",
            again,
            Goal::AtMostTimes(goal),
        );

        for file in ["fib.scm", "fold.scm"] {
            let rounds = (0..5).map(|_| [elapsed(&run(file)), elapsed(&uncached(file))]);
            report::time(
                &format!("the hot loop of {file} on {host:?}, beside `--no-cache`"),
                rounds,
                Goal::AtMostTimes(1.1),
            );
        }
    }
}
