//! Binds the names of an import set in a module's table.

use super::sets::ImportSet;
use crate::base::Symbol;
use crate::core::chez::{self, Standing};
use crate::core::primitives;
use crate::scheme::bindings::{Binding, Definition, Origin, Shared, SharedTable};
use crate::scheme::compilation::Compilation;
use crate::scheme::ids::{CHEZSCHEME, ModuleId, OUTERMOST, SCHEME};
use crate::scheme::meaning::{Keyword, Meaning};
use crate::scheme::syntax::{Context, Id};
use crate::scheme::tables::modules::{Import, Title};
use crate::source::Span;

/// A library with fewer names is quicker to copy than to search.
const LEAST_SHARED: usize = 40;

/// Of the names that `(chezscheme)` shares with built-in libraries, those for which Chez's does all that the other does.
const WIDER_IN_CHEZ: &str = "format make-parameter include with-output-to-string error raise";

/// Those for which the two have different purposes. For the rest, the other library's does all that Chez's does.
const OTHER_IN_CHEZ: &str =
    "sort sort! merge merge! make-hash-table hash-table? hash-table-map hash-table-for-each break";

/// `span` is that of the set, and `context` that in which its names are bound.
pub fn bind_imports(
    cx: &mut Compilation,
    set: &ImportSet,
    span: Span,
    importer: ModuleId,
    context: Context,
) {
    let (turn, is_entry) =
        (cx.inputs.start_of_turn, importer == OUTERMOST && cx.session.is_interactive());
    let import = cx.modules.add_import(Import { library: set.library, span, importer, turn });
    let hides_scheme = cx.modules[importer].hides_scheme;
    let table = if !is_entry && context == Context::SOURCE && hides_scheme {
        shared_table(cx, set)
    } else {
        None
    };
    for &(name, meaning) in &set.names {
        let id = Id { name, context };
        let has_been_replaced = is_entry && forget_earlier_turns(cx, id);
        note_keyword(cx, name, meaning, importer);
        // Such a name keeps the rules of the `Scheme` interface.
        let is_as_built_in = !hides_scheme
            && !cx.hygiene.is_trusted_source(context)
            && cx.base.scheme.get(&name) == Some(&meaning)
            && (meaning.is_syntax() || !cx.outermost.has_defined(name));
        let new = Binding { meaning, origin: Origin::Import(import, None) };
        let binding =
            match cx.modules[importer].bindings.inherited(id).filter(|_| !has_been_replaced) {
                _ if is_as_built_in => None,
                Some(old) => combined(cx, name, old, new, importer),
                None => Some(new).filter(|_| table.is_none()),
            };
        binding.into_iter().for_each(|it| cx.modules[importer].bindings.inherit(id, it));
        if importer == OUTERMOST {
            cx.lend(id, meaning, true);
        }
    }
    table.into_iter().for_each(|it| {
        cx.modules[importer].bindings.share(Shared::plain(&it, Origin::Import(import, None)))
    });
}

pub fn note_keyword(cx: &mut Compilation, name: Symbol, meaning: Meaning, importer: ModuleId) {
    match meaning {
        Meaning::Keyword(it @ (Keyword::Ellipsis | Keyword::Underscore))
            if name.as_str() != it.name() =>
        {
            cx.macros.renamed_notation.push(name)
        }
        Meaning::Keyword(Keyword::SyntaxCase) => cx.modules[importer].has_syntax_case = true,
        _ => {}
    }
}

/// At the REPL, an import takes the place of whatever an earlier turn gave the name.
fn forget_earlier_turns(cx: &mut Compilation, id: Id) -> bool {
    let bindings = &cx.modules[OUTERMOST].bindings;
    let is_old = |it: &Definition| {
        cx.inputs.is_replaceable(OUTERMOST, it.site) && !matches!(it.meaning, Meaning::Interface(_))
    };
    let has_old_definitions = bindings.definitions(id).iter().all(is_old);
    let has_old_import = matches!(bindings.inherited(id), Some(Binding { origin: Origin::Import(it, _), .. })
        if cx.modules.import(it).turn < cx.inputs.start_of_turn);
    if has_old_definitions {
        cx.modules[OUTERMOST].bindings.forget_definitions(id);
    }
    if has_old_import {
        cx.modules[OUTERMOST].bindings.forget_inherited(id);
    }
    has_old_import
}

