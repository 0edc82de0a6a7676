//! Carries a form to a procedural transformer as data, and its result back as a form.
//!
//! What `close` makes is a syntactic closure: a form that means what it does where the macro is used.
//!
//! Places do not cross. Each part of the use is remembered by a hash of its contents, so that a
//! part which comes back unchanged gets its place again. Each occurrence of a symbol is told from
//! the others, so that equal parts keep their own places.
//!
//! Uses nest, and each would carry all that is inside it. So large lists deep in a use may be *held*
//! back. If the transformer does more with one than close it, it is called again with all of the use.

use std::hash::{DefaultHasher, Hash, Hasher};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Renamer;
use crate::base::{Symbol, deeper};
use crate::engine::{Failure, Value};
use crate::scheme::expander::{Expander, ProgramId};
use crate::scheme::meaning::Meaning;
use crate::scheme::names::Env;
use crate::scheme::syntax::{Context, Id, Kind, Syntax};
use crate::sexp::{Datum, Number};
use crate::source::Span;

/// The parts of a macro use, by their hashes. Of equal parts, the least deeply nested is kept.
pub struct Originals {
    parts: FxHashMap<u64, (Syntax, usize)>,
    held: Vec<Syntax>,
    span: Span,
}

/// A list may be held if it lies this deep in the use, and has at least so many parts.
const HELD_DEPTH: usize = 4;
const HELD_SIZE: usize = 64;

/// What is left of `room` once the form's parts are counted, if they fit.
fn fit(form: &Syntax, room: usize) -> Option<usize> {
    form.children().iter().try_fold(room, |room, item| fit(item, room.checked_sub(1)?))
}

fn is_held(form: &Syntax, depth: usize) -> bool {
    depth == HELD_DEPTH && form.as_list().is_some() && fit(form, HELD_SIZE).is_none()
}

/// The names of a use that cross as symbols, with repeats.
fn plain_symbols(form: &Syntax, holds: bool) -> Vec<Symbol> {
    let (mut symbols, mut parts) = (Vec::new(), vec![(form, 0)]);
    while let Some((part, depth)) = parts.pop() {
        symbols.extend(part.as_id().filter(|id| id.is_plain()).map(|id| id.name));
        if !(holds && is_held(part, depth)) {
            parts.extend(part.children().iter().map(|item| (item, depth + 1)));
        }
    }
    symbols
}

fn held_digest(number: usize) -> u64 {
    let mut hasher = DefaultHasher::new();
    ("held", number).hash(&mut hasher);
    hasher.finish()
}

/// The hash of a form, given those of its items, or for a repeated symbol its count.
fn digest(form: &Syntax, items: &[u64]) -> u64 {
    let mut hasher = DefaultHasher::new();
    match &form.kind {
        Kind::Atom(Datum::Number(Number::Small(value))) => value.hash(&mut hasher),
        Kind::Atom(datum) => datum.to_string().hash(&mut hasher),
        Kind::Name(id) => (id, items).hash(&mut hasher),
        _ => items.hash(&mut hasher),
    }
    std::mem::discriminant(&form.kind).hash(&mut hasher);
    hasher.finish()
}

struct Outward<'a, 's> {
    expander: &'a mut Expander<'s>,
    originals: Originals,
    macro_env: Env,
    holds: bool,
    /// The names that are in the use as plain symbols.
    symbols: FxHashSet<Symbol>,
    meanings: FxHashMap<Meaning, usize>,
    occurrences: FxHashMap<Symbol, usize>,
}

