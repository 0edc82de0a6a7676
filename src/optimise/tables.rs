//! Makes a program's hash tables the host's own, where all of them can be.
//!
//! In general a table is a record around the host's, since it may have any equivalence.

use rustc_hash::{FxHashMap, FxHashSet};

use super::prune::{drop_definitions, unneeded_definitions};
use crate::base::Symbol;
use crate::core::System;
use crate::core::{Expr, ExprKind, Program, Statement, Var};

const LIBRARY: &str = "letstar/tables";
const RECORD_TYPE: &str = "<hash-table>";
const MAKER: &str = "make-hash-table";

/// The library's other procedures are written with these.
const OPERATIONS: [(&str, &str); 5] = [
    ("hash-table-ref/default", "r7rs:table-ref"),
    ("put!", "r7rs:table-set!"),
    ("remove!", "r7rs:table-delete!"),
    ("hash-table-size", "r7rs:table-size"),
    ("hash-table->alist", "r7rs:table->alist"),
];

/// These would see the contents of one of Racket's tables, where a record has only its identity.
const LOOK_INSIDE: [&str; 5] = ["equal?", "member", "assoc", "content-hash", "make-equal-table"];

pub fn use_host_tables(program: &mut Program, host: System) {
    let is_start = |it: &&Statement| {
        matches!(it, Statement::Enter(module)
            if module.name == Some(LIBRARY.into()) && program.foreign.contains(&module.span))
    };
    let library = program.statements.iter().skip_while(|it| !is_start(it));
    let defined =
        library.take_while(|it| !matches!(it, Statement::Leave)).flat_map(Statement::defined);
    let by_name: FxHashMap<&str, Var> =
        defined.map(|var| (program.vars[var].name.as_str(), var)).collect();
    let (Some(&record_type), Some(&maker)) = (by_name.get(RECORD_TYPE), by_name.get(MAKER)) else {
        return;
    };
    let operation =
        |&(name, global): &(&str, &str)| Some((*by_name.get(name)?, Symbol::new(global)));
    let operations: FxHashMap<Var, Symbol> = OPERATIONS.iter().filter_map(operation).collect();
    let replaced = FxHashSet::from_iter(operations.keys().copied().chain([maker]));
    let unneeded = unneeded_definitions(program, &replaced);
    let is_kept = |statement: &Statement| !statement.defined().any(|var| unneeded.contains(&var));

    // The maker must be only called, and only for tables of the host's kinds.
    let (mut mentions, mut calls, mut compares) = (0, 0, false);
    for statement in program.statements.iter().filter(|it| is_kept(it)) {
        statement.walk(&mut |expr| {
            mentions += usize::from(expr.mentioned_var() == Some(maker));
            let made_by = hosts_maker(expr, maker);
            calls += usize::from(made_by.is_some());
            let global =
                if let ExprKind::Global(it) = expr.kind { Some(it.as_str()) } else { made_by };
            compares |=
                global.is_some_and(|it| LOOK_INSIDE.contains(&it.trim_start_matches("r7rs:")));
        });
    }
    let shows = compares && host == System::Racket;
    if mentions == calls && unneeded.contains(&record_type) && !shows {
        drop_definitions(program, &unneeded);
        let exprs = program.statements.iter_mut().filter_map(Statement::expr_mut);
        exprs.for_each(|expr| rewrite(expr, maker, &operations));
    }
}

/// What can take the place of a call of the maker.
fn hosts_maker(expr: &Expr, maker: Var) -> Option<&'static str> {
    let ExprKind::Call(operator, operands) = &expr.kind else { return None };
    let equivalence = match &operands[..] {
        _ if operator.mentioned_var() != Some(maker) => return None,
        [] => "equal?",
        [Expr { kind: ExprKind::Global(name), .. }] => name.as_str().trim_start_matches("r7rs:"),
        _ => return None,
    };
    match equivalence {
        "eq?" | "eqv?" => Some("r7rs:make-eqv-table"),
        "equal?" => Some("r7rs:make-equal-table"),
        "string=?" => Some("r7rs:make-string-table"),
        _ => None,
    }
}

fn rewrite(expr: &mut Expr, maker: Var, operations: &FxHashMap<Var, Symbol>) {
    if let Some(global) = hosts_maker(expr, maker) {
        *expr = Expr::call_global(global, Vec::new(), expr.span);
    } else if let Some(&global) = expr.mentioned_var().and_then(|var| operations.get(&var)) {
        expr.kind = ExprKind::Global(global);
    }
    expr.for_each_child_mut(|child| rewrite(child, maker, operations));
}
