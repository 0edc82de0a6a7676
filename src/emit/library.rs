//! What makes a file a library: its name, imports and exports.

use lexpr::Value;
use rustc_hash::FxHashSet;

use super::Target;
use super::form::{cons, dotted, list, token};
use super::layout::Page;
use super::names::Names;
use super::summary::Summary;
use crate::base::Symbol;
use crate::core::{Program, Statement, syntax};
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
pub fn usual_file(name: &str, target: Target) -> String {
    let extension = match target {
        Target::Racket => "rkt",
        Target::R7rs => "scm",
        _ => "sls",
    };
    format!("{}.{extension}", Vec::from_iter(name_parts(name)).join("/"))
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
        target: Target,
        converted: bool,
    ) -> Self {
        let mut adapters = Vec::new();
        let is_syntax = |it: &&Statement| it.expr().and_then(syntax::as_rules).is_some();
        let macros = FxHashSet::from_iter(
            program.statements.iter().filter(is_syntax).flat_map(Statement::defined),
        );
        let renamings =
            program.exports.iter().zip(outer_names(program, target)).map(|(export, outer)| {
                let variable = names.of(export.var);
                let assigned = summary.assigned.contains(&export.var);
                if macros.contains(&export.var)
                    || !(converted || (assigned && target == Target::R6rs))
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
        target: Target,
        imports: Option<Value>,
        page: &mut Page,
    ) -> usize {
        let keyword = match target {
            Target::Racket => {
                page.statement(&self.clause("provide", target), 0);
                imports.iter().for_each(|imports| page.statement(imports, 0));
                page.blank_line();
                return 0;
            }
            Target::R7rs => "define-library",
            _ => "library",
        };
        page.begin(&format!("({keyword} {}", spelt_name(name)), 0);
        let mut exports = self.clause("export", target);
        if target == Target::R7rs && self.renamings.iter().any(|(inner, outer)| inner != outer) {
            // Before 3.0.9, Guile reads a renaming only as R6RS spells it.
            let guile = list([token("guile"), self.clause("export", Target::R6rs)]);
            exports = list([token("cond-expand"), guile, list([token("else"), exports])]);
        }
        page.heading(&exports, 2);
        imports.iter().for_each(|imports| page.heading(imports, 2));
        if target == Target::R7rs {
            page.begin("(begin", 2);
            return 2;
        }
        page.blank_line();
        1
    }

    fn clause(&self, keyword: &str, target: Target) -> Value {
        let specs = self.renamings.iter().map(|&(inner, outer)| {
            let name = token(inner.as_str());
            match target {
                _ if inner == outer => name,
                Target::Racket => list([token("rename-out"), list([name, token(outer.as_str())])]),
                Target::R7rs => list([token("rename"), name, token(outer.as_str())]),
                _ => list([token("rename"), list([name, token(outer.as_str())])]),
            }
        });
        cons(token(keyword), list(specs))
    }
}

/// Guile reads R7RS's `|odd names|` only if it is told to, so those get the nearest that is free.
fn outer_names(program: &Program, target: Target) -> Vec<Symbol> {
    let mut taken: FxHashSet<Symbol> = program.exports.iter().map(|it| it.name).collect();
    let outer = |name: Symbol| {
        if target != Target::R7rs || is_plain_symbol(name.as_str()) {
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
