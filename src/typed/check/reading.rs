//! Reads the top-level interfaces, each before whatever needs it.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Checker;
use super::scope::Handle;
use super::top_level::{Place, Sort};
use crate::base::deeper;
use crate::source::Span;
use crate::typed::erase::plan::ModulePlan;
use crate::typed::program::cycle_error;
use crate::typed::stored;
use crate::typed::syntax::tree::{InterfaceKind, Item, Path};
use crate::typed::types::{Members, Namespace, Owner, Signature, Type};

/// How far the reading of the top-level interfaces has come.
#[derive(Default)]
pub(super) struct Reading<'a> {
    /// The entries that are being read, outermost first; and the same as a set.
    open: Vec<usize>,
    started: FxHashSet<usize>,
    forward: Vec<Forward<'a>>,
    /// Whether any interface needs its module's body.
    checks_bodies: bool,
    is_under_way: bool,
    /// The declarations that may say `?`.
    pub unknowns: FxHashSet<Span>,
    /// What came of the bodies that were checked early, by entry.
    pub plans: FxHashMap<usize, Option<ModulePlan<'a>>>,
}

/// A mention of a type of a module whose interface had not been read.
struct Forward<'a> {
    placeholder: Type,
    entry: usize,
    path: &'a Path,
    place: Place,
}

impl<'a> Checker<'a> {
    /// Reads the interface of every top-level item. Bodies are checked against these alone.
    pub fn read_interfaces(&mut self) {
        self.reading.is_under_way = true;
        let mut modules = self.top_level.new_entries().filter_map(|it| self.top_level.module(it));
        self.reading.checks_bodies = modules.any(|it| it.interface.needs_body());
        for entry in self.top_level.new_entries() {
            self.read_entry(entry);
            if self.reading.checks_bodies {
                self.settle_all();
            }
        }
        self.settle_all();
        self.reading.is_under_way = false;
    }

    fn settle_all(&mut self) {
        let forward = std::mem::take(&mut self.reading.forward);
        let mentions = forward.iter().map(|it| (it.placeholder, it)).collect();
        forward.iter().for_each(|mention| self.settle(mention, &mentions));
    }

    fn read_entry(&mut self, index: usize) {
        let entry = &self.top_level.entries[index];
        if entry.handle.get().is_some() {
            return;
        }
        let item = self.top_level.item(index);
        let name = item.name();
        let owner = Owner {
            path: vec![name.symbol],
            span: name.span,
            level: 0,
            identity: Some(entry.identity),
        };
        self.reading.open.push(index);
        self.reading.started.insert(index);
        self.enter(self.top_level.place_of(index));
        let handle = match item {
            Item::Values(module) => {
                self.infer_entry(index, module, &Owner { path: Vec::new(), ..owner })
            }
            Item::Module(module) if module.body.is_some() && module.interface.needs_body() => {
                self.infer_entry(index, module, &owner)
            }
            Item::Open(path) => self.read_open(index, path),
            Item::Module(module) | Item::Exception(module) => {
                let signature = match &module.interface.kind {
                    InterfaceKind::Stored(data) => stored::read_signature(self, data, index)
                        .unwrap_or_else(|| {
                            self.messages.note_unbound(name.symbol);
                            Signature::Error
                        }),
                    _ => self.module_interface(&module.interface, &owner),
                };
                self.new_handle(module, signature)
            }
            Item::Interface(_, interface) => {
                Rc::new(Handle::without_values(self.interface(interface, &Owner::default())))
            }
            Item::Types(types) => {
                let (mark, mut members) = (self.scope.mark(), Members::new(types.span, 1));
                for (name, span, kind) in
                    self.define_types(types, &Owner { path: Vec::new(), ..owner })
                {
                    let _ = members.add(name.symbol, span, kind, self.types);
                }
                self.scope.restore(mark);
                Rc::new(Handle::without_values(Signature::Members(Rc::new(members))))
            }
        };
        self.reading.open.pop();
        self.reading.started.remove(&index);
        entry.handle.get_or_init(|| handle);
    }

