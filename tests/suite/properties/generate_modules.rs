//! Generates well-typed modules: sealed, nested, aliased, and procedures of any order.

use std::rc::Rc;

use super::choices::Choices;
use super::tree::{Body, Definition, Expr, Interface, Module, PRELUDE, Type};

pub struct Program {
    pub modules: Vec<Module>,
    pub main: Expr,
}

pub struct Generator<'a> {
    pub choices: &'a mut Choices,
    pub values: Vec<(String, Type)>,
    pub modules: Vec<(String, Interface)>,
    serial: usize,
}

impl Program {
    pub fn generate(choices: &mut Choices) -> Program {
        let mut generator =
            Generator { choices, values: Vec::new(), modules: Vec::new(), serial: 0 };
        let mut modules = Vec::new();
        for _ in 0..3 + generator.choices.below(6) {
            modules.extend(generator.next_modules(2));
        }
        // Every member is used, so that a fault in any module shows in what is printed.
        let mut steps: Vec<Expr> = Vec::new();
        for (member, its_type) in generator.members() {
            steps.push(Expr::Primitive("print", vec![generator.exercised(member, &its_type)]));
        }
        let result_type = generator.any_type(2, &[]);
        steps.push(generator.expr(&result_type, 4));
        Program { modules, main: Expr::Begin(steps) }
    }

    /// The text of each module, and then of the final expression.
    pub fn texts(&self) -> Vec<String> {
        let modules = self.modules.iter().map(|module| format!("{module}\n"));
        [PRELUDE.to_owned()]
            .into_iter()
            .chain(modules)
            .chain([format!("{}\n", self.main)])
            .collect()
    }
}

