//! Chez's `module` and `export`.
//!
//! A module's names get a mark, and its forms then take its place. So what it defines is defined around it, where
//! no name from outside can refer to it; and a name that it does not define sheds the mark.

use super::Declarer;
use crate::base::{Symbol, deeper};
use crate::scheme::compilation::Compilation;
use crate::scheme::compilation::flaws::Flaw;
use crate::scheme::compilation::lookup::Reference;
use crate::scheme::compilation::special::Special;
use crate::scheme::forms::problems::FormProblem;
use crate::scheme::hygiene::Renamer;
use crate::scheme::ids::{OUTERMOST, ScopeId};
use crate::scheme::meaning::Meaning;
use crate::scheme::syntax::{Id, Kind, Syntax, built_in_form};
use crate::scheme::tables::chez::{ClosedModule, ModuleExport, OpenModule};
use crate::scheme::tables::modules::Role;
use crate::source::Span;

impl Declarer<'_, '_> {
    pub(super) fn open_module(&mut self, form: Special) -> Option<Vec<Syntax>> {
        let (cx, Special { keyword, operands, span, env }) = (&mut *self.expander.cx, form);
        let name = operands.first().filter(|it| it.as_id().is_some());
        let Some((Some(listed), body)) = operands[usize::from(name.is_some())..]
            .split_first()
            .map(|(it, body)| (it.as_list(), body))
        else {
            return cx.malformed(keyword, span, Flaw::ModuleExports, env);
        };
        operands.iter().try_for_each(|it| cx.weigh(it, env))?;
        let (renamer, mut exports) = (&mut cx.hygiene.module_renamer(env.home(), span), Vec::new());
        for export in listed {
            // In `(name other ...)`, the others are what its expansions mention. Those need no export here.
            let outer = export.head().unwrap_or(export).clone();
            cx.expect_name(keyword, &outer, env)?;
            exports.push(ModuleExport {
                inner: marked(cx, &outer, renamer),
                outer,
                is_listed: true,
            });
        }
        let mut forms = Vec::from_iter(body.iter().map(|it| marked(cx, it, renamer)));
        forms.push(built_in_form("end-of-module", name.cloned(), span));
        cx.chez.open.push(OpenModule { scope: self.scope, exports });
        Some(forms)
    }

    /// Gives the definition of the module's name, or else an alias for each export.
    pub(super) fn close_module(
        &mut self,
        name: Option<&Syntax>,
        span: Span,
    ) -> Option<Vec<Syntax>> {
        let (cx, env) = (&mut *self.expander.cx, self.env);
        let (mut pairs, mut exports) = (Vec::new(), Vec::new());
        for ModuleExport { outer, inner, is_listed } in cx.chez.open.pop()?.exports {
            let reference = Reference::to(inner.as_id()?, inner.span, env);
            let found = cx.find(reference);
            if found.meaning == Meaning::Unknown
                || is_listed && found.id != cx.hygiene.binder(reference.id)
            {
                let is_echo = cx.reports.maybe_defined.contains(&reference.id.name)
                    || cx.modules[env.module].incomplete;
                if !(is_echo && cx.reports.any()) {
                    cx.report(FormProblem::MissingExport(reference.id, inner.span), env);
                }
                cx.reports.maybe_defined.insert(reference.id.name);
                continue;
            }
            cx.record_reference(reference, found, found.meaning);
            if let (Meaning::Variable(var), Some(module), ScopeId::TOP) =
                (found.meaning, name.and_then(Syntax::as_id), self.scope.scope)
                && !found.is_import()
            {
                cx.session
                    .vars
                    .export_as(var, Symbol::new(&format!("{module}.{}", outer.as_id()?)));
            }
            exports.push((outer.as_id()?.name, found.meaning));
            pairs.push([outer, inner]);
        }
        if cx.session.facts.is_some() && self.scope.scope == ScopeId::TOP && env.phase == OUTERMOST
        {
            let name = name.and_then(|it| Some((it.as_id()?.name, it.span)));
            cx.chez.closed.push(ClosedModule { name, span, around: env.module, exports });
        }
        let Some(name) = name else {
            return Some(
                pairs.into_iter().map(|pair| built_in_form("alias", pair, span)).collect(),
            );
        };
        let exports = pairs.into_iter().map(|pair| Syntax::list(pair, span));
        let interface =
            built_in_form("module-name", [name.clone()].into_iter().chain(exports), span);
        Some(vec![built_in_form("define-syntax", [name.clone(), interface], span)])
    }

    pub(super) fn export(&mut self, form: Special) -> Option<()> {
        let Special { keyword, operands, span, env } = form;
        let mut pairs = Vec::new();
        for spec in operands {
            match (spec.word(), spec.children()) {
                (_, []) if spec.as_id().is_some() => pairs.push([spec.clone(), spec.clone()]),
                ("rename", [_, renamings @ ..])
                    if renamings.iter().all(|it| it.as_list().is_some_and(|it| it.len() == 2)) =>
                {
                    pairs.extend(
                        renamings.iter().map(|it| [0, 1].map(|at| it.children()[at].clone())),
                    )
                }
                ("import", [_, sets @ ..]) => {
                    for set in sets {
                        for (id, binding) in self.imported(set)?.0 {
                            let hidden = self.expander.cx.hygiene.hide(id, env.home(), set.span);
                            self.bind(hidden, binding, set.span);
                            pairs.push([hidden, id].map(|it| Syntax::name(it, set.span)));
                        }
                    }
                }
                _ => return self.expander.cx.malformed(keyword, spec.span, Flaw::ChezExport, env),
            }
        }
        let cx = &mut *self.expander.cx;
        cx.expect_names(keyword, pairs.iter().flatten(), env)?;
        let is_here = |it: &&mut OpenModule| it.scope.home() == self.scope.home();
        if let Some(module) = cx.chez.open.last_mut().filter(is_here) {
            for [inner, outer] in pairs {
                let mark = outer
                    .as_id()
                    .and_then(|it| cx.hygiene.layer(it.context))
                    .filter(|it| cx.hygiene[it.expansion].is_module);
                let outer =
                    outer.map_ids(&|id| mark.map_or(id, |it| Id { context: it.inner, ..id }));
                module.exports.push(ModuleExport { outer, inner, is_listed: false });
            }
        } else if cx.modules[env.module].role == Role::Library && self.scope.scope == ScopeId::TOP {
            let specs = pairs.into_iter().map(|pair| built_in_form("rename", pair, span));
            cx.modules[env.module].further_exports.extend(specs);
        } else {
            return cx.fail(FormProblem::StrayExport(span), env);
        }
        Some(())
    }
}

fn marked(cx: &mut Compilation, form: &Syntax, renamer: &mut Renamer) -> Syntax {
    match form.kind {
        Kind::Name(id) => Syntax::name(cx.hygiene.rename(id, renamer), form.span),
        Kind::Atom(_) => form.clone(),
        _ => deeper(|| {
            form.with_children(form.children().iter().map(|it| marked(cx, it, renamer)).collect())
        }),
    }
}

/// Moves the expressions of modules to just after the last definition, which is when Chez runs them.
pub fn after_definitions<T>(
    items: &mut Vec<T>,
    is_definition: impl Fn(&T) -> bool,
    mut is_of_module: impl FnMut(&T) -> bool,
) {
    let end = items.iter().rposition(is_definition).unwrap_or(0);
    let moved = Vec::from_iter(items.extract_if(..end, |it| is_of_module(it)));
    let at = (end + 1 - moved.len()).min(items.len());
    items.splice(at..at, moved);
}
