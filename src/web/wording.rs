//! Words help for the page, which has tabs and settings where the command line has files and flags.

use crate::diagnostic::Diagnostic;

const IN_THE_PAGE: [(&str, &str); 7] = [
    ("pass `--any-order`", "tick \"Any order\" in Settings"),
    ("pass `--polymorphic-let`", "tick \"Polymorphic let\" in Settings"),
    ("unless `--fold-case` is given", "unless \"Fold case\" is ticked in Settings"),
    ("pass `--syntax infix`", "choose the syntax `infix` below"),
    ("pass `--syntax prefix`", "choose the syntax `prefix` below"),
    (
        "allow more with `--macro-budget N`",
        "allow more with `--macro-budget N` on the command line",
    ),
    ("give letstar its file too", "add a tab for it"),
];

pub fn for_page(diagnostic: &Diagnostic) -> Diagnostic {
    let library = diagnostic.message.split(['(', ')']).nth(1);
    let reworded = |text: &String| match library {
        Some(name) if text.contains("`-I DIR`") => {
            format!("add a tab named {}.sld", name.replace(' ', "/"))
        }
        _ => IN_THE_PAGE.iter().fold(text.clone(), |text, (old, new)| text.replace(old, new)),
    };
    Diagnostic {
        help: diagnostic.help.iter().map(reworded).collect(),
        notes: diagnostic.notes.iter().map(reworded).collect(),
        ..diagnostic.clone()
    }
}
