//! R6RS's enumerations, and its other forms that take one of a few symbols.

use std::cmp::Ordering;
use std::sync::Arc;

use super::problems::FormProblem;
use crate::core::Expr;
use crate::scheme::compilation::Compilation;
use crate::scheme::compilation::flaws::Flaw;
use crate::scheme::compilation::special::Special;
use crate::scheme::env::Env;
use crate::scheme::meaning::Keyword;
use crate::scheme::syntax::{Id, Kind, Syntax, built_in_form};
use crate::sexp::Datum;

pub fn enumeration_definitions(
    cx: &mut Compilation,
    form: &Syntax,
    env: Env,
) -> Option<Vec<Syntax>> {
    let (special, span) = (cx.special(Keyword::DefineEnumeration, form, env)?, form.span);
    let [name, symbols, constructor] = special.operands else { return cx.misused(special) };
    let Some(all) = symbols.as_list() else {
        return cx.malformed(special.keyword, symbols.span, Flaw::NoSymbols, env);
    };
    all.iter()
        .chain([name, constructor])
        .try_for_each(|it| cx.expect_name(special.keyword, it, env).map(drop))?;
    let list = |items: &[&Syntax]| Syntax::list(items.iter().map(|&it| it.clone()), span);
    let [any, more] = ["_", "..."].map(|it| Syntax::name(Id::built_in(it), span));
    let symbol = cx.hidden_name("symbol", span, env);
    let make = cx.hidden_name(&format!("make-{}", constructor.to_datum()), span, env);
    let define_macro = |name: &Syntax, pattern: Syntax, template: Syntax| {
        let rules = built_in_form("syntax-rules", [list(&[]), list(&[&pattern, &template])], span);
        built_in_form("define-syntax", [name.clone(), rules], span)
    };
    // The members are one atom, which a use neither copies nor renames.
    let members = Syntax::atom(Datum::String(sorted_lines(all).into()), span);
    let checked = built_in_form("symbol-among", [members, symbol.clone()], span);
    let universe = built_in_form("quote", [symbols.clone()], span);
    let universe = built_in_form("r6rs:make-enumeration", [universe], span);
    let maker = built_in_form("r6rs:enum-set-constructor", [universe], span);
    let set = list(&[&make, &built_in_form("list", [checked.clone(), more.clone()], span)]);
    Some(vec![
        built_in_form("define", [make, maker], span),
        define_macro(name, list(&[&any, &symbol]), checked),
        define_macro(constructor, list(&[&any, &symbol, &more]), set),
    ])
}

pub fn enumerated(cx: &mut Compilation, form: Special) -> Option<Expr> {
    let Special { keyword, operands, span, .. } = form;
    let words = |text: &str| Arc::from(text.replace(' ', "\n"));
    let (known, given): (Arc<str>, _) = match (keyword, operands) {
        (Keyword::Endianness, _) => (words("big little"), operands),
        (Keyword::BufferMode, _) => (words("block line none"), operands),
        (Keyword::EolStyle, _) => (words("cr crlf crnel lf ls nel none"), operands),
        (Keyword::ErrorHandlingMode, _) => (words("ignore raise replace"), operands),
        (Keyword::FileOptions, _) => (words("no-create no-fail no-truncate"), operands),
        (_, [known, given @ ..]) if given.len() == 1 => match &known.kind {
            Kind::Atom(Datum::String(lines)) => (lines.clone(), given),
            // Fragments up to version 3 have a list.
            _ => (sorted_lines(known.children()).into(), given),
        },
        _ => return cx.misused(form),
    };
    let mut symbols = Vec::new();
    for name in given {
        let symbol = Datum::Symbol(cx.expect_name(keyword, name, form.env)?.name);
        if !has_line(known.as_bytes(), symbol.to_string().as_bytes()) {
            return cx.fail(FormProblem::NotAmong(name.span, symbol, known), form.env);
        }
        symbols.push(symbol);
    }
    Some(match keyword {
        Keyword::FileOptions => {
            let symbols = Expr::constant(Datum::list(symbols), span);
            Expr::call_global("r6rs:make-file-options", vec![symbols], span)
        }
        _ => Expr::constant(symbols.pop()?, span),
    })
}

fn sorted_lines(symbols: &[Syntax]) -> String {
    let mut lines = Vec::from_iter(symbols.iter().map(|it| it.to_datum().to_string()));
    lines.sort();
    lines.join("\n")
}

/// A binary search of sorted lines.
fn has_line(mut lines: &[u8], wanted: &[u8]) -> bool {
    while !lines.is_empty() {
        let (before, after) = lines.split_at(lines.len() / 2);
        let start = before.iter().rposition(|&it| it == b'\n').map_or(0, |at| at + 1);
        let end = before.len() + after.iter().position(|&it| it == b'\n').unwrap_or(after.len());
        lines = match lines[start..end].cmp(wanted) {
            Ordering::Equal => return true,
            Ordering::Less => lines.get(end + 1..).unwrap_or_default(),
            Ordering::Greater => &lines[..start.saturating_sub(1)],
        };
    }
    false
}
