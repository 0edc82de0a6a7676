//! Makes sure that every export is defined, and that every import meets one export.

use rustc_hash::FxHashSet;

use super::problems::ModuleProblem;
use crate::scheme::bindings::Definition;
use crate::scheme::compilation::Compilation;
use crate::scheme::ids::{ModuleId, SCHEME};
use crate::scheme::meaning::{Item, Meaning};
use crate::scheme::syntax::Id;
use crate::scheme::tables::modules::{ItemExport, ItemImport};

/// A module may define a name of `Scheme` again, but not one that it opens.
pub fn check_clashes(cx: &mut Compilation, module: ModuleId) {
    let this = &cx.modules[module];
    let clash = |(id, all): (Id, &[Definition])| {
        Some((id, all[0], this.opened(id).filter(|it| it.0.interface != SCHEME)?))
    };
    let mut clashes = Vec::from_iter(
        this.bindings.defined().take_while(|_| this.header.is_read).filter_map(clash),
    );
    clashes.sort_by_key(|it| it.1.position);
    for (id, definition, (item, opened)) in clashes {
        cx.report(
            ModuleProblem::DefinedAndOpened(id, definition.site, item, opened),
            cx.modules.top(module),
        );
    }
}

/// `satisfied` has the imports that the module around this one is known to provide.
pub fn check_imports(
    cx: &mut Compilation,
    module: ModuleId,
    satisfied: &mut FxHashSet<ItemImport>,
) {
    let around = cx.modules[module].outer.module;
    for (import, span) in cx.modules[module].header.imported.clone() {
        if satisfied.insert(import) {
            let lacking = lacking(cx, import, around);
            if !lacking.is_empty() {
                satisfied.remove(&import);
                cx.report(
                    ModuleProblem::NotExported(lacking, around, span),
                    cx.modules.top(module),
                );
            }
        }
    }
}

/// The items of an import that a module does not have for those inside it.
fn lacking(cx: &Compilation, (interface, name): ItemImport, around: ModuleId) -> Vec<Item> {
    let outer = &cx.modules[around];
    if interface == SCHEME || cx.is_open_ended(around) || (outer.incomplete && cx.reports.any()) {
        return Vec::new();
    }
    let specified =
        cx.interfaces[interface].specs.iter().map(|spec| spec.name).take_while(|_| name.is_none());
    let items = specified.chain(name).map(|name| Item { interface, name });
    let mut lacking = Vec::from_iter(items.filter(|&item| !outer.may_use(item)));
    if name.is_none() && cx.interfaces[interface].is_absent && !cx.reports.any() {
        let is_imported = outer.header.imported.iter().any(|((it, _), _)| *it == interface);
        let is_there = is_imported || outer.providers.keys().any(|it| it.interface == interface);
        lacking.extend((!is_there).then(|| Item { interface, name: "...".into() }));
    }
    lacking
}

/// `implementation` is what importers get of the export.
pub fn check_export(
    cx: &mut Compilation,
    module: ModuleId,
    export: ItemExport,
    implementation: Meaning,
) {
    let (definition, inner) =
        (cx.modules.exported_definition(module, export), cx.modules.inner_provider(module, export));
    let (inside, env) = (cx.modules.inside(module), cx.modules.top(module));
    let problem = match (definition, inner) {
        (None, _) | (_, None) if implementation != Meaning::Unknown => return,
        _ if inside != module && !cx.is_syntax_in(export.item, module) => {
            ModuleProblem::ValueOfMetaModule(export)
        }
        (Some(definition), Some(inner)) => {
            ModuleProblem::ImplementedTwice(export, definition.site, inner)
        }
        (Some(definition), None) => ModuleProblem::WrongKind(export, definition, module),
        (None, Some(_)) => return,
        (None, None) => {
            let is_echo = cx.modules[inside].incomplete
                || cx.reports.maybe_defined.contains(&export.local.name);
            if !(cx.reports.is_full() || cx.reports.any() && is_echo) {
                cx.report_absence(ModuleProblem::NotDefined(export, module), env);
            }
            return;
        }
    };
    cx.report(problem, env);
}
