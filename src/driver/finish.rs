//! The passes between linking and the engine or `emit`, for a whole program and for a turn of the REPL.

use super::Purpose;
use crate::core::desugar::{Sugar, desugar};
use crate::core::{Expr, ExprKind, Needs, Program, Statement, System, verify};
use crate::guard;
use crate::guard::places::{self, Place};
use crate::link::standard;
use crate::optimise::{optimise, prune_foreign, use_host_tables};
use crate::session::{Session, Settings};
use crate::source::Span;

pub struct Finish {
    pub needs: Needs,
    pub purpose: Purpose,
    pub optimises: bool,
    /// Whether it is an R6RS program, in which a continuation holds all the later forms.
    pub is_one_body: bool,
    /// How many places earlier turns have numbered.
    pub earlier_places: usize,
}

impl Finish {
    /// Gives the places whose numbers the program stores as it runs.
    pub fn apply(&self, program: &mut Program, session: &Session) -> Vec<Place> {
        let host = session.settings().host.unwrap_or(System::Engine);
        if program.has_scheme {
            self.settle_scheme(program, session);
        }
        // What the host can look up by name may be needed, and may be assigned.
        if self.optimises && !self.needs.contains(Needs::REFLECTION) {
            optimise(program);
        }
        if !program.has_scheme || !matches!(self.purpose, Purpose::Run) {
            return Vec::new();
        }
        let keeps = |it: Sugar| host != System::Engine && matches!(it, Sugar::Record(..));
        desugar(&mut program.statements, &mut program.vars, keeps);
        self.verify(program, "desugaring");
        // Places cost the engine nothing, and little beside the contracts of a mixed program.
        if self.optimises && host != System::Engine && !self.needs.contains(Needs::CONTRACTS) {
            return Vec::new();
        }
        places::track(program, self.earlier_places, host, &session.sources)
    }

    fn settle_scheme(&self, program: &mut Program, session: &Session) {
        standard::unify(&mut program.statements, self.needs);
        if !self.needs.intersects(Needs::REPL | Needs::REFLECTION) {
            if !session.from_search_path.is_empty() {
                prune_foreign(program);
            }
            if let Some(host) = self.host_with_tables(session.settings()) {
                use_host_tables(program, host);
            }
            if self.is_one_body && self.needs.contains(Needs::CONTINUATIONS) {
                make_one_body(&mut program.statements);
            }
        }
        guard::insert(program, &session.sources);
        self.verify(program, "guarding");
    }

    /// A turn of the REPL is not closed: it mentions the variables of earlier turns.
    fn verify(&self, program: &Program, pass: &str) {
        if !self.needs.contains(Needs::REPL) {
            verify(program, pass);
        }
    }

    /// The host, if its tables are a type of their own, and no code that is unseen could meet them.
    fn host_with_tables(&self, settings: &Settings) -> Option<System> {
        if settings.library.is_some() || self.needs.intersects(Needs::HOST_VALUES | Needs::R6RS) {
            return None;
        }
        // For a program with tables, the default target means Chez.
        let is_default = !matches!(self.purpose, Purpose::Run) && !settings.is_portable;
        let host = settings.host.or(is_default.then_some(System::Chez));
        host.filter(|it| matches!(it, System::Chez | System::Racket))
    }
}

/// Makes one form of the statements after the last library.
fn make_one_body(statements: &mut Vec<Statement>) {
    let last_module = statements.iter().rposition(|it| matches!(it, Statement::Leave));
    let (earlier, own) = statements.split_at(last_module.map_or(0, |at| at + 1));
    let mentioned = Statement::mentioned_in(earlier.iter());
    if own.iter().flat_map(Statement::defined).any(|var| mentioned.contains(&var)) {
        return;
    }
    let mut body = statements.split_off(earlier.len());
    let last = body.pop_if(|it| matches!(it, Statement::Eval(_)));
    let result = last.and_then(|mut it| it.expr_mut().map(Expr::take));
    let result = result.unwrap_or(Expr::new(ExprKind::Unspecified, Span::NONE));
    statements.push(Statement::Eval(Expr::new(ExprKind::Body(body, result.into()), Span::NONE)));
}
