//! Gives a `case-lambda`, or a procedure with optional arguments, a version for each number of
//! operands that it is called with. Such a call then makes no list and no choice.

use rustc_hash::{FxHashMap, FxHashSet};

use super::shape::{self, global_call};
use super::template::has_no_shared_literal;
use crate::base::Symbol;
use crate::core::{Binding, Expr, ExprKind, Formals, LetKind, Program, Statement, Var, Vars};
use crate::sexp::Datum;
use crate::source::Span;

/// A procedure with a rest parameter is copied for up to so many further operands, if it has
/// no more than so many nodes.
const MOST_OPTIONALS: usize = 3;
const LARGEST_COPY: usize = 200;

/// For each procedure that has them: the number of operands, and the version for it.
type Versions = FxHashMap<Var, Vec<(usize, Var)>>;

pub fn separate(program: &mut Program) {
    let Program { vars, statements, .. } = program;
    let assigned = Statement::assigned_in(statements);
    let mut counts: FxHashMap<Var, Vec<usize>> = FxHashMap::default();
    for (var, value) in statements.iter().filter_map(definition) {
        let possible = possible_counts(value);
        counts
            .extend((!possible.is_empty() && !assigned.contains(&var)).then_some((var, possible)));
    }
    if counts.is_empty() {
        return;
    }
    let mut versions = Versions::default();
    for expr in statements.iter_mut().filter_map(Statement::expr_mut) {
        redirect(expr, &counts, &mut versions, vars);
    }
    for mut statement in std::mem::take(statements) {
        let own = definition(&statement).and_then(|(var, _)| versions.remove(&var));
        for (count, version) in own.unwrap_or_default() {
            let Statement::Define(Binding { value, span, .. }) = &mut statement else { continue };
            let lambda = version_of(value, count, version, &assigned, vars);
            statements.push(Statement::Define(Binding::single(version, lambda, *span)));
        }
        statements.push(statement);
    }
}

fn definition(statement: &Statement) -> Option<(Var, &Expr)> {
    let Statement::Define(binding) = statement else { return None };
    Some((binding.formals.as_single()?, &binding.value))
}

fn formals_of(clause: &Expr) -> Option<&Formals> {
    if let ExprKind::Lambda(formals, _) = &clause.kind { Some(formals) } else { None }
}

fn clauses_of(value: &Expr) -> &[Expr] {
    match global_call(value) {
        Some(("case-lambda", clauses)) => clauses,
        _ if formals_of(value).is_some_and(|it| it.rest.is_some()) => std::slice::from_ref(value),
        _ => &[],
    }
}

/// The index of the clause that takes so many operands.
fn clause_for(value: &Expr, count: usize) -> Option<usize> {
    let takes = |it: &Formals| {
        count == it.required.len() || (it.rest.is_some() && count > it.required.len())
    };
    clauses_of(value).iter().position(|clause| formals_of(clause).is_some_and(takes))
}

fn possible_counts(value: &Expr) -> Vec<usize> {
    let mut counts = Vec::new();
    for (index, clause) in clauses_of(value).iter().enumerate() {
        let Some(Formals { required, rest }) = formals_of(clause) else { continue };
        let most = match rest {
            None => 0,
            Some(_) if shape::size(clause, LARGEST_COPY) > LARGEST_COPY => continue,
            Some(_) if !has_no_shared_literal(clause) => continue,
            Some(_) => MOST_OPTIONALS,
        };
        let taken = required.len()..=required.len() + most;
        counts.extend(taken.filter(|&count| clause_for(value, count) == Some(index)));
    }
    counts
}

fn redirect(
    expr: &mut Expr,
    counts: &FxHashMap<Var, Vec<usize>>,
    versions: &mut Versions,
    vars: &mut Vars,
) {
    expr.for_each_child_mut(|child| redirect(child, counts, versions, vars));
    let ExprKind::Call(operator, operands) = &mut expr.kind else { return };
    let (ExprKind::Var(var), count) = (&mut operator.kind, operands.len()) else { return };
    if counts.get(var).is_some_and(|possible| possible.contains(&count)) {
        let made = versions.entry(*var).or_default();
        let at = made.iter().position(|it| it.0 == count).unwrap_or_else(|| {
            let name = Symbol::new(&format!("{}/{count}", vars[*var].name));
            made.push((count, vars.fresh(name, vars[*var].span)));
            made.len() - 1
        });
        *var = made[at].1;
    }
}

