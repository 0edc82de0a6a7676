//! Interfaces as types: `module(I)`, and an interface that is a module's member.
//!
//! Such a type is a *template* with arguments. The template is the interface with a hole for each
//! largest type that mentions nothing bound in it, and interfaces that differ only in their holes
//! share one. So unification and substitution never meet a binder.

use std::fmt::Write;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Constructor, GENERIC, Member, MemberKind, Members, Node, Owner, Signature, SignaturePrinter,
    Substitution, Type, Types,
};
use crate::base::{Symbol, deeper};
use crate::source::Span;
use crate::typed::Syntax;

/// It stands on each side of a hole's number, in the text of a template.
pub(super) const HOLE: char = '\u{1}';

pub struct Template {
    pub interface: Signature,
    pub holes: Vec<Type>,
    /// The same for any two interfaces that each fit the other, and in every compilation.
    pub key: Rc<str>,
    /// In the prefix and in the infix syntax.
    pub(super) texts: [String; 2],
}

/// An interface on its way to being a template.
#[derive(Default)]
struct Lifting {
    key: String,
    /// The number of each opaque type and variable that is bound so far.
    numbers: FxHashMap<Type, usize>,
    count: usize,
    is_open: FxHashMap<Type, bool>,
    holes: Vec<Type>,
    arguments: Vec<Type>,
}

impl Types {
    /// Nothing, if it is too large.
    pub fn package(&mut self, interface: &Signature) -> Option<Type> {
        let mut lifting = Lifting::default();
        let interface = self.lift_binding(interface, &mut lifting)?;
        let Lifting { key, holes, arguments, .. } = lifting;
        let (key, next) = (Rc::<str>::from(key), self.templates.len() as u32);
        let number = *self.template_numbers.entry(key.clone()).or_insert(next);
        if number == next {
            let texts = [Syntax::Prefix, Syntax::Infix]
                .map(|syntax| SignaturePrinter::whole(self, syntax).show(&interface));
            self.templates.push(Template { interface, holes, key, texts });
        }
        let arguments = self.sequence(&arguments);
        Some(self.compound(Constructor::Package(number), arguments, Type::NOTHING))
    }

    pub fn template(&self, number: u32) -> &Template {
        &self.templates[number as usize]
    }

    /// The interface of a package type, with new opaque types of the owner's.
    pub fn unpackage(&mut self, ty: Type, owner: &Owner) -> Option<Signature> {
        let Node::Compound(Constructor::Package(number), arguments, _) = self.node(ty) else {
            return None;
        };
        let (template, mut filled) = (self.template(number), Substitution::new());
        template
            .holes
            .iter()
            .zip(self.parameters(arguments))
            .for_each(|it| filled.replace(*it.0, it.1));
        Some(self.renew(&template.interface.clone(), owner, &mut filled))
    }

    fn lift_binding(&mut self, interface: &Signature, lifting: &mut Lifting) -> Option<Signature> {
        if interface.weight() > self.limit {
            return None;
        }
        self.binder_of(interface).iter().for_each(|it| lifting.bind(it.ty));
        deeper(|| self.lift_signature(interface, lifting))
    }

    fn lift_signature(
        &mut self,
        signature: &Signature,
        lifting: &mut Lifting,
    ) -> Option<Signature> {
        lifting.key.push('[');
        let lifted = match signature {
            Signature::Members(members) => {
                let mut copy = Members::new(members.span, members.iter().len());
                for member in in_canonical_order(members) {
                    write!(lifting.key, "({} {}", member.kind.word(), member.name).ok()?;
                    // Each value has type variables of its own.
                    lifting.numbers.retain(|&ty, _| self.entry(ty).level != GENERIC);
                    let kind = match &member.kind {
                        MemberKind::Module(inner) => {
                            MemberKind::Module(deeper(|| self.lift_signature(inner, lifting))?)
                        }
                        kind => kind.with_type(self.lift_type(kind.ty(), lifting)?),
                    };
                    copy.add(member.name, member.span, kind, self).ok()?;
                    lifting.key.push(')');
                }
                Signature::Members(Rc::new(copy))
            }
            Signature::Procedure(functor) => {
                let mut parameters = Vec::new();
                for (name, parameter) in &functor.parameters {
                    parameters.push((*name, self.lift_binding(parameter, lifting)?));
                }
                lifting.key.push_str("=>");
                functor
                    .binder
                    .iter()
                    .filter(|it| it.within.is_none())
                    .for_each(|it| lifting.bind(it.ty));
                let result = self.lift_binding(&functor.result, lifting)?;
                Signature::procedure(parameters, functor.binder.clone(), result, functor.span)
            }
            Signature::Error => Signature::Error,
        };
        lifting.key.push(']');
        Some(lifted)
    }

