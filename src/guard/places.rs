//! Makes a running program keep the number of the line that it is at, for a fault to name.
//!
//! The number is stored before a call that may fail, and again after any operand that changes it.
//! So no call leaves tail position, and operands run in whatever order the host chooses.
//!
//! The built-in engine stores nothing. It takes a number before a call as a mark, and finds the
//! places of a fault from its stack.

use rustc_hash::FxHashMap;

use crate::base::deeper;
use crate::core::System;
use crate::core::primitives::{self, Effect};
use crate::core::procedures::Procedures;
use crate::core::{Binding, Expr, ExprKind, LetKind, Program, Statement, Vars};
use crate::sexp::Datum;
use crate::source::{Sources, Span};

/// The start of a line of the user's, and of the line of a macro's template that wrote the call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub line: Span,
    pub template: Option<Span>,
}

/// The places by their numbers, which start at one more than the `earlier` ones have.
pub fn track(program: &mut Program, earlier: usize, host: System, sources: &Sources) -> Vec<Place> {
    let procedures = Procedures::of(&program.statements);
    let mut tracker = Tracker {
        procedures,
        sources,
        vars: &mut program.vars,
        earlier,
        places: Vec::new(),
        numbers: FxHashMap::default(),
    };
    // Others' libraries are numbered first, so that an edit to the program leaves their cached code valid.
    let (foreign, own): (Vec<_>, Vec<_>) =
        program.statements.iter_mut().partition(|it| program.foreign.contains(&it.span()));
    for statement in foreign.into_iter().chain(own) {
        let Some(expr) = statement.expr_mut() else { continue };
        if host == System::Engine {
            tracker.mark(expr);
            tracker.mark_definition(statement);
        } else {
            tracker.expr(expr, None);
        }
    }
    tracker.places
}

/// The number that is stored at some point, if it is known.
type Stored = Option<usize>;

struct Tracker<'a> {
    procedures: Procedures,
    sources: &'a Sources,
    vars: &'a mut Vars,
    earlier: usize,
    places: Vec<Place>,
    numbers: FxHashMap<Place, usize>,
}

