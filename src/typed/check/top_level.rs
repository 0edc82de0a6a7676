//! The top-level modules and interfaces of a program, and which of them a name means where.

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::scope::Handle;
use crate::base::Symbol;
use crate::core::Var;
use crate::fragment::Unit;
use crate::session::{Session, Side, Turn, TurnKind};
use crate::source::Span;
use crate::typed::stored::Outline;
use crate::typed::syntax::tree::{File, Item, Module};
use crate::typed::types::{Constructor, Namespace, Node, Signature, Types};
use crate::typed::{Content, Input};

/// One input, as read.
pub struct Part {
    pub file: File,
    pub unit: Option<Rc<Unit>>,
    /// As in its [`Outline`].
    pub result_type: Option<String>,
    pub generations: Vec<usize>,
    pub position: usize,
    pub exposed: bool,
    pub turn: Option<Turn>,
    pub side: Option<Side>,
    pub is_prelude: bool,
    /// Whether it stands for the typed interfaces of a Scheme input.
    pub is_schemes: bool,
    /// Its items, among the top level's entries.
    pub entries: Range<usize>,
}

pub struct Entry {
    pub part: usize,
    pub identity: usize,
    /// Present once its interface has been read.
    pub handle: OnceCell<Rc<Handle>>,
    /// The entries that must be evaluated before it, each with the place that says so.
    pub needs: OnceCell<Vec<(usize, Span)>>,
}

/// One module, which its declarations and its implementation share. Any other item has its own.
#[derive(Default)]
pub struct Identity {
    pub entries: Vec<usize>,
    pub implementation: Option<usize>,
    /// How many identities before it have its name.
    pub generation: usize,
}

/// A point in the program: in a part, and just before an entry.
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub part: usize,
    pub entry: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Module,
    Interface,
    Type,
    Constructor,
    /// Only at the REPL.
    Value,
    Open,
}

#[derive(Default)]
pub struct TopLevel {
    pub parts: Vec<Part>,
    pub entries: Vec<Entry>,
    pub identities: Vec<Identity>,
    /// The `import` or `implementation` that makes names global, if there is one.
    pub by_import: Option<Span>,
    by_name: FxHashMap<(Sort, Symbol), Vec<usize>>,
    /// The prelude's entries, which a name means only if it means nothing else.
    in_prelude: FxHashMap<(Sort, Symbol), Vec<usize>>,
    /// The entries that are `open`s.
    opens: Vec<usize>,
    /// How many parts were checked in earlier turns of the REPL.
    earlier_parts: usize,
    /// In a divided program: the prelude's names that the client takes from the implementation, if
    /// that has them.
    replaceable: Vec<Symbol>,
}

/// The [`TopLevel::distance`] of whatever the prelude defines.
const PRELUDE_DISTANCE: isize = -1_000_000;

impl TopLevel {
    /// It comes before all else.
    pub fn add_prelude(&mut self, file: File, position: usize) {
        self.add_part(Part {
            is_prelude: true,
            ..Part::of(Outline::of(file), position, self.entries.len())
        });
        self.in_prelude.extend(std::mem::take(&mut self.by_name));
    }

    pub fn add(&mut self, outline: Outline, input: &Input, session: &Session) {
        let (turn, side) =
            (session.turns.get(input.position).copied(), session.side(input.position));
        if turn.is_none() && side != Some(Side::Implementation) {
            self.by_import = self.by_import.or(outline.file.by_import);
        }
        if let Some(division) = session.division() {
            let is_free = |&name: &Symbol| !session.supply.is_specified || division.provides(name);
            self.replaceable = self.in_prelude.keys().map(|it| it.1).filter(is_free).collect();
        }
        self.add_part(Part {
            unit: if let Content::Compiled(unit) = &input.content {
                Some(unit.clone())
            } else {
                None
            },
            exposed: input.exposed,
            turn,
            side,
            is_schemes: matches!(input.content, Content::Interfaces(_)),
            ..Part::of(outline, input.position, self.entries.len())
        });
    }

