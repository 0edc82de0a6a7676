//! The header of a module: what it exports, imports and opens.

use rustc_hash::FxHashMap;

use super::Role;
use crate::base::Symbol;
use crate::diagnostic::Diagnostic;
use crate::scheme::codes;
use crate::scheme::expander::Expander;
use crate::scheme::ids::{InterfaceId, ProgramId, SCHEME};
use crate::scheme::meaning::{Item, Keyword};
use crate::scheme::report::malformed;
use crate::scheme::syntax::{Context, Id, Syntax};
use crate::source::Span;

#[derive(Default)]
pub struct Header {
    /// The word `module` or `meta-module`, and the clauses. Nothing, where there is no header.
    pub text: Option<(Id, Syntax)>,
    pub is_read: bool,
    /// The contexts of the words in it. A macro that wrote it may have written the body too.
    pub contexts: Vec<Context>,
    /// Each interface that it names.
    pub interfaces: Vec<(Id, InterfaceId)>,
    pub exports: Vec<Export>,
    export_index: FxHashMap<Item, usize>,
    pub imported: Vec<(Import, Span)>,
    import_index: FxHashMap<Import, Span>,
    pub opened: FxHashMap<Id, (Item, Span)>,
    /// One of the interfaces that it opens whole. This one is searched on demand, so that many
    /// modules can open a large interface cheaply.
    pub widest: Option<OpenedWhole>,
    pub hides_scheme: bool,
    /// The sets of its `import` clauses, each with the context of that word.
    pub import_sets: Vec<(Syntax, Context)>,
    pub from_scheme: FxHashMap<Id, (Symbol, Span)>,
}

/// An item, or with no name a whole interface.
pub type Import = (InterfaceId, Option<Symbol>);

#[derive(Clone, Copy)]
pub struct Export {
    pub item: Item,
    pub local: Id,
    pub span: Span,
}

pub struct OpenedWhole {
    pub interface: InterfaceId,
    pub contexts: [Context; 2],
    pub span: Span,
}

impl Header {
    /// Where it imports an item.
    pub fn imports(&self, item: Item) -> Option<Span> {
        let keys = [(item.interface, None), (item.interface, Some(item.name))];
        keys.iter().find_map(|key| self.import_index.get(key).copied())
    }

    pub fn export(&self, item: Item) -> Option<Export> {
        self.export_index.get(&item).map(|&index| self.exports[index])
    }

    pub fn add_export(&mut self, export: Export) {
        self.export_index.insert(export.item, self.exports.len());
        self.exports.push(export);
    }

    fn add_import(&mut self, import: Import, span: Span) {
        if self.import_index.insert(import, span).is_none() {
            self.imported.push((import, span));
        }
    }

    /// The forms that name its interfaces.
    pub fn interface_names(&self) -> Vec<Syntax> {
        let clauses = self.text.iter().flat_map(|(_, clauses)| clauses.children());
        let clauses = clauses.filter(|it| !it.head().is_some_and(|it| it.is_named("import")));
        let specs = clauses.flat_map(|clause| clause.children().iter().skip(1));
        specs
            .map(|spec| spec.head().unwrap_or(spec))
            .filter(|name| name.as_id().is_some())
            .cloned()
            .collect()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Clause {
    Exports,
    Imports,
    Open,
}

/// What a clause says of one interface: all of it, or some items with their local names.
pub(super) struct Selection {
    pub clause: Clause,
    pub interface: InterfaceId,
    contexts: [Context; 2],
    pub span: Span,
    pub items: Option<Vec<(Symbol, Id, Span)>>,
}

impl std::fmt::Display for Clause {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(match self {
            Clause::Exports => "exports",
            Clause::Imports => "imports",
            Clause::Open => "open",
        })
    }
}

impl Expander<'_> {
    /// Reads a module's header, in the program around it. Unless this is the `last_chance`, does
    /// nothing if an interface is unknown, since a macro may yet write it.
    pub(super) fn read_header(&mut self, module: ProgramId, last_chance: bool) {
        let header = &self.programs[module].header;
        let Some((word, clauses)) = header.text.clone().filter(|_| !header.is_read) else { return };
        let names = header.interface_names();
        if !last_chance && !names.iter().filter_map(Syntax::as_id).all(|id| self.is_interface(id)) {
            return;
        }
        let faults = self.reports.faults;
        let mut header = Header {
            text: Some((word, clauses.clone())),
            is_read: true,
            contexts: vec![word.context],
            ..Header::default()
        };
        let mut selections = Vec::new();
        for clause in clauses.children() {
            self.read_clause(clause, &clauses, &mut header, &mut selections);
        }
        self.record_rewrites(&clauses, &selections);
        if !header.hides_scheme {
            header.import_index.insert((SCHEME, None), Span::NONE);
        }
        self.programs[module].header = header;
        self.programs[module].incomplete |= faults != self.reports.faults;
        let width =
            |it: &Selection| it.items.is_none().then(|| self.interfaces[it.interface].specs.len());
        selections.sort_by_key(|it| {
            (it.clause, std::cmp::Reverse(width(it).filter(|_| it.clause == Clause::Open)))
        });
        selections.into_iter().for_each(|selection| self.apply(selection, module));
        for (set, context) in self.programs[module].header.import_sets.clone() {
            self.import(&set, module, context);
        }
    }

