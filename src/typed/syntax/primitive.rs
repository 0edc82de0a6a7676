//! The built-in operations, and how each syntax spells them.

use crate::typed::Syntax::{self, Infix, Prefix};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    Increment,
    Decrement,
    IsZero,
    Equal,
    Less,
    Greater,
    True,
    False,
    Pair,
    First,
    Second,
    List,
    EmptyList,
    Cons,
    Head,
    Tail,
    IsEmpty,
    NewRef,
    Deref,
    SetRef,
    Print,
    Debug,
}

use Primitive::*;

/// Each operation that is written as an unreserved word: in the prefix syntax, and in the infix.
const WORDS: [(Primitive, Option<&str>, Option<&str>); 21] = [
    (Increment, Some("add1"), None),
    (Decrement, Some("sub1"), None),
    (Equal, Some("equal?"), None),
    (Less, Some("less?"), None),
    (Greater, Some("greater?"), None),
    (True, Some("true"), Some("true")),
    (False, Some("false"), Some("false")),
    (Pair, Some("newpair"), Some("pair")),
    (First, None, Some("fst")),
    (Second, None, Some("snd")),
    (List, Some("list"), Some("mklist")),
    (EmptyList, Some("emptylist"), Some("emptylist")),
    (Cons, Some("cons"), Some("cons")),
    (Head, Some("car"), Some("hd")),
    (Tail, Some("cdr"), Some("tl")),
    (IsEmpty, Some("null?"), Some("empty?")),
    (NewRef, Some("newref"), Some("newref")),
    (Deref, Some("deref"), Some("deref")),
    (SetRef, Some("setref"), Some("setref")),
    (Print, Some("print"), None),
    (Debug, None, Some("debug")),
];

impl Primitive {
    /// The operations that a syntax writes as words, with those words.
    pub fn words(syntax: Syntax) -> impl Iterator<Item = (Primitive, &'static str)> {
        WORDS.into_iter().filter_map(move |(primitive, prefix, infix)| match syntax {
            Prefix => Some((primitive, prefix?)),
            Infix => Some((primitive, infix?)),
        })
    }

    pub fn named(word: &str, syntax: Syntax) -> Option<Primitive> {
        Self::words(syntax).find(|&(_, spelling)| spelling == word).map(|(primitive, _)| primitive)
    }

    pub fn word(self, syntax: Syntax) -> Option<&'static str> {
        Self::words(syntax).find(|&(primitive, _)| primitive == self).map(|(_, word)| word)
    }

    pub fn spelling(self, syntax: Syntax) -> &'static str {
        match self {
            Add => "+",
            Subtract | Negate => "-",
            Multiply => "*",
            Divide => "/",
            IsZero => "zero?",
            _ => self.word(syntax).unwrap_or_default(),
        }
    }

    /// How many operands it takes, if that is fixed.
    pub fn arity(self) -> Option<usize> {
        match self {
            List => None,
            True | False | EmptyList => Some(0),
            Add | Subtract | Multiply | Divide | Equal | Less | Greater => Some(2),
            Pair | Cons | SetRef => Some(2),
            _ => Some(1),
        }
    }
}
