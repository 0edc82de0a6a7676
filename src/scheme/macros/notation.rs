//! Which names mark repetition and match anything in a pattern or a template.

use crate::scheme::compilation::Compilation;
use crate::scheme::env::Env;
use crate::scheme::meaning::{Keyword, Meaning};
use crate::scheme::patterns::Notation;
use crate::scheme::syntax::{Id, Syntax};

/// It has no literals yet.
pub fn notation(cx: &Compilation, text: &Syntax, env: Env) -> Notation {
    let mut bound = Vec::new();
    text.for_each_id(&mut |id| {
        bound.extend(((id.is("...") || id.is("_")) && !bound.contains(&id)).then_some(id))
    });
    bound.retain(|&id| {
        matches!(
            cx.lookup(id, env).meaning,
            Meaning::Variable(_) | Meaning::Macro(_) | Meaning::Pattern(_)
        )
    });
    let custom = cx.scopes.find(Id::built_in(Keyword::WithEllipsis.name()), env.scope);
    let ellipsis = custom.and_then(|it| {
        if let Meaning::Ellipsis(id) = it.binding.meaning { Some(id) } else { None }
    });
    Notation { ellipsis, bound, ..Notation::default() }
}

/// `...` and `_` are known by their bindings, so an import may have renamed them.
pub fn with_usual_notation(cx: &Compilation, text: Syntax, env: Env) -> Syntax {
    if cx.macros.renamed_notation.is_empty() {
        return text;
    }
    let literals = text.children().iter().find_map(Syntax::as_list).unwrap_or_default();
    let may_be_renamed = |id: Id| {
        cx.macros.renamed_notation.contains(&id.name)
            && !literals.iter().any(|it| it.as_id() == Some(id))
    };
    text.map_ids(&|id| match may_be_renamed(id).then(|| cx.lookup(id, env).meaning) {
        Some(Meaning::Keyword(it @ (Keyword::Ellipsis | Keyword::Underscore))) => {
            Id::built_in(it.name())
        }
        _ => id,
    })
}
