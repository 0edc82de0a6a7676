//! Chez's forms that bind names where they are reached: in a body, or at a top level.

mod imports;
mod meta;
mod modules;

use crate::scheme::bindings::Binding;
use crate::scheme::compilation::flaws::Flaw;
use crate::scheme::compilation::lookup::{Found, Reference};
use crate::scheme::compilation::special::Special;
use crate::scheme::env::Env;
use crate::scheme::expr::Expander;
use crate::scheme::meaning::{Keyword, Meaning};
use crate::scheme::syntax::{Id, Syntax};
use crate::source::Span;

pub use self::modules::after_definitions;

pub struct Declarer<'d, 'e> {
    pub expander: &'d mut Expander<'e>,
    /// Where the form stands.
    pub env: Env,
    /// Where it binds: the same, but outside any `let-syntax` that is spliced.
    pub scope: Env,
}

impl Declarer<'_, '_> {
    /// Gives the forms that it stands for.
    pub fn declare(&mut self, keyword: Keyword, form: &Syntax) -> Vec<Syntax> {
        let forms = self.try_declaration(keyword, form);
        if forms.is_none() {
            self.expander.cx.note_maybe_defined(form);
            self.expander.cx.modules[self.env.module].incomplete |= keyword != Keyword::Alias;
        }
        forms.unwrap_or_default()
    }

    fn try_declaration(&mut self, keyword: Keyword, form: &Syntax) -> Option<Vec<Syntax>> {
        if keyword == Keyword::Meta {
            return self.meta(form);
        }
        let special @ Special { operands, span, .. } =
            self.expander.cx.special(keyword, form, self.env)?;
        match (keyword, operands) {
            (Keyword::ChezModule, [_, ..]) => return self.open_module(special),
            (Keyword::EndOfModule, _) => return self.close_module(operands.first(), span),
            (Keyword::ChezImport | Keyword::ImportOnly, _) => {
                self.import(operands, keyword == Keyword::ImportOnly)?
            }
            (Keyword::Export, _) => self.export(special)?,
            (Keyword::Alias, [new, old]) => {
                let id = self.expander.cx.expect_name(keyword, new, self.env)?;
                let found = self.binding_of(keyword, old)?;
                self.bind(id, found.binding(), new.span);
            }
            (Keyword::MetaDefinition, [definition]) => self.meta_definition(definition)?,
            (Keyword::DefineProperty, [name, key, value]) => {
                self.define_property([name, key], value, span)?
            }
            _ => {
                let flaw = Flaw::Operands(
                    keyword.name(),
                    operands.len(),
                    if operands.len() == 1 { "" } else { "s" },
                );
                return self.expander.cx.malformed(keyword, span, flaw, self.env);
            }
        }
        Some(Vec::new())
    }

    /// What a name that must be bound is bound to.
    fn binding_of(&mut self, keyword: Keyword, name: &Syntax) -> Option<Found> {
        let reference = Reference::to(
            self.expander.cx.expect_name(keyword, name, self.env)?,
            name.span,
            self.env,
        );
        let resolved = self.expander.resolve(reference, false);
        Some(resolved.found).filter(|it| it.meaning != Meaning::Unknown)
    }

    fn bind(&mut self, id: Id, binding: Binding, span: Span) {
        self.expander.cx.bind_alias(id, binding, span, self.scope);
    }
}