/// What a name is to mean now that it is imported as `new`. `None` if it stays as it is.
fn combined(
    cx: &mut Compilation,
    name: Symbol,
    old: Binding,
    new: Binding,
    importer: ModuleId,
) -> Option<Binding> {
    let Origin::Import(import, _) = new.origin else { return None };
    let (first, rival) = match old.origin {
        Origin::Import(first, rival) => (first, rival),
        Origin::Opened(item, span) if item.interface != SCHEME => {
            let library = Title::of(cx.interfaces[item.interface].name);
            let opened = cx.modules.add_import(Import { library, span, importer, turn: 0 });
            return Some(Binding { origin: Origin::Import(import, Some(opened)), ..new });
        }
        _ => return Some(new),
    };
    let [was, is] = [first, import].map(|it| cx.modules.import(it).library);
    let widens = |wide: Title, narrow: Title| wide.is_wide && narrow.is_built_in && !narrow.is_wide;
    if old.meaning == new.meaning || gives_way(cx, new.meaning, old.meaning, was) {
        None
    } else if let Some(is_kept) =
        beside_chez(name, [(old.meaning, was), (new.meaning, is)], importer)
    {
        (!is_kept).then_some(Binding { origin: Origin::Import(import, rival), ..new })
    } else if gives_way(cx, old.meaning, new.meaning, is) || widens(is, was) {
        Some(Binding { origin: Origin::Import(import, rival), ..new })
    } else if widens(was, is) {
        None
    } else {
        Some(Binding { origin: Origin::Import(first, rival.or(Some(import))), ..old })
    }
}

/// Whether the first of two meanings of a name is kept, if one is Chez's and they do not clash.
fn beside_chez(name: Symbol, both: [(Meaning, Title); 2], importer: ModuleId) -> Option<bool> {
    let is_chezs = |(meaning, library): (Meaning, Title)| {
        library.is_chez() || matches!(meaning, Meaning::Host(CHEZSCHEME, _))
    };
    let at = usize::from(!is_chezs(both[0]));
    let ((meaning, _), (other, other_library)) =
        (Some(both[at]).filter(|&it| is_chezs(it))?, both[1 - at]);
    let is_listed = |names: &str| names.split(' ').any(|it| it == name.as_str());
    let procedure = chez::procedure(name.as_str()).filter(|_| matches!(meaning, Meaning::Host(..)));
    let is_narrower = procedure
        .and_then(|it| it.narrower())
        .is_some_and(|it| other.common() == Meaning::Procedure(it.global).common());
    let chez_wins = if is_narrower || other == Meaning::Keyword(Keyword::Case) {
        true
    } else if other_library.is_built_in {
        Some(is_listed(WIDER_IN_CHEZ)).filter(|_| !is_listed(OTHER_IN_CHEZ))?
    } else {
        // A library may be older than Chez 10; and in a script, a later import hides an earlier.
        let is_new = procedure.is_some_and(|it| it.standing == Standing::SinceVersion10);
        (is_new || importer == OUTERMOST && at == 0).then_some(false)?
    };
    Some(chez_wins == (at == 0))
}

/// What R6RS and another built-in library both have is one binding: the wider.
fn gives_way(cx: &Compilation, narrow: Meaning, wide: Meaning, from: Title) -> bool {
    let Meaning::Procedure(global) = narrow else { return false };
    let is_namesake = matches!(wide, Meaning::Variable(var)
        if from.is_built_in && global.as_str().strip_prefix("r6rs:") == Some(cx.session.vars[var].name.as_str()));
    primitives::gives_way(global) && (narrow.common() == wide || is_namesake)
}

/// An interface's items are left out, since a meta-program must be able to drop them.
fn shared_table(cx: &mut Compilation, set: &ImportSet) -> Option<SharedTable> {
    let library = set.all_of.filter(|_| set.names.len() >= LEAST_SHARED)?;
    let has_items = set.names.iter().any(|it| matches!(it.1, Meaning::Item(..)));
    (!has_items).then(|| {
        cx.modules[library].export_table.get_or_insert_with(|| set.meanings().into()).clone()
    })
}
