//! The one table of a module's top-level names. Which binding of a name wins, and from which form on,
//! is decided here when the name is bound.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::env::{Position, Site};
use super::ids::{ImportId, ModuleId, OUTERMOST};
use super::meaning::{Item, Meaning};
use super::syntax::{Context, Id};
use crate::base::Symbol;
use crate::source::Span;

#[derive(Clone, Copy)]
pub struct Binding {
    pub meaning: Meaning,
    pub origin: Origin,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    Definition(Site),
    /// With another import that gives the name another meaning, which is a fault if the name is used.
    Import(ImportId, Option<ImportId>),
    /// From a marked program's specification, which may itself have imported it.
    Lent {
        is_import: bool,
    },
    /// By a module's header.
    Opened(Item, Span),
    /// From the `Scheme` interface.
    BuiltIn,
    /// From an old report, or for transformers. It clashes with nothing.
    Fallback,
    Unbound,
}

impl Origin {
    /// Of two bindings of a name, the one of lower rank wins.
    fn rank(self) -> u8 {
        match self {
            Origin::Definition(_) => 0,
            Origin::Import(..) => 1,
            Origin::Lent { .. } => 2,
            Origin::Opened(..) => 3,
            Origin::BuiltIn => 4,
            Origin::Fallback | Origin::Unbound => 5,
        }
    }
}

/// Names with their meanings, which many modules can have at no cost.
pub type SharedTable = Rc<FxHashMap<Symbol, Meaning>>;

#[derive(Clone)]
pub struct Shared {
    pub table: SharedTable,
    /// Those in which it binds its names.
    pub contexts: [Context; 2],
    /// For an opened interface, the item here stands for each of its items.
    pub origin: Origin,
}

#[derive(Clone, Copy)]
pub struct Definition {
    pub meaning: Meaning,
    pub site: Site,
    pub position: Position,
    /// Present if it only gives another name to a binding, which has this origin.
    pub alias_of: Option<Origin>,
    /// Where the code of the top level starts to see it, and where that of procedures does.
    from: [Position; 2],
}

#[derive(Clone, Default)]
struct History {
    /// What the name means where no definition is in force, unless that is the base's to say.
    inherited: Option<Binding>,
    definitions: Vec<Definition>,
}

#[derive(Clone)]
pub struct Bindings {
    module: ModuleId,
    own: FxHashMap<Id, History>,
    /// In order of rank.
    base: Vec<Shared>,
    /// Whether its forms are one body, as R6RS has it, and so all see what a macro defines.
    pub is_one_body: bool,
}

impl Shared {
    pub fn plain(table: &SharedTable, origin: Origin) -> Self {
        Shared { table: table.clone(), contexts: [Context::SOURCE; 2], origin }
    }
}

impl Bindings {
    pub fn new(module: ModuleId, base: Vec<Shared>) -> Self {
        Bindings { module, own: FxHashMap::default(), base, is_one_body: false }
    }

    /// The binding that is in force at a form: the latest definition before it, or else the first that
    /// reaches back to it, or else what the module inherits.
    pub fn get(&self, id: Id, at: Position, in_procedure: bool) -> Option<Binding> {
        let Some(History { inherited, definitions }) = self.own.get(&id) else {
            return self.in_base(id);
        };
        let (earlier, later) =
            definitions.split_at(definitions.partition_point(|it| it.position <= at));
        match earlier
            .last()
            .into_iter()
            .chain(later)
            .find(|it| it.from[usize::from(in_procedure)] <= at)
        {
            Some(it) => Some(Binding {
                meaning: it.meaning,
                origin: it.alias_of.unwrap_or(Origin::Definition(it.site)),
            }),
            None => inherited.or_else(|| self.in_base(id)),
        }
    }

    /// What a name means apart from the module's definitions.
    pub fn inherited(&self, id: Id) -> Option<Binding> {
        self.own.get(&id).and_then(|it| it.inherited).or_else(|| self.in_base(id))
    }

    fn in_base(&self, id: Id) -> Option<Binding> {
        self.base.iter().filter(|it| it.contexts.contains(&id.context)).find_map(|it| {
            Some(match (*it.table.get(&id.name)?, it.origin) {
                (Meaning::Item(_, item), Origin::Opened(_, span)) => Binding {
                    meaning: Meaning::Item(self.module, item),
                    origin: Origin::Opened(item, span),
                },
                (meaning, origin) => Binding { meaning, origin },
            })
        })
    }

    /// In order.
    pub fn definitions(&self, id: Id) -> &[Definition] {
        self.own.get(&id).map_or(&[], |it| &it.definitions)
    }

    pub fn first_meaning(&self, id: Id) -> Option<Meaning> {
        Some(self.definitions(id).iter().find(|it| it.alias_of.is_none())?.meaning)
    }

    /// Each defined name with its definitions, in no order.
    pub fn defined(&self) -> impl Iterator<Item = (Id, &[Definition])> {
        self.own
            .iter()
            .filter(|it| it.1.definitions.iter().any(|it| it.alias_of.is_none()))
            .map(|(&id, it)| (id, &it.definitions[..]))
    }

