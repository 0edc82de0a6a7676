//! Takes definitions apart, for programs and bodies alike.

use rustc_hash::FxHashMap;

use crate::scheme::expander::Expander;
use crate::scheme::ids::MacroId;
use crate::scheme::meaning::{Keyword, Meaning};
use crate::scheme::modules::EntryKind;
use crate::scheme::report::malformed;
use crate::scheme::scopes::{Env, ScopeId};
use crate::scheme::syntax::{Id, Syntax};
use crate::source::Span;

/// Through how many levels of `let-syntax` a definition is sought.
const SPLICE_SEARCH_DEPTH: usize = 8;

/// A use of a built-in keyword or helper, whatever the program has bound its name to.
pub fn built_in_form(name: &str, operands: impl IntoIterator<Item = Syntax>, span: Span) -> Syntax {
    Syntax::list(std::iter::once(Syntax::name(Id::built_in(name), span)).chain(operands), span)
}

impl Expander<'_> {
    /// The name that a `define` binds, and the expression for its value.
    pub fn variable_definition(&mut self, form: &Syntax, env: Env) -> Option<(Syntax, Syntax)> {
        let definition = self.try_variable_definition(form, env);
        if definition.is_none() {
            self.note_maybe_defined(form);
        }
        definition
    }

    fn try_variable_definition(&mut self, form: &Syntax, env: Env) -> Option<(Syntax, Syntax)> {
        let (keyword, span) = (Keyword::Define, form.span);
        let special = self.special(keyword, form, env)?;
        let Some((mut target, body)) = special.operands.split_first() else {
            return self.misused(special);
        };
        let mut body = body.to_vec();
        if body.is_empty() && target.as_id().is_some() && self.is_r6rs(form, env) {
            body.push(built_in_form("void", [], span));
        } else if body.is_empty() {
            let lacks = if target.head().is_some() { "body" } else { "value" };
            return self.malformed(keyword, span, &format!("this definition has no {lacks}"));
        }
        while let Some(([name, parameters @ ..], rest)) = target.as_pairs() {
            if name.as_id() == Some(Id::built_in("access")) {
                let problem = "a qualified name cannot be defined";
                let help = "define the plain name, in a module that exports the item";
                return self.fail(malformed(keyword, target.span, problem).help(help));
            }
            let formals = match rest {
                Some(rest) => Syntax::with_tail(parameters.to_vec(), rest.clone(), target.span),
                None => Syntax::list(parameters.iter().cloned(), target.span),
            };
            body = vec![built_in_form("lambda", std::iter::once(formals).chain(body), span)];
            target = name;
        }
        let id = self.expect_name(keyword, target)?;
        if let [_, extra, ..] = body.as_slice() {
            let error =
                malformed(keyword, extra.span, &format!("`{id}` is given more than one value"));
            return self.fail(error.help(format!(
                "to define a procedure, write `(define ({id} parameter ...) body ...)`"
            )));
        }
        Some((target.clone(), body.pop()?))
    }

    /// The name that a `define-syntax` binds, its place, and the transformer.
    pub fn syntax_definition<'a>(
        &mut self,
        form: &'a Syntax,
        env: Env,
    ) -> Option<(Id, Span, &'a Syntax)> {
        let special = self.special(Keyword::DefineSyntax, form, env)?;
        let definition = match special.operands {
            [name, transformer] => {
                self.expect_name(special.keyword, name).map(|id| (id, name.span, transformer))
            }
            _ => self.malformed(
                special.keyword,
                form.span,
                "`define-syntax` takes a name and one transformer",
            ),
        };
        if definition.is_none() {
            self.note_maybe_defined(form);
        }
        definition
    }

    /// If a form among definitions stands for a series of forms, those.
    pub fn splice(&mut self, keyword: Keyword, form: &Syntax, env: Env) -> Option<Vec<Syntax>> {
        let forms = match keyword {
            Keyword::Begin => self.special(keyword, form, env).map(|it| it.operands.to_vec()),
            Keyword::DefineEnumeration => self.enumeration_definitions(form, env),
            Keyword::DefineMacro => self.lisp_macro_definition(form, env),
            Keyword::CondExpand => self.chosen_clause(form, false, env),
            Keyword::Include | Keyword::IncludeCi | Keyword::IncludeFound => {
                let forms = self.included(keyword, form, env);
                if forms.is_none() {
                    self.excuse_missing_exports();
                }
                forms
            }
            _ => return None,
        };
        Some(forms.filter(|forms| self.spend(forms.len(), form.span).is_some()).unwrap_or_else(
            || {
                self.note_maybe_defined(form);
                Vec::new()
            },
        ))
    }

    /// Whether the keyword of a form comes from a program that imports R6RS.
    pub(super) fn is_r6rs(&mut self, form: &Syntax, env: Env) -> bool {
        let found = form.head().and_then(Syntax::as_id).map(|id| self.lookup(id, env));
        found.is_some_and(|it| self.programs[it.program].is_r6rs)
    }

    pub(super) fn may_define(&mut self, binder: &Syntax, in_body: bool, env: Env) -> bool {
        self.may_define_within(binder, in_body, SPLICE_SEARCH_DEPTH, env)
    }

    /// Whether a `let-syntax` seems to be there for the definitions in it. In a body, one that ends
    /// with an expression keeps its definitions to itself.
    fn may_define_within(
        &mut self,
        binder: &Syntax,
        in_body: bool,
        depth: usize,
        env: Env,
    ) -> bool {
        let [_, bindings, body @ ..] = binder.children() else { return false };
        let keywords: Vec<Id> =
            bindings.children().iter().filter_map(|it| it.head()?.as_id()).collect();
        let skipped = if in_body { body.len().saturating_sub(1) } else { 0 };
        body[skipped..].iter().any(|form| {
            let Some(head) = form.head().and_then(|head| self.reference(head, env)) else {
                return false;
            };
            match self.find(head).meaning {
                _ if keywords.contains(&head.id) => !in_body,
                Meaning::Keyword(Keyword::LetSyntax | Keyword::LetrecSyntax) => {
                    depth > 0 && self.may_define_within(form, in_body, depth - 1, env)
                }
                Meaning::Keyword(keyword) if keyword.is_splice() => !in_body,
                Meaning::Macro(_) | Meaning::Item(..) => !in_body,
                Meaning::Keyword(keyword) => keyword.is_definition(),
                _ => false,
            }
        })
    }

    /// The forms of a `let-syntax` at the top level that is there for its definitions, and their
    /// environment. Each keyword is also defined under a hidden name, by which a fragment stores it.
    pub fn splice_syntax_binder(
        &mut self,
        keyword: Keyword,
        form: &Syntax,
        outer: Env,
    ) -> Option<(Vec<Syntax>, Env)> {
        let is_binder = matches!(keyword, Keyword::LetSyntax | Keyword::LetrecSyntax);
        (is_binder && (self.is_r6rs(form, outer) || self.may_define(form, false, outer))).then(
            || {
                self.define_keywords(keyword, form, outer).unwrap_or_else(|| {
                    self.note_maybe_defined(form);
                    (Vec::new(), outer)
                })
            },
        )
    }

    fn define_keywords(
        &mut self,
        keyword: Keyword,
        form: &Syntax,
        outer: Env,
    ) -> Option<(Vec<Syntax>, Env)> {
        let (clauses, body) = self.special(keyword, form, outer).and_then(|it| self.clauses(it))?;
        let (env, mut hidden) = (self.scopes.extend(outer), FxHashMap::default());
        for clause in &clauses {
            let id = self.expect_name(keyword, clause.target)?;
            hidden.insert(id, self.hygiene.hide(id, self.top(), form.span));
        }
        let hide = |form: &Syntax| form.map_ids(&|id| hidden.get(&id).copied().unwrap_or(id));
        for clause in &clauses {
            self.weigh(clause.value)?;
            let text = if keyword == Keyword::LetrecSyntax {
                hide(clause.value)
            } else {
                clause.value.clone()
            };
            let (id, span) = (clause.target.as_id()?, clause.target.span);
            let defined = self.define_top_level_macro(hidden[&id], span, &text, outer);
            self.add_entry(EntryKind::Macro(hidden[&id], defined), form.span);
            self.macros.hidden_names.insert(defined, hidden[&id]);
            self.scopes.bind(id, Meaning::Macro(defined), span, env);
        }
        Some((body.to_vec(), env))
    }

    /// Its text has the hidden names of the keywords around it, and so needs no local scope.
    pub fn define_top_level_macro(
        &mut self,
        id: Id,
        span: Span,
        text: &Syntax,
        env: Env,
    ) -> MacroId {
        if env.scope != ScopeId::TOP && self.weigh(text).is_none() {
            return self.define_top_level_macro(id, span, text, self.top());
        }
        let hidden = |id: Id| match self.scopes.find(id, env.scope).map(|it| it.meaning) {
            Some(Meaning::Macro(local)) => {
                self.macros.hidden_names.get(&local).copied().unwrap_or(id)
            }
            _ => id,
        };
        let text = if env.scope == ScopeId::TOP { text.clone() } else { text.map_ids(&hidden) };
        let defined = self.define_macro(id, span, &text, self.top());
        self.define(id, Meaning::Macro(defined), span);
        defined
    }
}
