//! The goals for the tools that answer as a person types. Each is shown beside a whole `check`.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Instant;

use lsp_server::{Message, Notification, Request};
use serde_json::json;

use crate::measure::Bench;
use crate::programs::{self, Generator};
use crate::report::{self, Goal};

const ENTRIES: usize = 1000;
const ROUNDS: usize = 21;

fn start(arguments: &[&str]) -> (Child, BufReader<ChildStdout>) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_letstar"));
    let mut child = command
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .expect("letstar starts");
    let output = BufReader::new(child.stdout.take().expect("a pipe"));
    (child, output)
}

pub fn repl(bench: &Bench) {
    let kinds: [(&str, &str, Generator); 2] = [
        ("eopl", "(m7.f 1)", |i| {
            format!("module m{i} interface [f : (int -> int)] body [f = proc (x) +(x, {i})]\n")
        }),
        ("scm", "(f7 1)", |i| format!("(define (f{i} x) (if (zero? x) {i} (+ x 7)))\n")),
    ];
    for (extension, question, entry) in kinds {
        let [few, many] = [ENTRIES, 10 * ENTRIES].map(|count| {
            bench.write(
                &format!("{count}.sh"),
                &format!(
                    "exec {} repl --scheme builtin < {count}.in",
                    env!("CARGO_BIN_EXE_letstar")
                ),
            );
            bench.write(&format!("{count}.in"), &programs::each(0..count, entry));
            format!("sh {count}.sh")
        });
        let what = format!("{} `.{extension}` entries in the REPL, beside {ENTRIES}", 10 * ENTRIES);
        report::costs(&what, &bench.rounds(5, [&many, &few]), Goal::AtMostTimes(12.0));

        let (mut child, output) = start(&["repl", "--scheme", "chez"]);
        let (mut input, text) =
            (child.stdin.take().expect("a pipe"), programs::each(0..ENTRIES, entry));
        bench.write(&format!("all.{extension}"), &text);
        let mut answers =
            output.lines().filter(|line| line.as_ref().is_ok_and(|it| it.starts_with('8')));
        std::thread::scope(|scope| {
            scope.spawn(|| writeln!(input, "{text}{question}").expect("the REPL reads"));
            answers.next();
        });
        let rounds = (0..ROUNDS).map(|_| {
            let start = Instant::now();
            writeln!(input, "{question}").expect("the REPL reads");
            assert!(answers.next().is_some(), "the REPL answers");
            [
                start.elapsed().as_secs_f64(),
                bench.run(&format!("letstar check all.{extension}")).0.elapsed,
            ]
        });
        report::time(
            &format!(
                "a REPL answer on Chez after {ENTRIES} `.{extension}` entries, beside `check` of them"
            ),
            rounds,
            Goal::Under(0.020),
        );
        drop(input);
        child.wait().expect("the REPL ends");
    }
}

pub fn editor(bench: &Bench) {
    for (name, text) in
        [("large.eopl", programs::chain(1112)), ("large.scm", programs::varied_scheme(1112))]
    {
        bench.write(name, &text);
        let (mut child, mut output) = start(&["lsp"]);
        let mut input = child.stdin.take().expect("a pipe");
        let mut send = |message: Message| message.write(&mut input).expect("the server reads");
        let mut receive = || Message::read(&mut output).expect("the server answers");
        let notification =
            |method: &str, parameters| Notification::new(method.into(), parameters).into();
        let document = json!({ "uri": format!("untitled:{name}"), "languageId": "", "version": 1, "text": text });
        send(Request::new(1.into(), "initialize".into(), json!({ "capabilities": {} })).into());
        receive();
        send(notification("initialized", json!({})));
        send(notification("textDocument/didOpen", json!({ "textDocument": document })));
        receive();
        let rounds = (0..ROUNDS).map(|_| {
            let (place, start) = (json!({ "line": 5000, "character": 0 }), Instant::now());
            let change = json!({ "range": { "start": place, "end": place }, "text": " " });
            send(notification("textDocument/didChange", json!({ "textDocument": { "uri": document["uri"], "version": 2 }, "contentChanges": [change] })));
            receive();
            [start.elapsed().as_secs_f64(), bench.run(&format!("letstar check {name}")).0.elapsed]
        });
        report::time(
            &format!("messages after an edit in 10,000 lines of `{name}`, beside `check`"),
            rounds,
            Goal::Under(0.100),
        );
        drop(input);
        child.wait().expect("the server ends");
    }
}
