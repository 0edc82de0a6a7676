//! Code that runs while compiling: procedural transformers, and the programs of meta-modules.

use rustc_hash::FxHashMap;

use super::{Macro, Transformer, specification};
use crate::base::{Symbol, deeper};
use crate::core::{Binding, ExprKind, Statement, Var, Vars};
use crate::diagnostic::Diagnostic;
use crate::engine::{Failure, Sandbox};
use crate::scheme::codes;
use crate::scheme::expander::{Expander, Here};
use crate::scheme::ids::{ExpansionId, InterfaceId, MacroId, ProgramId};
use crate::scheme::modules::{Program, Role};
use crate::scheme::scopes::Env;
use crate::scheme::syntax::{Context, Id, Syntax};
use crate::source::Span;

/// Each by the program that is its phase.
#[derive(Default)]
pub struct MetaPrograms {
    pub programs: FxHashMap<ProgramId, MetaProgram>,
    /// Started when the first of them must run.
    pub(super) sandbox: Option<Sandbox>,
}

pub struct MetaProgram {
    /// The environment around it, of whose variables it sees nothing.
    pub outer: Env,
    /// Of a `define-syntax`: the transformer, and the variable to hold it.
    expression: Option<(Var, Syntax)>,
    /// Of a meta-module: its forms, and the interfaces that it exports.
    pub text: Syntax,
    pub exported: Vec<InterfaceId>,
    /// Whether it is one of SRFI 211's transformers, which have R7RS's names too.
    pub is_standard: bool,
    state: State,
    pub code: Vec<Statement>,
    /// The context of each name that it quotes. A macro may have written the transformer, and
    /// then the bare symbols in its results are that macro's names.
    pub quoted: FxHashMap<Symbol, Context>,
    /// Those from this one on were made while it was itself expanded.
    first_expansion: ExpansionId,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Written,
    Expanded,
    Loaded,
    Faulty,
}

