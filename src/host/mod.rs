//! Finds the Scheme systems that are installed, and runs programs on them.

use crate::core::Program;
use crate::emit::Layout;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Host {
    Chez,
    Racket,
    Guile,
}

pub struct Installed;

/// The error says how to install it.
pub fn find(_host: Host) -> Result<Installed, String> {
    todo!()
}

/// The first host that is installed. The error is for a `LETSTAR_*` variable that names nothing.
pub fn find_any() -> Result<Option<Installed>, String> {
    todo!()
}

impl Installed {
    /// Runs the program with this process's standard streams, and returns letstar's exit status.
    pub fn run(&self, _program: &Program, _layout: Layout) -> std::io::Result<u8> {
        todo!()
    }
}
