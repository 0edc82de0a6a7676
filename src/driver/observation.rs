//! Has a divided program say, as it runs, when the implementation is loading and how it all ends.
//!
//! It says so in lines of its output that start with a secret, which no code of the program can read.

use super::join::Joined;
use crate::core::{Binding, Expr, ExprKind, Formals, STUB, Statement, Var, Vars, primitives};
use crate::session::{Session, Side};
use crate::sexp::Datum;
use crate::source::Span;

const LOADING: char = 'L';
const LOADED: char = 'l';
/// An expression at the implementation's top level has returned.
const RETURNED: char = 'r';
/// These two come with a place.
const DEFINING: char = 'd';
const STUB_CALLED: char = 's';
const FINISHED: char = 'f';

/// What the output of a divided program shows.
#[derive(Default)]
pub struct Observation {
    /// All that it printed, except while the implementation was loading.
    pub output: String,
    pub ended_while_loading: bool,
    /// Whether a continuation went back into the implementation's top level.
    pub is_reentered: bool,
    /// Whether it ran to its end, or to an `exit` of a trusted side.
    pub is_finished: bool,
    pub called_stub: Option<Span>,
    /// The latest definition of the implementation to have been started, if it has stubs.
    pub last_defined: Option<Span>,
}

impl Observation {
    pub fn of(printed: &str, secret: &str) -> Self {
        let mut pieces = printed.split(secret);
        let mut seen = Observation::default();
        seen.output.extend(pieces.next());
        for piece in pieces {
            let (mark, text) = piece.split_once('\n').unwrap_or((piece, ""));
            let place = mark.get(1..).and_then(|it| it.trim().parse().ok());
            let place = place.map(|start| Span { start, end: start + 1 });
            match mark.chars().next() {
                Some(LOADING) => seen.ended_while_loading = true,
                Some(LOADED) => seen.ended_while_loading = false,
                Some(RETURNED) => seen.is_reentered |= !seen.ended_while_loading,
                Some(DEFINING) => seen.last_defined = place,
                Some(STUB_CALLED) => seen.called_stub = place,
                _ => seen.is_finished = true,
            }
            if !seen.ended_while_loading {
                seen.output += text;
            }
        }
        seen
    }
}

pub fn instrument(joined: &mut Joined, session: &mut Session) {
    let Some(division) = session.division() else { return };
    let (secret, has_stubs) = (division.secret.clone(), !division.excused.is_empty());
    let mut vars = std::mem::take(&mut session.vars);
    // The implementation may give `current-output-port` another value.
    let port = vars.fresh("console".into(), Span::NONE);
    let console = Expr::call_global("current-output-port", Vec::new(), Span::NONE);
    joined.prelude.insert(0, Statement::Define(Binding::single(port, console, Span::NONE)));
    let may_reenter =
        joined.code.iter().flat_map(|it| &it.1).any(Statement::captures_continuations);
    let mut marker = Marker { secret, port, vars: &mut vars, session };

    let (mut depth, mut is_loading) = (0, false);
    for (position, statements) in &mut joined.code {
        for mut statement in std::mem::take(statements) {
            let is_its = match statement.starts_section() {
                _ if depth > 0 => is_loading,
                true => marker.session.is_in_implementation(statement.span()),
                false => marker.session.side(*position) == Some(Side::Implementation),
            };
            if is_its != std::mem::replace(&mut is_loading, is_its) {
                let kind = if is_its { LOADING } else { LOADED };
                statements.push(Statement::Eval(marker.mark(kind, Span::NONE)));
            }
            match statement {
                Statement::Enter(_) => depth += 1,
                Statement::Leave => depth -= 1,
                _ => {}
            }
            let (span, is_typed) = (statement.span(), statement.starts_section());
            match statement.expr_mut() {
                Some(expr) if is_its => {
                    if has_stubs {
                        marker.replace_stubs(expr);
                        marker.mark_definitions(expr, span);
                    }
                    if may_reenter && !is_typed {
                        marker.mark_return(expr);
                    }
                }
                Some(expr) => marker.mark_exits(expr),
                None => {}
            }
            statements.push(statement);
        }
    }
    let last = [LOADED, FINISHED].map(|kind| Statement::Eval(marker.mark(kind, Span::NONE)));
    joined.code.push((usize::MAX, last.into()));
    session.vars = vars;
}

struct Marker<'m> {
    secret: String,
    port: Var,
    vars: &'m mut Vars,
    session: &'m Session,
}

impl Marker<'_> {
    fn mark(&self, kind: char, place: Span) -> Expr {
        let line = Datum::string(&format!("{}{kind}{}\n", self.secret, place.start));
        let operands = vec![Expr::constant(line, Span::NONE), Expr::var(self.port, Span::NONE)];
        Expr::call_global("display", operands, Span::NONE)
    }

    /// A procedure that makes a mark, and then does something with the list of its arguments.
    fn marking(&mut self, kind: char, place: Span, then: impl FnOnce(Expr) -> Expr) -> Expr {
        let all = self.vars.fresh("arguments".into(), Span::NONE);
        let steps = vec![self.mark(kind, place), then(Expr::var(all, Span::NONE))];
        let formals = Formals { rest: Some(all), ..Formals::default() };
        Expr::lambda(formals, Expr::new(ExprKind::Begin(steps), Span::NONE), Span::NONE)
    }

    /// No handler can catch an `exit`.
    fn replace_stubs(&mut self, expr: &mut Expr) {
        if expr.is_global(STUB) {
            let stop = |_| Expr::call_global("exit", Vec::new(), Span::NONE);
            *expr = self.marking(STUB_CALLED, expr.span, stop);
        } else {
            expr.for_each_child_mut(|child| self.replace_stubs(child));
        }
    }

    /// So that a definition which calls a stub as it loads can become one too.
    fn mark_definitions(&mut self, value: &mut Expr, span: Span) {
        if let ExprKind::Let(_, bindings, body) = &mut value.kind {
            bindings.iter_mut().for_each(|it| self.mark_definitions(&mut it.value, it.span));
            crate::base::deeper(|| self.mark_definitions(body, span));
        } else if runs_code(value) && !span.is_none() {
            let steps = vec![self.mark(DEFINING, span), value.take()];
            *value = Expr::new(ExprKind::Begin(steps), span);
        }
    }

    fn mark_return(&mut self, expr: &mut Expr) {
        if runs_code(expr) {
            let span = expr.span;
            let give =
                |all| Expr::call_global("apply", vec![Expr::global("values", span), all], span);
            let producer = Expr::lambda(Formals::default(), expr.take(), span);
            let operands = vec![producer, self.marking(RETURNED, Span::NONE, give)];
            *expr = Expr::call_global("call-with-values", operands, span);
        }
    }

    fn mark_exits(&mut self, expr: &mut Expr) {
        let span = expr.span;
        match expr.kind {
            ExprKind::Global(global)
                if matches!(
                    primitives::source_name(global).as_str(),
                    "exit" | "emergency-exit"
                ) && !self.session.is_in_implementation(span) =>
            {
                let exit = expr.take();
                let leave = |all| Expr::call_global("apply", vec![exit, all], span);
                *expr = self.marking(FINISHED, Span::NONE, leave);
            }
            _ => expr.for_each_child_mut(|child| self.mark_exits(child)),
        }
    }
}

/// A record type must stay the whole value of its definition.
fn runs_code(expr: &Expr) -> bool {
    expr.may_call() && !matches!(expr.kind, ExprKind::Record(_))
}
