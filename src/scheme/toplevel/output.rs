//! Takes the inputs through the passes, and gathers what comes out.

use std::rc::Rc;

use super::Elaborator;
use super::division::record_supply;
use super::exchange::{Content, Exported, Input, Output};
use super::run::{Audience, verdict_of_tests};
use crate::base::{Symbol, deeper};
use crate::core::Statement;
use crate::core::procedures::Procedures;
use crate::fragment::Draft;
use crate::lint::{arity, calls, misfits, protocols};
use crate::scheme::bodies::{EntryKind, TypedModule, Written};
use crate::scheme::compilation::Compilation;
use crate::scheme::compilation::outermost::assign_again;
use crate::scheme::describe::publish_facts;
use crate::scheme::env::Env;
use crate::scheme::expr::TopLevel;
use crate::scheme::ids::{ModuleId, OUTERMOST, PartId};
use crate::scheme::meaning::Meaning;
use crate::scheme::stored::load::open_unit;
use crate::scheme::stored::write::write_draft;
use crate::scheme::syntax::{Id, Syntax};
use crate::scheme::tables::inputs::{Log, Opening, Part};
use crate::scheme::tables::interfaces::Interface;
use crate::scheme::tables::modules::{ItemExport, Role};
use crate::session::{Goal, Session};
use crate::source::Span;

/// The Scheme inputs so far. Only at the REPL is anything kept of them.
#[derive(Default)]
pub struct FrontEnd {
    state: Option<(Elaborator, Compilation)>,
    procedures: Procedures,
}

impl FrontEnd {
    /// Whether it can be given further turns.
    pub fn can_grow(&self) -> bool {
        self.state.is_some()
    }

    /// Expands more inputs, and erases their modules.
    pub fn extend(&mut self, inputs: &[Input], goal: Goal, session: &mut Session) -> Output {
        let new = || (Elaborator::default(), Compilation::new(goal, session.settings()));
        let (mut elaborator, mut cx) = self.state.take().unwrap_or_else(new);
        std::mem::swap(&mut cx.session, session);
        let output = elaborator.elaborate(&mut cx, inputs, &mut self.procedures);
        std::mem::swap(&mut cx.session, session);
        std::mem::take(&mut cx.reports).deliver(session);
        // The contracts of typed interfaces are made for a whole program.
        let can_grow = session.is_interactive() && output.typed_items.checked_vars.is_empty();
        if can_grow || session.settings().only_checks {
            self.state = Some((elaborator, cx));
        }
        output
    }
}

impl Elaborator {
    fn elaborate(
        &mut self,
        cx: &mut Compilation,
        inputs: &[Input],
        procedures: &mut Procedures,
    ) -> Output {
        let mut written = take_in(cx, inputs);
        if (cx.session.diagnostics.has_errors() || cx.reports.any())
            && !cx.session.settings().goes_on
        {
            return Output::default();
        }
        let output = if cx.session.is_interactive() {
            self.take_turns(cx, written, procedures)
        } else {
            self.divide(cx, &mut written);
            self.register_given(cx, &mut written);
            self.add_given_import(cx, &mut written);
            self.bodies[OUTERMOST].written = written;
            let segments = self.whole_program(cx, OUTERMOST).segments;
            record_supply(cx);
            if cx.reports.any() { Output::default() } else { self.output(cx, segments) }
        };
        if cx.session.settings().keeps_facts {
            publish_facts(cx, &self.bodies, &self.libraries);
        }
        output
    }

