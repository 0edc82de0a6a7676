//! Messages about a module that does not satisfy an interface. Each shows both ends.

use super::{Checker, counted, dotted};
use crate::base::{Symbol, closest};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::typed::codes;
use crate::typed::types::{
    Clash, Fault, Member, MemberKind, Members, Mismatch, Namespace, Printer, Signature,
};

/// Who asks that a module satisfy an interface.
pub struct Demand {
    /// What offers the members, such as "the body of `m`".
    pub offerer: String,
    /// What asks for them, such as "its interface".
    pub asker: String,
    /// Where the two meet, if that is at neither of them.
    pub meeting: Option<Span>,
    pub notes: Vec<String>,
}

/// The two sides of one mismatch, as the message names them.
struct Sides<'a> {
    offerer: &'a str,
    asker: &'a str,
    path: &'a [Symbol],
}

impl Sides<'_> {
    fn name(&self, member: &Member) -> String {
        dotted(&[self.path, &[member.name]].concat())
    }
}

impl Checker<'_> {
    pub fn mismatch_error(&self, mismatch: &Mismatch, demand: &Demand) -> Diagnostic {
        let (offerer, asker) = (demand.offerer.as_str(), demand.asker.as_str());
        let (offerer, asker) = if mismatch.reversed { (asker, offerer) } else { (offerer, asker) };
        let sides = Sides { offerer, asker, path: &mismatch.path };
        let mut error = match &mismatch.fault {
            Fault::Missing { wanted, among } => missing(&sides, wanted, among, mismatch.reversed),
            Fault::Different { found, wanted, clash } => {
                self.different(&sides, found, wanted, *clash)
            }
            Fault::OutOfOrder { wanted, before, found, after } => {
                out_of_order(&sides, [wanted, before, found, after])
            }
            Fault::OtherConstructor { found, wanted } => {
                let what = |it: &Member| match it.kind {
                    MemberKind::Exception(_) => "an exception",
                    _ => "a variant's constructor",
                };
                let message = format!(
                    "`{}` is {} in {offerer}, but {} in {asker}",
                    sides.name(wanted),
                    what(found),
                    what(wanted)
                );
                Diagnostic::error(codes::MEMBER_MISMATCH, message)
                    .at(found.span, "")
                    .also(wanted.span, "it is declared here")
            }
            Fault::Shape { found, wanted } => wrong_shape(&sides, found, wanted),
            Fault::TooLarge => Diagnostic::error(
                codes::TOO_LARGE,
                format!("{offerer} is too large to compare with {asker}"),
            )
            .note("an interface or a type in them doubles at each step"),
        };
        if mismatch.reversed {
            error.code = codes::PARAMETER_MISMATCH;
            error.notes.push(
                "in a parameter the comparison is reversed: a module procedure may ask less of \
                 its argument than its interface does, but never more"
                    .to_owned(),
            );
        }
        if let Some(meeting) = demand.meeting {
            error.labels.iter_mut().for_each(|label| label.primary = false);
            error = error.at(meeting, "");
            error.labels.sort_by_key(|label| !label.primary);
        }
        error.notes.extend(demand.notes.iter().cloned());
        error
    }

    fn different(
        &self,
        sides: &Sides,
        found: &Member,
        wanted: &Member,
        clash: Clash,
    ) -> Diagnostic {
        let Sides { offerer, asker, .. } = sides;
        let name = sides.name(wanted);
        let mut printer = Printer::new(self.types);
        // The variables that the interface writes get their names first.
        let [needs, has] = [wanted, found].map(|it| match it.kind {
            MemberKind::Exception(parts) => format!("{}{}", it.name, printer.show_parts(parts)),
            _ => printer.show(it.kind.ty()),
        });
        let arities = [found, wanted].map(|it| self.types.arity(it.kind.ty()));
        if arities[0] != arities[1] {
            let [own, asked] = arities.map(|it| counted(it, "parameter"));
            return Diagnostic::error(
                codes::MEMBER_MISMATCH,
                format!("type `{name}` has {own} in {offerer}, but {asked} in {asker}"),
            )
            .at(found.span, format!("this has {own}"))
            .also(wanted.span, format!("but this has {asked}"));
        } else if let MemberKind::Constructor(_) = found.kind {
            let message =
                format!("the variant of `{name}` is not the same in {offerer} and in {asker}");
            return Diagnostic::error(codes::MEMBER_MISMATCH, message)
                .at(found.span, format!("here it is `{has}`"))
                .also(wanted.span, format!("but here `{needs}`"))
                .help("an interface shows all of a variant's constructors, or makes it `opaque`");
        } else if let MemberKind::Opaque(_) = found.kind {
            let message = format!(
                "type `{name}` is opaque in {offerer}, but {asker} needs it to be `{needs}`"
            );
            return Diagnostic::error(codes::NOT_TRANSPARENT, message)
                .at(found.span, "what it stands for is hidden here")
                .also(wanted.span, format!("this needs to know that it is `{needs}`"))
                .help("make the first transparent, or the second opaque");
        }
        let (what, is) = match found.kind {
            MemberKind::Value(_) => (format!("`{name}`"), "has type"),
            MemberKind::Exception(_) | MemberKind::Interface(_) => {
                (format!("{} `{name}`", found.kind.word()), "is")
            }
            _ => (format!("type `{name}`"), "is"),
        };
        let message = format!("{what} {is} `{has}` in {offerer}, but `{needs}` in {asker}");
        let error = Diagnostic::error(codes::MEMBER_MISMATCH, message)
            .at(found.span, format!("this {is} `{has}`"))
            .also(wanted.span, format!("but this calls for `{needs}`"));
        let mut error = self.explain_clash(error, clash, &mut printer);
        if error.help.is_empty() {
            error.help.push("change one of the two to agree with the other".to_owned());
        }
        error
    }
}

