//! What a name of a marked program's specification or client means, if no local binding has it.
//!
//! The implementation is the outermost program. The names of the specification are in a context of
//! their own, and those of the client in one over that, so the implementation captures none of them.

use super::Compilation;
use super::lookup::Found;
use crate::core::primitives;
use crate::scheme::bindings::{Binding, Origin};
use crate::scheme::catalogue::built_in::standard_meaning;
use crate::scheme::env::{Env, Position};
use crate::scheme::ids::{OUTERMOST, PartId};
use crate::scheme::meaning::Meaning;
use crate::scheme::syntax::{Context, Id};
use crate::session::Side;

impl Compilation {
    /// The context of the names that an input has as it is written.
    pub fn source_context(&self, part: PartId) -> Context {
        match (self.hygiene.sides, self.inputs[part].side) {
            (Some(sides), Some(Side::Specification)) => sides.specification,
            (Some(sides), Some(Side::Client)) => sides.client,
            _ => Context::SOURCE,
        }
    }

    /// Lets the implementation use a name that the specification binds.
    pub fn lend(&mut self, id: Id, meaning: Meaning, is_import: bool) {
        if self.hygiene.sides.is_some_and(|it| it.specification == id.context) {
            let lent = Binding { meaning, origin: Origin::Lent { is_import } };
            self.modules[OUTERMOST].bindings.inherit(Id::plain(id.name), lent);
        }
    }

    pub(super) fn lookup_across_sides(&self, missing: Found, used: Env) -> Found {
        let Id { name, context } = missing.id;
        let specification = self.hygiene.sides.map_or(context, |it| it.specification);
        let is_client = context != specification;
        let own = self.trusted_definition(missing, context, used);
        let supplied = self.lookup_in_any_phase(Id::plain(name), Env::OUTERMOST.inside_procedure());
        if self.session.division().is_some_and(|it| it.provides(name))
            && !(is_client && own.is_some())
        {
            return supplied;
        } else if let Some(found) =
            own.or_else(|| self.trusted_definition(missing, specification, used))
        {
            return found;
        }
        let is_supplied = matches!(supplied.origin, Origin::Definition(_) | Origin::Import(..));
        let imported = [context, specification].into_iter().find_map(|context| {
            let id = Id { name, context };
            Some(Found { id, ..missing.with(self.modules[OUTERMOST].bindings.inherited(id)?) })
        });
        let standard = match imported {
            Some(found @ Found { origin: Origin::Import(import, _), .. })
                if self.modules.import(import).library.is_built_in =>
            {
                found
            }
            Some(found) => return found,
            None => {
                let wider = if is_supplied {
                    standard_meaning(name)
                } else {
                    self.base.r3rs.get(&name).copied()
                };
                let Some(meaning) = self.base.scheme.get(&name).copied().or(wider) else {
                    return supplied;
                };
                // A client that imports nothing shares the implementation's choice of report.
                if is_client && supplied.is_import() && is_supplied && is_standard_under(supplied) {
                    return supplied;
                }
                Found {
                    id: Id::plain(name),
                    meaning,
                    origin: Origin::BuiltIn,
                    is_fixed: true,
                    ..missing
                }
            }
        };
        let may_replace =
            is_client && !self.session.supply.is_specified && !standard.meaning.is_syntax();
        if may_replace
            && is_supplied
            && supplied.meaning != standard.meaning
            && !is_standard_under(supplied)
        {
            self.reports.replaced.borrow_mut().push(name);
            return supplied;
        }
        standard
    }

    /// A standard name keeps its meaning until its new definition has run.
    fn trusted_definition(&self, missing: Found, context: Context, used: Env) -> Option<Found> {
        let (id, bindings) = (Id { context, ..missing.id }, &self.modules[OUTERMOST].bindings);
        let at = if used.module == OUTERMOST { used.position } else { Position::END };
        let found = Found { id, ..missing.with(bindings.get(id, at, used.in_procedure)?) };
        let is_pending = bindings.definitions(id).first()?.position >= at;
        let keeps_standard =
            is_pending && !used.in_procedure && self.base.scheme.contains_key(&id.name);
        found.definition().filter(|_| !keeps_standard).map(|_| found)
    }
}

/// Whether a name means a built-in procedure or keyword that is called so.
fn is_standard_under(found: Found) -> bool {
    match found.meaning {
        Meaning::Procedure(global) => primitives::source_name(global) == found.id.name,
        Meaning::Keyword(keyword) => found.id.is(keyword.name()),
        _ => false,
    }
}
