//! Finds the modules that can be bound one after another, by `let*-values`, and not as definitions.

use std::ops::Range;

use super::{Item, MAX_LET_CHAIN};
use crate::core::{Expr, ExprKind, Program, Statement, Var};

/// Where each variable is defined and first mentioned, counting expressions in the order of the text.
#[derive(Default)]
pub struct Order {
    first_mentions: Vec<usize>,
    definitions: Vec<Range<usize>>,
    count: usize,
    /// Whether there is a loop, or a definition that mentions itself or a later one.
    pub recurs: bool,
}

impl Order {
    pub fn of(program: &Program) -> Self {
        let count = program.vars.count();
        let mut order = Order {
            first_mentions: vec![usize::MAX; count],
            definitions: vec![0..0; count],
            ..Order::default()
        };
        order.statements(&program.statements);
        order
    }

    fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            let start = self.count;
            statement.expr().into_iter().for_each(|expr| self.expr(expr));
            for var in statement.defined() {
                self.definitions[var.index()] = start..self.count;
                self.recurs |= self.first_mentions[var.index()] < self.count;
            }
        }
    }

    fn expr(&mut self, expr: &Expr) {
        if let Some(var) = expr.mentioned_var() {
            self.first_mentions[var.index()] = self.count.min(self.first_mentions[var.index()]);
        }
        self.count += 1;
        match &expr.kind {
            ExprKind::Body(statements, result) => crate::base::deeper(|| {
                self.statements(statements);
                self.expr(result);
            }),
            _ => {
                self.recurs |= super::is_loop(expr);
                expr.for_each_child(|child| self.expr(child));
            }
        }
    }

    /// The first run of modules, with their headings, that nothing before or in it looks past.
    pub fn first_chain(&self, items: &[Item]) -> Option<Range<usize>> {
        let module = |item: &Item| match item {
            Item::Bind(binding) if binding.is_module => binding.formals.vars().next(),
            _ => None,
        };
        if self.count == 0
            || !(1..=MAX_LET_CHAIN).contains(&items.iter().filter_map(module).count())
        {
            return None;
        }
        let first_mention = |var: Var| self.first_mentions[var.index()];
        let (mut is_link, mut earliest) = (vec![false; items.len() + 1], usize::MAX);
        for (at, item) in items.iter().enumerate().rev() {
            earliest = item.defined().map(first_mention).fold(earliest, usize::min);
            is_link[at] = match (item, module(item)) {
                (Item::Comment(..), _) => is_link[at + 1],
                (_, var) => var.is_some_and(|var| earliest >= self.definitions[var.index()].end),
            };
        }
        let start = is_link.iter().position(|&it| it)?;
        Some(start..start + is_link[start..].iter().take_while(|&&it| it).count())
    }
}
