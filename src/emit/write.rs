//! Puts a file together: its heading, the program, and the support code.

use std::ops::Range;

use lexpr::Value;

use super::form::{comment, cons, discard, list, token};
use super::heading::{declare_encoding, heading, point_to_program};
use super::layout::Page;
use super::library::Exports;
use super::lower::Lowerer;
use super::names::Names;
use super::plan::{Arrangement, Flat, Item, Order, Plan};
use super::prepare::Prepared;
use super::support::Support;
use super::target::{Dialect, TopLevel};
use super::{Emitted, Style, parallel, support_file};
use crate::core::syntax::Macro;
use crate::core::{ExprKind, Needs, Program, Statement};
use crate::runtime::{Helper, free_names, is_host_name};

const SUPPORT_HEADING: &str = ";;; Support code: all that follows is here for the program above.";

/// With more lines of helpers than this before it, the program would not be on the first screen.
const MAX_HELPER_LINES: usize = 6;

pub fn file(program: &mut Program, prepared: &Prepared, style: &Style) -> Emitted {
    let Prepared { dialect, summary, .. } = prepared;
    let has_modules =
        program.has_scheme && program.statements.iter().any(Statement::starts_section);
    let mut needs = summary.needs;
    needs.set(Needs::MODULE_LOOPS, has_modules && Order::of(program).recurs);
    let support = Support::new(dialect, needs);
    let loader = if style.support.is_some() { dialect.loader } else { "" };
    let reserved = support.reserved(prepared, &[loader, dialect.hosts_epilogue]);
    let mut attempt = |arrangement| {
        let plan = Plan::new(program, prepared, style, arrangement);
        let order = if has_modules { Order::of(plan.program) } else { Order::default() };
        let names = Names::new(&plan.program.vars, &summary.variable_names, reserved.clone());
        let mut lowerer = Lowerer::new(plan.program, prepared, names, &order);
        lowerer.record_origins = style.record_origins;
        let (plan, support, placeholders) = (&plan, &support, 0);
        Writer { plan, prepared, dialect, support, style, lowerer, placeholders }.file()
    };
    let mut emitted = attempt(Arrangement::ProgramFirst)
        .or_else(|| attempt(Arrangement::SupportFirst))
        .expect("the support can always come first");
    point_to_program(&mut emitted);
    if dialect.first_line.is_none() {
        declare_encoding(&mut emitted);
    }
    emitted
}

struct Writer<'w> {
    plan: &'w Plan<'w>,
    prepared: &'w Prepared,
    dialect: &'static Dialect,
    support: &'w Support,
    style: &'w Style,
    lowerer: Lowerer<'w>,
    placeholders: usize,
}

