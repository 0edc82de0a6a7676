//! The types of patterns, and what is wrong with a `case` as a whole.

use std::rc::Rc;

use super::Checker;
use super::clashes::Reason;
use super::constructors::Construction;
use super::decisions::{Siblings, Test, decide};
use super::scope::{Mark, Origin, Value};
use crate::base::{Symbol, deeper};
use crate::diagnostic::Diagnostic;
use crate::sexp::Datum;
use crate::source::Span;
use crate::typed::codes;
use crate::typed::erase::plan::Head;
use crate::typed::primitives::{Primitive, Typing};
use crate::typed::syntax::tree::{Arm, Case, Name, Pattern, PatternKind};
use crate::typed::types::{Constructor, Node, Type};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Case,
    Try,
}

/// What the top of a pattern asks of a value.
struct Top {
    head: Head,
    spelling: Symbol,
    siblings: Siblings,
    parts: Vec<Type>,
    ty: Type,
}

impl<'a> Checker<'a> {
    pub(super) fn case(&mut self, case: &'a Case, span: Span) -> Type {
        let (subject, result) = (self.infer(&case.subject), self.types.variable());
        self.arms(case, [subject, result], Form::Case, span)
    }

    pub(super) fn attempt(&mut self, case: &'a Case, span: Span) -> Type {
        let result = self.infer(&case.subject);
        self.arms(case, [Type::EXCEPTION, result], Form::Try, span)
    }

    fn arms(
        &mut self,
        case: &'a Case,
        [subject, mut ty]: [Type; 2],
        form: Form,
        span: Span,
    ) -> Type {
        let (word, taken, mut first) = match form {
            Form::Case => ("case", case.subject.span, Span::NONE),
            Form::Try => ("try", Span::NONE, case.subject.span),
        };
        let mut tests = Vec::new();
        for Arm { pattern, guard, result } in &case.arms {
            let mark = self.scope.mark();
            tests.push(self.pattern(pattern, subject, taken, mark).map(|it| (it, guard.is_some())));
            guard.iter().for_each(|it| _ = self.expect(it, Type::BOOL, Reason::Operand("when")));
            ty = self.expect_like(result, ty, Reason::Arm(word, first));
            first = if first.is_none() { result.span } else { first };
            self.scope.restore(mark);
        }
        if let Some(tests) = tests.into_iter().collect::<Option<Vec<_>>>() {
            self.cover(case, &tests, form, span);
        }
        ty
    }

    fn cover(&mut self, case: &Case, tests: &[(Test, bool)], form: Form, span: Span) {
        let decided = match decide(tests, form == Form::Try, self.types.limit * 4) {
            Ok(decided) => decided,
            Err(None) => {
                let error = Diagnostic::error(codes::TOO_LARGE, "this `case` needs too many tests")
                    .at(case.subject.span, "");
                return self.report(error.help("split it into a `case` inside a `case`"));
            }
            Err(Some(missed)) => {
                let mut error = Diagnostic::error(
                    codes::MISSING_CASE,
                    format!("this `case` has no arm for `{missed}`"),
                )
                .at(Span { end: case.subject.span.end, ..span }, "")
                .help(format!("add `{missed} -> ...`, or a last arm `_ -> ...`"))
                .mend(
                    case.arms.last().map_or(Span::NONE, |it| it.result.span.after()),
                    ", _ -> fail(\"no arm for this\")",
                );
                if let Some(guard) = case.arms.iter().find_map(|it| it.guard.as_ref()) {
                    error = error.also(guard.span, "this may be false, so its arm covers nothing");
                }
                return self.report(error);
            }
        };
        for (arm, _) in case.arms.iter().zip(&decided.uses).filter(|&(_, &uses)| uses == 0) {
            let warning = Diagnostic::warning(codes::UNREACHABLE, "this arm can never be reached");
            self.report(
                warning
                    .at(arm.pattern.span, "the arms before it take all that it would")
                    .help("remove it, or move it up"),
            );
        }
        if self.erases() {
            self.notes.cases.insert(case.arms[0].pattern.span, decided);
        }
    }

