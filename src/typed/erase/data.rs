//! Erases variants, exceptions, tuples and records into vectors.

use super::Eraser;
use super::plan::Head;
use crate::base::Symbol;
use crate::core::{Binding, Expr, ExprKind, Formals, LetKind};
use crate::sexp::Datum;
use crate::source::Span;
use crate::typed::syntax::tree::{self, Name};
use crate::typed::types::Node;

/// The first slot says what it is, for a `case` and for printing.
pub fn tagged(tag: Datum, parts: Vec<Expr>, span: Span) -> Expr {
    if parts.is_empty() {
        return Expr::constant(Datum::Vector([tag].into()), span);
    }
    Expr::call_global(
        "vector",
        [Expr::constant(tag, Span::NONE)].into_iter().chain(parts).collect(),
        span,
    )
}

pub fn exception(identity: Expr, parts: Vec<Expr>, span: Span) -> Expr {
    tagged(Datum::symbol("exception"), [identity].into_iter().chain(parts).collect(), span)
}

pub fn slot(vector: Expr, index: usize, span: Span) -> Expr {
    Expr::call_global(
        "vector-ref",
        vec![vector, Expr::constant(Datum::index(index), Span::NONE)],
        span,
    )
}

pub(super) fn enclosed(bindings: Vec<Binding>, body: Expr, span: Span) -> Expr {
    if bindings.is_empty() {
        body
    } else {
        Expr::new(ExprKind::Let(LetKind::Parallel, bindings, Box::new(body)), span)
    }
}

pub(super) fn is_atom(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Const(_) | ExprKind::Var(_) | ExprKind::Unspecified)
}

impl Eraser<'_, '_> {
    pub(super) fn temporary(&mut self, name: Symbol, value: &mut Expr) -> Binding {
        let (var, span) = (self.session.vars.fresh(name, Span::NONE), value.span);
        Binding::single(var, std::mem::replace(value, Expr::var(var, Span::NONE)), span)
    }

    /// Its slots are in the order of their names, but are computed in the order written.
    pub(super) fn record(&mut self, fields: &[(Name, tree::Expr)], span: Span) -> Expr {
        let mut values =
            Vec::from_iter(fields.iter().map(|(name, value)| (name.symbol, *self.boxed(value))));
        let mut bindings = Vec::new();
        if !values.is_sorted_by_key(|(name, _)| name.as_str()) {
            for (name, value) in &mut values {
                let may_change =
                    matches!(value.kind, ExprKind::Var(var) if self.volatile.contains(&var));
                bindings
                    .extend((may_change || !is_atom(value)).then(|| self.temporary(*name, value)));
            }
            values.sort_by_key(|(name, _)| name.as_str());
        }
        let (names, values): (Vec<Symbol>, _) = values.into_iter().unzip();
        enclosed(
            bindings,
            tagged(Datum::list(names.into_iter().map(Datum::Symbol)), values, span),
            span,
        )
    }

    /// A copy, with the other fields of the record.
    pub(super) fn update(
        &mut self,
        record: &tree::Expr,
        fields: &[(Name, tree::Expr)],
        span: Span,
    ) -> Expr {
        let Node::Compound(_, all, _) = self.types.node(self.notes.operands[&fields[0].0.span])
        else {
            unreachable!("the checker has found its fields")
        };
        let (mut record, mut bindings) = (*self.boxed(record), Vec::new());
        if !matches!(record.kind, ExprKind::Var(var) if !self.volatile.contains(&var)) {
            bindings.push(self.temporary("record".into(), &mut record));
        }
        let names = Vec::from_iter(self.types.fields(all).map(|it| Datum::Symbol(it.0)));
        let mut slots =
            Vec::from_iter((1..=names.len()).map(|it| slot(record.clone(), it, Span::NONE)));
        let is_in_order = fields.is_sorted_by_key(|(name, _)| name.symbol.as_str());
        for (name, value) in fields {
            let value = &mut *self.boxed(value);
            bindings.extend((!is_in_order).then(|| self.temporary(name.symbol, value)));
            slots[self.notes.fields[&name.span]] = value.take();
        }
        enclosed(bindings, tagged(Datum::list(names), slots, span), span)
    }

    /// What tells an exception from all others.
    pub(super) fn identity(&self, head: &Head) -> Option<Expr> {
        let &Head::Exception(name, var) = head else { return None };
        let built_in = || Expr::constant(Datum::Symbol(name), Span::NONE);
        Some(var.map_or_else(built_in, |var| self.variable(var, Span::NONE)))
    }

    pub(super) fn construct(&mut self, name: Name, mut parts: Vec<Expr>, span: Span) -> Expr {
        let maker = self.notes.makers.get(&name.span);
        let count = maker.map_or(0, |it| it.awaited);
        let formals =
            Vec::from_iter((0..count).map(|_| self.session.vars.fresh("part".into(), Span::NONE)));
        parts.extend(formals.iter().map(|&var| Expr::var(var, Span::NONE)));
        let made = match maker.and_then(|it| self.identity(&it.head)) {
            Some(identity) => exception(identity, parts, span),
            None => tagged(Datum::Symbol(name.symbol), parts, span),
        };
        if count == 0 { made } else { Expr::lambda(Formals::fixed(formals), made, span) }
    }

    pub(super) fn field(&self, record: Expr, name: Name, span: Span) -> Expr {
        slot(record, self.notes.fields[&name.span] + 1, span)
    }
}
