//! Fills in a template of `syntax-rules`.

use super::matching::Match;
use crate::base::deeper;
use crate::scheme::expander::Expander;
use crate::scheme::hygiene::Renamer;
use crate::scheme::patterns::{Ellipsis, Node, Stepped, Template, bad_rule};
use crate::scheme::syntax::Syntax;
use crate::source::Span;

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
