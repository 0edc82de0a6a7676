//! The name of a library, such as `(shop stock 2)`.

use std::fmt;
use std::path::PathBuf;

use crate::base::Symbol;
use crate::scheme::syntax::{Kind, Syntax};
use crate::sexp::Datum;
use crate::source::Span;

#[derive(Clone)]
pub struct LibraryName {
    /// As it is written, with its brackets.
    pub text: Symbol,
    pub parts: Vec<String>,
    /// R6RS's version, or reference to one. It is no part of the text.
    pub version: Option<Syntax>,
    pub span: Span,
}

impl LibraryName {
    pub fn parse(form: &Syntax) -> Option<Self> {
        let part = |part: &Syntax| match &part.kind {
            Kind::Name(id) => Some(id.to_string()),
            Kind::Atom(number) => number.as_index().map(|it| it.to_string()),
            _ => None,
        };
        let mut items = form.as_list()?.to_vec();
        let version = items.pop_if(|it| it.as_list().is_some());
        let parts: Vec<String> = items.iter().map(part).collect::<Option<_>>()?;
        let text = Symbol::new(&Datum::list(items.iter().map(Syntax::to_datum)).to_string());
        (!parts.is_empty()).then_some(LibraryName { text, parts, version, span: form.span })
    }

    pub fn srfi(number: u32, span: Span) -> Self {
        LibraryName::of_parts(vec!["srfi".to_owned(), number.to_string()], span)
    }

    /// The parts must need no escapes.
    pub fn of_parts(parts: Vec<String>, span: Span) -> Self {
        let text = Symbol::new(&format!("({})", parts.join(" ")));
        LibraryName { text, parts, version: None, span }
    }

    pub fn to_datum(&self) -> Datum {
        let data = crate::sexp::read_data(self.text.as_str());
        let parts = data.ok().and_then(|mut data| Some(data.pop()?.as_list()?.to_vec()));
        Datum::list(parts.into_iter().flatten().chain(self.version.as_ref().map(Syntax::to_datum)))
    }

    /// What stands before the names of its variables, outside it.
    pub fn qualifier(&self) -> Symbol {
        Symbol::new(&self.parts.join("/").replace(':', ""))
    }

    /// Its file, below a folder. `None` if a part could lead anywhere else on some system.
    pub fn path(&self) -> Option<PathBuf> {
        let is_barred = |c: char| c.is_control() || "/\\".contains(c);
        let is_safe =
            |part: &String| !part.trim_matches(['.', ' ']).is_empty() && !part.contains(is_barred);
        self.parts.iter().all(is_safe).then(|| format!("{}.sld", self.parts.join("/")).into())
    }

    /// That file and the others that it may be in, in the order in which they are tried.
    pub fn paths(&self) -> Vec<PathBuf> {
        // A file that is meant for Chez alone comes last.
        self.paths_ending_in(&["sld", "letstar.sls", "sls", "chezscheme.sls"])
    }

    /// Where Chez and Guile look too. A file there may as well be a program, or part of a body.
    pub fn other_paths(&self) -> Vec<PathBuf> {
        self.paths_ending_in(&["ss", "scm"])
    }

    fn paths_ending_in(&self, extensions: &[&str]) -> Vec<PathBuf> {
        if self.path().is_none() {
            return Vec::new();
        }
        let stems = stems(&self.parts.join("/"), cfg!(windows));
        extensions
            .iter()
            .flat_map(|it| stems.iter().map(move |stem| format!("{stem}.{it}").into()))
            .collect()
    }
}

/// The spellings that a library's path may have on disk. Windows would take `:` for a drive or a stream.
fn stems(plain: &str, is_windows: bool) -> Vec<String> {
    let escape = |c: char| match c {
        ':' | '*' | '!' | '?' | '<' | '>' | '"' | '|' | '%' => format!("%{:02x}", c as u8),
        other => other.to_string(),
    };
    let mut stems =
        vec![plain.to_owned(), plain.replace(':', "%3a"), plain.chars().map(escape).collect()];
    stems.dedup();
    stems.retain(|it| !(is_windows && it.contains([':', '*', '?', '<', '>', '"', '|'])));
    stems
}

impl fmt::Display for LibraryName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.fmt(f)
    }
}

pub fn is_r6rs_library(form: &Syntax) -> bool {
    form.word() == "library" && form.children().get(2).is_some_and(|it| it.word() == "export")
}

#[cfg(test)]
mod tests {
    use super::stems;

    #[test]
    fn windows_is_asked_only_for_names_that_it_can_have() {
        assert_eq!(
            stems("srfi/:2/and-let*", false),
            ["srfi/:2/and-let*", "srfi/%3a2/and-let*", "srfi/%3a2/and-let%2a"]
        );
        assert_eq!(stems("srfi/:2/and-let*", true), ["srfi/%3a2/and-let%2a"]);
        assert_eq!(stems("c:/secret", true), ["c%3a/secret"]);
    }
}
