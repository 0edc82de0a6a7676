//! Which built-in words the program has taken for names of its own, at the parser's place.
//!
//! `(f print (x))` has one operand or two, according to whether `print` is in scope.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lexer::Kind;
use super::tokens::Tokens;
use super::{Context, Primitive};
use crate::base::Symbol;
use crate::typed::{Syntax, prelude};

/// A word that is built in wherever no value has its name.
#[derive(Clone, Copy)]
pub enum Word {
    Primitive(Primitive),
    Begin,
    End,
    Unpair,
    Open,
    Set,
    Cond,
    Case,
    Try,
    Pack,
}

const FORMS: [(&str, Word); 10] = [
    ("begin", Word::Begin),
    ("end", Word::End),
    ("unpair", Word::Unpair),
    ("open", Word::Open),
    ("set", Word::Set),
    ("cond", Word::Cond),
    ("case", Word::Case),
    ("caseT", Word::Case),
    ("try", Word::Try),
    ("pack", Word::Pack),
];

const TYPE_WORDS: [&str; 9] =
    ["tree", "void", "listof", "refto", "pairof", "pair", "unit", "ref", "list"];

#[derive(Clone, Default)]
pub struct Words {
    built_in: FxHashMap<Symbol, Word>,
    values: Vec<Symbol>,
    types: Vec<Symbol>,
    /// How many `open`s enclose this place. Only the checker knows what they bind.
    opens: usize,
    /// By the position of a `letrec`, the built-in words that name its procedures.
    recursive: FxHashMap<usize, FxHashSet<Symbol>>,
    /// The constructors that the file declares, each with whether it has brackets there.
    constructors: FxHashMap<Symbol, bool>,
    /// The names with a capital that this file or an earlier one gives to values.
    pub capitalised: FxHashSet<Symbol>,
    capitalised_at_start: usize,
    /// The names with a capital that touch a bracket somewhere in the file.
    before_bracket: FxHashSet<Symbol>,
    /// Whether the file has an `of {`, a `catch {`, and a `==>`.
    pub has_cases: bool,
    pub has_tries: bool,
    pub has_conds: bool,
    /// Whether this file or an earlier one has a module of that name.
    pub has_unpack: bool,
    /// The names in the file that the prelude has.
    pub from_prelude: Vec<Symbol>,
}

#[derive(Clone, Copy)]
pub struct Mark(usize, usize, usize);

pub struct Undone(Vec<Symbol>, Vec<Symbol>, usize);

impl Words {
    pub fn new(tokens: &Tokens, syntax: Syntax, context: &Context) -> Self {
        let own = Primitive::words_of_prelude().filter(|_| context.is_prelude);
        let primitives =
            Primitive::words().chain(own).map(|(it, word)| (word, Word::Primitive(it)));
        let built_in = primitives.chain(FORMS).map(|(text, word)| (text.into(), word)).collect();
        let mut words = Words {
            built_in,
            values: context.taken_words.iter().copied().collect(),
            opens: usize::from(context.is_in_open && context.may_define),
            capitalised: context.capitalised.clone(),
            has_unpack: context.has_unpack,
            ..Words::default()
        };
        words.look_through(tokens);
        words.capitalised_at_start = words.capitalised.len();
        if tokens.distinct_kinds().any(|it| it == Kind::Letrec) {
            words.find_recursive_names(tokens, syntax);
        }
        words
    }

    fn look_through(&mut self, tokens: &Tokens) {
        let [of, catch, exception, unpack] =
            ["of", "catch", "exception", "unpack"].map(|it| Kind::Name(it.into()));
        let (in_prelude, mut has_rare_word) = (Vec::from_iter(prelude::names()), false);
        for kind in tokens.distinct_kinds() {
            self.has_conds |= kind == Kind::LongArrow;
            if let Kind::Name(name) = kind {
                self.from_prelude.extend(in_prelude.contains(&name).then_some(name));
                has_rare_word |= is_capitalised(name) || [of, catch, unpack].contains(&kind);
            }
        }
        let mut previous = Kind::End;
        for (at, kind) in tokens.kinds_from(0).take_while(|_| has_rare_word) {
            match (std::mem::replace(&mut previous, kind), kind) {
                (Kind::Module, word) | (word, Kind::Colon) if word == unpack => {
                    self.has_unpack = true
                }
                (word, Kind::Name(name))
                    if (word == Kind::Bar || word == exception) && is_capitalised(name) =>
                {
                    let has_brackets =
                        matches!(tokens.kind(at + 1), Kind::OpenParen | Kind::OpenAngle);
                    self.constructors.insert(name, has_brackets);
                }
                (Kind::Name(name), Kind::OpenParen | Kind::OpenAngle)
                    if is_capitalised(name)
                        && tokens.at(at - 1).span.end == tokens.at(at).span.start =>
                {
                    self.before_bracket.insert(name);
                }
                (word, Kind::OpenBrace) => {
                    self.has_cases |= word == of;
                    self.has_tries |= word == catch;
                }
                (Kind::Name(name), Kind::Colon) if is_capitalised(name) => {
                    _ = self.capitalised.insert(name)
                }
                _ => {}
            }
        }
    }

