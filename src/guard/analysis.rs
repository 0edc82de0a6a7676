//! Finds the uses of variables that might come before their definitions, in linear time.
//!
//! In a scope of definitions, time is the index of the statement that is running. Code outside
//! any `lambda` runs at the time of its own statement. Code inside one runs no earlier than its
//! statement *wakes*: when a statement that calls unknown code can first reach it.

use std::mem::take;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::{Symbol, deeper};
use crate::core::primitives::Effect;
use crate::core::{Expr, ExprKind, LetKind, Statement, Var, primitives};
use crate::source::Span;

static NOTHING: Expr = Expr { kind: ExprKind::Unspecified, span: Span::NONE };

/// Uses are the `Var` and `Set` nodes, numbered in the order of the text.
pub fn early_uses(statements: &[Statement]) -> FxHashSet<usize> {
    let analyse = |assigned| {
        let mut analysis = Analysis { assigned, ..Analysis::default() };
        analysis.statements(statements);
        analysis.early
    };
    // Most programs are cleared with no look into what they call.
    let early = analyse(None);
    if early.is_empty() { early } else { analyse(Some(Statement::assigned_in(statements))) }
}

/// What running some code does, apart from the bodies of the procedures that it makes.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Conduct {
    /// Its procedures can be reached only through its value.
    #[default]
    Builds,
    /// It may leave a procedure where other code can find it.
    Stores,
    /// It may call any procedure that it can reach.
    Calls,
}

struct Use {
    number: usize,
    /// The index of the statement that defines the variable.
    definition: usize,
    in_procedure: bool,
}

struct Step {
    conduct: Conduct,
    /// Of the variables of its own scope.
    uses: Vec<Use>,
}

struct Scope {
    lambda_depth: usize,
    /// The uses of its variables in the statement that is being looked at.
    uses: Vec<Use>,
}

#[derive(Default)]
struct Analysis {
    scopes: Vec<Scope>,
    /// The index of each variable's scope, and of its statement.
    definitions: FxHashMap<Var, (usize, usize)>,
    lambda_depth: usize,
    conduct: Conduct,
    uses_seen: usize,
    early: FxHashSet<usize>,
    /// Given these, a call of a procedure that is already defined does what its body does.
    assigned: Option<FxHashSet<Var>>,
    /// The variables whose definitions have been passed, each with what calling it does.
    passed: FxHashMap<Var, Conduct>,
    /// Whether the body at hand mentions a variable whose definition has not been passed.
    looks_ahead: bool,
    /// What calling the latest `lambda` does.
    latest_procedure: Conduct,
}

