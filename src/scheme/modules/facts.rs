//! What the rest of the compiler learns of a program's modules: their exports, and facts to explain.

use super::{EntryKind, Program, Role};
use crate::base::deeper;
use crate::facts::{Fact, ModuleFacts};
use crate::scheme::Exported;
use crate::scheme::expander::Expander;
use crate::scheme::ids::{OUTERMOST, ProgramId, SCHEME};
use crate::scheme::libraries::Origin;
use crate::scheme::meaning::{Item, Meaning};
use crate::scheme::syntax::Id;
use crate::source::Span;

/// How many names, or exports, are told of one module.
const LISTED: usize = 50;

impl Expander<'_> {
    pub fn gather_exports(&mut self, program: ProgramId, all: &mut Vec<(Exported, Meaning)>) {
        for module in self.programs[program].modules() {
            for export in self.programs[module].header.exports.clone() {
                let interface = &self.interfaces[export.item.interface];
                let is_own = self.programs[program].first_meaning(Id::plain(interface.name))
                    == Some(Meaning::Interface(export.item.interface));
                let (name, declared_at) =
                    (interface.name, interface.declared_at.filter(|_| is_own));
                if program == OUTERMOST || declared_at.is_some() {
                    let meaning = self.exported_by(module, export.item);
                    let var = if let Meaning::Variable(var) = meaning { Some(var) } else { None };
                    all.push((
                        Exported {
                            interface: name,
                            item: export.item.name,
                            span: export.span,
                            position: self.inputs[self.programs[module].site.part].position,
                            var,
                            declared_at,
                        },
                        meaning,
                    ));
                }
            }
            deeper(|| self.gather_exports(module, all));
        }
    }

    pub fn gather_facts(&self, program: ProgramId, all: &mut Vec<ModuleFacts>) {
        for module in self.programs[program].modules() {
            let this = &self.programs[module];
            if this.site.span.is_none() {
                continue;
            }
            let mut names: Vec<String> = this
                .header
                .exports
                .iter()
                .map(|it| self.interfaces[it.item.interface].name.to_string())
                .collect();
            names.dedup();
            let name = if names.is_empty() {
                format!("client-{}", all.len() + 1)
            } else {
                names.join(", ")
            };
            let mut uses: Vec<_> = self
                .imported_items(module)
                .filter_map(|item| self.programs[program].providers.get(&item))
                .map(|&it| self.programs[it].site.span)
                .collect();
            uses.extend(self.needed_spans(module));
            uses.sort();
            uses.dedup();
            all.push(ModuleFacts {
                name,
                span: this.site.span,
                uses,
                inferred_interface: None,
                facts: self.facts_of(module),
            });
            deeper(|| self.gather_facts(module, all));
        }
    }

    pub fn gather_library_facts(&self, all: &mut Vec<ModuleFacts>) {
        for library in self.libraries.ids().map(|id| &self.libraries[id]) {
            let this = &self.programs[library.program];
            if library.origin == Origin::BuiltIn || this.site.span.is_none() {
                continue;
            }
            let exported = |meaning| library.exports.iter().any(|it| it.meaning == meaning);
            let hidden = definitions(this).filter(|(_, meaning)| !exported(*meaning));
            let facts = [
                listing("exports", library.exports.iter().map(|it| it.name.to_string())),
                listing(
                    "imports",
                    this.needs.iter().map(|&it| self.libraries[it].name.to_string()),
                ),
                listing("hides", hidden.map(|(id, _)| id.to_string())),
            ];
            all.push(ModuleFacts {
                name: library.name.to_string(),
                span: this.site.span,
                uses: self.needed_spans(library.program).collect(),
                inferred_interface: None,
                facts: facts.into_iter().flatten().collect(),
            });
        }
    }

    /// The places of the user's libraries that a program imports.
    fn needed_spans(&self, program: ProgramId) -> impl Iterator<Item = Span> {
        let needed = self.programs[program].needs.iter().map(|&it| &self.libraries[it]);
        needed
            .filter(|it| it.origin != Origin::BuiltIn)
            .map(|it| self.programs[it.program].site.span)
    }

    fn imported_items(&self, module: ProgramId) -> impl Iterator<Item = Item> {
        self.programs[module].header.imported.iter().flat_map(|&((interface, name), _)| {
            let specified = self.interfaces[interface].specs.iter().filter(move |_| name.is_none());
            specified.map(|spec| spec.name).chain(name).map(move |name| Item { interface, name })
        })
    }

    fn facts_of(&self, module: ProgramId) -> Vec<Fact> {
        let this = &self.programs[module];
        let mut facts = Vec::new();
        if let Role::MetaHeader(_) = this.role {
            facts.push(Fact {
                topic: "runs",
                text: "while compiling, and leaves no code".to_owned(),
            });
        }
        let definitions: Vec<_> = this
            .header
            .exports
            .iter()
            .map(|&it| (it, self.exported_definition(module, it)))
            .collect();
        for (export, definition) in definitions.iter().take(LISTED) {
            let by = match definition {
                Some(it) => {
                    format!("{}, at {}", export.local, self.session.sources.place(it.site.span))
                }
                None => "a module inside".to_owned(),
            };
            facts.push(Fact {
                topic: "implements",
                text: format!("{} by {by}", self.interfaces.item_name(export.item)),
            });
        }
        let imports = self
            .imported_items(module)
            .filter(|it| it.interface != SCHEME)
            .map(|it| self.interfaces.item_name(it));
        let exported: rustc_hash::FxHashSet<Meaning> =
            definitions.iter().filter_map(|(_, it)| Some(it.as_ref()?.meaning)).collect();
        let hidden = self::definitions(&self.programs[this.inside(module)]);
        let hidden =
            hidden.filter(|(_, meaning)| !exported.contains(meaning)).map(|(id, _)| id.to_string());
        facts.extend(listing("imports", imports));
        facts.extend(listing("hides", hidden));
        facts
    }
}

fn definitions(program: &Program) -> impl Iterator<Item = (Id, Meaning)> {
    program.entries.iter().filter_map(|entry| match entry.kind {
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
