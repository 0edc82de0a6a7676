//! Reads plain data, as `Datum` writes it.

use super::Datum;
use super::lexer::{Bracket, Lexer, Token};
use crate::base::MAX_NESTING;

/// Compiled code nests more deeply than the source that it came from.
const MAX_DEPTH: usize = 6 * MAX_NESTING;

enum Open {
    /// With the places, among the data read, of its first item and of the item after its dot.
    List {
        bracket: Bracket,
        first: usize,
        dot: Option<usize>,
    },
    Prefix(&'static str),
    Comment,
}

/// Builds data from tokens, one at a time. An error is a short reason.
#[derive(Default)]
struct DatumBuilder {
    open: Vec<Open>,
    read: Vec<Datum>,
}

impl DatumBuilder {
    /// Takes a token, and gives the datum that it ends, if any.
    fn push(&mut self, token: Token) -> Result<Option<Datum>, String> {
        let opened = match token {
            Token::Atom(datum) => return Ok(self.finish(datum)),
            Token::Name(name) => return Ok(self.finish(Datum::Symbol(name))),
            Token::Qualified(left, right) => {
                return Ok(self.finish(Datum::symbol(&format!("{left}#{right}"))));
            }
            Token::Open(bracket) => Open::List { bracket, first: self.read.len(), dot: None },
            Token::Prefix(keyword) => Open::Prefix(keyword),
            Token::DatumComment => Open::Comment,
            Token::Dot => match self.open.last_mut() {
                Some(Open::List { dot: dot @ None, .. }) => {
                    *dot = Some(self.read.len());
                    return Ok(None);
                }
                _ => return Err("a dot is out of place".into()),
            },
            Token::Close(closer) => match self.open.pop() {
                Some(Open::List { bracket, first, dot }) if bracket.closer() == closer => {
                    let items = self.read.split_off(first);
                    let list = close(bracket, items, dot.map(|dot| dot - first));
                    return Ok(self.finish(list.ok_or("a list is malformed")?));
                }
                _ => return Err(format!("a `{closer}` closes nothing")),
            },
            Token::End if self.open.is_empty() => return Ok(None),
            Token::End => return Err("the input ends inside a datum".into()),
            Token::Label(_) | Token::LabelUse(_) => {
                return Err("a datum label is not plain data".into());
            }
        };
        if self.open.len() == MAX_DEPTH {
            return Err("it nests too deeply".into());
        }
        self.open.push(opened);
        Ok(None)
    }

    fn finish(&mut self, mut datum: Datum) -> Option<Datum> {
        while let Some(open) = self.open.pop_if(|open| !matches!(open, Open::List { .. })) {
            let Open::Prefix(keyword) = open else { return None };
            datum = Datum::tagged(keyword, [datum]);
        }
        if self.open.is_empty() {
            return Some(datum);
        }
        self.read.push(datum);
        None
    }
}

/// Reads plain data, as in a fragment or on the command line. The error is a short reason.
pub fn read_data(text: &str) -> Result<Vec<Datum>, String> {
    let (mut lexer, mut builder) = (Lexer::new(text, false), DatumBuilder::default());
    let mut data = Vec::new();
    loop {
        let token = lexer.token().map_err(|flaw| flaw.message)?;
        let is_last = matches!(token, Token::End);
        data.extend(builder.push(token)?);
        if is_last {
            return Ok(data);
        }
    }
}

fn close(bracket: Bracket, mut items: Vec<Datum>, dot: Option<usize>) -> Option<Datum> {
    match (bracket, dot) {
        (Bracket::Round | Bracket::Square, None) => Some(Datum::list(items)),
        (Bracket::Round | Bracket::Square, Some(dot @ 1..)) if dot + 1 == items.len() => {
            Some(match items.pop()? {
                Datum::List(rest) => Datum::list(items.into_iter().chain(rest.to_vec())),
                Datum::Dotted(rest) => {
                    Datum::Dotted(items.into_iter().chain(rest.to_vec()).collect())
                }
                atom => Datum::Dotted(items.into_iter().chain([atom]).collect()),
            })
        }
        (Bracket::Vector, None) => Some(Datum::Vector(items.into())),
        (Bracket::Bytes, None) => {
            items.iter().map(Datum::as_byte).collect::<Option<_>>().map(Datum::Bytes)
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::read_data;
    use crate::sexp::{Datum, Number};

    #[test]
    fn reads_back_what_is_written() {
        let text = r#"(a |b c| |I#x| || |1| |.| "q\"\\\n\x7;" #\( #\x #\x20 (1 . 2) #(1/2 -0.0) #u8(0 255) 1.0-2.0i)"#;
        assert_eq!(read_data(text).unwrap()[0].to_string(), text);
    }

    #[test]
    fn refuses_what_is_cut_or_malformed() {
        for text in ["(a", "a)", "(a]", "(. a)", "(a . b c)", "#u8(256)", "\"a", "'", "#(a . b)"] {
            assert!(read_data(text).is_err(), "{text}");
        }
    }

    proptest! {
        #[test]
        fn any_atom_survives(text in ".*", c in any::<char>(), real in any::<f64>()) {
            let atoms = [Datum::string(&text), Datum::symbol(&text), Datum::Char(c)];
            let list = Datum::list(atoms.into_iter().chain([Datum::Number(Number::Real(real))]));
            prop_assert_eq!(read_data(&list.to_string()), Ok(vec![list]));
        }
    }
}
