//! Traversals of the core tree, so that a pass spells out only the forms that it cares about.

use super::derived::{Clause, Outcome};
use super::records::Parent;
use super::syntax::Macro;
use super::{Binding, Expr, ExprKind, Formals, Statement, Var};
use crate::base::deeper;

/// One definition serves the shared and the mutable traversal.
macro_rules! children {
    ($kind:expr, $visit:ident, $statement_expr:ident $(, $mutable:tt)?) => {
        match $kind {
            ExprKind::Const(_) | ExprKind::Unspecified | ExprKind::Var(_) => {}
            ExprKind::Global(_) | ExprKind::Host(_) => {}
            ExprKind::Set(_, inner) | ExprKind::Lambda(_, inner) => $visit(inner),
            ExprKind::Call(operator, operands) => {
                $visit(operator);
                operands.into_iter().for_each($visit);
            }
            ExprKind::If(test, then, otherwise) => {
                $visit(test);
                $visit(then);
                otherwise.into_iter().for_each(|otherwise| $visit(otherwise));
            }
            ExprKind::Begin(parts) | ExprKind::And(parts) | ExprKind::Or(parts) => {
                parts.into_iter().for_each($visit);
            }
            ExprKind::Let(_, bindings, body) | ExprKind::Loop(_, bindings, body) => {
                bindings.into_iter().for_each(|binding| $visit(&$($mutable)? binding.value));
                $visit(body);
            }
            ExprKind::Body(statements, result) => {
                statements.into_iter().filter_map(Statement::$statement_expr).for_each(&mut $visit);
                $visit(result);
            }
            ExprKind::Cond(clauses, otherwise) => {
                for (test, result) in clauses {
                    $visit(test);
                    $visit(result);
                }
                otherwise.into_iter().for_each(|otherwise| $visit(otherwise));
            }
            ExprKind::Case(case) => {
                $visit(&$($mutable)? case.key);
                for (_, result) in &$($mutable)? case.clauses {
                    $visit(result);
                }
                (&$($mutable)? case.otherwise).into_iter().for_each($visit);
            }
            ExprKind::Do(it) => {
                for binding in &$($mutable)? it.bindings {
                    $visit(&$($mutable)? binding.value);
                }
                $visit(&$($mutable)? it.test);
                (&$($mutable)? it.result).into_iter().for_each(&mut $visit);
                (&$($mutable)? it.commands).into_iter().for_each(&mut $visit);
                (&$($mutable)? it.steps).into_iter().flatten().for_each($visit);
            }
            ExprKind::Guard(it) => {
                for Clause { test, outcome } in &$($mutable)? it.clauses {
                    $visit(test);
                    if let Outcome::Result(inner) | Outcome::Receiver(inner) = outcome {
                        $visit(inner);
                    }
                }
                (&$($mutable)? it.otherwise).into_iter().for_each(&mut $visit);
                $visit(&$($mutable)? it.body);
            }
            ExprKind::Parameterize(it) => {
                (&$($mutable)? it.settings).into_iter().flatten().for_each(&mut $visit);
                $visit(&$($mutable)? it.body);
            }
            ExprKind::Quasiquote(it) => {
                for element in &$($mutable)? it.elements {
                    $visit(&$($mutable)? element.value);
                }
                (&$($mutable)? it.tail).into_iter().for_each($visit);
            }
            ExprKind::Record(it) => {
                if let Some(clauses) = &$($mutable)? it.r6rs {
                    if let Some(Parent::Defined(descriptors)) = &$($mutable)? clauses.parent {
                        descriptors.into_iter().for_each(&mut $visit);
                    }
                    (&$($mutable)? clauses.protocol).into_iter().for_each($visit);
                }
            }
            ExprKind::Macro(it) => match &$($mutable)? **it {
                Macro::Rules(_, holes) | Macro::Definition(_, holes) => holes.into_iter().for_each($visit),
                Macro::Variable(parts) => parts.into_iter().for_each($visit),
            },
        }
    };
}

