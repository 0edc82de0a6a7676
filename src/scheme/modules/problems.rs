//! What can be wrong with an interface, a header, or the way that modules meet, in words.

use crate::base::{Symbol, closest};
use crate::diagnostic::Diagnostic;
use crate::scheme::bindings::Definition;
use crate::scheme::codes;
use crate::scheme::compilation::Compilation;
use crate::scheme::compilation::flaws::{Flaw, Malformed};
use crate::scheme::compilation::problems::error;
use crate::scheme::compilation::report::{Problem, listed};
use crate::scheme::env::Site;
use crate::scheme::ids::{ModuleId, OUTERMOST, SCHEME};
use crate::scheme::meaning::{Item, Keyword, Meaning};
use crate::scheme::syntax::{Id, Syntax};
use crate::scheme::tables::interfaces::Interface;
use crate::scheme::tables::modules::{ItemExport, Module, Role};
use crate::session::Goal;
use crate::source::Span;

const TYPES: &str = "a type is int, bool, string, void, any, 'a, an opaque type, (listof T), (pairof T U) or (-> T ... RESULT)";
const ONE_IMPLEMENTATION: &str = "within one program, an item has just one implementation";

/// Where there are two places, the earlier comes first.
pub enum ModuleProblem {
    SpecifiedTwice(Id, Symbol, [Span; 2]),
    TypeTwice(Id, [Span; 2]),
    StrayType(Span),
    BadType(Syntax, NoType),
    NoInterface(Id, Span),
    NotAnInterface(Id, Span, Meaning, Site),
    /// Each alias in it, with the place of its target.
    AliasCycle(Vec<(Id, Span)>),
    Unspecified(Item, Span),
    UnknownClause(Option<Id>, Span),
    ExportsScheme(Span),
    /// The later comes first.
    OpenedTwice(Id, [(Item, Span); 2]),
    DefinedAndOpened(Id, Site, Item, Site),
    /// With the module that exports it first, and where.
    ExportedTwice(ItemExport, ModuleId, Span),
    ImportedAndExported(ItemExport, Site),
    NotImported(Item, ModuleId, Span),
    NotExported(Vec<Item>, ModuleId, Span),
    NotExposed(Item, Span),
    NotDefined(ItemExport, ModuleId),
    ValueOfMetaModule(ItemExport),
    /// By a definition, and by a module inside.
    ImplementedTwice(ItemExport, Site, ModuleId),
    WrongKind(ItemExport, Definition, ModuleId),
    MacroCycle(Vec<(Item, Site)>),
}

pub enum NoType {
    Unknown,
    NotOpaque,
    WrongParts,
}

