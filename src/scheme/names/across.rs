//! What a name of one side of a divided program means, if that side has no local binding for it.

use super::Found;
use crate::core::primitives;
use crate::scheme::expander::Expander;
use crate::scheme::hygiene::Contexts;
use crate::scheme::ids::OUTERMOST;
use crate::scheme::libraries::standard_meaning;
use crate::scheme::meaning::Meaning;
use crate::scheme::modules::Definition;
use crate::scheme::scopes::Env;
use crate::scheme::syntax::{Context, Id};

impl Expander<'_> {
    /// For a name of the specification or of the client, in the outermost program.
    pub(super) fn lookup_trusted(&mut self, missing: Found, sides: Contexts, used: Env) -> Found {
        let Id { name, context } = missing.id;
        let is_client = context == sides.client;
        let own = self.trusted_definition(missing, context, used);
        let specified = own.or_else(|| self.trusted_definition(missing, sides.specification, used));
        let inside = Env { in_procedure: true, ..self.top_env(OUTERMOST) };
        let is_provided = self.session.division().is_some_and(|it| it.provides(name));
        match specified {
            _ if is_provided && !(is_client && own.is_some()) => {
                return self.lookup_in_any_phase(Id::plain(name), inside);
            }
            Some(found) => return found,
            None => {}
        }
        let supplied = self.lookup_in_any_phase(Id::plain(name), inside);
        let is_supplied =
            !supplied.is_lent && (supplied.definition.is_some() || supplied.is_import);
        let imported = [context, sides.specification].into_iter().find_map(|context| {
            let id = Id { name, context };
            Some((id, self.programs[OUTERMOST].imports.get(id)?))
        });
        let standard = match imported {
            Some((id, imported)) => {
                let found = Found { is_import: true, ..missing.as_seen(id, OUTERMOST) };
                if !self.libraries.is_built_in(imported.origin.0) {
                    return found.with(imported.meaning);
                }
                found.with(imported.meaning)
            }
            None => {
                let real = self.names.built_ins.get(&name).copied();
                let real = real.or_else(|| standard_meaning(name).filter(|_| is_supplied));
                let Some(real) =
                    real.or_else(|| self.last_resort(name, OUTERMOST).filter(|_| !is_supplied))
                else {
                    return supplied;
                };
                // A client that imports nothing shares the implementation's choice of report.
                if is_client && supplied.is_import && is_standard_under(supplied) {
                    return supplied;
                }
                Found { is_fixed: true, ..missing.as_seen(Id::plain(name), OUTERMOST).with(real) }
            }
        };
        let may_replace =
            is_client && !self.session.supply.is_specified && !standard.meaning.is_syntax();
        if may_replace
            && is_supplied
            && supplied.meaning != standard.meaning
            && !is_standard_under(supplied)
        {
            self.session.supply.replaced.insert(name.to_string());
            return supplied;
        }
        standard
    }

    /// A standard name keeps its meaning until its new definition has run.
    fn trusted_definition(&self, missing: Found, context: Context, used: Env) -> Option<Found> {
        let id = Id { context, ..missing.id };
        let &Definition { meaning, site, position } =
            self.definition(id, OUTERMOST, used.in_procedure)?;
        let is_pending = position > self.programs[OUTERMOST].cursor
            || self.names.defining.is_some_and(|var| meaning == Meaning::Variable(var));
        if is_pending && !used.in_procedure && self.names.built_ins.contains_key(&id.name) {
            return None;
        }
        Some(Found { id, definition: Some((site, position)), ..missing.with(meaning) })
    }

    /// What the specification defines or imports under a name that the implementation lacks.
    pub(super) fn lent(&self, missing: Found, used: Env) -> Option<Found> {
        let context = self.hygiene.sides.filter(|_| missing.id.is_plain())?.specification;
        let id = Id { context, ..missing.id };
        let found = self.trusted_definition(missing, context, used).or_else(|| {
            let imported = self.programs[OUTERMOST].imports.get(id)?;
            Some(Found { id, is_import: true, ..missing.with(imported.meaning) })
        })?;
        Some(Found { is_lent: true, ..found })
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