impl Analysis {
    fn expr(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Var(var) => self.note_use(*var),
            ExprKind::Set(var, _) => {
                self.note_use(*var);
                self.conduct = self.conduct.max(Conduct::Stores);
            }
            ExprKind::Call(operator, _) => {
                let conduct = match operator.kind {
                    ExprKind::Global(name) => conduct_of(name),
                    ExprKind::Var(var) => self.passed.get(&var).copied().unwrap_or(Conduct::Calls),
                    _ => Conduct::Calls,
                };
                self.conduct = self.conduct.max(conduct);
            }
            ExprKind::Lambda(_, body) => {
                let outside = (take(&mut self.conduct), take(&mut self.looks_ahead));
                self.lambda_depth += 1;
                deeper(|| self.expr(body));
                self.lambda_depth -= 1;
                self.latest_procedure =
                    if self.looks_ahead { Conduct::Calls } else { self.conduct };
                (self.conduct, self.looks_ahead) = outside;
                return;
            }
            ExprKind::Body(statements, result) => {
                self.statements(statements);
                return deeper(|| self.expr(result));
            }
            ExprKind::Let(LetKind::Recursive, bindings, body) => {
                self.scope(bindings.iter().map(|binding| (binding.formals.vars(), &binding.value)));
                return deeper(|| self.expr(body));
            }
            ExprKind::Record(record) if record.is_inert() => {}
            ExprKind::Record(_) | ExprKind::Guard(_) | ExprKind::Parameterize(_) => {
                self.conduct = Conduct::Calls
            }
            // Only a client expands it, and by then the whole library has run.
            ExprKind::Macro(_) => {
                return expr.walk(&mut |it| self.uses_seen += it.mentioned_var().iter().len());
            }
            ExprKind::Const(_)
            | ExprKind::Unspecified
            | ExprKind::Host(_)
            | ExprKind::Do(_)
            | ExprKind::Quasiquote(_)
            | ExprKind::Global(_)
            | ExprKind::If(..)
            | ExprKind::Begin(_)
            | ExprKind::Let(LetKind::Parallel | LetKind::Sequential, ..)
            | ExprKind::Loop(..)
            | ExprKind::Cond(..)
            | ExprKind::Case(_)
            | ExprKind::And(_)
            | ExprKind::Or(_) => {}
        }
        expr.for_each_child(|child| self.expr(child));
    }

    fn note_use(&mut self, var: Var) {
        if let Some(&(scope, definition)) = self.definitions.get(&var) {
            let Scope { lambda_depth, uses } = &mut self.scopes[scope];
            let in_procedure = self.lambda_depth > *lambda_depth;
            uses.push(Use { number: self.uses_seen, definition, in_procedure });
            self.looks_ahead |= !self.passed.contains_key(&var);
        }
        self.uses_seen += 1;
    }

    /// Notes that the definition which has just been looked at has run.
    fn pass(&mut self, vars: &[Var], value: &Expr) {
        let Some(assigned) = &self.assigned else { return };
        for &var in vars {
            let is_known = matches!(value.kind, ExprKind::Lambda(..))
                && vars.len() == 1
                && !assigned.contains(&var);
            self.passed.insert(var, if is_known { self.latest_procedure } else { Conduct::Calls });
        }
    }

    fn statements(&mut self, statements: &[Statement]) {
        let parts = statements.iter().filter_map(|each| Some((each.defined(), each.expr()?)));
        self.scope(parts);
    }

    fn scope<'a>(&mut self, parts: impl Iterator<Item = (impl Iterator<Item = Var>, &'a Expr)>) {
        let scope = self.scopes.len();
        self.scopes.push(Scope { lambda_depth: self.lambda_depth, uses: Vec::new() });
        let mut exprs = Vec::new();
        for (vars, expr) in parts {
            let mut vars = Vec::from_iter(vars);
            // A record type's descriptor is made before its protocol, which may mention it.
            if matches!(&expr.kind, ExprKind::Record(it) if it.r6rs.is_some()) && !vars.is_empty() {
                self.definitions.insert(vars[0], (scope, exprs.len()));
                exprs.push((vec![vars.remove(0)], &NOTHING));
            }
            self.definitions.extend(vars.iter().map(|&var| (var, (scope, exprs.len()))));
            exprs.push((vars, expr));
        }
        let mut steps = Vec::new();
        for (vars, expr) in exprs {
            let before = take(&mut self.conduct);
            deeper(|| self.expr(expr));
            self.pass(&vars, expr);
            let uses = take(&mut self.scopes[scope].uses);
            steps.push(Step { conduct: self.conduct, uses });
            self.conduct = self.conduct.max(before);
        }
        for (index, (step, wakes)) in steps.iter().zip(waking_times(&steps)).enumerate() {
            let is_early =
                |usage: &&Use| usage.definition >= if usage.in_procedure { wakes } else { index };
            self.early.extend(step.uses.iter().filter(is_early).map(|usage| usage.number));
        }
    }
}

fn conduct_of(global: Symbol) -> Conduct {
    match primitives::effect(global) {
        Effect::Total | Effect::Pure | Effect::Reads | Effect::Acts => Conduct::Builds,
        Effect::Mutates(_) => Conduct::Stores,
        Effect::Calls | Effect::Captures => Conduct::Calls,
    }
}

/// For each statement, the earliest time at which a procedure in it can be called.
fn waking_times(steps: &[Step]) -> Vec<usize> {
    let end = steps.len();
    let mut next_call = vec![end; end + 1];
    for (index, step) in steps.iter().enumerate().rev() {
        next_call[index] =
            if step.conduct == Conduct::Calls { index } else { next_call[index + 1] };
    }
    let mut due = vec![Vec::new(); end + 1];
    for index in (0..end).filter(|&index| steps[index].conduct != Conduct::Builds) {
        due[next_call[index]].push(index);
    }
    let mut times = vec![end; end];
    for time in 0..end {
        while let Some(index) = due[time].pop() {
            if times[index] == end {
                times[index] = time;
                for usage in &steps[index].uses {
                    due[next_call[usage.definition].max(time)].push(usage.definition);
                }
            }
        }
    }
    times
}
