//! Matches a use against a pattern of `syntax-rules`.

use std::ops::Range;

use super::filling::Filler;
use super::problems::MacroProblem;
use super::procedure::Call;
use crate::base::deeper;
use crate::scheme::compilation::Compilation;
use crate::scheme::env::Env;
use crate::scheme::patterns::pattern::{Pattern, Sequence};
use crate::scheme::patterns::rules::Rules;
use crate::scheme::syntax::{Id, Kind, Syntax};
use crate::sexp::Datum;

struct Matcher<'a> {
    cx: &'a mut Compilation,
    /// Where the macro is used, and where it is defined.
    used: Env,
    defined: Env,
}

pub fn apply_rules(
    cx: &mut Compilation,
    rules: &Rules,
    Call { used, form, env, renamer }: Call,
) -> Option<Syntax> {
    let (mut matcher, mut matches) =
        (Matcher { cx, used: env, defined: env.seeing(renamer.home) }, Vec::new());
    for rule in &rules.0 {
        matches.resize_with(rule.variables, Match::default);
        if matcher.matches(&rule.pattern, form, &mut matches) {
            let slots = (0..rule.template.slots).map(|slot| matches.get(slot)).collect();
            return Filler { cx, renamer, slots, span: form.span, env }.fill(&rule.template.node);
        }
    }
    cx.fail(MacroProblem::NoRule(used, rules, form, env), env)
}

/// What a pattern variable stands for.
pub enum Match {
    One(Syntax),
    Many(Vec<Match>),
}

impl Default for Match {
    fn default() -> Self {
        Match::Many(Vec::new())
    }
}

impl Matcher<'_> {
    fn matches(&mut self, pattern: &Pattern, form: &Syntax, matches: &mut [Match]) -> bool {
        match pattern {
            Pattern::Any => true,
            Pattern::Variable(index) => {
                matches[*index] = Match::One(form.clone());
                true
            }
            Pattern::Literal(literal) => self.matches_literal(*literal, form),
            Pattern::Atom(Datum::Number(expected)) => {
                matches!(&form.kind, Kind::Atom(Datum::Number(number)) if number.is_same(expected))
            }
            Pattern::Atom(expected) => matches!(&form.kind, Kind::Atom(datum) if datum == expected),
            Pattern::Sequence(sequence) => {
                deeper(|| self.matches_sequence(sequence, form, matches))
            }
        }
    }

    fn matches_literal(&mut self, literal: Id, form: &Syntax) -> bool {
        let Some(reference) = self.cx.reference(form, self.used) else { return false };
        let (used, defined) = (self.cx.find(reference), self.cx.lookup(literal, self.defined));
        self.cx.agree(used, defined)
    }

    fn matches_sequence(
        &mut self,
        sequence: &Sequence,
        form: &Syntax,
        matches: &mut [Match],
    ) -> bool {
        let Sequence { is_vector, before, repeated, after, tail } = sequence;
        let (items, end) = match (&form.kind, is_vector) {
            (Kind::Vector(items), true) => (&items[..], None),
            (_, true) => return false,
            (_, false) => form.as_pairs().unwrap_or((&[], Some(form))),
        };
        let Some(spare) = items.len().checked_sub(before.len() + after.len()) else { return false };
        if tail.is_none() && (end.is_some() || repeated.is_none() && spare > 0) {
            return false;
        }
        let (front, rest) = items.split_at(before.len());
        let (middle, back) = rest.split_at(spare);
        let mut fixed = before.iter().zip(front).chain(after.iter().zip(back));
        if !fixed.all(|(pattern, item)| self.matches(pattern, item, matches))
            || self.cx.spend(spare / 2, form.span, self.used).is_none()
        {
            return false;
        }
        let left_over = match repeated {
            Some(repeated) if !self.matches_each(repeated, middle, matches) => return false,
            Some(_) => &[],
            None => middle,
        };
        tail.as_ref().is_none_or(|tail| {
            let rest = match end {
                Some(end) => Syntax::with_tail(left_over.to_vec(), end.clone(), form.span),
                None => Syntax::list(left_over.iter().cloned(), form.span),
            };
            self.matches(tail, &rest, matches)
        })
    }

    fn matches_each(
        &mut self,
        (pattern, variables): &(Pattern, Range<usize>),
        items: &[Syntax],
        matches: &mut [Match],
    ) -> bool {
        let mut columns: Vec<Vec<Match>> =
            variables.clone().map(|_| Vec::with_capacity(items.len())).collect();
        for item in items {
            if !self.matches(pattern, item, matches) {
                return false;
            }
            for (column, matched) in columns.iter_mut().zip(&mut matches[variables.clone()]) {
                column.push(std::mem::take(matched));
            }
        }
        for (column, matched) in columns.into_iter().zip(&mut matches[variables.clone()]) {
            *matched = Match::Many(column);
        }
        true
    }
}
