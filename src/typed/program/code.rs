//! Gathers the code of a checked program: erased from source, or taken from fragments.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Finale;
use crate::core::{Statement, Var};
use crate::fragment::Draft;
use crate::optimise::prune_unmentioned;
use crate::session::{Goal, Session};
use crate::source::lexeme::Comments;
use crate::typed::Output;
use crate::typed::check::top_level::TopLevel;
use crate::typed::check::{Checked, Checker};
use crate::typed::erase::Eraser;
use crate::typed::erase::order::{self, Surroundings};
use crate::typed::stored::{self, Pledged};
use crate::typed::types::{Coercion, Pick};

/// What checking has found.
pub struct Parts<'a> {
    /// For each new entry.
    pub plans: Vec<Option<Checked<'a>>>,
    pub finale: Option<Finale<'a>>,
    pub adapters: Vec<(usize, Coercion)>,
    /// Each part that is a unit and has all that it needs, with the variables for its slots.
    pub slots: Vec<(usize, Vec<Var>)>,
    /// By part, when the goal is to compile.
    pub pledges: Vec<Pledged>,
    pub comments: Comments,
}

/// What the code of later turns must know of variables.
#[derive(Default)]
pub struct Linkage {
    aliases: FxHashMap<Var, Var>,
    volatile: FxHashSet<Var>,
}

/// The code of each new entry, and last that of the final expression.
type Code = Vec<Vec<Statement>>;

