//! Reads a `define-library` or a `library`, as far as its body.

use super::sets::library_name;
use super::{Libraries, Provenance};
use crate::base::closest;
use crate::scheme::catalogue::name::is_r6rs_library;
use crate::scheme::compilation::Compilation;
use crate::scheme::compilation::flaws::{Flaw, Malformed};
use crate::scheme::env::Env;
use crate::scheme::forms::cond_expand;
use crate::scheme::forms::cond_expand::authors_message;
use crate::scheme::forms::problems::FormProblem;
use crate::scheme::ids::ModuleId;
use crate::scheme::meaning::Keyword;
use crate::scheme::syntax::{Syntax, built_in_form};
use crate::scheme::tables::modules::Role;

const DECLARATIONS: [&str; 7] = [
    "export",
    "import",
    "begin",
    "include",
    "include-ci",
    "include-library-declarations",
    "cond-expand",
];

impl Libraries {
    /// Registers the library that a form defines, if it is a `define-library` or a `library`.
    pub fn register_form(
        &mut self,
        cx: &mut Compilation,
        form: &Syntax,
        provenance: Provenance,
        env: Env,
    ) -> Option<ModuleId> {
        let keyword = match form.word() {
            "define-library" => Keyword::DefineLibrary,
            _ => is_r6rs_library(form).then_some(Keyword::Library)?,
        };
        let special = cx.special(keyword, form, env)?;
        let Some((name, parts)) = special.operands.split_first() else {
            return cx.misused(special);
        };
        let declarations = if keyword == Keyword::Library {
            r6rs_declarations(cx, parts, env)?
        } else {
            parts.to_vec()
        };
        let name = library_name(cx, name, env)?;
        let id = cx.add_module(Role::Library, form.span, Env { part: env.part, ..Env::OUTERMOST });
        self.register(cx, id, name, provenance, declarations);
        Some(id)
    }

    pub fn chosen_clause(
        &mut self,
        cx: &mut Compilation,
        form: &Syntax,
        env: Env,
    ) -> Option<Vec<Syntax>> {
        cond_expand::chosen_clause(cx, form, false, env, &mut |cx, name| {
            self.can_import(cx, name, env)
        })
    }

    /// Notes a library's imports and exports, and gives the forms of its body.
    pub fn read_declarations(&mut self, cx: &mut Compilation, id: ModuleId) -> Vec<Syntax> {
        let (mut waiting, mut body, env) =
            (std::mem::take(&mut self[id].declarations), Vec::new(), cx.modules.top(id));
        waiting.reverse();
        while let Some(form) = waiting.pop() {
            let mut included = |keyword| cx.included(keyword, &form, env).into_iter().flatten();
            match (form.word(), form.as_list().and_then(|all| all.get(1..))) {
                ("export", Some(specs)) => self[id].export_specs.extend_from_slice(specs),
                (word @ ("import" | "alias-for"), Some(sets)) => {
                    self[id].import_sets.extend_from_slice(sets);
                    self[id].is_alias |= word == "alias-for";
                }
                ("begin", Some(forms)) => body.extend_from_slice(forms),
                ("include", _) => body.extend(included(Keyword::Include)),
                ("include-ci", _) => body.extend(included(Keyword::IncludeCi)),
                ("include-library-declarations", _) => {
                    waiting.extend(included(Keyword::Include).rev())
                }
                ("cond-expand", _) => {
                    waiting.extend(self.chosen_clause(cx, &form, env).into_iter().flatten().rev())
                }
                // Several systems take a definition here, and libraries in use rely on it.
                (word, _) if word.starts_with("define") => body.push(form),
                (word, _) => match authors_message(&form) {
                    Some(message) => cx.report(FormProblem::Refusal(form.span, message), env),
                    None => {
                        let flaw = closest(word, DECLARATIONS)
                            .map_or(Flaw::Declaration, Flaw::MisspeltDeclaration);
                        cx.report(Malformed(Keyword::DefineLibrary, form.span, flaw), env)
                    }
                },
            }
        }
        body
    }
}

/// What follows the name of a `library`, as the declarations of a `define-library`.
fn r6rs_declarations(cx: &mut Compilation, parts: &[Syntax], env: Env) -> Option<Vec<Syntax>> {
    let (exports, rest) = parts.split_first()?;
    let Some((imports, body)) = rest.split_first().filter(|it| it.0.word() == "import") else {
        return cx.malformed(Keyword::Library, exports.span, Flaw::NoImports, env);
    };
    let exports = Syntax::list(exports.children().iter().flat_map(one_by_one), exports.span);
    Some(vec![exports, imports.clone(), built_in_form("begin", body.to_vec(), imports.span)])
}

/// R6RS's `rename` has any number of pairs, where R7RS's has one.
fn one_by_one(spec: &Syntax) -> Vec<Syntax> {
    match spec.children() {
        [word, pairs @ ..]
            if word.is_named("rename") && pairs.iter().all(|it| it.as_list().is_some()) =>
        {
            pairs
                .iter()
                .map(|pair| Syntax::with_tail(vec![word.clone()], pair.clone(), pair.span))
                .collect()
        }
        _ => vec![spec.clone()],
    }
}
