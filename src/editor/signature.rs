//! Tells how a procedure or a form is called.

use std::ops::Range;

use super::Analysis;
use crate::source::Span;
use crate::source::lexeme::Class;

/// Each line has calls, or the names of keywords, and then ` : ` and what they do.
const STANDARD_NAMES: &str = include_str!("standard-names.txt");

pub struct Signature {
    pub label: String,
    /// Where each parameter is in the label.
    pub parameters: Vec<Range<usize>>,
    pub active: usize,
    pub help: Option<String>,
}

/// How a standard name is called, unless it is a keyword; and what it does.
pub(super) fn standard_help(name: &str) -> Option<(Option<&'static str>, &'static str)> {
    STANDARD_NAMES.lines().find_map(|line| {
        let (calls, help) = line.split_once(" : ")?;
        if !calls.starts_with('(') {
            return calls.split(' ').any(|it| it == name).then_some((None, help));
        }
        let mut calls = calls.split_inclusive(')').map(str::trim);
        let call = calls.find(|it| it[1..].split([' ', ')']).next() == Some(name))?;
        Some((Some(call), help))
    })
}

/// A bracket that is still open, and the words and lists after it so far.
struct Call {
    start: usize,
    items: usize,
}

impl Analysis {
    /// That of the innermost call around a point.
    pub fn signature(&self, point: Span) -> Option<Signature> {
        let file = self.sources().get(self.sources().file_of(point)?);
        let end = file.range(point).start;
        let mut text = file.text.as_bytes()[..end].to_vec();
        for lexeme in self.lexemes(file.span(0, end)) {
            let range = lexeme.range.start.min(end)..lexeme.range.end.min(end);
            match lexeme.class {
                Class::Comment => text[range].fill(b' '),
                Class::Literal => text[range].fill(b'x'),
                _ => {}
            }
        }
        let Call { start, items } = open_calls(&text).pop()?;
        // The infix syntax has the name before the bracket.
        let is_after_name = text[..start].last().is_some_and(u8::is_ascii_alphanumeric);
        let head = file.text[start + 1..]
            .find([' ', '\n', '(', ')'])
            .map_or(file.text.len(), |it| start + 1 + it);
        let at = if is_after_name { start - 1 } else { head - 1 };
        let hover = self.hover(file.span(at, at))?;
        let heading = hover.code.into_iter().next()?.1;
        let label = match heading.strip_prefix("(define (").and_then(|it| it.split_once(')')) {
            Some((call, _)) => format!("({call})"),
            None => heading,
        };
        let parameters = parameters_in(&label);
        let is_in_item = text.last().is_some_and(|it| !it.is_ascii_whitespace());
        let active = items.saturating_sub(1 + usize::from(is_in_item));
        let active = active.min(parameters.len().saturating_sub(1));
        Some(Signature { label, parameters, active, help: hover.comment })
    }
}

fn open_calls(text: &[u8]) -> Vec<Call> {
    let (mut open, mut is_in_word) = (Vec::<Call>::new(), false);
    for (at, &byte) in text.iter().enumerate() {
        let is_gap = byte.is_ascii_whitespace() || b")]".contains(&byte);
        if let Some(call) = open.last_mut().filter(|_| !is_gap && !is_in_word) {
            call.items += 1;
        }
        is_in_word = !is_gap && !b"([".contains(&byte);
        match byte {
            b'(' | b'[' => open.push(Call { start: at, items: 0 }),
            b')' | b']' => _ = open.pop(),
            _ => {}
        }
    }
    open
}

/// None, unless the label is one flat list.
fn parameters_in(label: &str) -> Vec<Range<usize>> {
    let inside = label.strip_prefix('(').and_then(|it| it.strip_suffix(')'));
    let words = inside.filter(|it| !it.contains('(')).unwrap_or_default().split(' ');
    let mut start = 1;
    let ranges = words.map(|word| {
        start += word.len() + 1;
        start - word.len() - 1..start - 1
    });
    ranges.skip(1).filter(|it| !matches!(&label[it.clone()], "" | "." | "...")).collect()
}

#[cfg(test)]
mod tests {
    use crate::core::primitives;

    #[test]
    fn every_standard_procedure_has_help_that_fits_its_arity() {
        for primitive in primitives::all().iter().filter(|it| it.standard_library().is_some()) {
            let name = primitive.name();
            let call =
                super::standard_help(name).and_then(|it| it.0).unwrap_or_else(|| panic!("{name}"));
            let words = Vec::from_iter(call.split(' ').skip(1));
            if !call.contains("...") {
                assert!(
                    primitive
                        .arity
                        .contains(&words.iter().filter(|it| !it.starts_with('[')).count()),
                    "{call}"
                );
                assert!(words.len() >= *primitive.arity.end(), "{call}");
            }
        }
    }
}
