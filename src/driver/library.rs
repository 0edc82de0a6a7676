//! What an emitted library exports, and what it imports from the libraries that it shares.

use super::Refusal;
use super::join::{Input, Joined};
use crate::base::Symbol;
use crate::core::System;
use crate::core::{Export, HostValue};
use crate::link::share::Imports;
use crate::link::{Offer, choose_exports};
use crate::session::{LibraryRequest, Session};
use crate::sexp::{Datum, read_data};

pub fn boundary(
    joined: &mut Joined,
    inputs: &[Input],
    request: &LibraryRequest,
    session: &mut Session,
) -> Result<(Vec<Export>, Imports), Refusal> {
    let exposed_as = |position: usize| {
        let input = inputs
            .iter()
            .rfind(|it| it.position <= position)
            .filter(|it| it.exposed && position != usize::MAX)?;
        request.exposed_as.get(input.file).map(String::as_str)
    };
    let home = |it: &Offer| {
        exposed_as(it.position).or(request
            .shared
            .iter()
            .map(String::as_str)
            .find(|&name| name == it.module.as_str()))
    };
    let (mut shared, own): (Vec<_>, Vec<_>) =
        joined.offers().into_iter().partition(|it| home(it).is_some());
    shared.extend(joined.leave_out(|position| exposed_as(position).is_some()));
    if let Some(unused) =
        request.shared.iter().find(|&name| shared.iter().all(|it| home(it) != Some(name)))
    {
        return Err(Refusal::Usage(format!(
            "--shared {unused}: the program has no such library; for modules, write NAME=FILE"
        )));
    }
    let chosen = if joined.chosen.is_empty() { &request.exports } else { &joined.chosen };
    let mut exports =
        choose_exports(&own, chosen, &mut session.diagnostics).map_err(Refusal::Usage)?;

    let is_racket = session.settings().host == Some(System::Racket);
    let import = |offer: &Offer, name: &str| {
        Some(HostValue::new(on_host(home(offer)?, request, is_racket)?, name.into()))
    };
    let mut imports = Imports::default();
    for offer in &shared {
        let is_standard = offer.module.as_str().starts_with('(');
        let name = if is_standard {
            offer.item.to_string()
        } else {
            format!("{}.{}", offer.module, offer.item)
        };
        imports.values.extend(offer.var.zip(import(offer, &name)));
    }
    for private in &joined.private {
        let setter_name = format!("set-{}", private.name);
        match shared.iter().find(|it| it.module == private.owner) {
            Some(offer) => {
                imports.values.extend(import(offer, &private.name).map(|it| (private.var, it)));
                imports.setters.extend(import(offer, &setter_name).map(|it| (private.var, it)));
            }
            None => {
                exports.push(Export { name: Symbol::new(&private.name), var: private.var });
                exports.extend(
                    private.setter.map(|var| Export { name: Symbol::new(&setter_name), var }),
                );
            }
        }
    }
    Ok((exports, imports))
}

/// Racket knows a library by its path, from the file that imports it.
fn on_host(library: &str, importer: &LibraryRequest, is_racket: bool) -> Option<Datum> {
    let name = read_data(library).ok()?.pop()?;
    if !is_racket {
        return Some(name);
    }
    let parts = Vec::from_iter(name.as_list()?.iter().map(Datum::to_string));
    let upward = "../".repeat(importer.name.split(' ').count() - 1);
    Some(Datum::string(&format!("{upward}{}.rkt", parts.join("/"))))
}
