//! Compiles `syntax-case` and `syntax` to calls of `runtime/r6rs/syntax.scm`.
//!
//! A pattern becomes a datum, which the matcher walks to fill a vector. A template becomes the code
//! that builds its lists.

use super::Expander;
use crate::base::deeper;
use crate::core::{Binding, Expr, ExprKind, Formals, LetKind, Var, primitives};
use crate::scheme::compilation::Compilation;
use crate::scheme::compilation::flaws::Flaw;
use crate::scheme::compilation::lookup::Found;
use crate::scheme::compilation::special::Special;
use crate::scheme::env::Env;
use crate::scheme::hygiene::TemplateOrigin;
use crate::scheme::ids::OUTERMOST;
use crate::scheme::macros::notation::{notation, with_usual_notation};
use crate::scheme::meaning::{Meaning, PatternVariable};
use crate::scheme::patterns::pattern::{Pattern, Sequence, Variable, Variables};
use crate::scheme::patterns::template::{Ellipsis, Node, Template};
use crate::scheme::patterns::{Notation, Parsed};
use crate::scheme::syntax::{Id, Syntax};
use crate::sexp::Datum;
use crate::source::Span;

fn call(global: &str, operands: Vec<Expr>) -> Expr {
    Expr::call_global(global, operands, Span::NONE)
}

fn constant(datum: Datum) -> Expr {
    Expr::constant(datum, Span::NONE)
}

fn used(var: Var) -> Expr {
    Expr::var(var, Span::NONE)
}

pub(super) fn with_value(var: Var, value: Expr, body: Expr, span: Span) -> Expr {
    let binding = Binding::single(var, value, Span::NONE);
    Expr::new(ExprKind::Let(LetKind::Parallel, vec![binding], body.into()), span)
}

