//! The forms that bind and assign variables, and which of their types are general.

use super::Checker;
use super::clashes::Reason;
use super::scope::{Mark, Meaning, Origin, Value};
use crate::base::deeper;
use crate::core::Var;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::typed::codes;
use crate::typed::primitives::Primitive;
use crate::typed::syntax::tree::{
    self, Binder, Binding, Expr, ExprKind, Name, Procedure, Recursive, Unpair,
};
use crate::typed::types::{Clash, Constructor, Namespace, Type};

impl<'a> Checker<'a> {
    /// Binds a name, which must differ from the others that have been bound since `siblings`.
    pub(super) fn bind(
        &mut self,
        binder: &Binder,
        ty: Type,
        origin: Origin,
        siblings: Mark,
    ) -> Var {
        if let Some(Meaning::Value(first)) =
            self.scope.since(siblings, Namespace::Value, binder.name.symbol)
        {
            self.bound_twice(binder.name, first.span);
        }
        if origin == Origin::Let {
            self.note_variable(binder.name, ty);
        }
        self.rebind(binder, ty, origin)
    }

    /// The binder keeps its variable, if it has one.
    pub(super) fn rebind(&mut self, binder: &Binder, ty: Type, origin: Origin) -> Var {
        let Name { symbol, span } = binder.name;
        let var = binder.var.get().unwrap_or_else(|| {
            self.record_type(span, ty);
            self.record_binder(binder.name);
            self.session.vars.fresh(symbol, span)
        });
        binder.var.set(Some(var));
        self.assume(binder.name, ty);
        self.scope.bind(binder.name, Meaning::Value(Value { ty, var: Some(var), origin, span }));
        var
    }

    fn infer_binding(&mut self, binding: &'a Binding) -> Type {
        self.enclosing.defining.push(binding.binder.name);
        let ty = self.infer(&binding.value);
        self.enclosing.defining.pop();
        ty
    }

