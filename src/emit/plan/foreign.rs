//! Sets apart the libraries that the user did not write.

use rustc_hash::FxHashSet;

use crate::core::{Program, Statement, Var};
use crate::emit::summary::Summary;

/// Moves them to the front, as far as that changes no effect's order, and counts their statements.
/// With `is_own_module`, the others will not be able to assign their variables.
pub fn separate(program: &mut Program, summary: &Summary, is_own_module: bool) -> usize {
    if program.foreign.is_empty() {
        return 0;
    }
    let mut is_foreign = false;
    let mut moves = Vec::from_iter(program.statements.iter().map(|statement| {
        // A definition that a pass has added belongs with what comes before it.
        if !(statement.span().is_none() && matches!(statement, Statement::Define(_))) {
            is_foreign = program.foreign.contains(&statement.span());
        }
        is_foreign
    }));
    while hold_back(&program.statements, &mut moves, summary, is_own_module) {}

    let (mut foreign, mut own) = (Vec::new(), Vec::new());
    for (statement, moves) in std::mem::take(&mut program.statements).into_iter().zip(moves) {
        let resumes_nothing = own.is_empty()
            && matches!(statement, Statement::Heading(_, span) if span.is_none() && !foreign.is_empty());
        if !resumes_nothing {
            if moves { &mut foreign } else { &mut own }.push(statement);
        }
    }
    let count = foreign.len();
    foreign.append(&mut own);
    program.statements = foreign;
    count
}

/// Keeps in place what needs a statement that stays, or must follow one. Says whether it found any.
fn hold_back(
    all: &[Statement],
    moves: &mut [bool],
    summary: &Summary,
    is_own_module: bool,
) -> bool {
    let staying = || all.iter().zip(&*moves).filter(|it| !it.1).map(|it| it.0);
    let mut own: FxHashSet<Var> = staying().flat_map(Statement::defined).collect();
    if is_own_module {
        staying().for_each(|it| own.extend(Statement::assigned_in(std::slice::from_ref(it))));
    }
    let (mut follows_effect, mut found) = (false, false);
    for (statement, moves) in all.iter().zip(moves) {
        let has_effect = statement.expr().is_some_and(|it| !it.is_inert(&summary.assigned));
        if *moves {
            let mut stays =
                (follows_effect && has_effect) || statement.defined().any(|var| own.contains(&var));
            statement
                .walk(&mut |it| stays |= it.mentioned_var().is_some_and(|it| own.contains(&it)));
            own.extend(statement.defined().filter(|_| stays));
            (*moves, found) = (!stays, found || stays);
        }
        follows_effect |= has_effect && !*moves;
    }
    found
}
