//! The names that are bound inside a top-level item.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::base::Symbol;
use crate::core::Var;
use crate::source::Span;
use crate::typed::syntax::tree::Name;
use crate::typed::types::{MemberKind, Namespace, Signature, Type};

/// A module that can be named.
#[derive(Clone)]
pub struct Handle {
    pub signature: Signature,
    /// Its leaves start at `first`. Inside an interface a module has none.
    pub leaves: Rc<[Var]>,
    pub first: usize,
    /// The place of its body, for messages about what it does not export.
    pub body: Option<Span>,
}

#[derive(Clone)]
pub enum Meaning {
    Value(Value),
    Type(Type),
    Module(Rc<Handle>),
    /// With the description of its variant.
    Constructor(Type),
    Exception(Exception),
    /// As a package type.
    Interface(Type),
}

#[derive(Clone, Copy)]
pub struct Exception {
    /// As a list of parameters.
    pub parts: Type,
    /// What holds its identity. A built-in one is known by its name, and has none.
    pub var: Option<Var>,
}

#[derive(Clone, Copy)]
pub struct Value {
    pub ty: Type,
    pub var: Option<Var>,
    pub origin: Origin,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Definition,
    /// Of a `let` or a `letrec`.
    Let,
    Local,
    Pattern,
}

struct Binding {
    key: (Namespace, Symbol),
    meaning: Meaning,
    span: Span,
    /// The position of the binding that it hides.
    hides: Option<usize>,
}

#[derive(Default)]
pub struct Scope {
    bindings: Vec<Binding>,
    innermost: FxHashMap<(Namespace, Symbol), usize>,
    /// Searching these on demand keeps `open` cheap however large the module is.
    opened: Vec<Opened>,
    /// The position of the top-level item.
    item: usize,
    /// Whether each `open` has supplied a name, by the place of its path.
    is_used: RefCell<FxHashMap<Span, bool>>,
}

struct Opened {
    path: Span,
    bindings_before: usize,
    module: Handle,
    shadowed: Option<Shadowed>,
}

/// For a module that is opened at the top level: the first later item with each member's name.
pub type Shadowed = Rc<FxHashMap<(Namespace, Symbol), usize>>;

#[derive(Clone, Copy)]
pub struct Mark(usize, usize);

impl Scope {
    pub fn mark(&self) -> Mark {
        Mark(self.bindings.len(), self.opened.len())
    }

    pub fn restore(&mut self, Mark(bindings, opened): Mark) {
        self.opened.truncate(opened);
        for Binding { key, hides, .. } in self.bindings.drain(bindings..).rev() {
            match hides {
                Some(position) => self.innermost.insert(key, position),
                None => self.innermost.remove(&key),
            };
        }
    }

    pub fn bind(&mut self, Name { symbol, span }: Name, meaning: Meaning) {
        let key = (meaning.namespace(), symbol);
        let hides = self.innermost.insert(key, self.bindings.len());
        self.bindings.push(Binding { key, meaning, span, hides });
    }

    /// Binds a member that needs no variable. A value is not in scope in an interface.
    pub fn declare(&mut self, name: Name, kind: &MemberKind) {
        let meaning = match kind {
            MemberKind::Value(_) | MemberKind::Exception(_) => return,
            MemberKind::Interface(package) => Meaning::Interface(*package),
            MemberKind::Module(inner) => {
                Meaning::Module(Rc::new(Handle::without_values(inner.clone())))
            }
            MemberKind::Constructor(variant) => Meaning::Constructor(*variant),
            MemberKind::Opaque(ty) | MemberKind::Transparent(ty) => Meaning::Type(*ty),
        };
        self.bind(name, meaning);
    }

    /// The meaning of a name that has been bound since the mark.
    pub fn since(&self, mark: Mark, namespace: Namespace, name: Symbol) -> Option<&Meaning> {
        let position = *self.innermost.get(&(namespace, name)).filter(|&&at| at >= mark.0)?;
        Some(&self.bindings[position].meaning)
    }

    pub fn open(&mut self, module: Handle, path: Span) {
        self.note_open(path);
        self.opened.push(Opened {
            path,
            bindings_before: self.bindings.len(),
            module,
            shadowed: None,
        });
    }

    pub fn note_open(&mut self, path: Span) {
        self.is_used.get_mut().entry(path).or_default();
    }

    /// The paths of the `open`s that have supplied no name, in no order.
    pub fn idle_opens(&self) -> Vec<Span> {
        self.is_used.borrow().iter().filter(|it| !it.1).map(|it| *it.0).collect()
    }

    /// Starts on a top-level item, with the modules that are open there.
    pub fn start_item(&mut self, item: usize, opened: Vec<(Span, Handle, Shadowed)>) {
        self.restore(Mark(0, 0));
        self.item = item;
        let opened = opened.into_iter().map(|(path, module, it)| Opened {
            path,
            bindings_before: 0,
            module,
            shadowed: Some(it),
        });
        self.opened.extend(opened);
    }

