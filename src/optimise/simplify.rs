//! One pass in the order of the text, which learns what variables hold and uses it.
//!
//! Only a call is replaced by a copy of its procedure, never a procedure as a value, so no object
//! loses its identity. Operands stay where they were, in a `let`, so no effect moves.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::fold::fold;
use super::shape::{self, SMALL, is_lambda_of};
use super::template::Template;
use crate::base::deeper;
use crate::core::{Binding, Expr, ExprKind, LetKind, Program, Statement, Var, Vars};

/// Copies of module procedures may add this many nodes, and twice the size of the program.
const SPECIALISING_ALLOWANCE: usize = 20_000;

/// Copies of small procedures may add this many nodes for each of the above.
const INLINING_FACTOR: usize = 4;

/// How many copies may be made one inside another. It stops a procedure that is applied to itself.
const MOST_NESTED_COPIES: usize = 12;

/// Through how many enclosing modules a variable is followed.
const MOST_EXPORTS: usize = 8;

pub fn simplify(program: &mut Program) {
    let exprs = program.statements.iter().filter_map(Statement::expr);
    let size: usize = exprs.map(|expr| shape::size(expr, usize::MAX)).sum();
    let budget = SPECIALISING_ALLOWANCE + 2 * size;
    let mut simplifier = Simplifier {
        vars: &mut program.vars,
        has_scheme: program.has_scheme,
        changing: changing_vars(&program.statements),
        known: FxHashMap::default(),
        in_scope: program.statements.iter().flat_map(Statement::defined).collect(),
        exported_as: FxHashMap::default(),
        making_modules: false,
        specialising_budget: budget,
        inlining_budget: budget * INLINING_FACTOR,
        nested_copies: 0,
    };
    simplifier.learn_constants(&program.statements);
    for statement in &mut program.statements {
        simplifier.making_modules = matches!(statement, Statement::Define(_));
        simplifier.statement(statement);
    }
}

/// Those that are assigned, and those whose definition a continuation might run again.
fn changing_vars(statements: &[Statement]) -> FxHashSet<Var> {
    let mut changing = Statement::assigned_in(statements);
    if !statements.iter().any(Statement::captures_continuations) {
        return changing;
    }
    let mut note = |binding: &Binding| {
        if !matches!(binding.value.kind, ExprKind::Lambda(..) | ExprKind::Const(_)) {
            changing.extend(binding.formals.vars());
        }
    };
    definitions(statements).for_each(&mut note);
    for expr in statements.iter().filter_map(Statement::expr) {
        expr.walk(&mut |expr| match &expr.kind {
            ExprKind::Body(statements, _) => definitions(statements).for_each(&mut note),
            ExprKind::Let(LetKind::Recursive, bindings, _) => bindings.iter().for_each(&mut note),
            _ => {}
        });
    }
    changing
}

fn definitions(statements: &[Statement]) -> impl Iterator<Item = &Binding> {
    statements.iter().filter_map(|statement| match statement {
        Statement::Define(binding) => Some(binding),
        _ => None,
    })
}

#[derive(Clone)]
enum Known {
    /// A constant, a global or another variable, which stands for it everywhere.
    Atom(ExprKind),
    Procedure(Rc<Template>),
}

struct Simplifier<'a> {
    vars: &'a mut Vars,
    has_scheme: bool,
    changing: FxHashSet<Var>,
    known: FxHashMap<Var, Known>,
    in_scope: FxHashSet<Var>,
    /// For a module's own variable, the one that holds the same value outside the module.
    exported_as: FxHashMap<Var, Var>,
    /// Whether the code is in a top-level definition and in no procedure, and so runs once.
    making_modules: bool,
    specialising_budget: usize,
    inlining_budget: usize,
    nested_copies: usize,
}

