//! Runs, while compiling, the libraries that transformers use. Each runs once, when first needed.

use crate::base::deeper;
use crate::core::desugar::desugar;
use crate::core::{Expr, ExprKind, Statement};
use crate::engine;
use crate::scheme::expander::Expander;
use crate::scheme::ids::LibraryId;
use crate::scheme::libraries::Audience;
use crate::scheme::meaning::Meaning;

impl Expander<'_> {
    pub(super) fn note_needs_of_transformer(&mut self, code: &[Statement]) {
        for id in self.libraries_mentioned_in(code) {
            let name = self.libraries[id].name.text;
            self.libraries.serving_transformers.insert(name);
        }
    }

    /// Gives the sandbox every library's variable that the code mentions.
    pub(super) fn supply_libraries(&mut self, code: &mut Vec<Statement>) -> Option<()> {
        desugar(code, &mut self.session.vars, |_| false);
        self.supply_stand_ins(code)?;
        for id in self.libraries_mentioned_in(code) {
            deeper(|| self.instantiate_library(id))?;
        }
        let mut built_in = self.built_in_code(code.iter(), Vec::new(), Audience::Transformers);
        desugar(&mut built_in, &mut self.session.vars, |_| false);
        let outcome = self.in_sandbox(|sandbox, vars| sandbox.load_library(&built_in, vars));
        let Err(failure) = outcome else { return Some(()) };
        self.give_up(&failure, self.describe_failure(&failure, "a built-in library"))
    }

    /// Puts a definition from `(letstar stand-ins)` in the place of a value that only a host has.
    fn supply_stand_ins(&mut self, code: &mut [Statement]) -> Option<()> {
        let name_of = |expr: &Expr| match &expr.kind {
            ExprKind::Host(value) => {
                Some(format!("{}:{}", value.library.as_tagged()?.0, value.name))
            }
            ExprKind::Global(global) if !engine::has_global(*global) => Some(global.to_string()),
            _ => None,
        };
        let mut lacks_some = false;
        code.iter().for_each(|it| it.walk(&mut |expr| lacks_some |= name_of(expr).is_some()));
        if !lacks_some {
            return Some(());
        }
        let library = self.internal_library("stand-ins")?;
        let exports = &self.libraries[library].exports;
        Statement::walk_all_mut(code, &mut |expr| {
            let Some(name) = name_of(expr) else { return };
            match exports.iter().find(|it| it.name.as_str() == name).map(|it| it.meaning) {
                Some(Meaning::Variable(var)) => expr.kind = ExprKind::Var(var),
                Some(Meaning::Procedure(other)) => expr.kind = ExprKind::Global(other),
                _ => {}
            }
        });
        Some(())
    }

    fn instantiate_library(&mut self, id: LibraryId) -> Option<()> {
        if let Some(is_sound) = self.libraries[id].is_sound_in_sandbox {
            return is_sound.then_some(());
        }
        // Its own code mentions it.
        self.libraries[id].is_sound_in_sandbox = Some(true);
        let outcome = self.run_in_sandbox(id);
        self.libraries[id].is_sound_in_sandbox = Some(outcome.is_some());
        outcome
    }

    fn run_in_sandbox(&mut self, id: LibraryId) -> Option<()> {
        self.generate_library(id);
        let mut code = self.libraries[id].code.clone().filter(|_| !self.libraries[id].is_faulty)?;
        self.supply_libraries(&mut code)?;
        let outcome = self.in_sandbox(|sandbox, vars| sandbox.load_library(&code, vars));
        let Err(failure) = outcome else { return Some(()) };
        let name = &self.libraries[id].name;
        let error = self
            .describe_failure(&failure, &format!("the library `{name}`"))
            .at(name.span, "a transformer uses this, so it runs while compiling");
        self.give_up(&failure, error)
    }
}
