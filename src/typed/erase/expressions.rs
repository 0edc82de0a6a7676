//! Erases expressions. The order of their effects is left to `order`.

use std::cell::Cell;

use rustc_hash::FxHashSet;

use super::Eraser;
use super::data::tagged;
use crate::base::{Symbol, deeper};
use crate::core::STUB;
use crate::core::{Binding, Expr, ExprKind, Formals, LetKind, Statement, Var};
use crate::sexp::{Datum, Number};
use crate::source::Span;
use crate::typed::primitives::{Erasure, Primitive};
use crate::typed::syntax::tree::{self, Binder, Name, Procedure, Recursive, Unpair};
use crate::typed::types::{Constructor, Node, Type};

impl Eraser<'_, '_> {
    /// Evaluates the final expression, and prints its value.
    pub fn finale(&mut self, expr: &tree::Expr, ty: Type) -> Vec<Statement> {
        let value = self.expr(expr);
        let call = |name, operands| Statement::Eval(Expr::call_global(name, operands, Span::NONE));
        if self.types.find(ty) == Type::VOID {
            vec![Statement::Eval(value)]
        } else if self.is_plain_data(ty) {
            vec![call("write", vec![value]), call("newline", Vec::new())]
        } else {
            vec![call("print-result", vec![value])]
        }
    }

    /// Whether every host's `write` prints the values of a type as letstar must.
    fn is_plain_data(&self, ty: Type) -> bool {
        let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
        while let Some(ty) = pending.pop().map(|ty| self.types.find(ty)) {
            match self.types.node(ty) {
                _ if ty == Type::INT || ty == Type::BOOL || !seen.insert(ty) => {}
                Node::Compound(Constructor::Pair, first, second) => pending.extend([first, second]),
                Node::Compound(Constructor::List, element, _) => pending.push(element),
                _ => return false,
            }
        }
        true
    }

    pub(super) fn expr(&mut self, expr: &tree::Expr) -> Expr {
        use tree::ExprKind::*;
        let span = expr.span;
        let kind = match &expr.kind {
            Number(number) => ExprKind::Const(Datum::Number(number.clone())),
            Unit | Types(_) | Error => ExprKind::Unspecified,
            Stub => ExprKind::Global(STUB.into()),
            Text(text) => ExprKind::Const(Datum::string(text)),
            EmptyOf(primitive, _) => return self.primitive(*primitive, &[], span),
            Variable(name, var) => return self.reference(var, *name, span),
            Member(path, var) => {
                let fields = Vec::from_iter(
                    path.names().filter(|it| self.notes.fields.contains_key(&it.span)),
                );
                let record = self.reference(
                    var,
                    path.last,
                    if fields.is_empty() { span } else { Span::NONE },
                );
                return fields
                    .into_iter()
                    .fold(record, |record, name| self.field(record, name, span));
            }
            Field(field) => {
                let record = *self.boxed(&field.0);
                return self.field(record, field.1, span);
            }
            Construct(path, parts) => {
                let parts = self.exprs(parts);
                return self.construct(path.last, parts, span);
            }
            Tuple(parts) => return tagged(Datum::symbol("<>"), self.exprs(parts), span),
            Record(fields) => return self.record(fields, span),
            Update(record, fields) => return self.update(record, fields, span),
            Try(case) => return deeper(|| self.attempt(case, span)),
            Annotated(parts) => return *self.boxed(&parts.0),
            Operation(parts) => match parts.1.get() {
                Some(var) => return self.variable(var, span),
                None => return *self.boxed(&parts.2),
            },
            Pack(_) => return deeper(|| self.pack(span)),
            LetModule(parts) => return deeper(|| self.let_module(&parts.0, &parts.1, span)),
            Case(case) => return deeper(|| self.case(case, span)),
            Cond(clauses) => {
                let mut clauses: Vec<_> = clauses
                    .iter()
                    .map(|[test, result]| (*self.boxed(test), *self.boxed(result)))
                    .collect();
                let operands = vec![
                    Expr::constant(Datum::string("no test of this `cond` is true"), Span::NONE),
                    self.place(span),
                ];
                let sure = clauses
                    .pop_if(|(test, _)| matches!(test.kind, ExprKind::Const(Datum::Bool(true))));
                let otherwise =
                    sure.map_or_else(|| Expr::call_global("fail-at", operands, span), |it| it.1);
                if clauses.is_empty() {
                    return otherwise;
                }
                ExprKind::Cond(clauses, Some(Box::new(otherwise)))
            }
            Assign(assignment) => ExprKind::Set(bound(&assignment.0), self.boxed(&assignment.1)),
            Primitive(primitive, operands) => return self.primitive(*primitive, operands, span),
            Call(parts) if self.notes.no_operand.contains(&parts[parts.len() - 1].span) => {
                ExprKind::Call(self.boxed(&parts[0]), Vec::new())
            }
            Call(parts) => ExprKind::Call(self.boxed(&parts[0]), self.exprs(&parts[1..])),
            If(parts) => self.conditional(parts),
            Let(chain, body) => return self.let_chain(chain, body, span),
            Letrec(group, body) => {
                let bindings = deeper(|| group.iter().map(|it| self.recursive(it)).collect());
                ExprKind::Let(LetKind::Recursive, bindings, self.boxed(body))
            }
            Unpair(unpair) => self.unpair(unpair),
            Procedure(procedure) => return self.procedure(procedure, span),
            Begin(steps) => {
                let last = steps.len() - 1;
                let run = steps
                    .iter()
                    .enumerate()
                    .filter(|(at, it)| *at == last || !matches!(it.kind, Types(_)));
                ExprKind::Begin(run.map(|(_, step)| *self.boxed(step)).collect())
            }
            Open(_, body) => return *self.boxed(body),
        };
        Expr::new(kind, span)
    }

