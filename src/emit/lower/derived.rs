//! Writes `do`, `guard`, `parameterize` and quasiquotation again, from what the expander made of them.

use lexpr::Value;

use super::Lowerer;
use crate::base::deeper;
use crate::core::{Binding, Expr, ExprKind, Var};
use crate::emit::Target;
use crate::emit::form::{abbreviated, bare, cons, dotted, list, token};
use crate::sexp::Datum;
use crate::sexp::print::{QUASIQUOTE, UNQUOTE, UNQUOTE_SPLICING, to_value};

/// Which of the host's forms mean what the source's did.
#[derive(Clone, Copy, Default)]
pub struct HostForms {
    pub guard: bool,
    pub parameterize: bool,
    pub quasiquote: bool,
}

enum Element<'e> {
    Constant(&'e Datum),
    Single(&'e Expr),
    Spliced(&'e Expr),
}

impl Lowerer<'_> {
    pub(super) fn derived_call(&mut self, expr: &Expr) -> Option<Value> {
        let (name, operands) = expr.as_global_call().filter(|_| self.has_scheme)?;
        match (name.as_str(), operands) {
            ("r7rs:call-with-guard", [body, handler]) => self.guard(body, handler),
            ("r7rs:call-with-parameters", [parameters, values, body]) => {
                self.parameterize(parameters, values, body)
            }
            ("cons" | "list" | "append", _) if self.host_forms.quasiquote => {
                let elements = self.template(expr).filter(|it| reads_better_quoted(it))?;
                ["quasiquote", "unquote", "unquote-splicing"]
                    .iter()
                    .for_each(|it| _ = self.keyword(it));
                Some(abbreviated(QUASIQUOTE, self.elements(&elements)))
            }
            _ => None,
        }
    }

    pub(super) fn do_loop(
        &mut self,
        name: Var,
        bindings: &[Binding],
        body: &Expr,
    ) -> Option<Value> {
        let is_expanders =
            self.vars[name].span.is_none() && self.vars[name].name.as_str() == "loop";
        let (test, result, again) = match &body.kind {
            _ if !is_expanders || !self.has_scheme => return None,
            ExprKind::If(test, result, Some(again)) => (&**test, Some(result), again),
            ExprKind::If(test, again, None) => (operands_of(test, "not")?.first()?, None, again),
            _ => return None,
        };
        let (last, commands) = match &again.kind {
            ExprKind::Begin(parts) => parts.split_last()?,
            _ => (&**again, &[][..]),
        };
        let ExprKind::Call(operator, steps) = &last.kind else { return None };
        if operator.mentioned_var() != Some(name)
            || steps.len() != bindings.len()
            || count_mentions(body, name) != 1
        {
            return None;
        }
        let outer = self.names.scope();
        let starts = Vec::from_iter(bindings.iter().map(|binding| self.expr(&binding.value)));
        let vars = Vec::from_iter(bindings.iter().flat_map(|binding| binding.formals.vars()));
        self.names.bind(vars.iter().copied());
        let clauses = vars.iter().zip(starts).zip(steps).map(|((&var, start), step)| {
            let moves = !matches!(step.kind, ExprKind::Var(same) if same == var);
            list([self.binder(var), start].into_iter().chain(moves.then(|| self.expr(step))))
        });
        let clauses = list(Vec::from_iter(clauses));
        let results = result.map(|it| self.sequence(it)).unwrap_or_default();
        let ending = cons(self.expr(test), list(results));
        let form = dotted([self.keyword("do"), clauses, ending], list(self.exprs(commands)));
        self.names.leave(outer);
        Some(form)
    }

    fn guard(&mut self, body: &Expr, handler: &Expr) -> Option<Value> {
        let ExprKind::Lambda(formals, choice) = &handler.kind else { return None };
        let (&[raised, reraise], ExprKind::Cond(clauses, Some(otherwise))) =
            (&formals.required[..], &choice.kind)
        else {
            return None;
        };
        let reraises = matches!(&otherwise.kind,
            ExprKind::Call(operator, _) if operator.mentioned_var() == Some(reraise));
        let body = thunk_body(body)
            .filter(|_| count_mentions(choice, reraise) == usize::from(reraises))
            .filter(|_| !clauses.is_empty())?;
        let outer = self.names.scope();
        self.names.bind([raised]);
        let clauses = self.cond_clauses(
            clauses.iter().map(|(test, result)| (test, result)),
            (!reraises).then_some(&**otherwise),
        );
        let head = cons(self.binder(raised), list(clauses));
        self.names.leave(outer);
        let keyword = self.keyword(if self.host_forms.guard { "guard" } else { "r7rs:guard" });
        Some(dotted([keyword, head], list(self.body(body))))
    }

    fn parameterize(&mut self, parameters: &Expr, values: &Expr, body: &Expr) -> Option<Value> {
        let (parameters, values) = (operands_of(parameters, "list")?, operands_of(values, "list")?);
        let body = thunk_body(body).filter(|_| parameters.len() == values.len())?;
        let clauses =
            parameters.iter().zip(values).map(|(a, b)| list([self.expr(a), self.expr(b)]));
        let clauses = list(Vec::from_iter(clauses));
        let keyword =
            if self.host_forms.parameterize { "parameterize" } else { "r7rs:parameterize" };
        Some(dotted([self.keyword(keyword), clauses], list(self.body(body))))
    }

    /// The elements of a list that the expander builds. The operators that it writes have no place.
    fn template<'e>(&self, expr: &'e Expr) -> Option<Vec<Element<'e>>> {
        let ExprKind::Call(operator, operands) = &expr.kind else { return None };
        let ExprKind::Global(name) = operator.kind else { return None };
        let single = |expr: &'e Expr| match &expr.kind {
            ExprKind::Const(datum) if !has_quotation_mark(datum) => Element::Constant(datum),
            _ => Element::Single(expr),
        };
        let spliced = |expr: &'e Expr| match &expr.kind {
            ExprKind::Const(list @ Datum::List(items)) if !has_quotation_mark(list) => {
                items.iter().map(Element::Constant).collect()
            }
            _ => deeper(|| self.template(expr)).unwrap_or_else(|| vec![Element::Spliced(expr)]),
        };
        let elements: Vec<_> = match (name.as_str(), &operands[..]) {
            _ if !operator.span.is_none() || expr.span.is_none() => return None,
            ("list", all) => all.iter().map(single).collect(),
            ("cons", [_, tail]) if matches!(&tail.kind, ExprKind::Const(it) if it.as_list().is_none()) =>
            {
                return None;
            }
            ("cons", [first, rest]) => [single(first)].into_iter().chain(spliced(rest)).collect(),
            ("append", all) => all.iter().flat_map(spliced).collect(),
            _ => return None,
        };
        // The three hosts splice any value at the end of a list, but R7RS does not promise to.
        let is_open = matches!(elements.last(), Some(Element::Spliced(_)));
        (!is_open || self.target != Target::R7rs).then_some(elements)
    }

    fn elements(&mut self, elements: &[Element]) -> Value {
        let each = elements.iter().map(|element| match *element {
            Element::Constant(datum) => to_value(datum),
            Element::Spliced(expr) => abbreviated(UNQUOTE_SPLICING, self.expr(expr)),
            Element::Single(expr) => match self.template(expr) {
                Some(inner) => deeper(|| self.elements(&inner)),
                None => unquoted(self.expr(expr)),
            },
        });
        list(Vec::from_iter(each))
    }
}

