//! Finds what a library's exports mean, once its body has been scanned.

use rustc_hash::FxHashMap;

use super::problems::LibraryProblem;
use crate::scheme::compilation::Compilation;
use crate::scheme::compilation::flaws::{Flaw, Malformed};
use crate::scheme::compilation::lookup::Reference;
use crate::scheme::ids::ModuleId;
use crate::scheme::meaning::{Keyword, Meaning};
use crate::scheme::syntax::Syntax;
use crate::scheme::tables::modules::Export;

pub fn resolve_exports(cx: &mut Compilation, library: ModuleId, specs: &[Syntax]) {
    let (mut seen, env) = (FxHashMap::default(), cx.modules.top(library));
    for spec in specs.iter().chain(&std::mem::take(&mut cx.modules[library].further_exports)) {
        let (inner, outer) = match spec.as_list() {
            Some([word, inner, outer]) if word.is_named("rename") => (inner, outer),
            _ => (spec, spec),
        };
        let Some((id, outer)) = inner.as_id().zip(outer.as_id()) else {
            cx.report(Malformed(Keyword::DefineLibrary, spec.span, Flaw::Export), env);
            continue;
        };
        let Some(meaning) = exported_meaning(cx, Reference::to(id, inner.span, env)) else {
            cx.modules[library].incomplete = true;
            continue;
        };
        spec.children().get(2).into_iter().for_each(|it| cx.record_meaning(it.span, meaning));
        match seen.insert(outer.name, (meaning, spec.span)) {
            None => cx.modules[library].exports.push(Export {
                name: outer.name,
                inner: id,
                meaning,
                span: spec.span,
            }),
            Some((earlier, _)) if earlier.common() == meaning.common() => {}
            Some((_, first)) => {
                cx.report(LibraryProblem::ExportedTwice(outer, [first, spec.span]), env)
            }
        }
    }
}

fn exported_meaning(cx: &mut Compilation, inner: Reference) -> Option<Meaning> {
    let found = cx.find(inner);
    if !matches!(found.meaning, Meaning::Unknown | Meaning::Interface(_)) {
        cx.refuse_clash(inner, found);
        cx.record_reference(inner, found, found.meaning);
        return Some(found.meaning);
    }
    cx.offer_names(inner.id.name, found.module, inner.env);
    let (reports, incomplete) = (&cx.reports, cx.modules[inner.env.module].incomplete);
    let is_echo = reports.any() && (incomplete || reports.maybe_defined.contains(&inner.id.name));
    if reports.is_full() || is_echo || incomplete && cx.is_partial() {
        return None;
    }
    cx.fail(LibraryProblem::UnboundExport(inner), inner.env)
}
