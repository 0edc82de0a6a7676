//! The one table of the typed languages' built-in operations. What each does at run time, and how
//! each host spells it, is in the row of `runtime/primitives.txt` for the global that it becomes.

use super::Syntax;
use super::types::Type;

/// The rule that gives an operation its type, and so the number of its operands.
#[derive(Clone, Copy)]
pub enum Typing {
    /// The operands, and the result.
    Fixed(&'static [Type], Type),
    Pair,
    /// This part of a pair.
    Part(usize),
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

/// What an operation becomes in Scheme.
#[derive(Clone, Copy)]
pub enum Erasure {
    Call(&'static str),
    /// With 1 as a last operand.
    CallWithOne(&'static str),
    /// The first where the last operand is known to be fit, and else the second, with the place.
    Checked(&'static str, &'static str),
    Boolean(bool),
    Null,
    Printing,
    Breakpoint,
}

struct Row {
    primitive: Primitive,
    /// In the prefix syntax and in the infix. Empty, if that has no such operation.
    spellings: [&'static str; 2],
    typing: Typing,
    erasure: Erasure,
}

macro_rules! primitives {
    ($($name:ident $prefix:literal $infix:literal $typing:expr => $erasure:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Primitive { $($name),* }

        const ROWS: &[Row] = {
            use {Erasure::*, Typing::*};
            &[$(Row { primitive: Primitive::$name, spellings: [$prefix, $infix], typing: $typing, erasure: $erasure }),*]
        };
    };
}

const INT: Type = Type::INT;
const BOOL: Type = Type::BOOL;

primitives! {
    Add       "+"         "+"         Fixed(&[INT, INT], INT)  => Call("+");
    Subtract  "-"         "-"         Fixed(&[INT, INT], INT)  => Call("-");
    Multiply  "*"         "*"         Fixed(&[INT, INT], INT)  => Call("*");
    Divide    "/"         "/"         Fixed(&[INT, INT], INT)  => Checked("quotient", "checked-quotient");
    Negate    ""          "-"         Fixed(&[INT], INT)       => Call("-");
    Increment "add1"      ""          Fixed(&[INT], INT)       => CallWithOne("+");
    Decrement "sub1"      ""          Fixed(&[INT], INT)       => CallWithOne("-");
    IsZero    "zero?"     "zero?"     Fixed(&[INT], BOOL)      => Call("zero?");
    Equal     "equal?"    ""          Fixed(&[INT, INT], BOOL) => Call("=");
    Less      "less?"     ""          Fixed(&[INT, INT], BOOL) => Call("<");
    Greater   "greater?"  ""          Fixed(&[INT, INT], BOOL) => Call(">");
    True      "true"      "true"      Fixed(&[], BOOL)         => Boolean(true);
    False     "false"     "false"     Fixed(&[], BOOL)         => Boolean(false);
    Pair      "newpair"   "pair"      Pair                     => Call("cons");
    First     ""          "fst"       Part(0)                  => Call("car");
    Second    ""          "snd"       Part(1)                  => Call("cdr");
    List      "list"      "mklist"    List                     => Call("list");
    EmptyList "emptylist" "emptylist" EmptyList                => Null;
    Cons      "cons"      "cons"      Cons                     => Call("cons");
    Head      "car"       "hd"        Head                     => Checked("car", "checked-car");
    Tail      "cdr"       "tl"        Tail                     => Checked("cdr", "checked-cdr");
    IsEmpty   "null?"     "empty?"    IsEmpty                  => Call("null?");
    NewRef    "newref"    "newref"    NewRef                   => Call("newref");
    Deref     "deref"     "deref"     Deref                    => Call("deref");
    SetRef    "setref"    "setref"    SetRef                   => Call("setref!");
    Print     "print"     ""          Print                    => Printing;
    Debug     ""          "debug"     Debug                    => Breakpoint;
}

impl Primitive {
    /// The operations that a syntax writes as unreserved words, with those words.
    pub fn words(syntax: Syntax) -> impl Iterator<Item = (Primitive, &'static str)> {
        ROWS.iter().filter_map(move |row| Some((row.primitive, row.primitive.word(syntax)?)))
    }

    pub fn named(word: &str, syntax: Syntax) -> Option<Primitive> {
        Self::words(syntax).find(|&(_, spelling)| spelling == word).map(|(primitive, _)| primitive)
    }

    pub fn word(self, syntax: Syntax) -> Option<&'static str> {
        let spelling = self.spelling(syntax);
        (spelling.starts_with(char::is_alphabetic) && self != Primitive::IsZero).then_some(spelling)
    }

    pub fn spelling(self, syntax: Syntax) -> &'static str {
        ROWS[self as usize].spellings[syntax as usize]
    }

    pub fn typing(self) -> Typing {
        ROWS[self as usize].typing
    }

    pub fn erasure(self) -> Erasure {
        ROWS[self as usize].erasure
    }

    /// How many operands it takes, if that is fixed.
    pub fn arity(self) -> Option<usize> {
        use Typing::*;
        match self.typing() {
            Fixed(operands, _) => Some(operands.len()),
            List => None,
            EmptyList => Some(0),
            Part(_) | Head | Tail | IsEmpty | NewRef | Deref | Print | Debug => Some(1),
            Pair | Cons | SetRef => Some(2),
        }
    }
}