pub fn generate(
    checker: &mut Checker,
    parts: Parts,
    order: &[usize],
    shared: bool,
    Linkage { aliases, volatile }: &mut Linkage,
    output: &mut Output,
) {
    let Parts { mut plans, finale, mut adapters, slots, pledges, mut comments } = parts;
    let compiles = checker.goal == Goal::Compile;
    let Checker { session, types, notes, top_level, .. } = checker;
    if compiles {
        // Which module a declaration stands for is decided when the fragment joins a program.
        adapters.clear();
    }
    add_aliases(top_level, &adapters, aliases);
    let Range { start: first, end: last } = top_level.new_entries();
    // While compiling, any module from outside may turn out to be Scheme's.
    let may_be_foreign = |&entry: &usize| {
        top_level
            .identity(entry)
            .implementation
            .is_none_or(|it| compiles && top_level.parts[top_level.entries[it].part].exposed)
    };
    let foreign =
        (first..last).filter(may_be_foreign).flat_map(|it| top_level.data_leaves(it, types));
    volatile.extend(foreign.chain(notes.assigned.iter().copied()));
    let vetted = FxHashSet::default();
    let mut eraser =
        Eraser { session, types, notes, aliases, comments: &mut comments, volatile, vetted };
    let mut code: Code = vec![Vec::new(); last - first + 1];
    for &entry in order {
        code[entry - first].extend(plans[entry - first].take().map(|module| match module {
            Checked::Planned(plan) => eraser.module(plan),
            Checked::Erased(statement) => statement,
        }));
    }
    if let Some((expr, ty)) = finale.as_ref().and_then(|finale| finale.checked) {
        code[last - first] = eraser.finale(expr, ty);
    }
    let is_open = shared
        || eraser.session.is_interactive()
        || top_level.parts.iter().any(|part| part.unit.is_some());
    let in_order = order.iter().copied().chain([last]);
    let mut each: Vec<_> = code.iter_mut().map(Some).collect();
    let statements = in_order.filter_map(|entry| each[entry - first].take()).flatten().collect();
    order::fix(statements, &Surroundings { is_open, volatile }, &mut eraser.session.vars);

    for (part, slots) in slots {
        let Some(unit) = &top_level.parts[part].unit else { continue };
        let slots: Vec<Var> = slots.iter().map(|var| *aliases.get(var).unwrap_or(var)).collect();
        let homes = chunk_homes(top_level, part, finale.as_ref());
        let Session { vars, sources, assumptions, .. } = eraser.session;
        match unit
            .instantiate(&slots, vars, sources, assumptions)
            .filter(|chunks| chunks.len() >= homes.len())
        {
            Some(chunks) => {
                homes.into_iter().zip(chunks).for_each(|(home, chunk)| code[home - first] = chunk)
            }
            None => eraser.session.diagnostics.push(unit.damaged()),
        }
    }
    // At the REPL, the provider may have run before the declaration was read.
    let mut late = Vec::new();
    for (entry, picks) in adapters {
        let provider = top_level.provider(entry);
        let wrapped = picks.unwrap_or_default().into_iter().zip(top_level.leaves(entry));
        let (picks, leaves): (Vec<Pick>, Vec<Var>) =
            wrapped.filter(|(it, _)| it.wrapper.is_some()).unzip();
        if !picks.is_empty() {
            let adapter = eraser.adapter(&leaves, top_level.leaves(provider), picks);
            match top_level.turn_of(entry) == top_level.turn_of(provider) {
                true => code[provider - first].push(adapter),
                false => {
                    late.push((top_level.parts[top_level.entries[entry].part].position, adapter))
                }
            }
        }
    }

    for (part, mut pledged) in pledges.into_iter().enumerate() {
        if top_level.parts[part].is_being_compiled() {
            let homes = chunk_homes(top_level, part, finale.as_ref());
            let chunks = Vec::from_iter(
                homes.into_iter().map(|home| std::mem::take(&mut code[home - first])),
            );
            pledged
                .add_prelude_values(top_level, &Statement::mentioned_in(chunks.iter().flatten()));
            let Pledged { pledges, slots } = pledged;
            let outline = stored::write_outline(
                top_level,
                types,
                part,
                finale.as_ref().filter(|it| it.part == part),
            );
            output
                .drafts
                .push((top_level.parts[part].position, Draft { outline, pledges, slots, chunks }));
        }
    }
    let position = |entry: usize| top_level.parts[top_level.entries[entry].part].position;
    let (prelude, order) =
        order.split_at(order.iter().take_while(|&&it| top_level.is_prelude(it)).count());
    if !prelude.is_empty() && !eraser.session.is_interactive() {
        let (own, others) = code.split_at_mut(prelude.len());
        prune_unmentioned(own, Statement::mentioned_in(others.iter().flatten()));
    }
    output.code = order
        .iter()
        .map(|&entry| (position(entry), std::mem::take(&mut code[entry - first])))
        .collect();
    for &entry in prelude.iter().rev().filter(|&&it| position(it) != usize::MAX) {
        let before = output.code.iter().take_while(|it| it.0 < position(entry)).count();
        output.code.insert(before, (position(entry), std::mem::take(&mut code[entry - first])));
    }
    for (position, adapter) in late {
        let before = output.code.iter().take_while(|it| it.0 < position).count();
        output.code.insert(before, (position, vec![adapter]));
    }
    output.finale =
        finale.and_then(|finale| Some((top_level.parts[finale.part].position, code.pop()?)));
}

/// The leaves of declarations that are just other names for their providers' leaves.
fn add_aliases(
    top_level: &TopLevel,
    adapters: &[(usize, Coercion)],
    aliases: &mut FxHashMap<Var, Var>,
) {
    for (entry, coercion) in adapters {
        let (own, provided) =
            (top_level.leaves(*entry), top_level.leaves(top_level.provider(*entry)));
        match coercion {
            None => aliases.extend(own.iter().copied().zip(provided.iter().copied())),
            Some(picks) => {
                let plain = own.iter().zip(picks).filter(|(_, pick)| pick.wrapper.is_none());
                aliases.extend(
                    plain.filter_map(|(&var, pick)| Some((var, *provided.get(pick.leaf)?))),
                );
            }
        }
    }
}

/// The entry that each chunk of a part's unit belongs to. The final expression comes after all.
fn chunk_homes(top_level: &TopLevel, part: usize, finale: Option<&Finale>) -> Vec<usize> {
    let has_body =
        |&entry: &usize| top_level.module(entry).is_some_and(|module| module.body.is_some());
    let finale = finale.filter(|finale| finale.part == part).map(|_| top_level.entries.len());
    top_level.parts[part].entries.clone().filter(has_body).chain(finale).collect()
}
