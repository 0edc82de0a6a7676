//! Notes each use of a name, for an editor and for a fragment.

use super::Compilation;
use super::lookup::{Found, Reference};
use super::problems::NameProblem;
use crate::scheme::bindings::Origin;
use crate::scheme::env::Env;
use crate::scheme::ids::{OUTERMOST, SCHEME};
use crate::scheme::meaning::Meaning;
use crate::scheme::syntax::Syntax;
use crate::scheme::tables::inputs::Use;

impl Compilation {
    /// Two meanings for a name are a fault only where the name is used.
    pub fn refuse_clash(&mut self, reference: Reference, found: Found) {
        if let Origin::Import(one, Some(other)) = found.origin {
            self.report(
                NameProblem::TwoMeanings(found.id, reference.span, [one, other]),
                reference.env,
            );
        }
    }

    /// Notes that code relies on a reference having this meaning.
    #[inline]
    pub fn rely_on(
        &mut self,
        reference: Reference,
        found: Found,
        meaning: Meaning,
        assigned: bool,
    ) {
        self.refuse_clash(reference, found);
        self.rely(reference, found, meaning, assigned);
    }

    /// The same for a word that only marks a part of a form, and so may have two meanings.
    #[inline]
    pub fn rely(&mut self, reference: Reference, found: Found, meaning: Meaning, assigned: bool) {
        self.record_reference(reference, found, meaning);
        let Env { part, phase, in_procedure, .. } = reference.env;
        if self.inputs[part].log.is_none() || found.is_fixed || phase != OUTERMOST {
            return;
        }
        let is_own = match meaning {
            Meaning::Macro(used) => self.macros[used].site.part == part,
            Meaning::Interface(interface) => {
                let is_alias = found.definition().is_some_and(|site| site.part != part);
                interface == SCHEME || (self.interfaces[interface].site.part == part && !is_alias)
            }
            Meaning::Keyword(_) | Meaning::Procedure(_) | Meaning::Host(..) => {
                !found.is_import() && self.modules[found.module].site.part == part
            }
            Meaning::Variable(_) => false,
            Meaning::Item(..)
            | Meaning::Meta(_)
            | Meaning::Pattern(_)
            | Meaning::Ellipsis(_)
            | Meaning::Unknown => true,
        };
        let in_procedure = in_procedure && (meaning.is_syntax() || found.is_import());
        let made = Use {
            module: found.module,
            id: found.id,
            item: reference.item,
            meaning,
            assigned,
            in_procedure,
        };
        if let Some(log) = self.inputs[part].log.as_mut().filter(|_| !is_own) {
            log.uses.extend(log.seen.insert(made).then_some(made));
        }
    }

    /// Notes the contexts of the names that a transformer quotes.
    pub fn note_quoted(&mut self, form: &Syntax, env: Env) {
        let Some(meta) = &mut self.modules[env.phase].meta else { return };
        form.for_each_id(&mut |mut id| {
            while let Some(layer) = self.hygiene.layer(id.context)
                && layer.expansion.0 >= meta.first_expansion.0
            {
                id.context = layer.inner;
            }
            meta.quoted.entry(id.name).or_insert(id.context);
        });
    }
}
