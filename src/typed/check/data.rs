//! Constructors, records and their fields.

use std::cell::Cell;

use super::clashes::Reason;
use super::top_level::Sort;
use super::{Checker, counted};
use crate::base::{Symbol, closest};
use crate::core::Var;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::typed::codes;
use crate::typed::syntax::is_capitalised;
use crate::typed::syntax::tree::{Expr, Name, Path};
use crate::typed::types::{Constructor, MemberKind, Namespace, Node, Type};

impl<'a> Checker<'a> {
    /// The types of a constructor's parts and of what it makes, if it has `given` parts.
    pub(super) fn construction(
        &mut self,
        variant: Type,
        name: Symbol,
        given: usize,
        span: Span,
    ) -> Option<(Vec<Type>, Type)> {
        let (parts, ty) = self.types.construction(variant, name)?;
        if parts.len() == given {
            return Some((parts, ty));
        }
        let message = format!(
            "`{name}` has {}, but is given {}",
            counted(parts.len(), "part"),
            counted(given, "part")
        );
        let note = format!("its variant is `{}`", self.show(variant));
        self.report(Diagnostic::error(codes::ARGUMENT_COUNT, message).at(span, "").note(note));
        None
    }

    pub(super) fn construct(&mut self, path: &Path, parts: &'a [Expr], span: Span) -> Type {
        let variant = self.resolve(path, Namespace::Constructor).map(|it| it.kind().ty());
        let construction =
            variant.and_then(|it| self.construction(it, path.last.symbol, parts.len(), span));
        let (wanted, ty) =
            construction.unwrap_or_else(|| (vec![Type::ERROR; parts.len()], Type::ERROR));
        for (part, wanted) in parts.iter().zip(wanted) {
            self.expect(part, wanted, Reason::Operand(path.last.symbol.as_str()));
        }
        ty
    }

    /// What a path means, with no message if it means nothing.
    fn peek(&mut self, modules: &[Name], last: Name, namespace: Namespace) -> Option<MemberKind> {
        let Some((root, rest)) = modules.split_first() else {
            return self.visible(namespace, last.symbol);
        };
        let mut kind = self.visible(Namespace::Module, root.symbol).or_else(|| {
            let entry = self.top_level.find(Sort::Module, root.symbol, self.place)?;
            Some(MemberKind::Module(self.handle_of(entry)?.signature.clone()))
        })?;
        for name in rest {
            kind = kind.signature().member(Namespace::Module, name.symbol)?.kind.clone();
        }
        Some(kind.signature().member(namespace, last.symbol)?.kind.clone())
    }

    /// Whether a path is a constructor that is written with no brackets.
    pub(super) fn is_bare_constructor(&mut self, path: &Path) -> bool {
        is_capitalised(path.last.symbol)
            && self.peek(&path.modules, path.last, Namespace::Value).is_none()
            && (self.peek(&path.modules, path.last, Namespace::Constructor).is_some()
                || (path.modules.is_empty()
                    && !self.top_level.namesakes(Sort::Constructor, path.last.symbol).is_empty()))
    }

    /// A module's member, or a variable; and then any fields.
    pub(super) fn member(&mut self, path: &Path, var: &Cell<Option<Var>>, span: Span) -> Type {
        let Some(depth) = self.record_in(path) else {
            if self.is_bare_constructor(path) {
                return self.construct(path, &[], span);
            }
            let meaning = self.resolve(path, Namespace::Value);
            return self.use_value(meaning, var, span);
        };
        let record = Path { modules: path.modules[..depth].into(), last: path.modules[depth] };
        let (meaning, mut so_far) = (self.resolve(&record, Namespace::Value), record.span());
        let ty = self.use_value(meaning, var, so_far);
        path.names().skip(depth + 1).fold(ty, |ty, name| {
            let record = so_far;
            so_far = so_far.to(name.span);
            self.field(ty, record, name)
        })
    }

    /// Which name of a path, before its last, is that of a value. A module wins over a value.
    fn record_in(&mut self, path: &Path) -> Option<usize> {
        let root = path.modules.first()?.symbol;
        if self.visible(Namespace::Value, root).is_some()
            && self.scope.get(Namespace::Module, root).is_none()
            && self.top_level.find(Sort::Module, root, self.place).is_none()
        {
            return Some(0);
        }
        let depth = (1..path.modules.len()).find(|&depth| {
            self.peek(&path.modules[..depth], path.modules[depth], Namespace::Module).is_none()
        })?;
        self.peek(&path.modules[..depth], path.modules[depth], Namespace::Value).map(|_| depth)
    }

    pub(super) fn record(&mut self, fields: &'a [(Name, Expr)]) -> Type {
        let types = fields.iter().map(|(name, value)| (name.symbol, self.infer(value))).collect();
        if self.are_distinct(fields.iter().map(|(name, _)| *name)) {
            self.types.record(types)
        } else {
            Type::ERROR
        }
    }

    pub(super) fn field(&mut self, record: Type, at: Span, name: Name) -> Type {
        let fields = match self.types.node(record) {
            Node::Compound(Constructor::Record, fields, _) => fields,
            _ if self.types.find(record) == Type::ERROR => return Type::ERROR,
            _ => Type::NOTHING,
        };
        if let Some((position, (_, ty))) =
            self.types.fields(fields).enumerate().find(|(_, (it, _))| *it == name.symbol)
        {
            self.notes.fields.insert(name.span, position);
            return ty;
        }
        self.offer_fields(name, fields);
        let error = if self.types.node(record) == Node::Variable {
            Diagnostic::error(
                codes::NO_SUCH_FIELD,
                format!("to take the field `{name}`, the record's type must be known here"),
            )
            .at(at, "nothing has decided its type yet")
            .help(format!("add an annotation where it is bound, as in `r : {{{name} : int}}`"))
        } else {
            let has = self.show(record);
            let mut error = Diagnostic::error(
                codes::NO_SUCH_FIELD,
                format!("a value of type `{has}` has no field `{name}`"),
            )
            .at(name.span, "")
            .also(at, format!("this has type `{has}`"));
            let known = self.types.fields(fields).map(|(it, _)| it.as_str());
            let near =
                self.messages.is_heard().then(|| closest(name.symbol.as_str(), known)).flatten();
            error = near.into_iter().fold(error, Diagnostic::meant);
            match self.types.as_opaque(record) {
                Some(opaque) => {
                    error.also(opaque.declared_at, format!("`{has}` is made opaque here"))
                }
                None => error,
            }
        };
        self.report(error);
        Type::ERROR
    }
}
