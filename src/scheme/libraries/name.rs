//! The name of a library, such as `(shop stock 2)`.

use crate::source::Span;
use std::fmt;
use std::path::PathBuf;

use crate::base::Symbol;
use crate::scheme::syntax::{Kind, Syntax};
use crate::sexp::Datum;

#[derive(Clone)]
pub struct LibraryName {
    /// As it is written, with its brackets.
    pub text: Symbol,
    pub parts: Vec<String>,
    pub span: Span,
}

impl LibraryName {
    pub fn parse(form: &Syntax) -> Option<Self> {
        let part = |part: &Syntax| match &part.kind {
            Kind::Name(id) => Some(id.to_string()),
            Kind::Atom(number) => number.as_index().map(|it| it.to_string()),
            _ => None,
        };
        let parts: Vec<String> = form.as_list()?.iter().map(part).collect::<Option<_>>()?;
        (!parts.is_empty()).then(|| LibraryName {
            text: Symbol::new(&form.to_datum().to_string()),
            parts,
            span: form.span,
        })
    }

    pub fn srfi(number: u32, span: Span) -> Self {
        let text = Symbol::new(&format!("(srfi {number})"));
        LibraryName { text, parts: vec!["srfi".to_owned(), number.to_string()], span }
    }

    pub fn to_datum(&self) -> Datum {
        let data = crate::sexp::read_data(self.text.as_str());
        data.ok().and_then(|mut data| data.pop()).unwrap_or(Datum::list([]))
    }

    /// What stands before the names of its variables, outside it.
    pub fn qualifier(&self) -> Symbol {
        Symbol::new(&self.parts.join("/"))
    }

    /// Its file, below a folder. Nothing, if a part could lead anywhere else on some system.
    pub fn path(&self) -> Option<PathBuf> {
        let is_barred =
            |c: char| c.is_control() || "/\\".contains(c) || (cfg!(windows) && c == ':');
        let is_safe =
            |part: &String| !part.trim_matches(['.', ' ']).is_empty() && !part.contains(is_barred);
        self.parts.iter().all(is_safe).then(|| format!("{}.sld", self.parts.join("/")).into())
    }
}

impl fmt::Display for LibraryName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.fmt(f)
    }
}
