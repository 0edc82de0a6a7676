//! Which built-in words the program has taken for names of its own, at the parser's place.
//!
//! `(f print (x))` has one operand or two, according to whether `print` is in scope.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Primitive;
use super::lexer::{Kind, Token};
use crate::base::Symbol;
use crate::typed::Syntax;

/// A word that is built in wherever no value has its name.
#[derive(Clone, Copy)]
pub enum Word {
    Primitive(Primitive),
    Begin,
    End,
    Unpair,
    Open,
}

const TYPE_WORDS: [&str; 8] = ["void", "listof", "refto", "pairof", "pair", "unit", "ref", "list"];

pub struct Words {
    built_in: FxHashMap<Symbol, Word>,
    values: Vec<Symbol>,
    types: Vec<Symbol>,
    /// How many `open`s enclose this place. Only the checker knows what they bind.
    opens: usize,
    /// By the position of a `letrec`, the built-in words that name its procedures.
    recursive: FxHashMap<usize, FxHashSet<Symbol>>,
}

#[derive(Clone, Copy)]
pub struct Mark(usize, usize, usize);

impl Words {
    pub fn new(tokens: &[Token], syntax: Syntax) -> Self {
        let primitives = Primitive::words(syntax).map(|(it, word)| (word, Word::Primitive(it)));
        let forms = [
            ("begin", Word::Begin),
            ("end", Word::End),
            ("unpair", Word::Unpair),
            ("open", Word::Open),
        ];
        let built_in = primitives.chain(forms).map(|(text, word)| (text.into(), word)).collect();
        let mut words = Words {
            built_in,
            values: Vec::new(),
            types: Vec::new(),
            opens: 0,
            recursive: FxHashMap::default(),
        };
        if let Some(first) = tokens.iter().position(|token| token.kind == Kind::Letrec) {
            words.find_recursive_names(tokens, first, syntax);
        }
        words
    }

    pub fn mark(&self) -> Mark {
        Mark(self.values.len(), self.types.len(), self.opens)
    }

    pub fn restore(&mut self, Mark(values, types, opens): Mark) {
        self.values.truncate(values);
        self.types.truncate(types);
        self.opens = opens;
    }

    pub fn meaning(&self, name: Symbol) -> Option<Word> {
        self.built_in.get(&name).copied().filter(|_| !self.values.contains(&name))
    }

    /// The word's text, unless a type in scope has that name.
    pub fn type_word(&self, name: Symbol) -> &'static str {
        if self.types.contains(&name) { "" } else { name.as_str() }
    }

    pub fn bind_value(&mut self, name: Symbol) {
        if self.meaning(name).is_some() {
            self.values.push(name);
        }
    }

    pub fn bind_type(&mut self, name: Symbol) {
        if TYPE_WORDS.contains(&self.type_word(name)) {
            self.types.push(name);
        }
    }

    /// Binds the procedures of the `letrec` at `position`, each of which the earlier ones can see.
    pub fn bind_recursive(&mut self, position: usize) {
        for name in self.recursive.remove(&position).unwrap_or_default() {
            self.bind_value(name);
        }
    }

    pub fn enter_open(&mut self) {
        self.opens += 1;
    }

    pub fn in_open(&self) -> bool {
        self.opens > 0
    }

    /// Finds each heading `word(...) =`, and the innermost `letrec` that is still waiting for its
    /// `in`. No expression is followed by `=` or `:`, so nothing else looks like a heading.
    fn find_recursive_names(&mut self, tokens: &[Token], first: usize, syntax: Syntax) {
        let kind = |at: usize| tokens.get(at).map_or(Kind::End, |token| token.kind);
        let is_word = |at, text| matches!(kind(at), Kind::Name(name) if name.as_str() == text);
        let is_name = |at| matches!(kind(at), Kind::Name(_));
        let opens = |at: usize| is_word(at - 2, "open") && is_name(at - 1);
        let mut waiting: Vec<usize> = Vec::new();
        let mut brackets: Vec<(usize, usize)> = Vec::new();
        for at in first..tokens.len() {
            match kind(at) {
                Kind::Let | Kind::Letrec => waiting.push(at),
                Kind::Equals if at > 2 && is_word(at - 3, "unpair") && is_name(at - 2) => {
                    waiting.push(at);
                }
                Kind::In if at < 2 || !opens(at) => drop(waiting.pop()),
                Kind::OpenParen | Kind::OpenBracket => brackets.push((at, waiting.len())),
                Kind::CloseParen | Kind::CloseBracket => {
                    let Some((open, outside)) = brackets.pop() else { continue };
                    waiting.truncate(outside);
                    let (Kind::Name(name), Kind::Equals | Kind::Colon) =
                        (kind(open - 1), kind(at + 1))
                    else {
                        continue;
                    };
                    let takes_two = at == open + 4 && kind(open + 2) == Kind::Comma;
                    if syntax == Syntax::Infix && takes_two && is_word(open - 1, "unpair") {
                        waiting.push(at);
                    } else if let Some(&letrec) = waiting.last()
                        && self.built_in.contains_key(&name)
                    {
                        self.recursive.entry(letrec).or_default().insert(name);
                    }
                }
                _ => {}
            }
        }
    }
}
