//! Reads Scheme source into forms that know their places.

mod brackets;
mod recovery;

use std::ops::Range;

use rustc_hash::FxHashMap;

pub use recovery::read_what_can_be;

use super::codes;
use super::syntax::{Id, Kind, Syntax};
use crate::base::{MAX_NESTING, Symbol};
use crate::diagnostic::{Diagnostic, codes as shared};
use crate::sexp::{self, Bracket, Datum, Flaw, Lexer, Token, chez};
use crate::source::lexeme::Comments;
use crate::source::{SourceFile, Span, pasted};

pub const CIRCLE_MARK: &str = "datum-label";

const MAX_FILL: usize = 1000;

type Read<T = ()> = Result<T, Box<Diagnostic>>;

/// The forms of a file, or its first fault: what follows a fault cannot be trusted.
pub fn read_source(file: &SourceFile, fold_case: bool, notes: &mut Comments) -> Read<Vec<Syntax>> {
    refuse_line_numbers(file)?;
    let mut reader = Reader::new(file, fold_case, notes);
    while reader.step()? {}
    Ok(reader.read)
}

fn refuse_line_numbers(file: &SourceFile) -> Read {
    let text = file.text.trim_start();
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    if digits == 0 || !text.contains('(') || !pasted::has_line_numbers(text) {
        return Ok(());
    }
    let start = file.text.len() - text.len();
    Err(Diagnostic::error(shared::LINE_NUMBERS, "the lines of this file start with their numbers")
        .at(file.span(start, start + digits), "this would be read as part of the program")
        .help("delete the numbers: they come along when a listing is pasted from a slide")
        .into())
}

/// Something that has begun, and waits for forms.
enum Waiting {
    /// With the places, among the forms read, of its first item and of the item after its dot.
    List {
        bracket: Bracket,
        first: usize,
        dot: Option<(usize, Span)>,
    },
    Prefix(&'static str),
    Comment,
    Label(u64),
}

struct Reader<'a> {
    file: &'a SourceFile,
    lexer: Lexer<'a>,
    waiting: Vec<(Waiting, Span)>,
    /// The finished forms of the file, then those of each open list.
    read: Vec<Syntax>,
    labels: FxHashMap<u64, Syntax>,
    /// The open labels that have been used inside their own data.
    circular: Vec<u64>,
    /// Where the token before the latest ends.
    last_end: usize,
    /// How many datum comments are open.
    comments: usize,
    notes: &'a mut Comments,
    /// In a form that is known to be broken: the lists that indentation has closed.
    mended: Option<Vec<Span>>,
}

impl<'a> Reader<'a> {
    fn new(file: &'a SourceFile, fold_case: bool, notes: &'a mut Comments) -> Self {
        Reader {
            file,
            lexer: Lexer::new(&file.text, fold_case),
            waiting: Vec::new(),
            read: Vec::new(),
            labels: FxHashMap::default(),
            circular: Vec::new(),
            last_end: 0,
            comments: 0,
            notes,
            mended: None,
        }
    }

