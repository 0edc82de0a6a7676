//! Spells the derived forms and record types with the other forms: for the engine, for `-O`, and for
//! the hosts that lack them.

use super::derived::{Clause, Do, Guard, Outcome, Parameterize, Quasiquote};
use super::records::Record;
use super::{Binding, Expr, ExprKind, Formals, LetKind, Statement, Var, Vars};
use crate::source::Span;

/// The most items that are joined to a list by `cons`. More read better with `append`.
const CONS_LIMIT: usize = 2;

/// A form that could be removed.
#[derive(Clone, Copy)]
pub enum Sugar<'a> {
    Do,
    Guard,
    Parameterize,
    Quasiquote(&'a Quasiquote),
    /// A definition of a record type, with its variables.
    Record(&'a Record, &'a [Var]),
}

/// Removes each form that is not to be kept. Says whether there was one.
pub fn desugar(
    statements: &mut Vec<Statement>,
    vars: &mut Vars,
    keeps: impl Fn(Sugar) -> bool,
) -> bool {
    let mut pass = Desugarer { vars, keeps: &keeps, is_changed: false };
    pass.statements(statements);
    pass.is_changed
}

struct Desugarer<'a> {
    vars: &'a mut Vars,
    keeps: &'a dyn Fn(Sugar) -> bool,
    is_changed: bool,
}

impl Desugarer<'_> {
    fn statements(&mut self, statements: &mut Vec<Statement>) {
        let is_removed = |statement: &Statement| match statement {
            Statement::Define(it) => it
                .as_record()
                .is_some_and(|record| !(self.keeps)(Sugar::Record(record, &it.formals.required))),
            _ => false,
        };
        if statements.iter().any(is_removed) {
            for statement in std::mem::take(statements) {
                match (is_removed(&statement), statement) {
                    (true, Statement::Define(binding)) => {
                        statements
                            .extend(binding.split_record().into_iter().map(Statement::Define));
                    }
                    (_, other) => statements.push(other),
                }
            }
            self.is_changed = true;
        }
        for statement in statements {
            match statement {
                Statement::Define(it) if it.as_record().is_some() => {
                    it.value.for_each_child_mut(|child| self.expr(child));
                }
                _ => statement.expr_mut().into_iter().for_each(|it| self.expr(it)),
            }
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        if let ExprKind::Body(statements, result) = &mut expr.kind {
            return crate::base::deeper(|| {
                self.statements(statements);
                self.expr(result);
            });
        }
        expr.for_each_child_mut(|child| self.expr(child));
        let is_kept = match &expr.kind {
            ExprKind::Do(_) => (self.keeps)(Sugar::Do),
            ExprKind::Guard(_) => (self.keeps)(Sugar::Guard),
            ExprKind::Parameterize(_) => (self.keeps)(Sugar::Parameterize),
            ExprKind::Quasiquote(it) => (self.keeps)(Sugar::Quasiquote(it)),
            // No host has a record type as an expression.
            ExprKind::Record(_) => false,
            _ => true,
        };
        if is_kept {
            return;
        }
        self.is_changed = true;
        let Expr { kind, span } = expr.take();
        *expr = match kind {
            ExprKind::Do(it) => do_loop(*it, self.vars, span),
            ExprKind::Guard(it) => guard(*it, self.vars, span),
            ExprKind::Parameterize(it) => parameterize(*it, span),
            ExprKind::Quasiquote(it) => quasiquote(*it, span),
            ExprKind::Record(it) => record_values(&it, self.vars, span),
            kind => Expr::new(kind, span),
        };
    }
}

impl Binding {
    /// The definition of a record type as one for each part. Any other stays as it is.
    pub fn split_record(mut self) -> Vec<Binding> {
        let Some(record) = self.as_record() else { return vec![self] };
        let mut definitions = record.definitions(&self.formals.required, self.span);
        definitions[0].comment = self.comment.take();
        definitions
    }
}

fn record_values(record: &Record, vars: &mut Vars, span: Span) -> Expr {
    let parts = Vec::from_iter(record.parts().map(|_| vars.fresh("part".into(), Span::NONE)));
    let definitions = record.definitions(&parts, span).into_iter().map(Statement::Define);
    let values = parts.iter().map(|&var| Expr::var(var, Span::NONE)).collect();
    let result = Expr::call_global("values", values, span);
    Expr::new(ExprKind::Body(definitions.collect(), result.into()), span)
}

