//! Expands the expressions of a program, and marks where each of its modules starts and ends.

use super::{EntryKind, Role};
use crate::base::Symbol;
use crate::core::{Binding, Module, Statement};
use crate::scheme::expander::Expander;
use crate::scheme::ids::{LibraryId, OUTERMOST, PartId, ProgramId};
use crate::scheme::meaning::Meaning;
use crate::scheme::scopes::Env;
use crate::session::Goal;

/// Segments of code, each with the input that it comes from.
#[derive(Default)]
pub struct Code {
    pub segments: Vec<(PartId, Vec<Statement>)>,
    /// The libraries that are yet to be put at the start of some of those.
    pub imports: Vec<(usize, Vec<LibraryId>)>,
}

impl Code {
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
}

impl Expander<'_> {
    /// Takes the outermost program, or that of a meta-module, through all the passes.
    pub fn whole_program(&mut self, phase: ProgramId) -> Code {
        self.declare(phase);
        self.scan(phase);
        self.check(phase);
        if phase == OUTERMOST {
            self.generate_libraries();
        }
        let mut code = Code::default();
        self.generate(phase, &mut code);
        self.run_imports(&mut code);
        code
    }

    pub fn generate(&mut self, program: ProgramId, code: &mut Code) {
        self.within(program, |this| {
            let mut entries = std::mem::take(&mut this.programs[program].entries);
            if program == OUTERMOST && this.hygiene.sides.is_some() {
                this.drop_final_expressions(&mut entries);
            }
            if this.session.settings().lints {
                this.note_definitions(program, &entries);
            }
            for entry in &mut entries {
                this.turn_to(entry);
                let env = Env { scope: entry.scope, ..this.top() };
                let statement = match &mut entry.kind {
                    EntryKind::Expression(form) => Statement::Eval(this.expression(form, env)),
                    EntryKind::Variable(_, var, value) => {
                        let Some(value) = value.take() else { continue };
                        let comment = this.inputs.comments.take(entry.site.span);
                        let outer = this.names.defining.replace(*var);
                        let value = this.expression(&value, env);
                        this.names.defining = outer;
                        Statement::Define(Binding {
                            comment,
                            ..Binding::single(*var, value, entry.site.span)
                        })
                    }
                    EntryKind::Values(vars, source) => {
                        let comment = this.inputs.comments.take(entry.site.span);
                        let binding =
                            this.values_binding(vars.clone(), source, entry.site.span, env);
                        Statement::Define(Binding { comment, ..binding })
                    }
                    other => {
                        this.generate_other(other, code);
                        continue;
                    }
                };
                code.of(entry.site.part).push(statement);
            }
            this.programs[program].entries = entries;
        });
    }

    fn generate_other(&mut self, kind: &EntryKind, code: &mut Code) {
        let part = &self.inputs[self.here.part];
        let is_own = part.description.is_none() && !part.exposed;
        match *kind {
            EntryKind::Import(_, ref needs) => self.make_way_for(needs, code),
            EntryKind::Module(module) if !self.programs[module].header.import_sets.is_empty() => {
                self.make_way_for(&self.programs[module].needs.clone(), code);
            }
            _ => {}
        }
        match *kind {
            EntryKind::Macro(_, defined) if is_own => self.check_macro(defined),
            EntryKind::Module(module) => match self.programs[module].role {
                Role::MetaHeader(meta) if is_own => _ = self.load_meta_program(meta),
                Role::Module => self.generate_module(module, code),
                _ => {}
            },
            EntryKind::Unit => {
                let statements = self.unit_chunk(None);
                code.of(self.here.part).extend(statements);
            }
            _ => {}
        }
    }

    /// Runs the libraries that a form imports. A unit's code is cut there, to do so when it is linked.
    fn make_way_for(&mut self, libraries: &[LibraryId], code: &mut Code) {
        let part = self.here.part;
        if self.phase() != OUTERMOST {
            return;
        } else if self.inputs[part].log.is_some() {
            return code.cut(part);
        } else if self.goal != Goal::Compile {
            code.cut(part);
            code.imports.push((code.segments.len() - 1, libraries.to_vec()));
        }
        if self.inputs[part].loaded.is_some() {
            let statements = self.unit_chunk(None);
            code.of(part).extend(statements);
        }
    }

    fn generate_module(&mut self, module: ProgramId, code: &mut Code) {
        self.name_exports(module);
        // A unit's code has the bounds of its own modules in it.
        if self.inputs[self.here.part].loaded.is_some() {
            return self.generate(module, code);
        }
        let (title, name) = self.title(module);
        let span = self.programs[module].site.span;
        let heading = self
            .inputs
            .comments
            .take(span)
            .map_or(title.clone(), |comment| format!("{comment}\n{title}"));
        code.of(self.here.part).push(Statement::Enter(Box::new(Module { heading, name, span })));
        self.generate(module, code);
        let last = code.segments.last().map_or(self.here.part, |(part, _)| *part);
        code.of(last).push(Statement::Leave);
    }

    /// A module has no name, so it is known by its interfaces. Also gives the first that it exports.
    pub(super) fn title(&self, module: ProgramId) -> (String, Option<Symbol>) {
        let header = &self.programs[module].header;
        let exported = header.exports.iter().map(|export| export.item.interface);
        let imported = header.imported.iter().map(|((interface, _), _)| *interface);
        let (verb, mut interfaces) = match header.exports.is_empty() {
            true => (" importing ", Vec::from_iter(imported)),
            false => (" exporting ", Vec::from_iter(exported)),
        };
        interfaces.dedup();
        let names = Vec::from_iter(interfaces.iter().map(|&it| self.interfaces[it].name.as_str()));
        let title =
            format!("module{}{}", if names.is_empty() { "" } else { verb }, names.join(", "));
        (title, header.exports.first().map(|export| self.interfaces[export.item.interface].name))
    }

    fn name_exports(&mut self, module: ProgramId) {
        for export in self.programs[module].header.exports.clone() {
            if let Some(Meaning::Variable(var)) =
                self.exported_definition(module, export).map(|it| it.meaning)
            {
                let name =
                    format!("{}.{}", self.interfaces[export.item.interface].name, export.item.name);
                self.session.vars.export_as(var, Symbol::new(&name));
            }
        }
    }
}
