//! Turns types and interfaces, as written, into what they mean.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Checker;
use super::scope::{Handle, Meaning};
use super::top_level::{Place, Sort};
use crate::base::{Symbol, deeper};
use crate::core::Var;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::typed::codes;
use crate::typed::program::cycle_error;
use crate::typed::syntax::tree::{
    self, Declaration, DeclarationKind, Interface, InterfaceKind, Item, Name, Path, TypeKind,
};
use crate::typed::types::{MemberKind, Members, Namespace, Owner, Signature, Substitution, Type};

/// How far the reading of the top-level interfaces has come.
#[derive(Default)]
pub(super) struct Reading<'a> {
    /// Named interfaces that are being read, outermost first.
    open: Vec<usize>,
    /// Named interfaces that were wanted before their turn.
    started: FxHashSet<usize>,
    forward: Vec<Forward<'a>>,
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
        for entry in 0..self.top_level.entries.len() {
            self.read_entry(entry);
        }
        let forward = std::mem::take(&mut self.reading.forward);
        let mentions = forward.iter().map(|it| (it.placeholder, it)).collect();
        forward.iter().for_each(|mention| self.settle(mention, &mentions));
    }

    fn read_entry(&mut self, index: usize) {
        let entry = &self.top_level.entries[index];
        if entry.handle.is_some() {
            return;
        }
        let (item, identity) = (entry.item, entry.identity);
        self.enter(self.top_level.place_of(index));
        let name = item.name();
        let handle = match item {
            Item::Module(module) => {
                let identity = Some(identity);
                let owner = Owner { path: vec![name.symbol], span: name.span, level: 0, identity };
                let signature = self.module_interface(&module.interface, &owner);
                let leaves = self.new_leaves(name, &signature);
                Handle { signature, leaves, first: 0, body: module.body.as_ref() }
            }
            Item::Interface(_, interface) => {
                self.reading.open.push(index);
                let signature = self.interface(interface, &Owner::default());
                self.reading.open.pop();
                Handle::without_values(signature)
            }
        };
        self.top_level.entries[index].handle = Some(Rc::new(handle));
    }

    fn settle(&mut self, mention: &Forward<'a>, mentions: &FxHashMap<Type, &Forward>) {
        self.enter(mention.place);
        let module = self.top_level.entries[mention.entry].handle.clone();
        let meaning = module.and_then(|it| self.follow(it, mention.path, Namespace::Type));
        let ty = meaning.map_or(Type::ERROR, |meaning| meaning.kind().ty());
        let is_itself = self.types.find(ty) == mention.placeholder;
        if is_itself || self.types.unify(mention.placeholder, ty).is_err() {
            let way = self.types.way_down(ty, mention.placeholder, &mut FxHashSet::default());
            let mut steps = Vec::new();
            for it in way.iter().flatten().rev().filter_map(|ty| mentions.get(ty)) {
                let (user, used) =
                    (self.top_level.entries[it.place.entry].item.name(), it.path.modules[0]);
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
            let _ = self.types.unify(mention.placeholder, Type::ERROR);
        }
    }

    /// Variables for a module's leaves, named `m.x`.
    pub(super) fn new_leaves(&mut self, name: Name, signature: &Signature) -> Rc<[Var]> {
        let (erases, vars) = (self.erases(), &mut self.session.vars);
        if erases {
            crate::typed::erase::leaf_vars(vars, Some(name.symbol), name.span, signature).into()
        } else {
            (0..signature.leaves()).map(|_| vars.fresh(name.symbol, name.span)).collect()
        }
    }

    /// The interface of something that will exist at run time, and so must not be vast.
    pub(super) fn module_interface(
        &mut self,
        interface: &'a Interface,
        owner: &Owner,
    ) -> Signature {
        let signature = self.interface(interface, owner);
        if signature.size() <= self.types.limit {
            return signature;
        }
        self.too_large("this interface", interface.span);
        Signature::Error
    }

    fn interface(&mut self, interface: &'a Interface, owner: &Owner) -> Signature {
        let mark = self.scope.mark();
        let signature = deeper(|| match &interface.kind {
            InterfaceKind::Members(declarations) => {
                self.declarations(declarations, interface.span, owner)
            }
            InterfaceKind::Procedure(parameters, result) => {
                let parameters = self.parameters(parameters, false);
                let parameters = parameters.iter().map(|(name, it)| (*name, it.signature.clone()));
                let result = self.module_interface(result, &Owner::default());
                Signature::procedure(parameters.collect(), result, true, interface.span)
            }
            InterfaceKind::Named(name) => self.named_interface(*name, owner),
            InterfaceKind::Error => Signature::Error,
        });
        self.scope.restore(mark);
        signature
    }

    /// Binds the parameters of a module procedure or of its interface.
    pub(super) fn parameters(
        &mut self,
        parameters: &'a [(Name, Interface)],
        have_values: bool,
    ) -> Vec<(Symbol, Rc<Handle<'a>>)> {
        let mut seen = FxHashMap::default();
        let mut bound = Vec::new();
        for (name, interface) in parameters {
            if let Some(first) = seen.insert(name.symbol, name.span) {
                self.bound_twice(*name, first);
            }
            let path = vec![name.symbol];
            let owner =
                Owner { path, span: name.span, level: self.enclosing.level, identity: None };
            let mut handle = Handle::without_values(self.module_interface(interface, &owner));
            if have_values {
                handle.leaves = self.new_leaves(*name, &handle.signature);
            }
            let handle = Rc::new(handle);
            self.scope.bind(name.symbol, Meaning::Module(handle.clone()));
            bound.push((name.symbol, handle));
        }
        bound
    }

    /// Each use of a name has opaque types of its own.
    fn named_interface(&mut self, name: Name, owner: &Owner) -> Signature {
        let Some(entry) = self.find_top_level(Sort::Interface, name) else {
            return Signature::Error;
        };
        if self.top_level.entries[entry].handle.is_none() {
            self.read_ahead(entry);
        }
        let Some(handle) = self.top_level.entries[entry].handle.clone() else {
            return Signature::Error;
        };
        if handle.signature.weight() > self.types.limit {
            self.too_large("this interface", name.span);
            return Signature::Error;
        } else if handle.signature.weight() == 0 {
            return handle.signature.clone();
        }
        self.types.renew(&handle.signature, owner, &mut Substitution::new())
    }

    fn read_ahead(&mut self, entry: usize) {
        if !self.reading.started.insert(entry) || self.reading.open.first() == Some(&entry) {
            let cycle = self.reading.open.iter().skip_while(|&&other| other != entry);
            let names = cycle.map(|&other| self.top_level.entries[other].item.name());
            let steps: Vec<_> = names.map(|name| (name.to_string(), name.span)).collect();
            let error = cycle_error("an interface cannot contain itself", "contains", &steps);
            return self.report(error);
        }
        let (place, scope) = (self.place, std::mem::take(&mut self.scope));
        self.read_entry(entry);
        self.enter(place);
        self.scope = scope;
    }

    fn declarations(&mut self, all: &'a [Declaration], span: Span, owner: &Owner) -> Signature {
        let mut members = Members::new(span, all.len());
        for declaration in all {
            let Declaration { name, span, .. } = *declaration;
            let kind = self.declaration(declaration, owner);
            match &kind {
                MemberKind::Value(_) => {}
                MemberKind::Module(inner) => {
                    let handle = Rc::new(Handle::without_values(inner.clone()));
                    self.scope.bind(name.symbol, Meaning::Module(handle));
                }
                _ => self.scope.bind(name.symbol, Meaning::Type(kind.ty())),
            }
            if let Err(first) = members.add(name.symbol, span, kind, &self.types) {
                let message = format!("`{name}` is declared twice in one interface");
                let error = Diagnostic::error(codes::DECLARED_TWICE, message)
                    .at(span, "the second time")
                    .also(first, "the first time")
                    .help("remove one, or rename it");
                self.report(error);
            }
        }
        Signature::Members(Rc::new(members))
    }

    fn declaration(&mut self, declaration: &'a Declaration, owner: &Owner) -> MemberKind {
        let name = declaration.name.symbol;
        match &declaration.kind {
            DeclarationKind::Value(ty) => match self.as_interface_name(ty) {
                Some(named) => MemberKind::Module(self.named_interface(named, &owner.inner(name))),
                None => MemberKind::Value(self.written_type(ty)),
            },
            DeclarationKind::Opaque => {
                MemberKind::Opaque(self.types.opaque(owner, name, declaration.span))
            }
            DeclarationKind::Transparent(ty) => MemberKind::Transparent(self.written_type(ty)),
            DeclarationKind::Module(inner) => {
                MemberKind::Module(self.interface(inner, &owner.inner(name)))
            }
        }
    }

    fn as_interface_name(&self, ty: &tree::Type) -> Option<Name> {
        let TypeKind::Named(path) = &ty.kind else { return None };
        let name = path.last.symbol;
        let is_interface = path.modules.is_empty()
            && self.scope.get(Namespace::Type, name).is_none()
            && !self.top_level.namesakes(Sort::Interface, name).is_empty();
        is_interface.then_some(path.last)
    }

    pub(super) fn written_type(&mut self, ty: &'a tree::Type) -> Type {
        let mut part = |ty| deeper(|| self.written_type(ty));
        match &ty.kind {
            TypeKind::Int => Type::INT,
            TypeKind::Bool => Type::BOOL,
            TypeKind::Void => Type::VOID,
            TypeKind::Named(path) => self.named_type(path),
            TypeKind::Pair(parts) => {
                let [first, second] = parts.each_ref().map(part);
                self.types.pair(first, second)
            }
            TypeKind::List(element) => {
                let element = part(element);
                self.types.list(element)
            }
            TypeKind::Ref(content) => {
                let content = part(content);
                self.types.reference(content)
            }
            TypeKind::Procedure(parts) => {
                let mut parts: Vec<Type> = parts.iter().map(part).collect();
                let result = parts.pop().unwrap_or(Type::ERROR);
                self.types.procedure(&parts, result)
            }
        }
    }

    fn named_type(&mut self, path: &'a Path) -> Type {
        if let Some(&root) = path.modules.first()
            && self.scope.get(Namespace::Module, root.symbol).is_none()
            && let Some(entry) = self.find_top_level(Sort::Module, root)
            && self.top_level.entries[entry].handle.is_none()
        {
            let placeholder = self.types.placeholder();
            self.reading.forward.push(Forward { placeholder, entry, path, place: self.place });
            return placeholder;
        }
        self.resolve(path, Namespace::Type).map_or(Type::ERROR, |meaning| meaning.kind().ty())
    }
}
