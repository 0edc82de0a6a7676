//! Gives each library its code, and puts that code before the first form that imports it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Elaborator;
use super::generate::{Segments, entering};
use crate::base::{Symbol, deeper};
use crate::core::{Expr, ExprKind, Statement, Var};
use crate::scheme::bodies::{Entry, EntryKind};
use crate::scheme::compilation::Compilation;
use crate::scheme::compilation::outermost::assign_again;
use crate::scheme::env::{Env, Position};
use crate::scheme::expr::body::Defined;
use crate::scheme::ids::ModuleId;
use crate::scheme::libraries::{Progress, Provenance};
use crate::scheme::meaning::Meaning;
use crate::session::Goal;
use crate::sexp::Datum;
use crate::source::Span;

/// Who the code of a library is for. Each has an instance of its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Audience {
    Program,
    Transformers,
    /// Those that an emitted library exports.
    ExportedTransformers,
}

/// The code of the libraries, and what has become of it.
#[derive(Default)]
pub(super) struct Instances {
    /// Each comes after all that it imports.
    pub loaded: Vec<ModuleId>,
    /// How many of those have been given their code.
    generated: usize,
    /// From when it is generated until it is run, or for good at the REPL.
    pub code: FxHashMap<ModuleId, Vec<Statement>>,
    pub faulty: FxHashSet<ModuleId>,
    /// The code of those that an emitted library shares, and so leaves out.
    pub shared_code: Vec<Vec<Statement>>,
    /// The names of those that a transformer mentions.
    pub serving_transformers: FxHashSet<Symbol>,
    /// Whose each variable is, for as many of the loaded ones as have been looked through.
    owners: (FxHashMap<Var, ModuleId>, usize),
    /// The definitions of built-in libraries that have been handed out.
    handed_out: FxHashSet<(Var, Audience)>,
}

impl Elaborator {
    pub(super) fn generate_library(&mut self, cx: &mut Compilation, id: ModuleId) {
        let library = &mut self.libraries[id];
        if library.provenance == Provenance::BuiltIn || library.state != Progress::Loaded {
            return;
        }
        library.state = Progress::Generated;
        let (chunk, faults, part) = (library.chunk, cx.reports.faults, cx.modules[id].site.part);
        self.name_library_exports(cx, id);
        let code = if chunk.is_some() {
            self.linker(cx, part).chunk(chunk)
        } else {
            let mut code = Segments::default();
            self.generate(cx, id, &mut code);
            let mut body = code.into_statements();
            assign_again(&mut body, &mut Default::default(), &mut cx.session.vars);
            self.enclosed(cx, id, body)
        };
        self.instances.code.insert(id, code);
        self.instances.faulty.extend((faults != cx.reports.faults).then_some(id));
    }

    fn enclosed(
        &self,
        cx: &mut Compilation,
        id: ModuleId,
        mut body: Vec<Statement>,
    ) -> Vec<Statement> {
        if !body.is_empty() {
            let name = &self.libraries[id].name;
            body.insert(
                0,
                entering(
                    cx,
                    cx.modules[id].site.span,
                    format!("library {name}"),
                    Some(name.qualifier()),
                ),
            );
            body.push(Statement::Leave);
        }
        body
    }

    fn built_in_definition(
        &mut self,
        cx: &mut Compilation,
        id: ModuleId,
        at: usize,
        audience: Audience,
    ) -> Option<Statement> {
        let Entry { ref kind, span, env } = self.bodies[id].entries[at];
        let defined = match kind {
            EntryKind::Variable(_, var, Some(value)) => Defined::Variable(*var, value.clone()),
            EntryKind::Values(vars, source) => Defined::Values(vars.clone(), source.clone()),
            _ => return None,
        };
        cx.budget.refill();
        let mut definition =
            self.expander(cx).definition(defined, span, Env { position: Position::END, ..env });
        // The comment is for the program's own instance.
        if let Statement::Define(binding) = &mut definition
            && audience != Audience::Program
        {
            cx.inputs.comments.add(span, binding.comment.take());
        }
        Some(definition)
    }

