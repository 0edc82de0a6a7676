//! R6RS's versions of libraries, and the references to them.

use super::name::LibraryName;
use crate::base::deeper;
use crate::scheme::syntax::{Kind, Syntax};
use crate::sexp::Datum;

pub fn own_version(library: &LibraryName) -> Datum {
    let standard = || Datum::list((library.parts[0] == "rnrs").then(|| Datum::index(6)));
    library.version.as_ref().map_or_else(standard, Syntax::to_datum)
}

/// `None` if the reference is malformed.
pub fn allows(reference: &Syntax, library: &LibraryName) -> Option<bool> {
    fits_version(
        reference,
        &Vec::from_iter(own_version(library).as_list()?.iter().filter_map(Datum::as_index)),
    )
}

/// The outcome of an `and`, `or` or `not` of references. `None` inside, if one is malformed.
fn combined(form: &Syntax, fits: &dyn Fn(&Syntax) -> Option<bool>) -> Option<Option<bool>> {
    let (word, parts) = form.as_list()?.split_first()?;
    let word = ["and", "or", "not"].into_iter().find(|it| word.is_named(it))?;
    let each: Option<Vec<bool>> = deeper(|| parts.iter().map(fits).collect());
    Some(each.and_then(|each| match (word, &each[..]) {
        ("and", _) => Some(!each.contains(&false)),
        ("or", _) => Some(each.contains(&true)),
        (_, [only]) => Some(!only),
        _ => None,
    }))
}

fn fits_version(reference: &Syntax, version: &[usize]) -> Option<bool> {
    combined(reference, &|it| fits_version(it, version)).unwrap_or_else(|| {
        let wanted = reference.as_list()?;
        let each = wanted.iter().zip(version).map(|(it, &number)| fits_number(it, number));
        Some(wanted.len() <= version.len() && !each.collect::<Option<Vec<_>>>()?.contains(&false))
    })
}

fn fits_number(reference: &Syntax, number: usize) -> Option<bool> {
    let index =
        |it: &Syntax| if let Kind::Atom(datum) = &it.kind { datum.as_index() } else { None };
    combined(reference, &|it| fits_number(it, number)).unwrap_or_else(|| {
        match reference.children() {
            [word, bound] if word.is_named(">=") => Some(number >= index(bound)?),
            [word, bound] if word.is_named("<=") => Some(number <= index(bound)?),
            _ => Some(number == index(reference)?),
        }
    })
}
