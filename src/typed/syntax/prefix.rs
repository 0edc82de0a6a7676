//! What only the prefix syntax has: its calls, its arithmetic and its types.

use super::Primitive;
use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::tree::{ExprKind, Type, TypeKind};

impl Parser<'_> {
    pub fn prefix_form(&mut self) -> Parsed<ExprKind> {
        match self.peek() {
            Kind::OpenParen => self.call(),
            Kind::Minus => self.primitive(Primitive::Subtract),
            Kind::Plus => self.primitive(Primitive::Add),
            Kind::Star => self.primitive(Primitive::Multiply),
            Kind::Slash => self.primitive(Primitive::Divide),
            _ => self.not_an_expression(),
        }
    }

    fn call(&mut self) -> Parsed<ExprKind> {
        let open = self.advance();
        let mut parts = Vec::with_capacity(2);
        parts.push(self.expression()?);
        while self.starts_expression() && self.ahead(1) != Kind::Equals {
            parts.push(self.expression()?);
        }
        self.close(Kind::CloseParen, open)?;
        Ok(ExprKind::Call(parts.into()))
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
            _ => self.simple_type()?,
        };
        Ok(Type { kind, span: self.since(start) })
    }

    fn type_after(&mut self, words: usize) -> Parsed<Type> {
        self.at += words;
        self.ty()
    }

    fn pair_type(&mut self, words: usize) -> Parsed<TypeKind> {
        let first = self.type_after(words)?;
        self.expect(Kind::Star, "`*` and the type of the second part")?;
        Ok(TypeKind::Pair(Box::new([first, self.ty()?])))
    }

    fn procedure_type(&mut self) -> Parsed<TypeKind> {
        let open = self.advance();
        let mut parts = Vec::with_capacity(2);
        if self.peek() != Kind::Arrow {
            let first = self.ty()?;
            if self.eat(Kind::CloseParen) {
                self.stretched = true;
                return Ok(first.kind);
            }
            parts.push(first);
            while self.eat(Kind::Star) {
                parts.push(self.ty()?);
            }
        }
        self.expect(Kind::Arrow, "`*` or `->` in a procedure's type")?;
        parts.push(self.ty()?);
        self.close(Kind::CloseParen, open)?;
        Ok(TypeKind::Procedure(parts.into()))
    }

    /// The word here, if it could be one that builds a type.
    pub fn type_word(&self) -> &'static str {
        match self.peek() {
            Kind::Name(name) if self.ahead(1) != Kind::Dot => self.words.type_word(name),
            _ => "",
        }
    }

    pub fn constant_type(&mut self, kind: TypeKind) -> TypeKind {
        self.advance();
        kind
    }

    /// The types that both syntaxes write alike.
    pub fn simple_type(&mut self) -> Parsed<TypeKind> {
        match self.peek() {
            Kind::Int => Ok(self.constant_type(TypeKind::Int)),
            Kind::Bool => Ok(self.constant_type(TypeKind::Bool)),
            Kind::Name(_) | Kind::From => Ok(TypeKind::Named(Box::new(self.path()?))),
            _ => self.unexpected("a type"),
        }
    }
}
