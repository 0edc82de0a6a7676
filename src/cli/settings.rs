//! What the command line settles before the pipeline starts.

use std::env;

use super::arguments::{Check, Command, Compile, Emit, Explain, Program, Run};
use super::choices::{Runner, Target};
use crate::core::primitives::Spelling;
use crate::emit::spelt_name;
use crate::host::{self, Host, Installed};
use crate::session::{LibraryRequest, Settings};

impl Command {
    fn program(&self) -> Option<&Program> {
        match self {
            Command::Check(Check { program, .. })
            | Command::Emit(Emit { program, .. })
            | Command::Run(Run { program, .. })
            | Command::Explain(Explain { program, .. })
            | Command::Compile(Compile { program, .. }) => Some(program),
            Command::Link(_)
            | Command::Help { .. }
            | Command::Completions { .. }
            | Command::Man => None,
        }
    }

    pub fn settings(&self) -> Settings {
        let Some(program) = self.program() else { return Settings::default() };
        let from_environment = env::var_os("LETSTAR_PATH").unwrap_or_default();
        let from_environment =
            env::split_paths(&from_environment).filter(|it| !it.as_os_str().is_empty());
        Settings {
            any_order: program.any_order,
            polymorphic_let: program.polymorphic_let,
            fold_case: program.fold_case,
            macro_budget: program.macro_budget,
            keeps_facts: matches!(
                self,
                Command::Explain(_) | Command::Check(Check { interfaces: true, .. })
            ),
            locates_faults: matches!(self, Command::Run(_)),
            hides_folders: matches!(
                self,
                Command::Compile(_) | Command::Explain(Explain { html: Some(_), .. })
            ),
            search_path: program.search.iter().cloned().chain(from_environment).collect(),
            features: program.features.clone(),
            host: match self {
                Command::Run(run) => Some(run.host()),
                Command::Emit(emit) => emit.host(),
                _ => None,
            },
            library: if let Command::Emit(emit) = self { emit.library_request() } else { None },
        }
    }
}

impl Run {
    fn named_host(&self) -> Option<Option<Host>> {
        Some(match self.scheme? {
            Runner::Chez => Some(Host::Chez),
            Runner::Racket => Some(Host::Racket),
            Runner::Guile => Some(Host::Guile),
            Runner::Builtin => None,
        })
    }

    /// Nothing for the built-in engine. The error is one of usage.
    pub fn installed(&self) -> Result<Option<Installed>, String> {
        self.named_host().map_or_else(host::find_any, |named| named.map(host::find).transpose())
    }

    fn host(&self) -> Spelling {
        let host = self.named_host().unwrap_or_else(|| Some(self.installed().ok()??.host));
        host.map_or(Spelling::Engine, Host::spelling)
    }
}

impl Emit {
    pub fn target(&self) -> Target {
        let extension = self.output.as_ref().and_then(|it| it.extension());
        let is_racket = extension.is_some_and(|it| it.eq_ignore_ascii_case("rkt"));
        self.target.unwrap_or(if is_racket { Target::Racket } else { Target::Scheme })
    }

    fn host(&self) -> Option<Spelling> {
        match self.target() {
            Target::Chez | Target::R6rs => Some(Spelling::Chez),
            Target::Guile => Some(Spelling::Guile),
            Target::Racket => Some(Spelling::Racket),
            Target::Scheme | Target::R7rs => None,
        }
    }

    /// The name of each shared library, and the file of its modules if it has one.
    pub fn shared(&self) -> impl Iterator<Item = (String, Option<&str>)> {
        self.shared.iter().map(|it| {
            it.split_once('=')
                .map_or((spelt_name(it), None), |(name, file)| (spelt_name(name), Some(file)))
        })
    }

    fn library_request(&self) -> Option<LibraryRequest> {
        Some(LibraryRequest {
            name: spelt_name(self.library.as_ref()?),
            exports: self.export.clone(),
            shared: self.shared().map(|(name, _)| name).collect(),
            exposed_as: self.shared().filter_map(|(name, file)| file.map(|_| name)).collect(),
        })
    }
}
