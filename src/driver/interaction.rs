//! A program that grows a turn at a time, as at the REPL.
//!
//! All the turns are checked again with each new one, by the ordinary passes, so a turn that is
//! refused leaves no trace. Only the new turn's code is run. It knows an earlier variable by the
//! input that defines it and its place among that input's definitions, which never change.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::inputs::{self, File, Syntax};
use super::join::{Content, Input, Joined, join};
use super::snapshot::Snapshot;
use super::{Refusal, accepted, check_host, integration};
use crate::base::{Symbol, deeper};
use crate::core::primitives::Spelling;
use crate::core::{Binding, Export, Expr, ExprKind, Formals, Program, Statement, Var, Vars};
use crate::diagnostic::{Code, Diagnostic, Severity, codes};
use crate::fragment::Language;
use crate::guard::fault::{Fault, Quotation};
use crate::guard::{self, places};
use crate::link::{Seals, standard};
use crate::session::{Goal, Manner, Session, Settings, Turn, TurnKind};
use crate::sexp::{Datum, plain_name};
use crate::source::{Loader, Span};
use crate::typed::{self, Answer};

/// An input's position, and a count of its definitions.
type Key = (usize, usize);
type SealKey = (String, (Option<usize>, Span));
type Warning = (Code, String, String);

pub struct Interaction {
    pub manner: Manner,
    settings: Settings,
    snapshot: Snapshot,
    turns: Vec<(Turn, Vec<File>)>,
    /// What the living Scheme calls each variable. No name is given twice.
    names: FxHashMap<Key, Symbol>,
    seals: FxHashMap<SealKey, Symbol>,
    names_given: usize,
    places: Vec<Quotation>,
    /// What earlier turns have said already.
    warned: FxHashSet<Warning>,
    transcript: usize,
}

/// A turn that has been checked, and not yet run. The `exports` of each program are the variables
/// that it shares with others.
pub struct Step {
    pub code: Program,
    /// The code as its author would have it.
    pub readable: Program,
    /// For when it has run: what to say, and what prints its value.
    pub lines: Vec<String>,
    pub show: Option<Program>,
    /// For when it has failed: gives back their values to the variables that it defined again.
    pub undo: Option<Program>,
    pub result_type: Option<String>,
    /// Those that its last input may be written in.
    pub syntaxes: Vec<Syntax>,
    turn: (Turn, Vec<File>),
    has_typed: bool,
    names: Vec<(Key, Symbol)>,
    seals: FxHashMap<SealKey, Symbol>,
    warnings: Vec<Warning>,
    transcript: usize,
}

impl Interaction {
    pub fn new(settings: Settings, loader: Box<dyn Loader>) -> Self {
        let (turns, names, seals, places, warned) = Default::default();
        Interaction {
            manner: Manner::default(),
            settings,
            snapshot: Snapshot::new(loader),
            turns,
            names,
            seals,
            names_given: 0,
            places,
            warned,
            transcript: 0,
        }
    }

    /// Checks all the turns and one more, for the sake of the facts.
    pub fn survey(&self, files: Vec<File>) -> Session {
        let mut session =
            self.session(Settings { keeps_facts: true, goes_on: true, ..self.settings.clone() });
        let _ = self.check(&self.next_turn(files, TurnKind::Entry), &mut session);
        session
    }

    /// The session has the messages that are new.
    pub fn prepare(
        &mut self,
        files: Vec<File>,
        kind: TurnKind,
    ) -> (Session, Result<Step, Refusal>) {
        let (mut session, turn) =
            (self.session(self.settings.clone()), self.next_turn(files, kind));
        let checked = self.check(&turn, &mut session);
        let (transcript, mut warnings) = (session.transcript.len(), Vec::new());
        session.transcript =
            session.transcript.get(self.transcript..).unwrap_or_default().to_owned();
        session.diagnostics.retain(|it| {
            it.severity == Severity::Error || {
                let warning = (it.code, session.sources.place(it.place()), it.message.clone());
                warnings.push(warning.clone());
                !self.warned.contains(&warning)
            }
        });
        let step =
            checked.and_then(|(joined, inputs)| self.step(turn, joined, &inputs, &mut session));
        (session, step.map(|step| Step { warnings, transcript, ..step }))
    }

    /// Makes a step that has been run a part of the program.
    pub fn keep(&mut self, mut step: Step, has_failed: bool) {
        if has_failed && !step.has_typed {
            return;
        }
        step.turn.0.is_withdrawn = has_failed;
        self.turns.push(step.turn);
        self.warned.extend(step.warnings);
        if !has_failed {
            self.names.extend(step.names);
            (self.seals, self.transcript) = (step.seals, step.transcript);
        }
    }

