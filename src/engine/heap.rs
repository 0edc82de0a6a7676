//! Where data lives: an array of words for what holds values, and a table of blobs for the rest.
//!
//! The collector runs only between steps, so the code of a built-in procedure never sees anything
//! move. It calls [`Heap::reserve`] before it makes anything whose size the program chose.

use std::any::Any;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::budget::{Limits, Outcome, Steps, Stop};
use super::ports::Port;
use super::value::{MAX_NAMES, Value, tag};
use crate::base::Symbol;
use crate::sexp::chez;
use crate::sexp::{Datum, Number};

pub const WORD: usize = size_of::<Value>();
/// What it costs to keep a name, besides its letters.
const BYTES_PER_NAME: usize = 64;

/// What an object is. The comments give its fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Vector,
    /// Its arity and its entry as two halves, and then the variables that it captured.
    Closure,
    /// Its name, and the names of its fields.
    RecordType,
    /// Its type, and its fields.
    Record,
    /// A built-in procedure, and its first arguments.
    Partial,
    /// The clauses of a `case-lambda`.
    Cases,
    /// Any number of values but one.
    Values,
    /// The rest of a continuation as in `Machine::below`, and then a piece of the stack.
    Frames,
    /// Whether it compares by `equal?`, its count, and a vector of its slots.
    Table,
    /// A symbol for its kind, and what it holds. Transformers have these.
    Opaque,
    /// The collector has copied it. The size in the header is its new address.
    Moved,
}

pub enum Blob {
    String(Box<[char]>),
    Bytes(Box<[u8]>),
    /// Never a float, nor an integer that fits in a value.
    Number(Number),
    Port(Box<Port>),
    Handle(Rc<dyn Foreign>),
    Moved(usize),
}

/// A list of the compiler's, which is not empty.
pub trait Foreign: Any {
    /// A pair with the same items.
    fn open(&self, heap: &mut Heap) -> Outcome;
}

pub struct Heap {
    /// A pair is two words, a foreign list those and its handle, and an object a header and its fields.
    pub words: Vec<Value>,
    pub blobs: Vec<Blob>,
    pub steps: Steps,
    /// The numbers that objects have been given as hashes, since their addresses change.
    pub(super) identities: FxHashMap<Value, u32>,
    identities_given: u32,
    /// The objects that transformers have put into forms, which have their numbers.
    pub(super) held: Vec<Value>,
    identifiers: Vec<(Symbol, u32)>,
    identifier_numbers: FxHashMap<(Symbol, u32), usize>,
    pub(super) blob_bytes: usize,
    /// Of what is never collected: names.
    lasting_bytes: usize,
    pub(super) stack_bytes: usize,
    /// A collection is due once this much is in use.
    pub(super) threshold: usize,
    pub(super) limit: usize,
}

impl Blob {
    pub(super) fn bytes(&self) -> usize {
        size_of::<Blob>()
            + match self {
                Blob::String(chars) => size_of_val(&**chars),
                Blob::Bytes(bytes) => bytes.len(),
                Blob::Number(number) => super::builtins::words_in(number) as usize * WORD + 48,
                Blob::Port(port) => port.bytes(),
                Blob::Handle(_) => 64,
                Blob::Moved(_) => 0,
            }
    }
}

impl Heap {
    pub fn new(limits: Limits) -> Self {
        Heap {
            words: Vec::new(),
            blobs: Vec::new(),
            steps: Steps::new(limits.steps),
            identities: FxHashMap::default(),
            identities_given: 0,
            held: Vec::new(),
            identifiers: Vec::new(),
            identifier_numbers: FxHashMap::default(),
            blob_bytes: 0,
            lasting_bytes: 0,
            stack_bytes: 0,
            threshold: super::collect::LEAST_GROWTH,
            limit: limits.memory,
        }
    }

    pub(super) fn in_use(&self) -> usize {
        let tables = self.identities.len() * 3 * WORD + self.lasting_bytes;
        self.words.len() * WORD + self.blob_bytes + self.stack_bytes + tables
    }

    /// Asks for room for so many items of a size, and pays for filling it.
    pub fn reserve(&mut self, count: usize, size: usize) -> Outcome<()> {
        let wanted = self.in_use().saturating_add(count.saturating_mul(size));
        if wanted > self.limit {
            return Err(Stop::OutOfMemory);
        } else if wanted > self.threshold {
            self.steps.end_slice();
        }
        self.steps.spend_on_items(count)
    }

    /// For what a built-in procedure holds only while it works.
    pub fn check_room(&self, bytes: usize) -> Outcome<()> {
        if self.in_use().saturating_add(bytes) > self.limit {
            Err(Stop::OutOfMemory)
        } else {
            Ok(())
        }
    }

    #[inline(always)]
    pub fn cons(&mut self, first: Value, rest: Value) -> Value {
        let pair = Value::tagged(tag::PAIR, self.words.len());
        self.words.extend_from_slice(&[first, rest]);
        pair
    }

    pub fn list(&mut self, items: &[Value], tail: Value) -> Outcome {
        self.reserve(items.len(), 2 * WORD)?;
        Ok(items.iter().rfold(tail, |rest, &item| self.cons(item, rest)))
    }

