//! How Scheme data is held in the machine, and how it gets there.
//!
//! What marwood has no type for (records, promises, ports, ratios, multiple values) is a *branded*
//! vector: its first slot holds a symbol in place. A program's own symbols are always pointers, so
//! it cannot forge one, and the procedures on vectors refuse them.

use std::rc::Rc;

use marwood::cell::Cell;
use marwood::number::Number as Numeral;
use marwood::vm::Vm;
use marwood::vm::lambda::Lambda;
use marwood::vm::vcell::VCell;
use marwood::vm::vector::Vector;
use num_rational::BigRational;

use super::Value;
use super::assemble::Assembler;
use super::state::with_state;
use crate::base::{Symbol, deeper};
use crate::sexp::{Datum, Number};

const RATIO: &str = "ratio";
pub const BYTES: &str = "bytevector";
const FOREIGN: &str = "foreign";

/// marwood allocates for outsiders only while it compiles a quotation.
fn allocate(vm: &mut Vm, cell: &Cell) -> VCell {
    let mut scratch = Lambda::new(Vec::new());
    vm.compile_quote(&mut scratch, cell).expect("an atom can be quoted");
    scratch.bc.swap_remove(1)
}

pub fn fresh_cell(vm: &mut Vm) -> usize {
    allocate(vm, &Cell::String(String::new())).as_ptr().expect("a string is on the heap")
}

/// Symbols are kept for good, since marwood searches its whole table to free one.
pub fn intern(vm: &mut Vm, name: Symbol) -> VCell {
    with_state(|state| {
        let symbol = state.symbols.entry(name).or_insert_with(|| {
            let symbol = allocate(vm, &Cell::new_symbol(name.as_str()));
            state.to_keep.push(symbol.clone());
            state.symbol_cells.extend(symbol.as_ptr().map(|at| (at, VCell::symbol(name.as_str()))));
            symbol
        });
        symbol.clone()
    })
}

pub fn count(count: usize) -> VCell {
    VCell::from(count as i64)
}

pub fn brand(vector: &Vector) -> Option<Rc<String>> {
    match vector.get(0) {
        Some(VCell::Symbol(brand)) => Some(brand),
        _ => None,
    }
}

pub fn branded<'a>(value: &'a VCell, wanted: &str) -> Option<&'a Vector> {
    let VCell::Vector(vector) = value else { return None };
    brand(vector).filter(|brand| **brand == wanted).map(|_| &**vector)
}

pub fn from_number(number: Number) -> VCell {
    match number {
        Number::Small(value) => VCell::Number(Numeral::Fixnum(value)),
        Number::Big(value) => VCell::Number(Numeral::BigInt(value)),
        Number::Real(value) => VCell::Number(Numeral::Float(value)),
        // marwood's own ratios have 32 bits, and turn inexact past that.
        Number::Ratio(ratio) => {
            let [above, below] = [ratio.numer(), ratio.denom()].map(|part| part.clone().into());
            VCell::vector([VCell::symbol(RATIO), from_number(above), from_number(below)])
        }
        Number::Complex(_) => foreign(Datum::Number(number)),
    }
}

/// Nothing, unless it is a real number.
pub fn to_number(value: &VCell) -> Option<Number> {
    Some(match value {
        VCell::Number(Numeral::Fixnum(value)) => Number::Small(*value),
        VCell::Number(Numeral::BigInt(value)) => Number::Big(value.clone()),
        VCell::Number(Numeral::Float(value)) => Number::Real(*value),
        _ => {
            let ratio = branded(value, RATIO)?;
            let part = |index| match to_number(&ratio.get(index)?)? {
                Number::Small(value) => Some(value.into()),
                Number::Big(value) => Some((*value).clone()),
                _ => None,
            };
            Number::Ratio(Rc::new(BigRational::new_raw(part(1)?, part(2)?)))
        }
    })
}

pub fn bytevector(bytes: &[u8]) -> VCell {
    VCell::vector(Vec::from_iter(
        [VCell::symbol(BYTES)].into_iter().chain(bytes.iter().map(|&byte| count(byte.into()))),
    ))
}

pub fn to_bytes(value: &VCell) -> Option<Vec<u8>> {
    let slots = branded(value, BYTES)?;
    (1..slots.len())
        .map(|index| slots.get(index)?.as_number().ok()?.to_usize()?.try_into().ok())
        .collect()
}

/// A cell of its own, which `eq?` cannot tell from the symbol's, and which is kept for good.
fn load_repeated(code: &mut Assembler, name: Symbol, count: usize) {
    let known = with_state(|state| state.repeats.get(&(name, count)).cloned());
    let (cell, text) = known.unwrap_or_else(|| (fresh_cell(code.vm), Rc::new(name.to_string())));
    with_state(|state| {
        state.repeat_counts.insert(Rc::as_ptr(&text), count);
        if state.repeats.insert((name, count), (cell, text.clone())).is_none() {
            state.to_keep.push(VCell::Ptr(cell));
        }
    });
    code.fill(cell, VCell::Symbol(text));
}

