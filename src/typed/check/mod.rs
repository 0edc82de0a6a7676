//! The checker. It resolves every name, infers every type, and leaves a plan for erasure.

mod bindings;
mod clashes;
mod constraints;
mod constructors;
mod data;
mod decisions;
mod definitions;
mod dependencies;
mod derivation;
mod exceptions;
mod expressions;
mod facts;
mod inference;
mod interfaces;
mod messages;
mod mismatches;
mod modules;
mod names;
mod opens;
mod outline;
mod packages;
mod paths;
mod patterns;
mod primitives;
mod private;
mod reading;
mod scope;
mod suspects;
pub mod top_level;
mod unbound;
mod written;

pub use mismatches::Demand;
pub use modules::Checked;
use rustc_hash::{FxHashMap, FxHashSet};

use super::erase::plan::Notes;
use super::syntax::tree::{Body, Definition, Expr, File, Name};
use super::types::{Level, Printer, Trace, Type, Types, dotted};
use super::{Syntax, codes};
use crate::base::Symbol;
use crate::diagnostic::{Diagnostic, Severity};
use crate::session::{Goal, Session};
use crate::source::Span;
use crate::typed::types::Signature;
use dependencies::Dependencies;
use facts::Recorder;
use messages::Messages;
use opens::TopLevelOpen;
use reading::Reading;
use scope::Scope;
use top_level::{Place, TopLevel};

/// What checking has found so far. It outlives the tree of a body, and a turn of the REPL.
#[derive(Default)]
pub struct Findings {
    types: Types,
    messages: Messages,
    dependencies: Dependencies,
    scope: Scope,
    recorder: Option<Recorder>,
    /// By entry.
    opens: FxHashMap<usize, TopLevelOpen>,
    /// By the place of its name: each variant's constructors, with their numbers of parts.
    constructors: FxHashMap<Span, Vec<(&'static str, usize)>>,
    /// The same places, for the variants that can hold nothing opaque.
    plain_variants: FxHashSet<Span>,
    /// The comparisons whose type had to be inferred, each with the name that was being defined.
    comparisons: Vec<(Span, Option<Span>)>,
}

/// Adds to some [`Findings`], from trees that last for `'a`.
pub struct Checker<'a> {
    pub session: &'a mut Session,
    pub goal: Goal,
    pub top_level: &'a TopLevel,
    pub types: &'a mut Types,
    pub messages: &'a mut Messages,
    pub dependencies: &'a mut Dependencies,
    scope: &'a mut Scope,
    recorder: &'a mut Option<Recorder>,
    opens: &'a mut FxHashMap<usize, TopLevelOpen>,
    constructors: &'a mut FxHashMap<Span, Vec<(&'static str, usize)>>,
    plain_variants: &'a mut FxHashSet<Span>,
    comparisons: &'a mut Vec<(Span, Option<Span>)>,
    pub notes: Notes<'a>,
    place: Place,
    enclosing: Enclosing<'a>,
    reading: Reading<'a>,
    /// The bodies of the modules that have been met inside others.
    inner_bodies: Vec<&'a Body>,
}

/// What is around the place that is being checked.
#[derive(Default)]
struct Enclosing<'a> {
    level: Level,
    /// The module whose body it is in, as a path.
    module: Vec<Symbol>,
    /// The definitions of the bodies, and the names being defined, for messages.
    bodies: Vec<&'a [Definition]>,
    defining: Vec<Name>,
    /// Those that the bodies are sealed with.
    interfaces: Vec<Signature>,
    /// The procedures whose `letrec`s it is inside.
    recursive: Vec<Name>,
    /// The level around the outermost module that is inside an expression.
    outside_expressions: Option<Level>,
    /// In a `module(...)`: the type variables of the text around it, each with a type that stands in.
    stand_ins: Option<Vec<(Name, Type)>>,
    /// The comparisons whose type is not known yet.
    equalities: Vec<(Span, Type)>,
}

