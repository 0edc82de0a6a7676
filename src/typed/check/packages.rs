//! Modules in expressions: `module(I)`, `pack`, `unpack` and `let module`.

use super::written::Variables;
use super::{Checker, Demand};
use crate::base::Symbol;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::typed::codes;
use crate::typed::erase::plan::PlanKind;
use crate::typed::syntax::tree::{Body, Expr, Interface, Module, Name};
use crate::typed::types::{Clash, Node, Owner, Signature, Substitution, Type};

impl<'a> Checker<'a> {
    /// `module(I)`. `variables` says what a type variable means in the text around it.
    pub(super) fn package_type(&mut self, interface: &'a Interface, variables: Variables) -> Type {
        self.as_type(interface, variables, self.session.settings().any_order)
    }

    /// An interface that is a member, or is named in a body.
    pub(super) fn interface_member(&mut self, interface: &'a Interface) -> Type {
        self.as_type(interface, Variables::Abbreviation(self.scope.mark()), false)
    }

    fn as_type(&mut self, interface: &'a Interface, variables: Variables, sorts: bool) -> Type {
        let around = self.enclosing.stand_ins.replace(Vec::new());
        let signature = self.module_interface(interface, &Owner::default());
        let stand_ins = std::mem::replace(&mut self.enclosing.stand_ins, around);
        if let Signature::Error = signature {
            return Type::ERROR;
        }
        let signature = if sorts { self.types.sorted(&signature) } else { signature };
        let Some(package) = self.types.package(&signature) else {
            self.too_large("this interface", interface.span);
            return Type::ERROR;
        };
        let mut meanings = Substitution::new();
        for (name, stand_in) in stand_ins.unwrap_or_default() {
            meanings.replace(stand_in, self.type_variable(name, variables));
        }
        self.types.substitute(package, &mut meanings)
    }

    /// Inside a package, an outer type variable must not pass for one that a member binds.
    pub(super) fn stand_in(&mut self, name: Name) -> Type {
        let all = self.enclosing.stand_ins.get_or_insert_default();
        let known = all.iter().find(|it| it.0.symbol == name.symbol).map(|it| it.1);
        known.unwrap_or_else(|| {
            all.push((name, self.types.opaque(&Owner::default(), name.symbol, name.span)));
            all[all.len() - 1].1
        })
    }

    /// Checks a module whose types may not be seen outside it.
    fn locally<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let (level, outside) = (self.enclosing.level, self.enclosing.outside_expressions);
        self.types.level += 1;
        self.enclosing.outside_expressions.get_or_insert(level);
        self.enclosing.level = self.types.level;
        let result = check(self);
        self.types.level -= 1;
        (self.enclosing.level, self.enclosing.outside_expressions) = (level, outside);
        result
    }

    pub(super) fn pack(&mut self, body: &'a Body, interface: &'a Interface, span: Span) -> Type {
        let package = self.package_type(interface, Variables::InScope);
        self.locally(|checker| {
            let wanted = checker.types.unpackage(package, &checker.owner(span));
            let wanted = wanted.unwrap_or(Signature::Error);
            let (found, plan) = checker.body_behind(body, &wanted);
            let demand = || Demand {
                offerer: format!("the module `{body}`"),
                asker: "the interface of its package".to_owned(),
                meeting: Some(body.span),
                notes: Vec::new(),
            };
            let coercion =
                checker.fit(&found, &wanted, &mut Substitution::new(), body.span, demand);
            checker.record_layout(&wanted, span);
            checker.notes.packs.borrow_mut().insert(span, (plan.narrowed(coercion), wanted));
        });
        package
    }

    pub(super) fn unpack(
        &mut self,
        package: &'a Expr,
        span: Span,
    ) -> Option<(Signature, PlanKind<'a>)> {
        let ty = self.infer(package);
        let owner = Owner { path: vec![Symbol::new("unpack(...)")], ..self.owner(span) };
        if let Some(signature) = self.types.unpackage(ty, &owner) {
            return Some((signature.clone(), PlanKind::Unpack(package, signature)));
        }
        let error = match self.types.node(ty) {
            _ if self.types.find(ty) == Type::ERROR => return None,
            Node::Variable => Diagnostic::error(
                codes::CANNOT_INFER,
                "to unpack a module, its type must be known here",
            )
            .at(package.span, "nothing has decided its type yet")
            .help("add an annotation where it is bound, as in `p : module([x : int])`"),
            _ => {
                let has = self.show(ty);
                Diagnostic::error(
                    codes::TYPE_MISMATCH,
                    format!("`unpack` needs a packed module, but is given `{has}`"),
                )
                .at(package.span, format!("this has type `{has}`"))
                .help("make one with `pack(m : I)`")
            }
        };
        self.report(error);
        None
    }

    pub(super) fn let_module(&mut self, module: &'a Module, body: &'a Expr) -> Type {
        let ty = self.locally(|checker| {
            let plan = checker.sub_module(module).map(|it| (module.span, it.1));
            checker.notes.local_modules.borrow_mut().extend(plan);
            checker.infer(body)
        });
        let Err(Clash::Escape(local)) = self.types.weaken(ty) else { return ty };
        let (name, has) = (self.show(local), self.show(ty));
        let error = Diagnostic::error(codes::ESCAPING_TYPE, format!("the type `{name}` would outlive its module"))
            .at(body.span, format!("this has type `{has}`"))
            .also(module.name.span, "its types exist only inside this `let module`")
            .help("give back a value of a type that is known outside, or `pack` the value with its module");
        self.report(error);
        Type::ERROR
    }
}
