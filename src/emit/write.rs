//! Puts a file together: its heading, the program, and the support code.

use std::ops::Range;

use lexpr::Value;

use super::form::{comment, cons, discard, list, token};
use super::heading::{declare_encoding, heading, point_to_program};
use super::host_values::HostImports;
use super::layout::Page;
use super::library::Exports;
use super::lower::{HostForms, Lowerer};
use super::names::Names;
use super::plan::{Arrangement, Flat, Item, Order, Plan};
use super::records::Records;
use super::summary::Summary;
use super::support::Support;
use super::{Emitted, Style, Target, parallel, support_file};
use crate::core::{Program, Statement, syntax};
use crate::runtime::{Helper, is_host_name};

const SUPPORT_HEADING: &str = ";;; Support code: all that follows is here for the program above.";

/// With more lines of helpers than this before it, the program would not be on the first screen.
const MAX_HELPER_LINES: usize = 6;

pub fn file(
    program: &mut Program,
    summary: &Summary,
    records: &Records,
    from_host: &HostImports,
    style: &Style,
) -> Emitted {
    let has_modules =
        program.has_scheme && program.statements.iter().any(Statement::starts_section);
    let recurs = has_modules && Order::of(program).recurs;
    let support = Support::new(summary, program.has_scheme, recurs, from_host, style);
    let reserved = support.reserved(summary, records);
    let mut attempt = |arrangement| {
        let plan = Plan::new(program, summary, &support, style, arrangement);
        let order = if has_modules { Order::of(plan.program) } else { Order::default() };
        let program = plan.program;
        let lowerer = Lowerer {
            names: Names::new(&program.vars, &summary.variable_names, reserved.clone()),
            vars: &program.vars,
            order: &order,
            records,
            host_forms: host_forms(program, summary, style),
            target: style.target,
            has_scheme: program.has_scheme,
            captures_continuations: summary.captures_continuations(),
            may_be_interpreted: support.may_be_interpreted,
            record_origins: style.record_origins,
            keywords_used: Vec::new(),
            keyword_symbols: Vec::new(),
        };
        let (plan, support, placeholders) = (&plan, &support, 0);
        Writer { plan, summary, support, from_host, style, lowerer, placeholders }.file()
    };
    let mut emitted = attempt(Arrangement::ProgramFirst)
        .or_else(|| attempt(Arrangement::SupportFirst))
        .expect("the support can always come first");
    point_to_program(&mut emitted);
    if style.target != Target::Racket {
        declare_encoding(&mut emitted);
    }
    emitted
}

fn host_forms(program: &Program, summary: &Summary, style: &Style) -> HostForms {
    let changes = summary.mutations();
    let has_own_data =
        style.target == Target::Racket && (changes.strings || changes.vectors || summary.has_r6rs);
    HostForms {
        // Under `run`, a raise that no clause takes must get its place back.
        guard: matches!(style.target, Target::Chez | Target::R6rs | Target::R7rs)
            && !style.reports_faults,
        parameterize: style.target == Target::R7rs
            || (style.target == Target::Racket && !summary.has_handlers),
        quasiquote: !program.is_optimised && !changes.pairs && !has_own_data,
    }
}

struct Writer<'w> {
    plan: &'w Plan<'w>,
    summary: &'w Summary,
    support: &'w Support,
    from_host: &'w HostImports,
    style: &'w Style,
    lowerer: Lowerer<'w>,
    placeholders: usize,
}

