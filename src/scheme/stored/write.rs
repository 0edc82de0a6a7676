//! Writes the outline of a file that has been compiled.

use rustc_hash::{FxHashMap, FxHashSet};

use super::pledge::{interface_fingerprint, reach, write_form};
use super::renumber_origins;
use crate::base::{Symbol, deeper};
use crate::core::{Statement, Var};
use crate::fragment::{Draft, Pledge};
use crate::scheme::bodies::{Bodies, Entry, EntryKind};
use crate::scheme::compilation::Compilation;
use crate::scheme::ids::{ModuleId, OUTERMOST, PartId};
use crate::scheme::libraries::Libraries;
use crate::scheme::meaning::Meaning;
use crate::scheme::syntax::{Context, Id, Syntax};
use crate::scheme::tables::inputs::{Opening, Use};
use crate::scheme::tables::interfaces::Spec;
use crate::scheme::tables::modules::Role;
use crate::sexp::Datum;
use crate::source::Span;

struct Writer<'w> {
    cx: &'w Compilation,
    bodies: &'w Bodies,
    libraries: &'w Libraries,
    part: PartId,
    draft: Draft,
    slots: FxHashMap<Var, usize>,
    /// A number for the unit's own programs, and `(USE INDEX)` for those that a macro leads to.
    places: FxHashMap<ModuleId, Datum>,
    borrowed: FxHashMap<Context, Datum>,
    numbers: FxHashMap<Context, usize>,
    contexts: Vec<Datum>,
}

/// `serving` names the libraries that transformers use.
pub fn write_draft(
    cx: &Compilation,
    bodies: &Bodies,
    libraries: &Libraries,
    part: PartId,
    chunks: Vec<Vec<Statement>>,
    serving: &FxHashSet<Symbol>,
) -> Draft {
    let mut writer = Writer {
        cx,
        bodies,
        libraries,
        part,
        draft: Draft { chunks, ..Draft::default() },
        slots: FxHashMap::default(),
        places: [(OUTERMOST, Datum::index(0))].into_iter().collect(),
        borrowed: FxHashMap::default(),
        numbers: [(Context::SOURCE, 0), (Context::BUILT_IN, 1)].into_iter().collect(),
        contexts: Vec::new(),
    };
    writer.number_own(OUTERMOST);
    let (modules, defined) = (writer.places.len() - 1, writer.slots.len());
    let mut uses = Vec::new();
    for made in cx.inputs[part].log.iter().flat_map(|log| &log.uses) {
        let is_own = matches!(made.meaning, Meaning::Variable(var) if writer.slots.get(&var).is_some_and(|&slot| slot < defined));
        if !is_own {
            uses.push(writer.write_use(made, uses.len()));
        }
    }
    let nodes = writer.nodes(OUTERMOST);
    let phases = writer.phases(serving);
    let tables = [
        Datum::tagged("modules", [Datum::index(modules)]),
        Datum::tagged("contexts", writer.contexts),
        Datum::tagged("uses", uses),
    ];
    let mark =
        (cx.inputs[part].opening != Some(Opening::Other)).then(|| Datum::tagged("standard", []));
    Draft {
        outline: tables.into_iter().chain(phases).chain(mark).chain(nodes).collect(),
        ..writer.draft
    }
}

impl<'w> Writer<'w> {
    fn own_entries(&self, module: ModuleId) -> impl Iterator<Item = &'w Entry> + use<'w> {
        let part = self.part;
        self.bodies[module].entries.iter().filter(move |entry| entry.env.part == part)
    }

    fn number_own(&mut self, module: ModuleId) {
        for entry in self.own_entries(module) {
            match entry.kind {
                EntryKind::Variable(_, var, _) => _ = self.slot(var),
                EntryKind::Module(module) | EntryKind::Library(module) => {
                    self.places.insert(module, Datum::index(self.places.len()));
                    deeper(|| self.number_own(module));
                }
                _ => {}
            }
        }
    }

    fn slot(&mut self, var: Var) -> Datum {
        Datum::index(*self.slots.entry(var).or_insert_with(|| {
            self.draft.slots.push(var);
            self.draft.slots.len() - 1
        }))
    }

