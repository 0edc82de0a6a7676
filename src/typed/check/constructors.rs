//! The constructors of variants and of exceptions.

use super::clashes::Reason;
use super::scope::Meaning;
use super::top_level::Sort;
use super::written::Variables;
use super::{Checker, counted};
use crate::base::Symbol;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::typed::codes;
use crate::typed::erase::plan::{Head, Maker};
use crate::typed::syntax::is_capitalised;
use crate::typed::syntax::tree::{Exception, Expr, Path};
use crate::typed::types::{Namespace, Type};

/// A constructor at one of its uses.
pub(super) struct Construction {
    pub head: Head,
    /// The description of its variant, if it has one.
    pub variant: Option<Type>,
    pub parts: Vec<Type>,
    pub ty: Type,
}

impl<'a> Checker<'a> {
    pub(super) fn exception_parts(&mut self, exception: &'a Exception) -> Type {
        let parts = self.all_written(&exception.parts, Variables::Exception);
        self.types.sequence(&parts)
    }

    pub(super) fn of_variant(&mut self, variant: Type, name: Symbol) -> Option<Construction> {
        let (parts, ty) = self.types.construction(variant, name)?;
        Some(Construction { head: Head::Tag(name), variant: Some(variant), parts, ty })
    }

    pub(super) fn constructor(&mut self, path: &Path) -> Option<Construction> {
        match self.resolve(path, Namespace::Constructor)? {
            Meaning::Exception(exception) => {
                (exception.parts != Type::ERROR).then(|| Construction {
                    head: Head::Exception(path.last.symbol, exception.var),
                    variant: None,
                    parts: self.types.parameters(exception.parts).collect(),
                    ty: Type::EXCEPTION,
                })
            }
            meaning => self.of_variant(meaning.kind().ty(), path.last.symbol),
        }
    }

    pub(super) fn has_parts(
        &mut self,
        construction: &Construction,
        name: Symbol,
        given: usize,
        span: Span,
    ) -> bool {
        let count = construction.parts.len();
        if count != given {
            let message = format!(
                "`{name}` has {}, but is given {}",
                counted(count, "part"),
                counted(given, "part")
            );
            let mut error = Diagnostic::error(codes::ARGUMENT_COUNT, message).at(span, "");
            error.notes.extend(
                construction.variant.map(|it| format!("its variant is `{}`", self.show(it))),
            );
            self.report(error);
        }
        count == given
    }

    pub(super) fn construct(&mut self, path: &Path, parts: &'a [Expr], span: Span) -> Type {
        let name = path.last.symbol;
        let found = self.constructor(path).filter(|it| self.has_parts(it, name, parts.len(), span));
        for (index, part) in parts.iter().enumerate() {
            let wanted = found.as_ref().map_or(Type::ERROR, |it| it.parts[index]);
            self.expect(part, wanted, Reason::Operand(name.as_str()));
        }
        let Some(Construction { head, ty, .. }) = found else { return Type::ERROR };
        if let Head::Exception(..) = head {
            self.notes.makers.insert(path.last.span, Maker { head, awaited: 0 });
        }
        ty
    }

    /// Whether a path is a constructor that is written with no brackets.
    pub(super) fn is_bare_constructor(&mut self, path: &Path) -> bool {
        let name = path.last.symbol;
        is_capitalised(name)
            && self.peek(&path.modules, path.last, Namespace::Value).is_none()
            && (self.peek(&path.modules, path.last, Namespace::Constructor).is_some()
                || (path.modules.is_empty()
                    && (!self.top_level.namesakes(Sort::Constructor, name).is_empty()
                        || self.built_in(Namespace::Constructor, name).is_some())))
    }

    /// It is a procedure, if it has parts.
    pub(super) fn bare_constructor(&mut self, path: &Path) -> Type {
        let Some(Construction { head, parts, ty, .. }) = self.constructor(path) else {
            return Type::ERROR;
        };
        self.notes.makers.insert(path.last.span, Maker { head, awaited: parts.len() });
        if parts.is_empty() { ty } else { self.types.procedure(&parts, ty) }
    }
}
