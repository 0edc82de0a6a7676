//! Finds where to go on after a syntax error. Brackets may be what is wrong, so layout helps.

use super::lexer::Kind;
use super::parser::{Failed, Parsed, Parser};
use crate::source::Span;

impl Parser<'_> {
    /// The position after the bracket that closes the one at `open`.
    pub fn after_brackets(&self, open: usize) -> Option<usize> {
        let (opener, closer) = match self.tokens.kind(open) {
            Kind::OpenBracket => (Kind::OpenBracket, Kind::CloseBracket),
            Kind::OpenBrace => (Kind::OpenBrace, Kind::CloseBrace),
            _ => (Kind::OpenParen, Kind::CloseParen),
        };
        let (mut depth, mut bodies) = (0, 0);
        for (at, kind) in self.tokens.kinds_from(open) {
            depth += i32::from(kind == opener) - i32::from(kind == closer);
            bodies += i32::from(kind == Kind::OpenBracket);
            bodies -= i32::from(kind == Kind::CloseBracket);
            if depth == 0 {
                return Some(at + 1);
            } else if bodies < 0 {
                break;
            }
        }
        None
    }

    pub fn is_closed(&self, open: Span) -> bool {
        self.after_brackets(self.tokens.position_of(open)).is_some()
    }

    /// The column of the token at `at`, if it is the first on its line.
    fn indentation(&self, at: usize) -> Option<usize> {
        let start = self.source.range(self.tokens.at(at).span).start;
        let gap_start =
            at.checked_sub(1).map_or(0, |at| self.source.range(self.tokens.at(at).span).end);
        let gap = self.source.text.get(gap_start..start)?;
        gap.rfind('\n').map(|newline| gap.len() - newline - 1).or((at == 0).then_some(start))
    }

    fn column(&self, at: usize) -> usize {
        let start = self.source.range(self.tokens.at(at).span).start;
        start - self.source.line_starts()[self.source.line_index(start)]
    }

    pub fn starts_line(&self) -> bool {
        self.indentation(self.at).is_some()
    }

    /// Whether the `module` here is at the margin because the body at `open` lacks its `]`.
    pub fn starts_next_item(&mut self, open: Span) -> bool {
        self.indentation(self.at) == Some(0) && !self.brackets_balance() && !self.is_closed(open)
    }

    fn brackets_balance(&mut self) -> bool {
        let count = |kind| self.tokens.kinds_from(0).filter(|it| it.1 == kind).count();
        *self.balanced.get_or_insert_with(|| count(Kind::OpenBracket) == count(Kind::CloseBracket))
    }

    /// Skips what is left of the item that starts at `start`. Says whether that passed a `module`.
    pub fn skip_to_item(&mut self, start: usize) -> bool {
        let is_item = matches!(self.tokens.kind(start), Kind::Module | Kind::Interface);
        let margin = if is_item { self.column(start) } else { usize::MAX };
        self.at = self.at.max(start + 1).min(self.tokens.len() - 1);
        while self.peek() != Kind::End {
            let names_interface = self.peek() == Kind::Interface && self.ahead(2) == Kind::Equals;
            if (self.peek() == Kind::Module || names_interface)
                && self.indentation(self.at).is_some_and(|column| column <= margin)
            {
                break;
            }
            self.advance();
        }
        !is_item || self.tokens.kinds(start + 1..self.at).any(|kind| kind == Kind::Module)
    }

    /// Skips to the next definition that is laid out like the one at `start`, or to the end of
    /// the body at `open`. Fails if the body has no end.
    pub fn skip_to_definition(&mut self, start: usize, open: Span) -> Parsed<()> {
        // The bodies around one that has no end have none either, so they need no search.
        if self.peek() == Kind::End
            || self.unclosed_body.is_some_and(|inner| open.start < inner.start)
        {
            return Err(Failed);
        }
        let Some(end) = self.after_brackets(self.tokens.position_of(open)).map(|after| after - 1)
        else {
            self.unclosed_body = Some(open);
            return Err(Failed);
        };
        if self.at > end {
            return Err(Failed);
        }
        let margin = self.column(start);
        let starts_definition = |at: usize| match self.tokens.kind(at) {
            Kind::Name(_) => self.tokens.kind(at + 1) == Kind::Equals,
            kind => matches!(kind, Kind::Type | Kind::Module),
        };
        let is_aligned = |at| self.indentation(at).is_some_and(|column| column <= margin);
        let next =
            (self.at.max(start + 1)..end).find(|&at| starts_definition(at) && is_aligned(at));
        self.at = next.unwrap_or(end);
        Ok(())
    }
}