    pub(super) fn boxed(&mut self, expr: &tree::Expr) -> Box<Expr> {
        Box::new(deeper(|| self.expr(expr)))
    }

    pub(super) fn exprs(&mut self, exprs: &[tree::Expr]) -> Vec<Expr> {
        deeper(|| exprs.iter().map(|expr| self.expr(expr)).collect())
    }

    /// Where a variable has just failed `null?` or `zero?`, it needs no check for either.
    fn conditional(&mut self, [test, then, otherwise]: &[tree::Expr; 3]) -> ExprKind {
        let (test, then) = (self.boxed(test), self.boxed(then));
        let tested = match &test.kind {
            ExprKind::Call(operator, operands)
                if operator.is_global("null?") || operator.is_global("zero?") =>
            {
                as_var(&operands[0])
                    .filter(|&var| !self.volatile.contains(&var) && self.vetted.insert(var))
            }
            _ => None,
        };
        let otherwise = self.boxed(otherwise);
        tested.inspect(|var| _ = self.vetted.remove(var));
        ExprKind::If(test, then, Some(otherwise))
    }

    /// Whether it is certainly neither zero nor an empty list.
    fn is_vetted(&self, operand: &Expr) -> bool {
        match &operand.kind {
            ExprKind::Const(Datum::Number(number)) => *number != Number::Small(0),
            _ => as_var(operand).is_some_and(|var| self.vetted.contains(&var)),
        }
    }

    /// The checker leaves no variable for a constructor that has no brackets.
    fn reference(&mut self, var: &Cell<Option<Var>>, name: Name, span: Span) -> Expr {
        match var.get() {
            Some(var) => self.variable(var, span),
            None => self.construct(name, Vec::new(), span),
        }
    }

    pub(super) fn binding(&mut self, binding: &tree::Binding) -> Binding {
        let value = deeper(|| self.expr(&binding.value));
        Binding {
            comment: self.comments.take(binding.span()),
            ..Binding::single(bound(&binding.binder), value, binding.span())
        }
    }

    pub(super) fn recursive(&mut self, recursive: &Recursive) -> Binding {
        let procedure = self.procedure(&recursive.procedure, recursive.span);
        Binding {
            comment: self.comments.take(recursive.span),
            ..Binding::single(bound(&recursive.binder), procedure, recursive.span)
        }
    }

    fn procedure(&mut self, procedure: &Procedure, span: Span) -> Expr {
        let parameters = procedure.parameters.iter().map(|(binder, _)| bound(binder)).collect();
        Expr::new(
            ExprKind::Lambda(Box::new(Formals::fixed(parameters)), self.boxed(&procedure.body)),
            span,
        )
    }

