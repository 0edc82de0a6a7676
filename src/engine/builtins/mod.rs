//! The procedures that are written in Rust. None calls a procedure; those are in `runtime/builtin`.

/// Defines a table of procedures, each as `"name" "other name" (least..=most arguments) => body`.
macro_rules! procedures {
    ($($($name:literal)+ ($least:literal $(..)? $(..=$most:literal)?) => $body:expr,)*) => {
        pub const ALL: &[super::Builtin] = &[$(super::Builtin {
            names: &[$($name),+],
            counts: ($least, [$($most,)? usize::MAX][0]),
            body: $body,
        }),*];
    };
}

mod arithmetic;
mod equality;
mod functions;
mod io;
mod lists;
mod numbers;
mod objects;
mod sequences;
mod system;
mod text;

use std::ops::Index;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

pub use self::arithmetic::{alike_in_exactness, spend_reducing, words_in};
pub use self::numbers::in_radix;
pub use self::objects::accepts;
use super::budget::{Outcome, Stop};
use super::code::BuiltinId;
use super::heap::Heap;
use super::ports::Ports;
use super::print::describe;
use super::value::Value;
use crate::base::Symbol;
use crate::sexp::Number;

#[derive(Clone, Copy)]
pub struct Builtin {
    /// As core code has them.
    names: &'static [&'static str],
    counts: (usize, usize),
    body: fn(&mut Call) -> Outcome,
}

/// One call of a procedure.
pub struct Call<'a> {
    pub heap: &'a mut Heap,
    pub ports: &'a mut Ports,
    pub arguments: &'a [Value],
}

pub fn all() -> &'static [Builtin] {
    static ALL: LazyLock<Vec<Builtin>> = LazyLock::new(|| {
        let data = [numbers::ALL, functions::ALL, lists::ALL, sequences::ALL, text::ALL].concat();
        [&data, equality::ALL, objects::ALL, io::ALL, system::ALL].concat()
    });
    &ALL
}

pub fn find(name: &str) -> Option<BuiltinId> {
    static BY_NAME: LazyLock<FxHashMap<&str, BuiltinId>> = LazyLock::new(|| {
        all()
            .iter()
            .zip(0..)
            .flat_map(|(it, id)| it.names.iter().map(move |&name| (name, id)))
            .collect()
    });
    BY_NAME.get(name).copied()
}

impl Builtin {
    pub fn name(&self) -> &'static str {
        self.names[0].trim_start_matches("r7rs:")
    }

    pub fn takes(&self, count: usize) -> bool {
        self.counts.0 <= count && count <= self.counts.1
    }

    #[inline(always)]
    pub fn call(&self, mut call: Call) -> Outcome {
        match (self.body)(&mut call) {
            Ok(value) => Ok(value),
            Err(stop) => Err(self.named(stop)),
        }
    }

    #[cold]
    fn named(&self, stop: Stop) -> Stop {
        match stop {
            Stop::Misuse(problem) => Stop::Error(format!("{}: {problem}", self.name())),
            Stop::FileError(problem) => Stop::FileError(format!("{}: {problem}", self.name())),
            other => other,
        }
    }
}

pub fn wrong_count(name: Option<&str>) -> Stop {
    let subject = name.map_or("a procedure".into(), |name| format!("`{name}`"));
    Stop::Error(format!("{subject} was called with the wrong number of arguments"))
}

#[cold]
pub fn expected(heap: &Heap, wanted: &str, actual: Value) -> String {
    format!("expected {wanted}, but got {}", describe(heap, actual))
}

#[cold]
fn out_of_range(index: usize, length: usize) -> Stop {
    Stop::Misuse(format!("index {index} is out of range for a length of {length}"))
}

impl Index<usize> for Call<'_> {
    type Output = Value;

    #[inline(always)]
    fn index(&self, index: usize) -> &Value {
        &self.arguments[index]
    }
}

impl Call<'_> {
    #[inline(always)]
    fn count(&self) -> usize {
        self.arguments.len()
    }

    fn expected(&self, wanted: &str, index: usize) -> Stop {
        Stop::Misuse(expected(self.heap, wanted, self[index]))
    }

    fn number(&self, index: usize) -> Outcome<Number> {
        self.heap.as_number(self[index]).ok_or_else(|| self.expected("a number", index))
    }

    fn char(&self, index: usize) -> Outcome<char> {
        self[index].as_char().ok_or_else(|| self.expected("a character", index))
    }

    fn symbol(&self, index: usize) -> Outcome<Symbol> {
        self[index].as_symbol().ok_or_else(|| self.expected("a symbol", index))
    }

    fn size(&self, index: usize) -> Outcome<usize> {
        self[index].as_count().ok_or_else(|| match self.heap.as_number(self[index]) {
            Some(Number::Small(1..) | Number::Big(_)) => self.expected("a smaller number", index),
            _ => self.expected("an exact integer that is not negative", index),
        })
    }

    fn list(&mut self, index: usize) -> Outcome<Vec<Value>> {
        match self.heap.items(self[index])? {
            (items, Value::NIL) => Ok(items),
            _ => Err(self.expected("a list", index)),
        }
    }

    fn text(&mut self, index: usize) -> Outcome<String> {
        let text = String::from_iter(self.items::<char>(index)?);
        self.heap.steps.spend_on_items(text.len()).map(|()| text)
    }

    /// Whether a relation holds between each argument and the next.
    #[inline]
    fn chain<T>(
        &mut self,
        argument: impl Fn(&mut Self, usize) -> Outcome<T>,
        holds: impl Fn(&mut Heap, &T, &T) -> Outcome<bool>,
    ) -> Outcome {
        let (mut all, mut previous) = (true, argument(self, 0)?);
        for index in 1..self.count() {
            let next = argument(self, index)?;
            all &= holds(self.heap, &previous, &next)?;
            previous = next;
        }
        Ok(all.into())
    }
}
