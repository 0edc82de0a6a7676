//! The procedures that are written in Rust.
//!
//! Most of marwood's own are replaced, because they give wrong answers at the edges (see
//! docs/engine.md), or do unbounded work that no budget would see. A procedure here gets a copy of
//! each argument's cell, so it can neither follow a pair nor store one. What must do either is in
//! `runtime/builtin`.

/// Defines a function that installs procedures, each as `"name"(argument counts) => body`.
macro_rules! procedures {
    ($($name:literal ($counts:expr) => $body:expr,)*) => {
        pub fn install(vm: &mut marwood::vm::Vm) {
            $(vm.load_builtin($name, |vm| super::invoke(vm, $name, $counts, $body));)*
        }
    };
}

mod arithmetic;
mod bytes;
pub mod direct;
mod numbers;
mod objects;
mod outbox;
mod ports;
mod print;
mod read;
mod system;
mod text;

use std::cell::RefCell;
use std::ops::{Index, RangeBounds};

use marwood::error::Error;
use marwood::number::Number as Numeral;
use marwood::vm::Vm;
use marwood::vm::vcell::VCell;

pub use self::outbox::Outbox;
pub use self::ports::{Ports, cannot_write};
use super::data;
use super::state::{Stop, spend_scanning, with_state};
use crate::base::Symbol;
use crate::sexp::Number;

/// The procedures of marwood's that `runtime/builtin` wraps. Each gets a second name, with a `%`.
const WRAPPED: [&str; 4] = ["apply", "call/cc", "make-vector", "vector-set!"];

pub fn install(vm: &mut Vm) {
    for name in WRAPPED {
        vm.eval_text(&format!("(define %{name} {name})")).expect("marwood has the procedure");
    }
    bytes::install(vm);
    direct::install(vm);
    numbers::install(vm);
    objects::install(vm);
    ports::install(vm);
    system::install(vm);
    text::install(vm);
    vm.load_builtin("%reader", read::reader);
    vm.load_builtin("%send-cell", outbox::send_cell);
}

type Outcome<T = VCell> = Result<T, Stop>;

/// One call of a procedure.
struct Call<'a> {
    name: &'static str,
    arguments: &'a [VCell],
}

fn invoke(
    vm: &mut Vm,
    name: &'static str,
    counts: impl RangeBounds<usize>,
    body: fn(&Call) -> Outcome,
) -> Result<VCell, Error> {
    let count = vm.pop()?.as_argc()?;
    let (mut few, mut many) = ([VCell::Void, VCell::Void, VCell::Void], Vec::new());
    let arguments = few.get_mut(..count).unwrap_or_else(|| {
        many.resize(count, VCell::Void);
        &mut many
    });
    for argument in arguments.iter_mut().rev() {
        *argument = vm.pop()?;
    }
    if !counts.contains(&count) {
        return Err(halt(Stop::Error(wrong_count(name))));
    }
    match body(&Call { name, arguments }).map_err(halt)? {
        VCell::Symbol(name) => Ok(data::intern(vm, Symbol::new(&name))),
        value => Ok(value),
    }
}

/// Leaves the reason where the machine will look, and gives an error that makes marwood stop.
fn halt(stop: Stop) -> Error {
    with_state(|state| state.stop = Some(stop));
    Error::ErrorSignal(Vec::new())
}

pub fn wrong_count(name: &str) -> String {
    format!("`{name}` was called with the wrong number of arguments")
}

impl Index<usize> for Call<'_> {
    type Output = VCell;

    fn index(&self, index: usize) -> &VCell {
        &self.arguments[index]
    }
}

impl Call<'_> {
    fn count(&self) -> usize {
        self.arguments.len()
    }

    fn error(&self, problem: &str) -> Stop {
        Stop::Error(format!("{}: {problem}", self.name.trim_start_matches("r7rs:")))
    }

    fn expected(&self, wanted: &str, index: usize) -> Stop {
        self.error(&format!("expected {wanted}, but got {}", print::describe(&self[index])))
    }

    fn number(&self, index: usize) -> Outcome<Number> {
        data::to_number(&self[index]).ok_or_else(|| self.expected("a number", index))
    }

    fn char(&self, index: usize) -> Outcome<char> {
        self[index].as_char().map_err(|_| self.expected("a character", index))
    }

    /// Strings are UTF-8, so almost every use of one costs its length.
    fn string(&self, index: usize) -> Outcome<&RefCell<String>> {
        let text = self[index].as_string().map_err(|_| self.expected("a string", index))?;
        spend_scanning(text.borrow().len())?;
        Ok(text)
    }

    fn symbol(&self, index: usize) -> Outcome<&str> {
        self[index].as_symbol().map_err(|_| self.expected("a symbol", index))
    }

    fn size(&self, index: usize) -> Outcome<usize> {
        match self[index] {
            VCell::Number(Numeral::Fixnum(size @ 0..)) => Ok(size as usize),
            _ => Err(self.expected("an exact integer that is not negative", index)),
        }
    }

    fn out_of_range(&self, position: usize, length: usize) -> Stop {
        self.error(&format!("index {position} is out of range for a length of {length}"))
    }

    /// Whether a relation holds between each argument and the next.
    fn chain<T>(
        &self,
        argument: impl Fn(&Self, usize) -> Outcome<T>,
        holds: impl Fn(&T, &T) -> Outcome<bool>,
    ) -> Outcome {
        let (mut all, mut previous) = (true, argument(self, 0)?);
        for index in 1..self.count() {
            let next = argument(self, index)?;
            all &= holds(&previous, &next)?;
            previous = next;
        }
        Ok(all.into())
    }
}
