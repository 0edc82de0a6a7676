//! Typed modules as Scheme code sees them.

use crate::base::Symbol;
use crate::core::Var;
use crate::source::Span;

#[derive(Debug, Default)]
pub struct Boundary {
    /// Each top-level module with a simple interface that no later one shadows, and each declared
    /// module that no typed module implements.
    pub modules: Vec<BoundaryModule>,
    /// The types of their members, each stored once and after its parts.
    pub shapes: Vec<Shape>,
}

#[derive(Debug)]
pub struct BoundaryModule {
    pub name: Symbol,
    pub span: Span,
    /// The position of the input that defines or declares it.
    pub position: usize,
    /// Whether it has no body, so that its members' variables are left for the linker to define.
    pub declared: bool,
    /// Its values. Those of a sub-module are named `inner.x`.
    pub members: Vec<Member>,
}

#[derive(Debug)]
pub struct Member {
    pub name: Symbol,
    pub span: Span,
    pub var: Var,
    pub shape: ShapeId,
}

/// An index into [`Boundary::shapes`].
pub type ShapeId = usize;

/// A type, as far as values can be checked against it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Int,
    Bool,
    Void,
    Pair(ShapeId, ShapeId),
    List(ShapeId),
    Ref(ShapeId),
    Procedure(Vec<ShapeId>, ShapeId),
    /// An opaque type of a typed module, as messages name it. Each identity has its own entry.
    Sealed(String),
    /// An opaque type of a declared module. Its values are Scheme's own, and cross as they are.
    Foreign,
}
