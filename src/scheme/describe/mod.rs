//! Tells `explain`, the editor and the lints of the modules that have been expanded.

mod facts;
mod outline;
pub mod suspects;

use crate::base::Symbol;
use crate::scheme::bodies::Bodies;
use crate::scheme::compilation::Compilation;
use crate::scheme::ids::{ModuleId, OUTERMOST};
use crate::scheme::libraries::Libraries;

pub fn publish_facts(cx: &mut Compilation, bodies: &Bodies, libraries: &Libraries) {
    let mut modules = Vec::new();
    facts::gather_facts(cx, bodies, OUTERMOST, &mut modules);
    facts::gather_library_facts(cx, bodies, &mut modules);
    facts::gather_chez_facts(cx, bodies, &mut modules);
    outline::record_outline(cx, bodies, libraries);
    let Some(facts) = &mut cx.session.facts else { return };
    facts.modules.append(&mut modules);
    facts.modules.sort_by_key(|module| module.span.start);
    facts.expansions.sort_by_key(|expansion| expansion.span.start);
}

/// A module has no name, so it is known by its interfaces. Also gives the first that it exports.
pub fn title_of(cx: &Compilation, module: ModuleId) -> (String, Option<Symbol>) {
    let header = &cx.modules[module].header;
    let exported = header.exports.iter().map(|export| export.item.interface);
    let imported = header.imported.iter().map(|((interface, _), _)| *interface);
    let (verb, mut interfaces) = match header.exports.is_empty() {
        true => (" importing ", Vec::from_iter(imported)),
        false => (" exporting ", Vec::from_iter(exported)),
    };
    interfaces.dedup();
    let names = Vec::from_iter(interfaces.iter().map(|&it| cx.interfaces[it].name.as_str()));
    let title = format!("module{}{}", if names.is_empty() { "" } else { verb }, names.join(", "));
    (title, header.exports.first().map(|export| cx.interfaces[export.item.interface].name))
}
