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

const SOURCES: [(&str, &str); 29] = sources! {
    "srfi/1" "srfi/2" "srfi/8" "srfi/26" "srfi/27" "srfi/28" "srfi/69" "srfi/95" "srfi/151"
    "srfi/13" "srfi/14" "srfi/41" "srfi/48" "srfi/64" "srfi/111" "srfi/125" "srfi/128"
    "srfi/132" "srfi/133" "srfi/139" "srfi/158"
    "letstar/eval" "letstar/derived" "letstar/rules" "letstar/char-sets" "letstar/comparators"
    "letstar/hashes" "letstar/sorting" "letstar/tables"
};

/// The SRFIs that give way to a file of the same name.
const FALLBACKS: &str = "13 14 41 48 64 111 125 128 132 133 139 158";

/// These give a name of another built-in library a wider meaning, as SRFI 13 does `string-upcase`.
const WIDER: [&str; 2] = ["(srfi 13)", "(srfi 48)"];

/// The libraries of R7RS-large: the name after `scheme`, the SRFI, and what it is for.
const LARGE: [(&str, u32, &str); 24] = [
    ("list", 1, "lists"),
    ("vector", 133, "vectors"),
    ("sort", 132, "sorting"),
    ("charset", 14, "sets of characters"),
    ("hash-table", 125, "hash tables"),
    ("stream", 41, "streams"),
    ("box", 111, "boxes"),
    ("comparator", 128, "comparators"),
    ("generator", 158, "generators"),
    ("bitwise", 151, "bitwise operations"),
    ("set", 113, "sets and bags"),
    ("ilist", 116, "immutable lists"),
    ("rlist", 101, "random-access lists"),
    ("ideque", 134, "immutable deques"),
    ("text", 135, "immutable texts"),
    ("lseq", 127, "lazy sequences"),
    ("list-queue", 117, "queues"),
    ("ephemeron", 124, "ephemerons"),
    ("mapping", 146, "mappings"),
    ("regex", 115, "regular expressions"),
    ("division", 141, "integer division"),
    ("fixnum", 143, "fixnums"),
    ("flonum", 144, "flonums"),
    ("show", 159, "formatting"),
];

pub enum BuiltIn {
    /// Names with their meanings, and the names that come from `(letstar eval)`.
    Listed(Vec<(Symbol, Meaning)>, &'static str),
    Source(&'static str),
    /// Another name for the SRFI of this number.
    Alias(u32),
}

/// The SRFI that a library is, if letstar lacks it; and what it is for, if R7RS-large has it.
pub fn lacking_srfi(parts: &[String]) -> Option<(u32, Option<&'static str>)> {
    let [first, last, ..] = parts else { return None };
    let number = last.trim_start_matches(':').parse().ok().filter(|_| first == "srfi");
    let large = LARGE.iter().find(|it| Some(it.1) == number || first == "scheme" && it.0 == last);
    Some((number.or(large.map(|it| it.1)).filter(|&it| !has_srfi(it))?, large.map(|it| it.2)))
}

pub fn gives_way_to_file(parts: &[String]) -> bool {
    matches!(parts, [first, last, ..] if match first.as_str() {
        "srfi" => last.starts_with(':') || FALLBACKS.split(' ').any(|it| it == last),
        _ => first == "scheme" && LARGE.iter().any(|it| it.0 == last),
    })
}

pub fn is_wider(library: Symbol) -> bool {
    WIDER.contains(&library.as_str())
}

fn has_srfi(number: u32) -> bool {
    srfi_numbers().any(|it| it.parse() == Ok(number))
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
        ["scheme", last] => {
            let large = LARGE.iter().find(|it| it.0 == last && has_srfi(it.1))?;
            return Some(BuiltIn::Alias(large.1));
        }
        ["srfi", number] | ["srfi", number, _] if number.starts_with(':') => {
            return number[1..].parse().ok().filter(|&it| has_srfi(it)).map(BuiltIn::Alias);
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
    let large = LARGE.iter().filter(|it| has_srfi(it.1)).map(|it| it.0);
    STANDARD.split_whitespace().chain(large).map(|last| format!("(scheme {last})"))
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
    let mut srfis =
        SOURCES.iter().filter_map(|(path, text)| Some((path.strip_prefix("srfi/")?, text)));
    srfis.find(|it| exports(it.1, name).is_some()).map(|it| format!("(srfi {})", it.0))
}

fn exports(source: &str, name: Symbol) -> Option<()> {
    let is_alias = source.contains("(alias-for");
    let data = (is_alias || source.contains(name.as_str())).then(|| read_data(source).ok())??;
    let specs = &data.first()?.as_list()?.get(2)?.as_list()?[1..];
    if is_alias {
        let path = format!("letstar/{}", specs[0].as_list()?[1]);
        return exports(SOURCES.iter().find(|it| it.0 == path)?.1, name);
    }
    let mut names = specs.iter().map(|it| it.as_list().map_or(it, |it| &it[2]));
    names.any(|it| it.as_symbol() == Some(name)).then_some(())
}
