//! Measures letstar beside its peers, and prints a Markdown table of its goals.
//!
//! `cargo bench --bench goals` measures all of them; `-- NAME...` picks groups.

mod again;
mod answering;
mod compiling;
mod engine;
mod full_language;
mod growth;
mod libraries;
mod marking;
mod measure;
mod programs;
mod report;
mod running;
mod standard;

use std::process::ExitCode;

use self::measure::Bench;

type Group = fn(&Bench);

const GROUPS: &[(&str, Group)] = &[
    ("ocaml", compiling::against_ocaml),
    ("scaling", compiling::scaling),
    ("startup", compiling::startup),
    ("expand", compiling::against_expand),
    ("macros", compiling::against_syntax_case),
    ("standard", running::standard_programs),
    ("engine", engine::against_interpreters),
    ("libraries", libraries::against_hosts),
    ("growth", libraries::growth),
    ("fib", running::fib),
    ("set", running::ordered_set),
    ("try", running::handlers),
    ("loops", running::loops),
    ("loading", running::loading),
    ("places", running::places),
    ("again", again::after_an_edit),
    ("marking", marking::against_a_shell_loop),
    ("repl", answering::repl),
    ("editor", answering::editor),
];

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if let Some((flag, command)) = arguments.split_first()
        && flag == measure::WATCH
    {
        return measure::watch(command);
    }
    // `cargo test --all-targets` runs this too, unoptimised and without the flag.
    if !arguments.iter().any(|argument| argument == "--bench") {
        return ExitCode::SUCCESS;
    }
    let chosen: Vec<&str> =
        arguments.iter().map(String::as_str).filter(|name| !name.starts_with('-')).collect();
    let names = Vec::from_iter(GROUPS.iter().map(|(name, _)| *name));
    if let Some(unknown) = chosen.iter().find(|name| !names.contains(name)) {
        eprintln!("there is no group `{unknown}`; the groups are {}", names.join(", "));
        return ExitCode::FAILURE;
    }
    report::heading();
    for (name, measure) in GROUPS {
        if chosen.is_empty() || chosen.contains(name) {
            measure(&Bench::new());
        }
    }
    if report::missed() == 0 {
        return ExitCode::SUCCESS;
    }
    eprintln!("{} goals were missed", report::missed());
    ExitCode::FAILURE
}
