//! Typed modules as Scheme code sees them.

use crate::base::Symbol;
use crate::core::{Expr, Var};
use crate::source::Span;
use rustc_hash::FxHashMap;

#[derive(Debug, Default)]
pub struct Boundary {
    /// Each top-level module with a simple interface that no later one shadows, and each declared
    /// module that no typed module implements.
    pub modules: Vec<BoundaryModule>,
    /// The types of their members, each stored once and after its parts.
    pub shapes: Vec<Shape>,
    /// For each abstract shape that is a variant: its constructors, with their parts.
    pub variants: FxHashMap<ShapeId, Vec<(Symbol, Vec<ShapeId>)>>,
}

#[derive(Debug)]
pub struct BoundaryModule {
    pub name: Symbol,
    pub span: Span,
    /// The position of the input that defines or declares it.
    pub position: usize,
    /// Whether it has no body, so that its members' variables are left for the linker to define.
    pub declared: bool,
    /// Whether it is a typed interface of Scheme's, which no typed file declares.
    pub is_schemes: bool,
    /// Its values. Those of a sub-module are named `inner.x`.
    pub members: Vec<Member>,
}

#[derive(Debug)]
pub struct Member {
    pub name: Symbol,
    pub span: Span,
    pub var: Var,
    pub shape: ShapeId,
    /// For what makes or opens a variant or an exception, which typed code has no need of. Only an
    /// exception's `var` is bound, to its identity.
    pub value: Option<Expr>,
    /// For a member of a typed interface: the type as its exporter has it.
    pub supplied_as: Option<ShapeId>,
}

impl Member {
    pub fn new(name: Symbol, span: Span, var: Var, shape: ShapeId) -> Self {
        Member { name, span, var, shape, value: None, supplied_as: None }
    }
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
    String,
    Exception,
    Tuple(Vec<ShapeId>),
    Record(Vec<(Symbol, ShapeId)>),
    /// A type variable, or a parameter of a variant.
    Variable(usize),
    /// An opaque type or a variant, as messages name it. Each identity has its own entry.
    Abstract {
        spelling: String,
        is_foreign: bool,
        /// With the spelling, this tells the type from all others each time that the program is checked.
        origin: (Option<usize>, Span),
    },
    /// An abstract type, with its arguments.
    Applied(ShapeId, Vec<ShapeId>),
    /// An opaque type of a declared module, with no arguments. Its values cross as they are.
    Foreign,
}
