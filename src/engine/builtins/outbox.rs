//! Collects a transformer's result, cell by cell, so that the budget stops a result that is circular
//! or shares its way to a vast size.
//!
//! Only the machine can follow a pointer. So it calls [`send_cell`] in a loop, each time with the
//! pointer that the call before asked for.

use std::rc::Rc;

use marwood::error::Error;
use marwood::vm::Vm;
use marwood::vm::vcell::VCell;
use marwood::vm::vector::Vector;

use super::{Outcome, halt, objects, print};
use crate::base::{MAX_NESTING, Symbol};
use crate::engine::Value;
use crate::engine::data::{branded, is_held, to_atom};
use crate::engine::state::{Stop, spend_bytes, with_state};
use crate::sexp::Datum;

#[derive(Default)]
pub struct Outbox {
    /// Finished values that are not yet part of a larger one.
    values: Vec<Value>,
    /// The unfinished ones, each with where in `values` its items start.
    open: Vec<(Unfinished, usize)>,
}

enum Unfinished {
    /// The address of the rest of the list. It has none once the rest has been asked for.
    List(Option<usize>),
    /// What stands after the dot is being sent.
    Dotted,
    /// Its number is being sent.
    Held,
    Slots {
        slots: Rc<Vector>,
        next: usize,
        is_opaque: bool,
    },
}

pub fn send_cell(vm: &mut Vm) -> Result<VCell, Error> {
    let mut cell = vm.pop()?;
    let mut outbox = with_state(|state| state.outbox.take()).unwrap_or_default();
    let next = loop {
        match outbox.receive(cell).map_err(halt)? {
            Some(VCell::Ptr(address)) => {
                match with_state(|it| it.symbol_cells.get(&address).cloned()) {
                    Some(symbol) => cell = symbol,
                    None => break Some(VCell::Ptr(address)),
                }
            }
            Some(in_place) => cell = in_place,
            None => break None,
        }
    };
    with_state(|state| state.outbox = Some(outbox));
    next.ok_or_else(|| halt(Stop::Finished))
}

impl Outbox {
    /// The result, if all of it was sent.
    pub fn result(mut self) -> Option<Value> {
        self.values.pop().filter(|_| self.open.is_empty())
    }

    /// Gives the next cell to send, unless that was the last.
    fn receive(&mut self, cell: VCell) -> Outcome<Option<VCell>> {
        if let Some((list @ Unfinished::List(None), _)) = self.open.last_mut() {
            match cell {
                VCell::Pair(first, rest) if !is_held(&cell) => {
                    *list = Unfinished::List(Some(rest));
                    return Ok(Some(VCell::Ptr(first)));
                }
                VCell::Nil => return self.close().and_then(|()| self.advance()),
                _ => *list = Unfinished::Dotted,
            }
        }
        match &cell {
            VCell::Pair(first, rest) => {
                self.start(if is_held(&cell) {
                    Unfinished::Held
                } else {
                    Unfinished::List(Some(*rest))
                })?;
                return Ok(Some(VCell::Ptr(*first)));
            }
            VCell::Vector(slots)
                if objects::as_vector(&cell).or(branded(&cell, "opaque")).is_some() =>
            {
                let is_opaque = objects::as_vector(&cell).is_none();
                let (slots, next) = (slots.clone(), usize::from(is_opaque));
                self.start(Unfinished::Slots { slots, next, is_opaque })?;
            }
            _ => self.add(atom(&cell)?)?,
        }
        self.advance()
    }

    /// Moves past the item that was sent last, closing whatever ends with it.
    fn advance(&mut self) -> Outcome<Option<VCell>> {
        while let Some((innermost, _)) = self.open.last_mut() {
            let following = match innermost {
                Unfinished::List(rest) => rest.take().map(VCell::Ptr),
                Unfinished::Dotted | Unfinished::Held => None,
                Unfinished::Slots { slots, next, .. } => {
                    *next += 1;
                    slots.get(*next - 1)
                }
            };
            if following.is_some() {
                return Ok(following);
            }
            self.close()?;
        }
        Ok(None)
    }

    fn start(&mut self, value: Unfinished) -> Outcome<()> {
        if self.open.len() == MAX_NESTING {
            return Err(Stop::Error("its result is circular, or is nested too deeply".into()));
        }
        self.open.push((value, self.values.len()));
        Ok(())
    }

    fn close(&mut self) -> Outcome<()> {
        let Some((unfinished, start)) = self.open.pop() else { return Ok(()) };
        let mut items = self.values.split_off(start);
        self.add(match unfinished {
            Unfinished::List(_) => Value::List(items, None),
            Unfinished::Held => match items.pop() {
                Some(Value::Atom(number)) => {
                    number.as_index().map_or(Value::Unspecified, Value::Held)
                }
                _ => Value::Unspecified,
            },
            Unfinished::Dotted => {
                let tail = items.pop().map(Box::new);
                Value::List(items, tail)
            }
            Unfinished::Slots { is_opaque, .. } => match items.first() {
                Some(&Value::Atom(Datum::Symbol(kind))) if is_opaque => {
                    items.remove(0);
                    Value::Opaque(kind, items)
                }
                _ => Value::Vector(items),
            },
        })
    }

    fn add(&mut self, value: Value) -> Outcome<()> {
        spend_bytes(1, size_of::<Value>())?;
        self.values.push(value);
        Ok(())
    }
}

fn atom(cell: &VCell) -> Outcome<Value> {
    Ok(match (cell, to_atom(cell)) {
        (VCell::Nil, _) => Value::List(Vec::new(), None),
        (VCell::Void, _) => Value::Unspecified,
        (VCell::Symbol(text), Some(datum)) => {
            match with_state(|state| state.repeat_counts.get(&Rc::as_ptr(text)).copied()) {
                Some(count) => Value::Repeated(Symbol::new(text), count),
                None => Value::Atom(datum),
            }
        }
        (_, Some(datum)) => {
            if let Datum::String(text) = &datum {
                spend_bytes(text.len(), 1)?;
            }
            Value::Atom(datum)
        }
        (other, None) => {
            let what = print::describe(other);
            let problem = format!("its result holds {what}, which cannot be part of a form");
            return Err(Stop::Error(problem));
        }
    })
}