/// A comma before `@name` would be read as a splice.
fn unquoted(form: Value) -> Value {
    match bare(&form).as_symbol().is_some_and(|it| it.starts_with('@')) {
        true => list([token("unquote"), form]),
        false => abbreviated(UNQUOTE, form),
    }
}

/// Typed code builds lists too, and has no symbols. A list with nothing filled in would be shared.
fn reads_better_quoted(elements: &[Element]) -> bool {
    let has_symbol = elements.iter().any(|it| matches!(it, Element::Constant(Datum::Symbol(_))));
    let splices_inside = elements.iter().rev().skip(1).any(|it| matches!(it, Element::Spliced(_)));
    (has_symbol || splices_inside) && !elements.iter().all(|it| matches!(it, Element::Constant(_)))
}

fn has_quotation_mark(datum: &Datum) -> bool {
    match datum {
        Datum::Symbol(name) => {
            matches!(name.as_str(), "quasiquote" | "unquote" | "unquote-splicing")
        }
        Datum::List(items) | Datum::Dotted(items) | Datum::Vector(items) => {
            deeper(|| items.iter().any(has_quotation_mark))
        }
        _ => false,
    }
}

fn operands_of<'e>(expr: &'e Expr, global: &str) -> Option<&'e [Expr]> {
    expr.as_global_call().filter(|(name, _)| name.as_str() == global).map(|it| it.1)
}

fn thunk_body(expr: &Expr) -> Option<&Expr> {
    match &expr.kind {
        ExprKind::Lambda(formals, body) if formals.vars().next().is_none() => Some(body),
        _ => None,
    }
}

fn count_mentions(expr: &Expr, var: Var) -> usize {
    let mut count = 0;
    expr.walk(&mut |inner| count += usize::from(inner.mentioned_var() == Some(var)));
    count
}
