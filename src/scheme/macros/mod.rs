//! Defines macros, and expands their uses.

mod budget;
mod crossing;
mod meta;
mod pattern;
mod rules;
mod template;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use budget::{Budget, cost};
pub use meta::MetaProgram;
use rules::Rules;

use super::expander::{Expander, ExpansionId, MacroId, OUTERMOST, ProgramId, Site};
use super::meaning::Meaning;
use super::names::Env;
use super::syntax::{Context, Id, Syntax};
use crate::base::Symbol;
use crate::core::Var;
use crate::explain;
use crate::source::Span;

/// How many steps of one use `explain` shows, and how many bytes of each.
const EXPLAINED_STEPS: usize = 50;
const EXPLAINED_WIDTH: usize = 2000;

pub struct Macro {
    pub name: Symbol,
    pub site: Site,
    /// Where the names that it introduces have their meanings.
    pub env: Env,
    pub text: Syntax,
    pub transformer: Transformer,
}

#[derive(Clone)]
pub enum Transformer {
    Rules(Rc<Rules>),
    /// A meta-program, and its variable that holds the procedure.
    Procedure(ProgramId, Var),
    Faulty,
}

impl Macro {
    pub fn is_procedure(&self) -> bool {
        matches!(self.transformer, Transformer::Procedure(..))
    }
}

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

impl Expander<'_> {
    pub fn layer(&self, context: Context) -> Option<Layer> {
        self.layers[context.0 as usize]
    }

    pub fn new_context(&mut self, expansion: ExpansionId, inner: Context) -> Context {
        self.layers.push(Some(Layer { expansion, inner }));
        Context(self.layers.len() as u32 - 1)
    }

    pub fn anonymous_expansion(&mut self, env: Env, span: Span) -> ExpansionId {
        let expansion = Expansion { used: None, env, span, cause: None, depth: 0 };
        ExpansionId::push(&mut self.expansions, expansion)
    }

    fn rename(&mut self, id: Id, renamer: &mut Renamer) -> Id {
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

    pub fn define_macro(&mut self, id: Id, span: Span, text: &Syntax, env: Env) -> MacroId {
        let transformer = match self.weigh(text) {
            None => Transformer::Faulty,
            Some(()) if rules::is_syntax_rules(text) => match Rules::parse(text) {
                Ok(rules) => Transformer::Rules(Rc::new(rules)),
                Err(error) => self.fail(*error).unwrap_or(Transformer::Faulty),
            },
            Some(()) => self.procedural_transformer(id, span, text, env),
        };
        let definition =
            Macro { name: id.name, site: self.site(span), env, text: text.clone(), transformer };
        MacroId::push(&mut self.macros, definition)
    }

    pub fn bind_local_macro(&mut self, id: Id, span: Span, text: &Syntax, env: Env) {
        let defined = self.define_macro(id, span, text, env);
        self.bind(id, Meaning::Macro(defined), span);
        self.check_macro(defined);
    }

    /// Takes one step. The form at hand is then the result, which is returned.
    pub fn expand(&mut self, used: MacroId, form: &Syntax) -> Option<Syntax> {
        let introducer = form.head().and_then(Syntax::as_id).and_then(|id| self.layer(id.context));
        let writer = self.here.expansion.filter(|&it| self.expansions[it].span == form.span);
        let cause = writer.or(introducer.map(|layer| layer.expansion));
        let depth = cause.map_or(0, |cause| self.expansions[cause].depth + 1);
        let env = self.macros[used].env;
        let expansion = Expansion { used: Some(used), env, span: form.span, cause, depth };
        let expansion = ExpansionId::push(&mut self.expansions, expansion);
        let from_source = self.new_context(expansion, Context::SOURCE);
        let mut renamer = Renamer { expansion, from_source, from_others: FxHashMap::default() };
        let result = self.spend_on_step(depth, form.span).and_then(|()| {
            match self.macros[used].transformer.clone() {
                Transformer::Rules(rules) => self.apply_rules(&rules, used, form, &mut renamer),
                Transformer::Procedure(world, var) => {
                    self.apply_procedure((world, var), used, form, &mut renamer)
                }
                Transformer::Faulty => None,
            }
        });
        match &result {
            Some(result) => self.explain_step(used, form.span, result),
            None => {
                self.reports.faults += 1;
                self.doubt(form);
            }
        }
        self.here.expansion = Some(expansion);
        result
    }

    fn explain_step(&mut self, used: MacroId, span: Span, result: &Syntax) {
        let is_program = self.world() == OUTERMOST;
        let Some(facts) = self.session.facts.as_mut().filter(|_| is_program) else { return };
        let index = *self.explained.entry(span).or_insert_with(|| {
            facts.expansions.push(explain::Expansion { span, steps: Vec::new() });
            facts.expansions.len() - 1
        });
        let steps = &mut facts.expansions[index].steps;
        if steps.len() < EXPLAINED_STEPS {
            steps.push((self.macros[used].name.to_string(), result.abridged(EXPLAINED_WIDTH)));
        }
    }
}