    /// Takes one token, and says whether there are more.
    fn step(&mut self) -> Read<bool> {
        let previous_end = self.lexer.at;
        self.last_end = previous_end;
        let token = self.lexer.token().map_err(|flaw| self.describe(*flaw))?;
        let span = self.span(self.lexer.start..self.lexer.at);
        if !self.file.guessed.is_empty() {
            self.refuse_guessed_characters()?;
        }
        if self.mended.is_some() {
            self.close_by_indentation(&token, previous_end);
        }
        let name = |name| Syntax::name(Id::plain(name), span);
        match token {
            Token::Name(symbol) => self.finish(name(symbol)),
            // Chez stops loading there, and its users keep notes below.
            Token::Atom(object) if self.waiting.is_empty() && sexp::chez::is_eof(&object) => {
                return Ok(false);
            }
            Token::Atom(object @ Datum::Vector(_)) => {
                self.finish(Syntax { span, ..Syntax::from_datum(&object) })
            }
            Token::Atom(datum) => self.finish(Syntax::atom(datum, span)),
            Token::Qualified(interface, item) => {
                self.finish(Syntax::qualified(name(interface), name(item), span));
            }
            Token::Open(bracket) => {
                let gap = previous_end..self.lexer.start;
                if self.file.text.as_bytes()[gap.clone()]
                    .iter()
                    .any(|&byte| byte == b';' || byte == b'|')
                {
                    self.notes.add(span, sexp::comment_in(&self.file.text, gap));
                }
                self.begin(Waiting::List { bracket, first: self.read.len(), dot: None }, span)?;
            }
            Token::Close(closer) => self.close(closer, span)?,
            Token::Dot => self.dot(span)?,
            Token::Prefix(keyword) => self.begin(Waiting::Prefix(keyword), span)?,
            Token::DatumComment => {
                self.comments += 1;
                self.begin(Waiting::Comment, span)?;
            }
            Token::Label(label) => self.begin(Waiting::Label(label), span)?,
            Token::LabelUse(label) => self.use_label(label, span)?,
            Token::End if self.waiting.is_empty() => return Ok(false),
            Token::End => return Err(self.unfinished().into()),
        }
        Ok(true)
    }

    fn span(&self, range: Range<usize>) -> Span {
        self.file.span(range.start, range.end)
    }

    fn describe(&self, flaw: Flaw) -> Diagnostic {
        let error = Diagnostic::error(flaw.code, flaw.message).at(self.span(flaw.range), "");
        if flaw.help.is_empty() { error } else { error.help(flaw.help) }
    }

    fn refuse_guessed_characters(&self) -> Read {
        let guessed = &self.file.guessed;
        match guessed.get(guessed.partition_point(|&offset| offset < self.lexer.start)) {
            Some(&offset) if offset < self.lexer.at && self.comments == 0 => {
                Err(Diagnostic::error(shared::NOT_UTF8, "this text is not UTF-8")
                    .at(
                        self.span(self.lexer.start..self.lexer.at),
                        "its characters can only be guessed",
                    )
                    .help("save the file as UTF-8")
                    .into())
            }
            _ => Ok(()),
        }
    }

    fn begin(&mut self, waiting: Waiting, span: Span) -> Read {
        if self.waiting.len() == MAX_NESTING {
            let message = format!("forms nest more than {MAX_NESTING} deep");
            return Err(Diagnostic::error(shared::TOO_DEEP, message).at(span, "").into());
        }
        self.waiting.push((waiting, span));
        Ok(())
    }

    /// Hands a complete form to whatever waits for it.
    #[inline]
    fn finish(&mut self, form: Syntax) {
        match self.waiting.last() {
            Some((Waiting::List { .. }, _)) => self.read.push(form),
            _ => self.finish_outside_list(form),
        }
    }

    fn finish_outside_list(&mut self, mut form: Syntax) {
        let takes_one =
            |(waiting, _): &mut (Waiting, Span)| !matches!(waiting, Waiting::List { .. });
        while let Some((waiting, span)) = self.waiting.pop_if(takes_one) {
            match waiting {
                Waiting::Prefix(keyword) => {
                    let whole = span.to(form.span);
                    let parts = [Syntax::name(Id::plain(Symbol::new(keyword)), span), form];
                    form = if keyword == chez::BOX {
                        Syntax::vector(parts, whole)
                    } else {
                        Syntax::list(parts, whole)
                    };
                }
                Waiting::Label(label) => {
                    if self.circular.extract_if(.., |it| *it == label).count() > 0 {
                        form = circle_mark(label as i64, span.to(form.span), Some(form));
                    }
                    self.labels.insert(label, form.clone());
                }
                _ => return self.comments -= 1,
            }
        }
        if self.waiting.is_empty() && !self.labels.is_empty() {
            self.labels = FxHashMap::default();
        }
        self.read.push(form);
    }

