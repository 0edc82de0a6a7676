//! Infers the types of expressions.

use std::cell::Cell;

use super::Checker;
use super::clashes::Reason;
use super::scope::{Handle, Mark, Meaning, Value};
use crate::base::deeper;
use crate::core::Var;
use crate::source::Span;
use crate::typed::primitives::Primitive;
use crate::typed::syntax::tree::{
    self, Binder, Binding, Expr, ExprKind, Procedure, Recursive, Unpair,
};
use crate::typed::types::{Constructor, Namespace, Node, Signature, Type};

impl<'a> Checker<'a> {
    pub(super) fn infer(&mut self, expr: &'a Expr) -> Type {
        let ty = match &expr.kind {
            ExprKind::Number(_) => Type::INT,
            ExprKind::Unit => Type::VOID,
            ExprKind::Variable(name, var) => {
                let meaning = self.local(*name, Namespace::Value);
                self.use_value(meaning, var, expr.span)
            }
            ExprKind::Member(path, var) => {
                let meaning = self.resolve(path, Namespace::Value);
                self.use_value(meaning, var, expr.span)
            }
            _ => deeper(|| self.infer_compound(expr)),
        };
        self.record_type(expr.span, ty);
        ty
    }

    fn infer_compound(&mut self, expr: &'a Expr) -> Type {
        match &expr.kind {
            ExprKind::Primitive(primitive, operands) => {
                self.primitive(*primitive, operands, expr.span)
            }
            ExprKind::EmptyListOf(element) => {
                let element = self.written_type(element);
                self.types.list(element)
            }
            ExprKind::Call(parts) => {
                let operator = self.infer(&parts[0]);
                self.call(operator, parts[0].span, &parts[1..], expr.span)
            }
            ExprKind::If(parts) => {
                let [test, then, otherwise] = &**parts;
                self.expect(test, Type::BOOL, Reason::Test);
                let ty = self.infer(then);
                self.expect_like(otherwise, ty, Reason::Branch(then.span))
            }
            ExprKind::Begin(steps) => steps.iter().fold(Type::VOID, |_, step| self.infer(step)),
            _ => {
                let mark = self.scope.mark();
                let ty = self.infer_binding_form(expr);
                self.scope.restore(mark);
                ty
            }
        }
    }

    fn infer_binding_form(&mut self, expr: &'a Expr) -> Type {
        match &expr.kind {
            ExprKind::Let(chain, body) => {
                chain.iter().for_each(|bindings| self.parallel_bindings(bindings));
                self.infer(body)
            }
            ExprKind::Letrec(group, body) => {
                self.recursive_group(group);
                self.infer(body)
            }
            ExprKind::Unpair(unpair) => self.unpair(unpair),
            ExprKind::Procedure(procedure) => {
                let parameters = self.parameter_types(procedure);
                self.bind_parameters(procedure, &parameters);
                let result = self.infer(&procedure.body);
                self.types.procedure(&parameters, result)
            }
            ExprKind::Open(path, body) => {
                let module = self.resolve_module(path);
                let module =
                    module.map_or(Handle::without_values(Signature::Error), |it| (*it).clone());
                if let Signature::Procedure(_) = module.signature {
                    let names: Vec<_> = path.names().collect();
                    self.no_such_member(&module, &names, path.last, Namespace::Value);
                }
                self.scope.open(module);
                self.infer(body)
            }
            _ => Type::ERROR,
        }
    }

    pub(super) fn use_value(
        &mut self,
        meaning: Option<Meaning<'a>>,
        var: &Cell<Option<Var>>,
        span: Span,
    ) -> Type {
        let Some(Meaning::Value(value)) = meaning else { return Type::ERROR };
        var.set(value.var);
        if !value.is_definition {
            return value.ty;
        }
        self.types.instantiate(value.ty).unwrap_or_else(|| {
            self.too_large("the type of this", span);
            Type::ERROR
        })
    }

    /// Says whether the expression has the type.
    pub(super) fn expect(&mut self, expr: &'a Expr, wanted: Type, reason: Reason) -> bool {
        let found = self.infer(expr);
        self.agree(expr.span, found, wanted, reason)
    }

    /// The type that the expression shares with an earlier one. If they differ, either may be wrong.
    pub(super) fn expect_like(&mut self, expr: &'a Expr, earlier: Type, reason: Reason) -> Type {
        if self.expect(expr, earlier, reason) { earlier } else { Type::ERROR }
    }

    /// The two parts of a type that must be made by `constructor`.
    pub(super) fn take_apart(
        &mut self,
        expr: &'a Expr,
        constructor: Constructor,
        reason: Reason,
    ) -> [Type; 2] {
        let found = self.infer(expr);
        match self.types.node(found) {
            Node::Compound(actual, first, second) if actual == constructor => {
                return [first, second];
            }
            _ if self.types.find(found) == Type::ERROR => return [Type::ERROR; 2],
            _ => {}
        }
        let parts = [self.types.variable(), self.types.variable()];
        let wanted = match constructor {
            Constructor::List => self.types.list(parts[0]),
            Constructor::Ref => self.types.reference(parts[0]),
            _ => self.types.pair(parts[0], parts[1]),
        };
        if self.agree(expr.span, found, wanted, reason) { parts } else { [Type::ERROR; 2] }
    }

