//! Modules of one name: those that clash, and declarations with their implementation.

use crate::diagnostic::Diagnostic;
use crate::session::Goal;
use crate::source::Span;
use crate::typed::check::top_level::Sort;
use crate::typed::check::{Checker, Demand};
use crate::typed::codes;
use crate::typed::types::{Coercion, Matcher, MemberKind, Substitution, Type};

/// Where names are global, no module may shadow another.
pub fn check_unique(checker: &mut Checker) {
    let Some(cause) = checker.top_level.by_import else { return };
    for identity in 1..checker.top_level.identities.len() {
        let top_level = checker.top_level;
        if top_level.identities[identity].generation == 0 {
            continue;
        }
        let second = top_level.identities[identity].entries[0];
        // What an implementation shadows, it shadows for itself alone.
        if top_level.is_untrusted(second) {
            continue;
        }
        let item = top_level.item(second);
        let (name, sort) = (item.name(), Sort::of(item));
        let mut namesakes = top_level.namesakes(sort, name.symbol).iter();
        let Some(&first) = namesakes.find(|&&it| it < second && !top_level.is_untrusted(it)) else {
            continue;
        };
        let first = top_level.provider(first);
        let message = format!("there are two {}s named `{name}`", sort.word());
        let mut error = Diagnostic::error(codes::DUPLICATE_MODULE, message)
            .at(name.span, "the second")
            .also(top_level.item(first).name().span, "the first")
            .also(cause, "this makes names global, so one cannot shadow another")
            .help("rename one of them");
        error.notes.extend([first, second].into_iter().filter_map(|it| top_level.whereabouts(it)));
        checker.messages.report_aloud(error);
    }
}

/// Checks each declaration against the module that provides it, and returns how to get from the
/// provider's leaves to its own.
pub fn check_declarations(checker: &mut Checker, has_finale: bool) -> Vec<(usize, Coercion)> {
    let goal = checker.goal;
    let is_whole =
        matches!(goal, Goal::Program | Goal::Library) || (goal == Goal::Check && has_finale);
    let mut adapters = Vec::new();
    for entry in checker.top_level.new_entries() {
        let is_implemented = checker.top_level.identity(entry).implementation.is_some();
        if checker.top_level.provider(entry) != entry {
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
    let top_level = checker.top_level;
    let provider = top_level.provider(entry);
    let name = top_level.item(entry).name();
    let role = if top_level.identity(entry).implementation.is_some() {
        "implementation"
    } else {
        "fullest declaration"
    };
    let demand = Demand {
        offerer: format!("the {role} of `{name}`"),
        asker: "its declaration".to_owned(),
        meeting: None,
        notes: [provider, entry].into_iter().filter_map(|it| top_level.whereabouts(it)).collect(),
    };
    let (found, wanted) =
        (top_level.signature(provider).clone(), top_level.signature(entry).clone());
    checker.record_links(&wanted, &found);
    let mut matcher = Matcher::new(checker.types, true, 0);
    let coercion = matcher.satisfy(&found, &wanted, &mut Substitution::new());
    for mismatch in matcher.mismatches {
        checker.messages.report_aloud(checker.mismatch_error(&mismatch, &demand));
    }
    coercion
}

/// Scheme code can supply values, but no module procedure or exception.
fn check_fit_for_scheme(checker: &mut Checker, entry: usize) {
    let mut beyond_scheme = None;
    checker.top_level.signature(entry).for_each_leaf(
        &mut Vec::new(),
        &mut |_, member| match member.map(|it| &it.kind) {
            Some(MemberKind::Value(_)) => {}
            Some(MemberKind::Exception(_)) => beyond_scheme = Some("an exception"),
            _ => beyond_scheme = Some("a module procedure"),
        },
    );
    let (top_level, types) = (checker.top_level, &checker.types);
    let is_borrowed = |&(variant, _): &(Type, Span)| {
        types
            .as_opaque(types.described(variant))
            .is_none_or(|it| it.owner.identity != Some(top_level.entries[entry].identity))
    };
    if let Some((_, span)) = top_level
        .signature(entry)
        .variants()
        .into_iter()
        .filter(|it| it.0 != Type::ERROR)
        .find(is_borrowed)
    {
        let message = format!(
            "module `{}` is declared, but no typed module implements it",
            top_level.item(entry).name()
        );
        let error = Diagnostic::error(codes::NOT_IMPLEMENTED, message)
            .at(span, "only typed code can show that another type has this constructor");
        checker
            .messages
            .report_aloud(error.help("give the module a body, or leave out the `with type`"));
    } else if let Some(member) = beyond_scheme {
        let name = checker.top_level.item(entry).name();
        let message = format!("module `{name}` is declared, but no typed module implements it");
        let mut error = Diagnostic::error(codes::NOT_IMPLEMENTED, message)
            .at(name.span, "declared here, with no body")
            .note(format!("its interface has {member}, which Scheme code cannot supply"))
            .help("give it a body, or add the file that has one");
        error.notes.extend(checker.top_level.whereabouts(entry));
        checker.messages.report_aloud(error);
    }
}
