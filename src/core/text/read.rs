//! Reads the core tree back from data that cannot be trusted.

use crate::base::deeper;
use crate::core::derived::{Clause, Do, Element, Guard, Outcome, Parameterize, Quasiquote};
use crate::core::records::{Clauses, Field, Parent, Record};
use crate::core::{
    Binding, Case, Expr, ExprKind, Formals, HostForm, HostValue, LetKind, Module, Statement, Usage,
    Var, Vars,
};
use crate::sexp::Datum;
use crate::source::Span;

/// Gives the span that stands for a line of a numbered file.
pub type SpanOf<'a> = &'a dyn Fn(usize, usize) -> Option<Span>;

/// Nothing, if a form is malformed or a variable's number is not in `vars`.
pub fn read_statements(data: &[Datum], vars: &Vars, span_of: SpanOf) -> Option<Vec<Statement>> {
    Reader { vars, span_of, span: Span::NONE }.statements(data)
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    vars: &'a Vars,
    span_of: SpanOf<'a>,
    /// Of the enclosing expression.
    span: Span,
}

impl Reader<'_> {
    fn statements(&self, data: &[Datum]) -> Option<Vec<Statement>> {
        data.iter().map(|datum| self.statement(datum)).collect()
    }

    fn statement(&self, datum: &Datum) -> Option<Statement> {
        Some(match datum.as_tagged()? {
            ("define", parts) => Statement::Define(self.binding(parts)?),
            ("module", parts) => {
                Statement::Define(Binding { is_module: true, ..self.binding(parts)? })
            }
            ("eval", [value]) => Statement::Eval(self.expr(value)?),
            ("comment", [text]) => Statement::Heading(text.as_str()?.to_owned(), Span::NONE),
            ("enter", [heading, name @ ..]) => Statement::Enter(Box::new(Module {
                heading: heading.as_str()?.to_owned(),
                name: name.first().and_then(Datum::as_symbol),
                span: Span::NONE,
            })),
            ("leave", []) => Statement::Leave,
            _ => return None,
        })
    }

    fn expr(&self, datum: &Datum) -> Option<Expr> {
        let kind = match (datum, datum.as_tagged()) {
            (Datum::Symbol(name), _) => ExprKind::Global(*name),
            (Datum::Number(_), _) => ExprKind::Var(self.var(datum)?),
            (_, Some(("at", [file, line, inner]))) => {
                let span = (self.span_of)(file.as_index()?, line.as_index()?)?;
                return deeper(|| Reader { span, ..*self }.expr(inner));
            }
            _ => deeper(|| self.compound(datum))?,
        };
        Some(Expr::new(kind, self.span))
    }

    fn compound(&self, datum: &Datum) -> Option<ExprKind> {
        Some(match datum.as_tagged()? {
            ("quote", [datum]) => ExprKind::Const(datum.clone()),
            ("unspecified", []) => ExprKind::Unspecified,
            ("set!", [target, value]) => ExprKind::Set(self.var(target)?, self.boxed(value)?),
            ("lambda", [list, body]) => {
                ExprKind::Lambda(Box::new(self.formals(list)?), self.boxed(body)?)
            }
            ("call", [operator, operands @ ..]) => {
                ExprKind::Call(self.boxed(operator)?, self.exprs(operands)?)
            }
            ("if", [test, then, rest @ ..]) => {
                ExprKind::If(self.boxed(test)?, self.boxed(then)?, self.optional(rest)?)
            }
            ("begin", parts @ [_, ..]) => ExprKind::Begin(self.exprs(parts)?),
            ("and", parts) => ExprKind::And(self.exprs(parts)?),
            ("or", parts) => ExprKind::Or(self.exprs(parts)?),
            ("let", [list, body]) => {
                ExprKind::Let(LetKind::Parallel, self.bindings(list)?, self.boxed(body)?)
            }
            ("let*", [list, body]) => {
                ExprKind::Let(LetKind::Sequential, self.bindings(list)?, self.boxed(body)?)
            }
            ("letrec*", [list, body]) => {
                ExprKind::Let(LetKind::Recursive, self.single_bindings(list)?, self.boxed(body)?)
            }
            ("loop", [name, list, body]) => {
                ExprKind::Loop(self.var(name)?, self.single_bindings(list)?, self.boxed(body)?)
            }
            ("body", [statements, result]) => {
                let statements = self.statements(statements.as_list()?)?;
                ExprKind::Body(statements, self.boxed(result)?)
            }
            ("cond", [clauses, rest @ ..]) => {
                ExprKind::Cond(self.clauses(clauses, |it| self.expr(it))?, self.optional(rest)?)
            }
            ("case", [key, clauses, rest @ ..]) => ExprKind::Case(Box::new(Case {
                key: self.expr(key)?,
                clauses: self.clauses(clauses, |data| Some(data.as_list()?.to_vec()))?,
                otherwise: self.optional(rest)?.map(|otherwise| *otherwise),
            })),
            ("host", [library, name, usage @ ..]) => {
                let usage = match usage {
                    [] => Usage::Value,
                    [literal] => Usage::Literal(literal.clone()),
                    [template, definitions] => Usage::Form(
                        HostForm {
                            template: template.clone(),
                            definitions: definitions.as_list()?.to_vec(),
                        }
                        .into(),
                    ),
                    _ => return None,
                };
                ExprKind::Host(
                    HostValue { library: library.clone(), name: name.as_symbol()?, usage }.into(),
                )
            }
            (word @ ("record" | "r6rs-record"), parts) => {
                ExprKind::Record(self.record(word, parts)?.into())
            }
            (word, parts) => self.derived(word, parts)?,
        })
    }

    fn derived(&self, word: &str, parts: &[Datum]) -> Option<ExprKind> {
        Some(match (word, parts) {
            ("do", [bindings, steps, test, result, commands @ ..]) => {
                let bindings = self.single_bindings(bindings)?;
                ExprKind::Do(Box::new(Do {
                    steps: each(steps, |it| self.listed(it))
                        .filter(|it| it.len() == bindings.len())?,
                    bindings,
                    test: self.expr(test)?,
                    result: self.listed(result)?,
                    commands: self.exprs(commands)?,
                }))
            }
            ("guard", [var, clauses, otherwise, body]) => ExprKind::Guard(Box::new(Guard {
                var: self.var(var)?,
                clauses: each(clauses, |it| self.clause(it))?,
                otherwise: self.listed(otherwise)?,
                body: self.expr(body)?,
            })),
            ("parameterize", [settings, body]) => ExprKind::Parameterize(Box::new(Parameterize {
                settings: each(settings, |it| self.two(it))?,
                body: self.expr(body)?,
            })),
            ("quasilist" | "quasivector", [elements, tail]) => {
                let element = |datum: &Datum| match datum.as_tagged()? {
                    (word @ ("item" | "splice"), [value]) => {
                        Some(Element { value: self.expr(value)?, is_spliced: word == "splice" })
                    }
                    _ => None,
                };
                let (elements, tail) = (each(elements, element)?, self.listed(tail)?);
                ExprKind::Quasiquote(
                    Quasiquote { elements, tail, is_vector: word == "quasivector" }.into(),
                )
            }
            _ => return None,
        })
    }

    fn clause(&self, datum: &Datum) -> Option<Clause> {
        let (test, outcome) = match datum.as_tagged()? {
            ("then", [test, result]) => (test, Outcome::Result(self.expr(result)?)),
            ("=>", [test, receiver]) => (test, Outcome::Receiver(self.expr(receiver)?)),
            ("test", [test]) => (test, Outcome::Test),
            _ => return None,
        };
        Some(Clause { test: self.expr(test)?, outcome })
    }

    fn record(&self, word: &str, parts: &[Datum]) -> Option<Record> {
        let is_true = |datum: &Datum| *datum == Datum::Bool(true);
        let [name, fields, rest @ ..] = parts else { return None };
        let fields = each(fields, |field| {
            let [name, accessor, modifier] = field.as_list()? else { return None };
            let has_accessor = is_true(accessor) || word == "r6rs-record";
            Some(Field { name: name.as_symbol()?, has_accessor, has_modifier: is_true(modifier) })
        })?;
        let (constructor, has_predicate, r6rs) = match (word, rest) {
            ("record", [Datum::Bool(false), predicate]) => (None, is_true(predicate), None),
            ("record", [given, predicate]) => {
                let given = each(given, |it| it.as_index().filter(|&at| at < fields.len()))?;
                (Some(given), is_true(predicate), None)
            }
            ("r6rs-record", [parent, protocol, uid, sealed, opaque, condition]) => {
                let clauses = Clauses {
                    parent: match parent {
                        Datum::Bool(false) => None,
                        Datum::Symbol(global) => Some(Parent::Standard(*global)),
                        descriptors => Some(Parent::Defined(self.two(descriptors)?)),
                    },
                    protocol: self.listed(protocol)?,
                    uid: uid.as_symbol(),
                    is_sealed: is_true(sealed),
                    is_opaque: is_true(opaque),
                    is_condition: is_true(condition),
                };
                (Some((0..fields.len()).collect()), true, Some(clauses))
            }
            _ => return None,
        };
        Some(Record { name: name.as_symbol()?, fields, constructor, has_predicate, r6rs })
    }

    /// A list of one expression or of none.
    fn listed(&self, list: &Datum) -> Option<Option<Expr>> {
        Some(self.optional(list.as_list()?)?.map(|it| *it))
    }

    fn two(&self, list: &Datum) -> Option<[Expr; 2]> {
        self.exprs(list.as_list()?)?.try_into().ok()
    }

    fn boxed(&self, datum: &Datum) -> Option<Box<Expr>> {
        self.expr(datum).map(Box::new)
    }

    fn optional(&self, data: &[Datum]) -> Option<Option<Box<Expr>>> {
        match data {
            [] => Some(None),
            [datum] => self.boxed(datum).map(Some),
            _ => None,
        }
    }

    fn exprs(&self, data: &[Datum]) -> Option<Vec<Expr>> {
        data.iter().map(|datum| self.expr(datum)).collect()
    }

    fn clauses<T>(
        &self,
        list: &Datum,
        test: impl Fn(&Datum) -> Option<T>,
    ) -> Option<Vec<(T, Expr)>> {
        let clause = |datum: &Datum| match datum.as_list()? {
            [first, then] => Some((test(first)?, self.expr(then)?)),
            _ => None,
        };
        list.as_list()?.iter().map(clause).collect()
    }

    fn var(&self, datum: &Datum) -> Option<Var> {
        self.vars.get(datum.as_index()?)
    }

    fn formals(&self, list: &Datum) -> Option<Formals> {
        let list = list.as_list()?;
        let (required, rest) = match list.last().and_then(Datum::as_tagged) {
            Some(("rest", [rest])) => (&list[..list.len() - 1], Some(self.var(rest)?)),
            _ => (list, None),
        };
        Some(Formals {
            required: required.iter().map(|it| self.var(it)).collect::<Option<_>>()?,
            rest,
        })
    }

    fn binding(&self, parts: &[Datum]) -> Option<Binding> {
        let (formals, value, comment) = match parts {
            [formals, value] => (formals, value, None),
            [formals, value, comment] => (formals, value, Some(comment.as_str()?.into())),
            _ => return None,
        };
        let (formals, value) = (self.formals(formals)?, self.expr(value)?);
        Some(Binding { comment, ..Binding::of(formals, value, Span::NONE) })
    }

    fn bindings(&self, list: &Datum) -> Option<Vec<Binding>> {
        list.as_list()?.iter().map(|datum| self.binding(datum.as_list()?)).collect()
    }

    fn single_bindings(&self, list: &Datum) -> Option<Vec<Binding>> {
        self.bindings(list).filter(|all| all.iter().all(|it| it.formals.as_single().is_some()))
    }
}

fn each<T>(list: &Datum, read: impl Fn(&Datum) -> Option<T>) -> Option<Vec<T>> {
    list.as_list()?.iter().map(read).collect()
}
