//! Checks the definitions of a body, and finds what it offers.

use std::rc::Rc;

use super::Checker;
use super::scope::{Handle, Origin};
use crate::core::Var;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::typed::codes;
use crate::typed::erase::leaf_vars;
use crate::typed::erase::plan::{PlanKind, Step};
use crate::typed::syntax::tree::{Binder, Body, Definition, Name};
use crate::typed::types::{MemberKind, Members, Signature, Type};

/// A body of definitions, as far as it has been checked.
struct Progress<'a> {
    members: Members,
    steps: Vec<Step<'a>>,
    leaves: Vec<Var>,
}

impl<'a> Checker<'a> {
    pub(super) fn definitions(
        &mut self,
        definitions: &'a [Definition],
        span: Span,
    ) -> (Signature, PlanKind<'a>) {
        let count = definitions
            .iter()
            .map(|it| if let Definition::Recursive(group) = it { group.len() } else { 1 });
        let members = Members::new(span, count.sum());
        let mut progress = Progress { members, steps: Vec::new(), leaves: Vec::new() };
        self.enclosing.bodies.push(definitions);
        for definition in definitions {
            self.definition(definition, &mut progress);
        }
        self.enclosing.bodies.pop();
        let Progress { members, steps, leaves } = progress;
        (Signature::Members(Rc::new(members)), PlanKind::Definitions(steps, leaves))
    }

    fn definition(&mut self, definition: &'a Definition, progress: &mut Progress<'a>) {
        match definition {
            Definition::Value(binding) => {
                let ty = self.general_binding(binding, true);
                self.define_value(&binding.binder, ty, progress);
                progress.steps.push(Step::Values(std::slice::from_ref(binding)));
            }
            Definition::Recursive(group) => {
                let types = self.general_group(group, Origin::Definition, true);
                group
                    .iter()
                    .zip(types)
                    .for_each(|(it, ty)| self.define_value(&it.binder, ty, progress));
                progress.steps.push(Step::Recursive(group));
            }
            Definition::Types(types) => {
                for (name, _, kind) in self.define_types(types, &self.owner(types.span)) {
                    self.record_type(name.span, kind.ty());
                    self.offer(name, kind, &[], progress);
                }
            }
            Definition::Module(module) => {
                let Some((handle, plan)) = self.sub_module(module) else { return };
                progress.steps.push(Step::Module(plan));
                self.offer(
                    module.name,
                    MemberKind::Module(handle.signature.clone()),
                    handle.vars(),
                    progress,
                );
            }
            Definition::Include(body) => self.include(body, progress),
            Definition::Error => progress.members.has_gaps = true,
        }
    }

    fn define_value(&mut self, binder: &Binder, ty: Type, progress: &mut Progress<'a>) {
        let var = self.rebind(binder, ty, Origin::Definition);
        self.offer(binder.name, MemberKind::Value(ty), &[var], progress);
    }

    fn include(&mut self, body: &'a Body, progress: &mut Progress<'a>) {
        let (signature, plan) = self.body(body);
        let signature = self.within_limit(signature, body.span);
        let leaves: Rc<[Var]> = if let PlanKind::Leaves(vars) = &plan.kind {
            vars[..].into()
        } else {
            let vars = leaf_vars(&mut self.session.vars, None, body.span, &signature);
            progress.steps.push(Step::Include(vars.clone(), plan));
            vars.into()
        };
        let Some(members) = self.includable(&signature, body.span) else {
            progress.members.has_gaps = true;
            return self.scope.open(Handle::without_values(Signature::Error));
        };
        for member in members.iter() {
            let own =
                leaves.get(member.offset..member.offset + member.kind.leaves()).unwrap_or_default();
            self.offer(
                Name { symbol: member.name, span: member.span },
                member.kind.clone(),
                own,
                progress,
            );
        }
        self.scope.open(Handle { signature, leaves, first: 0, body: None });
    }

    fn offer(&mut self, name: Name, kind: MemberKind, leaves: &[Var], progress: &mut Progress<'a>) {
        let Err(first) = progress.members.add(name.symbol, name.span, kind, &self.types) else {
            return progress.leaves.extend(leaves);
        };
        let warning = Diagnostic::warning(
            codes::DEFINED_TWICE,
            format!("`{name}` is defined twice in one body"),
        )
        .at(name.span, "the definitions below see this one")
        .also(first, "but only this one can be exported")
        .help("give the second a name of its own");
        self.report(warning);
    }
}
