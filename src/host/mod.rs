//! Finds the Scheme systems that are installed, and runs programs on them.

mod find;
mod run;

use std::path::PathBuf;

pub use find::{find, find_any};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Host {
    Chez,
    Racket,
    Guile,
}

pub struct Installed {
    host: Host,
    program: PathBuf,
}
