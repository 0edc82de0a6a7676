//! The module that `link --wrap` puts around fragments.

use super::Elaborator;
use crate::base::deeper;
use crate::scheme::bodies::{EntryKind, Written};
use crate::scheme::compilation::Compilation;
use crate::scheme::env::Env;
use crate::scheme::ids::{ModuleId, PartId};
use crate::scheme::meaning::Meaning;
use crate::scheme::stored::pledge::interface_fingerprint;
use crate::scheme::syntax::Syntax;
use crate::scheme::tables::modules::Role;
use crate::sexp::Datum;
use crate::source::Span;

impl Elaborator {
    pub(super) fn bind_wrapper(
        &mut self,
        cx: &mut Compilation,
        header: &Syntax,
        inside: Vec<(PartId, Written)>,
        env: Env,
    ) -> Option<ModuleId> {
        let [word, clauses] = header.children() else { return None };
        let text = word.is_named("meta-module").then(|| digests(cx, &inside));
        let module = cx.add_module(Role::Module, Span::NONE, env);
        self.fill_module(cx, module, (word.as_id()?, clauses.clone()), inside, text);
        self.bodies.add_entry(EntryKind::Module(module), Span::NONE, env);
        Some(module)
    }

    /// An interface that the header names may be among the wrapped fragments. It is then defined
    /// outside too; or, if the module there has one just like it, the two are one.
    pub(super) fn hoist_interfaces(&mut self, cx: &mut Compilation, wrapper: ModuleId) {
        let (inside, env) = (cx.modules.inside(wrapper), cx.modules[wrapper].outer);
        self.bind_written(cx, inside);
        self.settle_aliases(cx, inside);
        for id in cx.modules[wrapper].header.interface_names() {
            let Some(Meaning::Interface(inner)) = cx.modules[inside].bindings.first_meaning(id)
            else {
                continue;
            };
            let fingerprint = |it| interface_fingerprint(&cx.interfaces[it]);
            match cx.lookup_interface(id, env).meaning {
                outer @ Meaning::Interface(it) if fingerprint(it) == fingerprint(inner) => {
                    cx.modules[inside].bindings.redefine(id, outer)
                }
                _ => cx.define(id, Meaning::Interface(inner), Span::NONE, env),
            }
        }
    }
}

/// Stands for compiled code where a pledge wants the text of a meta-program.
fn digests(cx: &Compilation, inside: &[(PartId, Written)]) -> Vec<Syntax> {
    let digest = |(part, written): &(PartId, Written)| match written {
        Written::Unit => {
            let fingerprint = cx.inputs[*part].loaded.as_ref()?.unit.fingerprint();
            Some(Syntax::atom(Datum::string(&fingerprint.to_string()), Span::NONE))
        }
        Written::Wrapper(header, inside) => Some(Syntax::list(
            [header.clone()].into_iter().chain(deeper(|| digests(cx, inside))),
            Span::NONE,
        )),
        _ => None,
    };
    inside.iter().filter_map(digest).collect()
}