    /// The address of a pair's first part. The other is in the next word.
    #[inline]
    pub fn pair(&mut self, value: Value) -> Outcome<Option<usize>> {
        if value.tag() == tag::FOREIGN {
            self.open(value)?;
        }
        Ok(if value.is_pair() { Some(value.index()) } else { None })
    }

    #[inline]
    pub fn parts(&mut self, value: Value) -> Outcome<Option<(Value, Value)>> {
        Ok(self.pair(value)?.map(|at| (self.words[at], self.words[at + 1])))
    }

    /// The items of a chain of pairs and what ends it, which is a pair if the chain is circular.
    pub fn items(&mut self, mut list: Value) -> Outcome<(Vec<Value>, Value)> {
        let mut items = Vec::new();
        while let Some((first, rest)) = self.parts(list)?
            && items.len() <= self.words.len() / 2
        {
            items.push(first);
            list = rest;
        }
        self.steps.spend(items.len() as u64).map(|()| (items, list))
    }

    pub fn foreign(&mut self, handle: Rc<dyn Foreign>) -> Value {
        let (list, handle) =
            (Value::tagged(tag::FOREIGN, self.words.len()), self.blob(Blob::Handle(handle)));
        self.words.extend([Value::UNDEFINED, Value::UNDEFINED, handle]);
        list
    }

    pub fn handle(&self, list: Value) -> Option<Rc<dyn Foreign>> {
        match (list.tag() == tag::FOREIGN).then(|| self.as_blob(self.words[list.index() + 2]))?? {
            Blob::Handle(handle) => Some(handle.clone()),
            _ => None,
        }
    }

    pub fn is_unopened(&self, list: Value) -> bool {
        list.tag() == tag::FOREIGN && self.words[list.index()].is(Value::UNDEFINED)
    }

    fn open(&mut self, list: Value) -> Outcome<()> {
        if self.is_unopened(list)
            && let Some(handle) = self.handle(list)
        {
            let pair = handle.open(self)?.index();
            self.words.copy_within(pair..pair + 2, list.index());
        }
        Ok(())
    }

    pub fn object(&mut self, kind: Kind, fields: &[Value]) -> Value {
        let object = Value::tagged(tag::OBJECT, self.words.len());
        self.words.push(Value::header(kind as u8, fields.len()));
        self.words.extend_from_slice(fields);
        object
    }

    pub fn filled(&mut self, kind: Kind, size: usize, fill: Value) -> Outcome {
        self.reserve(size, WORD)?;
        let at = self.words.len();
        if self.words.capacity() - at <= size {
            self.words.try_reserve_exact(size + 1 + at / 4).map_err(|_| Stop::OutOfMemory)?;
        }
        self.words.resize(at + 1 + size, fill);
        self.words[at] = Value::header(kind as u8, size);
        Ok(Value::tagged(tag::OBJECT, at))
    }

    #[inline(always)]
    fn extent(&self, value: Value, kind: Kind) -> Option<std::ops::Range<usize>> {
        if value.tag() != tag::OBJECT {
            return None;
        }
        let (header, start) = (self.words[value.index()], value.index() + 1);
        if header.has_kind(kind as u8) { Some(start..start + header.index()) } else { None }
    }

    #[inline(always)]
    pub fn fields(&self, value: Value, kind: Kind) -> Option<&[Value]> {
        Some(&self.words[self.extent(value, kind)?])
    }

    #[inline(always)]
    pub fn fields_mut(&mut self, value: Value, kind: Kind) -> Option<&mut [Value]> {
        let extent = self.extent(value, kind)?;
        Some(&mut self.words[extent])
    }

    pub fn blob(&mut self, blob: Blob) -> Value {
        self.blob_bytes += blob.bytes();
        self.blobs.push(blob);
        Value::tagged(tag::BLOB, self.blobs.len() - 1)
    }

    #[inline]
    pub fn as_blob(&self, value: Value) -> Option<&Blob> {
        if value.tag() == tag::BLOB { Some(&self.blobs[value.index()]) } else { None }
    }

    pub fn as_blob_mut(&mut self, value: Value) -> Option<&mut Blob> {
        if value.tag() == tag::BLOB { Some(&mut self.blobs[value.index()]) } else { None }
    }

    pub fn string(&mut self, text: &str) -> Outcome {
        self.reserve(text.len(), size_of::<char>())?;
        Ok(self.blob(Blob::String(text.chars().collect())))
    }

    pub fn number(&mut self, number: Number) -> Value {
        match number {
            Number::Real(float) => Value::float(float),
            Number::Small(small) => {
                Value::fixnum(small).unwrap_or_else(|| self.blob(Blob::Number(number)))
            }
            _ => self.blob(Blob::Number(super::builtins::alike_in_exactness(number))),
        }
    }

    pub fn as_number(&self, value: Value) -> Option<Number> {
        match (value.as_fixnum(), self.as_blob(value)) {
            (Some(small), _) => Some(Number::Small(small)),
            (_, Some(Blob::Number(number))) => Some(number.clone()),
            _ => value.as_float().map(Number::Real),
        }
    }

