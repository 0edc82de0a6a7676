//! S-expressions: plain data, the one scanner of Scheme text, and the one printer of atoms.

mod atoms;
mod characters;
pub mod chez;
pub mod codes;
mod data;
mod datum;
mod lexemes;
mod lexer;
mod number;
pub mod print;

pub use atoms::{
    Notation, is_plain_ascii_symbol, is_plain_symbol, is_portable_in_string, plain_name,
};
pub use characters::is_blank;
pub use data::read_data;
pub use datum::{Datum, Number};
pub use lexemes::{comment_in, lexemes, names, tokens};
pub use lexer::{Bracket, Flaw, Lexer, Token, is_racket_keyword};
pub use number::{parse_in_radix, whole_number};
