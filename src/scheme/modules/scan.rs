//! Expands the macro uses at the top level of a program, in order, to learn what they define.

use super::{Entry, EntryKind, Role, Stage, Written};
use crate::diagnostic::Diagnostic;
use crate::scheme::codes;
use crate::scheme::expander::{Expander, Site};
use crate::scheme::ids::ProgramId;
use crate::scheme::meaning::Item;
use crate::scheme::syntax::Syntax;
use crate::source::Span;

impl Expander<'_> {
    pub fn scan(&mut self, program: ProgramId) {
        if self.programs[program].stage != Stage::Declared {
            return;
        }
        self.programs[program].stage = Stage::Scanning;
        self.within(program, |this| {
            this.scan_macro_providers(program);
            for entry in std::mem::take(&mut this.programs[program].entries) {
                this.turn_to(&entry);
                match entry.kind {
                    EntryKind::Waiting(Written::Form(form)) => this.scan_form(form),
                    EntryKind::Waiting(Written::Node(node)) => {
                        this.added(|this| this.bind_written_node(&node))
                    }
                    EntryKind::Library(id) => {
                        this.programs[program].entries.push(entry);
                        this.load_library(id, Span::NONE);
                    }
                    _ => this.added(|this| this.programs[program].entries.push(entry)),
                }
            }
        });
        self.programs[program].stage = Stage::Scanned;
    }

    fn scan_form(&mut self, form: Syntax) {
        let mut waiting = vec![(form, self.here.expansion, self.top())];
        while let Some((form, expansion, env)) = waiting.pop() {
            self.here.expansion = expansion;
            let expanded = self.expand_head(form, env);
            let Some((form, keyword)) =
                expanded.filter(|it| self.refuse_use_of_hosts_macro(&it.0, env).is_some())
            else {
                self.excuse_missing_exports();
                continue;
            };
            self.programs[self.here.program].cursor.written += 1;
            let (spliced, env) =
                match keyword.and_then(|it| self.splice_syntax_binder(it, &form, env)) {
                    Some(inside) => inside,
                    None => (self.added(|this| this.top_level_form(form, keyword, env)), env),
                };
            waiting.extend(spliced.into_iter().rev().map(|form| (form, self.here.expansion, env)));
        }
    }

    /// There is no knowing which of a library's exports a form that failed would have defined.
    pub fn excuse_missing_exports(&mut self) {
        let program = &mut self.programs[self.here.program];
        program.incomplete |= program.role == Role::Library;
    }

    /// Does work that may add an entry, and finishes with that entry: nothing later can help it.
    fn added<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let count = self.programs[self.here.program].entries.len();
        let result = work(self);
        match self.programs[self.here.program].entries.get(count) {
            Some(&Entry { kind: EntryKind::Alias(id, _), .. }) => self.settle_alias(id, true),
            Some(&Entry { kind: EntryKind::Module(module), .. }) => {
                self.declare_module(module, true);
                self.scan(module);
            }
            _ => {}
        }
        result
    }

    /// A module's macros are ready before those of the modules that import them.
    fn scan_macro_providers(&mut self, module: ProgramId) {
        let Some(parent) = self.programs[module].parent else { return };
        for (item, site) in self.imported_syntax(module) {
            let provider = self.programs[parent].providers.get(&item).copied();
            let Some(provider) =
                provider.filter(|&it| it != module && self.programs[it].role == Role::Module)
            else {
                continue;
            };
            self.programs.importing.push((module, item, site));
            match self.programs.importing.iter().rposition(|&(other, ..)| {
                self.programs[provider].stage == Stage::Scanning && other == provider
            }) {
                Some(start) => self.report_macro_cycle(start),
                None => self.scan(provider),
            }
            self.programs.importing.pop();
        }
    }

    fn imported_syntax(&self, module: ProgramId) -> Vec<(Item, Site)> {
        let module_site = self.programs[module].site;
        let mut items = Vec::new();
        for &((interface, name), span) in &self.programs[module].header.imported {
            let names =
                name.as_ref().map_or(&self.interfaces[interface].syntax[..], std::slice::from_ref);
            let named = names.iter().map(|&name| Item { interface, name });
            items.extend(
                named
                    .filter(|&it| self.is_syntax_in(it, module))
                    .map(|it| (it, Site { span, ..module_site })),
            );
        }
        items
    }

    fn report_macro_cycle(&mut self, start: usize) {
        let cycle = &self.programs.importing[start..];
        let names: Vec<String> =
            cycle.iter().take(12).map(|&(_, item, _)| self.interfaces.item_name(item)).collect();
        let message =
            format!("these modules import each other's macros in a cycle: {}", names.join(", "));
        let mut error = Diagnostic::error(codes::MACRO_CYCLE, message)
            .note("a macro must be ready before the module that imports it is read; values may form a cycle")
            .help("move the macros into a module of their own, or import only the values, as in `(imports (I x))`");
        for (index, (&(_, _, site), name)) in cycle.iter().zip(&names).enumerate() {
            let what = format!("`{name}` is imported here");
            error = if index == 0 {
                self.blame(error, site, what)
            } else {
                self.mention(error, site, what)
            };
        }
        self.stop::<()>(error);
    }
}
