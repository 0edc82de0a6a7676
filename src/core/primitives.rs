//! What every pass may know of a global procedure. The table is `runtime/primitives.txt`.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::{Needs, System};
use crate::base::Symbol;

pub struct Primitive {
    /// As core code names it.
    pub global: Symbol,
    pub arity: RangeInclusive<usize>,
    pub result: Returns,
    pub effect: Effect,
    pub needs: Needs,
    /// `Scheme`, or the last part of a standard library's name, for each that offers it.
    libraries: &'static str,
    spellings: [&'static str; 3],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Returns {
    /// Any value, and so perhaps an operand or a part of one.
    Any,
    /// A string, a character or an exact integer, which every host displays alike.
    Plain,
    /// A boolean, a symbol, a number or nothing.
    Atom,
}

/// What a call may do, besides giving a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Nothing, whatever the operands are.
    Total,
    /// Nothing, unless an operand is of the wrong type.
    Pure,
    /// It looks at state that others change.
    Reads,
    /// Input, output, or the end of the program.
    Acts,
    Mutates(Store),
    /// It may call any procedure that it can reach.
    Calls,
    /// The same, and it hands out its continuation.
    Captures,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Store {
    Pair,
    Vector,
    String,
    Bytes,
    Table,
    Reference,
}

struct Table {
    rows: Vec<Primitive>,
    by_global: FxHashMap<Symbol, usize>,
    /// The rows of the other table that its libraries offer.
    borrowed: Vec<(&'static str, &'static str)>,
}

/// The names that R6RS gives another meaning than R7RS or a SRFI does.
const OWN_TO_R6RS: [&str; 5] =
    ["error", "bytevector-copy!", "remove", "vector-sort!", "identifier?"];

thread_local! {
    /// It lasts as long as the symbols in it do.
    static TABLE: &'static Table = Box::leak(Box::new(Table::parse(include_str!("../../runtime/primitives.txt"), "")));
    static R6RS: &'static Table = Box::leak(Box::new(Table::parse(include_str!("../../runtime/r6rs/procedures.txt"), "r6rs:")));
}

pub fn all() -> &'static [Primitive] {
    &TABLE.with(|table| *table).rows
}

#[cfg(test)]
pub fn all_of_r6rs() -> &'static [Primitive] {
    &R6RS.with(|table| *table).rows
}

pub fn is_r6rs(global: Symbol) -> bool {
    global.as_str().starts_with("r6rs:")
}

/// Whether it is a report's own, which a host may spell otherwise.
pub fn is_standard(global: Symbol) -> bool {
    global.as_str().starts_with("r7rs:") || is_r6rs(global)
}

pub fn find(global: Symbol) -> Option<&'static Primitive> {
    let row = |table: &&'static Table| table.by_global.get(&global).map(|&row| &table.rows[row]);
    TABLE.with(row).or_else(|| is_r6rs(global).then(|| R6RS.with(row))?)
}

/// Whether it is R6RS's, and any other built-in procedure of its name does all that it does.
pub fn gives_way(global: Symbol) -> bool {
    global.as_str().strip_prefix("r6rs:").is_some_and(|name| !OWN_TO_R6RS.contains(&name))
}

/// R7RS's namesake of a procedure of R6RS, if they mean the same. Otherwise the global itself.
pub fn common(global: Symbol) -> Symbol {
    let Some(name) = global.as_str().strip_prefix("r6rs:").filter(|_| gives_way(global)) else {
        return global;
    };
    let namesakes = [format!("r7rs:{name}").as_str().into(), name.into()];
    namesakes.into_iter().find(|&it| find(it).is_some()).unwrap_or(global)
}

/// Of a global that is not in the table, such as a host's own, the worst is assumed.
pub fn effect(global: Symbol) -> Effect {
    find(global).map_or(Effect::Calls, |primitive| primitive.effect)
}

