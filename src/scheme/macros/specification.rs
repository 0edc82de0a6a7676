//! Tells what kind of transformer a `define-syntax` or a `let-syntax` gives.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Transformer;
use super::rules::{Rules, is_syntax_rules};
use crate::diagnostic::{Diagnostic, Severity};
use crate::scheme::codes;
use crate::scheme::expander::Expander;
use crate::scheme::expr::built_in_form;
use crate::scheme::meaning::{Keyword, Meaning};
use crate::scheme::modules::Role;
use crate::scheme::patterns::Notation;
use crate::scheme::scopes::Env;
use crate::scheme::syntax::{Context, Id, Syntax};
use crate::source::Span;

impl Expander<'_> {
    /// The transformer, and its text in the form that needs nothing of the program to be read.
    pub(super) fn transformer(
        &mut self,
        id: Id,
        span: Span,
        text: &Syntax,
        env: Env,
    ) -> (Syntax, Transformer) {
        let plain = self.visit(self.here, |this| this.plain_transformer(text.clone(), env));
        let Some(text) = plain.filter(|it| self.weigh(it).is_some()) else {
            return (text.clone(), Transformer::Faulty);
        };
        if text.head().and_then(Syntax::as_id) == Some(Id::built_in(Keyword::RecordType.name())) {
            return (text, Transformer::RecordType);
        } else if !is_syntax_rules(&text) {
            let transformer = self.procedural_transformer(id, span, &text, env);
            return (text, transformer);
        }
        let mut text = self.with_usual_notation(text, env);
        let Notation { ellipsis, bound, .. } = self.notation(&text, env);
        if let (Some(custom), [head, literals, ..]) = (ellipsis, text.children())
            && literals.as_list().is_some()
        {
            let start = [head.clone(), Syntax::name(custom, head.span)];
            text = Syntax::list(start.into_iter().chain(text.children()[1..].to_vec()), text.span);
        }
        let (rules, faults) = Rules::parse(&text, bound);
        for fault in faults {
            // Other systems look at a rule only when it is used, and libraries in use rely on that.
            if self.programs[env.program].role != Role::Library {
                return (text, self.fail(fault).unwrap_or(Transformer::Faulty));
            }
            let fault = fault.note("the macro is defined without it");
            self.warn(Diagnostic {
                severity: Severity::Warning,
                code: codes::RULE_LEFT_OUT,
                ..fault
            });
        }
        (text, Transformer::Rules(Rc::new(rules)))
    }

    /// What marks repetition in some patterns or templates. It has no literals yet.
    pub fn notation(&mut self, text: &Syntax, env: Env) -> Notation {
        let mut bound = Vec::new();
        text.for_each_id(&mut |id| {
            bound.extend(((id.is("...") || id.is("_")) && !bound.contains(&id)).then_some(id))
        });
        bound.retain(|&id| {
            matches!(
                self.lookup(id, env).meaning,
                Meaning::Variable(_) | Meaning::Macro(_) | Meaning::Pattern(_)
            )
        });
        let custom = self.scopes.find(Id::built_in(Keyword::WithEllipsis.name()), env.scope);
        let ellipsis = custom
            .and_then(|it| if let Meaning::Ellipsis(id) = it.meaning { Some(id) } else { None });
        Notation { ellipsis, bound, ..Notation::default() }
    }

    /// `...` and `_` are known by their bindings, so an import may have renamed them.
    pub fn with_usual_notation(&mut self, text: Syntax, env: Env) -> Syntax {
        if self.names.renamed_notation.is_empty() {
            return text;
        }
        let literals = text.children().iter().find_map(Syntax::as_list).unwrap_or_default();
        let mut renamed = FxHashMap::default();
        text.for_each_id(&mut |id| {
            if self.names.renamed_notation.contains(&id.name)
                && !literals.iter().any(|it| it.as_id() == Some(id))
                && let Meaning::Keyword(it @ (Keyword::Ellipsis | Keyword::Underscore)) =
                    self.lookup(id, env).meaning
            {
                renamed.insert(id, Id::built_in(it.name()));
            }
        });
        text.map_ids(&|id| renamed.get(&id).copied().unwrap_or(id))
    }

    /// A transformer is read in the initial environment. Only a name that is not there can be the
    /// program's: an imported kind of transformer, or a macro that writes one.
    fn plain_transformer(&mut self, mut text: Syntax, env: Env) -> Option<Syntax> {
        loop {
            let Some(head) = text.head().unwrap_or(&text).as_id() else { return Some(text) };
            if self.names.built_ins.contains_key(&head.name) && text.as_id().is_none() {
                return Some(text);
            }
            let found = self.lookup(head, env);
            let helper = match self.identity(found.meaning) {
                meaning if meaning.is_syntax() && text.as_id().is_some() => {
                    return Some(alias_of(text));
                }
                Meaning::Macro(used) => {
                    text = self.expand(used, &text, env)?;
                    continue;
                }
                Meaning::Keyword(Keyword::SyntaxRules) => Some("syntax-rules"),
                Meaning::Keyword(keyword) => keyword.transformer_maker(),
                _ => None,
            };
            let Some(helper) = helper else { return Some(text) };
            return Some(built_in_form(helper, text.children()[1..].to_vec(), text.span));
        }
    }
}

/// Whether it is one of SRFI 211's, as `plain_transformer` leaves them.
pub(super) fn is_standard(text: &Syntax) -> bool {
    text.head().and_then(Syntax::as_id).is_some_and(|id| id.context == Context::BUILT_IN)
}

fn alias_of(keyword: Syntax) -> Syntax {
    let span = keyword.span;
    let operands = Syntax::name(Id::built_in("operands"), span);
    let applied = Syntax::with_tail(vec![keyword], operands, span);
    built_in_form(
        "syntax-rules",
        [Syntax::list([], span), Syntax::list([applied.clone(), applied], span)],
        span,
    )
}
