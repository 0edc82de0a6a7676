//! Lowers the macros that a library exports.

use lexpr::Value;

use super::Lowerer;
use crate::base::deeper;
use crate::core::syntax::{self, Macro};
use crate::core::{Expr, Var};
use crate::emit::form::{abbreviated, cons, dotted, list, token};
use crate::sexp::Datum;
use crate::sexp::print::{SYNTAX, to_value};

impl Lowerer<'_> {
    pub(super) fn syntax_definition(&mut self, var: Var, exported: &Macro) -> Value {
        match exported {
            Macro::Variable(parts) => {
                let head = [self.keyword("define-variable-syntax"), self.binder(var)];
                dotted(head, list(self.exprs(parts)))
            }
            Macro::Definition(text, holes) => self.filled(text, holes),
            Macro::Rules(text, holes) => {
                let rules = cons(self.keyword("syntax-rules"), self.filled(text, holes));
                list([token("define-syntax"), self.binder(var), rules])
            }
        }
    }

    fn filled(&mut self, text: &Datum, holes: &[Expr]) -> Value {
        if let Some(hole) = syntax::as_hole(text).and_then(|index| holes.get(index)) {
            return self.expr(hole);
        }
        let mut each = |items: &[Datum]| {
            deeper(|| Vec::from_iter(items.iter().map(|it| self.filled(it, holes))))
        };
        match text {
            Datum::List(items) => match &each(items)[..] {
                [head, template]
                    if head.as_symbol() == Some("syntax")
                        && syntax::as_hole(&items[0]).is_some() =>
                {
                    abbreviated(SYNTAX, template.clone())
                }
                items => list(items.to_vec()),
            },
            Datum::Vector(items) => Value::vector(each(items)),
            Datum::Dotted(items) => {
                let mut items = each(items);
                let tail = items.pop().unwrap_or(Value::Null);
                dotted(items, tail)
            }
            atom => to_value(atom),
        }
    }
}
