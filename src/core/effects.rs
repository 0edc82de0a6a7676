//! Finds which procedures may act when they are called.
//!
//! Procedures are followed through names, through the exports of modules, and into and out of
//! module procedures. All others are taken together, as one unknown procedure.

use rustc_hash::{FxHashMap, FxHashSet};

use super::records::Part;
use super::{Binding, Expr, ExprKind, Statement, Var, primitives};
use crate::base::{Symbol, deeper};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    None,
    /// Reads a reference, or may never return.
    Observes,
    /// Prints, assigns or faults.
    Acts,
}

impl Effect {
    pub fn of(global: Symbol) -> Effect {
        use primitives::Effect::*;
        match primitives::effect(global) {
            Total | Pure => Effect::None,
            Reads => Effect::Observes,
            Acts | Mutates(_) | Calls | Captures => Effect::Acts,
        }
    }
}

/// A procedure, or a parameter of a module procedure.
#[derive(Default)]
struct Node {
    acts: bool,
    /// Those that act if it does: its callers, and the parameters that it is passed for.
    dependents: Vec<usize>,
    parameters: Vec<usize>,
    results: Vec<usize>,
}

const UNKNOWN: usize = 0;

pub struct CallGraph {
    nodes: Vec<Node>,
    by_var: FxHashMap<Var, usize>,
}

impl CallGraph {
    /// If the code `is_open`, others may call it, and it may call procedures that it does not hold.
    pub fn of(code: &[&Statement], is_open: bool, volatile: &FxHashSet<Var>) -> Self {
        let mut graph = CallGraph {
            nodes: vec![Node::default()],
            // What an assigned variable holds is never known.
            by_var: volatile.iter().map(|&var| (var, UNKNOWN)).collect(),
        };
        graph.statements(code.iter().copied(), None, !is_open);
        graph.propagate(is_open);
        graph
    }

    /// What a call does, apart from evaluating its parts.
    pub fn effect_of_calling(&self, operator: &Expr) -> Effect {
        match operator.kind {
            ExprKind::Global(name) => Effect::of(name),
            ExprKind::Host(_) => Effect::Acts,
            _ if self.nodes[self.node(operator)].acts => Effect::Acts,
            _ => Effect::Observes,
        }
    }

    fn node(&self, value: &Expr) -> usize {
        match value.kind {
            ExprKind::Var(var) => self.by_var.get(&var).copied().unwrap_or(UNKNOWN),
            _ => UNKNOWN,
        }
    }

    fn node_for(&mut self, var: Var) -> usize {
        *self.by_var.entry(var).or_insert_with(|| {
            self.nodes.push(Node::default());
            self.nodes.len() - 1
        })
    }

    fn declare(&mut self, binding: &Binding) -> Option<usize> {
        if let Some(record) = binding.as_record() {
            for (part, var) in record.parts().zip(binding.formals.vars()) {
                if record.arity(part).is_some() && !matches!(part, Part::Modifier(_)) {
                    self.node_for(var);
                }
            }
        }
        let var = binding.formals.as_single()?;
        let is_known = matches!(binding.value.kind, ExprKind::Lambda(..));
        is_known.then(|| self.node_for(var)).filter(|&node| node != UNKNOWN)
    }