fn do_loop(form: Do, vars: &mut Vars, span: Span) -> Expr {
    let Do { bindings, steps, test, result, mut commands } = form;
    let name = vars.fresh("loop".into(), Span::NONE);
    let variables = bindings.iter().flat_map(|it| it.formals.vars());
    let steps = variables.zip(steps).map(|(var, step)| step.unwrap_or(Expr::var(var, Span::NONE)));
    commands.push(Expr::call(Expr::var(name, Span::NONE), steps.collect(), span));
    let again = match commands.len() {
        1 => commands.remove(0),
        _ => Expr::new(ExprKind::Begin(commands), span),
    };
    let body = match result {
        Some(result) => ExprKind::If(test.into(), result.into(), Some(again.into())),
        None => ExprKind::If(Expr::call_global("not", vec![test], span).into(), again.into(), None),
    };
    Expr::new(ExprKind::Loop(name, bindings, Expr::new(body, span).into()), span)
}

fn guard(Guard { var, clauses, otherwise, body }: Guard, vars: &mut Vars, span: Span) -> Expr {
    let reraise = vars.fresh("reraise".into(), Span::NONE);
    let pass_on = || Expr::call(Expr::var(reraise, Span::NONE), Vec::new(), Span::NONE);
    let choice = cond(clauses, Some(otherwise.unwrap_or_else(pass_on)), vars, span);
    let handler = Expr::lambda(Formals::fixed(vec![var, reraise]), choice, span);
    Expr::call_global("r7rs:call-with-guard", vec![thunk(body, span), handler], span)
}

fn parameterize(Parameterize { settings, body }: Parameterize, span: Span) -> Expr {
    let (parameters, values) = settings.into_iter().map(<(Expr, Expr)>::from).unzip();
    let [parameters, values] = [parameters, values].map(|it| Expr::call_global("list", it, span));
    let operands = vec![parameters, values, thunk(body, span)];
    Expr::call_global("r7rs:call-with-parameters", operands, span)
}

fn thunk(body: Expr, span: Span) -> Expr {
    Expr::lambda(Formals::default(), body, span)
}

fn quasiquote(Quasiquote { elements, tail, is_vector }: Quasiquote, span: Span) -> Expr {
    let call = |name, operands| Expr::call_global(name, operands, span);
    // Runs of single items, each followed by a list.
    let (mut segments, mut run) = (Vec::new(), Vec::new());
    for element in elements {
        match element.is_spliced {
            true => segments.push((std::mem::take(&mut run), element.value)),
            false => run.push(element.value),
        }
    }
    match tail {
        Some(tail) => segments.push((run, tail)),
        None if run.is_empty() => {}
        None => segments.push((Vec::new(), call("list", run))),
    }
    let mut lists = Vec::new();
    for (run, list) in segments {
        if run.len() > CONS_LIMIT {
            lists.extend([call("list", run), list]);
        } else {
            lists.push(run.into_iter().rfold(list, |list, item| call("cons", vec![item, list])));
        }
    }
    let list = if lists.len() == 1 { lists.remove(0) } else { call("append", lists) };
    if is_vector { call("list->vector", vec![list]) } else { list }
}

/// A `cond`, whose core form has only clauses with results.
pub fn cond(
    clauses: Vec<Clause>,
    mut otherwise: Option<Expr>,
    vars: &mut Vars,
    span: Span,
) -> Expr {
    // A clause that needs the value of its test splits the form, so it is built from the end.
    let mut plain = Vec::new();
    for Clause { test, outcome } in clauses.into_iter().rev() {
        let mut rest = || finish_cond(&mut plain, otherwise.take(), span);
        let kind = match outcome {
            Outcome::Result(result) => {
                plain.push((test, result));
                continue;
            }
            Outcome::Test => ExprKind::Or(std::iter::once(test).chain(rest()).collect()),
            Outcome::Receiver(receiver) => {
                let found = vars.fresh("found".into(), Span::NONE);
                let value = || Expr::var(found, span);
                let call = Expr::call(receiver, vec![value()], span);
                let choice = ExprKind::If(value().into(), call.into(), rest().map(Box::new));
                let bindings = vec![Binding::single(found, test, span)];
                ExprKind::Let(LetKind::Parallel, bindings, Expr::new(choice, span).into())
            }
        };
        otherwise = Some(Expr::new(kind, span));
    }
    finish_cond(&mut plain, otherwise, span).unwrap_or(Expr::new(ExprKind::Unspecified, span))
}

/// Takes the clauses gathered so far, which are in reverse.
fn finish_cond(
    reversed: &mut Vec<(Expr, Expr)>,
    otherwise: Option<Expr>,
    span: Span,
) -> Option<Expr> {
    if reversed.is_empty() {
        return otherwise;
    }
    let clauses = reversed.drain(..).rev().collect();
    Some(Expr::new(ExprKind::Cond(clauses, otherwise.map(Box::new)), span))
}
