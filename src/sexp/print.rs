//! Prints lexpr values on one line, through lexpr's printer, as a host reads them.
//!
//! Scheme code has no keywords, so they carry two things that lexpr lacks. `(#:' datum)` and its
//! like are printed as abbreviations. And lexpr has no big numbers, ratios or complex numbers: each is
//! a keyword that holds its digits, which is the one atom that is not a lexpr value of its kind.
//! One of Racket's own keywords holds its whole spelling.

use std::fmt;
use std::io::{self, Write};

use lexpr::print::{CharEscape, DefaultFormatter, Formatter, Printer, VectorType};
use lexpr::{Cons, Value};

use super::{Datum, Notation, Number};
use crate::base::deeper;

pub const QUOTE: &str = "'";
pub const SYNTAX: &str = "#'";
pub const QUASIQUOTE: &str = "`";
pub const UNQUOTE: &str = ",";
pub const UNQUOTE_SPLICING: &str = ",@";

pub fn is_abbreviation(mark: &str) -> bool {
    matches!(mark, QUOTE | SYNTAX | QUASIQUOTE | UNQUOTE | UNQUOTE_SPLICING)
}

pub fn to_value(datum: &Datum) -> Value {
    let onto = |items: &[Datum], tail| {
        deeper(|| {
            items.iter().rfold(tail, |tail, item| Value::Cons(Cons::new(to_value(item), tail)))
        })
    };
    match datum {
        Datum::Bool(value) => Value::Bool(*value),
        Datum::Number(Number::Small(value)) => Value::from(*value),
        Datum::Number(Number::Real(value)) => Value::from(*value),
        Datum::Number(number) => Value::keyword(number.to_string()),
        Datum::Char(c) => Value::Char(*c),
        Datum::String(text) => Value::string(&**text),
        Datum::Symbol(name) => Value::symbol(name.as_str()),
        Datum::List(items) => onto(items, Value::Null),
        Datum::Dotted(items) => onto(&items[..items.len() - 1], to_value(&items[items.len() - 1])),
        Datum::Vector(items) => {
            Value::vector(deeper(|| Vec::from_iter(items.iter().map(to_value))))
        }
        Datum::Bytes(bytes) => Value::bytes(&**bytes),
    }
}

/// Adds a value that is no deeper than a line is long.
pub fn print(value: &Value, notation: Notation, out: &mut Vec<u8>) {
    let formatter =
        HostFormatter { notation, owes_bracket: false, quotations: 0, is_after_mark: false };
    Printer::with_formatter(out, formatter).print(value).expect("writing to memory cannot fail");
}

struct HostFormatter {
    notation: Notation,
    /// A list's bracket waits for its first item, which may turn out to be the mark of a quotation.
    owes_bracket: bool,
    /// A bit for each open list, innermost lowest: whether it is a quotation.
    quotations: u128,
    is_after_mark: bool,
}

impl HostFormatter {
    /// Starts an item.
    fn item<'w, W: Write + ?Sized>(&mut self, writer: &'w mut W) -> io::Result<&'w mut W> {
        if std::mem::take(&mut self.owes_bracket) {
            writer.write_all(b"(")?;
        }
        Ok(writer)
    }

    fn spell<W: Write + ?Sized>(
        &mut self,
        writer: &mut W,
        spell: impl FnOnce(Notation, &mut Text<W>) -> fmt::Result,
    ) -> io::Result<()> {
        spell(self.notation, &mut Text(self.item(writer)?)).map_err(io::Error::other)
    }
}

struct Text<'w, W: ?Sized>(&'w mut W);

impl<W: Write + ?Sized> fmt::Write for Text<'_, W> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.write_all(text.as_bytes()).map_err(|_| fmt::Error)
    }
}

impl Formatter for HostFormatter {
    fn write_null<W: Write + ?Sized>(&mut self, writer: &mut W) -> io::Result<()> {
        DefaultFormatter.write_null(self.item(writer)?)
    }

    fn write_bool<W: Write + ?Sized>(&mut self, writer: &mut W, value: bool) -> io::Result<()> {
        DefaultFormatter.write_bool(self.item(writer)?, value)
    }

