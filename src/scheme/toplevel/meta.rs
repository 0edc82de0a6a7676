//! Expands and loads the code that runs while compiling: transformers, the programs of meta-modules, and
//! the libraries that those use. Each runs once, when it is first needed.

use super::Elaborator;
use super::run::Audience;
use crate::base::deeper;
use crate::core::desugar::desugar;
use crate::core::{Binding, Expr, ExprKind, Statement, Usage, Var, chez};
use crate::scheme::compilation::Compilation;
use crate::scheme::env::Env;
use crate::scheme::expr::body::Defined;
use crate::scheme::ids::{MacroId, ModuleId, ScopeId};
use crate::scheme::macros::marshal::Seen;
use crate::scheme::macros::problems::{Culprit, MacroProblem};
use crate::scheme::macros::procedure::{Call, Progress, Request};
use crate::scheme::meaning::{Keyword, Meaning};
use crate::scheme::syntax::Syntax;
use crate::scheme::tables::macros::{Macro, Transformer};
use crate::sexp::chez::as_held;
use crate::source::Span;

pub(super) enum MetaProgram {
    Expanded(Vec<Statement>),
    Loaded,
    /// Or on its way, in which case a use of it is a fault.
    Faulty,
}

impl Elaborator {
    /// A plain `lambda` is not run, so that the engine need not start.
    pub(super) fn check_procedure(&mut self, cx: &mut Compilation, checked: MacroId) -> Option<()> {
        let Macro { transformer: Transformer::Procedure(phase, _), env, .. } = cx.macros[checked]
        else {
            return None;
        };
        self.expand_meta_program(cx, phase)?;
        let MetaProgram::Expanded(code) = &self.meta_programs[&phase] else { return None };
        let problem = match code.first().and_then(Statement::expr).map(|value| &value.kind) {
            Some(ExprKind::Lambda(formals, _)) => match (formals.required.len(), formals.rest) {
                (1 | 2, _) | (0, Some(_)) => return None,
                _ => MacroProblem::WrongArity(checked),
            },
            Some(ExprKind::Const(datum)) if as_held(datum).is_none() => {
                MacroProblem::NoProcedure(checked)
            }
            Some(ExprKind::Call(maker, _)) if maker.is_global("r6rs:make-variable-transformer") => {
                return None;
            }
            _ => return self.load_meta_program(cx, phase),
        };
        self.meta_programs.insert(phase, MetaProgram::Faulty);
        cx.fail(problem, env)
    }

    pub(super) fn add_meta_definition(
        &mut self,
        cx: &mut Compilation,
        defined: Defined,
        span: Span,
        env: Env,
    ) {
        let phase = cx.add_meta_program(Syntax::list([], span), None, span, env);
        let (vars, is_procedure) = match &defined {
            Defined::Variable(var, value) => {
                let is = |keyword| {
                    value
                        .head()
                        .and_then(Syntax::as_id)
                        .is_some_and(|it| cx.lookup(it, env).meaning == Meaning::Keyword(keyword))
                };
                (vec![*var], is(Keyword::Lambda) || is(Keyword::CaseLambda))
            }
            Defined::Values(vars, _) => (vars.clone(), false),
            Defined::Nothing(_) => (Vec::new(), false),
        };
        cx.chez.definers.extend(vars.into_iter().map(|it| (it, phase)));
        self.meta_definitions.push((phase, defined));
        if !is_procedure {
            self.load_meta_definition(cx, phase);
        }
    }

    /// One that is on its way is passed over, since procedures may call each other.
    fn load_meta_definition(&mut self, cx: &mut Compilation, phase: ModuleId) -> Option<()> {
        if self.loading_meta.contains(&phase) {
            return Some(());
        }
        self.loading_meta.push(phase);
        let outcome = deeper(|| self.load_meta_program(cx, phase));
        self.loading_meta.pop();
        outcome
    }

