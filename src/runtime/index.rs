//! Splits a runtime file into its definitions.
//!
//! A definition starts in column 0. The comments and other forms right above it, with no blank
//! line between, belong to it.

pub struct Helper {
    pub name: &'static str,
    pub text: &'static str,
}

pub fn helpers(file: &'static str) -> Vec<Helper> {
    let mut helpers = Vec::new();
    let mut name = None;
    let (mut start, mut at) = (0, 0);
    for line in file.split_inclusive('\n') {
        if line.starts_with(['(', ';'])
            && let Some(name) = name.take()
        {
            helpers.push(Helper { name, text: file[start..at].trim_end() });
            start = at;
        }
        at += line.len();
        name = name.or_else(|| defined_by(line));
        if name.is_none() && line.trim().is_empty() {
            start = at;
        }
    }
    helpers.extend(name.map(|name| Helper { name, text: file[start..].trim_end() }));
    helpers
}

/// The name that a definition gives, or that a renaming `require` does.
fn defined_by(line: &'static str) -> Option<&'static str> {
    if ["(define ", "(define-syntax", "(struct "].iter().any(|form| line.starts_with(form)) {
        words(line).nth(1)
    } else if line.starts_with("(require (only-in racket/base [") {
        words(line).last()
    } else {
        None
    }
}

impl Helper {
    /// Every name in its code, including those of its local variables.
    pub fn mentions(&self) -> impl Iterator<Item = &'static str> {
        words(self.text).filter(|word| !word.starts_with('\''))
    }
}

/// The tokens of Scheme text, but for brackets, strings, characters and comments.
fn words(mut text: &'static str) -> impl Iterator<Item = &'static str> {
    let is_delimiter = |c: char| c.is_whitespace() || "()[]\";`,".contains(c);
    std::iter::from_fn(move || {
        loop {
            let skipped = match text.chars().next()? {
                ';' => text.find('\n')?,
                '"' => string_length(text),
                '#' if text.starts_with("#\\") => 3 + text.get(3..)?.find(is_delimiter)?,
                c if is_delimiter(c) => c.len_utf8(),
                _ => {
                    let word;
                    (word, text) = text.split_at(text.find(is_delimiter).unwrap_or(text.len()));
                    return Some(word);
                }
            };
            text = &text[skipped..];
        }
    })
}

fn string_length(text: &str) -> usize {
    let mut escaped = true;
    let closing = text.bytes().position(|byte| {
        let closes = !escaped && byte == b'"';
        escaped = !escaped && byte == b'\\';
        closes
    });
    closing.map_or(text.len(), |at| at + 1)
}
