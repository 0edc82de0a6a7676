//! Turns core expressions into lexpr values, choosing the forms that a person would write.

mod binding;
mod control;
mod host_form;
mod quotation;
mod record;
mod syntax;

use lexpr::Value;

use self::record::{R6RS_RECORD_KEYWORDS, RECORD_KEYWORDS};
use super::form::{self, cons, discard, list, token};
use super::names::Names;
use super::plan::Order;
use super::prepare::Prepared;
use super::record_types::RecordTypes;
use super::target::Dialect;
use crate::base::{Symbol, deeper};
use crate::core::{Case, Expr, ExprKind, Needs, Program, Var, Vars};
use crate::sexp::print::to_value;
use crate::sexp::{Datum, is_racket_keyword};
use crate::source::Span;

/// All that lowering writes of its own accord, and so no top-level variable may be called.
#[rustfmt::skip]
const KEYWORDS: &[&str] = &[
    "and", "begin", "call-with-values", "case", "case-lambda", "cond", "define", "define-values", "else", "if",
    "lambda", "let", "let*", "let*-values", "letrec", "letrec*", "or", "quote", "set!", "unless",
    "values", "void", "when", "=>", "_", "...", "do", "guard", "parameterize", "quasiquote", "unquote",
    "unquote-splicing",
];

/// Those keywords, and the others that lowering may write for this program.
pub fn possible_keywords(prepared: &Prepared) -> Vec<&'static str> {
    let (needs, records) = (prepared.summary.needs, &prepared.records);
    let optional: [(bool, &[&str]); 7] = [
        (needs.contains(Needs::HOST_VALUES), &["apply"]),
        (prepared.may_be_interpreted(), &["compiled"]),
        (needs.contains(Needs::HANDLERS), &["r7rs:guard"]),
        (needs.contains(Needs::PARAMETERS), &["r7rs:parameterize"]),
        (needs.contains(Needs::LIBRARY), &["syntax-rules", "define-variable-syntax"]),
        (!records.is_empty(), RECORD_KEYWORDS),
        (records.has_r6rs(), R6RS_RECORD_KEYWORDS),
    ];
    optional.into_iter().filter(|it| it.0).flat_map(|it| it.1).chain(KEYWORDS).copied().collect()
}

#[derive(Clone)]
pub struct Lowerer<'p> {
    pub names: Names<'p>,
    vars: &'p Vars,
    order: &'p Order,
    records: &'p RecordTypes,
    pub dialect: &'static Dialect,
    needs: Needs,
    has_scheme: bool,
    may_be_interpreted: bool,
    pub record_origins: bool,
    /// The keywords that have been written, for some hosts need a helper to supply them.
    pub keywords_used: Vec<&'static str>,
    /// The same, interned.
    keyword_symbols: Vec<Symbol>,
}

impl<'p> Lowerer<'p> {
    pub fn new(
        program: &'p Program,
        prepared: &'p Prepared,
        names: Names<'p>,
        order: &'p Order,
    ) -> Self {
        Lowerer {
            names,
            vars: &program.vars,
            order,
            records: &prepared.records,
            dialect: prepared.dialect,
            needs: prepared.summary.needs,
            has_scheme: program.has_scheme,
            may_be_interpreted: prepared.may_be_interpreted(),
            record_origins: false,
            keywords_used: Vec::new(),
            keyword_symbols: Vec::new(),
        }
    }

    /// Lowers one top-level form, with every name in it settled.
    pub fn settled(&mut self, mut lower: impl FnMut(&mut Self) -> Value) -> Value {
        loop {
            let form = lower(self);
            if !self.names.finish_form() {
                return form;
            }
            discard(form);
        }
    }