impl Problem for ModuleProblem {
    fn word(self, cx: &Compilation) -> Diagnostic {
        let name = |item| cx.interfaces.item_name(item);
        let twice = |message: String, [first, second]: [Span; 2]| {
            Diagnostic::error(codes::DEFINED_TWICE, message)
                .at(second, "the second time")
                .also(first, "the first time")
        };
        match self {
            Self::SpecifiedTwice(id, item, both) => {
                twice(format!("`{id}` specifies `{item}` twice"), both)
                    .help("remove one, or rename it")
            }
            Self::TypeTwice(id, both) => twice(format!("the type `{id}` is declared twice"), both),
            Self::StrayType(span) => {
                error(codes::BAD_TYPE, span, "only a value has a type, and it has just one")
                    .help("write it as in `(value half (type (-> int int)))`")
            }
            Self::BadType(ty, why) => {
                let what = match why {
                    NoType::Unknown => "not a type",
                    NoType::NotOpaque => "not an opaque type of a typed interface",
                    NoType::WrongParts => "a type with the wrong number of parts",
                };
                error(codes::BAD_TYPE, ty.span, format!("`{}` is {what}", ty.abridged(40)))
                    .note(TYPES)
            }
            Self::NoInterface(id, span) => no_interface(cx, id, span),
            Self::NotAnInterface(id, span, meaning, site) => {
                let message = format!("`{id}` is {}, not an interface", meaning.describe());
                cx.mention(error(codes::UNKNOWN_INTERFACE, span, message), site, "it is bound here")
            }
            Self::AliasCycle(cycle) => {
                let names =
                    Vec::from_iter(cycle.iter().chain(&cycle[..1]).map(|it| it.0.to_string()));
                let error = error(
                    codes::ALIAS_CYCLE,
                    cycle[0].1,
                    format!("`{}` is an alias of itself", cycle[0].0),
                )
                .note(format!("the cycle: {}", names.join(" -> ")))
                .help("give one of them specifications, as in `(interface Name (value x))`");
                cycle[1..].iter().fold(error, |error, it| error.also(it.1, ""))
            }
            Self::Unspecified(item, span) => unspecified(cx, item, span),
            Self::UnknownClause(word, span) => {
                let near =
                    word.and_then(|id| closest(id.name.as_str(), ["exports", "imports", "open"]));
                near.into_iter().fold(
                    Malformed(Keyword::Module, span, Flaw::HeaderClause).word(cx),
                    Diagnostic::meant,
                )
            }
            Self::ExportsScheme(span) => error(
                codes::IMPLEMENTED_TWICE,
                span,
                "`Scheme` is built in, so no module can export it",
            )
            .help("specify the item in an interface of your own"),
            Self::OpenedTwice(local, [(item, span), (other, first)]) => {
                let interface = cx.interfaces[item.interface].name;
                Diagnostic::error(codes::NAME_CLASH, format!("two items are opened as `{local}`"))
                    .at(span, format!("this opens `{}`", name(item)))
                    .also(first, format!("this opens `{}`", name(other)))
                    .help(format!(
                        "rename one, as in `(open ({interface} ({} other-name)))`",
                        item.name
                    ))
            }
            Self::DefinedAndOpened(id, defined, item, opened) => {
                let interface = cx.interfaces[item.interface].name;
                let error = Diagnostic::error(codes::NAME_CLASH, format!("`{id}` is both defined and opened in this module"))
                    .note("only a name from `Scheme` may be defined again")
                    .help(format!("rename the definition, or open only what you need, as in `(open ({interface} item ...))`"));
                cx.mention(
                    cx.blame(error, defined, "it is defined here"),
                    opened,
                    format!("`{}` is opened here", name(item)),
                )
            }
            Self::ExportedTwice(export, first, span) => {
                let error = Diagnostic::error(
                    codes::IMPLEMENTED_TWICE,
                    format!("`{}` is exported twice", name(export.item)),
                )
                .at(export.span, "the second time")
                .note(ONE_IMPLEMENTATION)
                .help(
                    "export it once, or put each implementation, with its clients, inside a module",
                );
                let is_typed = cx.modules[first].role == Role::Typed;
                let by = if is_typed {
                    "this typed module exports it"
                } else {
                    "it is first exported here"
                };
                cx.mention(error, Site { span, ..cx.modules[first].site }, by)
            }
            Self::ImportedAndExported(export, imported) => {
                let message = format!(
                    "`{}` is both imported into this program and exported in it",
                    name(export.item)
                );
                let error = Diagnostic::error(codes::IMPLEMENTED_TWICE, message)
                    .at(export.span, "it is exported here");
                cx.mention(
                    error.note(ONE_IMPLEMENTATION).help("remove one of the two"),
                    imported,
                    "it is imported here",
                )
            }
            Self::NotImported(item, module, span) => {
                specified(cx, not_imported(cx, item, &cx.modules[module], span), item)
            }
            Self::NotExported(items, module, span) => not_exported(cx, &items, module, span),
            Self::NotExposed(item, span) => {
                let message = format!(
                    "the syntax `{}` is used, but its implementation is not exposed",
                    name(item)
                );
                let error = error(codes::NOT_EXPOSED, span, message)
                    .note(
                        "macros are expanded while compiling, so the interface alone is not enough",
                    )
                    .help(format!(
                        "add `--expose FILE`, for the source or fragment that exports `{}`",
                        name(item)
                    ));
                specified(cx, error, item)
            }
            Self::NotDefined(export, module) => {
                specified(cx, not_defined(cx, export, module), export.item)
            }
            Self::ValueOfMetaModule(ItemExport { item, span, .. }) => {
                let message =
                    format!("`{}` is a value, but a meta-module exports only syntax", name(item));
                let help = "list just the syntax here, and export the values from a `module`";
                specified(cx, error(codes::WRONG_KIND, span, message).help(help), item)
            }
            Self::ImplementedTwice(ItemExport { item, span, .. }, defined, inner) => {
                let message = format!("this module has two implementations of `{}`", name(item));
                let error = Diagnostic::error(codes::IMPLEMENTED_TWICE, message)
                    .at(span, "which is to be exported?");
                let error =
                    cx.mention(error.help("rename the definition"), defined, "it is defined here");
                let span = cx.modules[inner].header.export(item).map_or(Span::NONE, |it| it.span);
                let error = cx.mention(
                    error,
                    Site { span, ..cx.modules[inner].site },
                    "a module inside exports it here",
                );
                specified(cx, error, item)
            }
            Self::WrongKind(ItemExport { item, local, .. }, definition, module) => {
                let (wanted, help) =
                    match (cx.is_syntax_in(item, module), cx.modules.inside(module) != module) {
                        (true, true) => {
                            ("syntax", "in a meta-module, `define` the transformer as a procedure")
                        }
                        (true, false) => {
                            ("syntax", "define it with `define-syntax`, or specify it as a `value`")
                        }
                        (false, _) => {
                            ("a value", "define it with `define`, or specify it as `syntax`")
                        }
                    };
                let message = format!(
                    "`{}` is specified as {wanted}, but `{local}` is {}",
                    name(item),
                    definition.meaning.describe()
                );
                let error = Diagnostic::error(codes::WRONG_KIND, message).help(help);
                specified(cx, cx.blame(error, definition.site, "it is defined here"), item)
            }
            Self::MacroCycle(cycle) => {
                let names = Vec::from_iter(cycle.iter().map(|it| name(it.0))).join(", ");
                let error = Diagnostic::error(codes::MACRO_CYCLE, format!("these modules import each other's macros in a cycle: {names}"))
                    .note("a macro must be ready before the module that imports it is read; values may form a cycle")
                    .help("move the macros into a module of their own, or import only the values, as in `(imports (I x))`");
                let imported = |item| format!("`{}` is imported here", name(item));
                let error = cx.blame(error, cycle[0].1, imported(cycle[0].0));
                cycle[1..]
                    .iter()
                    .fold(error, |error, &(item, site)| cx.mention(error, site, imported(item)))
            }
        }
    }
}

