//! Chez's `meta` and `define-property`: definitions that are made while compiling.

use super::Declarer;
use crate::core::Var;
use crate::scheme::bindings::{Binding, Origin};
use crate::scheme::compilation::flaws::Flaw;
use crate::scheme::expr::body::Defined;
use crate::scheme::forms::definition::{syntax_definition, variable_definition};
use crate::scheme::forms::values::values_definition;
use crate::scheme::meaning::{Keyword, Meaning};
use crate::scheme::syntax::{Id, Syntax, built_in_form};
use crate::source::Span;

impl Declarer<'_, '_> {
    /// Takes `meta` inward, through macro uses and modules, to each definition and expression.
    pub(super) fn meta(&mut self, whole: &Syntax) -> Option<Vec<Syntax>> {
        let (span, (items, tail)) = (whole.span, whole.as_pairs()?);
        let form = match tail {
            Some(tail) => Syntax::with_tail(items[1..].to_vec(), tail.clone(), span),
            None if items.len() > 1 => Syntax::list(items[1..].to_vec(), span),
            None => return self.expander.cx.malformed(Keyword::Meta, span, Flaw::NoBody, self.env),
        };
        let (form, keyword, env) = self.expander.expand_head(form, self.env)?;
        let again = |form: &Syntax| {
            Syntax::with_tail(
                vec![Syntax::name(Id::built_in("meta"), span)],
                form.clone(),
                form.span,
            )
        };
        Some(match keyword {
            Some(Keyword::ChezModule) => {
                self.declare(Keyword::ChezModule, &form).iter().map(again).collect()
            }
            Some(keyword @ (Keyword::LetSyntax | Keyword::LetrecSyntax)) => {
                let (bindings, body) =
                    self.expander.cx.special(keyword, &form, env)?.operands.split_first()?;
                vec![built_in_form(
                    keyword.name(),
                    [bindings.clone()].into_iter().chain(body.iter().map(again)),
                    span,
                )]
            }
            Some(keyword) if keyword.is_declaration() || keyword == Keyword::DefineSyntax => {
                vec![form]
            }
            _ => match keyword.and_then(|it| self.expander.splice(it, &form, env)) {
                Some(forms) => forms.iter().map(again).collect(),
                None => vec![built_in_form("meta-definition", [form], span)],
            },
        })
    }

    pub(super) fn meta_definition(&mut self, form: &Syntax) -> Option<()> {
        let (form, keyword, env) = self.expander.expand_head(form.clone(), self.env)?;
        let span = form.span;
        let defined = match keyword {
            Some(Keyword::Define) => {
                let (id, name, value) = variable_definition(self.expander.cx, &form, env)?;
                Defined::Variable(self.meta_variable(id, name), value)
            }
            Some(keyword) if keyword.defines_values() => {
                let values = values_definition(self.expander.cx, keyword, &form, env)?;
                if let Some((id, name, text)) =
                    values.type_name.and_then(|it| syntax_definition(self.expander.cx, &it, env))
                {
                    let meaning = Meaning::Macro(self.expander.define_macro(id, name, &text, env));
                    self.define(id, meaning, name);
                }
                Defined::Values(
                    values
                        .names
                        .into_iter()
                        .map(|(id, name)| self.meta_variable(id, name))
                        .collect(),
                    values.source,
                )
            }
            _ => Defined::Nothing(form),
        };
        self.expander.top.define_meta(self.expander.cx, defined, span, env);
        Some(())
    }

    fn meta_variable(&mut self, id: Id, span: Span) -> Var {
        let var = self.expander.cx.fresh(id, span);
        self.define(id, Meaning::Meta(var), span);
        var
    }

    fn define(&mut self, id: Id, meaning: Meaning, span: Span) {
        self.expander.cx.record_definition(id, span, None);
        self.bind(id, Binding { meaning, origin: Origin::Definition(self.env.site(span)) }, span);
    }

    pub(super) fn define_property(
        &mut self,
        names: [&Syntax; 2],
        value: &Syntax,
        span: Span,
    ) -> Option<()> {
        let [name, key] = names.map(|it| self.binding_of(Keyword::DefineProperty, it));
        let cx = &mut *self.expander.cx;
        let (meanings, var) =
            ([name?, key?].map(|it| cx.modules.identity(it.meaning)), cx.temporary("property"));
        self.expander.top.define_meta(cx, Defined::Variable(var, value.clone()), span, self.env);
        cx.chez.properties.entry(meanings).or_default().push((self.scope, var));
        Some(())
    }
}