    /// Whether a name and the bracket after it are a constructor and its parts, and not two operands.
    pub fn is_constructor(&self, name: Symbol, touches_bracket: bool) -> bool {
        let is_value = self.capitalised.contains(&name);
        match self.constructors.get(&name) {
            Some(&has_brackets) => touches_bracket || (has_brackets && !is_value),
            None => touches_bracket && is_capitalised(name) && !is_value,
        }
    }

    /// Whether reading has found a value with a capital, which bears on all the text after it.
    pub fn has_new_capitalised(&self) -> bool {
        self.capitalised.len() > self.capitalised_at_start
    }

    pub fn mark(&self) -> Mark {
        Mark(self.values.len(), self.types.len(), self.opens)
    }

    pub fn restore(&mut self, Mark(values, types, opens): Mark) {
        self.values.truncate(values);
        self.types.truncate(types);
        self.opens = opens;
    }

    /// Goes back to a mark, and gives what [`Self::redo`] needs to come here again.
    pub fn undo(&mut self, Mark(values, types, opens): Mark) -> Undone {
        let opens = std::mem::replace(&mut self.opens, opens);
        Undone(self.values.split_off(values), self.types.split_off(types), opens)
    }

    pub fn redo(&mut self, Undone(values, types, opens): Undone) {
        self.values.extend(values);
        self.types.extend(types);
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
        } else if is_capitalised(name)
            // No other name could be taken for a constructor, and each new one has the file read again.
            && (self.before_bracket.contains(&name) || self.constructors.contains_key(&name))
        {
            self.capitalised.insert(name);
        }
    }

    pub fn bind_type(&mut self, name: Symbol) {
        if TYPE_WORDS.contains(&self.type_word(name)) {
            self.types.push(name);
        }
    }

    /// Binds the procedures of the `letrec` at `position`, each of which the earlier ones can see.
    pub fn bind_recursive(&mut self, position: usize) {
        for name in self.recursive.get(&position).cloned().unwrap_or_default() {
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
    /// `in`. A comparison looks alike, but follows an operator or a keyword, or is in brackets of its own.
    fn find_recursive_names(&mut self, tokens: &Tokens, syntax: Syntax) {
        let kind = |at: usize| tokens.kind(at);
        let first = (0..tokens.len()).take_while(|&at| kind(at) != Kind::Letrec).count();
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
                Kind::OpenParen | Kind::OpenBracket | Kind::OpenBrace => {
                    brackets.push((at, waiting.len()))
                }
                Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace => {
                    let Some((open, outside)) = brackets.pop() else { continue };
                    waiting.truncate(outside);
                    let (Kind::Name(name), Kind::Equals | Kind::Colon) =
                        (kind(open - 1), kind(at + 1))
                    else {
                        continue;
                    };
                    let takes_two = at == open + 4 && kind(open + 2) == Kind::Comma;
                    let follows_phrase = match kind(open.wrapping_sub(2)) {
                        Kind::Name(word) => !["begin", "case", "cond"].contains(&word.as_str()),
                        Kind::Letrec
                        | Kind::Number
                        | Kind::Text
                        | Kind::Int
                        | Kind::Bool
                        | Kind::TypeVariable(_) => true,
                        Kind::CloseParen
                        | Kind::CloseBrace
                        | Kind::CloseBracket
                        | Kind::Question
                        | Kind::Comma => true,
                        Kind::CloseAngle => kind(open.wrapping_sub(3)) != Kind::CloseAngle,
                        _ => false,
                    };
                    if (syntax == Syntax::Infix || !follows_phrase)
                        && takes_two
                        && is_word(open - 1, "unpair")
                    {
                        waiting.push(at);
                    } else if let Some(&letrec) = waiting.last()
                        && follows_phrase
                        && brackets.last().is_none_or(|&(bracket, _)| bracket < letrec)
                        && (self.built_in.contains_key(&name) || is_capitalised(name))
                    {
                        self.recursive.entry(letrec).or_default().insert(name);
                    }
                }
                _ => {}
            }
        }
    }
}

pub fn is_capitalised(name: Symbol) -> bool {
    name.as_str().starts_with(char::is_uppercase)
}

pub fn is_built_in(name: Symbol) -> bool {
    Primitive::named(name.as_str()).is_some() || FORMS.iter().any(|it| it.0 == name.as_str())
}
