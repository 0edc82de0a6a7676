//! The forms for writing transformers that are derived from `syntax-case` and `syntax`.

use super::Expander;
use super::syntax_case::with_value;
use crate::base::deeper;
use crate::core::Expr;
use crate::scheme::compilation::flaws::Flaw;
use crate::scheme::compilation::special::Special;
use crate::scheme::env::Env;
use crate::scheme::ids::OUTERMOST;
use crate::scheme::macros::notation::notation;
use crate::scheme::meaning::{Keyword, Meaning, PatternVariable};
use crate::scheme::syntax::{Id, Kind, Syntax, built_in_form};
use crate::source::Span;

/// What a `quasisyntax` template has taken out of it: each hole's name, depth and expression.
type Holes = Vec<(Id, u32, Syntax)>;

impl Expander<'_> {
    pub(super) fn syntax_expression(&mut self, form: Special, whole: &Syntax) -> Option<Expr> {
        let Special { keyword, operands, span, env } = form;
        let list = |items: Vec<Syntax>| Syntax::list(items, span);
        let rewritten = match (keyword, operands) {
            (Keyword::SyntaxCase, _) => return self.syntax_case(form),
            (Keyword::Syntax, [template]) => return self.syntax_template(template, env),
            (Keyword::Quasisyntax, [template]) => return self.quasisyntax(template, env),
            (Keyword::WithSyntax, [_, _, ..]) => {
                let (clauses, body) = self.cx.clauses(form)?;
                let values = built_in_form("list", clauses.iter().map(|it| it.value.clone()), span);
                let patterns = list(clauses.iter().map(|it| it.target.clone()).collect());
                let body = built_in_form("let", [&[list(vec![])], body].concat(), span);
                built_in_form(
                    "syntax-case",
                    [values, list(vec![]), list(vec![patterns, body])],
                    span,
                )
            }
            (Keyword::WithEllipsis, [name, body @ ..]) => {
                let (id, form) = (self.cx.expect_name(keyword, name, env)?, self.inside(form));
                self.cx.bind_quietly(
                    Id::built_in(keyword.name()),
                    Meaning::Ellipsis(id),
                    span,
                    form.env,
                );
                return self.body(body, form);
            }
            (Keyword::ChezCase, [_, _, ..]) => return self.chez_case(form),
            (Keyword::Primitive, [name] | [_, name]) => return self.primitive(name, form),
            (Keyword::HostForm, [written, definitions @ ..]) => {
                return self.host_form(written, definitions, form);
            }
            (Keyword::IdentifierSyntax, _) => self.identifier_syntax(form)?,
            (Keyword::SyntaxRules, [literals, rules @ ..])
                if env.phase != OUTERMOST || self.cx.modules[env.module].is_r6rs =>
            {
                self.rules_as_procedure(literals, rules, form)?
            }
            _ => match keyword.transformer_maker().filter(|_| env.phase != OUTERMOST) {
                Some(maker) => built_in_form(maker, whole.children()[1..].to_vec(), span),
                None => return self.cx.misused(form),
            },
        };
        Some(self.expression(&rewritten, env))
    }

    /// A procedure that tries patterns, and fills in the template of the first that matches.
    fn transformer_of(
        &mut self,
        literals: Syntax,
        rules: Vec<Vec<Syntax>>,
        form: Special,
    ) -> Syntax {
        let (span, used) = (form.span, self.cx.hidden_name("form", form.span, form.env));
        let clauses = rules.into_iter().map(|mut parts| {
            let template = built_in_form("syntax", parts.pop(), span);
            Syntax::list(parts.into_iter().chain([template]), span)
        });
        let choice = [used.clone(), literals].into_iter().chain(clauses);
        let choice = built_in_form("syntax-case", choice, span);
        built_in_form("lambda", [Syntax::list([used], span), choice], span)
    }

    fn rules_as_procedure(
        &mut self,
        literals: &Syntax,
        rules: &[Syntax],
        form: Special,
    ) -> Option<Syntax> {
        if let (Some(_), [rest, rules @ ..]) = (literals.as_id(), rules) {
            let procedure = self.rules_as_procedure(rest, rules, form)?;
            return Some(built_in_form("with-ellipsis", [literals.clone(), procedure], form.span));
        }
        // In Chez, a fender may stand before the template.
        let most = 1 + usize::from(self.cx.chez.is_imported);
        let rule = |rule: &Syntax| match rule.as_list() {
            Some([pattern, rest @ ..])
                if pattern.head().is_some() && (1..=most).contains(&rest.len()) =>
            {
                let any = Syntax::name(Id::built_in("_"), pattern.span);
                let items = [any].into_iter().chain(pattern.children()[1..].iter().cloned());
                Some([&[pattern.with_children(items.collect())], rest].concat())
            }
            _ => self.cx.malformed(form.keyword, rule.span, Flaw::RuleParts, form.env),
        };
        let rules = rules.iter().map(rule).collect::<Option<_>>()?;
        Some(self.transformer_of(literals.clone(), rules, form))
    }

    fn identifier_syntax(&mut self, form: Special) -> Option<Syntax> {
        let (span, any) = (form.span, Syntax::name(Id::built_in("_"), form.span));
        let (name, template, assignment) = match form.operands {
            [template] => (&any, template, None),
            [first, second] => match (first.as_list(), second.as_list()) {
                (Some([name, template]), Some([pattern, result]))
                    if name.as_id().is_some()
                        && pattern
                            .head()
                            .is_some_and(|it| self.cx.is_keyword(it, Keyword::Set, form.env)) =>
                {
                    (name, template, Some([pattern.clone(), result.clone()]))
                }
                _ => {
                    return self.cx.malformed(form.keyword, span, Flaw::IdentifierSyntax, form.env);
                }
            },
            _ => return self.cx.misused(form),
        };
        let operands = self.cx.hidden_name("operands", span, form.env);
        let applied =
            [name, template].map(|it| Syntax::with_tail(vec![it.clone()], operands.clone(), span));
        let literals = Syntax::list(assignment.iter().filter_map(|it| it[0].head().cloned()), span);
        let is_variable = assignment.is_some();
        let rules = assignment.into_iter().chain([applied, [name.clone(), template.clone()]]);
        let procedure = self.transformer_of(literals, rules.map(Vec::from).collect(), form);
        Some(match is_variable {
            true => built_in_form("r6rs:make-variable-transformer", [procedure], span),
            false => procedure,
        })
    }

    /// Each hole becomes a pattern variable.
    fn quasisyntax(&mut self, template: &Syntax, outer: Env) -> Option<Expr> {
        self.cx.weigh(template, outer)?;
        let mut holes = Holes::new();
        let template = self.without_holes(template, 0, &mut holes, outer)?;
        let (matches, env) = (self.cx.temporary("holes"), self.cx.scopes.extend(outer));
        let mut values = Vec::new();
        for (index, (id, depth, value)) in (0..).zip(holes) {
            values.push(self.expression(&value, outer));
            let variable = PatternVariable { matches, index, depth };
            self.cx.bind_quietly(id, Meaning::Pattern(variable), Span::NONE, env);
        }
        let values = Expr::call_global("vector", values, Span::NONE);
        Some(with_value(matches, values, self.syntax_template(&template, env)?, template.span))
    }

    fn quasisyntax_mark(&mut self, form: &Syntax, env: Env) -> Option<Keyword> {
        match self.cx.lookup(form.as_id()?, env).meaning {
            Meaning::Keyword(
                it @ (Keyword::Quasisyntax | Keyword::Unsyntax | Keyword::UnsyntaxSplicing),
            ) => Some(it),
            _ => None,
        }
    }

    fn hole(&mut self, value: &Syntax, depth: u32, holes: &mut Holes, env: Env) -> Syntax {
        let name = self.cx.hidden_name("hole", value.span, env);
        holes.extend(name.as_id().map(|id| (id, depth, value.clone())));
        name
    }

    fn without_holes(
        &mut self,
        form: &Syntax,
        mut level: usize,
        holes: &mut Holes,
        env: Env,
    ) -> Option<Syntax> {
        let (mut items, mut tail) = match (&form.kind, form.as_pairs()) {
            (Kind::Vector(items), _) => (&items[..], None),
            (_, Some((items, tail))) => (items, tail.cloned()),
            _ => return Some(form.clone()),
        };
        if let Some(all @ [first, operands @ ..]) = form.as_list() {
            match (self.quasisyntax_mark(first, env), operands) {
                (Some(Keyword::Quasisyntax), _) => level += 1,
                (Some(_), _) if level > 0 => level -= 1,
                (Some(Keyword::Unsyntax), [value]) => return Some(self.hole(value, 0, holes, env)),
                (Some(mark), _) => {
                    return self.cx.malformed(mark, form.span, Flaw::NothingToSplice, env);
                }
                // `(a . #,b)` reads as `(a unsyntax b)`.
                (None, [.., mark, _]) if self.quasisyntax_mark(mark, env).is_some() => {
                    let (before, after) = all.split_at(all.len() - 2);
                    (items, tail) = (before, Some(Syntax::list(after.to_vec(), form.span)));
                }
                (None, _) => {}
            }
        }
        let mut filled = Vec::new();
        for item in items {
            let mark =
                item.as_list().and(item.head()).and_then(|it| self.quasisyntax_mark(it, env));
            let Some(mark) = mark.filter(|&it| level == 0 && it != Keyword::Quasisyntax) else {
                filled.push(deeper(|| self.without_holes(item, level, holes, env))?);
                continue;
            };
            let is_spliced = mark == Keyword::UnsyntaxSplicing;
            let ellipsis = notation(self.cx, &Syntax::list([], item.span), env).ellipsis;
            for value in &item.children()[1..] {
                filled.push(self.hole(value, is_spliced.into(), holes, env));
                filled.extend(
                    is_spliced
                        .then(|| Syntax::name(ellipsis.unwrap_or(Id::built_in("...")), item.span)),
                );
            }
        }
        Some(match tail {
            Some(tail) => {
                Syntax::with_tail(filled, self.without_holes(&tail, level, holes, env)?, form.span)
            }
            None => form.with_children(filled.into_iter().collect()),
        })
    }
}
