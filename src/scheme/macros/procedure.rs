//! Calls a procedural transformer, of whichever kind.

use rustc_hash::FxHashMap;

use super::cost;
use super::marshal::{Crossing, Inward, Oracle, Seen, opaque};
use crate::core::Var;
use crate::diagnostic::Diagnostic;
use crate::engine::{Attempt, Failure, Kind, Sandbox, Value};
use crate::scheme::codes;
use crate::scheme::expander::Expander;
use crate::scheme::hygiene::Renamer;
use crate::scheme::ids::{MacroId, ProgramId};
use crate::scheme::scopes::Env;
use crate::scheme::syntax::{Context, Id, Syntax};

#[derive(Clone, Copy, PartialEq)]
pub enum Convention {
    /// Curtis and Rauen's: it takes a form with symbols, and an environment to close its parts in.
    Closures,
    /// R6RS's: it takes a form with identifiers. Its name alone is a use of it too.
    Syntax,
    /// The same, and so is a `set!` of its name.
    Variable,
}

/// The procedure that a definition holds, and how it is called.
fn procedure_in(sandbox: &mut Sandbox, var: Var) -> Attempt<(Value, Convention)> {
    let value = sandbox.value_of(var)?;
    let takes_one = sandbox.accepts(value, 1) && !sandbox.accepts(value, 2);
    Ok(match sandbox.heap().fields(value, Kind::Opaque) {
        Some(&[kind, procedure]) if kind.is(Value::symbol("variable-transformer".into())) => {
            (procedure, Convention::Variable)
        }
        _ if takes_one => (value, Convention::Syntax),
        _ => (value, Convention::Closures),
    })
}

impl Expander<'_> {
    pub(super) fn convention(&mut self, phase: ProgramId, var: Var) -> Option<Convention> {
        if !self.macros.conventions.contains_key(&var) {
            self.load_meta_program(phase)?;
            let found = self.in_sandbox(|sandbox, _| procedure_in(sandbox, var));
            self.macros.conventions.insert(var, found.map_or(Convention::Closures, |it| it.1));
        }
        self.macros.conventions.get(&var).copied()
    }

    pub(super) fn apply_procedure(
        &mut self,
        (phase, var): (ProgramId, Var),
        used: MacroId,
        form: &Syntax,
        env: Env,
        renamer: &mut Renamer,
    ) -> Option<Syntax> {
        // The paper's transformers take a use's own names as symbols, on any side.
        let source = self.source_context(self.here.part);
        if self.convention(phase, var)? == Convention::Closures && source != Context::SOURCE {
            let moved = |from, to| {
                move |id: Id| if id.context == from { Id { context: to, ..id } } else { id }
            };
            let form = form.map_ids(&moved(source, Context::SOURCE));
            let result = self.call_transformer((phase, var), used, &form, env, renamer)?;
            return Some(result.map_ids(&moved(Context::SOURCE, source)));
        }
        self.call_transformer((phase, var), used, form, env, renamer)
    }

    fn call_transformer(
        &mut self,
        (phase, var): (ProgramId, Var),
        used: MacroId,
        form: &Syntax,
        env: Env,
        renamer: &mut Renamer,
    ) -> Option<Syntax> {
        self.spend(cost::TRANSFORMER_CALL, form.span)?;
        let (mut sandbox, seen) = (self.meta.sandbox.take()?, &Seen::default());
        let (meanings, macro_env) = (FxHashMap::default(), renamer.home);
        let mut oracle =
            Oracle { expander: self, seen, use_env: env, macro_env, meanings, violation: None };
        let result = call(&mut sandbox, var, form, &mut oracle);
        let violation = oracle.violation;
        let outcome = result.and_then(|result| {
            let (heap, span, introduced) = (sandbox.heap(), form.span, FxHashMap::default());
            let mut inward = Inward {
                expander: self,
                heap,
                seen,
                span,
                phase,
                renamer,
                used,
                parts: 0,
                introduced,
            };
            Ok((inward.form(result, false, 0)?, inward.parts))
        });
        self.session.transcript.push_str(&sandbox.take_output());
        let steps = sandbox.steps_taken();
        self.meta.sandbox = Some(sandbox);
        let failure = match outcome {
            Ok((result, parts)) => {
                self.spend_on_transformer(steps, form.span)?;
                return self.spend(parts * 2, form.span).map(|()| result);
            }
            Err(stop) => stop.into(),
        };
        let (name, site) = (self.macros[used].name, self.macros[used].site);
        let error = match (&failure, violation) {
            (Failure::Raised(reason), Some((message, place))) if reason.contains(&message) => {
                let error = Diagnostic::error(codes::SYNTAX_ERROR, message);
                match place.filter(|&it| it != form.span && !it.is_none()) {
                    Some(part) => {
                        error.at(part, "").also(form.span, format!("in this use of `{name}`"))
                    }
                    None => error.at(form.span, ""),
                }
            }
            _ => self
                .describe_failure(&failure, &format!("the transformer of `{name}`"))
                .at(form.span, "while expanding this"),
        };
        self.give_up(&failure, self.mention(error, site, format!("`{name}` is defined here")))
    }
}

fn call(sandbox: &mut Sandbox, var: Var, form: &Syntax, oracle: &mut Oracle) -> Attempt {
    let (procedure, convention) = procedure_in(sandbox, var)?;
    let heap = sandbox.start();
    let arguments = match convention {
        Convention::Closures => vec![
            oracle.seen.value(heap, form, Crossing::Symbols)?,
            opaque(heap, "environment", Value::VOID),
        ],
        Convention::Syntax | Convention::Variable => {
            vec![oracle.seen.value(heap, form, Crossing::Identifiers)?]
        }
    };
    sandbox.call(procedure, &arguments, &mut |heap, question, subject| {
        oracle.answer(heap, question, subject)
    })
}
