//! Follows an item from its use to the definition that implements it.

use super::header::Export;
use super::{Definition, Role, Stage};
use crate::base::{Symbol, deeper};
use crate::diagnostic::Diagnostic;
use crate::scheme::codes;
use crate::scheme::expander::Expander;
use crate::scheme::ids::{MacroId, OUTERMOST, ProgramId, SCHEME};
use crate::scheme::macros::{Macro, Transformer};
use crate::scheme::meaning::{Item, Meaning};
use crate::scheme::names::{Found, Reference};
use crate::scheme::scopes::Env;
use crate::scheme::syntax::{Context, Id, Syntax};
use crate::source::Span;

impl Expander<'_> {
    /// What `interface#name` is bound to.
    pub fn find_item(&mut self, id: Id, name: Symbol, env: Env) -> Found {
        let found = self.lookup_interface(id, env);
        let found = found.as_seen(found.id, found.program);
        let item =
            self.find_interface(id, Span::NONE, env).map(|interface| Item { interface, name });
        let Some(item) = item.filter(|&item| self.is_specified(item)) else {
            return found.with(Meaning::Unknown);
        };
        // The item is that of the place where its name was written: the home of a macro, unless
        // the macro wrote this whole module, or only this program has the item.
        let here = found.as_seen(id, self.user_of_items(env));
        let is_written_here = self.programs[here.program].header.contexts.contains(&id.context);
        let candidates = if is_written_here { [here, found] } else { [found, here] };
        let user = candidates
            .into_iter()
            .find(|it| self.programs[it.program].may_use(item))
            .unwrap_or(found);
        let program = &self.programs[user.program];
        let meaning = match item.interface {
            SCHEME if program.header.is_read && !program.may_use(item) => Meaning::Unknown,
            SCHEME => self.names.built_ins[&name],
            _ => Meaning::Item(user.program, item),
        };
        user.with(meaning)
    }

    /// A transformer may use none of the items of the program that it is in.
    fn user_of_items(&self, env: Env) -> ProgramId {
        if self.programs[env.program].phase == env.phase { env.program } else { env.phase }
    }

    pub fn report_unusable_item(
        &mut self,
        Reference { id, span, env, .. }: Reference,
        name: Symbol,
    ) -> Meaning {
        match self.find_interface(id, span, env).map(|interface| Item { interface, name }) {
            None => self.report_unknown_interface(id, span, env),
            Some(item) if !self.is_specified(item) => self.report_unspecified(item, span),
            Some(item) => self.report_not_imported(item, self.user_of_items(env), span),
        }
        Meaning::Unknown
    }

    /// What implements an item for a program. The error is the program in which the search ended.
    pub fn implementation_for(
        &mut self,
        mut program: ProgramId,
        item: Item,
    ) -> Result<Meaning, ProgramId> {
        loop {
            let this = &self.programs[program];
            match (this.providers.get(&item), this.parent) {
                (Some(&provider), _) => return Ok(self.exported_by(provider, item)),
                (None, Some(parent)) if this.header.imports(item).is_some() => program = parent,
                _ => return Err(program),
            }
        }
    }

    pub fn exported_by(&mut self, module: ProgramId, item: Item) -> Meaning {
        if let Some(&known) = self.programs.implementations.get(&(module, item)) {
            return known;
        }
        let Some(export) = self.programs[module].header.export(item) else {
            return Meaning::Unknown;
        };
        let inside = self.programs[module].inside(module);
        if inside != module && self.expand_meta_program(inside).is_none() {
            return Meaning::Unknown;
        }
        self.scan(module);
        let meaning = match (
            self.exported_definition(module, export),
            self.programs[inside].providers.get(&item),
        ) {
            (Some(definition), _) => self.under_contract(definition.meaning, module, item),
            (None, Some(&inner)) if export.local.name == item.name => {
                deeper(|| self.exported_by(inner, item))
            }
            _ => Meaning::Unknown,
        };
        let is_syntax = inside == module && self.is_syntax_in(item, module);
        let meaning = match meaning {
            Meaning::Variable(var) if inside != module && self.is_syntax_in(item, module) => {
                Meaning::Macro(self.meta_macro(module, export, Transformer::Procedure(inside, var)))
            }
            Meaning::Variable(_) if inside == module && !is_syntax => meaning,
            Meaning::Macro(_) if is_syntax || self.interfaces.spec(item).is_none() => meaning,
            _ => Meaning::Unknown,
        };
        if self.programs[inside].stage == Stage::Scanned {
            self.programs.implementations.insert((module, item), meaning);
        }
        meaning
    }

    /// The definition that an export names. A macro may have written either, or both.
    pub fn exported_definition(&self, module: ProgramId, export: Export) -> Option<Definition> {
        let contexts = self.programs[module].header.contexts.iter().copied();
        let names = &self.programs[self.programs[module].inside(module)].names;
        let mut contexts =
            [export.local.context].into_iter().chain(contexts).chain([Context::SOURCE]);
        contexts.find_map(|context| names.get(&Id { context, ..export.local })?.first().copied())
    }

    fn meta_macro(
        &mut self,
        module: ProgramId,
        export: Export,
        transformer: Transformer,
    ) -> MacroId {
        let program = &self.programs[module];
        let site = self.exported_definition(module, export).map_or(program.site, |it| it.site);
        let text = [
            Syntax::name(export.local, export.span),
            self.meta.programs[&program.inside(module)].text.clone(),
        ];
        let (env, text) = (self.top_env(module), Syntax::list(text, program.site.span));
        self.macros.add(Macro { name: export.item.name, site, env, text, transformer })
    }

    /// Whether another fragment may yet export what a program lacks.
    pub fn is_open_ended(&self, program: ProgramId) -> bool {
        self.is_partial() && (program == OUTERMOST || self.programs[program].incomplete)
    }

    /// What an item stands for where it is used. If that is unknown, the reason has been reported.
    pub fn use_item(&mut self, program: ProgramId, item: Item, span: Span) -> Meaning {
        let lacking = match self.implementation_for(program, item) {
            Ok(Meaning::Unknown) if self.is_partial() && !self.reports.any() => OUTERMOST,
            Ok(Meaning::Unknown) => return self.echo(),
            Ok(meaning) => return meaning,
            Err(lacking) => lacking,
        };
        let name = self.interfaces.item_name(item);
        if !self.is_open_ended(lacking) {
            match lacking == program && !(self.programs[program].incomplete && self.reports.any()) {
                true if self.programs[program].role == Role::Module
                    || self.programs[program].header.is_read =>
                {
                    self.report_not_imported(item, program, span);
                }
                true => self.report_not_exported(&[item], program, span),
                false => return self.echo(),
            }
        } else if self.is_syntax_in(item, program) {
            let error = Diagnostic::error(
                codes::NOT_EXPOSED,
                format!("the syntax `{name}` is used, but its implementation is not exposed"),
            )
            .at(span, "")
            .note("macros are expanded while compiling, so the interface alone is not enough")
            .help(format!("add `--expose FILE`, for the source or fragment that exports `{name}`"));
            let error = self
                .interfaces
                .spec_site(item)
                .into_iter()
                .fold(error, |error, site| self.mention(error, site, "it is specified here"));
            self.report_absence(error);
        } else {
            let vars = &mut self.session.vars;
            let awaited = || Meaning::Variable(vars.fresh(item.name, Span::NONE));
            return *self.programs.implementations.entry((lacking, item)).or_insert_with(awaited);
        }
        Meaning::Unknown
    }

    /// For a use of something whose fault has been reported where it lies.
    fn echo(&mut self) -> Meaning {
        self.reports.faults += 1;
        Meaning::Unknown
    }

    pub(super) fn report_not_imported(&mut self, item: Item, module: ProgramId, span: Span) {
        let (name, interface) =
            (self.interfaces.item_name(item), self.interfaces[item.interface].name);
        let program = &self.programs[module];
        let help = match program.header.export(item) {
            Some(export) => format!("this module exports it, so call it `{}`", export.local),
            None if program.header.imported.iter().any(|((it, _), _)| *it == item.interface) => {
                format!("add `{}` to the items that it imports from `{interface}`", item.name)
            }
            None => format!("add `(imports {interface})` to its header"),
        };
        let header = program.header.text.as_ref().map_or(Span::NONE, |(_, clauses)| clauses.span);
        let mut error =
            Diagnostic::error(codes::NOT_IMPORTED, format!("this module does not import `{name}`"))
                .at(span, "")
                .help(help);
        if program.header.export(item).is_none()
            && program.role == Role::Module
            && !header.is_none()
        {
            let gap = if header.end - header.start > 2 { " " } else { "" };
            error = error.mend(
                Span { start: header.end - 1, end: header.end - 1 },
                format!("{gap}(imports {interface})"),
            );
        }
        if !header.contains(span) {
            error = error.also(header, "its header");
        }
        let error = self
            .interfaces
            .spec_site(item)
            .into_iter()
            .fold(error, |error, site| self.mention(error, site, "it is specified here"));
        self.report(error);
    }
}
