//! Which parts of an exception its message must not show, since Scheme code can read that.

use rustc_hash::FxHashSet;

use super::Checker;
use crate::base::{Symbol, deeper};
use crate::typed::syntax::tree::{self, Exception, TypeKind};
use crate::typed::types::{MemberKind, Node, Signature, Type};

/// What the interfaces around a definition say.
#[derive(Default)]
struct Outside {
    /// The parts of each exception of its name.
    declared: Vec<Type>,
    has_opaque_types: bool,
    seen: FxHashSet<usize>,
}

impl Checker<'_> {
    /// Whether a value of the type may have in it something whose representation is hidden.
    pub(super) fn may_hide(&self, ty: Type) -> bool {
        let (mut waiting, mut seen) = (vec![ty], FxHashSet::default());
        while let Some(ty) = waiting.pop().map(|it| self.types.find(it)) {
            match self.types.node(ty) {
                Node::Compound(_, first, second) if seen.insert(ty) => {
                    waiting.extend([first, second])
                }
                Node::Opaque(_)
                    if self
                        .types
                        .as_opaque(ty)
                        .is_some_and(|it| self.plain_variants.contains(&it.declared_at)) => {}
                Node::Opaque(_) | Node::Rigid(_) | Node::Variable => return true,
                _ if ty == Type::EXCEPTION => return true,
                _ => {}
            }
        }
        false
    }

    /// Their numbers, from 1.
    pub(super) fn opaque_parts(&self, parts: Type) -> Vec<usize> {
        self.types
            .parameters(parts)
            .zip(1..)
            .filter(|it| self.may_hide(it.0))
            .map(|it| it.1)
            .collect()
    }

    /// Inside a body, a type that is opaque outside it is only a name for its representation.
    pub(super) fn opaque_parts_of_definition(
        &self,
        exception: &Exception,
        parts: Type,
    ) -> Vec<usize> {
        let mut outside = Outside::default();
        self.enclosing
            .interfaces
            .iter()
            .for_each(|it| self.look_outside(it, exception.name.symbol, &mut outside));
        let mut all = Vec::from_iter(
            outside.declared.iter().chain([&parts]).flat_map(|&it| self.opaque_parts(it)),
        );
        if outside.declared.is_empty() && outside.has_opaque_types {
            all.extend(exception.parts.iter().zip(1..).filter(|it| has_name(it.0)).map(|it| it.1));
        }
        all.sort_unstable();
        all.dedup();
        all
    }

    fn look_outside(&self, interface: &Signature, name: Symbol, outside: &mut Outside) {
        if !outside.seen.insert(interface.address()) {
            return;
        } else if let Signature::Procedure(functor) = interface {
            return deeper(|| self.look_outside(&functor.result, name, outside));
        }
        for member in interface.as_members().into_iter().flat_map(|it| it.iter()) {
            match &member.kind {
                MemberKind::Exception(parts) if member.name == name => {
                    outside.declared.push(*parts)
                }
                MemberKind::Opaque(ty) => outside.has_opaque_types |= self.may_hide(*ty),
                MemberKind::Module(inner) => deeper(|| self.look_outside(inner, name, outside)),
                _ => {}
            }
        }
    }
}

fn has_name(ty: &tree::Type) -> bool {
    deeper(|| match &ty.kind {
        TypeKind::Int | TypeKind::Bool | TypeKind::Void | TypeKind::String => false,
        TypeKind::Named(path, arguments) => {
            !matches!(path.last.symbol.as_str(), "string" | "option")
                || arguments.iter().any(has_name)
        }
        TypeKind::Tuple(parts) | TypeKind::Procedure(parts) => parts.iter().any(has_name),
        TypeKind::Record(fields) => fields.iter().any(|it| has_name(&it.1)),
        TypeKind::Pair(parts) => parts.iter().any(has_name),
        TypeKind::List(inner) | TypeKind::Ref(inner) => has_name(inner),
        TypeKind::Variable(_) | TypeKind::Module(_) => true,
    })
}
