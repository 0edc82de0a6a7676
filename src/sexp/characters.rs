//! The classes and the names of characters.

use crate::source::pasted;

pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(pasted::plain_spelling(c), Some(" " | ""))
}

#[inline]
pub fn is_constituent(c: char) -> bool {
    match u8::try_from(c) {
        Ok(byte) if byte.is_ascii() => IN_PLAIN_NAME[usize::from(byte)] || byte == b'#',
        _ => !(c.is_whitespace() || c.is_control() || pasted::is_curly_quote(c)),
    }
}

/// The bytes of a name that is all ASCII, and not qualified.
pub static IN_PLAIN_NAME: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], b'!');
    while byte <= b'~' {
        let is_bracket = matches!(byte, b'(' | b')' | b'[' | b']' | b'{' | b'}');
        let is_mark = matches!(byte, b'"' | b';' | b'|' | b'\'' | b'`' | b',' | b'#');
        table[byte as usize] = !is_bracket && !is_mark;
        byte += 1;
    }
    table
};

pub fn from_hex(digits: &str) -> Option<char> {
    char::from_u32(u32::from_str_radix(digits, 16).ok()?)
}

/// Chez writes a character's code so, in exactly three digits.
pub fn from_octal(digits: &str) -> Option<char> {
    if digits.len() != 3 || digits.starts_with('+') {
        return None;
    }
    u8::from_str_radix(digits, 8).ok().map(char::from)
}

pub fn named_character(name: &str) -> Option<char> {
    Some(match name {
        "null" | "nul" => '\0',
        "alarm" | "bel" => '\x07',
        "backspace" => '\x08',
        "tab" => '\t',
        "newline" | "linefeed" => '\n',
        "vtab" | "vt" => '\x0b',
        "page" => '\x0c',
        "return" => '\r',
        "escape" | "esc" | "altmode" => '\x1b',
        "space" => ' ',
        "delete" | "rubout" => '\x7f',
        "nel" => '\u{85}',
        "ls" => '\u{2028}',
        _ => return name.strip_prefix('x').map_or_else(|| from_octal(name), from_hex),
    })
}