    fn place(&self, module: ModuleId) -> Datum {
        let by_name =
            || Some(Datum::tagged("library", [self.libraries.get(module)?.name.to_datum()]));
        self.places.get(&module).cloned().or_else(by_name).unwrap_or(Datum::index(0))
    }

    /// The libraries that transformers use, and the origins of the names in the code's templates.
    fn phases(&mut self, serving: &FxHashSet<Symbol>) -> Option<Datum> {
        let mut numbers = Vec::new();
        renumber_origins(&mut self.draft.chunks, |number| {
            numbers.extend((!numbers.contains(&number)).then_some(number));
            numbers.iter().position(|&it| it == number).unwrap_or_default()
        });
        let origins = Vec::from_iter(numbers.into_iter().map(|number| {
            let origin = self.cx.hygiene.origins.get(number);
            let home = self.place(origin.home.map_or(OUTERMOST, |it| it.module));
            Datum::list([home, Datum::index(self.context(origin.context))])
        }));
        let mut serving = Vec::from_iter(serving.iter().map(|it| it.as_str()));
        serving.sort_unstable();
        let both = [Datum::list(serving.into_iter().map(Datum::string)), Datum::list(origins)];
        (both != [Datum::list([]), Datum::list([])]).then(|| Datum::tagged("phases", both))
    }

    fn context(&mut self, context: Context) -> usize {
        if let Some(&number) = self.numbers.get(&context) {
            return number;
        }
        let entry = match (self.borrowed.get(&context), self.cx.hygiene.layer(context)) {
            (Some(borrowed), _) => borrowed.clone(),
            (None, Some(layer)) => {
                let inner = deeper(|| self.context(layer.inner));
                let home = self.place(layer.home.module);
                let same = layer.same_mark_as.map(|it| Datum::index(deeper(|| self.context(it))));
                Datum::tagged("layer", [home, Datum::index(inner)].into_iter().chain(same))
            }
            (None, None) => return 0,
        };
        self.contexts.push(entry);
        self.numbers.insert(context, self.contexts.len() + 1);
        self.contexts.len() + 1
    }

    fn form(&mut self, form: &Syntax) -> Datum {
        write_form(form, &mut |context| self.context(context))
    }

    fn id(&mut self, id: Id) -> Datum {
        self.form(&Syntax::name(id, Span::NONE))
    }

    fn write_use(&mut self, made: &Use, index: usize) -> Datum {
        let (place, id) = (self.place(made.module), self.id(made.id));
        let name =
            made.item.map_or_else(|| made.id.to_string(), |item| format!("{}#{item}", made.id));
        let mut pledge = |kind: &str, fingerprint| {
            let pledge = Pledge { kind: Symbol::new(kind), name: name.clone(), fingerprint };
            let pledges = &mut self.draft.pledges;
            Datum::index(pledges.iter().position(|it| *it == pledge).unwrap_or_else(|| {
                pledges.push(pledge);
                pledges.len() - 1
            }))
        };
        let (tag, outcome) = match made.meaning {
            Meaning::Variable(var) => {
                (if made.assigned { "assigned" } else { "variable" }, self.slot(var))
            }
            Meaning::Interface(it) => {
                ("interface", pledge("interface", interface_fingerprint(&self.cx.interfaces[it])))
            }
            Meaning::Macro(used) => {
                let reach = reach(self.cx, used);
                let outcome = pledge("syntax", reach.fingerprint);
                let reference = |number: usize| [index, number].map(Datum::index);
                for (number, module) in reach.modules.into_iter().enumerate() {
                    self.places.entry(module).or_insert_with(|| Datum::list(reference(number)));
                }
                for (number, context) in reach.contexts.into_iter().enumerate() {
                    self.borrowed
                        .entry(context)
                        .or_insert_with(|| Datum::tagged("borrowed", reference(number)));
                }
                ("syntax", outcome)
            }
            other => (
                "built-in",
                super::built_in_name(self.cx, other).map_or(Datum::Bool(false), Datum::Symbol),
            ),
        };
        let item = made.item.map_or(Datum::Bool(false), Datum::Symbol);
        Datum::tagged(tag, [place, id, item, Datum::Bool(made.in_procedure), outcome])
    }

