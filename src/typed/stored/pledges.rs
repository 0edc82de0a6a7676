//! Makes and checks a unit's pledges, which also decide what its slots are: the leaves of its own
//! modules, and then those of each module that it has a pledge on.

use rustc_hash::FxHashSet;

use super::fingerprint;
use super::signature::write_signature;
use crate::base::Symbol;
use crate::core::Var;
use crate::diagnostic::{self, Diagnostic};
use crate::fragment::{Fingerprint, Pledge, Unit};
use crate::session::{Goal, Session};
use crate::typed::check::Checker;
use crate::typed::check::top_level::{Sort, TopLevel};
use crate::typed::codes;
use crate::typed::syntax::is_capitalised;
use crate::typed::types::dotted;

#[derive(Default)]
pub struct Pledged {
    pub pledges: Vec<Pledge>,
    pub slots: Vec<Var>,
}

/// The kind of a pledge on the prelude. It names an item, or a value of one, and has no fingerprint,
/// so that the prelude can gain members.
const PRELUDE: &str = "prelude";

fn on_prelude(name: String) -> Pledge {
    Pledge { kind: PRELUDE.into(), name, fingerprint: Fingerprint(0) }
}

/// The item of the prelude that a pledge is on.
pub fn prelude_name(pledge: &Pledge) -> Option<Symbol> {
    pledge.name.split('.').next().filter(|_| pledge.kind.as_str() == PRELUDE).map(Symbol::new)
}

/// Each leaf of the prelude, by a name with a dot in it.
fn prelude_values(top_level: &TopLevel) -> Vec<(String, Var)> {
    let mut values = Vec::new();
    for entry in (0..top_level.entries.len()).take_while(|&it| top_level.is_prelude(it)) {
        let (module, mut leaves) = (top_level.item(entry).name(), top_level.leaves(entry).iter());
        top_level.signature(entry).for_each_leaf(&mut Vec::new(), &mut |path, _| {
            values.extend(leaves.next().map(|&var| (format!("{module}.{}", dotted(path)), var)));
        });
    }
    values
}

impl Pledged {
    pub fn add_prelude_values(&mut self, top_level: &TopLevel, mentioned: &FxHashSet<Var>) {
        for (name, var) in
            prelude_values(top_level).into_iter().filter(|it| mentioned.contains(&it.1))
        {
            self.pledges.push(on_prelude(name));
            self.slots.push(var);
        }
    }
}

/// Whether an entry's interface means something. A unit's may not, until it is in a whole program.
pub fn is_settled(checker: &Checker, entry: usize) -> bool {
    let has_quiet_errors = checker.messages.quiet_errors().iter().any(|&count| count > 0);
    !has_quiet_errors
        || fingerprint::of(checker, entry, checker.top_level.entries[entry].part).is_some()
}

fn own_slots(top_level: &TopLevel, part: usize) -> Vec<Var> {
    top_level.parts[part]
        .entries
        .clone()
        .flat_map(|entry| top_level.leaves(entry))
        .copied()
        .collect()
}

/// For each part, when the goal is to compile.
pub fn make_pledges(checker: &mut Checker) -> Vec<Pledged> {
    if checker.goal != Goal::Compile || checker.messages.has_errors() {
        return Vec::new();
    }
    (0..checker.top_level.parts.len()).map(|part| pledges_of(checker, part)).collect()
}

fn pledges_of(checker: &mut Checker, part: usize) -> Pledged {
    if !checker.top_level.parts[part].is_being_compiled() {
        return Pledged::default();
    }
    let mut pledged = Pledged { pledges: Vec::new(), slots: own_slots(checker.top_level, part) };
    check_storable(checker, part);
    for entry in checker.dependencies.take_relied_on(part) {
        let item = checker.top_level.item(entry);
        let (kind, name) = (Symbol::new(Sort::of(item).word()), item.name().to_string());
        if checker.top_level.is_prelude(entry) {
            pledged.pledges.push(on_prelude(name));
            continue;
        }
        let Some(fingerprint) = fingerprint::of(checker, entry, part) else {
            let message = format!("{kind} `{name}` mentions something that is not exposed");
            let mut error = Diagnostic::error(diagnostic::codes::MISSING_PLEDGED, message)
                .help("also expose the files that were exposed when it was compiled");
            error.notes.extend(checker.top_level.whereabouts(entry));
            checker.messages.report_aloud(error);
            continue;
        };
        pledged.pledges.push(Pledge { kind, name, fingerprint });
        pledged.slots.extend(checker.top_level.leaves(entry));
    }
    pledged
}