    pub(super) fn call(
        &mut self,
        operator: Type,
        at: Span,
        operands: &'a [Expr],
        span: Span,
    ) -> Type {
        match self.types.node(operator) {
            Node::Compound(Constructor::Procedure, parameters, result) => {
                let parameters: Vec<Type> = self.types.parameters(parameters).collect();
                if parameters.len() == operands.len() {
                    for (operand, parameter) in operands.iter().zip(parameters) {
                        self.expect(operand, parameter, Reason::Argument(at, operator));
                    }
                    return result;
                }
                self.wrong_argument_count(operator, at, operands.len(), span);
            }
            Node::Variable => {
                let given: Vec<Type> = operands.iter().map(|it| self.infer(it)).collect();
                let result = self.types.variable();
                let wanted = self.types.procedure(&given, result);
                let fits = self.agree(at, operator, wanted, Reason::Operator);
                return if fits && wanted != Type::ERROR { result } else { Type::ERROR };
            }
            _ if self.types.find(operator) == Type::ERROR => {}
            _ => self.not_a_procedure(operator, at, operands.len()),
        }
        for operand in operands {
            self.infer(operand);
        }
        Type::ERROR
    }

    /// Binds a name, which must differ from the others that have been bound since `siblings`.
    fn bind(&mut self, binder: &Binder, ty: Type, siblings: Mark) {
        let name = binder.name;
        if let Some(Meaning::Value(first)) =
            self.scope.since(siblings, Namespace::Value, name.symbol)
        {
            self.bound_twice(name, first.span);
        }
        let var = Some(self.session.vars.fresh(name.symbol, name.span));
        binder.var.set(var);
        self.record_type(name.span, ty);
        let value = Value { ty, var, is_definition: false, span: name.span };
        self.scope.bind(name.symbol, Meaning::Value(value));
    }

    pub(super) fn infer_binding(&mut self, binding: &'a Binding) -> Type {
        self.enclosing.defining.push(binding.binder.name);
        let ty = self.infer(&binding.value);
        self.enclosing.defining.pop();
        ty
    }

    fn parallel_bindings(&mut self, bindings: &'a [Binding]) {
        let types: Vec<Type> = bindings.iter().map(|it| self.infer_binding(it)).collect();
        let mark = self.scope.mark();
        bindings.iter().zip(types).for_each(|(binding, ty)| self.bind(&binding.binder, ty, mark));
    }

    fn unpair(&mut self, unpair: &'a Unpair) -> Type {
        let types = self.take_apart(&unpair.pair, Constructor::Pair, Reason::Operand("unpair"));
        let mark = self.scope.mark();
        unpair.parts.iter().zip(types).for_each(|(binder, ty)| self.bind(binder, ty, mark));
        self.infer(&unpair.body)
    }

    fn annotated(&mut self, annotation: Option<&'a tree::Type>) -> Type {
        match annotation {
            Some(ty) => self.written_type(ty),
            None => self.types.variable(),
        }
    }

    fn parameter_types(&mut self, procedure: &'a Procedure) -> Vec<Type> {
        procedure.parameters.iter().map(|(_, ty)| self.annotated(ty.as_ref())).collect()
    }

    fn bind_parameters(&mut self, procedure: &Procedure, types: &[Type]) {
        let mark = self.scope.mark();
        for ((binder, _), &ty) in procedure.parameters.iter().zip(types) {
            self.bind(binder, ty, mark);
        }
    }

    /// Binds the procedures, checks their bodies, and returns their types.
    pub(super) fn recursive_group(&mut self, group: &'a [Recursive]) -> Vec<Type> {
        let siblings = self.scope.mark();
        let mut headings = Vec::with_capacity(group.len());
        for recursive in group {
            let parameters = self.parameter_types(&recursive.procedure);
            let result = self.annotated(recursive.result.as_ref());
            let ty = self.types.procedure(&parameters, result);
            self.bind(&recursive.binder, ty, siblings);
            headings.push((ty, parameters, result));
        }
        for (recursive, (_, parameters, result)) in group.iter().zip(&headings) {
            let mark = self.scope.mark();
            self.bind_parameters(&recursive.procedure, parameters);
            let annotation = recursive.result.as_ref().map(|ty| ty.span);
            let reason = Reason::Result(recursive.binder.name, annotation);
            self.expect(&recursive.procedure.body, *result, reason);
            self.scope.restore(mark);
        }
        headings.into_iter().map(|(ty, ..)| ty).collect()
    }

    /// The value restriction: only if evaluating it cannot make a reference may its type be general.
    pub(super) fn is_syntactic_value(&self, expr: &Expr) -> bool {
        let all = |parts: &[Expr]| parts.iter().all(|part| self.is_syntactic_value(part));
        deeper(|| match &expr.kind {
            ExprKind::Call(_) | ExprKind::Begin(_) => false,
            ExprKind::Primitive(Primitive::NewRef, _) => false,
            ExprKind::Primitive(_, operands) => {
                !self.notes.opened.contains_key(&expr.span) && all(operands)
            }
            ExprKind::If(parts) => all(&**parts),
            ExprKind::Let(chain, body) => {
                chain.iter().flatten().all(|it| self.is_syntactic_value(&it.value))
                    && self.is_syntactic_value(body)
            }
            ExprKind::Letrec(_, body) | ExprKind::Open(_, body) => self.is_syntactic_value(body),
            ExprKind::Unpair(unpair) => {
                self.is_syntactic_value(&unpair.pair) && self.is_syntactic_value(&unpair.body)
            }
            ExprKind::Number(_) | ExprKind::Unit | ExprKind::EmptyListOf(_) => true,
            ExprKind::Variable(..) | ExprKind::Member(..) | ExprKind::Procedure(_) => true,
            ExprKind::Error => true,
        })
    }
}
