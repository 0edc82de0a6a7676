//! A process that tries one case after another. It is never told what they expect.

use std::cell::RefCell;
use std::ffi::OsString;
use std::fs;
use std::io::{self, BufRead, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::Parser;
use serde::{Deserialize, Serialize};

use super::confined::{Bounds, Confined};
use super::suite;
use super::verdict::{Observed, Ran};
use crate::cli::arguments::Program;
use crate::cli::{builtin, files, settings};
use crate::core::System;
use crate::diagnostic::{Severity, render};
use crate::driver::{self, Built, File, Purpose, Refusal, syntax_by_extension};
use crate::emit::Layout;
use crate::engine::{Engine, Streams, World};
use crate::guard::fault::Ending;
use crate::host::{Installed, Launch};
use crate::session::{Session, Settings};
use crate::source::reason;

const MAX_OUTPUT: usize = 1 << 20;
const MAX_ENGINE_MEMORY: usize = 256 << 20;

/// The first line that a worker reads.
#[derive(Serialize, Deserialize)]
pub struct Setup {
    pub runner: System,
    pub bounds: Bounds,
    /// The teacher's files, each with its name.
    pub with: Vec<(String, Vec<u8>)>,
    /// Whether programs may have files, in a folder of their own.
    pub is_trusted: bool,
}

/// Each later line.
#[derive(Serialize, Deserialize)]
pub struct Job {
    pub submission: Option<OsString>,
    pub program: suite::Program,
}

#[derive(Parser)]
#[command(name = "# flags:", no_binary_name = true)]
pub struct Flags {
    #[arg(short = 'O', long)]
    optimise: bool,
    #[command(flatten)]
    program: Program,
}

/// The working folder is the worker's own, and is removed when it ends.
pub fn serve() -> io::Result<()> {
    let mut lines = io::stdin().lock().lines();
    let Some(first) = lines.next() else { return Ok(()) };
    let mut setup: Setup = serde_json::from_str(&first?)?;
    let host = settings::installed(Some(setup.runner)).map_err(io::Error::other)?;
    limit_resources(host.is_none());
    let bounds = Rc::new(std::mem::take(&mut setup.bounds));
    let worker = Worker { setup, bounds, host, scratch: std::env::current_dir()? };
    for line in lines {
        let observed = worker.attempt(&serde_json::from_str(&line?)?);
        let observed = observed.unwrap_or_else(|error| Observed::Stopped(reason(&error)));
        writeln!(io::stdout(), "{}", serde_json::to_string(&observed)?)?;
    }
    Ok(())
}

/// A backstop, for the memory that compiling takes and for what a host writes.
fn limit_resources(limits_memory: bool) {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, setrlimit};
        let limits = [(Resource::Fsize, 64 << 20), (Resource::Core, 0), (Resource::Data, 3 << 30)];
        for (resource, most) in limits.into_iter().take(2 + usize::from(limits_memory)) {
            // It fails only if the limit is lower already.
            let _ = setrlimit(resource, Rlimit { current: Some(most), maximum: Some(most) });
        }
    }
}

struct Worker {
    setup: Setup,
    bounds: Rc<Bounds>,
    host: Option<Installed>,
    scratch: PathBuf,
}

