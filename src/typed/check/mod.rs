//! The checker. It resolves every name, infers every type, and leaves a plan for erasure.

mod clashes;
mod expressions;
mod facts;
mod interfaces;
mod mismatches;
mod modules;
mod paths;
mod primitives;
pub mod roster;
mod scope;
mod unbound;

pub use mismatches::Demand;

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::erase::plan::Notes;
use super::syntax::tree::{Definition, Expr, Name};
use super::types::{Level, Printer, Type, Types, dotted};
use super::{Syntax, codes};
use crate::base::Symbol;
use crate::diagnostic::{Diagnostic, Diagnostics, Severity};
use crate::session::Session;
use crate::source::Span;
use facts::Recorder;
use interfaces::Forward;
use roster::{Place, Roster};
use scope::Scope;

pub struct Checker<'a> {
    pub session: &'a mut Session,
    pub types: Types,
    pub roster: Roster<'a>,
    pub notes: Notes,
    /// For each part, the entries of other parts that it has looked into.
    pub relied_on: Vec<BTreeSet<usize>>,
    /// Whether code is wanted, so that variables need their proper names.
    pub erases: bool,
    place: Place,
    scope: Scope<'a>,
    level: Level,
    /// The module whose body is being checked, as a path.
    owner: Vec<Symbol>,
    /// The definitions of the bodies that enclose this place, for messages.
    bodies: Vec<&'a [Definition]>,
    /// The names whose definitions enclose this place, for messages.
    defining: Vec<Name>,
    /// The families of modules that the present item has imported or used.
    available: FxHashSet<usize>,
    needs: Vec<(usize, Span)>,
    /// Named interfaces that are being read, outermost first.
    reading: Vec<usize>,
    /// Named interfaces that were wanted before their turn.
    started: FxHashSet<usize>,
    forward: Vec<Forward<'a>>,
    /// Unbound names that have been reported in the present item.
    reported: FxHashSet<Symbol>,
    recorder: Option<Recorder>,
    diagnostics: Vec<Diagnostic>,
    errors: usize,
    /// For each part, how many errors were kept quiet because it is not being compiled.
    pub quiet_errors: Vec<usize>,
    is_quiet: bool,
}

impl<'a> Checker<'a> {
    pub fn new(roster: Roster<'a>, erases: bool, session: &'a mut Session) -> Self {
        Checker {
            types: Types::new(roster.parts.iter().map(|part| part.file.size).sum()),
            notes: Notes::default(),
            relied_on: vec![BTreeSet::new(); roster.parts.len()],
            erases,
            place: Place::default(),
            scope: Scope::default(),
            level: 0,
            owner: Vec::new(),
            bodies: Vec::new(),
            defining: Vec::new(),
            available: FxHashSet::default(),
            needs: Vec::new(),
            reading: Vec::new(),
            started: FxHashSet::default(),
            forward: Vec::new(),
            reported: FxHashSet::default(),
            recorder: session.facts.is_some().then(Recorder::default),
            diagnostics: Vec::new(),
            errors: 0,
            quiet_errors: vec![0; roster.parts.len()],
            is_quiet: false,
            roster,
            session,
        }
    }

    /// Starts on a top-level item or a final expression.
    fn enter(&mut self, place: Place) {
        self.place = place;
        self.is_quiet = self.roster.parts[place.part].unit.is_some();
        // Clearing a table takes as long as it once was large.
        self.available = FxHashSet::default();
        self.reported = FxHashSet::default();
    }

    /// Checks a part's final expression. Returns its type, and the entries that it needs.
    pub fn result(&mut self, part: usize, expr: &'a Expr) -> (Type, Vec<(usize, Span)>) {
        self.enter(self.roster.end_of(part));
        self.import(&self.roster.parts[part].file.imports);
        (self.infer(expr), std::mem::take(&mut self.needs))
    }

    /// Checks imports that no expression follows. Returns the entries that they name.
    pub fn bare_imports(&mut self, part: usize) -> Vec<(usize, Span)> {
        self.enter(self.roster.end_of(part));
        self.import(&self.roster.parts[part].file.imports);
        std::mem::take(&mut self.needs)
    }

    fn syntax(&self) -> Syntax {
        self.roster.parts[self.place.part].file.syntax
    }

    /// Reports a fault in the item that is being checked.
    fn report(&mut self, diagnostic: Diagnostic) {
        if !self.is_quiet {
            self.report_aloud(diagnostic);
        } else if diagnostic.severity == Severity::Error {
            self.quiet_errors[self.place.part] += 1;
        }
    }

    pub fn report_aloud(&mut self, diagnostic: Diagnostic) {
        let is_error = diagnostic.severity == Severity::Error;
        let warnings = self.diagnostics.len() - self.errors;
        if if is_error { self.errors } else { warnings } < Diagnostics::MAX_ERRORS {
            self.errors += usize::from(is_error);
            self.diagnostics.push(diagnostic);
        }
    }

    /// Whether anyone will read another error, so that it is worth a search for the likely mend.
    fn is_heard(&self) -> bool {
        !self.is_quiet && self.errors < Diagnostics::MAX_ERRORS
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// Hands the messages to the session, in the order of the text, and the facts too.
    pub fn finish(&mut self) {
        self.diagnostics.sort_by_key(|it| it.labels.first().map_or(u32::MAX, |it| it.span.start));
        self.diagnostics.drain(..).for_each(|it| self.session.diagnostics.push(it));
        self.publish_facts();
    }

    fn too_large(&mut self, what: &str, span: Span) {
        let message = format!("{what} is too large to work with");
        let error = Diagnostic::error(codes::TOO_LARGE, message)
            .at(span, format!("written out, it would have over {} parts", self.types.limit))
            .help("something doubles at each step; an opaque type or an annotation would stop it");
        self.report(error);
    }

    fn show(&self, ty: Type) -> String {
        Printer::new(&self.types).show(ty)
    }
}

/// `1 argument`, `2 arguments`.
fn counted(count: usize, noun: &str) -> String {
    match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}