impl Expander<'_> {
    fn parsed<T>(&mut self, outcome: Parsed<T>, env: Env) -> Option<T> {
        outcome.map_or_else(|fault| self.cx.fail(fault, env), Some)
    }

    pub(super) fn syntax_case(&mut self, form: Special) -> Option<Expr> {
        let Special { keyword, operands, span, env } = form;
        let [subject, literals, clauses @ ..] = operands else { return self.cx.misused(form) };
        let names = literals.as_list().and_then(|all| all.iter().map(Syntax::as_id).collect());
        let Some(literals): Option<Vec<Id>> = names else {
            return self.cx.malformed(keyword, literals.span, Flaw::CaseLiterals, env);
        };
        let (value, subject) = (self.expression(subject, env), self.cx.temporary("form"));
        let mut tried = Vec::new();
        for clause in clauses {
            let Some([pattern, fenders @ .., result]) = clause.as_list().filter(|it| it.len() < 4)
            else {
                return self.cx.malformed(keyword, clause.span, Flaw::SyntaxCaseClause, env);
            };
            let (matches, attempt, env) = self.match_against(subject, pattern, &literals, env)?;
            let test = match self.expressions(fenders, env).pop() {
                Some(fender) => Expr::new(ExprKind::And(vec![used(matches), fender]), Span::NONE),
                None => used(matches),
            };
            tried.push((matches, attempt, test, self.expression(result, env)));
        }
        let failure = call("r6rs:no-pattern-matches", vec![used(subject)]);
        let choice = tried.into_iter().rfold(failure, |next, (matches, attempt, test, result)| {
            let choice = ExprKind::If(test.into(), result.into(), Some(next.into()));
            with_value(matches, attempt, Expr::new(choice, Span::NONE), Span::NONE)
        });
        Some(with_value(subject, value, choice, span))
    }

    /// A variable for the matches, the code that gives them, and the environment that names them.
    fn match_against(
        &mut self,
        subject: Var,
        text: &Syntax,
        literals: &[Id],
        outer: Env,
    ) -> Option<(Var, Expr, Env)> {
        self.cx.weigh(text, outer)?;
        let text = &with_usual_notation(self.cx, text.clone(), outer);
        let notation = Notation {
            literals: literals.iter().copied().collect(),
            ..notation(self.cx, text, outer)
        };
        let mut variables = Variables::default();
        let pattern = Pattern::parse(text, &notation, &mut variables);
        let (pattern, mut mentioned) = (self.parsed(pattern, outer)?, Vec::new());
        let description = constant(describe(&pattern, &mut mentioned));
        let literals = mentioned.into_iter().map(|id| self.identifier(id, Span::NONE, outer));
        let operands = [used(subject), description, constant(Datum::index(variables.len()))];
        let attempt = call("r6rs:match-syntax", operands.into_iter().chain(literals).collect());
        let (matches, env) = (self.cx.temporary("matches"), self.cx.scopes.extend(outer));
        let mut variables = Vec::from_iter(variables);
        variables.sort_by_key(|it| it.1.index);
        for (id, Variable { index, depth, span }) in variables {
            let variable = PatternVariable { matches, index: index as u32, depth: depth as u32 };
            self.cx.bind(id, Meaning::Pattern(variable), span, env);
        }
        Some((matches, attempt, env))
    }

    /// The code for a name in a template, which keeps the scope that it is written in.
    fn identifier(&mut self, id: Id, span: Span, env: Env) -> Expr {
        let found = (env.phase == OUTERMOST).then(|| self.cx.lookup(id, env));
        let is_local = found.is_some_and(|it| it.is_fixed && it.definition().is_some());
        let home = match env.phase {
            OUTERMOST if is_local => Some(env.home()),
            OUTERMOST => Some(env.top().home()),
            // The templates of a meta-module have the home of the macro that uses them.
            phase if self.cx.modules[env.module].phase == phase => None,
            phase => Some(self.cx.modules[phase].outer.home()),
        };
        let origin = self.cx.hygiene.origins.number(TemplateOrigin { context: id.context, home });
        self.cx.hygiene.note_template_place(origin, id.name, span);
        // At run time there is no expander to ask, so the identifier carries its mark and its binding.
        let mark = Datum::index(self.cx.hygiene.binder(id).context.0 as usize);
        let has_place = self.cx.chez.is_imported
            && !self.cx.session.settings().hides_folders
            && found.is_some();
        let place = has_place.then(|| self.cx.place_in_characters(span)).flatten();
        let known = found.map(|it| {
            Datum::list(
                [mark, binding_key(self.cx, it, env)]
                    .into_iter()
                    .chain(place.into_iter().flatten()),
            )
        });
        let operands = [Datum::Symbol(id.name), Datum::index(origin)].into_iter().chain(known);
        call("r6rs:identifier", operands.map(constant).collect())
    }

    pub(super) fn syntax_template(&mut self, text: &Syntax, env: Env) -> Option<Expr> {
        self.cx.weigh(text, env)?;
        let text = &with_usual_notation(self.cx, text.clone(), env);
        let (mut variables, mut slots, mut pending) =
            (Variables::default(), Vec::new(), vec![text]);
        while let Some(part) = pending.pop() {
            pending.extend(part.children());
            let Some(id) = part.as_id() else { continue };
            let found = self.cx.lookup(id, env);
            let Meaning::Pattern(PatternVariable { matches, index, depth }) = found.meaning else {
                continue;
            };
            let span = found.definition().map_or(Span::NONE, |it| it.span);
            self.cx.session.names().into_iter().for_each(|it| it.add_use(part.span, span, id.name));
            variables.entry(id).or_insert_with(|| {
                let index = constant(Datum::index(index as usize));
                slots.push(call("vector-ref", vec![used(matches), index]));
                Variable { index: slots.len() - 1, depth: depth as usize, span }
            });
        }
        let template = Template::parse(text, &notation(self.cx, text, env), &variables);
        let template = self.parsed(template, env)?;
        slots.resize_with(template.slots, || constant(Datum::Bool(false)));
        Some(Expr { span: text.span, ..self.building(&template.node, &mut slots, env) })
    }

    fn building(&mut self, node: &Node, slots: &mut [Expr], env: Env) -> Expr {
        let (is_vector, items, tail) = match node {
            Node::Slot(slot) => return slots[*slot].clone(),
            Node::Name(id, span) => return self.identifier(*id, *span, env),
            Node::Atom(datum) => return constant(datum.clone()),
            Node::Sequence { is_vector, items, tail } => (*is_vector, items, tail),
        };
        let (mut lists, mut run) = (Vec::new(), Vec::new());
        for (item, ellipses) in items {
            let built = deeper(|| self.repeating(item, ellipses, slots, env));
            if ellipses.is_empty() {
                run.push(built);
            } else {
                lists.extend((!run.is_empty()).then(|| call("list", std::mem::take(&mut run))));
                lists.push(built);
            }
        }
        lists.extend((!run.is_empty() || items.is_empty()).then(|| call("list", run)));
        lists.extend(tail.as_ref().map(|it| self.building(it, slots, env)));
        let list = if lists.len() == 1 { lists.remove(0) } else { call("append", lists) };
        if is_vector { call("list->vector", vec![list]) } else { list }
    }

    fn repeating(
        &mut self,
        node: &Node,
        ellipses: &[Ellipsis],
        slots: &mut [Expr],
        env: Env,
    ) -> Expr {
        let Some((Ellipsis(stepped), inner)) = ellipses.split_first() else {
            return self.building(node, slots, env);
        };
        let series = Vec::from_iter(stepped.iter().map(|it| slots[it.from].clone()));
        let items =
            Vec::from_iter(stepped.iter().map(|it| self.cx.temporary(it.name.name.as_str())));
        stepped.iter().zip(&items).for_each(|(it, &var)| slots[it.into] = used(var));
        let each = self.repeating(node, inner, slots, env);
        let all = match (&each.kind, &series[..]) {
            (ExprKind::Var(var), [only]) if items == [*var] => only.clone(),
            _ => {
                let each = Expr::lambda(Formals::fixed(items), each, Span::NONE);
                call("r6rs:map-syntax", [each].into_iter().chain(series).collect())
            }
        };
        if inner.is_empty() {
            all
        } else {
            call("apply", vec![Expr::global("append", Span::NONE), all])
        }
    }
}