    fn use_label(&mut self, label: u64, span: Span) -> Read {
        let holders =
            self.waiting.iter().rev().skip_while(|(it, _)| matches!(it, Waiting::Label(_)));
        if !self.labels.contains_key(&label)
            && holders
                .into_iter()
                .any(|(it, _)| matches!(it, Waiting::Label(open) if *open == label))
        {
            self.circular.push(label);
            self.finish(circle_mark(label as i64, span, None));
            return Ok(());
        }
        let Some(form) = self.labels.get(&label) else {
            let message = format!("`#{label}#` names no datum before it");
            let help = format!("put `#{label}=` before the datum that it stands for");
            return Err(Diagnostic::error(sexp::codes::UNREADABLE, message)
                .at(span, "")
                .help(help)
                .into());
        };
        self.finish(Syntax { kind: form.kind.clone(), span });
        Ok(())
    }

    fn dot(&mut self, span: Span) -> Read {
        match self.waiting.last_mut() {
            Some((Waiting::List { bracket: Bracket::Round | Bracket::Square, first, dot }, _))
                if dot.is_none() && *first < self.read.len() =>
            {
                *dot = Some((self.read.len(), span));
                Ok(())
            }
            _ => Err(misplaced_dot(span)),
        }
    }

    fn close(&mut self, closer: char, end: Span) -> Read {
        let (bracket, first, dot, start) = match self.waiting.pop() {
            Some((Waiting::List { bracket, first, dot }, start)) => (bracket, first, dot, start),
            Some((_, mark)) => return Err(dangling(mark).into()),
            None => return Err(self.stray(closer, end).into()),
        };
        if bracket.closer() != closer && self.mended.is_none() {
            let expected = bracket.closer();
            let message = format!("found `{closer}` where `{expected}` was expected");
            return Err(Diagnostic::error(codes::STRAY_BRACKET, message)
                .at(end, "")
                .also(start, format!("this is still open, and needs `{expected}`"))
                .help(format!("put `{expected}` before it or in its place"))
                .into());
        }
        let span = start.to(end);
        if !matches!(bracket, Bracket::Round | Bracket::Square) {
            self.fill_to_length(first, start)?;
        }
        let form = match (bracket, dot) {
            (Bracket::Fixnums, _) => {
                let mark = Syntax::name(Id::plain(chez::FIXNUMS.into()), start);
                Syntax::vector([mark].into_iter().chain(self.read.drain(first..)), span)
            }
            (Bracket::Vector, _) => Syntax::vector(self.read.drain(first..), span),
            (Bracket::Bytes, _) => bytevector(&self.read.split_off(first), span)?,
            (_, None) => Syntax::list(self.read.drain(first..), span),
            (_, Some((tail, dot))) => {
                let [tail] =
                    self.read.split_off(tail).try_into().map_err(|_| misplaced_dot(dot))?;
                Syntax::with_tail(self.read.split_off(first), tail, span)
            }
        };
        self.finish(form);
        Ok(())
    }

    /// In Chez's `#3(a)`, the last item is repeated up to the length.
    fn fill_to_length(&mut self, first: usize, opener: Span) -> Read {
        let text = &self.file.text[self.file.range(opener)][1..];
        let digits = &text[..text.bytes().take_while(u8::is_ascii_digit).count()];
        if digits.is_empty() {
            return Ok(());
        }
        let given = self.read.len() - first;
        let length = digits
            .parse()
            .ok()
            .filter(|&it| it >= given && it - given <= MAX_FILL && (given > 0 || it == 0));
        let Some(length): Option<usize> = length else {
            let error = Diagnostic::error(
                sexp::codes::UNREADABLE,
                "this length does not fit the items after it",
            );
            let rule = format!(
                "the last item is repeated to make up the length, at most {MAX_FILL} times"
            );
            return Err(error.at(opener, "").note(rule).into());
        };
        if let Some(last) = self.read.last().cloned() {
            self.read.resize(first + length, last);
        }
        Ok(())
    }

