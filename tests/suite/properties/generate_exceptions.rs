//! Generates `try`, `raise`, and the local modules that make exceptions anew.

use super::generate_exprs::primitive;
use super::generate_modules::Generator;
use super::tree::{Body, Definition, Expr, Pattern, Type};

impl Generator<'_> {
    /// A `try` around something that may raise, with arms that may let it pass.
    pub fn attempt(&mut self, module: Option<&str>, wanted: &Type, depth: usize) -> Expr {
        let own = module.map_or("Oops".to_owned(), |it| format!("{it}.Local"));
        let raised = Expr::Construct(
            self.choices.pick(&[own.clone(), "Oops".into()]).unwrap(),
            vec![self.expr(&Type::Int, 0)],
        );
        let body = Expr::If(
            [self.expr(&Type::Bool, depth), self.expr(wanted, depth), primitive("raise", [raised])]
                .into(),
        );
        let code = vec![("code".to_owned(), Type::Int)];
        let pattern = self.perhaps_guarded(
            Pattern::Made(own, vec![Pattern::Name("code".into())]),
            &code,
            depth,
        );
        let faults = ["Empty", "DivisionByZero"].map(|it| Pattern::Made(it.into(), Vec::new()));
        let mut arms = vec![
            (pattern, self.with_names(code, wanted, depth)),
            (Pattern::Or(faults.into()), self.expr(wanted, 0)),
        ];
        if !self.choices.one_in(12) {
            arms.push((Pattern::Any, self.expr(wanted, 0)));
        }
        Expr::Try(body.into(), arms)
    }

    pub fn local_module(&mut self, wanted: &Type, depth: usize) -> Expr {
        let (name, first) = (self.fresh("local"), self.any_type(1, &[]));
        let definitions = vec![
            Definition::Exception,
            Definition::Value("kept".into(), self.expr(&first, depth)),
            Definition::Override(
                "kept".into(),
                self.with_names(vec![("kept".into(), first)], wanted, depth),
            ),
        ];
        let steps = vec![
            self.attempt(Some(&name), &Type::Int, depth),
            Expr::Member(name.clone(), "kept".into()),
        ];
        Expr::LetModule(
            name,
            Body::Definitions(Type::Int, definitions).into(),
            Expr::Begin(steps).into(),
        )
    }
}
