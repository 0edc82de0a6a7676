//! Puts a file together: its heading, the helpers, and the program.

use super::form::{comment, discard, list, token};
use super::host_values::HostImports;
use super::layout::Page;
use super::library::{self, Exports};
use super::lower::Lowerer;
use super::names::Names;
use super::plan::{self, Flat, Item, Order};
use super::support::Support;
use super::survey::Survey;
use super::{Emitted, Style, Target};
use crate::core::{Program, Statement, syntax};
use crate::runtime::is_host_name;

pub fn file(program: &Program, survey: &Survey, from_host: &HostImports, style: &Style) -> Emitted {
    let target = style.target;
    let has_modules =
        program.has_scheme && program.statements.iter().any(Statement::starts_section);
    let order = if has_modules { Order::of(program) } else { Order::default() };
    let support = Support::new(survey, program.has_scheme, order.recurs, from_host, style);
    let mut lowerer = Lowerer {
        names: Names::new(&program.vars, &survey.variable_names, support.reserved(survey)),
        vars: &program.vars,
        order: &order,
        target,
        has_scheme: program.has_scheme,
        captures_continuations: survey.captures_continuations(),
        may_be_interpreted: support.may_be_interpreted,
        record_origins: style.record_origins,
        keywords_used: Vec::new(),
    };
    let (mut body, used_early) = body(program, survey, style, &mut lowerer);

    let mut page = Page::new(target);
    heading(program, style, &mut page);
    let helpers = support.helpers(survey, &lowerer.keywords_used);
    let imports = support.imports(survey, &helpers, &lowerer.keywords_used, from_host);
    let mut open_lists = 0;
    if let Some(name) = &style.library {
        let converted = support.converts_values;
        let exports = Exports::new(program, &mut lowerer.names, survey, target, converted);
        open_lists = exports.open(name, target, imports, &mut page);
        exports.adapters.iter().for_each(|adapter| body.statement(adapter, indent(style)));
    } else if let Some(imports) = imports {
        page.statement(&imports, 0);
        page.blank_line();
    }
    let indent = indent(style);
    page.declare(&support.declarations(&helpers, used_early.into_iter()));
    helpers.iter().for_each(|helper| page.verbatim(&support.text(helper), indent));
    support.set_up.iter().for_each(|text| page.verbatim(text, indent));
    if support.converts_values {
        from_host.conversions().for_each(|it| page.statement(&it, indent));
    }
    if helpers.iter().any(|it| it.name == "flush-files") {
        body.blank_line();
        body.statement(&list([token("flush-files")]), 0);
    }
    let mut body = page.append(body, open_lists < 2 || !helpers.is_empty());
    (0..open_lists).for_each(|_| page.close(0));
    page.text.push('\n');
    if open_lists == 0 && !body.is_empty() {
        body.end += 1;
    }
    let mut emitted = Emitted { text: page.text, origins: page.origins, body };
    point_to_program(&mut emitted);
    if target != Target::Racket {
        declare_encoding(&mut emitted);
    }
    emitted
}

fn indent(style: &Style) -> usize {
    match style.target {
        _ if style.library.is_none() => 0,
        Target::R6rs => 2,
        Target::R7rs => 4,
        _ => 0,
    }
}

fn heading(program: &Program, style: &Style, page: &mut Page) {
    let target = style.target;
    let file = |default: &str| style.file_name.as_deref().unwrap_or(default).replace('\n', " ");
    let usage = match (&style.library, target) {
        (Some(name), Target::Racket) => {
            format!("Use it with\n  (require {:?})", file(&library::usual_file(name, target)))
        }
        (Some(name), _) => {
            let (file, name) = (library::usual_file(name, target), library::spelt_name(name));
            let host = if target == Target::R7rs { "guile -L" } else { "scheme --libdirs" };
            format!("Keep it as DIR/{file}, run `{host} DIR`, and\n  (import {name})")
        }
        (None, Target::Racket) => format!("Run it with\n  racket {}", file("FILE")),
        (None, Target::R6rs) => format!("Run it with\n  scheme --program {}", file("FILE")),
        (None, Target::Chez) => {
            format!(
                "Run it with Chez, which may be called chez or chezscheme:\n  scheme --script {}",
                file("FILE")
            )
        }
        (None, Target::Guile) => format!("Run it with\n  guile {}", file("FILE")),
        (None, Target::R7rs) => {
            format!("Run it with any R7RS system, as in\n  guile --r7rs {}", file("FILE"))
        }
        (None, Target::Scheme) => {
            let file = file("FILE");
            let racket = format!("\n  racket -f {file}");
            let racket = if program.has_scheme { "" } else { &racket };
            format!(
                "Run it with one of these; Chez may be chez or chezscheme.\n  scheme --script {file}\n  guile {file}{racket}"
            )
        }
    };
    if target == Target::Racket {
        page.begin("#lang racket/base", 0);
    }
    page.heading(&comment(&format!("Written by letstar. {usage}")), 0);
    page.blank_line();
}

