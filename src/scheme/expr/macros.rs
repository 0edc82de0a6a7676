//! Defines macros, and takes one step of a macro's expansion.

use std::rc::Rc;

use super::Expander;
use crate::scheme::env::Env;
use crate::scheme::forms::definition::is_chez;
use crate::scheme::hygiene::Expansion;
use crate::scheme::ids::{MacroId, OUTERMOST};
use crate::scheme::macros::matching::apply_rules;
use crate::scheme::macros::notation::{notation, with_usual_notation};
use crate::scheme::macros::problems::MacroProblem;
use crate::scheme::macros::procedure::Call;
use crate::scheme::meaning::{Keyword, Meaning};
use crate::scheme::patterns::Notation;
use crate::scheme::patterns::rules::{Rules, is_syntax_rules};
use crate::scheme::syntax::{Id, Syntax, built_in_form};
use crate::scheme::tables::macros::{Convention, Macro, Transformer};
use crate::scheme::tables::modules::Role;
use crate::source::Span;

impl Expander<'_> {
    pub fn define_macro(&mut self, id: Id, span: Span, text: &Syntax, env: Env) -> MacroId {
        let plain =
            self.plain_transformer(text.clone(), env).filter(|it| self.cx.weigh(it, env).is_some());
        let (text, transformer) = match plain {
            None => (text.clone(), Transformer::Faulty),
            Some(text) if is_headed(&text, Keyword::RecordType) => (text, Transformer::RecordType),
            Some(text) if is_headed(&text, Keyword::ModuleName) => (text, Transformer::Module),
            Some(text) if is_syntax_rules(&text) && !self.has_fenders(&text, env) => {
                self.rules(text, env)
            }
            Some(text) => {
                let var = self.cx.fresh(id, span);
                let phase = self.cx.add_meta_program(text.clone(), Some(var), span, env);
                (text, Transformer::Procedure(phase, var))
            }
        };
        self.cx.macros.add(Macro { name: id.name, site: env.site(span), env, text, transformer })
    }

    /// A transformer is read in the initial environment. Only a name that is not there can be the
    /// module's: an imported kind of transformer, or a macro that writes one.
    fn plain_transformer(&mut self, mut text: Syntax, mut env: Env) -> Option<Syntax> {
        loop {
            let Some(head) = text.head().unwrap_or(&text).as_id() else { return Some(text) };
            if self.cx.base.scheme.contains_key(&head.name) && text.as_id().is_none() {
                return Some(text);
            }
            let helper = match self.implemented(self.cx.lookup(head, env).meaning) {
                meaning if meaning.is_syntax() && text.as_id().is_some() => {
                    return Some(alias_of(text));
                }
                Meaning::Macro(used) => {
                    (text, env) = self.expand(used, &text, env)?;
                    continue;
                }
                Meaning::Keyword(Keyword::SyntaxRules) => Some("syntax-rules"),
                Meaning::Keyword(keyword @ Keyword::RecordType) => Some(keyword.name()),
                Meaning::Keyword(keyword) => keyword.transformer_maker(),
                _ => None,
            };
            let Some(helper) = helper else { return Some(text) };
            return Some(built_in_form(helper, text.children()[1..].to_vec(), text.span));
        }
    }

    fn has_fenders(&self, rules: &Syntax, env: Env) -> bool {
        let has_fender = |rule: &Syntax| rule.children().len() == 3;
        self.cx.chez.is_imported
            && rules.children().iter().skip(2).any(has_fender)
            && is_chez(self.cx, rules, env)
    }

    /// Also gives the text in the form that needs nothing of the program to be read.
    fn rules(&mut self, text: Syntax, env: Env) -> (Syntax, Transformer) {
        let mut text = with_usual_notation(self.cx, text, env);
        let Notation { ellipsis, bound, .. } = notation(self.cx, &text, env);
        if let (Some(custom), [head, literals, ..]) = (ellipsis, text.children())
            && literals.as_list().is_some()
        {
            let start = [head.clone(), Syntax::name(custom, head.span)];
            text = Syntax::list(start.into_iter().chain(text.children()[1..].to_vec()), text.span);
        }
        let (rules, faults) = Rules::parse(&text, bound);
        if !faults.is_empty() && self.cx.modules[env.module].role == Role::Library {
            // An emitted library must not hand a host the rules that are left out.
            text = rules.sound_text(&text);
        }
        for fault in faults {
            // Other systems look at a rule only when it is used, and libraries in use rely on that.
            if self.cx.modules[env.module].role != Role::Library {
                return (text, self.cx.fail(fault, env).unwrap_or(Transformer::Faulty));
            }
            self.cx.report(MacroProblem::RuleLeftOut(fault), env);
        }
        (text, Transformer::Rules(Rc::new(rules)))
    }

    /// Finds the faults of a transformer that may never be used.
    pub fn check_macro(&mut self, checked: MacroId) {
        self.cx.record_macro(checked);
        self.top.check_transformer(self.cx, checked);
    }

    /// Whether a form that is, or starts with, the name of a macro is a use of it.
    pub fn takes_use(&mut self, used: MacroId, form: &Syntax) -> Option<bool> {
        Some(match self.cx.macros[used].transformer {
            Transformer::RecordType | Transformer::Module => false,
            _ => {
                form.head().is_some() || self.top.convention(self.cx, used)? != Convention::Closures
            }
        })
    }

    /// Takes one step. Gives the result, and the environment that tells of this step.
    pub fn expand(&mut self, used: MacroId, form: &Syntax, env: Env) -> Option<(Syntax, Env)> {
        let hygiene = &mut self.cx.hygiene;
        let introducer = form
            .head()
            .and_then(Syntax::as_id)
            .and_then(|id| hygiene.layer(hygiene.outside_modules(id.context)));
        let writer = env.expansion.filter(|&it| hygiene[it].span == form.span);
        let cause = writer.or(introducer.map(|layer| layer.expansion));
        let depth = cause.map_or(0, |cause| hygiene[cause].depth + 1);
        let expansion = hygiene.add(Expansion {
            used: Some(used),
            span: form.span,
            cause,
            depth,
            is_module: false,
        });
        let renamer = &mut hygiene.renamer(expansion, self.cx.macros[used].env.home());
        let call = Call { used, form, env, renamer };
        let result = self.cx.spend_on_step(depth, form.span, env).and_then(|()| {
            match self.cx.macros[used].transformer.clone() {
                Transformer::Rules(rules) => apply_rules(self.cx, &rules, call),
                Transformer::Procedure(..) => self.top.transform(self.cx, call),
                Transformer::RecordType | Transformer::Module | Transformer::Faulty => None,
            }
        });
        let Some(result) = result else {
            self.cx.reports.faults += 1;
            self.cx.note_maybe_defined(form);
            return None;
        };
        if env.phase == OUTERMOST && self.cx.session.settings().keeps_facts {
            self.cx.record_step(used, form.span, &result);
        }
        Some((result, Env { expansion: Some(expansion), ..env }))
    }

    /// Expands a form until it is no macro use, and says which keyword it then starts with.
    pub fn expand_head(
        &mut self,
        mut form: Syntax,
        mut env: Env,
    ) -> Option<(Syntax, Option<Keyword>, Env)> {
        loop {
            let head = self.cx.reference(form.head().unwrap_or(&form), env);
            match head.and_then(|head| self.resolve_syntax(head)) {
                Some(Meaning::Macro(used)) if self.takes_use(used, &form)? => {
                    (form, env) = self.expand(used, &form, env)?
                }
                Some(Meaning::Keyword(keyword)) if form.head().is_some() => {
                    return Some((form, Some(keyword), env));
                }
                _ if self.is_scripts_load(&form, env) => {
                    return Some((form, Some(Keyword::ChezInclude), env));
                }
                _ => return Some((form, None, env)),
            }
        }
    }
}

fn is_headed(text: &Syntax, keyword: Keyword) -> bool {
    text.head().and_then(Syntax::as_id) == Some(Id::built_in(keyword.name()))
}

fn alias_of(keyword: Syntax) -> Syntax {
    let span = keyword.span;
    let applied =
        Syntax::with_tail(vec![keyword], Syntax::name(Id::built_in("operands"), span), span);
    built_in_form(
        "syntax-rules",
        [Syntax::list([], span), Syntax::list([applied.clone(), applied], span)],
        span,
    )
}
