//! Limits on expansion, so that a macro that runs away is a quick error.

use super::Compilation;
use super::problems::{Limit, Runaway};
use crate::base::{MAX_NESTING, deeper};
use crate::scheme::env::Env;
use crate::scheme::ids::OUTERMOST;
use crate::scheme::syntax::Syntax;
use crate::source::Span;

/// How many times a macro use may lead to another.
const MAX_DEPTH: usize = 25_000;
/// The work that one top-level form may take, and what each byte of source adds to it.
const BASE_ALLOWANCE: usize = 10_000_000;
const ALLOWANCE_PER_BYTE: usize = 100;

/// Units of work. One is the copying of an item of a list.
pub mod cost {
    use crate::scheme::syntax::{Kind, Syntax};
    use crate::sexp::{Datum, Number};

    pub const EXPRESSION: usize = 8;
    pub const STEP: usize = 20;
    pub const TRANSFORMER_CALL: usize = 400;
    /// How many steps of a transformer make one unit.
    pub const STEPS_PER_UNIT: u64 = 20;

    /// A copy of a long string or name is cheap until it is written out.
    pub fn of_atom(form: &Syntax) -> usize {
        let bytes = match &form.kind {
            Kind::Atom(Datum::String(text)) => text.len(),
            Kind::Atom(Datum::Bytes(bytes)) => bytes.len() * 4,
            Kind::Atom(Datum::Number(Number::Big(whole))) => whole.bits() as usize / 3,
            Kind::Atom(Datum::Number(Number::Ratio(it))) => {
                (it.numer().bits() + it.denom().bits()) as usize / 3
            }
            Kind::Name(id) => id.name.as_str().len(),
            _ => 0,
        };
        bytes / 16
    }
}

pub struct Budget {
    allowance: usize,
    left: usize,
    /// How many expressions are being expanded, each inside the one before.
    pub nesting: usize,
}

impl Budget {
    pub fn new(factor: u32) -> Self {
        let allowance = BASE_ALLOWANCE.saturating_mul(factor as usize);
        Budget { allowance, left: allowance, nesting: 0 }
    }

    pub fn allow_for_source(&mut self, bytes: usize) {
        self.allowance = self.allowance.saturating_add(bytes * ALLOWANCE_PER_BYTE);
        self.refill();
    }

    pub fn refill(&mut self) {
        self.left = self.allowance;
    }
}

impl Compilation {
    /// Starts on a top-level form. All that a macro writes, modules included, comes out of the budget of its use.
    pub fn start_form(&mut self, env: Env) {
        if env.phase == OUTERMOST
            && self.modules[env.module].outer.expansion.is_none()
            && env.position.written <= 1
        {
            self.budget.refill();
        }
    }

    #[inline]
    pub fn spend(&mut self, work: usize, span: Span, env: Env) -> Option<()> {
        match self.budget.left.checked_sub(work) {
            Some(left) if self.budget.nesting <= MAX_NESTING => {
                self.budget.left = left;
                (!self.reports.stopped).then_some(())
            }
            Some(_) => self.run_away(Limit::Nesting, span, env),
            None => self.run_away(Limit::Size, span, env),
        }
    }

    pub fn spend_on_step(&mut self, depth: usize, span: Span, env: Env) -> Option<()> {
        let settings = self.session.settings();
        if depth > MAX_DEPTH.saturating_mul(settings.macro_budget as usize) {
            return self.run_away(Limit::Steps, span, env);
        } else if settings.macro_nesting.is_some_and(|it| depth > it) {
            return self.run_away(Limit::BrowserDepth, span, env);
        }
        self.spend(cost::STEP, span, env)
    }

    /// Pays for what a transformer has done, so that a chain of calls has one budget.
    pub fn spend_on_transformer(&mut self, steps: u64, span: Span, env: Env) -> Option<()> {
        let work = (steps / cost::STEPS_PER_UNIT) as usize;
        if work > self.budget.left {
            return self.run_away(Limit::Steps, span, env);
        }
        self.spend(work, span, env)
    }

    /// Pays for a walk over all of a form. Its parts may be shared, so it may be vast.
    pub fn weigh(&mut self, form: &Syntax, env: Env) -> Option<()> {
        self.weigh_within(form, MAX_NESTING, form.span, env)
    }

    fn weigh_within(&mut self, form: &Syntax, depth: usize, span: Span, env: Env) -> Option<()> {
        let Some(depth) = depth.checked_sub(1) else {
            return self.run_away(Limit::Nesting, span, env);
        };
        let letters: usize = form.children().iter().chain([form]).map(cost::of_atom).sum();
        self.spend(form.children().len() * 2 + letters, span, env)?;
        let mut compound = form.children().iter().filter(|item| !item.children().is_empty());
        compound.try_for_each(|item| deeper(|| self.weigh_within(item, depth, span, env)))
    }

    #[cold]
    fn run_away(&mut self, limit: Limit, span: Span, env: Env) -> Option<()> {
        self.stop(Runaway(limit, span, env), env)
    }
}
