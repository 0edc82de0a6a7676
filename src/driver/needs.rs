//! Finds, before a program runs or is written, what the chosen host lacks for it.

use rustc_hash::FxHashSet;

use super::Refusal;
use crate::base::deeper;
use crate::core::primitives::{self, Spelling};
use crate::core::{Expr, ExprKind, HostValue, Program};
use crate::diagnostic::{Diagnostic, codes};
use crate::session::Session;
use crate::sexp::{Datum, Number};

const EVALUATOR: [&str; 6] = [
    "eval",
    "load",
    "environment",
    "interaction-environment",
    "scheme-report-environment",
    "null-environment",
];

/// Reports each thing where it is first used.
pub fn check_host(program: &Program, host: Spelling, session: &mut Session) -> Result<(), Refusal> {
    if !program.has_scheme && host != Spelling::Engine {
        return Ok(());
    }
    let (mut seen, mut advice) = (FxHashSet::default(), None);
    let mut check = |expr: &Expr| {
        let imported =
            if let ExprKind::Global(name) = expr.kind { HostValue::of(name) } else { None };
        let (name, needed) = match imported {
            Some(value) if !value.hosts().contains(&host) => {
                (value.name.to_string(), Some(value.hosts()[0]))
            }
            None if host == Spelling::Engine && !expr.span.is_none() => {
                match beyond_engine(expr, program, session) {
                    Some(name) => (name, None),
                    None => return,
                }
            }
            _ => return,
        };
        if seen.insert(name.clone()) {
            let message =
                format!("`{name}` needs {}", needed.map_or("a real Scheme host", Spelling::title));
            let error = Diagnostic::error(codes::NEEDS_HOST, message);
            session
                .diagnostics
                .push(error.at(expr.span, format!("{} cannot run this", host.title())));
            advice = needed
                .map(|it| {
                    format!(
                        "this program needs {}: choose it with `--scheme {1}` or `--target {1}`",
                        it.title(),
                        it.title().to_lowercase()
                    )
                })
                .or(advice.take());
        }
    };
    program.statements.iter().for_each(|statement| statement.walk(&mut check));
    let install =
        "install Chez, Racket or Guile (on Debian: apt install chezscheme) and run it on that";
    if seen.is_empty() { Ok(()) } else { Err(Refusal::Usage(advice.unwrap_or(install.to_owned()))) }
}

fn beyond_engine(expr: &Expr, program: &Program, session: &Session) -> Option<String> {
    let is_built_in = |span| session.sources.is_built_in(span);
    let name = match &expr.kind {
        ExprKind::Global(name) => {
            primitives::find(*name).filter(|it| it.needs_real_host())?.name().to_owned()
        }
        ExprKind::Const(datum) => complex_in(datum)?.to_string(),
        ExprKind::Var(var) => {
            let info = program.vars[*var];
            (EVALUATOR.contains(&info.name.as_str()) && is_built_in(info.span))
                .then(|| info.name.to_string())?
        }
        _ => return None,
    };
    (!is_built_in(expr.span)).then_some(name)
}

fn complex_in(datum: &Datum) -> Option<&Number> {
    match datum {
        Datum::Number(number @ Number::Complex(_)) => Some(number),
        Datum::List(items) | Datum::Dotted(items) | Datum::Vector(items) => {
            deeper(|| items.iter().find_map(complex_in))
        }
        _ => None,
    }
}
