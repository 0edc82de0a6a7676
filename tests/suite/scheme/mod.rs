//! Scheme modules and macros. Each program runs whole, and with each of its files a fragment.

mod macros;
mod modules;
mod stored;
mod typed_interfaces;

use crate::support::Folder;

/// The files are parted by lines of `;;;`.
#[track_caller]
fn assert_prints_whole_and_in_fragments(program: &str, expected: &str) {
    let folder = Folder::with(&[]);
    let names: Vec<String> =
        (0..program.split(";;;").count()).map(|index| format!("{index}.scm")).collect();
    names.iter().zip(program.split(";;;")).for_each(|(name, text)| folder.write(name, text));
    let sources = names.join(" ");
    assert_eq!(
        folder.letstar(&format!("run --scheme chez {sources}")).succeeds(),
        expected,
        "whole"
    );
    let fragments: Vec<String> = names.iter().map(|name| name.replace("scm", "lso")).collect();
    for exposed in [&names, &fragments] {
        for (index, name) in names.iter().enumerate() {
            let exposed: String =
                exposed[..index].iter().map(|it| format!("--expose {it} ")).collect();
            folder.letstar(&format!("compile {name} {exposed} -o {}", fragments[index])).succeeds();
        }
        folder.letstar(&format!("link {} -o all.lso", fragments.join(" "))).succeeds();
        assert_eq!(
            folder.letstar("run --scheme builtin all.lso").succeeds(),
            expected,
            "in fragments"
        );
    }
}

macro_rules! programs {
    ($($name:ident: $program:literal => $expected:literal,)*) => {$(
        #[test]
        fn $name() {
            super::assert_prints_whole_and_in_fragments($program, $expected);
        }
    )*};
}
use programs;
