//! Takes the inputs through the expander, and gathers what comes out.

use std::rc::Rc;

use super::expander::{Expander, InterfaceId, OUTERMOST, PartId};
use super::modules::{Interface, Part, TypedModule, Written};
use super::reader::read_source;
use super::stored::{Loaded, Log};
use super::syntax::Syntax;
use super::{Content, Input, Output};
use crate::base::{Symbol, deeper};
use crate::fragment::Unit;
use crate::session::{Goal, Session};

/// Expands the inputs as one program and erases its modules.
pub fn elaborate(inputs: &[Input], session: &mut Session) -> Output {
    let mut expander = Expander::new(session);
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
            let part = PartId::push(&mut self.parts, Part { position, exposed, ..Part::default() });
            match content {
                Content::Source(file) => {
                    let (file, settings) = (self.session.sources.get(*file), self.session.settings);
                    self.budget.allow_for_source(file.text.len());
                    self.parts[part].log =
                        (settings.goal == Goal::Compile && !exposed).then(Log::default);
                    match read_source(file, settings.fold_case) {
                        Ok(forms) => {
                            all.extend(forms.into_iter().map(|form| (part, Written::Form(form))))
                        }
                        Err(error) => self.session.diagnostics.push(*error),
                    }
                }
                Content::Compiled(unit) => all.extend(self.take_in_unit(unit, part)),
                Content::Wrapped(header, inner) => {
                    self.parts[part].description = Some(format!("the wrapper {header}"));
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
        self.parts[part].description = Some(unit.describe());
        self.parts[part].loaded = Some(Box::new(loaded));
        let (site, is_partial) = (self.programs[OUTERMOST].site, self.is_partial());
        for pledge in unit.pledges.iter().filter(|it| is_partial && it.kind.as_str() == "interface")
        {
            let name = Symbol::new(&pledge.name);
            self.absent_interfaces.entry(name).or_insert_with(|| {
                let mut absent = Interface::new(name, site);
                absent.is_absent = true;
                InterfaceId::push(&mut self.interfaces, absent)
            });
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
            stretches.into_iter().partition(|(part, _)| self.parts[*part].log.is_some());
        for part in
            (0..self.parts.len() as u32).map(PartId).filter(|&it| self.parts[it].log.is_some())
        {
            let code =
                own.extract_if(.., |(it, _)| *it == part).flat_map(|(_, code)| code).collect();
            output.drafts.push((self.parts[part].position, self.draft(part, code)));
        }
        if self.session.settings.goal != Goal::Check {
            output.code =
                others.into_iter().map(|(part, code)| (self.parts[part].position, code)).collect();
            let first =
                self.settle_outermost(output.code.iter_mut().flat_map(|(_, code)| code).collect());
            output.code.insert(0, (0, first));
        }
        output
    }
}
