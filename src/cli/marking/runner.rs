//! Runs the program of one case, and captures what it writes.

use std::cell::RefCell;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::suite;
use super::verdict::Ran;
use crate::cli::builtin;
use crate::core::System;
use crate::driver::Built;
use crate::emit::Layout;
use crate::engine::{Engine, Streams, World};
use crate::guard::fault::Ending;
use crate::host::{Installed, Launch};
use crate::session::Session;

const MAX_OUTPUT: usize = 1 << 20;
const MAX_ENGINE_MEMORY: usize = 256 << 20;

pub struct Runner {
    /// `None` for the built-in engine.
    pub host: Option<Installed>,
    pub scratch: PathBuf,
    /// Whether programs may have files, in a folder of their own.
    pub is_trusted: bool,
}

impl Runner {
    pub fn system(&self) -> System {
        self.host.as_ref().map_or(System::Engine, |it| it.host.system)
    }

    pub fn run(&self, built: Built, case: &suite::Program, session: &Session) -> io::Result<Ran> {
        let folder = self.is_trusted.then(|| self.enter_new_folder(case)).transpose()?;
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
        let is_fault = fault.is_some();
        Ok(Ran {
            status: ending.status,
            is_fault,
            output,
            errors: errors + &fault.unwrap_or_default(),
        })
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
        let launch = Launch {
            layout: Layout::Auto,
            arguments,
            time_limit: None,
            streams: Some(streams),
            cache: None,
        };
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
            is_buffered: true,
            input: Box::new(io::Cursor::new(input.to_owned())),
            output: Box::new(output.clone()),
            errors: Box::new(errors.clone()),
        };
        let files = self.is_trusted.then(builtin::disk);
        let world = World { streams, arguments, variables: Vec::new(), files };
        let ending = Engine::with_memory(world, Some(interrupt), MAX_ENGINE_MEMORY).run(program);
        (ending, output.bytes.take(), errors.bytes.take())
    }
}

/// How a run ended, unless it was interrupted, with its standard output and standard error.
type Captured = (Option<Ending>, Vec<u8>, Vec<u8>);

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