    fn stray(&self, closer: char, span: Span) -> Diagnostic {
        let error =
            Diagnostic::error(codes::STRAY_BRACKET, format!("this `{closer}` closes nothing"))
                .at(span, "every bracket before it is already closed");
        let text = &self.file.text;
        let starts = self.read.iter().rev().map(|form| self.file.range(form.span).start);
        let at_margin = starts.into_iter().find(|&start| text[..start].ends_with('\n'));
        match brackets::early_closer(text, at_margin.unwrap_or(0)..self.lexer.start) {
            Some(guess) => error
                .also(self.span(guess.opener), "this form")
                .also(
                    self.span(guess.last_token),
                    "ends here, but the next line is indented as if inside it",
                )
                .help("remove a bracket where that form ends"),
            None => error.help("remove it").mend(span, ""),
        }
    }

    fn unfinished(&self) -> Diagnostic {
        let mut lists = self.waiting.iter().filter(|(it, _)| matches!(it, Waiting::List { .. }));
        let Some(&(_, outermost)) = lists.next() else { return dangling(self.waiting[0].1) };
        let missing = lists.count() + 1;
        let message = match missing {
            1 => "a bracket is never closed".to_owned(),
            _ => format!("{missing} brackets are never closed"),
        };
        let error = Diagnostic::error(sexp::codes::UNCLOSED, message);
        match brackets::missing_closer(&self.file.text, self.file.range(outermost).start) {
            Some(guess) => error
                .at(self.span(guess.opener.clone()), "this seems to be left open")
                .also(
                    self.span(guess.last_token.clone()),
                    "by the indentation, it should end after this",
                )
                .help("add the closing bracket there")
                .mend(
                    self.span(guess.last_token.end..guess.last_token.end),
                    if self.file.text[guess.opener].ends_with('[') { "]" } else { ")" },
                ),
            None => error
                .at(outermost, "this is still open at the end of the file")
                .help("add what is missing at the end of the form")
                .mend(self.span(0..self.last_end).after(), ")".repeat(missing)),
        }
    }
}

/// A form cannot contain itself, so `tie-circles` makes such a literal of a marked copy.
pub fn circle_mark(label: i64, span: Span, datum: Option<Syntax>) -> Syntax {
    let mark =
        [Syntax::name(Id::built_in(CIRCLE_MARK), span), Syntax::atom(Datum::integer(label), span)];
    Syntax::vector(mark.into_iter().chain(datum), span)
}

pub fn is_circle_mark(form: &Syntax) -> bool {
    form.children().first().and_then(Syntax::as_id) == Some(Id::built_in(CIRCLE_MARK))
}

fn bytevector(items: &[Syntax], span: Span) -> Read<Syntax> {
    let byte = |item: &Syntax| {
        let value = if let Kind::Atom(datum) = &item.kind { datum.as_byte() } else { None };
        value.ok_or_else(|| {
            let message = "a bytevector holds only whole numbers from 0 to 255";
            Box::new(Diagnostic::error(sexp::codes::UNREADABLE, message).at(item.span, ""))
        })
    };
    Ok(Syntax::atom(Datum::Bytes(items.iter().map(byte).collect::<Read<_>>()?), span))
}

fn misplaced_dot(span: Span) -> Box<Diagnostic> {
    Diagnostic::error(sexp::codes::UNREADABLE, "this dot is out of place")
        .at(span, "")
        .note("a dot stands in a list, just before its last item, as in `(a b . rest)`")
        .into()
}

fn dangling(mark: Span) -> Diagnostic {
    Diagnostic::error(sexp::codes::UNREADABLE, "nothing follows this mark")
        .at(mark, "it applies to the form after it")
        .help("remove it; a name cannot end in `'`")
}
