//! Splits a runtime file into its definitions.
//!
//! A definition starts in column 0. The comments and other forms right above it, with no blank
//! line between, belong to it. A line `;;= NAME` stands above a form that supplies a name without
//! defining it, or all names with a prefix, as an import does.

use crate::sexp::names;

pub struct Helper {
    pub name: &'static str,
    pub text: &'static str,
}

pub fn helpers(file: &'static str) -> Vec<Helper> {
    let mut helpers = Vec::new();
    let (mut name, mut supplies) = (None, None);
    let (mut start, mut at) = (0, 0);
    for line in file.split_inclusive('\n') {
        if line.starts_with(['(', ';'])
            && let Some(name) = name.take()
        {
            helpers.push(Helper { name, text: file[start..at].trim_end() });
            start = at;
        }
        at += line.len();
        if let Some(supplied) = line.strip_prefix(";;= ") {
            (start, supplies) = (at, Some(supplied.trim_end()));
        } else if line.starts_with(['(', '#']) {
            name = supplies.take();
        }
        name = name.or_else(|| defined_by(line));
        if name.is_none() && line.trim().is_empty() {
            start = at;
        }
    }
    helpers.extend(name.map(|name| Helper { name, text: file[start..].trim_end() }));
    helpers
}

/// The name that a definition gives, or that a renaming `require` does.
fn defined_by(line: &'static str) -> Option<&'static str> {
    let name = if ["(define ", "(define-syntax", INLINE, "(struct "]
        .iter()
        .any(|form| line.starts_with(form))
    {
        names(line).nth(1)
    } else if line.starts_with(RENAMING) {
        names(line).last()
    } else {
        None
    };
    name.map(|(name, _)| name.as_str())
}

pub const INLINE: &str = "(define-inline ";
/// Guile alone does not take what stands between two bars for one symbol.
const FOR_GUILE: &str = "#;|";
const RENAMING: &str = "(require (only-in racket/base [";

impl Helper {
    pub fn has_form(&self, opening: &str) -> bool {
        self.text.lines().any(|line| line.starts_with(opening))
    }

    pub fn is_import(&self) -> bool {
        self.text.starts_with("(import ") || self.has_form(FOR_GUILE)
    }

    /// The text in which to look for the names that it needs. What a renaming names is the host's
    /// own, even if a helper is spelt alike.
    pub(super) fn code(&self) -> &'static str {
        if self.text.starts_with(RENAMING) { "" } else { self.text }
    }
}