impl Simplifier<'_> {
    fn statement(&mut self, statement: &mut Statement) {
        match statement {
            Statement::Define(binding) => self.binding(binding),
            Statement::Eval(expr) => self.expr(expr),
            Statement::Heading(..) | Statement::Enter(_) | Statement::Leave => {}
        }
    }

    fn binding(&mut self, binding: &mut Binding) {
        self.expr(&mut binding.value);
        self.learn(binding);
    }

    fn expr(&mut self, expr: &mut Expr) {
        deeper(|| match &mut expr.kind {
            ExprKind::Var(_) => {
                while let ExprKind::Var(var) = expr.kind
                    && let Some(Known::Atom(atom)) = self.known.get(&var)
                {
                    expr.kind = atom.clone();
                }
            }
            ExprKind::Call(..) => self.call(expr),
            ExprKind::Lambda(..) | ExprKind::Loop(..) => {
                let outside = std::mem::replace(&mut self.making_modules, false);
                self.scoped(expr, |this, expr| expr.for_each_child_mut(|child| this.expr(child)));
                self.making_modules = outside;
            }
            ExprKind::Let(..) | ExprKind::Body(..) => self.scoped(expr, Self::block),
            _ => {
                expr.for_each_child_mut(|child| self.expr(child));
                fold(expr);
            }
        });
    }

    fn scoped(&mut self, expr: &mut Expr, work: impl FnOnce(&mut Self, &mut Expr)) {
        let mut bound = Vec::new();
        expr.for_each_binder(|var| bound.push(var));
        self.in_scope.extend(&bound);
        work(self, expr);
        bound.iter().for_each(|var| _ = self.in_scope.remove(var));
    }

    fn block(&mut self, expr: &mut Expr) {
        match &mut expr.kind {
            ExprKind::Let(_, bindings, body) => {
                bindings.iter_mut().for_each(|binding| self.binding(binding));
                self.expr(body);
            }
            ExprKind::Body(statements, result) => {
                self.learn_constants(statements);
                statements.iter_mut().for_each(|statement| self.statement(statement));
                self.expr(result);
            }
            _ => {}
        }
    }

    /// A procedure may mention a constant that is defined after it.
    fn learn_constants(&mut self, statements: &[Statement]) {
        let constants = definitions(statements).filter(|each| shape::is_immediate(&each.value));
        constants.for_each(|binding| self.learn(binding));
    }

    fn learn(&mut self, binding: &Binding) {
        let Some(members) = shape::members(binding) else { return };
        for (var, member) in binding.formals.vars().zip(members) {
            if !self.changing.contains(&var)
                && let Some(known) = self.value_of(member, var)
            {
                self.known.insert(var, known);
            }
        }
    }

    /// What is known of `holder`, which gets the value of `member`.
    fn value_of(&mut self, member: &Expr, holder: Var) -> Option<Known> {
        match member.kind {
            ExprKind::Var(var) if self.changing.contains(&var) => None,
            ExprKind::Var(var) if !self.in_scope.contains(&var) => {
                self.exported_as.insert(var, holder);
                self.known.get(&var).cloned()
            }
            ExprKind::Var(_) | ExprKind::Global(_) | ExprKind::Host(_) => {
                Some(Known::Atom(member.kind.clone()))
            }
            _ if shape::is_immediate(member) => Some(Known::Atom(member.kind.clone())),
            _ => {
                let is_module_procedure = |var| matches!(self.known.get(&var), Some(Known::Procedure(it)) if it.makes_modules);
                let template = Template::of(
                    member,
                    self.making_modules,
                    self.has_scheme,
                    is_module_procedure,
                )?;
                (!template.free.contains(&holder)).then(|| Known::Procedure(Rc::new(template)))
            }
        }
    }

    fn call(&mut self, expr: &mut Expr) {
        let ExprKind::Call(operator, operands) = &mut expr.kind else { return };
        operands.iter_mut().for_each(|operand| self.expr(operand));
        let count = operands.len();
        // Scheme leaves the order of operands open, but a host may order a `let` differently.
        let is_simple = |it: &&Expr| shape::is_atom(it) || matches!(it.kind, ExprKind::Lambda(..));
        let may_bind = !self.has_scheme || operands.iter().filter(is_simple).count() + 1 >= count;
        if may_bind && is_lambda_of(operator, count) {
            return *expr = self.apply(operator.take(), std::mem::take(operands));
        }
        self.expr(operator);
        if !may_bind || self.nested_copies == MOST_NESTED_COPIES {
            return fold(expr);
        }
        if let Some(lambda) = self.copy_of(operator, count) {
            let span = expr.span;
            *expr = Expr { span, ..self.apply_again(lambda, std::mem::take(operands)) };
        } else if self.making_modules && self.can_reach_into(operator, operands) {
            let lambda = shape::tail_mut(operator);
            *lambda = self.apply_again(lambda.take(), std::mem::take(operands));
            *expr = operator.take();
        } else {
            fold(expr);
        }
    }

    /// Whether the operator turned out to end in a `lambda`, as that of a curried module procedure
    /// does, and the operands can move to it. If so, pays for going over it again.
    fn can_reach_into(&mut self, operator: &Expr, operands: &[Expr]) -> bool {
        let lambda = shape::tail(operator);
        let is_steady = |operand: &Expr| self.is_steady(operand);
        is_lambda_of(lambda, operands.len())
            && (std::ptr::eq(lambda, operator) || operands.iter().all(is_steady))
            && spend(&mut self.specialising_budget, |limit| shape::size(operator, limit))
    }

    /// Whether it has the same value, and no effect, whenever it is evaluated.
    fn is_steady(&self, expr: &Expr) -> bool {
        match expr.kind {
            ExprKind::Var(var) => !self.changing.contains(&var),
            _ => shape::is_atom(expr),
        }
    }

    /// A copy of the procedure that an operator names, if one is worth making and can be paid for.
    fn copy_of(&mut self, operator: &Expr, operand_count: usize) -> Option<Expr> {
        let ExprKind::Var(var) = operator.kind else { return None };
        let Known::Procedure(template) = self.known.get(&var)? else { return None };
        let budget = match template.size {
            _ if !is_lambda_of(&template.lambda, operand_count) => return None,
            ..=SMALL => &mut self.inlining_budget,
            _ if self.making_modules => &mut self.specialising_budget,
            _ => return None,
        };
        if !spend(budget, |_| template.size) {
            return None;
        }
        let outside_name = |var: Var| {
            let names = std::iter::successors(Some(var), |var| self.exported_as.get(var).copied());
            names.take(MOST_EXPORTS).find(|name| self.in_scope.contains(name))
        };
        let renaming = template.free.iter().map(|&var| Some((var, outside_name(var)?)));
        let mut renaming = renaming.collect::<Option<_>>()?;
        let copy = shape::copy(&template.lambda, &mut renaming, self.vars);
        for (old, new) in renaming {
            if self.changing.contains(&old) {
                self.changing.insert(new);
            }
        }
        Some(copy)
    }

    /// Like `apply`, for a procedure that has been simplified before.
    fn apply_again(&mut self, lambda: Expr, operands: Vec<Expr>) -> Expr {
        self.nested_copies += 1;
        let result = self.apply(lambda, operands);
        self.nested_copies -= 1;
        result
    }

    /// The body of a `lambda`, simplified for the operands, which have been.
    fn apply(&mut self, lambda: Expr, operands: Vec<Expr>) -> Expr {
        let ExprKind::Lambda(formals, mut body) = lambda.kind else { return lambda };
        let mut bindings = shape::bind_operands(&formals, operands);
        self.in_scope.extend(formals.vars());
        bindings.iter().for_each(|binding| self.learn(binding));
        self.expr(&mut body);
        formals.vars().for_each(|var| _ = self.in_scope.remove(&var));
        let is_replaced = |var| matches!(self.known.get(&var), Some(Known::Atom(_)));
        bindings.retain(|it| !(shape::is_atom(&it.value) && it.formals.vars().all(is_replaced)));
        if let [binding] = bindings.as_mut_slice()
            && let Some(place) =
                binding.formals.as_single().and_then(|it| self.sole_use(it, &mut body))
        {
            *place = binding.value.take();
            bindings.clear();
        }
        if bindings.is_empty() {
            return *body;
        }
        Expr::new(ExprKind::Let(LetKind::Parallel, bindings, body), lambda.span)
    }

    /// Where a variable is used, if the body is a call that uses it once and evaluates nothing else.
    fn sole_use<'e>(&self, var: Var, body: &'e mut Expr) -> Option<&'e mut Expr> {
        let ExprKind::Call(operator, operands) = &mut body.kind else { return None };
        let is_use = |expr: &Expr| matches!(expr.kind, ExprKind::Var(used) if used == var);
        let parts = || operands.iter().chain([&**operator]);
        let is_plain = parts().all(|part| self.is_steady(part));
        if !is_plain || parts().filter(|part| is_use(part)).count() != 1 {
            return None;
        }
        operands.iter_mut().find(|operand| is_use(operand))
    }
}

/// Takes a cost from a budget, if it has that much. `cost` need count no further than the budget.
fn spend(budget: &mut usize, cost: impl FnOnce(usize) -> usize) -> bool {
    budget.checked_sub(cost(*budget)).map(|left| *budget = left).is_some()
}
