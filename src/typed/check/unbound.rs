//! Messages about names that mean nothing where they stand.

use super::Checker;
use super::private::find_definition;
use super::scope::Handle;
use super::top_level::Sort;
use crate::base::{Symbol, closest};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::typed::primitives::Primitive;
use crate::typed::syntax::tree::{Definition, Name};
use crate::typed::syntax::{is_capitalised, missing_form};
use crate::typed::types::{Namespace, Signature};
use crate::typed::{Syntax, codes, prelude};

impl<'a> Checker<'a> {
    /// Whether an unbound name is worth a message: not twice, and not if an earlier error may
    /// have hidden its binding.
    fn is_news(&mut self, name: Name) -> bool {
        let is_broken = |it: &Definition| matches!(it, Definition::Error);
        if !self.messages.note_unbound(name.symbol) {
            return false;
        }
        let may_be_hidden = self.enclosing.bodies.iter().any(|body| body.iter().any(is_broken));
        !may_be_hidden && !self.scope.has_opened_error()
    }

    pub(super) fn unbound(&mut self, name: Name, namespace: Namespace) {
        self.offer_names(name, namespace);
        if !self.is_news(name) {
            return;
        }
        let is_value = namespace == Namespace::Value;
        let is_called =
            self.session.sources.text(Span { start: name.span.end, end: name.span.end + 1 }) == "(";
        if let Some(error) = missing_form(name.symbol.as_str(), name.span).filter(|_| {
            is_called
                || (namespace == Namespace::Type
                    && ["float", "real", "char", "array"].contains(&name.symbol.as_str()))
        }) {
            return self.report(error);
        }
        let code = match namespace {
            Namespace::Value => codes::UNBOUND_VALUE,
            Namespace::Constructor => codes::UNBOUND_CONSTRUCTOR,
            Namespace::Type | Namespace::Module | Namespace::Interface => codes::UNBOUND_TYPE,
        };
        let error = Diagnostic::error(code, format!("there is no {namespace} named `{name}` here"))
            .at(name.span, "");
        let later = self
            .enclosing
            .bodies
            .iter()
            .rev()
            .find_map(|it| find_definition(it, namespace, name.symbol));
        let error = if is_value && self.enclosing.defining.iter().any(|it| it.symbol == name.symbol)
        {
            error
                .note("a name is not in scope in its own definition")
                .help(format!("to make a recursive procedure, write `letrec {name}(x) = ...`"))
        } else if let Some(later) = later.filter(|later| later.start > name.span.start) {
            error
                .also(later, "it is defined only here")
                .help("a definition sees only those before it: move this one up")
        } else if let Some((private, place)) = (self.scope.opened_modules())
            .find_map(|it| self.private_definition(it, namespace, name.symbol))
        {
            error
                .also(private, "an opened module defines it, but its interface does not declare it")
                .help(format!("add it to the interface{place}"))
        } else {
            self.with_likely_mend(error, name, namespace)
        };
        self.report(error);
    }

    fn with_likely_mend(
        &self,
        error: Diagnostic,
        Name { symbol: name, span }: Name,
        namespace: Namespace,
    ) -> Diagnostic {
        let built_in = match namespace {
            Namespace::Value => self.built_in_value(name.as_str()),
            _ => built_in_type(name.as_str(), self.syntax()),
        };
        let constants: &[&str] = match (namespace, self.syntax()) {
            (Namespace::Value, _) => &["true", "false", "zero?", "let", "letrec", "proc"],
            (Namespace::Constructor, _) => &[],
            (_, Syntax::Prefix) => &["int", "bool", "void", "listof", "pairof", "refto", "string"],
            (_, Syntax::Infix) => &["int", "bool", "unit", "list", "ref", "string"],
        };
        let words = Primitive::words()
            .filter(|(it, _)| namespace == Namespace::Value && it.is_native_to(self.syntax()));
        let entered =
            self.top_level.names(Sort::Value, self.place).filter(|_| namespace == Namespace::Value);
        let known = self.scope.names(namespace).chain(entered).map(Symbol::as_str);
        let known = known.chain(constants.iter().copied()).chain(words.map(|(_, word)| word));
        match (built_in, self.other_meaning(name, namespace)) {
            (Some(help), _) | (None, Some((help, None))) => error.help(help),
            (None, Some((help, Some(path)))) => error.help(help).mend(span, path),
            (None, None) => {
                closest(name.as_str(), known).into_iter().fold(error, Diagnostic::meant)
            }
        }
    }