/// The pattern as `r6rs:match-syntax` takes it. That is given the `literals` too.
fn describe(pattern: &Pattern, literals: &mut Vec<Id>) -> Datum {
    let tagged = |tag: &str, parts: Vec<Datum>| {
        Datum::Vector([Datum::symbol(tag)].into_iter().chain(parts).collect())
    };
    let Sequence { is_vector, before, repeated, after, tail } = match pattern {
        Pattern::Any => return Datum::Bool(true),
        Pattern::Variable(index) => return Datum::index(*index),
        Pattern::Atom(datum) => return tagged("atom", vec![datum.clone()]),
        Pattern::Literal(id) => {
            literals.push(*id);
            return tagged("literal", vec![Datum::index(literals.len() - 1)]);
        }
        Pattern::Sequence(sequence) => &**sequence,
    };
    let mut part = |it: &Pattern| deeper(|| describe(it, literals));
    let mut rest = tail.as_ref().map_or(Datum::list([]), &mut part);
    if let Some((each, variables)) = repeated {
        let counts = [variables.start, variables.end, after.len()].map(Datum::index);
        let following = Datum::with_tail(after.iter().map(&mut part).collect(), rest);
        rest = tagged("each", [part(each), following].into_iter().chain(counts).collect());
    }
    let list = Datum::with_tail(before.iter().map(part).collect(), rest);
    if *is_vector { tagged("vector", vec![list]) } else { list }
}

/// A datum that is `equal?` for two names of one binding. Where it can be, it is the binding's own name,
/// which is what `datum->syntax` takes it to be.
fn binding_key(cx: &Compilation, found: Found, env: Env) -> Datum {
    let (name, place) = match cx.modules.identity(found.meaning) {
        Meaning::Variable(var) => (cx.session.vars[var].name, cx.session.vars[var].span),
        Meaning::Macro(id) => (cx.macros[id].name, cx.macros[id].site.span),
        Meaning::Procedure(global) => (primitives::source_name(global), Span::NONE),
        Meaning::Keyword(keyword) => (keyword.name().into(), Span::NONE),
        Meaning::Host(_, name) => (name, Span::NONE),
        _ => (found.id.name, Span::NONE),
    };
    let namesake = cx.lookup(Id::plain(name), env.top().inside_procedure());
    let is_local = found.is_fixed && found.definition().is_some();
    if !is_local && (namesake.meaning == Meaning::Unknown || cx.agree(found, namesake)) {
        return Datum::Symbol(name);
    }
    let offset = cx
        .session
        .sources
        .file_of(place)
        .map_or(0, |it| cx.session.sources.get(it).range(place).start);
    Datum::list([
        Datum::Symbol(name),
        Datum::index(offset),
        Datum::index(found.id.context.0 as usize),
    ])
}