    fn nodes(&mut self, module: ModuleId) -> Vec<Datum> {
        let entries = self.own_entries(module);
        let node = |entry: &Entry| {
            let node = self.node(&entry.kind)?;
            Some(if entry.env.position.is_macro_written() {
                Datum::tagged("written", [node])
            } else {
                node
            })
        };
        entries.filter_map(node).collect()
    }

    fn node(&mut self, kind: &EntryKind) -> Option<Datum> {
        let cx = self.cx;
        Some(match *kind {
            EntryKind::Variable(id, var, _) => {
                Datum::tagged("variable", [self.id(id), self.slot(var)])
            }
            EntryKind::Macro(id, it) => {
                Datum::tagged("define-syntax", [self.id(id), self.form(&cx.macros[it].text)])
            }
            EntryKind::Import(ref sets, _) => {
                Datum::tagged("import", sets.iter().map(Syntax::to_datum))
            }
            EntryKind::Declaration(ref form) => Datum::tagged("declaration", [self.form(form)]),
            EntryKind::Library(id) => {
                let library = &self.libraries[id];
                let heading = [
                    self.place(id),
                    library.name.to_datum(),
                    Datum::index(library.chunk?),
                    Datum::tagged("export", library.export_specs.iter().map(Syntax::to_datum)),
                    Datum::tagged("import", library.import_sets.iter().map(Syntax::to_datum)),
                ];
                Datum::tagged("library", heading.into_iter().chain(self.nodes(id)))
            }
            EntryKind::Alias(id, ref target) => {
                Datum::tagged("interface", [self.id(id), self.form(target)])
            }
            EntryKind::Interface(id, it) => {
                let interface = &cx.interfaces[it];
                let specs = interface
                    .heading()
                    .into_iter()
                    .chain(interface.specs.iter().map(Spec::to_datum));
                let specs = specs.map(|spec| write_form(&Syntax::from_datum(&spec), &mut |_| 0));
                Datum::tagged("interface", [self.id(id)].into_iter().chain(specs))
            }
            EntryKind::Module(module) => {
                let (word, _) = cx.modules[module].header.text.as_ref()?;
                let (tag, inside) = match cx.modules[module].role {
                    Role::MetaHeader(meta) => (
                        "meta-module",
                        cx.modules[meta]
                            .meta
                            .as_ref()?
                            .text
                            .children()
                            .iter()
                            .map(|it| self.form(it))
                            .collect(),
                    ),
                    _ => ("module", deeper(|| self.nodes(module))),
                };
                let heading =
                    [self.place(module), self.id(*word), self.form(&self.clauses(module)?)];
                Datum::tagged(tag, heading.into_iter().chain(inside))
            }
            _ => return None,
        })
    }

    /// The header, with each exported item named, so that the linker can see two exports of one
    /// item without its interface.
    fn clauses(&self, module: ModuleId) -> Option<Syntax> {
        let header = &self.cx.modules[module].header;
        let spell_out = |spec: &Syntax| {
            let Some(&(id, interface)) =
                header.interfaces.iter().find(|(id, _)| Some(*id) == spec.as_id())
            else {
                return spec.clone();
            };
            let items =
                self.cx.interfaces[interface].specs.iter().map(|it| Id { name: it.name, ..id });
            Syntax::list(
                [id].into_iter().chain(items).map(|id| Syntax::name(id, Span::NONE)),
                Span::NONE,
            )
        };
        let clause = |clause: &Syntax| match clause.children() {
            [word, specs @ ..] if word.is_named("exports") => Syntax::list(
                [word.clone()].into_iter().chain(specs.iter().map(spell_out)),
                Span::NONE,
            ),
            _ => clause.clone(),
        };
        Some(Syntax::list(header.text.as_ref()?.1.children().iter().map(clause), Span::NONE))
    }
}
