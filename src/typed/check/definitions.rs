//! Checks the definitions of a body, and finds what it offers.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Checker;
use super::scope::{Exception, Handle, Meaning, Origin};
use crate::core::Var;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::typed::codes;
use crate::typed::erase::leaf_vars;
use crate::typed::erase::plan::{PlanKind, Step};
use crate::typed::syntax::tree::{Binder, Body, Definition, Expr, ExprKind, Name, Path};
use crate::typed::types::{MemberKind, Members, Namespace, Signature, Type};

/// A body of definitions, as far as it has been checked.
struct Progress<'a> {
    members: Members,
    steps: Vec<Step<'a>>,
    leaves: Vec<Var>,
    /// The members that `override` has put in the place of others, by position, with their leaves.
    replacements: FxHashMap<usize, (Span, MemberKind, Vec<Var>)>,
    /// Inside an `override`: how many members it has replaced.
    overridden: Option<usize>,
    has_included: bool,
}

impl<'a> Checker<'a> {
    pub(super) fn definitions(
        &mut self,
        definitions: &'a [Definition],
        span: Span,
    ) -> (Signature, PlanKind<'a>) {
        let count = definitions
            .iter()
            .map(|it| if let Definition::Recursive(group) = it { group.len() } else { 1 });
        let members = Members::new(span, count.sum());
        let (steps, leaves, replacements) = Default::default();
        let mut progress = Progress {
            members,
            steps,
            leaves,
            replacements,
            overridden: None,
            has_included: false,
        };
        self.enclosing.bodies.push(definitions);
        for definition in definitions {
            self.definition(definition, &mut progress);
        }
        self.enclosing.bodies.pop();
        if !progress.replacements.is_empty() {
            self.put_in_place(&mut progress);
        }
        let Progress { members, steps, leaves, .. } = progress;
        (Signature::Members(Rc::new(members)), PlanKind::Definitions(steps, leaves))
    }

    fn put_in_place(&self, progress: &mut Progress) {
        let (mut members, mut leaves) = (Members::new(progress.members.span, 0), Vec::new());
        members.has_gaps = progress.members.has_gaps;
        for (position, member) in progress.members.iter().enumerate() {
            let own = progress.leaves.get(member.offset..member.offset + member.kind.leaves());
            let (span, kind, own) =
                (progress.replacements.remove(&position)).unwrap_or_else(|| {
                    (member.span, member.kind.clone(), own.unwrap_or_default().to_vec())
                });
            let _ = members.add(member.name, span, kind, self.types);
            leaves.extend(own);
        }
        (progress.members, progress.leaves) = (members, leaves);
    }

    fn definition(&mut self, definition: &'a Definition, progress: &mut Progress<'a>) {
        match definition {
            Definition::Value(binding) => {
                if let Some(module) = self.as_module(&binding.value) {
                    return self.define_module(binding.binder.name, module, progress);
                }
                let ty = self.general_binding(binding, true);
                self.define_value(&binding.binder, ty, progress);
                progress.steps.push(Step::Values(std::slice::from_ref(binding)));
            }
            Definition::Recursive(group) => {
                let types = self.general_group(group, Origin::Definition, true);
                group
                    .iter()
                    .zip(types)
                    .for_each(|(it, ty)| self.define_value(&it.binder, ty, progress));
                progress.steps.push(Step::Recursive(group));
            }
            Definition::Types(types) => {
                for (name, _, kind) in self.define_types(types, &self.owner(types.span)) {
                    self.record_type(name.span, kind.ty());
                    self.assume_member(name, &kind);
                    self.offer(name, kind, &[], progress);
                }
            }
            Definition::Module(module) => {
                let Some((handle, plan)) = self.sub_module(module) else { return };
                progress.steps.push(Step::Module(plan));
                self.offer(
                    module.name,
                    MemberKind::Module(handle.signature.clone()),
                    handle.vars(),
                    progress,
                );
            }
            Definition::Exception(exception) => {
                let (name, parts) = (exception.name, self.exception_parts(exception));
                let var = self.session.vars.fresh(name.symbol, name.span);
                self.define(
                    name,
                    Meaning::Exception(Exception { parts, var: Some(var) }),
                    &[var],
                    progress,
                );
                progress.steps.push(Step::Exception(
                    var,
                    exception,
                    self.opaque_parts_of_definition(exception, parts),
                ));
            }
            Definition::Interface(name, interface) => {
                let package = self.interface_member(interface);
                self.define(*name, Meaning::Interface(package), &[], progress);
            }
            Definition::Open(path) => {
                let module = self.opened_module(path);
                self.scope.open(module, path.span());
            }
            Definition::Include(body) => self.include(body, progress),
            Definition::Override(word, inner) => self.overriding(*word, inner, progress),
            Definition::Error => progress.members.has_gaps = true,
        }
    }

