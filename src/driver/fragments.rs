//! Separate compilation: makes a fragment of source files, and a larger fragment of fragments.

use rustc_hash::FxHashMap;

use super::inputs::{self, File, Positions};
use super::join::{Content, Input, join};
use super::{Refusal, accepted, integration};
use crate::base::deeper;
use crate::diagnostic::{Diagnostic, codes};
use crate::fragment::{self, Draft, Language, Part, Unit};
use crate::session::{Goal, Session};
use crate::sexp::{Datum, read_data};
use crate::source::{FileId, without_folder};

/// The text of a fragment that holds the files which are not merely exposed.
pub fn compile(files: &[File], optimised: bool, session: &mut Session) -> Result<String, Refusal> {
    let inputs = inputs::load(files, session)?;
    let mut joined = join(&inputs, Goal::Compile, session);
    accepted(session)?;
    let known = match optimised {
        true => {
            integration::candidates(joined.take_unglued_code(), &joined.drafts, &mut session.vars)
        }
        false => FxHashMap::default(),
    };
    let mut drafts: FxHashMap<usize, Draft> = joined.drafts.into_iter().collect();
    let mut compiled = |position: usize, language: Language, file: FileId| {
        let mut draft = drafts.remove(&position).unwrap_or_default();
        let integrated = integration::integrate(&mut draft, &known, &mut session.vars);
        let origin = without_folder(&session.sources.get(file).name);
        Part::Unit(
            Unit::new(language, origin, draft, integrated, &session.vars, &session.sources).into(),
        )
    };
    let parts =
        inputs.iter().filter(|input| !input.exposed).filter_map(|input| match input.content {
            Content::Typed(file, _) => Some(compiled(input.position, Language::Typed, file)),
            Content::Scheme(file) => Some(compiled(input.position, Language::Scheme, file)),
            Content::Compiled(_) | Content::Wrapped(..) => stored_part(input),
        });
    Ok(fragment::store(&parts.collect::<Vec<_>>()))
}

/// The text of a fragment that holds all of the given ones, inside `header` if there is one.
pub fn link(
    files: &[File],
    header: Option<&str>,
    session: &mut Session,
) -> Result<String, Refusal> {
    if let Some(source) = files.iter().find(|file| !fragment::is_fragment(&file.name, &file.bytes))
    {
        let name = &source.name;
        return Err(Refusal::Usage(format!(
            "{name} is not a fragment; give it to `letstar compile` first"
        )));
    }
    let header = header.map(parse_header).transpose()?;
    let mut parts: Vec<Part> =
        inputs::load(files, session)?.iter().filter_map(stored_part).collect();
    if let Some(header) = header {
        if matches!(header.as_tagged(), Some(("meta-module", _))) {
            refuse_typed_parts(&parts, session);
            accepted(session)?;
        }
        parts = vec![Part::Wrapped(header, parts)];
    }
    let mut joined = join(&Positions::default().number(parts.clone(), false), Goal::Link, session);
    accepted(session)?;
    joined.check_implemented(false, session);
    integration::verify(&joined.take_unglued_code(), session);
    accepted(session).map(|()| fragment::store(&parts))
}

fn stored_part(input: &Input) -> Option<Part> {
    match &input.content {
        Content::Compiled(unit) => Some(Part::Unit(unit.clone())),
        Content::Wrapped(header, inner) => {
            let inner = deeper(|| inner.iter().filter_map(stored_part).collect());
            Some(Part::Wrapped(header.clone(), inner))
        }
        Content::Typed(..) | Content::Scheme(_) => None,
    }
}

fn parse_header(text: &str) -> Result<Datum, Refusal> {
    let refusal = |why: &str| {
        Refusal::Usage(format!("--wrap takes a header such as '(module ((exports I)))', but {why}"))
    };
    let data = read_data(text).map_err(|why| refusal(&format!("this cannot be read: {why}")))?;
    let [header] = data.as_slice() else { return Err(refusal("this is not one form")) };
    match header.as_tagged() {
        Some(("module" | "meta-module", [Datum::List(_)])) => Ok(header.clone()),
        Some(("module" | "meta-module", _)) => {
            Err(refusal("this has not just one list of clauses"))
        }
        _ => Err(refusal("this starts with neither `module` nor `meta-module`")),
    }
}

fn refuse_typed_parts(parts: &[Part], session: &mut Session) {
    for part in parts {
        match part {
            Part::Wrapped(_, inner) => deeper(|| refuse_typed_parts(inner, session)),
            Part::Unit(unit) if unit.language == Language::Typed => session.diagnostics.push(
                Diagnostic::error(codes::BAD_WRAP, "a meta-module cannot hold typed modules")
                    .note(format!("{} is typed code", unit.describe()))
                    .help("wrap it in a `module`, or leave it out of this link"),
            ),
            Part::Unit(_) => {}
        }
    }
}
