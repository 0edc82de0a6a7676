//! Finds the variables that must live in the heap.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::core::{Expr, ExprKind, Statement, Var};

/// Those that are assigned, or that a procedure inside their own mentions.
pub fn shared_variables(statements: &[Statement]) -> FxHashSet<Var> {
    let mut search = Search::default();
    statements.iter().filter_map(Statement::expr).for_each(|expr| search.expr(expr, 0));
    search.shared
}

#[derive(Default)]
struct Search {
    /// How many procedures enclose the place where each variable is bound.
    depths: FxHashMap<Var, usize>,
    shared: FxHashSet<Var>,
}

impl Search {
    fn expr(&mut self, expr: &Expr, mut depth: usize) {
        match expr.kind {
            ExprKind::Var(var) if self.depths.get(&var) == Some(&depth) => {}
            ExprKind::Var(var) | ExprKind::Set(var, _) => _ = self.shared.insert(var),
            ExprKind::Lambda(..) | ExprKind::Loop(..) => depth += 1,
            _ => expr.for_each_binder(|var| _ = self.depths.insert(var, depth)),
        }
        expr.for_each_child(|child| self.expr(child, depth));
    }
}
