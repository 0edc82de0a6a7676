//! Bodies that are read only when they are checked, so that a large file is never a whole tree.
//!
//! This serves a file with nothing to remark on. At the first message, all of it is read in order.

use std::cell::RefCell;
use std::sync::Arc;

use super::lexer::Kind;
use super::parser::Parser;
use super::tokens::Tokens;
use super::tree::{Body, BodyKind, File, Item, Module};
use super::words::{Mark, Words};
use crate::base::{Ahead, job_count};
use crate::source::SourceFile;
use crate::source::lexeme::Comments;
use crate::typed::Syntax;

/// So many bodies are just worth a thread.
const LEAST_BODIES: usize = 200;

pub struct Deferred {
    pub reader: RefCell<BodyReader>,
    ahead: RefCell<Option<BodiesAhead>>,
}

/// What the parser needs to go back to a file.
#[derive(Clone)]
pub struct BodyReader {
    source: SourceFile,
    syntax: Syntax,
    tokens: Arc<Tokens>,
    words: Words,
    bodies: Arc<[Unread]>,
    /// Whether a form of the other syntax might mean that the file is in that syntax.
    pub is_syntax_guessed: bool,
}

/// The positions of a body's first token and of the one after it, and the words in scope there.
pub struct Unread(usize, usize, Mark);

type Read = (Body, Comments);

/// The bodies that another thread is reading, each with its number.
type BodiesAhead = Ahead<(usize, Option<Read>)>;

impl Deferred {
    pub fn of(parser: &mut Parser) -> Self {
        let reader = BodyReader {
            source: parser.source.clone(),
            syntax: parser.syntax,
            tokens: parser.tokens.clone(),
            words: std::mem::take(&mut parser.words),
            bodies: std::mem::take(&mut parser.unread).into(),
            is_syntax_guessed: false,
        };
        Deferred { reader: reader.into(), ahead: None.into() }
    }

    /// Lends a body, and sees to it that those after it are being read.
    fn read_in_turn<T>(&self, number: usize, user: impl FnOnce(&mut Read) -> T) -> Option<T> {
        let mut ahead = self.ahead.borrow_mut();
        if let Some((_, read)) = ahead.as_mut().and_then(|it| it.find(|it| it.0 == number)) {
            return read.as_mut().map(user);
        }
        let mut reader = self.reader.borrow_mut();
        let mut read = reader.read(number)?;

        let rest = number + 1..reader.bodies.len();
        if number == 0 && job_count(rest.len(), LEAST_BODIES) > 1 {
            let mut reader = reader.clone();
            *ahead = Some(Ahead::start(rest.map(move |it| (it, reader.read(it)))));
        }
        drop(reader);
        Some(user(&mut read))
    }
}

impl BodyReader {
    fn read(&mut self, number: usize) -> Option<Read> {
        let Unread(start, end, mark) = self.bodies[number];
        let mut words = std::mem::take(&mut self.words);
        let later = words.undo(mark);
        let mut parser = Parser::of(&self.source, self.syntax, self.tokens.clone(), words);
        parser.at = start;
        let body = parser.body().ok().filter(|_| {
            parser.at == end
                && parser.errors.is_empty()
                && parser.warnings.is_empty()
                && !parser.words.has_new_capitalised()
                && !(parser.is_lenient && self.is_syntax_guessed)
        });
        self.words = parser.words;
        self.words.redo(later);
        Some((body?, parser.comments))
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
                    let kind = BodyKind::Unread(self.unread.len());
                    self.unread.push(Unread(self.at, at + 1, self.words.mark()));
                    self.at = at + 1;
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
    pub fn read_all_bodies(&mut self, comments: &mut Comments) -> Option<()> {
        let mut items = std::mem::take(&mut self.items);
        for item in &mut items {
            if let Item::Module(Module { body: Some(body), .. }) = item
                && let BodyKind::Unread(number) = body.kind
            {
                self.with_next_body(number, comments, |read, _| std::mem::swap(body, read))?;
            }
        }
        (self.items, self.deferred) = (items, None);
        Some(())
    }

    /// Nothing, if the file must be read in order.
    pub fn with_next_body<T>(
        &self,
        number: usize,
        comments: &mut Comments,
        user: impl FnOnce(&mut Body, &mut Comments) -> T,
    ) -> Option<T> {
        self.deferred.as_ref()?.read_in_turn(number, |(body, own)| {
            comments.append(std::mem::take(own));
            user(body, comments)
        })
    }

    /// Reads a body out of its turn. Nothing, if it is not one that has waited.
    pub fn read_body(&self, body: &Body) -> Option<Body> {
        let BodyKind::Unread(number) = body.kind else { return None };
        Some(self.deferred.as_ref()?.reader.borrow_mut().read(number)?.0)
    }
}
