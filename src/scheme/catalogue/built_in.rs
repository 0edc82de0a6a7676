//! The libraries that come with letstar.
//!
//! Those of the report are lists of keywords and primitives. The others are in `runtime/libraries`.

use rustc_hash::FxHashSet;

use crate::base::Symbol;
use crate::core::{HostValue, primitives};
use crate::engine;
use crate::scheme::ids::CHEZSCHEME;
use crate::scheme::meaning::{Keyword, Meaning};
use crate::sexp::read_data;

const STANDARD: &str = "base case-lambda char complex cxr eval file inexact lazy load \
    process-context read repl time write r5rs";

/// What `(rnrs)` is made of.
const COMPOSITE: &str = "base unicode bytevectors lists sorting control records/syntactic \
    records/procedural records/inspection exceptions conditions io/ports io/simple files programs \
    arithmetic/fixnums arithmetic/flonums arithmetic/bitwise syntax-case hashtables enums";

const OTHERS: &str = "eval mutable-pairs mutable-strings r5rs";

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

/// The parts of SRFI 211, each with the procedures of its own that only transformers have.
const MACRO_SYSTEMS: [(&str, &str); 11] = [
    ("syntax-case", ""),
    ("explicit-renaming", "identifier?"),
    ("implicit-renaming", "identifier?"),
    (
        "syntactic-closures",
        "make-syntactic-closure close-syntax capture-syntactic-environment \
        make-synthetic-identifier identifier? identifier=?",
    ),
    ("low-level", ""),
    ("define-macro", ""),
    ("with-ellipsis", ""),
    ("variable-transformer", ""),
    ("identifier-syntax", ""),
    ("syntax-parameter", ""),
    ("presyntax", ""),
];

macro_rules! sources {
    ($($path:literal)*) => {
        [$(($path, include_str!(concat!("../../../runtime/libraries/", $path, ".sld")))),*]
    };
}

const SOURCES: [(&str, &str); 33] = sources! {
    "srfi/1" "srfi/2" "srfi/8" "srfi/26" "srfi/27" "srfi/28" "srfi/69" "srfi/95" "srfi/151"
    "srfi/13" "srfi/14" "srfi/41" "srfi/48" "srfi/64" "srfi/111" "srfi/125" "srfi/128"
    "srfi/132" "srfi/133" "srfi/139" "srfi/158"
    "letstar/eval" "letstar/derived" "letstar/rules" "letstar/char-sets" "letstar/comparators"
    "letstar/hashes" "letstar/sorting" "letstar/stand-ins" "letstar/tables"
    "letstar/chez" "letstar/chez-records" "letstar/chez-foreign"
};

/// The SRFIs that give way to a file of the same name.
const FALLBACKS: &str = "13 14 41 48 64 111 125 128 132 133 139 158";

/// These give a name of another built-in library a wider meaning, as SRFI 13 does `string-upcase`.
const WIDER: [&str; 2] = ["(srfi 13)", "(srfi 48)"];

