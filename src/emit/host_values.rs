//! Imports the values that a program takes from its host's own libraries.

use lexpr::Value;

use super::form::{cons, list, token};
use super::target::Imports;
use crate::base::Symbol;
use crate::core::{Expr, ExprKind, HostValue, Program, Statement, Usage, chez};
use crate::sexp::print::to_value;
use crate::sexp::{Datum, is_racket_keyword};
use crate::source::Span;

pub struct HostImports {
    /// Each, with the names that are taken from it.
    libraries: Vec<(Datum, Vec<Symbol>)>,
    /// How many prefixes other code has taken.
    earlier: usize,
    /// The `define-ftype`s that the host's forms rely on, each after those that it mentions.
    definitions: Vec<Value>,
    /// A name that is taken, and that Chez 9 lacks.
    pub of_chez_10: Option<Symbol>,
}

impl HostImports {
    pub fn after(earlier: usize) -> Self {
        HostImports { libraries: Vec::new(), earlier, definitions: Vec::new(), of_chez_10: None }
    }

    /// Makes each such value a global, with a name that nothing else has. The keyword of a host's form
    /// becomes the first operand of its call.
    pub fn take_from(&mut self, program: &mut Program) {
        self.of_chez_10 = chez::first_of_version_10(&program.statements);
        Statement::walk_all_mut(&mut program.statements, &mut |expr| match &mut expr.kind {
            ExprKind::Host(value) if value.usage == Usage::Value => {
                expr.kind = ExprKind::Global(self.name_for(value))
            }
            ExprKind::Call(operator, operands) => {
                if let ExprKind::Host(value) = &operator.kind
                    && let Usage::Form(form) = &value.usage
                {
                    form.definitions.iter().for_each(|it| self.define_ftype(it));
                    operands
                        .insert(0, Expr::new(ExprKind::Global(self.name_for(value)), Span::NONE));
                }
            }
            _ => {}
        });
    }

    fn define_ftype(&mut self, operands: &Datum) {
        let keyword = self.name_for(&HostValue::of_chez("define-ftype".into(), Usage::Value));
        let definition = cons(token(keyword.as_str()), to_value(operands));
        if !self.definitions.contains(&definition) {
            self.definitions.push(definition);
        }
    }

    /// What must follow the imports. Values are `converted` for a Racket module that has mutable pairs.
    pub fn definitions(&self, converted: bool) -> impl Iterator<Item = Value> {
        self.conversions().filter(move |_| converted).chain(self.definitions.iter().cloned())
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

    fn name_for(&mut self, &HostValue { ref library, name, .. }: &HostValue) -> Symbol {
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

    fn conversions(&self) -> impl Iterator<Item = Value> {
        let names = self.libraries.iter().enumerate().flat_map(move |(index, it)| {
            it.1.iter().map(move |name| format!("{}{name}", self.prefix(index)))
        });
        names.map(|name| {
            let value = list([token("from-racket"), token(format!("racket-{name}"))]);
            list([token("define"), token(name), value])
        })
    }
}