    fn add_part(&mut self, mut part: Part) {
        let (items, number) = (std::mem::take(&mut part.file.items), self.parts.len());
        self.parts.push(part);
        self.entries.reserve(items.len());
        self.identities.reserve(items.len());
        items.iter().for_each(|item| self.add_item(item));
        self.parts[number].file.items = items;
    }

    /// Takes all that is here as checked.
    pub fn start_turn(&mut self) {
        self.earlier_parts = self.parts.len();
    }

    pub fn new_parts(&self) -> Range<usize> {
        self.earlier_parts..self.parts.len()
    }

    pub fn new_entries(&self) -> Range<usize> {
        let end = self.entries.len();
        self.parts.get(self.earlier_parts).map_or(end, |it| it.entries.start)..end
    }

    pub fn item(&self, entry: usize) -> &Item {
        let part = &self.parts[self.entries[entry].part];
        &part.file.items[entry - part.entries.start]
    }

    pub fn handle(&self, entry: usize) -> Option<&Rc<Handle>> {
        self.entries[entry].handle.get()
    }

    pub fn needs(&self, entry: usize) -> &[(usize, Span)] {
        self.entries[entry].needs.get().map_or(&[], Vec::as_slice)
    }

    /// Whether the prelude's code for a name is a part of the program.
    pub fn runs_prelude(&self, name: Symbol) -> bool {
        let mut entries = self.in_prelude.iter().filter(|it| it.0.1 == name).flat_map(|it| it.1);
        entries.any(|&it| self.parts[self.entries[it].part].position != usize::MAX)
    }

    pub fn is_prelude(&self, entry: usize) -> bool {
        self.parts[self.entries[entry].part].is_prelude
    }

    pub fn prelude_entry(&self, sort: Sort, name: Symbol) -> Option<usize> {
        self.in_prelude.get(&(sort, name))?.first().copied()
    }

    /// The `open`s before a place in its file, or at the REPL in earlier entries.
    pub fn opens_at(&self, place: Place) -> impl Iterator<Item = usize> {
        let is_entry = |part: usize| {
            self.parts[part]
                .turn
                .is_some_and(|it| it.kind != TurnKind::Load && it.kind != TurnKind::Reload)
        };
        self.opens.iter().copied().take_while(move |&it| it < place.entry).filter(move |&it| {
            let part = self.entries[it].part;
            part == place.part
                || (is_entry(part) && is_entry(place.part) && self.is_visible(it, place.part))
        })
    }

    /// The parts that are read together with this one: all, but at the REPL those of its turn.
    fn companions(&self, part: usize) -> &[Part] {
        let number = |it: &Part| it.turn.map(|turn| turn.number);
        let own = number(&self.parts[part]);
        &self.parts[self.parts.partition_point(|it| number(it) < own)
            ..self.parts.partition_point(|it| number(it) <= own)]
    }

    /// The `import` or `implementation` that makes names global in a part, if there is one.
    pub fn import_in(&self, part: usize) -> Option<Span> {
        match self.parts[part].turn {
            None if self.parts[part].side == Some(Side::Implementation) => {
                self.parts[part].file.by_import
            }
            None => self.by_import.filter(|_| !self.parts[part].is_prelude),
            Some(_) => self.companions(part).iter().find_map(|it| it.file.by_import),
        }
    }

    pub fn turn_of(&self, entry: usize) -> Option<Turn> {
        self.parts[self.entries[entry].part].turn
    }

    pub fn side_of(&self, entry: usize) -> Option<Side> {
        self.parts[self.entries[entry].part].side
    }

    pub fn is_untrusted(&self, entry: usize) -> bool {
        self.side_of(entry) == Some(Side::Implementation)
    }