    fn settle(&mut self, mention: &Forward<'a>, mentions: &FxHashMap<Type, &Forward>) {
        self.enter(mention.place);
        let module = self.top_level.handle(mention.entry).cloned();
        let meaning = module.and_then(|it| self.follow(it, mention.path, Namespace::Type));
        let ty = meaning.map_or(Type::ERROR, |meaning| meaning.kind().ty());
        let ty = self.with_arguments(ty, &[], mention.path);
        let is_itself = self.types.find(ty) == mention.placeholder;
        if is_itself || self.types.unify(mention.placeholder, ty, Span::NONE).is_err() {
            let way = self.types.way_down(ty, mention.placeholder, &mut FxHashSet::default());
            let mut steps = Vec::new();
            for it in way.iter().flatten().rev().filter_map(|ty| mentions.get(ty)) {
                let (user, used) = (self.top_level.item(it.place.entry).name(), it.path.modules[0]);
                steps.pop_if(|(name, _)| *name == user.symbol.as_str());
                let member =
                    self.top_level.signature(it.entry).member(Namespace::Type, it.path.last.symbol);
                steps.push((user.to_string(), used.span.to(it.path.last.span)));
                steps.push((used.to_string(), member.map_or(Span::NONE, |it| it.span)));
            }
            let first = steps.first().map(|(name, _)| name.clone());
            steps.pop_if(|(name, _)| Some(&*name) == first.as_ref());
            let error = cycle_error(
                "these types are defined in terms of each other",
                "uses a type of",
                &steps,
            );
            self.report(error.help("make one of them opaque"));
            let _ = self.types.unify(mention.placeholder, Type::ERROR, Span::NONE);
        }
    }

    /// The entry's handle, which is read now if its turn has not come. Nothing, after a cycle.
    pub(super) fn handle_of(&mut self, entry: usize) -> Option<Rc<Handle>> {
        if self.top_level.handle(entry).is_none() {
            self.read_ahead(entry);
        }
        self.top_level.handle(entry).cloned()
    }

    fn read_ahead(&mut self, entry: usize) {
        if self.reading.started.contains(&entry) {
            return self.report_cycle(entry);
        }
        let (place, is_quiet, level) =
            (self.place, self.messages.is_quiet(), std::mem::take(&mut self.types.level));
        let around = (std::mem::take(self.scope), std::mem::take(&mut self.enclosing));
        let dependencies = self.dependencies.suspend();
        deeper(|| self.read_entry(entry));
        self.resume(place);
        self.messages.keep_quiet_if(is_quiet);
        self.dependencies.resume(dependencies);
        ((*self.scope, self.enclosing), self.types.level) = (around, level);
    }

    fn report_cycle(&mut self, entry: usize) {
        let cycle = self.reading.open.iter().skip_while(|&&other| other != entry);
        let names = cycle.map(|&other| self.top_level.item(other).name());
        let steps: Vec<_> = names.map(|name| (name.to_string(), name.span)).collect();
        self.report(match self.top_level.item(entry) {
            Item::Interface(..) => {
                cycle_error("an interface cannot contain itself", "contains", &steps)
            }
            _ => cycle_error("none of these can be understood before the others", "needs", &steps)
                .help("move what they share into a module of its own"),
        });
    }

    /// What stands for a type of a module whose interface is still to come, if it can wait.
    pub(super) fn forward_type(&mut self, path: &'a Path) -> Option<Type> {
        let root = *path.modules.first()?;
        if !self.reading.is_under_way || self.scope.get(Namespace::Module, root.symbol).is_some() {
            return None;
        }
        let entry = self.top_level.find(Sort::Module, root.symbol, self.place)?;
        // A body that is checked early must meet as few placeholders as can be.
        let can_wait = (!self.reading.checks_bodies && self.enclosing.stand_ins.is_none())
            || self.reading.started.contains(&entry);
        if self.top_level.handle(entry).is_some() || !can_wait {
            return None;
        }
        self.find_top_level(Sort::Module, root);
        let placeholder = self.types.placeholder();
        self.reading.forward.push(Forward { placeholder, entry, path, place: self.place });
        Some(placeholder)
    }
}
