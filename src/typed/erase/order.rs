//! Makes effects happen left to right, which Scheme does not promise of operands or of `let`.
//!
//! An operand gets a temporary only if it could tell that a later one ran first, or the reverse.

use rustc_hash::FxHashSet;

use crate::base::Symbol;
use crate::core::effects::{CallGraph, Effect};
use crate::core::{Binding, Expr, ExprKind, LetKind, Statement, Var, Vars};
use crate::source::Span;

/// What the code can see of the program around it.
pub struct Surroundings<'s> {
    /// Whether it may call procedures that it does not hold.
    pub is_open: bool,
    /// Variables that the program or Scheme code may assign.
    pub volatile: &'s FxHashSet<Var>,
}

pub fn fix(mut code: Vec<&mut Statement>, surroundings: &Surroundings, vars: &mut Vars) {
    if !surroundings.is_open
        && let Some(acting) = acting_without_procedures(&code)
    {
        let mut acting = acting.into_iter();
        code.retain(|_| acting.next() == Some(true));
    }
    let calls = CallGraph::of(
        &Vec::from_iter(code.iter().map(|it| &**it)),
        surroundings.is_open,
        surroundings.volatile,
    );
    let mut sequencer =
        Sequencer { calls, volatile: surroundings.volatile, vars, parts: Vec::new() };
    for expr in code.iter_mut().filter_map(|statement| statement.expr_mut()) {
        sequencer.visit(expr);
    }
}

/// Whether each statement acts itself, unless one that does has a procedure in it. If none has, no
/// call of a procedure acts, and the other statements need no order.
fn acting_without_procedures(code: &[&mut Statement]) -> Option<Vec<bool>> {
    let acts = |statement: &&mut Statement| {
        let (mut acts, mut has_procedure) = (false, false);
        statement.walk(&mut |expr| {
            has_procedure |= matches!(expr.kind, ExprKind::Lambda(..));
            acts |= matches!(expr.kind, ExprKind::Set(..) | ExprKind::Loop(..))
                || matches!(expr.kind, ExprKind::Global(name) if Effect::of(name) == Effect::Acts);
        });
        (!acts || !has_procedure).then_some(acts)
    };
    code.iter().map(acts).collect()
}

struct Sequencer<'s> {
    calls: CallGraph,
    volatile: &'s FxHashSet<Var>,
    vars: &'s mut Vars,
    /// The effects of the parts visited so far, of each form that is being visited.
    parts: Vec<Effect>,
}

impl Sequencer<'_> {
    fn visit(&mut self, expr: &mut Expr) -> Effect {
        let first = self.parts.len();
        expr.for_each_child_mut(|child| {
            let effect = self.visit(child);
            self.parts.push(effect);
        });
        let own = match &mut expr.kind {
            ExprKind::Lambda(..) => {
                self.parts.truncate(first);
                Effect::None
            }
            ExprKind::Var(var) if self.volatile.contains(var) => Effect::Observes,
            ExprKind::Let(kind @ LetKind::Parallel, bindings, _) => {
                if must_go_first(&self.parts[first..][..bindings.len()]).contains(&true) {
                    *kind = LetKind::Sequential;
                }
                Effect::None
            }
            ExprKind::Call(operator, _) => {
                let own = self.calls.effect_of_calling(operator);
                if self.parts[first..].contains(&Effect::Acts) {
                    self.hoist(expr, &must_go_first(&self.parts[first..]));
                }
                own
            }
            ExprKind::Set(..) | ExprKind::Loop(..) => Effect::Acts,
            ExprKind::Host(_)
            | ExprKind::Do(_)
            | ExprKind::Guard(_)
            | ExprKind::Parameterize(_)
            | ExprKind::Quasiquote(_)
            | ExprKind::Record(_)
            | ExprKind::Macro(_) => unreachable!("typed code has no such form"),
            ExprKind::Const(_)
            | ExprKind::Unspecified
            | ExprKind::Var(_)
            | ExprKind::Global(_)
            | ExprKind::If(..)
            | ExprKind::Begin(_)
            | ExprKind::Let(LetKind::Sequential | LetKind::Recursive, ..)
            | ExprKind::Body(..)
            | ExprKind::Cond(..)
            | ExprKind::Case(_)
            | ExprKind::And(_)
            | ExprKind::Or(_) => Effect::None,
        };
        self.parts.drain(first..).fold(own, Effect::max)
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
