//! The pipeline, from the bytes of files to a program or a fragment. It does no input or output.

mod finish;
mod fragments;
mod hosts;
mod inputs;
mod integration;
mod interaction;
mod join;
mod joined;
mod library;
mod observation;
mod order;
mod snapshot;
mod step;

use std::borrow::Cow;

use rustc_hash::FxHashSet;

pub use fragments::{compile, link};
use hosts::check_host;
pub use hosts::needed_host;
pub use inputs::{File, Syntax, is_source, open, opens_as_scheme, syntax_by_extension};
pub use interaction::Interaction;
pub use observation::Observation;
pub use order::arrange;
pub use step::Step;

use self::finish::Finish;
use self::join::{Joined, join};
use crate::core::{Needs, Program, Statement, System, verify};
use crate::diagnostic::{Diagnostic, codes};
use crate::guard::places::Place;
use crate::link::share;
use crate::session::{Goal, Session};
use crate::source::Span;

/// Why a command did not do its job.
#[derive(Debug)]
pub enum Refusal {
    /// The session's diagnostics say why.
    Rejected,
    /// The fault is with the request or the machine, and not with the program.
    Usage(String),
}

/// What a whole program is wanted for.
#[derive(Clone, Copy)]
pub enum Purpose {
    Run,
    Show,
    /// To be shown, with the modules and libraries that it does not use.
    Inspect,
}

pub struct Built {
    pub program: Program,
    pub result_type: Option<String>,
    /// If it is to be run, those whose numbers it stores as it goes.
    pub places: Vec<Place>,
    needs: Needs,
}

impl Built {
    /// Reports what the host lacks for the program.
    pub fn check_host(&self, host: System, session: &mut Session) -> Result<(), Refusal> {
        let may_lack = self.needs.contains(Needs::HOST_VALUES) || host == System::Engine;
        if may_lack { check_host(&self.program, host, session) } else { Ok(()) }
    }
}

/// Checks a program, and returns the type of its final expression.
pub fn check<'f>(
    files: impl Into<Cow<'f, [File]>>,
    session: &mut Session,
) -> Result<Option<String>, Refusal> {
    let inputs = inputs::load(files, session)?;
    // Pledges about integrated definitions are checked against code, so then code is needed.
    let needs_code = integration::is_in(&inputs);
    let goal = if needs_code { Goal::Program } else { Goal::Check };
    let mut joined = join(&inputs, goal, session);
    if session.settings().lints && !session.diagnostics.has_errors() {
        crate::lint::lint(session);
    }
    accepted(session)?;
    joined.check_implemented(joined.is_runnable, session);
    let result_type = joined.result_type.take();
    if needs_code {
        integration::verify(&joined.into_code(&FxHashSet::default(), session), session);
    }
    accepted(session).map(|()| result_type)
}

pub fn build<'f>(
    files: impl Into<Cow<'f, [File]>>,
    purpose: Purpose,
    optimised: bool,
    session: &mut Session,
) -> Result<Built, Refusal> {
    let inputs = inputs::load(files, session)?;
    let request = session.settings().library.clone();
    let goal = if request.is_some() || matches!(purpose, Purpose::Inspect) {
        Goal::Library
    } else {
        Goal::Program
    };
    let preface = inputs.iter().rev().find_map(|it| inputs::preface(it, &session.sources));
    let mut joined = join(&inputs, goal, session);
    accepted(session)?;
    check_complete(&joined, purpose, session)?;
    let (exports, imports) = match &request {
        Some(request) => library::boundary(&mut joined, &inputs, request, session)?,
        None => Default::default(),
    };
    observation::instrument(&mut joined, session);
    let (has_scheme, result_type) = (joined.has_scheme, joined.result_type.take());
    let is_one_body = joined.is_one_body && request.is_none();
    let statements = joined.into_code(&exports.iter().map(|export| export.var).collect(), session);
    integration::verify(&statements, session);
    accepted(session)?;
    let vars = std::mem::take(&mut session.vars);
    let foreign = foreign_places(&statements, has_scheme, session);
    let mut program =
        Program { vars, statements, has_scheme, exports, is_optimised: false, foreign, preface };
    if request.is_some_and(|it| !it.shared.is_empty()) {
        share::share(&mut program, &imports).map_err(Refusal::Usage)?;
    }
    hosts::narrow_for_host(&mut program, purpose, session.settings());
    verify(&program, "linking");
    let needs = if has_scheme { Needs::of(&program.statements) } else { Needs::empty() };
    let finish = Finish { needs, purpose, optimises: optimised, is_one_body, earlier_places: 0 };
    let places = finish.apply(&mut program, session);
    Ok(Built { program, result_type, places, needs })
}

fn foreign_places(
    statements: &[Statement],
    has_scheme: bool,
    session: &Session,
) -> FxHashSet<Span> {
    let is_foreign = |span| session.sources.is_built_in(span) || session.is_from_search_path(span);
    let (mut places, mut open) = (FxHashSet::default(), Vec::new());
    for statement in statements {
        let span = statement.span();
        match statement {
            Statement::Enter(_) => open.push(is_foreign(span)),
            Statement::Leave => _ = open.pop(),
            _ => {}
        }
        // What a library's macro writes into the user's program is the user's.
        let is_prelude = || (!has_scheme || statement.starts_section()) && is_foreign(span);
        if !span.is_none() && open.last().copied().unwrap_or_else(is_prelude) {
            places.insert(span);
        }
    }
    places
}

fn check_complete(joined: &Joined, purpose: Purpose, session: &mut Session) -> Result<(), Refusal> {
    if matches!(purpose, Purpose::Run) && !joined.is_runnable {
        session.diagnostics.push(
            Diagnostic::error(
                codes::NOTHING_TO_RUN,
                "there is nothing to run: the program has no final expression",
            )
            .note("a file with only modules is a library, which `letstar check` accepts")
            .help("put an expression after the last module, or add the file that has one"),
        );
    } else {
        joined.check_implemented(true, session);
    }
    accepted(session)
}

fn accepted(session: &mut Session) -> Result<(), Refusal> {
    if session.settings().denies_warnings {
        session.diagnostics.deny_warnings();
    }
    if session.diagnostics.has_errors() { Err(Refusal::Rejected) } else { Ok(()) }
}
