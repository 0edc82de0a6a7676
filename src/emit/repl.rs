//! Writes code in pieces for one Scheme that lives on, with each helper before the first piece that needs it.

use rustc_hash::FxHashSet;

use super::host_values::HostImports;
use super::layout::Page;
use super::lower::{HostForms, Lowerer};
use super::names::Names;
use super::plan::{Item, Order};
use super::records::Records;
use super::summary::Summary;
use super::support::Support;
use super::{Layout, Style, Target, constants, scopes, write};
use crate::base::Symbol;
use crate::core::primitives::{Effect, Store};
use crate::core::{Program, Statement};
use crate::runtime::{self, Runtime};

pub struct ReplWriter {
    target: Target,
    support: Support,
    has_r6rs: bool,
    sent: FxHashSet<&'static str>,
    /// How many libraries of the host have been imported from.
    imported: usize,
    /// How many variables have been made for constants.
    constants: usize,
}

/// A later piece may change any data.
const CHANGES: [Effect; 3] =
    [Effect::Mutates(Store::Pair), Effect::Mutates(Store::Vector), Effect::Mutates(Store::String)];

fn support_for(target: Target, has_r6rs: bool) -> Support {
    let style = Style { target, reports_faults: true, is_for_repl: true, ..Style::default() };
    let summary = Summary { effects: CHANGES.into(), has_r6rs, ..Summary::default() };
    Support::new(&summary, true, false, &HostImports::default(), &style)
}

impl ReplWriter {
    pub fn new(target: Target) -> Self {
        let support = support_for(target, false);
        ReplWriter {
            target,
            support,
            has_r6rs: false,
            sent: FxHashSet::default(),
            imported: 0,
            constants: 0,
        }
    }

    /// The program's `exports` name its top-level variables, and those of earlier pieces. Gives the
    /// helpers, which later pieces will count on, and the code.
    pub fn piece(&mut self, mut program: Program) -> [String; 2] {
        let mut summary = Summary::of(&program);
        summary.effects.extend(CHANGES);
        let mut again = Vec::new();
        if summary.has_r6rs && !std::mem::replace(&mut self.has_r6rs, true) {
            // From here on, exceptions are those of the host's R6RS.
            self.support = support_for(self.target, true);
            let replaced =
                Runtime::new(runtime::r6rs(self.target.spelling()), self.target.spelling());
            again.extend(self.sent.extract_if(|it| replaced.find(it).is_some()).map(Symbol::new));
        }
        constants::rewrite(&mut program, &summary, self.target);
        let from_host = HostImports::take_after(&mut self.imported, &mut program);
        program
            .statements
            .iter_mut()
            .filter_map(Statement::expr_mut)
            .for_each(|expr| expr.spell(self.target.spelling()));
        let mut summary = Summary::of(&program);
        summary.globals.extend(again);
        let converts = !from_host.is_empty() && self.target == Target::Racket;
        summary.globals.extend(converts.then(|| Symbol::new("from-racket")));

        let mut names = Names::new(&program.vars, &summary.variable_names, summary.globals.clone());
        for var in program.statements.iter().flat_map(Statement::defined) {
            self.constants += 1;
            names.impose(var, Symbol::new(&format!("constant:{}", self.constants)));
        }
        program.exports.iter().for_each(|export| names.impose(export.var, export.name));
        let mut lowerer = Lowerer {
            names,
            vars: &program.vars,
            order: &Order::default(),
            records: &Records::default(),
            host_forms: HostForms::default(),
            target: self.target,
            has_scheme: program.has_scheme,
            captures_continuations: true,
            may_be_interpreted: false,
            record_origins: false,
            keywords_used: Vec::new(),
            keyword_symbols: Vec::new(),
        };
        let mut body = Page::new(self.target);
        if !from_host.is_empty() {
            body.statement(&from_host.form(self.target, converts), 0);
            from_host.conversions().filter(|_| converts).for_each(|it| body.statement(&it, 0));
        }
        for item in
            Item::of_statements(&program.statements).filter(|it| !matches!(it, Item::Comment(..)))
        {
            body.statement(&lowerer.settled(|lowerer| lowerer.top_level_item(item)), 0);
        }
        let mut page = Page::new(self.target);
        self.add_helpers(&summary, &lowerer.keywords_used, &mut page);
        [page.text, body.text]
    }

    fn add_helpers(&mut self, summary: &Summary, keywords: &[&'static str], page: &mut Page) {
        let mut helpers = self.support.helpers(summary, keywords);
        helpers.retain(|helper| self.sent.insert(helper.name));
        if self.target == Target::Racket {
            // Unlike a module, the top level takes a name that is not defined yet for `racket/base`'s.
            helpers.sort_by_key(|it| {
                (!it.has_form("(require "), it.has_form("(define ") || it.has_form("(struct "))
            });
            let variables = helpers.iter().filter(|it| it.has_form("(define ")).map(|it| it.name);
            let names = Vec::from_iter(variables).join(" ");
            if !names.is_empty() {
                page.verbatim(
                    &format!(
                        "(require (for-syntax racket/base)) (define-syntaxes ({names}) (values))"
                    ),
                    0,
                );
            }
        }
        helpers.iter().for_each(|helper| page.verbatim(&self.support.text(helper), 0));
    }
}

/// Part of a program for a person to read, with no helpers.
pub fn excerpt(mut program: Program, target: Target) -> String {
    let own: FxHashSet<_> = program.statements.iter().flat_map(Statement::defined).collect();
    for var in Vec::from_iter(
        (0..).map_while(|index| program.vars.get(index)).filter(|var| !own.contains(var)),
    ) {
        program.vars[var].exported_as.into_iter().for_each(|name| program.vars.rename(var, name));
    }
    scopes::nest(&mut program);
    let from_host = HostImports::take_from(&mut program);
    program
        .statements
        .iter_mut()
        .filter_map(Statement::expr_mut)
        .for_each(|expr| expr.spell(target.spelling()));
    let style = Style { target, layout: Layout::Flat, ..Style::default() };
    let summary = Summary::of(&program);
    let emitted = write::file(&mut program, &summary, &Records::default(), &from_host, &style);
    emitted.text[emitted.body].to_owned()
}
