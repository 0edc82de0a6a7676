//! Notes the local variables and the clauses that the lints are to judge, if the programmer wrote them.

use rustc_hash::FxHashSet;

use crate::core::{Binding, Expr, ExprKind};
use crate::diagnostic::{Diagnostic, codes};
use crate::facts::{PrivateBinding, Region};
use crate::scheme::syntax::{Kind, Syntax};
use crate::session::Session;
use crate::sexp::Datum;
use crate::source::{Sources, Span};

/// Whether the text at a form's place is a list that starts with this word.
pub fn is_written(sources: &Sources, form: Span, word: &str) -> bool {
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
