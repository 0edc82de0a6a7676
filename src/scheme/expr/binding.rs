//! The forms that bind names: `lambda`, the `let` family and `do`.

use rustc_hash::FxHashSet;

use super::Expander;
use crate::core::derived::Do;
use crate::core::{Binding, Expr, ExprKind, Formals, LetKind, Var};
use crate::scheme::compilation::flaws::Flaw;
use crate::scheme::compilation::special::{Clause, Special};
use crate::scheme::env::Env;
use crate::scheme::forms::suspects::note_local;
use crate::scheme::meaning::{Keyword, Meaning};
use crate::scheme::syntax::Syntax;
use crate::source::Span;

impl Expander<'_> {
    pub fn bind_variable(&mut self, keyword: Keyword, name: &Syntax, env: Env) -> Option<Var> {
        let id = self.cx.expect_name(keyword, name, env)?;
        Some(self.cx.bind_variable(id, name.span, env))
    }

    fn bind_formals(&mut self, keyword: Keyword, formals: &Syntax, env: Env) -> Option<Formals> {
        let (required, rest) = formals.as_pairs().unwrap_or((&[], Some(formals)));
        let required = required
            .iter()
            .map(|name| self.bind_variable(keyword, name, env))
            .collect::<Option<_>>()?;
        let rest = match rest {
            Some(name) => Some(self.bind_variable(keyword, name, env)?),
            None => None,
        };
        Some(Formals { required, rest })
    }

    pub(super) fn lambda(&mut self, form: Special) -> Option<ExprKind> {
        let Some((formals, body)) = form.operands.split_first() else {
            return self.cx.misused(form);
        };
        let env = self.cx.scopes.extend(form.env.inside_procedure());
        let formals = self.bind_formals(form.keyword, formals, env)?;
        let body = self.body(body, Special { env, ..form })?;
        Some(ExprKind::Lambda(Box::new(formals), Box::new(body)))
    }

    fn bind_clause(&mut self, form: Special, clause: &Clause, value: Expr) -> Option<Binding> {
        let Special { keyword, env, .. } = form;
        let formals = match keyword {
            Keyword::LetValues | Keyword::LetStarValues => {
                self.bind_formals(keyword, clause.target, env)?
            }
            _ => Formals::fixed(vec![self.bind_variable(keyword, clause.target, env)?]),
        };
        Some(Binding::of(formals, value, clause.span))
    }

    fn initial_values(&mut self, clauses: &[Clause], env: Env) -> Vec<Expr> {
        clauses.iter().map(|clause| self.expression(clause.value, env)).collect()
    }

    /// The same form, seen from a new scope inside it.
    pub(super) fn inside<'a>(&mut self, form: Special<'a>) -> Special<'a> {
        Special { env: self.cx.scopes.extend(form.env), ..form }
    }

    fn bind_all(
        &mut self,
        form: Special,
        clauses: &[Clause],
        values: Vec<Expr>,
    ) -> Option<Vec<Binding>> {
        clauses
            .iter()
            .zip(values)
            .map(|(clause, value)| self.bind_clause(form, clause, value))
            .collect()
    }

    pub(super) fn binder(&mut self, kind: LetKind, mut form: Special) -> Option<ExprKind> {
        let (clauses, body) = self.cx.clauses(form)?;
        let mut bindings = match kind {
            LetKind::Parallel => {
                let values = self.initial_values(&clauses, form.env);
                form = self.inside(form);
                self.bind_all(form, &clauses, values)?
            }
            LetKind::Sequential => {
                let binding = |clause: &Clause| {
                    let value = self.expression(clause.value, form.env);
                    form = self.inside(form);
                    self.bind_clause(form, clause, value)
                };
                clauses.iter().map(binding).collect::<Option<_>>()?
            }
            LetKind::Recursive => {
                form = self.inside(form);
                self.recursive_bindings(form, &clauses)?
            }
        };
        let mut body = self.body(body, form)?;
        for binding in &bindings {
            note_local(&mut self.cx.session, binding, (form.keyword.name(), form.span), form.span);
        }
        if form.keyword == Keyword::Letrec {
            self.assign_together(&mut bindings, &mut body);
        }
        Some(ExprKind::Let(kind, bindings, Box::new(body)))
    }

    /// `letrec` assigns only once all its values are made. That shows if a continuation makes one
    /// again after a `set!`. Values that use each other are left in order, as `letrec*` has them.
    fn assign_together(&mut self, bindings: &mut [Binding], body: &mut Expr) {
        let is_computed = |it: &Binding| !matches!(it.value.kind, ExprKind::Lambda(..));
        let computed = Vec::from_iter(bindings.iter().filter(|it| is_computed(it)));
        if computed.len() < 2
            || computed.iter().all(|it| matches!(it.value.kind, ExprKind::Const(_)))
        {
            return;
        }
        let own = FxHashSet::from_iter(bindings.iter().flat_map(|it| it.formals.vars()));
        let (mut use_each_other, mut is_assigned) = (false, false);
        for binding in computed {
            binding.value.walk(&mut |it| {
                use_each_other |= it.mentioned_var().is_some_and(|var| own.contains(&var))
            });
        }
        for expr in bindings.iter().map(|it| &it.value).chain([&*body]) {
            expr.walk(&mut |it| {
                is_assigned |= matches!(it.kind, ExprKind::Set(var, _) if own.contains(&var))
            });
        }
        if use_each_other || !is_assigned {
            return;
        }
        let (mut values, mut steps) = (Vec::new(), Vec::new());
        for binding in bindings.iter_mut().filter(|it| is_computed(it)) {
            let (value, span) = (self.cx.temporary("value"), binding.span);
            values.push(Binding::single(value, binding.value.take(), span));
            let assign = |var| Expr::new(ExprKind::Set(var, Expr::var(value, span).into()), span);
            steps.extend(binding.formals.vars().map(assign));
        }
        let expr = |kind| Expr::new(kind, Span::NONE);
        let assignments =
            ExprKind::Let(LetKind::Parallel, values, expr(ExprKind::Begin(steps)).into());
        *body = expr(ExprKind::Begin(vec![expr(assignments), body.take()]));
    }

    fn recursive_bindings(&mut self, form: Special, clauses: &[Clause]) -> Option<Vec<Binding>> {
        let vars: Vec<Var> = clauses
            .iter()
            .map(|it| self.bind_variable(form.keyword, it.target, form.env))
            .collect::<Option<_>>()?;
        let binding = |(var, clause): (Var, &Clause)| {
            Binding::single(var, self.expression(clause.value, form.env), clause.span)
        };
        Some(vars.into_iter().zip(clauses).map(binding).collect())
    }

    pub(super) fn named_let(&mut self, form: Special) -> Option<ExprKind> {
        let (name, operands) = form.operands.split_first()?;
        if operands.is_empty() {
            return self.cx.misused(form);
        }
        let (clauses, body) = self.cx.clauses(Special { operands, ..form })?;
        let values = self.initial_values(&clauses, form.env);
        let form = self.inside(form);
        let name = self.bind_variable(form.keyword, name, form.env)?;
        let form = self.inside(form);
        let bindings = self.bind_all(form, &clauses, values)?;
        Some(ExprKind::Loop(name, bindings, Box::new(self.body(body, form)?)))
    }

    pub(super) fn do_loop(&mut self, form: Special) -> Option<ExprKind> {
        let Special { keyword, span, .. } = form;
        let (clauses, rest) = self.cx.clauses(form)?;
        let Some([test, results @ ..]) = rest.first().and_then(Syntax::as_list) else {
            return self.cx.malformed(keyword, span, Flaw::EndlessLoop, form.env);
        };
        let values = self.initial_values(&clauses, form.env);
        let form @ Special { env, .. } = self.inside(form);
        let bindings = self.bind_all(form, &clauses, values)?;
        let test = self.expression(test, env);
        let result = (!results.is_empty()).then(|| self.sequence(results, rest[0].span, env));
        let commands = self.expressions(&rest[1..], env);
        let steps = clauses.iter().map(|it| Some(self.expression(it.step?, env))).collect();
        Some(ExprKind::Do(Box::new(Do { bindings, steps, test, result, commands })))
    }

    /// SRFI 139. The macro itself is changed for a while, so every name for it sees the change.
    pub(super) fn syntax_parameterize(&mut self, form: Special) -> Option<Expr> {
        let ((clauses, body), mut changed) = (self.cx.clauses(form)?, Vec::new());
        for clause in &clauses {
            let id = self.cx.expect_name(form.keyword, clause.target, form.env)?;
            let Some(Meaning::Macro(parameter)) =
                self.cx.reference(clause.target, form.env).and_then(|it| self.resolve_syntax(it))
            else {
                return self.cx.malformed(
                    form.keyword,
                    clause.target.span,
                    Flaw::NoSyntaxParameter(id),
                    form.env,
                );
            };
            changed.push((
                parameter,
                self.define_macro(id, clause.target.span, clause.value, form.env),
            ));
        }
        changed.iter().for_each(|&(parameter, value)| self.cx.macros.swap(parameter, value));
        let body = self.body(body, form);
        changed.iter().rev().for_each(|&(parameter, value)| self.cx.macros.swap(parameter, value));
        body
    }

    pub(super) fn syntax_binder(&mut self, form: Special) -> Option<Expr> {
        let (body, env) = self.bind_keywords(form, false)?;
        self.body(body, Special { env, ..form })
    }

    /// The body of a `let-syntax` or a `letrec-syntax`, and the environment for it.
    pub(super) fn bind_keywords<'a>(
        &mut self,
        form: Special<'a>,
        is_spliced: bool,
    ) -> Option<(&'a [Syntax], Env)> {
        let (clauses, body) = self.cx.clauses(form)?;
        let env = if is_spliced {
            self.cx.scopes.extend_spliced(form.env)
        } else {
            self.cx.scopes.extend(form.env)
        };
        let home = if form.keyword == Keyword::LetSyntax { form.env } else { env };
        let mut defined = Vec::new();
        for clause in &clauses {
            let (id, span) =
                (self.cx.expect_name(form.keyword, clause.target, env)?, clause.target.span);
            let own = self.define_macro(id, span, clause.value, home);
            self.cx.bind(id, Meaning::Macro(own), span, env);
            defined.push(own);
        }
        defined.into_iter().for_each(|it| self.check_macro(it));
        Some((body, env))
    }
}
