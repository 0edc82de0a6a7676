//! Names the rule for each form, and words the judgements of `explain --derivation`.

use super::Checker;
use crate::facts::{Step, Verdict, abridged};
use crate::source::Span;
use crate::typed::syntax::tree::{Body, BodyKind, Expr, ExprKind, Name};
use crate::typed::types::{Signature, Type};

pub(super) fn expression_rule(expr: &Expr) -> &'static str {
    match expr.kind {
        ExprKind::Number(_) | ExprKind::Unit | ExprKind::Text(_) | ExprKind::EmptyOf(..) => "CONST",
        ExprKind::Variable(..) | ExprKind::Operation(_) | ExprKind::Stub | ExprKind::Error => "VAR",
        ExprKind::Member(..) => "QUALIFIED-VAR",
        ExprKind::Primitive(..) => "PRIM",
        ExprKind::Construct(..) => "CONSTRUCT",
        ExprKind::Tuple(_) => "TUPLE",
        ExprKind::Record(_) | ExprKind::Update(..) => "RECORD",
        ExprKind::Field(_) => "FIELD",
        ExprKind::Case(_) => "CASE",
        ExprKind::Try(_) => "TRY",
        ExprKind::Annotated(_) => "ANNOTATE",
        ExprKind::Pack(_) => "PACK",
        ExprKind::LetModule(_) => "LET-MODULE",
        ExprKind::If(_) | ExprKind::Cond(_) => "IF",
        ExprKind::Assign(_) => "ASSIGN",
        ExprKind::Types(_) => "TYPE-DEFN",
        ExprKind::Call(_) => "APP",
        ExprKind::Let(..) => "LET",
        ExprKind::Letrec(..) => "LETREC",
        ExprKind::Unpair(_) => "UNPAIR",
        ExprKind::Procedure(_) => "PROC",
        ExprKind::Begin(_) => "BEGIN",
        ExprKind::Open(..) => "OPEN",
    }
}

pub(super) fn body_rule(body: &Body) -> &'static str {
    match body.kind {
        BodyKind::Procedure(..) => "MODULE-PROC",
        BodyKind::Path(_) => "MODULE-VAR",
        BodyKind::Apply(..) => "MODULE-APP",
        BodyKind::Private(..) => "MODULE-LET",
        BodyKind::Unpack(_) => "UNPACK",
        BodyKind::Definitions(_)
        | BodyKind::Unread(_)
        | BodyKind::Exception
        | BodyKind::Compiled
        | BodyKind::Error => "DEFNS",
    }
}

impl Checker<'_> {
    fn phrase(&self, span: Span) -> String {
        abridged(self.session.sources.text(span))
    }

    fn holds(&self) -> bool {
        self.types.trace.as_ref().is_some_and(|it| it.holds())
    }

    #[cold]
    pub(super) fn conclude_type(&mut self, span: Span, ty: Type) {
        let (phrase, ty) = (self.phrase(span), if self.holds() { ty } else { Type::ERROR });
        self.types.end_step(|types| format!("Γ ⊢ {phrase} : {}", types.traced(ty)));
    }

    /// `subject` is a module's body, or what defines a module.
    pub(super) fn conclude_interface(&mut self, subject: Span, signature: &Signature) {
        if self.types.is_traced() {
            let (phrase, holds) = (self.phrase(subject), self.holds());
            self.types.end_step(|types| {
                let shown = if holds { types.traced_signature(signature) } else { "?".to_owned() };
                format!("Γ ⊢ {phrase} : {shown}")
            });
        }
    }

    pub(super) fn assume(&mut self, name: Name, ty: Type) {
        self.types.axiom("EXTEND", name.span, |types| {
            let general = if types.is_generic(ty) { ", whatever its unknowns are" } else { "" };
            format!("Γ gains {name} : {}{general}", types.traced(ty))
        });
    }

    pub(super) fn note_expansion(&mut self, span: Span, ty: Type) {
        if self.types.is_traced() && ty != Type::ERROR {
            let phrase = self.phrase(span);
            self.types.axiom("EXPAND", span, |types| format!("{phrase} ≡ {}", types.traced(ty)));
        }
    }

    /// Interfaces are read before bodies, so their steps are put back among their modules'.
    pub(super) fn publish_derivation(&mut self) {
        let Some((trace, facts)) = self.types.trace.take().zip(self.session.facts.as_mut()) else {
            return;
        };
        let mut steps = trace.into_steps();
        steps.retain(|it| !it.span.is_none() && !self.session.sources.is_built_in(it.span));
        steps.sort_by_key(|it| (it.span.start, std::cmp::Reverse(it.span.end)));
        let (mut roots, mut adopted) = (Vec::<Step>::new(), 0);
        for step in steps {
            match roots.last_mut().filter(|it| it.span.contains(step.span)) {
                Some(module) if module.premises[..adopted].iter().any(|it| step.repeats(it)) => {}
                Some(module) if step.verdict == Verdict::Holds => {
                    module.premises.insert(adopted, step);
                    adopted += 1;
                }
                _ => {
                    roots.push(step);
                    adopted = 0;
                }
            }
        }
        facts.derivation.extend(roots);
    }
}
