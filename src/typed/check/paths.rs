//! Finds what names and paths mean, and keeps track of the modules that are used.

use crate::session::{Feature, Side};
use crate::source::Span;
use std::rc::Rc;

use super::Checker;
use super::scope::{Handle, Meaning};
use super::top_level::Sort;
use crate::diagnostic::Diagnostic;
use crate::typed::codes;
use crate::typed::syntax::tree::{ANSWER, Item, Name, Path};
use crate::typed::types::{Namespace, Signature};

impl<'a> Checker<'a> {
    /// What a path means, or nothing if that has been reported.
    pub(super) fn resolve(&mut self, path: &Path, namespace: Namespace) -> Option<Meaning> {
        let Some(&root) = path.modules.first() else {
            return match namespace {
                Namespace::Module => self.root_module(path.last, true).map(Meaning::Module),
                _ => self.local(path.last, namespace),
            };
        };
        let module =
            self.root_module(root, matches!(namespace, Namespace::Value | Namespace::Module))?;
        let meaning = self.follow(module, path, namespace)?;
        if let Meaning::Exception(_) = meaning {
            self.root_module(root, true);
        }
        Some(meaning)
    }

    /// The signature of a module whose values are not wanted.
    pub(super) fn signature_of(&mut self, path: &Path) -> Option<Signature> {
        let root = self.root_module(path.modules.first().copied().unwrap_or(path.last), false)?;
        if path.modules.is_empty() {
            return Some(root.signature.clone());
        }
        Some(self.follow(root, path, Namespace::Module)?.kind().signature().clone())
    }

    pub(super) fn resolve_module(&mut self, path: &Path) -> Option<Rc<Handle>> {
        match self.resolve(path, Namespace::Module)? {
            Meaning::Module(module) => Some(module),
            _ => None,
        }
    }

    pub(super) fn local(&mut self, name: Name, namespace: Namespace) -> Option<Meaning> {
        if let Some(meaning) = self.scope.get(namespace, name.symbol) {
            self.record_local_use(name, namespace);
            return Some(meaning);
        }
        let sort = match namespace {
            Namespace::Type => Some(Sort::Type),
            Namespace::Constructor => Some(Sort::Constructor),
            Namespace::Value => Some(Sort::Value).filter(|_| self.session.is_interactive()),
            Namespace::Module | Namespace::Interface => None,
        };
        if let Some(sort) =
            sort.filter(|&it| self.top_level.find(it, name.symbol, self.place).is_some())
        {
            let entry = self.find_top_level(sort, name)?;
            let handle = self.handle_of(entry)?;
            self.record_member_use(&handle, name, namespace);
            if let Item::Exception(_) = self.top_level.item(entry) {
                self.need(entry, name);
            }
            return handle.member(namespace, name.symbol);
        } else if let Some(meaning) = self.built_in(namespace, name.symbol) {
            return Some(meaning);
        }
        match sort.filter(|&it| {
            it != Sort::Value
                && self.top_level.first_namesake(it, name.symbol, self.place).is_some()
        }) {
            Some(sort) => self.unbound_item(sort, name),
            None => self.unbound(name, namespace),
        }
        None
    }

    /// Follows the rest of a path from the module that its first name means.
    pub(super) fn follow(
        &mut self,
        mut module: Rc<Handle>,
        path: &Path,
        namespace: Namespace,
    ) -> Option<Meaning> {
        for (depth, name) in path.names().enumerate().skip(1) {
            let namespace = if depth == path.modules.len() { namespace } else { Namespace::Module };
            self.record_member_use(&module, name, namespace);
            match module.member(namespace, name.symbol) {
                Some(Meaning::Module(inner)) if depth < path.modules.len() => module = inner,
                Some(meaning) => return Some(meaning),
                None => {
                    self.no_such_member(&module, &path.modules[..depth], name, namespace);
                    break;
                }
            }
        }
        None
    }

    fn root_module(&mut self, name: Name, for_values: bool) -> Option<Rc<Handle>> {
        if let Some(Meaning::Module(module)) = self.scope.get(Namespace::Module, name.symbol) {
            self.record_local_use(name, Namespace::Module);
            return Some(module);
        }
        let entry = self.find_top_level(Sort::Module, name)?;
        if for_values
            && self.need(entry, name)
            && self.top_level.import_in(self.place.part).is_some()
            && !self.top_level.is_prelude(entry)
        {
            self.not_imported(name);
        }
        self.handle_of(entry)
    }