    /// Finds the faults of those that nothing has needed.
    pub(super) fn check_meta_definitions(&mut self, cx: &mut Compilation) {
        let is_users = |cx: &Compilation, phase: ModuleId| {
            !cx.session.sources.is_built_in(cx.modules[phase].site.span)
        };
        while let Some(&(phase, _)) = self.meta_definitions.iter().find(|it| is_users(cx, it.0)) {
            cx.budget.refill();
            self.expand_meta_program(cx, phase);
        }
    }

    /// Whenever the transformer asks for a compile-time value, it waits while that is loaded.
    pub(super) fn call_transformer(
        &mut self,
        cx: &mut Compilation,
        transformer: (ModuleId, Var),
        mut call: Call,
    ) -> Option<Syntax> {
        let (seen, mut request) = (Seen::new(cx, call.env), Request::Start);
        loop {
            let asked = match self.transformers.apply(cx, transformer, &mut call, &seen, request)? {
                Progress::Done(result) => return Some(result),
                Progress::Asks(asked) => asked,
            };
            request = Request::Answer(match self.holder_of(cx, asked, call.env) {
                Some((phase, var)) => self.load_meta_definition(cx, phase).map(|()| var),
                None => None,
            });
        }
    }

    /// The meta-program and the variable that hold a keyword's value, or a property of a name.
    fn holder_of(
        &mut self,
        cx: &mut Compilation,
        (name, key): (Meaning, Option<Meaning>),
        env: Env,
    ) -> Option<(ModuleId, Var)> {
        let Some(key) = key else {
            let Meaning::Macro(used) = self.expander(cx).implemented(name) else { return None };
            let Transformer::Procedure(phase, var) = cx.macros[used].transformer else {
                return None;
            };
            return Some((phase, var));
        };
        let all = cx.chez.properties.get(&[name, key].map(|it| cx.modules.identity(it)))?;
        let visible = all.iter().filter(|it| cx.scopes.encloses(it.0.scope, env.scope));
        let &(_, var) =
            visible.max_by_key(|it| (it.0.scope != ScopeId::TOP, it.0.module == env.module))?;
        Some((cx.chez.definers[&var], var))
    }

    pub(super) fn expand_meta_program(
        &mut self,
        cx: &mut Compilation,
        phase: ModuleId,
    ) -> Option<()> {
        if let Some(known) = self.meta_programs.get(&phase) {
            return (!matches!(known, MetaProgram::Faulty)).then_some(());
        }
        self.meta_programs.insert(phase, MetaProgram::Faulty);
        let (faults, env) =
            (cx.reports.faults, Env { phase, in_procedure: true, ..cx.modules[phase].outer });
        let meta = cx.modules[phase].meta.as_mut()?;
        meta.first_expansion = cx.hygiene.next_expansion();
        let (var, text) = (meta.var, meta.text.clone());
        let at = self.meta_definitions.iter().rposition(|it| it.0 == phase);
        let code = deeper(|| match (at.map(|at| self.meta_definitions.remove(at).1), var) {
            (Some(defined), _) => vec![self.expander(cx).definition(defined, text.span, env)],
            (None, Some(var)) => vec![Statement::Define(Binding::single(
                var,
                self.expander(cx).expression(&text, env),
                text.span,
            ))],
            (None, None) => self.whole_program(cx, phase).into_statements(),
        });
        if cx.session.settings().library.is_some() {
            self.compile_time_code.extend(code.clone());
        }
        for id in self.libraries_mentioned_in(cx, &code) {
            self.instances.serving_transformers.insert(self.libraries[id].name.text);
        }
        (faults == cx.reports.faults)
            .then(|| _ = self.meta_programs.insert(phase, MetaProgram::Expanded(code)))
    }

    pub(super) fn load_meta_program(
        &mut self,
        cx: &mut Compilation,
        phase: ModuleId,
    ) -> Option<()> {
        self.expand_meta_program(cx, phase)?;
        if let Some(MetaProgram::Expanded(mut code)) =
            self.meta_programs.insert(phase, MetaProgram::Faulty)
        {
            (!cx.reports.stopped).then_some(())?;
            self.supply_libraries(cx, &mut code)?;
            self.transformers.load(
                cx,
                &code,
                Culprit::MetaProgram(phase),
                cx.modules.top(phase),
            )?;
        }
        self.meta_programs.insert(phase, MetaProgram::Loaded);
        Some(())
    }