/// A clause with no rest parameter moves out, and leaves a call of `version` in its place.
fn version_of(
    value: &mut Expr,
    count: usize,
    version: Var,
    assigned: &FxHashSet<Var>,
    vars: &mut Vars,
) -> Expr {
    let index = clause_for(value, count).expect("only a possible count has a version");
    let clause = match &mut value.kind {
        ExprKind::Call(_, clauses) => &mut clauses[index],
        _ => value,
    };
    let formals = formals_of(clause).cloned().unwrap_or_default();
    let Some(rest) = formals.rest else {
        let parameters =
            Vec::from_iter(formals.vars().map(|it| vars.fresh(vars[it].name, Span::NONE)));
        let call = Expr::call(Expr::var(version, Span::NONE), uses(&parameters), Span::NONE);
        return std::mem::replace(
            clause,
            Expr::lambda(Formals::fixed(parameters), call, Span::NONE),
        );
    };
    let mut copy = shape::copy(clause, &mut FxHashMap::default(), vars);
    if let ExprKind::Lambda(formals, body) = &mut copy.kind
        && let Some(list) = formals.rest.take()
    {
        let fresh =
            |place| vars.fresh(Symbol::new(&format!("{}-{place}", vars[rest].name)), Span::NONE);
        let optionals = Vec::from_iter((1..=count - formals.required.len()).map(fresh));
        let mut direct = (**body).clone();
        **body = if !assigned.contains(&rest)
            && (Rest { list, items: &optionals }).replace(&mut direct)
        {
            direct
        } else {
            let binding = Binding::single(list, list_of(&optionals), Span::NONE);
            Expr::new(
                ExprKind::Let(LetKind::Parallel, vec![binding], body.take().into()),
                Span::NONE,
            )
        };
        formals.required.extend(optionals);
    }
    copy
}

fn uses(vars: &[Var]) -> Vec<Expr> {
    vars.iter().map(|&var| Expr::var(var, Span::NONE)).collect()
}

fn list_of(items: &[Var]) -> Expr {
    match items {
        [] => Expr::constant(Datum::list([]), Span::NONE),
        _ => Expr::call_global("list", uses(items), Span::NONE),
    }
}

/// A rest parameter, and the parameters that take its place.
struct Rest<'a> {
    list: Var,
    items: &'a [Var],
}

impl Rest<'_> {
    /// The items, if the expression is the list or a tail of it.
    fn tail(&self, expr: &Expr) -> Option<&[Var]> {
        match (&expr.kind, global_call(expr)) {
            (ExprKind::Var(var), _) if *var == self.list => Some(self.items),
            (_, Some(("cdr", [list]))) => self.tail(list)?.get(1..),
            (_, Some(("cddr", [list]))) => self.tail(list)?.get(2..),
            _ => None,
        }
    }

    /// Answers each question that the code asks of the list. Fails if the list itself is needed.
    fn replace(&self, expr: &mut Expr) -> bool {
        if let Some(items) = self.tail(expr) {
            *expr = list_of(items);
            return items.is_empty();
        }
        if let Some((name, [list])) = global_call(expr)
            && let Some(answer) = self.tail(list).and_then(|items| answer(name, items))
        {
            expr.kind = answer;
            return true;
        }
        if let Some(("apply", [_, .., list])) = global_call(expr)
            && let Some(items) = self.tail(list)
            && let ExprKind::Call(operator, operands) = &mut expr.kind
        {
            operands.pop();
            operands.extend(uses(items));
            **operator = operands.remove(0);
        }
        let mut is_replaced = true;
        expr.for_each_child_mut(|child| is_replaced &= self.replace(child));
        is_replaced
    }
}

fn answer(question: &str, items: &[Var]) -> Option<ExprKind> {
    let index = match question {
        "null?" => return Some(ExprKind::Const(Datum::Bool(items.is_empty()))),
        "pair?" => return Some(ExprKind::Const(Datum::Bool(!items.is_empty()))),
        "length" => return Some(ExprKind::Const(Datum::index(items.len()))),
        "car" => 0,
        "cadr" => 1,
        "caddr" => 2,
        _ => return None,
    };
    Some(match items.get(index) {
        Some(&item) => ExprKind::Var(item),
        // It fails if it is reached, as it did.
        None => Expr::call_global(question, vec![list_of(items)], Span::NONE).kind,
    })
}