impl Expr {
    /// Visits the expressions directly inside this one, in the order of the text, with room on
    /// the stack for the visitor to recur.
    pub fn for_each_child<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        if !self.is_leaf() {
            self.visit_children(&mut visit);
        }
    }

    pub fn for_each_child_mut<'a>(&'a mut self, mut visit: impl FnMut(&'a mut Expr)) {
        if !self.is_leaf() {
            self.visit_children_mut(&mut visit);
        }
    }

    /// `dyn`, since a copy of this for each pass would be a tenth of the crate's build.
    fn visit_children<'a>(&'a self, mut visit: &mut dyn FnMut(&'a Expr)) {
        deeper(|| children!(&self.kind, visit, expr));
    }

    fn visit_children_mut<'a>(&'a mut self, mut visit: &mut dyn FnMut(&'a mut Expr)) {
        deeper(|| children!(&mut self.kind, visit, expr_mut, mut));
    }

    fn is_leaf(&self) -> bool {
        use ExprKind::{Const, Global, Host, Unspecified, Var};
        matches!(self.kind, Const(_) | Unspecified | Var(_) | Global(_) | Host(_))
    }

    /// Visits this expression and all inside it, outermost first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        self.for_each_child(|child| child.walk(visit));
    }

    /// Visits the variables that this form itself binds.
    pub fn for_each_binder(&self, mut visit: impl FnMut(Var)) {
        match &self.kind {
            ExprKind::Lambda(formals, _) => formals.vars().for_each(visit),
            ExprKind::Let(_, bindings, _) => bound_by(bindings).for_each(visit),
            ExprKind::Loop(name, bindings, _) => {
                visit(*name);
                bound_by(bindings).for_each(visit);
            }
            ExprKind::Body(statements, _) => {
                statements.iter().flat_map(Statement::defined).for_each(visit);
            }
            ExprKind::Do(it) => bound_by(&it.bindings).for_each(visit),
            ExprKind::Guard(it) => visit(it.var),
            _ => {}
        }
    }

    /// Replaces every variable in the expression, both where it is bound and where it is used.
    pub fn map_vars(&mut self, replace: &mut impl FnMut(Var) -> Var) {
        if let ExprKind::Var(var) | ExprKind::Set(var, _) | ExprKind::Loop(var, ..) = &mut self.kind
        {
            *var = replace(*var);
        }
        match &mut self.kind {
            ExprKind::Lambda(formals, _) => formals.map_vars(replace),
            ExprKind::Let(_, bindings, _) | ExprKind::Loop(_, bindings, _) => {
                bindings.iter_mut().for_each(|binding| binding.formals.map_vars(replace));
            }
            ExprKind::Do(it) => {
                it.bindings.iter_mut().for_each(|binding| binding.formals.map_vars(replace));
            }
            ExprKind::Guard(it) => it.var = replace(it.var),
            ExprKind::Body(statements, _) => {
                for statement in statements {
                    if let Statement::Define(binding) = statement {
                        binding.formals.map_vars(replace);
                    }
                }
            }
            _ => {}
        }
        self.for_each_child_mut(|child| child.map_vars(replace));
    }
}

fn bound_by(bindings: &[Binding]) -> impl Iterator<Item = Var> {
    bindings.iter().flat_map(|binding| binding.formals.vars())
}

impl Formals {
    pub fn map_vars(&mut self, replace: &mut impl FnMut(Var) -> Var) {
        for var in self.required.iter_mut().chain(&mut self.rest) {
            *var = replace(*var);
        }
    }
}

impl Statement {
    /// Visits these statements, and then those of each body inside them.
    pub fn for_each_body(all: &mut Vec<Statement>, visit: &mut impl FnMut(&mut Vec<Statement>)) {
        fn within(expr: &mut Expr, visit: &mut impl FnMut(&mut Vec<Statement>)) {
            if let ExprKind::Body(statements, _) = &mut expr.kind {
                visit(statements);
            }
            expr.for_each_child_mut(|child| within(child, visit));
        }
        visit(all);
        all.iter_mut().filter_map(Statement::expr_mut).for_each(|expr| within(expr, visit));
    }

    pub fn expr(&self) -> Option<&Expr> {
        match self {
            Statement::Define(Binding { value, .. }) | Statement::Eval(value) => Some(value),
            Statement::Heading(..) | Statement::Enter(_) | Statement::Leave => None,
        }
    }

    pub fn expr_mut(&mut self) -> Option<&mut Expr> {
        match self {
            Statement::Define(Binding { value, .. }) | Statement::Eval(value) => Some(value),
            Statement::Heading(..) | Statement::Enter(_) | Statement::Leave => None,
        }
    }

    pub fn as_binding(&self) -> Option<&super::Binding> {
        if let Statement::Define(binding) = self { Some(binding) } else { None }
    }

    pub fn defined(&self) -> impl Iterator<Item = Var> {
        let binding = match self {
            Statement::Define(binding) => Some(binding),
            _ => None,
        };
        binding.into_iter().flat_map(|binding| binding.formals.vars())
    }

    pub fn map_vars(&mut self, replace: &mut impl FnMut(Var) -> Var) {
        if let Statement::Define(binding) = self {
            binding.formals.map_vars(replace);
        }
        if let Some(expr) = self.expr_mut() {
            expr.map_vars(replace);
        }
    }
}
