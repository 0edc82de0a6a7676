//! Forms as the reader makes them and macros rewrite them: data with places and identifiers.

use std::fmt::{self, Write};
use std::ops::Deref;
use std::rc::Rc;

use crate::base::{Symbol, deeper};
use crate::sexp::Datum;
use crate::source::Span;

/// The series of expansions that introduced a name, as an index into the expander's table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Context(pub u32);

impl Context {
    /// Of a name as the programmer wrote it.
    pub const SOURCE: Context = Context(0);
    /// Of a name that has its built-in meaning whatever is in scope.
    pub const BUILT_IN: Context = Context(1);
}

/// An identifier. A binding captures only identifiers of the same name and context.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Id {
    pub name: Symbol,
    pub context: Context,
}

impl Id {
    pub fn plain(name: Symbol) -> Self {
        Id { name, context: Context::SOURCE }
    }

    pub fn built_in(name: &str) -> Self {
        Id { name: Symbol::new(name), context: Context::BUILT_IN }
    }

    pub fn is_plain(self) -> bool {
        self.context == Context::SOURCE
    }

    pub fn is(self, spelling: &str) -> bool {
        self.name.as_str() == spelling
    }
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name.fmt(f)
    }
}

#[derive(Clone, Debug)]
pub struct Syntax {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Kind {
    /// Never a symbol, a list or a vector.
    Atom(Datum),
    Name(Id),
    List(Items),
    /// Two or more items, of which the last stands after the dot and is not a list.
    Dotted(Items),
    Vector(Items),
}

#[derive(Clone, Debug)]
pub struct Items(Rc<[Syntax]>);

impl Deref for Items {
    type Target = [Syntax];

    fn deref(&self) -> &[Syntax] {
        &self.0
    }
}

impl FromIterator<Syntax> for Items {
    fn from_iter<T: IntoIterator<Item = Syntax>>(items: T) -> Self {
        Items(items.into_iter().collect())
    }
}

/// Macros can nest a form far more deeply than source text may, so even dropping it needs room.
impl Drop for Items {
    fn drop(&mut self) {
        let Some(items) = Rc::get_mut(&mut self.0) else { return };
        for item in items.iter_mut().filter(|item| !item.children().is_empty()) {
            deeper(|| item.kind = Kind::Atom(Datum::Bool(false)));
        }
    }
}

impl Syntax {
    pub fn atom(datum: Datum, span: Span) -> Self {
        Syntax { kind: Kind::Atom(datum), span }
    }

    pub fn name(id: Id, span: Span) -> Self {
        Syntax { kind: Kind::Name(id), span }
    }

    pub fn list(items: impl IntoIterator<Item = Syntax>, span: Span) -> Self {
        Syntax { kind: Kind::List(items.into_iter().collect()), span }
    }

    pub fn vector(items: impl IntoIterator<Item = Syntax>, span: Span) -> Self {
        Syntax { kind: Kind::Vector(items.into_iter().collect()), span }
    }

    /// The form `(item ... . tail)`, which is a list if the tail is.
    pub fn with_tail(mut items: Vec<Syntax>, tail: Syntax, span: Span) -> Self {
        match &tail.kind {
            _ if items.is_empty() => return tail,
            Kind::List(rest) => return Syntax::list(items.into_iter().chain(rest.to_vec()), span),
            Kind::Dotted(rest) => items.extend_from_slice(rest),
            _ => items.push(tail),
        }
        Syntax { kind: Kind::Dotted(items.into_iter().collect()), span }
    }

    /// What `interface#item` abbreviates.
    pub fn qualified(interface: Syntax, item: Syntax, span: Span) -> Self {
        Syntax::list([Syntax::name(Id::built_in("access"), span), interface, item], span)
    }

    pub fn as_id(&self) -> Option<Id> {
        match self.kind {
            Kind::Name(id) => Some(id),
            _ => None,
        }
    }

    pub fn as_list(&self) -> Option<&[Syntax]> {
        match &self.kind {
            Kind::List(items) => Some(items),
            _ => None,
        }
    }

    /// The items of a list, proper or not, and what stands after its dot.
    pub fn as_pairs(&self) -> Option<(&[Syntax], Option<&Syntax>)> {
        match &self.kind {
            Kind::List(items) => Some((items, None)),
            Kind::Dotted(items) => items.split_last().map(|(tail, items)| (items, Some(tail))),
            _ => None,
        }
    }

