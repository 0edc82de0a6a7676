//! The fingerprints of interfaces and macros. Stored fragments hold them, so what goes into one
//! is part of the format.

use rustc_hash::FxHashMap;

use crate::base::deeper;
use crate::fragment::Fingerprint;
use crate::scheme::compilation::Compilation;
use crate::scheme::ids::MacroId;
use crate::scheme::syntax::{Context, Kind, Syntax};
use crate::scheme::tables::inputs::Reach;
use crate::scheme::tables::interfaces::{Interface, Spec};
use crate::sexp::Datum;

pub fn interface_fingerprint(interface: &Interface) -> Fingerprint {
    let mut specs: Vec<&Spec> = interface.specs.iter().collect();
    specs.sort_by_key(|spec| spec.name.as_str());
    Fingerprint::of(&Datum::list(
        interface.heading().into_iter().chain(specs.into_iter().map(Spec::to_datum)),
    ))
}

pub fn reach(cx: &Compilation, used: MacroId) -> Reach {
    let used = &cx.macros[used];
    let mut modules = vec![used.env.module];
    let mut contexts = vec![Context::SOURCE, Context::BUILT_IN];
    let mut numbers: FxHashMap<Context, usize> = contexts.iter().copied().zip(0..).collect();
    let mut number = |context: Context, contexts: &mut Vec<Context>| {
        *numbers.entry(context).or_insert_with(|| {
            contexts.push(context);
            contexts.len() - 1
        })
    };
    let mut description =
        vec![write_form(&used.text, &mut |context| number(context, &mut contexts))];
    let mut next = 2;
    while let Some(layer) = contexts.get(next).and_then(|&context| cx.hygiene.layer(context)) {
        let home = layer.home.module;
        let place = modules.iter().position(|&it| it == home).unwrap_or_else(|| {
            modules.push(home);
            modules.len() - 1
        });
        description
            .push(Datum::list([place, number(layer.inner, &mut contexts)].map(Datum::index)));
        next += 1;
    }
    Reach { modules, contexts, fingerprint: Fingerprint::of(&Datum::list(description)) }
}

/// A form as data. A name from a macro is `#(NAME CONTEXT)`, and a vector is `#((ITEM ...))`.
pub fn write_form(form: &Syntax, number: &mut impl FnMut(Context) -> usize) -> Datum {
    let mut items =
        || deeper(|| form.children().iter().map(|item| write_form(item, number)).collect());
    match &form.kind {
        Kind::Atom(datum) => datum.clone(),
        Kind::Name(id) if id.is_plain() => Datum::Symbol(id.name),
        Kind::Name(id) => {
            Datum::Vector([Datum::Symbol(id.name), Datum::index(number(id.context))].into())
        }
        Kind::List(_) => Datum::List(items()),
        Kind::Dotted(_) => Datum::Dotted(items()),
        Kind::Vector(_) => Datum::Vector([Datum::List(items())].into()),
    }
}
