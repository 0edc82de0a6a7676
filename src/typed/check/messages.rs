//! The checker's messages, and which of them anyone is to hear.

use rustc_hash::FxHashSet;

use crate::base::Symbol;
use crate::diagnostic::{Diagnostic, Diagnostics, Severity};

#[derive(Default)]
pub struct Messages {
    kept: Vec<Diagnostic>,
    errors: usize,
    /// For each part, how many errors were kept quiet because it is not being compiled.
    quiet_errors: Vec<usize>,
    part: usize,
    is_quiet: bool,
    /// Unbound names that have been reported in the present item.
    unbound: FxHashSet<Symbol>,
}

impl Messages {
    pub(super) fn make_room(&mut self, parts: usize) {
        self.quiet_errors.resize(parts, 0);
    }

    pub(super) fn start_item(&mut self, part: usize, is_quiet: bool) {
        // Clearing a table takes as long as it once was large.
        (self.part, self.is_quiet, self.unbound) = (part, is_quiet, FxHashSet::default());
    }

    pub(super) fn is_quiet(&self) -> bool {
        self.is_quiet
    }

    pub(super) fn keep_quiet_if(&mut self, is_quiet: bool) {
        self.is_quiet |= is_quiet;
    }

    /// Reports a fault in the present item.
    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        if !self.is_quiet {
            self.report_aloud(diagnostic);
        } else if diagnostic.severity == Severity::Error {
            self.quiet_errors[self.part] += 1;
        }
    }

    pub fn report_aloud(&mut self, diagnostic: Diagnostic) {
        let is_error = diagnostic.severity == Severity::Error;
        let warnings = self.kept.len() - self.errors;
        if if is_error { self.errors } else { warnings } < Diagnostics::MAX_ERRORS {
            self.errors += usize::from(is_error);
            self.kept.push(diagnostic);
        }
    }

    /// Whether anyone will read another error, so that it is worth a search for the likely mend.
    pub(super) fn is_heard(&self) -> bool {
        !self.is_quiet && self.errors < Diagnostics::MAX_ERRORS
    }

    /// Counts an unbound name. Says whether it is new in this item, and will be heard.
    pub(super) fn note_unbound(&mut self, name: Symbol) -> bool {
        let is_new = self.unbound.insert(name);
        self.quiet_errors[self.part] += usize::from(is_new && self.is_quiet);
        is_new && self.is_heard()
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    pub fn quiet_errors(&self) -> &[usize] {
        &self.quiet_errors
    }

    /// Hands them over, in the order of the text.
    pub(super) fn deliver(&mut self, diagnostics: &mut Diagnostics) {
        self.kept.sort_by_key(|it| it.labels.first().map_or(u32::MAX, |it| it.span.start));
        self.kept.drain(..).for_each(|it| diagnostics.push(it));
    }
}
