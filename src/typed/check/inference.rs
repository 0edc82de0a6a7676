//! Modules whose interfaces come from their bodies: `module m = body`, and `x : ?`.

use std::rc::Rc;

use super::Checker;
use super::scope::Handle;
use crate::base::{Symbol, deeper};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::typed::codes;
use crate::typed::erase::plan::ModulePlan;
use crate::typed::syntax::tree::{Body, DeclarationKind, Interface, InterfaceKind, Module, Name};
use crate::typed::types::{MemberKind, Owner, Signature, Substitution, Type, Types};

impl<'a> Checker<'a> {
    pub(super) fn infer_entry(
        &mut self,
        entry: usize,
        module: &'a Module,
        owner: &Owner,
    ) -> Rc<Handle> {
        let mut handle = Rc::new(Handle::without_values(Signature::Error));
        let plan = self.check_body_of(entry, |checker, body| {
            let plan;
            (handle, plan) = checker.infer_module(module, body, owner);
            plan
        });
        self.reading.plans.insert(entry, plan);
        handle
    }

    pub(super) fn infer_module(
        &mut self,
        module: &'a Module,
        body: &'a Body,
        owner: &Owner,
    ) -> (Rc<Handle>, ModulePlan<'a>) {
        self.allow_unknowns(&module.interface);
        let declared = self.module_interface(&module.interface, owner);
        let since = self.types.mark();
        let (found, plan) = self.implement(module, body, &declared);
        let signature = match module.interface.kind {
            InterfaceKind::Inferred => self.within_limit(found.clone(), body.span),
            _ => self.complete(&declared, &found, since),
        };
        self.types.share_unknowns(&signature, since);
        let mut binder = self.types.quantify(&signature, since);
        // What no member shows gets a name that no program can write.
        for (hidden, number) in binder.iter_mut().filter(|it| it.within.is_none()).zip(1..) {
            hidden.name = Symbol::new(&format!("{}/hidden{number}", hidden.name));
        }
        let signature = self.types.open(&binder, &signature, owner, &mut Substitution::new());
        self.finish_facts(&found, &signature, false);
        self.enclosing.module.pop();
        let handle = self.new_handle(module, signature);
        let leaves = handle.leaves.clone();
        (handle, ModulePlan { module, leaves, plan })
    }

    /// Where the interface makes a type of the body opaque, a `?` has that opaque type.
    fn complete(&mut self, declared: &Signature, found: &Signature, since: u32) -> Signature {
        let mut sealing = Substitution::new();
        for bound in self.types.quantify(found, since) {
            if let Some(&MemberKind::Opaque(outer)) = declared.member_at(&bound).map(|it| &it.kind)
            {
                sealing.replace(bound.ty, self.types.head(outer));
            }
        }
        let signature = completed(declared, found, self.types);
        self.types.substitute_in(&signature, &mut sealing)
    }

    fn allow_unknowns(&mut self, interface: &Interface) {
        let InterfaceKind::Members(all) = &interface.kind else { return };
        for declaration in all {
            match &declaration.kind {
                DeclarationKind::Unknown(_) => _ = self.reading.unknowns.insert(declaration.span),
                DeclarationKind::Module(_, inner) => deeper(|| self.allow_unknowns(inner)),
                _ => {}
            }
        }
    }

    /// It agrees with any type, until the body has been checked.
    pub(super) fn unknown_member(&mut self, name: Name, span: Span) -> MemberKind {
        if !self.reading.unknowns.remove(&span) {
            let error = Diagnostic::error(
                codes::CANNOT_INFER,
                format!("no one body can tell the type of `{name}`"),
            )
            .at(span, "")
            .note(
                "`?` can stand only in a simple interface that is written before its module's body",
            );
            self.report(error.help("write the type"));
        }
        MemberKind::Value(Type::ERROR)
    }
}

/// The interface, with the body's type for each `?`.
fn completed(declared: &Signature, found: &Signature, types: &mut Types) -> Signature {
    let Some(members) = declared.as_members() else { return declared.clone() };
    members.changed(types, |member, types| {
        match (&member.kind, found.member(member.kind.namespace(), member.name)) {
            (MemberKind::Value(Type::ERROR), Some(own)) => own.kind.clone(),
            (MemberKind::Module(inner), Some(own)) => {
                MemberKind::Module(deeper(|| completed(inner, own.kind.signature(), types)))
            }
            (kind, _) => kind.clone(),
        }
    })
}
