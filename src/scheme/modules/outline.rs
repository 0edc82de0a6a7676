//! Lists the modules, libraries, interfaces and definitions, and ties each export to its item, for an editor.

use super::{EntryKind, Role};
use crate::facts::{Declared, Kind};
use crate::scheme::expander::Expander;
use crate::scheme::ids::ProgramId;
use crate::scheme::meaning::Meaning;
use crate::scheme::syntax::Id;
use crate::source::Span;

impl Expander<'_> {
    pub fn record_outline(&mut self) {
        let mut outline = Vec::new();
        for program in self.programs.ids() {
            self.outline_program(program, &mut outline);
            self.record_exports(program);
        }
        for library in self.libraries.ids().map(|id| &self.libraries[id]) {
            let names = Vec::from_iter(library.exports.iter().map(|it| it.name.as_str()));
            let (name_span, span) = (library.name.span, self.programs[library.program].site.span);
            outline.push(Declared {
                name: library.name.to_string(),
                kind: Kind::Module,
                name_span,
                span,
                detail: format!("(export {})", names.join(" ")),
            });
        }
        self.session.names().into_iter().for_each(|it| it.outline.append(&mut outline));
    }

    fn outline_program(&self, program: ProgramId, outline: &mut Vec<Declared>) {
        let this = &self.programs[program];
        for entry in &this.entries {
            let span = entry.site.span;
            let mut add = |name: String, kind, name_span, span, detail| {
                outline.push(Declared { name, kind, name_span, span, detail })
            };
            let place = |id: Id| {
                this.names
                    .get(&id)
                    .into_iter()
                    .flatten()
                    .map(|it| it.site.span)
                    .find(|&it| span.contains(it))
            };
            let (id, kind, interface) = match entry.kind {
                EntryKind::Variable(id, ..) => (id, Kind::Value, None),
                EntryKind::Macro(id, _) => (id, Kind::Macro, None),
                EntryKind::Interface(id, interface) => (id, Kind::Interface, Some(interface)),
                EntryKind::Alias(id, _) => (
                    id,
                    Kind::Interface,
                    this.first_meaning(id).and_then(|it| {
                        if let Meaning::Interface(it) = it { Some(it) } else { None }
                    }),
                ),
                EntryKind::Module(module) => {
                    let word = self.programs[module]
                        .header
                        .text
                        .as_ref()
                        .map_or(Span::NONE, |it| it.1.span);
                    add(self.title(module).0, Kind::Module, word, span, String::new());
                    continue;
                }
                EntryKind::Waiting(_)
                | EntryKind::Expression(_)
                | EntryKind::Values(..)
                | EntryKind::Library(_)
                | EntryKind::Import(..)
                | EntryKind::Unit => continue,
            };
            let specs = interface.map_or(&[][..], |it| &self.interfaces[it].specs);
            let detail = Vec::from_iter(specs.iter().map(|it| it.to_datum().to_string())).join(" ");
            add(id.to_string(), kind, place(id).unwrap_or_default(), span, detail);
            for spec in specs.iter().filter(|it| span.contains(it.span)) {
                let kind = if spec.is_syntax { Kind::Macro } else { Kind::Value };
                add(spec.name.to_string(), kind, spec.span, spec.span, String::new());
            }
        }
    }

    fn record_exports(&mut self, module: ProgramId) {
        for export in self.programs[module].header.exports.clone() {
            let (spec, definition) =
                (self.interfaces.spec_site(export.item), self.exported_definition(module, export));
            let Some((spec, definition)) =
                spec.zip(definition).filter(|_| self.programs[module].role != Role::Typed)
            else {
                continue;
            };
            let is_renamed = export.local.name != export.item.name;
            let local =
                if is_renamed { self.tail_of(export.span, export.local.name) } else { Span::NONE };
            let Some(names) = self.session.names() else { return };
            names
                .add_link((spec.span, export.item.name), (definition.site.span, export.local.name));
            names.add_use(local, definition.site.span, export.local.name);
        }
    }
}