    fn is_visible(&self, entry: usize, part: usize) -> bool {
        if self.parts[part].side == Some(Side::Implementation) {
            return self.side_of(entry) != Some(Side::Client);
        }
        let (its, own) = (self.turn_of(entry), self.parts[part].turn);
        its == own
            || its.zip(own).is_some_and(|(its, own)| its.number < own.number && !its.is_withdrawn)
    }

    /// An item joins the latest identity of its name, unless that would give it two bodies.
    fn add_item(&mut self, item: &Item) {
        let index = self.entries.len();
        let is_declaration = matches!(item, Item::Module(Module { body: None, .. }));
        let (key, part) = ((Sort::of(item), item.name().symbol), self.parts.len() - 1);
        let namesakes = self.namesakes(key.0, key.1).iter().copied();
        let mut visible = namesakes.filter(|&it| self.is_visible(it, part) && key.0 != Sort::Open);
        let latest = match self.parts[part].side {
            // A client declares the implementation's first module of that name.
            Some(Side::Client) if is_declaration => {
                visible.clone().rfind(|&it| !self.is_untrusted(it)).or(visible.next())
            }
            _ => visible.next_back(),
        };
        // What Scheme made for a declaration of an earlier turn must not pass for a new body's values.
        let may_implement = latest.is_some_and(|it| {
            self.identity(it).implementation.is_none() && self.turn_of(it) == self.parts[part].turn
        });
        let latest = latest.map(|it| self.entries[it].identity);
        self.by_name.entry(key).or_default().push(index);
        self.opens.extend((key.0 == Sort::Open).then_some(index));
        let joined = latest.filter(|_| is_declaration || may_implement);
        let identity = joined.unwrap_or_else(|| {
            let generation = latest.map_or(0, |it| self.identities[it].generation + 1);
            self.identities.push(Identity { generation, ..Identity::default() });
            self.identities.len() - 1
        });
        self.identities[identity].entries.push(index);
        if !is_declaration {
            self.identities[identity].implementation = Some(index);
        }
        if let Item::Types(types) = item {
            let others = types.rest.iter().map(|it| (Sort::Type, it.name.symbol));
            for key in others.chain(types.constructors().map(|it| (Sort::Constructor, it.symbol))) {
                self.by_name.entry(key).or_default().push(index);
            }
        }
        for name in item.values().iter().skip(1) {
            self.by_name.entry((Sort::Value, name.symbol)).or_default().push(index);
        }
        let (handle, needs) = Default::default();
        self.entries.push(Entry { part, identity, handle, needs });
    }

    pub fn namesakes(&self, sort: Sort, name: Symbol) -> &[usize] {
        self.by_name.get(&(sort, name)).map_or(&[], Vec::as_slice)
    }

    /// The latest entry of that name before the place. Where names are global a later one will
    /// do too, and one in the same file comes first.
    pub fn find(&self, sort: Sort, name: Symbol, place: Place) -> Option<usize> {
        let part = &self.parts[place.part];
        let in_prelude = || self.prelude_entry(sort, name).filter(|&it| it < place.entry);
        let any = || self.find_among(|_| true, sort, name, place);
        let trusted = || self.find_among(|it| !self.is_untrusted(it), sort, name, place);
        match part.side {
            _ if part.is_prelude => in_prelude(),
            None | Some(Side::Implementation) => any().or_else(in_prelude),
            Some(Side::Client) if self.replaceable.contains(&name) => {
                trusted().or_else(any).or_else(in_prelude)
            }
            Some(Side::Specification | Side::Client) => trusted().or_else(in_prelude).or_else(any),
        }
    }

