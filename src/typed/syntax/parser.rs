//! The parser's state, and the small steps that all of its rules are made of.

use std::sync::Arc;

use super::deferred::{Deferred, Unread};
use super::lexer::{self, Kind, Token};
use super::tokens::Tokens;
use super::tree::{Name, Path, TypeVariables};
use super::words::Words;
use super::{Context, Reading};
use crate::base::{MAX_NESTING, deeper};
use crate::diagnostic::{Diagnostic, Diagnostics, codes};
use crate::facts::PROBE;
use crate::source::lexeme::{Comments, comment_text};
use crate::source::{SourceFile, Span};
use crate::typed::Syntax;

/// A rule could not go on. Its error has been recorded.
pub struct Failed;

pub type Parsed<T> = Result<T, Failed>;

pub struct Parser<'a> {
    pub source: &'a SourceFile,
    pub syntax: Syntax,
    pub tokens: Arc<Tokens>,
    pub at: usize,
    pub depth: usize,
    pub words: Words,
    pub may_define: bool,
    /// Whether to pass over the bodies that can be read later.
    pub defers_bodies: bool,
    pub unread: Vec<Unread>,
    /// Whether an editor has ended the text at a name to complete. Whatever is open then closes.
    is_cut_short: bool,
    pub by_import: Option<Span>,
    /// See [`Reading::is_lenient`].
    pub is_lenient: bool,
    /// Whether the file has as many `]` as `[`, once that has been asked.
    pub balanced: Option<bool>,
    /// The `[` of the latest body that was found to have no end.
    pub unclosed_body: Option<Span>,
    pub comments: Comments,
    pub warnings: Vec<Diagnostic>,
    /// Whether a `>` here may close a `<`.
    pub in_angles: bool,
    /// Whether an operand may follow the expression here, with no comma between.
    pub in_call: bool,
    pub assigned: Vec<Name>,
    /// The type variables of the innermost binding so far, and how many the file has had.
    pub variables: Vec<Name>,
    pub variables_seen: usize,
    pub errors: Vec<Diagnostic>,
    /// The offsets of the tokens at which the first and the last error were noticed.
    failures: Option<(u32, u32)>,
}

impl<'a> Parser<'a> {
    pub fn new(source: &'a SourceFile, syntax: Syntax, context: &Context) -> Self {
        let tokens = lexer::tokens(source, syntax);
        let words = Words::new(&tokens, syntax, context);
        Parser {
            may_define: context.may_define,
            ..Parser::of(source, syntax, tokens.into(), words)
        }
    }

    pub fn of(source: &'a SourceFile, syntax: Syntax, tokens: Arc<Tokens>, words: Words) -> Self {
        Parser {
            source,
            syntax,
            words,
            may_define: false,
            defers_bodies: false,
            unread: Vec::new(),
            is_cut_short: source.text.ends_with(PROBE),
            tokens,
            at: 0,
            depth: 0,
            by_import: None,
            is_lenient: false,
            balanced: None,
            unclosed_body: None,
            comments: Comments::default(),
            errors: Vec::new(),
            warnings: Vec::new(),
            in_angles: false,
            in_call: false,
            assigned: Vec::new(),
            variables: Vec::new(),
            variables_seen: 0,
            failures: None,
        }
    }

    pub(super) fn read(mut self) -> Reading {
        let mut file = self.file();
        let defers = self.defers_bodies && !self.words.has_new_capitalised();
        file.deferred = defers.then(|| Deferred::of(&mut self).into());
        let reached = self.failures.map_or(u32::MAX, |(first, _)| first);
        Reading {
            file,
            comments: self.comments,
            errors: self.errors,
            warnings: self.warnings,
            reached,
            is_lenient: self.is_lenient,
        }
    }

    pub fn peek(&self) -> Kind {
        self.tokens.kind(self.at)
    }

    pub fn ahead(&self, distance: usize) -> Kind {
        self.tokens.kind(self.at + distance)
    }

    pub fn name_ahead(&self, distance: usize) -> bool {
        matches!(self.ahead(distance), Kind::Name(_))
    }

