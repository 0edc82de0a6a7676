//! Expands and loads the code that runs while compiling: transformers, the programs of meta-modules, and
//! the libraries that those use. Each runs once, when it is first needed.

use super::Elaborator;
use super::run::Audience;
use crate::base::deeper;
use crate::core::desugar::desugar;
use crate::core::{Binding, Expr, ExprKind, Statement};
use crate::scheme::compilation::Compilation;
use crate::scheme::env::Env;
use crate::scheme::ids::{MacroId, ModuleId};
use crate::scheme::macros::problems::{Culprit, MacroProblem};
use crate::scheme::meaning::Meaning;
use crate::scheme::tables::macros::{Macro, Transformer};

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
            Some(ExprKind::Const(_)) => MacroProblem::NoProcedure(checked),
            Some(ExprKind::Call(maker, _)) if maker.is_global("r6rs:make-variable-transformer") => {
                return None;
            }
            _ => return self.load_meta_program(cx, phase),
        };
        self.meta_programs.insert(phase, MetaProgram::Faulty);
        cx.fail(problem, env)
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
        let code = deeper(|| match var {
            Some(var) => vec![Statement::Define(Binding::single(
                var,
                self.expander(cx).expression(&text, env),
                text.span,
            ))],
            None => self.whole_program(cx, phase).into_statements(),
        });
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
            _ => {}
        });
        self.supply_stand_ins(cx, code)?;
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
        desugar(&mut built_in, &mut cx.session.vars, |_| false);
        self.transformers.load(cx, &built_in, Culprit::BuiltInLibrary, Env::OUTERMOST)
    }

    /// Puts a definition from `(letstar stand-ins)` in the place of a value that only a host has.
    fn supply_stand_ins(&mut self, cx: &mut Compilation, code: &mut [Statement]) -> Option<()> {
        let name_of = |expr: &Expr| match &expr.kind {
            ExprKind::Host(value) => {
                Some(format!("{}:{}", value.library.as_tagged()?.0, value.name))
            }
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
