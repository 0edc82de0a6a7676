//! Turns macros into definitions that an emitted library can export.
//!
//! Such a definition is core code like any other, so every pass sees what the macro mentions. Its
//! value holds the macro's text, and an expression for each hole in it.

mod procedure;
pub mod record_type;

use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

use crate::base::{Symbol, deeper};
use crate::core::{Binding, Expr, ExprKind, Formals, Statement, Var, syntax};
use crate::scheme::env::Env;
use crate::scheme::expr::Expander;
use crate::scheme::ids::MacroId;
use crate::scheme::meaning::{Keyword, Meaning};
use crate::scheme::syntax::{Id, Kind, Syntax};
use crate::scheme::tables::macros::{Convention, Transformer};
use crate::sexp::Datum;
use crate::source::Span;

#[derive(Default)]
pub struct MacroExporter {
    /// The variables that are known to hold procedures for good.
    procedures: FxHashSet<Var>,
    macros: FxHashMap<MacroId, Option<Var>>,
    stand_ins: FxHashMap<Var, Var>,
    /// The variables that the macros mention, each with the procedure that assigns it.
    pub mentioned: Vec<(Var, Option<Var>)>,
    pub definitions: Vec<Statement>,
    /// The definition of each transformer, and of each variable that one may take with it.
    pub compile_time: FxHashMap<Var, Rc<Statement>>,
}

/// The text of one macro, on its way.
struct Text<'a, 's> {
    expander: &'a mut Expander<'s>,
    exporter: &'a mut MacroExporter,
    env: Env,
    /// The names that have no meaning outside the rule at hand.
    own: FxHashSet<Id>,
    holes: Vec<Expr>,
}

#[derive(Clone, Copy, PartialEq)]
enum Level {
    Code,
    Data,
    Quasiquoted,
}

impl Expander<'_> {
    /// The variable that stands for a macro. `None` if it needs more than R6RS has.
    pub fn export_macro(&mut self, id: MacroId, exporter: &mut MacroExporter) -> Option<Var> {
        if let Some(&known) = exporter.macros.get(&id) {
            return known;
        }
        let used = &self.cx.macros[id];
        let procedure = match used.transformer {
            Transformer::Rules(_) => None,
            Transformer::Procedure(_, var)
                if self.cx.macros.conventions.get(&var) != Some(&Convention::Closures) =>
            {
                Some(var)
            }
            _ => return None,
        };
        let (text, env) = (used.text.clone(), used.env.inside_procedure());
        let var = self.cx.session.vars.fresh(used.name, used.site.span);
        exporter.macros.insert(id, Some(var));
        let mut writer =
            Text { expander: self, exporter, env, own: FxHashSet::default(), holes: Vec::new() };
        let written = deeper(|| match procedure {
            Some(procedure) => writer.transformer_definition(var, procedure),
            None => writer.rules(&text),
        });
        // Macros that lead back to this one may have been written already, so it is still defined.
        let exported = match (written.clone(), procedure) {
            (Some(text), Some(_)) => syntax::Macro::Definition(text, writer.holes),
            (Some(text), None) => syntax::Macro::Rules(text, writer.holes),
            (None, _) => syntax::Macro::Rules(Datum::list([Datum::list([])]), Vec::new()),
        };
        exporter.define(var, as_expr(exported));
        exporter.macros.insert(id, written.map(|_| var));
        exporter.macros[&id]
    }
}

impl MacroExporter {
    pub fn new(procedures: FxHashSet<Var>) -> Self {
        MacroExporter { procedures, ..MacroExporter::default() }
    }

    /// Notes that a macro is exported as a variable that the code defines already.
    pub fn stand_for(&mut self, id: MacroId, var: Var) {
        self.macros.insert(id, Some(var));
    }

    pub fn define(&mut self, var: Var, value: Expr) {
        self.definitions.push(Statement::Define(Binding::single(var, value, Span::NONE)));
    }
}

