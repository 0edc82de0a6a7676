//! Checks what every pass promises of the core tree, in debug builds and so in the tests.

use super::{Binding, Expr, ExprKind, LetKind, Program, Statement, Var, Vars};
use crate::base::deeper;

/// Panics unless each variable is bound once and used in scope, and each binding gets as many
/// values as it has variables, as far as the compiler chose both.
pub fn verify(program: &Program, pass: &str) {
    if cfg!(debug_assertions)
        && let Err(fault) = check(program)
    {
        panic!("after {pass}, {fault}");
    }
}

type Checked = Result<(), String>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Unseen,
    InScope,
    Gone,
}

struct Verifier<'p> {
    vars: &'p Vars,
    states: Vec<State>,
    /// Scheme source may bind the wrong number of values, which is a fault only if it runs.
    has_scheme: bool,
}

fn check(program: &Program) -> Checked {
    let states = vec![State::Unseen; program.vars.count()];
    let mut verifier = Verifier { vars: &program.vars, states, has_scheme: program.has_scheme };
    verifier.statements(&program.statements)?;
    program.exports.iter().try_for_each(|export| verifier.mention(export.var))
}

impl Verifier<'_> {
    fn bind(&mut self, vars: impl IntoIterator<Item = Var>) -> Checked {
        vars.into_iter().try_for_each(|var| {
            match std::mem::replace(&mut self.states[var.index()], State::InScope) {
                State::Unseen => Ok(()),
                State::InScope | State::Gone => {
                    Err(format!("`{}` is bound twice", self.vars[var].name))
                }
            }
        })
    }

    fn mention(&self, var: Var) -> Checked {
        match self.states[var.index()] {
            State::InScope => Ok(()),
            State::Unseen | State::Gone => {
                Err(format!("`{}` is out of scope", self.vars[var].name))
            }
        }
    }

    fn statements(&mut self, statements: &[Statement]) -> Checked {
        self.bind(statements.iter().flat_map(Statement::defined))?;
        statements.iter().try_for_each(|statement| match statement {
            Statement::Define(binding) => self.value(binding),
            other => other.expr().map_or(Ok(()), |expr| self.expr(expr)),
        })
    }

    fn value(&mut self, binding: &Binding) -> Checked {
        let wanted = binding.formals.required.len();
        match count_values(&binding.value).filter(|_| binding.is_module || !self.has_scheme) {
            Some(given) if given != wanted => Err(format!("{wanted} variables get {given} values")),
            _ => self.expr(&binding.value),
        }
    }

    fn expr(&mut self, expr: &Expr) -> Checked {
        expr.mentioned_var().map_or(Ok(()), |var| self.mention(var))?;
        deeper(|| self.parts(expr))?;
        expr.for_each_binder(|var| self.states[var.index()] = State::Gone);
        Ok(())
    }

    fn parts(&mut self, expr: &Expr) -> Checked {
        let bound =
            |bindings: &[Binding]| Vec::from_iter(bindings.iter().flat_map(|it| it.formals.vars()));
        match &expr.kind {
            ExprKind::Lambda(formals, body) => {
                self.bind(formals.vars()).and_then(|()| self.expr(body))
            }
            ExprKind::Body(statements, result) => {
                self.statements(statements).and_then(|()| self.expr(result))
            }
            ExprKind::Let(LetKind::Sequential, bindings, body) => {
                bindings.iter().try_for_each(|it| {
                    self.value(it).and_then(|()| self.bind(it.formals.vars()))
                })?;
                self.expr(body)
            }
            ExprKind::Let(LetKind::Recursive, bindings, body) => {
                self.bind(bound(bindings))?;
                bindings.iter().try_for_each(|it| self.value(it))?;
                self.expr(body)
            }
            ExprKind::Let(LetKind::Parallel, bindings, body)
            | ExprKind::Loop(_, bindings, body) => {
                bindings.iter().try_for_each(|it| self.value(it))?;
                let mut all = Vec::new();
                expr.for_each_binder(|var| all.push(var));
                self.bind(all).and_then(|()| self.expr(body))
            }
            ExprKind::Do(it) => {
                it.bindings.iter().try_for_each(|it| self.value(it))?;
                self.bind(bound(&it.bindings))?;
                let ending = std::iter::once(&it.test).chain(&it.result);
                let mut rest = ending.chain(&it.commands).chain(it.steps.iter().flatten());
                rest.try_for_each(|it| self.expr(it))
            }
            ExprKind::Guard(it) => self.bind([it.var]).and_then(|()| self.children(expr)),
            _ => self.children(expr),
        }
    }

    fn children(&mut self, expr: &Expr) -> Checked {
        let mut checked = Ok(());
        expr.for_each_child(|child| {
            if checked.is_ok() {
                checked = self.expr(child)
            }
        });
        checked
    }
}

/// How many values it gives, if that is plain to see.
fn count_values(mut expr: &Expr) -> Option<usize> {
    while let ExprKind::Let(_, _, body) | ExprKind::Body(_, body) = &expr.kind {
        expr = body;
    }
    match (&expr.kind, expr.as_global_call()) {
        (_, Some((name, operands))) => (name.as_str() == "values").then_some(operands.len()),
        (ExprKind::Var(_) | ExprKind::Const(_) | ExprKind::Lambda(..), _) => Some(1),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::core::text::read_statements;
    use crate::sexp::read_data;
    use crate::source::Span;

    fn verdict(text: &str) -> Checked {
        let mut vars = Vars::default();
        ["a", "b"].into_iter().for_each(|name| _ = vars.fresh(name.into(), Span::NONE));
        let statements = read_statements(&read_data(text).unwrap(), &vars, &|_, _| None).unwrap();
        check(&Program { vars, statements, ..Program::default() })
    }

    #[test]
    fn each_kind_of_fault_is_seen() {
        assert_eq!(verdict("(define (0) (lambda (1) (call 0 1)))"), Ok(()));
        assert_eq!(verdict("(define (0) (lambda (0) 0))"), Err("`a` is bound twice".into()));
        assert_eq!(verdict("(eval (lambda (1) 1)) (eval 1)"), Err("`b` is out of scope".into()));
        assert_eq!(verdict("(eval (let (((0) 0)) 0))"), Err("`a` is out of scope".into()));
        assert_eq!(
            verdict("(define (0 1) (call values car))"),
            Err("2 variables get 1 values".into())
        );
    }
}
