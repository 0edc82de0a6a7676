//! Questions about core code that several passes ask.

use rustc_hash::FxHashSet;

use super::primitives::{self, Effect};
use super::{Expr, ExprKind, Statement, System, Var};
use crate::base::Symbol;
use crate::sexp::Datum;
use crate::source::Span;

impl Expr {
    /// The name and the operands, if it is a call of a global.
    pub fn as_global_call(&self) -> Option<(Symbol, &[Expr])> {
        let ExprKind::Call(operator, operands) = &self.kind else { return None };
        let ExprKind::Global(name) = operator.kind else { return None };
        Some((name, operands))
    }

    pub fn as_constant(&self) -> Option<&Datum> {
        if let ExprKind::Const(datum) = &self.kind { Some(datum) } else { None }
    }

    /// The variable that it reads or assigns.
    pub fn mentioned_var(&self) -> Option<Var> {
        match self.kind {
            ExprKind::Var(var) | ExprKind::Set(var, _) => Some(var),
            _ => None,
        }
    }

    /// Whether evaluating it may run a procedure of the program's.
    pub fn may_call(&self) -> bool {
        let mut found = match (&self.kind, self.as_global_call()) {
            (ExprKind::Lambda(..) | ExprKind::Macro(_), _) => return false,
            (ExprKind::Record(record), _) => !record.is_inert(),
            (_, Some((name, _))) => {
                matches!(primitives::effect(name), Effect::Calls | Effect::Captures)
            }
            (kind, None) => {
                matches!(kind, ExprKind::Call(..) | ExprKind::Guard(_) | ExprKind::Parameterize(_))
            }
        };
        self.for_each_child(|child| found = found || child.may_call());
        found
    }

    /// Whether evaluating it runs no code.
    pub fn is_atomic(&self) -> bool {
        use ExprKind::{Const, Global, Host, Lambda, Macro, Var};
        matches!(self.kind, Const(_) | Var(_) | Global(_) | Host(_) | Lambda(..) | Macro(_))
            || self.as_global_call().is_some_and(|(name, _)| name.as_str() == "case-lambda")
    }

    /// Whether it calls a primitive that has no effect, and takes any such operands.
    pub fn is_total_call(&self) -> bool {
        let Some((name, operands)) = self.as_global_call() else { return false };
        primitives::find(name)
            .is_some_and(|it| it.effect == Effect::Total && it.arity.contains(&operands.len()))
    }

    /// Whether it makes no difference when it is evaluated, or whether it is.
    pub fn is_inert(&self, assigned: &FxHashSet<Var>) -> bool {
        let mut is_inert = match &self.kind {
            ExprKind::Lambda(..) | ExprKind::Macro(_) => return true,
            ExprKind::Var(var) => !assigned.contains(var),
            ExprKind::Set(..) | ExprKind::Loop(..) | ExprKind::Do(_) => false,
            ExprKind::Guard(_) | ExprKind::Parameterize(_) => false,
            ExprKind::Quasiquote(it) => !it.elements.iter().any(|it| it.is_spliced),
            ExprKind::Record(record) => record.is_inert(),
            ExprKind::Call(operator, _) => operator.is_global("values") || self.is_total_call(),
            _ => true,
        };
        self.for_each_child(|child| is_inert = is_inert && child.is_inert(assigned));
        is_inert
    }

    /// Gives each primitive in it the name that a host knows it by.
    pub fn spell(&mut self, system: System) {
        let spell = |name: &mut Symbol, operands| {
            *name = primitives::find(*name).map_or(*name, |it| it.spelt(system, operands));
        };
        match &mut self.kind {
            ExprKind::Global(name) => spell(name, None),
            ExprKind::Call(operator, operands) => {
                match &mut operator.kind {
                    ExprKind::Global(name) => spell(name, Some(operands.len())),
                    _ => crate::base::deeper(|| operator.spell(system)),
                }
                crate::base::deeper(|| operands.iter_mut().for_each(|it| it.spell(system)));
            }
            _ => self.for_each_child_mut(|child| child.spell(system)),
        }
    }
}

impl Statement {
    /// Visits every expression in it, outermost first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        self.expr().into_iter().for_each(|expr| expr.walk(visit));
    }

    pub fn span(&self) -> Span {
        match self {
            Statement::Define(binding) => binding.span,
            Statement::Eval(expr) => expr.span,
            Statement::Heading(_, span) => *span,
            Statement::Enter(module) => module.span,
            Statement::Leave => Span::NONE,
        }
    }

    pub fn starts_section(&self) -> bool {
        match self {
            Statement::Define(binding) => binding.is_module,
            Statement::Heading(..) | Statement::Enter(_) => true,
            Statement::Eval(_) | Statement::Leave => false,
        }
    }

    /// The heading for what follows a module that has no scope to show its end.
    pub fn resumption(enclosing: Option<&String>) -> String {
        enclosing
            .map_or("the outermost program".to_owned(), |heading| format!("{heading}, continued"))
    }

    /// Whether it mentions `call/cc`.
    pub fn captures_continuations(&self) -> bool {
        let mut found = false;
        self.walk(&mut |expr| {
            found |= matches!(expr.kind, ExprKind::Global(name) if primitives::effect(name) == Effect::Captures);
        });
        found
    }

    pub fn replace_global(statements: &mut [Statement], old: &str, new: &str) {
        let (old, new) = (Symbol::new(old), Symbol::new(new));
        Statement::walk_all_mut(statements, &mut |expr| {
            if matches!(expr.kind, ExprKind::Global(name) if name == old) {
                expr.kind = ExprKind::Global(new);
            }
        });
    }

    /// Visits every expression in the statements, outermost first.
    pub fn walk_all_mut(statements: &mut [Statement], visit: &mut impl FnMut(&mut Expr)) {
        fn walk(expr: &mut Expr, visit: &mut impl FnMut(&mut Expr)) {
            visit(expr);
            expr.for_each_child_mut(|child| walk(child, visit));
        }
        statements.iter_mut().filter_map(Statement::expr_mut).for_each(|it| walk(it, visit));
    }

    pub fn globals_in(statements: &[Statement]) -> FxHashSet<Symbol> {
        let mut globals = FxHashSet::default();
        for statement in statements {
            statement.walk(&mut |expr| {
                if let ExprKind::Global(name) = expr.kind {
                    globals.insert(name);
                }
            });
        }
        globals
    }

    pub fn mentioned_in<'c>(statements: impl Iterator<Item = &'c Statement>) -> FxHashSet<Var> {
        let mut mentioned = FxHashSet::default();
        statements.for_each(|it| it.walk(&mut |expr| mentioned.extend(expr.mentioned_var())));
        mentioned
    }

    pub fn assigned_in(statements: &[Statement]) -> FxHashSet<Var> {
        let mut assigned = FxHashSet::default();
        for statement in statements {
            statement.walk(&mut |expr| {
                if let ExprKind::Set(var, _) = expr.kind {
                    assigned.insert(var);
                }
            });
        }
        assigned
    }
}