impl Worker {
    fn attempt(&self, Job { submission, program }: &Job) -> io::Result<Observed> {
        let flags = match program.flags.is_empty() {
            true => Flags { optimise: false, program: Program::default() },
            false => Flags::try_parse_from(&program.flags).map_err(io::Error::other)?,
        };
        let submitted =
            match submission.as_ref().map(|it| self.read_submission(Path::new(it))).transpose() {
                Ok(submitted) => submitted.unwrap_or_default(),
                Err(error) => {
                    let messages = format!("the submission cannot be read: {}", reason(&error));
                    return Ok(Observed::Rejected { messages, blames_submission: true });
                }
            };
        let first = self.setup.with.len();
        let settings = Settings {
            submission: first..first + submitted.files.len(),
            locates_faults: program.is_run,
            host: program.is_run.then(|| self.system()),
            ..flags.program.settings()
        };
        let (case_files, bounds) = (program.files.clone(), self.bounds.clone());
        let loader = Confined { case_files, bounds, home: submitted.home };
        let mut session = Session::new(settings, Box::new(loader));
        let named = program.files.iter().filter(|it| !it.is_beside);
        let own = named.map(|it| (it.name.clone(), it.text.clone().into_bytes()));
        let all = self.setup.with.iter().cloned().chain(submitted.files).chain(own);
        let syntax = flags.program.syntax.map(Into::into);
        let files =
            Vec::from_iter(all.map(|(name, bytes)| File { name, bytes, syntax, exposed: false }));
        session
            .folders
            .extend(files.iter().filter_map(|it| Some(Path::new(&it.name).parent()?.into())));

        let compiled = match program.is_run {
            false => driver::check(&files, &mut session).map(|result_type| (result_type, None)),
            true => driver::build(&files, Purpose::Run, flags.optimise, &mut session).and_then(
                |built| {
                    built.check_host(self.system(), &mut session)?;
                    Ok((built.result_type.clone(), Some(built)))
                },
            ),
        };
        let each =
            session.diagnostics.iter().map(|it| render::to_text(it, &session.sources, false));
        let messages = session.transcript.clone() + &String::from_iter(each);
        Ok(match compiled {
            Err(Refusal::Usage(messages)) => {
                Observed::Rejected { messages, blames_submission: true }
            }
            Err(Refusal::Rejected) => {
                let blames_submission =
                    submission.is_some() && has_error_elsewhere(program, &session);
                Observed::Rejected { messages, blames_submission }
            }
            Ok((result_type, built)) => {
                let run = built.map(|it| self.run(it, program, &session)).transpose()?;
                Observed::Accepted { result_type, warnings: messages, run }
            }
        })
    }

    fn system(&self) -> System {
        self.host.as_ref().map_or(System::Engine, |it| it.host.system)
    }

    /// A folder stands for the source files at its top, in the order of their names.
    fn read_submission(&self, path: &Path) -> io::Result<Submitted> {
        let whole = Path::new(&self.bounds.base).join(path);
        let own = fs::canonicalize(&whole)?;
        let (mut names, folder) = if own.is_dir() {
            let entries = fs::read_dir(&own)?.flatten().map(|it| path.join(it.file_name()));
            let is_source = |it: &PathBuf| syntax_by_extension(&it.to_string_lossy()).is_some();
            (Vec::from_iter(entries.filter(is_source)), own.clone())
        } else {
            (vec![path.to_owned()], fs::canonicalize(whole.parent().unwrap_or(&whole))?)
        };
        names.sort();
        let file = |name: PathBuf| {
            let place = Path::new(&self.bounds.base).join(&name);
            // A link could lead to the answers, and a pipe might never end.
            if !fs::symlink_metadata(&place)?.is_file() {
                return Err(io::Error::other("it is not an ordinary file"));
            }
            Ok((name.to_string_lossy().into_owned(), files::read_bytes(&place)?))
        };
        let files = names.into_iter().map(file).collect::<io::Result<_>>()?;
        Ok(Submitted { files, home: Some((folder, own)) })
    }

    fn run(&self, built: Built, case: &suite::Program, session: &Session) -> io::Result<Ran> {
        let folder = self.setup.is_trusted.then(|| self.enter_new_folder(case)).transpose()?;
        let last = case.files.iter().rfind(|it| !it.is_beside);
        let arguments = Vec::from_iter(last.map(|it| it.name.clone()));
        let names = built.program.vars.names().collect();
        let (ending, output, errors) = match &self.host {
            Some(host) => self.run_on_host(host, built.program, &case.input, arguments)?,
            None => self.run_on_engine(&built.program, &case.input, arguments),
        };
        drop(folder);
        let flood = || io::Error::other("the program printed more than a megabyte");
        let ending =
            ending.filter(|_| output.len().max(errors.len()) <= MAX_OUTPUT).ok_or_else(flood)?;
        let quote = |index: usize| Some(built.places.get(index)?.quote(&session.sources));
        let fault = ending.fault.map(|it| it.describe(quote, &names, &session.sources));
        let [output, errors] = [output, errors].map(|it| String::from_utf8_lossy(&it).into_owned());
        Ok(Ran { status: ending.status, output, errors: errors + &fault.unwrap_or_default() })
    }

