//! The text of each kind of atom. Where the hosts differ, numbers and characters follow Chez.

use marwood::vm::vcell::VCell;

use super::Outcome;
use super::arithmetic::{exact_integer, spend_reducing};
use crate::base::{Datum, Number};
use crate::engine::data::{brand, to_atom};

/// The powers of ten that are written without an exponent.
const PLAIN_EXPONENTS: std::ops::RangeInclusive<i32> = -3..=9;

const LONGEST_DESCRIPTION: usize = 60;

/// As `write` shows it, or as `display` does.
pub fn atom(value: &VCell, is_write: bool) -> Outcome<String> {
    Ok(match (to_atom(value), is_write) {
        (Some(Datum::Number(number)), _) => spend_reducing(&number).map(|()| decimal(&number))?,
        (Some(Datum::Char(c)), true) => write_char(c),
        (Some(Datum::Char(c)), false) => c.to_string(),
        (Some(Datum::String(text)), true) => write_string(&text),
        (Some(Datum::String(text)), false) => text.to_string(),
        (Some(Datum::Symbol(name)), _) if !is_write || is_plain(name.as_str()) => name.to_string(),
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

fn is_plain(name: &str) -> bool {
    let is_allowed = |c: char| c.is_alphanumeric() || "!$%&*/:<=>?^_~+-.@".contains(c);
    let digits = name.trim_start_matches(['+', '-']).trim_start_matches('.');
    let may_be_number = digits.starts_with(|c: char| c.is_ascii_digit());
    !matches!(name, "" | ".") && !may_be_number && name.chars().all(is_allowed)
}

fn write_char(c: char) -> String {
    let name = match c {
        ' ' => "space",
        '\n' => "newline",
        '\t' => "tab",
        '\r' => "return",
        '\0' => "nul",
        '\x07' => "alarm",
        '\x08' => "backspace",
        '\x1b' => "esc",
        '\x7f' => "delete",
        c if c.is_control() || c.is_whitespace() => return format!("#\\x{:X}", u32::from(c)),
        c => return format!("#\\{c}"),
    };
    format!("#\\{name}")
}

fn write_string(text: &str) -> String {
    let mut written = String::from('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => written.extend(['\\', c]),
            '\n' => written.push_str("\\n"),
            '\t' => written.push_str("\\t"),
            '\r' => written.push_str("\\r"),
            '\x07' => written.push_str("\\a"),
            '\x08' => written.push_str("\\b"),
            c if c.is_control() => written.push_str(&format!("\\x{:X};", u32::from(c))),
            c => written.push(c),
        }
    }
    written + "\""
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
