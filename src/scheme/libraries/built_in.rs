//! The libraries that come with letstar.
//!
//! Those of the report are lists of keywords and primitives. The others are in `runtime/libraries`.

use crate::base::Symbol;
use crate::core::primitives;
use crate::scheme::meaning::{Keyword, Meaning};
use crate::sexp::read_data;

const STANDARD: &str = "base case-lambda char complex cxr eval file inexact lazy load \
    process-context read repl time write r5rs";

/// What the standard libraries take from the evaluator.
const FROM_EVALUATOR: [(&str, &str); 4] = [
    ("eval", "eval environment"),
    ("load", "load"),
    ("repl", "interaction-environment"),
    ("r5rs", "eval load interaction-environment scheme-report-environment null-environment"),
];

/// The SRFIs that the report took in, with their names.
const ABSORBED: [(&str, &str); 13] = [
    ("0", "cond-expand"),
    ("6", "open-input-string open-output-string get-output-string"),
    ("9", "define-record-type"),
    ("11", "let-values let*-values"),
    ("16", "case-lambda"),
    ("23", "error"),
    ("30", ""),
    ("34", "with-exception-handler guard raise"),
    ("39", "make-parameter parameterize"),
    ("46", "syntax-rules"),
    ("62", ""),
    ("87", "case else =>"),
    ("98", "get-environment-variable get-environment-variables"),
];

const SYNTACTIC_CLOSURES: &str = "make-syntactic-closure close-syntax identifier? identifier=?";

macro_rules! sources {
    ($($path:literal)*) => {
        [$(($path, include_str!(concat!("../../../runtime/libraries/", $path, ".sld")))),*]
    };
}

const SOURCES: [(&str, &str); 12] = sources! {
    "srfi/1" "srfi/2" "srfi/8" "srfi/26" "srfi/27" "srfi/28" "srfi/69" "srfi/95" "srfi/151"
    "letstar/eval" "letstar/derived" "letstar/rules"
};

pub enum BuiltIn {
    /// Names with their meanings, and the names that come from `(letstar eval)`.
    Listed(Vec<(Symbol, Meaning)>, &'static str),
    Source(&'static str),
}

fn offered_by(library: &str) -> Vec<(Symbol, Meaning)> {
    let keywords = Keyword::ALL.iter().filter(|it| it.libraries().any(|it| it == library));
    let procedures = primitives::offered_by(library)
        .map(|it| (Symbol::new(it.name()), Meaning::Procedure(it.global)));
    keywords.map(|&it| (Symbol::new(it.name()), Meaning::Keyword(it))).chain(procedures).collect()
}

/// Each name of the standard libraries but the evaluator's, with the library that has it.
pub fn standard_names() -> impl Iterator<Item = (&'static str, Symbol, Meaning)> {
    STANDARD.split_whitespace().flat_map(|library| {
        offered_by(library).into_iter().map(move |(name, meaning)| (library, name, meaning))
    })
}

pub fn standard_meaning(name: Symbol) -> Option<Meaning> {
    standard_names().find(|it| it.1 == name).map(|(_, _, meaning)| meaning)
}

/// Libraries under `letstar` are only for other built-in ones.
pub fn built_in(parts: &[String], is_insider: bool) -> Option<BuiltIn> {
    let parts = Vec::from_iter(parts.iter().map(String::as_str));
    let entry = |table: &[(&str, &'static str)], key: &str| {
        table.iter().find(|it| it.0 == key).map(|it| it.1)
    };
    let for_transformers =
        |name: &str| (Symbol::new(name), Meaning::Keyword(Keyword::ForTransformers));
    let names = match parts[..] {
        ["letstar", ..] if !is_insider => return None,
        ["letstar", "primitives"] => offered_by("letstar"),
        ["scheme", last] if STANDARD.split_whitespace().any(|it| it == last) => {
            let evaluated = entry(&FROM_EVALUATOR, last).unwrap_or_default();
            return Some(BuiltIn::Listed(offered_by(last), evaluated));
        }
        ["srfi", "211", "explicit-renaming"] => {
            [offered_by("explicit-renaming"), vec![for_transformers("identifier?")]].concat()
        }
        ["srfi", "211", "syntactic-closures"] => {
            let helpers = SYNTACTIC_CLOSURES.split(' ').map(for_transformers);
            offered_by("syntactic-closures").into_iter().chain(helpers).collect()
        }
        ["srfi", number] if entry(&ABSORBED, number).is_some() => {
            let names = entry(&ABSORBED, number)?.split_whitespace().map(Symbol::new);
            names.filter_map(|name| Some((name, standard_meaning(name)?))).collect()
        }
        [first, last] => return entry(&SOURCES, &format!("{first}/{last}")).map(BuiltIn::Source),
        _ => return None,
    };
    Some(BuiltIn::Listed(names, ""))
}

pub fn srfi_numbers() -> impl Iterator<Item = &'static str> {
    let written = SOURCES.iter().filter_map(|(path, _)| path.strip_prefix("srfi/"));
    ABSORBED.iter().map(|(number, _)| *number).chain(written).chain(["211"])
}

pub fn standard_libraries() -> impl Iterator<Item = String> {
    STANDARD.split_whitespace().map(|last| format!("(scheme {last})"))
}

/// The name of a built-in library that exports a name.
pub fn library_with(name: Symbol) -> Option<String> {
    let evaluated = FROM_EVALUATOR.iter().find(|it| it.1.split(' ').any(|it| it == name.as_str()));
    let standard = standard_names().find(|it| it.1 == name).map(|it| it.0);
    if let Some(last) = evaluated.map(|it| it.0).or(standard) {
        return Some(format!("(scheme {last})"));
    }
    let transformers = ["explicit-renaming", "syntactic-closures"];
    if let Some(last) = transformers.iter().find(|it| offered_by(it).iter().any(|it| it.0 == name))
    {
        return Some(format!("(srfi 211 {last})"));
    }
    SOURCES.iter().filter(|(path, _)| path.starts_with("srfi")).find_map(|(_, text)| {
        let data = read_data(text).ok()?;
        let [_, library, exports, ..] = data.first()?.as_list()? else { return None };
        let mut names =
            exports.as_list()?[1..].iter().map(|it| it.as_list().map_or(it, |it| &it[2]));
        names.any(|it| it.as_symbol() == Some(name)).then(|| library.to_string())
    })
}
