//! Patterns.

use super::Primitive;
use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::tree::{Binder, Pattern, PatternKind};
use super::words::{Word, is_capitalised};
use crate::base::Symbol;
use crate::source::Span;

impl Parser<'_> {
    pub fn bind_pattern(&mut self, pattern: &Pattern) {
        if let PatternKind::Name(binder) | PatternKind::As(binder) = &pattern.kind
            && !is_capitalised(binder.name.symbol)
        {
            self.words.bind_value(binder.name.symbol);
        }
        pattern.parts.iter().for_each(|part| crate::base::deeper(|| self.bind_pattern(part)));
    }

    /// `as` is looser than `|`.
    pub fn pattern(&mut self) -> Parsed<Pattern> {
        let start = self.span();
        let mut pattern = self.simple_pattern()?;
        if self.peek() == Kind::Bar {
            let mut parts = vec![pattern];
            while self.eat(Kind::Bar) {
                parts.push(self.simple_pattern()?);
            }
            pattern = Pattern { kind: PatternKind::Or, parts, span: self.since(start) };
        }
        if self.eat_word("as") {
            let kind = PatternKind::As(Binder::new(self.name("a name for the whole")?));
            pattern = Pattern { kind, parts: vec![pattern], span: self.since(start) };
        }
        Ok(pattern)
    }

    fn record_pattern(&mut self) -> Parsed<(PatternKind, Vec<Pattern>)> {
        let fields = self.enclosed(|parser| {
            let name = parser.name("a field's name")?;
            parser.expect(Kind::Equals, "`=` and a pattern for the field")?;
            Ok((name, parser.pattern()?))
        })?;
        let (names, parts): (Vec<_>, _) = fields.into_iter().unzip();
        Ok((PatternKind::Record(names.into()), parts))
    }

    /// `list(a, b)` is `cons(a, cons(b, emptylist))`.
    fn list_pattern(&mut self) -> Parsed<(PatternKind, Vec<Pattern>)> {
        self.advance();
        let elements = self.parts(|parser| parser.descend().and_then(|()| parser.pattern()))?;
        let (kind, end) = (PatternKind::Made(Primitive::EmptyList), self.previous().span);
        let list = elements.into_iter().rfold(
            Pattern { kind, parts: Vec::new(), span: end },
            |rest, first| {
                let (kind, span) = (PatternKind::Made(Primitive::Cons), first.span.to(end));
                Pattern { kind, parts: vec![first, rest], span }
            },
        );
        Ok((list.kind, list.parts))
    }

    fn simple_pattern(&mut self) -> Parsed<Pattern> {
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
                Kind::OpenParen => match parser.parts(Self::pattern)? {
                    mut parts if parts.len() == 1 => return Ok(parts.remove(0)),
                    parts => (PatternKind::Made(Primitive::Comma), parts),
                },
                Kind::OpenBrace => parser.record_pattern()?,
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
            Some(Primitive::List | Primitive::MakeList) => self.list_pattern(),
            _ if has_parts => self.unexpected("a constructor, `cons`, `list` or `pair`"),
            _ if self.eat_word("_") => Ok((PatternKind::Any, Vec::new())),
            _ => Ok((PatternKind::Name(Binder::new(self.name("a pattern")?)), Vec::new())),
        }
    }
}
