//! Where a unit's code stood in its source: file names and line numbers, but no text.
//!
//! Inside a unit, a span holds the number of a file and a line. They become true spans, of a blank
//! stand-in for the file, when the unit joins a program.

use crate::core::{Expr, Statement};
use crate::source::{Sources, Span, without_folder};

/// Each file's name, without its folder.
#[derive(Clone, Debug, Default)]
pub struct Places(pub Vec<String>);

/// More lines than this are taken for damage, since a stand-in has a byte for each.
const MOST_LINES: usize = 1 << 24;

impl Places {
    pub fn span(&self, file: usize, line: usize) -> Option<Span> {
        (file < self.0.len() && (1..=MOST_LINES).contains(&line))
            .then_some(Span { start: file as u32, end: line as u32 })
    }

    pub fn place(span: Span) -> Option<(usize, usize)> {
        (!span.is_none()).then_some((span.start as usize, span.end as usize))
    }

    /// Turns the spans of a program's code into the unit's own.
    pub fn take_from(chunks: &mut [Vec<Statement>], sources: &Sources) -> Places {
        let (mut places, mut files) = (Places::default(), Vec::new());
        map_spans(chunks, &mut |span| {
            let Some(id) = sources.file_of(span) else { return Span::NONE };
            let file = sources.get(id);
            let number = files.iter().position(|&it| it == id).unwrap_or_else(|| {
                files.push(id);
                places.0.push(without_folder(&file.name).to_owned());
                files.len() - 1
            });
            places.span(number, file.line_index(file.range(span).start) + 1).unwrap_or_default()
        });
        places
    }

    /// The reverse.
    pub fn give_to(&self, chunks: &mut [Vec<Statement>], sources: &mut Sources) {
        let mut lines = vec![0; self.0.len()];
        map_spans(chunks, &mut |span| {
            Places::place(span).inspect(|&(file, line)| lines[file] = line.max(lines[file]));
            span
        });
        let files = Vec::from_iter(
            self.0.iter().zip(lines).map(|(name, lines)| sources.add_stand_in(name, lines)),
        );
        map_spans(chunks, &mut |span| {
            Places::place(span).map_or(Span::NONE, |(file, line)| {
                sources.get(files[file]).span(line - 1, line - 1)
            })
        });
    }
}

fn map_spans(chunks: &mut [Vec<Statement>], replace: &mut impl FnMut(Span) -> Span) {
    fn visit(expr: &mut Expr, replace: &mut impl FnMut(Span) -> Span) {
        expr.span = replace(expr.span);
        expr.for_each_child_mut(|child| visit(child, replace));
    }
    chunks
        .iter_mut()
        .flatten()
        .filter_map(Statement::expr_mut)
        .for_each(|expr| visit(expr, replace));
}