/// Also gives the top-level variables that are used before their definitions.
fn body(
    program: &Program,
    survey: &Survey,
    style: &Style,
    lowerer: &mut Lowerer,
) -> (Page, Vec<&'static str>) {
    let target = style.target;
    let mut page = Page::new(target);
    let mut add = |form| {
        page.statement(&form, indent(style));
        discard(form);
    };
    let is_library = style.library.is_some();
    let (flat, nested) = plan::divide(program, survey, style);
    name_top_level(&flat, survey, target, &mut lowerer.names);
    let mut placeholders = 0;
    // R7RS's macros can assign a library's variable, so there it needs no stand-in.
    let is_stand_in = |item: &Item| match item {
        Item::Bind(binding) if target == Target::R7rs => {
            binding.formals.as_single().zip(syntax::as_variable(&binding.value)?[0].mentioned_var())
        }
        _ => None,
    };
    flat.items
        .iter()
        .filter_map(is_stand_in)
        .for_each(|(stand_in, var)| lowerer.names.merge(stand_in, var));
    for &item in flat.items.iter().filter(|item| is_stand_in(item).is_none()) {
        add(lowerer.settled(|lowerer| match (item, target) {
            (Item::Eval(expr), Target::R6rs) if is_library => {
                lowerer.effect_as_definition(expr, &mut placeholders)
            }
            (Item::Eval(expr), Target::Racket) if is_library => lowerer.silent(expr),
            _ => lowerer.top_level_item(item),
        }));
    }
    if !nested.is_empty() {
        add(lowerer.settled(|lowerer| lowerer.nested_program(&nested)));
    }
    let early = flat.variables.iter().filter(|it| survey.mentioned_early.contains(it));
    (
        page,
        early.map(|&var| lowerer.names.of(var).as_str()).filter(|it| !it.contains('.')).collect(),
    )
}

impl Page {
    fn declare(&mut self, names: &[&str]) {
        if !names.is_empty() {
            self.statement(
                &comment("These are defined below, whatever the host means by them."),
                0,
            );
            for &name in names {
                self.statement(&list([token("define"), token(name), false.into()]), 0);
            }
            self.blank_line();
        }
    }
}

/// A host would take an early use of one of its own names for its own meaning, and the standard
/// libraries forbid defining what they import.
fn name_top_level(flat: &Flat, survey: &Survey, target: Target, names: &mut Names) {
    let forbids_all = matches!(target, Target::R6rs | Target::R7rs);
    for &var in &flat.variables {
        let at_risk = forbids_all || survey.mentioned_early.contains(&var);
        names.define(var, |name| at_risk && is_host_name(name));
    }
    for &member in &flat.members {
        match flat.merged.get(&member) {
            Some(&export) => names.merge(member, export),
            None => names.define(member, is_host_name),
        }
    }
}

/// Guile takes `coding:` near the top of a file for the name of its encoding. The first one wins.
fn declare_encoding(emitted: &mut Emitted) {
    const DECLARATION: &str = ";; coding: utf-8\n";
    let top = &emitted.text.as_bytes()[..emitted.text.len().min(1000)];
    if top.windows(7).any(|window| window == b"coding:" || window == b"coding=") {
        emitted.insert(0, DECLARATION);
    }
}

/// If the helpers fill the first screen, the heading says where they end.
fn point_to_program(emitted: &mut Emitted) {
    let line = emitted.text[..emitted.body.start].matches('\n').count() + 1;
    if let Some(end_of_heading) =
        emitted.text.find("\n\n").filter(|_| line > 15 && !emitted.body.is_empty())
    {
        emitted.insert(
            end_of_heading,
            &format!("\n;; Helpers come first. The program starts at line {}.", line + 1),
        );
    }
}

impl Emitted {
    /// The place must be before the program.
    fn insert(&mut self, at: usize, text: &str) {
        self.text.insert_str(at, text);
        for range in self.origins.iter_mut().map(|(range, _)| range).chain([&mut self.body]) {
            *range = range.start + text.len()..range.end + text.len();
        }
    }
}