    /// Neighbouring `let`s of one name each become one `let*`.
    fn let_chain(&mut self, chain: &[Box<[tree::Binding]>], body: &tree::Expr, span: Span) -> Expr {
        let runs: Vec<(LetKind, Vec<Binding>)> = chain
            .chunk_by(|a, b| a.len() == 1 && b.len() == 1)
            .map(|run| {
                let kind = if run.len() == 1 { LetKind::Parallel } else { LetKind::Sequential };
                (kind, run.iter().flatten().map(|binding| self.binding(binding)).collect())
            })
            .collect();
        runs.into_iter().rfold(*self.boxed(body), |body, (kind, bindings)| {
            Expr::new(ExprKind::Let(kind, bindings, Box::new(body)), span)
        })
    }

    fn unpair(&mut self, unpair: &Unpair) -> ExprKind {
        let (mut pair, mut bindings) = (*self.boxed(&unpair.pair), Vec::new());
        if !matches!(pair.kind, ExprKind::Var(_)) {
            let var = self.session.vars.fresh(Symbol::new("pair"), Span::NONE);
            let value = std::mem::replace(&mut pair, Expr::var(var, Span::NONE));
            bindings.push(Binding::single(var, value, unpair.pair.span));
        }
        let kind = if bindings.is_empty() { LetKind::Parallel } else { LetKind::Sequential };
        bindings.extend(unpair.parts.iter().zip(["car", "cdr"]).map(|(binder, selector)| {
            let part = Expr::call_global(selector, vec![pair.clone()], Span::NONE);
            Binding::single(bound(binder), part, binder.name.span)
        }));
        ExprKind::Let(kind, bindings, self.boxed(&unpair.body))
    }

    fn primitive(&mut self, primitive: Primitive, operands: &[tree::Expr], span: Span) -> Expr {
        let mut operands = self.exprs(operands);
        if let Some(&var) = self.notes.opened.get(&span) {
            let opened = self.variable(var, span);
            return if primitive.arity() == Some(0) {
                opened
            } else {
                Expr::call(opened, operands, span)
            };
        }
        let one = || Expr::constant(Datum::integer(1), Span::NONE);
        let name = match primitive.erasure() {
            Erasure::Call(name) => name,
            Erasure::CallWithOne(name) => {
                operands.push(one());
                name
            }
            Erasure::Checked(plain, _) if operands.last().is_some_and(|it| self.is_vetted(it)) => {
                plain
            }
            Erasure::Checked(_, checked) => {
                operands.push(self.place(span));
                checked
            }
            Erasure::Placed(name) => {
                operands.push(self.place(span));
                name
            }
            Erasure::And => return Expr::new(ExprKind::And(operands), span),
            Erasure::Or => return Expr::new(ExprKind::Or(operands), span),
            Erasure::Tagged => return tagged(Datum::symbol(primitive.spelling()), operands, span),
            Erasure::Emptiness if self.notes.operands.contains_key(&span) => "emptytree?",
            Erasure::Emptiness => "null?",
            Erasure::Equality => match self.types.find(self.notes.operands[&span]) {
                Type::STRING => "string=?",
                Type::BOOL => "eq?",
                Type::INT => "=",
                _ => "equal?",
            },
            Erasure::Boolean(value) => return Expr::constant(Datum::Bool(value), span),
            Erasure::Null => return Expr::constant(Datum::list([]), span),
            Erasure::Printing if self.is_plain_data(self.notes.operands[&span]) => "print-line",
            Erasure::Printing => "print-value",
            Erasure::Breakpoint => return self.breakpoint(operands, span),
        };
        Expr::call_global(name, operands, span)
    }

    fn place(&self, span: Span) -> Expr {
        Expr::constant(Datum::string(&self.session.sources.place(span)), Span::NONE)
    }

    fn breakpoint(&mut self, mut steps: Vec<Expr>, span: Span) -> Expr {
        let lines = self.notes.listings[&span].iter().map(|(name, var)| {
            let name = Expr::constant(Datum::string(name), Span::NONE);
            let value = var.map(|var| self.variable(var, Span::NONE));
            Expr::call_global("list", [name].into_iter().chain(value).collect(), Span::NONE)
        });
        steps.push(Expr::call_global(
            "stop-at",
            [self.place(span)].into_iter().chain(lines).collect(),
            span,
        ));
        Expr::new(ExprKind::Begin(steps), span)
    }
}

fn bound(binder: &Binder) -> Var {
    binder.var.get().expect("the checker gives every binder a variable")
}

fn as_var(expr: &Expr) -> Option<Var> {
    if let ExprKind::Var(var) = expr.kind { Some(var) } else { None }
}
