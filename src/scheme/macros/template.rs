//! The templates of `syntax-rules`.

use super::Renamer;
use super::pattern::{Match, Variable, Variables};
use super::rules::{Notation, Parsed, bad_rule};
use crate::base::deeper;
use crate::scheme::expander::Expander;
use crate::scheme::syntax::{Id, Kind, Syntax};
use crate::sexp::Datum;
use crate::source::Span;

/// A template reads matches from slots: first one for each pattern variable, then one for each
/// item that an ellipsis is stepping through.
pub struct Template {
    node: Node,
    slots: usize,
}

enum Node {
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
struct Ellipsis(Vec<Stepped>);

#[derive(Clone, Copy)]
struct Stepped {
    name: Id,
    from: usize,
    into: usize,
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
                let error = bad_rule(format!("this `{id}` has nothing to repeat"), form.span);
                Err(error
                    .help(format!("to put `{id}` itself in the result, write `({id} {id})`"))
                    .into())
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
            let error = bad_rule(
                format!("`{name}` stands for several forms, so it needs `...` after it"),
                span,
            );
            return Err(error.also(variable.span, "it is repeated here").into());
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
                let error = bad_rule(
                    "nothing in this form is repeated as often as the `...` after it asks",
                    item.span,
                );
                return Err(error
                    .note("it needs a variable that has as many `...` in the pattern")
                    .into());
            }
            items.push((node, ellipses));
            rest = &after[count..];
        }
        let tail = tail.map(|tail| self.node(tail, escaped)).transpose()?.map(Box::new);
        Ok(Node::Sequence { is_vector: matches!(form.kind, Kind::Vector(_)), items, tail })
    }
}

/// One filling-in of a template.
struct Filler<'a, 's> {
    expander: &'a mut Expander<'s>,
    renamer: &'a mut Renamer,
    slots: Vec<Option<&'a Match>>,
    /// Of the macro use.
    span: Span,
}

impl Expander<'_> {
    pub(super) fn instantiate(
        &mut self,
        template: &Template,
        matches: &[Match],
        span: Span,
        renamer: &mut Renamer,
    ) -> Option<Syntax> {
        let slots = (0..template.slots).map(|slot| matches.get(slot)).collect();
        Filler { expander: self, renamer, slots, span }.fill(&template.node)
    }
}

impl<'a> Filler<'a, '_> {
    fn fill(&mut self, node: &Node) -> Option<Syntax> {
        Some(match node {
            Node::Slot(slot) => match self.slots[*slot]? {
                Match::One(form) => form.clone(),
                Match::Many(_) => return None,
            },
            Node::Name(id, span) => {
                let span = if span.is_none() { self.span } else { *span };
                Syntax::name(self.expander.hygiene.rename(*id, self.renamer), span)
            }
            Node::Atom(datum) => Syntax::atom(datum.clone(), self.span),
            Node::Sequence { is_vector, items, tail } => {
                let mut filled = Vec::with_capacity(items.len());
                for (item, ellipses) in items {
                    self.repeat(item, ellipses, &mut filled)?;
                }
                self.expander.spend(items.len() + 1, self.span)?;
                match tail {
                    Some(tail) => {
                        let tail = self.fill(tail)?;
                        self.expander.spend(tail.children().len(), self.span)?;
                        Syntax::with_tail(filled, tail, self.span)
                    }
                    None if *is_vector => Syntax::vector(filled, self.span),
                    None => Syntax::list(filled, self.span),
                }
            }
        })
    }

    fn repeat(
        &mut self,
        node: &Node,
        ellipses: &[Ellipsis],
        filled: &mut Vec<Syntax>,
    ) -> Option<()> {
        let Some((Ellipsis(stepped), inner)) = ellipses.split_first() else {
            let is_leaf = !matches!(node, Node::Sequence { .. });
            filled.push(if is_leaf { self.fill(node) } else { deeper(|| self.fill(node)) }?);
            return Some(());
        };
        let count = self.series(stepped[0]).len();
        if let Some(&other) = stepped.iter().find(|&&other| self.series(other).len() != count) {
            let (one, other, others) = (stepped[0].name, other.name, self.series(other).len());
            let message = format!(
                "`{one}` and `{other}` repeat together, but stand for {count} and {others} forms"
            );
            return self.expander.fail(bad_rule(message, self.span));
        }
        self.expander.spend(count, self.span)?;
        for index in 0..count {
            for &step in stepped {
                self.slots[step.into] = self.series(step).get(index);
            }
            self.repeat(node, inner, filled)?;
        }
        Some(())
    }

    fn series(&self, stepped: Stepped) -> &'a [Match] {
        match self.slots[stepped.from] {
            Some(Match::Many(series)) => series,
            _ => &[],
        }
    }
}
