//! Describes the modules that Scheme code may use or must implement.

use crate::typed::syntax::tree::Item;
use rustc_hash::FxHashMap;

use crate::base::{Symbol, deeper};
use crate::core::boundary::{Boundary, BoundaryModule, Member, Shape, ShapeId};
use crate::core::{Expr, Formals, Var, Vars};
use crate::diagnostic::Diagnostic;
use crate::session::Goal;
use crate::sexp::Datum;
use crate::source::Span;
use crate::typed::check::Checker;
use crate::typed::check::top_level::{Sort, TopLevel};
use crate::typed::erase::data::{exception, slot, tagged};
use crate::typed::types::{
    Constant, Constructor, MemberKind, Namespace, Node, Signature, Type, Types, dotted, qualified,
};
use crate::typed::{codes, stored};

struct Shapes<'c> {
    types: &'c mut Types,
    top_level: &'c TopLevel,
    boundary: Boundary,
    by_type: FxHashMap<Type, ShapeId>,
    by_shape: FxHashMap<Shape, ShapeId>,
    /// The description of each variant that an interface shows, by its type.
    variants: FxHashMap<Type, Type>,
    /// By template.
    packages: FxHashMap<u32, ShapeId>,
    /// Those that have a shape, but whose constructors do not yet.
    waiting: Vec<(ShapeId, Type)>,
}

/// A library that is shared seals its variants, so no other can take them apart.
pub fn check_shared(checker: &mut Checker) {
    let top_level = checker.top_level;
    let exposed = top_level.new_entries().filter(|&it| {
        checker.goal == Goal::Library && top_level.parts[top_level.entries[it].part].exposed
    });
    for (_, span) in exposed.filter_map(|it| top_level.signature(it).variants().pop()) {
        let error = Diagnostic::error(
            codes::CANNOT_SHARE,
            "a shared library cannot show a variant's constructors",
        )
        .at(span, "");
        checker
            .messages
            .report_aloud(error.help("make the type opaque, or emit both files as one library"));
    }
}

pub fn of(checker: &mut Checker, shared: bool) -> Boundary {
    let top_level = checker.top_level;
    let crosses = |&index: &usize| {
        let Item::Module(module) = top_level.item(index) else { return false };
        let turn = top_level.turn_of(index);
        if top_level.provider(index) != index
            || top_level.is_prelude(index)
            || turn.is_some_and(|it| it.is_withdrawn)
        {
            return false;
        }
        let is_latest = || {
            let mut namesakes = top_level.namesakes(Sort::Module, module.name.symbol).iter();
            namesakes.rfind(|&&it| top_level.turn_of(it) == turn).map(|&it| top_level.provider(it))
                == Some(index)
        };
        (module.body.is_none() || (shared && is_latest()))
            && top_level.signature(index).as_members().is_some()
            && stored::is_settled(checker, index)
    };
    let entries = Vec::from_iter(top_level.new_entries().filter(crosses));
    if entries.is_empty() {
        return Boundary::default();
    }
    let Checker { types, top_level, session, .. } = checker;
    let variants = (0..top_level.entries.len()).flat_map(|it| top_level.signature(it).variants());
    let variants = variants.map(|(it, _)| (types.head(types.described(it)), it)).collect();
    let mut shapes = Shapes {
        types,
        top_level,
        boundary: Boundary::default(),
        by_type: <_>::default(),
        by_shape: <_>::default(),
        variants,
        packages: <_>::default(),
        waiting: Vec::new(),
    };
    for index in entries {
        let (entry, signature) = (&top_level.entries[index], top_level.signature(index));
        let (mut members, mut vars) = (Vec::new(), top_level.leaves(index).iter());
        signature.for_each_leaf(&mut Vec::new(), &mut |path, member| {
            let (Some(&var), Some(member)) = (vars.next(), member) else { return };
            let (name, span) = (dotted(path), member.span);
            match member.kind {
                MemberKind::Value(ty) => {
                    members.push(Member::new(Symbol::new(&name), span, var, shapes.of(ty)))
                }
                MemberKind::Exception(parts)
                    if signature.member(Namespace::Value, member.name).is_none() =>
                {
                    for (suffix, shape, value) in
                        shapes.exception_operations(var, parts, &mut session.vars)
                    {
                        let name = Symbol::new(&format!("{name}{suffix}"));
                        members.push(Member {
                            value: Some(value),
                            ..Member::new(name, span, var, shape)
                        });
                    }
                }
                _ => {}
            }
        });
        let (name, declared) =
            (top_level.item(index).name(), top_level.identity(index).implementation.is_none());
        if !declared {
            shapes.add_constructors(signature, "", &mut session.vars, &mut members);
        }
        let position = top_level.parts[entry.part].position;
        shapes.boundary.modules.push(BoundaryModule {
            name: name.symbol,
            span: name.span,
            position,
            declared,
            is_schemes: top_level.parts[entry.part].is_schemes,
            members,
        });
    }
    while let Some((id, variant)) = shapes.waiting.pop() {
        let cases = Vec::from_iter(shapes.types.cases(variant));
        let cases = cases.into_iter().map(|(name, parts)| (name, shapes.all(parts))).collect();
        shapes.boundary.variants.insert(id, cases);
    }
    shapes.boundary
}

