//! Writes code in pieces for one Scheme that lives on, with each helper before the first piece that needs it.

use rustc_hash::FxHashSet;

use super::layout::Page;
use super::lower::Lowerer;
use super::names::Names;
use super::plan::{Item, Order};
use super::prepare::{Prepared, prepare};
use super::support::Support;
use super::target::TopLevel;
use super::{Layout, Style, Target, scopes, write};
use crate::base::Symbol;
use crate::core::{Needs, Program, Statement};

pub struct ReplWriter {
    style: Style,
    /// All that a later piece could have, and any more that the pieces so far have had.
    needs: Needs,
    support: Support,
    sent: FxHashSet<&'static str>,
    /// How many libraries of the host have been imported from.
    imported: usize,
    /// How many variables have been made for constants.
    constants: usize,
}

impl ReplWriter {
    pub fn new(target: Target) -> Self {
        let needs = Needs::OF_ANY_ENTRY;
        ReplWriter {
            style: Style { target, ..Style::default() },
            needs,
            support: Support::new(target.dialect(), needs),
            sent: FxHashSet::default(),
            imported: 0,
            constants: 0,
        }
    }

    /// The program's `exports` name its top-level variables, and those of earlier pieces. Gives the
    /// helpers, which later pieces will count on, and the code.
    pub fn piece(&mut self, mut program: Program) -> [String; 2] {
        let prepared = prepare(&mut program, &self.style, self.needs, self.imported);
        let Prepared { dialect, summary, from_host, .. } = &prepared;
        self.imported = from_host.count();
        let mut wanted = self.meet(summary.needs);

        let mut names = Names::new(&program.vars, &summary.variable_names, summary.globals.clone());
        for var in program.statements.iter().flat_map(Statement::defined) {
            self.constants += 1;
            names.impose(var, Symbol::new(&format!("constant:{}", self.constants)));
        }
        program.exports.iter().for_each(|export| names.impose(export.var, export.name));
        let (order, mut body) = (Order::default(), Page::new(dialect.notation));
        let mut lowerer = Lowerer::new(&program, &prepared, names, &order);
        if !from_host.is_empty() {
            let converts = self.support.converts_values();
            body.statement(&from_host.form(dialect.imports, converts), 0);
            from_host.definitions(converts).for_each(|it| body.statement(&it, 0));
        }
        for item in
            Item::of_statements(&program.statements).filter(|it| !matches!(it, Item::Comment(..)))
        {
            body.statement(&lowerer.settled(|lowerer| lowerer.top_level_item(item)), 0);
        }
        wanted.extend(lowerer.keywords_used);
        let mut page = Page::new(dialect.notation);
        self.add_helpers(&summary.globals, &wanted, &mut page);
        [page.text, body.text]
    }

    /// Takes on any further needs. Gives the helpers that have been sent, and that they replace.
    fn meet(&mut self, needs: Needs) -> Vec<&'static str> {
        if std::mem::replace(&mut self.needs, needs) == needs {
            return Vec::new();
        }
        let wider = Support::new(self.style.target.dialect(), needs);
        let earlier = std::mem::replace(&mut self.support, wider);
        self.sent.extract_if(|it| earlier.source_of(it) != self.support.source_of(it)).collect()
    }

    fn add_helpers(
        &mut self,
        globals: &FxHashSet<Symbol>,
        keywords: &[&'static str],
        page: &mut Page,
    ) {
        let mut helpers = self.support.helpers(globals, keywords);
        helpers.retain(|helper| self.sent.insert(helper.name));
        if self.style.target.dialect().top_level == TopLevel::Module {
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
    let style = Style { target, layout: Layout::Flat, ..Style::default() };
    let situation = style.situation(&program);
    let prepared = prepare(&mut program, &style, situation, 0);
    let emitted = write::file(&mut program, &prepared, &style);
    emitted.text[emitted.body].to_owned()
}
