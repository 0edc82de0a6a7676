//! Strings, tuples, records, constructors, and the `case` that takes them apart.

use std::cell::Cell;

use super::Primitive;
use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::tree::{Binder, Case, ExprKind, Path, Pattern, PatternKind};
use super::words::{Word, is_capitalised};
use crate::base::Symbol;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::typed::codes;

const CASE_FORM: &str = "case e of { A(x) -> x, B() -> 0 }";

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
        if self.ahead(2) != Kind::Equals {
            return self.not_a_record();
        }
        let fields = self.enclosed(|parser| {
            let name = parser.name("a field's name")?;
            parser.expect(Kind::Equals, "`=` and the field's value")?;
            Ok((name, parser.expression()?))
        })?;
        Ok(ExprKind::Record(fields.into()))
    }

    /// What starts with a path: a constructor with its parts, a variable or a member.
    pub fn after_path(&mut self, path: Path) -> Parsed<ExprKind> {
        let is_bracket = self.peek() == Kind::OpenParen
            || (self.peek() == Kind::OpenAngle && !self.at_comparison(Kind::OpenAngle));
        Ok(if is_bracket && self.words.is_constructor(path.last.symbol, self.touches(0)) {
            ExprKind::Construct(Box::new(path), self.parts(Self::expression)?.into())
        } else if path.modules.is_empty() {
            ExprKind::Variable(path.last, Cell::new(None))
        } else {
            ExprKind::Member(Box::new(path), Cell::new(None))
        })
    }

    pub fn case(&mut self) -> Parsed<ExprKind> {
        let start = self.advance();
        let subject = self.expression()?;
        if !self.eat_word("of") {
            return self.missing_keyword("of", start, CASE_FORM);
        }
        let open = self.expect(Kind::OpenBrace, "`{` before the first pattern")?;
        let (mut arms, outer) = (Vec::new(), std::mem::take(&mut self.in_angles));
        while arms.is_empty() || self.starts_expression() {
            arms.push(self.nested(|parser| {
                let pattern = parser.pattern()?;
                parser.bind_pattern(&pattern);
                parser.expect(Kind::Arrow, "`->` after the pattern")?;
                Ok((pattern, parser.expression()?))
            })?);
            self.eat(Kind::Comma);
        }
        self.in_angles = outer;
        self.close(Kind::CloseBrace, open)?;
        Ok(ExprKind::Case(Box::new(Case { subject, arms })))
    }

    /// `let <a, b> = e in e`.
    pub fn untuple(&mut self) -> Parsed<ExprKind> {
        let start = self.advance();
        let pattern = self.pattern()?;
        self.expect(Kind::Equals, "`=`")?;
        let subject = self.expression()?;
        self.keyword(Kind::In, "in", start, "let <a, b> = e in a")?;
        self.bind_pattern(&pattern);
        Ok(ExprKind::Case(Box::new(Case { subject, arms: vec![(pattern, self.expression()?)] })))
    }

    fn bind_pattern(&mut self, pattern: &Pattern) {
        if let PatternKind::Name(binder) = &pattern.kind
            && !is_capitalised(binder.name.symbol)
        {
            self.words.bind_value(binder.name.symbol);
        }
        pattern.parts.iter().for_each(|part| crate::base::deeper(|| self.bind_pattern(part)));
    }

    fn pattern(&mut self) -> Parsed<Pattern> {
        self.nested(|parser| {
            let start: Span = parser.span();
            let (kind, parts) = match parser.peek() {
                Kind::Number => (PatternKind::Number(parser.number(false)), Vec::new()),
                Kind::Minus if parser.ahead(1) == Kind::Number => {
                    parser.advance();
                    (PatternKind::Number(parser.number(true)), Vec::new())
                }
                Kind::Text => (PatternKind::Text(parser.text_literal()?), Vec::new()),
                Kind::OpenAngle => (PatternKind::Tuple, parser.enclosed(Self::pattern)?),
                Kind::OpenParen => {
                    (PatternKind::Made(Primitive::Comma), parser.parts(Self::pattern)?)
                }
                Kind::Name(name) if parser.ahead(1) != Kind::Dot && !is_capitalised(name) => {
                    parser.word_pattern(name)?
                }
                Kind::Name(_) | Kind::From => {
                    let path = parser.path()?;
                    let has_parts = matches!(parser.peek(), Kind::OpenParen | Kind::OpenAngle);
                    (
                        PatternKind::Constructor(path),
                        if has_parts { parser.parts(Self::pattern)? } else { Vec::new() },
                    )
                }
                _ => return parser.unexpected("a pattern"),
            };
            Ok(Pattern { kind, parts, span: parser.since(start) })
        })
    }

    fn word_pattern(&mut self, name: Symbol) -> Parsed<(PatternKind, Vec<Pattern>)> {
        use Primitive::{Cons, EmptyList, EmptyTree, False, NewPair, Node, Pair, True};
        let has_parts = self.ahead(1) == Kind::OpenParen;
        let primitive = match self.words.meaning(name) {
            _ if has_parts => Primitive::named(name.as_str()),
            Some(Word::Primitive(it)) if it.arity() == Some(0) => Some(it),
            _ => None,
        };
        match primitive {
            Some(it @ (Cons | EmptyList | EmptyTree | False | NewPair | Node | Pair | True)) => {
                self.advance();
                Ok((
                    PatternKind::Made(it),
                    if has_parts { self.parts(Self::pattern)? } else { Vec::new() },
                ))
            }
            _ if has_parts => self.unexpected("a constructor, `cons` or `pair`"),
            _ if self.eat_word("_") => Ok((PatternKind::Any, Vec::new())),
            _ => Ok((PatternKind::Name(Binder::new(self.name("a pattern")?)), Vec::new())),
        }
    }
}