pub fn is_held(value: &VCell) -> bool {
    matches!(value, VCell::Pair(_, rest) if Some(*rest) == with_state(|state| state.held_mark))
}

fn foreign(datum: Datum) -> VCell {
    with_state(|state| {
        state.foreign.push(datum);
        VCell::vector([VCell::symbol(FOREIGN), count(state.foreign.len() - 1)])
    })
}

/// Nothing for a pair, a vector, the empty list, and what cannot be written.
pub fn to_atom(value: &VCell) -> Option<Datum> {
    Some(match value {
        VCell::Bool(value) => Datum::Bool(*value),
        VCell::Char(c) => Datum::Char(*c),
        VCell::String(text) => Datum::string(&text.borrow()),
        VCell::Symbol(name) => Datum::symbol(name),
        _ => match branded(value, FOREIGN) {
            Some(foreign) => {
                let index = foreign.get(1)?.as_number().ok()?.to_usize()?;
                with_state(|state| state.foreign[index].clone())
            }
            None => to_bytes(value)
                .map(|bytes| Datum::Bytes(bytes.into()))
                .or_else(|| to_number(value).map(Datum::Number))?,
        },
    })
}

/// Loads a constant, which is the same object each time.
pub fn load_constant(code: &mut Assembler, datum: &Datum) {
    match datum {
        Datum::List(_) | Datum::Dotted(_) | Datum::Vector(_) => {
            code.built_once(|code| build_datum(code, datum));
        }
        _ => build_datum(code, datum),
    }
}

pub fn build_datum(code: &mut Assembler, datum: &Datum) {
    let atom = match datum {
        Datum::Bool(value) => VCell::Bool(*value),
        Datum::Number(number) => from_number(number.clone()),
        Datum::Char(c) => VCell::Char(*c),
        Datum::String(text) => VCell::string(&**text),
        Datum::Symbol(name) => intern(code.vm, *name),
        Datum::Bytes(bytes) => bytevector(bytes),
        Datum::List(items) => return build_list(code, items, None, build_datum),
        Datum::Dotted(items) => {
            return build_list(code, &items[..items.len() - 1], items.last(), build_datum);
        }
        Datum::Vector(items) => {
            push_all(code, items, build_datum);
            return code.call_global("vector", items.len());
        }
    };
    code.constant(atom);
}

pub fn build_value(code: &mut Assembler, value: &Value) {
    match value {
        Value::Atom(datum) => build_datum(code, datum),
        Value::Repeated(name, count) => load_repeated(code, *name, *count),
        Value::Unspecified => code.constant(VCell::Void),
        Value::Held(number) => {
            let mark = with_state(|state| state.held_mark).unwrap_or_else(|| {
                let mark = fresh_cell(code.vm);
                with_state(|state| {
                    state.to_keep.push(VCell::Ptr(mark));
                    *state.held_mark.insert(mark)
                })
            });
            code.push_constant(count(*number));
            code.constant(VCell::Ptr(mark));
            code.cons();
        }
        Value::List(items, tail) => build_list(code, items, tail.as_deref(), build_value),
        Value::Vector(items) => {
            push_all(code, items, build_value);
            code.call_global("vector", items.len());
        }
        Value::Opaque(kind, fields) => {
            code.push_constant(VCell::symbol("opaque"));
            let kind = intern(code.vm, *kind);
            code.push_constant(kind);
            push_all(code, fields, build_value);
            code.call_global("vector", fields.len() + 2);
        }
    }
}

type Build<T> = fn(&mut Assembler, &T);

pub fn push_all<T>(code: &mut Assembler, items: &[T], build: Build<T>) {
    for item in items {
        deeper(|| build(code, item));
        code.push();
    }
}

fn build_list<T>(code: &mut Assembler, items: &[T], tail: Option<&T>, build: Build<T>) {
    push_all(code, items, build);
    match tail {
        Some(tail) => deeper(|| build(code, tail)),
        None => code.constant(VCell::Nil),
    }
    items.iter().for_each(|_| code.cons());
}

/// A short account, for a message, of a value that marwood has copied out of its heap.
pub fn describe_cell(cell: &Cell) -> String {
    match cell {
        Cell::Pair(..) | Cell::DatumDef(..) => "a pair".into(),
        Cell::Vector(_) => "a value".into(),
        Cell::Undefined => "a variable whose definition has not run".into(),
        atom => format!("{atom:#}"),
    }
}
