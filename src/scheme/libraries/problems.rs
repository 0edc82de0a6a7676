//! What can be wrong with a library or an import, in words.

use std::path::{Path, PathBuf};

use super::sets::ImportSet;
use crate::base::{Symbol, closest};
use crate::diagnostic::Diagnostic;
use crate::scheme::catalogue::built_in::{lacking_srfi, library_with, standard_libraries};
use crate::scheme::catalogue::name::LibraryName;
use crate::scheme::catalogue::version::own_version;
use crate::scheme::codes;
use crate::scheme::compilation::Compilation;
use crate::scheme::compilation::lookup::Reference;
use crate::scheme::compilation::problems::error;
use crate::scheme::compilation::report::{Problem, listed};
use crate::scheme::env::Site;
use crate::scheme::ids::ModuleId;
use crate::scheme::syntax::{Id, Syntax};
use crate::source::Span;

const HOW_TO_SUPPLY_SRFI: &str = "the collection chez-srfi has most SRFIs: `akku install chez-srfi` puts it in \
    `.akku/lib`, which is searched; or install Debian's scheme-chez-srfi, and give `-I /usr/share/r6rs`";
const HOW_TO_SUPPLY_CHIBI: &str =
    "it comes with Chibi Scheme, or from Snow: name the folder that holds `chibi` with `-I DIR`";

