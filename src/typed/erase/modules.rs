//! Erases bodies: definitions become bindings, and a module procedure becomes a `lambda`.

use super::data::{slot, tagged};
use super::heading::heading;
use super::plan::{ModulePlan, Plan, PlanKind, Step};
use super::{Eraser, layout, leaf_vars};
use crate::base::{Symbol, deeper};
use crate::core::{Binding, Expr, ExprKind, Formals, LetKind, Statement, Var};
use crate::sexp::Datum;
use crate::source::Span;
use crate::typed::syntax::tree::{self, Module};
use crate::typed::types::{Coercion, Pick, Signature, Wrapper};

/// The bindings that run before a body's leaves are ready, each with whether it is recursive.
type Prelude = Vec<(Binding, bool)>;

enum Leaves {
    /// A variable, a `lambda` or a package's slot for each.
    Each(Vec<Expr>),
    /// A call that returns them all, and their signature.
    Returned(Expr, Signature),
}

impl Eraser<'_, '_> {
    pub fn module(&mut self, module: ModulePlan) -> Statement {
        let binding = self.module_binding(module);
        match binding.comment {
            Some(heading) if is_idle(&binding) => Statement::Heading(heading.into(), binding.span),
            _ => Statement::Define(binding),
        }
    }

    /// Defines `leaves` by a coercion of `source`.
    pub fn adapter(&mut self, leaves: &[Var], source: &[Var], picks: Vec<Pick>) -> Statement {
        let plan = Plan { kind: PlanKind::Leaves(source.to_vec()), span: Span::NONE };
        let value = self.whole(Prelude::new(), plan.narrowed(Some(picks)));
        Statement::Define(Binding::new(leaves.to_vec(), value, Span::NONE))
    }

    fn module_binding(&mut self, ModulePlan { module, leaves, plan }: ModulePlan) -> Binding {
        if module.body.as_ref().is_some_and(|body| body.span == module.span) {
            // It is an exception, or the REPL made it of a definition.
            let (value, comment) =
                (self.whole(Prelude::new(), plan), self.comments.take(module.span));
            return Binding { comment, ..Binding::new(leaves.to_vec(), value, module.span) };
        }
        let heading = heading(module, &self.session.sources);
        let comment =
            self.comments.take(module.span).map(|comment| format!("{comment}\n{heading}"));
        let value = self.whole(Prelude::new(), plan);
        Binding {
            comment: Some(comment.unwrap_or(heading).into()),
            is_module: true,
            ..Binding::new(leaves.to_vec(), value, module.span)
        }
    }

    pub(super) fn let_module(&mut self, module: &Module, body: &tree::Expr, span: Span) -> Expr {
        let (plan, mut bindings) =
            (self.notes.local_modules.borrow_mut().remove(&module.span), Prelude::new());
        plan.into_iter().for_each(|plan| self.step(Step::Module(plan), &mut bindings));
        let body = self.boxed(body);
        match bindings.pop() {
            Some((binding, _)) => {
                Expr::new(ExprKind::Let(LetKind::Sequential, vec![binding], body), span)
            }
            None => *body,
        }
    }

    pub(super) fn pack(&mut self, span: Span) -> Expr {
        let (plan, signature) =
            self.notes.packs.borrow_mut().remove(&span).expect("each is erased once");
        let mut prelude = Prelude::new();
        let leaves = self.leaves(plan, &mut prelude);
        let mut leaves = self.separate(leaves, &mut prelude);
        let slots = layout(&signature).into_iter().map(|(_, leaf)| leaves[leaf].take()).collect();
        enclose(prelude, Leaves::Each(vec![tagged(Datum::symbol("module"), slots, span)]), span)
    }

    fn unpack(
        &mut self,
        package: &tree::Expr,
        signature: &Signature,
        prelude: &mut Prelude,
    ) -> Leaves {
        let mut package = *self.boxed(package);
        if !matches!(package.kind, ExprKind::Var(var) if !self.volatile.contains(&var)) {
            prelude.push((self.temporary("package".into(), &mut package), false));
        }
        let mut slots = Vec::from_iter(layout(signature).into_iter().map(|it| it.1).zip(1..));
        slots.sort_unstable();
        Leaves::Each(
            slots.into_iter().map(|(_, index)| slot(package.clone(), index, Span::NONE)).collect(),
        )
    }

    /// One expression that returns the leaves of a plan.
    fn whole(&mut self, mut prelude: Prelude, plan: Plan) -> Expr {
        let span = plan.span;
        let leaves = self.leaves(plan, &mut prelude);
        enclose(prelude, leaves, span)
    }

