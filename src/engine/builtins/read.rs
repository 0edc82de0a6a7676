//! Reads characters, data and numbers. letstar's own lexer parses them.

use std::io::BufRead;

use marwood::error::Error;
use marwood::vm::Vm;
use marwood::vm::vcell::VCell;
use num_bigint::BigInt;

use super::ports::with_input;
use super::{Outcome, halt};
use crate::engine::assemble::Assembler;
use crate::engine::data::build_datum;
use crate::engine::state::{Stop, spend_steps};
use crate::sexp::{Datum, DatumBuilder, Lexer, Number, Token, codes, read_data};

#[derive(Default)]
pub struct Input {
    source: Option<Box<dyn BufRead>>,
    /// The latest lines, and how many bytes of them have been taken.
    text: String,
    taken: usize,
}

impl Input {
    pub fn new(source: Box<dyn BufRead>) -> Self {
        Input { source: Some(source), ..Input::default() }
    }

    /// Says whether there was another line.
    fn fetch_line(&mut self) -> bool {
        let mut line = Vec::new();
        let fetched = self.source.as_mut().map(|source| source.read_until(b'\n', &mut line));
        self.text.drain(..std::mem::take(&mut self.taken));
        self.text.push_str(&String::from_utf8_lossy(&line));
        matches!(fetched, Some(Ok(1..)))
    }

    pub fn peek(&mut self) -> Option<char> {
        if self.taken == self.text.len() {
            self.fetch_line();
        }
        self.text[self.taken..].chars().next()
    }

    pub fn next(&mut self) -> Option<char> {
        self.peek().inspect(|c| self.taken += c.len_utf8())
    }

    /// Takes the next datum and no more. The error is a short reason.
    fn datum(&mut self) -> Result<Option<Datum>, String> {
        let mut builder = DatumBuilder::default();
        loop {
            let mut lexer = Lexer::new(&self.text[self.taken..], false);
            let (token, length) = (lexer.token(), lexer.at);
            match token {
                Err(flaw) if flaw.code == codes::UNCLOSED && self.fetch_line() => {}
                Err(flaw) => return Err(flaw.message),
                Ok(Token::End) => {
                    self.taken += length;
                    if !self.fetch_line() {
                        return builder.push(Token::End);
                    }
                }
                Ok(token) => {
                    self.taken += length;
                    if let Some(datum) = builder.push(token)? {
                        return Ok(Some(datum));
                    }
                }
            }
        }
    }
}

/// Reads a datum, and gives a procedure that builds it: only running code can make pairs.
pub fn reader(vm: &mut Vm) -> Result<VCell, Error> {
    vm.pop()?;
    let failure = |reason| halt(Stop::Error(format!("read: {reason}")));
    let mut code = Assembler::new(vm);
    match with_input(|input| input.datum()).map_err(halt)?.map_err(failure)? {
        Some(datum) => build_datum(&mut code, &datum),
        None => code.constant(VCell::Eof),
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
