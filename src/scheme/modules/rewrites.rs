//! Records how a header's clauses come to one item each, by the paper's rewrites.

use super::header::{Clause, Selection};
use crate::facts::Step;
use crate::scheme::compilation::Compilation;
use crate::scheme::syntax::Syntax;

/// How many items of one interface are shown.
const LISTED: usize = 50;

pub fn record_rewrites(cx: &mut Compilation, clauses: &Syntax, selections: &[Selection]) {
    if !cx.session.settings().derives || cx.session.sources.is_built_in(clauses.span) {
        return;
    }
    let mut header = Step::new("HEADER", clauses.abridged(usize::MAX), clauses.span);
    for clause in clauses.children() {
        let specs = clause.children().get(1..).unwrap_or_default();
        let read = specs
            .iter()
            .filter_map(|spec| Some((spec, selections.iter().find(|it| it.span == spec.span)?)));
        let (each, steps): (Vec<_>, Vec<_>) = read
            .map(|(spec, it)| {
                (format!("({} {})", it.clause, spec.abridged(usize::MAX)), items(cx, it))
            })
            .unzip();
        let steps = steps.into_iter().flatten();
        if each.len() > 1 {
            let rewrite = format!("{} ⇒ {}", clause.abridged(usize::MAX), each.join(" "));
            let premises = steps.collect();
            header.premises.push(Step { premises, ..Step::new("EACH-SPEC", rewrite, clause.span) });
        } else {
            header.premises.extend(steps);
        }
    }
    cx.session.facts.iter_mut().for_each(|facts| facts.derivation.push(header.clone()));
}

/// The rewrites of what a clause says of one interface.
fn items(cx: &Compilation, selection: &Selection) -> Vec<Step> {
    let Selection { clause, span, .. } = *selection;
    let interface = &cx.interfaces[selection.interface];
    let form = |items: &str| format!("({clause} ({} {items}))", interface.name);
    let whole = || interface.specs.iter().map(|it| (it.name, it.name, span)).collect();
    let items: Vec<_> = selection.items.as_ref().map_or_else(whole, |items| {
        items.iter().map(|&(name, local, span)| (name, local.name, span)).collect()
    });
    let written = Vec::from_iter(items.iter().take(LISTED).map(|&(name, local, _)| {
        if name == local { name.to_string() } else { format!("({name} {local})") }
    }));
    let named_alike = items.iter().take(LISTED).filter(|it| it.0 == it.1);
    let mut steps = Vec::from_iter(named_alike.filter(|_| clause != Clause::Imports).map(|it| {
        let rewrite = format!("{} ⇒ {}", form(it.0.as_str()), form(&format!("({0} {0})", it.0)));
        Step::new("SAME-NAME", rewrite, it.2)
    }));
    let all = form(&(written.join(" ") + if items.len() > LISTED { " ..." } else { "" }));
    if items.len() > 1 {
        let each = Vec::from_iter(written.iter().map(|it| format!("({} {it})", interface.name)));
        let rewrite = format!("{all} ⇒ ({clause} {})", each.join(" "));
        steps = vec![Step { premises: steps, ..Step::new("EACH-ITEM", rewrite, span) }];
    }
    if selection.items.is_none() {
        let rewrite = format!("({clause} {}) ⇒ {all}", interface.name);
        steps = vec![Step { premises: steps, ..Step::new("ALL-ITEMS", rewrite, span) }];
    }
    steps
}
