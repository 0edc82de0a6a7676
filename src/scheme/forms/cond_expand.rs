//! `cond-expand`.

use super::problems::FormProblem;
use crate::base::deeper;
use crate::scheme::catalogue::base::features;
use crate::scheme::catalogue::name::LibraryName;
use crate::scheme::compilation::Compilation;
use crate::scheme::compilation::flaws::Flaw;
use crate::scheme::compilation::report::Cause;
use crate::scheme::env::Env;
use crate::scheme::meaning::Keyword;
use crate::scheme::syntax::Syntax;

/// Says whether a library can be imported.
pub type CanImport<'a> = &'a mut dyn FnMut(&mut Compilation, &LibraryName) -> bool;

/// The forms of the first clause that holds. To have none is a fault if a value is needed.
pub fn chosen_clause(
    cx: &mut Compilation,
    form: &Syntax,
    needs_value: bool,
    env: Env,
    can_import: CanImport,
) -> Option<Vec<Syntax>> {
    let keyword = Keyword::CondExpand;
    let (clauses, mut features) =
        (cx.special(keyword, form, env)?.operands, features(cx.session.settings()));
    features.extend(cx.modules[env.module].is_r6rs.then(|| "r6rs".to_owned()));
    for (index, clause) in clauses.iter().enumerate() {
        let Some([requirement, forms @ ..]) = clause.as_list() else {
            return cx.malformed(keyword, clause.span, Flaw::NoRequirement, env);
        };
        let is_else =
            requirement.is_named("else") || cx.is_keyword(requirement, Keyword::Else, env);
        if is_else && index + 1 < clauses.len() {
            return cx.malformed(keyword, requirement.span, Flaw::EarlyElse, env);
        } else if is_else || holds(cx, requirement, &features, env, can_import)? {
            // What then goes wrong may come of this, and the author has said why.
            let inside = forms.iter().flat_map(|it| {
                if it.word() == "begin" { it.children() } else { std::slice::from_ref(it) }
            });
            cx.reports.causes.extend(inside.filter_map(authors_message).map(Cause::Refusal));
            return Some(forms.to_vec());
        }
    }
    cx.report(FormProblem::NoClauseHolds { span: form.span, features, needs_value }, env);
    (!needs_value).then(Vec::new)
}

/// What a call of `error` with constant operands says.
pub fn authors_message(form: &Syntax) -> Option<String> {
    let text = |it: &Syntax| it.to_datum().as_str().map_or_else(|| it.abridged(100), String::from);
    let operands =
        form.children().get(1..).filter(|_| matches!(form.word(), "error" | "syntax-error"))?;
    (!operands.is_empty()).then(|| Vec::from_iter(operands.iter().map(text)).join(" "))
}

fn holds(
    cx: &mut Compilation,
    requirement: &Syntax,
    features: &[String],
    env: Env,
    can_import: CanImport,
) -> Option<bool> {
    if let Some(id) = requirement.as_id() {
        return Some(features.iter().any(|it| id.is(it)));
    }
    cx.spend(1, requirement.span, env)?;
    let mut all = |parts: &[Syntax]| -> Option<Vec<bool>> {
        deeper(|| parts.iter().map(|part| holds(cx, part, features, env, can_import)).collect())
    };
    match (requirement.word(), requirement.as_list().unwrap_or_default()) {
        ("and", [_, parts @ ..]) => Some(!all(parts)?.contains(&false)),
        ("or", [_, parts @ ..]) => Some(all(parts)?.contains(&true)),
        ("not", [_, parts @ ..]) if parts.len() == 1 => Some(!all(parts)?[0]),
        ("library", [_, name]) => {
            Some(LibraryName::parse(name).is_some_and(|name| can_import(cx, &name)))
        }
        _ => cx.malformed(Keyword::CondExpand, requirement.span, Flaw::Requirement, env),
    }
}