impl Expander<'_> {
    /// Makes an empty program in the initial environment.
    pub fn new_meta_program(
        &mut self,
        outer: Env,
        span: Span,
        expression: Option<(Var, Syntax)>,
    ) -> ProgramId {
        let phase = self.programs.next_id();
        let mut program = Program::new(Role::Meta, None, phase, self.site(span));
        program.expansion = self.here.expansion;
        let meta = MetaProgram {
            outer,
            is_standard: expression
                .as_ref()
                .is_some_and(|(_, text)| specification::is_standard(text)),
            expression,
            text: Syntax::list([], span),
            exported: Vec::new(),
            state: State::Written,
            code: Vec::new(),
            quoted: FxHashMap::default(),
            first_expansion: self.hygiene.next_expansion(),
        };
        self.meta.programs.insert(phase, meta);
        self.programs.add(program)
    }

    pub(super) fn procedural_transformer(
        &mut self,
        id: Id,
        span: Span,
        text: &Syntax,
        env: Env,
    ) -> Transformer {
        let var = self.fresh(id, span);
        Transformer::Procedure(self.new_meta_program(env, span, Some((var, text.clone()))), var)
    }

    pub fn note_quoted(&mut self, form: &Syntax, env: Env) {
        let Some(meta) = self.meta.programs.get_mut(&env.phase) else { return };
        form.for_each_id(&mut |mut id| {
            while let Some(layer) = self.hygiene.layer(id.context)
                && layer.expansion.0 >= meta.first_expansion.0
            {
                id.context = layer.inner;
            }
            meta.quoted.entry(id.name).or_insert(id.context);
        });
    }

    /// Finds the faults of a transformer that may never be used. A plain `lambda` is not run, so
    /// that the engine need not start.
    pub fn check_macro(&mut self, checked: MacroId) {
        let Macro { text, env, transformer, .. } = &self.macros[checked];
        if let (Transformer::Rules(_), Some(_)) = (transformer, &self.session.facts) {
            let (env, parts) = (
                *env,
                Vec::from_iter(text.children().iter().filter(|it| it.as_list().is_some()).cloned()),
            );
            parts.iter().skip(1).for_each(|rule| self.record_rule(rule, &parts[0], env));
        }
        let Transformer::Procedure(phase, _) = self.macros[checked].transformer else { return };
        if self.session.facts.is_some() {
            let (nothing, Macro { text, env, .. }) =
                (Syntax::list([], Span::NONE), &self.macros[checked]);
            self.record_rule(
                &Syntax::list([nothing.clone(), text.clone()], Span::NONE),
                &nothing,
                *env,
            );
        }
        if self.expand_meta_program(phase).is_none() {
            return;
        }
        let value = self.meta.programs[&phase].code.first().and_then(Statement::expr);
        let problem = match value.map(|value| &value.kind) {
            Some(ExprKind::Lambda(formals, _)) => match (formals.required.len(), formals.rest) {
                (1 | 2, _) | (0, Some(_)) => return,
                _ => "must take one argument or two",
            },
            Some(ExprKind::Const(_)) => "is not a procedure",
            Some(ExprKind::Call(maker, _)) if maker.is_global("r6rs:make-variable-transformer") => {
                return;
            }
            _ => return self.load_meta_program(phase).unwrap_or_default(),
        };
        let checked = &self.macros[checked];
        let error = Diagnostic::error(codes::TRANSFORMER_FAILED, format!("the transformer of `{}` {problem}", checked.name))
            .at(checked.text.span, "")
            .note("a transformer is `(syntax-rules ...)`, `(lambda (form) (syntax-case ...))`, or `(lambda (form env) ...)` for the whole use and its environment");
        self.report(error);
        self.set_state(phase, State::Faulty);
    }

    fn set_state(&mut self, phase: ProgramId, state: State) {
        self.meta.programs.entry(phase).and_modify(|meta| meta.state = state);
    }

    pub fn expand_meta_program(&mut self, phase: ProgramId) -> Option<()> {
        let meta = self.meta.programs.get_mut(&phase)?;
        if meta.state != State::Written {
            return (meta.state != State::Faulty).then_some(());
        }
        meta.state = State::Faulty;
        meta.first_expansion = self.hygiene.next_expansion();
        let (expression, faults) = (meta.expression.take(), self.reports.faults);
        let env = Env { phase, in_procedure: true, ..meta.outer };
        let there = Here { program: env.program, ..self.top_of(phase) };
        let code = deeper(|| match expression {
            Some((var, text)) => {
                let value = self.visit(there, |this| this.expression(&text, env));
                vec![Statement::Define(Binding::single(var, value, text.span))]
            }
            None => {
                self.whole_program(phase).segments.into_iter().flat_map(|(_, code)| code).collect()
            }
        });
        self.note_needs_of_transformer(&code);
        let meta = self.meta.programs.get_mut(&phase).filter(|_| faults == self.reports.faults)?;
        (meta.code, meta.state) = (code, State::Expanded);
        Some(())
    }

    /// Runs a meta-program, unless it has been run.
    pub fn load_meta_program(&mut self, phase: ProgramId) -> Option<()> {
        self.expand_meta_program(phase)?;
        if self.meta.programs[&phase].state == State::Loaded {
            return Some(());
        } else if self.reports.stopped {
            return None;
        }
        self.set_state(phase, State::Faulty);
        let mut code = self.meta.programs[&phase].code.clone();
        self.supply_libraries(&mut code)?;
        let outcome = self.in_sandbox(|sandbox, vars| sandbox.load(&code, vars));
        self.set_state(phase, if outcome.is_ok() { State::Loaded } else { State::Faulty });
        let Err(failure) = outcome else { return Some(()) };
        let site = self.programs[phase].site;
        let error = self.describe_failure(&failure, "code that runs while compiling");
        self.give_up(&failure, self.blame(error, site, "it is defined here"))
    }

    pub(super) fn in_sandbox<T>(&mut self, work: impl FnOnce(&mut Sandbox, &Vars) -> T) -> T {
        let budget = self.session.settings().macro_budget;
        let sandbox = self.meta.sandbox.get_or_insert_with(|| Sandbox::new(budget));
        let outcome = work(sandbox, &self.session.vars);
        self.session.transcript.push_str(&sandbox.take_output());
        outcome
    }

    pub(super) fn describe_failure(&self, failure: &Failure, subject: &str) -> Diagnostic {
        let over_budget = |problem| {
            Diagnostic::error(codes::OVER_BUDGET, format!("{subject} {problem}"))
                .help(self.budget.advice())
        };
        match failure {
            Failure::Raised(reason) => {
                Diagnostic::error(codes::TRANSFORMER_FAILED, format!("{subject} failed: {reason}"))
            }
            Failure::Unavailable(name) => Diagnostic::error(
                codes::TRANSFORMER_FAILED,
                format!("{subject} needs `{name}`"),
            )
            .note(
                "it runs on the built-in engine, which has few of a host's values and only part of R6RS",
            ),
            Failure::NoFiles(reason) => {
                Diagnostic::error(codes::TRANSFORMER_FAILED, format!("{subject} failed: {reason}"))
                    .note(
                        "so the output depends only on the source, and checking a program is safe",
                    )
                    .help(
                        "put the data in a library, or `include` it there, and import that library",
                    )
            }
            Failure::OutOfSteps => over_budget("takes too many steps, and may never end"),
            Failure::OutOfMemory => over_budget("uses too much memory"),
        }
    }

    pub(super) fn give_up<T>(&mut self, failure: &Failure, error: Diagnostic) -> Option<T> {
        let is_over_budget = matches!(failure, Failure::OutOfSteps | Failure::OutOfMemory);
        if is_over_budget { self.stop(error) } else { self.fail(error) }
    }
}
