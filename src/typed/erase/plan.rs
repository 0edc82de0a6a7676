//! What the checker leaves for erasure: module bodies with every name resolved to variables.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::Symbol;
use crate::core::Var;
use crate::sexp::Datum;
use crate::source::Span;
use crate::typed::syntax::tree::{Binding, Exception, Expr, Module, Recursive};
use crate::typed::types::{Coercion, Pick, Signature, Type};

pub struct ModulePlan<'a> {
    pub module: &'a Module,
    /// The variables that its users know its leaves by.
    pub leaves: Rc<[Var]>,
    pub plan: Plan<'a>,
}

/// How to compute the leaves of a body.
pub struct Plan<'a> {
    pub kind: PlanKind<'a>,
    pub span: Span,
}

pub enum PlanKind<'a> {
    Leaves(Vec<Var>),
    Definitions(Vec<Step<'a>>, Vec<Var>),
    /// The leaves of each parameter, and the body.
    Procedure(Vec<Vec<Var>>, Box<Plan<'a>>),
    /// The operator, the operands, and the signature of the result.
    Apply(Box<Plan<'a>>, Vec<Plan<'a>>, Signature),
    Narrow(Box<Plan<'a>>, Vec<Pick>),
    After(Box<(Step<'a>, Plan<'a>)>),
    Unpack(&'a Expr, Signature),
    /// The one leaf is a new exception of this name.
    Exception(Symbol, Vec<usize>),
}

pub enum Step<'a> {
    Values(&'a [Binding]),
    Include(Vec<Var>, Plan<'a>),
    Recursive(&'a [Recursive]),
    Module(ModulePlan<'a>),
    /// With the numbers of its opaque parts.
    Exception(Var, &'a Exception, Vec<usize>),
}

impl Plan<'_> {
    pub fn narrowed(self, coercion: Coercion) -> Self {
        let span = self.span;
        match coercion {
            Some(picks) => Plan { kind: PlanKind::Narrow(Box::new(self), picks), span },
            None => self,
        }
    }
}

pub struct Decided {
    pub decision: Decision,
    /// How many ways lead to each arm.
    pub uses: Vec<usize>,
}

/// How a `case` finds its arm. Parts of the subject go by number, and 0 is the whole.
pub enum Decision {
    /// With the part for each of its variables, and what follows if its guard is false.
    Arm(usize, Vec<(Var, usize)>, Option<Box<Decision>>),
    /// The second is for where the first fails, which it does in so many places.
    OrElse(Box<[Decision; 2]>, usize),
    /// Outside any [`Self::OrElse`], it passes an exception on.
    Fail,
    /// On a part. The last is for what no branch has, if there is any such thing.
    Switch(usize, Vec<Branch>, Option<Box<Decision>>),
}

pub struct Branch {
    pub head: Head,
    pub parts: Vec<usize>,
    pub then: Decision,
}

#[derive(Clone, PartialEq)]
pub enum Head {
    Tag(Symbol),
    /// With what holds its identity, unless it is built in.
    Exception(Symbol, Option<Var>),
    Literal(Datum),
    Null,
    /// Of a list or a pair.
    Cons,
    /// Or a record.
    Tuple,
}

/// A constructor that erasure cannot know by its text.
pub struct Maker {
    pub head: Head,
    /// How many parts it takes as a procedure.
    pub awaited: usize,
}

/// One line of what `debug` lists: a heading, or a name and its variable.
pub type Shown = (String, Option<Var>);

/// What the checker has found out about single expressions, by their spans.
#[derive(Default)]
pub struct Notes<'a> {
    /// What each `debug` lists.
    pub listings: FxHashMap<Span, Vec<Shown>>,
    /// The work that the listings have taken, in lines.
    pub listed: usize,
    /// The type of the operand, for each operation whose code depends on it.
    pub operands: FxHashMap<Span, Type>,
    /// Built-in words that an `open` has given another meaning.
    pub opened: FxHashMap<Span, Var>,
    /// By its name: where each field that is taken stands in its record.
    pub fields: FxHashMap<Span, usize>,
    /// By the constructor's name.
    pub makers: FxHashMap<Span, Maker>,
    /// The `()`s that stand for no operand.
    pub no_operand: FxHashSet<Span>,
    /// Erasure takes these out. A `pack` has the interface that it is packed at.
    pub packs: RefCell<FxHashMap<Span, (Plan<'a>, Signature)>>,
    pub local_modules: RefCell<FxHashMap<Span, ModulePlan<'a>>>,
    /// By its first pattern.
    pub cases: FxHashMap<Span, Decided>,
    pub assigned: FxHashSet<Var>,
    /// The variables of patterns that are needed.
    pub used: FxHashSet<Var>,
}
