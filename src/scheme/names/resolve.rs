//! Resolves a name or a qualified name to what implements it.

use std::fmt;

use super::Found;
use crate::base::Symbol;
use crate::core::Var;
use crate::diagnostic::Diagnostic;
use crate::scheme::codes;
use crate::scheme::expander::Expander;
use crate::scheme::ids::{OUTERMOST, SCHEME};
use crate::scheme::libraries::standard_meaning;
use crate::scheme::meaning::{Item, Keyword, Meaning};
use crate::scheme::scopes::Env;
use crate::scheme::syntax::{Id, Kind, Syntax};
use crate::source::Span;

/// The name `id`, or the qualified name `id#item`.
#[derive(Clone, Copy)]
pub struct Reference {
    pub id: Id,
    pub item: Option<Symbol>,
    pub span: Span,
    pub env: Env,
}

impl Reference {
    pub fn to(id: Id, span: Span, env: Env) -> Self {
        Reference { id, item: None, span, env }
    }
}

impl fmt::Display for Reference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.item {
            Some(item) => write!(f, "{}#{item}", self.id),
            None => self.id.fmt(f),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Resolved {
    /// Never an item.
    pub meaning: Meaning,
    /// The item that it was reached through.
    pub item: Option<Item>,
    /// The library that it is imported from, and where.
    import: Option<(Symbol, Span)>,
}

impl Expander<'_> {
    #[inline]
    pub fn reference(&mut self, form: &Syntax, env: Env) -> Option<Reference> {
        let span = form.span;
        match &form.kind {
            Kind::Name(id) => Some(Reference::to(*id, span, env)),
            Kind::List(parts) => {
                let [head, interface, item] = &parts[..] else { return None };
                let (id, item) = (interface.as_id()?, item.as_id()?.name);
                self.is_keyword(head, Keyword::Access, env).then_some(Reference {
                    id,
                    item: Some(item),
                    span,
                    env,
                })
            }
            _ => None,
        }
    }

    pub fn is_keyword(&mut self, form: &Syntax, keyword: Keyword, env: Env) -> bool {
        let Some(reference) = self.reference(form, env) else { return false };
        let found = self.find(reference);
        let is_keyword = found.meaning == Meaning::Keyword(keyword);
        if is_keyword {
            self.rely(reference, found, found.meaning, false);
        }
        is_keyword
    }

    /// What a reference is bound to, with no complaint if that is nothing.
    pub fn find(&mut self, reference: Reference) -> Found {
        match reference.item {
            None => self.lookup(reference.id, reference.env),
            Some(item) => self.find_item(reference.id, item, reference.env),
        }
    }

    /// The keyword or macro that a reference stands for, if it is known to stand for one.
    pub fn resolve_syntax(&mut self, reference: Reference) -> Option<Meaning> {
        let found = self.find(reference);
        let meaning = match found.meaning {
            Meaning::Item(program, item)
                if self.interfaces.spec(item).is_none() || self.is_syntax_in(item, program) =>
            {
                self.implementation_for(program, item).ok()?
            }
            other => other,
        };
        meaning.is_syntax().then(|| {
            self.refuse_clash(reference, found);
            self.rely(reference, found, meaning, false);
            meaning
        })
    }

    /// What a reference stands for. If that is unknown, the reason has been reported.
    pub fn resolve(&mut self, reference: Reference, assigned: bool) -> Resolved {
        let found = self.find(reference);
        let is_outermost_name = [found.program, reference.env.phase] == [OUTERMOST; 2]
            && reference.item.is_none()
            && !found.is_fixed
            && !found.is_import;
        self.refuse_clash(reference, found);
        let mut item = None;
        let meaning = match found.meaning {
            Meaning::Item(program, opened) => {
                item = Some(opened);
                self.use_item(program, opened, reference.span)
            }
            Meaning::Procedure(name) if is_outermost_name && name == found.id.name => {
                Meaning::Variable(self.outermost_var(found.id, Span::NONE))
            }
            Meaning::Unknown if is_outermost_name && self.is_left_open(found.id) => {
                Meaning::Variable(self.outermost_var(found.id, Span::NONE))
            }
            Meaning::Unknown => match reference.item {
                Some(item) => self.report_unusable_item(reference, item),
                None => self.report_unbound(reference, found),
            },
            other => other,
        };
        self.rely(reference, found, meaning, assigned);
        let import = self.programs[found.program]
            .imports
            .get(found.id)
            .filter(|_| found.is_import)
            .map(|it| it.origin);
        Resolved { meaning, item, import }
    }

