//! Signatures: what interfaces mean, and what bodies are found to offer.
//!
//! At run time a module is its *leaves*: a variable for each value, exception and module
//! procedure in it, at any depth, in the order of its signature.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Bound, Type, Types};
use crate::base::{Symbol, deeper};
use crate::source::Span;

#[derive(Clone)]
pub enum Signature {
    Members(Rc<Members>),
    Procedure(Rc<Functor>),
    Error,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Namespace {
    Value,
    Type,
    Module,
    /// Of variants and of exceptions.
    Constructor,
    Interface,
}

#[derive(Clone)]
pub struct Members {
    pub(super) list: Vec<Member>,
    /// Positions by name, once the list is too long to search. Copies share it.
    index: Option<Rc<FxHashMap<(Namespace, Symbol), usize>>>,
    leaves: usize,
    /// How many members must be copied to make its opaque types anew; 0 if it has none.
    pub(super) weight: usize,
    size: usize,
    pub(super) newest: u32,
    pub span: Span,
    /// Whether a syntax error may have swallowed members.
    pub has_gaps: bool,
}

#[derive(Clone)]
pub struct Member {
    pub name: Symbol,
    pub kind: MemberKind,
    /// Its declaration, or the name in its definition.
    pub span: Span,
    /// How many leaves come before it.
    pub offset: usize,
}

#[derive(Clone)]
pub enum MemberKind {
    Value(Type),
    Transparent(Type),
    /// Where the signature is a demand, this type stands for whichever one is offered.
    Opaque(Type),
    Module(Signature),
    /// With the description of its variant, whose type is an opaque member.
    Constructor(Type),
    /// With its parts, as a list of parameters.
    Exception(Type),
    /// As a package type.
    Interface(Type),
}

/// The signature of a module procedure, which ML calls a functor. It is dependent: later parameters and the result may mention the opaque
/// types of earlier parameters.
pub struct Functor {
    pub parameters: Vec<(Symbol, Signature)>,
    /// The types of the result that each application makes anew.
    pub binder: Vec<Bound>,
    pub result: Signature,
    pub span: Span,
    pub(super) newest: u32,
}

impl Signature {
    pub fn procedure(
        parameters: Vec<(Symbol, Signature)>,
        binder: Vec<Bound>,
        result: Signature,
        span: Span,
    ) -> Self {
        let newest = parameters.iter().map(|(_, it)| it.newest()).fold(result.newest(), u32::max);
        Signature::Procedure(Rc::new(Functor { parameters, binder, result, span, newest }))
    }

    pub fn leaves(&self) -> usize {
        match self {
            Signature::Members(members) => members.leaves,
            Signature::Procedure(_) => 1,
            Signature::Error => 0,
        }
    }

    pub fn weight(&self) -> usize {
        self.as_members().map_or(0, |members| members.weight)
    }

    /// How many members it has, counting those of its sub-modules.
    pub fn size(&self) -> usize {
        self.as_members().map_or(0, |members| members.size)
    }

    pub fn span(&self) -> Span {
        match self {
            Signature::Members(members) => members.span,
            Signature::Procedure(functor) => functor.span,
            Signature::Error => Span::NONE,
        }
    }

    pub fn as_members(&self) -> Option<&Rc<Members>> {
        match self {
            Signature::Members(members) => Some(members),
            _ => None,
        }
    }

    pub fn member(&self, namespace: Namespace, name: Symbol) -> Option<&Member> {
        self.as_members()?.get(namespace, name)
    }

    /// The member at the path of a bound type.
    pub fn member_at(&self, bound: &Bound) -> Option<&Member> {
        let mut signature = self;
        for &name in bound.within.as_ref()? {
            signature = signature.member(Namespace::Module, name)?.kind.signature();
        }
        signature.member(Namespace::Type, bound.name)
    }

    pub fn type_of(&self, bound: &Bound) -> Type {
        self.member_at(bound).map_or(Type::ERROR, |it| it.kind.ty())
    }

    /// Tells shared signatures apart, for as long as both live.
    pub fn address(&self) -> usize {
        match self {
            Signature::Members(members) => Rc::as_ptr(members).addr(),
            Signature::Procedure(functor) => Rc::as_ptr(functor).addr(),
            Signature::Error => 0,
        }
    }

