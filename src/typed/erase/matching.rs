//! Erases a `case` or a `try` into the tests of its decision.

use rustc_hash::FxHashMap;

use super::Eraser;
use super::data::{enclosed, is_atom, slot};
use super::plan::{Branch, Decision, Head};
use crate::base::{Symbol, deeper};
use crate::core::{self, Binding, Expr, ExprKind, Formals, Var};
use crate::sexp::Datum;
use crate::source::Span;
use crate::typed::syntax::tree::{self, Arm, Case, Pattern, PatternKind};

/// One `case`, as it is being erased.
struct Matching<'c> {
    case: &'c Case,
    /// How to get each part of the subject.
    parts: FxHashMap<usize, Expr>,
    /// The arms that several ways lead to: each one's procedure.
    shared: FxHashMap<usize, Var>,
    procedures: Vec<Binding>,
    /// The code for a [`Decision::Fail`], innermost last.
    fallbacks: Vec<Expr>,
}

impl<'c> Matching<'c> {
    fn new(case: &'c Case, parts: FxHashMap<usize, Expr>, fallbacks: Vec<Expr>) -> Self {
        Matching { case, parts, shared: FxHashMap::default(), procedures: Vec::new(), fallbacks }
    }
}

fn thunk(body: Expr) -> Expr {
    Expr::lambda(Formals::default(), body, Span::NONE)
}

fn call_of(var: Var) -> Expr {
    Expr::call(Expr::var(var, Span::NONE), Vec::new(), Span::NONE)
}

fn names_whole(pattern: &Pattern) -> bool {
    match pattern.kind {
        PatternKind::Or => deeper(|| pattern.parts.iter().any(names_whole)),
        _ => matches!(pattern.kind, PatternKind::Name(_) | PatternKind::As(_)),
    }
}

impl Eraser<'_, '_> {
    pub(super) fn attempt(&mut self, case: &Case, span: Span) -> Expr {
        let decided = &self.notes.cases[&case.arms[0].pattern.span];
        let body = thunk(*self.boxed(&case.subject));
        let [raised, pass_on] =
            ["raised", "pass-on"].map(|it| self.session.vars.fresh(it.into(), Span::NONE));
        let parts = FxHashMap::from_iter([(0, Expr::var(raised, Span::NONE))]);
        let mut matching = Matching::new(case, parts, vec![call_of(pass_on)]);
        let decision = self.decision(&decided.decision, &decided.uses, &mut matching);
        let arms = enclosed(matching.procedures, decision, Span::NONE);
        let handler = Expr::lambda(Formals::fixed(vec![raised, pass_on]), arms, Span::NONE);
        Expr::call_global("try-catching", vec![body, handler], span)
    }

    pub(super) fn case(&mut self, case: &Case, span: Span) -> Expr {
        let decided = &self.notes.cases[&case.arms[0].pattern.span];
        let is_whole_named = case.arms.iter().any(|it| names_whole(&it.pattern));
        let has_guard = case.arms.iter().any(|it| it.guard.is_some());
        // A tuple that is made only to be taken apart need not be made.
        let (subjects, first): (Vec<(usize, &tree::Expr)>, _) =
            match (&case.subject.kind, &decided.decision) {
                (tree::ExprKind::Tuple(parts), Decision::Switch(0, only, _)) if !is_whole_named => {
                    (only[0].parts.iter().copied().zip(parts).collect(), &only[0].then)
                }
                (_, decision) => (vec![(0, &case.subject)], decision),
            };
        let (mut named, mut parts) = (Vec::new(), FxHashMap::default());
        for &(part, subject) in &subjects {
            let mut value = *self.boxed(subject);
            let is_steady = matches!(value.kind, ExprKind::Var(var) if (subjects.len() == 1 && !has_guard) || !self.volatile.contains(&var));
            named.extend((!is_steady).then(|| self.temporary("subject".into(), &mut value)));
            parts.insert(part, value);
        }
        let mut matching = Matching::new(case, parts, Vec::new());
        let decision = self.decision(first, &decided.uses, &mut matching);
        let whole = enclosed(named, enclosed(matching.procedures, decision, span), span);
        if whole.span.is_none() { Expr { span, ..whole } } else { whole }
    }

