//! Defines macros, and expands their uses.

mod budget;
mod export;
mod filling;
mod instances;
mod marshal;
mod matching;
mod meta;
mod procedure;
mod rules;
mod specification;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use budget::{Budget, cost};
pub use export::MacroExporter;
pub use meta::MetaPrograms;
use procedure::Convention;
use rules::Rules;

use super::expander::{Expander, Site};
use super::hygiene::Expansion;
use super::ids::{MacroId, OUTERMOST, ProgramId, table};
use super::scopes::Env;
use super::syntax::{Id, Syntax};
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
    /// What the keywords of a `let-syntax` at the top level are called there.
    pub hidden_names: FxHashMap<MacroId, Id>,
    /// How each procedure that has been loaded is called.
    conventions: FxHashMap<Var, Convention>,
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
    /// The name of an R6RS record type. Its text names the descriptors of the type and its constructor.
    RecordType,
    Faulty,
}

impl Macros {
    /// Whether it is known to be a transformer of R6RS's kind.
    pub fn has_taken_syntax(&self, id: MacroId) -> bool {
        matches!(self[id].transformer, Transformer::Procedure(_, var)
            if self.conventions.get(&var).is_some_and(|&it| it != Convention::Closures))
    }

    pub fn swap(&mut self, one: MacroId, other: MacroId) {
        self.list.swap(one.0 as usize, other.0 as usize);
    }
}

impl Macro {
    pub fn is_record_type(&self) -> bool {
        matches!(self.transformer, Transformer::RecordType)
    }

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

    /// Whether a form that is, or starts with, the name of a macro is a use of it.
    pub fn takes_use(&mut self, used: MacroId, form: &Syntax) -> Option<bool> {
        Some(match self.macros[used].transformer {
            Transformer::RecordType => false,
            _ if form.head().is_some() => true,
            Transformer::Procedure(phase, var) => {
                self.convention(phase, var)? != Convention::Closures
            }
            Transformer::Rules(_) | Transformer::Faulty => false,
        })
    }

    /// Whether a `set!` of its name is a use of it.
    pub fn takes_assignment(&mut self, used: MacroId) -> Option<bool> {
        let Transformer::Procedure(phase, var) = self.macros[used].transformer else {
            return Some(false);
        };
        Some(self.convention(phase, var)? == Convention::Variable)
    }

    /// Takes one step. The form at hand is then the result, which is returned.
    pub fn expand(&mut self, used: MacroId, form: &Syntax, env: Env) -> Option<Syntax> {
        let introducer =
            form.head().and_then(Syntax::as_id).and_then(|id| self.hygiene.layer(id.context));
        let writer = self.here.expansion.filter(|&it| self.hygiene[it].span == form.span);
        let cause = writer.or(introducer.map(|layer| layer.expansion));
        let depth = cause.map_or(0, |cause| self.hygiene[cause].depth + 1);
        let expansion = Expansion { used: Some(used), span: form.span, cause, depth };
        let expansion = self.hygiene.add(expansion);
        let mut renamer = self.hygiene.renamer(expansion, self.macros[used].env);
        let result = self.spend_on_step(depth, form.span).and_then(|()| {
            match self.macros[used].transformer.clone() {
                Transformer::Rules(rules) => {
                    self.apply_rules(&rules, used, form, env, &mut renamer)
                }
                Transformer::Procedure(phase, var) => {
                    self.apply_procedure((phase, var), used, form, env, &mut renamer)
                }
                Transformer::RecordType | Transformer::Faulty => None,
            }
        });
        match &result {
            Some(result) if env.phase == OUTERMOST => self.explain_step(used, form.span, result),
            Some(_) => {}
            None => {
                self.reports.faults += 1;
                self.note_maybe_defined(form);
            }
        }
        self.here.expansion = Some(expansion);
        result
    }

    fn explain_step(&mut self, used: MacroId, span: Span, result: &Syntax) {
        let is_wanted = self.session.settings().keeps_facts;
        let Some(facts) = self.session.facts.as_mut().filter(|_| is_wanted) else { return };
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
