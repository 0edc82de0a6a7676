//! The expressions that both syntaxes write alike.

use super::Primitive;
use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::tree::{
    Binder, Binding, Expr, ExprKind, Parameter, Path, Procedure, Recursive, Type, Unpair,
};
use super::words::Word;
use crate::base::Symbol;
use crate::sexp::Number;
use crate::typed::Syntax;

impl Parser<'_> {
    pub fn expression(&mut self) -> Parsed<Expr> {
        self.nested(|parser| match parser.syntax {
            Syntax::Prefix => parser.operand(),
            Syntax::Infix => parser.comparison(),
        })
    }

    pub fn starts_expression(&self) -> bool {
        match self.peek() {
            Kind::Name(_) | Kind::Number | Kind::OpenParen | Kind::Minus | Kind::IsZero => true,
            Kind::From | Kind::If | Kind::Let | Kind::Letrec | Kind::Proc => true,
            Kind::Text | Kind::OpenAngle | Kind::OpenBrace => true,
            Kind::Plus | Kind::Star | Kind::Slash => self.syntax == Syntax::Prefix,
            _ => false,
        }
    }

    /// An expression that has no infix operator at its top.
    pub fn operand(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let kind = match self.peek() {
            Kind::End if self.is_at_cut() => ExprKind::Error,
            Kind::Number => ExprKind::Number(self.number(false)),
            Kind::Text => ExprKind::Text(self.text_literal()?),
            Kind::OpenAngle => ExprKind::Tuple(self.enclosed(Self::expression)?.into()),
            Kind::OpenBrace => self.record()?,
            Kind::Type => {
                self.advance();
                ExprKind::Types(Box::new(self.type_definitions(start)?))
            }
            Kind::Name(_) if self.ahead(1) == Kind::Assign => self.assignment()?,
            Kind::Minus if self.ahead(1) == Kind::Number => {
                self.advance();
                ExprKind::Number(self.number(true))
            }
            Kind::Name(name) if self.ahead(1) != Kind::Dot => self.word(name)?,
            Kind::Name(_) | Kind::From => {
                let path = self.path()?;
                self.after_path(path)?
            }
            Kind::IsZero if self.ahead(1) != Kind::OpenParen || self.is_next_operand(1) => {
                self.operation(Primitive::IsZero, 1)
            }
            Kind::IsZero => self.primitive(Primitive::IsZero)?,
            Kind::If => self.conditional()?,
            Kind::Let if self.ahead(1) == Kind::OpenAngle => self.untuple()?,
            Kind::Let if self.ahead(1) == Kind::Module => {
                ExprKind::LetModule(Box::new((*self.local_module()?, self.expression()?)))
            }
            Kind::Let => self.let_chain()?,
            Kind::Letrec => self.letrec()?,
            Kind::Proc => self.procedure()?,
            _ if self.syntax == Syntax::Prefix => self.prefix_form()?,
            _ => self.infix_form()?,
        };
        let mut operand = Expr { kind, span: self.since(start) };
        while self.peek() == Kind::Dot && self.name_ahead(1) {
            self.advance();
            self.descend()?;
            let kind = ExprKind::Field(Box::new((operand, self.name("a field's name")?)));
            operand = Expr { kind, span: self.since(start) };
        }
        Ok(operand)
    }

    pub fn number(&mut self, negative: bool) -> Number {
        let span = self.advance();
        let sign = if negative { -1 } else { 1 };
        match self.text(span).parse::<i64>() {
            Ok(small) => Number::Small(sign * small),
            Err(_) => {
                let digits = self.text(span).bytes().filter(u8::is_ascii_digit);
                (crate::sexp::whole_number(&digits.collect::<Vec<u8>>(), 10) * sign).into()
            }
        }
    }

    fn word(&mut self, name: Symbol) -> Parsed<ExprKind> {
        let (infix, in_open) = (self.syntax == Syntax::Infix, self.words.in_open());
        // An opened module may have the word. Then only the infix course's own may stand apart.
        let has_operands = |it: Primitive| {
            self.ahead(1) == Kind::OpenParen
                && (!self.is_next_operand(1) || (infix && in_open))
                && (!in_open || self.touches(1) || (infix && it.is_native_to(Syntax::Infix)))
        };
        let is_assignment = self.name_ahead(1) && self.ahead(2) == Kind::Equals;
        match self.words.meaning(name) {
            Some(Word::Primitive(empty @ (Primitive::EmptyList | Primitive::EmptyTree))) => {
                self.empty(empty)
            }
            Some(Word::Primitive(constant)) if constant.arity() == Some(0) => {
                self.advance();
                Ok(ExprKind::Primitive(constant, Box::new([])))
            }
            Some(Word::Primitive(primitive)) if has_operands(primitive) => {
                self.primitive(primitive)
            }
            Some(Word::Primitive(primitive)) if primitive.arity().is_some() => {
                Ok(self.operation(primitive, primitive.arity().unwrap_or_default()))
            }
            Some(Word::Try) if self.words.has_tries || (!in_open && self.ahead(1) != Kind::End) => {
                self.attempt()
            }
            Some(Word::Pack)
                if self.ahead(1) == Kind::OpenParen
                    && (!in_open || self.has_inside(|it, at| it.ahead(at) == Kind::Colon)) =>
            {
                self.pack()
            }
            Some(Word::Begin) if !in_open || self.begin_has_end() => self.sequence(),
            Some(Word::Unpair) if self.at_unpair() => self.unpair(),
            Some(Word::Open) if self.at_open() => self.open(),
            Some(Word::Set) if is_assignment && !(infix && in_open) => {
                self.advance();
                self.assignment()
            }
            Some(Word::Cond) if self.words.has_conds => self.cond(),
            Some(Word::Case) if self.words.has_cases || (!in_open && self.name_ahead(1)) => {
                self.case()
            }
            _ => {
                let name = self.name("a name")?;
                self.after_path(Path::of(name))
            }
        }
    }

    /// An empty list or tree, perhaps with the type of its elements. What else follows is an operand.
    fn empty(&mut self, primitive: Primitive) -> Parsed<ExprKind> {
        self.advance();
        let (infix, open) = (self.syntax == Syntax::Infix, self.span());
        let is_type_word = matches!(
            self.type_word(),
            "list" | "tree" | "ref" | "unit" | "listof" | "refto" | "pairof"
        );
        let closer = match self.peek() {
            Kind::OpenBracket if self.touches(0) => Kind::CloseBracket,
            Kind::OpenParen if self.holds_type(primitive) => Kind::CloseParen,
            Kind::OpenAngle if infix && self.holds_type_keyword(Kind::CloseAngle) => Kind::End,
            Kind::Int | Kind::Bool if infix && self.ahead(2) != Kind::OpenParen => Kind::End,
            Kind::Name(_)
                if infix
                    && is_type_word
                    && matches!(self.ahead(1), Kind::Int | Kind::Bool | Kind::OpenParen)
                    && self.holds_type_keyword(Kind::CloseParen) =>
            {
                Kind::End
            }
            _ => return Ok(ExprKind::Primitive(primitive, Box::new([]))),
        };
        self.is_lenient |= infix == (closer != Kind::CloseParen);
        if closer == Kind::End {
            return Ok(ExprKind::EmptyOf(primitive, Box::new(self.nested(Self::tight_type)?)));
        }
        self.advance();
        let kind = if self.eat(Kind::Question) || self.peek() == closer {
            ExprKind::Primitive(primitive, Box::new([]))
        } else {
            ExprKind::EmptyOf(primitive, Box::new(self.ty()?))
        };
        self.close(closer, open)?;
        Ok(kind)
    }

    /// In the prefix syntax, `(f emptylist (g))` has a call there.
    fn holds_type(&self, primitive: Primitive) -> bool {
        let is_native = self.syntax == Syntax::Infix && primitive == Primitive::EmptyList;
        let is_short = self.ahead(1) == Kind::CloseParen
            || (self.touches(0) && (self.syntax == Syntax::Infix || !self.in_call));
        is_native || is_short || self.holds_type_keyword(Kind::CloseParen)
    }

    /// Whether a word that only types have comes before the `closer`, and nothing that they lack.
    fn holds_type_keyword(&self, closer: Kind) -> bool {
        let ahead = (1..12).map(|distance| self.ahead(distance)).take_while(|&kind| kind != closer);
        let mut telling = ahead.filter(|kind| {
            !matches!(kind, Kind::Name(_) | Kind::OpenParen | Kind::OpenAngle | Kind::Dot)
        });
        matches!(
            telling.next(),
            Some(Kind::Int | Kind::Bool | Kind::TypeVariable(_) | Kind::Arrow | Kind::Question)
        )
    }

    fn pack(&mut self) -> Parsed<ExprKind> {
        self.advance();
        let (open, body) = (self.advance(), self.body()?);
        self.expect(Kind::Colon, "`:` and an interface, as in `pack(m : [x : int])`")?;
        let interface = self.interface()?;
        self.close(Kind::CloseParen, open)?;
        Ok(ExprKind::Pack(Box::new((body, interface))))
    }

    /// With the `: type` that may follow it in brackets.
    pub fn perhaps_annotated(&mut self, expr: Expr) -> Parsed<Expr> {
        if !self.eat(Kind::Colon) {
            return Ok(expr);
        }
        let (start, ty) = (expr.span, self.ty()?);
        Ok(Expr { kind: ExprKind::Annotated(Box::new((expr, ty))), span: self.since(start) })
    }

    fn assignment(&mut self) -> Parsed<ExprKind> {
        let name = self.name("a variable")?;
        self.advance();
        self.assigned.push(name);
        Ok(ExprKind::Assign(Box::new((Binder::new(name), self.expression()?))))
    }

    fn cond(&mut self) -> Parsed<ExprKind> {
        let (start, mut clauses) = (self.advance(), Vec::new());
        while !self.eat_word("end") {
            if !self.starts_expression() {
                return self.missing_keyword("end", start, "cond test ==> result end");
            }
            let test = self.expression()?;
            self.keyword(Kind::LongArrow, "==>", start, "cond test ==> result end")?;
            clauses.push([test, self.expression()?]);
        }
        Ok(ExprKind::Cond(clauses.into()))
    }

    pub fn primitive(&mut self, primitive: Primitive) -> Parsed<ExprKind> {
        self.is_lenient |=
            primitive.is_native_to(self.syntax.other()) && !primitive.is_native_to(self.syntax);
        let in_call = std::mem::take(&mut self.in_call);
        self.advance();
        let operands = self.parenthesised("`(` before the operands", |parser| {
            let first = parser.expression()?;
            // `open` may have bound the word, and then `hd (f x)` is a name and a call.
            if parser.words.in_open() && parser.syntax == Syntax::Infix {
                parser.call_of(first)
            } else {
                Ok(first)
            }
        })?;
        self.in_call = in_call;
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
        let (value, variables) = self.with_variables(|parser| {
            let ty = if parser.eat(Kind::Colon) { parser.annotation()? } else { None };
            parser.expect(Kind::Equals, "`=`")?;
            let value = parser.expression()?;
            let Some(ty) = ty else { return Ok(value) };
            Ok(Expr { span: value.span, kind: ExprKind::Annotated(Box::new((value, ty))) })
        })?;
        Ok(Binding { binder, value, variables })
    }

    fn let_chain(&mut self) -> Parsed<ExprKind> {
        let mut chain = Vec::new();
        while self.peek() == Kind::Let && !matches!(self.ahead(1), Kind::OpenAngle | Kind::Module) {
            chain.push(self.let_heading()?);
        }
        Ok(ExprKind::Let(chain.into(), Box::new(self.expression()?)))
    }

    /// From `let` to `in`.
    pub fn let_heading(&mut self) -> Parsed<Box<[Binding]>> {
        let start = self.advance();
        let mut bindings = Vec::with_capacity(1);
        while (bindings.is_empty() && self.peek() != Kind::In)
            || self.eat(Kind::Comma)
            || (self.name_ahead(0) && matches!(self.ahead(1), Kind::Equals | Kind::Colon))
        {
            bindings.push(self.binding()?);
        }
        self.keyword(Kind::In, "in", start, "let x = 1 in x")?;
        bindings.iter().for_each(|binding| self.words.bind_value(binding.binder.name.symbol));
        Ok(bindings.into())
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
            let (recursive, variables) = self.with_variables(Self::recursive)?;
            group.push(Recursive { variables, ..recursive });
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
                Kind::OpenParen | Kind::OpenAngle | Kind::OpenBrace => depth += 1,
                Kind::CloseParen | Kind::CloseAngle | Kind::CloseBrace if depth > 0 => depth -= 1,
                Kind::Equals | Kind::Colon if depth == 0 => {
                    return distance > 0 && self.ahead(distance - 1) == Kind::CloseParen;
                }
                Kind::Colon | Kind::Comma | Kind::Semicolon if depth > 0 => {}
                Kind::TypeVariable(_) => {}
                Kind::Module if self.ahead(distance + 1) == Kind::OpenParen => {}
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
            let after = self.after_brackets(self.at + 1).map(|at| self.tokens.kind(at));
            matches!(after, None | Some(Kind::Equals | Kind::Colon))
        };
        self.is_lenient |= name_first && self.syntax == Syntax::Prefix;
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
        Ok(Recursive { binder, result, procedure, variables: None, span: self.since(start) })
    }

    fn annotation(&mut self) -> Parsed<Option<Type>> {
        if self.eat(Kind::Question) { Ok(None) } else { self.ty().map(Some) }
    }

    fn parameters(&mut self) -> Parsed<Box<[Parameter]>> {
        let parameters = self.parameter_list(|parser| {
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
        if matches!(self.peek(), Kind::Name(name) if matches!(self.words.meaning(name), Some(Word::End)))
            && !self.words.in_open()
            && self.ahead(1) != Kind::Dot
        {
            self.advance();
            return Ok(ExprKind::Unit);
        }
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
        let infix = self.peek() == Kind::OpenParen;
        self.is_lenient |= infix && self.syntax == Syntax::Prefix;
        let open = infix.then(|| self.advance());
        let first = self.name("a name for the first part")?;
        if infix {
            self.expect(Kind::Comma, "`,`, as in `unpair (x, y) = p in x`")?;
        }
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