    /// Whether another fragment may yet define a name that the outermost program lacks.
    fn is_left_open(&self, id: Id) -> bool {
        let outermost = &self.programs[OUTERMOST];
        self.is_partial()
            && !outermost.names.contains_key(&id)
            && !(outermost.header.hides_scheme
                && !outermost.incomplete
                && standard_meaning(id.name).is_some())
    }

    /// The variable that `set!` changes.
    pub fn assignable(&mut self, reference: Reference) -> Option<Var> {
        if self.hygiene.sides.is_some() && self.find(reference).is_lent {
            let message = format!("`{reference}` is given to you, so you cannot assign it");
            let error = Diagnostic::error(codes::ASSIGNED_IMPORT, message).at(reference.span, "");
            return self.fail(error.help("`define` one of your own"));
        }
        let resolved = self.resolve(reference, true);
        if let (
            Some((library, import)),
            Meaning::Variable(_) | Meaning::Procedure(_) | Meaning::Host(..),
        ) = (resolved.import, resolved.meaning)
        {
            let message = format!(
                "`{reference}` is imported from `{library}`, so it cannot be assigned here"
            );
            let error = Diagnostic::error(codes::ASSIGNED_IMPORT, message)
                .at(reference.span, "")
                .also(import, "it is imported here");
            return self.fail(error.help("`define` one of your own, or have its library export a procedure that makes the change"));
        }
        let item = match (resolved.meaning, resolved.item) {
            (Meaning::Variable(var), None) => return Some(var),
            (Meaning::Variable(_), Some(item)) => item,
            (Meaning::Host(..), Some(item)) => item,
            (Meaning::Procedure(name) | Meaning::Host(_, name), _) => {
                Item { interface: SCHEME, name }
            }
            _ => return self.report_not_a_value(reference, resolved),
        };
        let error = Diagnostic::error(
            codes::ASSIGNED_IMPORT,
            format!("`{reference}` is imported, so it cannot be assigned here"),
        )
        .at(reference.span, "")
        .note("only the module that defines a variable may assign it");
        let error = match self.interfaces.spec_site(item) {
            Some(site) => self
                .mention(
                    error,
                    site,
                    format!("`{}` is specified here", self.interfaces.item_name(item)),
                )
                .help("have its module export a procedure or a macro that makes the change"),
            None => error.help(format!("to have a `{}` of your own, `define` it", item.name)),
        };
        self.fail(error)
    }

    pub fn report_not_a_value<T>(&mut self, reference: Reference, resolved: Resolved) -> Option<T> {
        let message = format!("`{reference}` is {}, not a value", resolved.meaning.describe());
        let error = Diagnostic::error(codes::NOT_A_VALUE, message).at(reference.span, "");
        let error = match resolved.meaning {
            Meaning::Keyword(keyword) => error.note(format!("it is written {}", keyword.shape())),
            Meaning::Pattern(_) => {
                error.help(format!("write `#'{reference}` for the form that it stands for"))
            }
            Meaning::Macro(used) if self.macros[used].is_record_type() => error.help(format!(
                "write `(record-type-descriptor {reference})`, or call its constructor"
            )),
            Meaning::Macro(used) => {
                let error = match resolved.item.and_then(|item| self.interfaces.spec_site(item)) {
                    Some(site) => self.mention(error, site, "it is specified as syntax here"),
                    None => {
                        self.mention(error, self.macros[used].site, "it is defined as syntax here")
                    }
                };
                error
                    .note("syntax is gone before the program runs, so it cannot be passed, stored or assigned")
                    .help(format!("put it first in a form, as in `(lambda (x) ({reference} x))`"))
            }
            Meaning::Interface(interface) => self
                .mention(error, self.interfaces[interface].site, "it is defined here")
                .help(format!("name one of its items, as in `{reference}#item`")),
            _ => return None,
        };
        self.fail(error)
    }
}
