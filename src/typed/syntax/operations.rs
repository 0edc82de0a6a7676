//! Operations that stand where they are not called, and so are procedures.

use std::cell::Cell;

use super::Primitive;
use super::lexer::Kind;
use super::parser::Parser;
use super::tree::{Binder, Expr, ExprKind, Name, Procedure};
use crate::source::Span;

impl Parser<'_> {
    /// Whether a bracket so far ahead holds a call, which is the next operand of the call around,
    /// as in `(map car (f x))`. It could not hold the operands of what stands before it.
    pub fn is_next_operand(&self, distance: usize) -> bool {
        let Kind::Name(operator) = self.ahead(distance + 1) else { return false };
        let mut after = (distance + 2..).step_by(2).filter(|&it| self.ahead(it) != Kind::Dot);
        let after = after.next().unwrap_or_default();
        let is_plain = after > distance + 2 || self.words.meaning(operator).is_none();
        let Kind::Name(operator) = self.ahead(after - 1) else { return false };
        let has_operand = match self.ahead(after) {
            Kind::OpenParen => !self.touches(after) && !self.words.is_constructor(operator, false),
            kind => {
                matches!(kind, Kind::Name(_) | Kind::Number | Kind::Text | Kind::Proc | Kind::From)
            }
        };
        self.in_call
            && self.ahead(distance) == Kind::OpenParen
            && !self.touches(distance)
            && is_plain
            && has_operand
    }

    /// Whether the `+` or its like here is a value. `(+ a b)` and `(a + b)` are habits of other
    /// languages, and have their messages.
    pub fn at_lone_operator(&self) -> bool {
        let is_before_end =
            matches!(self.ahead(1), Kind::CloseParen | Kind::Comma | Kind::In | Kind::CloseBracket);
        let is_before_two = self.in_call
            && !matches!(
                self.ahead(2),
                Kind::CloseParen | Kind::Plus | Kind::Minus | Kind::Star | Kind::Slash
            );
        let is_first = self.previous().kind == Kind::OpenParen && self.ahead(1) != Kind::Comma;
        !is_first && self.ahead(1) != Kind::OpenParen && (is_before_end || is_before_two)
    }

    /// The operation here, which takes `arity` operands.
    pub fn operation(&mut self, primitive: Primitive, arity: usize) -> ExprKind {
        let span = self.advance();
        let names = ["x", "y", "z"].map(|it| Name { symbol: it.into(), span: Span::NONE });
        let operand =
            |&name| Expr { kind: ExprKind::Variable(name, Cell::new(None)), span: Span::NONE };
        let kind = ExprKind::Primitive(primitive, names[..arity].iter().map(operand).collect());
        let parameters = names[..arity].iter().map(|&name| (Binder::new(name), None)).collect();
        let procedure = Box::new(Procedure { parameters, body: Expr { kind, span } });
        let name = Name { symbol: primitive.spelling().into(), span };
        ExprKind::Operation(Box::new((
            name,
            Cell::new(None),
            Expr { kind: ExprKind::Procedure(procedure), span },
        )))
    }
}
