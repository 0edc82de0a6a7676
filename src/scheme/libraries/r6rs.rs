//! R6RS's `library` form, its versions, and what its standard libraries are called.

use crate::base::deeper;
use crate::diagnostic::Diagnostic;
use crate::scheme::codes;
use crate::scheme::expander::Expander;
use crate::scheme::expr::built_in_form;
use crate::scheme::ids::LibraryId;
use crate::scheme::meaning::Keyword;
use crate::scheme::syntax::{Kind, Syntax};
use crate::sexp::Datum;
use crate::source::Span;

/// What `(rnrs)` is made of.
pub const COMPOSITE: &str = "base unicode bytevectors lists sorting control records/syntactic \
    records/procedural records/inspection exceptions conditions io/ports io/simple files programs \
    arithmetic/fixnums arithmetic/flonums arithmetic/bitwise syntax-case hashtables enums";

pub const OTHERS: &str = "eval mutable-pairs mutable-strings r5rs";

pub fn is_library_form(form: &Syntax) -> bool {
    matches!(form.children(), [word, _, exports, ..]
        if word.is_named("library") && exports.head().is_some_and(|it| it.is_named("export")))
}

impl Expander<'_> {
    /// What follows the name of a `library`, as the declarations of a `define-library`.
    pub(super) fn r6rs_declarations(&mut self, parts: &[Syntax]) -> Option<Vec<Syntax>> {
        let (exports, rest) = parts.split_first()?;
        let Some((imports, body)) =
            rest.split_first().filter(|it| it.0.head().is_some_and(|it| it.is_named("import")))
        else {
            return self.malformed(
                Keyword::Library,
                exports.span,
                "an `import` must follow the `export`",
            );
        };
        let one_by_one = |spec: &Syntax| match spec.children() {
            [word, pairs @ ..]
                if word.is_named("rename") && pairs.iter().all(|it| it.as_list().is_some()) =>
            {
                let single =
                    |pair: &Syntax| Syntax::with_tail(vec![word.clone()], pair.clone(), pair.span);
                pairs.iter().map(single).collect()
            }
            _ => vec![spec.clone()],
        };
        let exports = Syntax::list(exports.children().iter().flat_map(one_by_one), exports.span);
        Some(vec![exports, imports.clone(), built_in_form("begin", body.to_vec(), imports.span)])
    }

    pub(super) fn check_version(&mut self, wanted: &Syntax, id: LibraryId) -> Option<()> {
        let name = &self.libraries[id].name;
        let is_standard = name.parts[0] == "rnrs";
        let own = name.version.as_ref().map(Syntax::to_datum);
        let own = own.unwrap_or(Datum::list(is_standard.then(|| Datum::index(6))));
        let numbers = Vec::from_iter(own.as_list()?.iter().filter_map(Datum::as_index));
        let message = match fits_version(wanted, &numbers) {
            Some(true) => return Some(()),
            Some(false) => format!("the version of `{name}` is {own}, which this does not allow"),
            None => "this is not a reference to a version".to_owned(),
        };
        let error = Diagnostic::error(codes::WRONG_VERSION, message)
            .at(wanted.span, "")
            .also(if is_standard { Span::NONE } else { name.span }, "the library is defined here")
            .help("leave the version out, or write one such as `(1)` or `((>= 1) 2)`");
        self.fail(error)
    }
}

/// The outcome of an `and`, `or` or `not` of references. Nothing inside, if one is malformed.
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
