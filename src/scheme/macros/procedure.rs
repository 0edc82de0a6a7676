//! Runs code while compiling, and calls a procedural transformer of whichever kind.

use rustc_hash::FxHashMap;

use super::marshal::{Crossing, Inward, Oracle, Seen, opaque};
use super::problems::{Culprit, MacroProblem};
use crate::base::{MAX_NESTING, deeper};
use crate::core::{Binding, Expr, Statement, Var};
use crate::engine::{Attempt, Failure, Heap, Kind, Sandbox, Value};
use crate::scheme::compilation::Compilation;
use crate::scheme::compilation::budget::cost;
use crate::scheme::env::Env;
use crate::scheme::hygiene::Renamer;
use crate::scheme::ids::{MacroId, ModuleId};
use crate::scheme::meaning::Meaning;
use crate::scheme::syntax::{Context, Id, Syntax};
use crate::scheme::tables::macros::Convention;
use crate::sexp::Datum;
use crate::source::Span;

const FOR_CHEZ: [&str; 3] = ["%with-lookup", "%answer-lookup", "%recipe"];

/// The engine that holds every transformer. It is started when the first must run.
#[derive(Default)]
pub struct Transformers {
    sandbox: Option<Sandbox>,
    /// The variables that hold the procedures of [`FOR_CHEZ`], once a program imports `(chezscheme)`.
    lookup: Option<[Var; 3]>,
}

#[derive(Clone, Copy)]
pub enum Request {
    Start,
    /// Goes on with the value of this variable, or with `#f`.
    Answer(Option<Var>),
}