    /// The libraries' files that are no longer as they were last read.
    pub fn changed_files(&self) -> Vec<PathBuf> {
        self.snapshot.changed()
    }

    pub fn describe(&self, fault: &Fault, session: &Session) -> String {
        fault.describe(
            |index| self.places.get(index).cloned(),
            &session.vars.names().collect(),
            &session.sources,
        )
    }

    fn session(&self, settings: Settings) -> Session {
        self.snapshot.forget(self.turns.len());
        Session::new(settings, Box::new(self.snapshot.clone()))
    }

    fn next_turn(&self, files: Vec<File>, kind: TurnKind) -> (Turn, Vec<File>) {
        let is_scheme_entry =
            kind == TurnKind::Entry && files.iter().all(|it| it.syntax == Some(Syntax::Scheme));
        let manner = if is_scheme_entry { self.manner } else { Manner::default() };
        (Turn { number: self.turns.len(), kind, is_withdrawn: false, manner }, files)
    }

    fn check(
        &self,
        latest: &(Turn, Vec<File>),
        session: &mut Session,
    ) -> Result<(Joined, Vec<Input>), Refusal> {
        let all = self
            .turns
            .iter()
            .chain([latest])
            .flat_map(|(turn, files)| files.iter().map(|it| (*turn, it.clone())));
        let (turns, files): (Vec<Turn>, Vec<File>) = all.unzip();
        for folder in
            files.iter().filter_map(|file| Path::new(&file.name).parent()).chain([Path::new("")])
        {
            session.folders.extend(
                (!session.folders.iter().any(|it| it == folder)).then(|| folder.to_owned()),
            );
        }
        let inputs = inputs::load(&files, session)?;
        each_input(&inputs, &mut |input| session.turns.push(turns[input.file]));
        // So that the latest turn is known, even if it has no input.
        session.turns.push(latest.0);
        let joined = join(&inputs, Goal::Program, session);
        accepted(session).map(|()| (joined, inputs))
    }

    fn new_name(&mut self, var: Var, vars: &Vars) -> Symbol {
        self.names_given += 1;
        Symbol::new(&plain_name(&format!("{}_{}", vars[var].name, self.names_given)))
    }

    fn step(
        &mut self,
        turn: (Turn, Vec<File>),
        mut joined: Joined,
        inputs: &[Input],
        session: &mut Session,
    ) -> Result<Step, Refusal> {
        if !session.assumptions.is_empty() {
            integration::verify(
                &Vec::from_iter(joined.code.iter().flat_map(|it| it.1.clone())),
                session,
            );
        }
        let (mut known, mut keys, mut code) =
            (FxHashMap::default(), FxHashMap::default(), Vec::new());
        let mut counts: FxHashMap<usize, usize> = FxHashMap::default();
        for (position, statements) in std::mem::take(&mut joined.code) {
            let count = counts.entry(position).or_default();
            for var in statements.iter().flat_map(Statement::defined) {
                match self.names.get(&(position, *count)) {
                    Some(&name) => _ = known.insert(var, name),
                    None => _ = keys.insert(var, (position, *count)),
                }
                *count += 1;
            }
            code.extend(
                session.is_latest_turn(position).then_some(statements).into_iter().flatten(),
            );
        }
        let mut seals: Seals = self
            .seals
            .iter()
            .map(|(key, &name)| (key.clone(), session.vars.fresh(name, Span::NONE)))
            .collect();
        known.extend(seals.iter().map(|(key, &var)| (var, self.seals[key])));
        joined.glue(&mut code, &FxHashSet::default(), Some(&mut seals), session);
        refuse_unimplemented(&code, &known, session)?;

        let own = Vec::from_iter(inputs.iter().filter(|it| session.is_latest_turn(it.position)));
        let syntaxes = own.last().map_or_else(Vec::new, |it| syntaxes_of(it));
        let mut program = Program {
            vars: session.vars.clone(),
            statements: code,
            has_scheme: joined.has_scheme,
            ..Program::default()
        };
        check_host(&program, self.settings.host.unwrap_or(Spelling::Engine), session)?;
        let mut readable = program.clone();
        let is_scheme_entry = syntaxes == [Syntax::Scheme] && turn.0.kind == TurnKind::Entry;
        let (mut lines, mut result_type, mut show) = (Vec::new(), None, None);
        for answer in joined.answers {
            match answer {
                Answer::Line(line) => lines.push(line),
                Answer::Value(var, ty) => {
                    show = var.map(|var| {
                        call(
                            "print-typed-answer",
                            vec![
                                Expr::var(var, Span::NONE),
                                Expr::constant(Datum::string(&ty), Span::NONE),
                            ],
                        )
                    });
                    result_type = Some(ty);
                }
            }
        }
        if let Some(Statement::Define(answer)) = readable
            .statements
            .pop_if(|it| result_type.is_some() && matches!(it, Statement::Define(_)))
        {
            readable.statements.push(Statement::Eval(answer.value));
        }
        if program.has_scheme {
            standard::unify_regardless(&mut program.statements);
            guard::insert(&mut program, &session.sources);
            let new = places::track(
                &mut program,
                self.places.len(),
                self.settings.host.unwrap_or(Spelling::Engine),
                &session.sources,
            );
            self.places.extend(new.into_iter().map(|it| it.quote(&session.sources)));
        }
        if let Some(Statement::Eval(last)) =
            program.statements.last_mut().filter(|_| is_scheme_entry)
        {
            *last = Expr::call_global(
                "keep-answers",
                vec![Expr::lambda(Formals::default(), last.take(), Span::NONE)],
                Span::NONE,
            );
            show = Some(call("print-answers", Vec::new()));
        }
        let undo = save(&joined.redefined, &mut program);

        let mut names = Vec::new();
        for var in program.statements.iter().flat_map(Statement::defined) {
            let name = self.new_name(var, &program.vars);
            known.insert(var, name);
            names.extend(keys.get(&var).map(|&key| (key, name)));
        }
        let linked = |statements: Vec<Statement>| {
            let mut shared = Vec::from_iter(statements.iter().flat_map(Statement::defined));
            statements
                .iter()
                .for_each(|it| it.walk(&mut |expr| shared.extend(expr.mentioned_var())));
            let exports = shared
                .into_iter()
                .filter_map(|var| Some(Export { name: *known.get(&var)?, var }))
                .collect();
            Program {
                vars: program.vars.clone(),
                statements,
                has_scheme: program.has_scheme,
                exports,
                ..Program::default()
            }
        };
        Ok(Step {
            code: linked(std::mem::take(&mut program.statements)),
            readable,
            lines,
            show: show.map(|it| linked(vec![it])),
            undo: (!undo.is_empty()).then(|| linked(undo)),
            result_type,
            has_typed: own.iter().any(|it| {
                syntaxes_of(it) != [Syntax::Scheme] || matches!(it.content, Content::Wrapped(..))
            }),
            syntaxes,
            turn,
            names,
            seals: seals.into_iter().map(|(key, var)| (key, known[&var])).collect(),
            warnings: Vec::new(),
            transcript: 0,
        })
    }
}

