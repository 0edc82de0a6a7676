//! Reads plain data, as `Datum` writes it.

use super::lexer::{Bracket, Lexer, Token};
use crate::base::{Datum, MAX_NESTING};

/// Compiled code nests more deeply than the source that it came from.
const MAX_DEPTH: usize = 6 * MAX_NESTING;

struct Open {
    bracket: Bracket,
    /// Where its items start among those read.
    first: usize,
    dot: Option<usize>,
}

/// Reads plain data, as in a fragment or on the command line. The error is a short reason.
pub fn read_data(text: &str) -> Result<Vec<Datum>, String> {
    let mut lexer = Lexer::new(text, false);
    let mut open: Vec<Open> = Vec::new();
    let mut read: Vec<Datum> = Vec::new();
    loop {
        match lexer.token().map_err(|flaw| flaw.message)? {
            Token::Atom(datum) => read.push(datum),
            Token::Name(name) => read.push(Datum::Symbol(name)),
            Token::Open(_) if open.len() == MAX_DEPTH => return Err("it nests too deeply".into()),
            Token::Open(bracket) => open.push(Open { bracket, first: read.len(), dot: None }),
            Token::Dot => match open.last_mut() {
                Some(Open { dot: dot @ None, .. }) => *dot = Some(read.len()),
                _ => return Err("a dot is out of place".into()),
            },
            Token::Close(closer) => {
                let list = open.pop().filter(|list| list.bracket.closer() == closer);
                let list = list.ok_or_else(|| format!("a `{closer}` closes nothing"))?;
                let datum = close(&list, &mut read).ok_or("a list is malformed")?;
                read.push(datum);
            }
            Token::End if open.is_empty() => return Ok(read),
            Token::End => return Err("a bracket is never closed".into()),
            _ => return Err(format!("`{}` is not plain data", &text[lexer.start..lexer.at])),
        }
    }
}

fn close(list: &Open, read: &mut Vec<Datum>) -> Option<Datum> {
    let ends_in_one_atom = |dot| {
        dot > list.first
            && matches!(&read[dot..], [tail] if !matches!(tail, Datum::List(_) | Datum::Dotted(_)))
    };
    let well_dotted = list.dot.map(ends_in_one_atom);
    let items = read.drain(list.first..);
    match (list.bracket, well_dotted) {
        (Bracket::Round | Bracket::Square, None) => Some(Datum::List(items.collect())),
        (Bracket::Round | Bracket::Square, Some(true)) => Some(Datum::Dotted(items.collect())),
        (Bracket::Vector, None) => Some(Datum::Vector(items.collect())),
        (Bracket::Bytes, None) => {
            items.map(|item| super::as_byte(&item)).collect::<Option<_>>().map(Datum::Bytes)
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::read_data;
    use crate::base::{Datum, Number};

    #[test]
    fn reads_back_what_is_written() {
        let text = r#"(a |b c| |I#x| || |1| |.| "q\"\\\n\x7;" #\( #\x #\x20 (1 . 2) #(1/2 -0.0) #u8(0 255) 1.0-2.0i)"#;
        assert_eq!(read_data(text).unwrap()[0].to_string(), text);
    }

    #[test]
    fn refuses_what_is_cut_or_malformed() {
        for text in ["(a", "a)", "(a]", "(. a)", "(a . b c)", "#u8(256)", "\"a", "'a", "#(a . b)"] {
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
