//! Interfaces, and the aliases that give them other names.

use rustc_hash::{FxHashMap, FxHashSet};

use super::TypedModule;
use super::typed::{Contracts, Typing};
use crate::base::Symbol;
use crate::diagnostic::Diagnostic;
use crate::scheme::codes;
use crate::scheme::expander::{Expander, Here, Site};
use crate::scheme::ids::{InterfaceId, ProgramId, SCHEME, table};
use crate::scheme::meaning::{Item, Keyword, Meaning};
use crate::scheme::names::Reference;
use crate::scheme::report::{listed, malformed};
use crate::scheme::scopes::Env;
use crate::scheme::syntax::{Id, Syntax};
use crate::session::Goal;
use crate::sexp::Datum;
use crate::source::Span;

pub struct Interfaces {
    list: Vec<Interface>,
    /// Every identifier that names an interface anywhere. No other needs a search of outer programs.
    names: FxHashSet<Id>,
    /// Stand-ins for interfaces that fragments name and that no input defines.
    absent: FxHashMap<Symbol, InterfaceId>,
    pub(super) contracts: Contracts,
}

table!(Interfaces.list[InterfaceId] = Interface);

impl Interfaces {
    pub fn new(nowhere: Site) -> Self {
        Interfaces {
            list: vec![Interface::new(Symbol::new("Scheme"), nowhere)],
            names: FxHashSet::default(),
            absent: FxHashMap::default(),
            contracts: Contracts::default(),
        }
    }

    pub fn ids(&self) -> impl Iterator<Item = InterfaceId> + use<> {
        (0..self.list.len() as u32).map(InterfaceId)
    }

    pub fn note_name(&mut self, id: Id) {
        self.names.insert(id);
    }

    pub fn is_name(&self, id: Id) -> bool {
        self.names.contains(&id)
    }

    pub fn stand_in_for(&mut self, name: Symbol) {
        if !self.absent.contains_key(&name) {
            let absent =
                self.add(Interface { is_absent: true, ..Interface::new(name, self[SCHEME].site) });
            self.absent.insert(name, absent);
        }
    }

    pub fn spec(&self, item: Item) -> Option<&Spec> {
        self[item.interface].get(item.name)
    }

    pub fn spec_site(&self, item: Item) -> Option<Site> {
        Some(Site { span: self.spec(item)?.span, ..self[item.interface].site })
    }

    pub fn item_name(&self, item: Item) -> String {
        format!("{}#{}", self[item.interface].name, item.name)
    }
}

pub struct Interface {
    pub name: Symbol,
    pub site: Site,
    pub specs: Vec<Spec>,
    /// The names of those that specify syntax.
    pub syntax: Vec<Symbol>,
    by_name: FxHashMap<Symbol, usize>,
    /// Whether it stands in for one that fragments name and no input defines. It may have any item.
    pub is_absent: bool,
    /// For that of a declared typed module, the position of its input.
    pub declared_at: Option<usize>,
    /// Present if it says `typed`.
    pub(super) typing: Option<Typing>,
}

pub struct Spec {
    pub name: Symbol,
    pub is_syntax: bool,
    pub attributes: Vec<Datum>,
    pub span: Span,
}

impl Interface {
    pub fn new(name: Symbol, site: Site) -> Self {
        let (specs, syntax, by_name) = Default::default();
        Interface {
            name,
            site,
            specs,
            syntax,
            by_name,
            is_absent: false,
            declared_at: None,
            typing: None,
        }
    }

    /// The word `typed` and its opaque types, if it has that.
    pub fn heading(&self) -> Vec<Datum> {
        let Some(typing) = &self.typing else { return Vec::new() };
        let opaques =
            typing.opaques.iter().map(|it| Datum::tagged("opaque", [Datum::Symbol(it.0)]));
        [Datum::symbol("typed")].into_iter().chain(opaques).collect()
    }

    fn add(&mut self, spec: Spec) {
        self.by_name.insert(spec.name, self.specs.len());
        self.syntax.extend(spec.is_syntax.then_some(spec.name));
        self.specs.push(spec);
    }

    fn get(&self, name: Symbol) -> Option<&Spec> {
        self.by_name.get(&name).map(|&index| &self.specs[index])
    }
}

impl Spec {
    pub fn kind(&self) -> &'static str {
        if self.is_syntax { "syntax" } else { "value" }
    }

    pub fn to_datum(&self) -> Datum {
        Datum::tagged(
            self.kind(),
            [Datum::Symbol(self.name)].into_iter().chain(self.attributes.clone()),
        )
    }
}

