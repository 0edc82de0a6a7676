//! Records, for an editor, what each name refers to and what could stand in its place.

use super::{Found, Reference};
use crate::base::Symbol;
use crate::core::primitives;
use crate::facts::{Kind, PROBE, Use};
use crate::scheme::expander::Expander;
use crate::scheme::ids::{ProgramId, SCHEME};
use crate::scheme::meaning::{Item, Meaning};
use crate::scheme::scopes::Env;
use crate::scheme::syntax::{Id, Syntax};
use crate::source::Span;

impl Expander<'_> {
    /// The end of a place that is spelt `name`, as the `x` of `I#x` is. Nothing if there is none.
    pub fn tail_of(&self, span: Span, name: Symbol) -> Span {
        let text = self.session.sources.text(span).trim_end_matches(')');
        let Some(before) = text.strip_suffix(name.as_str()) else { return Span::NONE };
        Span { start: span.start + before.len() as u32, end: span.start + text.len() as u32 }
    }

    fn binding_of(&self, meaning: Meaning) -> Option<(Span, Symbol)> {
        Some(match meaning {
            Meaning::Variable(var) => self.names.places.get(&var).copied()?,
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
        self.record(span, self.binding_of(meaning));
    }

    pub fn record_item_use(&mut self, span: Span, item: Item) {
        self.record_meaning(span, Meaning::Item(self.here.program, item));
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
        if let Some(imported) = self.programs[found.program].imports.get(found.id) {
            let used = (imported.origin.1, found.id.name);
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
        let own = found.definition.map(|(site, _)| (site.span, found.id.name));
        let binding = own.or(self.binding_of(found.meaning)).or(self.binding_of(meaning));
        let Some(item) = reference.item else { return self.record(reference.span, binding) };
        self.record(self.tail_of(reference.span, item), binding);
        let interface = self
            .lookup_interface(reference.id, reference.env)
            .definition
            .map(|(site, _)| (site.span, reference.id.name));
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

    /// The pattern variables of one rule, and what the other names in its template would mean.
    pub fn record_rule(&mut self, rule: &Syntax, literals: &Syntax, env: Env) {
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
                .definition
                .map(|(site, _)| (site.span, found.id.name))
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
                | Meaning::Pattern(_)
                | Meaning::Procedure(_)
                | Meaning::Host(..)
                | Meaning::Item(..) => (Kind::Value, ""),
                Meaning::Ellipsis(_) | Meaning::Unknown => continue,
            };
            self.session.names().into_iter().for_each(|it| it.offer(name.as_str(), kind, detail));
        }
    }

    pub fn offer_names(&mut self, written: Symbol, program: ProgramId, env: Env) {
        self.offer_meanings(written, |this| {
            let own = &this.programs[program];
            let bound = own
                .names
                .keys()
                .chain(own.header.opened.keys())
                .chain(own.header.from_scheme.keys())
                .copied()
                .chain(own.imports.ids());
            let opened = own
                .header
                .widest
                .iter()
                .flat_map(|it| &this.interfaces[it.interface].specs)
                .map(|it| it.name);
            let interfaces = this.interfaces.ids().map(|id| this.interfaces[id].name);
            let names = this
                .scopes
                .visible(env)
                .map(|it| it.id)
                .chain(bound)
                .map(|id| id.name)
                .chain(opened)
                .chain(interfaces);
            let names = Vec::from_iter(names.chain(this.names.built_ins.keys().copied()));
            names
                .into_iter()
                .map(|name| (name, this.lookup(Id::plain(name), env).meaning))
                .collect()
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
            SCHEME => {
                this.names.built_ins.iter().map(|(&name, &meaning)| (name, meaning)).collect()
            }
            _ => this.interfaces[interface]
                .specs
                .iter()
                .map(|it| {
                    (it.name, Meaning::Item(this.here.program, Item { interface, name: it.name }))
                })
                .collect(),
        });
    }
}
