//! Reads either syntax into one tree.

mod complaints;
mod data;
mod deferred;
mod entries;
mod expressions;
mod foreign;
mod infix;
mod interfaces;
mod levels;
mod lexer;
mod modules;
mod operations;
mod parser;
mod patterns;
mod prefix;
mod queries;
mod recovery;
mod show;
mod tokens;
pub mod tree;
mod types;
mod words;

use super::primitives::Primitive;
pub use entries::{Completeness, completeness};
pub use foreign::missing_form;
pub use levels::refusals;
pub use lexer::lexemes;
use rustc_hash::FxHashSet;
pub use words::is_capitalised;

use super::{Syntax, codes};
use crate::base::Symbol;
use crate::diagnostic::{self, Diagnostic};
use crate::source::lexeme::{Class, Comments};
use crate::source::{SourceFile, pasted};
use parser::Parser;
use tree::File;

/// What a file's reader must know of those before it.
#[derive(Default)]
pub struct Context {
    /// The values whose names look like constructors.
    pub capitalised: FxHashSet<Symbol>,
    /// At the REPL: the built-in words that values have been named, and whether this is an entry
    /// that may define more.
    pub taken_words: FxHashSet<Symbol>,
    pub may_define: bool,
    /// At the REPL: whether an earlier entry has an `open`.
    pub is_in_open: bool,
    /// Whether a module has been named `unpack`.
    pub has_unpack: bool,
    pub is_prelude: bool,
    /// Whether bodies may be left [`tree::BodyKind::Unread`].
    pub defers_bodies: bool,
}

impl Context {
    pub fn learn_from(&mut self, file: &File) {
        file.add_capitalised(&mut self.capitalised);
        for item in &file.items {
            self.is_in_open |= matches!(item, tree::Item::Open(_));
            self.has_unpack |= item.name().symbol.as_str() == "unpack";
        }
        for name in file.items.iter().flat_map(tree::Item::values).map(|it| it.symbol) {
            self.capitalised.extend(is_capitalised(name).then_some(name));
            self.taken_words.extend(words::is_built_in(name).then_some(name));
        }
    }
}

/// One attempt to read a file.
struct Reading {
    file: File,
    comments: Comments,
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    /// The offset of the token at which the first error was noticed.
    reached: u32,
    /// Whether it took a form that the other syntax has in its grammar, and this one only allows.
    is_lenient: bool,
}

/// Reads as much of a file as can be read. With no syntax given, the text decides.
pub fn parse(
    source: &SourceFile,
    given: Option<Syntax>,
    comments: &mut Comments,
    context: &Context,
) -> (File, Vec<Diagnostic>) {
    let syntax = given.unwrap_or(Syntax::Prefix);
    if context.defers_bodies {
        let mut parser = Parser::new(source, syntax, context);
        parser.defers_bodies = true;
        let Reading { mut file, errors, warnings, is_lenient, comments: own, .. } = parser.read();
        if let Some(deferred) = &mut file.deferred
            && errors.is_empty()
            && (given.is_some() || !is_lenient)
        {
            deferred.reader.get_mut().is_syntax_guessed = given.is_none();
            comments.append(own);
            return (file, warnings);
        }
    }
    let first = Parser::new(source, syntax, context).read();
    if first.errors.is_empty() && (given.is_some() || !first.is_lenient) {
        comments.append(first.comments);
        return (first.file, first.warnings);
    }
    if context.may_define && given.is_some() {
        return (first.file, first.errors);
    }
    let second = Parser::new(source, syntax.other(), context).read();
    // Infix pairs make many a prefix subtraction read as something else.
    let is_strained =
        second.is_lenient && (first.errors.is_empty() || given == Some(Syntax::Prefix));
    if second.errors.is_empty() && !is_strained {
        let errors = if given.is_some() { first.errors } else { Vec::new() };
        let errors = errors.into_iter().take(1).map(|error| in_other_syntax(error, syntax, source));
        comments.append(second.comments);
        return (second.file, errors.chain(second.warnings).collect());
    }
    let got_further = !first.errors.is_empty() && second.reached > first.reached;
    let reading = if given.is_none() && got_further { second } else { first };
    match pasting_slip(source).filter(|_| !reading.errors.is_empty()) {
        Some(cause) => (File { has_gaps: true, ..File::empty(syntax) }, vec![cause]),
        None => {
            comments.append(reading.comments);
            (reading.file, [reading.errors, reading.warnings].into_iter().flatten().collect())
        }
    }
}

/// The names of a file's items and constructors, and every name that it has.
pub fn defined_and_mentioned(
    source: &SourceFile,
    given: Option<Syntax>,
) -> (FxHashSet<Symbol>, FxHashSet<Symbol>) {
    let (file, _) = parse(source, given, &mut Comments::default(), &Context::default());
    let mut defined = FxHashSet::default();
    for item in &file.items {
        match item {
            tree::Item::Open(_) | tree::Item::Module(tree::Module { body: None, .. }) => {}
            tree::Item::Types(types) => {
                let names = types.iter().map(|it| it.name).chain(types.constructors());
                defined.extend(names.map(|it| it.symbol));
            }
            other => _ = defined.insert(other.name().symbol),
        }
    }
    let names = lexemes(source, file.syntax).into_iter().filter(|it| it.class == Class::Name);
    (defined, names.map(|it| Symbol::new(&source.text[it.range])).collect())
}

fn in_other_syntax(error: Diagnostic, given: Syntax, source: &SourceFile) -> Diagnostic {
    let other = given.other();
    let message = format!("this file is written in the {other} syntax, but is read as {given}");
    let mut labels = error.labels;
    labels.retain(|label| label.primary);
    for label in &mut labels {
        let (before, after) = source.text.split_at(source.range(label.span).start);
        label.message = if given == Syntax::Infix
            && after.starts_with('-')
            && before.ends_with(char::is_alphanumeric)
        {
            "in the infix syntax `-` is never part of a name".to_owned()
        } else {
            format!("the {given} syntax has nothing like this")
        };
    }
    let notes = error
        .help
        .iter()
        .take(1)
        .map(|mend| {
            format!(
                "if it is meant to be {given}: {}",
                mend.trim_start_matches(&format!("in the {given} syntax, "))
            )
        })
        .collect();
    Diagnostic { labels, notes, ..Diagnostic::error(codes::OTHER_SYNTAX, message) }
        .help(format!("end its name in `.{}`, or pass `--syntax {other}`", other.extension()))
}

/// Something that came along when the text was copied, and that explains every syntax error.
fn pasting_slip(source: &SourceFile) -> Option<Diagnostic> {
    let first_word = |line: &str| {
        let start = line.as_ptr() as usize - source.text.as_ptr() as usize;
        source.span(start, start + line.find(char::is_whitespace).unwrap_or(line.len()))
    };
    let mut lines = source.text.lines().map(str::trim_start);
    if let Some(line) = lines.clone().find(|line| line.starts_with("#lang")) {
        let message = "a `#lang` line is Racket's, and is no part of a typed program";
        return Some(
            Diagnostic::error(diagnostic::codes::LANG_LINE, message)
                .at(first_word(line), "this tells Racket which language follows")
                .help("keep only the program, without this line or any Racket code around it"),
        );
    }
    let numbered = lines.find(|line| line.starts_with(|c: char| c.is_ascii_digit()))?;
    pasted::has_line_numbers(&source.text).then(|| {
        Diagnostic::error(diagnostic::codes::LINE_NUMBERS, "the lines start with line numbers")
            .at(first_word(numbered), "this looks like a line number from a slide")
            .help("delete the number at the start of each line")
    })
}
