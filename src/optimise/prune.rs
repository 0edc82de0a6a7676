//! Drops the definitions that have no effect and that nothing liveness.

use rustc_hash::{FxHashMap, FxHashSet};

use super::fold::fold;
use super::shape::{self, global_call};
use crate::base::deeper;
use crate::core::primitives::{self, Effect};
use crate::core::records::Record;
use crate::core::{Binding, Expr, ExprKind, Program, Statement, Var};

pub fn prune(program: &mut Program) {
    let exported = program.exports.iter().map(|export| export.var).collect();
    sweep(std::slice::from_mut(&mut program.statements), exported, !program.has_scheme);
}

/// Leaves of some typed modules only what other code has `mentioned`.
pub fn prune_unmentioned(modules: &mut [Vec<Statement>], mentioned: FxHashSet<Var>) {
    sweep(modules, mentioned.into_iter().collect(), true);
}

fn sweep(code: &mut [Vec<Statement>], mentioned: Vec<Var>, is_typed: bool) {
    let mut liveness = Liveness { is_typed, mentioned, ..Liveness::default() };
    code.iter().for_each(|statements| _ = liveness.statements(statements));
    let Liveness { mentioned, conditional, pure, .. } = liveness;
    let sweep =
        Sweep { unneeded: unreachable(mentioned, conditional, &FxHashSet::default()), pure };
    code.iter_mut().for_each(|statements| sweep.statements(statements));
}

/// Drops only definitions of the libraries that the user did not write, and leaves all else as it is.
pub fn prune_foreign(program: &mut Program) {
    let unneeded = unneeded_definitions(program, &FxHashSet::default());
    drop_definitions(program, &unneeded);
}

/// A library that is left empty goes too, unless it is the user's.
pub fn drop_definitions(program: &mut Program, unneeded: &FxHashSet<Var>) {
    let is_foreign = |it: &mut Statement| matches!(it, Statement::Enter(it) if program.foreign.contains(&it.span));
    let mut kept = Vec::new();
    for statement in program.statements.drain(..) {
        let is_dropped = match statement {
            Statement::Leave => kept.pop_if(is_foreign).is_some(),
            _ => statement.defined().any(|var| unneeded.contains(&var)),
        };
        kept.extend((!is_dropped).then_some(statement));
    }
    program.statements = kept;
}

/// Of those libraries, if nothing were to mention the variables that are `replaced`.
pub fn unneeded_definitions(program: &Program, replaced: &FxHashSet<Var>) -> FxHashSet<Var> {
    let (mut waiting, nothing) = (FxHashMap::default(), FxHashSet::default());
    let mut needed = Vec::from_iter(program.exports.iter().map(|it| it.var));
    for statement in &program.statements {
        let mut mentioned = Vec::new();
        statement.walk(&mut |expr| mentioned.extend(expr.mentioned_var()));
        let is_foreign = program.foreign.contains(&statement.span());
        match statement {
            Statement::Define(it) if is_foreign && it.value.is_inert(&nothing) => {
                waiting.extend(as_one(it, mentioned));
            }
            _ => needed.append(&mut mentioned),
        }
    }
    unreachable(needed, waiting, replaced)
}

/// What each variable of a binding needs, if they all stay or go together. The first stands for them.
fn as_one(binding: &Binding, mut mentioned: Vec<Var>) -> Vec<(Var, Vec<Var>)> {
    let mut vars = binding.formals.vars();
    let Some(first) = vars.next() else { return Vec::new() };
    let others = Vec::from_iter(vars.map(|var| (var, vec![first])));
    mentioned.extend(others.iter().map(|it| it.0));
    others.into_iter().chain([(first, mentioned)]).collect()
}

/// The variables that nothing `needed` leads to, of those whose definitions mention others.
fn unreachable(
    mut needed: Vec<Var>,
    mut mentions: FxHashMap<Var, Vec<Var>>,
    ignored: &FxHashSet<Var>,
) -> FxHashSet<Var> {
    while let Some(var) = needed.pop() {
        if !ignored.contains(&var) {
            needed.extend(mentions.remove(&var).unwrap_or_default());
        }
    }
    mentions.into_keys().collect()
}

#[derive(Default)]
struct Liveness {
    /// Whether the checker has proved that no primitive is misused.
    is_typed: bool,
    /// The variables that the code seen so far needs, whatever else is dropped.
    mentioned: Vec<Var>,
    /// For each variable whose value has no effect: what is needed if it is.
    conditional: FxHashMap<Var, Vec<Var>>,
    /// The first variable of each binding that has no effect at all.
    pure: FxHashSet<Var>,
}

impl Liveness {
    /// Like the rest, it says whether the code is sure to have no effect.
    fn statements(&mut self, statements: &[Statement]) -> bool {
        let mut is_pure = true;
        for statement in statements {
            is_pure &= match statement {
                Statement::Define(binding) => self.binding(binding),
                Statement::Eval(expr) => {
                    self.expr(expr);
                    false
                }
                Statement::Heading(..) | Statement::Enter(_) | Statement::Leave => true,
            };
        }
        is_pure
    }

