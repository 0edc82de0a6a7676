//! What can be wrong with a name, a file, a pattern or the size of an expansion, in words.

use std::path::PathBuf;

use super::Compilation;
use super::flaws::{Flaw, Malformed};
use super::lookup::Reference;
use super::report::Problem;
use crate::base::MAX_NESTING;
use crate::diagnostic::{Code, Diagnostic};
use crate::scheme::bindings::Origin;
use crate::scheme::codes;
use crate::scheme::env::{Env, Site};
use crate::scheme::ids::ImportId;
use crate::scheme::meaning::{Item, Keyword, Meaning};
use crate::scheme::patterns::{BadRule, RuleFault};
use crate::scheme::syntax::Id;
use crate::scheme::tables::modules::Import;
use crate::source::{Sources, Span, reason};

pub fn error(code: Code, span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(code, message).at(span, "")
}

pub enum NameProblem {
    BoundTwice(Id, Span, Origin),
    DefinedTwice {
        id: Id,
        meaning: Meaning,
        span: Span,
        first: Site,
        is_interface: bool,
    },
    TwoMeanings(Id, Span, [ImportId; 2]),
    /// With the item that it was reached through.
    NotAValue(Reference, Meaning, Option<Item>),
    AssignsLent(Reference),
    AssignsImport(Reference, ImportId),
    AssignsItem(Reference, Item),
}

impl Problem for NameProblem {
    fn word(self, cx: &Compilation) -> Diagnostic {
        let assigned = |it: Reference, why: &str| {
            error(codes::ASSIGNED_IMPORT, it.span, format!("`{it}` is {why}"))
        };
        match self {
            Self::BoundTwice(id, span, earlier) => {
                let earlier = match earlier {
                    Origin::Definition(site) => site.span,
                    Origin::Import(import, _) => cx.modules.import(import).span,
                    _ => Span::NONE,
                };
                Diagnostic::error(
                    codes::DEFINED_TWICE,
                    format!("`{id}` is bound twice in one scope"),
                )
                .at(span, "the second time")
                .also(earlier, "the first time")
                .help("rename one; to give a variable a new value, use `set!`")
            }
            Self::DefinedTwice { id, meaning, span, first, is_interface } => {
                let rule = match is_interface {
                    true => {
                        "interfaces, typed modules, variables and macros share one space of names"
                    }
                    false => "a module may not define a name again",
                };
                let help = match meaning {
                    Meaning::Variable(_) => {
                        "rename one; to give a variable a new value, use `set!`"
                    }
                    _ => "rename one",
                };
                let error = error(codes::DEFINED_TWICE, span, format!("`{id}` is defined twice"));
                cx.mention(error.note(rule).help(help), first, "it is also defined here")
            }
            Self::TwoMeanings(id, span, both) => {
                let [(one, first), (other, second)] =
                    both.map(|it| cx.modules.import(it)).map(|it| (it.library.name, it.span));
                error(
                    codes::IMPORT_CLASH,
                    span,
                    format!("`{id}` has two meanings here: that of `{one}` and that of `{other}`"),
                )
                .also(first, "one is imported here")
                .also(second, "and the other here")
                .help(format!("leave one out, as in `(except {one} {id})`, or give it a `prefix`"))
            }
            Self::NotAValue(reference, meaning, item) => not_a_value(cx, reference, meaning, item),
            Self::AssignsLent(it) => assigned(it, "given to you, so you cannot assign it")
                .help("`define` one of your own"),
            Self::AssignsImport(it, import) => {
                let Import { library, span, .. } = cx.modules.import(import);
                assigned(it, &format!("imported from `{}`, so it cannot be assigned here", library.name))
                    .also(span, "it is imported here")
                    .help("`define` one of your own, or have its library export a procedure that makes the change")
            }
            Self::AssignsItem(it, item) => {
                let error = assigned(it, "imported, so it cannot be assigned here")
                    .note("only the module that defines a variable may assign it");
                let Some(site) = cx.interfaces.spec_site(item) else {
                    return error
                        .help(format!("to have a `{}` of your own, `define` it", item.name));
                };
                cx.mention(
                    error,
                    site,
                    format!("`{}` is specified here", cx.interfaces.item_name(item)),
                )
                .help("have its module export a procedure or a macro that makes the change")
            }
        }
    }
}

fn not_a_value(
    cx: &Compilation,
    name: Reference,
    meaning: Meaning,
    item: Option<Item>,
) -> Diagnostic {
    let kind = match meaning {
        Meaning::Macro(used) if cx.macros[used].is_module() => "a module",
        _ => meaning.describe(),
    };
    let error = error(codes::NOT_A_VALUE, name.span, format!("`{name}` is {kind}, not a value"));
    match meaning {
        Meaning::Keyword(keyword) => error.note(format!("it is written {}", keyword.shape())),
        Meaning::Meta(var) => error
            .also(cx.session.vars[var].span, "it is defined here")
            .note("what `meta` defines is there for transformers, and is gone before the program runs")
            .help("define it without `meta` too, or write a macro that puts its value in the program"),
        Meaning::Macro(used) if cx.macros[used].is_module() => error.help(format!("write `(import {name})`, and then use its names")),
        Meaning::Pattern(_) => {
            error.help(format!("write `#'{name}` for the form that it stands for"))
        }
        Meaning::Macro(used) if cx.macros[used].is_record_type() => {
            error.help(format!("write `(record-type-descriptor {name})`, or call its constructor"))
        }
        Meaning::Macro(used) => match item.and_then(|item| cx.interfaces.spec_site(item)) {
            Some(site) => cx.mention(error, site, "it is specified as syntax here"),
            None => cx.mention(error, cx.macros[used].site, "it is defined as syntax here"),
        }
        .note("syntax is gone before the program runs, so it cannot be passed, stored or assigned")
        .help(format!("put it first in a form, as in `(lambda (x) ({name} x))`")),
        Meaning::Interface(interface) => cx
            .mention(error, cx.interfaces[interface].site, "it is defined here")
            .help(format!("name one of its items, as in `{name}#item`")),
        _ => error,
    }
}

