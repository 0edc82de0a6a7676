//! Takes definitions apart, for programs and bodies alike.

use crate::scheme::compilation::Compilation;
use crate::scheme::compilation::flaws::Flaw;
use crate::scheme::env::Env;
use crate::scheme::meaning::{Keyword, Meaning};
use crate::scheme::syntax::{Id, Syntax, built_in_form};
use crate::source::Span;

/// Through how many levels of `let-syntax` a definition is sought.
const SPLICE_SEARCH_DEPTH: usize = 8;

/// The name that a `define` binds, its place, and the expression for its value.
pub fn variable_definition(
    cx: &mut Compilation,
    form: &Syntax,
    env: Env,
) -> Option<(Id, Span, Syntax)> {
    try_variable_definition(cx, form, env).or_else(|| {
        cx.note_maybe_defined(form);
        None
    })
}

fn try_variable_definition(
    cx: &mut Compilation,
    form: &Syntax,
    env: Env,
) -> Option<(Id, Span, Syntax)> {
    let (keyword, span) = (Keyword::Define, form.span);
    let special = cx.special(keyword, form, env)?;
    let Some((mut target, body)) = special.operands.split_first() else {
        return cx.misused(special);
    };
    let mut body = body.to_vec();
    if body.is_empty() && target.as_id().is_some() && is_r6rs(cx, form, env) {
        body.push(built_in_form("void", [], span));
    } else if body.is_empty() {
        let lacks = if target.head().is_some() { "body" } else { "value" };
        return cx.malformed(keyword, span, Flaw::DefinitionLacks(lacks), env);
    }
    while let Some(([name, parameters @ ..], rest)) = target.as_pairs() {
        if name.as_id() == Some(Id::built_in("access")) {
            return cx.malformed(keyword, target.span, Flaw::QualifiedDefinition, env);
        }
        let formals = match rest {
            Some(rest) => Syntax::with_tail(parameters.to_vec(), rest.clone(), target.span),
            None => Syntax::list(parameters.iter().cloned(), target.span),
        };
        body = vec![built_in_form("lambda", std::iter::once(formals).chain(body), span)];
        target = name;
    }
    let id = cx.expect_name(keyword, target, env)?;
    if let [_, extra, ..] = body.as_slice() {
        return cx.malformed(keyword, extra.span, Flaw::SeveralValues(id), env);
    }
    Some((id, target.span, body.pop()?))
}

/// The name that a `define-syntax` binds, its place, and the transformer.
pub fn syntax_definition(
    cx: &mut Compilation,
    form: &Syntax,
    env: Env,
) -> Option<(Id, Span, Syntax)> {
    let special = cx.special(Keyword::DefineSyntax, form, env)?;
    let definition = match special.operands {
        [heading, _, ..]
            if heading.as_list().is_some_and(|it| it.len() == 2) && is_chez(cx, form, env) =>
        {
            try_variable_definition(cx, form, env)
        }
        [name, transformer] => cx
            .expect_name(special.keyword, name, env)
            .map(|id| (id, name.span, transformer.clone())),
        _ => cx.malformed(special.keyword, form.span, Flaw::DefineSyntax, env),
    };
    if definition.is_none() {
        cx.note_maybe_defined(form);
    }
    definition
}

/// Whether the keyword of a form comes from a program that imports R6RS.
pub fn is_r6rs(cx: &mut Compilation, form: &Syntax, env: Env) -> bool {
    let found = form.head().and_then(Syntax::as_id).map(|id| cx.lookup(id, env));
    found.is_some_and(|it| cx.modules[it.module].is_r6rs)
}

/// The same for `(chezscheme)`.
pub fn is_chez(cx: &Compilation, form: &Syntax, env: Env) -> bool {
    let found = form.head().and_then(Syntax::as_id).map(|id| cx.lookup(id, env));
    cx.modules[env.module].is_chez || found.is_some_and(|it| cx.modules[it.module].is_chez)
}

/// Whether the forms of a `let-syntax` take its place among the definitions around it.
pub fn is_spliced(cx: &mut Compilation, binder: &Syntax, in_body: bool, env: Env) -> bool {
    is_r6rs(cx, binder, env) || may_define_within(cx, binder, in_body, SPLICE_SEARCH_DEPTH, env)
}

/// `define-macro`, as a `define-syntax`.
pub fn lisp_macro_definition(cx: &mut Compilation, form: &Syntax, env: Env) -> Option<Vec<Syntax>> {
    let ((id, name, procedure), span) = (variable_definition(cx, form, env)?, form.span);
    let used = cx.hidden_name("form", span, env);
    let body =
        built_in_form("apply", [procedure, built_in_form("cdr", [used.clone()], span)], span);
    let procedure = built_in_form("lambda", [Syntax::list([used], span), body], span);
    let transformer = built_in_form("without-renaming", [procedure], span);
    Some(vec![built_in_form("define-syntax", [Syntax::name(id, name), transformer], span)])
}

/// Whether a `let-syntax` seems to be there for the definitions in it. In a body, one that ends
/// with an expression keeps its definitions to itself.
fn may_define_within(
    cx: &mut Compilation,
    binder: &Syntax,
    in_body: bool,
    depth: usize,
    env: Env,
) -> bool {
    let [_, bindings, body @ ..] = binder.children() else { return false };
    let keywords: Vec<Id> =
        bindings.children().iter().filter_map(|it| it.head()?.as_id()).collect();
    let skipped = if in_body { body.len().saturating_sub(1) } else { 0 };
    body[skipped..].iter().any(|form| {
        let Some(head) = form.head().and_then(|head| cx.reference(head, env)) else {
            return false;
        };
        match cx.find(head).meaning {
            _ if keywords.contains(&head.id) => !in_body,
            Meaning::Keyword(Keyword::LetSyntax | Keyword::LetrecSyntax) => {
                depth > 0 && may_define_within(cx, form, in_body, depth - 1, env)
            }
            Meaning::Keyword(keyword) if keyword.is_splice() => !in_body,
            Meaning::Macro(_) | Meaning::Item(..) => !in_body,
            Meaning::Keyword(keyword) => keyword.is_definition() || keyword.is_declaration(),
            _ => false,
        }
    })
}