    fn decision(&mut self, decision: &Decision, uses: &[usize], matching: &mut Matching) -> Expr {
        let (part, branches, otherwise) = match decision {
            Decision::Arm(arm, variables, otherwise) => {
                let otherwise =
                    otherwise.as_ref().map(|it| deeper(|| self.decision(it, uses, matching)));
                return self.arm(*arm, variables, uses[*arm], otherwise, matching);
            }
            Decision::OrElse(both, ways) => {
                return deeper(|| self.or_else(both, *ways, uses, matching));
            }
            Decision::Fail => {
                let code =
                    matching.fallbacks.last_mut().expect("a decision fails only with a fallback");
                let is_call = matches!(&code.kind, ExprKind::Call(operator, operands) if operands.is_empty() && is_atom(operator));
                return if is_call || is_atom(code) { code.clone() } else { code.take() };
            }
            Decision::Switch(part, branches, otherwise) => (part, branches, otherwise),
        };
        let (before, mut value) = (matching.parts[part].clone(), matching.parts[part].clone());
        let is_used_again = branches
            .iter()
            .any(|it| !it.parts.is_empty() || matches!(it.head, Head::Literal(Datum::String(_))));
        let named = Vec::from_iter(
            (is_used_again && !is_atom(&value)).then(|| self.temporary("part".into(), &mut value)),
        );
        matching.parts.insert(*part, value.clone());
        let mut clauses = Vec::with_capacity(branches.len());
        for Branch { head, parts, then } in branches {
            for (index, &inner) in parts.iter().enumerate() {
                matching.parts.insert(
                    inner,
                    match head {
                        Head::Cons => Expr::call_global(
                            if index == 0 { "car" } else { "cdr" },
                            vec![value.clone()],
                            Span::NONE,
                        ),
                        Head::Exception(..) => slot(value.clone(), index + 2, Span::NONE),
                        _ => slot(value.clone(), index + 1, Span::NONE),
                    },
                );
            }
            clauses.push((head, deeper(|| self.decision(then, uses, matching))));
        }
        let last = match otherwise {
            Some(otherwise) => deeper(|| self.decision(otherwise, uses, matching)),
            None => {
                clauses.pop().map_or(Expr::new(ExprKind::Unspecified, Span::NONE), |(_, it)| it)
            }
        };
        matching.parts.insert(*part, before);
        let chosen = match clauses.first().and_then(|it| self.identity(it.0)) {
            Some(identity) => {
                let test = Expr::call_global(
                    "eq?",
                    vec![slot(value, 1, Span::NONE), identity],
                    Span::NONE,
                );
                either(test, clauses.swap_remove(0).1, last)
            }
            None => choice(value, clauses, last),
        };
        enclosed(named, chosen, Span::NONE)
    }

    fn or_else(
        &mut self,
        [first, second]: &[Decision; 2],
        ways: usize,
        uses: &[usize],
        matching: &mut Matching,
    ) -> Expr {
        let (mut fallback, mut named) = (self.decision(second, uses, matching), Vec::new());
        if ways > 1
            && !is_atom(&fallback)
            && !matches!(second, Decision::Fail if matching.fallbacks.last().is_some_and(|it| matches!(it.kind, ExprKind::Call(..))))
        {
            let var = self.session.vars.fresh("otherwise".into(), Span::NONE);
            named.push(Binding::single(
                var,
                thunk(std::mem::replace(&mut fallback, call_of(var))),
                Span::NONE,
            ));
        }
        matching.fallbacks.push(fallback);
        let code = self.decision(first, uses, matching);
        matching.fallbacks.pop();
        enclosed(named, code, Span::NONE)
    }

