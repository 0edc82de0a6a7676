//! The bindings of the lambdas, lets and bodies around the form at hand.
//!
//! Each identifier has a stack of its own, so a lookup costs the same at any depth of nesting.

use rustc_hash::FxHashMap;

use crate::scheme::meaning::Meaning;
use crate::scheme::syntax::Id;
use crate::source::Span;

#[derive(Clone, Copy)]
pub struct Local {
    pub meaning: Meaning,
    pub span: Span,
    /// How many scopes were open when it was bound.
    pub depth: u32,
}

#[derive(Default)]
pub struct Locals {
    stacks: FxHashMap<Id, Vec<Local>>,
    /// Every binding in force, oldest first.
    bound: Vec<Id>,
    /// For each open scope, where its bindings start in `bound`.
    scopes: Vec<usize>,
}

impl Locals {
    pub fn depth(&self) -> u32 {
        self.scopes.len() as u32
    }

    pub fn open_scope(&mut self) {
        self.scopes.push(self.bound.len());
    }

    /// Closes scopes until just `depth` are open.
    pub fn close_to(&mut self, depth: u32) {
        let Some(&first) = self.scopes.get(depth as usize) else { return };
        self.scopes.truncate(depth as usize);
        for id in self.bound.drain(first..) {
            let stack = self.stacks.entry(id).or_default();
            stack.pop();
            // A source name is likely to be bound again; one that a macro introduced is not.
            if stack.is_empty() && !id.is_plain() {
                self.stacks.remove(&id);
            }
        }
    }

    /// Binds a name in the innermost scope. If that has it already, returns where.
    pub fn bind(&mut self, id: Id, meaning: Meaning, span: Span) -> Option<Span> {
        let depth = self.depth();
        let stack = self.stacks.entry(id).or_default();
        let earlier = stack.last().filter(|local| local.depth == depth).map(|local| local.span);
        stack.push(Local { meaning, span, depth });
        self.bound.push(id);
        earlier
    }

    /// The innermost binding of a name among the `depth` outermost scopes.
    pub fn find(&self, id: Id, depth: u32) -> Option<&Local> {
        let stack = self.stacks.get(&id)?;
        stack[..stack.partition_point(|local| local.depth <= depth)].last()
    }

    pub fn names(&self) -> impl DoubleEndedIterator<Item = Id> {
        self.bound.iter().copied()
    }
}
