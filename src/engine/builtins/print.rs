//! The text of each kind of atom. Where the hosts differ, numbers and characters follow Chez.

use marwood::vm::vcell::VCell;

use super::Outcome;
use super::arithmetic::{exact_integer, spend_reducing};
use crate::engine::data::{brand, to_atom};
use crate::sexp::{Datum, Notation, Number};

/// The powers of ten that are written without an exponent.
const PLAIN_EXPONENTS: std::ops::RangeInclusive<i32> = -3..=9;

const LONGEST_DESCRIPTION: usize = 60;

/// As `write` shows it, or as `display` does.
pub fn atom(value: &VCell, is_write: bool) -> Outcome<String> {
    Ok(match (to_atom(value), is_write) {
        (Some(Datum::Number(number)), _) => spend_reducing(&number).map(|()| decimal(&number))?,
        (Some(Datum::Char(c)), true) => written(|out| Notation::Engine.character(c, out)),
        (Some(Datum::Char(c)), false) => c.to_string(),
        (Some(Datum::String(text)), true) => written(|out| Notation::Engine.string(&text, out)),
        (Some(Datum::String(text)), false) => text.to_string(),
        (Some(Datum::Symbol(name)), true) => {
            written(|out| Notation::Engine.symbol(name.as_str(), out))
        }
        (Some(Datum::Symbol(name)), false) => name.to_string(),
        (Some(other), _) => other.to_string(),
        (None, _) => match value {
            VCell::Nil => "()".into(),
            VCell::Eof => "#<eof>".into(),
            VCell::Vector(object) => format!("#<{}>", brand(object).unwrap_or_default()),
            _ if value.is_procedure() => "#<procedure>".into(),
            _ => "#<void>".into(),
        },
    })
}

/// A short account of any value, for a message.
pub fn describe(value: &VCell) -> String {
    match value {
        VCell::Pair(..) => "a pair".into(),
        VCell::Vector(vector) if brand(vector).is_none() => "a vector".into(),
        VCell::Undefined => "a variable whose definition has not run".into(),
        _ if value.is_procedure() => "a procedure".into(),
        _ => {
            let text = atom(value, true).unwrap_or_else(|_| "a very large number".into());
            match text.char_indices().nth(LONGEST_DESCRIPTION) {
                Some((end, _)) => format!("{}...", &text[..end]),
                None => text,
            }
        }
    }
}

fn written(write: impl FnOnce(&mut String) -> std::fmt::Result) -> String {
    let mut text = String::new();
    write(&mut text).expect("writing to memory cannot fail");
    text
}

fn decimal(number: &Number) -> String {
    if let Number::Real(value) = number
        && let scientific = format!("{value:e}")
        && let Some((_, exponent)) = scientific.split_once('e')
        && exponent.parse().is_ok_and(|exponent| !PLAIN_EXPONENTS.contains(&exponent))
    {
        return scientific;
    }
    number.to_string()
}

/// Nothing for an inexact number in another radix than 10.
pub fn number_in_radix(number: &Number, radix: u32) -> Option<String> {
    match number {
        _ if radix == 10 => Some(decimal(number)),
        Number::Ratio(ratio) => {
            let [above, below] = [ratio.numer(), ratio.denom()].map(|n| n.to_str_radix(radix));
            Some(format!("{above}/{below}"))
        }
        integer => Some(exact_integer(integer)?.to_str_radix(radix)),
    }
}
