//! Limits on expansion, so that a macro that runs away is a quick error.

use crate::base::{MAX_NESTING, deeper};
use crate::diagnostic::{Diagnostic, codes as shared};
use crate::scheme::codes;
use crate::scheme::expander::Expander;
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
    factor: usize,
    allowance: usize,
    left: usize,
    /// How many expressions the one at hand is inside.
    pub nesting: usize,
}

impl Budget {
    pub fn new(factor: u32) -> Self {
        let factor = factor as usize;
        let allowance = BASE_ALLOWANCE.saturating_mul(factor);
        Budget { factor, allowance, left: allowance, nesting: 0 }
    }

    pub fn allow_for_source(&mut self, bytes: usize) {
        self.allowance = self.allowance.saturating_add(bytes * ALLOWANCE_PER_BYTE);
        self.refill();
    }

    pub fn refill(&mut self) {
        self.left = self.allowance;
    }

    pub fn advice(&self) -> String {
        format!(
            "if it does end, allow more with `--macro-budget N`, such as {}",
            self.factor.saturating_mul(10)
        )
    }
}

impl Expander<'_> {
    #[inline]
    pub fn spend(&mut self, work: usize, span: Span) -> Option<()> {
        match self.budget.left.checked_sub(work) {
            Some(left) if self.budget.nesting <= MAX_NESTING => {
                self.budget.left = left;
                (!self.reports.stopped).then_some(())
            }
            Some(_) => self.too_deep(span),
            None => self.run_away("grows too large", span),
        }
    }

    pub(super) fn spend_on_step(&mut self, depth: usize, span: Span) -> Option<()> {
        if depth > MAX_DEPTH.saturating_mul(self.budget.factor) {
            return self.run_away("does not seem to end", span);
        } else if self.session.settings().macro_nesting.is_some_and(|it| depth > it) {
            return self.run_away("does not seem to end, or is too deep for a browser", span);
        }
        self.spend(cost::STEP, span)
    }

    /// Pays for what a transformer has done, so that a chain of calls has one budget.
    pub(super) fn spend_on_transformer(&mut self, steps: u64, span: Span) -> Option<()> {
        let work = (steps / cost::STEPS_PER_UNIT) as usize;
        if work > self.budget.left {
            return self.run_away("does not seem to end", span);
        }
        self.spend(work, span)
    }

    /// Pays for a walk over all of a form. Its parts may be shared, so it may be vast.
    pub fn weigh(&mut self, form: &Syntax) -> Option<()> {
        self.weigh_within(form, MAX_NESTING, form.span)
    }

    fn weigh_within(&mut self, form: &Syntax, depth: usize, span: Span) -> Option<()> {
        let Some(depth) = depth.checked_sub(1) else { return self.too_deep(span) };
        let letters: usize = form.children().iter().chain([form]).map(cost::of_atom).sum();
        self.spend(form.children().len() * 2 + letters, span)?;
        let mut compound = form.children().iter().filter(|item| !item.children().is_empty());
        compound.try_for_each(|item| deeper(|| self.weigh_within(item, depth, span)))
    }

    #[cold]
    fn run_away(&mut self, problem: &str, span: Span) -> Option<()> {
        let expansion = self.here.expansion.map(|it| &self.hygiene[it]);
        let (subject, span) = match expansion.and_then(|it| Some((it.used?, it.span))) {
            Some((used, span)) => (format!("the expansion of `{}`", self.macros[used].name), span),
            None => ("this form".to_owned(), span),
        };
        let error = Diagnostic::error(codes::OVER_BUDGET, format!("{subject} {problem}"))
            .at(span, "")
            .help("a recursive macro needs a case that stops: an `if` in its expansion is decided too late")
            .help(self.budget.advice());
        self.stop(error)
    }

    #[cold]
    fn too_deep(&mut self, span: Span) -> Option<()> {
        let message = format!("forms nest more than {MAX_NESTING} deep once macros are expanded");
        let span = self.here.expansion.map_or(span, |it| self.hygiene[it].span);
        self.stop(Diagnostic::error(shared::TOO_DEEP, message).at(span, ""))
    }

    /// Reports a limit that was passed, and gives up on the rest of the program.
    pub fn stop<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.report(error);
        self.reports.stopped = true;
        None
    }
}
