//! Turns types and their definitions, as written, into what they mean.

use rustc_hash::FxHashMap;

use super::scope::{Exception, Mark, Meaning};
use super::{Checker, counted};
use crate::base::{Symbol, deeper};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::typed::codes;
use crate::typed::syntax::tree::{self, Name, Path, TypeDefinition, TypeKind, TypeMeaning};
use crate::typed::types::{MemberKind, Namespace, Owner, Type};

/// What a type variable means where it is written.
#[derive(Clone, Copy)]
pub(super) enum Variables {
    /// That of a binding around it.
    InScope,
    /// Any type. The declaration starts at the mark.
    Declared(Mark),
    /// A parameter of the abbreviation that starts at the mark, or else that of a binding.
    Abbreviation(Mark),
    /// A parameter of the variant that starts at the mark.
    Variant(Mark),
    Exception,
}

impl<'a> Checker<'a> {
    pub(super) fn annotation(&mut self, ty: &'a tree::Type) -> Type {
        self.written(ty, Variables::InScope)
    }

    pub(super) fn declared_type(&mut self, ty: &'a tree::Type) -> Type {
        let mark = self.scope.mark();
        let ty = self.written(ty, Variables::Declared(mark));
        self.scope.restore(mark);
        ty
    }

    pub(super) fn all_written(&mut self, all: &'a [tree::Type], variables: Variables) -> Vec<Type> {
        all.iter().map(|ty| deeper(|| self.written(ty, variables))).collect()
    }

    fn written(&mut self, ty: &'a tree::Type, variables: Variables) -> Type {
        let mut part = |ty| deeper(|| self.written(ty, variables));
        match &ty.kind {
            TypeKind::Int => Type::INT,
            TypeKind::Bool => Type::BOOL,
            TypeKind::Void => Type::VOID,
            TypeKind::String => Type::STRING,
            TypeKind::Variable(symbol) => {
                self.type_variable(Name { symbol: *symbol, span: ty.span }, variables)
            }
            TypeKind::Named(path, arguments) => {
                let arguments = self.all_written(arguments, variables);
                let named = self.named_type(path, &arguments);
                self.note_expansion(ty.span, named);
                named
            }
            TypeKind::Pair(parts) => {
                let [first, second] = parts.each_ref().map(part);
                self.types.pair(first, second)
            }
            TypeKind::List(element) => {
                let element = part(element);
                self.types.list(element)
            }
            TypeKind::Ref(content) => {
                let content = part(content);
                self.types.reference(content)
            }
            TypeKind::Procedure(parts) => {
                let mut parts = self.all_written(parts, variables);
                let result = parts.pop().unwrap_or(Type::ERROR);
                self.types.procedure(&parts, result)
            }
            TypeKind::Tuple(parts) => {
                let parts = self.all_written(parts, variables);
                self.types.tuple(&parts)
            }
            TypeKind::Module(interface) => deeper(|| self.package_type(interface, variables)),
            TypeKind::Record(fields) => {
                let types = fields.iter().map(|(name, ty)| (name.symbol, part(ty))).collect();
                if self.are_distinct(fields.iter().map(|(name, _)| *name)) {
                    self.types.record(types)
                } else {
                    Type::ERROR
                }
            }
        }
    }

    pub(super) fn type_variable(&mut self, name: Name, variables: Variables) -> Type {
        use Variables::*;
        let own = match variables {
            Declared(mark) | Abbreviation(mark) | Variant(mark) => {
                self.scope.since(mark, Namespace::Type, name.symbol).map(|it| it.kind().ty())
            }
            InScope | Exception => None,
        };
        let outer = self.scope.get(Namespace::Type, name.symbol).map(|it| it.kind().ty());
        match (own, variables, outer) {
            (Some(ty), ..) => return ty,
            (_, Declared(_), _) => {
                let ty = self.types.any(name.symbol);
                self.scope.bind(name, Meaning::Type(ty));
                return ty;
            }
            (_, Abbreviation(_), _) if self.enclosing.stand_ins.is_some() => {
                return self.stand_in(name);
            }
            (_, InScope | Abbreviation(_), Some(ty)) => return ty,
            // Such an exception is made anew each time that the binding is used.
            (_, Exception, Some(ty)) if self.enclosing.stand_ins.is_none() => return ty,
            _ => {}
        }
        let (message, help) = match variables {
            Exception => (
                format!(
                    "an exception cannot hold `{name}`, since no binding around it has that variable"
                ),
                "a handler could not know which type it had caught: write one type".to_owned(),
            ),
            _ => (
                format!("`{name}` is not a parameter of the type that is being defined"),
                format!("list it after the type's name, as in `t({name})`"),
            ),
        };
        self.report(Diagnostic::error(codes::UNBOUND_TYPE, message).at(name.span, "").help(help));
        Type::ERROR
    }

    fn named_type(&mut self, path: &'a Path, arguments: &[Type]) -> Type {
        if arguments.is_empty()
            && let Some(placeholder) = self.forward_type(path)
        {
            return placeholder;
        }
        let function = self.resolve(path, Namespace::Type).map_or(Type::ERROR, |it| it.kind().ty());
        self.with_arguments(function, arguments, path)
    }