    /// Expands every library of the user's, whether or not anything imports it.
    pub(super) fn generate_libraries(&mut self, cx: &mut Compilation) {
        while let Some(&id) = self.instances.loaded.get(self.instances.generated) {
            self.instances.generated += 1;
            self.generate_library(cx, id);
        }
    }

    /// The user's libraries whose variables some code mentions, each after those that it imports.
    pub(super) fn libraries_mentioned_in(
        &mut self,
        cx: &mut Compilation,
        code: &[Statement],
    ) -> Vec<ModuleId> {
        let (owners, done) = &mut self.instances.owners;
        for &id in &self.instances.loaded[std::mem::replace(done, self.instances.loaded.len())..] {
            let library = &self.libraries[id];
            let names = cx.modules[id]
                .bindings
                .defined()
                .flat_map(|it| it.1)
                .filter(|it| it.alias_of.is_none());
            for definition in names.filter(|_| library.provenance != Provenance::BuiltIn) {
                if let Meaning::Variable(var) = definition.meaning {
                    owners.insert(var, id);
                }
            }
        }
        let mut mentioned = FxHashSet::<ModuleId>::default();
        for statement in code {
            statement.walk(&mut |it| {
                mentioned.extend(it.mentioned_var().and_then(|it| owners.get(&it)))
            });
        }
        self.instances.loaded.iter().copied().filter(|it| mentioned.contains(it)).collect()
    }

    /// Puts the libraries before the forms that import them, now that no transformer needs their code.
    pub(super) fn run_imports(&mut self, cx: &mut Compilation, code: &mut Segments) {
        let is_whole =
            cx.goal == Goal::Program && !cx.session.is_interactive() && !code.imports.is_empty();
        if is_whole && !self.instances.serving_transformers.is_empty() {
            self.drop_what_only_transformers_need(cx, code);
        }
        for (segment, libraries) in std::mem::take(&mut code.imports) {
            let mut own = Vec::new();
            self.run_libraries(cx, &libraries, &mut own);
            code.segments[segment].1.splice(..0, own);
        }
    }

    fn drop_what_only_transformers_need(&mut self, cx: &mut Compilation, code: &Segments) {
        let mut imported = Vec::from_iter(code.imports.iter().flat_map(|it| it.1.clone()));
        let (mut mentioned, mut kept) = (Vec::new(), FxHashSet::default());
        code.segments
            .iter()
            .for_each(|it| mentioned.extend(self.libraries_mentioned_in(cx, &it.1)));
        loop {
            let serves = |id: &ModuleId| {
                self.instances.serving_transformers.contains(&self.libraries[*id].name.text)
            };
            mentioned.extend(imported.drain(..).filter(|it| !serves(it)));
            let Some(id) = mentioned.pop() else { break };
            if let Some(own) = kept.insert(id).then(|| self.instances.code.remove(&id)).flatten() {
                imported.extend(&cx.modules[id].needs);
                mentioned.extend(self.libraries_mentioned_in(cx, &own));
                self.instances.code.insert(id, own);
            }
        }
        self.instances
            .code
            .iter_mut()
            .filter(|it| !kept.contains(it.0))
            .for_each(|it| it.1.clear());
    }

    fn name_library_exports(&mut self, cx: &mut Compilation, id: ModuleId) {
        let library = &self.libraries[id];
        // The user knows nothing of these, and has imported their names from some SRFI.
        let is_internal = library.name.parts[0] == "letstar";
        for export in &cx.modules[id].exports {
            if let Meaning::Variable(var) = export.meaning {
                let name = format!("{}.{}", library.name.qualifier(), export.name);
                let name = if is_internal { export.name } else { Symbol::new(&name) };
                cx.session.vars.export_as(var, name);
            }
        }
    }

    /// Adds the code of those of the libraries that have not run, each after its imports'.
    pub(super) fn run_libraries(
        &mut self,
        cx: &mut Compilation,
        libraries: &[ModuleId],
        code: &mut Vec<Statement>,
    ) {
        for &id in libraries {
            let (library, is_kept) = (&mut self.libraries[id], cx.session.is_interactive());
            if library.state != Progress::Generated {
                continue;
            }
            library.state = Progress::Run;
            let own = if is_kept {
                self.instances.code.get(&id).cloned()
            } else {
                self.instances.code.remove(&id)
            }
            .unwrap_or_default();
            if cx.session.settings().is_shared(self.libraries[id].name.text.as_str()) {
                self.instances.shared_code.push(own);
            } else {
                let needs = cx.modules[id].needs.clone();
                deeper(|| self.run_libraries(cx, &needs, code));
                code.extend(own);
            }
        }
    }

