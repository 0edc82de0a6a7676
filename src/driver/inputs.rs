//! Decides what each file is, and numbers the inputs of the program.

use std::path::Path;

use super::{Refusal, accepted};
use crate::base::deeper;
use crate::fragment::{self, Part};
use crate::link::{Content, Input};
use crate::session::Session;
use crate::source::Sources;
use crate::source::pasted::plain_spelling;
use crate::typed;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Syntax {
    Prefix,
    Infix,
    Scheme,
}

pub struct File {
    pub name: String,
    pub bytes: Vec<u8>,
    /// Overrides what its name and contents suggest.
    pub syntax: Option<Syntax>,
    pub exposed: bool,
}

pub fn load(files: &[File], session: &mut Session) -> Result<Vec<Input>, Refusal> {
    if files.iter().map(|file| file.bytes.len()).sum::<usize>() > Sources::MAX_BYTES {
        let limit = Sources::MAX_BYTES >> 20;
        return Err(Refusal::Usage(format!(
            "the input is too large: the limit is {limit} MiB in all"
        )));
    }
    let mut positions = Positions::default();
    let mut inputs = Vec::new();
    for file in files {
        if !fragment::is_fragment(&file.name, &file.bytes) {
            let content = source(file, &mut session.sources);
            if let (Content::Scheme(id), Some(facts)) = (&content, &mut session.facts) {
                facts.scheme_files.push(*id);
            }
            inputs.push(Input { position: positions.next(), exposed: file.exposed, content });
            continue;
        }
        match fragment::load(&file.name, &file.bytes) {
            Ok(parts) => inputs.extend(positions.number(parts, file.exposed)),
            Err(diagnostic) => session.diagnostics.push(*diagnostic),
        }
    }
    accepted(session).map(|()| inputs)
}

#[derive(Default)]
pub struct Positions(usize);

impl Positions {
    fn next(&mut self) -> usize {
        self.0 += 1;
        self.0 - 1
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
            Input { position, exposed, content }
        };
        parts.into_iter().map(input).collect()
    }
}

fn source(file: &File, sources: &mut Sources) -> Content {
    let id = sources.add(&file.name, &file.bytes);
    match file.syntax.or_else(|| syntax_by_extension(&file.name)) {
        Some(Syntax::Prefix) => Content::Typed(id, Some(typed::Syntax::Prefix)),
        Some(Syntax::Infix) => Content::Typed(id, Some(typed::Syntax::Infix)),
        Some(Syntax::Scheme) => Content::Scheme(id),
        None if opens_as_scheme(&sources.get(id).text) => Content::Scheme(id),
        None => Content::Typed(id, None),
    }
}

fn syntax_by_extension(name: &str) -> Option<Syntax> {
    match Path::new(name).extension()?.to_str()?.to_lowercase().as_str() {
        "eopl" => Some(Syntax::Prefix),
        "sm" => Some(Syntax::Infix),
        "scm" | "ss" | "sch" => Some(Syntax::Scheme),
        _ => None,
    }
}

fn opens_as_scheme(text: &str) -> bool {
    let is_blank = |c: char| c.is_whitespace() || matches!(plain_spelling(c), Some("" | " "));
    let text = text.trim_start_matches(is_blank);
    // No typed program starts with `#`, and Scheme's block comments and directives do.
    if text.starts_with([';', '#']) {
        return true;
    }
    let Some(form) = text.strip_prefix(['(', '[']) else { return false };
    let keyword: String = form
        .trim_start_matches(is_blank)
        .chars()
        .take_while(|&c| !is_blank(c) && !"()[]".contains(c))
        .map(|c| plain_spelling(c).map_or_else(|| c.to_lowercase().to_string(), str::to_owned))
        .collect();
    ["define", "define-syntax", "define-record-type", "interface", "module", "meta-module"]
        .contains(&keyword.as_str())
}