fn procedure(count: usize, body: &dyn Fn(Vec<Expr>) -> Expr, vars: &mut Vars) -> Expr {
    let formals = Vec::from_iter((0..count).map(|_| vars.fresh("x".into(), Span::NONE)));
    let body = body(formals.iter().map(|&var| Expr::var(var, Span::NONE)).collect());
    Expr::lambda(Formals::fixed(formals), body, Span::NONE)
}

impl Shapes<'_> {
    /// For each constructor `C`: `C` itself, `C?`, and `C.1` and so on for its parts.
    fn add_constructors(
        &mut self,
        signature: &Signature,
        prefix: &str,
        vars: &mut Vars,
        members: &mut Vec<Member>,
    ) {
        for member in signature.as_members().into_iter().flat_map(|it| it.iter()) {
            let variant = match &member.kind {
                MemberKind::Constructor(variant) => *variant,
                MemberKind::Module(inner) => {
                    deeper(|| {
                        self.add_constructors(
                            inner,
                            &format!("{prefix}{}.", member.name),
                            vars,
                            members,
                        )
                    });
                    continue;
                }
                _ => continue,
            };
            for (suffix, ty, value) in
                self.operations(variant, member.name, vars).unwrap_or_default()
            {
                let own = Symbol::new(&format!("{}{suffix}", member.name));
                if signature.member(Namespace::Value, own).is_none() {
                    let name = Symbol::new(&format!("{prefix}{own}"));
                    let member =
                        Member::new(name, member.span, vars.fresh(name, member.span), self.of(ty));
                    members.push(Member { value: Some(value), ..member });
                }
            }
        }
    }

    fn operations(
        &mut self,
        variant: Type,
        name: Symbol,
        vars: &mut Vars,
    ) -> Option<Vec<(String, Type, Expr)>> {
        let (_, parts) = self.types.cases(variant).find(|&(it, _)| it == name)?;
        let (parts, whole) = (
            Vec::from_iter(self.types.parameters(parts)),
            self.types.body(self.types.described(variant)),
        );
        let tag = || Expr::constant(Datum::Symbol(name), Span::NONE);
        let mut procedure = |count, body: &dyn Fn(Vec<Expr>) -> Expr| procedure(count, body, vars);
        let make = procedure(parts.len(), &|parts| tagged(Datum::Symbol(name), parts, Span::NONE));
        let test = procedure(1, &|mut it| {
            Expr::call_global("eq?", vec![slot(it.remove(0), 0, Span::NONE), tag()], Span::NONE)
        });
        let mut all = vec![
            (String::new(), self.types.procedure(&parts, whole), make),
            ("?".to_owned(), self.types.procedure(&[whole], Type::BOOL), test),
        ];
        for (&part, index) in parts.iter().zip(1..) {
            let take = procedure(1, &|mut it| {
                Expr::call_global(
                    "variant-part",
                    vec![it.remove(0), tag(), Expr::constant(Datum::index(index), Span::NONE)],
                    Span::NONE,
                )
            });
            all.push((format!(".{index}"), self.types.procedure(&[whole], part), take));
        }
        Some(all)
    }

    /// As for a variant's constructor. The test takes whatever has been raised.
    fn exception_operations(
        &mut self,
        identity: Var,
        parts: Type,
        vars: &mut Vars,
    ) -> Vec<(String, ShapeId, Expr)> {
        let (parts, identity) = (self.all(parts), || Expr::var(identity, Span::NONE));
        let [any, boolean, whole] =
            [Shape::Foreign, Shape::Bool, Shape::Exception].map(|it| self.add(it));
        let call = |name, mut operands: Vec<Expr>, index: Option<usize>| {
            operands.push(identity());
            operands.extend(index.map(|it| Expr::constant(Datum::index(it), Span::NONE)));
            Expr::call_global(name, operands, Span::NONE)
        };
        let make = procedure(parts.len(), &|parts| exception(identity(), parts, Span::NONE), vars);
        let test = procedure(1, &|it| call("is-exception?", it, None), vars);
        let mut all = vec![
            (String::new(), self.add(Shape::Procedure(parts.clone(), whole)), make),
            ("?".to_owned(), self.add(Shape::Procedure(vec![any], boolean)), test),
        ];
        for (part, index) in parts.into_iter().zip(1..) {
            let take = procedure(1, &|it| call("exception-part", it, Some(index)), vars);
            all.push((format!(".{index}"), self.add(Shape::Procedure(vec![whole], part)), take));
        }
        all
    }

    /// Scheme code can only hand a packed module back.
    fn package(&mut self, template: u32, arguments: Type) -> Shape {
        let head = self.packages.get(&template).copied().unwrap_or_else(|| {
            let (spelling, origin) =
                ("module(...)".to_owned(), (Some(template as usize), Span::NONE));
            self.add(Shape::Abstract { spelling, is_foreign: false, origin })
        });
        self.packages.insert(template, head);
        Shape::Applied(head, self.all(arguments))
    }

    fn add(&mut self, shape: Shape) -> ShapeId {
        let list = &mut self.boundary.shapes;
        // Two opaque types may be spelt alike.
        let id = if let Shape::Abstract { .. } = shape {
            list.len()
        } else {
            *self.by_shape.entry(shape.clone()).or_insert(list.len())
        };
        list.extend((id == list.len()).then_some(shape));
        id
    }

    fn of(&mut self, ty: Type) -> ShapeId {
        let ty = self.types.find(ty);
        if let Some(&id) = self.by_type.get(&ty) {
            return id;
        }
        let shape = deeper(|| self.describe(ty));
        let id = self.add(shape);
        self.by_type.insert(ty, id);
        self.waiting.extend(self.variants.get(&ty).map(|&variant| (id, variant)));
        id
    }

    fn all(&mut self, list: Type) -> Vec<ShapeId> {
        Vec::from_iter(self.types.parameters(list)).into_iter().map(|it| self.of(it)).collect()
    }

    /// The shape of an opaque type that is given arguments.
    fn head(&mut self, head: Type, is_tree: bool) -> ShapeId {
        if let Some(&id) = self.by_type.get(&head) {
            return id;
        }
        let shape = if is_tree {
            Shape::Abstract {
                spelling: "tree".to_owned(),
                is_foreign: true,
                origin: Default::default(),
            }
        } else {
            self.abstract_shape(head)
        };
        let id = self.add(shape);
        self.by_type.insert(head, id);
        self.waiting.extend(
            if is_tree { Some(head) } else { self.variants.get(&head).copied() }.map(|it| (id, it)),
        );
        id
    }

    fn abstract_shape(&self, ty: Type) -> Shape {
        let (top_level, opaque) = (self.top_level, self.types.as_opaque(ty));
        // A shared library seals its own values.
        let is_shared = |entry: usize| top_level.parts[top_level.entries[entry].part].exposed;
        let identity = opaque.and_then(|it| it.owner.identity).map(|it| &top_level.identities[it]);
        let is_foreign = identity.is_some_and(|it| it.implementation.is_none_or(is_shared));
        // No module offers the constructors of a variant that stands outside them all.
        let is_open = identity.is_some_and(|it| top_level.module(it.entries[0]).is_none());
        Shape::Abstract {
            spelling: opaque.map_or("?".to_owned(), |it| qualified(&it.owner.path)),
            is_foreign: is_foreign || is_open,
            origin: opaque.map(|it| (it.owner.identity, it.declared_at)).unwrap_or_default(),
        }
    }

    fn describe(&mut self, ty: Type) -> Shape {
        match self.types.node(ty) {
            Node::Compound(constructor, first, second) => match constructor {
                Constructor::Pair => Shape::Pair(self.of(first), self.of(second)),
                Constructor::List => Shape::List(self.of(first)),
                Constructor::Ref => Shape::Ref(self.of(first)),
                Constructor::Procedure => Shape::Procedure(self.all(first), self.of(second)),
                Constructor::Tuple => Shape::Tuple(self.all(first)),
                Constructor::Record => Shape::Record(
                    Vec::from_iter(self.types.fields(first))
                        .into_iter()
                        .map(|(name, it)| (name, self.of(it)))
                        .collect(),
                ),
                Constructor::Apply => {
                    Shape::Applied(self.head(self.types.find(first), false), self.all(second))
                }
                Constructor::Package(template) => self.package(template, first),
                Constructor::Tree => {
                    let variant = self.types.tree_variant();
                    Shape::Applied(self.head(variant, true), vec![self.of(first)])
                }
                // Only a damaged fragment gives a value such a type, and nothing can then cross.
                Constructor::Parameters
                | Constructor::Field(_)
                | Constructor::Function
                | Constructor::Variant => self.abstract_shape(Type::ERROR),
            },
            Node::Constant(Constant::Int) => Shape::Int,
            Node::Constant(Constant::Bool) => Shape::Bool,
            Node::Constant(Constant::Void) => Shape::Void,
            Node::Constant(Constant::String) => Shape::String,
            Node::Constant(Constant::Exception) => Shape::Exception,
            Node::Parameter(position) => Shape::Variable(position as usize),
            Node::Variable | Node::Rigid(_) if self.types.is_generic(ty) => {
                Shape::Variable(self.by_type.len())
            }
            _ => match self.abstract_shape(ty) {
                Shape::Abstract { is_foreign: true, .. } if !self.variants.contains_key(&ty) => {
                    Shape::Foreign
                }
                shape => shape,
            },
        }
    }
}
