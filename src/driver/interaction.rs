//! A program that grows a turn at a time, as at the REPL.
//!
//! The front ends keep their state from one turn to the next. A turn that is refused or that fails
//! leaves its traces there, so the state is dropped, and the next turn checks all the others again.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::inputs::{self, File, Syntax};
use super::join::{Content, FrontEnds, Input, Joined};
use super::snapshot::Snapshot;
use super::step::{Definitions, Linker, Step};
use super::{Refusal, accepted};
use crate::base::deeper;
use crate::diagnostic::{Code, Severity};
use crate::guard::fault::Fault;
use crate::session::{Goal, Manner, Session, Settings, Turn, TurnKind};
use crate::source::Loader;

type Warning = (Code, String, String);

pub struct Interaction {
    pub manner: Manner,
    /// That of the latest turn, with the messages that are new.
    pub session: Session,
    snapshot: Snapshot,
    turns: Vec<(Turn, Vec<File>)>,
    /// Present when the session has seen the `turns` and nothing else.
    front_ends: Option<FrontEnds>,
    /// The latest turn, until it is kept or another takes its place.
    pending: Option<Pending>,
    linker: Linker,
    /// What earlier turns have said already.
    warned: FxHashSet<Warning>,
    transcript: usize,
}

struct Pending {
    turn: (Turn, Vec<File>),
    front_ends: FrontEnds,
    definitions: Definitions,
    warnings: Vec<Warning>,
    transcript: usize,
}

struct Checked {
    front_ends: FrontEnds,
    joined: Joined,
    inputs: Vec<Input>,
}

impl Interaction {
    pub fn new(settings: Settings, loader: Box<dyn Loader>) -> Self {
        let snapshot = Snapshot::new(loader);
        Interaction {
            manner: Manner::default(),
            session: Session::new(settings, Box::new(snapshot.clone())),
            snapshot,
            turns: Vec::new(),
            front_ends: None,
            pending: None,
            linker: Linker::default(),
            warned: FxHashSet::default(),
            transcript: 0,
        }
    }

    /// Checks all the turns and one more, for the sake of the facts.
    pub fn analyse(&self, files: Vec<File>) -> Session {
        let settings =
            Settings { keeps_facts: true, goes_on: true, ..self.session.settings().clone() };
        let mut session = self.new_session(settings);
        let _ = check_all(&self.turns, &self.next_turn(files, TurnKind::Entry), &mut session);
        session
    }

    /// Checks a turn, and makes its code. It is no part of the program until it is kept.
    pub fn prepare(&mut self, files: Vec<File>, kind: TurnKind) -> Result<Step, Refusal> {
        let turn = self.next_turn(files, kind);
        self.pending = None;
        let (checked, transcript) = match self.resume(&turn) {
            Some(checked) => (Ok(checked), self.transcript + self.session.transcript.len()),
            None => {
                self.session = self.new_session(self.session.settings().clone());
                self.linker.forget_variables();
                let checked = check_all(&self.turns, &turn, &mut self.session);
                let all = std::mem::take(&mut self.session.transcript);
                self.session.transcript = all.get(self.transcript..).unwrap_or_default().to_owned();
                (checked, all.len())
            }
        };
        let verdict = accepted(&mut self.session);
        let warnings = self.drop_old_warnings();
        let Checked { front_ends, joined, inputs } = checked?;
        verdict?;
        let own =
            Vec::from_iter(inputs.iter().filter(|it| self.session.is_latest_turn(it.position)));
        let (step, definitions) = self.linker.link(joined, &own, kind, &mut self.session)?;
        self.pending = Some(Pending { turn, front_ends, definitions, warnings, transcript });
        Ok(step)
    }

    /// Makes the latest turn, which has been run, a part of the program.
    pub fn keep(&mut self, step: &Step, has_failed: bool) {
        let Some(mut latest) = self.pending.take().filter(|_| !has_failed || step.has_typed) else {
            return;
        };
        latest.turn.0.is_withdrawn = has_failed;
        self.turns.push(latest.turn);
        self.warned.extend(latest.warnings);
        if !has_failed {
            self.linker.keep(latest.definitions);
            (self.front_ends, self.transcript) = (Some(latest.front_ends), latest.transcript);
        }
    }