pub enum LibraryProblem<'a> {
    NotAName(Span),
    /// With the places that were tried.
    NotFound(&'a LibraryName, Span, Vec<PathBuf>),
    /// With the libraries that the file has.
    NotInFile(&'a LibraryName, Span, &'a Path, &'a [ModuleId]),
    DefinedTwice(Symbol, Span, Site),
    /// Each library in it, with the import that led there; and the import that closes it.
    Cycle(Vec<(Symbol, Span)>, Span),
    NotAVersion(Span, &'a LibraryName),
    WrongVersion(Span, &'a LibraryName),
    WholeHostLibrary(Syntax),
    NotInSet(Symbol, Span, &'a ImportSet),
    ExportedTwice(Id, [Span; 2]),
    UnboundExport(Reference),
    CannotEnter(Symbol),
}

impl Problem for LibraryProblem<'_> {
    fn word(self, cx: &Compilation) -> Diagnostic {
        let title = |module: ModuleId| {
            cx.modules[module].title.map_or(String::new(), |it| it.name.to_string())
        };
        let version = |span, library: &LibraryName, message: String| {
            error(codes::WRONG_VERSION, span, message)
                .also(
                    if library.parts[0] == "rnrs" { Span::NONE } else { library.span },
                    "the library is defined here",
                )
                .help("leave the version out, or write one such as `(1)` or `((>= 1) 2)`")
        };
        match self {
            Self::NotAName(span) => error(codes::MALFORMED, span, "a library's name is a list of names and whole numbers")
                .help("write it in brackets, as in `(scheme base)`"),
            Self::NotFound(name, span, places) => not_found(cx, name, span, &places),
            Self::NotInFile(name, span, path, others) => {
                let names = Vec::from_iter(others.iter().map(|&it| title(it)));
                Diagnostic::error(codes::WRONG_LIBRARY, format!("{} defines {}, and not `{name}`", path.display(), listed(&names)))
                    .at(span, "this import leads to that file")
                    .also(others.first().map_or(Span::NONE, |&it| cx.modules[it].site.span), "it has this name")
                    .note("a library that is found by its name must have the name that its path says")
                    .help(format!("write `(define-library {name} ...)` there, or move the file"))
            }
            Self::DefinedTwice(name, span, first) => {
                let error = error(codes::DEFINED_TWICE, span, format!("library `{name}` is defined twice"));
                cx.mention(error.help("give letstar just one of them, or rename one"), first, "it is also defined here")
            }
            Self::Cycle(cycle, span) => {
                let names = Vec::from_iter(cycle.iter().chain(&cycle[..1]).map(|it| it.0.as_str())).join(" -> ");
                let error = error(codes::LIBRARY_CYCLE, span, format!("these libraries import each other in a cycle: {names}"))
                    .note("a library runs after all that it imports")
                    .help("move what they both need into a library of its own");
                cycle[1..].iter().take(12).fold(error, |error, it| error.also(it.1, ""))
            }
            Self::NotAVersion(span, library) => version(span, library, "this is not a reference to a version".to_owned()),
            Self::WrongVersion(span, library) => {
                version(span, library, format!("the version of `{library}` is {}, which this does not allow", own_version(library)))
            }
            Self::WholeHostLibrary(set) => {
                let name = set.children().last().unwrap_or(&set).abridged(40);
                error(codes::MALFORMED, set.span, "letstar cannot list what a host's library has")
                    .help(format!("name the values, as in `(only (host {name}) x ...)`"))
            }
            Self::NotInSet(name, span, ImportSet { names, library, .. }) => {
                let error = error(codes::NOT_IN_LIBRARY, span, format!("this import of `{}` has no `{name}`", library.name));
                let other = if cx.reports.is_full() { None } else { library_with(name, false) };
                match (other, cx.reports.closest(name, names.iter().map(|it| it.0))) {
                    (Some(other), _) if other != library.name.as_str() => error.help(format!("`{other}` has it")),
                    (_, Some(near)) => error.meant(near),
                    _ => error.help("export it from that library, or leave it out here"),
                }
            }
            Self::ExportedTwice(name, [first, second]) => Diagnostic::error(codes::IMPORT_CLASH, format!("two things are exported as `{name}`"))
                .at(second, "the second")
                .also(first, "the first")
                .help("export one of them as `(rename inner other-name)`"),
            Self::UnboundExport(Reference { id, span, env, .. }) => {
                let message = format!("`{}` exports `{id}`, but neither defines nor imports it", title(env.module));
                let error = error(codes::BAD_EXPORT, span, message);
                match cx.reports.closest(id.name, cx.modules[env.module].bindings.ids().map(|id| id.name)) {
                    Some(near) => error.meant(near),
                    None => error.help("define it in the library, or take it out of the exports"),
                }
            }
            Self::CannotEnter(name) => Diagnostic::error(codes::NO_LIBRARY, format!("`{name}` cannot be entered"))
                .help("name a library that has a source file, or an interface that a Scheme module exports"),
        }
    }
}

fn not_found(cx: &Compilation, name: &LibraryName, span: Span, places: &[PathBuf]) -> Diagnostic {
    let error = error(codes::NO_LIBRARY, span, format!("there is no library `{name}`"));
    if cx.reports.is_full() {
        return error;
    }
    let places = String::from_iter(places.iter().map(|it| format!("\n  {}", it.display())));
    let error = error.note(match name.path() {
        Some(_) => format!("it is not among the files given, built in, or at{places}\nnor in a file there that ends in `.sls`, `.ss` or `.scm`"),
        None => "no file is sought for it, since its name could lead out of a folder".into(),
    });
    if let Some((number, purpose)) = lacking_srfi(&name.parts) {
        let purpose = purpose.map_or_else(String::new, |it| format!(", for {it}"));
        return error
            .note(format!("it is SRFI {number}{purpose}, which letstar does not have"))
            .help(HOW_TO_SUPPLY_SRFI);
    }
    let given = cx.modules.iter().filter_map(|it| Some(it.title?.name.to_string()));
    let known = Vec::from_iter(given.chain(standard_libraries()));
    let is_slip =
        |near: &&str| near.len().abs_diff(name.text.as_str().len()) < 2 && name.parts[0] != "srfi";
    match (
        closest(name.text.as_str(), known.iter().map(String::as_str)).filter(is_slip),
        &*name.parts[0],
    ) {
        (Some(near), _) => error.meant(near),
        (None, "ice-9" | "guile" | "racket") => {
            error.help("a host's own values are imported as `(only (host NAME) x ...)`")
        }
        (None, "chibi") => error.help(HOW_TO_SUPPLY_CHIBI),
        (None, _) => error.help("give letstar its file too, or name its folder with `-I DIR`"),
    }
}
