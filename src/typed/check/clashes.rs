//! Messages about expressions whose types do not fit.

use super::scope::{Meaning, Origin};
use super::{Checker, counted, dotted};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::typed::syntax::tree::Name;
use crate::typed::types::{Clash, Constructor, Namespace, Node, Opaque, Printer, Type, qualified};
use crate::typed::{Syntax, codes};

/// Why an expression must have a type.
#[derive(Clone, Copy)]
pub(super) enum Reason {
    /// Of this built-in operation.
    Operand(&'static str),
    /// Of the procedure there, which has this type.
    Argument(Span, Type),
    /// It is called, before anything else is known of it.
    Operator,
    Test,
    /// The type is written there.
    Annotation(Span),
    /// The other branch is there.
    Branch(Span),
    /// Of this form, whose first result is there.
    Arm(&'static str, Span),
    /// It is a pattern for what is there.
    Pattern(Span),
    /// It is assigned to this variable, which is bound there.
    Assigned(Name, Span),
    /// The first element is there.
    Element(Span),
    /// The element to go before it is there, and has this type.
    Rest(Span, Type),
    /// It is to be stored in the reference there.
    Content(Span),
    /// It is the body of this recursive procedure, whose result type may be written there.
    Result(Name, Option<Span>),
}

impl Checker<'_> {
    /// Says whether the types could be made equal.
    pub(super) fn agree(&mut self, span: Span, found: Type, wanted: Type, reason: Reason) -> bool {
        let Err(clash) = self.types.unify(found, wanted, span) else { return true };
        let mut printer = Printer::new(self.types);
        let (has, needs) = (printer.show(found), printer.show(wanted));
        let (message, place, label) = self.wording(reason, &has, &needs, &mut printer);
        let mut error = Diagnostic::error(codes::TYPE_MISMATCH, message)
            .at(span, format!("this has type `{has}`"))
            .also(place, label);
        let is_plain = matches!(clash, Clash::Different(..));
        match reason {
            Reason::Test if self.types.find(found) == Type::INT => {
                error = error.help("to test a number, write `zero?(...)`");
            }
            Reason::Argument(operator, _) if matches!(clash, Clash::Different(sides) if sides.iter().any(|(_, cause)| Span { end: span.start, ..operator }.contains(*cause))) =>
            {
                error = error.note("a type variable stands for one type throughout a call");
            }
            Reason::Argument(operator, _) if is_plain && self.types.was_inferred(wanted) => {
                let (note, help) = self.why_one_type(operator, clash, &has, &needs);
                error = error.note(note).help(help);
            }
            Reason::Content(_) if is_plain && self.types.was_inferred(wanted) => {
                error = error.note(format!(
                    "an earlier use decided on `{needs}`, and a reference holds one type"
                ));
            }
            _ if is_plain => error.help.extend(self.forgotten_step(found, wanted)),
            _ => {}
        }
        let error = self.explain_clash(error, clash, &mut printer);
        self.report(error);
        false
    }

    /// Why a procedure whose type was inferred takes only one, and what would let it take another.
    fn why_one_type(
        &self,
        operator: Span,
        clash: Clash,
        has: &str,
        needs: &str,
    ) -> (String, String) {
        let name = self.session.sources.text(operator);
        let value = match self.scope.get(Namespace::Value, name.into()) {
            Some(Meaning::Value(value)) => Some(value),
            _ => None,
        };
        let compares = |&(place, defined): &(Span, Option<Span>)| {
            matches!(clash, Clash::Different(sides) if sides.iter().any(|it| it.1 == place))
                || defined.is_some_and(|it| value.as_ref().is_some_and(|value| value.span == it))
        };
        let decided = format!("an earlier use decided on `{needs}`");
        let (note, help) = match value.as_ref().map(|it| (it.origin, it.span)) {
            _ if self.comparisons.iter().any(compares) => (
                "a comparison works on one type, which is `int` where nothing says which".to_owned(),
                format!("write the type of its parameters, as in `proc (a : {has}, b : {has})`, and have one procedure for each type"),
            ),
            Some((_, span)) if self.enclosing.recursive.iter().any(|it| it.span == span) => (
                format!("{decided}, and inside its own `letrec` a name has one type"),
                format!("annotate the result and every parameter of `{name}`, with `'a` for any type"),
            ),
            Some((Origin::Let, _)) if !self.session.settings().polymorphic_let => (
                format!("{decided}, and a `let` gives its name one type"),
                "to use a `proc` at several types, write `'a` in its annotation, or pass `--polymorphic-let`".to_owned(),
            ),
            Some((Origin::Local | Origin::Pattern, _)) => (
                format!("{decided}, and a parameter has one type"),
                "pass one procedure for each type".to_owned(),
            ),
            _ => (
                format!("{decided}, and only a value, such as a `proc`, can have several types"),
                "define it as a `proc`, or have one definition for each type".to_owned(),
            ),
        };
        (note, help)
    }

    /// The `with type` that would make two opaque types one, if either is a parameter's.
    fn sharing_advice(&self, one: &Opaque, other: &Opaque) -> Option<String> {
        let mut parameters = [(one, other), (other, one)];
        parameters.sort_by_key(|it| std::cmp::Reverse(it.0.owner.span.start));
        let (later, earlier) = parameters
            .into_iter()
            .find(|it| it.0.owner.identity.is_none() && it.0.owner.path.len() > 1)?;
        let (module, ty) = (later.owner.path[0], dotted(&later.owner.path[1..]));
        Some(format!(
            "to make them one type, end the interface of `{module}` with `with type {ty} = {}`",
            qualified(&earlier.owner.path)
        ))
    }

    /// The message, and another place that bears on it with what to say there.
    fn wording(
        &self,
        reason: Reason,
        has: &str,
        needs: &str,
        printer: &mut Printer,
    ) -> (String, Span, String) {
        let alone = |message| (message, Span::NONE, String::new());
        match reason {
            Reason::Operand(word) => {
                alone(format!("`{word}` needs `{needs}`, but is given `{has}`"))
            }
            Reason::Argument(at, operator) => (
                format!("{} needs `{needs}`, but is given `{has}`", self.called(at)),
                at,
                format!("this has type `{}`", printer.show(operator)),
            ),
            Reason::Operator => alone(format!("to be called like this, `{has}` must be `{needs}`")),
            Reason::Test => alone(format!("the test of an `if` must be `bool`, but is `{has}`")),
            Reason::Annotation(written) => (
                format!("this must be `{needs}`, but is `{has}`"),
                written,
                "as this says".to_owned(),
            ),
            Reason::Branch(first) => (
                format!("the branches of this `if` differ: one is `{needs}`, and one is `{has}`"),
                first,
                format!("this has type `{needs}`"),
            ),
            Reason::Arm(form, first) => (
                format!(
                    "the results of this `{form}` differ: one is `{needs}`, and one is `{has}`"
                ),
                first,
                format!("this has type `{needs}`"),
            ),
            Reason::Pattern(subject) => (
                format!("this pattern is for `{has}`, but must take `{needs}`"),
                subject,
                "this is what is taken apart".to_owned(),
            ),
            Reason::Assigned(name, bound) => (
                format!("`{name}` holds `{needs}`, but is given `{has}`"),
                bound,
                format!("this has type `{needs}`"),
            ),
            Reason::Element(first) => (
                format!("the elements of this list differ: one is `{needs}`, and one is `{has}`"),
                first,
                format!("this has type `{needs}`"),
            ),
            Reason::Rest(first, element) => (
                format!("`cons` needs `{needs}` after this element, but is given `{has}`"),
                first,
                format!("this has type `{}`", printer.show(element)),
            ),
            Reason::Content(reference) => (
                format!("this reference holds `{needs}`, but is given `{has}`"),
                reference,
                format!("this has type `refto {needs}`"),
            ),
            Reason::Result(name, annotation) => (
                format!("`{name}` must return `{needs}`, but its body is `{has}`"),
                annotation.unwrap_or(name.span),
                annotation
                    .map_or("its calls decide what it returns", |_| "as this says")
                    .to_owned(),
            ),
        }
    }

    /// Names an operator by its text, if that is short.
    fn called(&self, operator: Span) -> String {
        let text = self.session.sources.text(operator);
        let is_name = text.len() <= 40 && !text.contains(['(', '\n']);
        if is_name { format!("`{text}`") } else { "this procedure".to_owned() }
    }

    fn forgotten_step(&self, found: Type, wanted: Type) -> Option<String> {
        let is_wanted = |ty| self.types.find(ty) == self.types.find(wanted);
        let help = match self.types.node(found) {
            Node::Compound(Constructor::Procedure, _, result) if is_wanted(result) => {
                "it is still a procedure: is an argument missing?"
            }
            Node::Compound(Constructor::Ref, content, _) if is_wanted(content) => {
                "to get what a reference holds, write `deref(...)`"
            }
            _ => return None,
        };
        Some(help.to_owned())
    }

    /// Adds what lies behind a clash, and where the opaque types in it were made opaque.
    pub(super) fn explain_clash(
        &self,
        mut error: Diagnostic,
        clash: Clash,
        printer: &mut Printer,
    ) -> Diagnostic {
        let is_plain = error.code == codes::TYPE_MISMATCH;
        let culprits = match clash {
            Clash::Infinite => {
                error.code = codes::INFINITE_TYPE;
                let error = error
                    .note("that would take a type which contains itself")
                    .help("look for a procedure that is passed to itself, or that returns itself");
                if !self.enclosing.recursive.is_empty() {
                    return error.help("a `letrec` procedure can call itself at another type, if its result and every parameter are annotated");
                }
                return error;
            }
            Clash::Escape(variable) if self.types.as_opaque(variable).is_none() => {
                error.code = codes::NOT_GENERAL;
                error.help.clear();
                return error.note(format!("`{}` stands for every type, but the other side has just one, which is not known yet", printer.show(variable)))
        .help("only a value, such as a `proc`, can be that general, and only if it keeps nothing of that type outside itself");
            }
            Clash::Escape(opaque) => {
                error.code = codes::ESCAPING_TYPE;
                let (when, form) = match self.enclosing.outside_expressions {
                    Some(_) => ("each time that its module is made", "`let module`"),
                    None => ("in each application of its module procedure", "`module-proc`"),
                };
                error.notes.push(format!(
                    "`{}` is a different type {when}, so nothing that is made outside the {form} can hold it",
                    printer.show(opaque)
                ));
                error.help = vec![format!(
                    "make what holds it inside the {form}, or hand out a value of another type"
                )];
                vec![opaque]
            }
            Clash::Different(sides) => {
                for (ty, cause) in sides {
                    if !error.labels.iter().any(|label| label.span.contains(cause)) {
                        error =
                            error.also(cause, format!("`{}` was decided here", printer.show(ty)));
                    }
                    if let Node::Rigid(_) = self.types.node(ty) {
                        error = error.note(format!(
                            "`{}` stands for every type, so nothing may be assumed of it",
                            printer.show(ty)
                        ));
                    }
                }
                sides.map(|(ty, _)| ty).into()
            }
        };
        let opaques: Vec<_> =
            culprits.iter().filter_map(|&it| Some((it, self.types.as_opaque(it)?))).collect();
        let shares_declaration =
            matches!(opaques[..], [(_, a), (_, b)] if a.declared_at == b.declared_at);
        for &(ty, opaque) in &opaques {
            let name = printer.show(ty);
            error = if shares_declaration {
                error.also(opaque.owner.span, format!("`{name}` belongs to this module"))
            } else {
                error.also(
                    opaque.declared_at,
                    format!(
                        "`{name}` is made {}here",
                        if self.is_variant(opaque) { "" } else { "opaque " }
                    ),
                )
            };
        }
        if let Some(variable) = printer.namesake_variable() {
            error = error.note(format!("`{variable}/2` is another variable than `{variable}`; one that a module's member has stands for every type"));
        }
        if self.session.is_interactive() && printer.has_namesakes() {
            error = error.note("a module or type that is entered again is a new one, and older values keep the old types");
        }
        if !is_plain
            || opaques.iter().all(|(_, it)| self.is_variant(it) && opaques.len() == 1)
            || matches!(clash, Clash::Escape(_))
        {
            return error;
        }
        if opaques.iter().all(|(_, it)| self.is_variant(it)) {
            return error.note("two variants are never the same, even if their constructors are; each application makes its own");
        }
        error.code = codes::OPAQUE_MISUSE;
        if let [(_, one), (_, other)] = opaques[..] {
            error.help.extend(self.sharing_advice(one, other));
        }
        match opaques[..] {
            [(_, opaque)] => error.help(self.way_past(&opaque.owner.path)),
            [(_, opaque), _] if shares_declaration => error
                .also(opaque.declared_at, "it is made opaque here, anew for each module")
                .note("two opaque types are never the same, even if their representations are"),
            _ if printer.has_namesakes() => {
                error.note("two modules have the same name, but each has opaque types of its own")
            }
            _ => {
                error.note("two opaque types are never the same, even if their representations are")
            }
        }
    }

    /// A variant is declared at its name alone.
    fn is_variant(&self, opaque: &Opaque) -> bool {
        opaque.name().as_str().split('/').next()
            == Some(self.session.sources.text(opaque.declared_at))
    }

    fn way_past(&self, path: &[crate::base::Symbol]) -> String {
        let (module, name) = path.split_at(path.len() - 1);
        format!(
            "use the procedures that `{}` offers, or have its interface say `transparent {} = ...`",
            dotted(module),
            name[0]
        )
    }

    pub(super) fn not_a_procedure(&mut self, operator: Type, at: Span, operands: usize) {
        let mut printer = Printer::new(self.types);
        let has = printer.show(operator);
        let mut error = Diagnostic::error(
            codes::NOT_A_PROCEDURE,
            format!("a value of type `{has}` cannot be called"),
        )
        .at(at, "this is not a procedure");
        if let Some(opaque) = self.types.as_opaque(operator) {
            error = error
                .also(opaque.declared_at, format!("`{has}` is made opaque here"))
                .help(self.way_past(&opaque.owner.path));
        } else if self.session.sources.text(at).starts_with("- ") {
            error =
                error.help("subtraction is written `-(a, b)`, with its operands in parentheses");
        } else if operands == 0 {
            error = error.help("in the prefix syntax parentheses always make a call: remove them");
        } else if self.syntax() == Syntax::Prefix && self.types.find(operator) == Type::INT {
            error = error.help("`(a b)` calls `a`; arithmetic is written `-(a, b)` or `+(a, b)`");
        }
        self.report(error);
    }

    pub(super) fn wrong_argument_count(
        &mut self,
        operator: Type,
        at: Span,
        given: usize,
        span: Span,
    ) {
        let Node::Compound(_, parameters, result) = self.types.node(operator) else { return };
        let count = self.types.parameters(parameters).count();
        let (takes, gets) = (counted(count, "argument"), counted(given, "argument"));
        let message = format!("{} takes {takes}, but is given {gets}", self.called(at));
        let mut error = Diagnostic::error(codes::ARGUMENT_COUNT, message)
            .at(span, "")
            .also(at, format!("this has type `{}`", self.show(operator)));
        if given > count
            && matches!(self.types.node(result), Node::Compound(Constructor::Procedure, ..))
        {
            error =
                error.help("it returns a procedure, so give the arguments in turn: `((f a) b)`");
        }
        self.report(error);
    }

    pub(super) fn bound_twice(&mut self, name: Name, first: Span) {
        let error =
            Diagnostic::error(codes::BOUND_TWICE, format!("`{name}` is bound twice at once"))
                .at(name.span, "the second time")
                .also(first, "the first time")
                .help("rename one of them");
        self.report(error);
    }
}
