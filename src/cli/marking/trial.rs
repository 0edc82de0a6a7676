//! One case, tried against one submission or alone.

use std::hash::{BuildHasher, RandomState};
use std::io;
use std::path::Path;
use std::rc::Rc;

use clap::Parser;

use super::confined::{Bounds, Confined};
use super::runner::Runner;
use super::submission::Submission;
use super::suite;
use super::verdict::{Blame, Observed};
use super::worker::Setup;
use crate::base::Symbol;
use crate::cli::arguments::Program;
use crate::diagnostic::{Diagnostic, Severity, codes, render};
use crate::driver::{self, File, Observation, Purpose, Refusal};
use crate::session::{Division, Session, Settings};
use crate::source::{Span, tidy_path};
use crate::typed::UNBOUND_MODULE;

/// How often `--partial` compiles a program again, with more of it excused.
const MOST_ROUNDS: usize = 50;

#[derive(Parser)]
#[command(name = "# flags:", no_binary_name = true)]
pub struct Flags {
    #[arg(short = 'O', long)]
    optimise: bool,
    #[command(flatten)]
    program: Program,
}

pub struct Trial<'t> {
    setup: &'t Setup,
    bounds: &'t Rc<Bounds>,
    runner: &'t Runner,
    case: &'t suite::Program,
    flags: Flags,
    submission: Option<Rc<Submission>>,
    with: Vec<File>,
    own: Vec<File>,
}

/// What came of one compilation, and the places that `--partial` could excuse, likeliest first.
type Round = (Observed, [Vec<Span>; 2]);

impl<'t> Trial<'t> {
    pub fn new(
        setup: &'t Setup,
        bounds: &'t Rc<Bounds>,
        runner: &'t Runner,
        case: &'t suite::Program,
        submission: Option<Submission>,
    ) -> io::Result<Self> {
        let flags = match case.flags.is_empty() {
            true => Flags { optimise: false, program: Program::default() },
            false => Flags::try_parse_from(&case.flags).map_err(io::Error::other)?,
        };
        let file = |(name, bytes)| File { name, bytes, syntax: None, exposed: false };
        let with = setup.with.iter().cloned().map(file).collect();
        let named = case.files.iter().filter(|it| !it.is_beside);
        let own = named.map(|it| file((it.name.clone(), it.text.clone().into_bytes()))).collect();
        Ok(Trial {
            setup,
            bounds,
            runner,
            case,
            flags,
            submission: submission.map(Rc::new),
            with,
            own,
        })
    }

    pub fn observe(&self) -> io::Result<Observed> {
        let Some(submission) = &self.submission else { return Ok(self.round(&[], &[])?.0) };
        let files = driver::arrange(&submission.files, &[], &[]);
        let first = self.observe_with(&files)?;
        if matches!(first, Observed::Rejected { .. }) && !submission.spares.is_empty() {
            let clients = [&self.with[..], &self.own].concat();
            let more = driver::arrange(&submission.files, &submission.spares, &clients);
            if more.len() > files.len() {
                let second = self.observe_with(&more)?;
                if !matches!(second, Observed::Rejected { blame: Blame::Submission, .. }) {
                    return Ok(second);
                }
            }
        }
        Ok(first)
    }

    /// With `--partial`, excuses one faulty definition after another until the rest will do.
    fn observe_with(&self, submitted: &[File]) -> io::Result<Observed> {
        let (mut observed, mut suspects) = self.round(submitted, &[])?;
        let (mut excused, mut reasons) = (Vec::new(), String::new());
        for _ in (0..MOST_ROUNDS).filter(|_| self.setup.is_partial) {
            suspects.iter_mut().for_each(|it| it.retain(|place| !excused.contains(place)));
            let Some(new) = suspects.iter().find(|it| !it.is_empty()) else { break };
            excused.extend(new);
            if let Observed::Rejected { messages, .. } = &observed
                && !reasons.contains(messages)
            {
                reasons += messages;
            }
            (observed, suspects) = self.round(submitted, &excused)?;
        }
        if let Observed::Rejected { messages, blame: Blame::Stub } = &mut observed {
            *messages = format!("{messages}\n{reasons}");
        }
        Ok(observed)
    }

