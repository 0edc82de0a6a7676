//! Finds the Scheme systems that are installed, and runs programs on them.

mod cache;
mod files;
mod find;
mod platform;
mod repl;
mod run;
mod search;
mod supervised;

use std::path::PathBuf;

pub use self::cache::Cache;
pub use self::platform::Platform;
pub use self::run::{Launch, STOP_SIGNALS};
pub use self::supervised::Supervised;
pub use find::{find, find_any, passed_over};
pub use repl::ReplHost;

use crate::core::System;
use crate::runtime::{CHEZ_FAULTS, CHEZ_LAUNCHER, GUILE_LAUNCHER};

const GUILE_FAULTS: &str = include_str!("../../runtime/launch/guile-faults.scm");

/// How a system is found and started.
pub struct Host {
    pub system: System,
    title: &'static str,
    /// The environment variable that names its program.
    variable: &'static str,
    programs: &'static [&'static str],
    debian_package: &'static str,
    homebrew_package: &'static str,
    /// The environment variable with the folders of its libraries, and what stands there for its own.
    library_path: [&'static str; 2],
    extension: &'static str,
    /// What comes before the code that it is to run.
    flags: &'static [&'static str],
    environment: &'static [(&'static str, &'static str)],
    /// Whether it takes that code from a file, which is then the program's too.
    runs_script: bool,
    /// Each writes a fault to the report, and exits with status 3.
    launcher: &'static [&'static str],
    /// Loads the support code, compiled if it has been, and compiles it if not. `None` if the host only interprets.
    support_loader: Option<&'static str>,
    repl: &'static [&'static str],
}

/// In the order of preference.
static HOSTS: [Host; 3] = [
    Host {
        system: System::Chez,
        title: "Chez Scheme",
        variable: "LETSTAR_CHEZ",
        programs: &["chezscheme", "chez", "scheme"],
        debian_package: "chezscheme",
        homebrew_package: "chezscheme",
        library_path: ["CHEZSCHEMELIBDIRS", "."],
        extension: "scm",
        flags: &["--script"],
        environment: &[],
        runs_script: true,
        launcher: &[CHEZ_FAULTS, CHEZ_LAUNCHER],
        support_loader: Some(include_str!("../../runtime/launch/chez-support.scm")),
        repl: &[CHEZ_FAULTS, include_str!("../../runtime/launch/chez-repl.scm")],
    },
    Host {
        system: System::Racket,
        title: "Racket",
        variable: "LETSTAR_RACKET",
        programs: &["racket"],
        debian_package: "racket",
        homebrew_package: "minimal-racket",
        library_path: ["PLTCOLLECTS", ""],
        extension: "rkt",
        flags: &["-I", "racket/base", "-e"],
        environment: &[],
        runs_script: false,
        launcher: &[include_str!("../../runtime/launch/racket.rkt")],
        support_loader: Some(include_str!("../../runtime/launch/racket-support.rkt")),
        repl: &[include_str!("../../runtime/launch/racket-repl.rkt")],
    },
    Host {
        system: System::Guile,
        title: "Guile",
        variable: "LETSTAR_GUILE",
        programs: &["guile-3.0", "guile3.0", "guile3", "guile"],
        debian_package: "guile-3.0",
        homebrew_package: "guile",
        library_path: ["GUILE_LOAD_PATH", "..."],
        extension: "scm",
        flags: &["--no-auto-compile", "-c"],
        environment: &[("GUILE_INSTALL_LOCALE", "0")],
        runs_script: false,
        launcher: &[GUILE_FAULTS, GUILE_LAUNCHER],
        support_loader: None,
        repl: &[GUILE_FAULTS, include_str!("../../runtime/launch/guile-repl.scm")],
    },
];

impl Host {
    /// `None` for the built-in engine.
    pub fn of(system: System) -> Option<&'static Host> {
        HOSTS.iter().find(|it| it.system == system)
    }
}

#[derive(Clone)]
pub struct Installed {
    pub host: &'static Host,
    program: PathBuf,
    search: Vec<PathBuf>,
}
