//! The module that `link --wrap` puts around fragments.

use super::{EntryKind, Written};
use crate::base::deeper;
use crate::scheme::expander::Expander;
use crate::scheme::ids::{PartId, ProgramId};
use crate::scheme::meaning::{Keyword, Meaning};
use crate::scheme::stored::interface_fingerprint;
use crate::scheme::syntax::Syntax;
use crate::sexp::Datum;
use crate::source::Span;

impl Expander<'_> {
    pub(super) fn bind_wrapper(
        &mut self,
        header: &Syntax,
        inside: Vec<(PartId, Written)>,
    ) -> Option<ProgramId> {
        let [word, clauses] = header.children() else { return None };
        let keyword =
            if word.is_named("meta-module") { Keyword::MetaModule } else { Keyword::Module };
        let text = (keyword == Keyword::MetaModule).then(|| self.digests(&inside));
        let module = self.reserve_program();
        self.create_module(module, keyword, (word.as_id()?, clauses.clone()), inside, Span::NONE);
        self.set_meta_text(module, &text.unwrap_or_default());
        self.add_entry(EntryKind::Module(module), Span::NONE);
        Some(module)
    }

    /// Stands for compiled code where a pledge wants the text of a meta-program.
    fn digests(&self, inside: &[(PartId, Written)]) -> Vec<Syntax> {
        let digest = |(part, written): &(PartId, Written)| match written {
            Written::Unit => {
                let fingerprint = self.inputs[*part].loaded.as_ref()?.unit.fingerprint();
                Some(Syntax::atom(Datum::string(&fingerprint.to_string()), Span::NONE))
            }
            Written::Wrapper(header, inside) => Some(Syntax::list(
                [header.clone()].into_iter().chain(deeper(|| self.digests(inside))),
                Span::NONE,
            )),
            _ => None,
        };
        inside.iter().filter_map(digest).collect()
    }

    /// An interface that the header names may be among the wrapped fragments. It is then defined
    /// outside too; or, if the program there has one just like it, the two are one.
    pub(super) fn hoist_interfaces(&mut self, wrapper: ProgramId) {
        let inside = self.programs[wrapper].inside(wrapper);
        self.bind_written(inside);
        self.within(inside, Self::settle_aliases);
        self.here.part = self.programs[wrapper].site.part;
        for id in self.programs[wrapper].header.interface_names().iter().filter_map(Syntax::as_id) {
            let Some(Meaning::Interface(inner)) = self.programs[inside].first_meaning(id) else {
                continue;
            };
            let fingerprint = |this: &Self, it| interface_fingerprint(&this.interfaces[it]);
            match self.lookup_interface(id, self.top()).meaning {
                Meaning::Interface(outer)
                    if fingerprint(self, outer) == fingerprint(self, inner) =>
                {
                    self.within(inside, |this| this.rebind(id, Meaning::Interface(outer)));
                }
                _ => self.define(id, Meaning::Interface(inner), Span::NONE),
            }
        }
    }
}
