//! Records, for an editor, what each name refers to and what could stand in its place.

use super::Compilation;
use super::lookup::{Found, Reference};
use crate::base::Symbol;
use crate::core::primitives;
use crate::facts::{Kind, PROBE, Use};
use crate::scheme::bindings::Origin;
use crate::scheme::env::Env;
use crate::scheme::ids::SCHEME;
use crate::scheme::ids::{MacroId, ModuleId, OUTERMOST};
use crate::scheme::meaning::{Item, Meaning};
use crate::scheme::syntax::{Id, Syntax};
use crate::scheme::tables::macros::{Macro, Transformer};
use crate::source::Span;

impl Compilation {
    /// The end of a place that is spelt `name`, as the `x` of `I#x` is. `Span::NONE` if there is none.
    pub fn tail_of(&self, span: Span, name: Symbol) -> Span {
        let text = self.session.sources.text(span).trim_end_matches(')');
        let Some(before) = text.strip_suffix(name.as_str()) else { return Span::NONE };
        Span { start: span.start + before.len() as u32, end: span.start + text.len() as u32 }
    }

    fn binding_of(&self, meaning: Meaning) -> Option<(Span, Symbol)> {
        Some(match meaning {
            Meaning::Variable(var) => self.places.get(&var).copied()?,
            Meaning::Meta(var) => (self.session.vars[var].span, self.session.vars[var].name),
            Meaning::Macro(id) => (self.macros[id].site.span, self.macros[id].name),
            Meaning::Interface(id) => (self.interfaces[id].site.span, self.interfaces[id].name),
            Meaning::Item(_, item) => (self.interfaces.spec(item)?.span, item.name),
            Meaning::Pattern(_) | Meaning::Ellipsis(_) | Meaning::Host(..) => return None,
            Meaning::Procedure(_) | Meaning::Keyword(_) | Meaning::Unknown => return None,
        })
    }

    fn record(&mut self, span: Span, binding: Option<(Span, Symbol)>) {
        if let Some((names, (binding, name))) = self.session.names().zip(binding) {
            names.add_use(span, binding, name);
        }
    }

    pub fn record_meaning(&mut self, span: Span, meaning: Meaning) {
        if self.session.facts.is_some() {
            self.record(span, self.binding_of(meaning));
        }
    }

    pub fn record_definition(&mut self, id: Id, span: Span, first: Option<Span>) {
        self.record(span, Some((span, id.name)));
        self.session
            .names()
            .zip(first)
            .into_iter()
            .for_each(|(names, first)| names.add_link((first, id.name), (span, id.name)));
    }

    pub fn record_reference(&mut self, reference: Reference, found: Found, meaning: Meaning) {
        if self.session.facts.is_none() {
            return;
        }
        if let Origin::Import(import, _) = found.origin {
            let used = (self.modules.import(import).span, found.id.name);
            self.session.suspects().into_iter().for_each(|it| _ = it.used_imports.insert(used));
        }
        let standard = match found.meaning {
            Meaning::Keyword(keyword) => Some((reference.span, keyword.name(), keyword.shape())),
            Meaning::Procedure(global) => {
                primitives::find(global).map(|it| (reference.span, it.name(), ""))
            }
            _ => None,
        };
        self.session.names().into_iter().for_each(|it| it.standard.extend(standard));
        let own = found.definition().map(|site| (site.span, found.id.name));
        let binding = own.or(self.binding_of(found.meaning)).or(self.binding_of(meaning));
        let Some(item) = reference.item else { return self.record(reference.span, binding) };
        self.record(self.tail_of(reference.span, item), binding);
        let interface = self
            .lookup_interface(reference.id, reference.env)
            .definition()
            .map(|site| (site.span, reference.id.name));
        let interface = interface.or(if let Meaning::Item(_, item) = found.meaning {
            self.binding_of(Meaning::Interface(item.interface))
        } else {
            None
        });
        let text = self.session.sources.text(reference.span);
        if let Some(at) = text
            .find(&format!("{}#", reference.id))
            .or(text.find(&format!(" {} ", reference.id)).map(|at| at + 1))
        {
            let start = reference.span.start + at as u32;
            self.record(
                Span { start, end: start + reference.id.name.as_str().len() as u32 },
                interface,
            );
        }
    }

    /// What the names in a transformer would mean, if it were used.
    pub fn record_macro(&mut self, id: MacroId) {
        let Macro { text, env, transformer, .. } = &self.macros[id];
        let (text, env, nothing) = (text.clone(), *env, Syntax::list([], Span::NONE));
        match transformer {
            _ if self.session.facts.is_none() => {}
            Transformer::Rules(_) => {
                let parts =
                    Vec::from_iter(text.children().iter().filter(|it| it.as_list().is_some()));
                parts.iter().skip(1).for_each(|rule| self.record_rule(rule, parts[0], env));
            }
            Transformer::Procedure(..) => {
                self.record_rule(&Syntax::list([nothing.clone(), text], Span::NONE), &nothing, env)
            }
            _ => {}
        }
    }

