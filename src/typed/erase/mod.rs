//! Turns checked modules into core Scheme. `docs/encoding-typed.md` shows each construct.

pub mod data;
mod expressions;
mod heading;
mod matching;
mod modules;
pub mod order;
pub mod plan;

use rustc_hash::{FxHashMap, FxHashSet};

use super::types::{Signature, Types, dotted};
use crate::base::Symbol;
use crate::core::{Expr, Var, Vars};
use crate::session::Session;
use crate::source::Span;
use crate::source::lexeme::Comments;
use plan::Notes;

pub struct Eraser<'e, 'a> {
    pub session: &'e mut Session,
    pub types: &'e Types,
    pub notes: &'e Notes<'a>,
    /// For each leaf of a module's declaration, that of its implementation.
    pub aliases: &'e FxHashMap<Var, Var>,
    pub comments: &'e mut Comments,
    /// The variables that the program or Scheme code may assign.
    pub volatile: &'e FxHashSet<Var>,
    /// The variables that are known, in the branch at hand, not to be zero or an empty list.
    pub vetted: FxHashSet<Var>,
}

impl Eraser<'_, '_> {
    fn variable(&self, var: Var, span: Span) -> Expr {
        Expr::var(self.aliases.get(&var).copied().unwrap_or(var), span)
    }
}

/// A variable for each leaf, named `module.x`, or just `x` if the module has no name.
pub fn leaf_vars(
    vars: &mut Vars,
    module: Option<Symbol>,
    span: Span,
    signature: &Signature,
) -> Vec<Var> {
    let mut leaves = Vec::with_capacity(signature.leaves());
    signature.for_each_leaf(&mut Vec::from_iter(module), &mut |path, member| {
        let name = if path.is_empty() { "module-proc".to_owned() } else { dotted(path) };
        leaves.push(vars.fresh(Symbol::new(&name), member.map_or(span, |it| it.span)));
    });
    leaves
}

/// The slots of a packed module: each leaf's path and position, in the order of the paths.
pub fn layout(signature: &Signature) -> Vec<(String, usize)> {
    let mut slots = Vec::new();
    signature
        .for_each_leaf(&mut Vec::new(), &mut |path, _| slots.push((dotted(path), slots.len())));
    slots.sort();
    slots
}
