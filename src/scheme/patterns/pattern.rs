//! Patterns.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{BadRule, Notation, Parsed, RuleFault};
use crate::base::deeper;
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
    pub is_vector: bool,
    pub before: Vec<Pattern>,
    /// What stands before an ellipsis, and the variables in it.
    pub repeated: Option<(Pattern, Range<usize>)>,
    pub after: Vec<Pattern>,
    pub tail: Option<Pattern>,
}

#[derive(Clone, Copy)]
pub struct Variable {
    pub index: usize,
    /// How many ellipses it is under.
    pub depth: usize,
    pub span: Span,
}

pub type Variables = FxHashMap<Id, Variable>;

struct Parser<'a> {
    notation: &'a Notation,
    variables: &'a mut Variables,
}

impl Pattern {
    pub fn parse(form: &Syntax, notation: &Notation, variables: &mut Variables) -> Parsed<Pattern> {
        Parser { notation, variables }.pattern(form, 0)
    }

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
                return Err(BadRule(form.span, RuleFault::StrayInPattern(*id)));
            }
            // A program that has bound `_` may still write it twice, as it always could.
            Kind::Name(id)
                if id.is("_")
                    && (!self.notation.bound.contains(id) || self.variables.contains_key(id)) =>
            {
                Pattern::Any
            }
            Kind::Name(id) if *id == Id::built_in("access") => Pattern::Literal(*id),
            Kind::Name(id) => {
                let variable = Variable { index: self.variables.len(), depth, span: form.span };
                if let Some(earlier) = self.variables.insert(*id, variable) {
                    return Err(BadRule(form.span, RuleFault::Twice(*id, earlier.span)));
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
