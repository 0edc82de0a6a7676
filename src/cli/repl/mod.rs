//! `letstar repl`: reads, checks and runs one entry at a time, in one running Scheme.

mod commands;
mod console;
mod editing;
mod entries;
mod evaluator;

use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;
use std::time::{Duration, Instant};

use super::arguments;
use super::files::{self, Disk};
use super::messages::Messenger;
use super::settings::installed;
use crate::core::Program;
use crate::driver::{self, File, Interaction, Refusal, Step, Syntax};
use crate::guard::fault::Outcome;
use crate::host::Installed;
use crate::session::{Session, Settings, TurnKind};
use console::Console;
use entries::Syntaxes;
use evaluator::Evaluator;

/// What completion needs too.
struct Known {
    program: Interaction,
    syntaxes: Syntaxes,
}

struct Repl {
    known: Rc<RefCell<Known>>,
    console: Console,
    messenger: Messenger,
    settings: Settings,
    host: Option<Installed>,
    evaluator: Evaluator,
    /// What `--syntax` says.
    syntax: Option<Syntax>,
    entries: usize,
    /// The files of each load that has been asked for.
    loads: Vec<Vec<PathBuf>>,
    /// The project's files, if they are loaded for their libraries and modules alone.
    project: Vec<PathBuf>,
    /// The `import`s that have been entered.
    imports: Vec<String>,
    latest: Option<Program>,
    /// How long code has run since `:time` last started.
    running_time: Duration,
}

/// Why the loop ends: with a status, or a complaint.
type Flow<T = ()> = Result<T, Result<u8, Refusal>>;

pub fn run(
    options: &arguments::Repl,
    messenger: Messenger,
    settings: &Settings,
) -> Result<u8, Refusal> {
    let (host, syntax) = (
        installed(options.scheme).map_err(Refusal::Usage)?,
        options.program.syntax.map(Into::into),
    );
    let folders = options.program.files.iter().filter_map(|it| it.parent()).map(Into::into);
    let folders = Vec::from_iter(folders.chain([".".into()]).chain(settings.search_path.clone()));
    let host = host.map(|it| it.searching(folders.iter()));
    let program = Interaction::new(settings.clone(), Box::new(Disk));
    let known = Rc::new(RefCell::new(Known { program, syntaxes: Syntaxes::new(syntax) }));
    let console = Console::new(known.clone(), messenger.colours(&std::io::stdout()))
        .map_err(|error| Refusal::Usage(format!("cannot use the terminal: {error}")))?;
    let evaluator = Evaluator::start(host.as_ref(), &console)?;
    let mut repl = Repl {
        known,
        console,
        messenger,
        settings: settings.clone(),
        host,
        evaluator,
        syntax,
        entries: 0,
        loads: Vec::new(),
        project: if options.program.is_implied {
            options.program.files.clone()
        } else {
            Vec::new()
        },
        imports: Vec::new(),
        latest: None,
        running_time: Duration::ZERO,
    };
    let paths = &options.program.files;
    let files = repl.open(paths)?;
    repl.console.greet(&format!(
        "letstar on {}. `:help` lists the commands.",
        repl.host.as_ref().map_or("the built-in engine", |it| it.host.system.title())
    ));
    repl.load_opened(paths, files, TurnKind::Load)
        .and_then(|()| repl.converse())
        .map_or_else(|ending| ending, |()| Ok(0))
}

impl Repl {
    fn converse(&mut self) -> Flow {
        while let Some(text) = self.console.entry() {
            self.take(&text)?;
        }
        Ok(())
    }

    fn take(&mut self, text: &str) -> Flow {
        if let Some(command) = text.trim().strip_prefix(':') {
            return self.command(command);
        }
        let syntax = self.known.borrow_mut().choose(text);
        let mut seen = 0;
        for entry in entries::split(text, syntax) {
            let start = seen + text[seen..].find(entry).unwrap_or(0);
            match entries::load_form(entry) {
                Some(path) => self.load_whole(&[path])?,
                None => self.enter(entry, syntax)?,
            }
            seen = start + entry.len();
            self.follow_directives(entry, syntax);
        }
        self.follow_directives(&text[seen..], syntax);
        Ok(())
    }

    fn follow_directives(&mut self, text: &str, syntax: Syntax) {
        if syntax == Syntax::Scheme {
            let folds = &mut self.known.borrow_mut().program.manner.fold_case;
            *folds = Some(entries::folds_after(text, folds.unwrap_or(self.settings.fold_case)));
        }
    }

    fn entry_file(&mut self, text: &str, syntax: Syntax) -> File {
        self.entries += 1;
        File {
            name: format!("<entry {}>", self.entries),
            bytes: text.into(),
            syntax: Some(syntax),
            exposed: false,
        }
    }

    fn enter(&mut self, text: &str, syntax: Syntax) -> Flow {
        if !self.evaluate_entry(text, syntax, TurnKind::Entry)? || !entries::is_import(text) {
            return Ok(());
        }
        let program = &self.known.borrow().program;
        if program.manner.inside.is_none() && !self.imports.iter().any(|it| it == text) {
            self.imports.push(text.to_owned());
        }
        for path in program.changed_files() {
            self.messenger.remark(&format!(
                "{} has changed since it was read; `:reload` reads it again",
                path.display()
            ));
        }
        Ok(())
    }