/// What a program calls a global.
pub fn source_name(global: Symbol) -> Symbol {
    global.as_str().trim_start_matches("r6rs:").into()
}

pub fn offered_by(library: &str) -> impl Iterator<Item = &'static Primitive> {
    all().iter().filter(move |primitive| primitive.is_in(library))
}

/// As [`offered_by`], for a library of R6RS or a part of SRFI 211.
pub fn offered_by_r6rs(library: &str) -> impl Iterator<Item = &'static Primitive> {
    let table = R6RS.with(|table| *table);
    let borrowed = table.borrowed.iter().filter(move |it| it.0.split(' ').any(|it| it == library));
    let borrowed = borrowed.flat_map(|it| it.1.split(' ')).filter_map(|it| find(it.into()));
    table.rows.iter().filter(move |it| it.is_in(library)).chain(borrowed)
}

/// What R6RS's libraries mean by the name, which may be a procedure that they share with R7RS's.
pub fn named_in_r6rs(name: &str) -> Option<&'static Primitive> {
    find(format!("r6rs:{name}").as_str().into()).or_else(|| {
        let mut borrowed = R6RS.with(|table| *table).borrowed.iter().flat_map(|it| it.1.split(' '));
        find(borrowed.find(|it| it.strip_prefix("r7rs:").unwrap_or(it) == name)?.into())
    })
}

impl Effect {
    fn needs(self) -> Needs {
        match self {
            Effect::Mutates(Store::Pair) => Needs::SETS_PAIRS,
            Effect::Mutates(Store::Vector) => Needs::SETS_VECTORS,
            Effect::Mutates(Store::String) => Needs::SETS_STRINGS,
            Effect::Captures => Needs::CONTINUATIONS,
            _ => Needs::empty(),
        }
    }
}

impl Primitive {
    /// As a program names it.
    pub fn name(&self) -> &'static str {
        let global = self.global.as_str();
        global.split_once(':').map_or(global, |(_, name)| name)
    }

    pub fn libraries(&self) -> impl Iterator<Item = &'static str> {
        self.libraries.split(' ')
    }

    /// The library of R7RS that it belongs to.
    pub fn standard_library(&self) -> Option<&'static str> {
        self.libraries().find(|it| {
            !matches!(*it, "" | "Scheme" | "r3rs" | "r5rs" | "letstar" | "transformer" | "closures")
        })
    }

    pub fn is_in(&self, library: &str) -> bool {
        self.libraries().any(|it| it == library)
    }

    /// The name to write, in a call with so many `operands` or as a value.
    pub fn spelt(&self, system: System, operands: Option<usize>) -> Symbol {
        let cell = match system {
            System::Engine => "-",
            _ if is_r6rs(self.global) && self.spellings[0] == "-" => "-",
            host if is_r6rs(self.global) && self.is_in("") && host != System::Chez => "-",
            System::Racket if is_r6rs(self.global) => {
                let library = self.libraries().next().unwrap_or_default();
                return Symbol::new(&format!("{library}:{}", self.name()));
            }
            System::Guile | System::Standard if is_r6rs(self.global) => {
                // `(rnrs)` leaves these libraries out.
                match self.libraries {
                    _ if self.spellings[2] != "-" => self.spellings[2],
                    "rnrs/eval" | "rnrs/r5rs" => "rnrs/eval:",
                    "rnrs/mutable-strings" => "=",
                    _ => "rnrs:",
                }
            }
            // R7RS has a procedure of this name, with another meaning.
            System::Standard if self.global.as_str() == "error" => "error*",
            System::Standard if self.libraries().any(|it| matches!(it, "letstar" | "r3rs")) => "-",
            System::Standard => "=",
            host => self.spellings[host as usize],
        };
        let cell = match cell.rsplit_once('/').map(|(cell, count)| (cell, count.parse())) {
            Some((cell, Ok(count))) if Some(count) == operands => cell,
            Some((_, Ok(_))) => "-",
            _ => cell,
        };
        match cell {
            "-" => self.global,
            "=" => Symbol::new(self.name()),
            prefix if prefix.ends_with(':') => Symbol::new(&format!("{prefix}{}", self.name())),
            name => Symbol::new(name),
        }
    }
}

