//! Names and prints a core program as Scheme for people and hosts to read.

mod constants;
mod form;
mod layout;
mod library;
mod literal;
mod lower;
mod names;
mod plan;
mod support;
mod survey;
mod write;

use std::borrow::Cow;
use std::ops::Range;

pub use library::check_library_name;
use survey::Survey;

use crate::core::Program;
use crate::source::Span;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Target {
    /// A script for Chez and Guile. As a library, R6RS.
    #[default]
    Scheme,
    Racket,
    R6rs,
    R7rs,
}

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
    pub record_origins: bool,
}

#[derive(Debug, Default)]
pub struct Emitted {
    pub text: String,
    /// If asked for: each printed form, binding, comment and name that has a span, with its bytes
    /// in `text`. They nest, and are sorted by start, outer before inner.
    pub origins: Vec<(Range<usize>, Span)>,
    /// The bytes of `text` that hold the program itself, without the heading and the helpers.
    pub body: Range<usize>,
}

impl Style {
    /// The target, with R6RS standing in for `scheme` in a library, and the reverse in a program.
    fn dialect(&self) -> Target {
        match (self.target, &self.library) {
            (Target::Scheme, Some(_)) => Target::R6rs,
            (Target::R6rs | Target::R7rs, None) => Target::Scheme,
            (target, _) => target,
        }
    }
}

pub fn emit(program: &Program, style: &Style) -> Emitted {
    let survey = Survey::of(program);
    match constants::rewrite(program, &survey, style.dialect()) {
        Cow::Borrowed(_) => write::file(program, &survey, style),
        Cow::Owned(program) => write::file(&program, &Survey::of(&program), style),
    }
}
