//! Finds the forms of each feature that `--without` can leave out.

use super::Primitive;
use super::tree::*;
use crate::base::deeper;
use crate::diagnostic::Diagnostic;
use crate::session::Feature;
use crate::source::Span;
use crate::typed::primitives::Typing;

/// An error for the first use of each of the features.
pub fn refusals(file: &File, without: &[Feature]) -> Vec<Diagnostic> {
    let mut search = Search { sought: without.to_vec(), errors: Vec::new() };
    for item in &file.items {
        match item {
            Item::Module(module) => search.module(module),
            Item::Interface(_, interface) => search.interface(interface),
            Item::Types(types) => search.types(types),
            Item::Exception(module) => search.interface(&module.interface),
            Item::Values(module) => module.body.iter().for_each(|it| search.body(it)),
            Item::Open(_) => {}
        }
    }
    file.result.iter().for_each(|it| search.expr(it));
    search.errors
}

struct Search {
    sought: Vec<Feature>,
    errors: Vec<Diagnostic>,
}

impl Search {
    fn found(&mut self, feature: Feature, what: &str, span: Span) {
        if self.sought.contains(&feature) {
            self.sought.retain(|&it| it != feature);
            self.errors.push(feature.refusal(what, span));
        }
    }

    fn module(&mut self, module: &Module) {
        let is_sealed =
            module.body.as_ref().is_some_and(|it| matches!(it.kind, BodyKind::Sealed(_)));
        if matches!(module.interface.kind, InterfaceKind::Inferred) && !is_sealed {
            self.found(Feature::Inference, "a module with no interface", module.name.span);
        }
        self.interface(&module.interface);
        if let Some(body) = &module.body {
            if matches!(body.kind, BodyKind::Path(_)) {
                self.found(Feature::ModuleProcedures, "a module's name as a body", body.span);
            }
            self.body(body);
        }
    }

    fn interface(&mut self, interface: &Interface) {
        deeper(|| match &interface.kind {
            InterfaceKind::Members(all) => all.iter().for_each(|it| self.declaration(it)),
            InterfaceKind::Procedure(parameters, result) => {
                let what = "the interface of a module procedure";
                self.found(Feature::ModuleProcedures, what, interface.span);
                parameters.iter().for_each(|it| self.interface(&it.1));
                self.interface(result);
            }
            InterfaceKind::With(inner, constraint) => {
                self.interface(inner);
                if let Constraint::Type { definition, .. } = &**constraint {
                    self.type_definition(definition);
                }
            }
            InterfaceKind::Named(_)
            | InterfaceKind::Of(_)
            | InterfaceKind::Inferred
            | InterfaceKind::Stored(_)
            | InterfaceKind::Error => {}
        })
    }

    fn declaration(&mut self, declaration: &Declaration) {
        match &declaration.kind {
            DeclarationKind::Value(_, ty) => self.ty(ty),
            DeclarationKind::Unknown(_) => self.found(Feature::Inference, "`?`", declaration.span),
            DeclarationKind::Types(types) => self.types(types),
            DeclarationKind::Module(_, inner)
            | DeclarationKind::Include(inner)
            | DeclarationKind::Interface(_, inner) => self.interface(inner),
            DeclarationKind::Exception(exception) => self.exception(exception),
        }
    }

    fn exception(&mut self, exception: &Exception) {
        self.found(Feature::Exceptions, "`exception`", exception.span);
        exception.parts.iter().for_each(|it| self.ty(it));
    }

    fn types(&mut self, types: &Types) {
        types.iter().for_each(|it| self.type_definition(it));
    }

    fn type_definition(&mut self, definition: &TypeDefinition) {
        let span = definition.name.span;
        if let Some(first) = definition.parameters.first() {
            self.found(Feature::Polymorphism, "a type's parameter", first.span);
        }
        match &definition.meaning {
            TypeMeaning::Opaque => self.found(Feature::OpaqueTypes, "an opaque type", span),
            TypeMeaning::Abbreviation(ty) => {
                self.found(Feature::OpaqueTypes, "a name for a type", span);
                self.ty(ty);
            }
            TypeMeaning::Variant(constructors) => {
                self.found(Feature::Variants, "a variant type", span);
                constructors.iter().flat_map(|it| &it.1).for_each(|it| self.ty(it));
            }
        }
    }

    fn ty(&mut self, ty: &Type) {
        deeper(|| match &ty.kind {
            TypeKind::Int | TypeKind::Bool | TypeKind::Void | TypeKind::String => {}
            TypeKind::Variable(_) => self.found(Feature::Polymorphism, "a type variable", ty.span),
            TypeKind::Named(_, arguments) => {
                if !arguments.is_empty() {
                    self.found(Feature::Polymorphism, "a type with arguments", ty.span);
                }
                arguments.iter().for_each(|it| self.ty(it));
            }
            TypeKind::Tuple(parts) | TypeKind::Procedure(parts) => {
                parts.iter().for_each(|it| self.ty(it));
            }
            TypeKind::Record(fields) => fields.iter().for_each(|it| self.ty(&it.1)),
            TypeKind::Pair(parts) => parts.iter().for_each(|it| self.ty(it)),
            TypeKind::List(element) => self.ty(element),
            TypeKind::Ref(contents) => {
                self.found(Feature::Effects, "the type of a reference", ty.span);
                self.ty(contents);
            }
            TypeKind::Module(interface) => {
                self.found(Feature::Packages, "the type of a package", ty.span);
                self.interface(interface);
            }
        })
    }

