//! Turns a file's bytes into text, however an editor saved them.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text, and the offsets in it of characters whose encoding was guessed.
pub fn decode(bytes: &[u8]) -> (Cow<'_, str>, Vec<usize>) {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked(bytes), 0));
    let bytes = &bytes[mark..];
    if encoding == UTF_8 {
        decode_mostly_utf8(bytes)
    } else {
        let converted = encoding.decode_without_bom_handling(bytes).0;
        let (text, guessed) = decode_mostly_utf8(converted.as_bytes());
        (text.into_owned().into(), guessed)
    }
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

/// A program starts with an ASCII character, so in UTF-16 just one of its first two bytes is zero.
fn unmarked(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        _ if !bytes.len().is_multiple_of(2) => UTF_8,
        [1..=0x7f, 0, ..] => UTF_16LE,
        [0, 1..=0x7f, ..] => UTF_16BE,
        _ => UTF_8,
    }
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
        for c in WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0.chars() {
            guessed.push(text.len());
            text.push(c);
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
    }
}
