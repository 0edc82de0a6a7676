//! `cond-expand`, and the features that it tests.

use super::LibraryName;
use super::built_in::srfi_numbers;
use crate::base::deeper;
use crate::core::System;
use crate::diagnostic::Diagnostic;
use crate::scheme::codes;
use crate::scheme::expander::Expander;
use crate::scheme::meaning::Keyword;
use crate::scheme::scopes::Env;
use crate::scheme::syntax::Syntax;

/// Those of the report's appendix B that hold wherever the output runs.
const ALWAYS: [&str; 7] =
    ["r7rs", "exact-closed", "exact-complex", "ieee-float", "full-unicode", "ratios", "letstar"];

impl Expander<'_> {
    pub fn features(&self) -> Vec<String> {
        let settings = self.session.settings();
        let host = match settings.host {
            Some(System::Chez) => Some("letstar-chez"),
            Some(System::Racket) => Some("letstar-racket"),
            Some(System::Guile) => Some("letstar-guile"),
            Some(System::Engine | System::Standard) | None => None,
        };
        // Guile's complex numbers are all inexact.
        let is_inexact = settings.host == Some(System::Guile);
        let always = ALWAYS.into_iter().filter(|&it| !(is_inexact && it == "exact-complex"));
        let srfis = srfi_numbers().map(|number| format!("srfi-{number}"));
        always.chain(host).map(String::from).chain(srfis).chain(settings.features.clone()).collect()
    }

    /// The forms of the first clause that holds. To have none is a fault if a value is needed.
    pub fn chosen_clause(
        &mut self,
        form: &Syntax,
        needs_value: bool,
        env: Env,
    ) -> Option<Vec<Syntax>> {
        let keyword = Keyword::CondExpand;
        let (clauses, mut features) = (self.special(keyword, form, env)?.operands, self.features());
        features.extend(self.programs[env.program].is_r6rs.then(|| "r6rs".to_owned()));
        for (index, clause) in clauses.iter().enumerate() {
            let Some([requirement, forms @ ..]) = clause.as_list() else {
                return self.malformed(keyword, clause.span, "a clause starts with a requirement");
            };
            let is_else =
                requirement.is_named("else") || self.is_keyword(requirement, Keyword::Else, env);
            if is_else && index + 1 < clauses.len() {
                return self.malformed(keyword, requirement.span, "`else` must be the last clause");
            } else if is_else || self.holds(requirement, &features)? {
                return Some(forms.to_vec());
            }
        }
        let message = "no clause of this `cond-expand` holds";
        let complaint = match needs_value {
            true => Diagnostic::error(codes::NO_CLAUSE, message),
            false => Diagnostic::warning(codes::NO_CLAUSE_TAKEN, message),
        };
        let own = features.iter().filter(|it| !it.starts_with("srfi-")).map(String::as_str);
        let complaint = complaint
            .at(form.span, "")
            .note(format!("the features are {}, and `srfi-N`", Vec::from_iter(own).join(", ")))
            .help("add an `(else ...)` clause, or turn a feature on with `-D NAME`");
        if needs_value {
            return self.fail(complaint);
        }
        self.warn(complaint);
        Some(Vec::new())
    }

    fn holds(&mut self, requirement: &Syntax, features: &[String]) -> Option<bool> {
        if let Some(id) = requirement.as_id() {
            return Some(features.iter().any(|it| id.is(it)));
        }
        self.spend(1, requirement.span)?;
        let word = requirement.head().and_then(Syntax::as_id).map(|id| id.name.as_str());
        let mut all = |parts: &[Syntax]| -> Option<Vec<bool>> {
            deeper(|| parts.iter().map(|part| self.holds(part, features)).collect())
        };
        match (word, requirement.as_list().unwrap_or_default()) {
            (Some("and"), [_, parts @ ..]) => Some(!all(parts)?.contains(&false)),
            (Some("or"), [_, parts @ ..]) => Some(all(parts)?.contains(&true)),
            (Some("not"), [_, parts @ ..]) if parts.len() == 1 => Some(!all(parts)?[0]),
            (Some("library"), [_, name]) => {
                Some(LibraryName::parse(name).is_some_and(|name| self.can_import(&name)))
            }
            _ => self.malformed(
                Keyword::CondExpand,
                requirement.span,
                "a requirement is a feature's name, or starts with `and`, `or`, `not` or `library`",
            ),
        }
    }
}