fn specified(cx: &Compilation, error: Diagnostic, item: Item) -> Diagnostic {
    cx.interfaces
        .spec_site(item)
        .into_iter()
        .fold(error, |error, site| cx.mention(error, site, "it is specified here"))
}

fn no_interface(cx: &Compilation, id: Id, span: Span) -> Diagnostic {
    let error =
        error(codes::UNKNOWN_INTERFACE, span, format!("there is no interface named `{id}` here"));
    let all = || cx.interfaces.ids().map(|it| &cx.interfaces[it]);
    if let Some(namesake) = all().find(|it| it.name == id.name && !it.is_absent) {
        cx.mention(error, namesake.site, "one is defined here").note(
            "an interface is visible in its own program and the modules there; one that a macro \
             writes, from there on; and in a meta-module, only if it is exported",
        )
    } else if let Some(near) = cx.reports.closest(id.name, all().map(|it| it.name)) {
        error.meant(near)
    } else if cx.goal == Goal::Link {
        error.help("add the fragment that defines it to this link")
    } else if cx.is_partial() {
        error.help("if it is in another file, pass that file with `--expose`")
    } else {
        error.help(format!(
            "define it, as in `(interface {id} (value name))`, or add the file that does"
        ))
    }
}

fn unspecified(cx: &Compilation, Item { interface: id, name }: Item, span: Span) -> Diagnostic {
    let interface = &cx.interfaces[id];
    let error = error(
        codes::NOT_IN_INTERFACE,
        span,
        format!("interface `{}` has no item named `{name}`", interface.name),
    );
    let own = || interface.specs.iter().map(|spec| spec.name);
    let error = match cx
        .reports
        .closest(name, own().chain(cx.base.scheme.keys().copied().filter(|_| id == SCHEME)))
    {
        Some(near) => {
            error.help(format!("did you mean `{near}`?")).mend(cx.tail_of(span, name), near)
        }
        None if id == SCHEME || cx.reports.is_full() => error,
        None => error
            .note(format!("it has {}", listed(&Vec::from_iter(own().map(|it| it.to_string())))))
            .help(format!("to share it, add `(value {name})` there")),
    };
    cx.mention(error, interface.site, "the interface is defined here")
}

