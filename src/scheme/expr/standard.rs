//! The syntax that R6RS and R7RS add to the `Scheme` interface.

use super::Expander;
use crate::base::Symbol;
use crate::core::derived::Parameterize;
use crate::core::{Expr, ExprKind};
use crate::scheme::catalogue::built_in::{evaluable_r6rs_names, offered_by_chez, standard_names};
use crate::scheme::compilation::Compilation;
use crate::scheme::compilation::flaws::Flaw;
use crate::scheme::compilation::special::Special;
use crate::scheme::env::Env;
use crate::scheme::forms::cond_expand;
use crate::scheme::forms::enumeration::enumerated;
use crate::scheme::forms::problems::FormProblem;
use crate::scheme::meaning::{Keyword, Meaning};
use crate::scheme::syntax::{Id, Kind, Syntax, built_in_form};
use crate::sexp::Datum;
use crate::source::Span;

impl Expander<'_> {
    pub(super) fn standard_expression(&mut self, form: Special, whole: &Syntax) -> Option<Expr> {
        let Special { keyword, operands, span, env } = form;
        let rewritten = match (keyword, operands) {
            (Keyword::CaseLambda, _) => return self.case_lambda(form),
            (Keyword::DelayForce, [promise]) => {
                let thunk =
                    built_in_form("lambda", [Syntax::list([], span), promise.clone()], span);
                built_in_form("r7rs:make-lazy-chain", [thunk], span)
            }
            (Keyword::Guard, [head, body @ ..]) if !body.is_empty() => {
                return self.guard(head, body, form);
            }
            (Keyword::Parameterize, [_, _, ..]) => return self.parameterize(form),
            (Keyword::CondExpand, _) => {
                return self.chosen_clause(whole, true, env).map(|it| self.spliced(&it, span, env));
            }
            (
                Keyword::Include
                | Keyword::IncludeCi
                | Keyword::IncludeFound
                | Keyword::ChezInclude,
                _,
            ) => {
                return self
                    .cx
                    .included(keyword, whole, env)
                    .map(|it| self.spliced(&it, span, env));
            }
            (Keyword::SyntaxError, [message, details @ ..]) => {
                return self.syntax_error(message, details, span, env);
            }
            (Keyword::SyntaxParameterize, _) => return self.syntax_parameterize(form),
            // The file and line of a part of a macro's use, for a test that fails.
            (Keyword::LineHere, [part]) => {
                let own = [part.span, span]
                    .into_iter()
                    .find(|&it| !it.is_none() && !self.cx.session.sources.is_built_in(it));
                let place = own.map_or(Datum::Bool(false), |it| {
                    Datum::string(&self.cx.session.sources.place(it))
                });
                return Some(Expr::constant(place, span));
            }
            (Keyword::LibraryBindings, [part])
                if part.is_named("chez-procedures") || part.is_named("chez-keywords") =>
            {
                let is_wanted = |meaning| match meaning {
                    Meaning::Host(library, name) => Some(self.cx.hosts.value(library, name)).filter(|it| !it.needs_chez_10()).map(|it| it.is_syntax()),
                    other => Some(other.is_syntax()),
                } == Some(part.is_named("chez-keywords"));
                let names = offered_by_chez().into_iter().filter(|it| is_wanted(it.1));
                return Some(Expr::constant(
                    Datum::list(names.map(|it| Datum::Symbol(it.0))),
                    span,
                ));
            }
            (Keyword::LibraryBindings, [report]) => {
                return Some(library_bindings(self.cx, report.is_named("r6rs")));
            }
            (Keyword::Assert, [test]) => {
                let who =
                    built_in_form("quote", [Syntax::name(Id::built_in("assert"), span)], span);
                let text = format!("failed assertion {}", test.abridged(200));
                let message = Syntax::atom(Datum::string(&text), span);
                let failure = built_in_form("r6rs:assertion-violation", [who, message], span);
                built_in_form("or", [test.clone(), failure], span)
            }
            (Keyword::RecordDescriptor | Keyword::ConstructorDescriptor, [name]) => {
                return self.descriptor(name, form);
            }
            (Keyword::Endianness | Keyword::BufferMode | Keyword::EolStyle, [_])
            | (Keyword::ErrorHandlingMode, [_])
            | (Keyword::FileOptions | Keyword::SymbolAmong, _) => return enumerated(self.cx, form),
            _ => return self.syntax_expression(form, whole),
        };
        Some(self.expression(&rewritten, env))
    }

    pub(super) fn chosen_clause(
        &mut self,
        form: &Syntax,
        needs_value: bool,
        env: Env,
    ) -> Option<Vec<Syntax>> {
        cond_expand::chosen_clause(self.cx, form, needs_value, env, &mut |cx, name| {
            self.top.can_import(cx, name, env)
        })
    }

    fn spliced(&mut self, forms: &[Syntax], span: Span, env: Env) -> Expr {
        if forms.is_empty() {
            Expr::new(ExprKind::Unspecified, span)
        } else {
            self.sequence(forms, span, env)
        }
    }

    fn parameterize(&mut self, form: Special) -> Option<Expr> {
        let (clauses, body) = self.cx.clauses(form)?;
        let settings = clauses
            .iter()
            .map(|it| [it.target, it.value].map(|it| self.expression(it, form.env)))
            .collect();
        let body = self.body(body, Special { env: form.env.inside_procedure(), ..form })?;
        Some(Expr::new(ExprKind::Parameterize(Parameterize { settings, body }.into()), form.span))
    }

    fn case_lambda(&mut self, form: Special) -> Option<Expr> {
        let clause = |clause: &Syntax| {
            let Some(operands @ [_, _, ..]) = clause.as_list() else {
                return self.cx.malformed(form.keyword, clause.span, Flaw::CaseLambda, form.env);
            };
            Some(Expr::new(
                self.lambda(Special { operands, span: clause.span, ..form })?,
                clause.span,
            ))
        };
        let clauses = form.operands.iter().map(clause).collect::<Option<_>>()?;
        Some(Expr::call_global("case-lambda", clauses, form.span))
    }

    fn syntax_error<T>(
        &mut self,
        message: &Syntax,
        details: &[Syntax],
        span: Span,
        env: Env,
    ) -> Option<T> {
        let Kind::Atom(Datum::String(text)) = &message.kind else {
            return self.cx.malformed(Keyword::SyntaxError, message.span, Flaw::Message, env);
        };
        let message =
            details.iter().fold(text.to_string(), |all, it| all + " " + &it.abridged(100));
        self.cx.fail(FormProblem::Refusal(span, message), env)
    }
}

/// For `eval`: a list of each standard name, its procedure or `#f`, and its libraries.
fn library_bindings(cx: &Compilation, of_r6rs: bool) -> Expr {
    let mut rows: Vec<(Symbol, Meaning, Vec<Datum>)> = Vec::new();
    let names: Vec<_> =
        if of_r6rs { evaluable_r6rs_names().collect() } else { standard_names().collect() };
    for (library, name, meaning) in names {
        match rows.iter_mut().find(|row| row.0 == name) {
            Some(row) => row.2.push(Datum::symbol(library)),
            None => rows.push((name, meaning, vec![Datum::symbol(library)])),
        }
    }
    let constant = |datum| Expr::constant(datum, Span::NONE);
    let rows = rows.into_iter().map(|(name, meaning, libraries)| {
        let value = cx.built_in_value(meaning, Span::NONE).unwrap_or(constant(Datum::Bool(false)));
        let parts = [constant(Datum::Symbol(name)), value]
            .into_iter()
            .chain(libraries.into_iter().map(constant));
        Expr::call_global("list", parts.collect(), Span::NONE)
    });
    Expr::call_global("list", rows.collect(), Span::NONE)
}