fn missing(sides: &Sides, wanted: &Member, among: &Members, reversed: bool) -> Diagnostic {
    let Sides { offerer, asker, .. } = sides;
    let (name, namespace) = (sides.name(wanted), wanted.kind.namespace());
    let message = if reversed {
        format!(
            "{asker} needs the {namespace} `{name}` of its argument, which {offerer} does not promise"
        )
    } else {
        format!("{offerer} has no {namespace} `{name}`, which {asker} asks for")
    };
    let error =
        Diagnostic::error(codes::MISSING_MEMBER, message).at(wanted.span, "it is asked for here");
    let namesake = Namespace::ALL.into_iter().find_map(|it| among.get(it, wanted.name));
    let near = closest(wanted.name.as_str(), among.names(namespace));
    if let Some(other) = namesake {
        error.also(other.span, format!("this is a {}, not a {namespace}", other.kind.namespace()))
    } else if let Some(other) = near.and_then(|near| among.get(namespace, near.into())) {
        error.also(other.span, format!("is `{}` meant to be it?", other.name))
    } else {
        let error = error.also(among.span, "but it is not here");
        error.help(format!(
            "add `{}` there, in the order in which {asker} has it, or stop asking for it",
            wanted.name
        ))
    }
}

fn out_of_order(sides: &Sides, [wanted, before, found, after]: [&Member; 4]) -> Diagnostic {
    let Sides { offerer, asker, .. } = sides;
    let (second, first) = (sides.name(wanted), sides.name(before));
    let message = format!(
        "{offerer} has `{second}` before `{first}`, but {asker} has them in the other order"
    );
    Diagnostic::error(codes::OUT_OF_ORDER, message)
        .at(found.span, "this comes too early")
        .also(after.span, "it should follow this")
        .also(wanted.span, format!("`{second}` is declared after `{first}`"))
        .help("put them in the same order, or pass `--any-order`")
}

fn wrong_shape(sides: &Sides, found: &Signature, wanted: &Signature) -> Diagnostic {
    let Sides { offerer, asker, path } = sides;
    let shape = |signature: &Signature| match signature {
        Signature::Procedure(functor) => {
            format!("a module procedure of {}", counted(functor.parameters.len(), "parameter"))
        }
        _ => "a simple module".to_owned(),
    };
    let (has, needs) = (shape(found), shape(wanted));
    let subject = match path {
        [] => format!("{offerer} gives"),
        _ => format!("in {offerer}, `{}` is", dotted(path)),
    };
    let error = Diagnostic::error(
        codes::WRONG_KIND_OF_MODULE,
        format!("{subject} {has}, but {asker} asks for {needs}"),
    )
    .at(found.span(), format!("this is {has}"))
    .also(wanted.span(), format!("this describes {needs}"));
    match (found, wanted) {
        (Signature::Members(_), _) => {
            error.help("a module procedure is `module-proc (m : [...]) [...]`")
        }
        (_, Signature::Members(_)) => error.help(
            "apply the procedure, as in `(f m)`, or ask for one with `((m : [...]) => [...])`",
        ),
        _ => error,
    }
}
