//! At the REPL the outermost program is expanded a turn at a time, so that no turn changes the
//! meaning of those before it.

use super::Elaborator;
use super::exchange::Output;
use super::generate::Segments;
use super::run::Audience;
use crate::base::Symbol;
use crate::core::procedures::Procedures;
use crate::scheme::bodies::{Entry, Stage, Written};
use crate::scheme::catalogue::name::LibraryName;
use crate::scheme::compilation::Compilation;
use crate::scheme::compilation::outermost::assign_again;
use crate::scheme::env::Env;
use crate::scheme::expr::TopLevel;
use crate::scheme::ids::{ModuleId, OUTERMOST, PartId};
use crate::scheme::libraries::Provenance;
use crate::scheme::libraries::problems::LibraryProblem;
use crate::scheme::meaning::Meaning;
use crate::scheme::syntax::Syntax;
use crate::scheme::tables::modules::{Module, Role};
use crate::session::TurnKind;

impl Elaborator {
    /// Has `work` see only some new entries of a module, which then join the earlier ones.
    fn with_entries<T>(
        &mut self,
        id: ModuleId,
        new: Vec<Entry>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let earlier = std::mem::replace(&mut self.bodies[id].entries, new);
        let result = work(self);
        let new = std::mem::replace(&mut self.bodies[id].entries, earlier);
        self.bodies[id].entries.extend(new);
        result
    }

    /// The code of some further forms of a module.
    fn extend(
        &mut self,
        cx: &mut Compilation,
        id: ModuleId,
        written: Vec<(PartId, Written)>,
    ) -> Segments {
        (self.bodies[id].written, self.bodies[id].stage) = (written, Stage::Written);
        self.with_entries(id, Vec::new(), |this| this.whole_program(cx, id))
    }

    /// Expands an entry as further forms of a library or a module.
    fn turn_inside(
        &mut self,
        cx: &mut Compilation,
        name: Symbol,
        written: Vec<(PartId, Written)>,
        env: Env,
    ) -> Option<Segments> {
        let module = self.module_to_enter(cx, name, env)?;
        cx.inputs.entered = Some(module);
        let meanings =
            cx.modules[module].bindings.defined().flat_map(|it| it.1).map(|it| it.meaning);
        let mut defined = meanings
            .filter_map(|it| if let Meaning::Variable(var) = it { Some(var) } else { None })
            .collect();
        let mut code = Segments::default();
        self.generate_libraries(cx);
        self.run_libraries(
            cx,
            self.libraries.get(module).map(|_| module).as_slice(),
            code.of(env.part),
        );
        let mut own = self.extend(cx, module, written);
        own.segments
            .iter_mut()
            .for_each(|it| assign_again(&mut it.1, &mut defined, &mut cx.session.vars));
        code.segments.append(&mut own.segments);
        Some(code)
    }

    fn module_to_enter(
        &mut self,
        cx: &mut Compilation,
        name: Symbol,
        env: Env,
    ) -> Option<ModuleId> {
        let datum = crate::sexp::read_data(name.as_str()).ok().and_then(|mut it| it.pop());
        let module = match datum.and_then(|it| LibraryName::parse(&Syntax::from_datum(&it))) {
            Some(name) => Some(self.load_library(cx, &name, env)?)
                .filter(|&it| self.libraries[it].provenance != Provenance::BuiltIn),
            None => self.bodies[OUTERMOST].modules().into_iter().rfind(|&it| {
                let Module { role, header, .. } = &cx.modules[it];
                *role == Role::Module
                    && header.exports.iter().any(|it| cx.interfaces[it.item.interface].name == name)
            }),
        };
        let has_source = |it: &ModuleId| cx.inputs[cx.modules[*it].site.part].loaded.is_none();
        module.filter(has_source).or_else(|| cx.fail(LibraryProblem::CannotEnter(name), env))
    }

    pub(super) fn take_turns(
        &mut self,
        cx: &mut Compilation,
        written: Vec<(PartId, Written)>,
        procedures: &mut Procedures,
    ) -> Output {
        let (entries, libraries) = (self.bodies[OUTERMOST].entries.len(), self.libraries.ids.len());
        let (mut output, mut waiting) = (Output::default(), written.into_iter().peekable());
        while let Some(&(part, _)) = waiting.peek() {
            let (turn, position) = (cx.turn_of(part), cx.inputs[part].position);
            let mut own = Vec::from_iter(std::iter::from_fn(|| {
                waiting.next_if(|it| cx.turn_of(it.0) == turn)
            }));
            if turn.is_some_and(|it| it.manner.skips_program) {
                own.retain(|it| !matches!(&it.1, Written::Form(form) if is_of_program(form)));
            }
            (cx.inputs.start_of_turn, cx.inputs.entered) = (position, None);
            turn.iter().for_each(|it| cx.session.loader.start_turn(it.number));
            if turn.is_some_and(|it| it.kind == TurnKind::Reload) {
                self.libraries.forget_found();
                cx.reports.causes.clear();
            }
            let Segments { segments, .. } = match turn.and_then(|it| it.manner.inside) {
                Some(name) => self
                    .turn_inside(cx, name, own, Env { part, ..Env::OUTERMOST })
                    .unwrap_or_default(),
                None => {
                    self.register_given(cx, &mut own);
                    self.add_given_import(cx, &mut own);
                    self.extend(cx, OUTERMOST, own)
                }
            };
            if cx.reports.any() && !cx.session.settings().goes_on {
                return output;
            }
            let mut code = Vec::from_iter(
                segments.into_iter().map(|(part, code)| (cx.inputs[part].position, code)),
            );
            let marks = cx
                .outermost
                .await_definitions(code.iter_mut().flat_map(|it| &mut it.1), &cx.session.vars);
            let statements = || code.iter().flat_map(|it| &it.1);
            let mut prelude = self.built_in_code(cx, statements(), Vec::new(), Audience::Program);
            prelude.extend(marks);
            if cx.session.is_latest_turn(position) {
                output.redefined = cx.outermost.redefined_by(statements());
            }
            prelude.extend(cx.settle_outermost(code.iter_mut().map(|it| &mut it.1).collect()));
            output.code.push((position, prelude));
            output.code.append(&mut code);
        }
        let mut exports = Vec::new();
        let new = self.bodies[OUTERMOST].entries.split_off(entries);
        self.with_entries(OUTERMOST, new, |this| this.gather_exports(cx, OUTERMOST, &mut exports));
        output.exports = exports.into_iter().map(|it| it.0).collect();
        self.check_calls(cx, output.code.iter().map(|it| &it.1), libraries, procedures);
        output.typed_items = std::mem::take(&mut self.contracts).items;
        output
    }
}

/// Whether a top-level form is there to be run, and not to be imported. A module that exports nothing is.
fn is_of_program(form: &Syntax) -> bool {
    match form.word() {
        "import" | "define-library" | "library" | "interface" | "meta-module" => false,
        "module" => !form
            .children()
            .get(1)
            .is_some_and(|it| it.children().iter().any(|it| it.word() == "exports")),
        _ => true,
    }
}