impl Text<'_, '_> {
    /// The literals and the rules. R6RS and Racket have no other ellipsis than `...`.
    fn rules(&mut self, text: &Syntax) -> Option<Datum> {
        let custom = text.children().get(1)?.as_id();
        let respell = |id: Id| match custom {
            Some(custom) if id == custom => Id::plain("...".into()),
            Some(_) if id.is("...") => Id::plain("dots".into()),
            _ => id,
        };
        let text = text.map_ids(&respell);
        let (literals, rules) =
            text.children()[1 + usize::from(custom.is_some())..].split_first()?;
        let is_marker = |id: Id| id.is("...") || id.is("_");
        let fixed = Vec::from_iter(literals.children().iter().filter_map(Syntax::as_id));
        fixed.iter().all(|&id| !is_marker(id)).then_some(())?;
        let mut written = vec![self.form(literals, Level::Code)?];
        for rule in rules {
            let [pattern, template] = rule.children() else { return None };
            let mut items = pattern.children().to_vec();
            items[0] = Syntax::name(Id::plain("_".into()), Span::NONE);
            let pattern = pattern.with_children(items.into_iter().collect());
            self.own.clear();
            pattern.for_each_id(&mut |id| self.own.extend((!fixed.contains(&id)).then_some(id)));
            written.push(Datum::list([self.pattern(&pattern)?, self.form(template, Level::Code)?]));
        }
        Some(Datum::list(written))
    }

    fn pattern(&mut self, form: &Syntax) -> Option<Datum> {
        match form.kind {
            Kind::Name(_) | Kind::Atom(_) => self.form(form, Level::Code),
            _ => compound(
                form,
                deeper(|| {
                    form.children().iter().map(|it| self.pattern(it)).collect::<Option<_>>()
                })?,
            ),
        }
    }

    fn form(&mut self, form: &Syntax, role: Level) -> Option<Datum> {
        if let Some(reference) = self
            .expander
            .cx
            .reference(form, self.env)
            .filter(|it| it.item.is_none() || role == Level::Code)
        {
            let id = reference.id;
            let is_mark = role == Level::Quasiquoted && id.name.as_str().starts_with("unquote");
            if self.own.contains(&id) && reference.item.is_none() {
                return Some(own_name(id));
            } else if role != Level::Code && !is_mark {
                return Some(Datum::Symbol(id.name));
            }
            let found = self.expander.cx.find(reference);
            return self.meaning(found.meaning, id);
        }
        let head = form.head().and_then(Syntax::as_id).filter(|id| !self.own.contains(id));
        let keyword = head.map(|id| self.expander.cx.lookup(id, self.env).meaning);
        let mut items = Vec::new();
        for (index, item) in form.children().iter().enumerate() {
            let inner = match (role, keyword, index) {
                (Level::Code, ..) if matches!(form.kind, Kind::Vector(_)) => Level::Data,
                (Level::Code, Some(Meaning::Keyword(Keyword::Quote)), 1..) => Level::Data,
                (Level::Code, Some(Meaning::Keyword(Keyword::Quasiquote)), 1..) => {
                    Level::Quasiquoted
                }
                (
                    Level::Quasiquoted,
                    Some(Meaning::Keyword(Keyword::Unquote | Keyword::UnquoteSplicing)),
                    _,
                ) => Level::Code,
                (Level::Code, Some(Meaning::Keyword(Keyword::Case)), 2..) => {
                    items.push(self.case_clause(item)?);
                    continue;
                }
                _ => role,
            };
            let written = deeper(|| self.form(item, inner))?;
            // R6RS wants a vector quoted, unless it is for another macro to take apart.
            let is_constant = inner == Level::Code
                && matches!(item.kind, Kind::Vector(_))
                && !matches!(keyword, Some(Meaning::Macro(_)));
            items.push(if is_constant { Datum::tagged("quote", [written]) } else { written });
        }
        compound(form, items)
    }

