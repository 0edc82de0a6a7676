//! Bodies: internal definitions, and the expressions among and after them.

use super::Expander;
use super::declarations::{Declarer, after_definitions};
use crate::core::{Binding, Expr, ExprKind, Statement, Var};
use crate::scheme::compilation::flaws::Flaw;
use crate::scheme::compilation::special::Special;
use crate::scheme::env::Env;
use crate::scheme::forms::definition::{
    is_spliced, lisp_macro_definition, syntax_definition, variable_definition,
};
use crate::scheme::forms::enumeration::enumeration_definitions;
use crate::scheme::forms::suspects::note_local;
use crate::scheme::forms::values::{Source, values_definition};
use crate::scheme::ids::MacroId;
use crate::scheme::meaning::{Keyword, Meaning};
use crate::scheme::syntax::Syntax;
use crate::source::Span;

/// An expression of a body or a top level, which waits until all the definitions around it are known.
#[derive(Clone)]
pub enum Defined {
    Nothing(Syntax),
    Variable(Var, Syntax),
    Values(Vec<Var>, Source),
}

struct Deferred {
    defined: Defined,
    span: Span,
    env: Env,
    is_in_module: bool,
}

/// A body, as far as it has been scanned.
#[derive(Default)]
struct Scanned {
    deferred: Vec<Deferred>,
    macros: Vec<MacroId>,
    /// The place of a definition that no expression follows.
    last_definition: Option<Span>,
}

impl Expander<'_> {
    pub(super) fn body(&mut self, forms: &[Syntax], owner: Special) -> Option<Expr> {
        let (Some(first), Some(last)) = (forms.first(), forms.last()) else {
            return self.cx.malformed(owner.keyword, owner.span, Flaw::NoBody, owner.env);
        };
        let (env, faults, mut scanned) =
            (self.cx.scopes.extend(owner.env), self.cx.reports.faults, Scanned::default());
        self.scan_body(forms, env, &mut scanned);
        scanned.macros.into_iter().for_each(|it| self.check_macro(it));
        if self.cx.chez.is_imported {
            let is_definition = |it: &Deferred| !matches!(it.defined, Defined::Nothing(_));
            after_definitions(&mut scanned.deferred, is_definition, |it| {
                it.is_in_module && !is_definition(it)
            });
        }
        let is_sound = faults == self.cx.reports.faults;
        let mut statements = Vec::from_iter(
            scanned.deferred.into_iter().map(|it| self.definition(it.defined, it.span, it.env)),
        );
        for binding in statements.iter().filter_map(Statement::as_binding) {
            note_local(&mut self.cx.session, binding, ("define", binding.span), owner.span);
        }
        match (statements.pop(), scanned.last_definition) {
            (Some(Statement::Eval(result)), None) => {
                Some(assemble(statements, result, first.span, last.span))
            }
            _ if !is_sound => None,
            (_, definition) => self.cx.malformed(
                owner.keyword,
                definition.unwrap_or(last.span),
                Flaw::EndsWithDefinition,
                env,
            ),
        }
    }

    /// Binds what some forms define, in the scope of `body`.
    fn scan_body(&mut self, forms: &[Syntax], body: Env, scanned: &mut Scanned) {
        let mut waiting = Vec::from_iter(forms.iter().rev().map(|form| (form.clone(), body)));
        let modules_around = self.cx.chez.open.len();
        while let Some((form, env)) = waiting.pop() {
            let Some((form, keyword, env)) = self.expand_head(form, env) else { continue };
            if let Some((forms, env)) = keyword.and_then(|it| self.splice_in_body(it, &form, env)) {
                waiting.extend(forms.into_iter().rev().map(|form| (form, env)));
                continue;
            }
            let (span, scope) = (form.span, Env { scope: body.scope, ..env });
            scanned.last_definition = Some(span);
            let defined = match keyword {
                Some(Keyword::Define) => {
                    variable_definition(self.cx, &form, env).map(|(id, name, value)| {
                        Defined::Variable(self.cx.bind_variable(id, name, scope), value)
                    })
                }
                Some(keyword) if keyword.is_declaration() => {
                    let forms = Declarer { expander: self, env, scope }.declare(keyword, &form);
                    waiting.extend(forms.into_iter().rev().map(|form| (form, env)));
                    None
                }
                Some(Keyword::DefineSyntax) => {
                    scanned.macros.extend(self.define_local_macro(&form, env, scope));
                    None
                }
                Some(keyword) if keyword.defines_values() => {
                    values_definition(self.cx, keyword, &form, env).map(|values| {
                        scanned.macros.extend(
                            values
                                .type_name
                                .and_then(|it| self.define_local_macro(&it, env, scope)),
                        );
                        let vars = values
                            .names
                            .into_iter()
                            .map(|(id, span)| self.cx.bind_variable(id, span, scope));
                        Defined::Values(vars.collect(), values.source)
                    })
                }
                _ => {
                    scanned.last_definition = None;
                    Some(Defined::Nothing(form))
                }
            };
            let is_in_module = self.cx.chez.open.len() > modules_around;
            scanned.deferred.extend(defined.map(|defined| Deferred {
                defined,
                span,
                env,
                is_in_module,
            }));
        }
    }

    /// If a form among definitions stands for a series of forms, those.
    pub fn splice(&mut self, keyword: Keyword, form: &Syntax, env: Env) -> Option<Vec<Syntax>> {
        let forms = match keyword {
            Keyword::Begin => self.cx.special(keyword, form, env).map(|it| it.operands.to_vec()),
            Keyword::DefineEnumeration => enumeration_definitions(self.cx, form, env),
            Keyword::DefineMacro => lisp_macro_definition(self.cx, form, env),
            Keyword::CondExpand => self.chosen_clause(form, false, env),
            Keyword::Include
            | Keyword::IncludeCi
            | Keyword::IncludeFound
            | Keyword::ChezInclude => self.cx.included(keyword, form, env).or_else(|| {
                self.cx.excuse_missing_exports(env);
                None
            }),
            _ => return None,
        };
        let forms = forms.filter(|forms| self.cx.spend(forms.len(), form.span, env).is_some());
        if forms.is_none() {
            self.cx.note_maybe_defined(form);
        }
        Some(forms.unwrap_or_default())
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
        is_spliced(self.cx, form, true, env).then(|| {
            let inside =
                self.cx.special(keyword, form, env).and_then(|it| self.bind_keywords(it, true));
            inside.map_or((Vec::new(), env), |(forms, env)| (forms.to_vec(), env))
        })
    }

    fn define_local_macro(&mut self, form: &Syntax, env: Env, scope: Env) -> Option<MacroId> {
        let (id, name, transformer) = syntax_definition(self.cx, form, env)?;
        let defined = self.define_macro(id, name, &transformer, env);
        self.cx.bind(id, Meaning::Macro(defined), name, scope);
        Some(defined)
    }

    pub fn definition(&mut self, defined: Defined, span: Span, env: Env) -> Statement {
        let is_definition = !matches!(defined, Defined::Nothing(_));
        let comment = if is_definition { self.cx.inputs.comments.take(span) } else { None };
        let binding = match defined {
            Defined::Nothing(form) => return Statement::Eval(self.expression(&form, env)),
            Defined::Variable(var, form) => Binding::single(var, self.expression(&form, env), span),
            Defined::Values(vars, source) => self.values_binding(vars, &source, span, env),
        };
        Statement::Define(Binding { comment, ..binding })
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
