//! Collects a transformer's result. Scheme code walks it and sends it piece by piece, so that the
//! budget stops a result that is circular or shares its way to a vast size.

use std::rc::Rc;

use marwood::vm::vcell::VCell;

use super::{Call, Outcome, print};
use crate::base::{MAX_NESTING, Symbol};
use crate::engine::Value;
use crate::engine::data::to_atom;
use crate::engine::state::{Stop, spend_bytes, with_state};
use crate::sexp::Datum;

#[derive(Default)]
pub struct Outbox {
    /// Finished values that are not yet part of a larger one.
    values: Vec<Value>,
    /// Where in `values` each unfinished list, vector or record starts.
    starts: Vec<usize>,
}

impl Outbox {
    pub fn take(&mut self) -> Option<Value> {
        std::mem::take(self).values.pop()
    }
}

procedures! {
    "%send-atom"(1..=1) => atom,
    "%send-open"(0..=0) => |_| with_state(|state| {
        let Outbox { values, starts } = &mut state.outbox;
        starts.push(values.len());
        if starts.len() > MAX_NESTING {
            return Err(Stop::Error("its result is circular, or is nested too deeply".into()));
        }
        Ok(VCell::Void)
    }),
    "%send-list"(0..=0) => |_| close(|items| Value::List(items, None)),
    "%send-dotted"(0..=0) => |_| close(|mut items| {
        let tail = items.pop().map(Box::new);
        Value::List(items, tail)
    }),
    "%send-vector"(0..=0) => |_| close(Value::Vector),
    "%send-opaque"(1..=1) => |call| {
        let kind = Symbol::new(call.symbol(0)?);
        close(|fields| Value::Opaque(kind, fields))
    },
}

fn send(value: Value) -> Outcome {
    spend_bytes(1, size_of::<Value>())?;
    with_state(|state| state.outbox.values.push(value));
    Ok(VCell::Void)
}

fn atom(call: &Call) -> Outcome {
    match (&call[0], to_atom(&call[0])) {
        (VCell::Nil, _) => send(Value::List(Vec::new(), None)),
        (VCell::Void, _) => send(Value::Unspecified),
        (VCell::Symbol(text), Some(datum)) => {
            send(match with_state(|state| state.repeat_counts.get(&Rc::as_ptr(text)).copied()) {
                Some(count) => Value::Repeated(Symbol::new(text), count),
                None => Value::Atom(datum),
            })
        }
        (_, Some(datum)) => {
            if let Datum::String(text) = &datum {
                spend_bytes(text.len(), 1)?;
            }
            send(Value::Atom(datum))
        }
        (other, None) => {
            let what = print::describe(other);
            Err(Stop::Error(format!("its result holds {what}, which cannot be part of a form")))
        }
    }
}

fn close(make: impl FnOnce(Vec<Value>) -> Value) -> Outcome {
    send(make(with_state(|state| {
        let start = state.outbox.starts.pop().unwrap_or(0);
        state.outbox.values.split_off(start)
    })))
}
