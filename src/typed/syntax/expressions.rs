//! The expressions that both syntaxes write alike.

use std::cell::Cell;

use num_bigint::BigInt;

use super::Primitive;
use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::tree::{Binder, Binding, Expr, ExprKind, Parameter, Procedure, Recursive, Type, Unpair};
use super::words::Word;
use crate::base::Symbol;
use crate::sexp::Number;
use crate::typed::Syntax;

impl Parser<'_> {
    pub fn expression(&mut self) -> Parsed<Expr> {
        self.nested(|parser| match parser.syntax {
            Syntax::Prefix => parser.operand(),
            Syntax::Infix => parser.sum(),
        })
    }

    pub fn ty(&mut self) -> Parsed<Type> {
        self.nested(|parser| match parser.syntax {
            Syntax::Prefix => parser.prefix_type(),
            Syntax::Infix => parser.infix_type(),
        })
    }

    pub fn starts_expression(&self) -> bool {
        match self.peek() {
            Kind::Name(_) | Kind::Number | Kind::OpenParen | Kind::Minus | Kind::IsZero => true,
            Kind::From | Kind::If | Kind::Let | Kind::Letrec | Kind::Proc => true,
            Kind::Plus | Kind::Star | Kind::Slash => self.syntax == Syntax::Prefix,
            _ => false,
        }
    }

    /// An expression that has no infix operator at its top.
    pub fn operand(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let kind = match self.peek() {
            Kind::Number => self.number(false),
            Kind::Minus if self.ahead(1) == Kind::Number => {
                self.advance();
                self.number(true)
            }
            Kind::Name(name) if self.ahead(1) != Kind::Dot => self.word(name)?,
            Kind::Name(_) | Kind::From => ExprKind::Member(Box::new(self.path()?), Cell::new(None)),
            Kind::IsZero => self.primitive(Primitive::IsZero)?,
            Kind::If => self.conditional()?,
            Kind::Let => self.let_chain()?,
            Kind::Letrec => self.letrec()?,
            Kind::Proc => self.procedure()?,
            _ if self.syntax == Syntax::Prefix => self.prefix_form()?,
            _ => self.infix_form()?,
        };
        Ok(Expr { kind, span: self.since(start) })
    }

    fn number(&mut self, negative: bool) -> ExprKind {
        let span = self.advance();
        let sign = if negative { -1 } else { 1 };
        ExprKind::Number(match self.text(span).parse::<i64>() {
            Ok(small) => Number::Small(sign * small),
            Err(_) => {
                let digits = self.text(span).bytes().filter(u8::is_ascii_digit);
                (big_number(&digits.collect::<Vec<u8>>()) * sign).into()
            }
        })
    }

    fn word(&mut self, name: Symbol) -> Parsed<ExprKind> {
        let has_operands = self.ahead(1) == Kind::OpenParen;
        let infix = self.syntax == Syntax::Infix;
        match self.words.meaning(name) {
            Some(Word::Primitive(Primitive::EmptyList)) if infix && has_operands => {
                self.typed_empty_list()
            }
            Some(Word::Primitive(constant)) if constant.arity() == Some(0) => {
                self.advance();
                Ok(ExprKind::Primitive(constant, Box::new([])))
            }
            Some(Word::Primitive(primitive)) if has_operands => self.primitive(primitive),
            Some(Word::Begin) if !self.words.in_open() || self.begin_has_end() => self.sequence(),
            Some(Word::Unpair) if self.at_unpair() => self.unpair(),
            Some(Word::Open) if infix && self.at_open() => self.open(),
            _ => Ok(ExprKind::Variable(self.name("a name")?, Cell::new(None))),
        }
    }

    pub fn primitive(&mut self, primitive: Primitive) -> Parsed<ExprKind> {
        self.advance();
        let operands = self.parenthesised("`(` before the operands", |parser| {
            let first = parser.expression()?;
            // `open` may have bound the word, and then `hd (f x)` is a name and a call.
            if parser.words.in_open() { parser.call_of(first) } else { Ok(first) }
        })?;
        Ok(ExprKind::Primitive(primitive, operands.into()))
    }

    fn conditional(&mut self) -> Parsed<ExprKind> {
        let start = self.advance();
        let test = self.expression()?;
        self.keyword(Kind::Then, "then", start, "if test then a else b")?;
        let then = self.expression()?;
        self.keyword(Kind::Else, "else", start, "if test then a else b")?;
        Ok(ExprKind::If(Box::new([test, then, self.expression()?])))
    }

    pub fn binding(&mut self) -> Parsed<Binding> {
        self.keep_comment(self.at);
        let binder = Binder::new(self.name("a name to bind")?);
        self.expect(Kind::Equals, "`=`")?;
        Ok(Binding { binder, value: self.expression()? })
    }

    fn let_chain(&mut self) -> Parsed<ExprKind> {
        let mut chain = Vec::new();
        while self.peek() == Kind::Let {
            let start = self.advance();
            let mut bindings = vec![self.binding()?];
            while self.name_ahead(0) && self.ahead(1) == Kind::Equals {
                bindings.push(self.binding()?);
            }
            self.keyword(Kind::In, "in", start, "let x = 1 in x")?;
            bindings.iter().for_each(|binding| self.words.bind_value(binding.binder.name.symbol));
            chain.push(bindings.into());
        }
        Ok(ExprKind::Let(chain.into(), Box::new(self.expression()?)))
    }

    fn letrec(&mut self) -> Parsed<ExprKind> {
        let start = self.span();
        let group = self.recursive_group()?;
        self.keyword(Kind::In, "in", start, "letrec int f(x : int) = x in (f 1)")?;
        Ok(ExprKind::Letrec(group.into(), Box::new(self.expression()?)))
    }

    pub fn recursive_group(&mut self) -> Parsed<Vec<Recursive>> {
        self.words.bind_recursive(self.at);
        self.advance();
        let mut group = Vec::new();
        loop {
            group.push(self.recursive()?);
            self.eat(Kind::Comma);
            if !self.at_heading() {
                return Ok(group);
            }
        }
    }

    /// Whether another procedure of a `letrec` starts here: a type or a name, and in the end
    /// `(...) =` or `(...) :`.
    fn at_heading(&self) -> bool {
        let mut depth = 0;
        for distance in 0.. {
            match self.ahead(distance) {
                Kind::OpenParen => depth += 1,
                Kind::CloseParen if depth > 0 => depth -= 1,
                Kind::Equals | Kind::Colon if depth == 0 => {
                    return distance > 0 && self.ahead(distance - 1) == Kind::CloseParen;
                }
                Kind::Colon | Kind::Comma if depth > 0 => {}
                Kind::Name(_) | Kind::Int | Kind::Bool | Kind::From | Kind::Take => {}
                Kind::Dot | Kind::Arrow | Kind::Star | Kind::Question => {}
                // A slip among the parameters is best reported as one.
                _ => return depth > 0 && matches!(self.peek(), Kind::Int | Kind::Bool),
            }
        }
        false
    }

    fn recursive(&mut self) -> Parsed<Recursive> {
        self.keep_comment(self.at - usize::from(self.previous().kind == Kind::Letrec));
        let start = self.span();
        let name_first = self.name_ahead(0) && self.ahead(1) == Kind::OpenParen && {
            let after = self.after_brackets(self.at + 1).map(|at| self.tokens[at].kind);
            matches!(after, None | Some(Kind::Equals | Kind::Colon))
        };
        self.stretched |= name_first;
        let mut result = if name_first { None } else { self.annotation()? };
        let binder = Binder::new(self.name("a name for the procedure")?);
        self.words.bind_value(binder.name.symbol);
        let procedure = self.nested(|parser| {
            let parameters = parser.parameters()?;
            if name_first && parser.eat(Kind::Colon) {
                result = parser.annotation()?;
            }
            parser.expect(Kind::Equals, "`=` and the procedure's body")?;
            Ok(Procedure { parameters, body: parser.expression()? })
        })?;
        Ok(Recursive { binder, result, procedure, span: self.since(start) })
    }

    fn annotation(&mut self) -> Parsed<Option<Type>> {
        if self.eat(Kind::Question) { Ok(None) } else { self.ty().map(Some) }
    }

    fn parameters(&mut self) -> Parsed<Box<[Parameter]>> {
        let parameters = self.parenthesised("`(` before the parameters", |parser| {
            let wanted = "a name for the parameter";
            if matches!(parser.ahead(1), Kind::Colon | Kind::Comma | Kind::CloseParen) {
                let binder = Binder::new(parser.name(wanted)?);
                let ty = if parser.eat(Kind::Colon) { parser.annotation()? } else { None };
                return Ok((binder, ty));
            }
            let ty = parser.annotation()?;
            Ok((Binder::new(parser.name(wanted)?), ty))
        })?;
        parameters.iter().for_each(|(binder, _)| self.words.bind_value(binder.name.symbol));
        Ok(parameters.into())
    }

    fn procedure(&mut self) -> Parsed<ExprKind> {
        self.advance();
        self.nested(|parser| {
            let parameters = parser.parameters()?;
            let body = match parser.syntax {
                Syntax::Prefix => parser.expression()?,
                Syntax::Infix => parser.braced()?,
            };
            Ok(ExprKind::Procedure(Box::new(Procedure { parameters, body })))
        })
    }

    fn sequence(&mut self) -> Parsed<ExprKind> {
        let start = self.advance();
        let mut steps = vec![self.expression()?];
        while self.eat(Kind::Semicolon) {
            if matches!(self.peek(), Kind::Name(name) if matches!(self.words.meaning(name), Some(Word::End)))
                && self.ahead(1) != Kind::Dot
                && !self.words.in_open()
            {
                return self.semicolon_before_end();
            }
            steps.push(self.expression()?);
        }
        if !self.eat_word("end") {
            return self.unfinished_sequence(start);
        }
        Ok(ExprKind::Begin(steps.into()))
    }

    fn at_unpair(&self) -> bool {
        match self.syntax {
            Syntax::Prefix => self.name_ahead(1) || self.ahead(1) == Kind::OpenParen,
            Syntax::Infix => self.ahead(1) == Kind::OpenParen && self.ahead(3) == Kind::Comma,
        }
    }

    fn unpair(&mut self) -> Parsed<ExprKind> {
        let start = self.advance();
        let infix = self.syntax == Syntax::Infix;
        let open = infix.then(|| self.advance());
        let first = self.name("a name for the first part")?;
        self.at += usize::from(infix);
        let second = self.name("a name for the second part")?;
        if let Some(open) = open {
            self.close(Kind::CloseParen, open)?;
        }
        self.expect(Kind::Equals, "`=`")?;
        let pair = self.expression()?;
        let form = if infix { "unpair (x, y) = p in x" } else { "unpair x y = p in x" };
        self.keyword(Kind::In, "in", start, form)?;
        self.words.bind_value(first.symbol);
        self.words.bind_value(second.symbol);
        let parts = [first, second].map(Binder::new);
        Ok(ExprKind::Unpair(Box::new(Unpair { parts, pair, body: self.expression()? })))
    }
}

/// Converts by halves, since taking a digit at a time is quadratic.
fn big_number(digits: &[u8]) -> BigInt {
    if digits.len() <= 1000 {
        return BigInt::parse_bytes(digits, 10).unwrap_or_default();
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    big_number(high) * BigInt::from(10).pow(low.len() as u32) + big_number(low)
}
