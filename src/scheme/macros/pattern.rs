//! The patterns of `syntax-rules`.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::rules::{Notation, Parsed, bad_rule};
use crate::base::deeper;
use crate::scheme::expander::Expander;
use crate::scheme::names::Env;
use crate::scheme::syntax::{Id, Kind, Syntax};
use crate::sexp::Datum;
use crate::source::Span;

pub enum Pattern {
    Any,
    Variable(usize),
    Literal(Id),
    Atom(Datum),
    Sequence(Box<Sequence>),
}

#[derive(Default)]
pub struct Sequence {
    is_vector: bool,
    before: Vec<Pattern>,
    /// What stands before an ellipsis, and the variables in it.
    repeated: Option<(Pattern, Range<usize>)>,
    after: Vec<Pattern>,
    tail: Option<Pattern>,
}

#[derive(Clone, Copy)]
pub struct Variable {
    pub index: usize,
    /// How many ellipses it is under.
    pub depth: usize,
    pub span: Span,
}

pub type Variables = FxHashMap<Id, Variable>;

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

struct Parser<'a> {
    notation: &'a Notation,
    variables: &'a mut Variables,
}

impl Pattern {
    /// The pattern of a whole rule, whose first item is the keyword and matches anything.
    pub fn parse_rule(
        form: &Syntax,
        notation: &Notation,
        variables: &mut Variables,
    ) -> Parsed<Pattern> {
        let (items, tail) = form.as_pairs().unwrap_or_default();
        let mut sequence =
            Parser { notation, variables }.sequence(items.get(1..).unwrap_or_default(), tail, 0)?;
        sequence.before.insert(0, Pattern::Any);
        Ok(Pattern::Sequence(sequence))
    }
}

impl Parser<'_> {
    fn pattern(&mut self, form: &Syntax, depth: usize) -> Parsed<Pattern> {
        Ok(match &form.kind {
            Kind::Atom(datum) => Pattern::Atom(datum.clone()),
            Kind::Name(id) if self.notation.literals.contains(id) => Pattern::Literal(*id),
            Kind::Name(id) if self.notation.is_ellipsis(form) => {
                let error = bad_rule(format!("this `{id}` has nothing to repeat"), form.span);
                return Err(error
                    .note("in a pattern, each list may have one, after the item that repeats")
                    .into());
            }
            Kind::Name(id) if id.is("_") => Pattern::Any,
            Kind::Name(id) if *id == Id::built_in("access") => Pattern::Literal(*id),
            Kind::Name(id) => {
                let variable = Variable { index: self.variables.len(), depth, span: form.span };
                if let Some(earlier) = self.variables.insert(*id, variable) {
                    let error = bad_rule(format!("`{id}` appears twice in one pattern"), form.span)
                        .also(earlier.span, "the first time")
                        .help("rename one; if it is a fixed word, put it in the list of literals");
                    return Err(error.into());
                }
                Pattern::Variable(variable.index)
            }
            _ => {
                let (items, tail) = form.as_pairs().unwrap_or((form.children(), None));
                let mut sequence = deeper(|| self.sequence(items, tail, depth))?;
                sequence.is_vector = matches!(form.kind, Kind::Vector(_));
                Pattern::Sequence(sequence)
            }
        })
    }

    fn sequence(
        &mut self,
        items: &[Syntax],
        tail: Option<&Syntax>,
        depth: usize,
    ) -> Parsed<Box<Sequence>> {
        let mut sequence = Box::<Sequence>::default();
        let mut items = items.iter().peekable();
        while let Some(item) = items.next() {
            if sequence.repeated.is_some() {
                sequence.after.push(self.pattern(item, depth)?);
            } else if items.next_if(|next| self.notation.is_ellipsis(next)).is_some() {
                let first = self.variables.len();
                let repeated = self.pattern(item, depth + 1)?;
                sequence.repeated = Some((repeated, first..self.variables.len()));
            } else {
                sequence.before.push(self.pattern(item, depth)?);
            }
        }
        sequence.tail = tail.map(|tail| self.pattern(tail, depth)).transpose()?;
        Ok(sequence)
    }
}

impl Expander<'_> {
    /// `env` is where the macro is defined.
    pub(super) fn matches(
        &mut self,
        pattern: &Pattern,
        form: &Syntax,
        env: Env,
        matches: &mut [Match],
    ) -> bool {
        match pattern {
            Pattern::Any => true,
            Pattern::Variable(index) => {
                matches[*index] = Match::One(form.clone());
                true
            }
            Pattern::Literal(literal) => self.matches_literal(*literal, form, env),
            Pattern::Atom(Datum::Number(expected)) => {
                matches!(&form.kind, Kind::Atom(Datum::Number(number)) if number.is_same(expected))
            }
            Pattern::Atom(expected) => matches!(&form.kind, Kind::Atom(datum) if datum == expected),
            Pattern::Sequence(sequence) => {
                deeper(|| self.matches_sequence(sequence, form, env, matches))
            }
        }
    }

    fn matches_literal(&mut self, literal: Id, form: &Syntax, env: Env) -> bool {
        let Some(reference) = self.reference(form) else { return false };
        let (used, defined) = (self.find(reference), self.lookup(literal, env));
        self.agree(used, defined)
    }

    fn matches_sequence(
        &mut self,
        sequence: &Sequence,
        form: &Syntax,
        env: Env,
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
        if !fixed.all(|(pattern, item)| self.matches(pattern, item, env, matches))
            || self.spend(spare / 2, form.span).is_none()
        {
            return false;
        }
        let left_over = match repeated {
            Some(repeated) if !self.matches_each(repeated, middle, env, matches) => return false,
            Some(_) => &[],
            None => middle,
        };
        tail.as_ref().is_none_or(|tail| {
            let rest = match end {
                Some(end) => Syntax::with_tail(left_over.to_vec(), end.clone(), form.span),
                None => Syntax::list(left_over.iter().cloned(), form.span),
            };
            self.matches(tail, &rest, env, matches)
        })
    }

    fn matches_each(
        &mut self,
        (pattern, variables): &(Pattern, Range<usize>),
        items: &[Syntax],
        env: Env,
        matches: &mut [Match],
    ) -> bool {
        let mut columns: Vec<Vec<Match>> =
            variables.clone().map(|_| Vec::with_capacity(items.len())).collect();
        for item in items {
            if !self.matches(pattern, item, env, matches) {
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
