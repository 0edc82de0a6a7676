//! What a program has for an emitted library to export, and what it takes from a shared one.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Elaborator;
use super::exchange::{Exported, Output, Private};
use super::run::Audience;
use crate::base::Symbol;
use crate::core::records::Part;
use crate::core::{ExprKind, Statement, Var};
use crate::scheme::compilation::Compilation;
use crate::scheme::expr::export::MacroExporter;
use crate::scheme::expr::export::record_type::with_name;
use crate::scheme::ids::MacroId;
use crate::scheme::libraries::Provenance;
use crate::scheme::meaning::Meaning;
use crate::source::Span;

impl Elaborator {
    /// Adds the exports of standard libraries, and gives a variable to each one that lacks it.
    pub(super) fn complete_offers(
        &mut self,
        cx: &mut Compilation,
        mut meanings: Vec<Meaning>,
        output: &mut Output,
    ) {
        let Some(request) = cx.session.settings().library.clone() else { return };
        let mut given = Vec::new();
        for id in self
            .libraries
            .ids
            .iter()
            .copied()
            .filter(|&it| self.libraries[it].provenance != Provenance::BuiltIn)
        {
            let library = &self.libraries[id];
            let interface = library.name.text;
            let is_shared = cx.session.settings().is_shared(interface.as_str());
            given.extend(
                (library.provenance == Provenance::Given && !is_shared).then_some(interface),
            );
            for export in cx.modules[id]
                .exports
                .iter()
                .filter(|_| library.provenance == Provenance::Given || is_shared)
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
            cx.inputs.ids().map(|it| &cx.inputs[it]).filter(|it| it.exposed).map(|it| it.position),
        );
        let is_shared = |it: &&Exported| {
            exposed.contains(&it.position) || cx.session.settings().is_shared(it.interface.as_str())
        };
        let mut shared =
            Vec::from_iter(output.exports.iter().filter(is_shared).map(|it| it.interface));
        shared.dedup();
        let chosen = output.chosen.clone();
        let is_own = |name: Symbol| {
            !shared.contains(&name)
                && (chosen.is_empty() || chosen.iter().any(|it| it == name.as_str()))
        };
        let mut definitions = self.offer(cx, &is_own, &meanings, output);
        // A shared library's macros are expanded here, so only their variables are wanted.
        for &library in &shared {
            self.offer(cx, &|name| name == library, &meanings, output);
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
        cx: &mut Compilation,
        wanted: &dyn Fn(Symbol) -> bool,
        meanings: &[Meaning],
        output: &mut Output,
    ) -> Vec<Statement> {
        let mut exporter = MacroExporter::new(self.procedures(cx, output));
        exporter.compile_time = self.compile_time_definitions(cx, output);
        let exported = output.exports.iter().zip(meanings).filter(|it| wanted(it.0.interface));
        for meaning in Vec::from_iter(exported.map(|it| *it.1)) {
            if let Meaning::Macro(id) = meaning {
                name_record_type(cx, id, output)
                    .into_iter()
                    .for_each(|it| exporter.stand_for(id, it));
            }
        }
        let mut owner = None;
        for (export, &meaning) in
            output.exports.iter_mut().zip(meanings).filter(|it| wanted(it.0.interface))
        {
            owner = Some(export.interface);
            export.var = match self.expander(cx).implemented(meaning) {
                Meaning::Variable(var) => Some(var),
                Meaning::Macro(used) => self.expander(cx).export_macro(used, &mut exporter),
                meaning @ (Meaning::Procedure(_) | Meaning::Host(..)) => {
                    cx.built_in_value(meaning, Span::NONE).map(|value| {
                        let var = cx.session.vars.fresh(export.item, export.span);
                        exporter.define(var, value);
                        var
                    })
                }
                Meaning::Keyword(_)
                | Meaning::Interface(_)
                | Meaning::Item(..)
                | Meaning::Meta(_)
                | Meaning::Pattern(_)
                | Meaning::Ellipsis(_)
                | Meaning::Unknown => None,
            };
        }
        let mut names = FxHashSet::default();
        for &(var, setter) in &exporter.mentioned {
            let mut name = format!("{}/private", cx.session.vars[var].name);
            while !names.insert(name.clone()) {
                name.push('*');
            }
            output.private.extend(owner.map(|owner| Private { owner, name, var, setter }));
        }
        exporter.definitions
    }

    /// Those of the transformers, and of the procedures, constants and record types that never change.
    fn compile_time_definitions(
        &mut self,
        cx: &mut Compilation,
        output: &Output,
    ) -> FxHashMap<Var, Rc<Statement>> {
        let own = std::mem::take(&mut self.compile_time_code);
        if own.is_empty() {
            return FxHashMap::default();
        }
        let mut all =
            Vec::from_iter(own.iter().chain(output.code.iter().flat_map(|it| &it.1)).cloned());
        all.extend(self.built_in_code(cx, all.iter(), Vec::new(), Audience::ExportedTransformers));
        let assigned = Statement::assigned_in(&all);
        let is_transformer = |var| {
            cx.modules.iter().any(|it| it.meta.as_ref().is_some_and(|it| it.var == Some(var)))
        };
        let is_fixed = |it: &Statement| match it.expr().map(|it| &it.kind) {
            Some(
                ExprKind::Lambda(..)
                | ExprKind::Const(_)
                | ExprKind::Global(_)
                | ExprKind::Record(_),
            ) => !it.defined().any(|it| assigned.contains(&it)),
            Some(ExprKind::Call(operator, _)) if operator.is_global("case-lambda") => {
                !it.defined().any(|it| assigned.contains(&it))
            }
            _ => it.defined().any(is_transformer),
        };
        let fixed = all.into_iter().filter(is_fixed).map(Rc::new);
        fixed.flat_map(|it| Vec::from_iter(it.defined().map(|var| (var, it.clone())))).collect()
    }

    /// The variables that are defined as procedures and never assigned, a built-in library's too.
    fn procedures(&self, cx: &Compilation, output: &Output) -> FxHashSet<Var> {
        let mut changeable = FxHashSet::default();
        let mut known = FxHashSet::default();
        for code in output.code.iter().map(|it| &it.1).chain(&self.instances.shared_code) {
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
        let vars = &cx.session.vars;
        let all = (0..vars.count()).filter_map(|index| vars.get(index));
        known.extend(all.filter(|&var| cx.session.sources.is_built_in(vars[var].span)));
        &known - &changeable
    }
}

/// The variable that is to stand for a macro, if that is the name of a record type that the library defines.
fn name_record_type(cx: &mut Compilation, id: MacroId, output: &mut Output) -> Option<Var> {
    let named = Some(&cx.macros[id]).filter(|it| it.is_record_type())?;
    let Meaning::Variable(descriptor) =
        cx.lookup(named.text.children().get(1)?.as_id()?, named.env.inside_procedure()).meaning
    else {
        return None;
    };
    let assigned =
        FxHashSet::from_iter(output.code.iter().flat_map(|it| Statement::assigned_in(&it.1)));
    let defines = |it: &Statement| it.defined().any(|it| it == descriptor);
    let code = output.code.iter_mut().map(|it| &mut it.1).find(|it| it.iter().any(defines))?;
    let at = code.iter().position(defines)?;
    let Statement::Define(binding) = &mut code[at] else { return None };
    let name = match binding.value.kind {
        ExprKind::Macro(_) => binding.formals.vars().next(),
        _ if binding.formals.vars().any(|it| assigned.contains(&it)) => None,
        _ => with_name(binding, &mut cx.session.vars),
    }?;
    open_modules_around(code, at);
    Some(name)
}

/// Syntax cannot be passed out of a scope, so the modules around a statement get none.
fn open_modules_around(code: &mut Vec<Statement>, inside: usize) {
    let (mut open, mut ends) = (Vec::new(), Vec::new());
    for at in 0..code.len() {
        match code[at] {
            Statement::Enter(_) => open.push(at),
            Statement::Leave => {
                if let Some(start) = open.pop().filter(|&start| (start..at).contains(&inside))
                    && let Statement::Enter(module) = &code[start]
                {
                    code[start] = Statement::Heading(module.heading.as_str().into(), module.span);
                    ends.push(at);
                }
            }
            _ => {}
        }
    }
    ends.into_iter().rev().for_each(|at| _ = code.remove(at));
}
