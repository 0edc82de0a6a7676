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
    /// Any number of operands of this type, which the result has too.
    Many(Type),
    Equality,
    /// It takes this, and never returns.
    Fail(Type),
    /// A list of the next line of input, or of none.
    Input,
    EmptyTree,
    Node,
    IsEmptyTree,
    /// This part of a node.
    NodePart(usize),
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
    /// With the place as a last operand.
    Placed(&'static str),
    And,
    Or,
    /// The test that suits the type of its operands.
    Equality,
    Emptiness,
    /// It makes a tree, with its own word as the tag.
    Tagged,
}

/// The syntax whose course has a word. Either syntax takes every word.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    Both,
    Prefix,
    Infix,
    Neither,
    /// No program has it but through the prelude.
    Prelude,
}

struct Row {
    primitive: Primitive,
    spelling: &'static str,
    origin: Origin,
    typing: Typing,
    erasure: Erasure,
}

macro_rules! primitives {
    ($($name:ident $spelling:literal $origin:ident $typing:expr => $erasure:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Primitive { $($name),* }

        const ROWS: &[Row] = {
            use {Erasure::*, Typing::*};
            &[$(Row { primitive: Primitive::$name, spelling: $spelling, origin: Origin::$origin, typing: $typing, erasure: $erasure }),*]
        };
    };
}

const INT: Type = Type::INT;
const BOOL: Type = Type::BOOL;

const STRING: Type = Type::STRING;

primitives! {
    Add        "+"          Both     Fixed(&[INT, INT], INT)        => Call("+");
    Subtract   "-"          Both     Fixed(&[INT, INT], INT)        => Call("-");
    Multiply   "*"          Both     Fixed(&[INT, INT], INT)        => Call("*");
    Divide     "/"          Both     Fixed(&[INT, INT], INT)        => Checked("quotient", "checked-quotient");
    Negate     "-"          Infix    Fixed(&[INT], INT)             => Call("-");
    Minus      "minus"      Neither  Fixed(&[INT], INT)             => Call("-");
    Modulo     "modulo"     Neither  Fixed(&[INT, INT], INT)        => Checked("modulo", "checked-modulo");
    Absolute   "abs"        Neither  Fixed(&[INT], INT)             => Call("abs");
    Least      "min"        Neither  Fixed(&[INT, INT], INT)        => Call("min");
    Increment  "add1"       Prefix   Fixed(&[INT], INT)             => CallWithOne("+");
    Decrement  "sub1"       Prefix   Fixed(&[INT], INT)             => CallWithOne("-");
    IsZero     "zero?"      Both     Fixed(&[INT], BOOL)            => Call("zero?");
    Equal      "equal?"     Prefix   Typing::Equality               => Erasure::Equality;
    Same       "="          Neither  Typing::Equality               => Erasure::Equality;
    Less       "less?"      Prefix   Fixed(&[INT, INT], BOOL)       => Call("<");
    Below      "<<"         Neither  Fixed(&[INT, INT], BOOL)       => Call("<");
    Greater    "greater?"   Prefix   Fixed(&[INT, INT], BOOL)       => Call(">");
    Above      ">>"         Neither  Fixed(&[INT, INT], BOOL)       => Call(">");
    True       "true"       Both     Fixed(&[], BOOL)               => Boolean(true);
    False      "false"      Both     Fixed(&[], BOOL)               => Boolean(false);
    Not        "not"        Neither  Fixed(&[BOOL], BOOL)           => Call("not");
    And        "and"        Neither  Many(BOOL)                     => And;
    Or         "or"         Neither  Many(BOOL)                     => Or;
    NewPair    "newpair"    Prefix   Pair                           => Call("cons");
    Pair       "pair"       Infix    Pair                           => Call("cons");
    Comma      ","          Neither  Pair                           => Call("cons");
    First      "fst"        Infix    Part(0)                        => Call("car");
    Second     "snd"        Infix    Part(1)                        => Call("cdr");
    List       "list"       Prefix   List                           => Call("list");
    MakeList   "mklist"     Infix    List                           => Call("list");
    EmptyList  "emptylist"  Both     EmptyList                      => Null;
    Cons       "cons"       Both     Cons                           => Call("cons");
    Car        "car"        Prefix   Head                           => Checked("car", "checked-car");
    Head       "hd"         Infix    Head                           => Checked("car", "checked-car");
    Cdr        "cdr"        Prefix   Tail                           => Checked("cdr", "checked-cdr");
    Tail       "tl"         Infix    Tail                           => Checked("cdr", "checked-cdr");
    IsNull     "null?"      Prefix   IsEmpty                        => Emptiness;
    IsEmpty    "empty?"     Infix    IsEmpty                        => Emptiness;
    EmptyTree  "emptytree"  Neither  EmptyTree                      => Tagged;
    Node       "node"       Neither  Node                           => Tagged;
    IsLeaf     "nullT?"     Neither  IsEmptyTree                    => Call("emptytree?");
    Data       "getData"    Neither  NodePart(0)                    => Placed("node-data");
    Left       "getLST"     Neither  NodePart(1)                    => Placed("node-left");
    Right      "getRST"     Neither  NodePart(2)                    => Placed("node-right");
    NewRef     "newref"     Both     NewRef                         => Call("newref");
    Deref      "deref"      Both     Deref                          => Call("deref");
    SetRef     "setref"     Both     SetRef                         => Call("setref!");
    Concat     "concat"     Neither  Many(STRING)                   => Call("string-append");
    Length     "length"     Neither  Fixed(&[STRING], INT)          => Call("string-length");
    Substring  "substring"  Neither  Fixed(&[STRING, INT, INT], STRING) => Placed("checked-substring");
    Compare    "compare"    Neither  Fixed(&[STRING, STRING], INT)  => Call("compare-strings");
    Show       "show"       Neither  Fixed(&[INT], STRING)          => Call("number->string");
    Fail       "fail"       Neither  Fail(STRING)                   => Placed("fail-at");
    Raise      "raise"      Neither  Fail(Type::EXCEPTION)          => Placed("raise-at");
    NextLine   "next_line"  Prelude  Input                          => Call("next-line");
    Print      "print"      Prefix   Print                          => Printing;
    Debug      "debug"      Infix    Debug                          => Breakpoint;
}

impl Primitive {
    /// The operations that are written as unreserved words, with those words.
    pub fn words() -> impl Iterator<Item = (Primitive, &'static str)> {
        let rows = ROWS.iter().filter(|row| row.origin != Origin::Prelude);
        rows.filter_map(|row| Some((row.primitive, row.primitive.word()?)))
    }

    pub fn words_of_prelude() -> impl Iterator<Item = (Primitive, &'static str)> {
        ROWS.iter()
            .filter(|row| row.origin == Origin::Prelude)
            .map(|row| (row.primitive, row.spelling))
    }

    pub fn named(word: &str) -> Option<Primitive> {
        Self::words().find(|&(_, spelling)| spelling == word).map(|(primitive, _)| primitive)
    }

    pub fn word(self) -> Option<&'static str> {
        let spelling = self.spelling();
        (spelling.starts_with(char::is_alphabetic) && self != Primitive::IsZero).then_some(spelling)
    }

    pub fn spelling(self) -> &'static str {
        ROWS[self as usize].spelling
    }

    pub fn is_native_to(self, syntax: Syntax) -> bool {
        let own = if syntax == Syntax::Prefix { Origin::Prefix } else { Origin::Infix };
        [own, Origin::Both].contains(&ROWS[self as usize].origin)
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
            List | Many(_) => None,
            Fail(_) | IsEmptyTree | NodePart(_) => Some(1),
            Node => Some(3),
            EmptyList | EmptyTree | Input => Some(0),
            Part(_) | Head | Tail | IsEmpty | NewRef | Deref | Print | Debug => Some(1),
            Pair | Cons | SetRef | Equality => Some(2),
        }
    }
}
