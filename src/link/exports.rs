//! Chooses and names what a library exports.

use crate::base::{Symbol, closest};
use crate::core::{Export, Var};
use crate::diagnostic::{Diagnostic, Diagnostics, codes};
use crate::source::Span;

/// An item of a typed module or of a Scheme interface, which a library could export.
pub struct Offer {
    pub module: Symbol,
    pub item: Symbol,
    pub span: Span,
    /// That of its input.
    pub position: usize,
    /// Nothing for syntax that no host could expand.
    pub var: Option<Var>,
}

/// The offers of the `chosen` modules, or of all if none is chosen. The error is one of usage.
pub fn choose_exports(
    offers: &[Offer],
    chosen: &[String],
    diagnostics: &mut Diagnostics,
) -> Result<Vec<Export>, String> {
    let modules = || offers.iter().map(|offer| offer.module.as_str());
    if let Some(unknown) = chosen.iter().find(|&name| !modules().any(|module| module == name)) {
        let hint = closest(unknown, modules()).map(|it| format!("; did you mean `{it}`?"));
        return Err(format!(
            "--export {unknown}: no module or interface of that name has anything to export{}",
            hint.unwrap_or_default()
        ));
    }
    let just_one = !chosen.is_empty() && chosen.iter().all(|name| *name == chosen[0]);
    let mut exports = Vec::new();
    for Offer { module, item, span, var, .. } in offers {
        if !chosen.is_empty() && !chosen.iter().any(|name| name == module.as_str()) {
            continue;
        }
        let name = if just_one { *item } else { Symbol::new(&format!("{module}.{item}")) };
        match *var {
            Some(var) => exports.push(Export { name, var }),
            None => diagnostics.push(
                Diagnostic::warning(
                    codes::SYNTAX_LEFT_OUT,
                    format!("the library leaves out the syntax `{item}` of `{module}`"),
                )
                .at(*span, "exported here")
                .note("a library can export the macros that R6RS could have defined, if their transformers keep no state")
                .help("to share syntax, give its users the source or a fragment"),
            ),
        }
    }
    let mut names = rustc_hash::FxHashSet::default();
    match exports.iter().find(|export| !names.insert(export.name)) {
        Some(Export { name, .. }) => {
            Err(format!("two exports would be called `{name}`; choose between them with --export"))
        }
        None => Ok(exports),
    }
}
