//! Keeps the sides of a marked program apart, by the renaming that makes macros hygienic.

use super::Elaborator;
use crate::base::Symbol;
use crate::core::STUB;
use crate::scheme::bodies::{Entry, EntryKind, Written};
use crate::scheme::compilation::Compilation;
use crate::scheme::env::Env;
use crate::scheme::hygiene::Contexts;
use crate::scheme::ids::{OUTERMOST, PartId};
use crate::scheme::meaning::Meaning;
use crate::scheme::syntax::{Context, Id, Syntax};
use crate::scheme::tables::modules::Role;
use crate::session::Side;
use crate::source::Span;

/// What stands for a form of the implementation that has been excused: a stub, or nothing.
pub fn stand_in(cx: &mut Compilation, form: Syntax) -> Option<Syntax> {
    let is_excused = cx.session.division().is_some_and(|it| it.excuses(form.span));
    // The forms inside these are excused one by one.
    if !is_excused || unit_defined_by(&form).is_some() || form.word() == "begin" {
        return Some(form);
    }
    let [head, target, ..] = form.children() else { return None };
    let name = target.children().first().unwrap_or(target);
    if !head.is_named("define") || name.as_id().is_none() {
        return None;
    }
    let stub = Syntax::name(Id::built_in(STUB), form.span);
    Some(Syntax::list([head.clone(), name.clone(), stub], form.span))
}

/// The expressions that a file of the implementation ends with are its author's own tests.
pub fn drop_final_expressions(cx: &Compilation, entries: &mut Vec<Entry>) {
    let mut defining_part = None;
    entries.reverse();
    entries.retain(|Entry { kind, env, .. }| {
        if !matches!(kind, EntryKind::Expression(_)) {
            defining_part = Some(env.part);
        }
        defining_part == Some(env.part) || cx.inputs[env.part].side != Some(Side::Implementation)
    });
    entries.reverse();
}

/// Notes the names that the implementation defines, exports, or imports from its own libraries.
pub fn record_supply(cx: &mut Compilation) {
    if cx.session.division().is_none() {
        return;
    }
    let is_its = |part| cx.inputs[part].side == Some(Side::Implementation);
    let outermost = &cx.modules[OUTERMOST];
    let defined =
        outermost.bindings.defined().filter(|(_, all)| all.iter().any(|it| is_its(it.site.part)));
    let mut names = Vec::from_iter(defined.map(|(id, _)| id.name));
    for (item, &module) in &outermost.providers {
        if is_its(cx.modules[module].site.part) {
            names.extend([item.name, cx.interfaces[item.interface].name]);
        }
    }
    for library in cx.modules.iter().filter(|it| it.role == Role::Library) {
        if cx.session.is_in_implementation(library.site.span) {
            let own =
                library.exports.iter().filter(|it| !matches!(it.meaning, Meaning::Procedure(_)));
            names.extend(own.map(|it| it.name));
        }
    }
    let examined = cx.inputs.ids().filter(|&it| is_its(it) && !cx.inputs[it].is_typed).count();
    let supply = &mut cx.session.supply;
    supply.unexamined = supply.unexamined.saturating_sub(examined);
    supply.defined.extend(names);
}

/// The kind of interface, module or library that a form defines, and the names that it is known by.
fn unit_defined_by(form: &Syntax) -> Option<(&'static str, Vec<Symbol>)> {
    let [head, first, ..] = form.children() else { return None };
    let mut names = Vec::new();
    let word = match head.as_id()?.name.as_str() {
        "interface" => "interface",
        "define-library" | "library" => "library",
        "module" | "meta-module" => "module",
        _ => return None,
    };
    let is_exports = |it: &&Syntax| it.word() == "exports";
    match first.children().iter().find(is_exports) {
        Some(exports) if word == "module" => exports.for_each_id(&mut |id| names.push(id.name)),
        // A module that exports nothing is known by its place alone.
        _ if word == "module" => names.push(Symbol::new(&form.span.start.to_string())),
        _ => names.push(Symbol::new(&first.to_datum().to_string())),
    }
    Some((word, names))
}

impl Elaborator {
    /// Puts the trusted sides' forms in their contexts, and drops the implementation's copies of them.
    pub(super) fn divide(&mut self, cx: &mut Compilation, written: &mut Vec<(PartId, Written)>) {
        if cx.session.division().is_none() {
            return;
        }
        let top = Env::OUTERMOST.home();
        let specification = cx.hygiene.wrap(Context::SOURCE, top, Span::NONE);
        let client = cx.hygiene.wrap(specification, top, Span::NONE);
        cx.hygiene.sides = Some(Contexts { specification, client });
        let mut taken = Vec::new();
        for (part, written) in written.iter_mut() {
            let context = cx.source_context(*part);
            if let Written::Form(form) = written
                && context != Context::SOURCE
            {
                let unit = unit_defined_by(form);
                let word = unit.as_ref().map(|it| it.0);
                cx.session.supply.is_specified |= word == Some("interface");
                taken.extend(unit);
                // A library has a scope of its own already.
                if word != Some("library") {
                    *form =
                        form.map_ids(&|id| if id.is_plain() { Id { context, ..id } } else { id });
                }
            }
        }
        written.retain(|(part, written)| match written {
            Written::Form(form) if cx.inputs[*part].side == Some(Side::Implementation) => {
                !unit_defined_by(form).is_some_and(|it| taken.contains(&it))
                    && !self.libraries.defines_trusted_library(cx, form)
            }
            _ => true,
        });
    }
}
