//! Turns a file's bytes into text, however an editor saved them.

use std::borrow::Cow;

/// What Windows-1252 has from 0x80 to 0x9F. Its other characters are Unicode's first.
/// A crate of encodings would add the tables of all the others to the playground's download.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// The text, and the offsets in it of characters whose encoding was guessed.
pub fn decode(bytes: &[u8]) -> (Cow<'_, str>, Vec<usize>) {
    // A program starts with an ASCII character, so in UTF-16 just one of its first two bytes is zero.
    let is_even = bytes.len().is_multiple_of(2);
    let converted = match bytes {
        [0xef, 0xbb, 0xbf, rest @ ..] => return decode_mostly_utf8(rest),
        [0xff, 0xfe, rest @ ..] => decode_utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => decode_utf16(rest, u16::from_be_bytes),
        [1..=0x7f, 0, ..] if is_even => decode_utf16(bytes, u16::from_le_bytes),
        [0, 1..=0x7f, ..] if is_even => decode_utf16(bytes, u16::from_be_bytes),
        _ => return decode_mostly_utf8(bytes),
    };
    let (text, guessed) = decode_mostly_utf8(converted.as_bytes());
    (text.into_owned().into(), guessed)
}

/// The same, with no copy of a file that needs no change.
pub fn decode_owned(bytes: Vec<u8>) -> (String, Vec<usize>) {
    match decode(&bytes) {
        (Cow::Borrowed(text), _) if text.len() == bytes.len() => {
            (String::from_utf8(bytes).expect("it has been read as UTF-8"), Vec::new())
        }
        (text, guessed) => (text.into_owned(), guessed),
    }
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let (pairs, odd_byte) = bytes.as_chunks();
    let mut text = String::from_utf16_lossy(&Vec::from_iter(pairs.iter().copied().map(unit)));
    text.extend(odd_byte.iter().map(|_| char::REPLACEMENT_CHARACTER));
    text
}

fn from_windows_1252(byte: u8) -> char {
    let special = byte.checked_sub(0x80).and_then(|it| WINDOWS_1252.chars().nth(it.into()));
    special.unwrap_or(byte.into())
}

fn decode_mostly_utf8(bytes: &[u8]) -> (Cow<'_, str>, Vec<usize>) {
    // Where lines end in LF, a lone CR may be part of a string, and is left alone.
    let line_end = if bytes.contains(&b'\n') { "\r\n" } else { "\r" };
    let bytes = bytes.strip_suffix(b"\x1a").unwrap_or(bytes);
    if let Ok(clean) = str::from_utf8(bytes)
        && !bytes.contains(&b'\r')
    {
        return (clean.into(), Vec::new());
    }
    let mut text = String::with_capacity(bytes.len());
    let mut guessed = Vec::new();
    for chunk in bytes.utf8_chunks() {
        if chunk.valid().contains('\r') {
            text.push_str(&chunk.valid().replace(line_end, "\n"));
        } else {
            text.push_str(chunk.valid());
        }
        for &byte in chunk.invalid() {
            guessed.push(text.len());
            text.push(from_windows_1252(byte));
        }
    }
    (text.into(), guessed)
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn line_endings_become_line_feeds() {
        assert_eq!(decode(b"a\r\nb\r\n").0, "a\nb\n");
        assert_eq!(decode(b"a\rb\r").0, "a\nb\n");
        assert_eq!(decode(b"\"a\rb\"\n").0, "\"a\rb\"\n");
    }

    #[test]
    fn guesses_are_recorded_where_they_land() {
        assert_eq!(decode(b"\r\n\xe9\xc3\xa9\x93"), ("\néé“".into(), vec![1, 5]));
        assert_eq!(decode(b"\x80 \x9f \xa0").0, "€ Ÿ \u{a0}");
    }

    #[test]
    fn broken_utf16_keeps_what_is_whole() {
        assert_eq!(decode(b"\xff\xfe\x3d\xd8\x00\xde\x3d\xd8a\x00b").0, "😀\u{fffd}a\u{fffd}");
    }
}
