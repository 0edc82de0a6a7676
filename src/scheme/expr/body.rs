//! Bodies: internal definitions, and the expressions among and after them.

use super::Special;
use crate::core::{Binding, Expr, ExprKind, Statement, Var};
use crate::scheme::expander::{Expander, Here};
use crate::scheme::ids::ExpansionId;
use crate::scheme::meaning::{Keyword, Meaning};
use crate::scheme::report::malformed;
use crate::scheme::scopes::Env;
use crate::scheme::syntax::Syntax;
use crate::source::Span;

/// An expression that waits until all the definitions around it are known.
struct Deferred {
    defines: Option<Var>,
    value: Syntax,
    span: Span,
    expansion: Option<ExpansionId>,
    env: Env,
}

impl Expander<'_> {
    pub(super) fn body(&mut self, forms: &[Syntax], owner: Special) -> Option<Expr> {
        let (Some(first), Some(last)) = (forms.first(), forms.last()) else {
            return self.malformed(owner.keyword, owner.span, "this form has no body");
        };
        let env = self.scopes.extend(owner.env);
        let faults = self.reports.faults;
        let (deferred, last_definition) = self.visit(self.here, |this| this.scan_body(forms, env));
        let is_sound = faults == self.reports.faults;
        let mut statements: Vec<Statement> =
            deferred.into_iter().map(|it| self.statement(it)).collect();
        match (statements.pop(), last_definition) {
            (Some(Statement::Eval(result)), None) => {
                Some(assemble(statements, result, first.span, last.span))
            }
            _ if !is_sound => None,
            _ => self.fail(
                malformed(
                    owner.keyword,
                    last_definition.unwrap_or(last.span),
                    "a body must end with an expression, not a definition",
                )
                .help("add the result after it, or look for a bracket that is missing before it"),
            ),
        }
    }

    /// Binds what a body defines. Also returns the place of a definition that nothing follows.
    fn scan_body(&mut self, forms: &[Syntax], body: Env) -> (Vec<Deferred>, Option<Span>) {
        let mut waiting: Vec<_> =
            forms.iter().rev().map(|form| (form.clone(), self.here.expansion, body)).collect();
        let (mut deferred, mut last_definition, mut macros) = (Vec::new(), None, Vec::new());
        while let Some((form, expansion, env)) = waiting.pop() {
            self.here.expansion = expansion;
            let Some((form, keyword)) = self.expand_head(form, env) else { continue };
            let (span, expansion) = (form.span, self.here.expansion);
            if let Some((forms, env)) = keyword.and_then(|it| self.splice_in_body(it, &form, env)) {
                waiting.extend(forms.into_iter().rev().map(|form| (form, expansion, env)));
                continue;
            }
            last_definition = Some(span);
            match keyword {
                Some(Keyword::Define) => {
                    let Some((name, value)) = self.variable_definition(&form, env) else {
                        continue;
                    };
                    let defines = self.bind_variable(Keyword::Define, &name, body);
                    deferred.push(Deferred { defines, value, span, expansion, env });
                }
                Some(Keyword::DefineSyntax) => {
                    let Some((id, name, transformer)) = self.syntax_definition(&form, env) else {
                        continue;
                    };
                    let defined = self.define_macro(id, name, transformer, env);
                    self.bind(id, Meaning::Macro(defined), name, body);
                    macros.push(defined);
                }
                _ => {
                    last_definition = None;
                    deferred.push(Deferred { defines: None, value: form, span, expansion, env });
                }
            }
        }
        macros.into_iter().for_each(|it| self.check_macro(it));
        (deferred, last_definition)
    }

    /// The forms that a form stands for, and their environment.
    fn splice_in_body(
        &mut self,
        keyword: Keyword,
        form: &Syntax,
        env: Env,
    ) -> Option<(Vec<Syntax>, Env)> {
        if !matches!(keyword, Keyword::LetSyntax | Keyword::LetrecSyntax) {
            return Some((self.splice(keyword, form, env)?, env));
        }
        (self.is_r6rs(form, env) || self.may_define(form, true, env)).then(|| {
            let inside = self.special(keyword, form, env).and_then(|it| self.bind_keywords(it));
            inside.map_or((Vec::new(), env), |(forms, env)| (forms.to_vec(), env))
        })
    }

    fn statement(
        &mut self,
        Deferred { defines, value, span, expansion, env }: Deferred,
    ) -> Statement {
        let comment = defines.and_then(|_| self.inputs.comments.take(span));
        let value =
            self.visit(Here { expansion, ..self.here }, |this| this.expression(&value, env));
        match defines {
            Some(var) => {
                Statement::Define(Binding { comment, ..Binding::single(var, value, span) })
            }
            None => Statement::Eval(value),
        }
    }

    /// Expands a form until it is no macro use, and says which keyword it then starts with.
    pub fn expand_head(&mut self, mut form: Syntax, env: Env) -> Option<(Syntax, Option<Keyword>)> {
        loop {
            let head = self.reference(form.head().unwrap_or(&form), env);
            match head.and_then(|head| self.resolve_syntax(head)) {
                Some(Meaning::Macro(used)) if self.takes_use(used, &form)? => {
                    form = self.expand(used, &form, env)?
                }
                Some(Meaning::Keyword(keyword)) if form.head().is_some() => {
                    return Some((form, Some(keyword)));
                }
                _ => return Some((form, None)),
            }
        }
    }
}

fn assemble(mut statements: Vec<Statement>, result: Expr, first: Span, last: Span) -> Expr {
    let span = if first.start <= last.start { first.to(last) } else { last };
    let definitions = statements.iter().rposition(|it| matches!(it, Statement::Define(_)));
    let effects = statements.split_off(definitions.map_or(0, |last| last + 1));
    let result = if effects.is_empty() {
        result
    } else {
        let effects = effects.into_iter().filter_map(|mut it| it.expr_mut().map(Expr::take));
        Expr::new(ExprKind::Begin(effects.chain([result]).collect()), span)
    };
    if statements.is_empty() {
        result
    } else {
        Expr::new(ExprKind::Body(statements, Box::new(result)), span)
    }
}
