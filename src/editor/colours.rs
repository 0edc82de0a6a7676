//! Colours for a file: the lexer's classes, and for names what they are bound to.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Analysis;
use crate::facts::Kind;
use crate::source::FileId;
use crate::source::lexeme::Class;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Colour {
    Comment,
    Text,
    Number,
    Name(Kind),
}

impl Analysis {
    /// Ranges of the file's text, in order.
    pub fn colours(&self, id: FileId) -> Vec<(Range<usize>, Colour)> {
        let file = self.sources().get(id);
        let kinds: FxHashMap<_, _> = self
            .facts
            .names
            .outline
            .iter()
            .filter_map(|it| Some((self.narrowed(it.name_span, &it.name)?, it.kind)))
            .collect();
        let coloured = self.facts.lexemes.get(&id).into_iter().flatten().filter_map(|lexeme| {
            let (range, last) =
                (lexeme.range.clone(), file.span(lexeme.range.end, lexeme.range.end));
            let binding =
                self.uses_at(last).first().filter(|it| it.0.start < last.start).map(|it| it.1);
            let colour = match lexeme.class {
                Class::Space | Class::Punctuation => return None,
                Class::Comment => Colour::Comment,
                Class::Literal if file.text[range.clone()].starts_with(['"', '#']) => Colour::Text,
                Class::Literal => Colour::Number,
                Class::Keyword if binding.is_none() => Colour::Name(Kind::Keyword),
                Class::Keyword | Class::Name => {
                    let defined = || self.implementations(last).iter().find_map(|it| kinds.get(it));
                    Colour::Name(
                        binding
                            .and_then(|it| kinds.get(&it).or_else(defined))
                            .copied()
                            .unwrap_or(Kind::Value),
                    )
                }
            };
            Some((range, colour))
        });
        coloured.collect()
    }
}
