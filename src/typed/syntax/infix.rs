//! What only the infix syntax has: its operators, its brackets and its types; and `open`.

use super::Primitive;
use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::tree::{Expr, ExprKind, Type, TypeKind};
use crate::diagnostic::Diagnostic;
use crate::sexp::Number;
use crate::source::Span;
use crate::typed::{Syntax, codes};

impl Parser<'_> {
    pub fn comparison(&mut self) -> Parsed<Expr> {
        let left = self.sum()?;
        let (operator, width) = match self.peek() {
            Kind::Equals => (Primitive::Same, 1),
            Kind::OpenAngle if self.at_comparison(Kind::OpenAngle) => (Primitive::Below, 2),
            Kind::CloseAngle if self.at_comparison(Kind::CloseAngle) => (Primitive::Above, 2),
            _ => return Ok(left),
        };
        self.at += width;
        let right = self.nested(Self::sum)?;
        let span = left.span.to(right.span);
        Ok(Expr { kind: ExprKind::Primitive(operator, Box::new([left, right])), span })
    }

    /// Whether the `<<` or `>>` here is an operator. Its spaces tell it from two brackets.
    pub fn at_comparison(&self, angle: Kind) -> bool {
        let (before, after) = (self.touches(0), self.touches(2));
        let is_operator = if angle == Kind::OpenAngle {
            before || !after
        } else {
            !self.in_angles || (!before && !after)
        };
        self.syntax == Syntax::Infix && self.ahead(1) == angle && self.touches(1) && is_operator
    }

    fn sum(&mut self) -> Parsed<Expr> {
        let operators = [(Kind::Plus, Primitive::Add), (Kind::Minus, Primitive::Subtract)];
        self.left_to_right(operators, Self::product)
    }

    fn product(&mut self) -> Parsed<Expr> {
        let operators = [(Kind::Star, Primitive::Multiply), (Kind::Slash, Primitive::Divide)];
        self.left_to_right(operators, Self::operand)
    }

    fn left_to_right(
        &mut self,
        operators: [(Kind, Primitive); 2],
        operand: fn(&mut Self) -> Parsed<Expr>,
    ) -> Parsed<Expr> {
        let mut left = operand(self)?;
        while let Some(&(_, operator)) = operators.iter().find(|(kind, _)| *kind == self.peek()) {
            self.advance();
            self.descend()?;
            let right = operand(self)?;
            let span = left.span.to(right.span);
            left = Expr { kind: ExprKind::Primitive(operator, Box::new([left, right])), span };
        }
        Ok(left)
    }

    pub fn infix_form(&mut self) -> Parsed<ExprKind> {
        if self.peek() != Kind::OpenParen {
            return self.not_an_expression();
        }
        let (open, outer) = (self.advance(), std::mem::take(&mut self.in_angles));
        let kind = if self.peek() == Kind::CloseParen {
            ExprKind::Unit
        } else if self.eat(Kind::Minus) {
            negation(self.expression()?)
        } else {
            let first = self.expression()?;
            if self.eat(Kind::Comma) {
                self.is_lenient = true;
                ExprKind::Primitive(Primitive::Comma, Box::new([first, self.expression()?]))
            } else {
                let call = self.call_of(first)?;
                self.perhaps_annotated(call)?.kind
            }
        };
        self.in_angles = outer;
        self.close(Kind::CloseParen, open)?;
        Ok(kind)
    }

    /// A call of `operator` if operands follow it; otherwise itself.
    pub fn call_of(&mut self, operator: Expr) -> Parsed<Expr> {
        let has_operand = |parser: &Self| {
            parser.starts_expression() && !(parser.ahead(1) == Kind::Equals && parser.starts_line())
        };
        if !has_operand(self) {
            return Ok(operator);
        }
        let start = operator.span;
        let (mut parts, outer) = (vec![operator], std::mem::replace(&mut self.in_call, true));
        while has_operand(self) {
            parts.push(self.expression()?);
        }
        self.in_call = outer;
        Ok(Expr { kind: ExprKind::Call(parts.into()), span: self.since(start) })
    }

    pub fn braced(&mut self) -> Parsed<Expr> {
        let open = self.expect(Kind::OpenBrace, "`{` before the procedure's body")?;
        let body = self.expression()?;
        self.close(Kind::CloseBrace, open)?;
        Ok(body)
    }

    pub fn at_open(&self) -> bool {
        // Inside another `open`, `(open x)` may be a call.
        self.name_ahead(1)
            && (!self.words.in_open() || matches!(self.ahead(2), Kind::In | Kind::Dot))
    }

    pub fn open(&mut self) -> Parsed<ExprKind> {
        let start = self.advance();
        self.is_lenient |= self.syntax == Syntax::Prefix;
        let path = self.path()?;
        self.keyword(Kind::In, "in", start, "open m in x")?;
        self.words.enter_open();
        Ok(ExprKind::Open(Box::new(path), Box::new(self.expression()?)))
    }

    /// Whether the `begin` here starts a sequence, where `open` may have made it a name: a `;` or
    /// an `end` must follow within the same brackets.
    pub fn begin_has_end(&self) -> bool {
        const REACH: usize = 200;
        let (end, mut depth) = (Kind::Name("end".into()), 0);
        for distance in 2..REACH {
            match self.ahead(distance - 1) {
                Kind::OpenParen | Kind::OpenBrace | Kind::OpenBracket => depth += 1,
                Kind::CloseParen | Kind::CloseBrace | Kind::CloseBracket if depth > 0 => depth -= 1,
                Kind::CloseParen | Kind::CloseBrace | Kind::CloseBracket | Kind::End => {
                    return false;
                }
                _ => {}
            }
            if depth == 0 && [Kind::Semicolon, end].contains(&self.ahead(distance)) {
                break;
            }
        }
        true
    }

    pub fn infix_type(&mut self) -> Parsed<Type> {
        let start = self.span();
        let mut word = self.type_word();
        let mut ty = self.tight_type()?;
        while self.eat(Kind::Star) {
            self.descend()?;

            let (first, second) = (ty.span, self.tight_type()?);
            if matches!(word, "list" | "ref") && !self.in_angles {
                self.warn_of_grouping(word, first, second.span);
            }
            word = "";
            let kind = TypeKind::Pair(Box::new([ty, second]));
            ty = Type { kind, span: self.since(start) };
        }
        if self.eat(Kind::Arrow) {
            let kind = TypeKind::Procedure(Box::new([ty, self.ty()?]));
            ty = Type { kind, span: self.since(start) };
        }
        Ok(ty)
    }

    fn warn_of_grouping(&mut self, word: &str, first: Span, second: Span) {
        let (whole, other) = (self.text(first), self.text(second));
        let inner = whole.get(word.len()..).unwrap_or_default().trim_start();
        let message = format!(
            "this is the pair `({whole}) * {other}`, but the course reads it as `{word} ({inner} * {other})`"
        );
        let warning = Diagnostic::warning(codes::LOOSE_TYPE, message).at(first.to(second), "");
        self.warnings.push(warning.help("write the parentheses that you mean"));
    }

    pub fn tight_type(&mut self) -> Parsed<Type> {
        let start = self.span();
        let argument = |parser: &mut Self| {
            parser.advance();
            parser.nested(Self::tight_type).map(Box::new)
        };
        let kind = match self.type_word() {
            "unit" => self.constant_type(TypeKind::Void),
            "list" => TypeKind::List(argument(self)?),
            "ref" => TypeKind::Ref(argument(self)?),
            _ if self.peek() == Kind::OpenParen => self.bracketed_type()?,
            _ => self.simple_type(Self::tight_type)?,
        };
        Ok(Type { kind, span: self.since(start) })
    }

    /// `(T)`; or `(T, U) -> V`, for a procedure that does not take exactly one argument.
    fn bracketed_type(&mut self) -> Parsed<TypeKind> {
        let mut parts = self.parenthesised("`(`", Self::ty)?;
        if parts.len() == 1 {
            return Ok(parts.remove(0).kind);
        }
        self.expect(Kind::Arrow, "`->` after the parameters' types")?;
        parts.push(self.ty()?);
        Ok(TypeKind::Procedure(parts.into()))
    }
}

fn negation(operand: Expr) -> ExprKind {
    match operand.kind {
        ExprKind::Number(Number::Small(value @ 0..)) => ExprKind::Number(Number::Small(-value)),
        _ => ExprKind::Primitive(Primitive::Negate, Box::new([operand])),
    }
}
