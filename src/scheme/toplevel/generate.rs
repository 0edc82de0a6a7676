//! Expands the expressions of a module, and marks where each module inside it starts and ends.

use super::Elaborator;
use super::declarations::postpone_expressions;
use super::division::drop_final_expressions;
use crate::base::{Symbol, deeper};
use crate::core::Statement;
use crate::scheme::bodies::{Entry, EntryKind};
use crate::scheme::compilation::Compilation;
use crate::scheme::describe::suspects::note_definitions;
use crate::scheme::describe::title_of;
use crate::scheme::env::Env;
use crate::scheme::expr::body::Defined;
use crate::scheme::ids::{ModuleId, OUTERMOST, PartId};
use crate::scheme::meaning::Meaning;
use crate::scheme::tables::modules::Role;
use crate::session::Goal;
use crate::source::Span;

/// Segments of code, each with the input that it comes from.
#[derive(Default)]
pub struct Segments {
    pub segments: Vec<(PartId, Vec<Statement>)>,
    /// The libraries that are yet to be put at the start of some of those.
    pub imports: Vec<(usize, Vec<ModuleId>)>,
}

impl Segments {
    pub fn of(&mut self, part: PartId) -> &mut Vec<Statement> {
        if self.segments.last().is_none_or(|(last, _)| *last != part) {
            self.segments.push((part, Vec::new()));
        }
        let last = self.segments.len() - 1;
        &mut self.segments[last].1
    }

    /// Starts a new segment, which is a new chunk if the file is being compiled.
    fn cut(&mut self, part: PartId) {
        self.of(part);
        self.segments.push((part, Vec::new()));
    }

    pub fn into_statements(self) -> Vec<Statement> {
        self.segments.into_iter().flat_map(|it| it.1).collect()
    }
}

impl Elaborator {
    /// The code of a top level, with that of the libraries that it imports.
    pub(super) fn generate_whole(&mut self, cx: &mut Compilation, module: ModuleId) -> Segments {
        if cx.modules[module].phase == OUTERMOST {
            self.generate_libraries(cx);
        }
        let mut code = Segments::default();
        self.generate(cx, module, &mut code);
        if cx.modules[module].phase == OUTERMOST {
            self.check_meta_definitions(cx);
            self.generate_libraries(cx);
        }
        self.run_imports(cx, &mut code);
        code
    }

    pub(super) fn generate(&mut self, cx: &mut Compilation, module: ModuleId, code: &mut Segments) {
        let mut entries = std::mem::take(&mut self.bodies[module].entries);
        if module == OUTERMOST && cx.hygiene.sides.is_some() {
            drop_final_expressions(cx, &mut entries);
        }
        if cx.session.settings().lints {
            note_definitions(cx, module, &entries);
        }
        if cx.modules[module].role == Role::Library && cx.chez.is_imported {
            postpone_expressions(&mut entries);
        }
        let mut imports = Vec::new();
        for (at, &mut Entry { ref mut kind, span, env }) in entries.iter_mut().enumerate() {
            cx.start_form(env);
            let statement = match kind {
                EntryKind::Enter(_) | EntryKind::Leave if env.phase != OUTERMOST => continue,
                EntryKind::Enter(name) => {
                    let title = name.map_or("module".to_owned(), |it| format!("module {it}"));
                    entering(cx, span, title, *name)
                }
                EntryKind::Leave => Statement::Leave,
                EntryKind::Expression(form) => {
                    Statement::Eval(self.expander(cx).expression(form, env))
                }
                EntryKind::Variable(_, var, value) => {
                    let Some(value) = value.take() else { continue };
                    self.expander(cx).definition(Defined::Variable(*var, value), span, env)
                }
                EntryKind::Values(vars, source) => self.expander(cx).definition(
                    Defined::Values(vars.clone(), source.clone()),
                    span,
                    env,
                ),
                other => {
                    deeper(|| self.generate_other(cx, other, code, env));
                    continue;
                }
            };
            for import in self.take_awaited_imports(module) {
                self.generate_other(cx, &import.kind, code, env);
                imports.push((at, Entry { env, ..import }));
            }
            code.of(env.part).extend(
                self.objects.definitions.extract_if(.., |it| it.0 == module).map(|it| it.1),
            );
            code.of(env.part).push(statement);
        }
        imports.into_iter().rev().for_each(|(at, import)| entries.insert(at, import));
        self.bodies[module].entries = entries;
    }

    fn generate_other(
        &mut self,
        cx: &mut Compilation,
        kind: &EntryKind,
        code: &mut Segments,
        env: Env,
    ) {
        let is_own = cx.inputs[env.part].description.is_none() && !cx.inputs[env.part].exposed;
        match *kind {
            EntryKind::Import(_, ref needs) => self.make_way_for(cx, needs, code, env),
            EntryKind::Macro(_, defined) if is_own => self.expander(cx).check_macro(defined),
            EntryKind::Module(module) => {
                if !cx.modules[module].header.import_sets.is_empty() {
                    self.make_way_for(cx, &cx.modules[module].needs.clone(), code, env);
                }
                match cx.modules[module].role {
                    Role::MetaHeader(meta) if is_own => _ = self.load_meta_program(cx, meta),
                    Role::Module => self.generate_module(cx, module, code, env.part),
                    _ => {}
                }
            }
            EntryKind::Unit => code.of(env.part).extend(self.linker(cx, env.part).chunk(None)),
            _ => {}
        }
    }

    /// Runs the libraries that a form imports. A unit's code is cut there, to do so when it is linked.
    fn make_way_for(
        &mut self,
        cx: &mut Compilation,
        libraries: &[ModuleId],
        code: &mut Segments,
        Env { part, phase, .. }: Env,
    ) {
        if phase != OUTERMOST {
            return;
        } else if cx.inputs[part].log.is_some() {
            return code.cut(part);
        } else if cx.goal != Goal::Compile {
            code.cut(part);
            code.imports.push((code.segments.len() - 1, libraries.to_vec()));
        }
        if cx.inputs[part].loaded.is_some() {
            code.of(part).extend(self.linker(cx, part).chunk(None));
        }
    }

    fn generate_module(
        &mut self,
        cx: &mut Compilation,
        module: ModuleId,
        code: &mut Segments,
        part: PartId,
    ) {
        for &export in &cx.modules[module].header.exports {
            if let Some(Meaning::Variable(var)) =
                cx.modules.exported_definition(module, export).map(|it| it.meaning)
            {
                let name =
                    format!("{}.{}", cx.interfaces[export.item.interface].name, export.item.name);
                cx.session.vars.export_as(var, Symbol::new(&name));
            }
        }
        // A unit's code has the bounds of its own modules in it.
        if cx.inputs[part].loaded.is_some() {
            return self.generate(cx, module, code);
        }
        let (title, name) = title_of(cx, module);
        code.of(part).push(entering(cx, cx.modules[module].site.span, title, name));
        self.generate(cx, module, code);
        let last = code.segments.last().map_or(part, |(part, _)| *part);
        code.of(last).push(Statement::Leave);
    }
}

/// The mark at the start of a module's code.
pub fn entering(
    cx: &mut Compilation,
    span: Span,
    title: String,
    name: Option<Symbol>,
) -> Statement {
    let heading = cx
        .inputs
        .comments
        .take(span)
        .map_or(title.clone(), |comment| format!("{comment}\n{title}"));
    Statement::Enter(Box::new(crate::core::Module { heading, name, span }))
}