impl Expander<'_> {
    pub fn is_specified(&self, item: Item) -> bool {
        match item.interface {
            SCHEME => self.names.built_ins.contains_key(&item.name),
            other => self.interfaces[other].is_absent || self.interfaces.spec(item).is_some(),
        }
    }

    /// Inside a meta-module, the syntax that it exports counts as values.
    pub fn is_syntax_in(&self, item: Item, program: ProgramId) -> bool {
        let meta = self.meta.programs.get(&self.programs[program].phase);
        self.interfaces.spec(item).is_some_and(|spec| spec.is_syntax)
            && !meta.is_some_and(|meta| meta.exported.contains(&item.interface))
    }

    pub(super) fn new_interface(&mut self, name: &Syntax, id: Id, specs: &[Syntax]) -> InterfaceId {
        let mut interface = Interface::new(id.name, self.site(name.span));
        let is_typed = specs.first().is_some_and(|it| it.is_named("typed"));
        interface.typing = is_typed.then(|| Typing::new(self.top()));
        for form in &specs[usize::from(is_typed)..] {
            if let Some(typing) = &mut interface.typing
                && self.read_typing(form, typing)
            {
                continue;
            }
            let Some(spec) = self.read_spec(form) else {
                interface.is_absent = true;
                continue;
            };
            match interface.get(spec.name) {
                Some(first) => self.report(
                    Diagnostic::error(
                        codes::DEFINED_TWICE,
                        format!("`{id}` specifies `{}` twice", spec.name),
                    )
                    .at(spec.span, "the second time")
                    .also(first.span, "the first time")
                    .help("remove one, or rename it"),
                ),
                None => interface.add(spec),
            }
        }
        self.interfaces.add(interface)
    }

    fn read_spec(&mut self, spec: &Syntax) -> Option<Spec> {
        let keyword = Keyword::Interface;
        let Some([kind, name, attributes @ ..]) =
            spec.as_list().filter(|it| it.first().is_some_and(is_spec_word))
        else {
            let name = spec.children().last().unwrap_or(spec).abridged(30);
            let error = malformed(
                keyword,
                spec.span,
                "a specification is `(value name)` or `(syntax name)`",
            );
            let is_opaque = spec.head().is_some_and(|it| it.is_named("opaque"));
            return self.fail(error.help(match is_opaque {
                true => "to have opaque types, write `typed` after the interface's name".to_owned(),
                false => format!("write `(value {name})`"),
            }));
        };
        if let Some(stray) = attributes
            .iter()
            .find(|it| it.as_list().and(it.head()).and_then(Syntax::as_id).is_none())
        {
            let error =
                malformed(keyword, stray.span, "an attribute is a list that starts with its name");
            return self.fail(error.help("give each item a specification of its own"));
        }
        Some(Spec {
            name: self.expect_name(keyword, name)?.name,
            is_syntax: kind.is_named("syntax"),
            attributes: attributes
                .iter()
                .map(|it| self.weigh(it).map(|()| it.to_datum()))
                .collect::<Option<_>>()?,
            span: spec.span,
        })
    }

    pub(super) fn typed_interface(&mut self, module: &TypedModule) -> InterfaceId {
        let mut interface = Interface::new(module.name, self.site(module.span));
        for &(name, span) in &module.members {
            interface.add(Spec { name, is_syntax: false, attributes: Vec::new(), span });
        }
        interface.declared_at =
            module.vars.is_none().then_some(self.inputs[self.here.part].position);
        self.interfaces.add(interface)
    }

    pub(super) fn is_interface(&mut self, id: Id) -> bool {
        matches!(self.lookup_interface(id, self.top()).meaning, Meaning::Interface(_))
    }

    /// The interface that a name means here, with no complaint if there is none.
    pub fn find_interface(&mut self, id: Id, span: Span, env: Env) -> Option<InterfaceId> {
        let found = self.lookup_interface(id, env);
        let Meaning::Interface(interface) = found.meaning else {
            return self.absent_interface(found.id);
        };
        self.rely(Reference::to(id, span, env), found, found.meaning, false);
        Some(interface)
    }

    /// Until a program is whole, its fragments may name an interface that they only had exposed.
    pub fn absent_interface(&self, id: Id) -> Option<InterfaceId> {
        self.inputs[self.here.part].description.as_ref()?;
        self.interfaces.absent.get(&id.name).copied()
    }

    pub fn report_unknown_interface(&mut self, id: Id, span: Span, env: Env) {
        self.offer_interfaces(id.name);
        let found = self.lookup_interface(id, env);
        let is_alias = found.meaning == Meaning::Unknown && found.definition.is_some();
        if (is_alias || self.reports.maybe_defined.contains(&id.name)) && self.reports.any() {
            return self.reports.faults += 1;
        }
        let error = |message| Diagnostic::error(codes::UNKNOWN_INTERFACE, message).at(span, "");
        if let Some((site, _)) = found.definition {
            let error = error(format!("`{id}` is {}, not an interface", found.meaning.describe()));
            return self.report(self.mention(error, site, "it is bound here"));
        }
        let error = error(format!("there is no interface named `{id}` here"));
        let namesake = self.interfaces.list.iter().find(|it| it.name == id.name && !it.is_absent);
        let error = if let Some(namesake) = namesake {
            self.mention(error, namesake.site, "one is defined here").note(
                "an interface is visible in its own program and the modules there; one that a macro \
                 writes, from there on; and in a meta-module, only if it is exported",
            )
        } else if let Some(near) =
            self.reports.closest(id.name, self.interfaces.list.iter().map(|it| it.name))
        {
            error.meant(near)
        } else if self.goal == Goal::Link {
            error.help("add the fragment that defines it to this link")
        } else if self.is_partial() {
            error.help("if it is in another file, pass that file with `--expose`")
        } else {
            error.help(format!(
                "define it, as in `(interface {id} (value name))`, or add the file that does"
            ))
        };
        self.report_absence(error);
    }

    pub fn report_unspecified(&mut self, item: Item, span: Span) {
        self.offer_items(item);
        let interface = &self.interfaces[item.interface];
        let message = format!("interface `{}` has no item named `{}`", interface.name, item.name);
        let error = Diagnostic::error(codes::NOT_IN_INTERFACE, message).at(span, "");
        let own = interface.specs.iter().map(|spec| spec.name);
        let names =
            own.chain(self.names.built_ins.keys().copied().filter(|_| item.interface == SCHEME));
        let error = match self.reports.closest(item.name, names) {
            Some(near) => error
                .help(format!("did you mean `{near}`?"))
                .mend(self.tail_of(span, item.name), near),
            None if item.interface == SCHEME || self.reports.is_full() => error,
            None => {
                let names: Vec<String> =
                    interface.specs.iter().map(|spec| spec.name.to_string()).collect();
                error
                    .note(format!("it has {}", listed(&names)))
                    .help(format!("to share it, add `(value {})` there", item.name))
            }
        };
        self.report(self.mention(error, interface.site, "the interface is defined here"));
    }

    /// Gives an alias, and those that it leads through, their interface. Unless this is the
    /// `last_chance`, one that leads nowhere is left for later.
    pub(super) fn settle_alias(&mut self, alias: Id, last_chance: bool) {
        let program = self.here.program;
        let (mut chain, mut seen, mut at) = (Vec::new(), FxHashSet::default(), alias);
        let interface = loop {
            let Some((target, position, part)) = self.programs[program].aliases.get(&at).cloned()
            else {
                return;
            };
            let Some(id) = target.as_id() else { return };
            if !seen.insert(at) {
                break self.report_alias_cycle(&chain, at);
            }
            chain.push((at, target.span));
            let cursor = std::mem::replace(&mut self.programs[program].cursor, position);
            let (interface, found) = self.visit(Here { part, ..self.here }, |this| {
                let is_due = last_chance || this.is_interface(id);
                (
                    this.find_interface(id, target.span, this.top()).filter(|_| is_due),
                    this.lookup_interface(id, this.top()),
                )
            });
            let leads_on =
                found.program == program && self.programs[program].aliases.contains_key(&found.id);
            if interface.is_none() && !leads_on && last_chance {
                self.visit(Here { part, ..self.here }, |this| {
                    this.report_unknown_interface(id, target.span, this.top())
                });
            }
            self.programs[program].cursor = cursor;
            match interface {
                None if leads_on => at = found.id,
                None if !last_chance => return,
                _ => break interface,
            }
        };
        for (id, _) in chain {
            self.programs[program].aliases.remove(&id);
            self.rebind(id, interface.map_or(Meaning::Unknown, Meaning::Interface));
        }
    }

    fn report_alias_cycle(&mut self, chain: &[(Id, Span)], start: Id) -> Option<InterfaceId> {
        let cycle: Vec<_> = chain.iter().skip_while(|(id, _)| *id != start).take(12).collect();
        let names: Vec<String> =
            cycle.iter().map(|(id, _)| id.to_string()).chain([start.to_string()]).collect();
        let error =
            Diagnostic::error(codes::ALIAS_CYCLE, format!("`{start}` is an alias of itself"))
                .at(cycle[0].1, "")
                .note(format!("the cycle: {}", names.join(" -> ")))
                .help("give one of them specifications, as in `(interface Name (value x))`");
        self.fail(cycle[1..].iter().fold(error, |error, (_, span)| error.also(*span, "")))
    }
}

fn is_spec_word(form: &Syntax) -> bool {
    form.is_named("value") || form.is_named("syntax")
}
