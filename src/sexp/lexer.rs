//! Splits Scheme text into tokens.

use std::borrow::Cow;
use std::ops::Range;

use super::characters::{
    IN_PLAIN_NAME, from_hex, from_octal, is_blank, is_constituent, named_character,
};
use super::{Datum, chez, codes, number};
use crate::base::Symbol;
use crate::diagnostic::{Code, codes as shared};
use crate::source::pasted;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bracket {
    Round,
    Square,
    Vector,
    Bytes,
    /// Chez's `#vfx(`.
    Fixnums,
}

impl Bracket {
    pub fn closer(self) -> char {
        if self == Bracket::Square { ']' } else { ')' }
    }
}

#[derive(Debug)]
pub enum Token {
    Open(Bracket),
    Close(char),
    Dot,
    /// A mark such as `'`, with the keyword that it abbreviates.
    Prefix(&'static str),
    DatumComment,
    Label(u64),
    LabelUse(u64),
    Atom(Datum),
    Name(Symbol),
    Qualified(Symbol, Symbol),
    End,
}

/// What is wrong with a range of text, which is given by its offsets.
#[derive(Debug)]
pub struct Flaw {
    pub code: Code,
    pub range: Range<usize>,
    pub message: String,
    pub help: &'static str,
}

type Lexed<T = Token> = Result<T, Box<Flaw>>;

pub struct Lexer<'a> {
    text: &'a str,
    pub fold_case: bool,
    /// Whether `#!r6rs` has been read, after which NEL and U+2028 end a line too.
    is_r6rs: bool,
    /// Where the latest token starts.
    pub start: usize,
    /// Where it ends.
    pub at: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, fold_case: bool) -> Self {
        let is_script = text.starts_with("#!/") || text.starts_with("#! ");
        let at = if is_script { text.find('\n').unwrap_or(text.len()) } else { 0 };
        Lexer { text, fold_case, is_r6rs: false, start: at, at }
    }

    #[inline]
    pub fn token(&mut self) -> Lexed {
        self.skip_blanks()?;
        self.start = self.at;
        match self.common_token() {
            Some(token) => Ok(token),
            None => self.any_token(),
        }
    }

    /// A round bracket or a plain name. Nearly every token is one, so they are read by the byte.
    #[inline]
    fn common_token(&mut self) -> Option<Token> {
        let rest = &self.text.as_bytes()[self.at..];
        let (token, length) = match rest.first()? {
            b'(' => (Token::Open(Bracket::Round), 1),
            b')' => (Token::Close(')'), 1),
            b'a'..=b'z' | b'A'..=b'Z' if !self.fold_case => {
                let length = rest.iter().position(|&byte| !IN_PLAIN_NAME[usize::from(byte)])?;
                if !matches!(rest[length], b' ' | b'\n' | b')') {
                    return None;
                }
                (Token::Name(Symbol::new(&self.text[self.at..self.at + length])), length)
            }
            _ => return None,
        };
        self.at += length;
        Some(token)
    }

    fn any_token(&mut self) -> Lexed {
        let Some(first) = self.next_char() else { return Ok(Token::End) };
        Ok(match first {
            '(' => Token::Open(Bracket::Round),
            '[' => Token::Open(Bracket::Square),
            ')' | ']' => Token::Close(first),
            '\'' => Token::Prefix("quote"),
            '`' => Token::Prefix("quasiquote"),
            ',' => Token::Prefix(if self.eat("@") { "unquote-splicing" } else { "unquote" }),
            '"' => Token::Atom(Datum::string(&self.quoted('"')?)),
            '|' => Token::Name(Symbol::new(&self.quoted('|')?)),
            '#' => self.after_hash()?,
            '{' | '}' => {
                return self.unreadable("Scheme has no braces", "use `( )` or `[ ]`");
            }
            _ if pasted::is_curly_quote(first) => {
                let message = format!("`{first}` is a typeset quotation mark");
                let help =
                    "retype it as `'`, `` ` `` or `\"`: pasting from a PDF or a slide curls them";
                return self.flaw(shared::CURLY_QUOTE, message, help);
            }
            _ if first.is_control() => {
                let message = format!("the text holds the control character {first:?}");
                return self.unreadable(message, "delete it, or check that this is a source file");
            }
            _ => self.name_or_number()?,
        })
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn next_char(&mut self) -> Option<char> {
        let next = self.rest().chars().next()?;
        self.at += next.len_utf8();
        Some(next)
    }

    fn eat(&mut self, expected: &str) -> bool {
        let found =
            self.rest().get(..expected.len()).is_some_and(|it| it.eq_ignore_ascii_case(expected));
        self.at += if found { expected.len() } else { 0 };
        found
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|c| !belongs(c)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    fn flaw<T>(&self, code: Code, message: impl Into<String>, help: &'static str) -> Lexed<T> {
        Err(Box::new(Flaw { code, range: self.start..self.at, message: message.into(), help }))
    }

    fn unreadable<T>(&self, message: impl Into<String>, help: &'static str) -> Lexed<T> {
        self.flaw(codes::UNREADABLE, message, help)
    }

    #[inline]
    fn skip_blanks(&mut self) -> Lexed<()> {
        loop {
            let rest = &self.text.as_bytes()[self.at..];
            self.at += rest.iter().take_while(|&&byte| byte == b' ').count();
            match self.text.as_bytes()[self.at..] {
                [b' ' | b'\t'..=b'\r', ..] => self.at += 1,
                [b';', ..] if self.is_r6rs => {
                    _ = self.take_while(|c| !matches!(c, '\n' | '\u{85}' | '\u{2028}' | '\u{2029}'))
                }
                [b';', ..] => self.at += self.rest().find('\n').unwrap_or(self.rest().len()),
                [b'#', b'!', ..] if self.eat("#!r6rs") => self.is_r6rs = true,
                [b'#', b'|', ..] => self.skip_block_comment()?,
                [b'#', b'!', ..] if self.eat("#!fold-case") => self.fold_case = true,
                [b'#', b'!', ..] if self.eat("#!r7rs") || self.eat("#!chezscheme") => {}
                [b'#', b'!', ..] if self.eat("#!no-fold-case") => self.fold_case = false,
                [0x80..=0xff, ..] if self.rest().starts_with(is_blank) => _ = self.next_char(),
                _ => return Ok(()),
            }
        }
    }

    fn skip_block_comment(&mut self) -> Lexed<()> {
        self.start = self.at;
        let mut depth = 0;
        loop {
            if self.eat("#|") {
                depth += 1;
            } else if self.eat("|#") {
                depth -= 1;
            } else if self.next_char().is_none() {
                self.at = self.start + 2;
                let help = "end it with `|#`; each `#|` inside it needs its own";
                return self.flaw(codes::UNCLOSED, "this comment never ends", help);
            }
            if depth == 0 {
                return Ok(());
            }
        }
    }

    /// The whole of the token that has been begun, without the marks of typesetting.
    fn word(&mut self) -> Cow<'a, str> {
        self.take_while(is_constituent);
        // R6RS may give the width of a mantissa, which changes nothing here.
        let (end, width) = (self.at, self.rest().strip_prefix('|').unwrap_or_default());
        if width.starts_with(|c: char| c.is_ascii_digit())
            && number::parse(&self.text[self.start..end]).is_some()
        {
            self.at += 1;
            self.take_while(|c| c.is_ascii_digit());
            let number = &self.text[self.start..end];
            return if number.contains(['.', 'e']) {
                number.into()
            } else {
                format!("{number}.").into()
            };
        }
        let word = &self.text[self.start..self.at];
        if word.is_ascii() {
            return word.into();
        }
        let respell = |c: char| pasted::plain_spelling(c).map_or_else(|| c.into(), String::from);
        word.chars().map(respell).collect::<String>().into()
    }

    fn number(&self, word: &str) -> Option<Lexed> {
        Some(match number::parse(word)? {
            Ok(number) => Ok(Token::Atom(Datum::Number(number))),
            Err(reason) => self.unreadable(format!("this is not a number: {reason}"), ""),
        })
    }

    fn name_or_number(&mut self) -> Lexed {
        let mut word = self.word();
        if word == "." {
            return Ok(Token::Dot);
        }
        if let Some(number) = self.number(&word) {
            return number;
        } else if let Some(name) = self.name_with_escapes(&word) {
            return Ok(Token::Name(Symbol::new(&name)));
        }
        if self.fold_case {
            word = word.to_lowercase().into();
        }
        let is_name = |part: &str| !part.is_empty() && number::parse(part).is_none();
        let parts =
            word.bytes().position(|byte| byte == b'#').map(|at| (&word[..at], &word[at + 1..]));
        Ok(match parts {
            Some((interface, item)) if is_name(interface) && is_name(item) => {
                Token::Qualified(Symbol::new(interface), Symbol::new(item))
            }
            _ => Token::Name(Symbol::new(&word)),
        })
    }

    /// R6RS writes a character of a name as `\x41;`. The word so far ends before that semicolon.
    fn name_with_escapes(&mut self, word: &str) -> Option<String> {
        let (before, code) = word.rsplit_once("\\x")?;
        let escaped = from_hex(code).filter(|_| self.eat(";"))?;
        let rest = self.take_while(is_constituent);
        let rest =
            crate::base::deeper(|| self.name_with_escapes(rest)).unwrap_or_else(|| rest.to_owned());
        Some(format!("{before}{escaped}{rest}"))
    }

    fn after_hash(&mut self) -> Lexed {
        if let Some(token) = self.after_digits() {
            return Ok(token);
        } else if self.eat("&") {
            return Ok(Token::Prefix(chez::BOX));
        } else if self.eat("{") {
            return self.gensym();
        } else if self.eat(";") {
            return Ok(Token::DatumComment);
        } else if self.eat("\\") {
            return self.character().map(|c| Token::Atom(Datum::Char(c)));
        }
        let marks =
            [("'", "syntax"), ("`", "quasisyntax"), (",@", "unsyntax-splicing"), (",", "unsyntax")];
        if let Some((_, keyword)) = marks.into_iter().find(|it| self.eat(it.0)) {
            return Ok(Token::Prefix(keyword));
        }
        if let Ok(label) = self.take_while(|c| c.is_ascii_digit()).parse() {
            if self.eat("=") {
                return Ok(Token::Label(label));
            } else if self.eat("#") {
                return Ok(Token::LabelUse(label));
            } else if let Some(token) = self.after_digits() {
                return Ok(token);
            } else if (2..=36).contains(&label) && self.eat("r") {
                let digits = self.take_while(is_constituent);
                return match num_bigint::BigInt::parse_bytes(digits.as_bytes(), label as u32) {
                    Some(whole) => Ok(Token::Atom(Datum::Number(whole.into()))),
                    None => {
                        self.unreadable(format!("this is not a whole number in base {label}"), "")
                    }
                };
            }
        }
        let word = self.word();
        match word.to_ascii_lowercase().as_str() {
            "#t" | "#true" => Ok(Token::Atom(Datum::Bool(true))),
            "#f" | "#false" => Ok(Token::Atom(Datum::Bool(false))),
            object if chez::OBJECTS.contains(&object) => {
                Ok(Token::Atom(Datum::Vector([Datum::symbol(object)].into())))
            }
            _ if is_racket_keyword(&word) => Ok(Token::Name(Symbol::new(&word))),
            "#lang" => {
                let language = self.take_while(|c| c != '\n').trim();
                if matches!(language, "eopl" | "sicp") {
                    let message = format!("this is a Racket program, in its language `{language}`");
                    let help = "run it with `racket`; letstar reads Scheme, and the typed languages that such programs interpret";
                    return self.flaw(shared::LANG_LINE, message, help);
                }
                let message = format!("a `{word}` line chooses a language in Racket, not here");
                self.flaw(shared::LANG_LINE, message, "delete the line: the file is read as Scheme")
            }
            _ => self.number(&word).unwrap_or_else(|| {
                let help = "`#` starts `#t`, `#f`, `#\\a`, `#(1 2)` or a number such as `#xff`; \
                            a qualified name is written `Interface#item`, with no space";
                self.unreadable(format!("`{word}` is not Scheme notation"), help)
            }),
        }
    }

    /// What may follow `#` at once, or in Chez's notation after a length or a level.
    fn after_digits(&mut self) -> Option<Token> {
        let openers = [
            ("(", Bracket::Vector),
            ("u8(", Bracket::Bytes),
            ("vu8(", Bracket::Bytes),
            ("vfx(", Bracket::Fixnums),
        ];
        match openers.into_iter().find(|it| self.eat(it.0)) {
            Some((_, bracket)) => Some(Token::Open(bracket)),
            None => self.eat("%").then_some(Token::Prefix("$primitive")),
        }
    }

    fn gensym(&mut self) -> Lexed {
        let parts = Vec::from_iter(
            self.take_while(|c| is_constituent(c) || c.is_whitespace()).split_whitespace(),
        );
        let name = format!("#{{{}}}", parts.join(" "));
        if self.eat("}") && chez::is_gensym(&name) {
            Ok(Token::Name(Symbol::new(&name)))
        } else {
            self.unreadable("this is not a gensym", "Chez writes one as `#{name unique-name}`")
        }
    }

    fn character(&mut self) -> Lexed<char> {
        let name_start = self.at;
        let Some(first) = self.next_char() else {
            return self.unreadable("the text ends after `#\\`", "a space is written `#\\space`");
        };
        if !first.is_alphanumeric() || self.take_while(|c| is_constituent(c) && c != '#').is_empty()
        {
            return Ok(first);
        }
        let name = &self.text[name_start..self.at];
        named_character(&name.to_ascii_lowercase()).map_or_else(
            || {
                let help =
                    "write one character, a name such as `#\\space` or `#\\newline`, or `#\\x41`";
                self.unreadable(format!("no character is called `{name}`"), help)
            },
            Ok,
        )
    }

    /// The text of a string or a `|symbol|`, whose opening mark has been read.
    fn quoted(&mut self, quote: char) -> Lexed<String> {
        let mut text = String::new();
        loop {
            let plain = self.take_while(|c| c != quote && c != '\\');
            match self.is_r6rs && !plain.is_ascii() {
                true => text.push_str(&plain.replace(['\u{85}', '\u{2028}'], "\n")),
                false => text.push_str(plain),
            }
            match self.next_char() {
                Some('\\') if !self.rest().is_empty() => text.extend(self.escape()?),
                Some(c) if c == quote => return Ok(text),
                _ => return self.unending(quote),
            }
        }
    }

    fn unending<T>(&mut self, quote: char) -> Lexed<T> {
        let line = self.text[self.start..].lines().next().unwrap_or_default();
        self.at = self.start + line.len();
        if quote == '|' {
            self.flaw(codes::UNCLOSED, "this `|symbol|` never ends", "end it with `|`")
        } else if line.contains(['“', '”']) {
            let message = "this string ends with a typeset quotation mark";
            self.flaw(shared::CURLY_QUOTE, message, "retype the mark as `\"`")
        } else {
            let help = "end it with `\"`, or look for an earlier string that lacks one";
            self.flaw(codes::UNCLOSED, "this string never ends", help)
        }
    }

    /// The character that follows a backslash; nothing if it joins two lines.
    fn escape(&mut self) -> Lexed<Option<char>> {
        let backslash = self.at - 1;
        let is_indent = |c| c == ' ' || c == '\t';
        let indent = self.take_while(is_indent);
        let escaped = match self.next_char() {
            Some(end) if end == '\n' || self.is_r6rs && matches!(end, '\u{85}' | '\u{2028}') => {
                self.take_while(is_indent);
                return Ok(None);
            }
            _ if !indent.is_empty() => None,
            Some('a') => Some('\x07'),
            Some('b') => Some('\x08'),
            Some('t') => Some('\t'),
            Some('n') => Some('\n'),
            Some('v') => Some('\x0b'),
            Some('f') => Some('\x0c'),
            Some('r') => Some('\r'),
            Some('x' | 'X') => {
                from_hex(self.take_while(|c| c.is_ascii_hexdigit())).filter(|_| self.eat(";"))
            }
            Some('0'..='3') => {
                let octal = self.text.get(backslash + 1..backslash + 4).and_then(from_octal);
                octal.inspect(|_| self.at = backslash + 4)
            }
            other => other.filter(|c| "\"\\|'".contains(*c)),
        };
        if escaped.is_none() {
            self.start = backslash;
            let help = "a backslash itself is written `\\\\`, and a character by its code `\\x41;`";
            return self.unreadable("this is not an escape that Scheme knows", help);
        }
        Ok(escaped)
    }
}

/// Such as `#:key`, which names an argument.
pub fn is_racket_keyword(word: &str) -> bool {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-?!*<>=/+_".contains(c);
    word.strip_prefix("#:").is_some_and(|name| !name.is_empty() && name.chars().all(is_plain))
}
