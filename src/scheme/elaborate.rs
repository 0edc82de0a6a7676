//! Takes the inputs through the expander, and gathers what comes out.

use super::ids::{OUTERMOST, PartId};
use std::rc::Rc;

use super::expander::{Expander, State};
use super::inputs::Part;
use super::libraries::Audience;
use super::modules::{TypedModule, Written};
use super::stored::{Loaded, Log};
use super::syntax::Syntax;
use super::{Content, Input, Output, arity, protocols, suspects};
use crate::base::{Symbol, deeper};
use crate::core::Statement;
use crate::core::procedures::Procedures;
use crate::fragment::Unit;
use crate::session::{Goal, Session};

/// The Scheme inputs so far. Only at the REPL is anything kept of them.
#[derive(Default)]
pub struct Program {
    expander: Option<State<()>>,
    procedures: Procedures,
}

impl Program {
    /// Whether it can be given further turns.
    pub fn can_grow(&self) -> bool {
        self.expander.is_some()
    }

    /// Expands more inputs, and erases their modules.
    pub fn extend(&mut self, inputs: &[Input], goal: Goal, session: &mut Session) -> Output {
        let mut expander = match self.expander.take() {
            Some(earlier) => earlier.with_session(session),
            None => Expander::new(goal, session),
        };
        let mut written = expander.take_in(inputs);
        let mut output = Output::default();
        let is_sound = !expander.session.diagnostics.has_errors() && !expander.reports.any();
        if is_sound || expander.session.settings().goes_on {
            if expander.session.is_interactive() {
                output = expander.take_turns(written, &mut self.procedures);
            } else {
                expander.divide(&mut written);
                expander.register_given(&mut written);
                expander.programs[OUTERMOST].written = written;
                let segments = expander.whole_program(OUTERMOST).segments;
                expander.record_supply();
                if !expander.reports.any() {
                    output = expander.output(segments);
                }
            }
            expander.publish_facts();
        }
        std::mem::take(&mut expander.reports).deliver(&mut expander.session.diagnostics);
        // The contracts of typed interfaces are made for a whole program.
        let can_grow =
            expander.session.is_interactive() && output.typed_items.checked_vars.is_empty();
        if can_grow || expander.session.settings().only_checks {
            self.expander = Some(expander.with_session(()));
        }
        output
    }
}

