//! Errors and warnings, as data. Passes collect them; `render` and `json` alone show them.

pub mod codes;
pub mod json;
pub mod manual;
pub mod render;

use std::fmt;

use crate::source::Span;

/// The stable name of a kind of message. A page under `docs/messages/` explains each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Code(pub &'static str);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
        })
    }
}

#[derive(Clone, Debug)]
pub struct Label {
    pub span: Span,
    pub message: String,
    pub primary: bool,
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    pub code: Code,
    pub message: String,
    pub labels: Vec<Label>,
    pub notes: Vec<String>,
    pub help: Vec<String>,
    pub mends: Vec<Mend>,
}

/// An edit that does what a line of help says.
#[derive(Clone, Debug)]
pub struct Mend {
    pub title: String,
    pub span: Span,
    pub text: String,
}

impl Diagnostic {
    pub fn error(code: Code, message: impl Into<String>) -> Self {
        Diagnostic {
            severity: Severity::Error,
            code,
            message: message.into(),
            labels: Vec::new(),
            notes: Vec::new(),
            help: Vec::new(),
            mends: Vec::new(),
        }
    }

    pub fn warning(code: Code, message: impl Into<String>) -> Self {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(code, message) }
    }

    /// Marks where the fault is.
    pub fn at(self, span: Span, message: impl Into<String>) -> Self {
        self.label(span, message.into(), true)
    }

    /// Marks another place that bears on the fault.
    pub fn also(self, span: Span, message: impl Into<String>) -> Self {
        self.label(span, message.into(), false)
    }

    /// Adds the rule, or a fact that has no place of its own.
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// Adds the likely mend.
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help.push(help.into());
        self
    }

    /// Says that the latest help can be followed by writing `text` in place of `span`.
    pub fn mend(mut self, span: Span, text: impl Into<String>) -> Self {
        let title = self.help.last().filter(|_| !span.is_none()).cloned();
        self.mends.extend(title.map(|title| Mend { title, span, text: text.into() }));
        self
    }

    /// Adds that the text at the fault may be a slip for another.
    pub fn meant(self, near: &str) -> Self {
        let place = self.place();
        self.help(format!("did you mean `{near}`?")).mend(place, near)
    }

    pub fn place(&self) -> Span {
        self.labels.iter().find(|label| label.primary).map_or(Span::NONE, |label| label.span)
    }

    fn label(mut self, span: Span, message: String, primary: bool) -> Self {
        if !span.is_none() {
            self.labels.push(Label { span, message, primary });
        }
        self
    }
}

#[derive(Default)]
pub struct Diagnostics {
    kept: Vec<Diagnostic>,
    errors: usize,
}

impl Diagnostics {
    /// How many errors one run shows.
    pub const MAX_ERRORS: usize = 100;

    pub fn push(&mut self, diagnostic: Diagnostic) {
        if !self.is_full() {
            self.errors += usize::from(diagnostic.severity == Severity::Error);
            self.kept.push(diagnostic);
        }
    }

    /// Drops some of the warnings.
    pub fn retain(&mut self, keep: impl FnMut(&Diagnostic) -> bool) {
        self.kept.retain(keep);
    }

    pub fn deny_warnings(&mut self) {
        for warning in self.kept.iter_mut().filter(|it| it.severity == Severity::Warning) {
            warning.severity = Severity::Error;
            warning
                .notes
                .push("this is a warning, which `--deny-warnings` makes an error".to_owned());
            self.errors += 1;
        }
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// Whether further messages are dropped, so that a pass can skip costly work on them.
    pub fn is_full(&self) -> bool {
        self.errors >= Self::MAX_ERRORS
    }

    pub fn iter(&self) -> impl Iterator<Item = &Diagnostic> {
        self.kept.iter()
    }
}