    fn leaves(&mut self, Plan { kind, span }: Plan, prelude: &mut Prelude) -> Leaves {
        deeper(|| match kind {
            PlanKind::Leaves(vars) => self.each(&vars, span),
            PlanKind::Definitions(steps, vars) => {
                steps.into_iter().for_each(|step| self.step(step, prelude));
                self.each(&vars, Span::NONE)
            }
            PlanKind::Procedure(parameters, body) => {
                let body = self.whole(Prelude::new(), *body);
                Leaves::Each(vec![Expr::lambda(Formals::fixed(parameters.concat()), body, span)])
            }
            PlanKind::Apply(operator, operands, result) => {
                let mut parts = Vec::new();
                for plan in std::iter::once(*operator).chain(operands) {
                    let leaves = self.leaves(plan, prelude);
                    parts.extend(self.separate(leaves, prelude));
                }
                let operator = parts.remove(0);
                Leaves::Returned(Expr::call(operator, parts, span), result)
            }
            PlanKind::After(parts) => {
                let (step, plan) = *parts;
                self.step(step, prelude);
                self.leaves(plan, prelude)
            }
            PlanKind::Unpack(package, signature) => self.unpack(package, &signature, prelude),
            PlanKind::Exception(name, opaque) => {
                Leaves::Each(vec![new_exception(name, opaque, span)])
            }
            PlanKind::Narrow(plan, picks) => self.narrow(*plan, picks, prelude),
        })
    }

    fn each(&self, vars: &[Var], span: Span) -> Leaves {
        Leaves::Each(vars.iter().map(|&var| self.variable(var, span)).collect())
    }

    fn step(&mut self, step: Step, prelude: &mut Prelude) {
        match step {
            Step::Values(bindings) => {
                prelude.extend(bindings.iter().map(|it| (self.binding(it), false)))
            }
            Step::Include(vars, plan) => {
                let span = plan.span;
                let binding = Binding::new(vars, self.whole(Prelude::new(), plan), span);
                prelude.extend((!is_idle(&binding)).then_some((binding, false)));
            }
            Step::Recursive(group) => {
                prelude.extend(group.iter().map(|it| (self.recursive(it), true)))
            }
            Step::Exception(var, &tree::Exception { name, span, .. }, opaque) => {
                let binding = Binding::single(var, new_exception(name.symbol, opaque, span), span);
                prelude.push((Binding { comment: self.comments.take(span), ..binding }, false));
            }
            Step::Module(module) => {
                let binding = self.module_binding(module);
                prelude.extend((!is_idle(&binding)).then_some((binding, false)));
            }
        }
    }

    fn separate(&mut self, leaves: Leaves, prelude: &mut Prelude) -> Vec<Expr> {
        match leaves {
            Leaves::Each(each) => each,
            Leaves::Returned(call, signature) => {
                let span = call.span;
                let vars = leaf_vars(&mut self.session.vars, None, span, &signature);
                let each = vars.iter().map(|&var| Expr::var(var, Span::NONE)).collect();
                prelude.push((Binding::new(vars, call, span), false));
                each
            }
        }
    }

    fn narrow(&mut self, plan: Plan, mut picks: Vec<Pick>, prelude: &mut Prelude) -> Leaves {
        if let (PlanKind::Procedure(..), [pick]) = (&plan.kind, picks.as_mut_slice())
            && let Some(wrapper) = pick.wrapper.take()
            && let PlanKind::Procedure(parameters, body) = plan.kind
        {
            return Leaves::Each(vec![self.fitted(parameters, *body, *wrapper, plan.span)]);
        }
        let leaves = self.leaves(plan, prelude);
        self.coerce(leaves, Some(picks), prelude)
    }

    fn coerce(&mut self, leaves: Leaves, coercion: Coercion, prelude: &mut Prelude) -> Leaves {
        let Some(picks) = coercion else { return leaves };
        let mut all = self.separate(leaves, prelude);
        let picked = picks.into_iter().map(|Pick { leaf, wrapper }| match wrapper {
            Some(wrapper) => deeper(|| self.wrap(all[leaf].take(), *wrapper)),
            None => all[leaf].take(),
        });
        Leaves::Each(picked.collect())
    }

