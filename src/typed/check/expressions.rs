//! Infers the types of expressions.

use std::cell::Cell;

use super::Checker;
use super::clashes::Reason;
use super::derivation::expression_rule;
use super::scope::{Meaning, Origin};
use crate::base::deeper;
use crate::core::Var;
use crate::source::Span;
use crate::typed::primitives::Primitive;
use crate::typed::syntax::tree::{Expr, ExprKind, Path};
use crate::typed::types::{Constructor, Namespace, Node, Type};

impl<'a> Checker<'a> {
    pub(super) fn infer(&mut self, expr: &'a Expr) -> Type {
        if self.types.is_traced() {
            self.types.begin_step(expression_rule(expr), expr.span);
        }
        let ty = match &expr.kind {
            ExprKind::Number(_) => Type::INT,
            ExprKind::Unit => Type::VOID,
            ExprKind::Text(_) => Type::STRING,
            ExprKind::Variable(name, var) => match self.scope.get(Namespace::Value, name.symbol) {
                None if self.is_bare_constructor(&Path::of(*name)) => {
                    self.bare_constructor(&Path::of(*name))
                }
                None => {
                    let meaning = self.local(*name, Namespace::Value);
                    self.use_value(meaning, var, expr.span)
                }
                meaning => {
                    self.record_local_use(*name, Namespace::Value);
                    self.use_value(meaning, var, expr.span)
                }
            },
            ExprKind::Member(path, var) => self.member(path, var, expr.span),
            _ => deeper(|| self.infer_compound(expr)),
        };
        self.record_type(expr.span, ty);
        if self.types.is_traced() {
            self.conclude_type(ty);
        }
        ty
    }

    fn infer_compound(&mut self, expr: &'a Expr) -> Type {
        match &expr.kind {
            ExprKind::Primitive(primitive, operands) => {
                self.primitive(*primitive, operands, expr.span)
            }
            ExprKind::EmptyOf(primitive, element) => {
                let element = self.annotation(element);
                if *primitive == Primitive::EmptyList {
                    self.types.list(element)
                } else {
                    self.types.tree(element)
                }
            }
            ExprKind::Construct(path, parts) => self.construct(path, parts, expr.span),
            ExprKind::Tuple(parts) => {
                let parts = Vec::from_iter(parts.iter().map(|part| self.infer(part)));
                self.types.tuple(&parts)
            }
            ExprKind::Record(fields) => self.record(fields),
            ExprKind::Field(field) => {
                let record = self.infer(&field.0);
                self.field(record, field.0.span, field.1)
            }
            ExprKind::Update(record, fields) => self.update(record, fields),
            ExprKind::Case(case) => self.case(case, expr.span),
            ExprKind::Try(case) => self.attempt(case, expr.span),
            ExprKind::Annotated(parts) => {
                let (inner, written) = &**parts;
                let ty = self.annotation(written);
                self.expect(inner, ty, Reason::Annotation(written.span));
                ty
            }
            ExprKind::Operation(parts) => {
                let (name, var, procedure) = &**parts;
                let meaning = self.scope.get(Namespace::Value, name.symbol);
                if meaning.is_none() {
                    return self.infer(procedure);
                }
                self.record_local_use(*name, Namespace::Value);
                self.use_value(meaning, var, expr.span)
            }
            ExprKind::Stub => self.types.variable(),
            ExprKind::Pack(parts) => self.pack(&parts.0, &parts.1, expr.span),
            ExprKind::Cond(clauses) => {
                let (mut ty, mut first) = (self.types.variable(), Span::NONE);
                for [test, result] in clauses {
                    self.expect(test, Type::BOOL, Reason::Operand("cond"));
                    ty = self.expect_like(result, ty, Reason::Arm("cond", first));
                    first = clauses[0][1].span;
                }
                ty
            }
            ExprKind::Assign(assignment) => self.assign(&assignment.0, &assignment.1),
            ExprKind::Types(types) => {
                self.define_types(types, &self.owner(types.span));
                Type::VOID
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
                chain.iter().for_each(|bindings| self.parallel_bindings(bindings, expr.span));
                self.infer(body)
            }
            ExprKind::Letrec(group, body) => {
                self.letrec(group, expr.span);
                self.infer(body)
            }
            ExprKind::Unpair(unpair) => self.unpair(unpair),
            ExprKind::LetModule(parts) => self.let_module(&parts.0, &parts.1),
            ExprKind::Procedure(procedure) => {
                let parameters = self.parameter_types(procedure);
                self.bind_parameters(procedure, &parameters);
                let result = self.infer(&procedure.body);
                self.types.procedure(&parameters, result)
            }
            ExprKind::Open(path, body) => {
                let module = self.opened_module(path);
                self.scope.open(module, path.span());
                self.infer(body)
            }
            _ => Type::ERROR,
        }
    }

    pub(super) fn use_value(
        &mut self,
        meaning: Option<Meaning>,
        var: &Cell<Option<Var>>,
        span: Span,
    ) -> Type {
        let Some(Meaning::Value(value)) = meaning else { return Type::ERROR };
        var.set(value.var);
        if value.origin == Origin::Pattern {
            self.notes.used.extend(value.var);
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
        self.parts_of(found, expr.span, constructor, reason)
    }

    pub(super) fn parts_of(
        &mut self,
        found: Type,
        span: Span,
        constructor: Constructor,
        reason: Reason,
    ) -> [Type; 2] {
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
            Constructor::Tree => self.types.tree(parts[0]),
            _ => self.types.pair(parts[0], parts[1]),
        };
        if self.agree(span, found, wanted, reason) { parts } else { [Type::ERROR; 2] }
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
                // The infix syntax has no call without an operand, so `()` stands for none.
                if let ([], [Expr { kind: ExprKind::Unit, span }]) = (&parameters[..], operands) {
                    self.notes.no_operand.insert(*span);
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
}