    /// Infers a binding that may be general. It owns those of its `variables` that none around it does.
    pub(super) fn deeper_level<'n, T>(
        &mut self,
        variables: impl Iterator<Item = &'n Name>,
        infer: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let mark = self.scope.mark();
        self.types.level += 1;
        for name in variables {
            if self.scope.get(Namespace::Type, name.symbol).is_none() {
                self.scope.bind(*name, Meaning::Type(self.types.rigid(name.symbol)));
            }
        }
        let result = infer(self);
        self.types.level -= 1;
        self.scope.restore(mark);
        result
    }

    /// It is general if it is a value and `is_constant`.
    pub(super) fn general_binding(&mut self, binding: &'a Binding, is_constant: bool) -> Type {
        let ty =
            self.deeper_level(binding.variables.iter().flatten(), |it| it.infer_binding(binding));
        if is_constant
            && (!self.types.has_own_variables(ty) || self.is_syntactic_value(&binding.value))
        {
            self.types.generalise(ty);
            return ty;
        }
        self.weakened(ty, binding.binder.name, is_constant)
    }

    fn weakened(&mut self, ty: Type, name: Name, is_constant: bool) -> Type {
        let Err(Clash::Escape(variable)) = self.types.weaken(ty) else { return ty };
        let (why, help) = match is_constant {
            true => (
                "it is not a value, and might make a reference",
                "make it a `proc`, or write one type in place of the variable",
            ),
            false => ("it is assigned", "write one type in place of the variable"),
        };
        let message = format!("`{name}` cannot work for every `{}`: {why}", self.show(variable));
        let error = Diagnostic::error(codes::NOT_GENERAL, message)
            .at(name.span, format!("this has type `{}`", self.show(ty)));
        self.report(error.help(help));
        Type::ERROR
    }

    /// `whole` holds all of their scope.
    pub(super) fn parallel_bindings(&mut self, bindings: &'a [Binding], whole: Span) {
        let infer = |binding: &'a Binding| {
            if binding.variables.is_none() && !self.session.settings().polymorphic_let {
                return self.infer_binding(binding);
            }
            self.general_binding(binding, !self.file().assigns(binding.binder.name.symbol, whole))
        };
        let types: Vec<Type> = bindings.iter().map(infer).collect();
        let mark = self.scope.mark();
        bindings
            .iter()
            .zip(types)
            .for_each(|(it, ty)| _ = self.bind(&it.binder, ty, Origin::Let, mark));
    }

    pub(super) fn letrec(&mut self, group: &'a [Recursive], whole: Span) {
        if group.iter().all(|it| it.variables.is_none()) && !self.session.settings().polymorphic_let
        {
            return drop(self.recursive_group(group, Origin::Let, false));
        }
        let is_constant = !group.iter().any(|it| self.file().assigns(it.binder.name.symbol, whole));
        let types = self.general_group(group, Origin::Let, is_constant);
        group.iter().zip(types).for_each(|(it, ty)| _ = self.rebind(&it.binder, ty, Origin::Let));
    }

    /// The types of the procedures, which are left for the caller to bind.
    pub(super) fn general_group(
        &mut self,
        group: &'a [Recursive],
        origin: Origin,
        is_constant: bool,
    ) -> Vec<Type> {
        let variables = group.iter().flat_map(|it| it.variables.iter().flatten());
        let mut types =
            self.deeper_level(variables, |it| it.recursive_group(group, origin, is_constant));
        for (recursive, ty) in group.iter().zip(&mut types) {
            if is_constant {
                self.types.generalise(*ty);
            } else {
                *ty = self.weakened(*ty, recursive.binder.name, false);
            }
        }
        types
    }

    pub(super) fn assign(&mut self, target: &Binder, value: &'a Expr) -> Type {
        let (name, mut wanted) = (target.name, Type::ERROR);
        let mut bound_at = Span::NONE;
        match self.local(name, Namespace::Value) {
            Some(Meaning::Value(Value { origin: Origin::Definition, span, .. })) => {
                let error = Diagnostic::error(codes::NOT_ASSIGNABLE, format!("`{name}` is a module's definition, so it cannot be assigned"))
                .at(name.span, "")
                .also(span, "it is defined here")
                .help(format!("define `{name} = newref(...)`, and write `setref({name}, ...)` and `deref({name})`"));
                self.report(error);
            }
            Some(Meaning::Value(variable)) => {
                target.var.set(variable.var);
                self.notes.assigned.extend(variable.var);
                self.notes.used.extend(variable.var);
                (wanted, bound_at) = (variable.ty, variable.span);
            }
            _ => {}
        }
        self.expect(value, wanted, Reason::Assigned(name, bound_at));
        Type::VOID
    }

    pub(super) fn unpair(&mut self, unpair: &'a Unpair) -> Type {
        let types = self.take_apart(&unpair.pair, Constructor::Pair, Reason::Operand("unpair"));
        let mark = self.scope.mark();
        unpair
            .parts
            .iter()
            .zip(types)
            .for_each(|(binder, ty)| _ = self.bind(binder, ty, Origin::Local, mark));
        self.infer(&unpair.body)
    }

    fn annotated(&mut self, annotation: Option<&'a tree::Type>) -> Type {
        match annotation {
            Some(ty) => self.annotation(ty),
            None => self.types.variable(),
        }
    }

    pub(super) fn parameter_types(&mut self, procedure: &'a Procedure) -> Vec<Type> {
        procedure.parameters.iter().map(|(_, ty)| self.annotated(ty.as_ref())).collect()
    }

    pub(super) fn bind_parameters(&mut self, procedure: &Procedure, types: &[Type]) {
        let mark = self.scope.mark();
        for ((binder, annotation), &ty) in procedure.parameters.iter().zip(types) {
            self.bind(binder, ty, Origin::Local, mark);
            annotation.iter().for_each(|_| self.record_annotation());
        }
    }

    /// Binds the procedures, checks their bodies, and returns their types. In a group that `is_general`, one that is
    /// wholly annotated is general in the bodies too.
    fn recursive_group(
        &mut self,
        group: &'a [Recursive],
        origin: Origin,
        is_general: bool,
    ) -> Vec<Type> {
        let siblings = self.scope.mark();
        let mut headings = Vec::with_capacity(group.len());
        for recursive in group {
            let parameters = self.parameter_types(&recursive.procedure);
            let result = self.annotated(recursive.result.as_ref());
            let ty = self.types.procedure(&parameters, result);
            let is_annotated = recursive.result.is_some()
                && recursive.procedure.parameters.iter().all(|it| it.1.is_some());
            let inside = if is_general && is_annotated && recursive.variables.is_some() {
                self.types.scheme(ty)
            } else {
                ty
            };
            self.bind(&recursive.binder, inside, origin, siblings);
            self.record_annotation();
            headings.push((ty, parameters, result));
        }
        let outer = self.enclosing.recursive.len();
        self.enclosing.recursive.extend(group.iter().map(|it| it.binder.name));
        for (recursive, (_, parameters, result)) in group.iter().zip(&headings) {
            let mark = self.scope.mark();
            self.bind_parameters(&recursive.procedure, parameters);
            let annotation = recursive.result.as_ref().map(|ty| ty.span);
            let reason = Reason::Result(recursive.binder.name, annotation);
            self.expect(&recursive.procedure.body, *result, reason);
            self.scope.restore(mark);
        }
        self.enclosing.recursive.truncate(outer);
        headings.into_iter().map(|(ty, ..)| ty).collect()
    }

    /// The value restriction: only if evaluating it cannot make a reference may its type be general.
    pub(super) fn is_syntactic_value(&self, expr: &Expr) -> bool {
        let is_value = |part: &Expr| self.is_syntactic_value(part);
        // A variable that is assigned is a reference too.
        let is_constant =
            |it: &Binder| it.var.get().is_none_or(|var| !self.notes.assigned.contains(&var));
        deeper(|| match &expr.kind {
            ExprKind::Call(_)
            | ExprKind::Begin(_)
            | ExprKind::Assign(_)
            | ExprKind::Try(_)
            | ExprKind::LetModule(_)
            | ExprKind::Primitive(Primitive::NewRef, _) => false,
            ExprKind::Primitive(_, operands) => {
                !self.notes.opened.contains_key(&expr.span) && operands.iter().all(is_value)
            }
            ExprKind::Construct(_, parts) | ExprKind::Tuple(parts) => parts.iter().all(is_value),
            ExprKind::Record(fields) => fields.iter().all(|(_, it)| is_value(it)),
            ExprKind::Update(record, fields) => {
                is_value(record) && fields.iter().all(|(_, it)| is_value(it))
            }
            ExprKind::Field(field) => is_value(&field.0),
            ExprKind::Annotated(parts) => is_value(&parts.0),
            ExprKind::Pack(parts) => matches!(parts.0.kind, tree::BodyKind::Path(_)),
            ExprKind::If(parts) => parts.iter().all(is_value),
            ExprKind::Cond(clauses) => clauses.iter().flatten().all(is_value),
            ExprKind::Let(chain, body) => {
                chain.iter().flatten().all(|it| is_constant(&it.binder) && is_value(&it.value))
                    && is_value(body)
            }
            ExprKind::Letrec(group, body) => {
                group.iter().all(|it| is_constant(&it.binder)) && is_value(body)
            }
            ExprKind::Open(_, body) => is_value(body),
            ExprKind::Unpair(unpair) => {
                unpair.parts.iter().all(is_constant)
                    && is_value(&unpair.pair)
                    && is_value(&unpair.body)
            }
            ExprKind::Case(case) => {
                is_value(&case.subject)
                    && case.arms.iter().all(|arm| {
                        arm.pattern.all_binders(&is_constant)
                            && arm.guard.iter().chain([&arm.result]).all(is_value)
                    })
            }
            ExprKind::Number(_)
            | ExprKind::Text(_)
            | ExprKind::Unit
            | ExprKind::EmptyOf(..)
            | ExprKind::Types(_) => true,
            ExprKind::Variable(..)
            | ExprKind::Member(..)
            | ExprKind::Procedure(_)
            | ExprKind::Operation(_)
            | ExprKind::Stub
            | ExprKind::Error => true,
        })
    }
}
