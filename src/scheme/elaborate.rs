//! Takes the inputs through the expander, and gathers what comes out.

use std::rc::Rc;

use super::expander::{Expander, OUTERMOST, PartId};
use super::inputs::Part;
use super::modules::{TypedModule, Written};
use super::reader::read_source;
use super::stored::{Loaded, Log};
use super::syntax::Syntax;
use super::{Content, Input, Output};
use crate::base::{Symbol, deeper};
use crate::fragment::Unit;
use crate::session::{Goal, Session};
use crate::sexp::lexemes;

/// Expands the inputs as one program and erases its modules.
pub fn elaborate(inputs: &[Input], goal: Goal, session: &mut Session) -> Output {
    let mut expander = Expander::new(goal, session);
    expander.programs[OUTERMOST].written = expander.take_in(inputs);
    if expander.session.diagnostics.has_errors() {
        return Output::default();
    }
    let stretches = expander.whole_program(OUTERMOST).stretches;
    let output =
        if expander.reports.any() { Output::default() } else { expander.output(stretches) };
    std::mem::take(&mut expander.reports).deliver(&mut expander.session.diagnostics);
    output
}

impl Expander<'_> {
    fn take_in(&mut self, inputs: &[Input]) -> Vec<(PartId, Written)> {
        let mut all = Vec::new();
        for &Input { position, exposed, ref content } in inputs {
            let part = self.inputs.add(Part { position, exposed, ..Part::default() });
            match content {
                Content::Source(file) => {
                    if let Some(facts) = &mut self.session.facts {
                        facts.lexemes.insert(*file, lexemes(&self.session.sources.get(*file).text));
                    }
                    let (file, settings) =
                        (self.session.sources.get(*file), self.session.settings());
                    self.budget.allow_for_source(file.text.len());
                    self.inputs[part].log =
                        (self.goal == Goal::Compile && !exposed).then(Log::default);
                    match read_source(file, settings.fold_case, &mut self.inputs.comments) {
                        Ok(forms) => {
                            all.extend(forms.into_iter().map(|form| (part, Written::Form(form))))
                        }
                        Err(error) => self.session.diagnostics.push(*error),
                    }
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
        let Some((loaded, written)) = Loaded::new(unit, part) else {
            self.session.diagnostics.push(unit.damaged());
            return Vec::new();
        };
        self.inputs[part].description = Some(unit.describe());
        self.inputs[part].loaded = Some(Box::new(loaded));
        if self.is_partial() {
            let pledged = unit.pledges.iter().filter(|it| it.kind.as_str() == "interface");
            pledged.for_each(|pledge| self.interfaces.stand_in_for(Symbol::new(&pledge.name)));
        }
        written
    }

    fn output(&mut self, stretches: Vec<(PartId, Vec<crate::core::Statement>)>) -> Output {
        let mut output = Output::default();
        self.gather_exports(OUTERMOST, &mut output.exports);
        if self.session.facts.is_some() {
            let mut modules = Vec::new();
            self.gather_facts(OUTERMOST, &mut modules);
            self.session.facts.iter_mut().for_each(|facts| {
                facts.modules.append(&mut modules);
                facts.modules.sort_by_key(|module| module.span.start);
                facts.expansions.sort_by_key(|expansion| expansion.span.start);
            });
        }
        let (mut own, others): (Vec<_>, Vec<_>) =
            stretches.into_iter().partition(|(part, _)| self.inputs[*part].log.is_some());
        for part in self.inputs.ids().filter(|&it| self.inputs[it].log.is_some()) {
            let code =
                own.extract_if(.., |(it, _)| *it == part).flat_map(|(_, code)| code).collect();
            output.drafts.push((self.inputs[part].position, self.draft(part, code)));
        }
        if self.goal != Goal::Check {
            output.code =
                others.into_iter().map(|(part, code)| (self.inputs[part].position, code)).collect();
            let first =
                self.settle_outermost(output.code.iter_mut().flat_map(|(_, code)| code).collect());
            output.code.insert(0, (0, first));
        }
        output
    }
}