    fn write_number<W: Write + ?Sized>(
        &mut self,
        writer: &mut W,
        value: &lexpr::Number,
    ) -> io::Result<()> {
        match value.as_f64().filter(|real| !real.is_finite()) {
            Some(real) => write!(self.item(writer)?, "{}", Number::Real(real)),
            None => DefaultFormatter.write_number(self.item(writer)?, value),
        }
    }

    fn write_char<W: Write + ?Sized>(&mut self, writer: &mut W, c: char) -> io::Result<()> {
        self.spell(writer, |notation, out| notation.character(c, out))
    }

    fn begin_string<W: Write + ?Sized>(&mut self, writer: &mut W) -> io::Result<()> {
        DefaultFormatter.begin_string(self.item(writer)?)
    }

    fn write_string_fragment<W: Write + ?Sized>(
        &mut self,
        writer: &mut W,
        fragment: &str,
    ) -> io::Result<()> {
        // lexpr has taken the quotation marks and backslashes out of it.
        if fragment.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
            return writer.write_all(fragment.as_bytes());
        }
        self.spell(writer, |notation, out| {
            fragment.chars().try_for_each(|c| notation.escaped(c, '"', out))
        })
    }

    fn write_char_escape<W: Write + ?Sized>(
        &mut self,
        writer: &mut W,
        escape: CharEscape,
    ) -> io::Result<()> {
        match escape {
            CharEscape::AsciiControl(byte) => {
                self.spell(writer, |notation, out| notation.escaped(byte.into(), '"', out))
            }
            named => DefaultFormatter.write_char_escape(writer, named),
        }
    }

    fn write_symbol<W: Write + ?Sized>(&mut self, writer: &mut W, name: &str) -> io::Result<()> {
        self.spell(writer, |notation, out| notation.symbol(name, out))
    }

    fn write_keyword<W: Write + ?Sized>(&mut self, writer: &mut W, name: &str) -> io::Result<()> {
        if !is_abbreviation(name) {
            return self.item(writer)?.write_all(name.as_bytes());
        }
        (self.owes_bracket, self.is_after_mark) = (false, true);
        self.quotations |= 1;
        writer.write_all(name.as_bytes())
    }

    fn write_bytes<W: Write + ?Sized>(&mut self, writer: &mut W, bytes: &[u8]) -> io::Result<()> {
        let writer = self.item(writer)?;
        if self.notation == Notation::Racket {
            let octal: String = bytes.iter().map(|byte| format!("\\{byte:o}")).collect();
            return write!(writer, "#\"{octal}\"");
        }
        let numbers = Vec::from_iter(bytes.iter().map(u8::to_string)).join(" ");
        write!(writer, "{}{numbers})", bytes_opener(self.notation))
    }

    fn begin_list<W: Write + ?Sized>(&mut self, writer: &mut W) -> io::Result<()> {
        self.item(writer)?;
        (self.owes_bracket, self.quotations) = (true, self.quotations << 1);
        Ok(())
    }

    fn end_list<W: Write + ?Sized>(&mut self, writer: &mut W) -> io::Result<()> {
        let is_quotation = self.quotations & 1 == 1;
        self.quotations >>= 1;
        if is_quotation { Ok(()) } else { DefaultFormatter.end_list(writer) }
    }

    fn begin_seq_element<W: Write + ?Sized>(
        &mut self,
        writer: &mut W,
        first: bool,
    ) -> io::Result<()> {
        DefaultFormatter.begin_seq_element(writer, std::mem::take(&mut self.is_after_mark) || first)
    }

    fn begin_vector<W: Write + ?Sized>(
        &mut self,
        kind: VectorType,
        writer: &mut W,
    ) -> io::Result<()> {
        DefaultFormatter.begin_vector(kind, self.item(writer)?)
    }
}

pub fn bytes_opener(notation: Notation) -> &'static str {
    if matches!(notation, Notation::R6rs | Notation::StrictR6rs) { "#vu8(" } else { "#u8(" }
}
