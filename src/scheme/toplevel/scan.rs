//! Expands the macro uses at the top level of a module, in order, to learn what they define.

use rustc_hash::FxHashMap;

use super::Elaborator;
use crate::base::deeper;
use crate::scheme::bodies::{Entry, EntryKind, Stage, Written};
use crate::scheme::compilation::Compilation;
use crate::scheme::compilation::special::Clause;
use crate::scheme::env::{Env, Site};
use crate::scheme::forms::definition::is_spliced;
use crate::scheme::ids::ModuleId;
use crate::scheme::meaning::{Item, Keyword, Meaning};
use crate::scheme::modules::problems::ModuleProblem;
use crate::scheme::syntax::Syntax;
use crate::scheme::tables::modules::Role;
use crate::source::Span;

impl Elaborator {
    pub(super) fn scan(&mut self, cx: &mut Compilation, module: ModuleId) {
        if self.bodies[module].stage != Stage::Declared {
            return;
        }
        self.bodies[module].stage = Stage::Scanning;
        deeper(|| self.scan_macro_providers(cx, module));
        for entry @ Entry { env, .. } in std::mem::take(&mut self.bodies[module].entries) {
            cx.start_form(env);
            let count = self.bodies[module].entries.len();
            match entry.kind {
                EntryKind::Waiting(Written::Form(form)) => {
                    self.scan_form(cx, form, env);
                    continue;
                }
                EntryKind::Waiting(Written::Node(node)) => {
                    self.declare_node(cx, &node, Env { position: env.position.next(), ..env })
                }
                _ => self.bodies[module].entries.push(entry),
            }
            self.finish_entry(cx, module, count);
        }
        self.bodies[module].stage = Stage::Scanned;
    }

    fn scan_form(&mut self, cx: &mut Compilation, form: Syntax, env: Env) {
        let (mut waiting, mut position) = (vec![(form, env)], env.position);
        while let Some((form, env)) = waiting.pop() {
            let mut expander = self.expander(cx);
            let expanded = expander.expand_head(form, Env { position, ..env });
            let Some((form, keyword, env)) =
                expanded.filter(|it| expander.refuse_use_of_hosts_macro(&it.0, it.2).is_some())
            else {
                cx.excuse_missing_exports(env);
                continue;
            };
            position = position.next();
            let (env, count) = (Env { position, ..env }, self.bodies[env.module].entries.len());
            let (spliced, env) = match keyword {
                Some(keyword @ (Keyword::LetSyntax | Keyword::LetrecSyntax))
                    if is_spliced(cx, &form, false, env) =>
                {
                    self.define_keywords(cx, keyword, &form, env).unwrap_or_else(|| {
                        cx.note_maybe_defined(&form);
                        (Vec::new(), env)
                    })
                }
                _ => (self.top_level_form(cx, form, keyword, env), env),
            };
            self.finish_entry(cx, env.module, count);
            waiting.extend(spliced.into_iter().rev().map(|form| (form, env)));
        }
    }

    /// Finishes with an entry that has just been added, if there is one: nothing later can help it.
    fn finish_entry(&mut self, cx: &mut Compilation, module: ModuleId, index: usize) {
        match self.bodies[module].entries.get(index) {
            Some(&Entry { kind: EntryKind::Alias(id, _), .. }) => {
                self.settle_alias(cx, module, id, true)
            }
            Some(&Entry { kind: EntryKind::Library(id), env, .. }) => {
                _ = self.load(cx, id, Span::NONE, env)
            }
            Some(&Entry { kind: EntryKind::Module(inner), .. }) => {
                self.declare_module(cx, inner, true);
                deeper(|| self.scan(cx, inner));
            }
            _ => {}
        }
    }

    /// The forms of a `let-syntax` that is there for its definitions, and their environment. Each keyword is
    /// also defined under a hidden name, by which a fragment stores it.
    fn define_keywords(
        &mut self,
        cx: &mut Compilation,
        keyword: Keyword,
        form: &Syntax,
        outer: Env,
    ) -> Option<(Vec<Syntax>, Env)> {
        let (clauses, body) = cx.special(keyword, form, outer).and_then(|it| cx.clauses(it))?;
        let (env, mut hidden) = (cx.scopes.extend(outer), FxHashMap::default());
        for clause in &clauses {
            let id = cx.expect_name(keyword, clause.target, env)?;
            hidden.insert(id, cx.hygiene.hide(id, outer.top().home(), form.span));
        }
        for Clause { target, value, .. } in clauses {
            cx.weigh(value, env)?;
            let hide = |id| {
                hidden.get(&id).copied().filter(|_| keyword == Keyword::LetrecSyntax).unwrap_or(id)
            };
            let id = target.as_id()?;
            let defined =
                self.define_macro(cx, hidden[&id], target.span, &value.map_ids(&hide), outer);
            self.bodies.add_entry(EntryKind::Macro(hidden[&id], defined), form.span, outer.top());
            cx.macros.hidden_names.insert(defined, hidden[&id]);
            cx.bind_quietly(id, Meaning::Macro(defined), target.span, env);
        }
        Some((body.to_vec(), env))
    }

    /// A module's macros are ready before those of the modules that import them.
    fn scan_macro_providers(&mut self, cx: &mut Compilation, module: ModuleId) {
        let Some(parent) = cx.modules[module].parent else { return };
        for (item, site) in imported_syntax(cx, module) {
            let provider = cx.modules[parent].providers.get(&item).copied();
            let Some(provider) =
                provider.filter(|&it| it != module && cx.modules[it].role == Role::Module)
            else {
                continue;
            };
            self.importing.push((module, item, site));
            let is_scanning = self.bodies[provider].stage == Stage::Scanning;
            match self.importing.iter().rposition(|it| is_scanning && it.0 == provider) {
                Some(start) => {
                    let cycle = self.importing[start..].iter().take(12).map(|it| (it.1, it.2));
                    cx.stop::<()>(
                        ModuleProblem::MacroCycle(cycle.collect()),
                        cx.modules.top(module),
                    );
                }
                None => self.scan(cx, provider),
            }
            self.importing.pop();
        }
    }
}

fn imported_syntax(cx: &Compilation, module: ModuleId) -> Vec<(Item, Site)> {
    let mut items = Vec::new();
    for &((interface, name), span) in &cx.modules[module].header.imported {
        let names =
            name.as_ref().map_or(&cx.interfaces[interface].syntax[..], std::slice::from_ref);
        let named = names
            .iter()
            .map(|&name| Item { interface, name })
            .filter(|&it| cx.is_syntax_in(it, module));
        items.extend(named.map(|it| (it, Site { span, ..cx.modules[module].site })));
    }
    items
}