    fn output(&mut self, cx: &mut Compilation, segments: Vec<(PartId, Vec<Statement>)>) -> Output {
        let (mut output, mut exports) = (Output::default(), Vec::new());
        self.gather_exports(cx, OUTERMOST, &mut exports);
        let meanings: Vec<Meaning>;
        (output.exports, meanings) = exports.into_iter().unzip();
        if cx.goal == Goal::Compile {
            self.check_calls(cx, segments.iter().map(|it| &it.1), 0, &mut Procedures::default());
        }
        let (mut own, others): (Vec<_>, Vec<_>) =
            segments.into_iter().partition(|(part, _)| cx.inputs[*part].log.is_some());
        for part in Vec::from_iter(cx.inputs.ids().filter(|&it| cx.inputs[it].log.is_some())) {
            let chunks = own.extract_if(.., |(it, _)| *it == part).map(|(_, code)| code).collect();
            output.drafts.push((cx.inputs[part].position, self.draft(cx, part, chunks)));
        }
        output.code =
            others.into_iter().map(|(part, code)| (cx.inputs[part].position, code)).collect();
        self.add_unimported_libraries(cx, &mut output.code);
        output.prelude =
            cx.settle_outermost(output.code.iter_mut().map(|(_, code)| code).collect());
        if !cx.is_partial() {
            self.complete_offers(cx, meanings, &mut output);
            let exported = output.exports.iter().filter_map(|it| it.var).collect();
            let built_in = self.built_in_code(
                cx,
                output.code.iter().flat_map(|it| &it.1),
                exported,
                Audience::Program,
            );
            let verdict = verdict_of_tests(cx, &built_in).filter(|_| cx.goal == Goal::Program);
            output.code.extend(verdict.map(|it| (usize::MAX, vec![it])));
            output.prelude.splice(..0, built_in);
            self.check_calls(
                cx,
                output.code.iter().map(|it| &it.1).chain([&output.prelude]),
                0,
                &mut Procedures::default(),
            );
        }
        output.typed_items = std::mem::take(&mut self.contracts).items;
        output.is_one_body = self.words.opening == Some(Opening::Import)
            && !cx.chez.is_script
            && self.imports_only_r6rs(cx);
        output
    }

    fn imports_only_r6rs(&self, cx: &Compilation) -> bool {
        let needs = self.bodies[OUTERMOST].entries.iter().filter_map(|it| {
            if let EntryKind::Import(_, needs) = &it.kind { Some(needs) } else { None }
        });
        cx.modules[OUTERMOST].is_r6rs && needs.flatten().all(|&it| !matches!(&self.libraries[it].name.parts[..], [first, _] if first == "scheme"))
    }

    /// `chunks` are those of the file's top level, to which its libraries' are added.
    fn draft(
        &mut self,
        cx: &mut Compilation,
        part: PartId,
        mut chunks: Vec<Vec<Statement>>,
    ) -> Draft {
        chunks.resize_with(chunks.len().max(1), Vec::new);
        let mut defined = Default::default();
        chunks.iter_mut().for_each(|chunk| assign_again(chunk, &mut defined, &mut cx.session.vars));
        for id in
            self.libraries.ids.clone().into_iter().filter(|&it| cx.modules[it].site.part == part)
        {
            self.libraries[id].chunk = Some(chunks.len());
            chunks.push(self.instances.code.remove(&id).unwrap_or_default());
        }
        write_draft(
            cx,
            &self.bodies,
            &self.libraries,
            part,
            chunks,
            &self.instances.serving_transformers,
        )
    }

    /// What the outermost program's modules export, and what any exports to a declared typed module.
    pub(super) fn gather_exports(
        &mut self,
        cx: &mut Compilation,
        around: ModuleId,
        all: &mut Vec<(Exported, Meaning)>,
    ) {
        for module in self.bodies[around].modules() {
            for ItemExport { item, span, .. } in cx.modules[module].header.exports.clone() {
                let Interface { name: interface, declared_at, .. } = cx.interfaces[item.interface];
                let own = cx.modules[around].bindings.first_meaning(Id::plain(interface));
                let declared_at =
                    declared_at.filter(|_| own == Some(Meaning::Interface(item.interface)));
                if around == OUTERMOST || declared_at.is_some() {
                    let (meaning, position) = (
                        self.exported_by(cx, module, item),
                        cx.inputs[cx.modules[module].site.part].position,
                    );
                    let var = if let Meaning::Variable(var) = meaning { Some(var) } else { None };
                    all.push((
                        Exported { interface, item: item.name, span, position, var, declared_at },
                        meaning,
                    ));
                }
            }
            deeper(|| self.gather_exports(cx, module, all));
        }
    }

