//! `syntax-rules`: a transformer that needs no engine.

use super::matching::{Envs, Match};
use crate::diagnostic::Diagnostic;
use crate::scheme::codes;
use crate::scheme::expander::Expander;
use crate::scheme::hygiene::Renamer;
use crate::scheme::ids::MacroId;
use crate::scheme::meaning::Keyword;
use crate::scheme::patterns::{Notation, Parsed, Pattern, Template, Variables};
use crate::scheme::report::malformed;
use crate::scheme::scopes::Env;
use crate::scheme::syntax::{Id, Syntax};

/// How many patterns a message shows.
const SHOWN_PATTERNS: usize = 6;

pub struct Rules(Vec<Rule>);

struct Rule {
    text: Syntax,
    pattern: Pattern,
    variables: usize,
    template: Template,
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
    pub fn parse(text: &Syntax, bound: Vec<Id>) -> (Rules, Vec<Diagnostic>) {
        let (mut rules, mut faults) = (Vec::new(), Vec::new());
        for rule in Rules::parse_each(text, bound).unwrap_or_else(|fault| vec![Err(fault)]) {
            rule.map_or_else(|fault| faults.push(*fault), |rule| rules.push(rule));
        }
        (Rules(rules), faults)
    }

    fn parse_each(text: &Syntax, bound: Vec<Id>) -> Parsed<Vec<Parsed<Rule>>> {
        let wrong = |span, problem| Box::new(malformed(Keyword::SyntaxRules, span, problem));
        let operands = text.as_list().map_or(&[][..], |items| &items[1..]);
        let ellipsis = operands.first().and_then(Syntax::as_id);
        let no_literals = "`syntax-rules` starts with a list of literal names, which may be `()`";
        let [literals, rules @ ..] = &operands[usize::from(ellipsis.is_some())..] else {
            return Err(wrong(text.span, no_literals));
        };
        let names = literals.as_list().and_then(|all| all.iter().map(Syntax::as_id).collect());
        let notation = Notation {
            ellipsis,
            bound,
            literals: names.ok_or_else(|| wrong(literals.span, no_literals))?,
        };
        let rule = |rule: &Syntax| match rule.as_list() {
            Some([pattern, template]) if pattern.head().is_some() => {
                let mut variables = Variables::default();
                Ok(Rule {
                    text: pattern.clone(),
                    pattern: Pattern::parse_rule(pattern, &notation, &mut variables)?,
                    variables: variables.len(),
                    template: Template::parse(template, &notation, &variables)?,
                })
            }
            Some([pattern, _]) => {
                Err(wrong(pattern.span, "a pattern is a list, such as `(_ a b)`"))
            }
            Some([_, _, extra, ..]) => Err(Box::new(
                wrong(extra.span, "a rule has just one template")
                    .help("wrap several forms in `(begin ...)`"),
            )),
            _ => {
                Err(wrong(rule.span, "a rule is a pattern and a template, in one pair of brackets"))
            }
        };
        Ok(rules.iter().map(rule).collect())
    }
}

impl Expander<'_> {
    pub(super) fn apply_rules(
        &mut self,
        rules: &Rules,
        used: MacroId,
        form: &Syntax,
        env: Env,
        renamer: &mut Renamer,
    ) -> Option<Syntax> {
        let env =
            Envs { used: env, defined: Env { in_procedure: env.in_procedure, ..renamer.home } };
        let mut matches = Vec::new();
        for rule in &rules.0 {
            matches.resize_with(rule.variables, Match::default);
            if self.matches(&rule.pattern, form, env, &mut matches) {
                return self.instantiate(&rule.template, &matches, form.span, renamer);
            }
        }
        let (name, site) = (self.macros[used].name, self.macros[used].site);
        let error =
            Diagnostic::error(codes::NO_RULE, format!("no rule of `{name}` matches this use"))
                .at(form.span, "");
        let mut error = self.mention(error, site, format!("`{name}` is defined here"));
        if self.here.expansion.is_some_and(|it| self.hygiene[it].span == form.span) {
            error = error.note(format!("the use is {}", form.abridged(200)));
        }
        let patterns = rules
            .0
            .iter()
            .take(SHOWN_PATTERNS)
            .map(|rule| format!("\n  {}", rule.text.abridged(70)));
        let more = if rules.0.len() > SHOWN_PATTERNS { "\n  ..." } else { "" };
        if !rules.0.is_empty() {
            error = error.note(format!("it takes:{}{more}", patterns.collect::<String>()));
        }
        self.fail(error)
    }
}
