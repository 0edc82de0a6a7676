//! A continuation that is captured at top level ends with its own form, and may run it again.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::core::{Binding, Expr, ExprKind, Formals, LetKind, Program, Statement, Var, Vars};
use crate::sexp::Datum;
use crate::source::Span;

/// Racket refuses to run a top-level definition twice, so each that may be becomes an assignment.
pub fn allow(program: &mut Program) {
    let mut may_capture = false;
    for statement in std::mem::take(&mut program.statements) {
        may_capture |= statement.captures_continuations();
        match statement {
            Statement::Define(binding) if may_capture && binding.value.may_call() => {
                let assignment = as_assignment(binding, &mut program.statements, &mut program.vars);
                program.statements.push(Statement::Eval(assignment));
            }
            other => program.statements.push(other),
        }
    }
}

/// Keeps the rule inside one expression. From the first form that may capture, a helper runs
/// each in its turn, and the definitions of procedures and constants stand before it.
pub fn take_turns(program: &mut Program) {
    let later = program.statements.split_off(first_capture(&program.statements));
    let mut turns = Vec::new();
    for statement in later {
        match statement {
            Statement::Define(binding) if !is_constant(&binding.value) => {
                turns.push(as_assignment(binding, &mut program.statements, &mut program.vars));
            }
            Statement::Eval(expr) => turns.push(expr),
            other => program.statements.push(other),
        }
    }
    if turns.len() > 1 {
        let thunks = turns.drain(..).map(|turn| Expr::lambda(Formals::default(), turn, Span::NONE));
        turns = vec![Expr::call_global("run-in-turn", thunks.collect(), Span::NONE)];
    }
    program.statements.extend(turns.into_iter().map(Statement::Eval));
}

fn is_constant(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Record(record) => record.is_inert(),
        _ => value.is_atomic() && value.mentioned_var().is_none(),
    }
}

/// The first statement that runs code from which `call/cc` can be reached.
fn first_capture(statements: &[Statement]) -> usize {
    let mut users: FxHashMap<Var, Vec<usize>> = FxHashMap::default();
    for (at, statement) in statements.iter().enumerate() {
        statement.walk(&mut |expr| {
            expr.mentioned_var().into_iter().for_each(|var| users.entry(var).or_default().push(at));
        });
    }
    let mut pending =
        Vec::from_iter((0..statements.len()).filter(|&at| statements[at].captures_continuations()));
    let mut reaching = FxHashSet::default();
    while let Some(at) = pending.pop() {
        if reaching.insert(at) {
            pending.extend(statements[at].defined().filter_map(|var| users.remove(&var)).flatten());
        }
    }
    let runs = |&at: &usize| statements[at].expr().is_some_and(|it| !is_constant(it));
    reaching.into_iter().filter(runs).min().unwrap_or(statements.len())
}

/// Defines the variables with no value, and gives what assigns them.
fn as_assignment(mut binding: Binding, statements: &mut Vec<Statement>, vars: &mut Vars) -> Expr {
    let (span, mut comment) = (binding.span, binding.comment.take());
    for var in binding.formals.vars() {
        let unset = Binding::single(var, Expr::constant(Datum::Bool(false), Span::NONE), span);
        statements.push(Statement::Define(Binding { comment: comment.take(), ..unset }));
    }
    let mut steps = binding.assigning(|_| true, vars);
    let last = steps.pop_if(|it| matches!(it, Statement::Eval(_)));
    let result = last.and_then(|mut it| it.expr_mut().map(Expr::take));
    let result = result.unwrap_or(Expr::new(ExprKind::Unspecified, Span::NONE));
    steps.into_iter().rfold(result, |rest, mut step| {
        let kind = match step {
            Statement::Define(values) => {
                ExprKind::Let(LetKind::Parallel, vec![values], rest.into())
            }
            _ => {
                ExprKind::Begin(step.expr_mut().map(Expr::take).into_iter().chain([rest]).collect())
            }
        };
        Expr::new(kind, span)
    })
}