impl Generator<'_> {
    pub fn fresh(&mut self, stem: &str) -> String {
        self.serial += 1;
        format!("{stem}{}", self.serial)
    }

    /// One module, perhaps after another that it needs.
    fn next_modules(&mut self, depth: usize) -> Vec<Module> {
        let is_procedure = |(_, it): &(String, Interface)| matches!(it, Interface::Procedure(..));
        let procedures: Vec<_> =
            self.modules.iter().filter(|it| is_procedure(it)).cloned().collect();
        match (
            self.choices.below(6),
            self.choices.pick(&procedures),
            self.choices.pick(&self.modules),
        ) {
            (3.., Some(procedure), _) => self.application(procedure, depth),
            (2, _, Some((name, interface))) => {
                let interface = self.varied(&interface, false);
                vec![self.declared(interface, Body::Alias(name))]
            }
            _ => {
                let interface = self.interface(depth, &[]);
                vec![self.implementing(interface, depth)]
            }
        }
    }

    fn application(
        &mut self,
        (operator, interface): (String, Interface),
        depth: usize,
    ) -> Vec<Module> {
        let Interface::Procedure(parameter, wanted, result) = interface else { return Vec::new() };
        let fitting: Vec<_> =
            self.modules.iter().filter(|(_, it)| it.fits(&wanted)).cloned().collect();
        let mut made = Vec::new();
        let operand = match self.choices.pick(&fitting) {
            Some((name, _)) if self.choices.one_in(2) => name,
            _ => {
                let richer = self.varied(&wanted, true);
                made.push(self.implementing(richer, depth));
                made[0].name.clone()
            }
        };
        let result = self.varied(&result.renamed(&parameter, &operand), false);
        made.push(self.declared(result, Body::Apply(operator, operand)));
        made
    }

    fn implementing(&mut self, interface: Interface, depth: usize) -> Module {
        let body = self.body(&interface, depth);
        let body = match self.choices.below(4) {
            2 => Body::Packed(body.into(), interface.clone()),
            3 if matches!(interface, Interface::Simple(_)) => Body::Inferred(body.into()),
            _ => body,
        };
        self.declared(interface, body)
    }

    fn declared(&mut self, interface: Interface, body: Body) -> Module {
        let unused = ["values", "lambda", "vector"].map(String::from);
        let name = unused.get(self.serial).cloned().unwrap_or(format!("m{}", self.serial));
        self.serial += 1;
        self.modules.push((name.clone(), interface.clone()));
        Module { name, interface, body }
    }

    /// `bound` holds the types of the enclosing interfaces' parameters.
    fn interface(&mut self, order: usize, bound: &[Type]) -> Interface {
        if order > 0 && self.choices.one_in(2) {
            let (name, parameter) = (self.fresh("p"), self.interface(order - 1, bound));
            let mut bound = bound.to_vec();
            bound.extend(
                matches!(parameter, Interface::Simple(_)).then(|| Type::Opaque(name.clone())),
            );
            return Interface::Procedure(
                name,
                parameter.into(),
                self.interface(order - 1, &bound).into(),
            );
        }
        let size = Type::Procedure(vec![Type::Own], Type::Int.into());
        let mut members = vec![("zero".to_owned(), Type::Own), ("size".to_owned(), size)];
        for _ in 0..self.choices.below(4) {
            let (name, its_type) =
                (self.value_name(), self.any_type(2, &[bound, &[Type::Own]].concat()));
            if members.iter().all(|(other, _)| *other != name) {
                members.insert(self.choices.below(members.len() + 1), (name, its_type));
            }
        }
        Interface::Simple(members)
    }

    /// An interface that offers more than this one, or less.
    fn varied(&mut self, interface: &Interface, more: bool) -> Interface {
        match interface {
            Interface::Procedure(name, parameter, result) => {
                let parameter = self.varied(parameter, !more);
                Interface::Procedure(
                    name.clone(),
                    parameter.into(),
                    self.varied(result, more).into(),
                )
            }
            Interface::Simple(members) => {
                let mut members = members.clone();
                if more && self.choices.one_in(2) {
                    members.insert(
                        self.choices.below(members.len()),
                        (self.fresh("extra"), Type::Int),
                    );
                } else if !more {
                    members.retain(|(name, _)| {
                        name == "zero" || name == "size" || !self.choices.one_in(4)
                    });
                }
                Interface::Simple(members)
            }
        }
    }

    fn body(&mut self, interface: &Interface, depth: usize) -> Body {
        let (values, modules) = (self.values.len(), self.modules.len());
        let body = match interface {
            Interface::Simple(members) => self.definitions(members, depth),
            Interface::Procedure(old, parameter, result) => {
                let name = self.fresh("q");
                self.modules.push((name.clone(), (**parameter).clone()));
                let body = self.body(&result.renamed(old, &name), depth);
                Body::Procedure(name, (**parameter).clone(), Rc::new(body))
            }
        };
        self.values.truncate(values);
        self.modules.truncate(modules);
        body
    }

    fn definitions(&mut self, members: &[(String, Type)], depth: usize) -> Body {
        let representation = if self.choices.one_in(2) { self.any_type(1, &[]) } else { Type::Int };
        let mut definitions = vec![Definition::Common(self.choices.one_in(2))];
        let innermost = self.modules.last().filter(|(name, _)| name.starts_with('q')).cloned();
        if let Some(parameter) = innermost.filter(|_| depth > 0) {
            definitions
                .extend(self.application(parameter, depth - 1).into_iter().map(Definition::Module));
        }
        if depth > 0 && self.choices.one_in(4) {
            definitions.extend(self.next_modules(depth - 1).into_iter().map(Definition::Module));
        }
        let private =
            [("hidden".to_owned(), Type::Int), (self.fresh("own"), self.any_type(2, &[]))];
        for (name, its_type) in private.iter().chain(members) {
            let its_type = its_type.replaced(&Type::Own, &representation);
            definitions.push(Definition::Value(name.clone(), self.expr(&its_type, 3)));
            self.values.push((name.clone(), its_type.clone()));
            if self.choices.one_in(8) {
                definitions.push(Definition::Override(name.clone(), self.expr(&its_type, 2)));
            }
        }
        Body::Definitions(representation, definitions)
    }
}
