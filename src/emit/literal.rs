//! How each host spells constants and names.
//!
//! Chez and Guile share no syntax for control characters in strings or for odd symbols. For their
//! targets, `constants` has already turned any such literal into code that builds it.

use std::fmt::Write;

use lexpr::Value;

use super::Target;
use super::form::{dotted, list, token};
use crate::base::{Datum, Number, deeper};

/// The datum as it stands under a `quote`.
pub fn datum(constant: &Datum, target: Target) -> Value {
    let each = |items: &[Datum]| -> Vec<Value> {
        deeper(|| items.iter().map(|item| datum(item, target)).collect())
    };
    match constant {
        Datum::Bool(value) => Value::Bool(*value),
        Datum::Number(Number::Small(value)) => Value::from(*value),
        Datum::Number(number) => token(number.to_string()),
        Datum::Char(c) => token(character(*c, target)),
        Datum::String(text) => token(string(text)),
        Datum::Symbol(name) => symbol(name.as_str()),
        Datum::List(items) => list(each(items)),
        Datum::Dotted(items) => {
            let mut items = each(items);
            let tail = items.pop().unwrap_or(Value::Null);
            dotted(items, tail)
        }
        Datum::Vector(items) => Value::vector(each(items)),
        Datum::Bytes(bytes) if target == Target::Racket => token(byte_string(bytes)),
        Datum::Bytes(bytes) => Value::bytes(&**bytes),
    }
}

pub fn needs_quote(constant: &Datum) -> bool {
    !matches!(constant, Datum::Bool(_) | Datum::Number(_) | Datum::Char(_) | Datum::String(_))
}

/// Whether Chez and Guile read one spelling of the datum alike.
pub fn is_portable(constant: &Datum) -> bool {
    match constant {
        Datum::String(text) => text.chars().all(is_portable_in_string),
        Datum::Symbol(name) => is_plain_symbol(name.as_str()),
        Datum::List(items) | Datum::Dotted(items) | Datum::Vector(items) => {
            deeper(|| items.iter().all(is_portable))
        }
        _ => true,
    }
}

/// Chez reads every kind of line ending in a string as a newline.
pub fn is_portable_in_string(c: char) -> bool {
    escape_letter(c).is_some() || !(c.is_control() || c == '\u{2028}')
}

fn escape_letter(c: char) -> Option<char> {
    Some(match c {
        '"' | '\\' => c,
        '\n' => 'n',
        '\t' => 't',
        '\r' => 'r',
        '\x07' => 'a',
        '\x08' => 'b',
        _ => return None,
    })
}

fn string(text: &str) -> String {
    let mut spelt = String::with_capacity(text.len() + 2);
    spelt.push('"');
    for c in text.chars() {
        match escape_letter(c) {
            Some(letter) => spelt.extend(['\\', letter]),
            None if is_portable_in_string(c) => spelt.push(c),
            None => _ = write!(spelt, "\\u{:04x}", u32::from(c)),
        }
    }
    spelt.push('"');
    spelt
}

fn byte_string(bytes: &[u8]) -> String {
    let octal: String = bytes.iter().map(|byte| format!("\\{byte:o}")).collect();
    format!("#\"{octal}\"")
}

fn character(c: char, target: Target) -> String {
    let code = u32::from(c);
    match c {
        ' ' => "#\\space".to_owned(),
        '\n' => "#\\newline".to_owned(),
        '\t' => "#\\tab".to_owned(),
        '\r' => "#\\return".to_owned(),
        _ if c.is_ascii_graphic() || c.is_lowercase() || c.is_uppercase() => format!("#\\{c}"),
        _ if target != Target::Racket => format!("#\\x{code:x}"),
        _ if code <= 0xFFFF => format!("#\\u{code:04x}"),
        _ => format!("#\\U{code:06x}"),
    }
}

/// A symbol as Racket spells it, which is as every host does if it is plain.
pub fn symbol(name: &str) -> Value {
    if is_plain_symbol(name) {
        token(name)
    } else {
        token(format!("|{}|", name.replace('|', "|\\||")))
    }
}

/// Whether every host reads these very characters as a symbol.
pub fn is_plain_symbol(name: &str) -> bool {
    !matches!(name, "" | ".") && name.chars().all(is_symbol_character) && !may_be_number(name)
}

/// The nearest name that is a plain symbol.
pub fn plain_name(name: &str) -> String {
    let name: String = name.chars().map(|c| if is_symbol_character(c) { c } else { '_' }).collect();
    if is_plain_symbol(&name) { name } else { format!("_{name}_") }
}

fn is_symbol_character(c: char) -> bool {
    if c.is_ascii() {
        c.is_ascii_alphanumeric() || "!$%&*+-./:<=>?@^_~".contains(c)
    } else {
        !(c.is_whitespace() || c.is_control() || matches!(c, '\u{FEFF}' | '\u{180E}'))
    }
}

/// True of all that some host reads as a number, and of little else: `1+` and `-x` are symbols.
fn may_be_number(name: &str) -> bool {
    if !name.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c)) {
        return false;
    }
    let name = name.to_ascii_lowercase();
    let unsigned = name.strip_prefix(['+', '-']).unwrap_or(&name);
    if unsigned == "i" || unsigned.starts_with("inf.") || unsigned.starts_with("nan.") {
        return true;
    }
    unsigned.strip_prefix('.').unwrap_or(unsigned).starts_with(|c: char| c.is_ascii_digit())
        && (name.ends_with(|c: char| c.is_ascii_digit() || ".i".contains(c))
            || name.ends_with(".f")
            || name.ends_with(".t"))
}