    /// Gives the sandbox every library's variable that the code mentions.
    fn supply_libraries(&mut self, cx: &mut Compilation, code: &mut Vec<Statement>) -> Option<()> {
        desugar(code, &mut cx.session.vars, |_| false);
        // Here an identifier can ask the expander for its binding, and need not carry it.
        Statement::walk_all_mut(code, &mut |expr| match &mut expr.kind {
            ExprKind::Call(operator, operands) if operator.is_global("r6rs:identifier") => {
                operands.truncate(2)
            }
            ExprKind::Host(value) => {
                if let Usage::Literal(datum) = &value.usage {
                    expr.kind = ExprKind::Const(datum.clone());
                }
            }
            _ => {}
        });
        chez::narrow(code);
        self.supply_stand_ins(cx, code)?;
        let mut definers = Vec::<ModuleId>::new();
        for statement in code.iter().filter(|_| !cx.chez.definers.is_empty()) {
            statement.walk(&mut |it| {
                definers.extend(it.mentioned_var().and_then(|it| cx.chez.definers.get(&it)))
            });
        }
        definers.into_iter().try_for_each(|it| self.load_meta_definition(cx, it))?;
        for id in self.libraries_mentioned_in(cx, code) {
            // Its own code mentions it.
            if let std::collections::hash_map::Entry::Vacant(new) = self.meta_programs.entry(id) {
                new.insert(MetaProgram::Loaded);
                if deeper(|| self.run_in_sandbox(cx, id)).is_none() {
                    self.meta_programs.insert(id, MetaProgram::Faulty);
                }
            }
            matches!(self.meta_programs[&id], MetaProgram::Loaded).then_some(())?;
        }
        let mut built_in = self.built_in_code(cx, code.iter(), Vec::new(), Audience::Transformers);
        if !built_in.is_empty() {
            self.supply_libraries(cx, &mut built_in)?;
        }
        self.transformers.load(cx, &built_in, Culprit::BuiltInLibrary, Env::OUTERMOST)
    }

    /// Puts a definition from `(letstar stand-ins)` in the place of a value that only a host has.
    fn supply_stand_ins(&mut self, cx: &mut Compilation, code: &mut [Statement]) -> Option<()> {
        let name_of = |expr: &Expr| match &expr.kind {
            ExprKind::Host(value) => value.as_chez_procedure().map(|it| it.name.to_owned()),
            ExprKind::Global(global) if !crate::engine::has_global(*global) => {
                Some(global.to_string())
            }
            _ => None,
        };
        let mut lacks_some = false;
        code.iter().for_each(|it| it.walk(&mut |expr| lacks_some |= name_of(expr).is_some()));
        if !lacks_some {
            return Some(());
        }
        let library = self.internal_library(cx, "stand-ins")?;
        Statement::walk_all_mut(code, &mut |expr| {
            let Some(name) = name_of(expr) else { return };
            match cx.modules[library]
                .exports
                .iter()
                .find(|it| it.name.as_str() == name)
                .map(|it| it.meaning)
            {
                Some(Meaning::Variable(var)) => expr.kind = ExprKind::Var(var),
                Some(Meaning::Procedure(other)) => expr.kind = ExprKind::Global(other),
                _ => {}
            }
        });
        Some(())
    }

    fn run_in_sandbox(&mut self, cx: &mut Compilation, id: ModuleId) -> Option<()> {
        self.generate_library(cx, id);
        let mut code =
            self.instances.code.get(&id).filter(|_| !self.instances.faulty.contains(&id))?.clone();
        self.supply_libraries(cx, &mut code)?;
        let name = &self.libraries[id].name;
        self.transformers.load(
            cx,
            &code,
            Culprit::Library(name.text, name.span),
            cx.modules.top(id),
        )
    }
}
