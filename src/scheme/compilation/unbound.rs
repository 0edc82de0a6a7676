//! Explains why a name means nothing where it stands.

use super::Compilation;
use super::lookup::{Found, Reference};
use crate::base::{Symbol, closest};
use crate::diagnostic::Diagnostic;
use crate::scheme::bindings::Origin;
use crate::scheme::catalogue::built_in::{is_in_chez, library_with};
use crate::scheme::codes;
use crate::scheme::ids::{ModuleId, OUTERMOST};
use crate::scheme::meaning::{Item, Meaning};
use crate::scheme::syntax::Id;
use crate::scheme::tables::modules::Role;
use crate::session::TurnKind;
use crate::source::Span;

/// Syntax of other Schemes, with what to write here.
const FOREIGN_SYNTAX: &[(&[&str], &str)] = &[
    (
        &["require", "use-modules", "provide"],
        "write `(define-library (name) ...)` and `(import (name))`, or `(module ((exports I) (imports J)) body ...)`",
    ),
    (
        &["import", "define-library", "library", "export"],
        "this belongs at the top level of a program or of a library, or in a module's header",
    ),
    (
        &["exports", "imports", "open", "without-scheme"],
        "this clause belongs in a module's header, inside its first pair of brackets",
    ),
    (&["value", "syntax"], "a specification belongs in an `interface`"),
    (
        &["defmacro", "define-syntax-rule"],
        "macros here are written with `syntax-rules` or `syntax-case`, or as `(lambda (form env) ...)`",
    ),
    (&["define-struct", "struct", "define-structure"], "use `define-record-type`"),
    (
        &["fluid-let", "match"],
        "it is in none of the reports; define it, or import a library that does",
    ),
];

/// Variables of other Schemes, with what to write here.
const FOREIGN_VALUES: &[(&[&str], &str)] = &[
    (&["true", "false"], "the booleans are written `#t` and `#f`"),
    (&["nil", "null", "empty"], "the empty list is written `'()`"),
    (
        &[
            "add1", "sub1", "1+", "1-", "foldl", "foldr", "void", "printf", "gensym", "random",
            "rest",
        ],
        "it is in none of the reports; define it",
    ),
];

