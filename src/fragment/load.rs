//! Reads `.lso` text, and refuses whatever is not a whole fragment of a known version.

use std::rc::Rc;

use super::places::Places;
use super::{
    CLOSING, Fingerprint, Language, OPENING, Part, Pledge, Unit, VERSION, checksum_line, migrate,
};
use crate::base::deeper;
use crate::core::text::read_statements;
use crate::core::{Statement, Var, Vars};
use crate::diagnostic::{Diagnostic, codes};
use crate::sexp::{Datum, read_data};
use crate::source::{Span, decode, without_folder};

pub fn is_fragment(name: &str, bytes: &[u8]) -> bool {
    name.to_lowercase().ends_with(".lso") || bytes.starts_with(OPENING.as_bytes())
}

pub fn load(name: &str, bytes: &[u8]) -> Result<Vec<Part>, Box<Diagnostic>> {
    let damaged = |why: &str| {
        Diagnostic::error(codes::DAMAGED_FRAGMENT, format!("{name} is damaged: {why}"))
            .help("make it again with `letstar compile` or `letstar link`")
    };
    let (text, _) = decode(bytes);
    let version = version(&text).ok_or_else(|| damaged("it does not start as a fragment does"))?;
    if version > VERSION {
        let message = format!("{name} was written by a newer letstar");
        return Err(Diagnostic::error(codes::NEWER_FRAGMENT, message)
            .note(format!(
                "its format is version {version}, and this letstar reads up to version {VERSION}"
            ))
            .help("upgrade letstar, or compile the fragment again with this one")
            .into());
    }
    let contents = verified(&text).map_err(damaged)?;
    let data = read_data(contents).map_err(|why| damaged(&why))?;
    let parts = data.get(1..).and_then(|data| parts(data, version, without_folder(name)));
    Ok(parts.ok_or_else(|| damaged("its contents are malformed"))?)
}

fn version(text: &str) -> Option<usize> {
    let (digits, _) = text.strip_prefix(OPENING)?.split_once(')')?;
    digits.parse().ok().filter(|&version| version > 0)
}

/// The text before the checksum, if the checksum is there and right.
fn verified(text: &str) -> Result<&str, &'static str> {
    let (contents, last_line) = text.split_at(text.trim_end().rfind('\n').map_or(0, |at| at + 1));
    let last_line = last_line.trim_end();
    if !last_line.starts_with(CLOSING) || !last_line.ends_with(')') {
        Err("it is cut short, or has more after its checksum")
    } else if last_line != checksum_line(contents).trim_end() {
        Err("its contents do not match its checksum")
    } else {
        Ok(contents)
    }
}

fn parts(data: &[Datum], version: usize, file_name: &str) -> Option<Vec<Part>> {
    let part = |datum: &Datum| match datum.as_tagged()? {
        ("unit", fields) => Some(Part::Unit(Rc::new(unit(fields, version, file_name)?))),
        ("wrapped", [header, inner @ ..]) => {
            Some(Part::Wrapped(header.clone(), deeper(|| parts(inner, version, file_name))?))
        }
        _ => None,
    };
    data.iter().map(part).collect()
}

fn unit(fields: &[Datum], version: usize, file_name: &str) -> Option<Unit> {
    let [language, origin, fragment, pledges, integrated, outline, slots, locals, rest @ ..] =
        fields
    else {
        return None;
    };
    let slots = section("slots", slots)?;
    let mut vars = Vars::default();
    for name in slots.iter().chain(section("locals", locals)?) {
        vars.fresh(name.as_symbol()?, Span::NONE);
    }
    let integration = |datum: &Datum| match datum.as_list()? {
        [slot, it] => Some((slot.as_index().filter(|&slot| slot < slots.len())?, pledge(it)?)),
        _ => None,
    };
    let (files, chunks) = match rest {
        [files, chunks @ ..] if version > 1 => (section("files", files)?, chunks),
        chunks => (&[][..], chunks),
    };
    let places =
        Places(files.iter().map(|name| Some(name.as_str()?.to_owned())).collect::<Option<_>>()?);
    let language = match language.as_symbol()?.as_str() {
        "typed" => Language::Typed,
        "scheme" => Language::Scheme,
        _ => return None,
    };
    let chunk = |datum: &Datum| {
        let mut code = read_statements(section("chunk", datum)?, &vars, &|file, line| {
            places.span(file, line)
        })?;
        if version < 4 {
            migrate::name_host_values(&mut code);
        }
        Some(if version == 1 { migrate::from_version_1(code, language) } else { code })
    };
    let unit = Unit {
        language,
        origin: origin.as_str()?.to_owned(),
        fragment: Some(fragment.as_str()?).filter(|it| !it.is_empty()).unwrap_or(file_name).into(),
        outline: section("outline", outline)?.to_vec(),
        pledges: section("pledges", pledges)?.iter().map(pledge).collect::<Option<_>>()?,
        integrated: section("integrated", integrated)?
            .iter()
            .map(integration)
            .collect::<Option<_>>()?,
        slot_count: slots.len(),
        chunks: chunks.iter().map(chunk).collect::<Option<_>>()?,
        vars,
        places,
    };
    binds_each_local_once(&unit).then_some(unit)
}

fn section<'a>(name: &str, datum: &'a Datum) -> Option<&'a [Datum]> {
    datum.as_tagged().filter(|&(tag, _)| tag == name).map(|(_, items)| items)
}

fn pledge(datum: &Datum) -> Option<Pledge> {
    let [kind, name, fingerprint] = datum.as_list()? else { return None };
    Some(Pledge {
        kind: kind.as_symbol()?,
        name: name.as_str()?.to_owned(),
        fingerprint: Fingerprint(u128::from_str_radix(fingerprint.as_str()?, 16).ok()?),
    })
}

/// Later passes rely on this of every core tree.
fn binds_each_local_once(unit: &Unit) -> bool {
    let mut times_bound = vec![0_usize; unit.vars.count()];
    let mut count = |var: Var| times_bound[var.index()] += 1;
    let statements = || unit.chunks.iter().flatten();
    statements().flat_map(Statement::defined).for_each(&mut count);
    for expr in statements().filter_map(Statement::expr) {
        expr.walk(&mut |inner| inner.for_each_binder(&mut count));
    }
    let (slots, locals) = times_bound.split_at(unit.slot_count);
    slots.iter().all(|&times| times <= 1) && locals.iter().all(|&times| times == 1)
}
