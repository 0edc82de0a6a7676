//! Finds, before a program runs or is written, what the chosen host lacks for it.

use rustc_hash::FxHashSet;

use super::{Purpose, Refusal};
use crate::core::System;
use crate::core::chez;
use crate::core::primitives::source_name;
use crate::core::{Expr, ExprKind, Program};
use crate::diagnostic::{Diagnostic, codes};
use crate::engine;
use crate::session::Session;
use crate::session::Settings;

const ANY_HOST: &str = "Chez, Racket or Guile";

/// The host whose own library the program imports from, if the one at hand will not do.
pub fn needed_host(program: &Program, at_hand: Option<System>) -> Option<System> {
    let mut needed = None;
    for statement in program.statements.iter().filter(|_| program.has_scheme) {
        statement.walk(&mut |expr| {
            let ExprKind::Host(value) = &expr.kind else { return };
            let lacking =
                Some(value).filter(|it| at_hand.is_none_or(|host| !it.hosts().contains(&host)));
            needed = needed.or(lacking.map(|it| it.hosts()[0]));
        });
    }
    needed
}

/// Reports each import of another host's, where it is first used.
pub fn check_host(program: &Program, host: System, session: &mut Session) -> Result<(), Refusal> {
    if !program.has_scheme {
        return Ok(());
    }
    let (mut seen, mut needed) = (FxHashSet::default(), None);
    let mut check = |expr: &Expr| {
        let (name, title) = match &expr.kind {
            ExprKind::Host(value) if !value.hosts().contains(&host) => {
                (value.name, value.hosts()[0].title())
            }
            ExprKind::Global(global) if host == System::Engine && !engine::has_global(*global) => {
                (source_name(*global), ANY_HOST)
            }
            _ => return,
        };
        if seen.insert(name) {
            needed = needed.filter(|&it| it != ANY_HOST).or(Some(title));
            let error = Diagnostic::error(codes::NEEDS_HOST, format!("`{name}` needs {title}"));
            session
                .diagnostics
                .push(error.at(expr.span, format!("{} cannot run this", host.title())));
        }
    };
    program.statements.iter().for_each(|statement| statement.walk(&mut check));
    needed.map_or(Ok(()), |title| {
        let name = title.split(',').take(1).collect::<String>().to_lowercase();
        let advice = format!("choose it with `--scheme {name}` or `--target {name}`");
        Err(Refusal::Usage(format!("this program needs {title}: {advice}")))
    })
}

/// Gives a host other than Chez R6RS's versions of the procedures that Chez widens.
pub fn narrow_for_host(program: &mut Program, purpose: Purpose, settings: &Settings) {
    let is_default =
        settings.host.is_none() && !matches!(purpose, Purpose::Run) && !settings.is_portable;
    if program.has_scheme && settings.host != Some(System::Chez) && !is_default {
        chez::narrow(&mut program.statements);
    }
}
