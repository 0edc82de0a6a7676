//! Describes the modules that Scheme code may use or must implement.

use rustc_hash::FxHashMap;

use crate::base::{Symbol, deeper};
use crate::core::boundary::{Boundary, BoundaryModule, Member, Shape, ShapeId};
use crate::typed::check::Checker;
use crate::typed::check::top_level::Sort;
use crate::typed::stored;
use crate::typed::types::{self, Constant, Constructor, MemberKind, Node, Type, dotted, qualified};

struct Shapes<'c> {
    checker: &'c Checker<'c>,
    list: Vec<Shape>,
    by_type: FxHashMap<Type, ShapeId>,
    by_shape: FxHashMap<Shape, ShapeId>,
}

pub fn of<'c>(checker: &'c Checker<'c>, shared: bool) -> Boundary {
    let top_level = &checker.top_level;
    let mut shapes =
        Shapes { checker, list: Vec::new(), by_type: <_>::default(), by_shape: <_>::default() };
    let mut modules = Vec::new();
    for (index, entry) in top_level.entries.iter().enumerate() {
        let Some(module) = top_level.module(index).filter(|_| top_level.provider(index) == index)
        else {
            continue;
        };
        let (name, declared, signature) =
            (module.name, module.body.is_none(), top_level.signature(index));
        let is_latest = || {
            top_level.namesakes(Sort::Module, name.symbol).last().map(|&it| top_level.provider(it))
                == Some(index)
        };
        if !(declared || (shared && is_latest()))
            || signature.as_members().is_none()
            || !stored::is_settled(checker, index)
        {
            continue;
        }
        let (mut members, mut vars) = (Vec::new(), top_level.leaves(index).iter());
        signature.for_each_leaf(&mut Vec::new(), &mut |path, member| {
            if let (Some(&var), Some(&types::Member { kind: MemberKind::Value(ty), span, .. })) =
                (vars.next(), member)
            {
                members.push(Member {
                    name: Symbol::new(&dotted(path)),
                    span,
                    var,
                    shape: shapes.of(ty),
                });
            }
        });
        let position = top_level.parts[entry.part].position;
        modules.push(BoundaryModule {
            name: name.symbol,
            span: name.span,
            position,
            declared,
            members,
        });
    }
    Boundary { modules, shapes: shapes.list }
}

impl Shapes<'_> {
    fn of(&mut self, ty: Type) -> ShapeId {
        let ty = self.checker.types.find(ty);
        if let Some(&id) = self.by_type.get(&ty) {
            return id;
        }
        let shape = deeper(|| self.describe(ty));
        let fresh = self.list.len();
        // Two opaque types may be spelt alike.
        let is_unique = matches!(shape, Shape::Sealed(_));
        let id =
            if is_unique { fresh } else { *self.by_shape.entry(shape.clone()).or_insert(fresh) };
        self.list.extend((id == fresh).then_some(shape));
        self.by_type.insert(ty, id);
        id
    }

    fn describe(&mut self, ty: Type) -> Shape {
        let Checker { types, top_level, .. } = self.checker;
        if let Some(opaque) = types.as_opaque(ty) {
            // A shared library seals its own values.
            let is_shared = |entry: usize| top_level.parts[top_level.entries[entry].part].exposed;
            let is_foreign = opaque
                .owner
                .identity
                .is_some_and(|it| top_level.identities[it].implementation.is_none_or(is_shared));
            let spelling = qualified(&opaque.owner.path);
            return if is_foreign { Shape::Foreign } else { Shape::Sealed(spelling) };
        }
        match types.node(ty) {
            Node::Compound(Constructor::Pair, first, second) => {
                Shape::Pair(self.of(first), self.of(second))
            }
            Node::Compound(Constructor::List, element, _) => Shape::List(self.of(element)),
            Node::Compound(Constructor::Ref, content, _) => Shape::Ref(self.of(content)),
            Node::Compound(Constructor::Procedure, parameters, result) => Shape::Procedure(
                types.parameters(parameters).map(|it| self.of(it)).collect(),
                self.of(result),
            ),
            Node::Constant(Constant::Int) => Shape::Int,
            Node::Constant(Constant::Bool) => Shape::Bool,
            Node::Constant(Constant::Void) => Shape::Void,
            Node::Constant(Constant::Error | Constant::Nothing)
            | Node::Compound(Constructor::Parameters, ..)
            | Node::Opaque(_)
            | Node::Variable
            | Node::Link(_) => {
                unreachable!("a settled interface gives each value a whole type")
            }
        }
    }
}