    pub fn span(&self) -> Span {
        self.tokens.at(self.at).span
    }

    pub fn previous(&self) -> Token {
        self.tokens.at(self.at.saturating_sub(1))
    }

    /// Whether nothing stands between the token so far ahead and the one before it.
    pub fn touches(&self, distance: usize) -> bool {
        let at = self.at + distance;
        (1..self.tokens.len()).contains(&at)
            && self.tokens.at(at).span.start == self.tokens.at(at - 1).span.end
    }

    /// Applies the rule for a binding, and collects its type variables.
    pub fn with_variables<T>(
        &mut self,
        rule: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<(T, TypeVariables)> {
        let (outer, seen) = (self.variables.len(), self.variables_seen);
        let result = rule(self);
        let own = (self.variables_seen > seen).then(|| self.variables.split_off(outer).into());
        Ok((result?, own))
    }

    /// One or more items between the brackets that open here: `<a, b>` or `{a; b}`.
    pub fn enclosed<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let is_angle = self.peek() == Kind::OpenAngle;
        let (separator, closer) = if is_angle {
            (Kind::Comma, Kind::CloseAngle)
        } else {
            (Kind::Semicolon, Kind::CloseBrace)
        };
        let (open, outer) = (self.advance(), std::mem::replace(&mut self.in_angles, is_angle));
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        self.in_angles = outer;
        if self.peek() != closer && !self.is_at_cut() {
            return self.unexpected(if is_angle { "`,` or `>`" } else { "`;` or `}`" });
        }
        self.close(closer, open)?;
        Ok(items)
    }

    /// The parts of a constructor, in either kind of brackets.
    pub fn parts<T>(&mut self, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        if self.peek() != Kind::OpenAngle {
            self.parenthesised("`(` before the parts", item)
        } else if self.ahead(1) == Kind::CloseAngle {
            self.at += 2;
            Ok(Vec::new())
        } else {
            self.enclosed(item)
        }
    }

    /// `(parameter, ...)`. Some courses leave out the commas.
    pub fn parameter_list<T>(
        &mut self,
        mut parameter: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut all = Vec::with_capacity(1);
        self.parenthesised("`(` before the parameters", |parser| {
            all.push(parameter(parser)?);
            while parser.name_ahead(0) && parser.ahead(1) == Kind::Colon {
                all.push(parameter(parser)?);
            }
            Ok(())
        })?;
        Ok(all)
    }

    /// From `start` to the end of the last token that was taken.
    pub fn since(&self, start: Span) -> Span {
        Span { start: start.start, end: self.previous().span.end.max(start.start) }
    }

