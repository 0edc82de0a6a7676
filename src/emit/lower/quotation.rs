//! Lowers quasiquotation.

use lexpr::Value;

use super::Lowerer;
use crate::base::deeper;
use crate::core::derived::Quasiquote;
use crate::core::{Expr, ExprKind};
use crate::emit::form::{abbreviated, bare, dotted, list, token};
use crate::sexp::Datum;
use crate::sexp::print::{QUASIQUOTE, UNQUOTE, UNQUOTE_SPLICING, to_value};

const MARKS: [&str; 3] = ["quasiquote", "unquote", "unquote-splicing"];

impl Lowerer<'_> {
    pub(super) fn quasiquote(&mut self, template: &Quasiquote) -> Value {
        MARKS.into_iter().for_each(|it| _ = self.keyword(it));
        abbreviated(QUASIQUOTE, self.template(template))
    }

    fn template(&mut self, template: &Quasiquote) -> Value {
        let mut items = Vec::new();
        for element in &template.elements {
            match plain_constant(&element.value) {
                _ if !element.is_spliced => items.push(self.item_of_template(&element.value)),
                Some(Datum::List(all)) => items.extend(all.iter().map(to_value)),
                _ => items.push(abbreviated(UNQUOTE_SPLICING, self.expr(&element.value))),
            }
        }
        match template.tail.as_ref().map(|it| (it, plain_constant(it))) {
            Some((_, Some(datum))) => return dotted(items, to_value(datum)),
            Some((tail, None)) => items.push(abbreviated(UNQUOTE_SPLICING, self.expr(tail))),
            None => {}
        }
        if template.is_vector { Value::vector(items) } else { list(items) }
    }

    fn item_of_template(&mut self, expr: &Expr) -> Value {
        if let Some(datum) = plain_constant(expr) {
            return to_value(datum);
        } else if let ExprKind::Quasiquote(inner) = &expr.kind {
            return deeper(|| self.template(inner));
        }
        let form = self.expr(expr);
        // A comma before `@name` would be read as a splice.
        match bare(&form).as_symbol().is_some_and(|it| it.starts_with('@')) {
            true => list([token("unquote"), form]),
            false => abbreviated(UNQUOTE, form),
        }
    }
}

/// A constant that means itself inside a template.
fn plain_constant(expr: &Expr) -> Option<&Datum> {
    expr.as_constant().filter(|it| !has_mark(it))
}

fn has_mark(datum: &Datum) -> bool {
    match datum {
        Datum::Symbol(name) => MARKS.contains(&name.as_str()),
        Datum::List(items) | Datum::Dotted(items) | Datum::Vector(items) => {
            deeper(|| items.iter().any(has_mark))
        }
        _ => false,
    }
}
