//! Bodies: internal definitions, and the expressions among and after them.

use super::{Source, Special};
use crate::core::{Binding, Expr, ExprKind, Statement, Var};
use crate::scheme::expander::{Expander, Here};
use crate::scheme::ids::{ExpansionId, MacroId};
use crate::scheme::meaning::{Keyword, Meaning};
use crate::scheme::report::malformed;
use crate::scheme::scopes::Env;
use crate::scheme::suspects::note_local;
use crate::scheme::syntax::Syntax;
use crate::source::Span;

/// An expression that waits until all the definitions around it are known.
struct Deferred {
    kind: Waiting,
    span: Span,
    expansion: Option<ExpansionId>,
    env: Env,
}

enum Waiting {
    Expression(Syntax),
    Variable(Var, Syntax),
    Values(Vec<Var>, Source),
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
        for binding in statements.iter().filter_map(Statement::as_binding) {
            note_local(self.session, binding, ("define", binding.span), owner.span);
        }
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
            let kind = match keyword {
                Some(Keyword::Define) => {
                    let Some((name, value)) = self.variable_definition(&form, env) else {
                        continue;
                    };
                    match self.bind_variable(Keyword::Define, &name, body) {
                        Some(var) => Waiting::Variable(var, value),
                        None => Waiting::Expression(value),
                    }
                }
                Some(Keyword::DefineSyntax) => {
                    macros.extend(self.define_local_macro(&form, env, body));
                    continue;
                }
                Some(keyword) if keyword.defines_values() => {
                    let Some(values) = self.values_definition(keyword, &form, env) else {
                        continue;
                    };
                    macros.extend(
                        values.type_name.and_then(|it| self.define_local_macro(&it, env, body)),
                    );
                    let vars =
                        values.names.into_iter().map(|(id, span)| self.bind_name(id, span, body));
                    Waiting::Values(vars.collect(), values.source)
                }
                _ => {
                    last_definition = None;
                    Waiting::Expression(form)
                }
            };
            deferred.push(Deferred { kind, span, expansion, env });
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

    fn define_local_macro(&mut self, form: &Syntax, env: Env, body: Env) -> Option<MacroId> {
        let (id, name, transformer) = self.syntax_definition(form, env)?;
        let defined = self.define_macro(id, name, transformer, env);
        self.bind(id, Meaning::Macro(defined), name, body);
        Some(defined)
    }

    fn statement(&mut self, Deferred { kind, span, expansion, env }: Deferred) -> Statement {
        let is_definition = !matches!(kind, Waiting::Expression(_));
        let comment = if is_definition { self.inputs.comments.take(span) } else { None };
        self.visit(Here { expansion, ..self.here }, |this| {
            let binding = match kind {
                Waiting::Expression(form) => return Statement::Eval(this.expression(&form, env)),
                Waiting::Variable(var, form) => {
                    Binding::single(var, this.expression(&form, env), span)
                }
                Waiting::Values(vars, source) => this.values_binding(vars, &source, span, env),
            };
            Statement::Define(Binding { comment, ..binding })
        })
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
