//! Reads broken text for an editor. A form with a fault is read again, with its indentation for a guide.

use super::{Reader, Waiting};
use crate::diagnostic::Diagnostic;
use crate::scheme::syntax::Syntax;
use crate::sexp::Token;
use crate::source::lexeme::Comments;
use crate::source::{SourceFile, Span};

/// Finding a fault may take a pass over the rest of the file. After so many, indentation decides all.
const MOST_FAULTS: usize = 20;

#[derive(Default)]
pub struct Salvage {
    pub forms: Vec<Syntax>,
    pub faults: Vec<Diagnostic>,
    /// The parts that were guessed at.
    pub guessed: Vec<Span>,
}

pub fn read_what_can_be(file: &SourceFile, fold_case: bool, notes: &mut Comments) -> Salvage {
    let (mut reader, mut salvage) = (Reader::new(file, fold_case, notes), Salvage::default());
    let (mut start, mut count) = (0, 0);
    loop {
        let before = reader.lexer.at;
        match reader.step() {
            Ok(false) => break,
            Ok(true)
                if reader.read.len() > count
                    && reader.first_of_open() > count
                    && salvage.faults.len() < MOST_FAULTS =>
            {
                // A form is finished. The token that showed so may have begun the next.
                salvage.guessed.extend(reader.mended.take().into_iter().flatten());
                count = reader.first_of_open();
                start = reader.waiting.first().map_or(reader.lexer.at, |it| file.range(it.1).start);
            }
            Ok(true) => {}
            Err(fault) if reader.mended.is_none() => {
                salvage.faults.push(*fault);
                reader.read.truncate(count);
                (reader.lexer.at, reader.waiting, reader.comments, reader.mended) =
                    (start, Vec::new(), 0, Some(Vec::new()));
            }
            Err(_) => {
                let from = reader.lexer.start.max(before);
                let line_end =
                    file.text[from..].find('\n').map_or(file.text.len(), |at| from + at + 1);
                reader.lexer.at =
                    if reader.lexer.at > from { reader.lexer.at.min(line_end) } else { line_end };
                salvage.guessed.push(
                    reader
                        .waiting
                        .last()
                        .map_or(file.span(from, from), |it| it.1)
                        .to(file.span(from, reader.lexer.at)),
                );
            }
        }
    }
    salvage.guessed.extend(reader.mended.into_iter().flatten());
    Salvage { forms: reader.read, ..salvage }
}

impl Reader<'_> {
    /// How many of the forms that have been read are the file's own.
    fn first_of_open(&self) -> usize {
        let mut lists = self.waiting.iter();
        lists
            .find_map(|it| if let Waiting::List { first, .. } = it.0 { Some(first) } else { None })
            .unwrap_or(self.read.len())
    }

    fn indentation_at(&self, offset: usize) -> usize {
        let line = &self.file.text[self.file.line_range(self.file.line_index(offset))];
        line.len() - line.trim_start().len()
    }

    /// A line that is indented no further than that of an open bracket is not inside it.
    pub(super) fn close_by_indentation(&mut self, token: &Token, previous_end: usize) {
        let starts_line = self.file.text[previous_end..self.lexer.start].contains('\n');
        let indentation = match token {
            Token::End => 0,
            Token::Close(_) => return,
            _ if starts_line => self.indentation_at(self.lexer.start),
            _ => return,
        };
        let end = self.span(previous_end..previous_end);
        while let Some(&(_, opener)) = self
            .waiting
            .last()
            .filter(|it| indentation <= self.indentation_at(self.file.range(it.1).start))
        {
            let _ = self.close(')', end);
            self.mended.iter_mut().for_each(|it| it.push(opener.to(end)));
        }
    }
}