    /// The types and exceptions that any program may give another meaning.
    pub(super) fn built_in(&mut self, namespace: Namespace, name: Symbol) -> Option<Meaning> {
        let fault = |parts| Meaning::Exception(Exception { parts, var: None });
        Some(match (namespace, name.as_str()) {
            (Namespace::Type, "string") => Meaning::Type(Type::STRING),
            (Namespace::Type, "exn") => Meaning::Type(Type::EXCEPTION),
            (Namespace::Type, "tree") => {
                let variant = self.types.tree_variant();
                Meaning::Type(self.types.described(variant))
            }
            (Namespace::Constructor, "Failure") => fault(self.types.sequence(&[Type::STRING])),
            (Namespace::Constructor, "DivisionByZero" | "Empty" | "OutOfRange") => {
                fault(Type::NOTHING)
            }
            _ => return None,
        })
    }

    pub(super) fn with_arguments(
        &mut self,
        function: Type,
        arguments: &[Type],
        path: &Path,
    ) -> Type {
        let arity = self.types.arity(function);
        if arity == arguments.len() || function == Type::ERROR {
            return self.types.apply(function, arguments);
        }
        let (takes, gets) = (counted(arity, "argument"), counted(arguments.len(), "argument"));
        let message = format!("the type `{path}` takes {takes}, but is given {gets}");
        let example =
            if arity == 0 { String::new() } else { format!("({})", vec!["int"; arity].join(", ")) };
        let error = Diagnostic::error(codes::ARGUMENT_COUNT, message).at(path.span(), "");
        self.report(error.help(format!("write it as in `{path}{example}`")));
        Type::ERROR
    }

    pub(super) fn are_distinct(&mut self, names: impl Iterator<Item = Name>) -> bool {
        if names.size_hint().1.is_some_and(|most| most < 2) {
            return true;
        }
        let (mut seen, mut are_distinct) = (FxHashMap::default(), true);
        for name in names {
            if let Some(first) = seen.insert(name.symbol, name.span) {
                self.bound_twice(name, first);
                are_distinct = false;
            }
        }
        are_distinct
    }

    /// Applies `read` with a definition's parameters in scope.
    fn with_parameters<T>(
        &mut self,
        definition: &TypeDefinition,
        read: impl FnOnce(&mut Self, Mark) -> T,
    ) -> T {
        let mark = self.scope.mark();
        self.are_distinct(definition.parameters.iter().copied());
        for (position, name) in definition.parameters.iter().enumerate() {
            self.scope.bind(*name, Meaning::Type(self.types.parameter(position)));
        }
        let result = read(self, mark);
        self.scope.restore(mark);
        result
    }

    pub(super) fn type_member(
        &mut self,
        definition: &'a TypeDefinition,
        owner: &Owner,
        span: Span,
    ) -> MemberKind {
        let arity = definition.parameters.len();
        let TypeMeaning::Abbreviation(ty) = &definition.meaning else {
            return MemberKind::Opaque(self.types.opaque_function(
                owner,
                definition.name.symbol,
                arity,
                span,
            ));
        };
        let body = self.with_parameters(definition, |checker, mark| {
            checker.written(ty, Variables::Abbreviation(mark))
        });
        MemberKind::Transparent(self.types.function(arity, body))
    }

    /// Brings the types and their constructors into scope, and gives them as members.
    pub(super) fn define_types(
        &mut self,
        types: &'a tree::Types,
        owner: &Owner,
    ) -> Vec<(Name, Span, MemberKind)> {
        let mut members = Vec::with_capacity(1);
        // An abbreviation may mention any of the variants.
        let is_variant = |it: &&TypeDefinition| it.is_variant();
        for definition in
            types.iter().filter(is_variant).chain(types.iter().filter(|it| !it.is_variant()))
        {
            let span = if types.rest.is_empty() && !definition.is_variant() {
                types.span
            } else {
                definition.name.span
            };
            let kind = self.type_member(definition, owner, span);
            self.scope.declare(definition.name, &kind);
            self.record_use(definition.name, definition.name.span);
            members.push((definition.name, span, kind));
        }
        if types.iter().all(|it| !it.is_variant())
            || !self.are_distinct(types.iter().map(|it| it.name))
            || !self.are_distinct(types.constructors())
        {
            return members;
        }
        let places = Vec::from_iter(
            types.iter().filter(is_variant).map(|it| it.name.span).filter(|it| !it.is_none()),
        );
        self.plain_variants.extend(&places);
        for (index, definition) in types.iter().filter(is_variant).enumerate() {
            let TypeMeaning::Variant(constructors) = &definition.meaning else { continue };
            let mut shapes =
                Vec::from_iter(constructors.iter().map(|it| (it.0.symbol.as_str(), it.1.len())));
            shapes.sort_unstable();
            self.constructors.extend(
                (!definition.name.span.is_none()).then_some((definition.name.span, shapes)),
            );
            let cases = self.with_parameters(definition, |checker, mark| {
                let cases = constructors.iter().map(|(name, parts)| {
                    (name.symbol, checker.all_written(parts, Variables::Variant(mark)))
                });
                cases.collect()
            });
            let kind = MemberKind::Constructor(self.types.variant(members[index].2.ty(), cases));
            for (name, _) in constructors {
                self.scope.declare(*name, &kind);
                self.record_use(*name, name.span);
                members.push((*name, name.span, kind.clone()));
            }
            if self.may_hide(kind.ty()) {
                places.iter().for_each(|it| _ = self.plain_variants.remove(it));
            }
        }
        members
    }
}