    fn overriding(&mut self, word: Span, definition: &'a Definition, progress: &mut Progress<'a>) {
        progress.overridden = Some(0);
        self.definition(definition, progress);
        if progress.overridden.take() == Some(0) && !progress.members.has_gaps {
            let error =
                Diagnostic::error(codes::NOTHING_OVERRIDDEN, "there is nothing here to override")
                    .at(word, "no earlier definition of this body has the name that follows")
                    .help("check the name, or remove `override`");
            self.report(error);
        }
    }

    /// The module that an expression names, if it names no value.
    fn as_module(&mut self, expr: &'a Expr) -> Option<Rc<Handle>> {
        let alone;
        let path = match &expr.kind {
            ExprKind::Member(path, _) => &**path,
            ExprKind::Variable(name, _) => {
                alone = Path::of(*name);
                &alone
            }
            _ => return None,
        };
        let is_module = self.peek(&path.modules, path.last, Namespace::Module).is_some()
            && [Namespace::Value, Namespace::Constructor]
                .into_iter()
                .all(|it| self.peek(&path.modules, path.last, it).is_none());
        is_module.then(|| self.resolve_module(path))?
    }

    fn define_module(&mut self, name: Name, module: Rc<Handle>, progress: &mut Progress<'a>) {
        self.define(name, Meaning::Module(module.clone()), module.vars(), progress);
    }

    fn define(
        &mut self,
        name: Name,
        meaning: Meaning,
        leaves: &[Var],
        progress: &mut Progress<'a>,
    ) {
        self.record_use(name, name.span);
        self.offer(name, meaning.kind(), leaves, progress);
        self.scope.bind(name, meaning);
    }

    fn define_value(&mut self, binder: &Binder, ty: Type, progress: &mut Progress<'a>) {
        let var = self.rebind(binder, ty, Origin::Definition);
        self.offer(binder.name, MemberKind::Value(ty), &[var], progress);
    }

    fn include(&mut self, body: &'a Body, progress: &mut Progress<'a>) {
        let (signature, plan) = self.body(body);
        let signature = self.within_limit(signature, body.span);
        let leaves: Rc<[Var]> = if let PlanKind::Leaves(vars) = &plan.kind {
            vars[..].into()
        } else {
            let vars = leaf_vars(&mut self.session.vars, None, body.span, &signature);
            progress.steps.push(Step::Include(vars.clone(), plan));
            vars.into()
        };
        let Some(members) = self.includable(&signature, body.span) else {
            progress.members.has_gaps = true;
            return self.scope.open(Handle::without_values(Signature::Error), Span::NONE);
        };
        for member in members.iter() {
            let own =
                leaves.get(member.offset..member.offset + member.kind.leaves()).unwrap_or_default();
            self.offer(
                Name { symbol: member.name, span: member.span },
                member.kind.clone(),
                own,
                progress,
            );
        }
        progress.has_included = true;
        self.scope.open(Handle { signature, leaves, first: 0, body: None }, Span::NONE);
    }

    fn offer(&mut self, name: Name, kind: MemberKind, leaves: &[Var], progress: &mut Progress<'a>) {
        if let Some(count) = &mut progress.overridden
            && let Some(position) = progress.members.position(kind.namespace(), name.symbol)
        {
            *count += 1;
            progress.replacements.insert(position, (name.span, kind, leaves.to_vec()));
            return;
        }
        let Err(first) = progress.members.add(name.symbol, name.span, kind, self.types) else {
            return progress.leaves.extend(leaves);
        };
        let help = match progress.has_included {
            true => {
                "to export the second, write `override` before it; or give it a name of its own"
            }
            false => "give the second a name of its own",
        };
        let warning = Diagnostic::warning(
            codes::DEFINED_TWICE,
            format!("`{name}` is defined twice in one body"),
        )
        .at(name.span, "the definitions below see this one")
        .also(first, "but only this one can be exported")
        .help(help);
        self.report(warning);
    }
}