    fn round(&self, submitted: &[File], excused: &[Span]) -> io::Result<Round> {
        let syntax = self.flags.program.syntax.map(Into::into);
        let all = self.with.iter().chain(submitted).chain(&self.own);
        let files = Vec::from_iter(all.map(|it| File { syntax, ..it.clone() }));
        let mut session = self.session(submitted.len(), excused);
        session
            .folders
            .extend(files.iter().filter_map(|it| Some(Path::new(&it.name).parent()?.into())));
        let compiled = match self.case.is_run {
            false => driver::check(files, &mut session).map(|result_type| (result_type, None)),
            true => driver::build(files, Purpose::Run, self.flags.optimise, &mut session).and_then(
                |built| {
                    built.check_host(self.runner.system(), &mut session)?;
                    Ok((built.result_type.clone(), Some(built)))
                },
            ),
        };
        let each =
            session.diagnostics.iter().map(|it| render::to_text(it, &session.sources, false));
        let messages = session.transcript.clone() + &String::from_iter(each);
        let is_broken = errors(&session).any(|it| session.is_in_implementation(it.place()));
        if let Some(messages) = lacking(&session).filter(|_| !is_broken) {
            return Ok((
                Observed::Rejected { messages, blame: Blame::Incomplete },
                Default::default(),
            ));
        }
        let (result_type, built) = match compiled {
            Ok(both) => both,
            Err(Refusal::Usage(messages)) => {
                return Ok((
                    Observed::Rejected { messages, blame: Blame::Submission },
                    Default::default(),
                ));
            }
            Err(Refusal::Rejected) => {
                return Ok((
                    Observed::Rejected { messages, blame: self.blame(&session) },
                    suspects(&session),
                ));
            }
        };
        let mut run = built.map(|it| self.runner.run(it, self.case, &session)).transpose()?;
        if let Some((ran, division)) = run.as_mut().zip(session.division()) {
            let seen = Observation::of(&ran.output, &division.secret);
            if let Some(round) = misconduct(&seen, ran.is_fault.then_some(&ran.errors), &session) {
                return Ok(round);
            }
            ran.output = seen.output;
        }
        let replaced = Vec::from_iter(std::mem::take(&mut session.supply.replaced));
        Ok((
            Observed::Accepted { result_type, warnings: messages, run, replaced },
            Default::default(),
        ))
    }

    fn session(&self, submitted: usize, excused: &[Span]) -> Session {
        let names =
            self.with.iter().map(|it| &it.name).chain(self.case.files.iter().map(|it| &it.name));
        let division = self.submission.is_some().then(|| Division {
            implementation: self.with.len()..self.with.len() + submitted,
            trusted_files: names.map(|it| tidy_path(Path::new(it))).collect(),
            provides: self.case.provides.clone(),
            excused: excused.to_vec(),
            secret: format!("{:016x}", RandomState::new().hash_one(())),
        });
        let mut settings = Settings {
            locates_faults: self.case.is_run,
            host: self.case.is_run.then(|| self.runner.system()),
            ..self.flags.program.settings()
        };
        settings.without.extend(self.setup.without.iter().filter(|_| division.is_some()));
        settings.search_path.extend(self.setup.search.iter().map(Into::into));
        settings.division = division;
        let (case_files, bounds) = (self.case.files.clone(), self.bounds.clone());
        Session::new(
            settings,
            Box::new(Confined { case_files, bounds, submission: self.submission.clone() }),
        )
    }

    fn blame(&self, session: &Session) -> Blame {
        if self.submission.is_none() {
            return Blame::Case;
        }
        let is_elsewhere = |error: &Diagnostic| match session.sources.file_of(error.place()) {
            Some(file) => {
                !self.case.files.iter().any(|it| it.name == session.sources.get(file).name)
            }
            None => error.code != codes::NOTHING_TO_RUN,
        };
        if errors(session).any(is_elsewhere) {
            return Blame::Submission;
        }
        let unbound = errors(session).find(|it| it.code == UNBOUND_MODULE);
        unbound.map_or(Blame::Case, |it| Blame::NoModule(it.message.clone()))
    }
}

fn errors(session: &Session) -> impl Iterator<Item = &Diagnostic> {
    session.diagnostics.iter().filter(|it| it.severity == Severity::Error)
}

/// Says what the submission lacks, if the front ends have seen all of it.
fn lacking(session: &Session) -> Option<String> {
    let (division, supply) = (session.division()?, &session.supply);
    if supply.unexamined > 0 {
        return None;
    }
    let provided = division.provides.iter().map(|it| Symbol::new(it));
    match supply.declared.iter().copied().chain(provided).find(|it| !supply.defined.contains(it)) {
        Some(name) => Some(format!("the submission does not define `{name}`")),
        None if supply.defined.is_empty() => Some("the submission defines nothing".to_owned()),
        None => None,
    }
}

/// Where the submission's errors are, and then the other places that they point to.
fn suspects(session: &Session) -> [Vec<Span>; 2] {
    // What the level leaves out earns nothing.
    if errors(session).any(|it| it.code == codes::LEFT_OUT) {
        return Default::default();
    }
    [true, false].map(|is_primary| {
        let labels =
            errors(session).flat_map(|it| &it.labels).filter(|it| it.primary == is_primary);
        labels.map(|it| it.span).filter(|&it| session.is_in_implementation(it)).collect()
    })
}

/// What the submission did that no case may pass with.
fn misconduct(seen: &Observation, fault: Option<&String>, session: &Session) -> Option<Round> {
    if let Some(stub) = seen.called_stub {
        let messages = format!(
            "it runs the definition at {}, which does not check",
            session.sources.place(stub)
        );
        let caller = Vec::from_iter(seen.last_defined.filter(|_| seen.ended_while_loading));
        return Some((Observed::Rejected { messages, blame: Blame::Stub }, [caller, Vec::new()]));
    }
    let why = match fault {
        Some(fault) if seen.ended_while_loading => {
            format!("the submission failed as it loaded\n{fault}")
        }
        _ if seen.is_reentered => {
            "the submission went back into its own top level, with a continuation".to_owned()
        }
        None if !seen.is_finished => "the submission ended the program, as `exit` does".to_owned(),
        _ => return None,
    };
    Some((Observed::Stopped(why), Default::default()))
}
