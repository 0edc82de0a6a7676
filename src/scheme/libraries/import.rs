//! Import sets, and the names that they add to a program.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Origin;
use super::imports::{ExportTable, Imported};
use crate::base::{Symbol, deeper};
use crate::core::primitives;
use crate::diagnostic::Diagnostic;
use crate::scheme::codes;
use crate::scheme::expander::Expander;
use crate::scheme::ids::{LibraryId, OUTERMOST, ProgramId};
use crate::scheme::meaning::{Item, Keyword, Meaning};
use crate::scheme::names::{Found, Reference};
use crate::scheme::syntax::{Context, Id, Syntax};
use crate::session::Goal;
use crate::source::Span;

const KEYWORD: Keyword = Keyword::Import;

/// A library with fewer names is quicker to copy than to search.
const LEAST_SHARED: usize = 40;

struct Set {
    names: Vec<(Symbol, Meaning)>,
    library: Symbol,
    /// The library, if these are just its exports.
    all_of: Option<LibraryId>,
    /// If not, a fault or an absent fragment hides some of its names.
    is_whole: bool,
}

impl Set {
    fn meanings(&self) -> FxHashMap<Symbol, Meaning> {
        self.names.iter().rev().copied().collect()
    }
}

impl Expander<'_> {
    /// Adds an import set's names to a program, and its library to those that the program needs.
    pub fn import(&mut self, form: &Syntax, program: ProgramId, context: Context) {
        let set = self.import_set(form, program);
        // At the REPL, an import takes the place of whatever an earlier turn gave the name.
        for (name, _) in set
            .iter()
            .filter(|_| program == OUTERMOST && self.session.is_interactive())
            .flat_map(|it| &it.names)
        {
            let (id, start) = (Id { name: *name, context }, self.inputs.start_of_turn);
            let this = &mut self.programs[program];
            if this.imports.get(id).is_some_and(|it| it.turn < start) {
                this.imports.remove(id);
            }
            if this.names.get(&id).is_some_and(|all| {
                all.iter().all(|it| {
                    self.inputs[it.site.part].position < start
                        && !matches!(it.meaning, Meaning::Interface(_))
                })
            }) {
                this.names.remove(&id);
            }
        }
        if let Some(set) = set.as_ref().filter(|_| self.session.settings().lints) {
            self.note_import(form, set.library, &set.names, program);
        }
        let is_entry = program == OUTERMOST && self.session.is_interactive();
        let may_share =
            !is_entry && context == Context::SOURCE && self.programs[program].header.hides_scheme;
        let table = set.as_ref().filter(|_| may_share).and_then(|it| self.shared_table(it));
        let this = &mut self.programs[program];
        this.incomplete |= !set.as_ref().is_some_and(|set| set.is_whole);
        let Some(Set { names, library, .. }) = set else { return };
        let origin = (library, form.span);
        for (name, meaning) in names {
            // Such a name keeps the rules of the `Scheme` interface.
            if !this.header.hides_scheme
                && !self.hygiene.is_trusted_source(context)
                && self.names.built_ins.get(&name) == Some(&meaning)
                && (meaning.is_syntax() || !self.names.outermost.has_defined(name))
            {
                continue;
            }
            if let Meaning::Keyword(it @ (Keyword::Ellipsis | Keyword::Underscore)) = meaning
                && name.as_str() != it.name()
            {
                self.names.renamed_notation.push(name);
            }
            let id = Id { name, context };
            let first = Imported { meaning, origin, rival: None, turn: self.inputs.start_of_turn };
            let Some(mut known) = this.imports.get(id) else {
                table.is_none().then(|| this.imports.insert(id, first));
                continue;
            };
            if known.meaning == meaning {
                continue;
            }
            let both = [known.origin.0, library];
            // What R6RS and another built-in library both have is one binding: the wider.
            let gives_way = |narrow: Meaning, wide: Meaning, from: Symbol| {
                matches!(narrow, Meaning::Procedure(global) if primitives::gives_way(global)
                    && (narrow.common() == wide
                        || matches!(wide, Meaning::Variable(var) if self.libraries.is_built_in(from)
                            && global.as_str().strip_prefix("r6rs:") == Some(self.session.vars[var].name.as_str()))))
            };
            if gives_way(meaning, known.meaning, both[0]) {
                continue;
            } else if gives_way(known.meaning, meaning, library) {
                this.imports.insert(id, Imported { rival: known.rival, ..first });
                continue;
            }
            if self.libraries.widens(library, known.origin.0) {
                known = Imported { rival: known.rival, ..first };
            } else if !self.libraries.widens(known.origin.0, library) {
                known.rival = known.rival.or(Some(origin));
            }
            this.imports.insert(id, known);
        }
        table.into_iter().for_each(|table| this.imports.share(table, origin));
    }

    /// An interface's items are left out, since a meta-program must be able to drop them.
    fn shared_table(&mut self, set: &Set) -> Option<ExportTable> {
        let library = set.all_of.filter(|_| set.names.len() >= LEAST_SHARED)?;
        let has_items = set.names.iter().any(|it| matches!(it.1, Meaning::Item(..)));
        let table = &mut self.libraries[library].export_table;
        (!has_items).then(|| table.get_or_insert_with(|| set.meanings().into()).clone())
    }

    fn import_set(&mut self, form: &Syntax, program: ProgramId) -> Option<Set> {
        let word = form.head().and_then(Syntax::as_id).map_or("", |id| id.name.as_str());
        let (inner, operands) = match form.as_list() {
            Some([_, inner, operands @ ..])
                if matches!(word, "only" | "except" | "prefix" | "rename")
                    && inner.as_list().is_some() =>
            {
                (inner, operands)
            }
            Some([_, inner, ..]) if word == "for" && inner.as_list().is_some() => {
                return deeper(|| self.import_set(inner, program));
            }
            Some([_, name]) if word == "library" && name.as_list().is_some() => {
                return self.library_set(name, program);
            }
            _ => return self.library_set(form, program),
        };
        if let Some(library) = self.host_library(inner).filter(|_| word == "only") {
            let library = self.libraries.of_hosts.id_of(library.to_datum());
            let names = self
                .names_in(operands)?
                .into_iter()
                .map(|(name, _)| (name, Meaning::Host(library, name)));
            return Some(Set {
                names: names.collect(),
                library: "(host)".into(),
                all_of: None,
                is_whole: true,
            });
        }
        let mut set = Set { all_of: None, ..deeper(|| self.import_set(inner, program))? };
        match (word, operands) {
            ("prefix", [prefix]) => {
                let prefix = self.expect_name(KEYWORD, prefix)?;
                let letters =
                    set.names.iter().map(|it| it.0.as_str().len() + prefix.name.as_str().len());
                self.spend(letters.sum(), form.span)?;
                set.names
                    .iter_mut()
                    .for_each(|it| it.0 = Symbol::new(&format!("{prefix}{}", it.0)));
            }
            ("prefix", _) => {
                return self.malformed(KEYWORD, form.span, "`prefix` takes a set and one name");
            }
            ("rename", _) => self.rename_in(&mut set, operands)?,
            _ => {
                let named = self.names_in(operands)?;
                self.require_in(&mut set, &named);
                let named = FxHashSet::from_iter(named.iter().map(|it| it.0));
                set.names.retain(|it| named.contains(&it.0) == (word == "only"));
            }
        }
        Some(set)
    }

    fn names_in(&mut self, forms: &[Syntax]) -> Option<Vec<(Symbol, Span)>> {
        forms.iter().map(|it| Some((self.expect_name(KEYWORD, it)?.name, it.span))).collect()
    }

    fn rename_in(&mut self, set: &mut Set, pairs: &[Syntax]) -> Option<()> {
        let (mut old, mut new) = (Vec::new(), FxHashMap::<Symbol, Vec<Symbol>>::default());
        let meanings = set.meanings();
        for pair in pairs {
            let Some(both @ [_, _]) = pair.as_list() else {
                return self.malformed(KEYWORD, pair.span, "a renaming is `(old new)`");
            };
            let both = self.names_in(both)?;
            self.record_import(meanings.get(&both[0].0), both[1].1);
            old.push(both[0]);
            new.entry(both[0].0).or_default().push(both[1].0);
        }
        self.require_in(set, &old);
        for (name, meaning) in std::mem::take(&mut set.names) {
            let names = new.get(&name).map_or(std::slice::from_ref(&name), Vec::as_slice);
            set.names.extend(names.iter().map(|&name| (name, meaning)));
        }
        Some(())
    }

    fn record_import(&mut self, meaning: Option<&Meaning>, span: Span) {
        if let Some(&meaning) = meaning.filter(|_| self.session.facts.is_some()) {
            self.record_meaning(span, meaning);
        }
    }

    fn require_in(&mut self, set: &mut Set, named: &[(Symbol, Span)]) {
        let meanings = set.meanings();
        for &(name, span) in named {
            self.record_import(meanings.get(&name), span);
            self.offer_meanings(name, |_| set.names.clone());
        }
        let is_missing = |it: &&(Symbol, Span)| set.is_whole && !meanings.contains_key(&it.0);
        let missing = Vec::from_iter(named.iter().filter(is_missing));
        for &&(name, span) in &missing {
            let near = self.reports.closest(name, set.names.iter().map(|it| it.0));
            let message = format!("this import of `{}` has no `{name}`", set.library);
            let error = Diagnostic::error(codes::NOT_IN_LIBRARY, message).at(span, "");
            let other =
                (!self.reports.is_full()).then(|| super::library_with(name, false)).flatten();
            self.report(match (other, near) {
                (Some(other), _) if other != set.library.as_str() => {
                    error.help(format!("`{other}` has it"))
                }
                (_, Some(near)) => error.meant(near),
                _ => error.help("export it from that library, or leave it out here"),
            });
        }
        set.is_whole &= missing.is_empty();
    }

    /// The `NAME` of `(host NAME)`, unless the program has a library of its own so called.
    fn host_library<'a>(&mut self, form: &'a Syntax) -> Option<&'a Syntax> {
        let [word, library] = form.as_list()? else { return None };
        word.is_named("host").then_some(())?;
        let is_own = super::LibraryName::parse(form).is_some_and(|name| self.has_library(&name));
        (!is_own).then_some(library)
    }

    fn library_set(&mut self, form: &Syntax, program: ProgramId) -> Option<Set> {
        if let Some(library) = self.host_library(form) {
            let error = Diagnostic::error(
                codes::MALFORMED,
                "letstar cannot list what a host's library has",
            );
            let help =
                format!("name the values, as in `(only (host {}) x ...)`", library.abridged(40));
            return self.fail(error.at(form.span, "").help(help));
        }
        self.offer_libraries(form);
        let name = self.library_name(form)?;
        if let [word, interface] = form.children()
            && word.is_named("interface")
            && !self.has_library(&name)
        {
            return self.interface_set(interface, name.text, program);
        }
        let id = self.find_library(&name, form.span)?;
        self.load_library(id, form.span)?;
        if let Some(wanted) = &name.version {
            self.check_version(wanted, id)?;
        }
        let is_standard = self.libraries[id].origin == Origin::BuiltIn;
        self.programs[program].is_r6rs |=
            is_standard && self.programs[self.libraries[id].program].is_r6rs;
        self.programs[program].needs.push(id);
        let defined = self.libraries[id].name.span;
        self.session.names().into_iter().for_each(|it| it.add_use(form.span, defined, name.text));
        let library = &self.libraries[id];
        let names = library.exports.iter().map(|it| (it.name, it.meaning)).collect();
        Some(Set {
            names,
            library: library.name.text,
            all_of: Some(id),
            is_whole: !self.programs[library.program].incomplete,
        })
    }

    /// The items of an interface, as the modules beside the importer export them.
    fn interface_set(
        &mut self,
        name: &Syntax,
        library: Symbol,
        importer: ProgramId,
    ) -> Option<Set> {
        let id = self.expect_name(KEYWORD, name)?;
        let home = self.programs[importer].parent.unwrap_or(self.phase());
        self.declare_modules_so_far(home);
        let interface = self.within(home, |this| match this.programs[home].first_meaning(id) {
            Some(Meaning::Interface(interface)) => Some(interface),
            _ => this.find_interface(id, name.span, this.top()),
        });
        let Some(interface) = interface else {
            if self.goal != Goal::Link {
                self.report_unknown_interface(id, name.span, self.top());
            }
            return None;
        };
        let interface_items = self.interfaces[interface].specs.iter();
        let names = interface_items
            .map(|it| (it.name, Meaning::Item(home, Item { interface, name: it.name })));
        Some(Set {
            names: names.collect(),
            library,
            all_of: None,
            is_whole: !self.interfaces[interface].is_absent,
        })
    }

    /// Two meanings for a name are a fault only where the name is used.
    pub fn refuse_clash(&mut self, reference: Reference, found: Found) {
        if !found.is_import {
            return;
        }
        let Some(Imported { origin, rival, .. }) =
            self.programs[found.program].imports.get(found.id)
        else {
            return;
        };
        let opened = self.opened(found.id, found.program);
        let opened = opened.map(|(item, site)| (self.interfaces[item.interface].name, site.span));
        let Some(rival) = rival.or(opened) else { return };
        let name = found.id;
        let message = format!(
            "`{name}` has two meanings here: that of `{}` and that of `{}`",
            origin.0, rival.0
        );
        let error = Diagnostic::error(codes::IMPORT_CLASH, message)
            .at(reference.span, "")
            .also(origin.1, "one is imported here")
            .also(rival.1, "and the other here")
            .help(format!(
                "leave one out, as in `(except {} {name})`, or give it a `prefix`",
                origin.0
            ));
        self.report(error);
    }
}