impl Outward<'_, '_> {
    fn value(&mut self, form: &Syntax, depth: usize) -> (Value, u64) {
        if self.holds && is_held(form, depth) {
            let number = self.originals.held.len();
            self.originals.held.push(form.clone());
            return (Value::Held(number), held_digest(number));
        }
        let convert = |item| deeper(|| self.value(item, depth + 1));
        let (mut items, mut hashes): (Vec<Value>, Vec<u64>) =
            form.children().iter().map(convert).unzip();
        let earlier = form.as_id().filter(|id| id.is_plain()).map_or(0, |id| {
            *self.occurrences.entry(id.name).and_modify(|it| *it += 1).or_insert(0)
        });
        hashes.extend((earlier > 0).then_some(earlier as u64));
        let hash = digest(form, &hashes);
        let original = self.originals.parts.entry(hash).or_insert_with(|| (form.clone(), depth));
        if depth < original.1 {
            *original = (form.clone(), depth);
        }
        let value = match &form.kind {
            Kind::Atom(datum) => Value::Atom(datum.clone()),
            Kind::Name(id) if earlier > 0 => Value::Repeated(id.name, earlier),
            Kind::Name(id) if id.is_plain() => Value::Atom(Datum::Symbol(id.name)),
            Kind::Name(id) => {
                let fields = [
                    Datum::Symbol(id.name),
                    Datum::index(id.context.0 as usize),
                    self.comparison_key(*id),
                ];
                Value::Opaque(Symbol::new("identifier"), fields.map(Value::Atom).into())
            }
            Kind::List(_) => Value::List(items, None),
            Kind::Dotted(_) => {
                let tail = items.pop().map(Box::new);
                Value::List(items, tail)
            }
            Kind::Vector(_) => Value::Vector(items),
        };
        (value, hash)
    }

    /// What `identifier=?` compares: the name, if the bare symbol means the same, and otherwise a
    /// number for the meaning. A symbol that is not from the use can only be the transformer's own.
    fn comparison_key(&mut self, id: Id) -> Datum {
        let expander = &mut *self.expander;
        let found = expander.lookup(id, expander.env());
        let envs =
            [Some(expander.env()), (!self.symbols.contains(&id.name)).then_some(self.macro_env)];
        for env in envs.into_iter().flatten() {
            let bare = expander.lookup(Id::plain(id.name), env);
            if expander.agree(found, bare) {
                return Datum::Symbol(id.name);
            }
        }
        let meaning = match found.meaning {
            Meaning::Unknown => return Datum::string(id.name.as_str()),
            meaning => expander.identity(meaning),
        };
        let next = self.meanings.len();
        Datum::index(*self.meanings.entry(meaning).or_insert(next))
    }
}

struct Inward<'a, 's> {
    expander: &'a mut Expander<'s>,
    originals: &'a Originals,
    phase: ProgramId,
    renamer: &'a mut Renamer,
    parts: usize,
}

impl Inward<'_, '_> {
    fn form(&mut self, value: &Value, closed: bool) -> Result<(Syntax, u64), Failure> {
        let span = self.originals.span;
        self.parts += 1;
        let (form, hashes) = match value {
            Value::Atom(Datum::Symbol(name)) if !closed => return Ok(self.bare_symbol(*name, &[])),
            Value::Repeated(name, count) if !closed => {
                return Ok(self.bare_symbol(*name, &[*count as u64]));
            }
            Value::Repeated(name, count) => {
                (Syntax::name(Id::plain(*name), span), vec![*count as u64])
            }
            Value::Atom(datum) => (Syntax { span, ..Syntax::from_datum(datum) }, Vec::new()),
            Value::List(items, tail) => {
                let (items, mut hashes) = self.forms(items, closed)?;
                match tail.as_deref().map(|tail| self.form(tail, closed)).transpose()? {
                    Some((tail, hash)) => {
                        hashes.push(hash);
                        (Syntax::with_tail(items, tail, span), hashes)
                    }
                    None => (Syntax::list(items, span), hashes),
                }
            }
            Value::Vector(items) => {
                let (items, hashes) = self.forms(items, closed)?;
                (Syntax::vector(items, span), hashes)
            }
            Value::Opaque(kind, fields) => match (kind.as_str(), fields.as_slice()) {
                ("closure", [inner]) => return deeper(|| self.form(inner, true)),
                ("identifier", [Value::Atom(Datum::Symbol(name)), Value::Atom(context), _]) => {
                    let context =
                        context.as_index().and_then(|it| self.expander.hygiene.context(it));
                    let context = context.unwrap_or(Context::SOURCE);
                    (Syntax::name(Id { name: *name, context }, span), Vec::new())
                }
                (kind, _) => {
                    return Err(Failure::Raised(format!(
                        "its result holds an {kind}, which is not a form"
                    )));
                }
            },
            Value::Held(number) => {
                let held = self.originals.held.get(*number).filter(|_| closed);
                let held = held.ok_or_else(|| Failure::Raised("it needs all of its use".into()))?;
                return Ok((held.clone(), held_digest(*number)));
            }
            Value::Unspecified => {
                let reason =
                    "its result is or holds no value, as when an `if` or a `cond` has no `else`";
                return Err(Failure::Raised(reason.to_owned()));
            }
        };
        let hash = digest(&form, &hashes);
        Ok(match self.originals.parts.get(&hash) {
            Some((original, _)) if closed => (original.clone(), hash),
            Some((original, _)) => (Syntax { span: original.span, ..form }, hash),
            None => (form, hash),
        })
    }

