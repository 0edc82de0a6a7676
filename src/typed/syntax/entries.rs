//! What only the REPL reads: definitions outside any module, and text that may not be finished.

use super::Context;
use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::tree::{Definition, File, Item, Module};
use crate::source::Sources;
use crate::typed::Syntax;

/// From worst to best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Completeness {
    Wrong,
    Unfinished,
    /// A module with no body, which is whole only if no `body` follows.
    Declaration,
    /// Whole, but an `in`, a constructor or a `with` could follow.
    Extensible,
    Whole,
}

pub fn completeness(text: &str, syntax: Syntax) -> Completeness {
    let mut sources = Sources::new(false);
    let id = sources.add("", text.as_bytes());
    let context = Context { may_define: true, ..Context::default() };
    let parser = Parser::new(sources.get(id), syntax, &context);
    let is_in_comment =
        syntax == Syntax::Infix && text.matches("(*").count() > text.matches("*)").count();
    let end = parser.tokens.at(parser.tokens.len() - 1).span.start;
    let reading = parser.read();
    match reading.file.items.last() {
        _ if reading.reached == end || (is_in_comment && !reading.errors.is_empty()) => {
            Completeness::Unfinished
        }
        _ if !reading.errors.is_empty() => Completeness::Wrong,
        _ if reading.file.result.is_some() => Completeness::Whole,
        Some(Item::Module(Module { body: None, .. })) => Completeness::Declaration,
        Some(Item::Module(_) | Item::Exception(_)) => Completeness::Whole,
        Some(_) => Completeness::Extensible,
        None if reading.file.imports.is_empty() => Completeness::Whole,
        None => Completeness::Extensible,
    }
}

impl Parser<'_> {
    pub fn at_definition(&self) -> bool {
        (self.name_ahead(0) && self.ahead(1) == Kind::Equals)
            || (self.peek() == Kind::Letrec && !self.has_its_in())
    }

    /// Whether the `letrec` here is an expression.
    fn has_its_in(&self) -> bool {
        let (mut waiting, mut depth) = (0, 0);
        for (at, kind) in self.tokens.kinds_from(self.at) {
            match kind {
                Kind::OpenParen | Kind::OpenBracket | Kind::OpenBrace => depth += 1,
                Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace => depth -= 1,
                _ if depth > 0 => {}
                Kind::Let | Kind::Letrec => waiting += 1,
                Kind::Name(word)
                    if ["open", "unpair"].contains(&word.as_str())
                        && matches!(self.tokens.kind(at + 1), Kind::Name(_) | Kind::OpenParen) =>
                {
                    waiting += 1
                }
                Kind::In if waiting == 1 => return true,
                Kind::In => waiting -= 1,
                _ => {}
            }
        }
        false
    }

    pub fn top_level_definition(&mut self, file: &mut File) -> Parsed<()> {
        let start = self.span();
        let definition = match self.peek() {
            Kind::Letrec => Definition::Recursive(self.recursive_group()?),
            _ => Definition::Value(self.binding()?),
        };
        definition.values().iter().for_each(|name| self.words.bind_value(name.symbol));
        file.items.push(Item::of_values(definition, Vec::new(), self.since(start)));
        Ok(())
    }
}