    fn built_in_value(&self, name: &str) -> Option<String> {
        let is_term = |text: &str| {
            let is_number = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
            is_number || self.scope.get(Namespace::Value, text.into()).is_some()
        };
        if let Some((left, right)) = name.rsplit_once('-')
            && left.split('-').chain([right]).all(is_term) | (is_term(left) && is_term(right))
        {
            return Some(format!(
                "in the prefix syntax `-` is part of a name: subtract with `-({left}, {right})`, \
                 or, if the file is infix, end its name in `.sm` or pass `--syntax infix`"
            ));
        } else if Primitive::named(name).is_some()
            && self.other_meaning(name.into(), Namespace::Value).is_none()
        {
            return Some(format!(
                "the built-in `{name}` takes any number of operands, so it is not a value: write `{name}(...)`"
            ));
        } else if let Some(module) = prelude::offering(name)
            .filter(|_| self.other_meaning(name.into(), Namespace::Value).is_none())
        {
            return Some(format!("the prelude has one: write `{module}.{name}`"));
        } else if matches!(name, "i" | "v" | "x") && self.scope.names(Namespace::Value).count() == 0
        {
            return Some("there is no initial `i`, `v` or `x`: bind it with `let`".to_owned());
        }
        None
    }

    /// The name may be a member of some module, or be bound as something else. Gives the help, and any path.
    fn other_meaning(
        &self,
        name: Symbol,
        namespace: Namespace,
    ) -> Option<(String, Option<String>)> {
        let offers = |module: &Symbol| {
            let kind = self.visible(Namespace::Module, *module);
            kind.is_some_and(|kind| kind.signature().member(namespace, name).is_some())
        };
        let modules = self.scope.names(Namespace::Module);
        let mut modules = modules.chain(self.top_level.names(Sort::Module, self.place));
        if let Some(module) = modules.find(offers) {
            let path = format!("from {module} take {name}");
            return Some((format!("module `{module}` has one: write `{path}`"), Some(path)));
        }
        let other = Namespace::ALL.into_iter().find(|&it| self.visible(it, name).is_some())?;
        let help = match other {
            Namespace::Module => format!("`{name}` is a module: take a member, as in `{name}.x`"),
            _ => {
                format!("`{name}` is a {other}, and {other}s and {namespace}s have separate names")
            }
        };
        Some((help, None))
    }

    pub(super) fn unbound_item(&mut self, sort: Sort, name: Name) {
        self.offer_items(name, sort);
        if !self.is_news(name) || self.top_level.parts.iter().any(|part| part.file.has_gaps) {
            return;
        }
        let word = sort.word();
        if let Some(error) =
            missing_form(name.symbol.as_str(), name.span).filter(|_| is_capitalised(name.symbol))
        {
            return self.report(error);
        }
        if let Some(later) = self.top_level.first_namesake(sort, name.symbol, self.place) {
            return self.used_too_early(word, name, later);
        }
        let local = self.scope.names(Namespace::Module).filter(|_| sort == Sort::Module);
        let known = local.chain(self.top_level.names(sort, self.place));
        let known =
            known.chain(prelude::modules().filter(|_| sort == Sort::Module)).map(Symbol::as_str);
        let near = closest(name.symbol.as_str(), known);
        let other = if sort == Sort::Module { Sort::Interface } else { Sort::Module };
        let inner = self
            .enclosing
            .bodies
            .iter()
            .find_map(|it| find_definition(it, Namespace::Module, name.symbol));
        let error =
            Diagnostic::error(codes::UNBOUND_MODULE, format!("there is no {word} named `{name}`"))
                .at(name.span, "");
        let help = if inner.is_some() {
            "a definition sees only the sub-modules before it: move that one up".to_owned()
        } else if !self.top_level.namesakes(other, name.symbol).is_empty() {
            format!("the {} `{name}` cannot stand where {} must", other.word(), with_article(word))
        } else if let Some(meant) = near {
            return self.report(error.meant(meant));
        } else if self.session.is_interactive() {
            "enter it first, or `:load` the file that has it".to_owned()
        } else if self.goal == crate::session::Goal::Compile {
            "if it is in another file, pass that file with `--expose`".to_owned()
        } else {
            "if it is in another file, name that file before this one".to_owned()
        };
        self.report(error.help(help));
    }

