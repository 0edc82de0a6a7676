//! Reads characters, data and numbers. letstar's own reader parses the atoms.

use std::collections::VecDeque;
use std::io::BufRead;

use marwood::error::Error;
use marwood::vm::Vm;
use marwood::vm::vcell::VCell;
use num_bigint::BigInt;

use super::ports::with_input;
use super::{Outcome, halt};
use crate::base::{Datum, MAX_NESTING, Number, deeper};
use crate::engine::assemble::Assembler;
use crate::engine::data::build_datum;
use crate::engine::world::{Stop, spend_steps};
use crate::scheme::read_data;

#[derive(Default)]
pub struct Input {
    source: Option<Box<dyn BufRead>>,
    /// What is left of the last line.
    waiting: VecDeque<char>,
}

impl Input {
    pub fn new(source: Box<dyn BufRead>) -> Self {
        Input { source: Some(source), waiting: VecDeque::new() }
    }

    pub fn peek(&mut self) -> Option<char> {
        if self.waiting.is_empty() {
            let mut line = Vec::new();
            self.source.as_mut()?.read_until(b'\n', &mut line).ok()?;
            self.waiting.extend(String::from_utf8_lossy(&line).chars());
        }
        self.waiting.front().copied()
    }

    pub fn next(&mut self) -> Option<char> {
        self.peek().and_then(|_| self.waiting.pop_front())
    }

    fn next_if(&mut self, wanted: impl Fn(char) -> bool) -> Option<char> {
        self.peek().filter(|&c| wanted(c)).and_then(|_| self.next())
    }

    fn skip(&mut self, wanted: char) -> bool {
        self.next_if(|c| c == wanted).is_some()
    }

    fn must_have_next(&mut self) -> Parsed<char> {
        self.next().ok_or_else(|| Item::End.misplaced())
    }

    /// Takes the next item and no more.
    fn item(&mut self, depth: usize) -> Parsed<Item> {
        if depth > MAX_NESTING {
            return Err("the datum nests too deeply".into());
        }
        loop {
            let Some(c) = self.next() else { return Ok(Item::End) };
            let prefix = match c {
                '\'' => "quote",
                '`' => "quasiquote",
                ',' if self.skip('@') => "unquote-splicing",
                ',' => "unquote",
                ')' | ']' => return Ok(Item::Close),
                '(' | '[' => return self.list(depth).map(Item::Datum),
                c if self.skip_blank(c, depth)? => continue,
                c => return self.token(c, depth),
            };
            return Ok(Item::Datum(Datum::tagged(prefix, [self.datum(depth)?])));
        }
    }

    fn datum(&mut self, depth: usize) -> Parsed<Datum> {
        match deeper(|| self.item(depth + 1))? {
            Item::Datum(datum) => Ok(datum),
            other => Err(other.misplaced()),
        }
    }

    /// Skips the space or comment that starts with `first`, if it starts one.
    fn skip_blank(&mut self, first: char, depth: usize) -> Parsed<bool> {
        match first {
            ';' => while self.next().is_some_and(|c| c != '\n') {},
            '#' if self.skip(';') => _ = self.datum(depth)?,
            '#' if self.skip('|') => {
                let mut open = 1;
                while open > 0 {
                    match self.must_have_next()? {
                        '|' if self.skip('#') => open -= 1,
                        '#' if self.skip('|') => open += 1,
                        _ => {}
                    }
                }
            }
            other => return Ok(other.is_whitespace()),
        }
        Ok(true)
    }

    fn list(&mut self, depth: usize) -> Parsed<Datum> {
        let mut items = Vec::new();
        loop {
            match deeper(|| self.item(depth + 1))? {
                Item::Datum(datum) => items.push(datum),
                Item::Close => return Ok(Datum::list(items)),
                Item::Dot if !items.is_empty() => break,
                other => return Err(other.misplaced()),
            }
        }
        // The machine builds the same pairs whether or not the tail is itself a list.
        items.push(self.datum(depth)?);
        match self.item(depth)? {
            Item::Close => Ok(Datum::Dotted(items.into())),
            _ => Err(Item::Dot.misplaced()),
        }
    }

    /// An atom, a dot or a vector.
    fn token(&mut self, first: char, depth: usize) -> Parsed<Item> {
        let mut text = String::from(first);
        match first {
            '#' if self.skip('(') => {
                let Datum::List(items) = self.list(depth)? else {
                    return Err(Item::Dot.misplaced());
                };
                return Ok(Item::Datum(Datum::Vector(items)));
            }
            '"' | '|' => loop {
                let c = self.must_have_next()?;
                text.push(c);
                match c {
                    '\\' => text.push(self.must_have_next()?),
                    c if c == first => break,
                    _ => {}
                }
            },
            _ => {
                if first == '#' && self.skip('\\') {
                    text.extend(['\\', self.must_have_next()?]);
                }
                text.extend(std::iter::from_fn(|| self.next_if(|c| !is_delimiter(c))));
            }
        }
        if text == "." {
            return Ok(Item::Dot);
        }
        read_data(&text)?.pop().map(Item::Datum).ok_or_else(|| format!("`{text}` is not a datum"))
    }
}

/// The error is a short reason.
type Parsed<T> = Result<T, String>;

enum Item {
    Datum(Datum),
    Close,
    Dot,
    End,
}

impl Item {
    fn misplaced(&self) -> String {
        match self {
            Item::End => "the input ends inside a datum".into(),
            Item::Close => "a closing bracket is out of place".into(),
            _ => "a dot is out of place".into(),
        }
    }
}

fn is_delimiter(c: char) -> bool {
    c.is_whitespace() || "()[]\";".contains(c)
}

/// Reads a datum, and gives a procedure that builds it: only running code can make pairs.
pub fn reader(vm: &mut Vm) -> Result<VCell, Error> {
    vm.pop()?;
    let failure = |reason| halt(Stop::Error(format!("read: {reason}")));
    let mut code = Assembler::new(vm);
    match with_input(|input| input.item(0)).map_err(halt)?.map_err(failure)? {
        Item::Datum(datum) => build_datum(&mut code, &datum),
        Item::End => code.constant(VCell::Eof),
        other => return Err(failure(other.misplaced())),
    }
    Ok(code.finish().0)
}

pub fn number(text: &str, radix: u32) -> Outcome<Option<Number>> {
    let words = text.len() as u64 / 16;
    spend_steps(words * words / 8)?;
    if !text.chars().all(|c| c.is_ascii_alphanumeric() || "+-./#@".contains(c)) {
        return Ok(None);
    }
    let prefix = match radix {
        _ if text.starts_with('#') => "",
        2 => "#b",
        8 => "#o",
        10 => "",
        16 => "#x",
        _ => return Ok(BigInt::parse_bytes(text.as_bytes(), radix).map(Number::from)),
    };
    Ok(match read_data(&format!("{prefix}{text}")).as_deref() {
        Ok([Datum::Number(number)]) => Some(number.clone()),
        _ => None,
    })
}