impl Writer<'_> {
    /// Nothing, if the program was to come first, but has too little support to be worth wrapping.
    fn file(&mut self) -> Option<Emitted> {
        let Writer { plan, prepared, dialect, support, style, .. } = *self;
        [&plan.foreign, &plan.flat].into_iter().for_each(|it| self.name_top_level(it));
        let is_first = plan.arrangement == Arrangement::ProgramFirst;
        let main = is_first.then(|| token(self.lowerer.names.spare("main".into()).as_str()));
        let libraries = self.definitions(&plan.foreign, self.support_indent());
        let mut own = self.own_code(main.clone());
        let helpers = support.helpers(&prepared.summary.globals, &self.lowerer.keywords_used);
        let length: usize = helpers.iter().map(|it| it.text.lines().count() + 1).sum();
        if is_first && length <= MAX_HELPER_LINES && plan.foreign.items.is_empty() {
            return None;
        }
        let mut written = self.lowerer.keywords_used.clone();
        if style.support.is_some() {
            written.extend(free_names(dialect.loader, false).into_iter().map(|it| it.as_str()));
        }
        let mut imports = support.imports(prepared, &helpers, &written);
        let flushes = helpers.iter().any(|it| it.name == "flush-files");

        let mut page = Page::new(dialect.notation);
        heading(plan.program, self.prepared, style, &mut page);
        let mut separate = style.support.as_ref().map(|_| support_file::page(dialect));
        if let Some(separate) = separate.as_mut().filter(|_| dialect.top_level == TopLevel::Module)
        {
            separate.statement(&self.provided(&helpers), 0);
            imports.take().iter().for_each(|it| separate.statement(it, 0));
            separate.blank_line();
        }
        let mut open_lists = self.open(imports, &mut page, &mut own);
        if flushes && !is_first {
            own.blank_line();
            own.statement(&list([token("flush-files")]), 0);
        }
        let mut body = if let Some(main) = main {
            let (imports, helpers): (Vec<_>, _) =
                helpers.into_iter().partition(|it| it.is_import());
            imports.iter().for_each(|it| page.verbatim(it.text, 0));
            if self.is_wrapped() {
                page.blank_line();
                page.begin("(let ()", 0);
                open_lists += 1;
            }
            let body = page.append(own, !self.is_wrapped());
            page.blank_line();
            page.verbatim(SUPPORT_HEADING, self.indent());
            page.blank_line();
            self.support_code(&helpers, libraries, &mut page);
            page.blank_line();
            page.statement(&list([main]), self.indent());
            flushes.then(|| page.statement(&list([token("flush-files")]), self.indent()));
            body
        } else {
            self.support_code(&helpers, libraries, separate.as_mut().unwrap_or(&mut page));
            // The launcher of a script has loaded its support already.
            let is_loaded = style.reports_faults && dialect.top_level == TopLevel::Script;
            if let Some(file) = style.support.as_ref().filter(|_| !is_loaded) {
                page.one_line(&file.loader(dialect), self.indent());
            }
            page.append(own, open_lists < 2 || !helpers.is_empty())
        };
        finish(&mut page, open_lists, &mut body);
        let support = separate.map(|it| it.text.trim_end().to_owned() + "\n");
        Some(Emitted { text: page.text, origins: page.origins, body, support })
    }

    /// A script's forms are expanded one by one, so the program could not use what follows it. In
    /// a body it can.
    fn is_wrapped(&self) -> bool {
        self.plan.arrangement == Arrangement::ProgramFirst
            && self.dialect.top_level == TopLevel::Script
    }

    fn indent(&self) -> usize {
        match self.style.library {
            Some(_) => self.dialect.library.indent,
            None if self.is_wrapped() => 2,
            None => 0,
        }
    }

    /// A host would take an early use of one of its own names for its own meaning, and the standard
    /// libraries forbid defining what they import.
    fn name_top_level(&mut self, flat: &Flat) {
        let (names, support) = (&mut self.lowerer.names, self.support);
        for &var in &flat.variables {
            let at_risk = self.dialect.imports.are_standard()
                || self.prepared.summary.mentioned_early.contains(&var);
            names.define(var, |name| at_risk && is_host_name(name) || support.may_import(name));
        }
        for &member in &flat.members {
            match flat.merged.get(&member) {
                Some(&export) => names.merge(member, export),
                None => names.define(member, |name| is_host_name(name) || support.may_import(name)),
            }
        }
    }

    fn support_indent(&self) -> usize {
        if self.style.support.is_some() { 0 } else { self.indent() }
    }

    /// Writes the imports, in a library's frame if there is one. Returns how many lists are open.
    fn open(&mut self, imports: Option<Value>, page: &mut Page, own: &mut Page) -> usize {
        let form = self.dialect.library;
        let Some(name) = &self.style.library else {
            if let Some(imports) = imports {
                page.statement(&imports, 0);
                page.blank_line();
            }
            return 0;
        };
        let (names, converted) = (&mut self.lowerer.names, self.support.converts_values());
        let exports =
            Exports::new(self.plan.program, names, &self.prepared.summary, form, converted);
        exports.adapters.iter().for_each(|adapter| own.statement(adapter, self.indent()));
        exports.open(name, form, imports, page)
    }

    fn support_code(&mut self, helpers: &[&Helper], libraries: Page, page: &mut Page) {
        let indent = self.support_indent();
        if !self.is_wrapped() {
            let variables = self.plan.foreign.variables.iter().chain(&self.plan.flat.variables);
            let early = variables.filter(|it| self.prepared.summary.mentioned_early.contains(it));
            let early = early.map(|&var| self.lowerer.names.of(var).as_str());
            declare(
                &self.support.declarations(helpers, early.filter(|it| !it.contains('.'))),
                page,
            );
        }
        helpers.iter().for_each(|helper| page.verbatim(&self.support.text(helper), indent));
        for text in &self.support.set_up {
            if self.is_wrapped() && !libraries.text.is_empty() {
                let name = self.lowerer.names.placeholder(&mut self.placeholders);
                page.verbatim(&format!("(define {name} {text})"), indent);
            } else {
                page.verbatim(text, indent);
            }
        }
        self.prepared
            .from_host
            .definitions(self.support.converts_values())
            .for_each(|it| page.statement(&it, indent));
        page.append(libraries, true);
    }

    /// What a Racket module of support code offers.
    fn provided(&self, helpers: &[&Helper]) -> Value {
        let helpers = helpers.iter().map(|it| it.name).filter(|name| !name.ends_with(':'));
        let is_imported = |name: &&str| name.contains(':') && !name.starts_with("#:");
        let globals = self.prepared.summary.globals.iter().map(|it| it.as_str());
        let imported = globals.filter(is_imported);
        let variables = self.plan.foreign.variables.iter();
        let variables = variables.map(|&var| self.lowerer.names.of(var).as_str());
        let names = std::collections::BTreeSet::from_iter(helpers.chain(imported).chain(variables));
        cons(token("provide"), list(names.into_iter().map(token)))
    }

    fn own_code(&mut self, main: Option<Value>) -> Page {
        let (mut page, nested) = (Page::new(self.dialect.notation), &self.plan.nested);
        if let Some(preface) = &self.plan.program.preface {
            page.statement(&comment(preface), self.indent());
            page.blank_line();
        }
        let definitions = self.definitions(&self.plan.flat, self.indent());
        if page.text.is_empty() {
            page = definitions;
        } else {
            page.append(definitions, true);
        }
        if !nested.is_empty() {
            let form = self.lowerer.settled(|lowerer| match &main {
                Some(main) => lowerer.procedure_of(main.clone(), nested),
                None => lowerer.nested_program(nested),
            });
            page.statement(&form, self.indent());
            discard(form);
        }
        page
    }

    fn definitions(&mut self, flat: &Flat, indent: usize) -> Page {
        let (top_level, is_library) = (self.dialect.top_level, self.style.library.is_some());
        let is_body = self.is_wrapped() || (is_library && top_level == TopLevel::Body);
        // Where a macro can assign a library's variable, that needs no stand-in.
        let is_stand_in = |item: &Item| {
            let Item::Bind(binding) = item else { return None };
            let ExprKind::Macro(exported) = &binding.value.kind else { return None };
            let Macro::Variable([variable, ..]) = &**exported else { return None };
            let both = binding.formals.as_single().zip(variable.mentioned_var());
            both.filter(|_| self.dialect.library.macros_assign_variables)
        };
        for (stand_in, var) in flat.items.iter().filter_map(is_stand_in) {
            self.lowerer.names.merge(stand_in, var);
        }
        let items =
            Vec::from_iter(flat.items.iter().copied().filter(|it| is_stand_in(it).is_none()));
        if is_body {
            // Each placeholder's number depends on those before it.
            let mut page = Page::new(self.dialect.notation);
            parallel::write_in_order(
                &items,
                &mut self.lowerer,
                &mut page,
                indent,
                |lowerer, item| match item {
                    Item::Eval(expr) => {
                        lowerer.effects_as_definition(&[expr], &mut self.placeholders)
                    }
                    _ => lowerer.top_level_item(item),
                },
            );
            return page;
        }
        parallel::write(&items, &mut self.lowerer, indent, |lowerer, item| match item {
            Item::Eval(expr) if is_library && top_level == TopLevel::Module => lowerer.silent(expr),
            _ => lowerer.top_level_item(item),
        })
    }
}

fn finish(page: &mut Page, open_lists: usize, body: &mut Range<usize>) {
    (0..open_lists).for_each(|_| page.close(0));
    page.text.push('\n');
    if body.start < body.end && page.text[body.end..].starts_with('\n') {
        body.end += 1;
    }
}

fn declare(names: &[&str], page: &mut Page) {
    if !names.is_empty() {
        page.statement(&comment("These are defined below, whatever the host means by them."), 0);
        for &name in names {
            page.statement(&list([token("define"), token(name), false.into()]), 0);
        }
        page.blank_line();
    }
}
