//! Fills in a template of `syntax-rules`.

use super::matching::Match;
use crate::base::deeper;
use crate::scheme::compilation::Compilation;
use crate::scheme::env::Env;
use crate::scheme::hygiene::Renamer;
use crate::scheme::patterns::template::{Ellipsis, Node, Stepped};
use crate::scheme::patterns::{BadRule, RuleFault};
use crate::scheme::syntax::Syntax;
use crate::source::Span;

/// One filling-in of a template.
pub struct Filler<'a> {
    pub cx: &'a mut Compilation,
    pub renamer: &'a mut Renamer,
    pub slots: Vec<Option<&'a Match>>,
    /// Of the macro use.
    pub span: Span,
    pub env: Env,
}

impl<'a> Filler<'a> {
    pub fn fill(&mut self, node: &Node) -> Option<Syntax> {
        Some(match node {
            Node::Slot(slot) => match self.slots[*slot]? {
                Match::One(form) => form.clone(),
                Match::Many(_) => return None,
            },
            Node::Name(id, span) => {
                let span = if span.is_none() { self.span } else { *span };
                Syntax::name(self.cx.hygiene.rename(*id, self.renamer), span)
            }
            Node::Atom(datum) => Syntax::atom(datum.clone(), self.span),
            Node::Sequence { is_vector, items, tail } => {
                let mut filled = Vec::with_capacity(items.len());
                for (item, ellipses) in items {
                    self.repeat(item, ellipses, &mut filled)?;
                }
                self.cx.spend(items.len() + 1, self.span, self.env)?;
                match tail {
                    Some(tail) => {
                        let tail = self.fill(tail)?;
                        self.cx.spend(tail.children().len(), self.span, self.env)?;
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
            let fault = RuleFault::Unequal([
                (stepped[0].name, count),
                (other.name, self.series(other).len()),
            ]);
            return self.cx.fail(BadRule(self.span, fault), self.env);
        }
        self.cx.spend(count, self.span, self.env)?;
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