fn advice(table: &[(&[&str], &'static str)], name: Symbol) -> Option<&'static str> {
    table.iter().find(|(names, _)| names.contains(&name.as_str())).map(|(_, advice)| *advice)
}

impl Compilation {
    /// Returns a variable to go on with, unless the name was probably meant as syntax.
    pub fn report_unbound(&mut self, reference: Reference, found: Found) -> Meaning {
        let (name, Reference { env, span, .. }) = (found.id.name, reference);
        self.offer_names(name, found.module, env);
        let is_echo = self.reports.maybe_defined.contains(&name)
            || [found.module, env.module].iter().any(|&it| self.modules[it].incomplete);
        if self.reports.is_full()
            || is_echo && (self.reports.any() || self.inputs[env.part].exposed)
        {
            self.reports.faults += 1;
            return Meaning::Unknown;
        }
        let error = left_unclosed(self, reference)
            .or_else(|| out_of_phase(self, reference))
            .or_else(|| hidden_by_module(self, reference, found))
            .or_else(|| written_later(self, reference, found))
            .or_else(|| hidden_by_hygiene(self, reference, found))
            .or_else(|| not_imported(self, reference, found, true))
            .or_else(|| not_opened(self, reference, found))
            .or_else(|| in_another_module(self, reference, found));
        let may_come_later = error.is_none()
            && self.turn_of(env.part).is_some_and(|it| it.kind == TurnKind::Entry)
            && env.in_procedure
            && [env.module, found.module] == [OUTERMOST; 2]
            && advice(FOREIGN_SYNTAX, name).is_none();
        let error = error.or_else(|| not_imported(self, reference, found, false));
        let (mut error, may_be_syntax) =
            error.map_or_else(|| misspelt(self, reference, found), |it| (it, true));
        if error.code == codes::UNBOUND && is_in_chez(name) && !self.modules[found.module].is_chez {
            error = error.help(
                match self.modules[found.module].hides_scheme || found.module != OUTERMOST {
                    true => "Chez has this name; for its meaning, import `(chezscheme)`",
                    false => {
                        "Chez has this name; for a Chez script, give `--import '(chezscheme)'`"
                    }
                },
            );
        }
        if may_come_later {
            let note =
                Diagnostic::warning(codes::NOT_YET_DEFINED, format!("`{name}` is not defined yet"));
            let (var, is_new) = self.await_variable(found.id, span);
            if is_new {
                self.report(
                    Diagnostic { help: error.help, ..note.at(span, "define it before this runs") },
                    env,
                );
            }
            return Meaning::Variable(var);
        }
        self.reports.maybe_defined.insert(name);
        self.report(error, env);
        if may_be_syntax { Meaning::Unknown } else { Meaning::Variable(self.fresh(found.id, span)) }
    }
}

/// The user's own name came back from a transformer as a bare symbol.
fn left_unclosed(cx: &Compilation, Reference { id, span, .. }: Reference) -> Option<Diagnostic> {
    let expansion = &cx.hygiene[cx.hygiene.layer(id.context)?.expansion];
    let used = &cx.macros[expansion.used?];
    if !cx.macros.may_take_symbols(expansion.used?)
        || span == expansion.span
        || !expansion.span.contains(span)
    {
        return None;
    }
    let message = format!("`{id}` is not defined where the macro `{}` is", used.name);
    let error = Diagnostic::error(codes::NOT_CLOSED, message)
        .at(span, format!("`{}` returned this without closing it", used.name))
        .note("a bare symbol in a transformer's result means what it means where the macro is defined")
        .help("in the transformer, wrap each part taken from the form as `(close part env)`");
    Some(cx.mention(error, used.site, "the macro is defined here"))
}

/// Code that runs while compiling names something of the program around it.
fn out_of_phase(
    cx: &Compilation,
    Reference { id, span, env, .. }: Reference,
) -> Option<Diagnostic> {
    let outer = Some(cx.modules[env.phase].outer).filter(|_| env.phase != OUTERMOST)?;
    let outside = cx.lookup_in_any_phase(id, if env.module == env.phase { outer } else { env });
    let site = match outside.meaning {
        Meaning::Item(module, _) => cx.modules[module].opened(outside.id)?.1,
        _ => outside.definition()?,
    };
    let remedy = if cx.chez.is_imported {
        format!("define `{id}` with `(meta define ...)`, or import it from a library")
    } else {
        format!("move `{id}` into a library and import that")
    };
    let error = Diagnostic::error(codes::WRONG_PHASE, format!("a transformer cannot use `{id}`"))
        .at(span, "this code runs while compiling")
        .note("its own program has not run yet, so it has only its own variables and those of libraries")
        .help(format!("to call it here, {remedy}; to put it in the expansion, quote it"));
    Some(cx.mention(error, site, format!("`{id}` is bound for the program here")))
}

fn written_later(cx: &Compilation, reference: Reference, found: Found) -> Option<Diagnostic> {
    let later = cx.modules[found.module].bindings.definitions(found.id).first()?;
    let message = format!("`{reference}` is used before the macro that defines it");
    let error = Diagnostic::error(codes::UNBOUND, message)
        .at(reference.span, "")
        .note("what a macro defines is visible from there on, and in the bodies of procedures")
        .help("move this after the use of the macro");
    Some(cx.mention(error, later.site, "it is defined here"))
}

/// One of Chez's modules defines the name, or `import-only` hides it.
fn hidden_by_module(cx: &Compilation, reference: Reference, found: Found) -> Option<Diagnostic> {
    if cx.scopes.barrier(found.id.context, reference.env.scope).is_some() {
        return Some(
            unbound(reference)
                .note("after `import-only`, only what it imports is seen")
                .help("write `import` to keep the other names"),
        );
    }
    let outside = |id: Id| Id { context: cx.hygiene.outside_modules(id.context), ..id };
    let is_inside = |id: Id| outside(id) != id && outside(id) == outside(reference.id);
    let local = cx.scopes.visible(reference.env).filter(|it| is_inside(it.id));
    let local = local.filter_map(|it| {
        if let Origin::Definition(site) = it.binding.origin { Some(site) } else { None }
    });
    let defined = cx.modules[reference.env.module].bindings.defined().filter(|it| is_inside(it.0));
    let site = local.chain(defined.map(|(_, all)| all[0].site)).min_by_key(|it| it.span)?;
    let error = Diagnostic::error(
        codes::OUT_OF_REACH,
        format!("`{reference}` is defined inside a module, and not imported here"),
    )
    .at(reference.span, "")
    .help("list it among the module's exports, and `import` the module if it has a name");
    Some(cx.mention(error, site, "it is defined here"))
}

/// The name is bound here, but by a macro and not by the user, or the other way round.
fn hidden_by_hygiene(cx: &Compilation, reference: Reference, found: Found) -> Option<Diagnostic> {
    let is_namesake = |id: &Id| {
        id.name == found.id.name && *id != reference.id && !cx.hygiene.is_trusted_source(id.context)
    };
    let local = cx.scopes.visible(reference.env).find(|it| is_namesake(&it.id));
    let local = local.and_then(|it| {
        if let Origin::Definition(site) = it.binding.origin { Some(site) } else { None }
    });
    let defined =
        cx.modules[reference.env.module].bindings.defined().filter(|(id, _)| is_namesake(id));
    let site = local.or(defined.map(|(_, all)| all[0].site).min_by_key(|site| site.span))?;
    let rule = match reference.id.is_plain() || cx.hygiene.is_trusted_source(reference.id.context) {
        true => "a name that a macro introduces is its own, and binds none of the user's",
        false => "a name in a macro means what it means where the macro is defined",
    };
    let error = unbound(reference)
        .note(rule)
        .help("pass the name to the macro as an operand; a transformer may also `close` it");
    Some(cx.mention(error, site, format!("another `{reference}` is bound here")))
}

/// A library exports the name. That is the likeliest cause where only imports are seen.
fn not_imported(
    cx: &Compilation,
    reference: Reference,
    found: Found,
    is_likeliest: bool,
) -> Option<Diagnostic> {
    let is_transformer = cx.modules[found.module].role == Role::Meta;
    let importer = if is_transformer { reference.env.module } else { found.module };
    let (name, module) = (found.id.name, &cx.modules[importer]);
    let is_standard = module.hides_scheme && module.header.text.is_none();
    if module.phase != OUTERMOST || is_standard != is_likeliest {
        return None;
    }
    let mut own = cx.modules.ids().filter(|&it| it != importer).map(|it| &cx.modules[it]);
    let own = own.find_map(|it| {
        it.title.filter(|title| !title.is_built_in && it.exports.iter().any(|it| it.name == name))
    });
    // A file of R6RS's that has no `import` yet is known by its ending or its first line.
    let file = cx.session.sources.file_of(reference.span).map(|it| cx.session.sources.get(it));
    let is_r6rs = module.is_r6rs
        || file.is_some_and(|it| it.name.ends_with(".sps") || it.text.starts_with("#!r6rs"));
    let library = library_with(name, is_r6rs).or(own.map(|it| it.name.to_string()))?;
    let error = unbound(reference).help(match module.role {
        Role::Outermost if !is_standard => format!("add `(import {library})`"),
        Role::Outermost | Role::Library => {
            format!("add `{library}` to the `import`, as in `(import {library})`")
        }
        _ => format!("add `(import {library})` to the module's header"),
    });
    let first_set = cx
        .modules
        .imports
        .iter()
        .filter(|it| is_standard && it.importer == importer)
        .map(|it| it.span)
        .min();
    let error = error.mend(first_set.unwrap_or_default().after(), format!(" {library}"));
    Some(match module.role == Role::Outermost && !is_standard && !cx.session.is_interactive() {
        true if cx.modules.imports.iter().any(|it| it.importer == OUTERMOST) => error,
        true => {
            let base = if is_r6rs { "(rnrs)" } else { "(scheme base)" };
            error.note(format!("with an `import` at its start, it will see only what it imports, so import `{base}` too"))
        }
        false => error,
    })
}

/// The name is an item of an interface.
fn not_opened(cx: &Compilation, reference: Reference, found: Found) -> Option<Diagnostic> {
    let (name, module) = (found.id.name, &cx.modules[found.module]);
    if cx.base.scheme.contains_key(&name) && module.header.text.is_some() {
        let error = unbound(reference)
            .help(format!("add `(imports Scheme)` and `(open (Scheme {name}))` to the header"));
        return Some(cx.mention(error, module.site, "this module is `without-scheme`"));
    }
    let items = cx.interfaces.ids().map(|interface| Item { interface, name });
    let items = items.filter(|&item| cx.interfaces.spec(item).is_some());
    let item = items.min_by_key(|&item| !module.may_use(item))?;
    let interface = cx.interfaces[item.interface].name;
    let help = match (module.header.imports(item).is_some(), found.module == OUTERMOST) {
        _ if module.header.export(item).is_some() && !module.may_use(item) => return None,
        (true, _) => {
            format!("write `{interface}#{name}`, or add `(open {interface})` to the header")
        }
        (_, false) if !module.may_use(item) => {
            format!("add `(imports {interface}) (open {interface})` to the module's header")
        }
        _ => format!("write `{interface}#{name}`"),
    };
    let place = if module.may_use(item) { reference.span } else { Span::NONE };
    let error = unbound(reference).help(help).mend(place, format!("{interface}#{name}"));
    Some(cx.mention(
        error,
        cx.interfaces.spec_site(item)?,
        format!("`{interface}` specifies `{name}` here"),
    ))
}

fn in_another_module(cx: &Compilation, reference: Reference, found: Found) -> Option<Diagnostic> {
    let defines = |module: ModuleId| {
        Some((module, cx.modules[module].bindings.definitions(found.id).first()?.site))
    };
    let mut outward = std::iter::successors(Some(found.module), |&it| cx.modules[it].parent);
    let outer = outward.find_map(defines);
    let mut everywhere = cx.modules.ids();
    let (owner, site) = outer.or_else(|| everywhere.find_map(defines))?;
    let share = "specify it in an interface, export it from a module, and import it here";
    let (code, whose, help) = if cx.modules[owner].phase != cx.modules[found.module].phase {
        cx.modules[cx.modules[owner].phase].meta.as_ref()?;
        let help = "call it in the transformer, with `,( ... )`; what an expansion needs, the meta-module imports";
        (codes::WRONG_PHASE, "belongs to a meta-program, and exists only while compiling", help)
    } else if outer.is_some() {
        (
            codes::OUT_OF_REACH,
            "is defined outside this module, which sees only what it imports",
            share,
        )
    } else if owner == OUTERMOST || cx.session.sources.is_built_in(site.span) {
        return None;
    } else if cx.modules[owner].role == Role::Library {
        (
            codes::OUT_OF_REACH,
            "belongs to a library",
            "export it there, and import that library here",
        )
    } else {
        (codes::OUT_OF_REACH, "is private to the module that defines it", share)
    };
    let error =
        Diagnostic::error(code, format!("`{reference}` {whose}")).at(reference.span, "").help(help);
    Some(cx.mention(error, site, "it is defined here"))
}

/// The plain complaint, and whether the name may have been meant as syntax.
fn misspelt(cx: &Compilation, reference: Reference, found: Found) -> (Diagnostic, bool) {
    let (name, error) = (found.id.name, unbound(reference));
    if let Some(advice) = advice(FOREIGN_SYNTAX, name) {
        return (error.help(advice), true);
    } else if cx.base.for_transformers.contains_key(&name) {
        return (error.help("only a transformer or a meta-program has this procedure"), false);
    } else if let Some(advice) = advice(FOREIGN_VALUES, name) {
        return (error.help(advice), false);
    }
    let names = cx
        .scopes
        .visible(reference.env)
        .map(|it| it.id)
        .chain(cx.modules[found.module].bindings.ids())
        .map(|id| id.name);
    let Some(near) = closest(name.as_str(), names.map(Symbol::as_str)) else {
        let is_definer = name.as_str().starts_with("def");
        return match name
            .as_str()
            .split_once('.')
            .filter(|(it, _)| cx.interfaces.is_name(Id::plain(Symbol::new(it))))
        {
            Some((interface, item)) => {
                (error.help(format!("an item is written `{interface}#{item}`")), true)
            }
            None => (error, is_definer),
        };
    };
    let mut error = error.meant(near);
    if near == name.as_str().to_lowercase() {
        error = error.note("case matters in names, unless `--fold-case` is given");
    }
    (error, cx.lookup(Id::plain(Symbol::new(near)), reference.env).meaning.is_syntax())
}

fn unbound(reference: Reference) -> Diagnostic {
    Diagnostic::error(codes::UNBOUND, format!("`{reference}` is not defined"))
        .at(reference.span, "")
}