    /// The libraries' files that are no longer as they were last read.
    pub fn changed_files(&self) -> Vec<PathBuf> {
        self.snapshot.changed()
    }

    pub fn describe(&self, fault: &Fault) -> String {
        let Session { vars, sources, .. } = &self.session;
        fault.describe(|index| self.linker.place(index), &vars.names().collect(), sources)
    }

    fn new_session(&self, settings: Settings) -> Session {
        self.snapshot.forget(self.turns.len());
        Session::new(settings, Box::new(self.snapshot.clone()))
    }

    fn next_turn(&self, files: Vec<File>, kind: TurnKind) -> (Turn, Vec<File>) {
        let is_scheme_entry =
            kind == TurnKind::Entry && files.iter().all(|it| it.syntax == Some(Syntax::Scheme));
        let skips_program = self.manner.skips_program;
        let manner = if is_scheme_entry {
            self.manner
        } else {
            Manner { skips_program, ..Manner::default() }
        };
        (Turn { number: self.turns.len(), kind, is_withdrawn: false, manner }, files)
    }

    /// Checks a turn by itself. Nothing, if it may change what the earlier ones mean.
    fn resume(&mut self, (turn, files): &(Turn, Vec<File>)) -> Option<Checked> {
        let (mut front_ends, session) = (self.front_ends.take()?, &mut self.session);
        let is_known = |folder: &Path| session.folders.iter().any(|it| it == folder);
        // What a fragment has integrated is compared with the code of all the turns.
        if !folders_of(files).all(is_known) || !session.assumptions.is_empty() {
            return None;
        }
        self.snapshot.forget(turn.number);
        session.transcript.clear();
        session.turns.pop();
        let inputs = load(files, &vec![*turn; files.len()], *turn, session).ok()?;
        let joined = front_ends.resume(&inputs, session)?;
        session.assumptions.is_empty().then_some(Checked { front_ends, joined, inputs })
    }

    /// Gives all the session's warnings, old and new.
    fn drop_old_warnings(&mut self) -> Vec<Warning> {
        let (Session { diagnostics, sources, .. }, mut warnings) = (&mut self.session, Vec::new());
        diagnostics.retain(|it| {
            it.severity == Severity::Error || {
                let warning = (it.code, sources.place(it.place()), it.message.clone());
                warnings.push(warning.clone());
                !self.warned.contains(&warning)
            }
        });
        warnings
    }
}

fn check_all(
    earlier: &[(Turn, Vec<File>)],
    latest: &(Turn, Vec<File>),
    session: &mut Session,
) -> Result<Checked, Refusal> {
    let all = earlier.iter().chain([latest]);
    let (turns, files): (Vec<Turn>, Vec<File>) =
        all.flat_map(|(turn, files)| files.iter().map(|it| (*turn, it.clone()))).unzip();
    for folder in folders_of(&files).chain([Path::new("")]) {
        if !session.folders.iter().any(|it| it == folder) {
            session.folders.push(folder.to_owned());
        }
    }
    let inputs = load(&files, &turns, latest.0, session)?;
    let (front_ends, joined) = FrontEnds::start(&inputs, Goal::Program, session);
    Ok(Checked { front_ends, joined, inputs })
}

fn folders_of(files: &[File]) -> impl Iterator<Item = &Path> {
    files.iter().filter_map(|file| Path::new(&file.name).parent())
}

/// `turns` has the turn of each file.
fn load(
    files: &[File],
    turns: &[Turn],
    latest: Turn,
    session: &mut Session,
) -> Result<Vec<Input>, Refusal> {
    let inputs = inputs::load(files, session)?;
    each_input(&inputs, &mut |input| session.turns.push(turns[input.file]));
    // So that the latest turn is known, even if it has no input.
    session.turns.push(latest);
    Ok(inputs)
}

/// In the order of their positions.
fn each_input(inputs: &[Input], visit: &mut impl FnMut(&Input)) {
    for input in inputs {
        visit(input);
        if let Content::Wrapped(_, inner) = &input.content {
            deeper(|| each_input(inner, visit));
        }
    }
}
