//! What the command line settles before the pipeline starts.

use std::env;

use super::arguments::{Check, Command, Compile, Emit, Explain, Program, Repl, Run};
use crate::core::System;
use crate::emit::{Target, spelt_name};
use crate::host::{self, Host, Installed};
use crate::session::{LibraryRequest, Settings};

impl Command {
    pub fn program(&mut self) -> Option<&mut Program> {
        match self {
            Command::Check(Check { program, .. })
            | Command::Emit(Emit { program, .. })
            | Command::Run(Run { program, .. })
            | Command::Repl(Repl { program, .. })
            | Command::Explain(Explain { program, .. })
            | Command::Compile(Compile { program, .. }) => Some(program),
            Command::Link(_)
            | Command::Test(_)
            | Command::TestWorker
            | Command::Lsp { .. }
            | Command::Help { .. }
            | Command::Completions { .. }
            | Command::Man => None,
        }
    }

    pub fn settings(&mut self) -> Settings {
        let Some(settings) = self.program().map(|it| it.settings()) else {
            return Settings::default();
        };
        Settings {
            keeps_facts: matches!(
                self,
                Command::Explain(_) | Command::Check(Check { interfaces: true, .. })
            ),
            lints: matches!(self, Command::Check(Check { lint: true, .. })),
            derives: matches!(self, Command::Explain(Explain { derivation: true, .. })),
            locates_faults: matches!(self, Command::Run(_) | Command::Repl(_)),
            hides_folders: matches!(
                self,
                Command::Compile(_) | Command::Explain(Explain { html: Some(_), .. })
            ),
            only_checks: matches!(self, Command::Check(_)),
            host: match self {
                Command::Run(Run { scheme, .. }) | Command::Repl(Repl { scheme, .. }) => {
                    Some(host_of(*scheme))
                }
                Command::Emit(emit) => emit.target().dialect().host(),
                _ => None,
            },
            is_portable: matches!(self, Command::Emit(emit) if emit.target().dialect().system == System::Standard),
            library: if let Command::Emit(emit) = self { emit.library_request() } else { None },
            ..settings
        }
    }
}

impl Program {
    pub fn settings(&self) -> Settings {
        let from_environment = env::var_os("LETSTAR_PATH").unwrap_or_default();
        let from_environment =
            env::split_paths(&from_environment).filter(|it| !it.as_os_str().is_empty());
        Settings {
            any_order: self.any_order,
            polymorphic_let: self.polymorphic_let,
            fold_case: self.fold_case,
            imports: self.import.clone(),
            without: self.without.clone(),
            macro_budget: self.macro_budget.max(1),
            search_path: self
                .search
                .iter()
                .cloned()
                .chain(from_environment)
                .chain(self.project_search.clone())
                .collect(),
            own_folders: self.own_folders.clone(),
            all_warnings: self.all_warnings,
            denies_warnings: self.deny_warnings,
            features: self.features.clone(),
            ..Settings::default()
        }
    }
}

/// Nothing for the built-in engine. The error is one of usage.
pub fn installed(chosen: Option<System>) -> Result<Option<Installed>, String> {
    chosen.map_or_else(host::find_any, |it| Host::of(it).map(host::find).transpose())
}

fn host_of(chosen: Option<System>) -> System {
    chosen.or_else(|| Some(installed(None).ok()??.host.system)).unwrap_or(System::Engine)
}

impl Emit {
    pub fn target(&self) -> Target {
        let extension = self.output.as_ref().and_then(|it| it.extension());
        let is_racket = extension.is_some_and(|it| it.eq_ignore_ascii_case("rkt"));
        self.target.unwrap_or(if is_racket { Target::Racket } else { Target::Scheme })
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
