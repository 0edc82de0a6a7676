//! Takes a library from its declarations to its exports.

use rustc_hash::FxHashMap;

use super::{Export, LibraryName, Origin, State};
use crate::base::closest;
use crate::diagnostic::Diagnostic;
use crate::scheme::codes;
use crate::scheme::expander::Expander;
use crate::scheme::ids::LibraryId;
use crate::scheme::meaning::{Keyword, Meaning};
use crate::scheme::modules::Written;
use crate::scheme::names::Reference;
use crate::scheme::report::malformed;
use crate::scheme::syntax::{Context, Id, Syntax};
use crate::source::Span;

const KEYWORD: Keyword = Keyword::DefineLibrary;
const DECLARATIONS: [&str; 7] = [
    "export",
    "import",
    "begin",
    "include",
    "include-ci",
    "include-library-declarations",
    "cond-expand",
];

impl Expander<'_> {
    /// Registers the library that a form defines, if it is a `define-library` or a `library`.
    pub(super) fn register_form(&mut self, form: &Syntax, origin: Origin) -> Option<LibraryId> {
        let is_r6rs = super::r6rs::is_library_form(form);
        form.head().filter(|head| is_r6rs || head.is_named(KEYWORD.name()))?;
        let special =
            self.special(if is_r6rs { Keyword::Library } else { KEYWORD }, form, self.top())?;
        let Some((name, parts)) = special.operands.split_first() else {
            return self.misused(special);
        };
        let declarations = if is_r6rs { self.r6rs_declarations(parts)? } else { parts.to_vec() };
        let (name, program) = (self.library_name(name)?, self.reserve_program());
        Some(self.register_library(name, origin, program, form.span, declarations, vec![]))
    }

    pub(super) fn library_name(&mut self, form: &Syntax) -> Option<LibraryName> {
        LibraryName::parse(form).or_else(|| {
            let problem = "a library's name is a list of names and whole numbers";
            let error = Diagnostic::error(codes::MALFORMED, problem).at(form.span, "");
            self.fail(error.help("write it in brackets, as in `(scheme base)`"))
        })
    }

    /// Makes its exports known. Nothing, if that cannot be done because it is being done.
    pub fn load_library(&mut self, id: LibraryId, import: Span) -> Option<()> {
        match self.libraries[id].state {
            State::Loaded | State::Generated | State::Run => return Some(()),
            State::Loading => return self.report_import_cycle(id, import),
            State::Registered => self.libraries[id].state = State::Loading,
        }
        let program = self.libraries[id].program;
        self.libraries.loading.push((id, import));
        self.within(program, |this| {
            let faults = this.reports.faults;
            let is_alias = this.read_declarations(id);
            this.programs[program].incomplete |= faults != this.reports.faults;
            for set in this.libraries[id].import_sets.clone() {
                this.import(&set, program, Context::SOURCE);
            }
            if is_alias {
                let mut names = Vec::from_iter(this.programs[program].imports.ids());
                names.sort_by_key(|id| id.name.as_str());
                names.dedup();
                let whole = this.programs[program].site.span;
                this.session
                    .suspects()
                    .into_iter()
                    .for_each(|it| it.imports.retain(|set| !whole.contains(set.span)));
                this.libraries[id]
                    .export_specs
                    .extend(names.into_iter().map(|id| Syntax::name(id, Span::NONE)));
            }
            this.declare(program);
            this.scan(program);
            this.resolve_exports(id);
        });
        self.libraries.loading.pop();
        self.libraries.loaded.push(id);
        self.libraries[id].state = State::Loaded;
        Some(())
    }

    /// Says whether it is to export all that it imports, as with Chibi's `alias-for`.
    fn read_declarations(&mut self, id: LibraryId) -> bool {
        let mut is_alias = false;
        let mut waiting = std::mem::take(&mut self.libraries[id].declarations);
        waiting.reverse();
        while let Some(form) = waiting.pop() {
            let word = form.head().and_then(Syntax::as_id).map_or("", |id| id.name.as_str());
            let operands = form.as_list().and_then(|all| all.get(1..));
            let (body, more) = match (word, operands) {
                ("export", Some(specs)) => {
                    self.libraries[id].export_specs.extend_from_slice(specs);
                    continue;
                }
                ("import", Some(sets)) => {
                    self.libraries[id].import_sets.extend_from_slice(sets);
                    continue;
                }
                ("begin", Some(forms)) => (Some(forms.to_vec()), None),
                ("include", _) => (self.included(Keyword::Include, &form, self.top()), None),
                ("include-ci", _) => (self.included(Keyword::IncludeCi, &form, self.top()), None),
                ("include-library-declarations", _) => {
                    (None, self.included(Keyword::Include, &form, self.top()))
                }
                ("cond-expand", _) => (None, self.chosen_clause(&form, false, self.top())),
                ("alias-for", Some(sets)) => {
                    self.libraries[id].import_sets.extend_from_slice(sets);
                    is_alias = true;
                    continue;
                }
                // Several systems take a definition here, and libraries in use rely on it.
                _ if word.starts_with("define") => (Some(vec![form.clone()]), None),
                _ => (self.fail(not_a_declaration(word, form.span)), None),
            };
            waiting.extend(more.into_iter().flatten().rev());
            let (part, program) = (self.here.part, self.libraries[id].program);
            let body = body.into_iter().flatten().map(|form| (part, Written::Form(form)));
            self.programs[program].written.extend(body);
        }
        is_alias
    }

    fn resolve_exports(&mut self, id: LibraryId) {
        let mut seen = FxHashMap::default();
        for spec in self.libraries[id].export_specs.clone() {
            let Some((inner, outer)) = self.export_spec(&spec) else { continue };
            let Some(meaning) = self.exported_meaning(inner, id) else {
                self.programs[self.here.program].incomplete = true;
                continue;
            };
            spec.children().get(2).into_iter().for_each(|it| self.record_meaning(it.span, meaning));
            match seen.insert(outer.name, (meaning, spec.span)) {
                None => {
                    let export = Export { name: outer.name, meaning, span: spec.span };
                    self.libraries[id].exports.push(export);
                }
                Some((earlier, _)) if earlier.common() == meaning.common() => {}
                Some((_, first)) => self.report(
                    Diagnostic::error(
                        codes::IMPORT_CLASH,
                        format!("two things are exported as `{outer}`"),
                    )
                    .at(spec.span, "the second")
                    .also(first, "the first")
                    .help("export one of them as `(rename inner other-name)`"),
                ),
            }
        }
    }

    fn export_spec(&mut self, spec: &Syntax) -> Option<(Reference, Id)> {
        let (inner, outer) = match spec.as_list() {
            Some([word, inner, outer]) if word.is_named("rename") => (inner, outer),
            _ => (spec, spec),
        };
        match inner.as_id().zip(outer.as_id()) {
            Some((id, outer)) => Some((Reference::to(id, inner.span, self.top()), outer)),
            None => {
                self.malformed(KEYWORD, spec.span, "an export is a name, or `(rename inner outer)`")
            }
        }
    }

    fn exported_meaning(&mut self, inner: Reference, library: LibraryId) -> Option<Meaning> {
        let found = self.find(inner);
        self.refuse_clash(inner, found);
        if !matches!(found.meaning, Meaning::Unknown | Meaning::Interface(_)) {
            self.record_reference(inner, found, found.meaning);
            return Some(found.meaning);
        }
        self.offer_names(inner.id.name, found.program, inner.env);
        let program = &self.programs[self.here.program];
        if self.reports.is_full() {
            return None;
        }
        let is_maybe_defined =
            self.reports.any() && self.reports.maybe_defined.contains(&inner.id.name);
        if is_maybe_defined || program.incomplete && (self.reports.any() || self.is_partial()) {
            return None;
        }
        let name = &self.libraries[library].name;
        let message = format!("`{name}` exports `{inner}`, but neither defines nor imports it");
        let names = program.names.keys().copied().chain(program.imports.ids()).map(|id| id.name);
        let error = Diagnostic::error(codes::BAD_EXPORT, message).at(inner.span, "");
        self.fail(match self.reports.closest(inner.id.name, names) {
            Some(near) => error.meant(near),
            None => error.help("define it in the library, or take it out of the exports"),
        })
    }

    fn report_import_cycle(&mut self, id: LibraryId, import: Span) -> Option<()> {
        let start = self.libraries.loading.iter().position(|it| it.0 == id)?;
        let cycle = &self.libraries.loading[start..];
        let ids = cycle.iter().map(|it| it.0).chain([id]);
        let names = Vec::from_iter(ids.map(|it| self.libraries[it].name.to_string()));
        let message =
            format!("these libraries import each other in a cycle: {}", names.join(" -> "));
        let error = Diagnostic::error(codes::LIBRARY_CYCLE, message)
            .at(import, "")
            .note("a library runs after all that it imports")
            .help("move what they both need into a library of its own");
        self.stop(cycle[1..].iter().take(12).fold(error, |error, it| error.also(it.1, "")))
    }
}

fn not_a_declaration(word: &str, span: Span) -> Diagnostic {
    malformed(KEYWORD, span, "this is not a declaration of a library").help(
        match closest(word, DECLARATIONS) {
            Some(near) => format!("did you mean `{near}`?"),
            None => "put definitions and expressions inside `(begin ...)`".to_owned(),
        },
    )
}
