//! Templates.

use super::pattern::{Variable, Variables};
use super::{BadRule, Notation, Parsed, RuleFault};
use crate::base::deeper;
use crate::scheme::syntax::{Id, Kind, Syntax};
use crate::sexp::Datum;
use crate::source::Span;

/// A template reads matches from slots: first one for each pattern variable, then one for each
/// item that an ellipsis is stepping through.
pub struct Template {
    pub node: Node,
    pub slots: usize,
}

pub enum Node {
    Slot(usize),
    Name(Id, Span),
    Atom(Datum),
    /// Each item has the ellipses that follow it, outermost first.
    Sequence {
        is_vector: bool,
        items: Vec<(Node, Vec<Ellipsis>)>,
        tail: Option<Box<Node>>,
    },
}

/// The slots that an ellipsis steps through together.
#[derive(Default)]
pub struct Ellipsis(pub Vec<Stepped>);

#[derive(Clone, Copy)]
pub struct Stepped {
    pub name: Id,
    pub from: usize,
    pub into: usize,
}

struct Parser<'a> {
    notation: &'a Notation,
    variables: &'a Variables,
    /// Those around the form at hand, outermost first.
    ellipses: Vec<Ellipsis>,
    slots: usize,
}

impl Template {
    pub fn parse(form: &Syntax, notation: &Notation, variables: &Variables) -> Parsed<Template> {
        let mut parser =
            Parser { notation, variables, ellipses: Vec::new(), slots: variables.len() };
        Ok(Template { node: parser.node(form, false)?, slots: parser.slots })
    }
}

impl Parser<'_> {
    /// Inside `(... template)`, which is `escaped`, an ellipsis is an ordinary name.
    fn node(&mut self, form: &Syntax, escaped: bool) -> Parsed<Node> {
        let is_ellipsis = |form| !escaped && self.notation.is_ellipsis(form);
        match (&form.kind, form.children()) {
            (Kind::Atom(datum), _) => Ok(Node::Atom(datum.clone())),
            (Kind::Name(id), _) if is_ellipsis(form) => {
                Err(BadRule(form.span, RuleFault::StrayInTemplate(*id)))
            }
            (Kind::Name(id), _) => match self.variables.get(id) {
                Some(&variable) => self.slot(*id, variable, form.span).map(Node::Slot),
                None => Ok(Node::Name(*id, form.span)),
            },
            (Kind::List(_), [escape, inner]) if is_ellipsis(escape) => self.node(inner, true),
            _ => deeper(|| self.sequence(form, escaped)),
        }
    }

    /// A variable is stepped through by as many ellipses as it needs, counting from the inside.
    fn slot(&mut self, name: Id, variable: Variable, span: Span) -> Parsed<usize> {
        let Some(outer) = self.ellipses.len().checked_sub(variable.depth) else {
            return Err(BadRule(span, RuleFault::NeedsEllipsis(name, variable.span)));
        };
        let mut from = variable.index;
        for Ellipsis(stepped) in &mut self.ellipses[outer..] {
            stepped.push(Stepped { name, from, into: self.slots });
            from = self.slots;
            self.slots += 1;
        }
        Ok(from)
    }

    fn sequence(&mut self, form: &Syntax, escaped: bool) -> Parsed<Node> {
        let (mut rest, tail) = form.as_pairs().unwrap_or((form.children(), None));
        let mut items = Vec::new();
        while let [item, after @ ..] = rest {
            let count =
                after.iter().take_while(|it| !escaped && self.notation.is_ellipsis(it)).count();
            let around = self.ellipses.len();
            self.ellipses.resize_with(around + count, Ellipsis::default);
            let node = self.node(item, escaped)?;
            let ellipses = self.ellipses.split_off(around);
            if ellipses.iter().any(|it| it.0.is_empty()) {
                return Err(BadRule(item.span, RuleFault::NothingRepeats));
            }
            items.push((node, ellipses));
            rest = &after[count..];
        }
        let tail = tail.map(|tail| self.node(tail, escaped)).transpose()?.map(Box::new);
        Ok(Node::Sequence { is_vector: matches!(form.kind, Kind::Vector(_)), items, tail })
    }
}
