//! Decides what each file is, and numbers the inputs of the program.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use super::join::{Content, Input};
use super::{Refusal, accepted};
use crate::base::deeper;
use crate::fragment::{self, Part};
use crate::session::{Feature, Session, Side};
use crate::sexp::{Lexer, Token, comment_in, is_blank, tokens};
use crate::source::{Sources, Span, decode, reason};
use crate::typed;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    Prefix,
    Infix,
    Scheme,
}

#[derive(Clone)]
pub struct File {
    pub name: String,
    pub bytes: Vec<u8>,
    /// Overrides what its name and contents suggest.
    pub syntax: Option<Syntax>,
    pub exposed: bool,
}

/// Reads files through the session's loader.
pub fn open(
    paths: &[PathBuf],
    syntax: Option<Syntax>,
    exposed: bool,
    session: &mut Session,
) -> Result<Vec<File>, Refusal> {
    let file = |path: &PathBuf| {
        let name =
            if path == Path::new("-") { "<stdin>".into() } else { path.display().to_string() };
        let failure =
            |error| Refusal::Usage(format!("cannot read {}: {}", path.display(), reason(&error)));
        session.folders.push(path.parent().unwrap_or(Path::new("")).to_owned());
        Ok(File { name, bytes: session.read(path).map_err(failure)?, syntax, exposed })
    };
    paths.iter().map(file).collect()
}

/// The session takes over the text of files that are owned, and copies that of others.
pub fn load<'f>(
    files: impl Into<Cow<'f, [File]>>,
    session: &mut Session,
) -> Result<Vec<Input>, Refusal> {
    let files = files.into();
    if files.iter().map(|file| file.bytes.len()).sum::<usize>() > Sources::MAX_BYTES {
        let limit = Sources::MAX_BYTES >> 20;
        return Err(Refusal::Usage(format!(
            "the input is too large: the limit is {limit} MiB in all"
        )));
    }
    // At the REPL they follow those of the turns that the session has seen.
    let mut positions = Positions { count: session.turns.len(), file: 0 };
    let mut inputs = Vec::new();
    for (index, file) in files.into_owned().into_iter().enumerate() {
        let exposed = file.exposed;
        positions.file = index;
        if !fragment::is_fragment(&file.name, &file.bytes) {
            let content = source(file, &mut session.sources);

            inputs.push(Input { position: positions.next(), file: index, exposed, content });
            continue;
        }
        match fragment::load(&file.name, &file.bytes) {
            Ok(parts) => inputs.extend(positions.number(parts, exposed)),
            Err(diagnostic) => session.diagnostics.push(*diagnostic),
        }
    }
    if let Some(division) = session.division() {
        let side = |it: &Input| division.side_of_file(it.file);
        let mut sides = Vec::new();
        for (input, next) in
            inputs.iter().zip(inputs.iter().skip(1).map(|it| it.position).chain([positions.count]))
        {
            sides.resize(next, side(input));
        }
        session.supply.unexamined =
            inputs.iter().filter(|it| side(it) == Side::Implementation).count();
        session.sides = sides;
    }
    inputs.iter().for_each(|it| check_language(it, session));
    accepted(session).map(|()| inputs)
}

fn check_language(input: &Input, session: &mut Session) {
    if !session.without(input.position).contains(&Feature::Scheme) {
        return;
    }
    let error = match &input.content {
        Content::Typed(..) => return,
        Content::Scheme(file) => {
            let source = session.sources.get(*file);
            let first = tokens(&source.text).next().map_or(0..0, |it| it.1);
            Feature::Scheme.refusal("a Scheme file", source.span(first.start, first.end))
        }
        Content::Compiled(unit) => Feature::Scheme.refusal(&unit.describe(), Span::NONE),
        Content::Wrapped(..) => Feature::Scheme.refusal("a fragment", Span::NONE),
    };
    session.diagnostics.push(error);
}

#[derive(Default)]
pub struct Positions {
    count: usize,
    file: usize,
}

impl Positions {
    fn next(&mut self) -> usize {
        self.count += 1;
        self.count - 1
    }

    pub fn number(&mut self, parts: Vec<Part>, exposed: bool) -> Vec<Input> {
        let input = |part: Part| {
            let position = self.next();
            let content = match part {
                Part::Unit(unit) => Content::Compiled(unit),
                Part::Wrapped(header, inner) => {
                    Content::Wrapped(header, deeper(|| self.number(inner, exposed)))
                }
            };
            Input { position, file: self.file, exposed, content }
        };
        parts.into_iter().map(input).collect()
    }
}

fn source(file: File, sources: &mut Sources) -> Content {
    let id = sources.add(&file.name, file.bytes);
    match file.syntax.or_else(|| syntax_by_extension(&file.name)) {
        Some(Syntax::Prefix) => Content::Typed(id, Some(typed::Syntax::Prefix)),
        Some(Syntax::Infix) => Content::Typed(id, Some(typed::Syntax::Infix)),
        Some(Syntax::Scheme) => Content::Scheme(id),
        None if opens_as_scheme(&sources.get(id).text) => Content::Scheme(id),
        None => Content::Typed(id, None),
    }
}

/// The comment above an `import` that opens a file. No code stands for the `import`, to carry it.
pub fn preface(input: &Input, sources: &Sources) -> Option<Box<str>> {
    let (Content::Scheme(file), false) = (&input.content, input.exposed) else { return None };
    let text = &sources.get(*file).text;
    let mut lexer = Lexer::new(text, false);
    let (start, Token::Open(_)) = (lexer.at, lexer.token().ok()?) else { return None };
    let gap = start..lexer.start;
    matches!(lexer.token(), Ok(Token::Name(name)) if name.as_str() == "import")
        .then(|| comment_in(text, gap))?
}

/// Whether a file seems to hold what someone wrote, as far as its name or its start can tell.
pub fn is_source(name: &str, bytes: &[u8]) -> bool {
    let is_named_so = syntax_by_extension(name).is_some();
    !bytes.is_empty()
        && !fragment::is_fragment("", bytes)
        && (is_named_so || opens_as_scheme(&decode(bytes).0))
}

pub fn syntax_by_extension(name: &str) -> Option<Syntax> {
    match Path::new(name).extension()?.to_str()?.to_lowercase().as_str() {
        "eopl" => Some(Syntax::Prefix),
        "sm" => Some(Syntax::Infix),
        "scm" | "ss" | "sch" | "sld" | "sls" | "sps" => Some(Syntax::Scheme),
        _ => None,
    }
}

pub fn opens_as_scheme(text: &str) -> bool {
    const OPENINGS: [&str; 10] = [
        "define",
        "define-syntax",
        "define-record-type",
        "interface",
        "module",
        "meta-module",
        "import",
        "define-library",
        "library",
        "cond-expand",
    ];
    // No typed program starts with `#`, and Scheme's block comments and directives do.
    if text.trim_start_matches(is_blank).starts_with([';', '#']) {
        return true;
    }
    let mut lexer = Lexer::new(text, true);
    matches!(lexer.token(), Ok(Token::Open(_)))
        && matches!(lexer.token(), Ok(Token::Name(keyword)) if OPENINGS.contains(&keyword.as_str()))
}
