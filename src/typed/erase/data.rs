//! Erases variants, tuples and records into vectors, and a `case` into the tests of its decision.

use rustc_hash::FxHashMap;

use super::Eraser;
use super::plan::{Branch, Decision, Head};
use crate::base::{Symbol, deeper};
use crate::core::{self, Binding, Expr, ExprKind, Formals, LetKind, Var};
use crate::sexp::Datum;
use crate::source::Span;
use crate::typed::syntax::tree::{self, Case, Name, PatternKind};

/// The first slot says what it is, for a `case` and for printing.
pub fn tagged(tag: Datum, parts: Vec<Expr>, span: Span) -> Expr {
    if parts.is_empty() {
        return Expr::constant(Datum::Vector([tag].into()), span);
    }
    Expr::call_global(
        "vector",
        [Expr::constant(tag, Span::NONE)].into_iter().chain(parts).collect(),
        span,
    )
}

pub fn slot(vector: Expr, index: usize, span: Span) -> Expr {
    Expr::call_global(
        "vector-ref",
        vec![vector, Expr::constant(Datum::index(index), Span::NONE)],
        span,
    )
}

fn enclosed(bindings: Vec<Binding>, body: Expr, span: Span) -> Expr {
    if bindings.is_empty() {
        body
    } else {
        Expr::new(ExprKind::Let(LetKind::Parallel, bindings, Box::new(body)), span)
    }
}

fn is_atom(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Const(_) | ExprKind::Var(_) | ExprKind::Unspecified)
}

/// One `case`, as it is being erased.
struct Matching<'c> {
    case: &'c Case,
    /// How to get each part of the subject.
    parts: FxHashMap<usize, Expr>,
    /// The arms that several ways lead to: each one's procedure.
    shared: FxHashMap<usize, Var>,
    procedures: Vec<Binding>,
}

impl Eraser<'_> {
    fn temporary(&mut self, name: Symbol, value: &mut Expr) -> Binding {
        let (var, span) = (self.session.vars.fresh(name, Span::NONE), value.span);
        Binding::single(var, std::mem::replace(value, Expr::var(var, Span::NONE)), span)
    }

    /// Its slots are in the order of their names, but are computed in the order written.
    pub(super) fn record(&mut self, fields: &[(Name, tree::Expr)], span: Span) -> Expr {
        let mut values =
            Vec::from_iter(fields.iter().map(|(name, value)| (name.symbol, *self.boxed(value))));
        let mut bindings = Vec::new();
        if !values.is_sorted_by_key(|(name, _)| name.as_str()) {
            for (name, value) in &mut values {
                let may_change =
                    matches!(value.kind, ExprKind::Var(var) if self.volatile.contains(&var));
                bindings
                    .extend((may_change || !is_atom(value)).then(|| self.temporary(*name, value)));
            }
            values.sort_by_key(|(name, _)| name.as_str());
        }
        let (names, values): (Vec<Symbol>, _) = values.into_iter().unzip();
        enclosed(
            bindings,
            tagged(Datum::list(names.into_iter().map(Datum::Symbol)), values, span),
            span,
        )
    }

    pub(super) fn field(&self, record: Expr, name: Name, span: Span) -> Expr {
        slot(record, self.notes.fields[&name.span] + 1, span)
    }

    pub(super) fn case(&mut self, case: &Case, span: Span) -> Expr {
        let decided = &self.notes.cases[&case.subject.span];
        let is_whole_named =
            case.arms.iter().any(|(it, _)| matches!(it.kind, PatternKind::Name(_)));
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
            let is_steady = matches!(value.kind, ExprKind::Var(var) if subjects.len() == 1 || !self.volatile.contains(&var));
            named.extend((!is_steady).then(|| self.temporary("subject".into(), &mut value)));
            parts.insert(part, value);
        }
        let mut matching =
            Matching { case, parts, shared: FxHashMap::default(), procedures: Vec::new() };
        let decision = self.decision(first, &decided.uses, &mut matching);
        let whole = enclosed(named, enclosed(matching.procedures, decision, span), span);
        if whole.span.is_none() { Expr { span, ..whole } } else { whole }
    }

    fn decision(&mut self, decision: &Decision, uses: &[usize], matching: &mut Matching) -> Expr {
        let (part, branches, otherwise) = match decision {
            Decision::Arm(arm, variables) => {
                return self.arm(*arm, variables, uses[*arm], matching);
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
        enclosed(named, choice(value, clauses, last), Span::NONE)
    }

    fn arm(
        &mut self,
        arm: usize,
        variables: &[(Var, usize)],
        uses: usize,
        matching: &mut Matching,
    ) -> Expr {
        let (pattern, result) = &matching.case.arms[arm];
        let mut variables =
            Vec::from_iter(variables.iter().filter(|(var, _)| self.notes.used.contains(var)));
        variables.sort();
        let values = Vec::from_iter(variables.iter().map(|(_, part)| matching.parts[part].clone()));
        let vars = Vec::from_iter(variables.iter().map(|&&(var, _)| var));
        if !matching.shared.contains_key(&arm) {
            let mut body = *self.boxed(result);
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
        Expr::call(Expr::var(matching.shared[&arm], Span::NONE), values, Span::NONE)
    }
}

/// The clause whose head the value has, or else the `last`.
fn choice(value: Expr, mut clauses: Vec<(&Head, Expr)>, last: Expr) -> Expr {
    let call = |name, operands| Expr::call_global(name, operands, Span::NONE);
    let datum = |head: &Head| match head {
        Head::Tag(tag) => Datum::Symbol(*tag),
        Head::Literal(datum) => datum.clone(),
        Head::Null | Head::Cons | Head::Tuple => Datum::list([]),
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
        Head::Tag(_) | Head::Literal(_) => {
            let key = if let Head::Tag(_) = first { slot(value, 0, Span::NONE) } else { value };
            let clauses =
                clauses.into_iter().map(|(head, then)| (vec![datum(head)], then)).collect();
            ExprKind::Case(Box::new(core::Case { key, clauses, otherwise: Some(last) }))
        }
    };
    Expr::new(kind, Span::NONE)
}
