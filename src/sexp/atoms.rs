//! How characters, strings and symbols are spelt, for each reader of them.

use super::characters::IN_PLAIN_NAME;
use std::fmt::{Result, Write};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// Fragments and messages. Fingerprints are taken of it, so it never changes.
    Stored,
    /// Code for Chez and Guile. They share no spelling for control characters in strings or for
    /// odd symbols, so a program has code in place of those.
    R6rs,
    /// The same for a library, whose names must be R6RS's to the letter.
    StrictR6rs,
    /// The same, with R7RS's bytevectors.
    R7rs,
    Racket,
    /// What the built-in engine's `write` shows. Where the hosts differ, it follows Chez.
    Engine,
}

impl Notation {
    pub fn character(self, c: char, out: &mut impl Write) -> Result {
        let code = u32::from(c);
        let name = match (c, self) {
            _ if c.is_ascii_graphic() => return write!(out, "#\\{c}"),
            (_, Notation::Stored) => return write!(out, "#\\x{code:x}"),
            (' ', _) => "space",
            ('\n', _) => "newline",
            ('\t', _) => "tab",
            ('\r', _) => "return",
            ('\0', Notation::Engine) => "nul",
            ('\x07', Notation::Engine) => "alarm",
            ('\x08', Notation::Engine) => "backspace",
            ('\x1b', Notation::Engine) => "esc",
            ('\x7f', Notation::Engine) => "delete",
            (_, Notation::Engine) if c.is_control() || c.is_whitespace() => {
                return write!(out, "#\\x{code:X}");
            }
            _ if self == Notation::Engine || c.is_lowercase() || c.is_uppercase() => {
                return write!(out, "#\\{c}");
            }
            (..='\u{FFFF}', Notation::Racket) => return write!(out, "#\\u{code:04x}"),
            (_, Notation::Racket) => return write!(out, "#\\U{code:06x}"),
            (_, Notation::R6rs | Notation::StrictR6rs | Notation::R7rs | Notation::Engine) => {
                return write!(out, "#\\x{code:x}");
            }
        };
        write!(out, "#\\{name}")
    }

    pub fn string(self, text: &str, out: &mut impl Write) -> Result {
        self.quoted(text, '"', out)
    }

    fn quoted(self, text: &str, quote: char, out: &mut impl Write) -> Result {
        out.write_char(quote)?;
        text.chars().try_for_each(|c| self.escaped(c, quote, out))?;
        out.write_char(quote)
    }

    /// One character between quotation marks.
    pub(super) fn escaped(self, c: char, quote: char, out: &mut impl Write) -> Result {
        let code = u32::from(c);
        match (escape_letter(c), self) {
            _ if c == quote || c == '\\' => write!(out, "\\{c}"),
            (Some(letter), _) if self != Notation::Stored || c == '\n' => write!(out, "\\{letter}"),
            (_, Notation::Racket) if !is_portable_in_string(c) => write!(out, "\\u{code:04x}"),
            (_, Notation::Engine) if c.is_control() => write!(out, "\\x{code:X};"),
            _ if c.is_control() => write!(out, "\\x{code:x};"),
            _ => out.write_char(c),
        }
    }

    pub fn symbol(self, name: &str, out: &mut impl Write) -> Result {
        match self {
            Notation::Stored if is_r7rs_identifier(name) => out.write_str(name),
            Notation::Stored => self.quoted(name, '|', out),
            Notation::StrictR6rs if is_r7rs_identifier(name) => out.write_str(name),
            Notation::StrictR6rs => name.chars().enumerate().try_for_each(|(at, c)| {
                match is_r7rs_identifier(&format!("{}{c}x", if at == 0 { "" } else { "x" }))
                    || c.is_lowercase()
                {
                    true => out.write_char(c),
                    false => write!(out, "\\x{:x};", u32::from(c)),
                }
            }),
            Notation::R7rs
                if name.starts_with(|c: char| c.is_ascii_digit() || c == '@')
                    || name.contains('#') =>
            {
                Notation::Stored.quoted(name, '|', out)
            }
            _ if is_plain_symbol(name) => out.write_str(name),
            Notation::Racket => write!(out, "|{}|", name.replace('|', "|\\||")),
            Notation::R6rs | Notation::R7rs | Notation::Engine => {
                Notation::Stored.quoted(name, '|', out)
            }
        }
    }
}

fn escape_letter(c: char) -> Option<char> {
    Some(match c {
        '\n' => 'n',
        '\t' => 't',
        '\r' => 'r',
        '\x07' => 'a',
        '\x08' => 'b',
        _ => return None,
    })
}

/// Chez reads every kind of line ending in a string as a newline.
pub fn is_portable_in_string(c: char) -> bool {
    escape_letter(c).is_some() || !(c.is_control() || c == '\u{2028}')
}

fn is_r7rs_identifier(name: &str) -> bool {
    let is_initial = |c: char| c.is_ascii_alphabetic() || "!$%&*/:<=>?^_~".contains(c);
    let is_subsequent = |c: char| is_initial(c) || c.is_ascii_digit() || "+-.@".contains(c);
    matches!(name, "+" | "-" | "...")
        || ((name.starts_with(is_initial) || name.starts_with("->"))
            && name.chars().all(is_subsequent))
}

/// Whether every host reads these very characters as a symbol.
pub fn is_plain_symbol(name: &str) -> bool {
    is_plain_ascii_symbol(name)
        || (!name.is_ascii() && name.chars().all(is_symbol_character) && !may_be_number(name))
}

/// The usual case of that, which takes a column for each byte.
#[inline]
pub fn is_plain_ascii_symbol(name: &str) -> bool {
    let is_plain = |byte: u8| IN_PLAIN_NAME[usize::from(byte)] & (byte != b'\\');
    let has_no_other_meaning = match name.as_bytes() {
        [] | [b'.'] => false,
        [b'0'..=b'9' | b'+' | b'-' | b'.', _, ..] | [b'0'..=b'9'] => !may_be_number(name),
        _ => true,
    };
    has_no_other_meaning && name.bytes().all(is_plain)
}

/// The nearest name that is a plain symbol.
pub fn plain_name(name: &str) -> String {
    let name: String = name.chars().map(|c| if is_symbol_character(c) { c } else { '_' }).collect();
    if is_plain_symbol(&name) { name } else { format!("_{name}_") }
}

fn is_symbol_character(c: char) -> bool {
    if c.is_ascii() {
        IN_PLAIN_NAME[c as usize] && c != '\\'
    } else {
        !(c.is_whitespace() || c.is_control() || matches!(c, '\u{FEFF}' | '\u{180E}'))
    }
}

/// True of all that some host reads as a number, and of little else: `1+` and `-x` are symbols.
fn may_be_number(name: &str) -> bool {
    if !matches!(name.as_bytes(), [b'0'..=b'9' | b'+' | b'-' | b'.', ..]) {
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
