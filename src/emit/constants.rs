//! Turns the constants that a host could not read, or would not let a program change, into code.

use super::summary::Summary;
use super::target::Dialect;
use crate::base::{Symbol, deeper};
use crate::core::primitives::{self, Effect};
use crate::core::{Binding, Case, Expr, ExprKind, LetKind, Needs, Program, Statement, Vars};
use crate::sexp::{Datum, is_plain_symbol, is_portable_in_string};
use crate::source::Span;

/// Says whether it changed anything.
pub fn rewrite(program: &mut Program, summary: &Summary, dialect: &Dialect) -> bool {
    let needs = summary.needs;
    let may_matter = summary.has_unportable_constant
        || needs.contains(Needs::SETS_PAIRS)
        || needs.contains(Needs::SETS_VECTORS | Needs::CONSTANT_VECTORS);
    // A host that can spell everything has a `quote` of ours, which copies.
    let keeps_constants = dialect.spells_every_constant;
    if !needs.contains(Needs::SETS_STRINGS) && (keeps_constants || !may_matter) {
        return false;
    }
    let vars = &mut program.vars;
    let mut rewriter = Rewriter { vars, needs, keeps_constants, hoisted: Vec::new() };
    for statement in &mut program.statements {
        let place = Place { repeats: false, is_stored: matches!(statement, Statement::Define(_)) };
        statement.expr_mut().into_iter().for_each(|expr| rewriter.expr(expr, place));
    }
    let hoisted = rewriter.hoisted;
    program.statements.splice(..0, hoisted);
    true
}

struct Rewriter<'p> {
    vars: &'p mut Vars,
    needs: Needs,
    keeps_constants: bool,
    /// A constant is the same object each time, so those that are built in a loop are built here.
    hoisted: Vec<Statement>,
}

#[derive(Clone, Copy)]
struct Place {
    repeats: bool,
    /// Whether the value goes straight to a variable or a mutator. Hosts fold such constants, or
    /// put them in memory that cannot be written.
    is_stored: bool,
}

impl Rewriter<'_> {
    fn expr(&mut self, expr: &mut Expr, place: Place) {
        match &mut expr.kind {
            ExprKind::Macro(_) => {}
            ExprKind::Global(name)
                if self.needs.contains(Needs::SETS_STRINGS)
                    && name.as_str() == "symbol->string" =>
            {
                *name = Symbol::new("symbol->mutable-string");
            }
            // Guile's compiler folds this into a constant.
            ExprKind::Global(name)
                if self.needs.contains(Needs::SETS_STRINGS)
                    && name.as_str() == "number->string" =>
            {
                *name = Symbol::new("number->mutable-string");
            }
            ExprKind::Const(datum) if !self.keeps_constants => {
                if let Some(code) = self.constant(datum, place, expr.span) {
                    *expr = code;
                }
            }
            ExprKind::Case(case) if !self.keeps_constants && !has_portable_data(case) => {
                *expr = self.case_as_cond(case, expr.span);
                self.expr(expr, place);
            }
            kind => {
                let repeats = place.repeats
                    || matches!(kind, ExprKind::Lambda(..) | ExprKind::Loop(..) | ExprKind::Do(_));
                let stored = stored_children(kind);
                let mut index = 0;
                expr.for_each_child_mut(|child| {
                    self.expr(child, Place { repeats, is_stored: stored.contains(&index) });
                    index += 1;
                });
            }
        }
    }

    fn constant(&mut self, datum: &Datum, place: Place, span: Span) -> Option<Expr> {
        let mut code = construction(datum);
        if place.is_stored && self.may_change(datum) {
            let copier = if datum.as_str().is_some() { "string-copy" } else { "mutable-copy" };
            code = Some(call(copier, vec![code.unwrap_or_else(|| quoted(datum))]));
        }
        let code = Expr::new(code?.kind, span);
        if !place.repeats || datum.as_symbol().is_some() {
            return Some(code);
        }
        let var = self.vars.fresh(Symbol::new("literal"), Span::NONE);
        self.hoisted.push(Statement::Define(Binding::single(var, code, Span::NONE)));
        Some(Expr::var(var, span))
    }

    fn may_change(&self, datum: &Datum) -> bool {
        let within = |items: &[Datum]| deeper(|| items.iter().any(|item| self.may_change(item)));
        match datum {
            Datum::String(_) => self.needs.contains(Needs::SETS_STRINGS),
            Datum::Vector(items) => self.needs.contains(Needs::SETS_VECTORS) || within(items),
            Datum::List(items) | Datum::Dotted(items) => {
                (self.needs.contains(Needs::SETS_PAIRS) && !items.is_empty()) || within(items)
            }
            _ => false,
        }
    }

    fn case_as_cond(&mut self, case: &mut Case, span: Span) -> Expr {
        let key = self.vars.fresh(Symbol::new("key"), Span::NONE);
        let clauses = case.clauses.drain(..).map(|(data, result)| {
            let operands = vec![Expr::var(key, Span::NONE), quoted(&Datum::list(data))];
            (call("memv", operands), result)
        });
        let choice = ExprKind::Cond(clauses.collect(), case.otherwise.take().map(Box::new));
        let binding = Binding::single(key, case.key.take(), Span::NONE);
        let body = Box::new(Expr::new(choice, Span::NONE));
        Expr::new(ExprKind::Let(LetKind::Parallel, vec![binding], body), span)
    }
}