    pub fn text(&self, span: Span) -> &'a str {
        &self.source.text[self.source.range(span)]
    }

    /// Keeps the comments before the token at `position`, for what starts here.
    pub fn keep_comment(&mut self, position: usize) {
        let end = self.source.range(self.tokens.at(position).span).start;
        let start =
            position.checked_sub(1).map_or(0, |it| self.source.range(self.tokens.at(it).span).end);
        let gap = self.source.text.get(start..end).unwrap_or_default();
        if gap.bytes().any(|byte| byte == b'%' || byte == b'(') {
            // What follows an opening bracket on its line is about the first thing inside.
            let follows_code = position > 0 && self.tokens.kind(position - 1) != Kind::OpenBracket;
            self.comments.add(self.span(), comment_text(gap, follows_code, '%', ["(*", "*)"]));
        }
    }

    pub fn advance(&mut self) -> Span {
        let span = self.span();
        self.at += usize::from(self.peek() != Kind::End);
        span
    }

    pub fn is_at_cut(&self) -> bool {
        self.is_cut_short && self.peek() == Kind::End
    }

    pub fn eat(&mut self, kind: Kind) -> bool {
        let found = self.peek() == kind;
        self.at += usize::from(found);
        found
            || (self.is_at_cut()
                && matches!(
                    kind,
                    Kind::CloseParen
                        | Kind::CloseBracket
                        | Kind::CloseBrace
                        | Kind::CloseAngle
                        | Kind::In
                        | Kind::Then
                        | Kind::Else
                        | Kind::LongArrow
                ))
    }

    pub fn at_word(&self, word: &str) -> bool {
        matches!(self.peek(), Kind::Name(name) if name.as_str() == word)
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        let found = self.at_word(word);
        self.at += usize::from(found);
        found || (self.is_at_cut() && word == "end")
    }

    /// Takes a token, which `wanted` describes for the message if it is not there.
    pub fn expect(&mut self, kind: Kind, wanted: &str) -> Parsed<Span> {
        if self.peek() == kind || self.is_at_cut() {
            Ok(self.advance())
        } else {
            self.unexpected(wanted)
        }
    }

    pub fn name(&mut self, wanted: &str) -> Parsed<Name> {
        match self.peek() {
            Kind::Name(symbol) => Ok(Name { symbol, span: self.advance() }),
            _ => self.not_a_name(wanted),
        }
    }

    /// `a`, `a.b.c`, or `from a take b take c`.
    pub fn path(&mut self) -> Parsed<Path> {
        let start = self.span();
        let long = self.eat(Kind::From);
        let mut last = self.name("a module's name")?;
        let mut modules = Vec::new();
        let mut taken = false;
        while self.eat(Kind::Dot) || (long && self.eat(Kind::Take)) {
            taken |= self.previous().kind == Kind::Take;
            modules.reserve_exact(usize::from(modules.is_empty()));
            modules.push(std::mem::replace(&mut last, self.name("a member's name")?));
        }
        if long && !taken {
            return self.missing_keyword("take", start, "from m take x");
        }
        Ok(Path { modules: modules.into(), last })
    }

    /// `(item, ...)`, with any number of items.
    pub fn parenthesised<T>(
        &mut self,
        wanted: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let open = self.expect(Kind::OpenParen, wanted)?;
        if self.eat(Kind::CloseParen) {
            return Ok(Vec::new());
        }
        let first = item(self)?;
        let mut items = Vec::with_capacity(1 + usize::from(self.peek() == Kind::Comma));
        items.push(first);
        while self.eat(Kind::Comma) {
            items.push(item(self)?);
        }
        if self.starts_expression() && self.is_closed(open) {
            return self.unexpected("`,` or `)`");
        }
        self.close(Kind::CloseParen, open)?;
        Ok(items)
    }

    /// Takes the bracket that matches the one at `open`.
    pub fn close(&mut self, closer: Kind, open: Span) -> Parsed<()> {
        if self.eat(closer) { Ok(()) } else { self.unclosed(open) }
    }

    /// Applies a rule one level further in. The names that it binds go out of scope after it.
    pub fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let (depth, words) = (self.depth, self.words.mark());
        let result = self.descend().and_then(|()| deeper(|| rule(self)));
        self.depth = depth;
        self.words.restore(words);
        result
    }

    /// Counts one more level of the tree, until the enclosing [`Self::nested`] ends.
    pub fn descend(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth <= MAX_NESTING {
            return Ok(());
        }
        let message = format!("this is nested more than {MAX_NESTING} levels deep");
        let error = Diagnostic::error(codes::TOO_DEEP, message)
            .at(self.span(), "the limit is passed here")
            .help("name some of the inner parts, and define them one after another");
        self.at = self.tokens.len() - 1;
        self.fail(error)
    }

    /// Records an error, unless one has been noticed at this token already.
    pub fn report(&mut self, error: Diagnostic) {
        let here = self.span().start;
        if self.failures.is_none_or(|(_, last)| last < here) {
            self.errors.push(error);
        }
        self.failures = Some((self.failures.map_or(here, |(first, _)| first), here));
        if self.errors.len() >= Diagnostics::MAX_ERRORS {
            self.at = self.tokens.len() - 1;
            self.failures = self.failures.map(|(first, _)| (first, u32::MAX));
        }
    }

    pub fn fail<T>(&mut self, error: Diagnostic) -> Parsed<T> {
        self.report(error);
        Err(Failed)
    }
}
