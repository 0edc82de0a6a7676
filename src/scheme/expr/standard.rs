//! The syntax that R6RS and R7RS add to the `Scheme` interface.

use super::{Special, built_in_form};
use crate::base::Symbol;
use crate::core::derived::Parameterize;
use crate::core::{Expr, ExprKind, Formals};
use crate::diagnostic::Diagnostic;
use crate::scheme::codes;
use crate::scheme::expander::Expander;
use crate::scheme::meaning::Keyword;
use crate::scheme::scopes::Env;
use crate::scheme::syntax::{Id, Kind, Syntax};
use crate::sexp::Datum;
use crate::source::Span;

impl Expander<'_> {
    /// A name that no other can capture, or be captured by.
    pub(super) fn hidden_name(&mut self, name: &str, span: Span, env: Env) -> Syntax {
        Syntax::name(self.hygiene.hide(Id::plain(Symbol::new(name)), env, span), span)
    }

    /// A built-in procedure, as a value. The features are settled while compiling.
    pub fn procedure(&mut self, global: Symbol, span: Span) -> Expr {
        if global.as_str() != "r7rs:features" {
            return Expr::new(ExprKind::Global(global), span);
        }
        let features = Datum::list(self.features().iter().map(|it| Datum::symbol(it)));
        Expr::lambda(Formals::default(), Expr::constant(features, span), span)
    }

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
            (Keyword::Include | Keyword::IncludeCi | Keyword::IncludeFound, _) => {
                return self.included(keyword, whole, env).map(|it| self.spliced(&it, span, env));
            }
            (Keyword::SyntaxError, [message, details @ ..]) => {
                return self.syntax_error(message, details, span);
            }
            (Keyword::SyntaxParameterize, _) => return self.syntax_parameterize(form),
            // The file and line of a part of a macro's use, for a test that fails.
            (Keyword::LineHere, [part]) => {
                let own = [part.span, span]
                    .into_iter()
                    .find(|&it| !it.is_none() && !self.session.sources.is_built_in(it));
                let place = own.map_or(Datum::Bool(false), |it| {
                    Datum::string(&self.session.sources.place(it))
                });
                return Some(Expr::constant(place, span));
            }
            (Keyword::LibraryBindings, [report]) => {
                return Some(self.library_bindings(report.is_named("r6rs")));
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
            | (Keyword::FileOptions | Keyword::SymbolAmong, _) => return self.enumerated(form),
            _ => return self.syntax_expression(form, whole),
        };
        Some(self.expression(&rewritten, env))
    }

    fn spliced(&mut self, forms: &[Syntax], span: Span, env: Env) -> Expr {
        if forms.is_empty() {
            Expr::new(ExprKind::Unspecified, span)
        } else {
            self.sequence(forms, span, env)
        }
    }

    fn parameterize(&mut self, form: Special) -> Option<Expr> {
        let (clauses, body) = self.clauses(form)?;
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
                return self.malformed(
                    form.keyword,
                    clause.span,
                    "a clause has parameters and a body",
                );
            };
            Some(Expr::new(
                self.lambda(Special { operands, span: clause.span, ..form })?,
                clause.span,
            ))
        };
        let clauses = form.operands.iter().map(clause).collect::<Option<_>>()?;
        Some(Expr::call_global("case-lambda", clauses, form.span))
    }

    fn syntax_error<T>(&mut self, message: &Syntax, details: &[Syntax], span: Span) -> Option<T> {
        let Kind::Atom(Datum::String(text)) = &message.kind else {
            return self.malformed(
                Keyword::SyntaxError,
                message.span,
                "the message must be a string",
            );
        };
        let message =
            details.iter().fold(text.to_string(), |all, it| all + " " + &it.abridged(100));
        self.fail(Diagnostic::error(codes::SYNTAX_ERROR, message).at(span, ""))
    }
}
