//! Notes what the lints are to judge. Only what the programmer wrote is noted, and not what a macro did.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::Symbol;
use crate::facts::{ImportSet, PrivateBinding, Region};
use crate::scheme::bodies::{Entry, EntryKind};
use crate::scheme::compilation::Compilation;
use crate::scheme::forms::suspects::is_written;
use crate::scheme::ids::{ModuleId, OUTERMOST};
use crate::scheme::meaning::Meaning;
use crate::scheme::syntax::{Id, Syntax};
use crate::scheme::tables::modules::Role;
use crate::source::Span;

/// The text in which the names of a module, a library or the outermost program can be used.
fn region(cx: &Compilation, module: ModuleId) -> Rc<Region> {
    if module != OUTERMOST {
        return Region::of(cx.modules[module].site.span);
    }
    let files = cx.inputs.ids().filter_map(|it| cx.inputs[it].file);
    let whole = |id| cx.session.sources.get(id).span(0, cx.session.sources.get(id).text.len());
    let holes = cx.modules.iter().filter(|it| it.role == Role::Library).map(|it| it.site.span);
    Rc::new(Region { spans: files.map(whole).collect(), holes: holes.collect() })
}

pub fn note_import(
    cx: &mut Compilation,
    set: &Syntax,
    library: Symbol,
    names: &[(Symbol, Meaning)],
    module: ModuleId,
) {
    let listed = set.children().get(2..).filter(|_| set.word() == "only");
    let listed = FxHashMap::from_iter(
        listed.into_iter().flatten().filter_map(|it| Some((it.as_id()?.name, it.span))),
    );
    let names =
        names.iter().map(|it| (it.0, listed.get(&it.0).copied().unwrap_or(Span::NONE))).collect();
    let suspect = ImportSet { span: set.span, library, names, region: region(cx, module) };
    if let Some(suspects) = cx.session.suspects() {
        suspects.imports.push(suspect);
    }
}

/// The definitions of a plain file with no imports are not private: whoever loads it has them.
pub fn note_definitions(cx: &mut Compilation, module: ModuleId, entries: &[Entry]) {
    let own = &cx.modules[module];
    let is_closed = own.role != Role::Outermost || own.hides_scheme;
    if !is_closed || own.phase != OUTERMOST || own.outer.expansion.is_some() {
        return;
    }
    let exported =
        own.header.exports.iter().filter_map(|&it| cx.modules.exported_definition(module, it));
    let exported = FxHashSet::from_iter(exported.map(|it| it.site.span));
    let (region, mut suspects) = (region(cx, module), Vec::new());
    for Entry { kind, span, .. } in entries.iter().filter(|it| it.env.expansion.is_none()) {
        let (id, word, is_removable): (Id, _, _) = match kind {
            EntryKind::Variable(id, _, Some(value)) => {
                let is_lambda = value.word() == "lambda";
                (*id, "define", is_lambda || value.children().is_empty())
            }
            EntryKind::Macro(id, _) => (*id, "define-syntax", true),
            _ => continue,
        };
        let is_exported =
            own.bindings.definitions(id).iter().any(|it| exported.contains(&it.site.span));
        let is_only_one = own.bindings.definitions(id).len() == 1;
        if is_only_one && !is_exported && is_written(&cx.session.sources, *span, word) {
            let region = Some(region.clone());
            suspects.push(PrivateBinding {
                name: id.name,
                is_local: false,
                definition: *span,
                is_removable,
                region,
            });
        }
    }
    cx.session.suspects().into_iter().for_each(|it| it.bindings.append(&mut suspects));
}
