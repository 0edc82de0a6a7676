//! Imports the values that a program takes from its host's own libraries.

use lexpr::Value;

use super::Target;
use super::form::{list, token};
use crate::base::Symbol;
use crate::core::{Expr, ExprKind, HostValue, Program, Statement};
use crate::sexp::Datum;
use crate::sexp::print::to_value;

/// Each library, with the names that are taken from it.
#[derive(Default)]
pub struct HostImports(Vec<(Datum, Vec<Symbol>)>);

fn prefix(index: usize) -> String {
    if index == 0 { "host:".to_owned() } else { format!("host{}:", index + 1) }
}

impl HostImports {
    /// Gives each such value a name that nothing else has.
    pub fn take_from(program: &mut Program) -> Self {
        let mut imports = HostImports::default();
        program
            .statements
            .iter_mut()
            .filter_map(Statement::expr_mut)
            .for_each(|expr| imports.rename(expr));
        imports
    }

    fn rename(&mut self, expr: &mut Expr) {
        let ExprKind::Global(global) = &mut expr.kind else {
            return expr.for_each_child_mut(|child| self.rename(child));
        };
        let Some(HostValue { library, name }) = HostValue::of(*global) else { return };
        let index = self.0.iter().position(|it| it.0 == library).unwrap_or_else(|| {
            self.0.push((library, Vec::new()));
            self.0.len() - 1
        });
        let names = &mut self.0[index].1;
        names.extend((!names.contains(&name)).then_some(name));
        *global = Symbol::new(&format!("{}{name}", prefix(index)));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// What goes into an `import` or a `require`. Values that are to be `converted` get other names.
    pub fn sets(&self, target: Target, converted: bool) -> Vec<Value> {
        let set = |(index, (library, names)): (usize, &(Datum, Vec<Symbol>))| {
            let only = if target == Target::Racket { "only-in" } else { "only" };
            let names = names.iter().map(|it| token(it.as_str()));
            let only = list([token(only), to_value(library)].into_iter().chain(names));
            let prefix =
                token(format!("{}{}", if converted { "racket-" } else { "" }, prefix(index)));
            list(if target == Target::Racket {
                [token("prefix-in"), prefix, only]
            } else {
                [token("prefix"), only, prefix]
            })
        };
        self.0.iter().enumerate().map(set).collect()
    }

    /// For a Racket module that has mutable pairs.
    pub fn conversions(&self) -> impl Iterator<Item = Value> {
        let names = self.0.iter().enumerate().flat_map(|(index, it)| {
            it.1.iter().map(move |name| format!("{}{name}", prefix(index)))
        });
        names.map(|name| {
            let value = list([token("from-racket"), token(format!("racket-{name}"))]);
            list([token("define"), token(name), value])
        })
    }
}