    fn statements<'c>(
        &mut self,
        code: impl Iterator<Item = &'c Statement> + Clone,
        within: Option<usize>,
        sees_calls: bool,
    ) {
        for statement in code.clone() {
            if let Statement::Define(binding) = statement {
                self.declare(binding);
            }
        }
        for statement in code {
            match statement {
                Statement::Define(binding) => self.binding(binding, within, sees_calls),
                _ => statement.expr().into_iter().for_each(|expr| self.scan(expr, within)),
            }
        }
    }

    /// `sees_calls` says that every call of a procedure that it binds is in this code.
    fn binding(&mut self, binding: &Binding, within: Option<usize>, sees_calls: bool) {
        if let (Some(node), ExprKind::Lambda(formals, body)) =
            (self.declare(binding), &binding.value.kind)
        {
            if sees_calls {
                self.nodes[node].parameters =
                    formals.vars().map(|var| self.node_for(var)).collect();
            }
            deeper(|| self.scan(body, Some(node)));
            return self.nodes[node].results = self.results(body);
        }
        self.scan(&binding.value, within);
        let results = binding.formals.vars().zip(self.results(&binding.value));
        for (var, node) in results.filter(|&(_, node)| node != UNKNOWN) {
            self.by_var.entry(var).or_insert(node);
        }
    }

    /// What each of its values is, as far as that is known.
    fn results(&self, mut expr: &Expr) -> Vec<usize> {
        while let ExprKind::Let(_, _, body) = &expr.kind {
            expr = body;
        }
        match &expr.kind {
            ExprKind::Call(operator, operands) if operator.is_global("values") => {
                operands.iter().map(|it| self.node(it)).collect()
            }
            ExprKind::Call(operator, _) => self.nodes[self.node(operator)].results.clone(),
            _ => vec![self.node(expr)],
        }
    }

    fn scan(&mut self, expr: &Expr, within: Option<usize>) {
        deeper(|| match &expr.kind {
            ExprKind::Let(_, bindings, body) => {
                bindings.iter().for_each(|binding| _ = self.declare(binding));
                bindings.iter().for_each(|binding| self.binding(binding, within, false));
                self.scan(body, within);
            }
            ExprKind::Body(statements, result) => {
                self.statements(statements.iter(), within, false);
                self.scan(result, within);
            }
            ExprKind::Loop(name, bindings, body) => {
                bindings.iter().for_each(|binding| self.scan(&binding.value, within));
                let node = self.node_for(*name);
                self.nodes[node].dependents.extend(within);
                self.scan(body, Some(node));
            }
            ExprKind::Lambda(_, body) => self.scan(body, Some(UNKNOWN)),
            // Used as a value, it may be called with anything.
            ExprKind::Var(_) => {
                let node = self.node(expr);
                let parameters = std::mem::take(&mut self.nodes[node].parameters);
                self.nodes[UNKNOWN].dependents.extend(parameters);
            }
            ExprKind::Set(_, value) => {
                self.act(within);
                self.scan(value, within);
            }
            ExprKind::Call(operator, operands) => self.call(operator, operands, within),
            ExprKind::Guard(_) | ExprKind::Parameterize(_) | ExprKind::Record(_) => {
                self.act(within);
                expr.for_each_child(|child| self.scan(child, within));
            }
            ExprKind::Const(_)
            | ExprKind::Unspecified
            | ExprKind::Global(_)
            | ExprKind::Host(_)
            | ExprKind::Do(_)
            | ExprKind::Quasiquote(_)
            | ExprKind::Macro(_)
            | ExprKind::If(..)
            | ExprKind::Begin(_)
            | ExprKind::Cond(..)
            | ExprKind::Case(_)
            | ExprKind::And(_)
            | ExprKind::Or(_) => {
                expr.for_each_child(|child| self.scan(child, within));
            }
        });
    }

    fn call(&mut self, operator: &Expr, operands: &[Expr], within: Option<usize>) {
        let callee = self.node(operator);
        match operator.kind {
            ExprKind::Global(name) if Effect::of(name) == Effect::Acts => self.act(within),
            ExprKind::Global(_) => {}
            ExprKind::Host(_) => self.act(within),
            _ => self.nodes[callee].dependents.extend(within),
        }
        if callee == UNKNOWN {
            self.scan(operator, within);
        }
        for (index, operand) in operands.iter().enumerate() {
            let (given, parameter) =
                (self.node(operand), self.nodes[callee].parameters.get(index).copied());
            self.nodes[given].dependents.extend(parameter);
            self.scan(operand, within);
        }
    }

    fn act(&mut self, within: Option<usize>) {
        within.into_iter().for_each(|node| self.nodes[node].acts = true);
    }

    fn propagate(&mut self, is_open: bool) {
        // Any procedure may be passed on, and be called where it is unknown.
        self.nodes[UNKNOWN].acts = is_open || self.nodes.iter().any(|node| node.acts);
        let mut pending =
            Vec::from_iter((0..self.nodes.len()).filter(|&node| self.nodes[node].acts));
        while let Some(node) = pending.pop() {
            let dependents = std::mem::take(&mut self.nodes[node].dependents).into_iter();
            pending.extend(
                dependents.filter(|&it| !std::mem::replace(&mut self.nodes[it].acts, true)),
            );
        }
    }
}
