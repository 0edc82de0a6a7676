//! Lists the modules, libraries, interfaces and definitions, and ties each export to its item, for an editor.

use super::title_of;
use crate::facts::{Declared, Kind};
use crate::scheme::bodies::{Bodies, EntryKind};
use crate::scheme::compilation::Compilation;
use crate::scheme::ids::ModuleId;
use crate::scheme::libraries::Libraries;
use crate::scheme::meaning::Meaning;
use crate::scheme::syntax::Id;
use crate::scheme::tables::modules::Role;
use crate::source::Span;

pub fn record_outline(cx: &mut Compilation, bodies: &Bodies, libraries: &Libraries) {
    let mut outline = Vec::new();
    for module in cx.modules.ids() {
        outline_module(cx, bodies, module, &mut outline);
        record_exports(cx, module);
    }
    for (id, library) in libraries.iter() {
        let names = Vec::from_iter(cx.modules[id].exports.iter().map(|it| it.name.as_str()));
        let (name_span, span) = (library.name.span, cx.modules[id].site.span);
        outline.push(Declared {
            name: library.name.to_string(),
            kind: Kind::Module,
            name_span,
            span,
            detail: format!("(export {})", names.join(" ")),
        });
    }
    for module in &cx.chez.closed {
        let names = Vec::from_iter(module.exports.iter().map(|it| it.0.as_str()));
        let (name, name_span) =
            module.name.map_or(("module".to_owned(), module.span), |it| (it.0.to_string(), it.1));
        outline.push(Declared {
            name,
            kind: Kind::Module,
            name_span,
            span: module.span,
            detail: format!("({})", names.join(" ")),
        });
    }
    cx.session.names().into_iter().for_each(|it| it.outline.append(&mut outline));
}

fn outline_module(
    cx: &Compilation,
    bodies: &Bodies,
    module: ModuleId,
    outline: &mut Vec<Declared>,
) {
    let this = &cx.modules[module];
    for entry in &bodies[module].entries {
        let span = entry.span;
        let mut add = |name: String, kind, name_span, span, detail| {
            outline.push(Declared { name, kind, name_span, span, detail })
        };
        let place = |id: Id| {
            this.bindings
                .definitions(id)
                .iter()
                .map(|it| it.site.span)
                .find(|&it| span.contains(it))
        };
        let (id, kind, interface) = match entry.kind {
            EntryKind::Variable(id, ..) => (id, Kind::Value, None),
            EntryKind::Macro(_, it) if cx.macros[it].is_module() => continue,
            EntryKind::Macro(id, _) => (id, Kind::Macro, None),
            EntryKind::Interface(id, interface) => (id, Kind::Interface, Some(interface)),
            EntryKind::Alias(id, _) => (
                id,
                Kind::Interface,
                this.bindings
                    .first_meaning(id)
                    .and_then(|it| if let Meaning::Interface(it) = it { Some(it) } else { None }),
            ),
            EntryKind::Module(module) => {
                let word = cx.modules[module].header.span();
                add(title_of(cx, module).0, Kind::Module, word, span, String::new());
                continue;
            }
            EntryKind::Waiting(_)
            | EntryKind::Expression(_)
            | EntryKind::Values(..)
            | EntryKind::Library(_)
            | EntryKind::Import(..)
            | EntryKind::Declaration(_)
            | EntryKind::Enter(_)
            | EntryKind::Leave
            | EntryKind::Unit => continue,
        };
        let specs = interface.map_or(&[][..], |it| &cx.interfaces[it].specs);
        let detail = Vec::from_iter(specs.iter().map(|it| it.to_datum().to_string())).join(" ");
        add(id.to_string(), kind, place(id).unwrap_or_default(), span, detail);
        for spec in specs.iter().filter(|it| span.contains(it.span)) {
            let kind = if spec.is_syntax { Kind::Macro } else { Kind::Value };
            add(spec.name.to_string(), kind, spec.span, spec.span, String::new());
        }
    }
}

fn record_exports(cx: &mut Compilation, module: ModuleId) {
    for export in cx.modules[module].header.exports.clone() {
        let (spec, definition) =
            (cx.interfaces.spec_site(export.item), cx.modules.exported_definition(module, export));
        let Some((spec, definition)) =
            spec.zip(definition).filter(|_| cx.modules[module].role != Role::Typed)
        else {
            continue;
        };
        let is_renamed = export.local.name != export.item.name;
        let local =
            if is_renamed { cx.tail_of(export.span, export.local.name) } else { Span::NONE };
        let Some(names) = cx.session.names() else { return };
        names.add_link((spec.span, export.item.name), (definition.site.span, export.local.name));
        names.add_use(local, definition.site.span, export.local.name);
    }
}