    pub(super) fn newest(&self) -> u32 {
        match self {
            Signature::Members(members) => members.newest,
            Signature::Procedure(functor) => functor.newest,
            Signature::Error => 0,
        }
    }

    /// The description of each variant that it shows, at any depth, with a constructor's place.
    pub fn variants(&self) -> Vec<(Type, Span)> {
        let (mut variants, mut pending) = (Vec::new(), vec![self]);
        let mut seen = FxHashSet::default();
        while let Some(signature) = pending.pop() {
            for member in signature.as_members().into_iter().flat_map(|members| members.iter()) {
                match &member.kind {
                    MemberKind::Constructor(variant) => variants.push((*variant, member.span)),
                    MemberKind::Module(inner) if seen.insert(inner.address()) => {
                        pending.push(inner)
                    }
                    _ => {}
                }
            }
        }
        variants.dedup_by_key(|(variant, _)| *variant);
        variants
    }

    /// Visits each leaf with its path, which extends `path`. A module procedure has no member
    /// when it is the whole signature.
    pub fn for_each_leaf(
        &self,
        path: &mut Vec<Symbol>,
        visit: &mut impl FnMut(&[Symbol], Option<&Member>),
    ) {
        let Some(members) = self.as_members() else {
            return (0..self.leaves()).for_each(|_| visit(path, None));
        };
        for member in members.iter().filter(|member| member.kind.leaves() > 0) {
            path.push(member.name);
            match &member.kind {
                MemberKind::Module(inner @ Signature::Members(_)) => {
                    deeper(|| inner.for_each_leaf(path, visit));
                }
                _ => visit(path, Some(member)),
            }
            path.pop();
        }
    }
}

impl Members {
    const SEARCHABLE: usize = 16;

    pub fn new(span: Span, capacity: usize) -> Self {
        Members {
            list: Vec::with_capacity(capacity),
            index: (capacity > Self::SEARCHABLE)
                .then(|| Rc::new(FxHashMap::with_capacity_and_hasher(capacity, <_>::default()))),
            leaves: 0,
            weight: 0,
            size: 0,
            newest: 0,
            span,
            has_gaps: false,
        }
    }

    /// Adds a member, unless there is one of that name. Then the error is where that one is.
    pub fn add(
        &mut self,
        name: Symbol,
        span: Span,
        kind: MemberKind,
        types: &Types,
    ) -> Result<(), Span> {
        if let Some(first) = self.get(kind.namespace(), name) {
            return Err(first.span);
        }
        if self.index.is_none() && self.list.len() > Self::SEARCHABLE {
            let keys = self.iter().map(|it| (it.kind.namespace(), it.name));
            self.index = Some(Rc::new(keys.zip(0..).collect()));
        }
        if let Some(index) = &mut self.index {
            Rc::make_mut(index).insert((kind.namespace(), name), self.list.len());
        }
        let (weight, size) = match &kind {
            MemberKind::Opaque(_) => (1, 0),
            MemberKind::Module(inner) => (inner.weight(), inner.size()),
            _ => (0, 0),
        };
        if weight > 0 || self.weight > 0 {
            self.weight = self.weight.max(self.list.len()).saturating_add(weight.max(1));
        }
        self.size = self.size.saturating_add(size).saturating_add(1);
        self.newest = self.newest.max(types.newest_in(&kind));
        let offset = self.leaves;
        self.leaves = offset.saturating_add(kind.leaves());
        self.list.push(Member { name, kind, span, offset });
        Ok(())
    }

    /// A copy in which each member is what `change` makes of it, if that is anything.
    pub fn changed<K: Into<Option<MemberKind>>>(
        &self,
        types: &mut Types,
        mut change: impl FnMut(&Member, &mut Types) -> K,
    ) -> Signature {
        let mut copy =
            Members { has_gaps: self.has_gaps, ..Members::new(self.span, self.list.len()) };
        for member in self.iter() {
            if let Some(kind) = change(member, types).into() {
                let _ = copy.add(member.name, member.span, kind, types);
            }
        }
        Signature::Members(Rc::new(copy))
    }