    fn find_among(
        &self,
        counts: impl Fn(usize) -> bool,
        sort: Sort,
        name: Symbol,
        place: Place,
    ) -> Option<usize> {
        let all = self.namesakes(sort, name);
        let is_visible = |&entry: &usize| counts(entry) && self.is_visible(entry, place.part);
        let before = |end| {
            all[..all.partition_point(|&entry| entry < end)].iter().copied().rfind(is_visible)
        };
        let found = match self.import_in(place.part).filter(|_| sort != Sort::Value) {
            None => before(place.entry),
            Some(_) => {
                before(self.parts[place.part].entries.end).or(all.iter().copied().find(is_visible))
            }
        }?;
        // A module that is declared has that interface for every client, wherever its body stands.
        let is_client = sort == Sort::Module
            && self.identity(found).implementation == Some(found)
            && (found != place.entry || self.entries[found].part != place.part);
        let declaration = is_client.then(|| self.declaration_for(found, place));
        declaration.flatten().or(Some(found))
    }

    /// Of an implementation's declarations: one in the same file, else the latest before the place, else the first.
    fn declaration_for(&self, implementation: usize, place: Place) -> Option<usize> {
        let all = self.identity(implementation).entries.iter().copied();
        let others = all.filter(|&it| it != implementation && self.is_visible(it, place.part));
        others.max_by_key(|&it| {
            (
                self.entries[it].part == place.part,
                it < place.entry,
                if it < place.entry { it } else { !it },
            )
        })
    }

    /// Every name that [`Self::find`] could find something for, in order, and perhaps twice.
    pub fn names(&self, sort: Sort, place: Place) -> impl Iterator<Item = Symbol> {
        let end =
            if self.import_in(place.part).is_some() { self.entries.len() } else { place.entry };
        let items = (0..end)
            .filter(move |&it| self.is_visible(it, place.part) && !self.is_prelude(it))
            .map(|it| self.item(it));
        items.filter(move |item| Sort::of(item) == sort).map(|item| item.name().symbol)
    }

    /// The first entry of that name that is not hidden from the place for good.
    pub fn first_namesake(&self, sort: Sort, name: Symbol, place: Place) -> Option<usize> {
        self.namesakes(sort, name).iter().copied().find(|&it| self.is_visible(it, place.part))
    }

    pub fn place_of(&self, entry: usize) -> Place {
        Place { part: self.entries[entry].part, entry }
    }

    pub fn start_of(&self, part: usize) -> Place {
        Place { part, entry: self.parts[part].entries.start }
    }

    pub fn end_of(&self, part: usize) -> Place {
        Place { part, entry: self.parts[part].entries.end }
    }

    pub fn module(&self, entry: usize) -> Option<&Module> {
        match self.item(entry) {
            Item::Module(module) | Item::Values(module) | Item::Exception(module) => Some(module),
            Item::Interface(..) | Item::Types(_) | Item::Open(_) => None,
        }
    }

    pub fn identity(&self, entry: usize) -> &Identity {
        &self.identities[self.entries[entry].identity]
    }

    /// The entry whose leaves stand for those of the whole identity: its implementation, or else
    /// its fullest declaration, which Scheme code must implement.
    pub fn provider(&self, entry: usize) -> usize {
        let identity = self.identity(entry);
        let fullest =
            || identity.entries.iter().copied().rev().max_by_key(|&it| self.signature(it).size());
        identity.implementation.or_else(fullest).unwrap_or(entry)
    }

    pub fn signature(&self, entry: usize) -> &Signature {
        self.handle(entry).map_or(&Signature::Error, |handle| &handle.signature)
    }

    pub fn leaves(&self, entry: usize) -> &[Var] {
        self.handle(entry).map_or(&[], |handle| handle.vars())
    }

    /// The leaves that are not procedures.
    pub fn data_leaves(&self, entry: usize, types: &Types) -> Vec<Var> {
        let (mut all, mut data) = (self.leaves(entry).iter(), Vec::new());
        self.signature(entry).for_each_leaf(&mut Vec::new(), &mut |_, member| {
            let node = member.map(|member| types.node(member.kind.ty()));
            data.extend(
                all.next()
                    .filter(|_| !matches!(node, Some(Node::Compound(Constructor::Procedure, ..)))),
            );
        });
        data
    }