    /// An emitted library runs all that were given; and `-O` looks into those that are exposed.
    pub(super) fn add_unimported_libraries(
        &mut self,
        cx: &mut Compilation,
        code: &mut Vec<(usize, Vec<Statement>)>,
    ) {
        let wanted = |id: &ModuleId| match cx.goal {
            Goal::Library => self.libraries[*id].provenance == Provenance::Given,
            Goal::Compile | Goal::Link => true,
            Goal::Check | Goal::Program => false,
        };
        for id in Vec::from_iter(self.libraries.ids.clone().into_iter().filter(wanted)) {
            let (part, mut own) = (cx.modules[id].site.part, Vec::new());
            self.run_libraries(cx, &[id], &mut own);
            code.push((cx.inputs[part].position, own));
        }
    }

    /// Those definitions of the built-in libraries that the code needs. They have no effects.
    pub(super) fn built_in_code<'c>(
        &mut self,
        cx: &mut Compilation,
        code: impl Iterator<Item = &'c Statement>,
        roots: Vec<Var>,
        audience: Audience,
    ) -> Vec<Statement> {
        let (mut wanted, mut made) = (roots, Vec::new());
        let libraries = self.instances.loaded.iter().copied();
        let libraries = Vec::from_iter(
            libraries.filter(|&it| self.libraries[it].provenance == Provenance::BuiltIn),
        );
        if libraries.iter().all(|&it| self.bodies[it].entries.is_empty()) {
            return Vec::new();
        }
        code.for_each(|it| it.walk(&mut |expr| wanted.extend(expr.mentioned_var())));
        wanted.retain(|&var| cx.session.sources.is_built_in(cx.session.vars[var].span));
        if wanted.is_empty() {
            return Vec::new();
        }
        let mut waiting = FxHashMap::default();
        for (order, &id) in libraries.iter().enumerate() {
            for (at, entry) in self.bodies[id].entries.iter().enumerate() {
                let vars = match &entry.kind {
                    EntryKind::Variable(_, var, Some(_)) => std::slice::from_ref(var),
                    EntryKind::Values(vars, _) => vars,
                    _ => &[],
                };
                waiting.extend(vars.iter().map(|&var| (var, (order, at, vars[0]))));
            }
        }
        while let Some(var) = wanted.pop() {
            let is_new = |&(_, _, first): &_| self.instances.handed_out.insert((first, audience));
            let Some((order, at, _)) = waiting.remove(&var).filter(is_new) else { continue };
            let definition = self.built_in_definition(cx, libraries[order], at, audience);
            definition
                .iter()
                .for_each(|it| it.walk(&mut |expr| wanted.extend(expr.mentioned_var())));
            made.extend(definition.map(|it| ((order, at), it)));
        }
        made.sort_by_key(|(place, _)| *place);
        if audience != Audience::Program {
            return made.into_iter().map(|it| it.1).collect();
        }
        let mut all = Vec::new();
        for (order, &id) in libraries.iter().enumerate() {
            let body = made.extract_if(.., |it| it.0.0 == order).map(|it| it.1).collect();
            self.name_library_exports(cx, id);
            all.extend(self.enclosed(cx, id, body));
        }
        all
    }
}

/// Ends a program with the status of a fault, if SRFI 64's own runner has seen a test fail.
pub fn verdict_of_tests(cx: &Compilation, built_in: &[Statement]) -> Option<Statement> {
    let mut defined = built_in.iter().flat_map(Statement::defined);
    let has_failed =
        defined.find(|&it| cx.session.vars[it].name.as_str() == "some-test-has-failed")?;
    let status = Expr::constant(Datum::index(3), Span::NONE);
    let exit = Expr::call_global("r7rs:exit", vec![status], Span::NONE);
    let test = Expr::var(has_failed, Span::NONE);
    Some(Statement::Eval(Expr::new(ExprKind::If(test.into(), exit.into(), None), Span::NONE)))
}
