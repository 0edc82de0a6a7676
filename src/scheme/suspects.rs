//! Notes what the lints are to judge. Only what the programmer wrote is noted, and not what a macro did.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::expander::Expander;
use super::ids::{OUTERMOST, ProgramId};
use super::modules::{Entry, EntryKind, Role};
use super::syntax::{Id, Kind, Syntax};
use crate::base::Symbol;
use crate::core::primitives::{self, Returns};
use crate::core::{Binding, Expr, ExprKind, Statement};
use crate::diagnostic::{Diagnostic, codes};
use crate::facts::{ImportSet, PrivateBinding, Region};
use crate::session::Session;
use crate::sexp::Datum;
use crate::source::{Sources, Span};

/// Whether the text at a form's place is a list that starts with this word.
fn is_written(sources: &Sources, form: Span, word: &str) -> bool {
    let inside = sources.text(form).strip_prefix(['(', '[']).map(str::trim_start);
    let rest = inside.and_then(|it| it.strip_prefix(word));
    rest.is_some_and(|it| it.starts_with(|c: char| c.is_whitespace() || "([".contains(c)))
}

/// A variable that `form`, which starts with `word`, binds for the code in `scope`.
pub fn note_local(
    session: &mut Session,
    binding: &Binding,
    (word, form): (&str, Span),
    scope: Span,
) {
    if !session.settings().lints || !is_written(&session.sources, form, word) {
        return;
    }
    let Some(var) = binding.formals.as_single().filter(|_| scope.contains(binding.span)) else {
        return;
    };
    let suspect = PrivateBinding {
        name: session.vars[var].name,
        is_local: true,
        definition: binding.span,
        is_removable: has_no_effect(&binding.value),
        region: Some(Region::of(scope)),
    };
    session.suspects().into_iter().for_each(|it| it.bindings.push(suspect.clone()));
}

fn has_no_effect(value: &Expr) -> bool {
    matches!(
        value.kind,
        ExprKind::Const(_) | ExprKind::Lambda(..) | ExprKind::Var(_) | ExprKind::Global(_)
    )
}

/// The clauses of a `case` whose data are all such as `eqv?` never finds, or have come before.
pub fn note_case(session: &mut Session, form: Span, clauses: &[Syntax]) {
    if !session.settings().lints || !is_written(&session.sources, form, "case") {
        return;
    }
    let mut seen = FxHashSet::default();
    for clause in clauses {
        let Some(data) = clause.head().and_then(Syntax::as_list) else { continue };
        let is_compound = |it: &Syntax| {
            !it.children().is_empty()
                || matches!(&it.kind, Kind::Atom(Datum::String(text)) if !text.is_empty())
        };
        let simple = Vec::from_iter(data.iter().filter(|it| !is_compound(it)));
        if simple.iter().filter(|it| seen.insert(it.to_datum().to_string())).count() > 0 {
            continue;
        }
        let warning = Diagnostic::warning(codes::NEVER_MATCHES, "this clause can never match");
        let place = clause.children()[0].span;
        let warning = if data.is_empty() {
            warning.at(place, "it has no data")
        } else if simple.len() == data.len() {
            warning
                .at(place, "earlier clauses have all of these")
                .help("remove it")
                .mend(clause.span, "")
        } else {
            warning
                .at(
                    place,
                    "`case` compares with `eqv?`, which does not look inside a string or a list",
                )
                .help("write a symbol with no quote; for the rest, use `cond` with `equal?`")
        };
        session.suspects().into_iter().for_each(|it| it.findings.push(warning.clone()));
    }
}

