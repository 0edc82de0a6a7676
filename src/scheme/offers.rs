//! What a program has for an emitted library to export, and what it takes from a shared one.

use rustc_hash::FxHashSet;

use super::expander::Expander;
use super::libraries::Origin;
use super::macros::MacroExporter;
use super::meaning::Meaning;
use super::{Exported, Output};
use crate::base::Symbol;
use crate::core::records::Part;
use crate::core::{ExprKind, Statement, Var};
use crate::source::Span;

impl Expander<'_> {
    /// Adds the exports of standard libraries, and gives a variable to each one that lacks it.
    pub(super) fn complete_offers(&mut self, mut meanings: Vec<Meaning>, output: &mut Output) {
        let Some(request) = self.session.settings().library.clone() else { return };
        let mut given = Vec::new();
        for id in self.libraries.ids().filter(|&it| self.libraries[it].origin != Origin::BuiltIn) {
            let library = &self.libraries[id];
            let interface = library.name.text;
            let is_shared = self.session.settings().is_shared(interface.as_str());
            given.extend((library.origin == Origin::Given && !is_shared).then_some(interface));
            for export in
                library.exports.iter().filter(|_| library.origin == Origin::Given || is_shared)
            {
                let (item, span, position) = (export.name, export.span, usize::MAX);
                output.exports.push(Exported {
                    interface,
                    item,
                    span,
                    position,
                    var: None,
                    declared_at: None,
                });
                meanings.push(export.meaning);
            }
        }
        output.chosen = request.chosen(&given);
        let exposed = Vec::from_iter(
            self.inputs
                .ids()
                .map(|it| &self.inputs[it])
                .filter(|it| it.exposed)
                .map(|it| it.position),
        );
        let is_shared = |it: &&Exported| {
            exposed.contains(&it.position)
                || self.session.settings().is_shared(it.interface.as_str())
        };
        let mut shared =
            Vec::from_iter(output.exports.iter().filter(is_shared).map(|it| it.interface));
        shared.dedup();
        let chosen = output.chosen.clone();
        let is_own = |name: Symbol| {
            !shared.contains(&name)
                && (chosen.is_empty() || chosen.iter().any(|it| it == name.as_str()))
        };
        let mut definitions = self.offer(&is_own, &meanings, output);
        // A shared library's macros are expanded here, so only their variables are wanted.
        for &library in &shared {
            self.offer(&|name| name == library, &meanings, output);
        }
        if !definitions.is_empty() {
            definitions
                .insert(0, Statement::Heading("syntax, and other exports".into(), Span::NONE));
            output.code.push((usize::MAX, definitions));
        }
    }

    /// Gives variables to the exports that are `wanted`, and returns their definitions.
    fn offer(
        &mut self,
        wanted: &dyn Fn(Symbol) -> bool,
        meanings: &[Meaning],
        output: &mut Output,
    ) -> Vec<Statement> {
        let mut exporter = MacroExporter::new(self.procedures(output));
        let mut owner = None;
        for (export, &meaning) in
            output.exports.iter_mut().zip(meanings).filter(|it| wanted(it.0.interface))
        {
            owner = Some(export.interface);
            export.var = match self.identity(meaning) {
                Meaning::Variable(var) => Some(var),
                Meaning::Macro(used) => self.export_macro(used, &mut exporter),
                meaning @ (Meaning::Procedure(_) | Meaning::Host(..)) => {
                    self.built_in_value(meaning, Span::NONE).map(|value| {
                        let var = self.session.vars.fresh(export.item, export.span);
                        exporter.define(var, value);
                        var
                    })
                }
                Meaning::Keyword(_)
                | Meaning::Interface(_)
                | Meaning::Item(..)
                | Meaning::Pattern(_)
                | Meaning::Ellipsis(_)
                | Meaning::Unknown => None,
            };
        }
        let mut names = FxHashSet::default();
        for &(var, setter) in &exporter.mentioned {
            let mut name = format!("{}/private", self.session.vars[var].name);
            while !names.insert(name.clone()) {
                name.push('*');
            }
            output.private.extend(owner.map(|owner| super::Private { owner, name, var, setter }));
        }
        exporter.definitions
    }

    /// The variables that are defined as procedures and never assigned, a built-in library's too.
    fn procedures(&self, output: &Output) -> FxHashSet<Var> {
        let mut changeable = FxHashSet::default();
        let mut known = FxHashSet::default();
        for code in output.code.iter().map(|it| &it.1).chain(&self.libraries.shared_code) {
            changeable.extend(Statement::assigned_in(code));
            let is_procedure = |it: &&Statement| {
                it.expr().is_some_and(|it| matches!(it.kind, ExprKind::Lambda(..)))
            };
            known.extend(code.iter().filter(is_procedure).flat_map(Statement::defined));
            for statement in code {
                if let Statement::Define(binding) = statement
                    && let Some(record) = binding.as_record()
                {
                    let parts = record.parts().zip(binding.formals.vars());
                    known.extend(
                        parts
                            .filter(|it| !matches!(it.0, Part::Type | Part::ConstructorDescriptor))
                            .map(|it| it.1),
                    );
                }
            }
        }
        let vars = &self.session.vars;
        let all = (0..vars.count()).filter_map(|index| vars.get(index));
        known.extend(all.filter(|&var| self.session.sources.is_built_in(vars[var].span)));
        &known - &changeable
    }
}