    /// A `module-proc` that is written at once for the interface that it is seen through.
    fn fitted(
        &mut self,
        parameters: Vec<Vec<Var>>,
        body: Plan,
        wrapper: Wrapper,
        span: Span,
    ) -> Expr {
        let (mut formals, mut prelude) = (Vec::new(), Prelude::new());
        let wanted = wrapper.wanted.parameters.iter();
        for ((taken, coercion), (name, given)) in
            parameters.into_iter().zip(wrapper.arguments).zip(wanted)
        {
            let Some(picks) = coercion else {
                formals.extend(taken);
                continue;
            };
            let mut given = leaf_vars(&mut self.session.vars, Some(*name), span, given);
            for (var, Pick { leaf, wrapper }) in taken.into_iter().zip(picks) {
                let Some(wrapper) = wrapper else {
                    given[leaf] = var;
                    continue;
                };
                let value = self.wrap(Expr::var(given[leaf], Span::NONE), *wrapper);
                prelude.push((Binding::single(var, value, Span::NONE), false));
            }
            formals.extend(given);
        }
        let body = self.whole(prelude, body.narrowed(wrapper.result));
        Expr::lambda(Formals::fixed(formals), body, span)
    }

    /// A module procedure that takes and gives other leaves than `procedure` does.
    fn wrap(&mut self, procedure: Expr, wrapper: Wrapper) -> Expr {
        let (mut formals, mut operands, mut prelude) = (Vec::new(), Vec::new(), Prelude::new());
        for (coercion, (name, given)) in
            wrapper.arguments.into_iter().zip(&wrapper.wanted.parameters)
        {
            let given = leaf_vars(&mut self.session.vars, Some(*name), Span::NONE, given);
            let taken = self.coerce(self.each(&given, Span::NONE), coercion, &mut prelude);
            operands.extend(self.separate(taken, &mut prelude));
            formals.extend(given);
        }
        let operator = if let ExprKind::Lambda(..) = procedure.kind {
            let var = self.session.vars.fresh(Symbol::new("module-proc"), procedure.span);
            prelude.push((Binding::single(var, procedure, Span::NONE), false));
            Expr::var(var, Span::NONE)
        } else {
            procedure
        };
        let call = Expr::call(operator, operands, Span::NONE);
        let returned = Leaves::Returned(call, wrapper.found.result.clone());
        let result = self.coerce(returned, wrapper.result, &mut prelude);
        Expr::lambda(Formals::fixed(formals), enclose(prelude, result, Span::NONE), Span::NONE)
    }
}

fn new_exception(name: Symbol, opaque_parts: Vec<usize>, span: Span) -> Expr {
    let operands =
        [Datum::Symbol(name)].into_iter().chain(opaque_parts.into_iter().map(Datum::index));
    Expr::call_global(
        "new-exception",
        operands.map(|it| Expr::constant(it, Span::NONE)).collect(),
        span,
    )
}

/// Whether a module has only types, so that there is nothing to run.
fn is_idle(binding: &Binding) -> bool {
    let ExprKind::Call(operator, _) = &binding.value.kind else { return false };
    binding.formals.required.is_empty() && matches!(operator.kind, ExprKind::Global(_))
}

/// Puts a `let*` around the leaves. A segment that holds recursive procedures is a `letrec*`,
/// which cannot bind several values at once.
fn enclose(mut prelude: Prelude, leaves: Leaves, span: Span) -> Expr {
    let result = match leaves {
        Leaves::Each(mut each) if each.len() == 1 => each.remove(0),
        Leaves::Each(each) => Expr::call_global("values", each, Span::NONE),
        Leaves::Returned(call, _) => call,
    };
    if let ([(only, false)], ExprKind::Var(var)) = (prelude.as_mut_slice(), &result.kind)
        && only.formals.as_single() == Some(*var)
        && only.comment.is_none()
    {
        return only.value.take();
    }
    let is_single = |binding: &Binding| binding.formals.as_single().is_some();
    let runs = prelude.chunk_by(|(a, _), (b, _)| is_single(a) == is_single(b));
    let mut segments: Vec<(LetKind, usize)> = Vec::new();
    for run in runs {
        let recurs = run.iter().any(|&(_, is_recursive)| is_recursive);
        match segments.last_mut() {
            Some((LetKind::Sequential, length)) if !recurs => *length += run.len(),
            _ if recurs => segments.push((LetKind::Recursive, run.len())),
            _ => segments.push((LetKind::Sequential, run.len())),
        }
    }
    let mut bindings: Vec<Binding> = prelude.into_iter().map(|(binding, _)| binding).collect();
    segments.into_iter().rfold(result, |body, (kind, length)| {
        let own = bindings.split_off(bindings.len() - length);
        Expr::new(ExprKind::Let(kind, own, Box::new(body)), span)
    })
}
