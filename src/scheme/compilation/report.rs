//! Collects the expander's messages, and keeps back those that would only echo another.

use rustc_hash::FxHashSet;

use super::Compilation;
use crate::base::Symbol;
use crate::diagnostic::{Code, Diagnostic, Diagnostics, Severity};
use crate::scheme::codes;
use crate::scheme::env::{Env, Site};
use crate::scheme::ids::ExpansionId;
use crate::scheme::syntax::Syntax;
use crate::session::Session;
use crate::source::Span;

/// How many macros of a long trail of expansions are named at each end.
const TRAIL_ENDS: usize = 4;

/// What a pass reports. Each part of the expander words its own, in one place.
pub trait Problem {
    fn word(self, cx: &Compilation) -> Diagnostic;
}

/// What is no fault in itself, and may explain a later one.
pub enum Cause {
    /// A library that exists is not available, since it cannot have this import set.
    Unavailable(Symbol, Syntax),
    /// A `cond-expand` has chosen a call of `error`, with this message.
    Refusal(String),
}

#[derive(Default)]
pub struct Reports {
    pub causes: Vec<Cause>,
    /// The standard names for which a marked program's client has got the implementation's own.
    pub replaced: std::cell::RefCell<Vec<Symbol>>,
    /// How many faults there have been, whether shown or not.
    pub faults: usize,
    /// Names that a faulty form may have been meant to define.
    pub maybe_defined: FxHashSet<Symbol>,
    /// Broken text whose shape was guessed. What is wrong inside it may be the guess.
    pub guessed: Vec<Span>,
    /// Set when a limit is passed. Nothing found after that means anything.
    pub stopped: bool,
    errors: Vec<Diagnostic>,
    warned: FxHashSet<(Code, Span)>,
    /// Faults in fragments. A broken pledge would explain them, and so hides them.
    in_fragments: Vec<Diagnostic>,
    broken_pledges: Vec<Diagnostic>,
    seen: FxHashSet<(Code, Span, String)>,
}

impl Reports {
    pub fn any(&self) -> bool {
        !self.seen.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.stopped || self.seen.len() >= Diagnostics::MAX_ERRORS
    }

    /// The name that was likely meant. None is sought for an error that will not be shown.
    pub fn closest(
        &self,
        name: Symbol,
        known: impl Iterator<Item = Symbol>,
    ) -> Option<&'static str> {
        (!self.is_full()).then(|| crate::base::closest(name.as_str(), known.map(Symbol::as_str)))?
    }

    fn is_new(&mut self, error: &Diagnostic) -> bool {
        self.faults += 1;
        !self.stopped
            && !self.guessed.iter().any(|it| it.contains(error.place()))
            && self.seen.insert((error.code, error.place(), error.message.clone()))
    }

    pub fn push_broken_pledge(&mut self, error: Diagnostic) {
        if self.is_new(&error) {
            self.broken_pledges.push(error);
        }
    }

    pub fn deliver(mut self, session: &mut Session) {
        session.supply.replaced.extend(self.replaced.take().iter().map(Symbol::to_string));
        self.errors.sort_by_key(|error| error.place().start);
        // A missing library breaks the pledge of each of its macros too.
        let lacks_library = self.in_fragments.iter().any(|it| it.code == codes::NO_LIBRARY);
        let first = if self.broken_pledges.is_empty() || lacks_library {
            self.in_fragments
        } else {
            self.broken_pledges
        };
        first.into_iter().chain(self.errors).for_each(|error| session.diagnostics.push(error));
    }
}

impl Compilation {
    pub fn report(&mut self, problem: impl Problem, env: Env) {
        let error = problem.word(self);
        if error.severity == Severity::Warning {
            return self.warn(error);
        } else if !self.reports.is_new(&error) {
            return;
        }
        let mut error = self.with_expansion(error, env);
        if [
            codes::MALFORMED,
            codes::NO_CLAUSE,
            codes::SYNTAX_ERROR,
            codes::NO_LIBRARY,
            codes::BAD_EXPORT,
        ]
        .contains(&error.code)
        {
            let causes = self.reports.causes.iter().rev().take(3).filter_map(|it| match it {
                Cause::Unavailable(name, set) => Some(format!(
                    "`(library {name})` does not hold, since it cannot import `{}`",
                    set.abridged(60)
                )),
                Cause::Refusal(text) => (*text != error.message)
                    .then(|| format!("a `cond-expand` has chosen a clause that says: {text}")),
            });
            error.notes.extend(Vec::from_iter(causes));
        }
        match &self.inputs[env.part].description {
            Some(part) if error.place().is_none() => {
                if !error.notes.iter().any(|note| note.contains(part)) {
                    error.notes.insert(0, format!("this is in {part}"));
                }
                self.reports.in_fragments.push(error);
            }
            _ => self.reports.errors.push(error),
        }
    }

