//! The typed languages: what they accept, what they refuse, and what programs print.

/// Each program has the type, or is refused with the code.
macro_rules! verdicts {
    ($($name:ident: $program:literal => $verdict:literal,)*) => {$(
        #[test]
        fn $name() {
            assert_verdict($program, $verdict);
        }
    )*};
}

mod checking;
mod corners;
mod exceptions;
mod full_language;
mod modules_as_values;
mod prelude;
mod programs;
mod running;
mod sealing;

use crate::support::{ALL_HOSTS, Folder};

/// On each host; with `-O`; in two fragments; and as the one file that three hosts run.
#[track_caller]
fn assert_prints_in_every_way(library: &str, main: &str, expected: &str) {
    let folder = Folder::with(&[("library.eopl", library), ("main.eopl", main)]);
    let hosts = ALL_HOSTS.map(|host| format!("letstar run --scheme {host} library.eopl main.eopl"));
    let others = [
        "letstar run -O --scheme chez library.eopl main.eopl",
        "letstar compile library.eopl -o a.lso && letstar compile -O main.eopl --expose a.lso -o b.lso && letstar run --scheme builtin a.lso b.lso",
        "letstar emit --layout flat library.eopl main.eopl -o out.ss && racket -f out.ss",
    ];
    for command in hosts.iter().map(String::as_str).chain(others) {
        assert_eq!(folder.shell(command).succeeds(), expected, "{command}");
    }
}
