//! Scheme data without positions: the constants of the core tree, and the contents of fragments.

use std::fmt::{self, Write};
use std::sync::Arc;

use num_bigint::BigInt;
use num_rational::BigRational;

use super::Notation;
use crate::base::{Symbol, deeper};

#[derive(Clone, Debug, PartialEq)]
pub enum Datum {
    Bool(bool),
    Number(Number),
    Char(char),
    String(Arc<str>),
    Symbol(Symbol),
    List(Arc<[Datum]>),
    /// Two or more items, of which the last stands after the dot and is not a list.
    Dotted(Arc<[Datum]>),
    Vector(Arc<[Datum]>),
    Bytes(Arc<[u8]>),
}

/// Each number has one form: `Big` only past `i64`, `Ratio` never whole, `Complex` never nested.
#[derive(Clone, Debug, PartialEq)]
pub enum Number {
    Small(i64),
    Big(Arc<BigInt>),
    Ratio(Arc<BigRational>),
    Real(f64),
    Complex(Arc<(Number, Number)>),
}

impl Number {
    pub fn is_exact(&self) -> bool {
        match self {
            Number::Real(_) => false,
            Number::Complex(parts) => parts.0.is_exact() && parts.1.is_exact(),
            Number::Small(_) | Number::Big(_) | Number::Ratio(_) => true,
        }
    }
}

impl From<BigInt> for Number {
    fn from(value: BigInt) -> Self {
        i64::try_from(&value).map_or_else(|_| Number::Big(Arc::new(value)), Number::Small)
    }
}

impl From<BigRational> for Number {
    fn from(value: BigRational) -> Self {
        if value.is_integer() { value.to_integer().into() } else { Number::Ratio(Arc::new(value)) }
    }
}

impl Number {
    /// What `eqv?` says: 0.0 is not -0.0, and a NaN is itself.
    pub fn is_same(&self, other: &Number) -> bool {
        match (self, other) {
            (Number::Real(a), Number::Real(b)) => {
                a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan())
            }
            (Number::Complex(a), Number::Complex(b)) => a.0.is_same(&b.0) && a.1.is_same(&b.1),
            _ => self == other,
        }
    }
}

impl Datum {
    pub fn integer(value: i64) -> Self {
        Datum::Number(Number::Small(value))
    }

    pub fn index(value: usize) -> Self {
        Datum::integer(value as i64)
    }

    pub fn string(text: &str) -> Self {
        Datum::String(text.into())
    }

    pub fn symbol(name: &str) -> Self {
        Datum::Symbol(Symbol::new(name))
    }

    pub fn list(items: impl IntoIterator<Item = Datum>) -> Self {
        Datum::List(items.into_iter().collect())
    }

    /// `(item ... . tail)`, which is a list if the tail is.
    pub fn with_tail(mut items: Vec<Datum>, tail: Datum) -> Datum {
        match &tail {
            _ if items.is_empty() => return tail,
            Datum::List(rest) => return Datum::list(items.into_iter().chain(rest.iter().cloned())),
            Datum::Dotted(rest) => items.extend_from_slice(rest),
            _ => items.push(tail),
        }
        Datum::Dotted(items.into())
    }

    /// The list `(tag item ...)`.
    pub fn tagged(tag: &str, items: impl IntoIterator<Item = Datum>) -> Self {
        Datum::list(std::iter::once(Datum::symbol(tag)).chain(items))
    }

    pub fn as_list(&self) -> Option<&[Datum]> {
        match self {
            Datum::List(items) => Some(items),
            _ => None,
        }
    }

    pub fn as_tagged(&self) -> Option<(&'static str, &[Datum])> {
        let (tag, items) = self.as_list()?.split_first()?;
        Some((tag.as_symbol()?.as_str(), items))
    }

    pub fn as_symbol(&self) -> Option<Symbol> {
        match self {
            Datum::Symbol(name) => Some(*name),
            _ => None,
        }
    }

    pub fn as_str(&self) -> Option<&str> {
        match self {
            Datum::String(text) => Some(text),
            _ => None,
        }
    }

    pub fn as_byte(&self) -> Option<u8> {
        u8::try_from(self.as_index()?).ok()
    }

    pub fn as_index(&self) -> Option<usize> {
        match self {
            Datum::Number(Number::Small(value)) => usize::try_from(*value).ok(),
            _ => None,
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Number::Small(value) => write!(f, "{value}"),
            Number::Big(value) => write!(f, "{value}"),
            Number::Ratio(value) => write!(f, "{value}"),
            Number::Real(value) if value.is_nan() => f.write_str("+nan.0"),
            Number::Real(value) if *value == f64::INFINITY => f.write_str("+inf.0"),
            Number::Real(value) if *value == f64::NEG_INFINITY => f.write_str("-inf.0"),
            Number::Real(value) => write!(f, "{value:?}"),
            Number::Complex(parts) => {
                let imaginary = parts.1.to_string();
                let sign = if imaginary.starts_with(['+', '-']) { "" } else { "+" };
                write!(f, "{}{sign}{imaginary}i", parts.0)
            }
        }
    }
}

/// R7RS's syntax on one line, which letstar's reader reads back exactly. Hosts differ from it.
impl fmt::Display for Datum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Datum::Bool(value) => f.write_str(if *value { "#t" } else { "#f" }),
            Datum::Number(number) => write!(f, "{number}"),
            Datum::Char(c) => Notation::Stored.character(*c, f),
            Datum::String(text) => Notation::Stored.string(text, f),
            Datum::Symbol(name) => Notation::Stored.symbol(name.as_str(), f),
            Datum::List(items) => write_items(f, "(", items, " "),
            Datum::Dotted(items) => write_items(f, "(", items, " . "),
            Datum::Vector(items) => write_items(f, "#(", items, " "),
            Datum::Bytes(bytes) => write_items(f, "#u8(", bytes, " "),
        }
    }
}

fn write_items(
    f: &mut fmt::Formatter<'_>,
    open: &str,
    items: &[impl fmt::Display],
    before_last: &str,
) -> fmt::Result {
    f.write_str(open)?;
    for (index, item) in items.iter().enumerate() {
        if index > 0 {
            f.write_str(if index + 1 == items.len() { before_last } else { " " })?;
        }
        deeper(|| item.fmt(f))?;
    }
    f.write_char(')')
}
