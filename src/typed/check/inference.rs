//! Modules whose interfaces come from their bodies: `module m = body`, and `x : ?`.

use std::rc::Rc;

use super::Checker;
use super::scope::Handle;
use crate::base::deeper;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::typed::codes;
use crate::typed::erase::plan::ModulePlan;
use crate::typed::syntax::tree::{Body, DeclarationKind, Interface, InterfaceKind, Module, Name};
use crate::typed::types::{MemberKind, Owner, Signature, Type, Types};

impl<'a> Checker<'a> {
    pub(super) fn infer_entry(
        &mut self,
        entry: usize,
        module: &'a Module,
        owner: &Owner,
    ) -> Rc<Handle<'a>> {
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
    ) -> (Rc<Handle<'a>>, ModulePlan<'a>) {
        self.allow_unknowns(&module.interface);
        let declared = self.module_interface(&module.interface, owner);
        let (since, was_inferred) =
            (self.types.mark(), std::mem::replace(&mut self.enclosing.is_inferred, true));
        let (found, plan) = self.implement(module, body, &declared);
        self.enclosing.is_inferred = was_inferred;
        let (signature, mut adoption);
        if let InterfaceKind::Inferred = module.interface.kind {
            signature = self.within_limit(found.clone(), body.span);
            adoption = self.types.start_adoption(&signature, since);
            self.types.adopt_members(&signature, owner, &mut adoption);
        } else {
            signature = completed(&declared, &found, &mut self.types);
            adoption = self.types.start_adoption(&signature, since);
            self.types.adopt_as_declared(&found, &declared, &mut adoption);
        }
        self.types.adopt_hidden(owner, &mut adoption);
        let signature = self.types.substitute_in(&signature, &mut adoption.renaming);
        self.finish_facts(&found, &signature);
        self.enclosing.module.pop();
        let handle = self.new_handle(module, signature);
        let leaves = handle.leaves.clone();
        (handle, ModulePlan { module, leaves, plan })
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
