//! The expressions of `(chezscheme)` that no macro could stand for.

use super::Expander;
use crate::base::deeper;
use crate::core::chez::Standing;
use crate::core::{Expr, ExprKind, HostForm, HostValue, Usage};
use crate::scheme::catalogue::built_in::offered_by_chez;
use crate::scheme::compilation::special::Special;
use crate::scheme::env::Env;
use crate::scheme::ids::{CHEZSCHEME, OUTERMOST, ScopeId};
use crate::scheme::meaning::{Keyword, Meaning};
use crate::scheme::syntax::{Kind, Syntax, built_in_form};
use crate::sexp::Datum;
use crate::sexp::chez::is_gensym;

impl Expander<'_> {
    /// It compares with `equal?`, and a clause may have one datum with no brackets.
    pub(super) fn chez_case(&mut self, form: Special) -> Option<Expr> {
        let Special { operands, span, env, .. } = form;
        let (mut clauses, mut needs_equal) = (operands[1..].to_vec(), false);
        for clause in &mut clauses {
            let Some([data, results @ ..]) = clause.as_list() else { continue };
            if !self.cx.is_keyword(data, Keyword::Else, env) {
                let data = if data.as_list().is_some() {
                    data.clone()
                } else {
                    Syntax::list([data.clone()], data.span)
                };
                needs_equal |= !data.children().iter().all(is_compared_by_identity);
                *clause = Syntax::list([&[data], results].concat(), clause.span);
            }
        }
        if !needs_equal {
            return Some(Expr::new(self.case(&operands[0], &clauses, span, env)?, span));
        }
        let key = self.cx.hidden_name("key", span, env);
        let clauses = clauses.iter().map(|clause| match clause.as_list() {
            Some([data, results @ ..]) if data.as_list().is_some() => {
                let data = built_in_form("quote", [data.clone()], data.span);
                let test = built_in_form("r6rs:member", [key.clone(), data], clause.span);
                Syntax::list([&[test], results].concat(), clause.span)
            }
            _ => clause.clone(),
        });
        let bindings = Syntax::list([Syntax::list([key.clone(), operands[0].clone()], span)], span);
        let choice = built_in_form("let", [bindings, built_in_form("cond", clauses, span)], span);
        Some(self.expression(&choice, env))
    }

    /// `#%name`. The level of safety is dropped, since the checked procedure does all that the other may.
    pub(super) fn primitive(&mut self, name: &Syntax, form: Special) -> Option<Expr> {
        let name = self.cx.expect_name(form.keyword, name, form.env)?.name;
        let public = offered_by_chez()
            .into_iter()
            .find(|it| it.0 == name)
            .and_then(|it| self.cx.built_in_value(it.1, form.span));
        let template = Datum::list([Datum::Symbol(name)]);
        let hidden = HostValue::of_chez(
            "$primitive".into(),
            Usage::Form(HostForm { template, definitions: Vec::new() }.into()),
        );
        public.or_else(|| {
            Some(Expr::call(
                Expr::new(ExprKind::Host(hidden.into()), form.span),
                Vec::new(),
                form.span,
            ))
        })
    }

    /// A form that is passed on to Chez. In it, `(unquote KIND EXPRESSION)` is a hole.
    pub(super) fn host_form(
        &mut self,
        written: &Syntax,
        definitions: &[Syntax],
        form: Special,
    ) -> Option<Expr> {
        self.cx.weigh(written, form.env)?;
        let Some([keyword, parts @ ..]) = written.as_list() else { return self.cx.misused(form) };
        let (keyword, mut operands) =
            (self.cx.expect_name(form.keyword, keyword, form.env)?, Vec::new());
        let template = Datum::list(Vec::from_iter(
            parts.iter().map(|it| self.with_holes(it, &mut operands, form.env)),
        ));
        let definitions = definitions.iter().map(Syntax::to_datum).collect();
        let value = HostValue::of_chez(
            keyword.name,
            Usage::Form(HostForm { template, definitions }.into()),
        );
        Some(Expr::call(Expr::new(ExprKind::Host(value.into()), form.span), operands, form.span))
    }

    fn with_holes(&mut self, part: &Syntax, operands: &mut Vec<Expr>, env: Env) -> Datum {
        match part.as_list() {
            Some([mark, kind, expression]) if mark.is_named("unquote") => {
                operands.push(self.expression(expression, env));
                Datum::tagged("unquote", [kind.to_datum()])
            }
            Some(parts) => deeper(|| {
                Datum::list(Vec::from_iter(
                    parts.iter().map(|it| self.with_holes(it, operands, env)),
                ))
            }),
            None => part.to_datum(),
        }
    }

    /// Whether a form is a `(load "NAME")` at the top level of a script.
    pub(super) fn is_scripts_load(&self, form: &Syntax, env: Env) -> bool {
        let [head, Syntax { kind: Kind::Atom(Datum::String(_)), .. }] = form.children() else {
            return false;
        };
        self.cx.chez.is_script
            && (env.module, env.scope) == (OUTERMOST, ScopeId::TOP)
            && head.as_id().is_some_and(|id| {
                self.cx.lookup(id, env).meaning == Meaning::Host(CHEZSCHEME, "load".into())
            })
    }
}

fn is_compared_by_identity(datum: &Syntax) -> bool {
    match &datum.kind {
        Kind::Atom(atom) => !matches!(atom, Datum::String(_) | Datum::Bytes(_)),
        Kind::Name(id) => !is_gensym(id.name.as_str()),
        Kind::List(items) => items.is_empty(),
        Kind::Dotted(_) | Kind::Vector(_) => false,
    }
}

/// Makes the operator R6RS's procedure, if in such a call that is all that Chez's is.
pub(super) fn narrow_call(operator: &mut Expr, count: usize) {
    if let ExprKind::Host(value) = &operator.kind
        && let Some(procedure) =
            value.as_chez_procedure().filter(|it| it.standing == Standing::MoreArguments)
        && let Some(narrower) = procedure.narrower().filter(|it| it.arity.contains(&count))
    {
        operator.kind = ExprKind::Global(narrower.global);
    }
}