fn not_imported(
    cx: &Compilation,
    item: Item,
    Module { header, role, .. }: &Module,
    span: Span,
) -> Diagnostic {
    let (interface, clauses) = (cx.interfaces[item.interface].name, header.span());
    let help = match header.export(item) {
        Some(export) => format!("this module exports it, so call it `{}`", export.local),
        None if header.imported.iter().any(|((it, _), _)| *it == item.interface) => {
            format!("add `{}` to the items that it imports from `{interface}`", item.name)
        }
        None => format!("add `(imports {interface})` to its header"),
    };
    let message = format!("this module does not import `{}`", cx.interfaces.item_name(item));
    let mut error = error(codes::NOT_IMPORTED, span, message).help(help);
    if header.export(item).is_none() && *role == Role::Module && !clauses.is_none() {
        let (gap, end) = (if clauses.end - clauses.start > 2 { " " } else { "" }, clauses.end - 1);
        error = error.mend(Span { start: end, end }, format!("{gap}(imports {interface})"));
    }
    if clauses.contains(span) { error } else { error.also(clauses, "its header") }
}

fn not_exported(cx: &Compilation, items: &[Item], module: ModuleId, span: Span) -> Diagnostic {
    let names = Vec::from_iter(items.iter().map(|&item| cx.interfaces.item_name(item)));
    let (item, Interface { name, specs, site, .. }) =
        (items[0], &cx.interfaces[items[0].interface]);
    let place = if module == OUTERMOST { "" } else { " in this program" };
    let error =
        error(codes::NOT_EXPORTED, span, format!("no module{place} exports {}", listed(&names)));
    let mut outward = std::iter::successors(cx.modules[module].parent, |&it| cx.modules[it].parent);
    let error = if outward.any(|it| cx.modules[it].providers.contains_key(&item)) {
        error
            .help(format!("add `(imports {name})` to the header of the module around this one"))
            .also(cx.modules[module].header.span(), "this does not import it")
    } else if let Some(inner) = cx
        .modules
        .iter()
        .find_map(|it| Some(Site { span: it.header.export(item)?.span, ..it.site }))
    {
        cx.mention(error, inner, "only to its own program is it exported here")
            .help(format!("add `(exports {name})` to the header of the module around that one"))
    } else if items.len() < specs.len() {
        error.help(format!("export it from a module, or import only some items, as in `(imports ({name} item ...))`"))
    } else {
        error.help(format!("add a `(module ((exports {name})) ...)`, or the file that has one"))
    };
    cx.mention(error, cx.interfaces.spec_site(item).unwrap_or(*site), "it is specified here")
}

fn not_defined(
    cx: &Compilation,
    ItemExport { item, local, span }: ItemExport,
    module: ModuleId,
) -> Diagnostic {
    let (interface, name) = (cx.interfaces[item.interface].name, item.name);
    let defined = cx.modules[cx.modules.inside(module)].bindings.defined().map(|it| it.0.name);
    let help = match cx.reports.closest(local.name, defined) {
        Some(near) => format!("is `{near}` meant to be it?"),
        None if cx.base.scheme.contains_key(&local.name)
            || cx.modules[module].opened(local).is_some() =>
        {
            format!(
                "what a module imports it cannot export: write `(define mine {local})`, and export `({interface} ({name} mine))`"
            )
        }
        None => format!(
            "define it, or export only some items, as in `(exports ({interface} item ...))`"
        ),
    };
    error(
        codes::NOT_DEFINED,
        span,
        format!("this module exports `{interface}#{name}`, but does not define `{local}`"),
    )
    .help(help)
}
