//! Finds the Scheme systems that are installed, and runs programs on them.

mod find;
mod repl;
mod run;
mod search;
mod supervised;

use std::path::PathBuf;

pub use self::run::{Launch, STOP_SIGNALS};
pub use self::supervised::Supervised;
pub use find::{find, find_any, passed_over};
pub use repl::ReplHost;

use crate::core::primitives::Spelling;

const CHEZ_FAULTS: &str = include_str!("../../runtime/launch/chez-faults.scm");
const GUILE_FAULTS: &str = include_str!("../../runtime/launch/guile-faults.scm");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Host {
    Chez,
    Racket,
    Guile,
}

impl Host {
    pub fn spelling(self) -> Spelling {
        match self {
            Host::Chez => Spelling::Chez,
            Host::Racket => Spelling::Racket,
            Host::Guile => Spelling::Guile,
        }
    }
}

#[derive(Clone)]
pub struct Installed {
    pub host: Host,
    program: PathBuf,
    search: Vec<PathBuf>,
}
