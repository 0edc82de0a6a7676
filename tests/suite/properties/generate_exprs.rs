//! Generates well-typed expressions, with effects, shadowing, and names that Scheme uses.

use std::rc::Rc;

use super::generate_modules::Generator;
use super::tree::{Expr, Interface, Type};

const NAMES: [&str; 14] = [
    "x",
    "X",
    "lambda",
    "values",
    "define",
    "quote",
    "vector",
    "display",
    "newline",
    "quotient",
    "call-with-values",
    "void",
    "fault",
    "print-line",
];

pub fn primitive<const N: usize>(name: &'static str, operands: [Expr; N]) -> Expr {
    Expr::Primitive(name, operands.into())
}

impl Generator<'_> {
    pub fn value_name(&mut self) -> String {
        NAMES[self.choices.below(NAMES.len())].to_owned()
    }

    pub fn distinct_names(&mut self, count: usize) -> Vec<String> {
        let first = self.choices.below(NAMES.len());
        NAMES.iter().cycle().skip(first).take(count).map(|name| name.to_string()).collect()
    }

    pub fn any_type(&mut self, depth: usize, more: &[Type]) -> Type {
        let choice = self.choices.below(if depth == 0 { 6 } else { 17 });
        let module = self.simple_module();
        let mut inner = || self.any_type(depth.saturating_sub(1), more);
        match choice {
            0 | 1 => Type::Int,
            2 => Type::Bool,
            3 | 4 => {
                let simple =
                    self.modules.iter().filter(|(_, it)| matches!(it, Interface::Simple(_)));
                let mut opaque: Vec<Type> =
                    simple.map(|(name, _)| Type::Opaque(name.clone())).collect();
                opaque.extend([more, more].concat());
                self.choices.pick(&opaque).unwrap_or(Type::Int)
            }
            5 => Type::Text,
            12 => Type::Pair(inner().into(), inner().into()),
            13 => Type::Tuple(vec![inner(), inner(), inner()]),
            14 => Type::Record([inner(), inner()].into()),
            15 => Type::Option(inner().into()),
            16 => module.map_or(Type::Text, |module| Type::Box(module, inner().into())),
            6 => Type::List(inner().into()),
            7 => Type::Ref(inner().into()),
            _ => Type::Procedure((8..choice).map(|_| inner()).collect(), inner().into()),
        }
    }

    /// Each member of each module in scope.
    pub fn members(&self) -> Vec<(Expr, Type)> {
        let mut all = Vec::new();
        for (module, interface) in &self.modules {
            let Interface::Simple(members) = interface else { continue };
            all.extend(members.iter().map(|(name, its_type)| {
                let its_type = its_type.replaced(&Type::Own, &Type::Opaque(module.clone()));
                (Expr::Member(module.clone(), name.clone()), its_type)
            }));
        }
        all
    }

    /// One of the names and members in scope whose type is wanted. Local ones are the likelier.
    fn in_scope(&mut self, is_wanted: impl Fn(&Type) -> bool) -> Option<(Expr, Type)> {
        let is_visible =
            |index: usize| self.values[index + 1..].iter().all(|it| it.0 != self.values[index].0);
        let visible = (0..self.values.len())
            .filter(|&index| is_visible(index))
            .map(|index| &self.values[index]);
        let mut all: Vec<_> =
            visible.map(|(name, it)| (Expr::Name(name.clone()), it.clone())).collect();
        all.retain(|(_, it)| is_wanted(it));
        if all.is_empty() || self.choices.one_in(2) {
            all.extend(self.members().into_iter().filter(|(_, it)| is_wanted(it)));
        }
        (!all.is_empty()).then(|| all.swap_remove(self.choices.below(all.len())))
    }

    /// Calls or reads a value until what is left is data that prints.
    pub fn exercised(&mut self, value: Expr, its_type: &Type) -> Expr {
        match its_type {
            Type::Procedure(parameters, result) => {
                let call = self.call(value, parameters, 1);
                self.exercised(call, result)
            }
            Type::Ref(contents) => self.exercised(primitive("deref", [value]), contents),
            _ => value,
        }
    }

    fn call(&mut self, operator: Expr, parameters: &[Type], depth: usize) -> Expr {
        let operands = parameters.iter().map(|it| self.expr(it, depth));
        Expr::Call([operator].into_iter().chain(operands).collect())
    }

    pub fn with_names(&mut self, names: Vec<(String, Type)>, wanted: &Type, depth: usize) -> Expr {
        let before = self.values.len();
        self.values.extend(names);
        let expr = self.expr(wanted, depth);
        self.values.truncate(before);
        expr
    }

    pub fn expr(&mut self, wanted: &Type, depth: usize) -> Expr {
        let below = depth.saturating_sub(1);
        let found = match self.choices.below(if depth == 0 { 3 } else { 23 }) {
            1 | 2 => self.in_scope(|it| it == wanted).map(|(name, _)| name),
            3..=5 => match self
                .in_scope(|it| matches!(it, Type::Procedure(_, result) if **result == *wanted))
            {
                Some((operator, Type::Procedure(parameters, _))) => {
                    Some(self.call(operator, &parameters, below))
                }
                _ => None,
            },
            6 => {
                Some(Expr::If([&Type::Bool, wanted, wanted].map(|it| self.expr(it, below)).into()))
            }
            7 => Some(self.parallel_let(wanted, below)),
            8 | 9 => Some(Expr::Begin(vec![self.effect(below), self.expr(wanted, below)])),
            10 => Some(self.elimination(wanted, below)),
            11 => self
                .in_scope(|it| *it == Type::Ref(wanted.clone().into()))
                .map(|(it, _)| primitive("deref", [it])),
            12 => Some(self.countdown(wanted, below)),
            17 | 18 => Some(self.attempt(None, wanted, below)),
            19 => Some(self.local_module(wanted, below)),
            13..=16 => self.full_language(wanted, below),
            _ => None,
        };
        found.unwrap_or_else(|| self.construction(wanted, depth))
    }

    fn construction(&mut self, wanted: &Type, depth: usize) -> Expr {
        let below = depth.saturating_sub(1);
        match wanted {
            Type::Int if depth == 0 || !self.choices.one_in(2) => match self.choices.below(40) {
                39 => Expr::Int(i64::MAX),
                small => Expr::Int(small as i64 - 9),
            },
            Type::Int => {
                let operator = ["-", "+", "*", "-", "+", "/"][self.choices.below(6)];
                primitive(operator, [self.expr(wanted, below), self.expr(wanted, below)])
            }
            Type::Bool => {
                match self.choices.pick(&["zero?", "less?", "equal?", "greater?"]).unwrap() {
                    "zero?" => primitive("zero?", [self.expr(&Type::Int, below)]),
                    test => primitive(
                        test,
                        [self.expr(&Type::Int, below), self.expr(&Type::Int, below)],
                    ),
                }
            }
            Type::Pair(first, second) => {
                primitive("newpair", [self.expr(first, below), self.expr(second, below)])
            }
            Type::List(element) => match self.choices.below(if depth == 0 { 2 } else { 4 }) {
                0 => primitive("emptylist", []),
                1 | 2 => primitive("list", [self.expr(element, below), self.expr(element, below)]),
                _ => primitive("cons", [self.expr(element, below), self.expr(wanted, below)]),
            },
            Type::Ref(contents) => primitive("newref", [self.expr(contents, below)]),
            Type::Procedure(types, result) => {
                let names: Vec<_> =
                    self.distinct_names(types.len()).into_iter().zip(types.clone()).collect();
                let mut annotate = |it: &Type| Some(it.clone()).filter(|_| !self.choices.one_in(3));
                let parameters =
                    names.iter().map(|(name, it)| (name.clone(), annotate(it))).collect();
                Expr::Lambda(parameters, Rc::new(self.with_names(names, result, depth)))
            }
            Type::Opaque(module) => Expr::Member(module.clone(), "zero".to_owned()),
            Type::Own | Type::Variable => unreachable!("it is replaced before it is wanted"),
            Type::Text => self.text(depth),
            Type::Tuple(parts) => {
                Expr::Tuple(parts.iter().map(|it| self.expr(it, below)).collect())
            }
            Type::Record(fields) => {
                Expr::Record(fields.each_ref().map(|it| self.expr(it, below)).into())
            }
            Type::Option(_) if self.choices.one_in(3) => Expr::Construct("None".into(), Vec::new()),
            Type::Option(content) => {
                Expr::Construct("Some".into(), vec![self.expr(content, below)])
            }
            Type::Box(module, content) => Expr::Call(vec![
                Expr::Member(module.clone(), "wrap".into()),
                self.expr(content, below),
            ]),
        }
    }

    fn parallel_let(&mut self, wanted: &Type, depth: usize) -> Expr {
        let count = 1 + self.choices.below(3);
        let names: Vec<_> =
            self.distinct_names(count).into_iter().map(|it| (it, self.any_type(1, &[]))).collect();
        let bindings =
            names.iter().map(|(name, it)| (name.clone(), self.expr(it, depth))).collect();
        Expr::Let(bindings, self.with_names(names, wanted, depth).into())
    }

    fn effect(&mut self, depth: usize) -> Expr {
        match self.in_scope(|it| matches!(it, Type::Ref(_))) {
            Some((cell, Type::Ref(contents))) if !self.choices.one_in(3) => {
                primitive("setref", [cell, self.expr(&contents, depth)])
            }
            _ => primitive("print", [self.expr(&Type::Int, depth)]),
        }
    }

    /// Takes apart a value that is made for the purpose.
    fn elimination(&mut self, wanted: &Type, depth: usize) -> Expr {
        let other = self.any_type(1, &[]);
        match self.choices.below(8) {
            0..=2 => {
                let operator =
                    self.expr(&Type::Procedure(vec![other.clone()], wanted.clone().into()), depth);
                self.call(operator, &[other], depth)
            }
            3..=6 => {
                let pair =
                    self.expr(&Type::Pair(other.clone().into(), wanted.clone().into()), depth);
                let names = self.distinct_names(2);
                let bound = names.iter().cloned().zip([other, wanted.clone()]).collect();
                let body = self.with_names(bound, wanted, depth);
                Expr::Unpair(names[0].clone(), names[1].clone(), [pair, body].into())
            }
            _ => primitive("car", [self.expr(&Type::List(wanted.clone().into()), depth)]),
        }
    }

    /// A recursion that ends: each round computes a value from that of the round before.
    fn countdown(&mut self, wanted: &Type, depth: usize) -> Expr {
        let name = |text: &str| Expr::Name(text.to_owned());
        let counter = || ("n".to_owned(), Type::Int);
        let base = self.with_names(vec![counter()], wanted, depth);
        let step =
            self.with_names(vec![counter(), ("so-far".to_owned(), wanted.clone())], wanted, depth);
        let again = Expr::Call(vec![name("do"), primitive("-", [name("n"), Expr::Int(1)])]);
        let step = Expr::Let(vec![("so-far".to_owned(), again)], step.into());
        let body = Expr::If([primitive("zero?", [name("n")]), base, step].into());
        let start = Expr::Call(vec![name("do"), Expr::Int(self.choices.below(4) as i64)]);
        Expr::Letrec("do".to_owned(), "n".to_owned(), body.into(), start.into())
    }
}
