//! Notes what the lints are to judge.

use super::Checker;
use crate::facts::PrivateBinding;
use crate::source::Span;
use crate::typed::syntax::tree::{Binding, Body, BodyKind, Definition, Name};
use crate::typed::types::{Namespace, Signature, Type};

impl Checker<'_> {
    fn note_binding(&mut self, name: Name, definition: Span, is_local: bool, is_removable: bool) {
        let suspect =
            PrivateBinding { name: name.symbol, is_local, definition, is_removable, region: None };
        if self.top_level.parts[self.place.part].unit.is_none()
            && let Some(suspects) = self.session.suspects()
        {
            suspects.bindings.push(suspect);
        }
    }

    /// A name for a `void` is only a way to say "and then".
    pub(super) fn note_variable(&mut self, name: Name, ty: Type) {
        if self.session.settings().lints && self.types.find(ty) != Type::VOID {
            self.note_binding(name, name.span, true, false);
        }
    }

    /// The values and modules that a body defines, and that its interface hides.
    pub(super) fn note_private_members(
        &mut self,
        mut body: &Body,
        found: &Signature,
        declared: &Signature,
    ) {
        while let BodyKind::Private(_, inner) = &body.kind {
            body = inner;
        }
        let BodyKind::Definitions(definitions) = &body.kind else { return };
        let is_private = |namespace, name: Name| declared.member(namespace, name.symbol).is_none();
        for definition in definitions {
            match definition {
                Definition::Value(Binding { binder, value, .. })
                    if is_private(Namespace::Value, binder.name) =>
                {
                    let member = found.member(Namespace::Value, binder.name.symbol);
                    if member.is_some_and(|it| self.types.find(it.kind.ty()) != Type::VOID) {
                        self.note_binding(
                            binder.name,
                            binder.name.span.to(value.span),
                            false,
                            self.is_syntactic_value(value),
                        );
                    }
                }
                Definition::Recursive(group) => {
                    for it in group.iter().filter(|it| is_private(Namespace::Value, it.binder.name))
                    {
                        self.note_binding(
                            it.binder.name,
                            it.binder.name.span.to(it.span.after()),
                            false,
                            false,
                        );
                    }
                }
                Definition::Module(it) if is_private(Namespace::Module, it.name) => {
                    self.note_binding(it.name, it.name.span, false, false);
                }
                _ => {}
            }
        }
    }

    pub(super) fn note_idle_opens(&mut self) {
        let idle = self.scope.idle_opens();
        let imports = self.top_level.import_in(self.place.part).is_some();
        let is_import = |path| imports && self.opens.values().any(|it| it.path == path);
        let idle = Vec::from_iter(idle.into_iter().map(|path| (path, is_import(path))));
        self.session.suspects().into_iter().for_each(|it| it.idle_opens.extend(&idle));
    }
}