/// A limit that expansion has passed, with the place of the form that passed it.
pub struct Runaway(pub Limit, pub Span, pub Env);

pub enum Limit {
    Size,
    Steps,
    BrowserDepth,
    Nesting,
}

impl Problem for Runaway {
    fn word(self, cx: &Compilation) -> Diagnostic {
        let Runaway(limit, span, env) = self;
        let expansion = env.expansion.map(|it| &cx.hygiene[it]);
        let problem = match limit {
            Limit::Size => "grows too large",
            Limit::Steps => "does not seem to end",
            Limit::BrowserDepth => "does not seem to end, or is too deep for a browser",
            Limit::Nesting => {
                let message =
                    format!("forms nest more than {MAX_NESTING} deep once macros are expanded");
                return error(
                    crate::diagnostic::codes::TOO_DEEP,
                    expansion.map_or(span, |it| it.span),
                    message,
                );
            }
        };
        let (subject, span) = match expansion.and_then(|it| Some((it.used?, it.span))) {
            Some((used, span)) => (format!("the expansion of `{}`", cx.macros[used].name), span),
            None => ("this form".to_owned(), span),
        };
        error(codes::OVER_BUDGET, span, format!("{subject} {problem}"))
            .help("a recursive macro needs a case that stops: an `if` in its expansion is decided too late")
            .help(budget_advice(cx))
    }
}

pub fn budget_advice(cx: &Compilation) -> String {
    let more = cx.session.settings().macro_budget.saturating_mul(10);
    format!("if it does end, allow more with `--macro-budget N`, such as {more}")
}

/// Why the file that is named at a place cannot be used.
pub struct FileProblem(pub PathBuf, pub Span, pub Unusable);

pub enum Unusable {
    NotOrdinary,
    Unreadable(std::io::Error),
    TooLarge,
    InTransformer,
    /// With the names of the files in it, first to last.
    Cycle(Vec<String>),
    TooDeep(usize),
    TooMany(usize),
}

impl Problem for FileProblem {
    fn word(self, _: &Compilation) -> Diagnostic {
        let FileProblem(path, span, why) = self;
        let unreadable = |why: &str| {
            error(codes::UNREADABLE_FILE, span, format!("cannot read {}: {why}", path.display()))
        };
        let endless = |message: String| {
            error(codes::LIBRARY_CYCLE, span, message)
                .help("include each file once, or make what is shared a library")
        };
        match why {
            Unusable::NotOrdinary => unreadable("there is no ordinary file of that name")
                .help("a name is relative to the file that has it"),
            Unusable::Unreadable(error) => unreadable(&reason(&error)),
            Unusable::TooLarge => unreadable(&format!(
                "the limit on input is {} MiB in all",
                Sources::MAX_BYTES >> 20
            )),
            Unusable::InTransformer => {
                Diagnostic::error(codes::WRONG_PHASE, "a transformer cannot include a file")
                    .at(span, "this code runs while compiling")
            }
            Unusable::Cycle(files) => endless(format!(
                "these files include each other in a cycle: {} -> {}",
                files.join(" -> "),
                files[0]
            )),
            Unusable::TooDeep(limit) => endless(format!("includes nest more than {limit} deep")),
            Unusable::TooMany(limit) => endless(format!("more than {limit} files are included")),
        }
    }
}

impl Problem for BadRule {
    fn word(self, cx: &Compilation) -> Diagnostic {
        let BadRule(span, fault) = self;
        let bad = |message: String| error(codes::BAD_RULE, span, message);
        let shape = |flaw| Malformed(Keyword::SyntaxRules, span, flaw).word(cx);
        match fault {
            RuleFault::Literals => shape(Flaw::RuleLiterals),
            RuleFault::Pattern => shape(Flaw::RulePattern),
            RuleFault::Templates => shape(Flaw::RuleTemplates),
            RuleFault::Shape => shape(Flaw::Rule),
            RuleFault::StrayInPattern(id) => bad(format!("this `{id}` has nothing to repeat"))
                .note("in a pattern, each list may have one, after the item that repeats"),
            RuleFault::StrayInTemplate(id) => bad(format!("this `{id}` has nothing to repeat"))
                .help(format!("to put `{id}` itself in the result, write `({id} {id})`")),
            RuleFault::Twice(id, first) => bad(format!("`{id}` appears twice in one pattern"))
                .also(first, "the first time")
                .help("rename one; if it is a fixed word, put it in the list of literals"),
            RuleFault::Unequal([(one, count), (other, others)]) => bad(format!(
                "`{one}` and `{other}` repeat together, but stand for {count} and {others} forms"
            )),
            RuleFault::NeedsEllipsis(id, repeated) => {
                bad(format!("`{id}` stands for several forms, so it needs `...` after it"))
                    .also(repeated, "it is repeated here")
            }
            RuleFault::NothingRepeats => {
                bad("nothing in this form is repeated as often as the `...` after it asks"
                    .to_owned())
                .note("it needs a variable that has as many `...` in the pattern")
            }
        }
    }
}

/// A reader's fault, or a fragment's, which they have worded.
impl Problem for Diagnostic {
    fn word(self, _: &Compilation) -> Diagnostic {
        self
    }
}
