//! The program's text as words, for what a macro may do with a name that no expansion has used.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::facts::{Facts, Region};
use crate::source::lexeme::{Class, within};
use crate::source::{Sources, Span};

pub struct Text<'f> {
    sources: &'f Sources,
    facts: &'f Facts,
    /// Where each word is written, by its [`key`].
    places: FxHashMap<Cow<'f, str>, Vec<Span>>,
    /// The `include`s that were not followed, as one in another system's `cond-expand` clause is not.
    unread: Vec<Span>,
}

/// The same for every way to write a name: in any case, between bars, or after an interface.
fn key(word: &str) -> Cow<'_, str> {
    if word.bytes().all(|it| it.is_ascii() && !matches!(it, b'#' | b'|' | b'A'..=b'Z')) {
        return word.into();
    }
    word.rsplit('#').next().unwrap_or(word).replace('|', "").to_lowercase().into()
}

impl<'f> Text<'f> {
    pub fn new(sources: &'f Sources, facts: &'f Facts) -> Self {
        let mut places = FxHashMap::<Cow<str>, Vec<Span>>::default();
        for (&id, lexemes) in facts.lexemes.iter().filter(|it| !sources.get(*it.0).is_built_in) {
            let file = sources.get(id);
            for word in lexemes.iter().filter(|it| matches!(it.class, Class::Name | Class::Keyword))
            {
                let span = file.span(word.range.start, word.range.end);
                places.entry(key(&file.text[word.range.clone()])).or_default().push(span);
            }
        }
        let mut text = Text { sources, facts, places, unread: Vec::new() };
        let followed = FxHashSet::from_iter(facts.suspects.includes.iter().map(|it| it.0.start));
        let words = text.places.iter().filter(|it| it.0.starts_with("include") || it.0 == "load");
        let is_unread = |word: &Span| {
            let is_head = |it: &Span| matches!(sources.text(*it), "(" | "[");
            text.token_before(*word).filter(is_head).is_some_and(|it| !followed.contains(&it.start))
        };
        text.unread = words.flat_map(|it| it.1).copied().filter(is_unread).collect();
        text
    }

    pub fn places_of(&self, name: &str) -> &[Span] {
        self.places.get(&*key(name)).map_or(&[], Vec::as_slice)
    }

    /// A region with the files that it includes. `None` if some of them have not been read.
    pub fn whole(&self, region: &Region) -> Option<Region> {
        let mut whole = Region { spans: region.spans.clone(), holes: region.holes.clone() };
        // A file is noted before those that it includes.
        for &(form, id) in &self.facts.suspects.includes {
            if whole.contains(form) {
                let file = self.sources.get(id);
                whole.spans.push(file.span(0, file.text.len()));
            }
        }
        (!self.unread.iter().any(|&it| whole.contains(it))).then_some(whole)
    }

    /// The tokens that overlap a span, without spaces and comments.
    pub fn tokens(&self, span: Span) -> impl DoubleEndedIterator<Item = Span> {
        let file = self
            .sources
            .file_of(span)
            .and_then(|id| Some((self.sources.get(id), self.facts.lexemes.get(&id)?)));
        file.into_iter().flat_map(move |(file, lexemes)| {
            let tokens = within(lexemes, &file.range(span)).iter();
            let tokens = tokens.filter(|it| !matches!(it.class, Class::Space | Class::Comment));
            tokens.map(|it| file.span(it.range.start, it.range.end))
        })
    }

    fn file_around(&self, span: Span) -> Option<Span> {
        let file = self.sources.get(self.sources.file_of(span)?);
        Some(file.span(0, file.text.len()))
    }

    pub fn token_before(&self, span: Span) -> Option<Span> {
        self.tokens(Span { end: span.start, ..self.file_around(span)? }).next_back()
    }

    pub fn token_after(&self, span: Span) -> Option<Span> {
        self.tokens(Span { start: span.end, ..self.file_around(span)? }).next()
    }

    /// What to delete so that a span is gone, and leaves no gap behind.
    pub fn with_spaces(&self, span: Span) -> Span {
        let Some(file) = self.file_around(span) else { return span };
        let before = self.sources.text(Span { end: span.start, ..file });
        let after = self.sources.text(Span { start: span.end, ..file });
        let code = before.trim_end();
        let is_after_code =
            self.token_before(span).is_some_and(|it| it.end == file.start + code.len() as u32);
        if is_after_code && !code.ends_with(['(', '[']) {
            Span { start: span.start - (before.len() - code.len()) as u32, ..span }
        } else {
            Span { end: span.end + (after.len() - after.trim_start().len()) as u32, ..span }
        }
    }
}