    /// The values that have been bound since the mark.
    pub fn values_since(&self, mark: Mark) -> Vec<(Name, Value)> {
        let values = self.bindings[mark.0..].iter().filter_map(|it| match it.meaning {
            Meaning::Value(value) => Some((Name { symbol: it.key.1, span: it.span }, value)),
            _ => None,
        });
        values.collect()
    }

    pub fn has_opened(&self) -> bool {
        !self.opened.is_empty()
    }

    /// Innermost first.
    pub fn opened_modules(&self) -> impl Iterator<Item = &Handle> {
        self.opened.iter().rev().map(|it| &it.module)
    }

    /// Whether an `open` in force is of a module whose members are unknown.
    pub fn has_opened_error(&self) -> bool {
        self.opened.iter().any(|it| it.module.signature.as_members().is_none())
    }

    /// The opened module that has a name, unless the binding at `position` is inside its `open`.
    fn opener(&self, key: (Namespace, Symbol), position: Option<usize>) -> Option<&Handle> {
        let mut later =
            self.opened.iter().rev().take_while(|it| Some(it.bindings_before) > position);
        let found = later.find(|it| it.module.signature.member(key.0, key.1).is_some())?;
        let shadow = found.shadowed.as_ref().and_then(|it| it.get(&key));
        if shadow.is_some_and(|&item| item < self.item) {
            return None;
        }
        self.is_used.borrow_mut().insert(found.path, true);
        Some(&found.module)
    }

    pub fn get(&self, namespace: Namespace, name: Symbol) -> Option<Meaning> {
        let position = self.innermost.get(&(namespace, name)).copied();
        match self.opener((namespace, name), position) {
            Some(module) => module.member(namespace, name),
            None => Some(self.bindings[position?].meaning.clone()),
        }
    }

    /// Where the meaning that [`Self::get`] gives is bound or declared.
    pub fn place(&self, namespace: Namespace, name: Symbol) -> Option<Span> {
        let position = self.innermost.get(&(namespace, name)).copied();
        match self.opener((namespace, name), position) {
            Some(module) => Some(module.signature.member(namespace, name)?.span),
            None => Some(self.bindings[position?].span),
        }
    }

    /// Each name that is bound, outermost first, and perhaps more than once.
    pub fn names(&self, namespace: Namespace) -> impl Iterator<Item = Symbol> {
        let opened = self.opened.iter().filter_map(|it| it.module.signature.as_members());
        let opened = opened.flat_map(|members| members.iter());
        let keys = self.bindings.iter().map(|binding| binding.key);
        keys.chain(opened.map(|member| (member.kind.namespace(), member.name)))
            .filter_map(move |(kind, name)| (kind == namespace).then_some(name))
    }

    pub fn depth(&self) -> usize {
        self.bindings.len()
    }

    pub fn latest_names(&self, count: usize) -> impl Iterator<Item = Symbol> {
        self.bindings[self.depth().saturating_sub(count)..].iter().map(|binding| binding.key.1)
    }
}

impl Meaning {
    fn namespace(&self) -> Namespace {
        match self {
            Meaning::Value(_) => Namespace::Value,
            Meaning::Type(_) => Namespace::Type,
            Meaning::Module(_) => Namespace::Module,
            Meaning::Constructor(_) | Meaning::Exception(_) => Namespace::Constructor,
            Meaning::Interface(_) => Namespace::Interface,
        }
    }

    pub fn kind(&self) -> MemberKind {
        match self {
            Meaning::Value(value) => MemberKind::Value(value.ty),
            Meaning::Type(ty) => MemberKind::Transparent(*ty),
            Meaning::Constructor(variant) => MemberKind::Constructor(*variant),
            Meaning::Exception(exception) => MemberKind::Exception(exception.parts),
            Meaning::Interface(package) => MemberKind::Interface(*package),
            Meaning::Module(module) => MemberKind::Module(module.signature.clone()),
        }
    }
}

impl Handle {
    pub fn without_values(signature: Signature) -> Self {
        Handle { signature, leaves: Rc::default(), first: 0, body: None }
    }

    pub fn vars(&self) -> &[Var] {
        self.leaves.get(self.first..self.first + self.signature.leaves()).unwrap_or_default()
    }

    pub fn member(&self, namespace: Namespace, name: Symbol) -> Option<Meaning> {
        let member = self.signature.member(namespace, name)?;
        let first = self.first.saturating_add(member.offset);
        Some(match &member.kind {
            MemberKind::Value(ty) => {
                let var = self.leaves.get(first).copied();
                Meaning::Value(Value {
                    ty: *ty,
                    var,
                    origin: Origin::Definition,
                    span: member.span,
                })
            }
            MemberKind::Transparent(ty) | MemberKind::Opaque(ty) => Meaning::Type(*ty),
            MemberKind::Constructor(variant) => Meaning::Constructor(*variant),
            MemberKind::Exception(parts) => Meaning::Exception(Exception {
                parts: *parts,
                var: self.leaves.get(first).copied(),
            }),
            MemberKind::Interface(package) => Meaning::Interface(*package),
            MemberKind::Module(signature) => {
                let (signature, leaves) = (signature.clone(), self.leaves.clone());
                Meaning::Module(Rc::new(Handle { signature, leaves, first, body: None }))
            }
        })
    }
}
