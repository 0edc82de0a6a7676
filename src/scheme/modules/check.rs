//! Makes sure that every export is defined, and that every import meets one export.

use rustc_hash::FxHashSet;

use super::header::{Export, Import};
use super::{EntryKind, Role};
use crate::base::{closest, deeper};
use crate::diagnostic::Diagnostic;
use crate::scheme::codes;
use crate::scheme::expander::{Expander, Site};
use crate::scheme::ids::{OUTERMOST, ProgramId, SCHEME};
use crate::scheme::meaning::{Item, Meaning};
use crate::scheme::report::listed;
use crate::source::Span;

impl Expander<'_> {
    pub fn check(&mut self, program: ProgramId) {
        self.within(program, |this| this.check_clashes(program));
        self.check_typings(program);
        let mut satisfied = FxHashSet::default();
        for module in self.programs[program].modules() {
            self.within(module, |this| {
                for (import, span) in this.programs[module].header.imported.clone() {
                    if !satisfied.contains(&import) && this.check_import(import, program, span) {
                        satisfied.insert(import);
                    }
                }
                this.check_exports(module, program);
            });
            deeper(|| self.check(module));
        }
    }

    fn check_clashes(&mut self, module: ProgramId) {
        let program = &self.programs[module];
        if program.header.opened.is_empty() && program.header.widest.is_none() {
            return;
        }
        let defined = program.entries.iter().filter_map(|entry| match entry.kind {
            EntryKind::Variable(id, ..) | EntryKind::Macro(id, _) => Some(id),
            EntryKind::Interface(id, _) | EntryKind::Alias(id, _) => Some(id),
            _ => None,
        });
        let clashes: Vec<_> = defined
            .filter_map(|id| Some((id, program.names[&id][0].site, self.opened(id, module)?)))
            .collect();
        for (id, site, (item, opened)) in clashes {
            let (name, interface) =
                (self.interfaces.item_name(item), self.interfaces[item.interface].name);
            let error = Diagnostic::error(codes::NAME_CLASH, format!("`{id}` is both defined and opened in this module"))
                .note("only a name from `Scheme` may be defined again")
                .help(format!("rename the definition, or open only what you need, as in `(open ({interface} item ...))`"));
            let error = self.blame(error, site, "it is defined here");
            self.report(self.mention(error, opened, format!("`{name}` is opened here")));
        }
    }

    /// Says whether `program` has what one of its modules imports.
    fn check_import(&mut self, (interface, name): Import, program: ProgramId, span: Span) -> bool {
        let outer = &self.programs[program];
        if interface == SCHEME
            || self.is_open_ended(program)
            || (outer.incomplete && self.reports.any())
        {
            return true;
        }
        let specified = self.interfaces[interface]
            .specs
            .iter()
            .map(|spec| spec.name)
            .filter(|_| name.is_none());
        let items = specified.chain(name).map(|name| Item { interface, name });
        let mut lacking: Vec<Item> = items.filter(|&item| !outer.may_use(item)).collect();
        if name.is_none() && self.interfaces[interface].is_absent && !self.reports.any() {
            let is_imported = outer.header.imported.iter().any(|((it, _), _)| *it == interface);
            let is_there =
                is_imported || outer.providers.keys().any(|it| it.interface == interface);
            lacking.extend((!is_there).then(|| Item { interface, name: "...".into() }));
        }
        if !lacking.is_empty() {
            self.report_not_exported(&lacking, program, span);
        }
        lacking.is_empty()
    }

    pub(super) fn report_not_exported(&mut self, items: &[Item], program: ProgramId, span: Span) {
        let names: Vec<String> =
            items.iter().map(|&item| self.interfaces.item_name(item)).collect();
        let (item, interface) = (items[0], &self.interfaces[items[0].interface]);
        let place = if program == OUTERMOST { "" } else { " in this program" };
        let mut error = Diagnostic::error(
            codes::NOT_EXPORTED,
            format!("no module{place} exports {}", listed(&names)),
        )
        .at(span, "");
        let inner = self.programs.list.iter().find(|it| it.header.export(item).is_some());
        let mut outward =
            std::iter::successors(self.programs[program].parent, |&it| self.programs[it].parent);
        error = if outward.any(|it| self.programs[it].providers.contains_key(&item)) {
            let error = error.help(format!(
                "add `(imports {})` to the header of the module around this one",
                interface.name
            ));
            let header = self.programs[program].header.text.as_ref();
            error.also(header.map_or(Span::NONE, |(_, it)| it.span), "this does not import it")
        } else if let Some((module, export)) =
            inner.and_then(|it| Some((it, it.header.export(item)?)))
        {
            self.mention(
                error,
                Site { span: export.span, ..module.site },
                "only to its own program is it exported here",
            )
            .help(format!(
                "add `(exports {})` to the header of the module around that one",
                interface.name
            ))
        } else if items.len() < interface.specs.len() {
            error.help(format!("export it from a module, or import only some items, as in `(imports ({} item ...))`", interface.name))
        } else {
            error.help(format!(
                "add a `(module ((exports {})) ...)`, or the file that has one",
                interface.name
            ))
        };
        let site = self.interfaces.spec_site(item).unwrap_or(interface.site);
        self.report(self.mention(error, site, "it is specified here"));
    }

    fn check_exports(&mut self, module: ProgramId, program: ProgramId) {
        let inside = self.programs[module].inside(module);
        let part = &self.inputs[self.programs[module].site.part];
        // A meta-module from a fragment has been checked, and one that is only exposed may go unused.
        let is_trusted = part.loaded.is_some() || part.exposed;
        let is_sound =
            inside == module || (!is_trusted && self.expand_meta_program(inside).is_some());
        for export in self.programs[module].header.exports.clone() {
            if let Some(span) = self.programs[program].header.imports(export.item) {
                let message = format!(
                    "`{}` is both imported into this program and exported in it",
                    self.interfaces.item_name(export.item)
                );
                let error = Diagnostic::error(codes::IMPLEMENTED_TWICE, message)
                    .at(export.span, "it is exported here")
                    .note("within one program, an item has just one implementation")
                    .help("remove one of the two");
                self.report(self.mention(
                    error,
                    Site { span, ..self.programs[program].site },
                    "it is imported here",
                ));
            } else if is_sound && !self.interfaces[export.item.interface].is_absent {
                self.check_export(module, export);
            }
        }
    }

    fn check_export(&mut self, module: ProgramId, export: Export) {
        let (item, inside) = (export.item, self.programs[module].inside(module));
        let inner = self.programs[inside]
            .providers
            .get(&item)
            .copied()
            .filter(|_| export.local.name == item.name);
        let definition = self.exported_definition(module, export);
        if self.exported_by(module, item) != Meaning::Unknown
            && (inner.is_none() || definition.is_none())
        {
            return;
        }
        let (name, is_syntax) = (self.interfaces.item_name(item), self.is_syntax_in(item, module));
        let is_meta = matches!(self.programs[module].role, Role::MetaHeader(_));
        let error = match (definition, inner) {
            _ if is_meta && !is_syntax => Diagnostic::error(
                codes::WRONG_KIND,
                format!("`{name}` is a value, but a meta-module exports only syntax"),
            )
            .at(export.span, "")
            .help("list just the syntax here, and export the values from a `module`"),
            (Some(definition), Some(inner)) => {
                let error = Diagnostic::error(
                    codes::IMPLEMENTED_TWICE,
                    format!("this module has two implementations of `{name}`"),
                )
                .at(export.span, "which is to be exported?")
                .help("rename the definition");
                let error = self.mention(error, definition.site, "it is defined here");
                let span =
                    self.programs[inner].header.export(item).map_or(Span::NONE, |it| it.span);
                self.mention(
                    error,
                    Site { span, ..self.programs[inner].site },
                    "a module inside exports it here",
                )
            }
            (Some(definition), None) => {
                let (wanted, help) = match (is_syntax, is_meta) {
                    (true, true) => {
                        ("syntax", "in a meta-module, `define` the transformer as a procedure")
                    }
                    (true, false) => {
                        ("syntax", "define it with `define-syntax`, or specify it as a `value`")
                    }
                    (false, _) => ("a value", "define it with `define`, or specify it as `syntax`"),
                };
                let message = format!(
                    "`{name}` is specified as {wanted}, but `{}` is {}",
                    export.local,
                    definition.meaning.describe()
                );
                self.blame(
                    Diagnostic::error(codes::WRONG_KIND, message).help(help),
                    definition.site,
                    "it is defined here",
                )
            }
            (None, Some(_)) => return,
            (None, None) => return self.report_not_defined(module, export),
        };
        let error = self
            .interfaces
            .spec_site(item)
            .into_iter()
            .fold(error, |error, site| self.mention(error, site, "it is specified here"));
        self.report(error);
    }

    fn report_not_defined(&mut self, module: ProgramId, Export { item, local, span }: Export) {
        let program = &self.programs[self.programs[module].inside(module)];
        if self.reports.is_full()
            || self.reports.any()
                && (program.incomplete || self.reports.maybe_defined.contains(&local.name))
        {
            return;
        }
        let message = format!(
            "this module exports `{}`, but does not define `{local}`",
            self.interfaces.item_name(item)
        );
        let interface = self.interfaces[item.interface].name;
        let help = match closest(
            local.name.as_str(),
            program.names.keys().map(|id| id.name.as_str()),
        ) {
            Some(near) => format!("is `{near}` meant to be it?"),
            None if self.names.built_ins.contains_key(&local.name)
                || self.opened(local, module).is_some() =>
            {
                format!(
                    "what a module imports it cannot export: write `(define mine {local})`, and export `({interface} ({} mine))`",
                    item.name
                )
            }
            None => format!(
                "define it, or export only some items, as in `(exports ({interface} item ...))`"
            ),
        };
        let error = Diagnostic::error(codes::NOT_DEFINED, message).at(span, "").help(help);
        let error = self
            .interfaces
            .spec_site(item)
            .into_iter()
            .fold(error, |error, site| self.mention(error, site, "it is specified here"));
        self.report_absence(error);
    }
}
