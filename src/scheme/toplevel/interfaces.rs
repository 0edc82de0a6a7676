//! Defines interfaces and their aliases, and finds what implements an item.

use rustc_hash::FxHashSet;

use super::Elaborator;
use crate::base::deeper;
use crate::scheme::bodies::{Entry, EntryKind, Stage, TypedModule};
use crate::scheme::compilation::Compilation;
use crate::scheme::env::Env;
use crate::scheme::expr::TopLevel;
use crate::scheme::ids::ModuleId;
use crate::scheme::meaning::{Item, Keyword, Meaning};
use crate::scheme::modules::header::export_item;
use crate::scheme::modules::interface::{read_interface, report_unknown_interface};
use crate::scheme::modules::problems::ModuleProblem;
use crate::scheme::syntax::{Id, Kind, Syntax};
use crate::scheme::tables::interfaces::{Interface, Spec};
use crate::scheme::tables::macros::{Macro, Transformer};
use crate::scheme::tables::modules::{ItemExport, Role};

impl Elaborator {
    pub(super) fn define_interface(
        &mut self,
        cx: &mut Compilation,
        form: &Syntax,
        env: Env,
    ) -> Option<EntryKind> {
        let special = cx.special(Keyword::Interface, form, env)?;
        let Some((name, specs)) = special.operands.split_first() else {
            return cx.misused(special);
        };
        let written = cx.expect_name(special.keyword, name, env)?;
        // The implementation's modules are to export the interfaces of the other sides.
        let id = if cx.hygiene.is_trusted_source(written.context) {
            Id::plain(written.name)
        } else {
            cx.hygiene.binder(written)
        };
        cx.interfaces.note_name(id);
        if let [target @ Syntax { kind: Kind::Name(_), .. }] = specs {
            if cx.modules[env.module].bindings.definitions(id).is_empty()
                || cx.session.is_interactive()
            {
                self.bodies[env.module].aliases.insert(id, (target.clone(), env));
            }
            cx.define(id, Meaning::Unknown, name.span, env);
            return Some(EntryKind::Alias(id, target.clone()));
        }
        let interface = read_interface(cx, id, name.span, specs, env);
        cx.define(id, Meaning::Interface(interface), name.span, env);
        Some(EntryKind::Interface(id, interface))
    }

    /// A typed module is an interface, and a module that exports it.
    pub(super) fn bind_typed(&mut self, cx: &mut Compilation, typed: &TypedModule, env: Env) {
        let (id, mut interface) =
            (Id::plain(typed.name), Interface::new(typed.name, env.site(typed.span)));
        typed.members.iter().for_each(|&(name, span)| {
            interface.add(Spec { name, is_syntax: false, attributes: Vec::new(), span })
        });
        interface.declared_at = typed.vars.is_none().then_some(cx.inputs[env.part].position);
        let interface = cx.interfaces.add(interface);
        cx.interfaces.note_name(id);
        cx.define(id, Meaning::Interface(interface), typed.span, env);
        let Some(vars) = &typed.vars else { return };
        let module = cx.add_module(Role::Typed, typed.span, env);
        self.bodies[module].stage = Stage::Scanned;
        for (&(name, span), &var) in typed.members.iter().zip(vars) {
            cx.define(Id::plain(name), Meaning::Variable(var), span, cx.modules.top(module));
            export_item(
                cx,
                ItemExport {
                    item: Item { interface, name },
                    local: Id::plain(name),
                    span: typed.span,
                },
                module,
            );
        }
    }

    pub(super) fn settle_aliases(&mut self, cx: &mut Compilation, module: ModuleId) {
        let alias =
            |entry: &Entry| if let EntryKind::Alias(id, _) = entry.kind { Some(id) } else { None };
        for id in Vec::from_iter(self.bodies[module].entries.iter().filter_map(alias)) {
            self.settle_alias(cx, module, id, false);
        }
    }

    /// Gives an alias, and those that it leads through, their interface. Unless this is the
    /// `last_chance`, one that leads nowhere is left for later.
    pub(super) fn settle_alias(
        &mut self,
        cx: &mut Compilation,
        module: ModuleId,
        mut at: Id,
        last_chance: bool,
    ) {
        let (aliases, mut chain, mut seen) =
            (&mut self.bodies[module].aliases, Vec::new(), FxHashSet::default());
        let interface = loop {
            let Some(&(Syntax { kind: Kind::Name(id), span }, env)) = aliases.get(&at) else {
                return;
            };
            if !seen.insert(at) {
                let cycle = chain.iter().copied().skip_while(|&(id, _)| id != at).take(12);
                break cx.fail(ModuleProblem::AliasCycle(cycle.collect()), env);
            }
            chain.push((at, span));
            let (is_due, found) =
                (last_chance || cx.is_interface(id, env), cx.lookup_interface(id, env));
            match cx.find_interface(id, span, env).filter(|_| is_due) {
                Some(interface) => break Some(interface),
                None if found.module == module && aliases.contains_key(&found.id) => at = found.id,
                None if !last_chance => return,
                None => {
                    report_unknown_interface(cx, id, span, env);
                    break None;
                }
            }
        };
        for (id, _) in chain {
            aliases.remove(&id);
            cx.modules[module]
                .bindings
                .redefine(id, interface.map_or(Meaning::Unknown, Meaning::Interface));
        }
    }

    /// What a module exports as an item. That is remembered once all its definitions are known.
    pub(super) fn implement(
        &mut self,
        cx: &mut Compilation,
        module: ModuleId,
        item: Item,
    ) -> Option<Meaning> {
        let (export, inside) = (cx.modules[module].header.export(item)?, cx.modules.inside(module));
        if inside != module {
            self.expand_meta_program(cx, inside)?;
        }
        deeper(|| self.scan(cx, module));
        let definition = cx.modules.exported_definition(module, export);
        let meaning = match (definition, cx.modules.inner_provider(module, export)) {
            (Some(definition), _) => {
                self.contracts.under_contract(cx, definition.meaning, module, item)
            }
            (None, Some(inner)) => deeper(|| self.exported_by(cx, inner, item)),
            (None, None) => Meaning::Unknown,
        };
        let meaning = match (
            meaning,
            cx.modules[inside].meta.as_ref().filter(|_| inside != module),
            cx.is_syntax_in(item, module),
        ) {
            (Meaning::Variable(var), Some(meta), true) => {
                let (env, whole) = (cx.modules.top(module), cx.modules[module].site);
                let text = Syntax::list(
                    [Syntax::name(export.local, export.span), meta.text.clone()],
                    whole.span,
                );
                let (site, transformer) =
                    (definition.map_or(whole, |it| it.site), Transformer::Procedure(inside, var));
                Meaning::Macro(cx.macros.add(Macro {
                    name: item.name,
                    site,
                    env,
                    text,
                    transformer,
                }))
            }
            (Meaning::Variable(_), None, false) | (Meaning::Macro(_), None, true) => meaning,
            (Meaning::Macro(_), ..) if cx.interfaces.spec(item).is_none() => meaning,
            _ => Meaning::Unknown,
        };
        if self.bodies[inside].stage == Stage::Scanned {
            cx.modules.implementations.insert((module, item), meaning);
        }
        Some(meaning)
    }
}
