//! The use of a built-in keyword, and the parts that many such forms have.

use super::Compilation;
use super::flaws::{Flaw, Malformed, Misused};
use crate::scheme::env::Env;
use crate::scheme::meaning::Keyword;
use crate::scheme::syntax::{Id, Syntax};
use crate::source::Span;

/// A use of a built-in keyword.
#[derive(Clone, Copy)]
pub struct Special<'a> {
    pub keyword: Keyword,
    pub operands: &'a [Syntax],
    pub span: Span,
    pub env: Env,
}

/// One of the bindings of a `let` or a `do`.
pub struct Clause<'a> {
    pub target: &'a Syntax,
    pub value: &'a Syntax,
    pub step: Option<&'a Syntax>,
    pub span: Span,
}

impl Compilation {
    pub fn special<'a>(
        &mut self,
        keyword: Keyword,
        form: &'a Syntax,
        env: Env,
    ) -> Option<Special<'a>> {
        match form.as_list() {
            Some([_, operands @ ..]) => Some(Special { keyword, operands, span: form.span, env }),
            _ => self.malformed(keyword, form.span, Flaw::Dotted, env),
        }
    }

    /// Reports a part of a built-in form that has the wrong shape.
    pub fn malformed<T>(
        &mut self,
        keyword: Keyword,
        span: Span,
        flaw: Flaw,
        env: Env,
    ) -> Option<T> {
        self.fail(Malformed(keyword, span, flaw), env)
    }

    /// Reports a keyword that has no place in an expression, or has the wrong number of operands.
    pub fn misused<T>(&mut self, form: Special) -> Option<T> {
        let defined = form.operands.first().and_then(|first| first.head().unwrap_or(first).as_id());
        self.reports
            .maybe_defined
            .extend(defined.filter(|_| form.keyword.is_definition()).map(|id| id.name));
        self.fail(Misused(form.keyword, form.span, form.operands.len()), form.env)
    }

    pub fn expect_name(&mut self, keyword: Keyword, form: &Syntax, env: Env) -> Option<Id> {
        form.as_id()
            .or_else(|| self.malformed(keyword, form.span, Flaw::NotAName(form.abridged(30)), env))
    }

    pub fn expect_names<'a>(
        &mut self,
        keyword: Keyword,
        forms: impl IntoIterator<Item = &'a Syntax>,
        env: Env,
    ) -> Option<Vec<(Id, Span)>> {
        forms.into_iter().map(|it| Some((self.expect_name(keyword, it, env)?, it.span))).collect()
    }

    /// The bindings with which a form's operands start, and the operands after them.
    pub fn clauses<'a>(&mut self, form: Special<'a>) -> Option<(Vec<Clause<'a>>, &'a [Syntax])> {
        let Special { keyword, env, .. } = form;
        let Some((list, rest)) = form.operands.split_first() else { return self.misused(form) };
        let Some(clauses) = list.as_list() else {
            return self.malformed(keyword, list.span, Flaw::NoBindings, env);
        };
        let clause = |clause: &'a Syntax| match clause.as_list() {
            Some([target, value, step @ ..])
                if step.len() <= usize::from(keyword == Keyword::Do) =>
            {
                Some(Clause { target, value, step: step.first(), span: clause.span })
            }
            None if clauses.len() == 2 && clauses[0].as_id().is_some() => {
                self.malformed(keyword, list.span, Flaw::BareBinding(list.abridged(40)), env)
            }
            _ => self.malformed(keyword, clause.span, Flaw::Binding, env),
        };
        Some((clauses.iter().map(clause).collect::<Option<_>>()?, rest))
    }
}