/// The libraries of R7RS-large: the name after `scheme`, the SRFI, and what it is for.
pub const LARGE: [(&str, u32, &str); 24] = [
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

/// Names that come from a library under `letstar`, and take the place of any others of their spelling.
#[derive(Clone, Copy)]
pub struct Borrowed {
    pub library: &'static str,
    /// `None` for all that it exports.
    pub names: Option<&'static str>,
}

pub enum BuiltIn {
    Listed(Vec<(Symbol, Meaning)>, Option<Borrowed>),
    /// `(scheme)`, which is another name for `(chezscheme)`.
    Chez,
    Source(&'static str),
    /// Another name for the SRFI of this number.
    Alias(u32),
}

/// The SRFI that a library is, if letstar lacks it; and what it is for, if R7RS-large has it.
pub fn lacking_srfi(parts: &[String]) -> Option<(u32, Option<&'static str>)> {
    let number = super::srfi::number(parts).filter(|&it| !has_srfi(it))?;
    Some((number, LARGE.iter().find(|it| it.1 == number).map(|it| it.2)))
}

/// Whether letstar's own version of a SRFI stays, whatever files there are.
pub fn is_always_built_in(number: u32) -> bool {
    has_srfi(number) && !FALLBACKS.split(' ').any(|it| it.parse() == Ok(number))
}

/// `has_file` says whether it is in a file whose name has some ending.
pub fn gives_way_to_file(parts: &[String], mut has_file: impl FnMut(&str) -> bool) -> bool {
    let [first, last, ..] = parts else { return false };
    match first.as_str() {
        "srfi" if FALLBACKS.split(' ').any(|it| it == last.trim_start_matches(':')) => has_file(""),
        "srfi" => last.starts_with(':') && has_file(".sld"),
        _ => first == "scheme" && LARGE.iter().any(|it| it.0 == last) && has_file(""),
    }
}

pub fn is_wider(library: Symbol) -> bool {
    WIDER.contains(&library.as_str())
}

fn has_srfi(number: u32) -> bool {
    srfi_numbers().any(|it| it.parse() == Ok(number))
}

fn offered_by(library: &str) -> Vec<(Symbol, Meaning)> {
    let procedures = primitives::offered_by(library)
        .map(|it| (Symbol::new(it.name()), Meaning::Procedure(it.global)));
    keywords_of(library).chain(procedures).collect()
}

pub fn offered_by_chez() -> Vec<(Symbol, Meaning)> {
    let renamed = [
        ("r6rs:case", Keyword::Case),
        ("r6rs:syntax-rules", Keyword::SyntaxRules),
        ("fluid-let-syntax", Keyword::SyntaxParameterize),
    ];
    let own = keywords_of("chezscheme")
        .chain(renamed.map(|(name, it)| (name.into(), Meaning::Keyword(it))));
    let of_host = HostValue::names_in_chez().map(|name| (name, Meaning::Host(CHEZSCHEME, name)));
    let mut seen = FxHashSet::default();
    own.chain(of_host)
        .chain(r6rs_libraries().flat_map(offered_by_r6rs))
        .filter(|it| seen.insert(it.0))
        .collect()
}

pub fn is_in_chez(name: Symbol) -> bool {
    HostValue::names_in_chez().any(|it| it == name)
}

/// Some libraries of R6RS, by what follows `rnrs` in their names.
fn offered_by_r6rs(libraries: &str) -> Vec<(Symbol, Meaning)> {
    libraries
        .split_whitespace()
        .flat_map(|it| with_r6rs_procedures(&format!("rnrs/{it}")))
        .collect()
}

fn with_r6rs_procedures(library: &str) -> Vec<(Symbol, Meaning)> {
    let procedures = primitives::offered_by_r6rs(library)
        .map(|it| (Symbol::new(it.name()), Meaning::Procedure(it.global)));
    keywords_of(library).chain(procedures).collect()
}

pub fn keywords_of(library: &str) -> impl Iterator<Item = (Symbol, Meaning)> {
    let keywords = Keyword::ALL.iter().filter(move |it| it.libraries().any(|it| it == library));
    keywords.map(|&it| (Symbol::new(it.name()), Meaning::Keyword(it)))
}

fn r6rs_libraries() -> impl Iterator<Item = &'static str> {
    COMPOSITE.split_whitespace().chain(OTHERS.split(' '))
}

/// Each name of the standard libraries but the evaluator's, with the library that has it.
pub fn standard_names() -> impl Iterator<Item = (&'static str, Symbol, Meaning)> {
    STANDARD.split_whitespace().flat_map(|library| {
        offered_by(library).into_iter().map(move |(name, meaning)| (library, name, meaning))
    })
}

/// The same for R6RS, as far as the built-in engine and the evaluator have it.
pub fn evaluable_r6rs_names() -> impl Iterator<Item = (&'static str, Symbol, Meaning)> {
    let is_evaluable = |meaning: &Meaning| match *meaning {
        Meaning::Procedure(global) => engine::has_global(global),
        Meaning::Keyword(keyword) => {
            keyword.libraries().any(|it| STANDARD.split_whitespace().any(|own| own == it))
        }
        _ => false,
    };
    r6rs_libraries().flat_map(move |library| {
        let names = offered_by_r6rs(library).into_iter().filter(move |it| is_evaluable(&it.1));
        names.map(move |(name, meaning)| (library, name, meaning))
    })
}

/// What `(rnrs)`, `(rnrs mutable-pairs)` or `(rnrs r5rs)` means by a name.
pub fn r6rs_meaning(name: Symbol) -> Option<Meaning> {
    let mut libraries = COMPOSITE.split_whitespace().chain(["mutable-pairs", "r5rs"]);
    libraries.find_map(|it| offered_by_r6rs(it).into_iter().find(|it| it.0 == name)).map(|it| it.1)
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
        ["letstar", "primitives"] => {
            [offered_by("letstar"), with_r6rs_procedures("letstar")].concat()
        }
        ["scheme", last] if STANDARD.split_whitespace().any(|it| it == last) => {
            let evaluated = entry(&FROM_EVALUATOR, last)
                .map(|it| Borrowed { library: "eval", names: Some(it) });
            return Some(BuiltIn::Listed(offered_by(last), evaluated));
        }
        ["scheme", last] => {
            let large = LARGE.iter().find(|it| it.0 == last && has_srfi(it.1))?;
            return Some(BuiltIn::Alias(large.1));
        }
        ["srfi", number] | ["srfi", number, _] if number.starts_with(':') => {
            return number[1..].parse().ok().filter(|&it| has_srfi(it)).map(BuiltIn::Alias);
        }
        ["srfi", "211", part] => {
            let helpers = entry(&MACRO_SYSTEMS, part)?.split_whitespace().map(for_transformers);
            let definer = (part == "syntax-parameter").then(|| {
                ("define-syntax-parameter".into(), Meaning::Keyword(Keyword::DefineSyntax))
            });
            with_r6rs_procedures(part).into_iter().chain(helpers).chain(definer).collect()
        }
        // chez-srfi's own version of this is a transformer that reads files. So is surfage's.
        ["srfi" | "surfage", "private", "include"] => offered_by("include"),
        ["rnrs"] => offered_by_r6rs(COMPOSITE),
        ["rnrs", ..] => {
            let path = parts[1..].join("/");
            offered_by_r6rs(r6rs_libraries().find(|it| *it == path)?)
        }
        ["scheme"] => return Some(BuiltIn::Chez),
        ["chezscheme"] => {
            return Some(BuiltIn::Listed(
                offered_by_chez(),
                Some(Borrowed { library: "chez", names: None }),
            ));
        }
        ["chezscheme", "csv7"] => {
            let names = HostValue::names_in_chez()
                .filter_map(|it| Some((it.as_str().strip_prefix("csv7:")?, it)));
            names
                .map(|(short, name)| (Symbol::new(short), Meaning::Host(CHEZSCHEME, name)))
                .collect()
        }
        ["srfi", number] if entry(&ABSORBED, number).is_some() => {
            let names = entry(&ABSORBED, number)?.split_whitespace().map(Symbol::new);
            names.filter_map(|name| Some((name, standard_meaning(name)?))).collect()
        }
        [first, last] => return entry(&SOURCES, &format!("{first}/{last}")).map(BuiltIn::Source),
        _ => return None,
    };
    Some(BuiltIn::Listed(names, None))
}

