//! Checks module bodies, and plans their erasure.

use std::rc::Rc;

use super::scope::{Handle, Meaning, Value};
use super::{Checker, Demand, counted, dotted};
use crate::base::{Symbol, deeper};
use crate::core::Var;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::typed::codes;
use crate::typed::erase::plan::{ModulePlan, Plan, PlanKind, Step};
use crate::typed::syntax::tree::{
    Binder, Body, BodyKind, Definition, Interface, Module, Name, Recursive,
};
use crate::typed::types::{
    Functor, Matcher, MemberKind, Members, Mismatch, Owner, Signature, Substitution, Type,
};

/// A body of definitions, as far as it has been checked.
struct Progress<'a> {
    members: Members,
    steps: Vec<Step<'a>>,
    leaves: Vec<Var>,
}

impl<'a> Checker<'a> {
    /// Checks the body of a top-level module, and records what it needs. The body of an exposed
    /// module is checked only for the sake of its code, and may use what is not exposed.
    pub fn check_entry(&mut self, entry: usize) -> Option<ModulePlan<'a>> {
        let module = self.top_level.module(entry)?;
        let body = module.body.as_ref()?;
        let handle = self.top_level.entries[entry].handle.clone()?;
        self.enter(self.top_level.place_of(entry));
        self.messages.keep_quiet_if(self.top_level.parts[self.place.part].exposed);
        let errors = self.messages.quiet_errors()[self.place.part];
        let plan = if let BodyKind::Compiled = body.kind {
            self.import(&module.imports);
            None
        } else {
            Some(self.implement(module, body, &handle))
        };
        self.top_level.entries[entry].needs = self.dependencies.take_needs();
        plan.filter(|_| self.erases() && errors == self.messages.quiet_errors()[self.place.part])
    }

    /// Sealing: checks a body against its interface, which is all that the rest of the program sees.
    fn implement(&mut self, module: &'a Module, body: &'a Body, handle: &Handle) -> ModulePlan<'a> {
        self.import(&module.imports);
        self.enclosing.module.push(module.name.symbol);
        self.start_facts(module);
        let (found, plan) = self.body(body);
        let mut matcher =
            Matcher::new(&mut self.types, self.session.settings().any_order, self.enclosing.level);
        let coercion = matcher.implement(&found, &handle.signature);
        let Matcher { mismatches, instances, .. } = matcher;
        if !mismatches.is_empty() {
            let is_elsewhere = !body.span.contains(found.span());
            let demand = Demand {
                offerer: format!("the body of `{}`", dotted(&self.enclosing.module)),
                asker: "its interface".to_owned(),
                meeting: is_elsewhere.then_some(body.span),
                notes: Vec::new(),
            };
            self.report_mismatches(&mismatches, &demand, body.span);
        }
        self.finish_facts(&found, &handle.signature, &instances);
        self.enclosing.module.pop();
        ModulePlan { module, leaves: handle.leaves.clone(), plan: plan.narrowed(coercion) }
    }

    fn report_mismatches(&mut self, mismatches: &[Mismatch], demand: &Demand, fallback: Span) {
        for mismatch in mismatches {
            let error = self.mismatch_error(mismatch, demand);
            let is_placed = error.labels.iter().any(|label| label.primary);
            self.report(if is_placed { error } else { error.at(fallback, "") });
        }
    }

    fn body(&mut self, body: &'a Body) -> (Signature, Plan<'a>) {
        let mark = self.scope.mark();
        let checked = deeper(|| match &body.kind {
            BodyKind::Definitions(definitions) => Some(self.definitions(definitions, body.span)),
            BodyKind::Procedure(parameters, inner) => {
                Some(self.procedure(parameters, inner, body.span))
            }
            BodyKind::Path(path) => {
                let module = self.resolve_module(path)?;
                Some((module.signature.clone(), PlanKind::Leaves(module.vars().to_vec())))
            }
            BodyKind::Apply(operator, operands) => self.application(body, operator, operands),
            BodyKind::Compiled | BodyKind::Error => None,
        });
        self.scope.restore(mark);
        let (signature, kind) = checked.unwrap_or((Signature::Error, PlanKind::Leaves(Vec::new())));
        (signature, Plan { kind, span: body.span })
    }

    fn procedure(
        &mut self,
        parameters: &'a [(Name, Interface)],
        body: &'a Body,
        span: Span,
    ) -> (Signature, PlanKind<'a>) {
        self.enclosing.level += 1;
        let parameters = self.parameters(parameters, true);
        let (result, plan) = self.body(body);
        self.enclosing.level -= 1;
        let vars = parameters.iter().map(|(_, it)| it.vars().to_vec()).collect();
        let parameters =
            parameters.iter().map(|(name, it)| (*name, it.signature.clone())).collect();
        (
            Signature::procedure(parameters, result, false, span),
            PlanKind::Procedure(vars, Box::new(plan)),
        )
    }

    fn application(
        &mut self,
        whole: &'a Body,
        operator: &'a Body,
        operands: &'a [Body],
    ) -> Option<(Signature, PlanKind<'a>)> {
        let (signature, operator_plan) = self.body(operator);
        let arguments: Vec<_> = operands.iter().map(|operand| self.body(operand)).collect();
        let functor = self.applicable(signature, operator, operands.len())?;
        let mut chosen = Substitution::new();
        let mut plans = Vec::new();
        for (((found, plan), operand), (name, wanted)) in
            arguments.into_iter().zip(operands).zip(&functor.parameters)
        {
            let mut matcher = Matcher::new(
                &mut self.types,
                self.session.settings().any_order,
                self.enclosing.level,
            );
            let coercion = matcher.satisfy(&found, wanted, &mut chosen);
            let mismatches = matcher.mismatches;
            if !mismatches.is_empty() {
                let demand = Demand {
                    offerer: format!("the argument `{operand}`"),
                    asker: format!("the parameter `{name}` of `{operator}`"),
                    meeting: Some(operand.span),
                    notes: Vec::new(),
                };
                self.report_mismatches(&mismatches, &demand, operand.span);
            }
            self.record_argument([operator, operand], *name, &found, wanted);
            plans.push(plan.narrowed(coercion));
        }
        let path = vec![Symbol::new(&whole.to_string())];
        let owner = Owner { path, span: whole.span, level: self.enclosing.level, identity: None };
        let result = self.types.result_of(&functor, &owner, &mut chosen);
        Some((result.clone(), PlanKind::Apply(Box::new(operator_plan), plans, result)))
    }

    fn applicable(
        &mut self,
        signature: Signature,
        operator: &Body,
        given: usize,
    ) -> Option<Rc<Functor>> {
        let (code, message) = match &signature {
            Signature::Procedure(functor) if functor.parameters.len() == given => {
                return Some(functor.clone());
            }
            Signature::Error => return None,
            Signature::Procedure(functor) => {
                let takes = counted(functor.parameters.len(), "argument");
                let gets = counted(given, "argument");
                (codes::ARGUMENT_COUNT, format!("takes {takes}, but is given {gets}"))
            }
            Signature::Members(_) => (
                codes::WRONG_KIND_OF_MODULE,
                "is not a module procedure, so it cannot be applied".into(),
            ),
        };
        let error = Diagnostic::error(code, format!("`{operator}` {message}"))
            .at(operator.span, "")
            .also(signature.span(), "its interface")
            .note(
                "an application is `(procedure argument ...)`, with an argument for each parameter",
            );
        self.report(error);
        None
    }

    fn definitions(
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
                let ty = self.infer_binding(binding);
                if self.types.is_generic(ty) && !self.is_syntactic_value(&binding.value) {
                    self.types.weaken(ty, self.enclosing.level);
                }
                self.define_value(&binding.binder, ty, progress);
                progress.steps.push(Step::Value(binding));
            }
            Definition::Recursive(group) => self.recursive_definitions(group, progress),
            Definition::Type(name, ty) => {
                let meaning = self.written_type(ty);
                self.scope.bind(name.symbol, Meaning::Type(meaning));
                self.record_type(name.span, meaning);
                self.offer(*name, MemberKind::Transparent(meaning), &[], progress);
            }
            Definition::Module(module) => self.sub_module(module, progress),
            Definition::Error => progress.members.has_gaps = true,
        }
    }

    fn recursive_definitions(&mut self, group: &'a [Recursive], progress: &mut Progress<'a>) {
        let mark = self.scope.mark();
        let types = self.recursive_group(group);
        self.scope.restore(mark);
        group.iter().zip(types).for_each(|(it, ty)| self.define_value(&it.binder, ty, progress));
        progress.steps.push(Step::Recursive(group));
    }

    fn define_value(&mut self, binder: &Binder, ty: Type, progress: &mut Progress<'a>) {
        let name = binder.name;
        self.types.generalise(ty);
        self.record_type(name.span, ty);
        let var =
            binder.var.get().unwrap_or_else(|| self.session.vars.fresh(name.symbol, name.span));
        binder.var.set(Some(var));
        let value = Value { ty, var: Some(var), is_definition: true, span: name.span };
        self.scope.bind(name.symbol, Meaning::Value(value));
        self.offer(name, MemberKind::Value(ty), &[var], progress);
    }

    fn sub_module(&mut self, module: &'a Module, progress: &mut Progress<'a>) {
        let (name, Some(body)) = (module.name, &module.body) else { return };
        let path = [&self.enclosing.module[..], &[name.symbol]].concat();
        let owner = Owner { path, span: name.span, level: self.enclosing.level, identity: None };
        let signature = self.module_interface(&module.interface, &owner);
        let leaves = self.new_leaves(name, &signature);
        let handle = Rc::new(Handle { signature, leaves, first: 0, body: Some(body) });
        progress.steps.push(Step::Module(self.implement(module, body, &handle)));
        self.offer(name, MemberKind::Module(handle.signature.clone()), handle.vars(), progress);
        self.scope.bind(name.symbol, Meaning::Module(handle));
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
