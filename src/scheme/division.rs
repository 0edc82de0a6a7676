//! Keeps the sides of a divided program apart, by the renaming that makes macros hygienic.
//!
//! The implementation is the outermost program. The names of the specification are in a context of
//! their own, and those of the client in one over that, so the implementation captures none of them.

use super::expander::Expander;
use super::hygiene::Contexts;
use super::ids::{OUTERMOST, PartId};
use super::meaning::Meaning;
use super::modules::{Entry, EntryKind, Written};
use super::syntax::{Context, Id, Syntax};
use crate::base::Symbol;
use crate::core::STUB;
use crate::session::Side;
use crate::source::Span;

impl Expander<'_> {
    pub fn side(&self, part: PartId) -> Option<Side> {
        self.inputs[part].side
    }

    /// The context of the names that an input has as it is written.
    pub fn source_context(&self, part: PartId) -> Context {
        match (self.hygiene.sides, self.side(part)) {
            (Some(sides), Some(Side::Specification)) => sides.specification,
            (Some(sides), Some(Side::Client)) => sides.client,
            _ => Context::SOURCE,
        }
    }

    /// Puts the trusted sides' forms in their contexts, and drops the implementation's copies of them.
    pub fn divide(&mut self, written: &mut Vec<(PartId, Written)>) {
        if self.session.division().is_none() {
            return;
        }
        let top = self.top_env(OUTERMOST);
        let specification = self.hygiene.wrap(Context::SOURCE, top, Span::NONE);
        let client = self.hygiene.wrap(specification, top, Span::NONE);
        self.hygiene.sides = Some(Contexts { specification, client });
        let mut taken = Vec::new();
        for (part, written) in written.iter_mut() {
            let context = self.source_context(*part);
            if let Written::Form(form) = written
                && context != Context::SOURCE
            {
                let unit = unit_defined_by(form);
                let word = unit.as_ref().map(|it| it.0);
                self.session.supply.is_specified |= word == Some("interface");
                taken.extend(unit);
                // A library has a scope of its own already.
                if word != Some("library") {
                    *form =
                        form.map_ids(&|id| if id.is_plain() { Id { context, ..id } } else { id });
                }
            }
        }
        written.retain(|(part, written)| match written {
            Written::Form(form) if self.side(*part) == Some(Side::Implementation) => {
                !unit_defined_by(form).is_some_and(|it| taken.contains(&it))
                    && !self.defines_trusted_library(form)
            }
            _ => true,
        });
    }

    /// What stands for a form of the implementation that has been excused: a stub, or nothing.
    pub fn stand_in(&mut self, form: Syntax) -> Option<Syntax> {
        let is_excused = self.session.division().is_some_and(|it| it.excuses(form.span));
        // The forms inside these are excused one by one.
        if !is_excused
            || unit_defined_by(&form).is_some()
            || form.head().is_some_and(|it| it.is_named("begin"))
        {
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
    pub fn drop_final_expressions(&self, entries: &mut Vec<Entry>) {
        let mut defining_part = None;
        entries.reverse();
        entries.retain(|Entry { kind, site, .. }| {
            if !matches!(kind, EntryKind::Expression(_)) {
                defining_part = Some(site.part);
            }
            defining_part == Some(site.part) || self.side(site.part) != Some(Side::Implementation)
        });
        entries.reverse();
    }

    /// Notes the names that the implementation defines, exports, or imports from its own libraries.
    pub fn record_supply(&mut self) {
        if self.session.division().is_none() {
            return;
        }
        let is_its = |part| self.side(part) == Some(Side::Implementation);
        let outermost = &self.programs[OUTERMOST];
        let defined =
            outermost.names.iter().filter(|(_, all)| all.iter().any(|it| is_its(it.site.part)));
        let mut names = Vec::from_iter(defined.map(|(id, _)| id.name));
        for (item, &module) in &outermost.providers {
            if is_its(self.programs[module].site.part) {
                names.extend([item.name, self.interfaces[item.interface].name]);
            }
        }
        for library in self.libraries.ids().map(|id| &self.libraries[id]) {
            if self.session.is_in_implementation(self.programs[library.program].site.span) {
                let own = library
                    .exports
                    .iter()
                    .filter(|it| !matches!(it.meaning, Meaning::Procedure(_)));
                names.extend(own.map(|it| it.name));
            }
        }
        let examined =
            self.inputs.ids().filter(|&it| is_its(it) && !self.inputs[it].is_typed).count();
        let supply = &mut self.session.supply;
        supply.unexamined = supply.unexamined.saturating_sub(examined);
        supply.defined.extend(names);
    }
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
    let is_exports = |it: &&Syntax| it.head().is_some_and(|it| it.is_named("exports"));
    match first.children().iter().find(is_exports) {
        Some(exports) if word == "module" => exports.for_each_id(&mut |id| names.push(id.name)),
        // A module that exports nothing is known by its place alone.
        _ if word == "module" => names.push(Symbol::new(&form.span.start.to_string())),
        _ => names.push(Symbol::new(&first.to_datum().to_string())),
    }
    Some((word, names))
}