    pub(super) fn used_too_early(&mut self, word: &str, name: Name, later: usize) {
        let entry = &self.top_level.entries[later];
        let is_itself = later == self.place.entry && entry.part == self.place.part;
        let (message, help) = if is_itself {
            ("is used in its own definition", "inside it, name its members without `from`")
        } else if entry.part == self.place.part {
            ("is used before it is defined", "move its definition up")
        } else {
            ("is used before it is defined", "name the file that defines it first")
        };
        let mut error =
            Diagnostic::error(codes::USED_TOO_EARLY, format!("{word} `{name}` {message}"))
                .at(name.span, "it is not in scope here")
                .also(
                    self.top_level.item(later).name().span,
                    "its scope starts after this definition",
                )
                .help(help);
        if word == "module" && entry.part == self.place.part && self.mentions_back(later) {
            error = error
                .note("these modules use each other, and letstar does not have recursive modules");
        }
        error.notes.extend(self.top_level.whereabouts(later));
        self.report(error);
    }

    /// Whether the text of a later module has the name of the present one.
    fn mentions_back(&self, later: usize) -> bool {
        let text = self.top_level.module(later).map_or("", |it| self.session.sources.text(it.span));
        let mut words = text.split(|c: char| !c.is_alphanumeric() && !"-_?".contains(c));
        later != self.place.entry
            && self.enclosing.module.first().is_some_and(|own| words.any(|it| it == own.as_str()))
    }

    pub(super) fn no_such_member(
        &mut self,
        module: &Handle,
        path: &[Name],
        name: Name,
        namespace: Namespace,
    ) {
        self.offer_members(name, &module.signature, namespace);
        let owner = super::dotted(&path.iter().map(|name| name.symbol).collect::<Vec<_>>());
        let members = match &module.signature {
            Signature::Error => return,
            Signature::Procedure(functor) => {
                let message = format!("`{owner}` is a module procedure, so it has no members");
                let error = Diagnostic::error(codes::WRONG_KIND_OF_MODULE, message)
                    .at(name.span, "")
                    .also(functor.span, "its interface")
                    .help(format!(
                        "apply it first: `module m interface [...] body ({owner} argument)`"
                    ));
                return self.report(error);
            }
            Signature::Members(members) => members,
        };
        let message = format!("module `{owner}` has no {namespace} named `{name}`");
        let error = Diagnostic::error(codes::NO_SUCH_MEMBER, message).at(name.span, "");
        if !self.messages.is_heard() {
            return self.report(error);
        }
        let other = Namespace::ALL.into_iter().find_map(|it| members.get(it, name.symbol));
        let error = if let Some((defined, place)) =
            self.private_definition(module, namespace, name.symbol)
        {
            let declaration = match namespace {
                Namespace::Type => format!("opaque {name}"),
                Namespace::Constructor => format!("type ... = | {name}(...)"),
                _ => format!("{name} : ..."),
            };
            Diagnostic::error(
                codes::PRIVATE_MEMBER,
                format!("`{name}` is private to module `{owner}`"),
            )
            .at(name.span, "")
            .also(defined, "the body defines it")
            .also(members.span, "but the interface does not declare it")
            .help(format!("to export it, add `{declaration}` to the interface{place}"))
        } else if let Some(other) = other {
            let kind = other.kind.namespace();
            error.also(other.span, format!("`{name}` is a {kind}, not a {namespace}"))
        } else if let Some(meant) = closest(name.symbol.as_str(), members.names(namespace)) {
            error.meant(meant)
        } else {
            error
                .also(members.span, "its interface")
                .note(offered(members.names(namespace), namespace))
        };
        self.report(error);
    }
}

fn with_article(word: &str) -> String {
    format!("{} {word}", if word.starts_with('i') { "an" } else { "a" })
}

fn offered<'n>(mut names: impl Iterator<Item = &'n str>, namespace: Namespace) -> String {
    let mut shown: Vec<String> = names.by_ref().take(8).map(|name| format!("`{name}`")).collect();
    shown.extend(names.next().map(|_| "...".to_owned()));
    if shown.is_empty() {
        format!("it has no {namespace}s at all")
    } else {
        format!("its {namespace}s: {}", shown.join(", "))
    }
}

fn built_in_type(name: &str, syntax: Syntax) -> Option<String> {
    let spelling = match (name, syntax) {
        ("integer" | "number" | "num", _) => "int",
        ("boolean", _) => "bool",
        ("str" | "text", _) => "string",
        ("unit", Syntax::Prefix) => "void",
        ("list", Syntax::Prefix) => "listof int",
        ("ref", Syntax::Prefix) => "refto int",
        ("pair", Syntax::Prefix) => "pairof int * int",
        ("void", Syntax::Infix) => "unit",
        ("listof", Syntax::Infix) => "list int",
        ("refto", Syntax::Infix) => "ref int",
        ("pairof" | "pair", Syntax::Infix) => "int * int",
        _ => return None,
    };
    Some(format!("in the {syntax} syntax, write `{spelling}`"))
}
