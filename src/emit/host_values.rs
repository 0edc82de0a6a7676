//! Imports the values that a program takes from its host's own libraries.

use lexpr::Value;

use super::form::{cons, list, token};
use super::target::Imports;
use crate::base::Symbol;
use crate::core::{ExprKind, HostValue, Program, Statement};
use crate::sexp::print::to_value;
use crate::sexp::{Datum, is_racket_keyword};

pub struct HostImports {
    /// Each, with the names that are taken from it.
    libraries: Vec<(Datum, Vec<Symbol>)>,
    /// How many prefixes other code has taken.
    earlier: usize,
}

impl HostImports {
    pub fn after(earlier: usize) -> Self {
        HostImports { libraries: Vec::new(), earlier }
    }

    /// Makes each such value a global, with a name that nothing else has.
    pub fn take_from(&mut self, program: &mut Program) {
        Statement::walk_all_mut(&mut program.statements, &mut |expr| {
            if let ExprKind::Host(value) = &expr.kind {
                expr.kind = ExprKind::Global(self.name_for(value));
            }
        });
    }

    /// How many prefixes this code and the earlier have taken.
    pub fn count(&self) -> usize {
        self.earlier + self.libraries.len()
    }

    fn prefix(&self, index: usize) -> String {
        match self.earlier + index {
            0 => "host:".to_owned(),
            index => format!("host{}:", index + 1),
        }
    }

    fn name_for(&mut self, &HostValue { ref library, name }: &HostValue) -> Symbol {
        if is_racket_keyword(name.as_str()) {
            return name;
        }
        let index = self.libraries.iter().position(|it| it.0 == *library).unwrap_or_else(|| {
            self.libraries.push((library.clone(), Vec::new()));
            self.libraries.len() - 1
        });
        let names = &mut self.libraries[index].1;
        if !names.contains(&name) {
            names.push(name);
        }
        Symbol::new(&format!("{}{name}", self.prefix(index)))
    }

    pub fn is_empty(&self) -> bool {
        self.libraries.is_empty()
    }

    /// The `import` or `require` of a program.
    pub fn form(&self, syntax: Imports, converted: bool) -> Value {
        cons(
            token(if syntax == Imports::Required { "require" } else { "import" }),
            list(self.sets(syntax, converted)),
        )
    }

    /// What goes into an `import` or a `require`. Values that are to be `converted` get other names.
    pub fn sets(&self, syntax: Imports, converted: bool) -> Vec<Value> {
        let set = |(index, (library, names)): (usize, &(Datum, Vec<Symbol>))| {
            let only = if syntax == Imports::Required { "only-in" } else { "only" };
            let names = names.iter().map(|it| token(it.as_str()));
            let only = list([token(only), to_value(library)].into_iter().chain(names));
            let prefix =
                token(format!("{}{}", if converted { "racket-" } else { "" }, self.prefix(index)));
            list(if syntax == Imports::Required {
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
