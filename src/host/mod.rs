//! Finds the Scheme systems that are installed, and runs programs on them.

mod find;
mod run;

use std::path::PathBuf;

pub use find::{find, find_any};

use crate::core::primitives::Spelling;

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

pub struct Installed {
    pub host: Host,
    program: PathBuf,
}
