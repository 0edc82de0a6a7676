//! Modules of one name: those that clash, and declarations with their implementation.

use crate::diagnostic::Diagnostic;
use crate::session::Goal;
use crate::typed::check::roster::Sort;
use crate::typed::check::{Checker, Demand};
use crate::typed::codes;
use crate::typed::types::{Coercion, Matcher, Signature, Substitution};

/// Where names are global, no module may shadow another.
pub fn check_unique(checker: &mut Checker) {
    let Some(cause) = checker.roster.by_import else { return };
    for family in 1..checker.roster.families.len() {
        let roster = &checker.roster;
        if roster.families[family].generation == 0 {
            continue;
        }
        let second = roster.families[family].entries[0];
        let item = roster.entries[second].item;
        let (name, sort) = (item.name(), Sort::of(item));
        let first = roster.provider(roster.namesakes(sort, name.symbol)[0]);
        let message = format!("there are two {}s named `{name}`", sort.word());
        let mut error = Diagnostic::error(codes::DUPLICATE_MODULE, message)
            .at(name.span, "the second")
            .also(roster.entries[first].item.name().span, "the first")
            .also(cause, "this makes names global, so one cannot shadow another")
            .help("rename one of them");
        error.notes.extend([first, second].into_iter().filter_map(|it| roster.whereabouts(it)));
        checker.report_aloud(error);
    }
}

/// Checks each declaration against the module that provides it, and returns how to get from the
/// provider's leaves to its own.
pub fn check_declarations(checker: &mut Checker, has_finale: bool) -> Vec<(usize, Coercion)> {
    let goal = checker.session.settings.goal;
    let is_whole =
        matches!(goal, Goal::Program | Goal::Library) || (goal == Goal::Check && has_finale);
    let mut adapters = Vec::new();
    for entry in 0..checker.roster.entries.len() {
        let is_implemented = checker.roster.family(entry).implementation.is_some();
        if checker.roster.provider(entry) != entry {
            if is_implemented || !matches!(goal, Goal::Compile | Goal::Link) {
                adapters.push((entry, check_declaration(checker, entry)));
            }
        } else if !is_implemented && is_whole {
            check_fit_for_scheme(checker, entry);
        }
    }
    adapters
}

fn check_declaration(checker: &mut Checker, entry: usize) -> Coercion {
    let roster = &checker.roster;
    let provider = roster.provider(entry);
    let name = roster.entries[entry].item.name();
    let role = if roster.family(entry).implementation.is_some() {
        "implementation"
    } else {
        "fullest declaration"
    };
    let demand = Demand {
        offerer: format!("the {role} of `{name}`"),
        asker: "its declaration".to_owned(),
        meeting: None,
        notes: [provider, entry].into_iter().filter_map(|it| roster.whereabouts(it)).collect(),
    };
    let (found, wanted) = (roster.signature(provider).clone(), roster.signature(entry).clone());
    let mut matcher = Matcher::new(&mut checker.types, true, 0);
    let coercion = matcher.satisfy(&found, &wanted, &mut Substitution::new());
    for mismatch in matcher.mismatches {
        checker.report_aloud(checker.mismatch_error(&mismatch, &demand));
    }
    coercion
}

/// Scheme code can supply values, but no module procedure.
fn check_fit_for_scheme(checker: &mut Checker, entry: usize) {
    let mut has_procedure = false;
    checker.roster.signature(entry).for_each_leaf(&mut Vec::new(), &mut |_, member| {
        has_procedure |=
            member.is_none_or(|it| matches!(it.kind.signature(), Signature::Procedure(_)));
    });
    if has_procedure {
        let name = checker.roster.entries[entry].item.name();
        let message = format!("module `{name}` is declared, but no typed module implements it");
        let mut error = Diagnostic::error(codes::NOT_IMPLEMENTED, message)
            .at(name.span, "declared here, with no body")
            .note("its interface has a module procedure, which Scheme code cannot supply")
            .help("give it a body, or add the file that has one");
        error.notes.extend(checker.roster.whereabouts(entry));
        checker.report_aloud(error);
    }
}