    /// Binds its variables. Nothing, if it is wrong.
    fn pattern(
        &mut self,
        pattern: &Pattern,
        ty: Type,
        subject: Span,
        siblings: Mark,
    ) -> Option<Test> {
        self.record_type(pattern.span, ty);
        let top = match &pattern.kind {
            PatternKind::Any => return Some(Test::Any),
            PatternKind::Name(binder) | PatternKind::As(binder) => {
                let inner = pattern
                    .parts
                    .first()
                    .map(|it| deeper(|| self.pattern(it, ty, subject, siblings)));
                let var = self.bind(binder, ty, Origin::Pattern, siblings);
                return Some(Test::Bind(var, Box::new(inner.unwrap_or(Some(Test::Any))?)));
            }
            PatternKind::Or => {
                return deeper(|| self.alternatives(&pattern.parts, ty, subject, siblings));
            }
            PatternKind::Record(fields) => self.record_top(fields, ty),
            _ => self.top(pattern),
        };
        let top = top.filter(|top| self.agree(pattern.span, top.ty, ty, Reason::Pattern(subject)));
        let count = top.as_ref().map_or(pattern.parts.len(), |top| top.parts.len());
        let mut parts = Vec::from_iter((0..count).map(|_| Some(Test::Any)));
        for (index, part) in pattern.parts.iter().enumerate() {
            let index = match (&pattern.kind, &top) {
                (PatternKind::Record(fields), Some(_)) => self.notes.fields[&fields[index].span],
                _ => index,
            };
            let ty = top.as_ref().map_or(Type::ERROR, |top| top.parts[index]);
            parts[index] = deeper(|| self.pattern(part, ty, subject, siblings));
        }
        let Top { head, spelling, siblings, .. } = top?;
        Some(Test::Head {
            head,
            spelling,
            siblings,
            parts: parts.into_iter().collect::<Option<_>>()?,
        })
    }

    /// All of them bind the variables of the first.
    fn alternatives(
        &mut self,
        all: &[Pattern],
        ty: Type,
        subject: Span,
        siblings: Mark,
    ) -> Option<Test> {
        let mark = self.scope.mark();
        let mut tests = vec![self.pattern(&all[0], ty, subject, siblings)];
        let first = self.scope.values_since(mark);
        for other in &all[1..] {
            let mark = self.scope.mark();
            let mut test = self.pattern(other, ty, subject, mark);
            let own = self.scope.values_since(mark);
            self.scope.restore(mark);
            let lacks = |among: &[(Name, Value)], name: Name| {
                among.iter().all(|it| it.0.symbol != name.symbol)
            };
            let uneven = first
                .iter()
                .map(|it| (it.0, other, &own))
                .chain(own.iter().map(|it| (it.0, &all[0], &first)));
            if let Some((name, without, _)) = uneven.into_iter().find(|it| lacks(it.2, it.0)) {
                let error = Diagnostic::error(
                    codes::UNEVEN_ALTERNATIVES,
                    format!("`{name}` is bound on only one side of `|`"),
                )
                .at(name.span, "")
                .also(without.span, format!("this does not bind `{name}`"));
                self.report(error.help("bind the same names on each side, or write two arms"));
                test = None;
            }
            for (name, value) in &own {
                let Some((original, wanted)) = first.iter().find(|it| it.0.symbol == name.symbol)
                else {
                    continue;
                };
                self.agree(name.span, value.ty, wanted.ty, Reason::Assigned(*name, original.span));
                self.session.names().into_iter().for_each(|it| {
                    it.add_link((name.span, name.symbol), (original.span, name.symbol))
                });
                test.iter_mut()
                    .zip(value.var.zip(wanted.var))
                    .for_each(|(it, (from, to))| it.rename(from, to));
            }
            tests.push(test);
        }
        tests.into_iter().collect::<Option<_>>().map(Test::Or)
    }

