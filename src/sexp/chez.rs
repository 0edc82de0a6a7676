//! The data that only Chez's notation can write.
//!
//! A box, a vector of fixnums and a `#!` object are each a vector that starts with its mark. A gensym is a symbol
//! that is spelt as it is written, `#{name unique}`.

use lexpr::Value;

use super::characters::is_constituent;
use super::print::print;
use super::{Datum, Notation};
use crate::base::deeper;

pub const BOX: &str = "#&";
pub const FIXNUMS: &str = "#vfx";
pub const OBJECTS: [&str; 3] = ["#!eof", "#!bwp", "#!base-rtd"];

/// The mark of an object of a transformer's, such as a record type, that has been put into a form.
pub const HELD: &str = "#<object>";

pub fn held(number: usize) -> Datum {
    Datum::Vector([Datum::symbol(HELD), Datum::index(number)].into())
}

pub fn as_held(datum: &Datum) -> Option<usize> {
    let Datum::Vector(items) = datum else { return None };
    let [Datum::Symbol(mark), number] = &items[..] else { return None };
    number.as_index().filter(|_| mark.as_str() == HELD)
}

pub fn has_held(datum: &Datum) -> bool {
    match datum {
        Datum::List(items) | Datum::Dotted(items) | Datum::Vector(items) => {
            as_held(datum).is_some() || deeper(|| items.iter().any(has_held))
        }
        _ => false,
    }
}

pub fn is_gensym(name: &str) -> bool {
    let parts = name.strip_prefix("#{").and_then(|it| it.strip_suffix('}')?.split_once(' '));
    let is_word =
        |part: &str| !part.is_empty() && part.chars().all(|it| is_constituent(it) && it != '\\');
    parts.is_some_and(|(name, unique)| is_word(name) && is_word(unique))
}

/// The mark of such a datum, and its parts.
fn marked(datum: &Datum) -> Option<(&'static str, &[Datum])> {
    let Datum::Vector(items) = datum else { return None };
    let (mark, parts) = items.split_first()?;
    let mark = mark.as_symbol()?.as_str();
    (mark == FIXNUMS || mark == BOX && parts.len() == 1 || OBJECTS.contains(&mark))
        .then_some((mark, parts))
}

pub fn is_eof(datum: &Datum) -> bool {
    marked(datum).is_some_and(|(mark, _)| mark == "#!eof")
}

/// The first piece of such notation in a datum.
pub fn notation_in(datum: &Datum) -> Option<&'static str> {
    match datum {
        Datum::Symbol(name) => Some(name.as_str()).filter(|it| is_gensym(it)),
        Datum::List(items) | Datum::Dotted(items) | Datum::Vector(items) => {
            marked(datum).map(|it| it.0).or_else(|| deeper(|| items.iter().find_map(notation_in)))
        }
        _ => None,
    }
}

pub fn to_value(datum: &Datum) -> Value {
    let each = |items: &[Datum]| deeper(|| Vec::from_iter(items.iter().map(to_value)));
    let after = |mark: &str, value: Value| {
        let mut text = mark.as_bytes().to_vec();
        print(&value, Notation::R6rs, &mut text);
        Value::keyword(String::from_utf8_lossy(&text))
    };
    match (marked(datum), datum) {
        (Some((BOX, parts)), _) => after(BOX, each(parts).remove(0)),
        (Some((FIXNUMS, parts)), _) => after(FIXNUMS, Value::list(each(parts))),
        (Some((object, _)), _) => Value::keyword(object),
        (_, Datum::Symbol(name)) if is_gensym(name.as_str()) => Value::keyword(name.as_str()),
        (_, Datum::List(items)) => Value::list(each(items)),
        (_, Datum::Vector(items)) => Value::vector(each(items)),
        (_, Datum::Dotted(items)) => {
            let mut items = each(items);
            let tail = items.pop().unwrap_or(Value::Null);
            Value::append(items, tail)
        }
        (_, atom) => super::print::to_value(atom),
    }
}