impl Table {
    fn parse(text: &'static str, prefix: &str) -> Table {
        let mut borrowed = Vec::new();
        let (mut rows, mut libraries) = (Vec::with_capacity(text.len() / 16), "");
        for line in text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
            if line.starts_with('[') {
                libraries = line.trim_matches(['[', ']']);
                continue;
            } else if let Some(globals) = line.strip_prefix("also ") {
                borrowed.push((libraries, globals));
                continue;
            }
            let (line, needs) = line.split_once(" needs ").unwrap_or((line, ""));
            let mut columns = line.split_ascii_whitespace();
            let names = Vec::from_iter(columns.by_ref().take_while(|&word| word != ":"));
            let mut next = || columns.next().unwrap_or("-");
            let (arity, result) = (parse_arity(next()), parse_result(next()));
            let effect = parse_effect(next());
            let mut needs = parse_needs(needs) | effect.needs();
            if !prefix.is_empty() {
                needs |= Needs::OF_R6RS;
            }
            let spellings = [next(), next(), next()];
            rows.extend(names.into_iter().map(|name| Primitive {
                global: if prefix.is_empty() {
                    name.into()
                } else {
                    [prefix, name].concat().as_str().into()
                },
                arity: arity.clone(),
                result,
                effect,
                needs: if name.starts_with("r7rs:") { needs | Needs::STANDARD } else { needs },
                libraries,
                spellings,
            }));
        }
        Table { by_global: rows.iter().map(|row| row.global).zip(0..).collect(), rows, borrowed }
    }
}

pub(super) fn parse_arity(text: &str) -> RangeInclusive<usize> {
    let count = |digits: &str| digits.parse().expect("the table's arities are well formed");
    match (text.strip_suffix('+'), text.split_once('-')) {
        (Some(least), _) => count(least)..=usize::MAX,
        (_, Some((least, most))) => count(least)..=count(most),
        _ => count(text)..=count(text),
    }
}

fn parse_result(word: &str) -> Returns {
    match word {
        "any" => Returns::Any,
        "string" | "char" | "integer" => Returns::Plain,
        _ => Returns::Atom,
    }
}

fn parse_needs(words: &str) -> Needs {
    let need = |word| Needs::named(word).expect("the table's needs are known");
    words.split_ascii_whitespace().map(need).collect()
}

fn parse_effect(word: &str) -> Effect {
    match word {
        "total" => Effect::Total,
        "pure" => Effect::Pure,
        "reads" => Effect::Reads,
        "acts" => Effect::Acts,
        "sets-pair" => Effect::Mutates(Store::Pair),
        "sets-vector" => Effect::Mutates(Store::Vector),
        "sets-string" => Effect::Mutates(Store::String),
        "sets-bytes" => Effect::Mutates(Store::Bytes),
        "sets-table" => Effect::Mutates(Store::Table),
        "sets-ref" => Effect::Mutates(Store::Reference),
        "calls" => Effect::Calls,
        "captures" => Effect::Captures,
        _ => unreachable!("the table has no effect `{word}`"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_global_has_two_rows() {
        assert_eq!(TABLE.with(|table| table.by_global.len()), all().len());
        assert_eq!(R6RS.with(|table| table.by_global.len()), all_of_r6rs().len());
    }

    #[test]
    fn the_shape_of_a_call_can_make_a_hosts_procedure_agree() {
        let map = find("r7rs:map".into()).unwrap();
        let spelt = [Some(2), Some(3), None].map(|count| map.spelt(System::Chez, count).as_str());
        assert_eq!(spelt, ["map", "r7rs:map", "r7rs:map"]);
    }
}