impl<'a> Checker<'a> {
    /// Makes ready for the new parts of the top level.
    pub fn new(
        top_level: &'a TopLevel,
        findings: &'a mut Findings,
        goal: Goal,
        session: &'a mut Session,
    ) -> Self {
        let Findings {
            types,
            messages,
            dependencies,
            scope,
            recorder,
            opens,
            constructors,
            plain_variants,
            comparisons,
        } = findings;
        let tokens = top_level.parts[top_level.new_parts()].iter().map(|it| it.file.size).sum();
        session.vars.reserve(tokens / 4);
        types.make_room(tokens);
        types.trace = session.settings().derives.then(|| Box::new(Trace::new()));
        messages.make_room(top_level.parts.len());
        dependencies.make_room(top_level.parts.len());
        *recorder = session.settings().keeps_facts.then(Recorder::default);
        let (notes, place, enclosing, reading, inner_bodies) = Default::default();
        Checker {
            session,
            goal,
            top_level,
            types,
            messages,
            dependencies,
            scope,
            recorder,
            opens,
            constructors,
            plain_variants,
            comparisons,
            notes,
            place,
            enclosing,
            reading,
            inner_bodies,
        }
    }

    /// One for a tree that will not last as long. What it notes for erasure goes with it.
    fn briefly(&mut self) -> Checker<'_> {
        let (notes, place, enclosing, reading, inner_bodies) = Default::default();
        let Checker {
            session,
            types,
            messages,
            dependencies,
            scope,
            recorder,
            opens,
            constructors,
            plain_variants,
            comparisons,
            ..
        } = self;
        Checker {
            session,
            goal: self.goal,
            top_level: self.top_level,
            types,
            messages,
            dependencies,
            scope,
            recorder,
            opens,
            constructors,
            plain_variants,
            comparisons,
            notes,
            place,
            enclosing,
            reading,
            inner_bodies,
        }
    }

    /// Whether code is wanted, so that variables need their proper names.
    pub fn erases(&self) -> bool {
        self.goal != Goal::Check
    }

    /// Starts on a top-level item or a final expression.
    fn enter(&mut self, place: Place) {
        self.resume(place);
        self.dependencies.start_item();
        self.apply_opens();
    }

    fn resume(&mut self, place: Place) {
        self.place = place;
        let syntax = self.syntax();
        self.types.trace.iter_mut().for_each(|trace| trace.syntax = syntax);
        self.messages.start_item(place.part, self.top_level.parts[place.part].unit.is_some());
    }

    /// Checks a part's final expression. Returns its type, and the entries that it needs.
    pub fn result(&mut self, part: usize, expr: &'a Expr) -> (Type, Vec<(usize, Span)>) {
        self.enter(self.top_level.end_of(part));
        self.import(&self.top_level.parts[part].file.imports);
        let ty = self
            .deeper_level(self.file().variables.iter().flatten(), |checker| checker.infer(expr));
        self.finish_item(expr.span);
        (ty, self.dependencies.take_needs())
    }

    /// Checks imports that no expression follows. Returns the entries that they name.
    pub fn bare_imports(&mut self, part: usize) -> Vec<(usize, Span)> {
        self.enter(self.top_level.end_of(part));
        self.import(&self.top_level.parts[part].file.imports);
        self.dependencies.take_needs()
    }

    fn file(&self) -> &'a File {
        &self.top_level.parts[self.place.part].file
    }

    fn syntax(&self) -> Syntax {
        self.file().syntax
    }

    fn finish_item(&mut self, span: Span) {
        self.settle_equalities();
        if self.types.is_full && !self.messages.has_errors() {
            self.messages.report_aloud(self.too_large_error("a type here", span));
        }
    }

    /// Reports a fault in the item that is being checked.
    fn report(&mut self, diagnostic: Diagnostic) {
        if let Some(trace) =
            self.types.trace.as_mut().filter(|_| diagnostic.severity == Severity::Error)
        {
            trace.explain_failure(&diagnostic.message);
        }
        self.messages.report(diagnostic);
    }

    /// Hands the messages to the session, in the order of the text, and the facts too.
    pub fn finish(&mut self) {
        self.finish_item(Span::NONE);
        self.messages.deliver(&mut self.session.diagnostics);
        self.publish_derivation();
        self.publish_facts();
        if self.session.settings().lints {
            self.note_idle_opens();
        }
    }

    fn too_large(&mut self, what: &str, span: Span) {
        self.report(self.too_large_error(what, span));
    }

    fn too_large_error(&self, what: &str, span: Span) -> Diagnostic {
        let message = format!("{what} is too large to work with");
        Diagnostic::error(codes::TOO_LARGE, message)
            .at(span, format!("written out, it would have over {} parts", self.types.limit))
            .help("something doubles at each step; an opaque type or an annotation would stop it")
    }

    fn show(&self, ty: Type) -> String {
        Printer::new(self.types).show(ty)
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
