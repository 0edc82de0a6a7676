//! `syntax-rules`: a transformer that needs no engine.

use super::pattern::{Pattern, Variables};
use super::template::Template;
use super::{BadRule, Notation, Parsed, RuleFault};
use crate::scheme::syntax::{Id, Syntax};

pub struct Rules(pub Vec<Rule>);

pub struct Rule {
    whole: Syntax,
    pub text: Syntax,
    pub pattern: Pattern,
    pub variables: usize,
    pub template: Template,
}

/// A transformer is read in the initial environment, so the name alone decides.
pub fn is_syntax_rules(transformer: &Syntax) -> bool {
    transformer.head().is_some_and(|head| match head.as_list() {
        Some([access, interface, item]) => {
            access.is_named("access")
                && interface.is_named("Scheme")
                && item.is_named("syntax-rules")
        }
        _ => head.is_named("syntax-rules"),
    })
}

impl Rules {
    /// The rules that are sound, and what is wrong with the rest.
    pub fn parse(text: &Syntax, bound: Vec<Id>) -> (Rules, Vec<BadRule>) {
        let (mut rules, mut faults) = (Vec::new(), Vec::new());
        for rule in Rules::parse_each(text, bound).unwrap_or_else(|fault| vec![Err(fault)]) {
            rule.map_or_else(|fault| faults.push(fault), |rule| rules.push(rule));
        }
        (Rules(rules), faults)
    }

    /// The text that these were parsed from, without the rules that are not sound.
    pub fn sound_text(&self, text: &Syntax) -> Syntax {
        let items = text.children();
        let opening = match (&self.0[..], items) {
            ([], _) => vec![items[0].clone(), Syntax::list([], text.span)],
            (_, [_, ellipsis, ..]) if ellipsis.as_id().is_some() => items[..3].to_vec(),
            _ => items[..2].to_vec(),
        };
        Syntax::list(opening.into_iter().chain(self.0.iter().map(|it| it.whole.clone())), text.span)
    }

    fn parse_each(text: &Syntax, bound: Vec<Id>) -> Parsed<Vec<Parsed<Rule>>> {
        let operands = text.as_list().map_or(&[][..], |items| &items[1..]);
        let ellipsis = operands.first().and_then(Syntax::as_id);
        let [literals, rules @ ..] = &operands[usize::from(ellipsis.is_some())..] else {
            return Err(BadRule(text.span, RuleFault::Literals));
        };
        let names = literals.as_list().and_then(|all| all.iter().map(Syntax::as_id).collect());
        let notation = Notation {
            ellipsis,
            bound,
            literals: names.ok_or(BadRule(literals.span, RuleFault::Literals))?,
        };
        let rule = |rule: &Syntax| match rule.as_list() {
            Some([pattern, template]) if pattern.head().is_some() => {
                let mut variables = Variables::default();
                Ok(Rule {
                    whole: rule.clone(),
                    text: pattern.clone(),
                    pattern: Pattern::parse_rule(pattern, &notation, &mut variables)?,
                    variables: variables.len(),
                    template: Template::parse(template, &notation, &variables)?,
                })
            }
            Some([pattern, _]) => Err(BadRule(pattern.span, RuleFault::Pattern)),
            Some([_, _, extra, ..]) => Err(BadRule(extra.span, RuleFault::Templates)),
            _ => Err(BadRule(rule.span, RuleFault::Shape)),
        };
        Ok(rules.iter().map(rule).collect())
    }
}
