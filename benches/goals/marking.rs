//! The goal for `letstar test`.

use crate::measure::Bench;
use crate::report::{self, Goal};

const SUBMISSIONS: usize = 200;
const CASES: usize = 20;
const LOOP: &str = "for s in s*.eopl; do for c in c*.eopl; do letstar run --scheme builtin $s $c || exit; done; done";

pub fn against_a_shell_loop(bench: &Bench) {
    let mut names = Vec::new();
    for number in 0..SUBMISSIONS {
        names.push(format!("s{number}.eopl"));
        let text = format!(
            "module counter interface [opaque t  start : t  next : (t -> t)  read : (t -> int)]
               body [type t = int  start = {number}  next = proc (n : t) add1(n)  read = proc (n : t) -(n, {number})]"
        );
        bench.write(&names[number], &text);
    }
    let mut suite = "# file: case.eopl\n".to_owned();
    for count in 0..CASES {
        let text = format!(
            "letrec up(n : int, c : counter.t) = if zero?(n) then c else (up sub1(n) (counter.next c))
             in (counter.read (up {count} counter.start))\n"
        );
        bench.write(&format!("c{count}.eopl"), &text);
        suite += &format!("#### up-{count}\n# output: {count}\n{text}");
    }
    bench.write("all.cases", &suite);
    bench.write("loop.sh", &LOOP.replace("letstar", env!("CARGO_BIN_EXE_letstar")));
    let ours = format!("letstar test all.cases --each {}", names.join(" "));
    let rounds = bench.rounds(3, [&ours, "sh loop.sh"]);
    let what = format!(
        "`test` of {SUBMISSIONS} submissions with {CASES} cases, beside a shell loop (elapsed)"
    );
    report::time(
        &what,
        rounds.iter().map(|both| both.map(|it| it.elapsed)),
        Goal::TimesFaster(10.0),
    );
}