    /// Says whether the entry was accepted.
    fn evaluate_entry(&mut self, text: &str, syntax: Syntax, kind: TurnKind) -> Flow<bool> {
        let file = self.entry_file(text, syntax);
        let Some(step) = self.prepare(vec![file], kind) else {
            return Ok(false);
        };
        self.known.borrow_mut().syntaxes.learn_from_entry(text, syntax);
        self.perform(step).map(|()| true)
    }

    /// `--syntax` is for the files too, unless a file's name says that it is of the other language.
    fn open(&self, paths: &[PathBuf]) -> Result<Vec<File>, Refusal> {
        if paths.iter().any(|it| files::is_standard_stream(it)) {
            return Err(Refusal::Usage(
                "the REPL reads its entries from standard input, so it cannot load `-`".to_owned(),
            ));
        }
        let mut files = driver::open(
            paths,
            None,
            false,
            &mut Session::new(self.settings.clone(), Box::new(Disk)),
        )?;
        for file in &mut files {
            let named = driver::syntax_by_extension(&file.name);
            file.syntax = self.syntax.filter(|&it| {
                named.is_none_or(|named| (named == Syntax::Scheme) == (it == Syntax::Scheme))
            });
        }
        Ok(files)
    }

    /// A load that is asked for runs the program, even if it is the project's.
    fn load_whole(&mut self, paths: &[PathBuf]) -> Flow {
        if paths == self.project {
            self.project.clear();
        }
        self.load(paths, TurnKind::Load)
    }

    fn load(&mut self, paths: &[PathBuf], kind: TurnKind) -> Flow {
        match self.open(paths) {
            Ok(files) => self.load_opened(paths, files, kind),
            Err(refusal) => {
                self.refused(refusal);
                Ok(())
            }
        }
    }

    fn load_opened(&mut self, paths: &[PathBuf], files: Vec<File>, kind: TurnKind) -> Flow {
        let Some(last) = files.last() else { return Ok(()) };
        self.loads.extend((!self.loads.iter().any(|it| it == paths)).then(|| paths.to_vec()));
        self.known
            .borrow_mut()
            .syntaxes
            .learn_from_file(last.syntax.or(driver::syntax_by_extension(&last.name)).as_slice());
        self.known.borrow_mut().program.manner.skips_program = paths == self.project;
        let step = self.prepare(files, kind);
        self.known.borrow_mut().program.manner.skips_program = false;
        let Some(step) = step else { return Ok(()) };
        self.known.borrow_mut().syntaxes.learn_from_file(&step.syntaxes);
        self.perform(step)
    }

    /// Checks a turn, and shows its messages.
    fn prepare(&mut self, files: Vec<File>, kind: TurnKind) -> Option<Step> {
        let program = &mut self.known.borrow_mut().program;
        let step = program.prepare(files, kind);
        self.messenger.report(&mut program.session);
        step.map_err(|refusal| self.refused(refusal)).ok()
    }

    fn refused(&self, refusal: Refusal) {
        if let Refusal::Usage(message) = refusal {
            self.messenger.complain(&message);
        }
    }

    fn perform(&mut self, mut step: Step) -> Flow {
        self.latest = Some(std::mem::take(&mut step.readable));
        let has_run = self.evaluate(std::mem::take(&mut step.code))?;
        if has_run == Some(true) {
            step.lines.iter().try_for_each(|line| self.say(line))?;
        }
        let sequel = match has_run {
            None => return Ok(()),
            Some(true) => step.show.take(),
            Some(false) => step.undo.take(),
        };
        self.known.borrow_mut().program.keep(&step, has_run == Some(false));
        sequel.map_or(Ok(()), |code| self.evaluate(code).map(drop))
    }

    /// Says whether the code ran to its end. Nothing, if the Scheme has had to be replaced.
    fn evaluate(&mut self, code: Program) -> Flow<Option<bool>> {
        let start = Instant::now();
        let outcome =
            if code.statements.is_empty() { Outcome::Finished } else { self.evaluator.run(code) };
        self.running_time += start.elapsed();
        self.console.end_line();
        match outcome {
            Outcome::Finished => return Ok(Some(true)),
            Outcome::Exited(status) => return Err(Ok(status)),
            Outcome::Failed(fault) => {
                self.messenger.fault(&self.known.borrow().program.describe(&fault))
            }
            Outcome::Interrupted => self.messenger.fault("interrupted\n"),
            Outcome::Died(reason) => {
                self.messenger.complain(&format!("{reason}, and all that was defined has gone with it; `:reload` loads the files again"));
                self.known.borrow_mut().program =
                    Interaction::new(self.settings.clone(), Box::new(Disk));
                self.evaluator =
                    Evaluator::start(self.host.as_ref(), &self.console).map_err(Err)?;
                return Ok(None);
            }
        }
        Ok(Some(false))
    }

    fn say(&self, line: &str) -> Flow {
        files::print(&format!("{line}\n")).map_err(Err)
    }
}