    /// How many generations an identity of modules is after the one that has its name in a part: the
    /// part's first of that name, or else the one that it sees.
    pub fn distance(&self, identity: usize, part: usize) -> isize {
        if self.is_prelude(self.identities[identity].entries[0]) {
            return PRELUDE_DISTANCE;
        }
        let item = self.item(self.identities[identity].entries[0]);
        let (sort, name, own) = (Sort::of(item), item.name().symbol, &self.parts[part].entries);
        let all = self.namesakes(sort, name);
        let first_own =
            all.get(all.partition_point(|&it| it < own.start)).filter(|it| own.contains(it));
        let base = first_own.copied().or_else(|| self.find(sort, name, self.start_of(part)));
        self.identities[identity].generation as isize
            - base.map_or(0, |it| self.identity(it).generation) as isize
    }

    /// The identity that is at a [`Self::distance`].
    pub fn at_distance(
        &self,
        sort: Sort,
        name: Symbol,
        distance: isize,
        part: usize,
    ) -> Option<usize> {
        let namesakes =
            self.namesakes(sort, name).iter().copied().chain(self.prelude_entry(sort, name));
        let mut identities = namesakes.map(|entry| self.entries[entry].identity);
        identities.find(|&identity| self.distance(identity, part) == distance)
    }

    /// How many times its name has been shadowed in its own part.
    pub fn relative_generation(&self, entry: usize) -> usize {
        self.distance(self.entries[entry].identity, self.entries[entry].part).unsigned_abs()
    }

    pub fn unit(&self, entry: usize) -> Option<&Unit> {
        self.parts[self.entries[entry].part].unit.as_deref()
    }

    /// Says where an entry is, if it has no source to point at.
    pub fn whereabouts(&self, entry: usize) -> Option<String> {
        let item = self.item(entry);
        let verb = match item {
            Item::Module(Module { body: None, .. }) => "declared",
            _ => "defined",
        };
        Some(format!("`{}` is {verb} in {}", item.name(), self.unit(entry)?.describe()))
    }
}

impl Part {
    fn of(outline: Outline, position: usize, first_entry: usize) -> Self {
        let Outline { file, result_type, generations } = outline;
        Part {
            entries: first_entry..first_entry + file.items.len(),
            file,
            unit: None,
            result_type,
            generations,
            position,
            exposed: false,
            turn: None,
            side: None,
            is_prelude: false,
            is_schemes: false,
        }
    }

    pub fn is_being_compiled(&self) -> bool {
        self.unit.is_none() && !self.exposed && !self.is_prelude
    }
}

impl Sort {
    pub fn of(item: &Item) -> Sort {
        match item {
            Item::Module(_) => Sort::Module,
            Item::Interface(..) => Sort::Interface,
            Item::Types(_) => Sort::Type,
            Item::Values(_) => Sort::Value,
            Item::Exception(_) => Sort::Constructor,
            Item::Open(_) => Sort::Open,
        }
    }

    pub fn holding(namespace: Namespace) -> Sort {
        match namespace {
            Namespace::Module => Sort::Module,
            Namespace::Type => Sort::Type,
            Namespace::Constructor => Sort::Constructor,
            Namespace::Value => Sort::Value,
            Namespace::Interface => Sort::Interface,
        }
    }

    pub fn named(word: &str) -> Option<Sort> {
        [Sort::Module, Sort::Interface, Sort::Type, Sort::Constructor]
            .into_iter()
            .find(|sort| sort.word() == word)
    }

    pub fn word(self) -> &'static str {
        match self {
            Sort::Module => "module",
            Sort::Interface => "interface",
            Sort::Type => "type",
            Sort::Constructor => "constructor",
            Sort::Value => "value",
            Sort::Open => "open",
        }
    }
}
