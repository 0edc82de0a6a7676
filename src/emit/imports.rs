//! The `import` that opens a standard program or library, with just what the code needs.

use std::collections::BTreeSet;

use lexpr::Value;
use rustc_hash::FxHashSet;

use super::target::Imports;
use crate::core::syntax::STANDARD_PREFIX;
use crate::core::{ExprKind, Needs, Statement, primitives};
use crate::runtime::Helper;
use crate::sexp::print::to_value;
use crate::sexp::read_data;

/// What every R6RS library imports besides `(rnrs)`, and what it imports for a helper or a primitive of a prefix.
const R6RS_IMPORTS: &str = "(rnrs r5rs) (rnrs mutable-pairs) (rnrs mutable-strings)";
const R6RS_REPLACED: [&str; 4] =
    ["error", "open-output-file", "call-with-output-file", "with-output-to-file"];
const R6RS_PREFIXES: [(&str, &str); 5] = [
    (
        STANDARD_PREFIX,
        "(prefix (rnrs) standard:) (prefix (rnrs mutable-pairs) standard:) (prefix (rnrs r5rs) standard:)",
    ),
    ("rnrs/io/ports:", "(prefix (rnrs io ports) rnrs/io/ports:)"),
    ("rnrs/eval:", "(prefix (rnrs eval) rnrs/eval:) (prefix (rnrs r5rs) rnrs/eval:)"),
    ("rnrs:", "(prefix (rnrs) rnrs:)"),
    ("chez:", "(prefix (chezscheme) chez:)"),
];

/// The one name of `(scheme base)` that a helper may take.
const R7RS_REPLACED: &str = "define-values";
/// The keywords that R7RS has outside `(scheme base)`, each with its library.
const R7RS_KEYWORDS: [(&str, &str); 3] =
    [("case-lambda", "case-lambda"), ("delay", "lazy"), ("delay-force", "lazy")];

/// Takes the prefix off R6RS's names in exported macros, for a library that imports them as they are.
pub fn drop_standard_prefix(statements: &mut [Statement]) {
    Statement::walk_all_mut(statements, &mut |expr| {
        if let ExprKind::Global(name) = &mut expr.kind
            && let Some(plain) =
                name.as_str().strip_prefix(STANDARD_PREFIX).filter(|it| !R6RS_REPLACED.contains(it))
        {
            *name = plain.into();
        }
    });
}

pub fn is_imported_prefix(prefix: &str) -> bool {
    R6RS_PREFIXES.iter().any(|it| it.0 == prefix)
}

/// The import sets for code that mentions the `names`, and defines the `helpers`.
pub fn sets(
    syntax: Imports,
    names: &FxHashSet<&str>,
    helpers: &[&Helper],
    needs: Needs,
) -> Vec<Value> {
    let mut text = match syntax {
        Imports::Implicit | Imports::Required => return Vec::new(),
        Imports::Rnrs => of_r6rs(names, helpers, needs),
        Imports::SchemeBase => of_r7rs(names, helpers),
    };
    let prefixed =
        R6RS_PREFIXES.iter().filter(|it| names.iter().any(|name| name.starts_with(it.0)));
    text.extend(prefixed.map(|it| it.1));
    read_data(&text).expect("the imports are well formed").iter().map(to_value).collect()
}

fn of_r6rs(names: &FxHashSet<&str>, helpers: &[&Helper], needs: Needs) -> String {
    // A library may not define what it imports.
    let replaced = helpers.iter().map(|it| it.name).filter(|name| R6RS_REPLACED.contains(name));
    let replaced = Vec::from_iter(replaced).join(" ");
    let mut text = if replaced.is_empty() {
        "(rnrs)".to_owned()
    } else {
        format!("(except (rnrs) {replaced})")
    };
    text += R6RS_IMPORTS;
    if needs.contains(Needs::R6RS)
        && primitives::offered_by_r6rs("rnrs/eval").any(|it| names.contains(it.name()))
    {
        text += "(rnrs eval)";
    }
    text
}

fn of_r7rs(names: &FxHashSet<&str>, helpers: &[&Helper]) -> String {
    let used = primitives::all().iter().filter(|it| names.contains(it.name()));
    let mut libraries: BTreeSet<&str> = used.filter_map(|it| it.standard_library()).collect();
    libraries.extend(R7RS_KEYWORDS.iter().filter(|it| names.contains(it.0)).map(|it| it.1));
    libraries.insert("base");
    let is_replaced = helpers.iter().any(|it| it.name == R7RS_REPLACED);
    let set = |name| match name {
        "base" if is_replaced => format!("(except (scheme base) {R7RS_REPLACED})"),
        _ => format!("(scheme {name})"),
    };
    libraries.into_iter().map(set).collect()
}
