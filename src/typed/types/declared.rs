//! Types that take parameters, and variants.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Constructor, Node, Owner, Type, Types};
use crate::base::{Symbol, deeper};
use crate::source::Span;

/// The constructors of a variant.
pub struct CaseTable {
    /// In order, each with its number of parts.
    pub counts: Rc<[(Symbol, usize)]>,
    parts: FxHashMap<Symbol, Type>,
}

impl Types {
    pub fn parameter(&mut self, position: usize) -> Type {
        while self.parameters.len() <= position {
            let ty = self.add(Node::Parameter(self.parameters.len() as u32), 0, 0, 0);
            self.parameters.push(ty);
        }
        self.parameters[position]
    }

    fn parameter_list(&mut self, arity: usize) -> Type {
        let all = Vec::from_iter((0..arity).map(|position| self.parameter(position)));
        self.sequence(&all)
    }

    /// What the name of a type means, when it has `arity` parameters.
    pub fn function(&mut self, arity: usize, body: Type) -> Type {
        if arity == 0 {
            return body;
        }
        let parameters = self.parameter_list(arity);
        self.compound(Constructor::Function, parameters, body)
    }

    pub fn opaque_function(
        &mut self,
        owner: &Owner,
        name: Symbol,
        arity: usize,
        declared_at: Span,
    ) -> Type {
        let head = self.opaque(owner, name, declared_at);
        if arity == 0 {
            return head;
        }
        let parameters = self.parameter_list(arity);
        let body = self.compound(Constructor::Apply, head, parameters);
        self.function(arity, body)
    }

    pub fn arity(&self, ty: Type) -> usize {
        match self.node(ty) {
            Node::Compound(Constructor::Function, parameters, _) => {
                self.parameters(parameters).count()
            }
            _ => 0,
        }
    }

    /// The type without its parameters and arguments.
    pub fn head(&self, ty: Type) -> Type {
        match self.node(ty) {
            Node::Compound(Constructor::Function, _, body) => self.head(body),
            Node::Compound(Constructor::Apply, head, _) => self.find(head),
            _ => self.find(ty),
        }
    }

    /// Whether it is an opaque type, or only passes its parameters on to one.
    pub fn is_bare(&self, ty: Type) -> bool {
        match self.node(ty) {
            Node::Compound(Constructor::Function, parameters, body) => {
                self.node(body) == Node::Compound(Constructor::Apply, self.head(body), parameters)
            }
            node => matches!(node, Node::Opaque(_)),
        }
    }

    /// What it stands for, in terms of its parameters.
    pub fn body(&self, function: Type) -> Type {
        match self.node(function) {
            Node::Compound(Constructor::Function, _, body) => body,
            _ => function,
        }
    }

    /// The arguments are as many as it has parameters.
    pub fn apply(&mut self, function: Type, arguments: &[Type]) -> Type {
        match self.node(function) {
            Node::Compound(Constructor::Function, _, body) => self.fill(body, arguments),
            _ => function,
        }
    }

    /// Puts the arguments in place of the parameters.
    pub fn fill(&mut self, body: Type, arguments: &[Type]) -> Type {
        if arguments.is_empty() {
            body
        } else {
            self.fill_part(body, arguments, &mut FxHashMap::default())
        }
    }

    fn fill_part(
        &mut self,
        ty: Type,
        arguments: &[Type],
        done: &mut FxHashMap<Type, Type>,
    ) -> Type {
        let ty = self.resolve(ty);
        match self.node(ty) {
            Node::Parameter(position) => {
                arguments.get(position as usize).copied().unwrap_or(Type::ERROR)
            }
            // As a package's argument, it has parameters of its own.
            Node::Compound(Constructor::Function, ..) => ty,
            Node::Compound(constructor, first, second) => {
                if let Some(&filled) = done.get(&ty) {
                    return filled;
                }
                self.is_full |= done.len() > self.limit;
                if self.is_full {
                    return Type::ERROR;
                }
                let first = deeper(|| self.fill_part(first, arguments, done));
                let second = deeper(|| self.fill_part(second, arguments, done));
                let filled = self.compound(constructor, first, second);
                done.insert(ty, filled);
                filled
            }
            _ => ty,
        }
    }

    /// The description that all the constructors of a variant share.
    pub fn variant(&mut self, ty: Type, constructors: Vec<(Symbol, Vec<Type>)>) -> Type {
        let cases =
            constructors.into_iter().map(|(name, parts)| (name, self.sequence(&parts))).collect();
        let cases = self.named_sequence(cases);
        self.compound(Constructor::Variant, ty, cases)
    }

    /// The description of `tree`.
    pub fn tree_variant(&mut self) -> Type {
        let element = self.parameter(0);
        let tree = self.tree(element);
        let function = self.function(1, tree);
        self.variant(
            function,
            vec![("emptytree".into(), Vec::new()), ("node".into(), vec![element, tree, tree])],
        )
    }

    /// The type that a description is of.
    pub fn described(&self, variant: Type) -> Type {
        match self.node(variant) {
            Node::Compound(Constructor::Variant, ty, _) => self.find(ty),
            _ => Type::ERROR,
        }
    }

    /// Each constructor of a description, with the list of its parts.
    pub fn cases(&self, variant: Type) -> impl Iterator<Item = (Symbol, Type)> {
        self.fields(match self.node(variant) {
            Node::Compound(Constructor::Variant, _, cases) => cases,
            _ => Type::NOTHING,
        })
    }

    /// It is made once for each description, since every pattern of a `case` asks for it.
    pub fn case_table(&mut self, variant: Type) -> &CaseTable {
        if !self.case_tables.contains_key(&variant) {
            let count = |(name, parts)| (name, self.parameters(parts).count());
            let counts = self.cases(variant).map(count).collect();
            let parts = self.cases(variant).collect();
            self.case_tables.insert(variant, CaseTable { counts, parts });
        }
        &self.case_tables[&variant]
    }

    /// The types of a constructor's parts and of what it makes, with new variables.
    pub fn construction(&mut self, variant: Type, name: Symbol) -> Option<(Vec<Type>, Type)> {
        let parts = *self.case_table(variant).parts.get(&name)?;
        let function = self.described(variant);
        let arguments = Vec::from_iter((0..self.arity(function)).map(|_| self.variable()));
        let parts = self.fill(parts, &arguments);
        Some((self.parameters(parts).collect(), self.apply(function, &arguments)))
    }
}
