//! The record of expansions, by which each name that a macro introduces is told from all others.

use rustc_hash::FxHashMap;

use super::MacroId;
use crate::scheme::names::Env;
use crate::scheme::syntax::{Context, Id};
use crate::scheme::table::table;
use crate::source::Span;

pub struct Hygiene {
    expansions: Vec<Expansion>,
    /// What each `Context` is made of.
    layers: Vec<Option<Layer>>,
}

table!(Hygiene.expansions[ExpansionId] = Expansion);

/// One step of expansion.
pub struct Expansion {
    /// Nothing if the expander made the step itself, or a fragment recorded it.
    pub used: Option<MacroId>,
    pub env: Env,
    /// Of the macro use in the source that it stems from.
    pub span: Span,
    /// The step that wrote this use.
    pub cause: Option<ExpansionId>,
    pub depth: usize,
}

/// A context: the latest expansion that renamed a name, and the context that it had before.
#[derive(Clone, Copy)]
pub struct Layer {
    pub expansion: ExpansionId,
    pub inner: Context,
}

/// Gives the names that one expansion introduces their contexts.
pub struct Renamer {
    expansion: ExpansionId,
    from_source: Context,
    from_others: FxHashMap<Context, Context>,
}

impl Hygiene {
    pub fn new() -> Self {
        Hygiene { expansions: Vec::new(), layers: vec![None, None] }
    }

    pub fn renamer(&mut self, expansion: ExpansionId) -> Renamer {
        Renamer {
            expansion,
            from_source: self.new_context(expansion, Context::SOURCE),
            from_others: FxHashMap::default(),
        }
    }

    pub fn layer(&self, context: Context) -> Option<Layer> {
        self.layers[context.0 as usize]
    }

    pub fn new_context(&mut self, expansion: ExpansionId, inner: Context) -> Context {
        self.layers.push(Some(Layer { expansion, inner }));
        Context(self.layers.len() as u32 - 1)
    }

    pub fn anonymous_expansion(&mut self, env: Env, span: Span) -> ExpansionId {
        let expansion = Expansion { used: None, env, span, cause: None, depth: 0 };
        self.add(expansion)
    }

    pub fn rename(&mut self, id: Id, renamer: &mut Renamer) -> Id {
        let context = match id.context {
            Context::SOURCE => renamer.from_source,
            Context::BUILT_IN => Context::BUILT_IN,
            other => *renamer
                .from_others
                .entry(other)
                .or_insert_with(|| self.new_context(renamer.expansion, other)),
        };
        Id { context, ..id }
    }
}