    /// It may leave fields out, if the record's type is known.
    fn record_top(&mut self, fields: &[Name], mut ty: Type) -> Option<Top> {
        if !self.are_distinct(fields.iter().copied()) {
            return None;
        } else if !matches!(self.types.node(ty), Node::Compound(Constructor::Record, ..)) {
            let all = fields.iter().map(|it| (it.symbol, self.types.variable())).collect();
            ty = self.types.record(all);
        }
        let Node::Compound(_, all, _) = self.types.node(ty) else { return None };
        let found = Vec::from_iter(fields.iter().map(|&name| self.field(ty, Span::NONE, name)));
        let (names, parts): (Vec<_>, Vec<_>) =
            self.types.fields(all).map(|it| (it.0.as_str(), it.1)).unzip();
        let spelling = Symbol::new(&format!("{{{}", names.join(" ")));
        let siblings = Some(Rc::from([(spelling, parts.len())]));
        (!found.contains(&Type::ERROR)).then_some(Top {
            head: Head::Tuple,
            spelling,
            siblings,
            parts,
            ty,
        })
    }

    fn top(&mut self, pattern: &Pattern) -> Option<Top> {
        let count = pattern.parts.len();
        let literal = |datum: Datum, ty| Top {
            spelling: Symbol::new(&datum.to_string()),
            head: Head::Literal(datum),
            siblings: None,
            parts: Vec::new(),
            ty,
        };
        match &pattern.kind {
            PatternKind::Number(number) => Some(literal(Datum::Number(number.clone()), Type::INT)),
            PatternKind::Text(text) => Some(literal(Datum::string(text), Type::STRING)),
            PatternKind::Constructor(path) => {
                let construction = self.constructor(path)?;
                self.constructor_top(construction, path.last.symbol, pattern)
            }
            PatternKind::Made(primitive) => self.built_in_top(*primitive, pattern),
            _ => {
                let parts = Vec::from_iter((0..count).map(|_| self.types.variable()));
                let siblings = Some(Rc::from([("".into(), count)]));
                Some(Top {
                    head: Head::Tuple,
                    spelling: "".into(),
                    siblings,
                    ty: self.types.tuple(&parts),
                    parts,
                })
            }
        }
    }

    fn constructor_top(
        &mut self,
        construction: Construction,
        name: Symbol,
        pattern: &Pattern,
    ) -> Option<Top> {
        let fits = self.has_parts(&construction, name, pattern.parts.len(), pattern.span);
        let Construction { head, variant, parts, ty } = construction;

        let siblings = variant.map(|it| self.types.case_table(it).counts.clone());
        fits.then_some(Top { head, spelling: name, siblings, parts, ty })
    }

    fn built_in_top(&mut self, primitive: Primitive, pattern: &Pattern) -> Option<Top> {
        let (word, [a, b]) = (primitive.spelling(), [self.types.variable(), self.types.variable()]);
        let lists = &[("emptylist", 0), ("cons", 2)][..];
        let (head, word, siblings, parts, ty) = match primitive.typing() {
            Typing::EmptyTree | Typing::Node => {
                let variant = self.types.tree_variant();
                let construction = self.of_variant(variant, word.into())?;
                return self.constructor_top(construction, word.into(), pattern);
            }
            Typing::EmptyList => (Head::Null, word, lists, Vec::new(), self.types.list(a)),
            Typing::Cons => {
                (Head::Cons, word, lists, vec![a, self.types.list(a)], self.types.list(a))
            }
            Typing::Pair => {
                (Head::Cons, "pair", &[("pair", 2)][..], vec![a, b], self.types.pair(a, b))
            }
            _ => (
                Head::Literal(Datum::Bool(primitive == Primitive::True)),
                word,
                &[("true", 0), ("false", 0)][..],
                Vec::new(),
                Type::BOOL,
            ),
        };
        if parts.len() != pattern.parts.len() {
            let message = format!("`{word}` has {}", super::counted(parts.len(), "part"));
            self.report(Diagnostic::error(codes::ARGUMENT_COUNT, message).at(pattern.span, ""));
            return None;
        }
        let siblings = Some(siblings.iter().map(|&(name, count)| (name.into(), count)).collect());
        Some(Top { head, spelling: word.into(), siblings, parts, ty })
    }
}
