//! The syntax that R6RS and R7RS add to the `Scheme` interface.

use super::{Special, built_in_form};
use crate::base::Symbol;
use crate::core::{Expr, ExprKind, Formals};
use crate::diagnostic::Diagnostic;
use crate::scheme::codes;
use crate::scheme::expander::Expander;
use crate::scheme::meaning::Keyword;
use crate::scheme::scopes::Env;
use crate::scheme::syntax::{Id, Kind, Syntax};
use crate::sexp::Datum;
use crate::source::Span;

fn procedure_form(formals: Syntax, body: &[Syntax], span: Span) -> Syntax {
    built_in_form("lambda", std::iter::once(formals).chain(body.iter().cloned()), span)
}

fn thunk(body: &[Syntax], span: Span) -> Syntax {
    procedure_form(Syntax::list([], span), body, span)
}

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
            (Keyword::DelayForce, [_]) => {
                built_in_form("r7rs:make-lazy-chain", [thunk(operands, span)], span)
            }
            (Keyword::Guard, [head, body @ ..]) if !body.is_empty() => {
                self.guard(head, body, span, env)?
            }
            (Keyword::Parameterize, [_, _, ..]) => {
                let (clauses, body) = self.clauses(form)?;
                let parameters =
                    built_in_form("list", clauses.iter().map(|it| it.target.clone()), span);
                let values = built_in_form("list", clauses.iter().map(|it| it.value.clone()), span);
                built_in_form(
                    "r7rs:call-with-parameters",
                    [parameters, values, thunk(body, span)],
                    span,
                )
            }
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

    fn guard(&mut self, head: &Syntax, body: &[Syntax], span: Span, env: Env) -> Option<Syntax> {
        let Some([name, clauses @ ..]) = head.as_list() else {
            return self.malformed(Keyword::Guard, head.span, "a name and clauses are needed here");
        };
        self.expect_name(Keyword::Guard, name)?;
        let (reraise, mut clauses) = (self.hidden_name("reraise", span, env), clauses.to_vec());
        if !clauses
            .last()
            .and_then(Syntax::head)
            .is_some_and(|it| self.is_keyword(it, Keyword::Else, env))
        {
            clauses.push(built_in_form(
                "else",
                [Syntax::list([reraise.clone()], Span::NONE)],
                span,
            ));
        }
        let choice = built_in_form("cond", clauses, head.span);
        let handler = procedure_form(Syntax::list([name.clone(), reraise], span), &[choice], span);
        Some(built_in_form("r7rs:call-with-guard", [thunk(body, span), handler], span))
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

    /// Rewrites `define-values` as plain definitions, which take the values from a vector.
    pub(super) fn value_definitions(&mut self, form: &Syntax, env: Env) -> Option<Vec<Syntax>> {
        let (special, span) = (self.special(Keyword::DefineValues, form, env)?, form.span);
        let [formals, value] = special.operands else {
            return self.malformed(
                special.keyword,
                span,
                "`define-values` takes names and one expression",
            );
        };
        let names = if formals.as_id().is_some() {
            std::slice::from_ref(formals)
        } else {
            formals.children()
        };
        names.iter().try_for_each(|name| self.expect_name(special.keyword, name).map(drop))?;
        let all = self.hidden_name("all-values", span, env);
        let gather =
            procedure_form(formals.clone(), &[built_in_form("vector", names.to_vec(), span)], span);
        let gathered = built_in_form(
            "call-with-values",
            [thunk(std::slice::from_ref(value), span), gather],
            span,
        );
        let each = names.iter().enumerate().map(|(index, name)| {
            let index = Syntax::atom(Datum::index(index), span);
            (name.clone(), built_in_form("vector-ref", [all.clone(), index], span))
        });
        let definitions = [(all.clone(), gathered)].into_iter().chain(each);
        Some(
            definitions.map(|(name, value)| built_in_form("define", [name, value], span)).collect(),
        )
    }
}