    fn read_clause(
        &mut self,
        form: &Syntax,
        all: &Syntax,
        header: &mut Header,
        selections: &mut Vec<Selection>,
    ) {
        let word = form.head().unwrap_or(form).as_id();
        let clause = match word.map(|id| id.name.as_str()) {
            Some("without-scheme") if form.children().len() < 2 => {
                return header.hides_scheme = true;
            }
            Some("import")
                if form.children().iter().skip(1).all(|it| it.as_list().is_some())
                    && form.as_list().is_some() =>
            {
                let context = word.map_or(Context::SOURCE, |id| id.context);
                return header
                    .import_sets
                    .extend(form.children()[1..].iter().map(|set| (set.clone(), context)));
            }
            Some("exports") => Clause::Exports,
            Some("imports") => Clause::Imports,
            Some("open") => Clause::Open,
            _ if all
                .head()
                .is_some_and(|it| it.as_id().is_some() && !it.is_named("without-scheme"))
                && word != all.head().and_then(Syntax::as_id) =>
            {
                return;
            }
            _ => {
                let problem = "a header has only `exports`, `imports`, `open`, `without-scheme`, and `import` of libraries";
                let near = word.and_then(|id| {
                    crate::base::closest(id.name.as_str(), ["exports", "imports", "open"])
                });
                let error = malformed(Keyword::Module, form.head().unwrap_or(form).span, problem);
                return self.report(near.into_iter().fold(error, Diagnostic::meant));
            }
        };
        let (Some(word), Some([_, specs @ ..])) = (word, form.as_list()) else {
            let problem = "each clause needs its own brackets, inside those of the header";
            return self.report(
                malformed(Keyword::Module, all.span, problem)
                    .help(format!("write `({})`", all.abridged(50))),
            );
        };
        selections.extend(
            specs.iter().filter_map(|spec| self.read_selection(clause, word, spec, header)),
        );
    }

    fn read_selection(
        &mut self,
        clause: Clause,
        word: Id,
        spec: &Syntax,
        header: &mut Header,
    ) -> Option<Selection> {
        let name = spec.as_list().and(spec.head()).unwrap_or(spec);
        let id = self.expect_name(Keyword::Module, name)?;
        let Some(interface) = self.find_interface(id, name.span, self.top()) else {
            self.report_unknown_interface(id, name.span, self.top());
            return None;
        };
        let contexts = [id.context, word.context];
        header.interfaces.push((id, interface));
        for context in contexts {
            header.contexts.extend((!header.contexts.contains(&context)).then_some(context));
        }
        let items = spec.as_list().map(|all| {
            all[1..].iter().filter_map(|it| self.read_item(clause, interface, it)).collect()
        });
        Some(Selection { clause, interface, contexts, span: spec.span, items })
    }

    fn read_item(
        &mut self,
        clause: Clause,
        interface: InterfaceId,
        form: &Syntax,
    ) -> Option<(Symbol, Id, Span)> {
        let (outer, local) = match form.as_list() {
            Some([_, _]) if clause == Clause::Imports => {
                let error =
                    malformed(Keyword::Module, form.span, "`imports` cannot rename an item");
                return self.fail(error.help("import it by its own name, and rename it in `open`"));
            }
            Some([outer, local]) => (outer, local),
            _ => (form, form),
        };
        let (name, local) = (
            self.expect_name(Keyword::Module, outer)?.name,
            self.expect_name(Keyword::Module, local)?,
        );
        if !self.is_specified(Item { interface, name }) {
            self.report_unspecified(Item { interface, name }, outer.span);
            return None;
        }
        self.record_item_use(outer.span, Item { interface, name });
        if let (Clause::Open, [_, renamed]) = (clause, form.children()) {
            self.record_item_use(renamed.span, Item { interface, name });
        }
        Some((name, local, form.span))
    }