impl Writer<'_> {
    /// Nothing, if the program was to come first, but has too little support to be worth wrapping.
    fn file(&mut self) -> Option<Emitted> {
        let Writer { plan, summary, support, from_host, style, .. } = *self;
        for flat in [&plan.foreign, &plan.flat] {
            name_top_level(flat, summary, style.target, &mut self.lowerer.names);
        }
        let is_first = plan.arrangement == Arrangement::ProgramFirst;
        let main = is_first.then(|| token(self.lowerer.names.spare("main".into()).as_str()));
        let libraries = self.definitions(&plan.foreign, self.support_indent());
        let mut own = self.own_code(main.clone());
        let helpers = support.helpers(summary, &self.lowerer.keywords_used);
        let length: usize = helpers.iter().map(|it| it.text.lines().count() + 1).sum();
        if is_first && length <= MAX_HELPER_LINES && plan.foreign.items.is_empty() {
            return None;
        }
        let mut imports =
            support.imports(summary, &helpers, &self.lowerer.keywords_used, from_host);
        let flushes = helpers.iter().any(|it| it.name == "flush-files");

        let mut page = Page::new(style.target);
        heading(plan.program, style, &mut page);
        let mut separate = style.support.as_ref().map(|_| support_file::page(style));
        if let Some(separate) = separate.as_mut().filter(|_| style.target == Target::Racket) {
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
            if let Some(file) = &style.support {
                page.one_line(&file.loader(style.target), self.indent());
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
            && matches!(self.style.target, Target::Scheme | Target::Chez)
    }

    fn indent(&self) -> usize {
        match self.style.target {
            _ if self.is_wrapped() => 2,
            _ if self.style.library.is_none() => 0,
            Target::R6rs => 2,
            Target::R7rs => 4,
            _ => 0,
        }
    }

    fn support_indent(&self) -> usize {
        if self.style.support.is_some() { 0 } else { self.indent() }
    }

    /// Writes the imports, in a library's frame if there is one. Returns how many lists are open.
    fn open(&mut self, imports: Option<Value>, page: &mut Page, own: &mut Page) -> usize {
        let target = self.style.target;
        let Some(name) = &self.style.library else {
            if let Some(imports) = imports {
                page.statement(&imports, 0);
                page.blank_line();
            }
            return 0;
        };
        let (names, converted) = (&mut self.lowerer.names, self.support.converts_values);
        let exports = Exports::new(self.plan.program, names, self.summary, target, converted);
        exports.adapters.iter().for_each(|adapter| own.statement(adapter, self.indent()));
        exports.open(name, target, imports, page)
    }

    fn support_code(&mut self, helpers: &[&Helper], libraries: Page, page: &mut Page) {
        let indent = self.support_indent();
        if !self.is_wrapped() {
            let variables = self.plan.foreign.variables.iter().chain(&self.plan.flat.variables);
            let early = variables.filter(|it| self.summary.mentioned_early.contains(it));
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
        if self.support.converts_values {
            self.from_host.conversions().for_each(|it| page.statement(&it, indent));
        }
        page.append(libraries, true);
    }

    /// What a Racket module of support code offers.
    fn provided(&self, helpers: &[&Helper]) -> Value {
        let helpers = helpers.iter().map(|it| it.name).filter(|name| !name.ends_with(':'));
        let is_imported = |name: &&str| name.contains(':') && !name.starts_with("#:");
        let globals = self.summary.globals.iter().map(|it| it.as_str());
        let imported = globals.filter(is_imported).filter(|it| !Support::may_be_absorbed(it));
        let variables = self.plan.foreign.variables.iter();
        let variables = variables.map(|&var| self.lowerer.names.of(var).as_str());
        let names = std::collections::BTreeSet::from_iter(helpers.chain(imported).chain(variables));
        cons(token("provide"), list(names.into_iter().map(token)))
    }

    fn own_code(&mut self, main: Option<Value>) -> Page {
        let (mut page, nested) = (Page::new(self.style.target), &self.plan.nested);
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
        let (target, is_library) = (self.style.target, self.style.library.is_some());
        let is_body = self.is_wrapped() || (is_library && target == Target::R6rs);
        // R7RS's macros can assign a library's variable, so there it needs no stand-in.
        let is_stand_in = |item: &Item| match item {
            Item::Bind(binding) if target == Target::R7rs => {
                let variable = syntax::as_variable(&binding.value)?[0].mentioned_var();
                binding.formals.as_single().zip(variable)
            }
            _ => None,
        };
        for (stand_in, var) in flat.items.iter().filter_map(is_stand_in) {
            self.lowerer.names.merge(stand_in, var);
        }
        let is_written =
            |item: &Item| is_stand_in(item).is_none() && !self.lowerer.is_absorbed(*item);
        let items = Vec::from_iter(flat.items.iter().copied().filter(is_written));
        if is_body {
            // Each placeholder's number depends on those before it.
            let mut page = Page::new(target);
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
            Item::Eval(expr) if is_library && target == Target::Racket => lowerer.silent(expr),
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

/// A host would take an early use of one of its own names for its own meaning, and the standard
/// libraries forbid defining what they import.
fn name_top_level(flat: &Flat, summary: &Summary, target: Target, names: &mut Names) {
    let forbids_all = matches!(target, Target::R6rs | Target::R7rs);
    for &var in &flat.variables {
        let at_risk = forbids_all || summary.mentioned_early.contains(&var);
        names.define(var, |name| at_risk && is_host_name(name));
    }
    for &member in &flat.members {
        match flat.merged.get(&member) {
            Some(&export) => names.merge(member, export),
            None => names.define(member, is_host_name),
        }
    }
}
