//! Constructors, records and their fields.

use std::cell::Cell;

use super::Checker;
use super::clashes::Reason;
use super::top_level::Sort;
use crate::base::closest;
use crate::core::Var;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::typed::codes;
use crate::typed::syntax::tree::{Expr, Name, Path};
use crate::typed::types::{Constructor, MemberKind, Namespace, Node, Type};

impl<'a> Checker<'a> {
    /// What a path means, with no message if it means nothing.
    pub(super) fn peek(
        &mut self,
        modules: &[Name],
        last: Name,
        namespace: Namespace,
    ) -> Option<MemberKind> {
        if let Some(root) =
            modules.first().filter(|it| self.scope.get(Namespace::Module, it.symbol).is_none())
        {
            self.handle_of(self.top_level.find(Sort::Module, root.symbol, self.place)?);
        }
        self.peek_at(modules, last, namespace)
    }

    /// The same, with nothing for a module whose interface is still to be read.
    pub(super) fn peek_if_read(&self, path: &Path, namespace: Namespace) -> Option<MemberKind> {
        self.peek_at(&path.modules, path.last, namespace)
    }

    fn peek_at(&self, modules: &[Name], last: Name, namespace: Namespace) -> Option<MemberKind> {
        let Some((root, rest)) = modules.split_first() else {
            return self.visible(namespace, last.symbol);
        };
        let mut kind = self.visible(Namespace::Module, root.symbol)?;
        for name in rest {
            kind = kind.signature().member(Namespace::Module, name.symbol)?.kind.clone();
        }
        Some(kind.signature().member(namespace, last.symbol)?.kind.clone())
    }

    /// A module's member, or a variable; and then any fields.
    pub(super) fn member(&mut self, path: &Path, var: &Cell<Option<Var>>, span: Span) -> Type {
        let Some(depth) = self.record_in(path) else {
            if self.is_bare_constructor(path) {
                return self.bare_constructor(path);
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
            && self
                .top_level
                .find(Sort::Module, root, self.place)
                .is_none_or(|it| self.top_level.is_prelude(it))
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

    pub(super) fn update(&mut self, record: &'a Expr, fields: &'a [(Name, Expr)]) -> Type {
        let ty = self.infer(record);
        self.are_distinct(fields.iter().map(|(name, _)| *name));
        for (name, value) in fields {
            let wanted = self.field(ty, record.span, *name);
            self.expect(value, wanted, Reason::Assigned(*name, Span::NONE));
        }
        self.notes.operands.insert(fields[0].0.span, ty);
        ty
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
