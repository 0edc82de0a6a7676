//! Takes each module through the passes, and so answers what expressions ask of other modules.
//!
//! `declare` binds what is written out, so that it is visible throughout. `scan` expands top-level macro
//! uses in order, for what they define. `check` makes sure that imports and exports meet. `generate`
//! expands the expressions.

mod declarations;
mod declare;
mod division;
pub mod exchange;
mod generate;
mod imports;
mod interfaces;
mod meta;
mod nodes;
mod objects;
mod offers;
mod opening;
pub mod output;
mod run;
mod scan;
mod turns;
mod wrapper;

use rustc_hash::{FxHashMap, FxHashSet};

use self::generate::Segments;
use crate::base::deeper;
use crate::core::{Expr, Statement};
use crate::scheme::bodies::{Bodies, Entry, EntryKind};
use crate::scheme::catalogue::name::LibraryName;
use crate::scheme::compilation::Compilation;
use crate::scheme::env::{Env, Site};
use crate::scheme::expr::body::Defined;
use crate::scheme::expr::{Expander, TopLevel};
use crate::scheme::forms::problems::FormProblem;
use crate::scheme::ids::{MacroId, ModuleId};
use crate::scheme::libraries::Libraries;
use crate::scheme::libraries::sets::ImportSet;
use crate::scheme::macros::procedure::{Call, Transformers};
use crate::scheme::meaning::{Item, Meaning};
use crate::scheme::modules::check::{check_clashes, check_export, check_imports};
use crate::scheme::modules::problems::ModuleProblem;
use crate::scheme::modules::typed::Contracts;
use crate::scheme::syntax::Syntax;
use crate::scheme::tables::macros::{Convention, Macro, Transformer};
use crate::sexp::Datum;
use crate::source::Span;

#[derive(Default)]
pub struct Elaborator {
    bodies: Bodies,
    libraries: Libraries,
    transformers: Transformers,
    contracts: Contracts,
    /// The imports of syntax whose exporters are being scanned, outermost first.
    importing: Vec<(ModuleId, Item, Site)>,
    /// The imports of libraries that are being followed, outermost first.
    loading: Vec<(ModuleId, Span)>,
    /// The imports inside a form, which are yet to be put before it.
    awaited_imports: Vec<Entry>,
    objects: objects::Objects,
    /// If a library is to be emitted, that of every meta-program.
    compile_time_code: Vec<Statement>,
    words: opening::Words,
    instances: run::Instances,
    meta_programs: FxHashMap<ModuleId, meta::MetaProgram>,
    /// The `meta` definitions that have not been expanded, by their meta-programs.
    meta_definitions: Vec<(ModuleId, Defined)>,
    /// Those that are being loaded, outermost first.
    loading_meta: Vec<ModuleId>,
}

impl Elaborator {
    fn expander<'a>(&'a mut self, cx: &'a mut Compilation) -> Expander<'a> {
        Expander { cx, top: self }
    }

    /// Takes the outermost program, or that of a meta-module, through all the passes.
    fn whole_program(&mut self, cx: &mut Compilation, phase: ModuleId) -> Segments {
        self.declare(cx, phase);
        self.scan(cx, phase);
        self.check(cx, phase);
        self.generate_whole(cx, phase)
    }

    fn check(&mut self, cx: &mut Compilation, around: ModuleId) {
        check_clashes(cx, around);
        for entry in &self.bodies[around].entries {
            if let EntryKind::Interface(_, interface) = entry.kind {
                self.contracts.check_types(cx, interface);
            }
        }
        let mut satisfied = FxHashSet::default();
        for module in self.bodies[around].modules() {
            check_imports(cx, module, &mut satisfied);
            let (inside, part) =
                (cx.modules.inside(module), &cx.inputs[cx.modules[module].site.part]);
            // A meta-module from a fragment has been checked, and one that is only exposed may go unused.
            let is_trusted = part.loaded.is_some() || part.exposed;
            let is_sound =
                inside == module || (!is_trusted && self.expand_meta_program(cx, inside).is_some());
            for export in cx.modules[module].header.exports.clone() {
                if let Some(span) = cx.modules[around].header.imports(export.item) {
                    let imported = Site { span, ..cx.modules[around].site };
                    cx.report(
                        ModuleProblem::ImportedAndExported(export, imported),
                        cx.modules.top(module),
                    );
                } else if is_sound && !cx.interfaces[export.item.interface].is_absent {
                    let implementation = self.exported_by(cx, module, export.item);
                    check_export(cx, module, export, implementation);
                }
            }
            deeper(|| self.check(cx, module));
        }
    }
}

impl TopLevel for Elaborator {
    fn exported_by(&mut self, cx: &mut Compilation, module: ModuleId, item: Item) -> Meaning {
        let known = cx.modules.implementations.get(&(module, item)).copied();
        known.or_else(|| self.implement(cx, module, item)).unwrap_or(Meaning::Unknown)
    }

    fn load_library(
        &mut self,
        cx: &mut Compilation,
        name: &LibraryName,
        env: Env,
    ) -> Option<ModuleId> {
        let library = self.libraries.find(cx, name, env)?;
        self.load(cx, library, name.span, env).map(|()| library)
    }

    fn can_import(&mut self, cx: &mut Compilation, name: &LibraryName, env: Env) -> bool {
        self.libraries.can_import(cx, name, env)
    }

    fn import_library(
        &mut self,
        cx: &mut Compilation,
        name: &Syntax,
        env: Env,
    ) -> Option<ImportSet> {
        self.import_in_body(cx, name, env)
    }

    fn define_meta(&mut self, cx: &mut Compilation, defined: Defined, span: Span, env: Env) {
        self.add_meta_definition(cx, defined, span, env);
    }

    fn remake(
        &mut self,
        cx: &mut Compilation,
        datum: &Datum,
        span: Span,
        env: Env,
    ) -> Option<Expr> {
        self.remade(cx, datum, span, env)
            .or_else(|| cx.fail(FormProblem::CompileTimeObject(span), env))
    }

    fn check_transformer(&mut self, cx: &mut Compilation, checked: MacroId) {
        self.check_procedure(cx, checked);
    }

    fn convention(&mut self, cx: &mut Compilation, used: MacroId) -> Option<Convention> {
        let Macro { transformer: Transformer::Procedure(phase, var), env, .. } = cx.macros[used]
        else {
            return Some(Convention::Closures);
        };
        if !cx.macros.conventions.contains_key(&var) {
            self.load_meta_program(cx, phase)?;
            let convention = self.transformers.convention(cx, var, env.module);
            cx.macros.conventions.insert(var, convention);
        }
        cx.macros.conventions.get(&var).copied()
    }

    fn transform(&mut self, cx: &mut Compilation, call: Call) -> Option<Syntax> {
        let Transformer::Procedure(phase, var) = cx.macros[call.used].transformer else {
            return None;
        };
        self.convention(cx, call.used)?;
        self.call_transformer(cx, (phase, var), call)
    }
}
