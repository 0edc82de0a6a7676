//! Names and prints a core program as Scheme for people and hosts to read.

mod constants;
mod form;
mod heading;
mod host_values;
mod imports;
mod layout;
mod library;
mod lower;
mod names;
mod parallel;
mod plan;
mod prepare;
mod printing;
mod record_types;
mod reentry;
mod repl;
mod scopes;
mod summary;
mod support;
mod support_file;
mod target;
mod tidy;
mod tune;
mod write;

use std::ops::Range;

pub use library::{check_library_name, spelt_name};
pub use repl::{ReplWriter, excerpt};
pub use support_file::{SupportFile, is_support_code};
pub use target::Target;

use crate::core::{Needs, Program, verify};
use crate::source::Span;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Layout {
    /// Nested while the program is small, then flat.
    #[default]
    Auto,
    /// One expression.
    Nested,
    /// Top-level definitions.
    Flat,
}

#[derive(Clone, Debug, Default)]
pub struct Style {
    pub target: Target,
    pub layout: Layout,
    /// The name of the library to write, if it is not to be a program.
    pub library: Option<String>,
    /// The name of the output file, for the comment that says how to run it.
    pub file_name: Option<String>,
    /// Where the support code goes, if not with the program.
    pub support: Option<SupportFile>,
    pub record_origins: bool,
    /// Whether faults go to the launcher of `letstar run`, and not to standard error.
    pub reports_faults: bool,
    /// Whether the process is about to end, so that taking a large tree apart would only delay it.
    pub is_last_use: bool,
}

#[derive(Debug, Default)]
pub struct Emitted {
    pub text: String,
    /// If asked for: each printed form, binding, comment and name that has a span, with its bytes
    /// in `text`. They nest, and are sorted by start, outer before inner.
    pub origins: Vec<(Range<usize>, Span)>,
    /// The bytes of `text` that hold the program itself, without the heading and the support code.
    pub body: Range<usize>,
    /// The text of the style's support file.
    pub support: Option<String>,
}

impl Style {
    /// The needs that come of how a program is to be used.
    fn situation(&self, program: &Program) -> Needs {
        let mut needs = Needs::empty();
        needs.set(Needs::SCHEME, program.has_scheme);
        needs.set(Needs::LAUNCHER, self.reports_faults);
        needs.set(Needs::LIBRARY | Needs::ANY_DATA, self.library.is_some());
        needs
    }
}

pub fn emit(mut program: Program, style: &Style) -> Emitted {
    scopes::nest(&mut program);
    verify(&program, "nesting");
    let situation = style.situation(&program);
    let prepared = prepare::prepare(&mut program, style, situation, 0);
    verify(&program, "preparing for the target");
    let emitted = write::file(&mut program, &prepared, style);
    if style.is_last_use {
        std::mem::forget(program);
    }
    emitted
}
