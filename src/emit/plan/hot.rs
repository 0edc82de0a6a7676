//! Picks the modules of a large program that stay nested, because its loops are in them.
//!
//! Hosts compile each top-level form by itself, and a loop that calls from one into another runs
//! up to four times slower. So the modules nearest to the end of the program, as many as a small
//! program could hold, move into one expression after all the others.

use std::collections::VecDeque;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::MAX_NESTED_SIZE;
use crate::core::{Expr, ExprKind, LetKind, Statement, Var};
use crate::emit::summary::Summary;

const MAX_MODULES: usize = 50;

/// A module, or the code between two modules.
#[derive(Default)]
struct Section {
    statements: Range<usize>,
    size: usize,
    has_loop: bool,
    /// The sections worth having beside it: those it uses, and the previous one with effects.
    wants: Vec<usize>,
    /// Those that must move if it does: its users, and the next one with effects if it has any.
    drags: Vec<usize>,
}

/// For each statement, whether it stays nested. Nothing, if there is no loop to speed up.
pub fn choose(statements: &[Statement], summary: &Summary) -> Option<Vec<bool>> {
    if !summary.may_loop {
        return None;
    }
    let sections = sections(statements, summary);
    let last = sections.iter().rposition(|section| section.size > 0)?;
    let mut hot = HotModules { chosen: vec![false; sections.len()], members: Vec::new(), size: 0 };
    let mut seen = vec![false; sections.len()];
    let mut queue = VecDeque::from([last]);
    while let Some(next) = queue.pop_front() {
        if !std::mem::replace(&mut seen[next], true) && hot.add(next, &sections) {
            queue.extend(&sections[next].wants);
        }
    }
    hot.members.iter().any(|&member| sections[member].has_loop).then(|| {
        let each = sections.iter().zip(hot.chosen);
        each.flat_map(|(section, chosen)| section.statements.clone().map(move |_| chosen)).collect()
    })
}

struct HotModules {
    chosen: Vec<bool>,
    members: Vec<usize>,
    size: usize,
}

impl HotModules {
    /// Adds a section with all that it drags along, if there is room for them.
    fn add(&mut self, first: usize, sections: &[Section]) -> bool {
        let (count, size) = (self.members.len(), self.size);
        let mut pending = vec![first];
        while let Some(next) = pending.pop() {
            if std::mem::replace(&mut self.chosen[next], true) {
                continue;
            }
            self.members.push(next);
            self.size += sections[next].size;
            let drags = &sections[next].drags;
            if self.members.len().max(drags.len()) > MAX_MODULES || self.size > MAX_NESTED_SIZE {
                self.members.drain(count..).for_each(|member| self.chosen[member] = false);
                self.size = size;
                return false;
            }
            pending.extend(drags);
        }
        true
    }
}

fn sections(statements: &[Statement], summary: &Summary) -> Vec<Section> {
    let mut sections: Vec<Section> = Vec::new();
    let mut homes: FxHashMap<Var, (usize, usize)> = FxHashMap::default();
    let mut is_open = false;
    for (at, statement) in statements.iter().enumerate() {
        let is_whole = matches!(statement, Statement::Define(module) if module.is_module);
        if !is_open || statement.starts_section() {
            sections.push(Section { statements: at..at, ..Section::default() });
        }
        is_open = !is_whole;
        let index = sections.len() - 1;
        sections[index].statements.end += 1;
        homes.extend(statement.defined().map(|var| (var, (index, at))));
    }
    let mut previous_effect = None;
    for index in 0..sections.len() {
        let range = sections[index].statements.clone();
        for (at, expr) in range.clone().filter_map(|at| Some((at, statements[at].expr()?))) {
            expr.walk(&mut |expr| {
                let home = match expr.kind {
                    ExprKind::Var(var) | ExprKind::Set(var, _) => homes.get(&var).copied(),
                    _ => None,
                };
                let section = &mut sections[index];
                section.size += 1;
                section.has_loop |= is_loop(expr) || home.is_some_and(|(_, defined)| defined >= at);
                home.into_iter().for_each(|(used, _)| link(&mut sections, index, used));
            });
        }
        if !statements[range]
            .iter()
            .filter_map(Statement::expr)
            .all(|expr| expr.is_inert(&summary.assigned))
            && let Some(previous) = previous_effect.replace(index)
        {
            link(&mut sections, index, previous);
        }
    }
    sections
}

fn link(sections: &mut [Section], user: usize, used: usize) {
    if user != used && sections[used].drags.last() != Some(&user) {
        sections[used].drags.push(user);
        sections[user].wants.push(used);
    }
}

/// Whether the form can bind a procedure that calls itself.
pub fn is_loop(expr: &Expr) -> bool {
    matches!(
        expr.kind,
        ExprKind::Loop(..)
            | ExprKind::Do(_)
            | ExprKind::Body(..)
            | ExprKind::Let(LetKind::Recursive, ..)
    )
}