    fn arm(
        &mut self,
        arm: usize,
        variables: &[(Var, usize)],
        uses: usize,
        mut otherwise: Option<Expr>,
        matching: &mut Matching,
    ) -> Expr {
        let Arm { pattern, guard, result } = &matching.case.arms[arm];
        let mut variables =
            Vec::from_iter(variables.iter().filter(|(var, _)| self.notes.used.contains(var)));
        variables.sort();
        let mut values =
            Vec::from_iter(variables.iter().map(|(_, part)| matching.parts[part].clone()));
        let mut vars = Vec::from_iter(variables.iter().map(|&&(var, _)| var));
        if !matching.shared.contains_key(&arm) {
            let test = guard.as_ref().map(|it| *self.boxed(it));
            let mut body = *self.boxed(result);
            if let Some(test) = test {
                // A procedure is handed what to do if its guard is false.
                let otherwise = otherwise.take_if(|_| uses == 1).unwrap_or_else(|| {
                    vars.push(self.session.vars.fresh("otherwise".into(), Span::NONE));
                    call_of(vars[vars.len() - 1])
                });
                body = either(test, body, otherwise);
            }
            if let (&[var], ExprKind::Var(only)) = (&vars[..], &body.kind)
                && var == *only
            {
                return Expr { span: body.span, ..values[0].clone() };
            } else if uses == 1 || (vars.is_empty() && is_atom(&body)) {
                let bindings = vars
                    .into_iter()
                    .zip(values)
                    .map(|(var, value)| Binding::single(var, value, Span::NONE));
                return enclosed(bindings.collect(), body, pattern.span.to(result.span));
            }
            let procedure =
                Expr::lambda(Formals::fixed(vars), body.take(), pattern.span.to(result.span));
            let name = self.session.vars.fresh(Symbol::new(&format!("arm{}", arm + 1)), Span::NONE);
            matching.procedures.push(Binding::single(name, procedure, Span::NONE));
            matching.shared.insert(arm, name);
        }
        values.extend(otherwise.map(thunk));
        Expr::call(Expr::var(matching.shared[&arm], Span::NONE), values, Span::NONE)
    }
}

/// An `if`, or a `cond` where one test follows another.
fn either(test: Expr, then: Expr, otherwise: Expr) -> Expr {
    let (mut clauses, last) = match otherwise.kind {
        ExprKind::If(test, then, last) if otherwise.span.is_none() => (vec![(*test, *then)], last),
        ExprKind::Cond(clauses, last) if otherwise.span.is_none() => (clauses, last),
        _ => {
            return Expr::new(
                ExprKind::If(test.into(), then.into(), Some(otherwise.into())),
                Span::NONE,
            );
        }
    };
    clauses.insert(0, (test, then));
    Expr::new(ExprKind::Cond(clauses, last), Span::NONE)
}

/// The clause whose head the value has, or else the `last`.
fn choice(value: Expr, mut clauses: Vec<(&Head, Expr)>, last: Expr) -> Expr {
    let call = |name, operands| Expr::call_global(name, operands, Span::NONE);
    let datum = |head: &Head| match head {
        Head::Tag(tag) => Datum::Symbol(*tag),
        Head::Literal(datum) => datum.clone(),
        Head::Null | Head::Cons | Head::Tuple | Head::Exception(..) => Datum::list([]),
    };
    let Some(&(first, _)) = clauses.first() else { return last };
    let kind = match first {
        Head::Null | Head::Cons | Head::Tuple | Head::Literal(Datum::Bool(_)) => {
            let (then, otherwise) = (Box::new(clauses.swap_remove(0).1), Box::new(last));
            match first {
                Head::Literal(Datum::Bool(true)) => {
                    ExprKind::If(value.into(), then, Some(otherwise))
                }
                Head::Literal(_) => ExprKind::If(value.into(), otherwise, Some(then)),
                _ => ExprKind::If(
                    call(if let Head::Null = first { "null?" } else { "pair?" }, vec![value])
                        .into(),
                    then,
                    Some(otherwise),
                ),
            }
        }
        Head::Literal(Datum::String(_)) => {
            let test = |head| {
                call("string=?", vec![value.clone(), Expr::constant(datum(head), Span::NONE)])
            };
            ExprKind::Cond(
                clauses.into_iter().map(|(head, then)| (test(head), then)).collect(),
                Some(Box::new(last)),
            )
        }
        Head::Tag(_) | Head::Literal(_) | Head::Exception(..) => {
            let key = if let Head::Tag(_) = first { slot(value, 0, Span::NONE) } else { value };
            let clauses =
                clauses.into_iter().map(|(head, then)| (vec![datum(head)], then)).collect();
            ExprKind::Case(Box::new(core::Case { key, clauses, otherwise: Some(last) }))
        }
    };
    Expr::new(kind, Span::NONE)
}
