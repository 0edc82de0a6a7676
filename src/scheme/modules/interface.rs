//! Reads the specifications of an interface.

use super::problems::ModuleProblem;
use crate::scheme::compilation::Compilation;
use crate::scheme::compilation::flaws::Flaw;
use crate::scheme::env::Env;
use crate::scheme::ids::InterfaceId;
use crate::scheme::meaning::{Item, Keyword, Meaning};
use crate::scheme::syntax::{Id, Syntax};
use crate::scheme::tables::interfaces::{Interface, Spec, Typing};
use crate::source::Span;

pub fn read_interface(
    cx: &mut Compilation,
    id: Id,
    span: Span,
    specs: &[Syntax],
    env: Env,
) -> InterfaceId {
    let mut interface = Interface::new(id.name, env.site(span));
    let is_typed = specs.first().is_some_and(|it| it.is_named("typed"));
    interface.typing = is_typed.then(|| Typing { opaques: Vec::new(), types: Vec::new(), env });
    for form in &specs[usize::from(is_typed)..] {
        if interface.typing.as_mut().is_some_and(|it| read_typing(cx, form, it)) {
            continue;
        }
        let Some(spec) = read_spec(cx, form, env) else {
            interface.is_absent = true;
            continue;
        };
        match interface.get(spec.name) {
            Some(first) => cx
                .report(ModuleProblem::SpecifiedTwice(id, spec.name, [first.span, spec.span]), env),
            None => interface.add(spec),
        }
    }
    cx.interfaces.add(interface)
}

fn read_spec(cx: &mut Compilation, spec: &Syntax, env: Env) -> Option<Spec> {
    let keyword = Keyword::Interface;
    let (word @ ("value" | "syntax"), Some([_, name, attributes @ ..])) =
        (spec.word(), spec.as_list())
    else {
        let name = spec.children().last().unwrap_or(spec).abridged(30);
        let flaw =
            if spec.word() == "opaque" { Flaw::UntypedOpaque } else { Flaw::Specification(name) };
        return cx.malformed(keyword, spec.span, flaw, env);
    };
    if let Some(stray) =
        attributes.iter().find(|it| it.as_list().and(it.head()).and_then(Syntax::as_id).is_none())
    {
        return cx.malformed(keyword, stray.span, Flaw::Attribute, env);
    }
    let name = cx.expect_name(keyword, name, env)?.name;
    let attributes = attributes
        .iter()
        .map(|it| cx.weigh(it, env).map(|()| it.to_datum()))
        .collect::<Option<_>>()?;
    Some(Spec { name, is_syntax: word == "syntax", attributes, span: spec.span })
}

/// Takes what a specification says of types. Says whether that is all of it.
fn read_typing(cx: &mut Compilation, spec: &Syntax, typing: &mut Typing) -> bool {
    let Some([word, name, attributes @ ..]) = spec.as_list() else { return false };
    let Some(id) = name.as_id() else { return false };
    if word.is_named("opaque") && attributes.is_empty() {
        if let Some(&(_, first)) = typing.opaques.iter().find(|it| it.0 == id.name) {
            cx.report(ModuleProblem::TypeTwice(id, [first, spec.span]), typing.env);
        }
        typing.opaques.push((id.name, spec.span));
        return true;
    }
    for (index, attribute) in attributes.iter().filter(|it| it.word() == "type").enumerate() {
        match attribute.as_list() {
            Some([_, ty]) if index == 0 && word.is_named("value") => {
                typing.types.push((id.name, ty.clone()))
            }
            _ => cx.report(ModuleProblem::StrayType(attribute.span), typing.env),
        }
    }
    false
}

pub fn report_unknown_interface(cx: &mut Compilation, id: Id, span: Span, env: Env) {
    cx.offer_interfaces(id.name);
    let found = cx.lookup_interface(id, env);
    let is_alias = found.meaning == Meaning::Unknown && found.definition().is_some();
    match found.definition() {
        _ if (is_alias || cx.reports.maybe_defined.contains(&id.name)) && cx.reports.any() => {
            cx.reports.faults += 1
        }
        Some(site) => cx.report(ModuleProblem::NotAnInterface(id, span, found.meaning, site), env),
        None => cx.report_absence(ModuleProblem::NoInterface(id, span), env),
    }
}

pub fn report_unspecified(cx: &mut Compilation, item: Item, span: Span, env: Env) {
    cx.offer_items(item);
    cx.report(ModuleProblem::Unspecified(item, span), env);
}
