//! Imports the values that a program takes from its host's own libraries.

use lexpr::Value;

use super::Target;
use super::form::{cons, list, token};
use crate::base::Symbol;
use crate::core::{Expr, ExprKind, HostValue, Program, Statement};
use crate::sexp::print::to_value;
use crate::sexp::{Datum, is_racket_keyword};

#[derive(Default)]
pub struct HostImports {
    /// Each, with the names that are taken from it.
    libraries: Vec<(Datum, Vec<Symbol>)>,
    /// How many prefixes other code has taken.
    earlier: usize,
}

impl HostImports {
    /// Gives each such value a name that nothing else has.
    pub fn take_from(program: &mut Program) -> Self {
        Self::take_after(&mut 0, program)
    }

    pub fn take_after(earlier: &mut usize, program: &mut Program) -> Self {
        let mut imports = HostImports { libraries: Vec::new(), earlier: *earlier };
        program
            .statements
            .iter_mut()
            .filter_map(Statement::expr_mut)
            .for_each(|expr| imports.rename(expr));
        *earlier += imports.libraries.len();
        imports
    }

    fn prefix(&self, index: usize) -> String {
        match self.earlier + index {
            0 => "host:".to_owned(),
            index => format!("host{}:", index + 1),
        }
    }

    fn rename(&mut self, expr: &mut Expr) {
        let ExprKind::Global(global) = &mut expr.kind else {
            return expr.for_each_child_mut(|child| self.rename(child));
        };
        let Some(HostValue { library, name }) = HostValue::of(*global) else { return };
        if is_racket_keyword(name.as_str()) {
            *global = name;
            return;
        }
        let index = self.libraries.iter().position(|it| it.0 == library).unwrap_or_else(|| {
            self.libraries.push((library, Vec::new()));
            self.libraries.len() - 1
        });
        let names = &mut self.libraries[index].1;
        names.extend((!names.contains(&name)).then_some(name));
        *global = Symbol::new(&format!("{}{name}", self.prefix(index)));
    }

    pub fn is_empty(&self) -> bool {
        self.libraries.is_empty()
    }

    /// The `import` or `require` of a program.
    pub fn form(&self, target: Target, converted: bool) -> Value {
        cons(
            token(if target == Target::Racket { "require" } else { "import" }),
            list(self.sets(target, converted)),
        )
    }

    /// What goes into an `import` or a `require`. Values that are to be `converted` get other names.
    pub fn sets(&self, target: Target, converted: bool) -> Vec<Value> {
        let set = |(index, (library, names)): (usize, &(Datum, Vec<Symbol>))| {
            let only = if target == Target::Racket { "only-in" } else { "only" };
            let names = names.iter().map(|it| token(it.as_str()));
            let only = list([token(only), to_value(library)].into_iter().chain(names));
            let prefix =
                token(format!("{}{}", if converted { "racket-" } else { "" }, self.prefix(index)));
            list(if target == Target::Racket {
                [token("prefix-in"), prefix, only]
            } else {
                [token("prefix"), only, prefix]
            })
        };
        self.libraries.iter().enumerate().map(set).collect()
    }

    /// For a Racket module that has mutable pairs.
    pub fn conversions(&self) -> impl Iterator<Item = Value> {
        let names = self.libraries.iter().enumerate().flat_map(move |(index, it)| {
            it.1.iter().map(move |name| format!("{}{name}", self.prefix(index)))
        });
        names.map(|name| {
            let value = list([token("from-racket"), token(format!("racket-{name}"))]);
            list([token("define"), token(name), value])
        })
    }
}
