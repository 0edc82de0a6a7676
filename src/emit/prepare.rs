//! The passes that fit a program to its target, for a file and for a piece at the REPL alike.

use super::host_values::HostImports;
use super::record_types::{self, RecordTypes};
use super::summary::Summary;
use super::target::{self, Dialect, Imports, TopLevel};
use super::{Style, constants, imports, plan, printing, reentry, tidy, tune};
use crate::core::derived::Quasiquote;
use crate::core::desugar::{Sugar, desugar};
use crate::core::{Needs, Program, Statement};

/// What lowering must know of a program that has been through them.
pub struct Prepared {
    pub dialect: &'static Dialect,
    pub summary: Summary,
    pub records: RecordTypes,
    pub from_host: HostImports,
    /// Whether the host is to see all of it at once.
    pub is_one_scope: bool,
}

impl Prepared {
    /// Whether it is too large for the host to compile as a whole.
    pub fn may_be_interpreted(&self) -> bool {
        self.dialect.compile_limit.is_some_and(|limit| self.summary.size > limit)
            && !self.summary.needs.contains(Needs::REPL)
    }
}

/// `situation` has the needs that the code itself does not show. So many libraries of the host have
/// been `imported` by earlier pieces.
pub fn prepare(
    program: &mut Program,
    style: &Style,
    situation: Needs,
    imported: usize,
) -> Prepared {
    if program.has_scheme {
        printing::simplify(program);
    }
    let mut summary = Summary::of(program);
    summary.needs |= situation;
    let needs = summary.needs;
    let dialect = target::serving(style.target, needs, &summary.globals).dialect();
    // This is settled before the passes change the number of statements.
    let is_one_scope = plan::wants_one_scope(program, style);

    let mut is_changed = false;
    if needs.contains(Needs::CONTINUATIONS) {
        is_changed = keep_turns(program, dialect, needs, is_one_scope);
    }
    if summary.has_sugar {
        is_changed |= record_types::copy_assigned_parts(program, &summary);
        is_changed |= desugar(&mut program.statements, &mut program.vars, |it| {
            is_native(it, dialect, &summary)
        });
    }
    if std::mem::take(&mut is_changed) {
        summary = summary.again(program);
    }
    is_changed |= constants::rewrite(program, &summary, dialect);
    if program.has_scheme && !needs.contains(Needs::CONTINUATIONS) {
        is_changed |= tidy::drop_aliases(program, &summary);
    }
    if dialect.unwinds_after_errors
        && needs.contains(Needs::CONTINUATIONS | Needs::WINDS)
        && !needs.intersects(Needs::LAUNCHER | Needs::R6RS)
    {
        Statement::replace_global(&mut program.statements, "dynamic-wind", "strict-dynamic-wind");
        is_changed = true;
    }
    let is_whole = program.has_scheme && !needs.contains(Needs::LIBRARY);
    if program.is_optimised && is_whole && dialect.gains_by_open_coding {
        tune::open_code(program, dialect.system);
        is_changed = true;
    }
    let records = record_types::complete(program, dialect, &summary);
    let mut from_host = HostImports::after(imported);
    if needs.contains(Needs::HOST_VALUES) {
        from_host.take_from(program);
    }
    is_changed |= !records.is_empty() || !from_host.is_empty();
    if needs.contains(Needs::STANDARD) || dialect.imports.are_standard() {
        let exprs = program.statements.iter_mut().filter_map(Statement::expr_mut);
        exprs.for_each(|expr| expr.spell(dialect.system));
        is_changed = true;
    }
    if dialect.imports == Imports::Rnrs && needs.contains(Needs::LIBRARY) {
        imports::drop_standard_prefix(&mut program.statements);
    }
    if is_changed {
        summary = summary.again(program);
    }
    Prepared { dialect, summary, records, from_host, is_one_scope }
}

/// Has a continuation that is captured at the top level end with its own form. Says whether that
/// took any change.
fn keep_turns(program: &mut Program, dialect: &Dialect, needs: Needs, is_one_scope: bool) -> bool {
    match dialect.top_level {
        _ if is_one_scope => reentry::take_turns(program),
        // The macros of a library could not mention the variables that this would assign.
        TopLevel::Body if needs.contains(Needs::LIBRARY) => return false,
        TopLevel::Body => reentry::take_turns(program),
        TopLevel::Module if !needs.contains(Needs::REPL) => reentry::allow(program),
        TopLevel::Module | TopLevel::Script | TopLevel::Forms => return false,
    }
    true
}

/// Whether the form can be written as it is, if need be with a macro of the support code.
fn is_native(form: Sugar, dialect: &Dialect, summary: &Summary) -> bool {
    match form {
        Sugar::Do | Sugar::Guard | Sugar::Parameterize => true,
        Sugar::Quasiquote(template) => is_native_template(template, dialect, summary.needs),
        Sugar::Record(record, vars) => record_types::is_native(record, vars, dialect, summary),
    }
}

fn is_native_template(template: &Quasiquote, dialect: &Dialect, needs: Needs) -> bool {
    let Quasiquote { elements, tail, is_vector } = template;
    let mut parts = elements.iter().map(|it| &it.value).chain(tail);
    let is_open = tail.is_some() || elements.last().is_some_and(|it| it.is_spliced);
    dialect.quasiquote.serves(needs)
        // With nothing to fill in, it would be one object each time.
        && !parts.all(|it| it.as_constant().is_some())
        && match is_vector {
            true => !needs.contains(Needs::SETS_VECTORS),
            false => dialect.splices_any_tail || !is_open,
        }
}