    /// In no order, and some perhaps more than once.
    pub fn ids(&self) -> impl Iterator<Item = Id> {
        let shared = self.base.iter().filter(|it| it.origin != Origin::Fallback);
        let shared =
            shared.flat_map(|it| it.table.keys().map(|&name| Id { name, context: it.contexts[0] }));
        self.own.keys().copied().chain(shared)
    }

    pub fn define(&mut self, id: Id, meaning: Meaning, site: Site, position: Position) {
        let from = self.reach(id, meaning, position);
        self.add(id, Definition { meaning, site, position, alias_of: None, from });
    }

    /// Gives a name another's binding. If it had one before, it keeps that up to `position`.
    pub fn alias(
        &mut self,
        id: Id,
        Binding { meaning, origin }: Binding,
        site: Site,
        position: Position,
    ) {
        let from = if self.get(id, position, false).is_some() { position } else { Position::START };
        self.add(
            id,
            Definition { meaning, site, position, alias_of: Some(origin), from: [from; 2] },
        );
    }

    fn add(&mut self, id: Id, definition: Definition) {
        let all = &mut self.own.entry(id).or_default().definitions;
        // Nearly every name is defined once, and a vector would start with room for four.
        all.reserve_exact(usize::from(all.is_empty()));
        all.insert(all.partition_point(|it| it.position <= definition.position), definition);
    }

    /// From where a definition is seen. What a macro writes reaches back only into procedures. An import
    /// lasts until the value that replaces it has been made; and as in any Scheme, the outermost program
    /// has a built-in until it defines the name again.
    fn reach(&self, id: Id, meaning: Meaning, position: Position) -> [Position; 2] {
        let usual = if position.is_macro_written() && !self.is_one_body {
            position
        } else {
            Position::START
        };
        let Some(Binding { meaning: old, origin }) = self.inherited(id) else {
            return [usual, Position::START];
        };
        match (origin, meaning) {
            (Origin::Import(..), Meaning::Interface(_)) => [Position::NEVER; 2],
            (Origin::Import(..), Meaning::Variable(_))
                if self.definitions(id).iter().all(|it| it.position >= position) =>
            {
                [position.next(), Position::START]
            }
            (Origin::Import(..), _) => [position, Position::START],
            (_, Meaning::Interface(_)) => [usual, Position::START],
            (Origin::BuiltIn, _) if self.module == OUTERMOST => match old {
                Meaning::Keyword(keyword) if keyword.is_beyond_r5rs() => {
                    [position, Position::START]
                }
                _ => [position; 2],
            },
            _ => [usual, Position::START],
        }
    }

    /// Decides again from where a name's definitions are seen, since what it inherits has changed.
    fn settle(&mut self, id: Id) {
        for index in 0..self.definitions(id).len() {
            let Definition { meaning, position, alias_of: None, .. } = self.definitions(id)[index]
            else {
                continue;
            };
            let from = self.reach(id, meaning, position);
            self.own.entry(id).or_default().definitions[index].from = from;
        }
    }

    fn settle_all(&mut self) {
        Vec::from_iter(self.defined().map(|it| it.0)).into_iter().for_each(|id| self.settle(id));
    }

    /// Changes what the first definition of a name means, as when an alias gets its interface.
    pub fn redefine(&mut self, id: Id, meaning: Meaning) {
        if let Some(first) = self.own.get_mut(&id).and_then(|it| it.definitions.first_mut()) {
            first.meaning = meaning;
            self.settle(id);
        }
    }

    pub fn forget_definitions(&mut self, id: Id) {
        self.own.entry(id).and_modify(|it| it.definitions.clear());
    }

    pub fn forget_inherited(&mut self, id: Id) {
        self.own.entry(id).and_modify(|it| it.inherited = None);
        self.settle(id);
    }

    /// Binds a name that the module does not define, unless it has a binding that outranks this.
    pub fn inherit(&mut self, id: Id, binding: Binding) {
        if self.inherited(id).is_none_or(|it| it.origin.rank() >= binding.origin.rank()) {
            self.own.entry(id).or_default().inherited = Some(binding);
            self.settle(id);
        }
    }

    /// The table binds each name that has no binding of its rank yet. Those that [`Self::inherit`] has
    /// bound keep their bindings.
    pub fn share(&mut self, shared: Shared) {
        let at = self.base.partition_point(|it| it.origin.rank() <= shared.origin.rank());
        self.base.insert(at, shared);
        self.settle_all();
    }

    pub fn hide_built_ins(&mut self) {
        self.base.retain(|it| it.origin.rank() < Origin::BuiltIn.rank());
        self.settle_all();
    }

    /// Takes what another module imports from libraries.
    pub fn import_like(&mut self, other: &Bindings) {
        let is_import = |origin| matches!(origin, Origin::Import(..));
        other.base.iter().filter(|it| is_import(it.origin)).for_each(|it| self.share(it.clone()));
        for (&id, history) in &other.own {
            let imported = history
                .inherited
                .filter(|it| is_import(it.origin) && !matches!(it.meaning, Meaning::Item(..)));
            imported.into_iter().for_each(|it| self.inherit(id, it));
        }
    }
}