    fn body(&mut self, body: &Body) {
        deeper(|| match &body.kind {
            BodyKind::Definitions(all) => all.iter().for_each(|it| self.definition(it)),
            BodyKind::Procedure(parameters, result) => {
                self.found(Feature::ModuleProcedures, "a module procedure", body.span);
                parameters.iter().for_each(|it| self.interface(&it.1));
                self.body(result);
            }
            BodyKind::Apply(operator, operands) => {
                self.found(Feature::ModuleProcedures, "applying a module procedure", body.span);
                self.body(operator);
                operands.iter().for_each(|it| self.body(it));
            }
            BodyKind::Private(private, rest) => {
                match &**private {
                    Private::Let(bindings) => bindings.iter().for_each(|it| self.expr(&it.value)),
                    Private::Letrec(group) => self.recursive(group),
                    Private::Module(module) => self.module(module),
                }
                self.body(rest);
            }
            BodyKind::Sealed(parts) => {
                self.body(&parts.0);
                self.interface(&parts.1);
            }
            BodyKind::Unpack(package) => {
                self.found(Feature::Packages, "`unpack`", body.span);
                self.expr(package);
            }
            BodyKind::Path(_)
            | BodyKind::Exception
            | BodyKind::Compiled
            | BodyKind::Unread(_)
            | BodyKind::Error => {}
        })
    }

    fn definition(&mut self, definition: &Definition) {
        match definition {
            Definition::Value(binding) => self.expr(&binding.value),
            Definition::Types(types) => self.types(types),
            Definition::Include(body) => self.body(body),
            Definition::Recursive(group) => self.recursive(group),
            Definition::Module(module) => self.module(module),
            Definition::Exception(exception) => self.exception(exception),
            Definition::Interface(_, interface) => self.interface(interface),
            Definition::Override(_, inner) => self.definition(inner),
            Definition::Open(_) | Definition::Error => {}
        }
    }

    fn recursive(&mut self, group: &[Recursive]) {
        for Recursive { binder, result, procedure, .. } in group {
            match result {
                Some(ty) => self.ty(ty),
                None => self.found(Feature::Inference, "a result with no type", binder.name.span),
            }
            self.procedure(procedure);
        }
    }

    fn procedure(&mut self, procedure: &Procedure) {
        for (binder, ty) in &procedure.parameters {
            match ty {
                Some(ty) => self.ty(ty),
                None => {
                    self.found(Feature::Inference, "a parameter with no type", binder.name.span)
                }
            }
        }
        self.expr(&procedure.body);
    }

    fn primitive(&mut self, primitive: Primitive, span: Span) {
        let feature = match primitive.typing() {
            Typing::NewRef | Typing::Deref | Typing::SetRef => Feature::Effects,
            Typing::Print | Typing::Debug | Typing::Input => Feature::Effects,
            _ if primitive == Primitive::Raise => Feature::Exceptions,
            _ => return,
        };
        self.found(feature, &format!("`{}`", primitive.spelling()), span);
    }

    fn case(&mut self, case: &Case) {
        self.expr(&case.subject);
        self.exprs(case.arms.iter().flat_map(|it| it.guard.iter().chain([&it.result])));
    }

    fn exprs<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) {
        exprs.into_iter().for_each(|it| self.expr(it));
    }

    fn expr(&mut self, expr: &Expr) {
        let span = expr.span;
        deeper(|| match &expr.kind {
            ExprKind::Primitive(primitive, operands) => {
                self.primitive(*primitive, span);
                self.exprs(operands);
            }
            // The parser wrote that procedure, so its parameters need no types.
            ExprKind::Operation(parts) => {
                if let ExprKind::Procedure(procedure) = &parts.2.kind {
                    self.expr(&procedure.body);
                }
            }
            ExprKind::Case(case) => {
                self.found(Feature::Variants, "`case`", span);
                self.case(case);
            }
            ExprKind::Try(case) => {
                self.found(Feature::Exceptions, "`try`", span);
                self.case(case);
            }
            ExprKind::Pack(parts) => {
                self.found(Feature::Packages, "`pack`", span);
                self.body(&parts.0);
                self.interface(&parts.1);
            }
            ExprKind::Assign(assignment) => {
                self.found(Feature::Effects, "assignment", span);
                self.expr(&assignment.1);
            }
            ExprKind::Construct(_, parts)
            | ExprKind::Tuple(parts)
            | ExprKind::Call(parts)
            | ExprKind::Begin(parts) => self.exprs(parts),
            ExprKind::If(parts) => self.exprs(&**parts),
            ExprKind::Cond(clauses) => self.exprs(clauses.iter().flatten()),
            ExprKind::Record(fields) => self.exprs(fields.iter().map(|it| &it.1)),
            ExprKind::Update(record, fields) => {
                self.expr(record);
                self.exprs(fields.iter().map(|it| &it.1));
            }
            ExprKind::Field(parts) => self.expr(&parts.0),
            ExprKind::Open(_, body) => self.expr(body),
            ExprKind::EmptyOf(_, element) => self.ty(element),
            ExprKind::Annotated(parts) => {
                self.expr(&parts.0);
                self.ty(&parts.1);
            }
            ExprKind::LetModule(parts) => {
                self.module(&parts.0);
                self.expr(&parts.1);
            }
            ExprKind::Types(types) => self.types(types),
            ExprKind::Let(groups, body) => {
                self.exprs(groups.iter().flatten().map(|it| &it.value).chain([&**body]));
            }
            ExprKind::Letrec(group, body) => {
                self.recursive(group);
                self.expr(body);
            }
            ExprKind::Unpair(unpair) => self.exprs([&unpair.pair, &unpair.body]),
            ExprKind::Procedure(procedure) => self.procedure(procedure),
            ExprKind::Number(_)
            | ExprKind::Unit
            | ExprKind::Text(_)
            | ExprKind::Variable(..)
            | ExprKind::Member(..)
            | ExprKind::Stub
            | ExprKind::Error => {}
        })
    }
}