    pub fn head(&self) -> Option<&Syntax> {
        self.as_pairs()?.0.first()
    }

    /// The spelling of the name that it starts with, or else "".
    pub fn word(&self) -> &'static str {
        self.head().and_then(Syntax::as_id).map_or("", |id| id.name.as_str())
    }

    pub fn is_named(&self, spelling: &str) -> bool {
        self.as_id().is_some_and(|id| id.is(spelling))
    }

    pub fn children(&self) -> &[Syntax] {
        match &self.kind {
            Kind::List(items) | Kind::Dotted(items) | Kind::Vector(items) => items,
            Kind::Atom(_) | Kind::Name(_) => &[],
        }
    }

    /// A form of the same sort with other items.
    pub fn with_children(&self, items: Items) -> Self {
        let kind = match &self.kind {
            Kind::List(_) => Kind::List(items),
            Kind::Dotted(_) => Kind::Dotted(items),
            Kind::Vector(_) => Kind::Vector(items),
            leaf => leaf.clone(),
        };
        Syntax { kind, span: self.span }
    }

    /// The form as data, with each name in place of its identifier.
    pub fn to_datum(&self) -> Datum {
        let strip = |items: &Items| deeper(|| items.iter().map(Syntax::to_datum).collect());
        match &self.kind {
            Kind::Atom(datum) => datum.clone(),
            Kind::Name(id) => Datum::Symbol(id.name),
            Kind::List(items) => Datum::List(strip(items)),
            Kind::Dotted(items) => Datum::Dotted(strip(items)),
            Kind::Vector(items) => Datum::Vector(strip(items)),
        }
    }

    pub fn from_datum(datum: &Datum) -> Self {
        let wrap = |items: &[Datum]| deeper(|| items.iter().map(Syntax::from_datum).collect());
        let kind = match datum {
            Datum::Symbol(name) => Kind::Name(Id::plain(*name)),
            Datum::List(items) => Kind::List(wrap(items)),
            Datum::Dotted(items) => Kind::Dotted(wrap(items)),
            Datum::Vector(items) => Kind::Vector(wrap(items)),
            atom => Kind::Atom(atom.clone()),
        };
        Syntax { kind, span: Span::NONE }
    }

    pub fn for_each_id(&self, visit: &mut impl FnMut(Id)) {
        match &self.kind {
            Kind::Name(id) => visit(*id),
            Kind::Atom(_) => {}
            _ => deeper(|| self.children().iter().for_each(|item| item.for_each_id(visit))),
        }
    }

    pub fn map_ids(&self, replace: &impl Fn(Id) -> Id) -> Self {
        match &self.kind {
            Kind::Name(id) => Syntax::name(replace(*id), self.span),
            Kind::Atom(_) => self.clone(),
            _ => deeper(|| {
                self.with_children(self.children().iter().map(|it| it.map_ids(replace)).collect())
            }),
        }
    }

    /// The form on one line for a person to read, cut short after about `width` bytes.
    pub fn abridged(&self, width: usize) -> String {
        let mut text = String::new();
        if self.write_within(&mut text, width).is_err() {
            text.push_str(" ...");
        }
        text
    }

    fn write_within(&self, text: &mut String, width: usize) -> fmt::Result {
        match (&self.kind, self.children()) {
            (Kind::Atom(_) | Kind::Name(_), _) => return write!(text, "{}", self.to_datum()),
            (Kind::List(_), [access, interface, item]) if access.is_named("access") => {
                if let (Some(interface), Some(item)) = (interface.as_id(), item.as_id()) {
                    return write!(text, "{interface}#{item}");
                }
            }
            (Kind::Vector(_), _) => text.push('#'),
            _ => {}
        }
        text.push('(');
        let items = self.children();
        for (index, item) in items.iter().enumerate() {
            if text.len() > width {
                return Err(fmt::Error);
            }
            if index > 0 {
                let dotted = index + 1 == items.len() && matches!(self.kind, Kind::Dotted(_));
                text.push_str(if dotted { " . " } else { " " });
            }
            deeper(|| item.write_within(text, width))?;
        }
        text.write_char(')')
    }
}

/// A use of a built-in keyword or helper, whatever the program has bound its name to.
pub fn built_in_form(name: &str, operands: impl IntoIterator<Item = Syntax>, span: Span) -> Syntax {
    Syntax::list(std::iter::once(Syntax::name(Id::built_in(name), span)).chain(operands), span)
}