    /// One step of the expansion of the macro use at `span`, for `explain`.
    pub fn record_step(&mut self, used: MacroId, span: Span, result: &Syntax) {
        const MOST_STEPS: usize = 50;
        let Some(facts) = &mut self.session.facts else { return };
        let index = *self.explained.entry(span).or_insert_with(|| {
            facts.expansions.push(crate::facts::Expansion { span, steps: Vec::new() });
            facts.expansions.len() - 1
        });
        let steps = &mut facts.expansions[index].steps;
        if steps.len() < MOST_STEPS {
            steps.push((
                self.macros[used].name.to_string(),
                result.abridged(crate::facts::Expansion::WIDTH),
            ));
        }
    }

    /// The pattern variables of one rule, and what the other names in its template would mean.
    fn record_rule(&mut self, rule: &Syntax, literals: &Syntax, env: Env) {
        let [pattern, template] = rule.children() else { return };
        let names_in = |forms: &[Syntax]| {
            let (mut names, mut pending) = (Vec::new(), Vec::from_iter(forms));
            while let Some(form) = pending.pop() {
                names.extend(
                    form.as_id()
                        .filter(|id| !id.is("_") && !id.is("..."))
                        .map(|id| (id, form.span)),
                );
                pending.extend(form.children());
            }
            names
        };
        let mut variables = names_in(pattern.children().get(1..).unwrap_or_default());
        let used = [
            variables.clone(),
            names_in(literals.children()),
            names_in(std::slice::from_ref(template)),
        ]
        .concat();
        variables.retain(|(id, _)| literals.children().iter().all(|it| it.as_id() != Some(*id)));
        for (id, span) in used {
            let found = self.lookup(id, env);
            let free = found
                .definition()
                .map(|site| (site.span, found.id.name))
                .or(self.binding_of(found.meaning));
            match (variables.iter().find(|it| it.0 == id), free) {
                (Some(&(_, variable)), _) => self.record(span, Some((variable, id.name))),
                (None, Some((binding, name))) => self
                    .session
                    .names()
                    .into_iter()
                    .for_each(|it| it.guesses.push(Use { span, binding, name })),
                (None, None) => {}
            }
        }
    }

    pub fn offer_meanings(
        &mut self,
        written: Symbol,
        list: impl FnOnce(&mut Self) -> Vec<(Symbol, Meaning)>,
    ) {
        if self.session.facts.is_none() || written.as_str() != PROBE {
            return;
        }
        for (name, meaning) in list(self) {
            let (kind, detail) = match meaning {
                Meaning::Keyword(keyword) => (Kind::Keyword, keyword.shape()),
                Meaning::Macro(_) => (Kind::Macro, ""),
                Meaning::Item(_, item)
                    if self.interfaces.spec(item).is_some_and(|it| it.is_syntax) =>
                {
                    (Kind::Macro, "")
                }
                Meaning::Interface(_) => (Kind::Interface, ""),
                Meaning::Variable(_)
                | Meaning::Meta(_)
                | Meaning::Pattern(_)
                | Meaning::Procedure(_)
                | Meaning::Host(..)
                | Meaning::Item(..) => (Kind::Value, ""),
                Meaning::Ellipsis(_) | Meaning::Unknown => continue,
            };
            self.session.names().into_iter().for_each(|it| it.offer(name.as_str(), kind, detail));
        }
    }

    pub fn offer_names(&mut self, written: Symbol, module: ModuleId, env: Env) {
        self.offer_meanings(written, |this| {
            let bound =
                this.scopes.visible(env).map(|it| it.id).chain(this.modules[module].bindings.ids());
            let names = bound
                .map(|id| id.name)
                .chain(this.interfaces.ids().map(|id| this.interfaces[id].name));
            names.map(|name| (name, this.lookup(Id::plain(name), env).meaning)).collect()
        });
    }

    pub fn offer_interfaces(&mut self, written: Symbol) {
        self.offer_meanings(written, |this| {
            this.interfaces
                .ids()
                .map(|id| (this.interfaces[id].name, Meaning::Interface(id)))
                .collect()
        });
    }

    pub fn offer_items(&mut self, Item { interface, name }: Item) {
        self.offer_meanings(name, |this| match interface {
            SCHEME => this.base.scheme.iter().map(|(&name, &meaning)| (name, meaning)).collect(),
            _ => this.interfaces[interface]
                .specs
                .iter()
                .map(|it| (it.name, Meaning::Item(OUTERMOST, Item { interface, name: it.name })))
                .collect(),
        });
    }
}
