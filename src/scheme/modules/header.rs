//! The header of a module: what it exports, imports and opens.

use super::interface::{report_unknown_interface, report_unspecified};
use super::problems::ModuleProblem;
use crate::base::Symbol;
use crate::scheme::bindings::{Binding, Origin, Shared};
use crate::scheme::compilation::Compilation;
use crate::scheme::compilation::flaws::Flaw;
use crate::scheme::env::Env;
use crate::scheme::ids::{InterfaceId, ModuleId, SCHEME};
use crate::scheme::meaning::{Item, Keyword, Meaning};
use crate::scheme::syntax::{Context, Id, Syntax};
use crate::scheme::tables::modules::{Header, ItemExport};
use crate::source::Span;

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
        out.write_str(["exports", "imports", "open"][*self as usize])
    }
}

struct HeaderReader<'a> {
    cx: &'a mut Compilation,
    module: ModuleId,
    /// Around the module, where its interfaces are named.
    env: Env,
    hides_scheme: bool,
    /// One interface that is opened whole is searched on demand, so that many modules can open a large one cheaply.
    has_shared_table: bool,
}

/// Reads a module's header, and says whether it has done so now. Unless this is the `last_chance`, it
/// does nothing if an interface is unknown, since a macro may yet write it.
pub fn read_header(cx: &mut Compilation, module: ModuleId, last_chance: bool) -> bool {
    let (header, env) = (&cx.modules[module].header, cx.modules[module].outer.top());
    let Some((word, clauses)) = header.text.clone().filter(|_| !header.is_read) else {
        return false;
    };
    if !last_chance && !header.interface_names().into_iter().all(|id| cx.is_interface(id, env)) {
        return false;
    }
    let faults = cx.reports.faults;
    let mut reader = HeaderReader { cx, module, env, hides_scheme: false, has_shared_table: false };
    reader.header().is_read = true;
    reader.header().contexts.push(word.context);
    let mut selections = Vec::from_iter(
        clauses.children().iter().flat_map(|it| reader.clause(it, &clauses)).flatten(),
    );
    super::rewrites::record_rewrites(reader.cx, &clauses, &selections);
    if !reader.hides_scheme {
        reader.header().import_index.insert((SCHEME, None), Span::NONE);
    }
    reader.cx.modules[module].incomplete |= faults != reader.cx.reports.faults;
    selections.sort_by_key(|it| {
        let is_opened_whole = it.items.is_none() && it.clause == Clause::Open;
        (
            it.clause,
            std::cmp::Reverse(
                is_opened_whole.then(|| reader.cx.interfaces[it.interface].specs.len()),
            ),
        )
    });
    selections.into_iter().for_each(|it| reader.apply(it));
    if reader.hides_scheme {
        cx.modules[module].hide_scheme();
    }
    true
}

