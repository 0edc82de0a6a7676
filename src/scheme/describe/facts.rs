//! What `explain` says of each module and library.

use crate::base::deeper;
use crate::facts::{Fact, ModuleFacts};
use crate::scheme::bodies::{Bodies, Body, EntryKind};
use crate::scheme::compilation::Compilation;
use crate::scheme::ids::{ModuleId, SCHEME};
use crate::scheme::meaning::{Item, Meaning};
use crate::scheme::syntax::Id;
use crate::scheme::tables::modules::Role;
use crate::source::Span;

/// How many names, or exports, are told of one module.
const LISTED: usize = 50;

pub fn gather_facts(
    cx: &Compilation,
    bodies: &Bodies,
    around: ModuleId,
    all: &mut Vec<ModuleFacts>,
) {
    for module in bodies[around].modules() {
        let this = &cx.modules[module];
        if this.site.span.is_none() {
            continue;
        }
        let mut names: Vec<String> = this
            .header
            .exports
            .iter()
            .map(|it| cx.interfaces[it.item.interface].name.to_string())
            .collect();
        names.dedup();
        let name =
            if names.is_empty() { format!("client-{}", all.len() + 1) } else { names.join(", ") };
        let mut uses: Vec<_> = imported_items(cx, module)
            .filter_map(|item| cx.modules[around].providers.get(&item))
            .map(|&it| cx.modules[it].site.span)
            .collect();
        uses.extend(needed_spans(cx, module));
        uses.sort();
        uses.dedup();
        all.push(ModuleFacts {
            name,
            span: this.site.span,
            uses,
            inferred_interface: None,
            facts: facts_of(cx, bodies, module),
        });
        deeper(|| gather_facts(cx, bodies, module, all));
    }
}

pub fn gather_library_facts(cx: &Compilation, bodies: &Bodies, all: &mut Vec<ModuleFacts>) {
    for id in cx.modules.ids() {
        let this = &cx.modules[id];
        let Some(title) = this.title.filter(|it| !it.is_built_in && !this.site.span.is_none())
        else {
            continue;
        };
        let exported = |meaning| this.exports.iter().any(|it| it.meaning == meaning);
        let hidden = definitions(&bodies[id]).filter(|(_, meaning)| !exported(*meaning));
        let facts = [
            listing("exports", this.exports.iter().map(|it| it.name.to_string())),
            listing(
                "imports",
                this.needs.iter().filter_map(|&it| Some(cx.modules[it].title?.name.to_string())),
            ),
            listing("hides", hidden.map(|(id, _)| id.to_string())),
        ];
        all.push(ModuleFacts {
            name: title.name.to_string(),
            span: this.site.span,
            uses: needed_spans(cx, id).collect(),
            inferred_interface: None,
            facts: facts.into_iter().flatten().collect(),
        });
    }
}

pub fn gather_chez_facts(cx: &Compilation, bodies: &Bodies, all: &mut Vec<ModuleFacts>) {
    for module in cx.chez.closed.iter().filter(|it| !cx.session.sources.is_built_in(it.span)) {
        let imports = Vec::from_iter(
            cx.modules
                .imports
                .iter()
                .filter(|it| module.span.contains(it.span))
                .map(|it| it.library.name),
        );
        let used =
            cx.chez.closed.iter().filter(|it| it.name.is_some_and(|it| imports.contains(&it.0)));
        let is_hidden = |(id, meaning): &(Id, Meaning)| {
            let definitions = cx.modules[module.around].bindings.definitions(*id);
            definitions.iter().any(|it| module.span.contains(it.site.span))
                && cx.hygiene.outside_modules(id.context) != id.context
                && module.exports.iter().all(|it| it.1 != *meaning)
        };
        let facts = [
            listing("exports", module.exports.iter().map(|it| it.0.to_string())),
            listing("imports", imports.iter().map(|it| it.to_string())),
            listing(
                "hides",
                definitions(&bodies[module.around]).filter(is_hidden).map(|it| it.0.to_string()),
            ),
        ];
        all.push(ModuleFacts {
            name: module
                .name
                .map_or_else(|| format!("module-{}", all.len() + 1), |it| it.0.to_string()),
            span: module.span,
            uses: used.map(|it| it.span).collect(),
            inferred_interface: None,
            facts: facts.into_iter().flatten().collect(),
        });
    }
}

/// The places of the user's libraries that a program imports.
fn needed_spans(cx: &Compilation, module: ModuleId) -> impl Iterator<Item = Span> {
    let needed = cx.modules[module].needs.iter().map(|&it| &cx.modules[it]);
    needed.filter(|it| it.title.is_some_and(|it| !it.is_built_in)).map(|it| it.site.span)
}

fn imported_items(cx: &Compilation, module: ModuleId) -> impl Iterator<Item = Item> {
    cx.modules[module].header.imported.iter().flat_map(|&((interface, name), _)| {
        let specified = cx.interfaces[interface].specs.iter().filter(move |_| name.is_none());
        specified.map(|spec| spec.name).chain(name).map(move |name| Item { interface, name })
    })
}

fn facts_of(cx: &Compilation, bodies: &Bodies, module: ModuleId) -> Vec<Fact> {
    let this = &cx.modules[module];
    let mut facts = Vec::new();
    if let Role::MetaHeader(_) = this.role {
        facts.push(Fact { topic: "runs", text: "while compiling, and leaves no code".to_owned() });
    }
    let definitions: Vec<_> = this
        .header
        .exports
        .iter()
        .map(|&it| (it, cx.modules.exported_definition(module, it)))
        .collect();
    for (export, definition) in definitions.iter().take(LISTED) {
        let by = match definition {
            Some(it) => {
                format!("{}, at {}", export.local, cx.session.sources.place(it.site.span))
            }
            None => "a module inside".to_owned(),
        };
        facts.push(Fact {
            topic: "implements",
            text: format!("{} by {by}", cx.interfaces.item_name(export.item)),
        });
    }
    let imports = imported_items(cx, module)
        .filter(|it| it.interface != SCHEME)
        .map(|it| cx.interfaces.item_name(it));
    let exported: rustc_hash::FxHashSet<Meaning> =
        definitions.iter().filter_map(|(_, it)| Some(it.as_ref()?.meaning)).collect();
    let hidden = self::definitions(&bodies[cx.modules.inside(module)]);
    let hidden =
        hidden.filter(|(_, meaning)| !exported.contains(meaning)).map(|(id, _)| id.to_string());
    facts.extend(listing("imports", imports));
    facts.extend(listing("hides", hidden));
    facts
}

fn definitions(body: &Body) -> impl Iterator<Item = (Id, Meaning)> {
    body.entries.iter().filter_map(|entry| match entry.kind {
        EntryKind::Variable(id, var, _) => Some((id, Meaning::Variable(var))),
        EntryKind::Macro(id, defined) => Some((id, Meaning::Macro(defined))),
        _ => None,
    })
}

fn listing(topic: &'static str, mut names: impl Iterator<Item = String>) -> Option<Fact> {
    let mut shown: Vec<String> = names.by_ref().take(LISTED).collect();
    shown.extend(names.next().map(|_| format!("and {} more", names.count() + 1)));
    (!shown.is_empty()).then(|| Fact { topic, text: shown.join(", ") })
}