    pub fn intern(&mut self, name: &str) -> Outcome {
        let known = Symbol::count();
        self.reserve(name.len(), 1)?;
        let symbol = Symbol::new(name);
        self.lasting_bytes += (Symbol::count() - known) * (name.len() + BYTES_PER_NAME);
        if symbol.index() < MAX_NAMES { Ok(Value::symbol(symbol)) } else { Err(Stop::OutOfMemory) }
    }

    /// A name that is `eq?` only to one with the same mark.
    pub fn identifier(&mut self, name: Symbol, mark: u32) -> Outcome {
        let number = *self.identifier_numbers.entry((name, mark)).or_insert_with(|| {
            self.identifiers.push((name, mark));
            self.identifiers.len() - 1
        });
        if number < MAX_NAMES {
            Ok(Value::tagged(tag::IDENTIFIER, number))
        } else {
            Err(Stop::OutOfMemory)
        }
    }

    pub fn as_identifier(&self, value: Value) -> Option<(Symbol, u32)> {
        (value.tag() == tag::IDENTIFIER).then(|| self.identifiers[value.name_index()])
    }

    /// Keeps an object for good, and gives the datum that stands for it.
    pub fn hold(&mut self, value: Value) -> Datum {
        chez::held(self.held.iter().position(|it| it.is(value)).unwrap_or_else(|| {
            self.held.push(value);
            self.held.len() - 1
        }))
    }

    pub fn held(&self, datum: &Datum) -> Option<Value> {
        self.held.get(chez::as_held(datum)?).copied()
    }

    pub fn identity(&mut self, value: Value) -> u32 {
        *self.identities.entry(value).or_insert_with(|| {
            self.identities_given = self.identities_given.wrapping_add(1);
            self.identities_given
        })
    }

    /// What `eq?` and `eqv?` say.
    #[inline(always)]
    pub fn is_same(&self, a: Value, b: Value) -> bool {
        let kind = a.tag();
        a.is(b)
            || (kind == b.tag()
                && match kind {
                    tag::SYMBOL | tag::IDENTIFIER => a.name_index() == b.name_index(),
                    tag::BLOB => self.is_same_number(a, b),
                    _ => false,
                })
    }

    fn is_same_number(&self, a: Value, b: Value) -> bool {
        match (self.as_blob(a), self.as_blob(b)) {
            (Some(Blob::Number(a)), Some(Blob::Number(b))) => a.is_same(b),
            _ => false,
        }
    }

    /// A copy of a constant of the compiler's.
    pub fn datum(&mut self, datum: &Datum) -> Value {
        let (mut made, mut pending) = (Vec::new(), vec![(datum, false)]);
        while let Some((datum, has_items)) = pending.pop() {
            let value = match datum {
                Datum::Bool(truth) => Value::boolean(*truth),
                Datum::Number(number) => self.number(number.clone()),
                Datum::Char(c) => Value::char(*c),
                Datum::String(text) => self.blob(Blob::String(text.chars().collect())),
                Datum::Symbol(name) => Value::symbol(*name),
                Datum::Bytes(bytes) => self.blob(Blob::Bytes((**bytes).into())),
                Datum::Vector(_) if self.held(datum).is_some() => {
                    self.held(datum).unwrap_or(Value::FALSE)
                }
                Datum::List(items) | Datum::Dotted(items) | Datum::Vector(items) if !has_items => {
                    pending.push((datum, true));
                    pending.extend(items.iter().rev().map(|item| (item, false)));
                    continue;
                }
                Datum::Vector(items) => {
                    self.object(Kind::Vector, &made.split_off(made.len() - items.len()))
                }
                Datum::List(items) | Datum::Dotted(items) => {
                    let start = made.len() - items.len();
                    let tail = made.pop_if(|_| matches!(datum, Datum::Dotted(_)));
                    let items = made.drain(start..);
                    items.rfold(tail.unwrap_or(Value::NIL), |rest, item| self.cons(item, rest))
                }
            };
            made.push(value);
        }
        made[0]
    }

    /// Nothing for a pair, a vector, or what has no notation.
    pub fn as_atom(&self, value: Value) -> Option<Datum> {
        match self.as_blob(value) {
            Some(Blob::String(chars)) => Some(Datum::String(String::from_iter(chars).into())),
            Some(Blob::Bytes(bytes)) => Some(Datum::Bytes((**bytes).into())),
            _ if value.is(Value::TRUE) || value.is(Value::FALSE) => {
                Some(Datum::Bool(value.is(Value::TRUE)))
            }
            _ => (self.as_number(value).map(Datum::Number))
                .or_else(|| value.as_char().map(Datum::Char))
                .or_else(|| value.as_symbol().map(Datum::Symbol)),
        }
    }

    pub fn is_procedure(&self, value: Value) -> bool {
        matches!(value.tag(), tag::CLOSURE | tag::BUILTIN)
            || self.fields(value, Kind::Partial).or(self.fields(value, Kind::Cases)).is_some()
    }
}
