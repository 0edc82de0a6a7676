//! Names the rule for each form, and words the judgements of `explain --derivation`.

use super::Checker;
use crate::facts::{INTERFACE, PHRASE, Step, Verdict};
use crate::source::Span;
use crate::typed::syntax::tree::{Body, BodyKind, Expr, ExprKind, Item, Name};
use crate::typed::types::{MemberKind, Signature, Type};

pub(super) fn expression_rule(expr: &Expr) -> &'static str {
    match expr.kind {
        ExprKind::Number(_) | ExprKind::Unit | ExprKind::Text(_) | ExprKind::EmptyOf(..) => "CONST",
        ExprKind::Variable(..) | ExprKind::Operation(_) | ExprKind::Stub | ExprKind::Error => "VAR",
        ExprKind::Member(..) => "QUALIFIED-VAR",
        ExprKind::Primitive(_, ref operands) if operands.is_empty() => "CONST",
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
        BodyKind::Sealed(_) => "SEAL",
        BodyKind::Definitions(_)
        | BodyKind::Unread(_)
        | BodyKind::Exception
        | BodyKind::Compiled
        | BodyKind::Error => "DEFNS",
    }
}

impl Checker<'_> {
    fn holds(&self) -> bool {
        self.types.trace.as_ref().is_some_and(|it| it.holds())
    }

    #[cold]
    pub(super) fn conclude_type(&mut self, ty: Type) {
        let ty = if self.holds() { ty } else { Type::ERROR };
        self.types.end_step(|types| format!("Γ ⊢ {PHRASE} : {}", types.traced(ty)));
    }

    /// The subject is a module of that name, or else a body.
    pub(super) fn conclude_interface(&mut self, name: Option<Name>, signature: &Signature) {
        if self.types.is_traced() {
            let (phrase, holds) =
                (name.map_or(PHRASE.to_string(), |it| it.to_string()), self.holds());
            self.types.end_step(|types| {
                let shown = if holds { types.traced_signature(signature) } else { "?".to_owned() };
                format!("Γ ⊢ {phrase} : {shown}")
            });
        }
    }

    pub(super) fn assume(&mut self, name: Name, ty: Type) {
        self.types.axiom("EXTEND", name.span, |types| {
            format!("Γ gains {name} : {}", types.traced_scheme(ty))
        });
    }

    pub(super) fn assume_module(&mut self, name: Name, signature: &Signature) {
        self.types.axiom("EXTEND", name.span, |types| {
            format!("Γ gains {name} : {}", types.traced_signature(signature))
        });
    }

    /// What a definition adds to `Γ`, if that is no value.
    pub(super) fn assume_member(&mut self, name: Name, kind: &MemberKind) {
        match *kind {
            MemberKind::Transparent(ty) => self.types.axiom("EXTEND", name.span, |types| {
                format!("Γ gains {name} = {}", types.traced(ty))
            }),
            MemberKind::Opaque(_) => {
                self.types.axiom("EXTEND", name.span, |_| format!("Γ gains the new type {name}"))
            }
            _ => {}
        }
    }

    pub(super) fn note_expansion(&mut self, span: Span, ty: Type) {
        if self.types.trace.as_ref().is_some_and(|it| it.is_recording()) && ty != Type::ERROR {
            let (written, meant) = (
                Vec::from_iter(self.session.sources.text(span).split_whitespace()),
                self.types.traced(ty),
            );
            let path = written.iter().filter(|it| !matches!(**it, "from" | "take")).copied();
            if Vec::from_iter(path).join(".") != meant && written.join(" ") != meant {
                self.types.axiom("EXPAND", span, |_| format!("{} ≡ {meant}", written.join(" ")));
            }
        }
    }

    /// Interfaces are read before bodies, so their steps are put back among their modules'.
    pub(super) fn publish_derivation(&mut self) {
        let mut names = Vec::new();
        for entry in
            self.top_level.new_entries().filter(|_| self.types.is_traced()).collect::<Vec<_>>()
        {
            if let (Item::Interface(name, _), Some(handle)) =
                (self.top_level.item(entry), self.top_level.handle(entry))
            {
                names.push((
                    name.to_string(),
                    self.types.traced_signature(&handle.signature).replace(INTERFACE, ""),
                ));
            }
        }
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
                // That of an interface with a name belongs to no module.
                _ if step.verdict == Verdict::Holds && matches!(step.rule, "EXPAND" | "EXTEND") => {
                }
                _ => {
                    roots.push(step);
                    adopted = 0;
                }
            }
        }
        facts.derivation.extend(roots);
        facts.interface_names.extend(names);
    }
}
