//! The goals for the speed of emitted code.

use crate::measure::Bench;
use crate::programs::{self, Generator};
use crate::report::{self, Goal};
use crate::{full_language, standard};

const FIB: usize = 40;
const MODULES: usize = 1000;
const ROUNDS: usize = 5;
const AS_FAST: Goal = Goal::AtMostTimes(1.1);

#[derive(Clone, Copy, Debug)]
pub enum Host {
    Chez,
    Racket,
}

const HOSTS: [Host; 2] = [Host::Chez, Host::Racket];

impl Host {
    fn file(self, name: &str) -> String {
        match self {
            Host::Chez => format!("{name}.ss"),
            Host::Racket => format!("{name}.rkt"),
        }
    }

    fn command(self, name: &str) -> String {
        match self {
            Host::Chez => format!("chezscheme --script {}", self.file(name)),
            Host::Racket => format!("racket {}", self.file(name)),
        }
    }

    /// Compiles a program with letstar, and gives the command that runs the result.
    pub fn emitted(
        self,
        bench: &Bench,
        name: &str,
        syntax: &str,
        flags: &str,
        text: &str,
    ) -> String {
        bench.write(&format!("{name}.{syntax}"), text);
        bench.run(format!("letstar emit {name}.{syntax} -o {} {flags}", self.file(name)).trim());
        self.command(name)
    }

    /// Stores plain Scheme, and gives the command that runs it.
    pub fn plain(self, bench: &Bench, name: &str, text: &str) -> String {
        let heading = if matches!(self, Host::Racket) { "#lang racket/base\n" } else { "" };
        bench.write(&self.file(name), &format!("{heading}{text}"));
        self.command(name)
    }
}

/// The times of two commands, which must print the same, in each round.
pub fn race(bench: &Bench, ours: &str, theirs: &str) -> impl Iterator<Item = [f64; 2]> {
    (0..ROUNDS).map(move |_| {
        let [[(ours, printed)], [(theirs, expected)]] = bench.race([[ours], [theirs]]);
        assert_eq!(printed, expected, "the programs disagree");
        [ours.cpu, theirs.cpu]
    })
}

pub fn fib(bench: &Bench) {
    for host in HOSTS {
        let direct = host.plain(bench, "direct", &programs::fib_in_scheme(FIB));
        let cases = [
            ("once", 1, "", AS_FAST),
            ("3 times, with `-O`", 3, "-O", AS_FAST),
            ("3 times, without `-O`", 3, "", Goal::None),
        ];
        for (how, applications, flags, goal) in cases {
            let text = programs::fib_by_module_procedure(applications, FIB);
            let emitted = host.emitted(bench, "fib", "eopl", flags, &text);
            let what = format!(
                "fib {FIB} on {host:?} by a module procedure applied {how}, beside plain Scheme"
            );
            report::time(&what, race(bench, &emitted, &direct), goal);
        }
    }
}

/// The time of the loop is that of the program, less that of the same program with no work to do.
pub fn loops(bench: &Bench) {
    let cases: [(String, &str, Generator); 3] = [
        (format!("after {MODULES} typed modules"), "eopl", |n| {
            programs::fib_after_chain(MODULES, n)
        }),
        ("across Scheme modules".into(), "scm", |n| programs::fib_across_scheme_modules(0, n)),
        (format!("across Scheme modules, after {MODULES} others"), "scm", |n| {
            programs::fib_across_scheme_modules(MODULES, n)
        }),
    ];
    for host in HOSTS {
        let alone = host.plain(bench, "alone", &programs::fib_in_scheme(FIB + 1));
        let alone_idle = host.plain(bench, "alone-idle", &programs::fib_in_scheme(1));
        for (index, (place, syntax, generate)) in cases.iter().enumerate() {
            let names = [format!("busy{index}"), format!("idle{index}")];
            let busy = host.emitted(bench, &names[0], syntax, "", &generate(FIB + 1));
            let idle = host.emitted(bench, &names[1], syntax, "", &generate(1));
            if matches!(host, Host::Racket) {
                // Compiling would take longer than the loop, and drown it in noise.
                bench.run(&format!("raco make {} {}", host.file(&names[0]), host.file(&names[1])));
            }
            let rounds = (0..ROUNDS).map(|_| {
                // In this order both lanes load at the same time, and then both count.
                let [[busy, alone_idle], [idle, alone]] =
                    bench.race([[&busy, &alone_idle], [&idle, &alone]]);
                assert_eq!(busy.1, alone.1, "the programs disagree");
                [busy.0.cpu - idle.0.cpu, alone.0.cpu - alone_idle.0.cpu]
            });
            let what = format!("a hot loop on {host:?} {place}, beside the loop alone");
            report::time(&what, rounds, AS_FAST);
        }
    }
}

