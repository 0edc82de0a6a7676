//! The types of patterns, and what is wrong with a `case` as a whole.

use std::rc::Rc;

use super::Checker;
use super::clashes::Reason;
use super::decisions::{Siblings, Test, decide};
use super::scope::{Mark, Origin};
use crate::base::{Symbol, deeper};
use crate::diagnostic::Diagnostic;
use crate::sexp::Datum;
use crate::source::Span;
use crate::typed::codes;
use crate::typed::erase::plan::Head;
use crate::typed::primitives::{Primitive, Typing};
use crate::typed::syntax::tree::{Case, Pattern, PatternKind};
use crate::typed::types::{Namespace, Type};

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
        let subject = self.infer(&case.subject);
        let (mut ty, mut first, mut tests) = (self.types.variable(), Span::NONE, Vec::new());
        for (pattern, result) in &case.arms {
            let mark = self.scope.mark();
            tests.push(self.pattern(pattern, subject, case.subject.span, mark));
            ty = self.expect_like(result, ty, Reason::Arm("case", first));
            first = case.arms[0].1.span;
            self.scope.restore(mark);
        }
        if let Some(tests) = tests.into_iter().collect::<Option<Vec<Test>>>() {
            self.cover(case, &tests, span);
        }
        ty
    }

    fn cover(&mut self, case: &Case, tests: &[Test], span: Span) {
        let decided = match decide(tests, self.types.limit * 4) {
            Ok(decided) => decided,
            Err(None) => {
                let error = Diagnostic::error(codes::TOO_LARGE, "this `case` needs too many tests")
                    .at(case.subject.span, "");
                return self.report(error.help("split it into a `case` inside a `case`"));
            }
            Err(Some(missed)) => {
                let error = Diagnostic::error(
                    codes::MISSING_CASE,
                    format!("this `case` has no arm for `{missed}`"),
                );
                return self.report(
                    error
                        .at(Span { end: case.subject.span.end, ..span }, "")
                        .help(format!("add `{missed} -> ...`, or a last arm `_ -> ...`"))
                        .mend(
                            case.arms.last().map_or(Span::NONE, |it| it.1.span.after()),
                            ", _ -> fail(\"no arm for this\")",
                        ),
                );
            }
        };
        for ((pattern, _), _) in case.arms.iter().zip(&decided.uses).filter(|&(_, &uses)| uses == 0)
        {
            let warning = Diagnostic::warning(codes::UNREACHABLE, "this arm can never be reached");
            self.report(
                warning
                    .at(pattern.span, "the arms before it take all that it would")
                    .help("remove it, or move it up"),
            );
        }
        if self.erases() {
            self.notes.cases.insert(case.subject.span, decided);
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
            PatternKind::Any => return Some(Test::Any(None)),
            PatternKind::Name(binder) => {
                return Some(Test::Any(Some(self.bind(binder, ty, Origin::Pattern, siblings))));
            }
            _ => self.top(pattern),
        };
        let top = top.filter(|top| self.agree(pattern.span, top.ty, ty, Reason::Pattern(subject)));
        let parts = Vec::from_iter(pattern.parts.iter().enumerate().map(|(index, part)| {
            let ty = top.as_ref().map_or(Type::ERROR, |top| top.parts[index]);
            deeper(|| self.pattern(part, ty, subject, siblings))
        }));
        let Top { head, spelling, siblings, .. } = top?;
        Some(Test::Head {
            head,
            spelling,
            siblings,
            parts: parts.into_iter().collect::<Option<_>>()?,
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
                let variant = self.resolve(path, Namespace::Constructor)?.kind().ty();
                self.constructor_top(variant, path.last.symbol, pattern)
            }
            PatternKind::Made(primitive) => self.built_in_top(*primitive, pattern),
            PatternKind::Tuple | PatternKind::Any | PatternKind::Name(_) => {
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

    fn constructor_top(&mut self, variant: Type, name: Symbol, pattern: &Pattern) -> Option<Top> {
        let (parts, ty) = self.construction(variant, name, pattern.parts.len(), pattern.span)?;
        let siblings = self
            .types
            .cases(variant)
            .map(|(name, parts)| (name, self.types.parameters(parts).count()));
        Some(Top {
            head: Head::Tag(name),
            spelling: name,
            siblings: Some(siblings.collect()),
            parts,
            ty,
        })
    }

    fn built_in_top(&mut self, primitive: Primitive, pattern: &Pattern) -> Option<Top> {
        let (word, [a, b]) = (primitive.spelling(), [self.types.variable(), self.types.variable()]);
        let lists = &[("emptylist", 0), ("cons", 2)][..];
        let (head, word, siblings, parts, ty) = match primitive.typing() {
            Typing::EmptyTree | Typing::Node => {
                let variant = self.types.tree_variant();
                return self.constructor_top(variant, word.into(), pattern);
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