impl HeaderReader<'_> {
    fn header(&mut self) -> &mut Header {
        &mut self.cx.modules[self.module].header
    }

    fn clause(&mut self, form: &Syntax, all: &Syntax) -> Option<Vec<Selection>> {
        let head = form.head().unwrap_or(form);
        let word = head.as_id();
        let clause = match (word.map(|id| id.name.as_str()), form.as_list()) {
            (Some("without-scheme"), _) if form.children().len() < 2 => {
                self.hides_scheme = true;
                return None;
            }
            (Some("import"), Some([_, sets @ ..]))
                if sets.iter().all(|it| it.as_list().is_some()) =>
            {
                let context = word?.context;
                self.header().import_sets.extend(sets.iter().map(|set| (set.clone(), context)));
                return None;
            }
            (Some("exports"), _) => Clause::Exports,
            (Some("imports"), _) => Clause::Imports,
            (Some("open"), _) => Clause::Open,
            // The header is one bare clause, which is told of at its first word.
            _ if !matches!(all.word(), "" | "without-scheme")
                && word != all.head().and_then(Syntax::as_id) =>
            {
                return None;
            }
            _ => return self.cx.fail(ModuleProblem::UnknownClause(word, head.span), self.env),
        };
        let (Some(word), Some([_, specs @ ..])) = (word, form.as_list()) else {
            return self.cx.malformed(
                Keyword::Module,
                all.span,
                Flaw::BareHeaderClause(all.abridged(50)),
                self.env,
            );
        };
        Some(specs.iter().filter_map(|spec| self.selection(clause, word, spec)).collect())
    }

    fn selection(&mut self, clause: Clause, word: Id, spec: &Syntax) -> Option<Selection> {
        let name = spec.as_list().and(spec.head()).unwrap_or(spec);
        let id = self.cx.expect_name(Keyword::Module, name, self.env)?;
        let Some(interface) = self.cx.find_interface(id, name.span, self.env) else {
            report_unknown_interface(self.cx, id, name.span, self.env);
            return None;
        };
        // The modules inside then need not look further out.
        if self.cx.interfaces.is_name(id)
            && self.cx.lookup_interface(id, self.env).id == id
            && !self.cx.session.is_interactive()
        {
            self.cx.modules[self.module].outer_interfaces.insert(id, interface);
        }
        let (contexts, header) = ([id.context, word.context], self.header());
        header.interfaces.push((id, interface));
        for context in contexts {
            header.contexts.extend((!header.contexts.contains(&context)).then_some(context));
        }
        let items = spec
            .as_list()
            .map(|all| all[1..].iter().filter_map(|it| self.item(clause, interface, it)).collect());
        Some(Selection { clause, interface, contexts, span: spec.span, items })
    }

    fn item(
        &mut self,
        clause: Clause,
        interface: InterfaceId,
        form: &Syntax,
    ) -> Option<(Symbol, Id, Span)> {
        let (cx, env) = (&mut *self.cx, self.env);
        let (outer, local) = match form.as_list() {
            Some([_, _]) if clause == Clause::Imports => {
                return cx.malformed(Keyword::Module, form.span, Flaw::RenamedImport, env);
            }
            Some([outer, local]) => (outer, local),
            _ => (form, form),
        };
        let item = Item { interface, name: cx.expect_name(Keyword::Module, outer, env)?.name };
        let local = cx.expect_name(Keyword::Module, local, env)?;
        if !cx.is_specified(item) {
            report_unspecified(cx, item, outer.span, env);
            return None;
        }
        cx.record_meaning(outer.span, Meaning::Item(env.module, item));
        if let (Clause::Open, [_, renamed]) = (clause, form.children()) {
            cx.record_meaning(renamed.span, Meaning::Item(env.module, item));
        }
        Some((item.name, local, form.span))
    }

    fn apply(&mut self, Selection { clause, interface, contexts, span, items }: Selection) {
        let (module, env, is_whole) = (self.module, self.env, items.is_none());
        let is_vague = is_whole && self.cx.interfaces[interface].is_absent;
        let is_imported = self.header().import_index.contains_key(&(interface, None));
        let any_item = Item { interface, name: "define".into() };
        match clause {
            Clause::Imports if is_whole => {
                return self.header().add_import((interface, None), span);
            }
            Clause::Exports if interface == SCHEME => {
                return self.cx.report(ModuleProblem::ExportsScheme(span), env);
            }
            Clause::Open if is_whole && interface == SCHEME && is_imported => {
                return self.hides_scheme = false;
            }
            Clause::Open if is_whole && interface == SCHEME => {
                return self.cx.report(ModuleProblem::NotImported(any_item, module, span), env);
            }
            Clause::Open if is_whole && is_imported && !self.has_shared_table && !is_vague => {
                let shared = Shared {
                    table: self.cx.interfaces.table(interface),
                    contexts,
                    origin: Origin::Opened(any_item, span),
                };
                self.has_shared_table = true;
                return self.cx.modules[module].bindings.share(shared);
            }
            _ => {}
        }
        self.cx.modules[if clause == Clause::Exports { env.module } else { module }].incomplete |=
            is_vague;
        let contexts =
            &contexts[..if clause == Clause::Open && contexts[0] != contexts[1] { 2 } else { 1 }];
        let all = self.cx.interfaces[interface].specs.iter().flat_map(|spec| {
            contexts.iter().map(|&context| (spec.name, Id { name: spec.name, context }, span))
        });
        for (name, local, span) in items.unwrap_or_else(|| all.collect()) {
            let item = Item { interface, name };
            match clause {
                Clause::Exports => export_item(self.cx, ItemExport { item, local, span }, module),
                Clause::Imports => self.header().add_import((interface, Some(name)), span),
                Clause::Open if self.header().imports(item).is_none() => {
                    self.cx.modules[module].incomplete = true;
                    return self.cx.report(ModuleProblem::NotImported(item, module, span), env);
                }
                Clause::Open => self.open(item, local, span),
            }
        }
    }

    fn open(&mut self, item: Item, local: Id, span: Span) {
        let (cx, module) = (&mut *self.cx, self.module);
        if let Some((other, first)) = cx.modules[module].opened(local).filter(|it| it.0 != item) {
            return cx.report(
                ModuleProblem::OpenedTwice(local, [(item, span), (other, first.span)]),
                self.env,
            );
        }
        let meaning = if item.interface == SCHEME {
            cx.base.scheme[&item.name]
        } else {
            Meaning::Item(module, item)
        };
        cx.modules[module]
            .bindings
            .inherit(local, Binding { meaning, origin: Origin::Opened(item, span) });
    }
}

/// Makes a module the provider of an item in the module around it.
pub fn export_item(cx: &mut Compilation, export: ItemExport, module: ModuleId) {
    let (item, env) = (export.item, cx.modules[module].outer);
    let known = cx.modules[env.module].providers.get(&item).copied();
    let first = known
        .filter(|&it| !cx.inputs.is_replaceable(env.module, cx.modules[it].site))
        .unwrap_or(module);
    cx.modules[env.module].providers.insert(item, first);
    let earlier = cx.modules[first].header.export(item);
    if first != module || earlier.is_none() {
        cx.modules[module].header.add_export(export);
    }
    if let Some(earlier) = earlier.filter(|it| first != module || it.local != export.local) {
        cx.report(ModuleProblem::ExportedTwice(export, first, earlier.span), env);
    }
}
