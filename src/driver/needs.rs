//! Finds, before a program runs or is written, what the chosen host lacks for it.

use rustc_hash::FxHashSet;

use super::Refusal;
use crate::core::primitives::Spelling;
use crate::core::{Expr, ExprKind, HostValue, Program};
use crate::diagnostic::{Diagnostic, codes};
use crate::session::Session;

/// The host whose own library the program imports from, if the one at hand will not do.
pub fn needed_host(program: &Program, at_hand: Option<Spelling>) -> Option<Spelling> {
    let mut needed = None;
    for statement in program.statements.iter().filter(|_| program.has_scheme) {
        statement.walk(&mut |expr| {
            let value =
                if let ExprKind::Global(name) = expr.kind { HostValue::of(name) } else { None };
            let lacking = value.filter(|it| at_hand.is_none_or(|host| !it.hosts().contains(&host)));
            needed = needed.or(lacking.map(|it| it.hosts()[0]));
        });
    }
    needed
}

/// Reports each import of another host's, where it is first used.
pub fn check_host(program: &Program, host: Spelling, session: &mut Session) -> Result<(), Refusal> {
    if !program.has_scheme {
        return Ok(());
    }
    let (mut seen, mut needed) = (FxHashSet::default(), None);
    let mut check = |expr: &Expr| {
        if let ExprKind::Global(name) = expr.kind
            && let Some(value) = HostValue::of(name).filter(|it| !it.hosts().contains(&host))
            && seen.insert(value.name.to_string())
        {
            let title = needed.insert(value.hosts()[0]).title();
            let error =
                Diagnostic::error(codes::NEEDS_HOST, format!("`{}` needs {title}", value.name));
            session
                .diagnostics
                .push(error.at(expr.span, format!("{} cannot run this", host.title())));
        }
    };
    program.statements.iter().for_each(|statement| statement.walk(&mut check));
    needed.map(Spelling::title).map_or(Ok(()), |title| {
        let name = title.to_lowercase();
        let advice = format!("choose it with `--scheme {name}` or `--target {name}`");
        Err(Refusal::Usage(format!("this program needs {title}: {advice}")))
    })
}
