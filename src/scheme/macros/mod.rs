//! Defines macros, and expands their uses.

mod budget;
mod export;
mod hygiene;
mod marshal;
mod meta;
mod pattern;
mod rules;
mod specification;
mod template;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use budget::{Budget, cost};
pub use export::MacroExporter;
use hygiene::{Expansion, Renamer};
pub use hygiene::{ExpansionId, Hygiene};
pub use meta::MetaPrograms;
use rules::Rules;

use super::expander::{Expander, OUTERMOST, ProgramId, Site};
use super::meaning::Meaning;
use super::names::Env;
use super::syntax::{Id, Syntax};
use super::table::table;
use crate::base::Symbol;
use crate::core::Var;
use crate::facts;
use crate::source::Span;

/// How many steps of one use `explain` shows, and how many bytes of each.
const EXPLAINED_STEPS: usize = 50;

#[derive(Default)]
pub struct Macros {
    list: Vec<Macro>,
    /// For `explain`: which of its expansions tells of the macro use at each place.
    explained: FxHashMap<Span, usize>,
}

table!(Macros.list[MacroId] = Macro);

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

impl Macros {
    pub fn swap(&mut self, one: MacroId, other: MacroId) {
        self.list.swap(one.0 as usize, other.0 as usize);
    }
}

impl Macro {
    pub fn is_procedure(&self) -> bool {
        matches!(self.transformer, Transformer::Procedure(..))
    }
}

impl Expander<'_> {
    pub fn define_macro(&mut self, id: Id, span: Span, text: &Syntax, env: Env) -> MacroId {
        let (text, transformer) = self.transformer(id, span, text, env);
        let definition = Macro { name: id.name, site: self.site(span), env, text, transformer };
        self.macros.add(definition)
    }

    pub fn bind_local_macro(&mut self, id: Id, span: Span, text: &Syntax, env: Env) {
        let defined = self.define_macro(id, span, text, env);
        self.bind(id, Meaning::Macro(defined), span);
        self.check_macro(defined);
    }

    /// Takes one step. The form at hand is then the result, which is returned.
    pub fn expand(&mut self, used: MacroId, form: &Syntax) -> Option<Syntax> {
        let introducer =
            form.head().and_then(Syntax::as_id).and_then(|id| self.hygiene.layer(id.context));
        let writer = self.here.expansion.filter(|&it| self.hygiene[it].span == form.span);
        let cause = writer.or(introducer.map(|layer| layer.expansion));
        let depth = cause.map_or(0, |cause| self.hygiene[cause].depth + 1);
        let env = self.macros[used].env;
        let expansion = Expansion { used: Some(used), env, span: form.span, cause, depth };
        let expansion = self.hygiene.add(expansion);
        let mut renamer = self.hygiene.renamer(expansion);
        let result = self.spend_on_step(depth, form.span).and_then(|()| {
            match self.macros[used].transformer.clone() {
                Transformer::Rules(rules) => self.apply_rules(&rules, used, form, &mut renamer),
                Transformer::Procedure(phase, var) => {
                    self.apply_procedure((phase, var), used, form, &mut renamer)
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
        let is_program = self.phase() == OUTERMOST;
        let Some(facts) = self.session.facts.as_mut().filter(|_| is_program) else { return };
        let index = *self.macros.explained.entry(span).or_insert_with(|| {
            facts.expansions.push(facts::Expansion { span, steps: Vec::new() });
            facts.expansions.len() - 1
        });
        let steps = &mut facts.expansions[index].steps;
        if steps.len() < EXPLAINED_STEPS {
            steps.push((
                self.macros[used].name.to_string(),
                result.abridged(facts::Expansion::WIDTH),
            ));
        }
    }
}
