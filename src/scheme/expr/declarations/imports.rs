//! Chez's `import` and `import-only`, of modules and of libraries.

use rustc_hash::FxHashMap;

use super::Declarer;
use crate::base::Symbol;
use crate::scheme::bindings::{Binding, Origin};
use crate::scheme::compilation::Compilation;
use crate::scheme::compilation::lookup::Reference;
use crate::scheme::env::Env;
use crate::scheme::expr::{Expander, TopLevel};
use crate::scheme::forms::problems::FormProblem;
use crate::scheme::ids::{CHEZSCHEME, ScopeId};
use crate::scheme::libraries::imports::note_keyword;
use crate::scheme::libraries::sets::{ImportSet, Innermost};
use crate::scheme::meaning::Meaning;
use crate::scheme::syntax::{Context, Id, Syntax};
use crate::scheme::tables::modules::{Import, Title};
use crate::source::Span;

/// What an import set leaves out of the module or library at its heart.
struct Provider {
    /// That of the name by which it was imported. Its exports are bound as if they were written beside that.
    context: Context,
    /// The exports of a module that were not written beside its name, and so keep their own contexts.
    apart: FxHashMap<Symbol, Context>,
    origins: FxHashMap<Meaning, Origin>,
}

impl Declarer<'_, '_> {
    pub(super) fn import(&mut self, sets: &[Syntax], hides_the_rest: bool) -> Option<()> {
        let all = Vec::from_iter(sets.iter().map(|it| self.imported(it)));
        let is_sound = all.iter().all(Option::is_some);
        for (set, (names, context)) in sets.iter().zip(all).filter_map(|(set, it)| Some((set, it?)))
        {
            for (id, binding) in names {
                note_keyword(self.expander.cx, id.name, binding.meaning, self.env.module);
                self.bind(id, binding, set.span);
            }
            let (cx, scope) = (&mut *self.expander.cx, self.scope.scope);
            // A top level is closed only inside a module, whose mark no other code has.
            if hides_the_rest
                && (scope != ScopeId::TOP || cx.hygiene.outside_modules(context) != context)
            {
                cx.scopes.close(cx.hygiene.binder(Id { name: "".into(), context }).context, scope);
            }
        }
        is_sound.then_some(())
    }

    /// The names of a set with their bindings, and the context of its provider's name.
    pub(super) fn imported(&mut self, form: &Syntax) -> Option<(Vec<(Id, Binding)>, Context)> {
        let (Expander { cx, top }, env) = (&mut *self.expander, self.env);
        cx.weigh(form, env)?;
        let mut provider = Provider {
            context: Context::SOURCE,
            apart: FxHashMap::default(),
            origins: FxHashMap::default(),
        };
        let read = &mut |cx: &mut Compilation, name: &Syntax| provider.read(cx, *top, name, env);
        let set = ImportSet::read(cx, form, env, &mut Innermost { may_be_module: true, read })?;
        cx.spend(set.names.len(), form.span, env)?;
        cx.modules[env.module].incomplete |= !set.is_whole;
        let turn = cx.inputs.start_of_turn;
        let import = cx.modules.add_import(Import {
            library: set.library,
            span: form.span,
            importer: env.module,
            turn,
        });
        let mut written = FxHashMap::default();
        form.for_each_id(&mut |id| _ = written.insert(id.name, id.context));
        let names = set.names.iter().map(|&(name, meaning)| {
            let context = provider
                .apart
                .get(&name)
                .or(written.get(&name))
                .copied()
                .unwrap_or(provider.context);
            let origin =
                provider.origins.get(&meaning).copied().unwrap_or(Origin::Import(import, None));
            (Id { name, context }, Binding { meaning, origin })
        });
        Some((names.collect(), provider.context))
    }
}

impl Provider {
    fn read(
        &mut self,
        cx: &mut Compilation,
        top: &mut dyn TopLevel,
        name: &Syntax,
        env: Env,
    ) -> Option<ImportSet> {
        let Some(id) = name.as_id() else {
            self.context = name
                .children()
                .iter()
                .rev()
                .find_map(Syntax::as_id)
                .map_or(self.context, |it| it.context);
            return top.import_library(cx, name, env);
        };
        self.context = id.context;
        let reference = Reference::to(id, name.span, env);
        let resolved = Expander { cx, top }.resolve(reference, false);
        let module = match resolved.meaning {
            Meaning::Macro(it) if cx.macros[it].is_module() => &cx.macros[it],
            Meaning::Host(CHEZSCHEME, word) if word.as_str() == "scheme" => {
                let library = Syntax::list(
                    [Syntax::name(Id::plain("chezscheme".into()), name.span)],
                    name.span,
                );
                return top.import_library(cx, &library, env);
            }
            Meaning::Host(library, word) if cx.hosts.value(library, word).is_syntax() => {
                return cx
                    .fail(FormProblem::HostSyntax(name.span, cx.hosts.value(library, word)), env);
            }
            _ if resolved.found.meaning == Meaning::Unknown => return None,
            other => return cx.fail(FormProblem::NotAModule(reference, other), env),
        };
        let (text, inside) =
            (module.text.clone(), env.seeing(module.env.home()).inside_procedure());
        let [_, own_name, exports @ ..] = text.children() else { return None };
        let (own, mut names) = (cx.hygiene.binder(own_name.as_id()?).context, Vec::new());
        for export in exports {
            let [outer, inner] = export.children() else { return None };
            let (outer, inner) =
                (outer.as_id()?, Reference::to(inner.as_id()?, Span::NONE, inside));
            let found = cx.lookup_in_any_phase(inner.id, inside);
            cx.rely(inner, found, found.meaning, false);
            if cx.hygiene.binder(outer).context != own {
                self.apart.insert(outer.name, outer.context);
            }
            self.origins.insert(found.meaning, found.origin);
            names.push((outer.name, found.meaning));
        }
        Some(ImportSet::new(Title::of(id.name), names))
    }
}
