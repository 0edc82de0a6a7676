//! Which variables need a box, and which named `let`s can be jumps.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::deeper;
use crate::core::{Binding, Expr, ExprKind, LetKind, Statement, Var};

/// Expressions have the same one if they would return to the same place.
type Continuation = usize;

#[derive(Default)]
pub struct Analysis {
    /// Closures and continuations copy variables, so these cannot be in registers: those that are
    /// assigned, and those that are mentioned before their definitions.
    pub boxed: FxHashSet<Var>,
    /// The named `let`s that are used in some other way than a call from their own tails.
    pub escaping: FxHashSet<Var>,
    /// Whether a continuation might run a definition again, which then assigns.
    is_reentrant: bool,
    undefined: FxHashSet<Var>,
    loops: FxHashMap<Var, (Continuation, usize)>,
    /// The loops that have been called from their tails, if the loops in between are jumps too.
    jumps: Vec<Var>,
    continuations: Continuation,
}

/// One step of a body.
pub enum Step<'e> {
    /// Procedures that may mention each other.
    Procedures(Vec<&'e Binding>),
    Define(&'e Binding),
    Eval(&'e Expr),
}

/// The steps of a body or a `letrec*`, and its result.
pub fn steps(expr: &Expr) -> Option<(Vec<Step<'_>>, &Expr)> {
    let (parts, result): (Vec<Step>, _) = match &expr.kind {
        ExprKind::Let(LetKind::Recursive, bindings, result) => {
            (bindings.iter().map(Step::Define).collect(), result)
        }
        ExprKind::Body(statements, result) => {
            let parts = statements.iter().filter_map(|statement| match statement {
                Statement::Define(binding) => Some(Step::Define(binding)),
                other => other.expr().map(Step::Eval),
            });
            (parts.collect(), result)
        }
        _ => return None,
    };
    let mut steps = Vec::new();
    for part in parts {
        match (part, steps.last_mut()) {
            (Step::Define(it), Some(Step::Procedures(group))) if is_procedure(it) => group.push(it),
            (Step::Define(it), _) if is_procedure(it) => steps.push(Step::Procedures(vec![it])),
            (other, _) => steps.push(other),
        }
    }
    Some((steps, result))
}

fn is_procedure(binding: &Binding) -> bool {
    matches!(binding.value.kind, ExprKind::Lambda(..)) && binding.formals.as_single().is_some()
}

impl Analysis {
    pub fn of(expr: &Expr, is_reentrant: bool) -> Self {
        let mut analysis = Analysis { is_reentrant, ..Analysis::default() };
        analysis.operand(expr);
        analysis
    }

    fn operand(&mut self, expr: &Expr) {
        self.continuations += 1;
        self.expr(expr, self.continuations);
    }

    fn expr(&mut self, expr: &Expr, tail: Continuation) {
        deeper(|| match &expr.kind {
            ExprKind::Var(var) => self.mention(*var),
            ExprKind::Set(var, value) => {
                self.boxed.insert(*var);
                self.mention(*var);
                self.operand(value);
            }
            ExprKind::Call(operator, operands) => {
                operands.iter().for_each(|it| self.operand(it));
                match operator.kind {
                    ExprKind::Var(var) if self.loops.get(&var) == Some(&(tail, operands.len())) => {
                        self.jumps.push(var);
                    }
                    _ => self.operand(operator),
                }
            }
            ExprKind::Loop(name, bindings, body) => {
                bindings.iter().for_each(|it| self.operand(&it.value));
                self.loops.insert(*name, (tail, bindings.len()));
                let outer = std::mem::take(&mut self.jumps);
                self.expr(body, tail);
                let inner =
                    std::mem::replace(&mut self.jumps, outer).into_iter().filter(|it| it != name);
                if self.escaping.contains(name) {
                    self.escaping.extend(inner)
                } else {
                    self.jumps.extend(inner)
                }
            }
            ExprKind::If(test, then, otherwise) => {
                self.operand(test);
                std::iter::once(then).chain(otherwise).for_each(|it| self.expr(it, tail));
            }
            ExprKind::Cond(clauses, otherwise) => {
                for (test, result) in clauses {
                    self.operand(test);
                    self.expr(result, tail);
                }
                otherwise.iter().for_each(|it| self.expr(it, tail));
            }
            ExprKind::Case(case) => {
                self.operand(&case.key);
                case.clauses
                    .iter()
                    .map(|it| &it.1)
                    .chain(&case.otherwise)
                    .for_each(|it| self.expr(it, tail));
            }
            ExprKind::Begin(parts) | ExprKind::And(parts) | ExprKind::Or(parts) => {
                if let Some((last, others)) = parts.split_last() {
                    others.iter().for_each(|it| self.operand(it));
                    self.expr(last, tail);
                }
            }
            ExprKind::Let(LetKind::Parallel | LetKind::Sequential, bindings, body) => {
                bindings.iter().for_each(|it| self.operand(&it.value));
                self.expr(body, tail);
            }
            _ => match steps(expr) {
                Some((steps, result)) => {
                    expr.for_each_binder(|var| _ = self.undefined.insert(var));
                    steps.iter().for_each(|step| self.step(step));
                    self.expr(result, tail);
                }
                None => expr.for_each_child(|child| self.operand(child)),
            },
        })
    }

    fn step(&mut self, step: &Step) {
        match step {
            Step::Eval(expr) => self.operand(expr),
            Step::Procedures(group) => {
                group
                    .iter()
                    .flat_map(|it| it.formals.vars())
                    .for_each(|it| _ = self.undefined.remove(&it));
                group.iter().for_each(|it| self.operand(&it.value));
            }
            Step::Define(binding) => {
                self.operand(&binding.value);
                binding.formals.vars().for_each(|it| _ = self.undefined.remove(&it));
                if self.is_reentrant && !matches!(binding.value.kind, ExprKind::Const(_)) {
                    self.boxed.extend(binding.formals.vars());
                }
            }
        }
    }

    fn mention(&mut self, var: Var) {
        if self.undefined.contains(&var) {
            self.boxed.insert(var);
        } else if self.loops.contains_key(&var) {
            self.escaping.insert(var);
        }
    }
}
