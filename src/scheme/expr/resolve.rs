//! Resolves a name or a qualified name to what implements it.

use super::Expander;
use crate::base::Symbol;
use crate::core::Var;
use crate::scheme::bindings::Origin;
use crate::scheme::catalogue::built_in::standard_meaning;
use crate::scheme::compilation::Compilation;
use crate::scheme::compilation::lookup::{Found, Reference};
use crate::scheme::compilation::problems::NameProblem;
use crate::scheme::ids::{ModuleId, OUTERMOST, SCHEME};
use crate::scheme::meaning::{Item, Meaning};
use crate::scheme::modules::interface::{report_unknown_interface, report_unspecified};
use crate::scheme::modules::problems::ModuleProblem;
use crate::scheme::syntax::Id;
use crate::scheme::tables::modules::Role;
use crate::source::Span;

#[derive(Clone, Copy)]
pub struct Resolved {
    /// Never an item.
    pub meaning: Meaning,
    pub found: Found,
}

impl Resolved {
    /// The item that it was reached through.
    fn item(&self) -> Option<Item> {
        if let Meaning::Item(_, item) = self.found.meaning { Some(item) } else { None }
    }
}

impl Expander<'_> {
    /// What implements an item. The error is the module in which the search ended.
    pub fn implementation(&mut self, module: ModuleId, item: Item) -> Result<Meaning, ModuleId> {
        let provider = self.cx.modules.provider(module, item)?;
        Ok(self.top.exported_by(self.cx, provider, item))
    }

    /// An item's implementation in its place, if it has one.
    pub fn implemented(&mut self, meaning: Meaning) -> Meaning {
        let Meaning::Item(module, item) = meaning else { return meaning };
        self.implementation(module, item)
            .ok()
            .filter(|&it| it != Meaning::Unknown)
            .unwrap_or(meaning)
    }

    /// The keyword or macro that a reference stands for, if it is known to stand for one.
    pub fn resolve_syntax(&mut self, reference: Reference) -> Option<Meaning> {
        let found = self.cx.find(reference);
        let meaning = match found.meaning {
            Meaning::Item(module, item)
                if self.cx.interfaces.spec(item).is_none()
                    || self.cx.is_syntax_in(item, module) =>
            {
                self.implementation(module, item).ok()?
            }
            other => other,
        };
        meaning.is_syntax().then(|| self.cx.rely_on(reference, found, meaning, false))?;
        Some(meaning)
    }

    /// What a reference stands for. If that is unknown, the reason has been reported.
    pub fn resolve(&mut self, reference: Reference, assigned: bool) -> Resolved {
        let found = self.cx.find(reference);
        let is_outermost_name = [found.module, reference.env.phase] == [OUTERMOST; 2]
            && reference.item.is_none()
            && !found.is_fixed
            && !found.is_import();
        let is_its_variable = is_outermost_name
            && match found.meaning {
                Meaning::Procedure(name) => name == found.id.name,
                Meaning::Unknown => is_left_open(self.cx, found.id),
                _ => false,
            };
        let meaning = match (found.meaning, reference.item) {
            _ if is_its_variable => Meaning::Variable(self.cx.outermost_var(found.id, Span::NONE)),
            (Meaning::Item(module, item), _) => self.use_item(module, item, reference),
            (Meaning::Unknown, Some(item)) => {
                report_unusable_item(self.cx, reference, item);
                Meaning::Unknown
            }
            (Meaning::Unknown, None) => self.cx.report_unbound(reference, found),
            (other, _) => other,
        };
        self.cx.rely_on(reference, found, meaning, assigned);
        Resolved { meaning, found }
    }

    fn use_item(
        &mut self,
        module: ModuleId,
        item: Item,
        Reference { span, env, .. }: Reference,
    ) -> Meaning {
        let outcome = self.implementation(module, item);
        let cx = &mut *self.cx;
        let lacking = match outcome {
            Ok(Meaning::Unknown) if cx.is_partial() && !cx.reports.any() => Some(OUTERMOST),
            Ok(Meaning::Unknown) => None,
            Ok(meaning) => return meaning,
            Err(lacking) => Some(lacking),
        };
        let user = &cx.modules[module];
        match lacking {
            Some(lacking) if cx.is_open_ended(lacking) && !cx.is_syntax_in(item, module) => {
                let awaited = || Meaning::Variable(cx.session.vars.fresh(item.name, Span::NONE));
                return *cx.modules.implementations.entry((lacking, item)).or_insert_with(awaited);
            }
            Some(lacking) if cx.is_open_ended(lacking) => {
                cx.report_absence(ModuleProblem::NotExposed(item, span), env)
            }
            // The fault has been reported where it lies.
            _ if lacking != Some(module) || user.incomplete && cx.reports.any() => {
                cx.reports.faults += 1
            }
            _ if user.role == Role::Module || user.header.is_read => {
                cx.report(ModuleProblem::NotImported(item, module, span), env)
            }
            _ => cx.report(ModuleProblem::NotExported(vec![item], module, span), env),
        }
        Meaning::Unknown
    }

    /// The variable that `set!` changes.
    pub fn assignable(&mut self, reference: Reference) -> Option<Var> {
        let resolved = self.resolve(reference, true);
        let is_value = matches!(
            resolved.meaning,
            Meaning::Variable(_) | Meaning::Procedure(_) | Meaning::Host(..)
        );
        let problem = match (resolved.found.origin, resolved.meaning, resolved.item()) {
            (Origin::Lent { .. }, ..) => NameProblem::AssignsLent(reference),
            (Origin::Import(import, _), ..) if is_value => {
                NameProblem::AssignsImport(reference, import)
            }
            (_, Meaning::Variable(var), None) => return Some(var),
            (_, Meaning::Meta(var), _) if reference.env.phase != OUTERMOST => return Some(var),
            (_, Meaning::Variable(_) | Meaning::Host(..), Some(item)) => {
                NameProblem::AssignsItem(reference, item)
            }
            (_, Meaning::Procedure(name) | Meaning::Host(_, name), _) => {
                NameProblem::AssignsItem(reference, Item { interface: SCHEME, name })
            }
            _ => return self.report_not_a_value(reference, resolved),
        };
        self.cx.fail(problem, reference.env)
    }

    pub(super) fn report_not_a_value<T>(
        &mut self,
        reference: Reference,
        resolved: Resolved,
    ) -> Option<T> {
        if resolved.meaning != Meaning::Unknown {
            self.cx.report(
                NameProblem::NotAValue(reference, resolved.meaning, resolved.item()),
                reference.env,
            );
        }
        None
    }
}

/// Whether another fragment may yet define a name that the outermost program lacks.
fn is_left_open(cx: &Compilation, id: Id) -> bool {
    let outermost = &cx.modules[OUTERMOST];
    cx.is_partial()
        && outermost.bindings.definitions(id).is_empty()
        && !(outermost.hides_scheme && !outermost.incomplete && standard_meaning(id.name).is_some())
}

fn report_unusable_item(
    cx: &mut Compilation,
    Reference { id, span, env, .. }: Reference,
    name: Symbol,
) {
    match cx.find_interface(id, span, env).map(|interface| Item { interface, name }) {
        None => report_unknown_interface(cx, id, span, env),
        Some(item) if !cx.is_specified(item) => report_unspecified(cx, item, span, env),
        Some(item) => cx.report(ModuleProblem::NotImported(item, cx.user_of_items(env), span), env),
    }
}
