//! Strings, tuples, records, constructors, and the `case` that takes them apart.

use std::cell::Cell;

use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::tree::{Arm, Case, Expr, ExprKind, Name, Path};
use crate::diagnostic::Diagnostic;
use crate::typed::codes;

impl Parser<'_> {
    pub fn text_literal(&mut self) -> Parsed<Box<str>> {
        let (span, mut text) = (self.span(), String::new());
        let written = self.text(span);
        let range = self.source.range(span);
        let guessed = &self.source.guessed;
        if guessed
            .get(guessed.partition_point(|&at| at < range.start))
            .is_some_and(|&at| at < range.end)
        {
            let error = Diagnostic::error(
                crate::diagnostic::codes::NOT_UTF8,
                "this string is not UTF-8 text",
            );
            return self.fail(error.at(span, "").help("save the file as UTF-8"));
        }
        let mut chars = written[1..written.len() - 1].chars();
        while let Some(c) = chars.next() {
            text.push(match (c == '\\').then(|| chars.next()).flatten() {
                None => c,
                Some('n') => '\n',
                Some('t') => '\t',
                Some(quoted @ ('"' | '\\')) => quoted,
                Some(other) => {
                    let message = format!("`\\{}` is not an escape", other.escape_debug());
                    let error = Diagnostic::error(codes::STRAY_CHARACTER, message).at(span, "");
                    return self.fail(error.help(r#"the escapes are `\"`, `\\`, `\n` and `\t`"#));
                }
            });
        }
        self.advance();
        Ok(text.into())
    }

    pub fn record(&mut self) -> Parsed<ExprKind> {
        if self.ahead(2) == Kind::Equals {
            return Ok(ExprKind::Record(self.enclosed(Self::field)?.into()));
        } else if !self.has_inside(|parser, at| parser.ahead(at) == Kind::Name("with".into())) {
            return self.not_a_record();
        }
        let mut record = None;
        let fields = self.enclosed(|parser| {
            if record.is_none() {
                record = Some(Box::new(parser.expression()?));
                if !parser.eat_word("with") {
                    return parser.unexpected("`with` and the fields to change");
                }
            }
            parser.field()
        })?;
        Ok(record.map_or(ExprKind::Error, |record| ExprKind::Update(record, fields.into())))
    }

    fn field(&mut self) -> Parsed<(Name, Expr)> {
        let name = self.name("a field's name")?;
        self.expect(Kind::Equals, "`=` and the field's value")?;
        Ok((name, self.expression()?))
    }

    /// Whether the test holds of a token that is directly inside the first bracket from here.
    pub fn has_inside(&self, test: impl Fn(&Self, usize) -> bool) -> bool {
        let mut depth = 0;
        for distance in 0.. {
            match self.ahead(distance) {
                Kind::OpenParen | Kind::OpenBrace | Kind::OpenBracket => depth += 1,
                Kind::CloseParen | Kind::CloseBrace | Kind::CloseBracket if depth > 1 => depth -= 1,
                Kind::CloseParen | Kind::CloseBrace | Kind::CloseBracket | Kind::End => break,
                _ if depth == 1 && test(self, distance) => return true,
                _ => {}
            }
        }
        false
    }

    /// What starts with a path: a constructor with its parts, a variable or a member.
    pub fn after_path(&mut self, path: Path) -> Parsed<ExprKind> {
        let is_bracket = self.peek() == Kind::OpenParen
            || (self.peek() == Kind::OpenAngle && !self.at_comparison(Kind::OpenAngle));
        Ok(
            if is_bracket
                && !self.is_next_operand(0)
                && self.words.is_constructor(path.last.symbol, self.touches(0))
            {
                ExprKind::Construct(Box::new(path), self.parts(Self::expression)?.into())
            } else if path.modules.is_empty() {
                ExprKind::Variable(path.last, Cell::new(None))
            } else {
                ExprKind::Member(Box::new(path), Cell::new(None))
            },
        )
    }

    pub fn case(&mut self) -> Parsed<ExprKind> {
        self.with_arms("of", "case e of { A(x) -> x, B() -> 0 }").map(ExprKind::Case)
    }

    pub fn attempt(&mut self) -> Parsed<ExprKind> {
        self.with_arms("catch", "try e catch { Failure(why) -> 0 }").map(ExprKind::Try)
    }

    fn with_arms(&mut self, word: &str, form: &str) -> Parsed<Box<Case>> {
        let start = self.advance();
        let subject = self.expression()?;
        if !self.eat_word(word) {
            return self.missing_keyword(word, start, form);
        }
        let open = self.expect(Kind::OpenBrace, "`{` before the first pattern")?;
        let (mut arms, outer) = (Vec::new(), std::mem::take(&mut self.in_angles));
        while arms.is_empty() || self.starts_expression() {
            arms.push(self.nested(|parser| {
                let pattern = parser.pattern()?;
                parser.bind_pattern(&pattern);
                let guard = parser.eat_word("when").then(|| parser.expression()).transpose()?;
                parser.expect(Kind::Arrow, "`->` after the pattern")?;
                Ok(Arm { pattern, guard, result: parser.expression()? })
            })?);
            self.eat(Kind::Comma);
        }
        self.in_angles = outer;
        self.close(Kind::CloseBrace, open)?;
        Ok(Box::new(Case { subject, arms }))
    }

    /// `let <a, b> = e in e`.
    pub fn untuple(&mut self) -> Parsed<ExprKind> {
        let start = self.advance();
        let pattern = self.pattern()?;
        self.expect(Kind::Equals, "`=`")?;
        let subject = self.expression()?;
        self.keyword(Kind::In, "in", start, "let <a, b> = e in a")?;
        self.bind_pattern(&pattern);
        let arms = vec![Arm { pattern, guard: None, result: self.expression()? }];
        Ok(ExprKind::Case(Box::new(Case { subject, arms })))
    }
}
