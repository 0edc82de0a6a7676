//! Conditionals, `guard` and `delay`.

use super::Expander;
use crate::core::derived::{Clause, Guard, Outcome};
use crate::core::{Binding, Case, Expr, ExprKind, Formals, LetKind, Var, desugar};
use crate::scheme::compilation::flaws::Flaw;
use crate::scheme::compilation::special::Special;
use crate::scheme::env::Env;
use crate::scheme::forms::problems::FormProblem;
use crate::scheme::forms::suspects::note_case;
use crate::scheme::meaning::Keyword;
use crate::scheme::syntax::Syntax;
use crate::source::Span;

impl Expander<'_> {
    pub(super) fn conditional(&mut self, form: Special) -> Option<ExprKind> {
        match form.operands {
            [test, then, otherwise @ ..] if otherwise.len() < 2 => {
                let mut boxed = |part| Box::new(self.expression(part, form.env));
                Some(ExprKind::If(boxed(test), boxed(then), otherwise.first().map(boxed)))
            }
            [_, _, _, extra, ..] => {
                let has_words =
                    form.operands.iter().any(|it| it.is_named("then") || it.is_named("else"));
                self.cx.malformed(
                    form.keyword,
                    extra.span,
                    if has_words { Flaw::WordsInIf } else { Flaw::ManyBranches },
                    form.env,
                )
            }
            _ => self.cx.misused(form),
        }
    }

    pub(super) fn one_armed(
        &mut self,
        keyword: Keyword,
        test: &Syntax,
        body: &[Syntax],
        span: Span,
        env: Env,
    ) -> ExprKind {
        let mut test = self.expression(test, env);
        if keyword == Keyword::Unless {
            test = Expr::call_global("not", vec![test], span);
        }
        ExprKind::If(Box::new(test), Box::new(self.sequence(body, span, env)), None)
    }

    pub(super) fn delay(&mut self, delayed: &Syntax, span: Span, env: Env) -> Expr {
        let delayed = self.expression(delayed, env.inside_procedure());
        Expr::call_global(
            "make-delayed",
            vec![Expr::lambda(Formals::default(), delayed, span)],
            span,
        )
    }

    /// The test of a clause, which is nothing for `else`, and the rest of it.
    fn clause<'a>(
        &mut self,
        keyword: Keyword,
        clause: &'a Syntax,
        is_last: bool,
        env: Env,
    ) -> Option<(Option<&'a Syntax>, &'a [Syntax])> {
        let Some([test, rest @ ..]) = clause.as_list() else {
            return self.cx.malformed(keyword, clause.span, Flaw::BareClause, env);
        };
        let is_else = self.cx.is_keyword(test, Keyword::Else, env);
        if is_else && !is_last {
            return self.cx.malformed(keyword, test.span, Flaw::EarlyElse, env);
        } else if rest.is_empty() && is_else && keyword != Keyword::Case {
            return self.cx.malformed(keyword, clause.span, Flaw::NoResult, env);
        }
        Some(((!is_else).then_some(test), rest))
    }

    fn outcome(&mut self, rest: &[Syntax], span: Span, env: Env) -> Outcome {
        match rest {
            [] => Outcome::Test,
            [arrow, receiver] if self.cx.is_keyword(arrow, Keyword::Arrow, env) => {
                Outcome::Receiver(self.expression(receiver, env))
            }
            _ => Outcome::Result(self.sequence(rest, span, env)),
        }
    }

    /// The clauses that have tests, and the result of `else`.
    fn cond_clauses(&mut self, forms: &[Syntax], env: Env) -> Option<(Vec<Clause>, Option<Expr>)> {
        let (mut clauses, mut otherwise) = (Vec::new(), None);
        for (index, clause) in forms.iter().enumerate() {
            match self.clause(Keyword::Cond, clause, index + 1 == forms.len(), env)? {
                (Some(test), rest) => clauses.push(Clause {
                    test: self.expression(test, env),
                    outcome: self.outcome(rest, clause.span, env),
                }),
                (None, rest) => otherwise = Some(self.sequence(rest, clause.span, env)),
            }
        }
        Some((clauses, otherwise))
    }

    pub(super) fn cond(&mut self, form: Special) -> Option<Expr> {
        let (clauses, otherwise) = self.cond_clauses(form.operands, form.env)?;
        Some(desugar::cond(clauses, otherwise, &mut self.cx.session.vars, form.span))
    }

    pub(super) fn guard(&mut self, head: &Syntax, body: &[Syntax], form: Special) -> Option<Expr> {
        let Some([name, clauses @ ..]) = head.as_list() else {
            return self.cx.malformed(form.keyword, head.span, Flaw::Guard, form.env);
        };
        let outer = form.env.inside_procedure();
        let body = self.body(body, Special { env: outer, ..form });
        let env = self.cx.scopes.extend(outer);
        let var = self.bind_variable(form.keyword, name, env)?;
        let (clauses, otherwise) = self.cond_clauses(clauses, env)?;
        let guard = Guard { var, clauses, otherwise, body: body? };
        Some(Expr::new(ExprKind::Guard(guard.into()), form.span))
    }

    pub(super) fn case(
        &mut self,
        key: &Syntax,
        clauses: &[Syntax],
        span: Span,
        env: Env,
    ) -> Option<ExprKind> {
        let mut case =
            Case { key: self.expression(key, env), clauses: Vec::new(), otherwise: None };
        let mut named_key = None;
        note_case(&mut self.cx.session, span, clauses);
        for (index, clause) in clauses.iter().enumerate() {
            let (data, rest) =
                self.clause(Keyword::Case, clause, index + 1 == clauses.len(), env)?;
            let result = match self.outcome(rest, clause.span, env) {
                Outcome::Result(result) => result,
                Outcome::Receiver(receiver) => {
                    let key = *named_key.get_or_insert_with(|| self.cx.temporary("key"));
                    Expr::call(receiver, vec![Expr::var(key, span)], clause.span)
                }
                Outcome::Test => {
                    self.cx.report(FormProblem::EmptyClause(clause.span), env);
                    Expr::new(ExprKind::Unspecified, clause.span)
                }
            };
            let Some(data) = data else {
                case.otherwise = Some(result);
                break;
            };
            let Some(items) = data.as_list() else {
                return self.cx.malformed(
                    Keyword::Case,
                    data.span,
                    Flaw::BareData(data.abridged(40)),
                    env,
                );
            };
            case.clauses
                .push((items.iter().map(|it| self.datum(it, env)).collect::<Option<_>>()?, result));
        }
        let Some(key) = named_key else { return Some(ExprKind::Case(Box::new(case))) };
        let value = std::mem::replace(&mut case.key, Expr::var(key, span));
        Some(with_value(key, value, Expr::new(ExprKind::Case(Box::new(case)), span)))
    }
}

fn with_value(var: Var, value: Expr, body: Expr) -> ExprKind {
    ExprKind::Let(LetKind::Parallel, vec![Binding::single(var, value, body.span)], Box::new(body))
}