fn call(name: &str, operands: Vec<Expr>) -> Statement {
    Statement::Eval(Expr::call_global(name, operands, Span::NONE))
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

fn syntaxes_of(input: &Input) -> Vec<Syntax> {
    match &input.content {
        Content::Typed(_, Some(typed::Syntax::Prefix)) => vec![Syntax::Prefix],
        Content::Typed(_, Some(typed::Syntax::Infix)) => vec![Syntax::Infix],
        Content::Typed(_, None) => vec![Syntax::Prefix, Syntax::Infix],
        Content::Compiled(unit) if unit.language == Language::Typed => {
            vec![Syntax::Prefix, Syntax::Infix]
        }
        Content::Scheme(_) | Content::Compiled(_) | Content::Wrapped(..) => vec![Syntax::Scheme],
    }
}

/// Has the program copy the variables first. Gives the code that puts the copies back.
fn save(variables: &[Var], program: &mut Program) -> Vec<Statement> {
    let restore = |&var: &Var| {
        let copy = program.vars.fresh("saved".into(), Span::NONE);
        program.statements.insert(
            0,
            Statement::Define(Binding::single(copy, Expr::var(var, Span::NONE), Span::NONE)),
        );
        Statement::Eval(Expr::new(
            ExprKind::Set(var, Expr::var(copy, Span::NONE).into()),
            Span::NONE,
        ))
    };
    variables.iter().map(restore).collect()
}

/// A module may be declared before it is implemented, but not used.
fn refuse_unimplemented(
    code: &[Statement],
    known: &FxHashMap<Var, Symbol>,
    session: &mut Session,
) -> Result<(), Refusal> {
    let mut bound: FxHashSet<Var> = code.iter().flat_map(Statement::defined).collect();
    for statement in code {
        statement.walk(&mut |expr| {
            expr.for_each_binder(|var| _ = bound.insert(var));
            let Some(var) =
                expr.mentioned_var().filter(|&var| !known.contains_key(&var) && bound.insert(var))
            else {
                return;
            };
            let message =
                format!("`{}` is declared, but nothing implements it yet", session.vars[var].name);
            let error = Diagnostic::error(codes::NOT_IMPLEMENTED, message)
                .at(expr.span, "")
                .also(session.vars[var].span, "declared here");
            session.diagnostics.push(
                error.help("enter the module with a body, or `:load` the file that implements it"),
            );
        });
    }
    accepted(session)
}
