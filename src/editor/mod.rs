//! Answers an editor's questions from the facts that the front ends keep. It does no input or output.

mod colours;
mod complete;
mod describe;
mod navigate;
mod rename;
mod signature;

use std::path::{Component, Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

pub use colours::Colour;
pub use complete::{candidates, word_before};
pub use describe::{Symbol, scheme_at};
pub use rename::rename;

use crate::driver::{self, File};
use crate::facts::Facts;
use crate::session::Session;
use crate::source::lexeme::{Class, Lexeme};
use crate::source::{FileId, Sources, Span};

pub struct Analysis {
    pub session: Session,
    facts: Facts,
    /// Each name in the text with the name that binds it, in the order of the text.
    uses: Vec<(Span, Span)>,
    /// The names in declarations, each with that of something that implements it.
    links: Vec<(Span, Span)>,
}

impl Analysis {
    /// The session must keep facts.
    pub fn of(files: &[File], mut session: Session) -> Self {
        let _ = driver::check(files, &mut session);
        Analysis::from(session)
    }

    pub fn sources(&self) -> &Sources {
        &self.session.sources
    }

    pub fn file(&self, is_it: impl Fn(&str) -> bool) -> Option<FileId> {
        self.sources().ids().find(|&id| is_it(&self.sources().get(id).name))
    }

    /// Those that overlap a span.
    fn lexemes(&self, span: Span) -> &[Lexeme] {
        let Some(id) = self.sources().file_of(span) else { return &[] };
        let all = self.facts.lexemes.get(&id).map_or(&[][..], Vec::as_slice);
        crate::source::lexeme::within(all, &self.sources().get(id).range(span))
    }

    /// The name itself, in a place that may be a whole declaration.
    fn narrowed(&self, span: Span, name: &str) -> Option<Span> {
        let (file, text) =
            (self.sources().get(self.sources().file_of(span)?), self.sources().text(span));
        if text.eq_ignore_ascii_case(name) || name.starts_with('(') {
            return Some(span);
        }
        let words =
            self.lexemes(span).iter().filter(|it| matches!(it.class, Class::Name | Class::Keyword));
        // The first word of a Scheme specification says its kind.
        let mut words = words.skip(usize::from(text.starts_with(['(', '['])));
        words
            .find(|it| file.text[it.range.clone()] == *name)
            .map(|it| file.span(it.range.start, it.range.end))
    }
}

impl From<Session> for Analysis {
    fn from(mut session: Session) -> Self {
        let facts = session.facts.take().unwrap_or_default();
        let mut analysis = Analysis { session, facts, uses: Vec::new(), links: Vec::new() };
        let mut known = FxHashMap::default();
        let mut narrowed = |span, name: crate::base::Symbol| {
            *known.entry((span, name)).or_insert_with(|| analysis.narrowed(span, name.as_str()))
        };
        let names = &analysis.facts.names;
        let sure: FxHashSet<Span> = names.uses.iter().map(|it| it.span).collect();
        let all =
            names.uses.iter().chain(names.guesses.iter().filter(|it| !sure.contains(&it.span)));
        // A name that a transformer made has the place of the macro's whole use.
        let written = all.filter(|it| {
            it.name.as_str().starts_with('(')
                || !analysis.sources().text(it.span).contains([' ', '(', '[', '\n'])
        });
        let mut uses = Vec::from_iter(
            written.filter_map(|it| Some((it.span, narrowed(it.binding, it.name)?))),
        );
        let mut links = Vec::from_iter(names.links.iter().filter_map(|it| {
            narrowed(it.declared.0, it.declared.1).zip(narrowed(it.defined.0, it.defined.1))
        }));
        let bindings = Vec::from_iter(
            uses.iter().map(|it| it.1).chain(links.iter().flat_map(|it| [it.0, it.1])),
        );
        uses.extend(bindings.into_iter().map(|it| (it, it)));
        for list in [&mut uses, &mut links] {
            list.sort_unstable();
            list.dedup();
        }
        (analysis.uses, analysis.links) = (uses, links);
        analysis
    }
}

/// A whole path without `.` and `..`, so that one file has one name.
pub fn tidy(name: &str) -> String {
    if !Path::new(name).is_absolute() {
        return name.to_owned();
    }
    let mut path = PathBuf::new();
    for part in Path::new(name).components() {
        match part {
            Component::ParentDir => _ = path.pop(),
            _ => path.push(part),
        }
    }
    path.to_string_lossy().into_owned()
}
