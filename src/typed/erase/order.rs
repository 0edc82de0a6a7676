//! Makes effects happen left to right, which Scheme does not promise of operands or of `let`.
//!
//! An operand gets a temporary only if it could tell that a later one ran first, or the reverse.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::Symbol;
use crate::core::{Binding, Expr, ExprKind, LetKind, Statement, Var, Vars};
use crate::source::Span;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Effect {
    None,
    /// Reads a reference, or may never return.
    Observes,
    /// Prints, assigns or faults.
    Acts,
}

fn effect_of(global: Symbol) -> Effect {
    match global.as_str() {
        "deref" => Effect::Observes,
        "setref!" | "print-line" | "print-value" | "stop-at" => Effect::Acts,
        "checked-car" | "checked-cdr" | "checked-quotient" => Effect::Acts,
        _ => Effect::None,
    }
}

/// What the code can see of the program around it.
pub struct Surroundings<'s> {
    /// Whether it may call procedures that it does not hold.
    pub is_open: bool,
    /// Variables that Scheme code may assign.
    pub volatile: &'s FxHashSet<Var>,
}

pub fn fix(mut code: Vec<&mut Statement>, surroundings: &Surroundings, vars: &mut Vars) {
    let mut calls = CallGraph::new();
    for statement in &code {
        match statement {
            Statement::Define(binding) => calls.binding(binding, None),
            _ => statement.expr().into_iter().for_each(|expr| calls.scan(expr, None)),
        }
    }
    if !calls.has_effects && !surroundings.is_open {
        return;
    }
    calls.propagate(surroundings.is_open);
    let mut sequencer = Sequencer { calls, volatile: surroundings.volatile, vars };
    for expr in code.iter_mut().filter_map(|statement| statement.expr_mut()) {
        sequencer.visit(expr);
    }
}

/// Stands for every procedure that is not known by name.
const UNKNOWN: usize = 0;

/// Which procedures act when they are called.
struct CallGraph {
    nodes: FxHashMap<Var, usize>,
    callers: Vec<Vec<usize>>,
    acts: Vec<bool>,
    has_effects: bool,
}

impl CallGraph {
    fn new() -> Self {
        CallGraph {
            nodes: <_>::default(),
            callers: vec![Vec::new()],
            acts: vec![false],
            has_effects: false,
        }
    }

    fn node(&self, operator: &Expr) -> usize {
        match operator.kind {
            ExprKind::Var(var) => self.nodes.get(&var).copied().unwrap_or(UNKNOWN),
            _ => UNKNOWN,
        }
    }

    fn declare(&mut self, binding: &Binding) -> Option<usize> {
        let ExprKind::Lambda(..) = binding.value.kind else { return None };
        Some(*self.nodes.entry(binding.formals.as_single()?).or_insert_with(|| {
            self.callers.push(Vec::new());
            self.acts.push(false);
            self.acts.len() - 1
        }))
    }

    fn binding(&mut self, binding: &Binding, within: Option<usize>) {
        if let Some(node) = self.declare(binding) {
            return binding.value.for_each_child(|body| self.scan(body, Some(node)));
        }
        self.scan(&binding.value, within);
        let mut result = &binding.value;
        while let ExprKind::Let(_, _, body) = &result.kind {
            result = body;
        }
        let values = match &result.kind {
            ExprKind::Call(operator, operands) if operator.is_global("values") => operands,
            _ => std::slice::from_ref(result),
        };
        for (var, value) in binding.formals.vars().zip(values) {
            match self.node(value) {
                UNKNOWN => {}
                node => _ = self.nodes.insert(var, node),
            }
        }
    }

    fn scan(&mut self, expr: &Expr, mut within: Option<usize>) {
        match &expr.kind {
            ExprKind::Let(_, bindings, body) => {
                return crate::base::deeper(|| {
                    bindings.iter().for_each(|binding| _ = self.declare(binding));
                    bindings.iter().for_each(|binding| self.binding(binding, within));
                    self.scan(body, within);
                });
            }
            ExprKind::Lambda(..) => within = Some(UNKNOWN),
            ExprKind::Call(operator, _) => match (&operator.kind, within) {
                (ExprKind::Global(name), _) if effect_of(*name) == Effect::Acts => {
                    self.has_effects = true;
                    within.into_iter().for_each(|node| self.acts[node] = true);
                }
                (ExprKind::Global(_), _) | (_, None) => {}
                (_, Some(caller)) => {
                    let callee = self.node(operator);
                    self.callers[callee].push(caller);
                }
            },
            _ => {}
        }
        expr.for_each_child(|child| self.scan(child, within));
    }

    fn propagate(&mut self, is_open: bool) {
        // Any procedure may be passed on, and be called where it is unknown.
        self.acts[UNKNOWN] = is_open || self.acts.contains(&true);
        let mut pending: Vec<usize> =
            (0..self.acts.len()).filter(|&node| self.acts[node]).collect();
        while let Some(node) = pending.pop() {
            let callers = self.callers[node].iter().copied();
            pending
                .extend(callers.filter(|&caller| !std::mem::replace(&mut self.acts[caller], true)));
        }
    }
}

struct Sequencer<'s> {
    calls: CallGraph,
    volatile: &'s FxHashSet<Var>,
    vars: &'s mut Vars,
}

impl Sequencer<'_> {
    fn visit(&mut self, expr: &mut Expr) -> Effect {
        let mut parts = Vec::new();
        expr.for_each_child_mut(|child| parts.push(self.visit(child)));
        let own = match &mut expr.kind {
            ExprKind::Lambda(..) => return Effect::None,
            ExprKind::Var(var) if self.volatile.contains(var) => Effect::Observes,
            ExprKind::Let(kind @ LetKind::Parallel, bindings, _) => {
                if must_go_first(&parts[..bindings.len()]).contains(&true) {
                    *kind = LetKind::Sequential;
                }
                Effect::None
            }
            ExprKind::Call(operator, _) => {
                let own = match operator.kind {
                    ExprKind::Global(name) => effect_of(name),
                    _ if self.calls.acts[self.calls.node(operator)] => Effect::Acts,
                    _ => Effect::Observes,
                };
                self.hoist(expr, &must_go_first(&parts));
                own
            }
            _ => Effect::None,
        };
        parts.into_iter().fold(own, Effect::max)
    }

    fn hoist(&mut self, call: &mut Expr, chosen: &[bool]) {
        let (mut bindings, mut position) = (Vec::new(), 0);
        call.for_each_child_mut(|part| {
            if chosen[position] {
                let name =
                    if position == 0 { "operator".to_owned() } else { format!("arg{position}") };
                let (var, span) = (self.vars.fresh(Symbol::new(&name), Span::NONE), part.span);
                bindings.push(Binding::single(
                    var,
                    std::mem::replace(part, Expr::var(var, Span::NONE)),
                    span,
                ));
            }
            position += 1;
        });
        if !bindings.is_empty() {
            let kind = if bindings.len() == 1 { LetKind::Parallel } else { LetKind::Sequential };
            let span = call.span;
            *call = Expr::new(ExprKind::Let(kind, bindings, Box::new(call.take())), span);
        }
    }
}

fn must_go_first(effects: &[Effect]) -> Vec<bool> {
    let mut later = Effect::None;
    let mut chosen = vec![false; effects.len()];
    for (chosen, &effect) in chosen.iter_mut().zip(effects).rev() {
        *chosen = effect.max(later) == Effect::Acts && effect.min(later) > Effect::None;
        later = later.max(effect);
    }
    chosen
}
