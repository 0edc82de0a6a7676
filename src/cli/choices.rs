//! The words that the command line's options take.

use clap::ValueEnum;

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
    /// A row for each case of each submission
    Csv,
    Junit,
    /// CSV for a gradebook: a row of points for each submission
    Marks,
    /// That service's results.json, for one submission
    Gradescope,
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
