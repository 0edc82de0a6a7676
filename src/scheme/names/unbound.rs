//! Explains why a name means nothing where it stands.

use super::{Found, Reference};
use crate::base::{Symbol, closest};
use crate::diagnostic::Diagnostic;
use crate::scheme::codes;
use crate::scheme::expander::Expander;
use crate::scheme::ids::{OUTERMOST, ProgramId};
use crate::scheme::libraries::{Origin, library_with};
use crate::scheme::meaning::{Item, Meaning, is_transformer_procedure};
use crate::scheme::modules::Role;
use crate::scheme::syntax::Id;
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

impl Expander<'_> {
    /// Returns a variable to go on with, unless the name was probably meant as syntax.
    pub fn report_unbound(&mut self, reference: Reference, found: Found) -> Meaning {
        let name = found.id.name;
        self.offer_names(name, found.program, reference.env);
        let is_echo = self.reports.maybe_defined.contains(&name)
            || [found.program, reference.env.program]
                .iter()
                .any(|&it| self.programs[it].incomplete);
        let is_excused = self.reports.any() || self.inputs[self.here.part].exposed;
        if self.reports.is_full() || is_echo && is_excused {
            self.reports.faults += 1;
            return Meaning::Unknown;
        }
        let error = self
            .left_unclosed(reference)
            .or_else(|| self.out_of_phase(reference))
            .or_else(|| self.written_later(reference, found))
            .or_else(|| self.hidden_by_hygiene(reference, found))
            .or_else(|| self.not_imported(reference, found, true))
            .or_else(|| self.not_opened(reference, found))
            .or_else(|| self.in_another_program(reference, found));
        let may_come_later = error.is_none()
            && self.is_in_entry()
            && reference.env.in_procedure
            && [self.here.program, found.program] == [OUTERMOST; 2]
            && advice(FOREIGN_SYNTAX, name).is_none();
        let (error, may_be_syntax) =
            match error.or_else(|| self.not_imported(reference, found, false)) {
                Some(error) => (error, true),
                None => self.misspelt(reference, found),
            };
        if may_come_later {
            let note =
                Diagnostic::warning(codes::NOT_YET_DEFINED, format!("`{name}` is not defined yet"));
            let note = Diagnostic {
                help: error.help,
                ..note.at(reference.span, "define it before this runs")
            };
            let (var, is_new) = self.await_variable(found.id, reference.span);
            if is_new {
                self.warn(note);
            }
            return Meaning::Variable(var);
        }
        self.reports.maybe_defined.insert(name);
        self.report(error);
        if may_be_syntax {
            Meaning::Unknown
        } else {
            Meaning::Variable(self.fresh(found.id, reference.span))
        }
    }

    /// The user's own name came back from a transformer as a bare symbol.
    fn left_unclosed(&self, Reference { id, span, .. }: Reference) -> Option<Diagnostic> {
        let expansion = &self.hygiene[self.hygiene.layer(id.context)?.expansion];
        let used = &self.macros[expansion.used?];
        if !used.is_procedure()
            || self.macros.has_taken_syntax(expansion.used?)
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
        Some(self.mention(error, used.site, "the macro is defined here"))
    }

    /// Code that runs while compiling names something of the program around it.
    fn out_of_phase(&mut self, Reference { id, span, env, .. }: Reference) -> Option<Diagnostic> {
        let outer = self.meta.programs.get(&env.phase)?.outer;
        let outside =
            self.lookup_in_any_phase(id, if env.program == env.phase { outer } else { env });
        let site = match outside.meaning {
            Meaning::Item(program, _) => self.opened(outside.id, program)?.1,
            _ => outside.definition?.0,
        };
        let error = Diagnostic::error(codes::WRONG_PHASE, format!("a transformer cannot use `{id}`"))
            .at(span, "this code runs while compiling")
            .note("its own program has not run yet, so it has only its own variables and those of libraries")
            .help(format!("to call it here, move `{id}` into a library and import that; to put it in the expansion, quote it"));
        Some(self.mention(error, site, format!("`{id}` is bound for the program here")))
    }

    fn written_later(&self, reference: Reference, found: Found) -> Option<Diagnostic> {
        let later = self.programs[found.program].names.get(&found.id)?.first()?;
        let message = format!("`{reference}` is used before the macro that defines it");
        let error = Diagnostic::error(codes::UNBOUND, message)
            .at(reference.span, "")
            .note("what a macro defines is visible from there on, and in the bodies of procedures")
            .help("move this after the use of the macro");
        Some(self.mention(error, later.site, "it is defined here"))
    }

    /// The name is bound here, but by a macro and not by the user, or the other way round.
    fn hidden_by_hygiene(&self, reference: Reference, found: Found) -> Option<Diagnostic> {
        let is_namesake = |id: &Id| {
            id.name == found.id.name
                && *id != reference.id
                && !self.hygiene.is_trusted_source(id.context)
        };
        let local = self.scopes.visible(reference.env).find(|it| is_namesake(&it.id));
        let local = local.map(|it| self.site(it.span));
        let defined =
            self.programs[self.here.program].names.iter().filter(|(id, _)| is_namesake(id));
        let site = local.or(defined.map(|(_, all)| all[0].site).min_by_key(|site| site.span))?;
        let rule =
            match reference.id.is_plain() || self.hygiene.is_trusted_source(reference.id.context) {
                true => "a name that a macro introduces is its own, and binds none of the user's",
                false => "a name in a macro means what it means where the macro is defined",
            };
        let error = unbound(reference)
            .note(rule)
            .help("pass the name to the macro as an operand; a transformer may also `close` it");
        Some(self.mention(error, site, format!("another `{reference}` is bound here")))
    }

    /// A library exports the name. That is the likeliest cause where only imports are seen.
    fn not_imported(
        &self,
        reference: Reference,
        found: Found,
        is_likeliest: bool,
    ) -> Option<Diagnostic> {
        let is_transformer = self.programs[found.program].role == Role::Meta;
        let importer = if is_transformer { reference.env.program } else { found.program };
        let (name, program) = (found.id.name, &self.programs[importer]);
        let is_standard = program.header.hides_scheme && program.header.text.is_none();
        if program.phase != OUTERMOST || is_standard != is_likeliest {
            return None;
        }
        let mut own = self
            .libraries
            .ids()
            .map(|id| &self.libraries[id])
            .filter(|it| it.origin != Origin::BuiltIn);
        let own =
            own.find(|it| it.program != importer && it.exports.iter().any(|it| it.name == name));
        let library = library_with(name, program.is_r6rs).or(own.map(|it| it.name.to_string()))?;
        let error = unbound(reference).help(match program.role {
            Role::Outermost if !is_standard => format!("add `(import {library})`"),
            Role::Outermost | Role::Library => {
                format!("add `{library}` to the `import`, as in `(import {library})`")
            }
            _ => format!("add `(import {library})` to the module's header"),
        });
        let first_set = program.imports.first_place().filter(|_| is_standard);
        let error = error.mend(first_set.unwrap_or_default().after(), format!(" {library}"));
        Some(match program.role == Role::Outermost && !is_standard && !self.session.is_interactive() {
            true => error.note(
                "a program that opens with `import` sees only that, so import `(scheme base)` too",
            ),
            false => error,
        })
    }

    /// The name is an item of an interface.
    fn not_opened(&self, reference: Reference, found: Found) -> Option<Diagnostic> {
        let (name, program) = (found.id.name, &self.programs[found.program]);
        if self.names.built_ins.contains_key(&name) && program.header.text.is_some() {
            let error = unbound(reference)
                .help(format!("add `(imports Scheme)` and `(open (Scheme {name}))` to the header"));
            return Some(self.mention(error, program.site, "this module is `without-scheme`"));
        }
        let items = self.interfaces.ids().map(|interface| Item { interface, name });
        let items = items.filter(|&item| self.interfaces.spec(item).is_some());
        let item = items.min_by_key(|&item| !program.may_use(item))?;
        let interface = self.interfaces[item.interface].name;
        let help = match (program.header.imports(item).is_some(), found.program == OUTERMOST) {
            _ if program.header.export(item).is_some() && !program.may_use(item) => return None,
            (true, _) => {
                format!("write `{interface}#{name}`, or add `(open {interface})` to the header")
            }
            (_, false) if !program.may_use(item) => {
                format!("add `(imports {interface}) (open {interface})` to the module's header")
            }
            _ => format!("write `{interface}#{name}`"),
        };
        let place = if program.may_use(item) { reference.span } else { Span::NONE };
        let error = unbound(reference).help(help).mend(place, format!("{interface}#{name}"));
        Some(self.mention(
            error,
            self.interfaces.spec_site(item)?,
            format!("`{interface}` specifies `{name}` here"),
        ))
    }

    fn in_another_program(&self, reference: Reference, found: Found) -> Option<Diagnostic> {
        let defines = |program: ProgramId| {
            Some((program, self.programs[program].names.get(&found.id)?[0].site))
        };
        let mut outward =
            std::iter::successors(Some(found.program), |&it| self.programs[it].parent);
        let outer = outward.find_map(defines);
        let mut everywhere = self.programs.ids();
        let (owner, site) = outer.or_else(|| everywhere.find_map(defines))?;
        let share = "specify it in an interface, export it from a module, and import it here";
        let (code, whose, help) = if self.programs[owner].phase
            != self.programs[found.program].phase
        {
            self.meta.programs.get(&self.programs[owner].phase)?;
            let help = "call it in the transformer, with `,( ... )`; what an expansion needs, the meta-module imports";
            (codes::WRONG_PHASE, "belongs to a meta-program, and exists only while compiling", help)
        } else if outer.is_some() {
            (
                codes::OUT_OF_REACH,
                "is defined outside this module, which sees only what it imports",
                share,
            )
        } else if owner == OUTERMOST || self.session.sources.is_built_in(site.span) {
            return None;
        } else if self.programs[owner].role == Role::Library {
            (
                codes::OUT_OF_REACH,
                "belongs to a library",
                "export it there, and import that library here",
            )
        } else {
            (codes::OUT_OF_REACH, "is private to the module that defines it", share)
        };
        let error = Diagnostic::error(code, format!("`{reference}` {whose}"))
            .at(reference.span, "")
            .help(help);
        Some(self.mention(error, site, "it is defined here"))
    }

    /// The plain complaint, and whether the name may have been meant as syntax.
    fn misspelt(&mut self, reference: Reference, found: Found) -> (Diagnostic, bool) {
        let (name, error) = (found.id.name, unbound(reference));
        if let Some(advice) = advice(FOREIGN_SYNTAX, name) {
            return (error.help(advice), true);
        } else if is_transformer_procedure(name) {
            return (error.help("only a transformer or a meta-program has this procedure"), false);
        } else if let Some(advice) = advice(FOREIGN_VALUES, name) {
            return (error.help(advice), false);
        }
        let program = &self.programs[found.program];
        let widest =
            program.header.widest.iter().flat_map(|it| &self.interfaces[it.interface].specs);
        let ids = self.scopes.visible(reference.env).map(|it| it.id).chain(
            program
                .names
                .keys()
                .chain(program.header.opened.keys())
                .copied()
                .chain(program.imports.ids()),
        );
        let names = ids
            .map(|id| id.name)
            .chain(widest.map(|spec| spec.name))
            .chain(self.names.built_ins.keys().copied().filter(|_| !program.header.hides_scheme));
        let Some(near) = closest(name.as_str(), names.map(Symbol::as_str)) else {
            let is_definer = name.as_str().starts_with("def");
            return match name
                .as_str()
                .split_once('.')
                .filter(|(it, _)| self.interfaces.is_name(Id::plain(Symbol::new(it))))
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
        (error, self.lookup(Id::plain(Symbol::new(near)), reference.env).meaning.is_syntax())
    }
}

fn unbound(reference: Reference) -> Diagnostic {
    Diagnostic::error(codes::UNBOUND, format!("`{reference}` is not defined"))
        .at(reference.span, "")
}
