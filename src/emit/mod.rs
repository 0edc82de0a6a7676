//! Names and prints a core program as Scheme for people and hosts to read.

mod constants;
mod form;
mod heading;
mod host_values;
mod layout;
mod library;
mod lower;
mod names;
mod parallel;
mod plan;
mod printing;
mod r6rs_records;
mod records;
mod reentry;
mod repl;
mod scopes;
mod summary;
mod support;
mod support_file;
mod tidy;
mod tune;
mod write;

use std::ops::Range;

use host_values::HostImports;
pub use library::{check_library_name, spelt_name};
use r6rs_records::R6rsRecords;
pub use repl::{ReplWriter, excerpt};
use summary::Summary;
pub use support_file::SupportFile;

use crate::core::primitives::Spelling;
use crate::core::{Program, Statement, verify};
use crate::sexp::Notation;
use crate::source::Span;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Target {
    /// A script for Chez and Guile. As a library, R6RS.
    #[default]
    Scheme,
    Chez,
    Guile,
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
    /// Where the support code goes, if not with the program.
    pub support: Option<SupportFile>,
    pub record_origins: bool,
    /// Whether faults go to the launcher of `letstar run`, and not to standard error.
    pub reports_faults: bool,
    /// Whether the process is about to end, so that taking a large tree apart would only delay it.
    pub is_last_use: bool,
    /// Whether it is for a Scheme that has run other code, and will run more.
    pub is_for_repl: bool,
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

impl Target {
    fn notation(self) -> Notation {
        match self {
            Target::Scheme | Target::Chez | Target::Guile => Notation::R6rs,
            Target::R6rs => Notation::StrictR6rs,
            Target::R7rs => Notation::R7rs,
            Target::Racket => Notation::Racket,
        }
    }

    pub fn spelling(self) -> Spelling {
        match self {
            Target::Scheme | Target::Chez | Target::R6rs => Spelling::Chez,
            Target::Guile => Spelling::Guile,
            Target::Racket => Spelling::Racket,
            Target::R7rs => Spelling::Standard,
        }
    }
}

impl Style {
    /// The target that serves for the one that was asked for.
    fn dialect(&self, summary: &Summary, has_scheme: bool) -> Target {
        match (self.target, &self.library) {
            (Target::Scheme | Target::Chez, Some(_)) => Target::R6rs,
            (Target::Guile, Some(_)) => Target::R7rs,
            (Target::Scheme, None)
                if summary.has_host_values()
                    || (has_scheme && summary.has_try)
                    || support::differs_on_guile(summary) =>
            {
                Target::Chez
            }
            (target, _) => target,
        }
    }
}

pub fn emit(mut program: Program, style: &Style) -> Emitted {
    scopes::nest(&mut program);
    verify(&program, "nesting");
    let mut summary = Summary::of(&program);
    if summary.uses_any(&["r7rs:display"]) && printing::simplify(&mut program) {
        summary = summary.again(&program);
    }
    let style = &Style { target: style.dialect(&summary, program.has_scheme), ..style.clone() };
    let mut is_changed = constants::rewrite(&mut program, &summary, style.target);
    if program.has_scheme && !summary.captures_continuations() {
        is_changed |= tidy::tidy(&mut program, &summary);
    }
    let imports = if summary.has_host_values() {
        HostImports::take_from(&mut program)
    } else {
        HostImports::default()
    };
    is_changed |= !imports.is_empty();
    // These hosts unwind after an error, and an `after` thunk could then escape from it.
    if matches!(style.target, Target::Scheme | Target::Chez | Target::Guile)
        && !style.reports_faults
        && !summary.has_r6rs
        && summary.captures_continuations()
        && summary.uses_any(&["dynamic-wind"])
    {
        Statement::replace_global(&mut program.statements, "dynamic-wind", "strict-dynamic-wind");
        is_changed = true;
    }
    if program.is_optimised && program.has_scheme && style.library.is_none() {
        tune::tune(&mut program, style.target);
        is_changed = true;
    }
    let is_one_scope = plan::wants_one_scope(&program, style);
    // The number of statements may change below, so the choice is fixed here.
    let style = &Style {
        layout: if is_one_scope { Layout::Nested } else { style.layout },
        ..style.clone()
    };
    if summary.captures_continuations() && is_one_scope {
        reentry::take_turns(&mut program);
        is_changed = true;
    } else if summary.captures_continuations() && style.target == Target::Racket {
        reentry::allow(&mut program);
        is_changed = true;
    }
    let mut records = records::prepare(&mut program, &summary, style.target);
    // A library's clients would get syntax where they expect a descriptor.
    if summary.has_r6rs && style.target.spelling() == Spelling::Chez && style.library.is_none() {
        records.of_r6rs = R6rsRecords::of(&mut program, &summary);
    }
    is_changed |= records.keywords().next().is_some();
    if summary.has_standard_procedures() || style.target == Target::R7rs {
        let exprs = program.statements.iter_mut().filter_map(|it| it.expr_mut());
        exprs.for_each(|expr| expr.spell(style.target.spelling()));
        is_changed = true;
    }
    if is_changed {
        verify(&program, "rewriting constants");
        summary = summary.again(&program);
    }
    let emitted = write::file(&mut program, &summary, &records, &imports, style);
    if style.is_last_use {
        std::mem::forget(program);
    }
    emitted
}