    fn apply(
        &mut self,
        Selection { clause, interface, contexts, span, items }: Selection,
        module: ProgramId,
    ) {
        let is_whole = items.is_none();
        let is_vague = is_whole && self.interfaces[interface].is_absent;
        let header = &mut self.programs[module].header;
        match clause {
            Clause::Imports if is_whole => return header.add_import((interface, None), span),
            Clause::Exports if interface == SCHEME => {
                let error = Diagnostic::error(
                    codes::IMPLEMENTED_TWICE,
                    "`Scheme` is built in, so no module can export it",
                );
                return self.report(
                    error.at(span, "").help("specify the item in an interface of your own"),
                );
            }
            Clause::Open if is_whole && header.import_index.contains_key(&(interface, None)) => {
                if interface == SCHEME {
                    return header.hides_scheme = false;
                } else if header.widest.is_none() && !is_vague {
                    return header.widest = Some(OpenedWhole { interface, contexts, span });
                }
            }
            Clause::Open if is_whole && interface == SCHEME => {
                return self.report_not_imported(
                    Item { interface, name: "define".into() },
                    module,
                    span,
                );
            }
            _ => {}
        }
        if is_vague {
            let affected = if clause == Clause::Exports { self.here.program } else { module };
            self.programs[affected].incomplete = true;
        }
        let contexts =
            &contexts[..if clause == Clause::Open && contexts[0] != contexts[1] { 2 } else { 1 }];
        let all = self.interfaces[interface].specs.iter().flat_map(|spec| {
            contexts.iter().map(|&context| (spec.name, Id { name: spec.name, context }, span))
        });
        for (name, local, span) in items.unwrap_or_else(|| all.collect()) {
            let item = Item { interface, name };
            match clause {
                Clause::Exports => self.export(Export { item, local, span }, module),
                Clause::Imports => {
                    self.programs[module].header.add_import((interface, Some(name)), span)
                }
                Clause::Open if self.programs[module].header.imports(item).is_none() => {
                    self.programs[module].incomplete = true;
                    return self.report_not_imported(item, module, span);
                }
                Clause::Open => self.open(item, local, span, module),
            }
        }
    }

    pub(super) fn export(&mut self, export: Export, module: ProgramId) {
        let (item, program) = (export.item, self.here.program);
        if self.programs[program]
            .providers
            .get(&item)
            .is_some_and(|&it| self.is_replaceable(program, self.programs[it].site))
        {
            self.programs[program].providers.remove(&item);
        }
        let first = *self.programs[program].providers.entry(item).or_insert(module);
        let earlier = self.programs[first].header.export(item);
        if first == module && earlier.is_some_and(|it| it.local == export.local) {
            return;
        } else if first != module || earlier.is_none() {
            self.programs[module].header.add_export(export);
        }
        let Some(earlier) = earlier else { return };
        let error = Diagnostic::error(
            codes::IMPLEMENTED_TWICE,
            format!("`{}` is exported twice", self.interfaces.item_name(item)),
        )
        .at(export.span, "the second time")
        .note("within one program, an item has just one implementation")
        .help("export it once, or put each implementation, with its clients, inside a module");
        let by = if self.programs[first].role == Role::Typed {
            "this typed module exports it"
        } else {
            "it is first exported here"
        };
        let site =
            crate::scheme::expander::Site { span: earlier.span, ..self.programs[first].site };
        self.report(self.mention(error, site, by));
    }

    fn open(&mut self, item: Item, local: Id, span: Span, module: ProgramId) {
        let built_in = self.programs[module].header.from_scheme.get(&local);
        let built_in = built_in.map(|&(name, span)| (Item { interface: SCHEME, name }, span));
        match self.opened(local, module).map(|(item, site)| (item, site.span)).or(built_in) {
            Some((other, first)) if other != item => {
                let (name, interface) = (item.name, self.interfaces[item.interface].name);
                let error = Diagnostic::error(
                    codes::NAME_CLASH,
                    format!("two items are opened as `{local}`"),
                )
                .at(span, format!("this opens `{}`", self.interfaces.item_name(item)))
                .also(first, format!("this opens `{}`", self.interfaces.item_name(other)))
                .help(format!("rename one, as in `(open ({interface} ({name} other-name)))`"));
                self.report(error);
            }
            _ if item.interface == SCHEME => {
                _ = self.programs[module].header.from_scheme.insert(local, (item.name, span))
            }
            _ => _ = self.programs[module].header.opened.insert(local, (item, span)),
        }
    }
}