    /// The entry that a name means, whose interface the present part thereby relies on.
    pub(super) fn find_top_level(&mut self, sort: Sort, name: Name) -> Option<usize> {
        let Some(entry) = self.top_level.find(sort, name.symbol, self.place) else {
            self.unbound_item(sort, name);
            return None;
        };
        self.note_use_of_prelude(entry, sort, name);
        if matches!(sort, Sort::Module | Sort::Interface) {
            self.record_use(name, self.top_level.item(entry).name().span);
        }
        if self.top_level.entries[entry].part != self.place.part {
            self.dependencies.rely(self.place.part, entry);
        }
        Some(entry)
    }

    /// A name of the prelude may be left out of the language, or replaced by an implementation's.
    fn note_use_of_prelude(&mut self, entry: usize, sort: Sort, name: Name) {
        let part = &self.top_level.parts[self.place.part];
        if part.is_prelude || self.top_level.prelude_entry(sort, name.symbol).is_none() {
            return;
        }
        if self.top_level.is_prelude(entry) {
            let is_refused = |it: &&Feature| {
                **it == Feature::Prelude
                    || (**it == Feature::Effects && name.symbol.as_str() == "Io")
            };
            if let Some(feature) = self.session.without(part.position).iter().find(is_refused) {
                self.messages.report_aloud(feature.refusal(&format!("`{name}`"), name.span));
            }
        } else if part.side == Some(Side::Client)
            && self.top_level.is_untrusted(entry)
            && !self.session.supply.is_specified
        {
            self.session.supply.replaced.insert(name.to_string());
        }
    }

    /// Records that an entry must be evaluated first. Says whether that is news.
    pub(super) fn need(&mut self, entry: usize, name: Name) -> bool {
        self.dependencies.need(self.top_level.entries[entry].identity, entry, name.span)
    }

    pub(super) fn import(&mut self, names: &[Name]) {
        let is_compiled = self.top_level.parts[self.place.part].unit.is_some();
        for &name in names {
            // A unit lists the exceptions that it needs too.
            let exception = self.top_level.find(Sort::Constructor, name.symbol, self.place);
            exception.filter(|_| is_compiled).into_iter().for_each(|it| _ = self.need(it, name));
            if !is_compiled && self.scope.get(Namespace::Module, name.symbol).is_some() {
                continue;
            }
            match self.top_level.find(Sort::Module, name.symbol, self.place) {
                Some(entry) => {
                    self.record_use(name, self.top_level.item(entry).name().span);
                    self.need(entry, name);
                }
                None if is_compiled => {}
                None => self.unbound_item(Sort::Module, name),
            }
        }
    }

    /// The body of the present item, or the final expression.
    fn start_of_code(&self) -> Span {
        let body = self
            .enclosing
            .module
            .first()
            .and_then(|_| self.top_level.module(self.place.entry)?.body.as_ref());
        body.map(|it| it.span).or(self.file().result.as_ref().map(|it| it.span)).unwrap_or_default()
    }

    fn not_imported(&mut self, name: Name) {
        let (user, place) = match self.enclosing.module.first().filter(|it| it.as_str() != ANSWER) {
            Some(module) => (format!("module `{module}`"), "after its `implementation` or `body`"),
            None => ("the final expression".to_owned(), "before the final expression"),
        };
        let message = format!("{user} uses `{name}` but does not import it");
        let mut error = Diagnostic::error(codes::NOT_IMPORTED, message)
            .at(name.span, "only its types can be used without an import")
            .help(format!("add `import {name}` {place}"))
            .mend(self.start_of_code().before(), format!("import {name} "));
        if self.top_level.parts[self.place.part].file.by_import.is_none() {
            let cause = self.top_level.import_in(self.place.part).unwrap_or_default();
            error = error
                .also(cause, "this makes the whole program one that imports")
                .note("one `import` or `implementation`, in any file, makes imports necessary");
        }
        self.report(error);
    }
}
