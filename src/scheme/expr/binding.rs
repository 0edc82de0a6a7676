//! The forms that bind names: `lambda`, the `let` family and `do`.

use rustc_hash::FxHashSet;

use super::Special;
use crate::core::{Binding, Expr, ExprKind, Formals, LetKind, Var};
use crate::diagnostic::Diagnostic;
use crate::scheme::codes;
use crate::scheme::expander::{Expander, Here};
use crate::scheme::meaning::{Keyword, Meaning};
use crate::scheme::report::malformed;
use crate::scheme::syntax::{Id, Syntax};
use crate::source::Span;

/// One of the bindings of a `let` or a `do`.
pub struct Clause<'a> {
    pub target: &'a Syntax,
    pub value: &'a Syntax,
    step: Option<&'a Syntax>,
    span: Span,
}

impl Expander<'_> {
    /// Does some work in a new scope, and closes all that it opened.
    pub fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let depth = self.names.locals.depth();
        self.names.locals.open_scope();
        let result = work(self);
        self.names.locals.close_to(depth);
        result
    }

    pub fn in_procedure<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.visit(Here { in_procedure: true, ..self.here }, work)
    }

    pub fn bind(&mut self, id: Id, meaning: Meaning, span: Span) {
        self.record_definition(id, span, None);
        if let Some(earlier) = self.names.locals.bind(id, meaning, span) {
            self.report(
                Diagnostic::error(
                    codes::DEFINED_TWICE,
                    format!("`{id}` is bound twice in one scope"),
                )
                .at(span, "the second time")
                .also(earlier, "the first time")
                .help("rename one; to give a variable a new value, use `set!`"),
            );
        }
    }

    pub fn expect_name(&mut self, keyword: Keyword, form: &Syntax) -> Option<Id> {
        form.as_id().or_else(|| {
            let problem = format!("a name is needed here, not `{}`", form.abridged(30));
            self.malformed(keyword, form.span, &problem)
        })
    }

    pub fn bind_variable(&mut self, keyword: Keyword, name: &Syntax) -> Option<Var> {
        let id = self.expect_name(keyword, name)?;
        let var = self.fresh(id, name.span);
        self.bind(id, Meaning::Variable(var), name.span);
        Some(var)
    }

    fn bind_formals(&mut self, keyword: Keyword, formals: &Syntax) -> Option<Formals> {
        let (required, rest) = formals.as_pairs().unwrap_or((&[], Some(formals)));
        let required =
            required.iter().map(|name| self.bind_variable(keyword, name)).collect::<Option<_>>()?;
        let rest = match rest {
            Some(name) => Some(self.bind_variable(keyword, name)?),
            None => None,
        };
        Some(Formals { required, rest })
    }

    pub(super) fn lambda(&mut self, form: Special) -> Option<ExprKind> {
        let Some((formals, body)) = form.operands.split_first() else { return self.misused(form) };
        self.scoped(|this| {
            let formals = this.bind_formals(form.keyword, formals)?;
            let body = this.in_procedure(|this| this.body(body, form))?;
            Some(ExprKind::Lambda(Box::new(formals), Box::new(body)))
        })
    }

    /// The bindings with which a form's operands start, and the operands after them.
    pub fn clauses<'a>(&mut self, form: Special<'a>) -> Option<(Vec<Clause<'a>>, &'a [Syntax])> {
        let keyword = form.keyword;
        let Some((list, rest)) = form.operands.split_first() else { return self.misused(form) };
        let Some(clauses) = list.as_list() else {
            return self.malformed(keyword, list.span, "a list of bindings is needed here");
        };
        let clause = |clause: &'a Syntax| match clause.as_list() {
            Some([target, value]) => Ok(Clause { target, value, step: None, span: clause.span }),
            Some([target, value, step]) if keyword == Keyword::Do => {
                Ok(Clause { target, value, step: Some(step), span: clause.span })
            }
            None if clauses.len() == 2 && clauses[0].as_id().is_some() => {
                let problem = "each binding needs its own brackets, inside those of the list";
                Err(Box::new(
                    malformed(keyword, list.span, problem)
                        .help(format!("write `({})`", list.abridged(40))),
                ))
            }
            _ => {
                Err(Box::new(malformed(keyword, clause.span, "a binding has a name and one value")))
            }
        };
        match clauses.iter().map(clause).collect() {
            Ok(clauses) => Some((clauses, rest)),
            Err(error) => self.fail(*error),
        }
    }

    fn bind_clause(&mut self, keyword: Keyword, clause: &Clause, value: Expr) -> Option<Binding> {
        let formals = match keyword {
            Keyword::LetValues | Keyword::LetStarValues => {
                self.bind_formals(keyword, clause.target)?
            }
            _ => Formals::fixed(vec![self.bind_variable(keyword, clause.target)?]),
        };
        Some(Binding::of(formals, value, clause.span))
    }

    fn initial_values(&mut self, clauses: &[Clause]) -> Vec<Expr> {
        clauses.iter().map(|clause| self.expression(clause.value)).collect()
    }

    fn bind_all(
        &mut self,
        keyword: Keyword,
        clauses: &[Clause],
        values: Vec<Expr>,
    ) -> Option<Vec<Binding>> {
        clauses
            .iter()
            .zip(values)
            .map(|(clause, value)| self.bind_clause(keyword, clause, value))
            .collect()
    }

    pub(super) fn binder(&mut self, kind: LetKind, form: Special) -> Option<ExprKind> {
        let (clauses, body) = self.clauses(form)?;
        self.scoped(|this| {
            let bindings = match kind {
                LetKind::Parallel => {
                    let values = this.initial_values(&clauses);
                    this.bind_all(form.keyword, &clauses, values)?
                }
                LetKind::Sequential => this.sequential_bindings(form.keyword, &clauses)?,
                LetKind::Recursive => this.recursive_bindings(form.keyword, &clauses)?,
            };
            let (mut bindings, mut body) = (bindings, this.body(body, form)?);
            if form.keyword == Keyword::Letrec {
                this.assign_together(&mut bindings, &mut body);
            }
            Some(ExprKind::Let(kind, bindings, Box::new(body)))
        })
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
            let (value, span) = (self.temporary("value"), binding.span);
            values.push(Binding::single(value, binding.value.take(), span));
            let assign = |var| Expr::new(ExprKind::Set(var, Expr::var(value, span).into()), span);
            steps.extend(binding.formals.vars().map(assign));
        }
        let expr = |kind| Expr::new(kind, Span::NONE);
        let assignments =
            ExprKind::Let(LetKind::Parallel, values, expr(ExprKind::Begin(steps)).into());
        *body = expr(ExprKind::Begin(vec![expr(assignments), body.take()]));
    }

    fn sequential_bindings(
        &mut self,
        keyword: Keyword,
        clauses: &[Clause],
    ) -> Option<Vec<Binding>> {
        let binding = |clause: &Clause| {
            let value = self.expression(clause.value);
            self.names.locals.open_scope();
            self.bind_clause(keyword, clause, value)
        };
        clauses.iter().map(binding).collect()
    }

    fn recursive_bindings(&mut self, keyword: Keyword, clauses: &[Clause]) -> Option<Vec<Binding>> {
        let vars: Vec<Var> = clauses
            .iter()
            .map(|it| self.bind_variable(keyword, it.target))
            .collect::<Option<_>>()?;
        let binding = |(var, clause): (Var, &Clause)| {
            Binding::single(var, self.expression(clause.value), clause.span)
        };
        Some(vars.into_iter().zip(clauses).map(binding).collect())
    }

    pub(super) fn named_let(&mut self, form: Special) -> Option<ExprKind> {
        let (name, operands) = form.operands.split_first()?;
        if operands.is_empty() {
            return self.misused(form);
        }
        let (clauses, body) = self.clauses(Special { operands, ..form })?;
        let values = self.initial_values(&clauses);
        self.scoped(|this| {
            let name = this.bind_variable(form.keyword, name)?;
            this.names.locals.open_scope();
            let bindings = this.bind_all(form.keyword, &clauses, values)?;
            Some(ExprKind::Loop(name, bindings, Box::new(this.body(body, form)?)))
        })
    }

    pub(super) fn do_loop(&mut self, form: Special) -> Option<ExprKind> {
        let Special { keyword, span, .. } = form;
        let (clauses, rest) = self.clauses(form)?;
        let Some([test, results @ ..]) = rest.first().and_then(Syntax::as_list) else {
            return self.malformed(keyword, span, "this loop has no `(test result ...)` to end it");
        };
        let values = self.initial_values(&clauses);
        self.scoped(|this| {
            let bindings = this.bind_all(keyword, &clauses, values)?;
            let test = this.expression(test);
            let result = (!results.is_empty()).then(|| this.sequence(results, rest[0].span));
            let mut commands = this.expressions(&rest[1..]);
            let steps =
                clauses.iter().map(|it| this.expression(it.step.unwrap_or(it.target))).collect();
            let name = this.temporary("loop");
            commands.push(Expr::call(Expr::var(name, Span::NONE), steps, span));
            let again = match commands.len() {
                1 => commands.remove(0),
                _ => Expr::new(ExprKind::Begin(commands), span),
            };
            let body = match result {
                Some(result) => ExprKind::If(test.into(), result.into(), Some(again.into())),
                None => ExprKind::If(
                    Expr::call_global("not", vec![test], span).into(),
                    again.into(),
                    None,
                ),
            };
            Some(ExprKind::Loop(name, bindings, Box::new(Expr::new(body, span))))
        })
    }

    /// SRFI 139. The macro itself is changed for a while, so every name for it sees the change.
    pub(super) fn syntax_parameterize(&mut self, form: Special) -> Option<Expr> {
        let ((clauses, body), mut changed) = (self.clauses(form)?, Vec::new());
        for clause in &clauses {
            let id = self.expect_name(form.keyword, clause.target)?;
            let Some(Meaning::Macro(parameter)) =
                self.reference(clause.target).and_then(|it| self.resolve_syntax(it))
            else {
                let problem = format!("`{id}` is not a syntax parameter");
                return self.malformed(form.keyword, clause.target.span, &problem);
            };
            changed.push((
                parameter,
                self.define_macro(id, clause.target.span, clause.value, self.env()),
            ));
        }
        changed.iter().for_each(|&(parameter, value)| self.macros.swap(parameter, value));
        let body = self.scoped(|this| this.body(body, form));
        changed.iter().rev().for_each(|&(parameter, value)| self.macros.swap(parameter, value));
        body
    }

    pub(super) fn syntax_binder(&mut self, form: Special) -> Option<Expr> {
        let (clauses, body) = self.clauses(form)?;
        let outside = self.env();
        self.scoped(|this| {
            let env = if form.keyword == Keyword::LetSyntax { outside } else { this.env() };
            for clause in &clauses {
                let id = this.expect_name(form.keyword, clause.target)?;
                this.bind_local_macro(id, clause.target.span, clause.value, env);
            }
            this.body(body, form)
        })
    }
}