    fn case_clause(&mut self, clause: &Syntax) -> Option<Datum> {
        let Some([data, rest @ ..]) =
            clause.as_list().filter(|it| it.first().is_some_and(|it| it.as_list().is_some()))
        else {
            return self.form(clause, Level::Code);
        };
        let data = self.form(data, Level::Data);
        std::iter::once(data)
            .chain(rest.iter().map(|it| self.form(it, Level::Code)))
            .collect::<Option<Vec<_>>>()
            .map(Datum::list)
    }

    fn meaning(&mut self, meaning: Meaning, id: Id) -> Option<Datum> {
        let value = match self.expander.implemented(meaning) {
            Meaning::Unknown | Meaning::Interface(_) => return Some(own_name(id)),
            Meaning::Item(..) | Meaning::Meta(_) | Meaning::Pattern(_) | Meaning::Ellipsis(_) => {
                return None;
            }
            Meaning::Keyword(keyword) => Expr::global(&keyword.on_hosts()?, Span::NONE),
            value @ (Meaning::Procedure(_) | Meaning::Host(..)) => {
                self.expander.cx.built_in_value(value, Span::NONE)?
            }
            Meaning::Macro(used) => {
                Expr::var(self.expander.export_macro(used, self.exporter)?, Span::NONE)
            }
            Meaning::Variable(var) => Expr::var(self.variable(var), Span::NONE),
        };
        Some(self.hole(value))
    }

    fn hole(&mut self, value: Expr) -> Datum {
        self.holes.push(value);
        syntax::hole(self.holes.len() - 1)
    }

    /// Hosts let no client assign a library's variable, so one that may change gets a stand-in.
    fn variable(&mut self, var: Var) -> Var {
        if let Some(&known) = self.exporter.stand_ins.get(&var) {
            return known;
        }
        let (mut stand_in, mut setter) = (var, None);
        if !self.exporter.procedures.contains(&var) {
            let name = self.expander.cx.session.vars[var].name;
            let names = [
                format!("get-{name}"),
                format!("set-{name}!"),
                "value".into(),
                format!("the-{name}"),
            ];
            let [get, set, value, the] = names.map(|name| self.expander.cx.temporary(&name));
            let [read, given] = [var, value].map(|it| Expr::var(it, Span::NONE));
            let assign = Expr::new(ExprKind::Set(var, given.into()), Span::NONE);
            self.exporter.define(get, Expr::lambda(Formals::default(), read, Span::NONE));
            self.exporter
                .define(set, Expr::lambda(Formals::fixed(vec![value]), assign, Span::NONE));
            let parts = [var, get, set].map(|it| Expr::var(it, Span::NONE));
            self.exporter.define(the, as_expr(syntax::Macro::Variable(parts)));
            (stand_in, setter) = (the, Some(set));
        }
        self.exporter.mentioned.push((var, setter));
        self.exporter.stand_ins.insert(var, stand_in);
        stand_in
    }
}

fn as_expr(exported: syntax::Macro) -> Expr {
    Expr::new(ExprKind::Macro(exported.into()), Span::NONE)
}

/// Names of one spelling that different expansions introduced stay apart.
fn own_name(id: Id) -> Datum {
    match id.is_plain() || id.is("...") || id.is("_") {
        true => Datum::Symbol(id.name),
        false => Datum::Symbol(Symbol::new(&format!("{id}_{}", id.context.0))),
    }
}

fn compound(form: &Syntax, items: Vec<Datum>) -> Option<Datum> {
    Some(match &form.kind {
        Kind::Atom(datum) => datum.clone(),
        Kind::Name(_) => return None,
        Kind::List(_) => Datum::List(items.into()),
        Kind::Dotted(_) => Datum::Dotted(items.into()),
        Kind::Vector(_) => Datum::Vector(items.into()),
    })
}