    fn expr(&mut self, expr: &Expr) -> Value {
        let form = match &expr.kind {
            ExprKind::Var(var) => self.variable_or_type(*var),
            ExprKind::Global(name) if is_racket_keyword(name.as_str()) => {
                Value::keyword(name.as_str())
            }
            ExprKind::Global(name) => {
                self.names.mention_global(*name);
                token(name.as_str())
            }
            ExprKind::Const(
                datum @ (Datum::Bool(_) | Datum::Number(_) | Datum::Char(_) | Datum::String(_)),
            ) => to_value(datum),
            ExprKind::Const(datum) => {
                self.keyword("quote");
                form::quoted(to_value(datum))
            }
            _ => deeper(|| self.compound(expr)),
        };
        self.at(expr.span, form)
    }

    fn compound(&mut self, expr: &Expr) -> Value {
        match &expr.kind {
            ExprKind::Set(var, value) => {
                let parts = [self.variable(*var), self.expr(value)];
                self.keyword_form("set!", parts)
            }
            ExprKind::Lambda(formals, body) => {
                let procedure = self.procedure(formals, body);
                cons(self.keyword("lambda"), cons(procedure.0, procedure.1))
            }
            ExprKind::Call(operator, clauses) if operator.is_global("case-lambda") => {
                let clauses = clauses.iter().map(|clause| match &clause.kind {
                    ExprKind::Lambda(formals, body) => {
                        let (formals, body) = self.procedure(formals, body);
                        cons(formals, body)
                    }
                    _ => self.expr(clause),
                });
                let clauses = Vec::from_iter(clauses);
                self.keyword_form("case-lambda", clauses)
            }
            ExprKind::Call(operator, operands) => match &operator.kind {
                ExprKind::Host(value) => self.host_form(value, operands),
                _ => cons(self.expr(operator), list(self.exprs(operands))),
            },
            ExprKind::If(test, then, otherwise) => self.branch(test, then, otherwise.as_deref()),
            ExprKind::Begin(parts) | ExprKind::And(parts) | ExprKind::Or(parts)
                if parts.len() == 1 =>
            {
                self.expr(&parts[0])
            }
            ExprKind::Begin(_) => {
                let steps = self.sequence(expr);
                self.keyword_form("begin", steps)
            }
            ExprKind::Let(..) => self.let_form(expr),
            ExprKind::Body(..) => self.own_scope(expr),
            ExprKind::Loop(name, bindings, body) => self.named_let(*name, bindings, body),
            ExprKind::Do(form) => self.do_loop(form),
            ExprKind::Guard(form) => self.guard(form),
            ExprKind::Parameterize(form) => self.parameterize(form),
            ExprKind::Quasiquote(template) => self.quasiquote(template),
            ExprKind::Cond(clauses, otherwise) => {
                self.cond(clauses.iter().map(|(test, result)| (test, result)), otherwise.as_deref())
            }
            ExprKind::Case(case) => self.case(case),
            ExprKind::And(parts) | ExprKind::Or(parts) => {
                let keyword = if matches!(expr.kind, ExprKind::And(_)) { "and" } else { "or" };
                let parts = self.exprs(parts);
                self.keyword_form(keyword, parts)
            }
            ExprKind::Unspecified => self.unspecified(),
            ExprKind::Var(_) | ExprKind::Global(_) | ExprKind::Const(_) => self.expr(expr),
            ExprKind::Host(value) => self.host_literal(value),
            ExprKind::Record(_) | ExprKind::Macro(_) => {
                unreachable!("only a definition has such a value")
            }
        }
    }

    fn exprs(&mut self, exprs: &[Expr]) -> Vec<Value> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    /// The expression, for a place where several may stand without a `begin`.
    fn sequence(&mut self, expr: &Expr) -> Vec<Value> {
        let mut steps = Vec::new();
        let mut pending = vec![expr];
        while let Some(expr) = pending.pop() {
            match &expr.kind {
                ExprKind::Begin(parts) => pending.extend(parts.iter().rev()),
                _ => steps.push(self.expr(expr)),
            }
        }
        steps
    }