fn check_storable(checker: &mut Checker, part: usize) {
    for entry in checker.top_level.parts[part].entries.clone() {
        let Some(module) = checker.top_level.module(entry).filter(|it| it.interface.needs_body())
        else {
            continue;
        };
        if write_signature(checker.types, checker.top_level, entry).is_none() {
            let message = format!(
                "the interface of `{}` cannot be stored, since its body leaves a type unknown",
                module.name
            );
            let error = Diagnostic::error(codes::CANNOT_INFER, message).at(module.name.span, "");
            checker.messages.report_aloud(
                error.help("say what each of its references holds, as in `newref(emptylist(int))`"),
            );
        }
    }
}

/// Each part that is a unit and has all that it needs, with the variables for its slots.
pub fn check_pledges(checker: &mut Checker) -> Vec<(usize, Vec<Var>)> {
    let (top_level, is_whole) =
        (checker.top_level, !matches!(checker.goal, Goal::Compile | Goal::Link));
    let mut all = Vec::new();
    for part in top_level.new_parts() {
        let Some(unit) = &top_level.parts[part].unit else { continue };
        let mut errors = Vec::new();
        let slots = slots_of(checker, part, unit, is_whole, &mut errors);
        errors.extend(changed_identity(top_level, part, unit, &top_level.parts[part].generations));
        errors.extend(missing_imports(top_level, part, unit).filter(|_| is_whole));
        let is_unexplained = is_whole && errors.is_empty() && !checker.messages.has_errors();
        errors.extend((is_unexplained && slots.is_none()).then(|| unit.damaged()));
        if let Some(slots) = slots {
            errors.extend(unsealed_use(checker, part, unit, &slots));
            all.push((part, slots));
        }
        errors.into_iter().for_each(|error| checker.messages.report_aloud(error));
    }
    all
}

/// A unit that uses a module of its own was checked against that module's body, and not against a
/// declaration that comes only now.
fn unsealed_use(
    checker: &mut Checker,
    part: usize,
    unit: &Unit,
    slots: &[Var],
) -> Option<Diagnostic> {
    let top_level = checker.top_level;
    let has_body = |&entry: &usize| top_level.module(entry).is_some_and(|it| it.body.is_some());
    let is_sealed_later = |&(_, entry): &(usize, usize)| {
        let mut others =
            top_level.identity(entry).entries.iter().filter(|&&it| it != entry).peekable();
        let differs = |&it: &usize| {
            top_level.entries[it].part != part
                && fingerprint::of(checker, it, part) != fingerprint::of(checker, entry, part)
        };
        others.peek().is_some() && others.all(differs)
    };
    let sealed = Vec::from_iter(
        top_level.parts[part].entries.clone().filter(has_body).enumerate().filter(is_sealed_later),
    );
    sealed.first()?;
    let Session { vars, sources, .. } = &mut *checker.session;
    let chunks = unit.instantiate(slots, vars, sources, &mut Default::default())?;
    let (_, entry) = sealed.into_iter().find(|&(own, entry)| {
        let (leaves, mut is_used) = (top_level.leaves(entry), false);
        for statement in chunks.iter().enumerate().filter(|it| it.0 != own).flat_map(|it| it.1) {
            statement.walk(&mut |expr| {
                is_used |= expr.mentioned_var().is_some_and(|it| leaves.contains(&it))
            });
        }
        is_used
    })?;
    let name = top_level.item(entry).name();
    let message = format!(
        "{} uses module `{name}`, but was compiled without its declaration",
        unit.describe()
    );
    let error = Diagnostic::error(diagnostic::codes::BROKEN_PLEDGE, message);
    Some(error.help("compile it again, and `--expose` the file that has the declaration"))
}

