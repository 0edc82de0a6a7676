//! The lexpr values that lowering builds and layout reads.
//!
//! Scheme code has no keywords, so they mark the two things that are not code, `(#:comment . "text")`
//! and `(#:at span . form)`, besides those that [`crate::sexp::print`] knows.

use std::sync::LazyLock;

use lexpr::{Cons, Value};

use crate::sexp::print::{QUOTE, is_abbreviation};
use crate::source::Span;

pub fn token(text: impl Into<Box<str>>) -> Value {
    Value::symbol(text)
}

pub fn list(items: impl IntoIterator<Item = Value, IntoIter: DoubleEndedIterator>) -> Value {
    dotted(items, Value::Null)
}

pub fn dotted(
    items: impl IntoIterator<Item = Value, IntoIter: DoubleEndedIterator>,
    tail: Value,
) -> Value {
    items.into_iter().rev().fold(tail, |tail, item| cons(item, tail))
}

pub fn cons(head: Value, tail: Value) -> Value {
    Value::Cons(Cons::new(head, tail))
}

pub fn quoted(datum: Value) -> Value {
    abbreviated(QUOTE, datum)
}

pub fn abbreviated(mark: &str, operand: Value) -> Value {
    list([Value::keyword(mark), operand])
}

pub fn comment(text: &str) -> Value {
    cons(Value::keyword("comment"), Value::string(text))
}

pub fn located(span: Span, form: Value) -> Value {
    let packed = u64::from(span.start) << 32 | u64::from(span.end);
    cons(Value::keyword("at"), cons(packed.into(), form))
}

/// What a value stands for.
#[derive(Clone, Copy)]
pub enum View<'a> {
    Atom,
    Comment(&'a str),
    Located(Span, &'a Value),
    /// A quotation of any kind, or an escape from one, with its mark.
    Quoted(&'a str, &'a Value),
    List(&'a Cons),
    Vector(&'a [Value]),
    Bytes(&'a [u8]),
}

#[inline]
pub fn view(value: &Value) -> View<'_> {
    match value {
        Value::Cons(pair) => match pair.as_pair() {
            (Value::Keyword(mark), Value::String(text)) if &**mark == "comment" => {
                View::Comment(text)
            }
            (Value::Keyword(mark), Value::Cons(marked)) if &**mark == "at" => {
                let packed = marked.car().as_u64().unwrap_or_default();
                let span = Span { start: (packed >> 32) as u32, end: packed as u32 };
                View::Located(span, marked.cdr())
            }
            (Value::Keyword(mark), Value::Cons(rest)) if is_abbreviation(mark) => {
                View::Quoted(mark, rest.car())
            }
            _ => View::List(pair),
        },
        Value::Vector(items) => View::Vector(items),
        Value::Bytes(bytes) => View::Bytes(bytes),
        _ => View::Atom,
    }
}

/// The value without the marks of its origin.
pub fn bare(mut value: &Value) -> &Value {
    while let View::Located(_, inner) = view(value) {
        value = inner;
    }
    value
}

/// A copy with no such mark anywhere in it, of a value that fits on a line.
pub fn unmarked(value: &Value) -> Value {
    match bare(value) {
        Value::Cons(pair) => cons(unmarked(pair.car()), unmarked(pair.cdr())),
        other => other.clone(),
    }
}

pub fn is_comment(value: &Value) -> bool {
    matches!(view(bare(value)), View::Comment(_))
}

/// The items of a list as they are written, so with a dot before an improper tail.
pub fn items(list: &Cons) -> impl Iterator<Item = &Value> {
    static DOT: LazyLock<Value> = LazyLock::new(|| Value::keyword("."));
    let mut rest = Some(list.cdr());
    let mut next = Some(list.car());
    std::iter::from_fn(move || {
        next.take().or_else(|| match rest.take()? {
            Value::Null => None,
            Value::Cons(pair) if pair.car().as_keyword() != Some("at") => {
                rest = Some(pair.cdr());
                Some(pair.car())
            }
            tail => {
                next = Some(tail);
                Some(&*DOT)
            }
        })
    })
}

/// Frees a value of any length or depth. lexpr itself would recur along each list.
pub fn discard(value: Value) {
    let mut pending = vec![value];
    while let Some(mut value) = pending.pop() {
        while let Value::Cons(pair) = value {
            let head;
            (head, value) = pair.into_pair();
            if head.is_cons() || head.is_vector() {
                pending.push(head);
            }
        }
        if let Value::Vector(items) = value {
            pending.extend(items);
        }
    }
}
