//! The interfaces that have been defined.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::Symbol;
use crate::scheme::bindings::SharedTable;
use crate::scheme::env::{Env, Site};
use crate::scheme::ids::{InterfaceId, OUTERMOST, SCHEME, table};
use crate::scheme::meaning::{Item, Meaning};
use crate::scheme::syntax::{Id, Syntax};
use crate::sexp::Datum;
use crate::source::Span;

pub struct Interfaces {
    list: Vec<Interface>,
    /// Every identifier that names an interface anywhere. No other needs a search of outer programs.
    names: FxHashSet<Id>,
    /// Stand-ins for interfaces that fragments name and that no input defines.
    absent: FxHashMap<Symbol, InterfaceId>,
    tables: FxHashMap<InterfaceId, SharedTable>,
}

table!(Interfaces.list[InterfaceId] = Interface);

impl Interfaces {
    pub fn new(nowhere: Site) -> Self {
        Interfaces {
            list: vec![Interface::new(Symbol::new("Scheme"), nowhere)],
            names: FxHashSet::default(),
            absent: FxHashMap::default(),
            tables: FxHashMap::default(),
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

    pub fn stand_in(&self, name: Symbol) -> Option<InterfaceId> {
        self.absent.get(&name).copied()
    }

    /// Its items by name, for the modules that open it whole.
    pub fn table(&mut self, interface: InterfaceId) -> SharedTable {
        let names = self.list[interface.0 as usize].specs.iter().map(|it| it.name);
        let items = names.map(|name| (name, Meaning::Item(OUTERMOST, Item { interface, name })));
        self.tables.entry(interface).or_insert_with(|| Rc::new(items.collect())).clone()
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
    pub typing: Option<Typing>,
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

    pub fn add(&mut self, spec: Spec) {
        self.by_name.insert(spec.name, self.specs.len());
        self.syntax.extend(spec.is_syntax.then_some(spec.name));
        self.specs.push(spec);
    }

    pub fn get(&self, name: Symbol) -> Option<&Spec> {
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

/// What a typed interface has besides its items.
pub struct Typing {
    pub opaques: Vec<(Symbol, Span)>,
    /// As they are written, by item.
    pub types: Vec<(Symbol, Syntax)>,
    pub env: Env,
}