    fn binding(&mut self, binding: &Binding) -> bool {
        let is_pure = match (binding.formals.as_single(), shape::members(binding)) {
            _ if binding.as_record().is_some_and(Record::is_inert) => {
                self.conditional.extend(as_one(binding, Vec::new()));
                true
            }
            (Some(var), _) => self.value_for(var, &binding.value),
            (None, Some(members)) => {
                let mut is_pure = true;
                let mut rest = &binding.value;
                while let Some((prelude_is_pure, body)) = self.prelude(rest) {
                    is_pure &= prelude_is_pure;
                    rest = body;
                }
                let pairs = binding.formals.vars().zip(members);
                pairs.for_each(|(var, member)| is_pure &= self.value_for(var, member));
                is_pure
            }
            (None, None) => {
                self.expr(&binding.value);
                false
            }
        };
        self.pure.extend(binding.formals.vars().next().filter(|_| is_pure));
        is_pure
    }

    fn value_for(&mut self, var: Var, value: &Expr) -> bool {
        let start = self.mentioned.len();
        let is_pure = deeper(|| self.expr(value));
        if is_pure {
            self.conditional.insert(var, self.mentioned.split_off(start));
        }
        is_pure
    }

    /// Looks at the definitions of a `let` or a body, and gives what follows them.
    fn prelude<'a>(&mut self, expr: &'a Expr) -> Option<(bool, &'a Expr)> {
        match &expr.kind {
            ExprKind::Let(_, bindings, body) => {
                let impure = bindings.iter().filter(|binding| !self.binding(binding)).count();
                Some((impure == 0, body))
            }
            ExprKind::Body(statements, result) => Some((self.statements(statements), result)),
            _ => None,
        }
    }

    fn expr(&mut self, expr: &Expr) -> bool {
        if let Some((is_pure, body)) = deeper(|| self.prelude(expr)) {
            return deeper(|| self.expr(body)) && is_pure;
        }
        if let ExprKind::Var(var) | ExprKind::Set(var, _) = expr.kind {
            self.mentioned.push(var);
        }
        let mut parts_are_pure = true;
        expr.for_each_child(|child| parts_are_pure &= self.expr(child));
        match expr.kind {
            ExprKind::Lambda(..) | ExprKind::Macro(_) => true,
            ExprKind::Set(..) | ExprKind::Loop(..) | ExprKind::Record(_) => false,
            ExprKind::Do(_)
            | ExprKind::Guard(_)
            | ExprKind::Parameterize(_)
            | ExprKind::Quasiquote(_) => false,
            ExprKind::Call(..) => parts_are_pure && self.cannot_fail(expr),
            _ => parts_are_pure,
        }
    }

    /// Whether it calls a primitive that has no effect and accepts these operands.
    fn cannot_fail(&self, call: &Expr) -> bool {
        let only_reads =
            |(name, _)| matches!(primitives::effect(name), Effect::Pure | Effect::Reads);
        call.is_total_call() || (self.is_typed && call.as_global_call().is_some_and(only_reads))
    }
}

struct Sweep {
    unneeded: FxHashSet<Var>,
    pure: FxHashSet<Var>,
}

impl Sweep {
    /// A heading goes too, if all that stood under it has gone.
    fn statements(&self, statements: &mut Vec<Statement>) {
        let mut kept: Vec<Statement> = Vec::new();
        let mut emptied = false;
        for mut statement in statements.drain(..) {
            let stays = match &mut statement {
                Statement::Define(binding) => self.binding(binding),
                Statement::Eval(expr) => {
                    self.expr(expr);
                    true
                }
                Statement::Enter(_) | Statement::Leave => true,
                Statement::Heading(..) => {
                    kept.truncate(kept.len() - usize::from(emptied));
                    true
                }
            };
            emptied = !stays && matches!(kept.last(), Some(Statement::Heading(..)));
            kept.extend(stays.then_some(statement));
        }
        kept.truncate(kept.len() - usize::from(emptied));
        *statements = kept;
    }

    /// Says whether the binding stays.
    fn binding(&self, binding: &mut Binding) -> bool {
        let first = binding.formals.vars().next();
        let is_pure = first.is_some_and(|var| self.pure.contains(&var));
        if is_pure && binding.formals.vars().all(|var| self.unneeded.contains(&var)) {
            return false;
        }
        if binding.formals.as_single().is_none() && shape::members(binding).is_some() {
            self.narrow(binding);
        }
        self.expr(&mut binding.value);
        let is_empty = matches!(global_call(&binding.value), Some(("values", [])));
        !(is_empty && binding.formals.vars().next().is_none())
    }

    /// Drops the unneeded members of a module.
    fn narrow(&self, binding: &mut Binding) {
        let result = shape::tail_mut(&mut binding.value);
        let ExprKind::Call(_, members) = &mut result.kind else { return };
        let vars = &mut binding.formals.required;
        let pairs = vars.drain(..).zip(members.drain(..));
        (*vars, *members) = pairs.filter(|(var, _)| !self.unneeded.contains(var)).unzip();
        if let [only] = members.as_mut_slice() {
            *result = only.take();
        }
    }

    fn expr(&self, expr: &mut Expr) {
        deeper(|| match &mut expr.kind {
            ExprKind::Let(_, bindings, body) => {
                bindings.retain_mut(|binding| self.binding(binding));
                self.expr(body);
                if bindings.is_empty() {
                    *expr = body.take();
                }
            }
            ExprKind::Body(statements, result) => {
                self.statements(statements);
                self.expr(result);
                if statements.is_empty() {
                    *expr = result.take();
                }
            }
            _ => {
                expr.for_each_child_mut(|child| self.expr(child));
                fold(expr);
            }
        });
    }
}