    /// So many libraries have been looked over, and the `procedures` are those of earlier code.
    pub(super) fn check_calls<'c>(
        &self,
        cx: &mut Compilation,
        code: impl Iterator<Item = &'c Vec<Statement>>,
        libraries: usize,
        procedures: &mut Procedures,
    ) {
        let mut all: Vec<&Vec<Statement>> = code.collect();
        all.extend(
            self.libraries.ids[libraries..].iter().filter_map(|id| self.instances.code.get(id)),
        );
        let (statements, items) = (|| all.iter().copied().flatten(), &self.contracts.items);
        let mut found =
            arity::warnings(all.iter().copied(), procedures, &cx.session.vars, &cx.session.sources);
        found.extend(misfits::misfits(&items.boundary, &items.checked_vars, statements()));
        if cx.modules.iter().any(|it| it.is_r6rs) {
            found.extend(protocols::missing(statements()));
        }
        if cx.session.settings().lints {
            calls::note_calls(&mut cx.session, statements());
        }
        found.into_iter().for_each(|it| cx.report(it, Env::OUTERMOST));
    }
}

fn take_in(cx: &mut Compilation, inputs: &[Input]) -> Vec<(PartId, Written)> {
    let mut all = Vec::new();
    for &Input { position, exposed, ref content } in inputs {
        let (side, is_typed) = (cx.session.side(position), matches!(content, Content::Typed(..)));
        let part = cx.inputs.add(Part { position, exposed, side, is_typed, ..Part::default() });
        let env = Env { part, ..Env::OUTERMOST };
        match content {
            Content::Source(file) => {
                cx.inputs[part].file = Some(*file);
                cx.inputs[part].log = (cx.goal == Goal::Compile && !exposed).then(Log::default);
                let folds = cx
                    .turn_of(part)
                    .and_then(|it| it.manner.fold_case)
                    .unwrap_or(cx.session.settings().fold_case);
                all.extend(
                    cx.read_file(*file, folds, env)
                        .into_iter()
                        .flatten()
                        .map(|form| (part, Written::Form(form))),
                );
            }
            Content::Compiled(unit) => {
                let Some((mut loaded, nodes)) = open_unit(unit) else {
                    cx.session.diagnostics.push(unit.damaged());
                    continue;
                };
                // Each keeps this role until its node claims it.
                loaded.modules[1..]
                    .iter_mut()
                    .for_each(|it| *it = cx.add_module(Role::Outermost, Span::NONE, env));
                (cx.inputs[part].description, cx.inputs[part].loaded) =
                    (Some(unit.describe()), Some(loaded.into()));
                for pledge in unit.pledges.iter().filter(|it| it.kind.as_str() == "interface") {
                    if cx.is_partial() {
                        cx.interfaces.stand_in_for(Symbol::new(&pledge.name));
                    }
                }
                all.extend(
                    [Written::Unit]
                        .into_iter()
                        .chain(nodes.iter().cloned().map(Written::Node))
                        .map(|it| (part, it)),
                );
            }
            Content::Wrapped(header, inner) => {
                cx.inputs[part].description = Some(format!("the wrapper {header}"));
                all.push((
                    part,
                    Written::Wrapper(Syntax::from_datum(header), deeper(|| take_in(cx, inner))),
                ));
            }
            Content::Typed(module, vars) => {
                let members = module.members.iter().map(|it| (it.name, it.span)).collect();
                let vars = (!module.declared).then(|| vars.clone());
                all.push((
                    part,
                    Written::Typed(Rc::new(TypedModule {
                        name: module.name,
                        span: module.span,
                        members,
                        vars,
                    })),
                ));
            }
        }
    }
    all
}
