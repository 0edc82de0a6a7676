//! Follows an import to its library, and loads that: takes it from its declarations to its exports.

use rustc_hash::FxHashSet;

use super::Elaborator;
use crate::base::deeper;
use crate::scheme::bodies::Written;
use crate::scheme::catalogue::built_in::Borrowed;
use crate::scheme::catalogue::name::LibraryName;
use crate::scheme::catalogue::version::allows;
use crate::scheme::compilation::Compilation;
use crate::scheme::describe::suspects::note_import;
use crate::scheme::env::Env;
use crate::scheme::expr::TopLevel;
use crate::scheme::ids::ModuleId;
use crate::scheme::libraries::Progress;
use crate::scheme::libraries::exports::resolve_exports;
use crate::scheme::libraries::imports::bind_imports;
use crate::scheme::libraries::problems::LibraryProblem;
use crate::scheme::libraries::sets::{ImportSet, Innermost, library_name};
use crate::scheme::meaning::{Item, Keyword, Meaning};
use crate::scheme::modules::interface::report_unknown_interface;
use crate::scheme::syntax::{Context, Syntax};
use crate::scheme::tables::modules::{Export, Module, Title};
use crate::session::Goal;
use crate::source::Span;

impl Elaborator {
    /// Adds an import set's names to a module, and its library to those that the module needs.
    pub(super) fn import(
        &mut self,
        cx: &mut Compilation,
        form: &Syntax,
        importer: ModuleId,
        context: Context,
        env: Env,
    ) {
        let read =
            &mut |cx: &mut Compilation, name: &Syntax| self.library_set(cx, name, importer, env);
        let set = ImportSet::read(cx, form, env, &mut Innermost { may_be_module: false, read });
        cx.modules[importer].incomplete |= !set.as_ref().is_some_and(|set| set.is_whole);
        let Some(set) = set else { return };
        if cx.session.settings().lints
            && env.expansion.is_none()
            && !self.libraries.get(importer).is_some_and(|it| it.is_alias)
        {
            note_import(cx, form, set.library.name, &set.names, importer);
        }
        bind_imports(cx, &set, form.span, importer, context);
    }

    pub(super) fn library_set(
        &mut self,
        cx: &mut Compilation,
        form: &Syntax,
        importer: ModuleId,
        env: Env,
    ) -> Option<ImportSet> {
        // A program may have libraries of its own with these names.
        if let (word @ ("host" | "interface"), Some([_, last])) = (form.word(), form.as_list())
            && !LibraryName::parse(form).is_some_and(|name| self.libraries.has(cx, &name))
        {
            let host = ImportSet::new(Title::of("(host)".into()), Vec::new());
            return match word {
                "host" => {
                    Some(ImportSet { of_host: Some(cx.hosts.id_of(last.to_datum())), ..host })
                }
                _ => self.interface_set(cx, form, last, importer, env),
            };
        }
        self.libraries.offer(cx, form);
        let name = library_name(cx, form, env)?;
        let id = self.load_library(cx, &name, env)?;
        let own = &self.libraries[id].name;
        match name.version.as_ref().map(|wanted| (wanted.span, allows(wanted, own))) {
            Some((span, None)) => return cx.fail(LibraryProblem::NotAVersion(span, own), env),
            Some((span, Some(false))) => {
                return cx.fail(LibraryProblem::WrongVersion(span, own), env);
            }
            _ => {}
        }
        cx.session.names().into_iter().for_each(|it| it.add_use(form.span, own.span, name.text));
        let Module { title, exports, incomplete, is_r6rs, .. } = &cx.modules[id];
        let set =
            ImportSet::new((*title)?, exports.iter().map(|it| (it.name, it.meaning)).collect());
        let (is_whole, is_r6rs) = (!incomplete, *is_r6rs && set.library.is_built_in);
        cx.chez.is_imported |= set.library.is_chez();
        let importer = &mut cx.modules[importer];
        importer.is_chez |= set.library.is_chez();
        importer.is_r6rs |= is_r6rs;
        importer.bindings.is_one_body = importer.is_r6rs;
        importer.needs.push(id);
        Some(ImportSet { all_of: Some(id), is_whole, ..set })
    }

