//! At the REPL the outermost program is expanded a turn at a time, so that no turn changes the
//! meaning of those before it.

use super::Output;
use super::codes;
use super::expander::{Expander, Here, Site};
use super::ids::{LibraryId, OUTERMOST, PartId, ProgramId};
use super::libraries::{Audience, LibraryName, Origin};
use super::meaning::Meaning;
use super::modules::{Code, Entry, Role, Stage, Written, assign_again};
use super::syntax::Syntax;
use crate::base::Symbol;
use crate::core::procedures::Procedures;
use crate::diagnostic::Diagnostic;
use crate::session::{Turn, TurnKind};
use crate::sexp::read_data;
use crate::source::Span;

impl Expander<'_> {
    fn turn_of(&self, part: PartId) -> Option<Turn> {
        self.session.turns.get(self.inputs[part].position).copied()
    }

    /// Whether something of the outermost program gives way to what is defined in its place.
    pub fn is_replaceable(&self, program: ProgramId, site: Site) -> bool {
        program == OUTERMOST && self.inputs[site.part].position < self.inputs.start_of_turn
    }

    /// Whether the form at hand was typed at the prompt.
    pub fn is_in_entry(&self) -> bool {
        self.turn_of(self.here.part).is_some_and(|it| it.kind == TurnKind::Entry)
    }

    /// Has `work` see only the new forms of a program.
    fn extend_program(
        &mut self,
        id: ProgramId,
        written: Vec<(PartId, Written)>,
        work: impl FnOnce(&mut Self) -> Code,
    ) -> Code {
        let program = &mut self.programs[id];
        (program.written, program.stage) = (written, Stage::Written);
        self.with_entries(id, Vec::new(), work)
    }

    /// Has `work` see only some new entries of a program, which then join the earlier ones.
    fn with_entries<T>(
        &mut self,
        id: ProgramId,
        new: Vec<Entry>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let earlier = std::mem::replace(&mut self.programs[id].entries, new);
        let result = work(self);
        let new = std::mem::replace(&mut self.programs[id].entries, earlier);
        self.programs[id].entries.extend(new);
        result
    }

    /// Expands an entry as further forms of a library or a module.
    fn turn_inside(&mut self, name: Symbol, written: Vec<(PartId, Written)>) -> Option<Code> {
        let (program, library) = self.program_to_enter(name)?;
        self.inputs.entered = Some(program);
        let meanings = self.programs[program].names.values().flatten().map(|it| it.meaning);
        let mut defined = meanings
            .filter_map(|it| if let Meaning::Variable(var) = it { Some(var) } else { None })
            .collect();
        let mut code = Code::default();
        self.generate_libraries();
        self.run_libraries(library.as_slice(), code.of(self.here.part));
        let mut own = self.extend_program(program, written, |this| {
            let mut own = Code::default();
            this.declare(program);
            this.scan(program);
            this.generate_libraries();
            this.generate(program, &mut own);
            this.run_imports(&mut own);
            own
        });
        own.segments
            .iter_mut()
            .for_each(|it| assign_again(&mut it.1, &mut defined, &mut self.session.vars));
        code.segments.append(&mut own.segments);
        Some(code)
    }

    fn program_to_enter(&mut self, name: Symbol) -> Option<(ProgramId, Option<LibraryId>)> {
        let datum = read_data(name.as_str()).ok().and_then(|mut it| it.pop());
        let (program, library) =
            match datum.and_then(|it| LibraryName::parse(&Syntax::from_datum(&it))) {
                Some(name) => {
                    let id = self.find_library(&name, Span::NONE)?;
                    self.load_library(id, Span::NONE)?;
                    let library = &self.libraries[id];
                    (Some(library.program).filter(|_| library.origin != Origin::BuiltIn), Some(id))
                }
                None => {
                    let exports_it = |module: &ProgramId| {
                        let module = &self.programs[*module];
                        module.role == Role::Module
                            && module
                                .header
                                .exports
                                .iter()
                                .any(|it| self.interfaces[it.item.interface].name == name)
                    };
                    (self.programs[OUTERMOST].modules().into_iter().rfind(exports_it), None)
                }
            };
        match program.filter(|&it| self.inputs[self.programs[it].site.part].loaded.is_none()) {
            Some(program) => Some((program, library)),
            None => self.fail(
                Diagnostic::error(codes::NO_LIBRARY, format!("`{name}` cannot be entered"))
                    .help("name a library that has a source file, or an interface that a Scheme module exports"),
            ),
        }
    }

    pub fn take_turns(
        &mut self,
        written: Vec<(PartId, Written)>,
        procedures: &mut Procedures,
    ) -> Output {
        let (entries, libraries) =
            (self.programs[OUTERMOST].entries.len(), self.libraries.ids().len());
        let (mut output, mut waiting) = (Output::default(), written.into_iter().peekable());
        while let Some(&(part, _)) = waiting.peek() {
            let (turn, position) = (self.turn_of(part), self.inputs[part].position);
            let mut own = Vec::from_iter(std::iter::from_fn(|| {
                waiting.next_if(|it| self.turn_of(it.0) == turn)
            }));
            if turn.is_some_and(|it| it.manner.skips_program) {
                own.retain(|it| !matches!(&it.1, Written::Form(form) if is_of_program(form)));
            }
            self.inputs.start_of_turn = position;
            turn.iter().for_each(|it| self.session.loader.start_turn(it.number));
            if turn.is_some_and(|it| it.kind == TurnKind::Reload) {
                self.libraries.forget_found();
            }
            self.inputs.entered = None;
            let segments = match turn.and_then(|it| it.manner.inside) {
                Some(name) => self
                    .visit(Here { part, ..self.here }, |this| this.turn_inside(name, own))
                    .unwrap_or_default(),
                None => {
                    self.register_given(&mut own);
                    self.extend_program(OUTERMOST, own, |this| this.whole_program(OUTERMOST))
                }
            }
            .segments;
            if self.reports.any() && !self.session.settings().goes_on {
                return output;
            }
            let mut code = Vec::from_iter(
                segments.into_iter().map(|(part, code)| (self.inputs[part].position, code)),
            );
            let marks = self.await_definitions(code.iter_mut().flat_map(|it| &mut it.1));
            let statements = || code.iter().flat_map(|it| &it.1);
            let mut prelude = self.built_in_code(statements(), Vec::new(), Audience::Program);
            prelude.extend(marks);
            if self.session.is_latest_turn(position) {
                output.redefined = self.names.outermost.redefined_by(statements());
            }
            prelude.extend(self.settle_outermost(code.iter_mut().map(|it| &mut it.1).collect()));
            output.code.push((position, prelude));
            output.code.append(&mut code);
        }
        let mut exports = Vec::new();
        let new = self.programs[OUTERMOST].entries.split_off(entries);
        self.with_entries(OUTERMOST, new, |this| this.gather_exports(OUTERMOST, &mut exports));
        output.exports = exports.into_iter().map(|it| it.0).collect();
        self.check_further_calls(output.code.iter().map(|it| &it.1), libraries, procedures);
        output.typed_items = self.typed_items();
        output
    }
}

/// Whether a top-level form is there to be run, and not to be imported. A module that exports nothing is.
fn is_of_program(form: &Syntax) -> bool {
    let exports = |header: &Syntax| {
        header.children().iter().any(|it| it.head().is_some_and(|it| it.is_named("exports")))
    };
    match form.head().and_then(Syntax::as_id).map_or("", |id| id.name.as_str()) {
        "import" | "define-library" | "library" | "interface" | "meta-module" => false,
        "module" => !form.children().get(1).is_some_and(exports),
        _ => true,
    }
}
