//! Bodies: internal definitions, and the expressions among and after them.

use super::Special;
use crate::core::{Binding, Expr, ExprKind, Statement, Var};
use crate::scheme::expander::{Expander, ExpansionId, Here};
use crate::scheme::meaning::{Keyword, Meaning};
use crate::scheme::report::malformed;
use crate::scheme::syntax::Syntax;
use crate::source::Span;

/// An expression that waits until all the definitions around it are known.
struct Deferred {
    defines: Option<Var>,
    value: Syntax,
    span: Span,
    expansion: Option<ExpansionId>,
}

impl Expander<'_> {
    pub(super) fn body(&mut self, forms: &[Syntax], owner: Special) -> Option<Expr> {
        let (Some(first), Some(last)) = (forms.first(), forms.last()) else {
            return self.malformed(owner.keyword, owner.span, "this form has no body");
        };
        self.scoped(|this| {
            let faults = this.reports.faults;
            let (deferred, last_definition) = this.visit(this.here, |this| this.scan_body(forms));
            let is_sound = faults == this.reports.faults;
            let mut statements: Vec<Statement> =
                deferred.into_iter().map(|it| this.statement(it)).collect();
            match (statements.pop(), last_definition) {
                (Some(Statement::Eval(result)), None) => {
                    Some(assemble(statements, result, first.span, last.span))
                }
                _ if !is_sound => None,
                _ => this.fail(
                    malformed(
                        owner.keyword,
                        last_definition.unwrap_or(last.span),
                        "a body must end with an expression, not a definition",
                    )
                    .help(
                        "add the result after it, or look for a bracket that is missing before it",
                    ),
                ),
            }
        })
    }

    /// Binds what a body defines. Also returns the place of a definition that nothing follows.
    fn scan_body(&mut self, forms: &[Syntax]) -> (Vec<Deferred>, Option<Span>) {
        let mut waiting: Vec<_> =
            forms.iter().rev().map(|form| (form.clone(), self.here.expansion)).collect();
        let (mut deferred, mut last_definition) = (Vec::new(), None);
        while let Some((form, expansion)) = waiting.pop() {
            self.here.expansion = expansion;
            let Some((form, keyword)) = self.expand_head(form) else { continue };
            let (span, expansion) = (form.span, self.here.expansion);
            if let Some(spliced) = keyword.and_then(|keyword| self.splice(keyword, &form, true)) {
                waiting.extend(spliced.into_iter().rev().map(|form| (form, expansion)));
                continue;
            }
            last_definition = Some(span);
            match keyword {
                Some(Keyword::Define) => {
                    let Some((name, value)) = self.variable_definition(&form) else { continue };
                    let defines = self.bind_variable(Keyword::Define, &name);
                    deferred.push(Deferred { defines, value, span, expansion });
                }
                Some(Keyword::DefineSyntax) => {
                    let Some((id, name, transformer)) = self.syntax_definition(&form) else {
                        continue;
                    };
                    self.bind_local_macro(id, name, transformer, self.env());
                }
                _ => {
                    last_definition = None;
                    deferred.push(Deferred { defines: None, value: form, span, expansion });
                }
            }
        }
        (deferred, last_definition)
    }

    fn statement(&mut self, Deferred { defines, value, span, expansion }: Deferred) -> Statement {
        let comment = defines.and_then(|_| self.inputs.comments.take(span));
        let value = self.visit(Here { expansion, ..self.here }, |this| this.expression(&value));
        match defines {
            Some(var) => {
                Statement::Define(Binding { comment, ..Binding::single(var, value, span) })
            }
            None => Statement::Eval(value),
        }
    }

    /// Expands a form until it is no macro use, and says which keyword it then starts with.
    pub fn expand_head(&mut self, mut form: Syntax) -> Option<(Syntax, Option<Keyword>)> {
        loop {
            let head = form.head().and_then(|head| self.reference(head));
            match head.and_then(|head| self.resolve_syntax(head)) {
                Some(Meaning::Macro(used)) => form = self.expand(used, &form)?,
                Some(Meaning::Keyword(keyword)) => return Some((form, Some(keyword))),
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
