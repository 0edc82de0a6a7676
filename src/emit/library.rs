//! What makes a file a library: its name, imports and exports.

use lexpr::Value;
use rustc_hash::FxHashSet;

use super::form::{cons, dotted, list, token};
use super::layout::Page;
use super::names::Names;
use super::summary::Summary;
use super::target::{LibraryForm, Renaming};
use crate::base::Symbol;
use crate::core::{ExprKind, Program, Statement};
use crate::sexp::{is_plain_symbol, plain_name};

/// The parts of a name that is given as `a`, `a b` or `(a b)`.
fn name_parts(name: &str) -> impl Iterator<Item = &str> {
    let name = name.trim();
    name.strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'))
        .unwrap_or(name)
        .split_whitespace()
}

/// Says what is wrong with a library's name, if hosts could not import it.
pub fn check_library_name(name: &str) -> Result<(), String> {
    match name_parts(name).find(|part| !is_plain_symbol(part)) {
        Some(part) => Err(format!("`{part}` cannot be part of a library's name: use Scheme names")),
        None if name_parts(name).next().is_none() => Err("a library needs a name".to_owned()),
        None => Ok(()),
    }
}

pub fn spelt_name(name: &str) -> String {
    format!("({})", Vec::from_iter(name_parts(name).map(plain_name)).join(" "))
}

/// The file in which a host looks for the library.
pub fn usual_file(name: &str, form: &LibraryForm) -> String {
    format!("{}.{}", Vec::from_iter(name_parts(name)).join("/"), form.extension)
}

pub struct Exports {
    /// Each name inside the library, with the one that clients see.
    renamings: Vec<(Symbol, Symbol)>,
    /// Forms to put after the program, for the variables that cannot be exported as they are.
    pub adapters: Vec<Value>,
}

impl Exports {
    pub fn new(
        program: &Program,
        names: &mut Names,
        summary: &Summary,
        form: &LibraryForm,
        converted: bool,
    ) -> Self {
        let mut adapters = Vec::new();
        let is_syntax =
            |it: &&Statement| it.expr().is_some_and(|it| matches!(it.kind, ExprKind::Macro(_)));
        let macros = FxHashSet::from_iter(
            program.statements.iter().filter(is_syntax).flat_map(|it| it.defined().take(1)),
        );
        let renamings =
            program.exports.iter().zip(outer_names(program, form)).map(|(export, outer)| {
                let variable = names.of(export.var);
                let assigned = summary.assigned.contains(&export.var);
                if macros.contains(&export.var)
                    || !(converted || (assigned && !form.exports_assigned_variables))
                {
                    return (variable, outer);
                }
                let adapter = names.invent(variable);
                let (name, value) = (token(adapter.as_str()), token(variable.as_str()));
                if converted {
                    adapters.push(converted_export(name, value, assigned));
                } else {
                    adapters.extend(live_export(
                        name,
                        value,
                        token(names.invent(variable).as_str()),
                    ));
                }
                (adapter, outer)
            });
        Exports { renamings: renamings.collect(), adapters }
    }

    /// Writes all that comes before the definitions, and returns how many lists it left open.
    pub fn open(
        &self,
        name: &str,
        form: &LibraryForm,
        imports: Option<Value>,
        page: &mut Page,
    ) -> usize {
        let mut exports = self.clause(form.export_keyword, form.renaming);
        let Some(keyword) = form.keyword else {
            [exports].iter().chain(&imports).for_each(|it| page.statement(it, 0));
            page.blank_line();
            return 0;
        };
        page.begin(&format!("({keyword} {}", spelt_name(name)), 0);
        if let Some((feature, renaming)) = form.other_renaming
            && self.renamings.iter().any(|(inner, outer)| inner != outer)
        {
            let other = list([token(feature), self.clause(form.export_keyword, renaming)]);
            exports = list([token("cond-expand"), other, list([token("else"), exports])]);
        }
        [exports].iter().chain(&imports).for_each(|it| page.heading(it, 2));
        match form.body_keyword {
            Some(keyword) => page.begin(&format!("({keyword}"), 2),
            None => page.blank_line(),
        }
        1 + usize::from(form.body_keyword.is_some())
    }

    fn clause(&self, keyword: &str, renaming: Renaming) -> Value {
        let specs = self.renamings.iter().map(|&(inner, outer)| {
            let both = list([inner, outer].map(|it| token(it.as_str())));
            match renaming.is_grouped {
                _ if inner == outer => token(inner.as_str()),
                true => list([token(renaming.keyword), both]),
                false => cons(token(renaming.keyword), both),
            }
        });
        cons(token(keyword), list(specs))
    }
}

/// A name that clients could not spell gets the nearest that is free.
fn outer_names(program: &Program, form: &LibraryForm) -> Vec<Symbol> {
    let mut taken: FxHashSet<Symbol> = program.exports.iter().map(|it| it.name).collect();
    let outer = |name: Symbol| {
        if !form.needs_plain_names || is_plain_symbol(name.as_str()) {
            return name;
        }
        let mut plain = plain_name(name.as_str());
        while !taken.insert(Symbol::new(&plain)) {
            plain.push('_');
        }
        Symbol::new(&plain)
    };
    program.exports.iter().map(|it| it.name).map(outer).collect()
}

/// R6RS exports no variable that is assigned, so this exports a macro that fetches its value.
fn live_export(name: Value, variable: Value, getter: Value) -> [Value; 2] {
    let fetch = list([getter]);
    let transformer = list([token("identifier-syntax"), fetch.clone()]);
    [list([token("define"), fetch, variable]), list([token("define-syntax"), name, transformer])]
}

/// The variable as Racket code sees it. One that is assigned is converted anew at each use.
fn converted_export(name: Value, variable: Value, assigned: bool) -> Value {
    let value = list([token("to-racket"), variable]);
    if !assigned {
        return list([token("define"), name, value]);
    }
    let applied = |operator| dotted([operator], token("_operands_"));
    let rules = [list([applied(token("_")), applied(value.clone())]), list([token("_"), value])];
    let transformer = dotted([token("syntax-id-rules"), Value::Null], list(rules));
    list([token("define-syntax"), name, transformer])
}
