//! Runs code while compiling, and calls a procedural transformer of whichever kind.

use rustc_hash::FxHashMap;

use super::marshal::{Crossing, Inward, Oracle, Seen, opaque};
use super::problems::{Culprit, MacroProblem};
use crate::core::{Statement, Var};
use crate::engine::{Attempt, Failure, Heap, Sandbox, Value};
use crate::scheme::compilation::Compilation;
use crate::scheme::compilation::budget::cost;
use crate::scheme::env::Env;
use crate::scheme::hygiene::Renamer;
use crate::scheme::ids::{MacroId, ModuleId};
use crate::scheme::syntax::{Context, Id, Syntax};
use crate::scheme::tables::macros::Convention;

/// The engine that holds every transformer. It is started when the first must run.
#[derive(Default)]
pub struct Transformers {
    sandbox: Option<Sandbox>,
}

/// One use of a macro.
pub struct Call<'a> {
    pub used: MacroId,
    pub form: &'a Syntax,
    pub env: Env,
    pub renamer: &'a mut Renamer,
}

impl Transformers {
    fn sandbox(&mut self, cx: &Compilation) -> &mut Sandbox {
        self.sandbox.get_or_insert_with(|| Sandbox::new(cx.session.settings().macro_budget))
    }

    /// Runs some code, whose definitions then stay.
    pub fn load(
        &mut self,
        cx: &mut Compilation,
        code: &[Statement],
        culprit: Culprit,
        env: Env,
    ) -> Option<()> {
        let sandbox = self.sandbox(cx);
        let outcome = match culprit {
            Culprit::Library(..) | Culprit::BuiltInLibrary => {
                sandbox.load_library(code, &cx.session.vars)
            }
            Culprit::Transformer(..) | Culprit::MetaProgram(_) => {
                sandbox.load(code, &cx.session.vars)
            }
        };
        cx.session.transcript.push_str(&sandbox.take_output());
        outcome.map_or_else(|failure| give_up(cx, failure, culprit, env), Some)
    }

    /// How to call the procedure that a loaded definition holds, for a macro of this module.
    pub fn convention(&mut self, cx: &Compilation, var: Var, module: ModuleId) -> Convention {
        let sandbox = self.sandbox(cx);
        let Ok(value) = sandbox.value_of(var) else { return Convention::Closures };
        let prefers_r6rs = cx.modules[module].is_r6rs || cx.modules[module].has_syntax_case;
        if variable_transformer(sandbox.heap(), value).is_some() {
            Convention::Variable
        } else if sandbox.accepts(value, 1) && (prefers_r6rs || !sandbox.accepts(value, 2)) {
            Convention::Syntax
        } else {
            Convention::Closures
        }
    }

    /// The procedure must have been loaded.
    pub fn apply(
        &mut self,
        cx: &mut Compilation,
        (phase, var): (ModuleId, Var),
        call: Call,
    ) -> Option<Syntax> {
        // The paper's transformers take a use's own names as symbols, on any side.
        let source = cx.source_context(call.env.part);
        if source == Context::SOURCE || cx.macros.conventions[&var] != Convention::Closures {
            return self.transform(cx, (phase, var), call);
        }
        let moved =
            |from, to| move |id: Id| if id.context == from { Id { context: to, ..id } } else { id };
        let form = &call.form.map_ids(&moved(source, Context::SOURCE));
        Some(
            self.transform(cx, (phase, var), Call { form, ..call })?
                .map_ids(&moved(Context::SOURCE, source)),
        )
    }

    fn transform(
        &mut self,
        cx: &mut Compilation,
        (phase, var): (ModuleId, Var),
        call: Call,
    ) -> Option<Syntax> {
        let Call { used, form, env, renamer } = call;
        let span = form.span;
        cx.spend(cost::TRANSFORMER_CALL, span, env)?;
        let (sandbox, seen, meanings) = (self.sandbox(cx), &Seen::default(), FxHashMap::default());
        let mut oracle = Oracle {
            cx,
            seen,
            use_env: env,
            macro_env: env.seeing(renamer.home),
            meanings,
            violation: None,
        };
        let result = run(sandbox, var, form, &mut oracle);
        let violation = oracle.violation;
        let outcome = result.and_then(|result| {
            let (heap, introduced) = (sandbox.heap(), FxHashMap::default());
            let mut inward =
                Inward { cx, heap, seen, span, env, phase, renamer, used, parts: 0, introduced };
            Ok((inward.form(result, false, 0)?, inward.parts))
        });
        cx.session.transcript.push_str(&sandbox.take_output());
        match (outcome.map_err(Failure::from), violation) {
            (Ok((result, parts)), _) => {
                cx.spend_on_transformer(sandbox.steps_taken(), span, env)?;
                cx.spend(parts * 2, span, env).map(|()| result)
            }
            (Err(Failure::Raised(reason)), Some((message, part))) if reason.contains(&message) => {
                cx.fail(MacroProblem::Violation { used, span, message, part }, env)
            }
            (Err(failure), _) => give_up(cx, failure, Culprit::Transformer(used, span), env),
        }
    }
}

fn give_up<T>(cx: &mut Compilation, failure: Failure, culprit: Culprit, env: Env) -> Option<T> {
    let is_over_budget = matches!(failure, Failure::OutOfSteps | Failure::OutOfMemory);
    let problem = MacroProblem::Failed(failure, culprit);
    if is_over_budget { cx.stop(problem, env) } else { cx.fail(problem, env) }
}

/// The procedure inside what `make-variable-transformer` has made.
fn variable_transformer(heap: &Heap, value: Value) -> Option<Value> {
    let &[kind, procedure] = heap.fields(value, crate::engine::Kind::Opaque)? else { return None };
    kind.is(Value::symbol("variable-transformer".into())).then_some(procedure)
}

fn run(sandbox: &mut Sandbox, var: Var, form: &Syntax, oracle: &mut Oracle) -> Attempt {
    let (value, heap) = (sandbox.value_of(var)?, sandbox.start());
    let arguments = match oracle.cx.macros.conventions[&var] {
        Convention::Closures => vec![
            oracle.seen.value(heap, form, Crossing::Symbols)?,
            opaque(heap, "environment", Value::VOID),
        ],
        Convention::Syntax | Convention::Variable => {
            vec![oracle.seen.value(heap, form, Crossing::Identifiers)?]
        }
    };
    let procedure = variable_transformer(heap, value).unwrap_or(value);
    sandbox.call(procedure, &arguments, &mut |heap, question, subject| {
        oracle.answer(heap, question, subject)
    })
}
