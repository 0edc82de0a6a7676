//! Generates the full language's expressions: strings, patterns, polymorphism and assignment.

use std::rc::Rc;

use super::generate_exprs::primitive;
use super::generate_modules::Generator;
use super::tree::{Expr, Interface, Pattern, Type};

const TEXTS: [&str; 5] = ["", "a", "λ b", "say \"\\\"", "two\nlines\t"];

fn name(text: &str) -> Expr {
    Expr::Name(text.to_owned())
}

impl Generator<'_> {
    pub fn simple_module(&mut self) -> Option<String> {
        let simple = self.modules.iter().filter(|(_, it)| matches!(it, Interface::Simple(_)));
        self.choices.pick(&Vec::from_iter(simple.map(|(name, _)| name.clone())))
    }

    pub fn text(&mut self, depth: usize) -> Expr {
        let below = depth.saturating_sub(1);
        match self.choices.below(if depth == 0 { 1 } else { 4 }) {
            1 => primitive("show", [self.expr(&Type::Int, below)]),
            2 => {
                primitive("concat", [self.expr(&Type::Text, below), self.expr(&Type::Text, below)])
            }
            3 => {
                let padded =
                    primitive("concat", [self.expr(&Type::Text, below), Expr::Text("xyz")]);
                primitive("substring", [padded, Expr::Int(1), Expr::Int(3)])
            }
            _ => Expr::Text(TEXTS[self.choices.below(TEXTS.len())]),
        }
    }

    pub fn full_language(&mut self, wanted: &Type, depth: usize) -> Option<Expr> {
        let other = self.any_type(2, &[]);
        Some(match self.choices.below(9) {
            0..=2 => self.case(&other, wanted, depth),
            3 => {
                let record = Type::Record([other, wanted.clone()].into());
                let select = Expr::Lambda(
                    vec![("r".into(), Some(record.clone()))],
                    Expr::Field("r".into(), "a").into(),
                );
                Expr::Call(vec![select, self.expr(&record, depth)])
            }
            4 => {
                let same =
                    Expr::Lambda(vec![("it".into(), Some(Type::Variable))], Rc::new(name("it")));
                let uses =
                    [&other, wanted].map(|it| Expr::Call(vec![name("same"), self.expr(it, depth)]));
                Expr::Let(vec![("same".into(), same)], Expr::Begin(uses.into()).into())
            }
            5 => {
                // The read stands before the assignment, so their order shows.
                let cell = self.fresh("cell");
                let (first, second) = (
                    self.expr(wanted, depth),
                    self.with_names(vec![(cell.clone(), wanted.clone())], wanted, depth),
                );
                let parts = vec![
                    name(&cell),
                    Expr::Begin(vec![Expr::Assign(cell.clone(), second.into()), name(&cell)]),
                ];
                let mut patterns = vec![Pattern::Any, Pattern::Name("kept".into())];
                patterns.rotate_left(self.choices.below(2));
                let read = Expr::Case(
                    Expr::Tuple(parts).into(),
                    vec![(Pattern::Made(String::new(), patterns), name("kept"))],
                );
                Expr::Let(vec![(cell, first)], read.into())
            }
            6 => {
                let module = self.simple_module()?;
                let boxed = self.expr(&Type::Box(module.clone(), wanted.clone().into()), depth);
                Expr::Call(vec![Expr::Open(module, name("unwrap").into()), boxed])
            }
            7 => {
                let module = self.simple_module()?;
                let made = |word: &str| format!("{module}.{word}");
                let one = Expr::Member(module.clone(), "one".into());
                let tags = [
                    self.expr(&Type::Bool, depth),
                    Expr::Construct(made("High"), vec![one]),
                    Expr::Construct(made("Low"), Vec::new()),
                ];
                let high = self.with_names(vec![("level".into(), Type::Int)], wanted, depth);
                let arms = vec![
                    (Pattern::Made(made("Low"), Vec::new()), self.expr(wanted, depth)),
                    (Pattern::Made(made("High"), vec![Pattern::Name("level".into())]), high),
                ];
                Expr::Case(Expr::If(tags.into()).into(), arms)
            }
            _ => {
                let texts = [self.expr(&Type::Text, depth), self.expr(&Type::Text, depth)];
                let order = primitive("less?", [primitive("compare", texts), Expr::Int(0)]);
                let word = ["and", "or"][self.choices.below(2)];
                let test =
                    primitive(word, [primitive("not", [order]), self.expr(&Type::Bool, depth)]);
                Expr::Cond(vec![
                    [test, self.expr(wanted, depth)],
                    [name("true"), self.expr(wanted, depth)],
                ])
            }
        })
    }

    /// Arms of any shape, of which some may be out of reach, and one for whatever is left.
    fn case(&mut self, subject_type: &Type, wanted: &Type, depth: usize) -> Expr {
        let subject = self.expr(subject_type, depth);
        let mut arms = Vec::new();
        for _ in 0..1 + self.choices.below(3) {
            let mut bound = Vec::new();
            let pattern = self.pattern(subject_type, 3, &mut bound);
            let pattern = self.perhaps_guarded(pattern, &bound, depth);
            arms.push((pattern, self.with_names(bound, wanted, depth)));
        }
        arms.push((Pattern::Any, self.expr(wanted, depth)));
        Expr::Case(subject.into(), arms)
    }

    fn pattern(&mut self, ty: &Type, depth: usize, bound: &mut Vec<(String, Type)>) -> Pattern {
        let is_empty = self.choices.one_in(3);
        let (word, parts) = match ty {
            _ if depth == 0 || self.choices.one_in(4) => return self.binder(ty, bound),
            Type::Int | Type::Text if is_empty => {
                return Pattern::Or([(); 2].map(|()| Pattern::Literal(self.literal(ty))).into());
            }
            Type::Int | Type::Text => return Pattern::Literal(self.literal(ty)),
            Type::Bool => return Pattern::Literal(name(if is_empty { "false" } else { "true" })),
            Type::Tuple(parts) => ("", parts.iter().collect()),
            Type::Pair(first, second) => ("pair", vec![&**first, second]),
            Type::List(_) if is_empty => ("emptylist", Vec::new()),
            Type::List(element) => ("cons", vec![&**element, ty]),
            Type::Option(_) if is_empty => ("None", Vec::new()),
            Type::Option(content) => ("Some", vec![&**content]),
            _ => return self.binder(ty, bound),
        };
        Pattern::Made(
            word.into(),
            parts.into_iter().map(|it| self.pattern(it, depth - 1, bound)).collect(),
        )
    }

    fn literal(&mut self, ty: &Type) -> Expr {
        if *ty == Type::Int { Expr::Int(self.choices.below(5) as i64 - 9) } else { self.text(0) }
    }

    pub fn perhaps_guarded(
        &mut self,
        pattern: Pattern,
        bound: &[(String, Type)],
        depth: usize,
    ) -> Pattern {
        match self.choices.one_in(3) {
            true => Pattern::Guarded(
                pattern.into(),
                self.with_names(bound.to_vec(), &Type::Bool, depth),
            ),
            false => pattern,
        }
    }

    fn binder(&mut self, ty: &Type, bound: &mut Vec<(String, Type)>) -> Pattern {
        let name = self.value_name();
        if name == "X" || bound.iter().any(|(other, _)| *other == name) {
            return Pattern::Any;
        }
        bound.push((name.clone(), ty.clone()));
        Pattern::Name(name)
    }
}
