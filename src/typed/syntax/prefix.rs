//! What only the prefix syntax has: its calls, its arithmetic and its types.

use super::Primitive;
use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::tree::{ExprKind, Type, TypeKind};
use crate::diagnostic::Diagnostic;
use crate::typed::codes;

impl Parser<'_> {
    pub fn prefix_form(&mut self) -> Parsed<ExprKind> {
        let operator = match self.peek() {
            Kind::OpenParen => return self.call(),
            Kind::Minus => Primitive::Subtract,
            Kind::Plus => Primitive::Add,
            Kind::Star => Primitive::Multiply,
            Kind::Slash => Primitive::Divide,
            _ => return self.not_an_expression(),
        };
        if !self.at_lone_operator() {
            return self.primitive(operator);
        }
        self.is_lenient = true;
        Ok(self.operation(operator, 2))
    }

    fn call(&mut self) -> Parsed<ExprKind> {
        let open = self.advance();
        if self.peek() == Kind::CloseParen {
            let error =
                Diagnostic::error(codes::UNEXPECTED_TOKEN, "`()` is a call with no procedure")
                    .at(open.to(self.span()), "");
            return self.fail(
                error
                    .help("in the prefix syntax, the value of type `void` is `begin end`")
                    .mend(open.to(self.span()), "begin end"),
            );
        }
        let (mut parts, outer) =
            (Vec::with_capacity(2), std::mem::replace(&mut self.in_call, true));
        parts.push(self.expression()?);
        while self.starts_expression() && self.ahead(1) != Kind::Equals {
            parts.push(self.expression()?);
        }
        self.in_call = outer;
        let kind = match parts.len() == 1 && self.peek() == Kind::Colon {
            true => self.perhaps_annotated(parts.remove(0))?.kind,
            false => ExprKind::Call(parts.into()),
        };
        self.close(Kind::CloseParen, open)?;
        Ok(kind)
    }

    pub fn prefix_type(&mut self) -> Parsed<Type> {
        let start = self.span();
        let kind = match self.type_word() {
            "void" => self.constant_type(TypeKind::Void),
            "listof" => TypeKind::List(Box::new(self.type_after(1)?)),
            "refto" => TypeKind::Ref(Box::new(self.type_after(1)?)),
            "pairof" => self.pair_type(1)?,
            "pair" if self.ahead(1) == Kind::Name("of".into()) => self.pair_type(2)?,
            _ if self.peek() == Kind::OpenParen => self.procedure_type()?,
            _ => self.simple_type(Self::ty)?,
        };
        Ok(Type { kind, span: self.since(start) })
    }

    fn type_after(&mut self, words: usize) -> Parsed<Type> {
        self.at += words;
        self.ty()
    }

    fn pair_type(&mut self, words: usize) -> Parsed<TypeKind> {
        let first = self.type_after(words)?;
        if !self.starts_type(0) {
            self.expect(Kind::Star, "`*` and the type of the second part")?;
        }
        Ok(TypeKind::Pair(Box::new([first, self.ty()?])))
    }

    fn procedure_type(&mut self) -> Parsed<TypeKind> {
        let open = self.advance();
        let mut parts = Vec::with_capacity(2);
        if self.peek() != Kind::Arrow {
            let first = self.ty()?;
            if self.eat(Kind::CloseParen) {
                self.is_lenient = true;
                return Ok(first.kind);
            }
            parts.push(first);
            // Some courses put commas between the parameters, or only space.
            while self.eat(Kind::Star)
                || self.eat(Kind::Comma)
                || (self.starts_type(0) && self.ahead(1) != Kind::Colon && !self.starts_line())
            {
                parts.push(self.ty()?);
            }
        }
        self.expect(Kind::Arrow, "`*` or `->` in a procedure's type")?;
        parts.push(self.ty()?);
        self.close(Kind::CloseParen, open)?;
        Ok(TypeKind::Procedure(parts.into()))
    }
}
