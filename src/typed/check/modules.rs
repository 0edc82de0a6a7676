//! Checks module bodies, and plans their erasure.

use std::rc::Rc;

use super::derivation::body_rule;
use super::scope::{Handle, Meaning};
use super::{Checker, Demand, counted, dotted};
use crate::base::{Symbol, deeper};
use crate::core::Statement;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::source::lexeme::Comments;
use crate::typed::codes;
use crate::typed::erase::Eraser;
use crate::typed::erase::plan::{ModulePlan, Plan, PlanKind, Step};
use crate::typed::syntax::tree::{Body, BodyKind, Interface, InterfaceKind, Module, Name, Private};
use crate::typed::types::{
    Coercion, Functor, Matcher, Mismatch, Namespace, Owner, Signature, Substitution,
};

/// A body that was left unread has something to remark on.
pub struct Unreadable;

/// A top-level module that has been checked.
pub enum Checked<'a> {
    Planned(ModulePlan<'a>),
    /// Its tree is gone.
    Erased(Statement),
}

impl<'a> Checker<'a> {
    /// Checks the body of a top-level module, and records what it needs. The body of an exposed
    /// module is checked only for the sake of its code, and may use what is not exposed.
    pub fn check_entry(
        &mut self,
        entry: usize,
        comments: &mut Comments,
    ) -> Result<Option<Checked<'a>>, Unreadable> {
        if let Some(plan) = self.reading.plans.remove(&entry) {
            return Ok(plan.map(Checked::Planned));
        }
        let top_level = self.top_level;
        let (Some(module @ Module { body: Some(body), .. }), Some(handle)) =
            (top_level.module(entry), top_level.handle(entry))
        else {
            return Ok(None);
        };
        let plan = match body.kind {
            // The prelude is known to be sound.
            BodyKind::Unread(_) if top_level.is_prelude(entry) => None,
            BodyKind::Unread(number) => {
                let file = &top_level.parts[top_level.entries[entry].part].file;
                let code = file.with_next_body(number, comments, |body, comments| {
                    self.check_and_erase(entry, module, body, handle, comments)
                });
                return Ok(code.ok_or(Unreadable)?.map(Checked::Erased));
            }
            BodyKind::Exception => self.check_body_of(entry, |checker, _| {
                let parts = handle
                    .signature
                    .member(Namespace::Constructor, module.name.symbol)
                    .map(|it| it.kind.ty());
                let opaque = parts.map(|it| checker.opaque_parts(it)).unwrap_or_default();
                let plan =
                    Plan { kind: PlanKind::Exception(module.name.symbol, opaque), span: body.span };
                ModulePlan { module, leaves: handle.leaves.clone(), plan }
            }),
            _ => self.check_body_of(entry, |it, _| it.seal(module, body, handle)),
        };
        Ok(plan.map(Checked::Planned))
    }

    /// Leaves nothing of the body but its code, if that is wanted.
    fn check_and_erase(
        &mut self,
        entry: usize,
        module: &Module,
        body: &Body,
        handle: &Handle,
        comments: &mut Comments,
    ) -> Option<Statement> {
        self.types.set_checkpoint();
        let (listed, vars) = (self.notes.listed, self.session.vars.count());
        let mut checker = self.briefly();
        checker.notes.listed = listed;
        let plan = checker.check_body_of(entry, |it, _| it.seal(module, body, handle));
        let Checker { session, types, notes, messages, .. } = checker;
        let code = plan.filter(|_| !messages.has_errors()).map(|plan| {
            let (aliases, volatile, vetted) =
                (&Default::default(), &notes.assigned, Default::default());
            Eraser { session, types, notes: &notes, aliases, comments, volatile, vetted }
                .module(plan)
        });
        types.roll_back();
        if code.is_none() {
            session.vars.truncate(vars);
        }
        let listed = notes.listed;
        self.notes.listed = listed;
        code
    }

    pub(super) fn check_body_of(
        &mut self,
        entry: usize,
        check: impl FnOnce(&mut Self, &'a Body) -> ModulePlan<'a>,
    ) -> Option<ModulePlan<'a>> {
        let module = self.top_level.module(entry)?;
        let body = module.body.as_ref()?;
        self.enter(self.top_level.place_of(entry));
        self.messages.keep_quiet_if(self.top_level.parts[self.place.part].exposed);
        let errors = self.messages.quiet_errors()[self.place.part];
        let plan = if let BodyKind::Compiled = body.kind {
            self.import(&module.imports);
            None
        } else {
            Some(check(self, body))
        };
        self.finish_item(module.name.span);
        self.top_level.entries[entry].needs.get_or_init(|| self.dependencies.take_needs());
        plan.filter(|_| self.erases() && errors == self.messages.quiet_errors()[self.place.part])
    }

    /// Sealing: checks a body against its interface, which is all that the rest of the program sees.
    fn seal(&mut self, module: &'a Module, body: &'a Body, handle: &Handle) -> ModulePlan<'a> {
        let (found, plan) = self.implement(module, body, &handle.signature);
        self.finish_facts(&found, &handle.signature, true);
        self.enclosing.module.pop();
        ModulePlan { module, leaves: handle.leaves.clone(), plan }
    }

    /// What owns the types that are made here.
    pub(super) fn owner(&self, span: Span) -> Owner {
        Owner {
            path: self.enclosing.module.clone(),
            span,
            level: self.enclosing.level,
            identity: None,
        }
    }

    /// Checks a module that is inside another, and brings it into scope.
    pub(super) fn sub_module(
        &mut self,
        module: &'a Module,
    ) -> Option<(Rc<Handle>, ModulePlan<'a>)> {
        let (name, body) = (module.name, module.body.as_ref()?);
        let owner = self.owner(name.span).inner(name.symbol);
        self.inner_bodies.push(body);
        let (handle, plan) = if module.interface.needs_body() {
            self.infer_module(module, body, &owner)
        } else {
            let signature = self.module_interface(&module.interface, &owner);
            let handle = self.new_handle(module, signature);
            let plan = self.seal(module, body, &handle);
            (handle, plan)
        };
        self.record_use(name, name.span);
        self.assume_module(name, &handle.signature);
        self.scope.bind(name, Meaning::Module(handle.clone()));
        Some((handle, plan))
    }

    /// Goes into a module, which the caller leaves. Gives the body's own signature, and the plan for the
    /// leaves that are `declared`.
    pub(super) fn implement(
        &mut self,
        module: &'a Module,
        body: &'a Body,
        declared: &Signature,
    ) -> (Signature, Plan<'a>) {
        self.import(&module.imports);
        self.enclosing.module.push(module.name.symbol);
        self.start_facts(module);
        self.types.begin_step("MODULE", module.span);
        let (found, plan) = self.body_behind(body, declared);
        let is_inferred = matches!(module.interface.kind, InterfaceKind::Inferred);
        // With no interface, nothing is asked of the body.
        let trace = self.types.trace.take_if(|_| is_inferred);
        let mut matcher =
            Matcher::new(self.types, self.session.settings().any_order, self.enclosing.level);
        let coercion = matcher.implement(&found, declared);
        let mismatches = matcher.mismatches;
        self.types.trace = self.types.trace.take().or(trace);
        self.record_links(declared, &found);
        if self.session.settings().lints && !is_inferred {
            self.note_private_members(body, &found, declared);
        }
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
        self.conclude_interface(Some(module.name), if is_inferred { &found } else { declared });
        (found, plan.narrowed(coercion))
    }

    /// Has a module satisfy an interface that is not its own. `chosen` gets the types that it has.
    pub(super) fn fit(
        &mut self,
        found: &Signature,
        wanted: &Signature,
        chosen: &mut Substitution,
        span: Span,
        demand: impl FnOnce() -> Demand,
    ) -> Coercion {
        let mut matcher =
            Matcher::new(self.types, self.session.settings().any_order, self.enclosing.level);
        let (coercion, mismatches) = (matcher.satisfy(found, wanted, chosen), matcher.mismatches);
        if !mismatches.is_empty() {
            self.report_mismatches(&mismatches, &demand(), span);
        }
        self.record_links(wanted, found);
        coercion
    }

    fn report_mismatches(&mut self, mismatches: &[Mismatch], demand: &Demand, fallback: Span) {
        for mismatch in mismatches {
            let error = self.mismatch_error(mismatch, demand);
            let is_placed = error.labels.iter().any(|label| label.primary);
            self.report(if is_placed { error } else { error.at(fallback, "") });
        }
    }

    pub(super) fn body(&mut self, body: &'a Body) -> (Signature, Plan<'a>) {
        let mark = self.scope.mark();
        self.types.begin_step(body_rule(body), body.span);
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
            BodyKind::Private(private, inner) => {
                let step = match &**private {
                    Private::Let(bindings) => {
                        self.parallel_bindings(bindings, body.span);
                        Step::Values(bindings)
                    }
                    Private::Letrec(group) => {
                        self.letrec(group, body.span);
                        Step::Recursive(group)
                    }
                    Private::Module(module) => Step::Module(self.sub_module(module)?.1),
                };
                let (signature, plan) = self.body(inner);
                Some((signature, PlanKind::After(Box::new((step, plan)))))
            }
            BodyKind::Unpack(package) => self.unpack(package, body.span),
            BodyKind::Sealed(parts) => Some(self.sealed(&parts.0, &parts.1, body.span)),
            BodyKind::Exception | BodyKind::Compiled | BodyKind::Unread(_) | BodyKind::Error => {
                None
            }
        });
        self.scope.restore(mark);
        let (signature, kind) = checked.unwrap_or((Signature::Error, PlanKind::Leaves(Vec::new())));
        self.conclude_interface(None, &signature);
        (signature, Plan { kind, span: body.span })
    }

    /// Checks a body that is to be seen only through an interface.
    pub(super) fn body_behind(
        &mut self,
        body: &'a Body,
        interface: &Signature,
    ) -> (Signature, Plan<'a>) {
        self.enclosing.interfaces.push(interface.clone());
        let checked = self.body(body);
        self.enclosing.interfaces.pop();
        checked
    }

    fn sealed(
        &mut self,
        body: &'a Body,
        interface: &'a Interface,
        span: Span,
    ) -> (Signature, PlanKind<'a>) {
        let wanted = self.module_interface(interface, &self.owner(span));
        let (found, plan) = self.body_behind(body, &wanted);
        let coercion = self.fit(&found, &wanted, &mut Substitution::new(), body.span, || Demand {
            offerer: format!("the module `{body}`"),
            asker: "the interface that seals it".to_owned(),
            meeting: Some(body.span),
            notes: Vec::new(),
        });
        (wanted, plan.narrowed(coercion).kind)
    }

    fn procedure(
        &mut self,
        parameters: &'a [(Name, Interface)],
        body: &'a Body,
        span: Span,
    ) -> (Signature, PlanKind<'a>) {
        self.enclosing.level += 1;
        self.types.level += 1;
        let parameters = self.parameters(parameters, true);
        let since = self.types.mark();
        let (result, plan) = self.body(body);
        self.enclosing.level -= 1;
        self.types.level -= 1;
        let binder = self.types.quantify(&result, since);
        let vars = parameters.iter().map(|(_, it)| it.vars().to_vec()).collect();
        let parameters =
            parameters.iter().map(|(name, it)| (*name, it.signature.clone())).collect();
        (
            Signature::procedure(parameters, binder, result, span),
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
            let coercion = self.fit(&found, wanted, &mut chosen, operand.span, || Demand {
                offerer: format!("the argument `{operand}`"),
                asker: format!("the parameter `{name}` of `{operator}`"),
                meeting: Some(operand.span),
                notes: Vec::new(),
            });
            self.record_argument([operator, operand], *name, &found, wanted);
            plans.push(plan.narrowed(coercion));
        }
        let path = vec![Symbol::new(&whole.to_string())];
        let owner = Owner { path, span: whole.span, level: self.enclosing.level, identity: None };
        let result = self.types.open(&functor.binder, &functor.result, &owner, &mut chosen);
        if self.types.is_traced() {
            let pairs = operands
                .iter()
                .zip(&functor.parameters)
                .map(|(operand, (name, _))| format!("{operand}/{name}"));
            self.types.note_substitution(
                "SUBSTITUTE",
                whole.span,
                [&functor.result, &result],
                &Vec::from_iter(pairs),
            );
        }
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
}
