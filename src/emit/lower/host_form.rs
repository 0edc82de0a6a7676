//! Lowers the forms and constants that only Chez has.

use std::slice::Iter;

use lexpr::Value;

use super::Lowerer;
use crate::core::{Expr, ExprKind, HostValue, Usage};
use crate::emit::form::{cons, dotted, list, quoted};
use crate::sexp::Datum;
use crate::sexp::chez::to_value;

impl Lowerer<'_> {
    pub(super) fn host_literal(&mut self, value: &HostValue) -> Value {
        let Usage::Literal(datum) = &value.usage else {
            unreachable!("a host's value has been given a name")
        };
        self.keyword("quote");
        quoted(to_value(datum))
    }

    pub(super) fn host_form(&mut self, value: &HostValue, operands: &[Expr]) -> Value {
        let (Usage::Form(form), [keyword, operands @ ..]) = (&value.usage, operands) else {
            return cons(self.host_literal(value), list(self.exprs(operands)));
        };
        let (keyword, mut operands) = (self.expr(keyword), operands.iter());
        let parts = form.template.as_list().unwrap_or_default().iter();
        cons(
            keyword,
            list(Vec::from_iter(parts.flat_map(|it| self.parts_of_form(it, &mut operands)))),
        )
    }

    /// `-O` may have put a variable in the place of a procedure, which is then called.
    fn parts_of_form(&mut self, template: &Datum, operands: &mut Iter<Expr>) -> Vec<Value> {
        let hole = match template.as_tagged() {
            Some(("unquote", [Datum::Symbol(kind)])) => {
                operands.next().map(|it| (kind.as_str(), it))
            }
            _ => None,
        };
        match (hole, template) {
            (Some(("value", operand)), _) => vec![self.expr(operand)],
            (Some((kind, Expr { kind: ExprKind::Lambda(formals, body), .. })), _) => match kind {
                "body" => vec![self.expr(body)],
                _ => {
                    let (formals, body) = self.procedure(formals, body);
                    let whole = cons(formals, body);
                    Vec::from_iter(whole.list_iter().into_iter().flatten().cloned())
                }
            },
            (Some(("body", thunk)), _) => vec![list([self.expr(thunk)])],
            (Some((_, procedure)), _) => {
                let arguments = Value::symbol(self.names.invent("arguments".into()).as_str());
                let call = dotted(
                    [self.keyword("apply"), self.expr(procedure)],
                    list([arguments.clone()]),
                );
                vec![arguments, call]
            }
            (None, Datum::List(items)) => {
                vec![list(Vec::from_iter(
                    items.iter().flat_map(|it| self.parts_of_form(it, operands)),
                ))]
            }
            (None, _) => vec![to_value(template)],
        }
    }
}