    fn warn(&mut self, warning: Diagnostic) {
        let is_hidden = !self.session.settings().all_warnings
            && self.session.is_from_search_path(warning.place());
        if !is_hidden
            && !self.reports.stopped
            && self.reports.warned.insert((warning.code, warning.place()))
        {
            self.reports.errors.push(warning);
        }
    }

    /// Reports a fault, for a function that then gives up.
    pub fn fail<T>(&mut self, problem: impl Problem, env: Env) -> Option<T> {
        self.report(problem, env);
        None
    }

    /// Reports a limit that was passed, and gives up on the rest of the program.
    pub fn stop<T>(&mut self, problem: impl Problem, env: Env) -> Option<T> {
        self.report(problem, env);
        self.reports.stopped = true;
        None
    }

    /// Reports that something is missing, unless a file that is only exposed wants it.
    pub fn report_absence(&mut self, problem: impl Problem, env: Env) {
        if self.inputs[env.part].exposed {
            self.reports.faults += 1;
        } else {
            self.report(problem, env);
        }
    }

    /// Marks a place that bears on a fault, or names the fragment that holds it.
    pub fn mention(&self, error: Diagnostic, site: Site, what: impl Into<String>) -> Diagnostic {
        match &self.inputs[site.part].description {
            Some(part) if site.span.is_none() => {
                let what = what.into();
                error.note(format!("{} in {part}", what.trim_end_matches(" here")))
            }
            _ => error.also(site.span, what),
        }
    }

    /// Marks where a fault is, or names the fragment that holds it.
    pub fn blame(&self, error: Diagnostic, site: Site, what: impl Into<String>) -> Diagnostic {
        if site.span.is_none() {
            self.mention(error, site, what)
        } else {
            error.at(site.span, what)
        }
    }

    /// Keeps quiet about names that a form which could not be expanded might have defined.
    pub fn note_maybe_defined(&mut self, form: &Syntax) {
        for operand in form.children().iter().skip(1) {
            let names = std::iter::once(operand).chain(operand.children());
            self.reports.maybe_defined.extend(names.filter_map(Syntax::as_id).map(|id| id.name));
        }
    }

    /// If a macro wrote the faulty form, says which.
    fn with_expansion(&self, error: Diagnostic, env: Env) -> Diagnostic {
        let Some(latest) = env.expansion else { return error };
        let expansion = &self.hygiene[latest];
        let Some(used) = expansion.used.map(|used| &self.macros[used]) else { return error };
        let is_marked = |span| error.labels.iter().any(|label| label.span == span);
        if error.place() == expansion.span {
            let name = used.name;
            let error = match is_marked(used.site.span) {
                true => error,
                false => self.mention(error, used.site, format!("`{name}` is defined here")),
            };
            error.note(format!("this arose in the expansion of {}", self.trail(latest)))
        } else if used.text.span.contains(error.place())
            && !used.text.span.contains(expansion.span)
            && !is_marked(expansion.span)
        {
            error.also(expansion.span, format!("in the expansion of {}", self.trail(latest)))
        } else {
            error
        }
    }

    /// The macros that led to an expansion, first to last.
    fn trail(&self, latest: ExpansionId) -> String {
        let causes = std::iter::successors(Some(latest), |&it| self.hygiene[it].cause);
        let names = causes.filter_map(|it| Some(self.macros[self.hygiene[it].used?].name));
        let names: Vec<Symbol> = names.collect();
        let describe = |run: &[Symbol]| match run.len() {
            1 => format!("`{}`", run[0]),
            times => format!("`{}` ({times} times)", run[0]),
        };
        let mut runs: Vec<String> = names.chunk_by(|a, b| a == b).rev().map(describe).collect();
        if runs.len() > 2 * TRAIL_ENDS + 1 {
            let elided = TRAIL_ENDS..runs.len() - TRAIL_ENDS;
            runs.splice(elided.clone(), [format!("{} more", elided.len())]);
        }
        runs.join(", then ")
    }
}

/// A few names for a sentence, such as `` `a`, `b` and 3 more ``.
pub fn listed(names: &[String]) -> String {
    let quoted: Vec<String> = names.iter().take(6).map(|name| format!("`{name}`")).collect();
    match quoted.as_slice() {
        [] => "nothing".to_owned(),
        [only] => only.clone(),
        _ if names.len() > quoted.len() => {
            format!("{} and {} more", quoted.join(", "), names.len() - quoted.len())
        }
        [most @ .., last] => format!("{} and {last}", most.join(", ")),
    }
}