pub fn loading(bench: &Bench) {
    for host in HOSTS {
        let emitted = host.emitted(bench, "chain", "eopl", "", &programs::chain(MODULES));
        let plain = host.plain(bench, "plain", &programs::chain_in_scheme(MODULES));
        let what = format!("loading chain {MODULES} on {host:?}, beside plain Scheme");
        report::time(&what, race(bench, &emitted, &plain), Goal::AtMostTimes(1.3));
    }
}

/// What it costs `run` to know the line of a fault.
pub fn places(bench: &Bench) {
    let cases = [
        (format!("fib {FIB}"), programs::fib_in_scheme(FIB)),
        ("sorting lists".into(), programs::SORTING.into()),
    ];
    for host in HOSTS {
        for (what, text) in &cases {
            let emitted = host.emitted(bench, "main", "scm", "", text);
            let run =
                format!("letstar run main.scm --scheme {}", format!("{host:?}").to_lowercase());
            let what = format!("`run` of {what} on {host:?}, beside the emitted program");
            report::time(&what, race(bench, &run, &emitted), Goal::AtMostTimes(1.5));
        }
    }
}

pub fn ordered_set(bench: &Bench) {
    for host in HOSTS {
        let emitted = host.emitted(bench, "set", "eopl", "-O", full_language::ORDERED_SET);
        let plain = host.plain(bench, "plain", full_language::ORDERED_SET_IN_SCHEME);
        let what = format!(
            "an ordered set of strings on {host:?} by a module procedure, with `-O`, beside plain Scheme"
        );
        report::time(&what, race(bench, &emitted, &plain), Goal::AtMostTimes(1.2));
    }
}

pub fn handlers(bench: &Bench) {
    for host in HOSTS {
        let handler = match host {
            Host::Chez => "(guard (k ((number? k) k)) (step n))",
            Host::Racket => "(with-handlers ((number? values)) (step n))",
        };
        let emitted = host.emitted(bench, "try", "eopl", "-O", full_language::TRYING);
        let plain =
            host.plain(bench, "plain", &full_language::TRYING_IN_SCHEME.replace('@', handler));
        let what = format!("a `try` that does not raise on {host:?}, beside the host's handler");
        report::time(&what, race(bench, &emitted, &plain), Goal::AtMostTimes(1.0));
    }
}

pub fn standard_programs(bench: &Bench) {
    bench.write("data.txt", &standard::data());
    for standard::Workload { name, preamble: [r7rs, r6rs], text } in standard::WORKLOADS {
        let source = format!("{}{r7rs}{text}", standard::IMPORTS);
        let chez = Host::Chez.emitted(bench, "work", "scm", "-O --target chez", &source);
        let racket = Host::Racket.emitted(bench, "work", "scm", "-O", &source);
        bench.run("raco make work.rkt");
        bench.write("work.sps", &format!("(import (rnrs) (rnrs r5rs)){r6rs}{text}"));
        // Guile compiles a file on its first run, and keeps the result.
        let guile = "env XDG_CACHE_HOME=cache guile --r7rs work.scm";
        bench.run(guile);
        let near = Goal::AtMostTimes(if name.contains("call/cc") { 1.05 } else { 1.1 });
        let rows = [
            ("Chez, beside `--program`", &*chez, "chezscheme --program work.sps", near),
            ("Racket, beside Chez", &racket, &chez, Goal::AtMostTimes(1.5)),
            ("Chez, beside `guile --r7rs`", &chez, guile, Goal::TimesFaster(1.0)),
        ];
        for (place, ours, theirs, goal) in rows {
            report::time(&format!("{name} with `-O` on {place}"), race(bench, ours, theirs), goal);
        }
    }
}