    fn lift_type(&mut self, ty: Type, lifting: &mut Lifting) -> Option<Type> {
        use Constructor::{Field, Function, Package, Parameters, Variant};
        let ty = self.find(ty);
        let is_type = !matches!(
            self.node(ty),
            Node::Compound(Parameters | Field(_) | Function | Variant, ..)
        );
        if lifting.key.len() > 20 * self.limit {
            return None;
        } else if is_type && ty != Type::NOTHING && !self.is_open(ty, lifting) {
            let name = Symbol::new(&format!("{HOLE}{}{HOLE}", lifting.holes.len()));
            lifting.holes.push(self.opaque(&Owner::default(), name, Span::NONE));
            lifting.arguments.push(ty);
            lifting.key.push_str(" _");
            return lifting.holes.last().copied();
        }
        match self.node(ty) {
            Node::Compound(constructor, first, second) => {
                match constructor {
                    Package(number) => {
                        write!(lifting.key, " {}", self.template(number).key).ok()?
                    }
                    _ => write!(lifting.key, " {}", constructor.word()).ok()?,
                }
                let first = deeper(|| self.lift_type(first, lifting))?;
                let second = deeper(|| self.lift_type(second, lifting))?;
                return Some(self.compound(constructor, first, second));
            }
            Node::Parameter(position) => write!(lifting.key, " '{position}").ok()?,
            Node::Constant(_) => lifting.key.push_str(" ."),
            _ => {
                if !lifting.numbers.contains_key(&ty) {
                    lifting.bind(ty);
                }
                write!(lifting.key, " {}", lifting.numbers[&ty]).ok()?;
            }
        }
        Some(ty)
    }

    /// Whether it mentions something that the interface binds.
    fn is_open(&self, ty: Type, lifting: &mut Lifting) -> bool {
        let ty = self.find(ty);
        match self.node(ty) {
            // One that is a package's argument has been substituted for a hole, and is closed.
            Node::Compound(Constructor::Function, _, body) => {
                self.mentions_bound(body, lifting, &mut FxHashSet::default())
            }
            Node::Compound(_, first, second) => {
                let known = lifting.is_open.get(&ty).copied();
                let is_open = known.unwrap_or_else(|| {
                    deeper(|| self.is_open(first, lifting) || self.is_open(second, lifting))
                });
                lifting.is_open.insert(ty, is_open);
                is_open
            }
            Node::Parameter(_) => true,
            Node::Rigid(_) | Node::Variable => self.is_generic(ty),
            _ => lifting.numbers.contains_key(&ty),
        }
    }

    fn mentions_bound(&self, ty: Type, lifting: &Lifting, seen: &mut FxHashSet<Type>) -> bool {
        match self.node(ty) {
            _ if !seen.insert(ty) => false,
            Node::Compound(_, first, second) => [first, second]
                .into_iter()
                .any(|it| deeper(|| self.mentions_bound(it, lifting, seen))),
            _ => lifting.numbers.contains_key(&self.find(ty)),
        }
    }

    /// The members by name, so that interfaces which differ only in their order are one type. A
    /// module procedure keeps its own, since that says how it is called.
    pub fn sorted(&self, interface: &Signature) -> Signature {
        let Some(members) = interface.as_members() else { return interface.clone() };
        let mut all = Vec::from_iter(members.iter());
        all.sort_by_key(|it| (it.kind.leaves() > 0, it.kind.word(), it.name.as_str()));
        let mut copy = Members::new(members.span, all.len());
        for member in all {
            let kind = match &member.kind {
                MemberKind::Module(inner) => MemberKind::Module(deeper(|| self.sorted(inner))),
                kind => kind.clone(),
            };
            let _ = copy.add(member.name, member.span, kind, self);
        }
        Signature::Members(Rc::new(copy))
    }
}

impl Lifting {
    fn bind(&mut self, ty: Type) {
        self.numbers.insert(ty, self.count);
        self.count += 1;
    }
}

/// A variant's constructors may come in any order.
fn in_canonical_order(members: &Members) -> Vec<&Member> {
    let mut all = Vec::from_iter(members.iter());
    let is_constructor = |it: &Member| matches!(it.kind, MemberKind::Constructor(_));
    for run in all.chunk_by_mut(|a, b| is_constructor(a) && is_constructor(b)) {
        run.sort_by_key(|it| it.name.as_str());
    }
    all
}