pub fn srfi_numbers() -> impl Iterator<Item = &'static str> {
    let written = SOURCES.iter().filter_map(|(path, _)| path.strip_prefix("srfi/"));
    ABSORBED.iter().map(|(number, _)| *number).chain(written).chain(["211"])
}

pub fn standard_libraries() -> impl Iterator<Item = String> {
    let large = LARGE.iter().filter(|it| has_srfi(it.1)).map(|it| it.0);
    let r6rs = r6rs_libraries().map(|it| format!("(rnrs {})", it.replace('/', " ")));
    let r7rs = STANDARD.split_whitespace().chain(large).map(|last| format!("(scheme {last})"));
    r7rs.chain(["(rnrs)".to_owned()]).chain(r6rs)
}

/// The name of a built-in library that exports a name.
pub fn library_with(name: Symbol, prefers_r6rs: bool) -> Option<String> {
    let in_r6rs = || {
        let library =
            r6rs_libraries().find(|it| offered_by_r6rs(it).iter().any(|it| it.0 == name))?;
        Some(format!("(rnrs {})", library.replace('/', " ")))
    };
    prefers_r6rs.then(in_r6rs).flatten().or_else(|| r7rs_library_with(name)).or_else(in_r6rs)
}

fn r7rs_library_with(name: Symbol) -> Option<String> {
    let evaluated = FROM_EVALUATOR.iter().find(|it| it.1.split(' ').any(|it| it == name.as_str()));
    let standard = standard_names().find(|it| it.1 == name).map(|it| it.0);
    if let Some(last) = evaluated.map(|it| it.0).or(standard) {
        return Some(format!("(scheme {last})"));
    }
    if let Some((last, _)) =
        MACRO_SYSTEMS.iter().find(|it| keywords_of(it.0).any(|it| it.0 == name))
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