impl Tracker<'_> {
    fn mark(&mut self, expr: &mut Expr) {
        expr.for_each_child_mut(|child| self.mark(child));
        match &mut expr.kind {
            ExprKind::Call(operator, _) => {
                let operator = operator.span;
                self.mark_as(expr, operator);
            }
            // These may get the wrong number of values.
            ExprKind::Let(_, bindings, _) => {
                let several = bindings.iter_mut().filter(|it| it.formals.as_single().is_none());
                several.for_each(|it| self.mark_as(&mut it.value, Span::NONE));
            }
            ExprKind::Body(statements, _) => {
                statements.iter_mut().for_each(|it| self.mark_definition(it))
            }
            _ => {}
        }
    }

    fn mark_definition(&mut self, statement: &mut Statement) {
        if let Statement::Define(it) = statement
            && it.formals.as_single().is_none()
        {
            self.mark_as(&mut it.value, Span::NONE);
        }
    }

    fn mark_as(&mut self, expr: &mut Expr, operator: Span) {
        if let Some(number) = self.number(expr.span, operator) {
            *expr =
                Expr::new(ExprKind::Begin(vec![store(constant(number)), expr.take()]), Span::NONE);
        }
    }

    fn expr(&mut self, expr: &mut Expr, mut stored: Stored) -> Stored {
        match &mut expr.kind {
            ExprKind::Call(..) => return deeper(|| self.call(expr, stored)),
            ExprKind::Lambda(_, body) => _ = deeper(|| self.expr(body, None)),
            ExprKind::Let(LetKind::Parallel, bindings, body) => {
                let stored = self.in_any_order(bindings.iter_mut().map(|it| &mut it.value), stored);
                return deeper(|| self.expr(body, stored));
            }
            ExprKind::Loop(_, bindings, body) => {
                self.in_any_order(bindings.iter_mut().map(|it| &mut it.value), stored);
                return deeper(|| self.expr(body, None));
            }
            ExprKind::If(test, then, otherwise) => {
                return deeper(|| {
                    let stored = self.single(test, stored);
                    let otherwise = otherwise.as_mut().map_or(stored, |it| self.expr(it, stored));
                    self.expr(then, stored).filter(|&it| Some(it) == otherwise)
                });
            }
            ExprKind::Cond(clauses, otherwise) => {
                return deeper(|| {
                    for (test, result) in clauses {
                        stored = self.single(test, stored);
                        self.expr(result, stored);
                    }
                    otherwise.iter_mut().for_each(|it| _ = self.expr(it, stored));
                    None
                });
            }
            ExprKind::Case(_) => {
                let mut after_key = None;
                expr.for_each_child_mut(|child| {
                    let after = self.expr(child, after_key.unwrap_or(stored));
                    after_key.get_or_insert(after);
                });
                return None;
            }
            ExprKind::And(_) | ExprKind::Or(_) => {
                let mut endings = Vec::new();
                expr.for_each_child_mut(|child| {
                    stored = self.expr(child, stored);
                    endings.push(stored);
                });
                return stored.filter(|_| endings.iter().all(|&it| it == stored));
            }
            ExprKind::Record(_)
            | ExprKind::Do(_)
            | ExprKind::Guard(_)
            | ExprKind::Parameterize(_)
            | ExprKind::Quasiquote(_) => {
                expr.for_each_child_mut(|child| _ = self.expr(child, None));
                return None;
            }
            ExprKind::Host(_) | ExprKind::Macro(_) => {}
            ExprKind::Set(..) | ExprKind::Begin(_) | ExprKind::Let(..) | ExprKind::Body(..) => {
                expr.for_each_child_mut(|child| stored = self.expr(child, stored));
            }
            ExprKind::Const(_) | ExprKind::Unspecified | ExprKind::Var(_) | ExprKind::Global(_) => {
            }
        }
        stored
    }

    /// An expression that has one value. A built-in library's calls of the user's procedures leave
    /// the number as it was, so that a fault there names the user's call of the library.
    fn single(&mut self, expr: &mut Expr, stored: Stored) -> Stored {
        let calls_back = matches!(&expr.kind, ExprKind::Call(operator, _) if operator.is_global("apply") || self.procedures.arities(operator).is_none());
        let after = deeper(|| self.expr(expr, stored));
        if calls_back && self.sources.is_built_in(expr.span) {
            let before = self.vars.fresh("place".into(), Span::NONE);
            self.store_after(expr, Expr::var(before, Span::NONE));
            let binding = Binding::single(
                before,
                Expr::call_global("current-place", Vec::new(), Span::NONE),
                Span::NONE,
            );
            *expr = Expr::new(
                ExprKind::Let(LetKind::Parallel, vec![binding], expr.take().into()),
                Span::NONE,
            );
        }
        after
    }

    fn in_any_order<'e>(
        &mut self,
        exprs: impl Iterator<Item = &'e mut Expr>,
        stored: Stored,
    ) -> Stored {
        let exprs = Vec::from_iter(exprs);
        let is_alone = exprs.iter().filter(|it| !it.is_atomic()).count() < 2;
        let mut after = stored.filter(|_| is_alone);
        for expr in exprs {
            after = deeper(|| self.expr(expr, after)).filter(|_| is_alone);
        }
        after
    }

    fn call(&mut self, expr: &mut Expr, stored: Stored) -> Stored {
        let ExprKind::Call(operator, operands) = &mut expr.kind else { return None };
        let effect = if let ExprKind::Global(name) = operator.kind {
            primitives::effect(name)
        } else {
            Effect::Calls
        };
        let is_own = matches!(operator.kind, ExprKind::Var(var)
if self.procedures.get(var).is_some_and(|it| it.is_written) && !self.sources.is_built_in(self.vars[var].span));
        let fits = self
            .procedures
            .arities(operator)
            .is_some_and(|all| all.iter().any(|it| it.contains(&operands.len())));
        let cannot_fail = fits && (is_own || effect == Effect::Total);
        let number = if cannot_fail { None } else { self.number(expr.span, operator.span) };
        let parts = Vec::from_iter(std::iter::once(&mut **operator).chain(operands));
        let is_alone = parts.iter().filter(|it| !it.is_atomic()).count() < 2;
        let mut after = number.or(stored.filter(|_| is_alone));
        for part in parts {
            let own = self.single(part, after);
            match number {
                Some(number) if own != after => self.store_after(part, constant(number)),
                _ => after = own.filter(|_| is_alone || number.is_some()),
            }
        }
        if let Some(number) = number.filter(|&it| Some(it) != stored) {
            *expr =
                Expr::new(ExprKind::Begin(vec![store(constant(number)), expr.take()]), Span::NONE);
        }
        after.filter(|_| !matches!(effect, Effect::Calls | Effect::Captures))
    }

    fn store_after(&mut self, expr: &mut Expr, number: Expr) {
        let value = self.vars.fresh("value".into(), Span::NONE);
        let rest = Expr::new(
            ExprKind::Begin(vec![store(number), Expr::var(value, Span::NONE)]),
            Span::NONE,
        );
        let binding = Binding::single(value, expr.take(), Span::NONE);
        *expr = Expr::new(ExprKind::Let(LetKind::Parallel, vec![binding], rest.into()), Span::NONE);
    }

    fn number(&mut self, call: Span, operator: Span) -> Stored {
        let line = line_of(call, self.sources)?;
        let place = Place {
            line,
            template: line_of(operator, self.sources)
                .filter(|_| !call.contains(operator) && call != operator),
        };
        let place = Place { template: place.template.filter(|&it| it != line), ..place };
        Some(*self.numbers.entry(place).or_insert_with(|| {
            self.places.push(place);
            self.earlier + self.places.len()
        }))
    }
}

/// Nothing in a built-in library.
pub fn line_of(span: Span, sources: &Sources) -> Option<Span> {
    let file = sources.get(sources.file_of(span)?);
    let line = file.line_range(file.line_index(file.range(span).start));
    (!file.is_built_in).then(|| file.span(line.start, line.end))
}

fn constant(number: usize) -> Expr {
    Expr::constant(Datum::index(number), Span::NONE)
}

fn store(number: Expr) -> Expr {
    Expr::call_global("note-place", vec![number], Span::NONE)
}
