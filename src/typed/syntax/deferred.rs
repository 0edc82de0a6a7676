//! Bodies that are read only when they are checked, so that a large file is never a whole tree.
//!
//! This serves a file with nothing to remark on. At the first message, all of it is read in order.

use std::cell::RefCell;

use super::lexer::Kind;
use super::parser::Parser;
use super::tokens::Tokens;
use super::tree::{Body, BodyKind, File, Item, Module};
use super::words::{Mark, Words};
use crate::source::Sources;
use crate::source::lexeme::Comments;

/// What the parser needs to go back to a file.
pub struct Deferred {
    text: RefCell<(Tokens, Words)>,
    /// Whether a form of the other syntax might mean that the file is in that syntax.
    pub is_syntax_guessed: bool,
}

/// The positions of a body's first token and of the one after it, and the words in scope there.
#[derive(Clone, Copy)]
pub struct Unread(usize, usize, Mark);

impl Deferred {
    pub fn new(tokens: Tokens, words: Words) -> Self {
        Deferred { text: RefCell::new((tokens, words)), is_syntax_guessed: false }
    }
}

impl Parser<'_> {
    /// Passes over the body of a top-level module, unless other text depends on what it says.
    pub fn defer_body(&mut self, module: &mut Module) -> bool {
        let may_wait = self.defers_bodies && self.depth == 0 && !module.interface.needs_body();
        if !may_wait || self.peek() != Kind::OpenBracket {
            return false;
        }
        let for_whole_file = ["import", "depends-on", "implementation", "set"].map(Into::into);
        let (start, mut depth) = (self.span(), 0);
        for (at, kind) in self.tokens.kinds_from(self.at) {
            match kind {
                Kind::OpenBracket => depth += 1,
                Kind::CloseBracket if depth > 1 => depth -= 1,
                Kind::CloseBracket => {
                    let unread = Unread(self.at, at + 1, self.words.mark());
                    self.at = at + 1;
                    let kind = BodyKind::Unread(unread.into());
                    module.body = Some(Body { kind, span: start.to(self.tokens.at(at).span) });
                    return true;
                }
                Kind::Assign => break,
                Kind::Name(word) if for_whole_file.contains(&word) => break,
                _ => {}
            }
        }
        false
    }
}

impl File {
    /// Nothing, if the file must be read in order.
    pub fn read_all_bodies(&mut self, sources: &Sources, comments: &mut Comments) -> Option<()> {
        let mut items = std::mem::take(&mut self.items);
        for item in &mut items {
            if let Item::Module(Module { body: Some(body), .. }) = item
                && let BodyKind::Unread(_) = body.kind
            {
                *body = self.read_body(body, sources, comments)?;
            }
        }
        (self.items, self.deferred) = (items, None);
        Some(())
    }

    /// Nothing, if the body is not one that has waited, or if the file must be read in order.
    pub fn read_body(
        &self,
        body: &Body,
        sources: &Sources,
        comments: &mut Comments,
    ) -> Option<Body> {
        let (BodyKind::Unread(unread), Some(deferred)) = (&body.kind, &self.deferred) else {
            return None;
        };
        let Unread(start, end, mark) = &**unread;
        let (tokens, mut words) = deferred.text.take();
        let later = words.undo(*mark);
        let source = sources.get(sources.file_of(body.span)?);
        let mut parser = Parser::of(source, self.syntax, tokens, words);
        parser.at = *start;
        let body = parser.body().ok().filter(|_| {
            parser.at == *end
                && parser.errors.is_empty()
                && parser.warnings.is_empty()
                && !parser.words.has_new_capitalised()
                && !(parser.is_lenient && deferred.is_syntax_guessed)
        });
        parser.words.redo(later);
        comments.append(parser.comments);
        deferred.text.replace((parser.tokens, parser.words));
        body
    }
}