    /// Whether a type member is a variant whose constructors are members too.
    pub fn variant_of(&self, ty: Type, types: &Types) -> Option<Type> {
        self.iter().find_map(|member| match member.kind {
            MemberKind::Constructor(variant) if types.described(variant) == types.find(ty) => {
                Some(variant)
            }
            _ => None,
        })
    }

    pub fn position(&self, namespace: Namespace, name: Symbol) -> Option<usize> {
        match &self.index {
            Some(index) => index.get(&(namespace, name)).copied(),
            None => self.iter().position(|it| it.name == name && it.kind.namespace() == namespace),
        }
    }

    pub fn get(&self, namespace: Namespace, name: Symbol) -> Option<&Member> {
        self.position(namespace, name).map(|position| &self.list[position])
    }

    pub fn iter(&self) -> std::slice::Iter<'_, Member> {
        self.list.iter()
    }

    pub fn names(&self, namespace: Namespace) -> impl Iterator<Item = &'static str> {
        self.iter().filter(move |it| it.kind.namespace() == namespace).map(|it| it.name.as_str())
    }
}

impl MemberKind {
    pub fn namespace(&self) -> Namespace {
        match self {
            MemberKind::Value(_) => Namespace::Value,
            MemberKind::Transparent(_) | MemberKind::Opaque(_) => Namespace::Type,
            MemberKind::Module(_) => Namespace::Module,
            MemberKind::Constructor(_) | MemberKind::Exception(_) => Namespace::Constructor,
            MemberKind::Interface(_) => Namespace::Interface,
        }
    }

    /// As fragments and fingerprints have it.
    pub fn word(&self) -> &'static str {
        match self {
            MemberKind::Value(_) => "value",
            MemberKind::Transparent(_) => "transparent",
            MemberKind::Opaque(_) => "opaque",
            MemberKind::Module(_) => "module",
            MemberKind::Constructor(_) => "constructor",
            MemberKind::Exception(_) => "exception",
            MemberKind::Interface(_) => "interface",
        }
    }

    /// The kind of member that has a word and a type.
    pub fn named(word: &str, ty: Type) -> Option<MemberKind> {
        use MemberKind::*;
        let all = [Value, Transparent, Opaque, Constructor, Exception, Interface];
        all.into_iter().map(|kind| kind(ty)).find(|it| it.word() == word)
    }

    pub fn with_type(&self, ty: Type) -> MemberKind {
        match self {
            MemberKind::Value(_) => MemberKind::Value(ty),
            _ => MemberKind::named(self.word(), ty).unwrap_or_else(|| self.clone()),
        }
    }

    /// The value's type, or the type itself. A sub-module has none, so that is an error.
    pub fn ty(&self) -> Type {
        match self {
            MemberKind::Value(ty)
            | MemberKind::Transparent(ty)
            | MemberKind::Opaque(ty)
            | MemberKind::Constructor(ty)
            | MemberKind::Exception(ty)
            | MemberKind::Interface(ty) => *ty,
            MemberKind::Module(_) => Type::ERROR,
        }
    }

    /// The sub-module's signature. Any other member has none, so that is an error.
    pub fn signature(&self) -> &Signature {
        match self {
            MemberKind::Module(signature) => signature,
            _ => &Signature::Error,
        }
    }

    pub fn leaves(&self) -> usize {
        if let MemberKind::Value(_) | MemberKind::Exception(_) = self {
            1
        } else {
            self.signature().leaves()
        }
    }
}

impl Namespace {
    pub const ALL: [Namespace; 5] = [
        Namespace::Value,
        Namespace::Type,
        Namespace::Module,
        Namespace::Constructor,
        Namespace::Interface,
    ];
}

impl std::fmt::Display for Namespace {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Namespace::Value => "value",
            Namespace::Type => "type",
            Namespace::Module => "module",
            Namespace::Constructor => "constructor",
            Namespace::Interface => "interface",
        })
    }
}

impl Types {
    pub(super) fn newest_in(&self, kind: &MemberKind) -> u32 {
        self.entry(kind.ty()).newest.max(kind.signature().newest())
    }
}