fn slots_of(
    checker: &Checker,
    part: usize,
    unit: &Unit,
    is_whole: bool,
    errors: &mut Vec<Diagnostic>,
) -> Option<Vec<Var>> {
    let top_level = checker.top_level;
    let mut slots = own_slots(top_level, part);
    let mut is_complete = checker.messages.quiet_errors()[part] == 0;
    let from_prelude = prelude_values(top_level);
    for pledge in &unit.pledges {
        if let Some(name) = prelude_name(pledge) {
            let sort = if is_capitalised(name) { Sort::Module } else { Sort::Type };
            let value = from_prelude.iter().find(|it| it.0 == pledge.name);
            slots.extend(value.map(|it| it.1));
            if top_level
                .find(sort, name, top_level.start_of(part))
                .is_none_or(|it| !top_level.is_prelude(it))
                && value.is_none()
            {
                let message = format!(
                    "{} uses the prelude's `{name}`, which an earlier file hides",
                    unit.describe()
                );
                errors.push(
                    Diagnostic::error(diagnostic::codes::BROKEN_PLEDGE, message)
                        .help("compile it again, and `--expose` that file"),
                );
                is_complete = false;
            }
            continue;
        }
        let sort = Sort::named(pledge.kind.as_str()).unwrap_or(Sort::Interface);
        let entry = top_level.find(sort, Symbol::new(&pledge.name), top_level.start_of(part));
        // The unit may have seen any declaration of the module, or with none its implementation.
        let identity = entry.map_or(&[][..], |entry| &top_level.identity(entry).entries);
        let outside = identity.iter().rev().filter(|&&it| top_level.entries[it].part != part);
        let is_declaration = |it: &usize| top_level.identity(*it).implementation != Some(*it);
        let is_declared = sort == Sort::Module && outside.clone().any(is_declaration);
        let outside = outside.filter(|it| !is_declared || is_declaration(it));
        let found: Vec<_> = outside.map(|&it| (it, fingerprint::of(checker, it, part))).collect();
        if let Some(&(entry, _)) = found.iter().find(|(_, it)| *it == Some(pledge.fingerprint)) {
            slots.extend(top_level.leaves(entry));
            continue;
        } else if found.is_empty() {
            errors.extend(is_whole.then(|| unit.missing(pledge)));
        } else if found.iter().all(|(_, it)| it.is_some()) {
            errors.push(unit.broken(pledge));
        }
        is_complete = false;
    }
    is_complete.then_some(slots)
}

/// A module that is imported and not used has no pledge on it, but must be there.
fn missing_imports(top_level: &TopLevel, part: usize, unit: &Unit) -> Option<Diagnostic> {
    let modules = top_level.parts[part].entries.clone().filter_map(|entry| top_level.module(entry));
    let mut imports =
        modules.flat_map(|module| &module.imports).chain(&top_level.parts[part].file.imports);
    let name = imports.find(|name| {
        [Sort::Module, Sort::Constructor]
            .iter()
            .all(|&sort| top_level.find(sort, name.symbol, top_level.end_of(part)).is_none())
            && !unit.pledges.iter().any(|pledge| pledge.name == name.symbol.as_str())
    })?;
    Some(unit.missing(&Pledge {
        kind: "module".into(),
        name: name.to_string(),
        fingerprint: Fingerprint(0),
    }))
}

/// The unit's declarations must stand for the modules that they stood for when it was compiled.
fn changed_identity(
    top_level: &TopLevel,
    part: usize,
    unit: &Unit,
    generations: &[usize],
) -> Option<Diagnostic> {
    let mut entries = top_level.parts[part].entries.clone().zip(generations);
    let (entry, _) = entries.find(|&(entry, &was)| top_level.relative_generation(entry) != was)?;
    let message = format!("module `{}` is implemented twice", top_level.item(entry).name());
    Some(
        Diagnostic::error(codes::DUPLICATE_MODULE, message)
            .note(format!(
                "{} declares and implements it, and an earlier file has it too",
                unit.describe()
            ))
            .help("rename one of them"),
    )
}