pub enum Progress {
    Done(Syntax),
    /// It waits for the compile-time value of a name, or with a key for a property.
    Asks((Meaning, Option<Meaning>)),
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
        let value = unwrapped(sandbox.heap(), value);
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
        call: &mut Call,
        seen: &Seen,
        request: Request,
    ) -> Option<Progress> {
        // The paper's transformers take a use's own names as symbols, on any side.
        let source = cx.source_context(call.env.part);
        if source == Context::SOURCE || cx.macros.conventions[&var] != Convention::Closures {
            return self.transform(cx, (phase, var), call, seen, request);
        }
        let moved =
            |from, to| move |id: Id| if id.context == from { Id { context: to, ..id } } else { id };
        let form = &call.form.map_ids(&moved(source, Context::SOURCE));
        let call = &mut Call { form, renamer: call.renamer, ..*call };
        Some(match self.transform(cx, (phase, var), call, seen, request)? {
            Progress::Done(result) => {
                Progress::Done(result.map_ids(&moved(Context::SOURCE, source)))
            }
            waiting => waiting,
        })
    }

    /// The name of a procedure that makes the like of a held object, and its operands.
    pub fn recipe(&mut self, held: &Datum) -> Option<Datum> {
        let sandbox = self.sandbox.as_mut()?;
        let (procedure, object) =
            (sandbox.value_of(self.lookup?[2]).ok()?, sandbox.start().held(held)?);
        let recipe = sandbox.call(procedure, &[object], &mut |_, _, _| Ok(Value::FALSE)).ok()?;
        as_data(sandbox.heap(), recipe, MAX_NESTING)
    }

    fn load_lookup(&mut self, cx: &mut Compilation, env: Env) -> Option<()> {
        let vars = *self.lookup.insert(FOR_CHEZ.map(|it| cx.temporary(it)));
        let define = |at: usize| {
            Statement::Define(Binding::single(
                vars[at],
                Expr::global(FOR_CHEZ[at], Span::NONE),
                Span::NONE,
            ))
        };
        self.load(cx, &[0, 1, 2].map(define), Culprit::BuiltInLibrary, env)
    }

    fn transform(
        &mut self,
        cx: &mut Compilation,
        (phase, var): (ModuleId, Var),
        call: &mut Call,
        seen: &Seen,
        request: Request,
    ) -> Option<Progress> {
        let &mut Call { used, form, env, ref mut renamer } = call;
        let span = form.span;
        cx.spend(cost::TRANSFORMER_CALL, span, env)?;
        if cx.chez.is_imported && self.lookup.is_none() {
            self.load_lookup(cx, env)?;
        }
        let (lookup, sandbox, meanings) = (self.lookup, self.sandbox(cx), FxHashMap::default());
        let mut oracle = Oracle {
            cx,
            seen,
            use_env: env,
            macro_env: env.seeing(renamer.home),
            meanings,
            violation: None,
        };
        let result = run(sandbox, var, form, lookup, request, &mut oracle);
        let asked = result.as_ref().ok().and_then(|&it| question(sandbox.heap(), it, &mut oracle));
        let violation = oracle.violation;
        let outcome = result.and_then(|result| {
            if let Some(asked) = asked {
                return Ok((Progress::Asks(asked), 0));
            }
            let (heap, introduced) = (sandbox.heap(), FxHashMap::default());
            let mut inward =
                Inward { cx, heap, seen, span, env, phase, renamer, used, parts: 0, introduced };
            Ok((Progress::Done(inward.form(result, false, 0)?), inward.parts))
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
    let &[kind, procedure] = heap.fields(value, Kind::Opaque)? else { return None };
    kind.is(Value::symbol("variable-transformer".into())).then_some(procedure)
}

/// `None` if it is circular or vast.
fn as_data(heap: &mut Heap, value: Value, depth: usize) -> Option<Datum> {
    heap.steps.spend(100).ok()?;
    let each = |heap: &mut Heap, items: Vec<Value>| -> Option<Vec<Datum>> {
        deeper(|| items.into_iter().map(|it| as_data(heap, it, depth.checked_sub(1)?)).collect())
    };
    if let Some(items) = heap.fields(value, Kind::Vector).map(<[_]>::to_vec) {
        return Some(Datum::Vector(each(heap, items)?.into()));
    } else if !value.is_pair() && value != Value::NIL {
        return Some(heap.as_atom(value).unwrap_or_else(|| heap.hold(value)));
    }
    Some(match heap.items(value).ok()? {
        (items, Value::NIL) => Datum::list(each(heap, items)?),
        (_, tail) if tail.is_pair() => return None,
        (items, tail) => Datum::Dotted(each(heap, [items, vec![tail]].concat())?.into()),
    })
}

/// What is inside the result of `make-compile-time-value`, or else the value itself.
fn unwrapped(heap: &Heap, value: Value) -> Value {
    match heap.fields(value, Kind::Vector) {
        Some(&[kind, contents]) if kind.is(Value::symbol("compile-time-value".into())) => contents,
        _ => value,
    }
}

/// The meanings of the name and the key, if the result says that the transformer waits in its `lookup`.
fn question(heap: &Heap, result: Value, oracle: &mut Oracle) -> Option<(Meaning, Option<Meaning>)> {
    let &[kind, names] = heap.fields(result, Kind::Opaque)? else { return None };
    let names =
        heap.fields(names, Kind::Vector).filter(|_| kind.is(Value::symbol("lookup".into())))?;
    let mut meanings =
        names.iter().map(|&it| oracle.find(heap, it).map_or(Meaning::Unknown, |it| it.meaning));
    Some((meanings.next()?, meanings.next()))
}

fn run(
    sandbox: &mut Sandbox,
    var: Var,
    form: &Syntax,
    lookup: Option<[Var; 3]>,
    request: Request,
    oracle: &mut Oracle,
) -> Attempt {
    let lookup = lookup.map(|vars| vars.map(|it| sandbox.value_of(it).unwrap_or(Value::FALSE)));
    let held = match request {
        Request::Start => sandbox.value_of(var)?,
        Request::Answer(var) => {
            var.and_then(|it| sandbox.value_of(it).ok()).unwrap_or(Value::FALSE)
        }
    };
    let heap = sandbox.start();
    let value = unwrapped(heap, held);
    let procedure = variable_transformer(heap, value).unwrap_or(value);
    let (procedure, arguments) = match (request, oracle.cx.macros.conventions[&var], lookup) {
        (Request::Answer(_), _, Some([_, answer, _])) => (answer, vec![value]),
        (_, Convention::Closures, _) => (
            procedure,
            vec![
                oracle.seen.value(heap, form, Crossing::Symbols)?,
                opaque(heap, "environment", Value::VOID),
            ],
        ),
        (_, _, Some([start, ..])) => {
            (start, vec![procedure, oracle.seen.value(heap, form, Crossing::Identifiers)?])
        }
        (_, _, None) => (procedure, vec![oracle.seen.value(heap, form, Crossing::Identifiers)?]),
    };
    sandbox.call(procedure, &arguments, &mut |heap, question, subject| {
        oracle.answer(heap, question, subject)
    })
}