    fn forms(
        &mut self,
        values: &[Value],
        closed: bool,
    ) -> Result<(Vec<Syntax>, Vec<u64>), Failure> {
        deeper(|| values.iter().map(|value| self.form(value, closed)).collect())
    }

    fn bare_symbol(&mut self, name: Symbol, count: &[u64]) -> (Syntax, u64) {
        let hash = digest(&Syntax::name(Id::plain(name), Span::NONE), count);
        let quoted = self.expander.meta.programs[&self.phase].quoted.get(&name).copied();
        let original = self.originals.parts.get(&hash).filter(|_| quoted.is_none());
        let id = self
            .expander
            .hygiene
            .rename(Id { name, context: quoted.unwrap_or(Context::SOURCE) }, self.renamer);
        (Syntax::name(id, original.map_or(self.originals.span, |(it, _)| it.span)), hash)
    }
}

impl Expander<'_> {
    /// Pays for the parts of a use that would cross if the rest were held, and says if any would be.
    pub(super) fn weigh_unheld(&mut self, form: &Syntax, depth: usize, span: Span) -> Option<bool> {
        if depth == HELD_DEPTH {
            return if is_held(form, depth) {
                Some(true)
            } else {
                self.weigh(form).map(|()| false)
            };
        }
        self.spend(form.children().len() * 2, span)?;
        let mut items = form.children().iter();
        items.try_fold(false, |any, item| Some(self.weigh_unheld(item, depth + 1, span)? | any))
    }

    pub(super) fn make_argument(
        &mut self,
        form: &Syntax,
        macro_env: Env,
        holds: bool,
    ) -> (Value, Originals) {
        let symbols = FxHashSet::from_iter(plain_symbols(form, holds));
        let originals =
            Originals { parts: FxHashMap::default(), held: Vec::new(), span: form.span };
        let mut outward = Outward {
            expander: self,
            originals,
            macro_env,
            holds,
            symbols,
            meanings: FxHashMap::default(),
            occurrences: FxHashMap::default(),
        };
        (outward.value(form, 0).0, outward.originals)
    }

    /// The symbols of a use that mean something else where the macro is defined.
    pub(super) fn shadowed_in(&mut self, form: &Syntax, macro_env: Env, holds: bool) -> Value {
        let (mut seen, mut shadowed) = (FxHashSet::default(), Vec::new());
        for name in plain_symbols(form, holds).into_iter().filter(|&name| seen.insert(name)) {
            let id = Id::plain(name);
            let (here, there) = (self.lookup(id, self.env()), self.lookup(id, macro_env));
            shadowed.extend((!self.agree(here, there)).then_some(Value::Atom(Datum::Symbol(name))));
        }
        Value::List(shadowed, None)
    }

    /// The form, and how many parts of it crossed.
    pub(super) fn take_result(
        &mut self,
        result: &Value,
        originals: &Originals,
        phase: ProgramId,
        renamer: &mut Renamer,
    ) -> Result<(Syntax, usize), Failure> {
        let mut inward = Inward { expander: self, originals, phase, renamer, parts: 0 };
        Ok((inward.form(result, false)?.0, inward.parts))
    }
}
