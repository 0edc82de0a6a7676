//! The top level's part in Chez's declarations: their entries, and the libraries that they import.

use super::Elaborator;
use crate::scheme::bodies::{Entry, EntryKind};
use crate::scheme::compilation::Compilation;
use crate::scheme::compilation::lookup::Reference;
use crate::scheme::env::Env;
use crate::scheme::expr::declarations::{Declarer, after_definitions};
use crate::scheme::ids::{ModuleId, OUTERMOST};
use crate::scheme::libraries::sets::ImportSet;
use crate::scheme::meaning::{Keyword, Meaning};
use crate::scheme::syntax::{Syntax, built_in_form};
use crate::scheme::tables::modules::Role;
use crate::source::Span;

/// The others only stand for further forms.
pub fn is_stored(keyword: Keyword) -> bool {
    keyword.is_declaration()
        && !matches!(keyword, Keyword::ChezModule | Keyword::EndOfModule | Keyword::Meta)
}

impl Elaborator {
    /// Gives the forms that it stands for.
    pub(super) fn declaration(
        &mut self,
        cx: &mut Compilation,
        keyword: Keyword,
        form: &Syntax,
        env: Env,
    ) -> Vec<Syntax> {
        let open = cx.chez.open.len();
        let is_in_module = cx.chez.open.last().is_some_and(|it| it.scope.module == env.module);
        let forms = Declarer { expander: &mut self.expander(cx), env, scope: env.top() }
            .declare(keyword, form);
        let awaited = self.take_awaited_imports(env.module);
        self.bodies[env.module].entries.extend(awaited);
        let kind = match form.children() {
            [_, name, ..] if keyword == Keyword::ChezModule && cx.chez.open.len() > open => {
                EntryKind::Enter(name.as_id().map(|it| it.name))
            }
            _ if cx.chez.open.len() > open => EntryKind::Enter(None),
            _ if cx.chez.open.len() < open => EntryKind::Leave,
            // The module's name has its exports.
            _ if keyword == Keyword::Export && is_in_module => return forms,
            [_, operands @ ..] if is_stored(keyword) => EntryKind::Declaration(built_in_form(
                keyword.global(),
                operands.to_vec(),
                form.span,
            )),
            _ => return forms,
        };
        self.bodies.add_entry(kind, form.span, env);
        forms
    }

    pub(super) fn import_in_body(
        &mut self,
        cx: &mut Compilation,
        name: &Syntax,
        env: Env,
    ) -> Option<ImportSet> {
        let before = cx.modules[env.module].needs.len();
        let set = self.library_set(cx, name, env.module, env)?;
        let needs = cx.modules[env.module].needs.split_off(before);
        let Some(library) = set.all_of.filter(|_| env.phase == OUTERMOST) else { return Some(set) };
        // A fragment cannot look a local name up again, so it is told of all that the library has.
        if cx.inputs[env.part].log.is_some() {
            for export in cx.modules[library].exports.clone() {
                let reference = Reference::to(
                    export.inner,
                    Span::NONE,
                    Env { part: env.part, ..cx.modules.top(library) },
                );
                let found = cx.find(reference);
                if matches!(found.meaning, Meaning::Variable(_) | Meaning::Macro(_)) {
                    cx.rely(reference, found, found.meaning, false);
                }
            }
        }
        let only_run = built_in_form("only", [name.clone()], name.span);
        if cx.modules[env.module].role == Role::Library && cx.inputs.entered != Some(env.module) {
            cx.modules[env.module].needs.extend(needs);
            self.libraries[env.module].import_sets.push(only_run);
        } else if cx.inputs[env.part].loaded.is_none() {
            self.awaited_imports.push(Entry {
                kind: EntryKind::Import(vec![only_run], needs),
                span: name.span,
                env: env.top(),
            });
        }
        Some(set)
    }

    pub(super) fn take_awaited_imports(&mut self, module: ModuleId) -> Vec<Entry> {
        self.awaited_imports.extract_if(.., |it| it.env.module == module).collect()
    }
}

/// In a library, the expressions of a module run after all the definitions.
pub fn postpone_expressions(entries: &mut Vec<Entry>) {
    let mut depth = 0;
    let is_definition = |it: &Entry| {
        matches!(it.kind, EntryKind::Variable(..) | EntryKind::Values(..) | EntryKind::Leave)
    };
    after_definitions(entries, is_definition, |entry| {
        depth += i32::from(matches!(entry.kind, EntryKind::Enter(_)))
            - i32::from(matches!(entry.kind, EntryKind::Leave));
        depth > 0 && matches!(entry.kind, EntryKind::Expression(_))
    });
}
