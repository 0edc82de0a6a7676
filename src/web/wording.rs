//! Words help for the page, which has tabs and settings where the command line has files and flags.

use crate::diagnostic::Diagnostic;
use crate::driver::Purpose;

const IN_THE_PAGE: &[(&str, &str)] = &[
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
    (", or turn a feature on with `-D NAME`", ""),
    ("give `--import '(chezscheme)'`", "start it with `(import (chezscheme))`"),
    ("pass that file with `--expose`", "add a tab for that file, before this one"),
    ("add `--expose FILE`, for the source or fragment", "add a tab for the module"),
];

pub fn for_page(diagnostic: &Diagnostic) -> Diagnostic {
    let library = diagnostic.message.split(['(', ')']).nth(1);
    let reworded = |text: &String| match library {
        Some(name) if text.contains("`-I ") => {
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

/// A program that needs a certain host is told how to get there from the page.
pub fn usage(why: &str, purpose: Purpose) -> String {
    match (why.split_once(": choose it with `--scheme"), purpose) {
        (Some((need, _)), Purpose::Run) => format!("{need}: download it, and run it there"),
        (Some((need, _)), _) => format!("{need}: choose that as the target"),
        (None, _) => why.to_owned(),
    }
}
