//! The words that the command line's options take.

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use crate::{driver, emit};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum MessageFormat {
    Human,
    Json,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum ReportFormat {
    /// Each failure, and a table of marks
    Text,
    /// One object on each line
    Json,
    Csv,
    Junit,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
pub enum Runner {
    Chez,
    Racket,
    Guile,
    Builtin,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Target {
    /// A script for Chez and Guile
    Scheme,
    /// A script for Chez alone
    Chez,
    /// A script for Guile alone
    Guile,
    /// A #lang file
    Racket,
    /// An R6RS program or library, for Chez
    R6rs,
    /// A program or a library for any R7RS system
    R7rs,
}

impl From<Target> for emit::Target {
    fn from(target: Target) -> Self {
        match target {
            Target::Scheme => emit::Target::Scheme,
            Target::Chez => emit::Target::Chez,
            Target::Guile => emit::Target::Guile,
            Target::Racket => emit::Target::Racket,
            Target::R6rs => emit::Target::R6rs,
            Target::R7rs => emit::Target::R7rs,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Layout {
    /// Nested while the program is small, then flat
    Auto,
    /// One expression
    Nested,
    /// Top-level definitions
    Flat,
}

impl From<Layout> for emit::Layout {
    fn from(layout: Layout) -> Self {
        match layout {
            Layout::Auto => emit::Layout::Auto,
            Layout::Nested => emit::Layout::Nested,
            Layout::Flat => emit::Layout::Flat,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Syntax {
    Prefix,
    Infix,
    Scheme,
}

impl From<Syntax> for driver::Syntax {
    fn from(syntax: Syntax) -> Self {
        match syntax {
            Syntax::Prefix => driver::Syntax::Prefix,
            Syntax::Infix => driver::Syntax::Infix,
            Syntax::Scheme => driver::Syntax::Scheme,
        }
    }
}