    fn branch(&mut self, test: &Expr, then: &Expr, otherwise: Option<&Expr>) -> Value {
        match otherwise.filter(|otherwise| !is_unspecified(otherwise)) {
            None => match &test.kind {
                ExprKind::Call(operator, operands)
                    if operator.is_global("not") && operands.len() == 1 =>
                {
                    self.guarded("unless", &operands[0], then)
                }
                _ => self.guarded("when", test, then),
            },
            Some(otherwise) if is_unspecified(then) => self.guarded("unless", test, otherwise),
            // The typed language has no `cond` of its own to keep.
            Some(mut otherwise @ Expr { kind: ExprKind::If(_, _, Some(_)), .. })
                if !self.has_scheme =>
            {
                let mut clauses = vec![(test, then)];
                while let ExprKind::If(test, then, Some(rest)) = &otherwise.kind {
                    clauses.push((test, then));
                    otherwise = rest;
                }
                self.cond(clauses.into_iter(), Some(otherwise))
            }
            Some(otherwise) => {
                let parts = [self.expr(test), self.expr(then), self.expr(otherwise)];
                self.keyword_form("if", parts)
            }
        }
    }

    fn guarded(&mut self, keyword: &'static str, test: &Expr, body: &Expr) -> Value {
        cons(self.keyword(keyword), cons(self.expr(test), list(self.sequence(body))))
    }

    fn cond<'e>(
        &mut self,
        clauses: impl Iterator<Item = (&'e Expr, &'e Expr)>,
        otherwise: Option<&Expr>,
    ) -> Value {
        let clauses = clauses
            .map(|(test, result)| cons(self.expr(test), list(self.sequence(result))))
            .collect();
        let clauses = self.with_else(clauses, otherwise);
        self.keyword_form("cond", clauses)
    }

    fn case(&mut self, case: &Case) -> Value {
        let key = self.expr(&case.key);
        let mut clauses = Vec::new();
        for (data, result) in &case.clauses {
            let data = data.iter().filter(|datum| can_be_eqv(datum));
            let data: Vec<_> = data.map(to_value).collect();
            if !data.is_empty() {
                clauses.push(cons(list(data), list(self.sequence(result))));
            }
        }
        let clauses = self.with_else(clauses, case.otherwise.as_ref());
        cons(self.keyword("case"), cons(key, list(clauses)))
    }

    /// There is always at least one clause.
    fn with_else(&mut self, mut clauses: Vec<Value>, otherwise: Option<&Expr>) -> Vec<Value> {
        let steps = match otherwise {
            Some(otherwise) => self.sequence(otherwise),
            None if clauses.is_empty() => vec![self.unspecified()],
            None => return clauses,
        };
        clauses.push(self.keyword_form("else", steps));
        clauses
    }

    fn unspecified(&mut self) -> Value {
        self.keyword_form("void", [])
    }

    fn variable(&mut self, var: Var) -> Value {
        token(self.names.mention(var).as_str())
    }

    pub fn keyword(&mut self, keyword: &'static str) -> Value {
        let at = self.keywords_used.iter().position(|&it| it == keyword).unwrap_or_else(|| {
            self.keywords_used.push(keyword);
            self.keyword_symbols.push(Symbol::new(keyword));
            self.keywords_used.len() - 1
        });
        self.names.mention_global(self.keyword_symbols[at]);
        token(keyword)
    }

    fn keyword_form(
        &mut self,
        keyword: &'static str,
        parts: impl IntoIterator<Item = Value, IntoIter: DoubleEndedIterator>,
    ) -> Value {
        cons(self.keyword(keyword), list(parts))
    }

    #[inline]
    fn at(&self, span: Span, form: Value) -> Value {
        if self.record_origins && !span.is_none() { form::located(span, form) } else { form }
    }
}

fn is_unspecified(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Unspecified)
}

/// R5RS's `case` compares with `eqv?`. Chez's and Racket's would match these others by `equal?`.
fn can_be_eqv(datum: &Datum) -> bool {
    match datum {
        Datum::List(items) => items.is_empty(),
        Datum::String(_) | Datum::Dotted(_) | Datum::Vector(_) | Datum::Bytes(_) => false,
        _ => true,
    }
}