impl Expander<'_> {
    fn take_in(&mut self, inputs: &[Input]) -> Vec<(PartId, Written)> {
        let mut all = Vec::new();
        for &Input { position, exposed, ref content } in inputs {
            let part = self.inputs.add(Part {
                position,
                exposed,
                side: self.session.side(position),
                is_typed: matches!(content, Content::Typed(..)),
                ..Part::default()
            });
            match content {
                Content::Source(file) => {
                    self.inputs[part].file = Some(*file);
                    self.inputs[part].log =
                        (self.goal == Goal::Compile && !exposed).then(Log::default);
                    let folds = self.session.turns.get(position).and_then(|it| it.manner.fold_case);
                    let forms =
                        self.read_file(*file, folds.unwrap_or(self.session.settings().fold_case));
                    all.extend(forms.into_iter().flatten().map(|form| (part, Written::Form(form))));
                }
                Content::Compiled(unit) => all.extend(self.take_in_unit(unit, part)),
                Content::Wrapped(header, inner) => {
                    self.inputs[part].description = Some(format!("the wrapper {header}"));
                    all.push((
                        part,
                        Written::Wrapper(
                            Syntax::from_datum(header),
                            deeper(|| self.take_in(inner)),
                        ),
                    ));
                }
                Content::Typed(module, vars) => {
                    let members = module.members.iter().map(|it| (it.name, it.span)).collect();
                    let vars = (!module.declared).then(|| vars.clone());
                    let typed = TypedModule { name: module.name, span: module.span, members, vars };
                    all.push((part, Written::Typed(Rc::new(typed))));
                }
            }
        }
        all
    }

    fn take_in_unit(&mut self, unit: &Rc<Unit>, part: PartId) -> Vec<(PartId, Written)> {
        let Some((mut loaded, written)) = Loaded::new(unit, part) else {
            self.session.diagnostics.push(unit.damaged());
            return Vec::new();
        };
        loaded.programs[1..].iter_mut().for_each(|program| *program = self.reserve_program());
        self.inputs[part].description = Some(unit.describe());
        self.inputs[part].loaded = Some(Box::new(loaded));
        if self.is_partial() {
            let pledged = unit.pledges.iter().filter(|it| it.kind.as_str() == "interface");
            pledged.for_each(|pledge| self.interfaces.stand_in_for(Symbol::new(&pledge.name)));
        }
        written
    }

    fn output(&mut self, segments: Vec<(PartId, Vec<Statement>)>) -> Output {
        let mut output = Output::default();
        let mut exports = Vec::new();
        self.gather_exports(OUTERMOST, &mut exports);
        let meanings;
        (output.exports, meanings) = exports.into_iter().unzip();
        if self.goal == Goal::Compile {
            self.check_calls(segments.iter().map(|it| &it.1));
        }
        let (mut own, others): (Vec<_>, Vec<_>) =
            segments.into_iter().partition(|(part, _)| self.inputs[*part].log.is_some());
        for part in Vec::from_iter(self.inputs.ids().filter(|&it| self.inputs[it].log.is_some())) {
            let chunks = own.extract_if(.., |(it, _)| *it == part).map(|(_, code)| code).collect();
            output.drafts.push((self.inputs[part].position, self.draft(part, chunks)));
        }
        output.code =
            others.into_iter().map(|(part, code)| (self.inputs[part].position, code)).collect();
        self.add_unimported_libraries(&mut output.code);
        output.prelude =
            self.settle_outermost(output.code.iter_mut().map(|(_, code)| code).collect());
        if !self.is_partial() {
            self.complete_offers(meanings, &mut output);
            self.complete(&mut output);
        }
        output.typed_items = self.typed_items();
        output.is_one_body = self.is_r6rs_program();
        output
    }

    /// Adds what a whole program needs of the built-in libraries, and looks over all of its calls.
    fn complete(&mut self, output: &mut Output) {
        let exported = output.exports.iter().filter_map(|it| it.var).collect();
        let built_in = self.built_in_code(
            output.code.iter().flat_map(|(_, code)| code),
            exported,
            Audience::Program,
        );
        let verdict = self.verdict_of_tests(&built_in).filter(|_| self.goal == Goal::Program);
        output.code.extend(verdict.map(|it| (usize::MAX, vec![it])));
        output.prelude.splice(..0, built_in);
        self.check_calls(output.code.iter().map(|it| &it.1).chain([&output.prelude]));
    }

    pub fn check_calls<'c>(&mut self, code: impl Iterator<Item = &'c Vec<Statement>>) {
        self.check_further_calls(code, 0, &mut Procedures::default());
    }

    /// So many libraries have been looked over, and the `procedures` are those of earlier code.
    pub fn check_further_calls<'c>(
        &mut self,
        code: impl Iterator<Item = &'c Vec<Statement>>,
        libraries: usize,
        procedures: &mut Procedures,
    ) {
        let new = self.libraries.ids().skip(libraries);
        let unused = Vec::from_iter(new.filter_map(|id| self.libraries[id].code.as_ref()));
        let all: Vec<&Vec<Statement>> = code.collect();
        let statements = || all.iter().copied().chain(unused.clone()).flatten();
        let mut misfits = self.misfits(statements());
        if self.programs.ids().any(|it| self.programs[it].is_r6rs) {
            misfits.extend(protocols::missing(statements()));
        }
        if self.session.settings().lints {
            suspects::note_calls(self.session, statements());
        }
        let warnings = arity::warnings(
            all.into_iter().chain(unused),
            procedures,
            &self.session.vars,
            &self.session.sources,
        );
        warnings.into_iter().for_each(|it| self.warn(it));
        misfits.into_iter().for_each(|it| self.report(it));
    }

    fn publish_facts(&mut self) {
        if !self.session.settings().keeps_facts {
            return;
        }
        let mut modules = Vec::new();
        self.gather_facts(OUTERMOST, &mut modules);
        self.gather_library_facts(&mut modules);
        self.record_outline();
        self.session.facts.iter_mut().for_each(|facts| {
            facts.modules.append(&mut modules);
            facts.modules.sort_by_key(|module| module.span.start);
            facts.expansions.sort_by_key(|expansion| expansion.span.start);
        });
    }
}