/// The calls of a constant, of a variable that always holds one, or of a number or the like that a
/// standard procedure returns.
pub fn note_calls<'c>(session: &mut Session, code: impl Iterator<Item = &'c Statement>) {
    let is_no_procedure = |value: &Expr| {
        let primitive = value.as_global_call().and_then(|it| primitives::find(it.0));
        matches!(value.kind, ExprKind::Const(_))
            || primitive.is_some_and(|it| it.result != Returns::Any)
    };
    let (mut holds_data, mut calls) = (FxHashMap::default(), Vec::new());
    let mut note = |var, is_data: bool| *holds_data.entry(var).or_insert(true) &= is_data;
    for statement in code {
        let mut bindings = Vec::from_iter(statement.as_binding());
        statement.walk(&mut |expr| match &expr.kind {
            ExprKind::Set(var, _) => note(*var, false),
            ExprKind::Let(_, own, _) => bindings.extend(own),
            ExprKind::Body(own, _) => bindings.extend(own.iter().filter_map(Statement::as_binding)),
            ExprKind::Call(operator, _) => calls.push((expr.span, operator)),
            _ => {}
        });
        for Binding { formals, value, .. } in bindings {
            formals
                .vars()
                .for_each(|var| note(var, formals.as_single().is_some() && is_no_procedure(value)));
        }
    }
    for (call, operator) in calls {
        let definition = match operator.kind {
            ExprKind::Var(var) if holds_data.get(&var) == Some(&true) => session.vars[var].span,
            _ if is_no_procedure(operator) => Span::NONE,
            _ => continue,
        };
        let is_first = call.contains(operator.span)
            && matches!(
                session.sources.text(Span { end: operator.span.start, ..call }).trim(),
                "(" | "["
            );
        // The outermost program may define a standard name again, after it has called the procedure.
        if is_first && (definition.is_none() || definition.start < call.start) {
            let warning = Diagnostic::warning(codes::NOT_A_PROCEDURE, "this is called, but it is not a procedure")
                .at(operator.span, "the call will fail if it runs")
                .also(definition, "it is defined here")
                .help("brackets always make a call: leave them out, or write `list` or `begin` after the first");
            session.suspects().into_iter().for_each(|it| it.findings.push(warning.clone()));
        }
    }
}

impl Expander<'_> {
    /// The text in which the names of a module, a library or the outermost program can be used.
    fn region(&self, program: ProgramId) -> Rc<Region> {
        if program != OUTERMOST {
            return Region::of(self.programs[program].site.span);
        }
        let files = self.inputs.ids().filter_map(|it| self.inputs[it].file);
        let whole =
            |id| self.session.sources.get(id).span(0, self.session.sources.get(id).text.len());
        let holes =
            self.libraries.ids().map(|it| self.programs[self.libraries[it].program].site.span);
        Rc::new(Region { spans: files.map(whole).collect(), holes: holes.collect() })
    }

    pub fn note_import(
        &mut self,
        set: &Syntax,
        library: Symbol,
        names: &[(Symbol, super::meaning::Meaning)],
        program: ProgramId,
    ) {
        let listed =
            set.children().get(2..).filter(|_| set.head().is_some_and(|it| it.is_named("only")));
        let listed = FxHashMap::from_iter(
            listed.into_iter().flatten().filter_map(|it| Some((it.as_id()?.name, it.span))),
        );
        let names = names
            .iter()
            .map(|it| (it.0, listed.get(&it.0).copied().unwrap_or(Span::NONE)))
            .collect();
        let suspect = ImportSet { span: set.span, library, names, region: self.region(program) };
        if self.here.expansion.is_none()
            && let Some(suspects) = self.session.suspects()
        {
            suspects.imports.push(suspect);
        }
    }

    /// The definitions of a plain file with no imports are not private: whoever loads it has them.
    pub fn note_definitions(&mut self, program: ProgramId, entries: &[Entry]) {
        let own = &self.programs[program];
        let is_closed = own.role != Role::Outermost || own.header.hides_scheme;
        if !is_closed || own.phase != OUTERMOST || own.expansion.is_some() {
            return;
        }
        let exported =
            own.header.exports.iter().filter_map(|&it| self.exported_definition(program, it));
        let exported = FxHashSet::from_iter(exported.map(|it| it.site.span));
        let (region, mut suspects) = (self.region(program), Vec::new());
        for Entry { kind, site, .. } in entries.iter().filter(|it| it.expansion.is_none()) {
            let (id, word, is_removable): (Id, _, _) = match kind {
                EntryKind::Variable(id, _, Some(value)) => {
                    let is_lambda = value.head().is_some_and(|it| it.is_named("lambda"));
                    (*id, "define", is_lambda || value.children().is_empty())
                }
                EntryKind::Macro(id, _) => (*id, "define-syntax", true),
                _ => continue,
            };
            let is_exported =
                own.names.get(&id).into_iter().flatten().any(|it| exported.contains(&it.site.span));
            let is_only_one = own.names.get(&id).is_some_and(|it| it.len() == 1);
            if is_only_one && !is_exported && is_written(&self.session.sources, site.span, word) {
                let region = Some(region.clone());
                suspects.push(PrivateBinding {
                    name: id.name,
                    is_local: false,
                    definition: site.span,
                    is_removable,
                    region,
                });
            }
        }
        self.session.suspects().into_iter().for_each(|it| it.bindings.append(&mut suspects));
    }
}