/// Whether Chez and Guile read one spelling of the datum alike.
pub fn is_portable(constant: &Datum) -> bool {
    match constant {
        Datum::String(text) => text.chars().all(is_portable_in_string),
        Datum::Symbol(name) => is_plain_symbol(name.as_str()),
        Datum::List(items) | Datum::Dotted(items) | Datum::Vector(items) => {
            deeper(|| items.iter().all(is_portable))
        }
        Datum::Bool(_) | Datum::Number(_) | Datum::Char(_) | Datum::Bytes(_) => true,
    }
}

pub fn has_portable_data(case: &Case) -> bool {
    case.clauses.iter().flat_map(|(data, _)| data).all(is_portable)
}

/// Which of a form's children, counted in the order of the text, are stored.
fn stored_children(kind: &ExprKind) -> std::ops::Range<usize> {
    match kind {
        ExprKind::Set(..) => 0..1,
        ExprKind::Let(_, bindings, _) | ExprKind::Loop(_, bindings, _) => 0..bindings.len(),
        ExprKind::Do(it) => 0..it.bindings.len(),
        ExprKind::Body(statements, _) => 0..statements.iter().filter_map(Statement::expr).count(),
        ExprKind::Call(operator, _) => match operator.kind {
            ExprKind::Global(name) if matches!(primitives::effect(name), Effect::Mutates(_)) => {
                1..2
            }
            _ => 0..0,
        },
        _ => 0..0,
    }
}

/// Code that builds the datum, unless it can be written as it is.
fn construction(datum: &Datum) -> Option<Expr> {
    match datum {
        Datum::List(items) => Some(call("list", constructions(items)?)),
        Datum::Vector(items) => Some(call("vector", constructions(items)?)),
        Datum::Dotted(items) => {
            let mut items = constructions(items)?;
            let tail = items.pop()?;
            Some(call("append", vec![call("list", items), tail]))
        }
        _ if is_portable(datum) => None,
        Datum::Symbol(name) => Some(call("string->symbol", vec![string(name.as_str())])),
        _ => datum.as_str().map(string),
    }
}

fn constructions(items: &[Datum]) -> Option<Vec<Expr>> {
    let built: Vec<_> = deeper(|| items.iter().map(construction).collect());
    built.iter().any(Option::is_some).then(|| {
        let each = built.into_iter().zip(items);
        each.map(|(code, item)| code.unwrap_or_else(|| quoted(item))).collect()
    })
}

fn string(text: &str) -> Expr {
    let mut parts = Vec::new();
    for piece in text.split_inclusive(|c| !is_portable_in_string(c)) {
        let plain = piece.trim_end_matches(|c| !is_portable_in_string(c));
        if !plain.is_empty() {
            parts.push(quoted(&Datum::string(plain)));
        }
        // Racket's top level may read this too, and it spells characters differently.
        parts.extend(piece[plain.len()..].chars().map(|c| {
            let code = quoted(&Datum::integer(u32::from(c).into()));
            call("string", vec![call("integer->char", vec![code])])
        }));
    }
    match parts.len() {
        0 => quoted(&Datum::string("")),
        1 => parts.remove(0),
        _ => call("string-append", parts),
    }
}

fn quoted(datum: &Datum) -> Expr {
    Expr::constant(datum.clone(), Span::NONE)
}

fn call(global: &str, operands: Vec<Expr>) -> Expr {
    Expr::call_global(global, operands, Span::NONE)
}