    /// The items of an interface, as the modules beside the importer export them.
    fn interface_set(
        &mut self,
        cx: &mut Compilation,
        set: &Syntax,
        name: &Syntax,
        importer: ModuleId,
        env: Env,
    ) -> Option<ImportSet> {
        let (library, id) =
            (library_name(cx, set, env)?.text, cx.expect_name(Keyword::Import, name, env)?);
        let home = cx.modules[importer].parent.unwrap_or(env.phase);
        // The import cannot wait for the headers that can be read by now.
        self.bodies[home].modules().into_iter().for_each(|it| self.declare_module(cx, it, false));
        let interface = match cx.modules[home].bindings.first_meaning(id) {
            Some(Meaning::Interface(interface)) => Some(interface),
            _ => cx.find_interface(id, name.span, cx.modules.top(home)),
        };
        let Some(interface) = interface else {
            if cx.goal != Goal::Link {
                report_unknown_interface(cx, id, name.span, env);
            }
            return None;
        };
        let names = cx.interfaces[interface]
            .specs
            .iter()
            .map(|it| (it.name, Meaning::Item(home, Item { interface, name: it.name })));
        Some(ImportSet {
            is_whole: !cx.interfaces[interface].is_absent,
            ..ImportSet::new(Title::of(library), names.collect())
        })
    }

    /// Makes a library's exports known. `None` if that cannot be done because it is being done.
    pub(super) fn load(
        &mut self,
        cx: &mut Compilation,
        id: ModuleId,
        import: Span,
        env: Env,
    ) -> Option<()> {
        match self.libraries[id].state {
            Progress::Loaded | Progress::Generated | Progress::Run => return Some(()),
            Progress::Registered => self.libraries[id].state = Progress::Loading,
            Progress::Loading => {
                let cycle = self
                    .loading
                    .iter()
                    .skip_while(|it| it.0 != id)
                    .map(|&(it, span)| (self.libraries[it].name.text, span));
                return cx.stop(LibraryProblem::Cycle(cycle.collect(), import), env);
            }
        }
        self.loading.push((id, import));
        deeper(|| self.load_body(cx, id));
        self.loading.pop();
        self.instances.loaded.push(id);
        self.libraries[id].state = Progress::Loaded;
        Some(())
    }

    fn load_body(&mut self, cx: &mut Compilation, id: ModuleId) {
        let (env, faults) = (cx.modules.top(id), cx.reports.faults);
        let body = self.libraries.read_declarations(cx, id);
        self.bodies[id]
            .written
            .extend(body.into_iter().map(|form| (env.part, Written::Form(form))));
        cx.modules[id].incomplete |= faults != cx.reports.faults;
        for set in self.libraries[id].import_sets.clone() {
            self.import(cx, &set, id, Context::SOURCE, env);
        }
        if self.libraries[id].is_alias {
            let mut names = Vec::from_iter(cx.modules[id].bindings.ids());
            names.sort_by_key(|id| id.name.as_str());
            names.dedup();
            self.libraries[id]
                .export_specs
                .extend(names.into_iter().map(|id| Syntax::name(id, Span::NONE)));
        }
        if let Some(Borrowed { library, names }) = self.libraries[id].borrowed
            && let Some(lender) = self.internal_library(cx, library)
        {
            let is_wanted = |it: &&Export| {
                names.is_none_or(|all| all.split(' ').any(|name| name == it.name.as_str()))
            };
            let wanted = Vec::from_iter(
                cx.modules[lender]
                    .exports
                    .iter()
                    .filter(is_wanted)
                    .map(|&it| Export { span: Span::NONE, ..it }),
            );
            let names = FxHashSet::from_iter(wanted.iter().map(|it| it.name));
            cx.modules[id].exports.retain(|it| !names.contains(&it.name));
            cx.modules[id].exports.extend(wanted);
        }
        self.declare(cx, id);
        self.scan(cx, id);
        resolve_exports(cx, id, &self.libraries[id].export_specs);
    }

    /// One of those under `letstar`, loaded.
    pub(super) fn internal_library(
        &mut self,
        cx: &mut Compilation,
        last: &str,
    ) -> Option<ModuleId> {
        let library = self.libraries.find_internal(cx, last)?;
        self.load(cx, library, Span::NONE, Env::OUTERMOST).map(|()| library)
    }
}