    fn enter_new_folder(&self, case: &suite::Program) -> io::Result<tempfile::TempDir> {
        let folder = tempfile::tempdir_in(&self.scratch)?;
        std::env::set_current_dir(&folder)?;
        for file in &case.files {
            Path::new(&file.name).parent().map_or(Ok(()), fs::create_dir_all)?;
            fs::write(&file.name, &file.text)?;
        }
        Ok(folder)
    }

    fn run_on_host(
        &self,
        host: &Installed,
        program: crate::core::Program,
        input: &str,
        arguments: Vec<String>,
    ) -> io::Result<Captured> {
        let [given, output, errors] = ["input", "output", "errors"].map(|it| self.scratch.join(it));
        fs::write(&given, input)?;
        let streams =
            [fs::File::open(given)?, fs::File::create(&output)?, fs::File::create(&errors)?];
        let launch =
            Launch { layout: Layout::Auto, arguments, time_limit: None, streams: Some(streams) };
        let ending =
            host.clone().searching([&PathBuf::from(".")].into_iter()).run(program, launch)?;
        Ok((Some(ending), fs::read(output)?, fs::read(errors)?))
    }

    fn run_on_engine(
        &self,
        program: &crate::core::Program,
        input: &str,
        arguments: Vec<String>,
    ) -> Captured {
        let interrupt = Arc::new(AtomicBool::new(false));
        let [output, errors] =
            [(); 2].map(|()| Capture { bytes: Rc::default(), interrupt: interrupt.clone() });
        let streams = Streams {
            input: Box::new(io::Cursor::new(input.to_owned())),
            output: Box::new(output.clone()),
            errors: Box::new(errors.clone()),
        };
        let files = self.setup.is_trusted.then(builtin::disk);
        let world = World { streams, arguments, variables: Vec::new(), files };
        let ending = Engine::with_memory(world, Some(interrupt), MAX_ENGINE_MEMORY).run(program);
        (ending, output.bytes.take(), errors.bytes.take())
    }
}

/// How a run ended, unless it was interrupted, with its standard output and standard error.
type Captured = (Option<Ending>, Vec<u8>, Vec<u8>);

#[derive(Default)]
struct Submitted {
    files: Vec<(String, Vec<u8>)>,
    home: Option<(PathBuf, PathBuf)>,
}

fn has_error_elsewhere(case: &suite::Program, session: &Session) -> bool {
    let errors = session.diagnostics.iter().filter(|it| it.severity == Severity::Error);
    errors.filter_map(|it| session.sources.file_of(it.place())).any(|file| {
        let name = &session.sources.get(file).name;
        session.submitted.contains(&file) || !case.files.iter().any(|it| it.name == *name)
    })
}

/// Keeps what a program writes, and stops the program if that is too much.
#[derive(Clone)]
struct Capture {
    bytes: Rc<RefCell<Vec<u8>>>,
    interrupt: Arc<AtomicBool>,
}

impl Write for Capture {
    fn write(&mut self, more: &[u8]) -> io::Result<usize> {
        let mut bytes = self.bytes.borrow_mut();
        let room = (MAX_OUTPUT + 1).saturating_sub(bytes.len());
        bytes.extend(&more[..more.len().min(room)]);
        self.interrupt.fetch_or(bytes.len() > MAX_OUTPUT, Ordering::SeqCst);
        Ok(more.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
