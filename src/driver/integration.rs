//! `compile -O` copies exposed constants and small procedures into a fragment, under a pledge.

use rustc_hash::{FxHashMap, FxHashSet};

use super::join::{Content, Input};
use crate::base::{Symbol, deeper};
use crate::core::desugar::desugar;
use crate::core::text::write_closed;
use crate::core::{Expr, Statement, Var, Vars};
use crate::fragment::{Draft, Fingerprint, Pledge};
use crate::optimise;
use crate::session::Session;

/// The exposed definitions that may be copied into the drafts.
pub fn candidates(
    mut exposed: Vec<Statement>,
    drafts: &[(usize, Draft)],
    vars: &mut Vars,
) -> FxHashMap<Var, Expr> {
    let defined: FxHashSet<Var> = exposed.iter().flat_map(Statement::defined).collect();
    // An exposed macro may assign its module's variable from inside a draft.
    exposed.extend(drafts.iter().flat_map(|(_, draft)| draft.chunks.iter().flatten().cloned()));
    let mut known = integrable(exposed, vars);
    known.retain(|var, _| defined.contains(var));
    known
}

pub fn integrate(
    draft: &mut Draft,
    known: &FxHashMap<Var, Expr>,
    vars: &mut Vars,
) -> Vec<(Var, Pledge)> {
    if known.is_empty() {
        return Vec::new();
    }
    let chunks = draft.chunks.iter_mut();
    let mut copied: Vec<Var> =
        chunks.flat_map(|chunk| optimise::integrate(chunk, known, vars)).collect();
    let mut seen = FxHashSet::default();
    copied.retain(|&var| seen.insert(var));
    let pledge = |var: Var| Pledge {
        kind: Symbol::new("definition"),
        name: vars[var].name.to_string(),
        fingerprint: fingerprint(&known[&var]),
    };
    copied.into_iter().map(|var| (var, pledge(var))).collect()
}

/// Whether any of the inputs had definitions copied into it.
pub fn is_in(inputs: &[Input]) -> bool {
    inputs.iter().any(|input| match &input.content {
        Content::Compiled(unit) => unit.has_integrated(),
        Content::Wrapped(_, inner) => deeper(|| is_in(inner)),
        Content::Typed(..) | Content::Scheme(_) => false,
    })
}

/// Reports each copy whose original, if `code` has it, is no longer the same.
pub fn verify(code: &[Statement], session: &mut Session) {
    if session.assumptions.is_empty() {
        return;
    }
    let defined: FxHashSet<Var> = code.iter().flat_map(Statement::defined).collect();
    let known = integrable(code.to_vec(), &mut session.vars);
    for (var, assumption) in std::mem::take(&mut session.assumptions) {
        let holds = known.get(&var).map(fingerprint) == Some(assumption.pledge.fingerprint);
        if defined.contains(&var) && !holds {
            session.diagnostics.push(assumption.if_broken);
        }
    }
}

/// A pledge is about desugared code, as it has been in every version.
fn integrable(mut code: Vec<Statement>, vars: &mut Vars) -> FxHashMap<Var, Expr> {
    desugar(&mut code, vars, |_| false);
    optimise::integrable(&code)
}

fn fingerprint(definition: &Expr) -> Fingerprint {
    Fingerprint::of(&write_closed(definition))
}
