//! The procedures on pairs, vectors, branded objects and procedures, and those that stop a run.

use std::rc::Rc;

use marwood::vm::vcell::VCell;
use marwood::vm::vector::Vector;

use super::{Call, Outcome, print};
use crate::engine::data::{brand, branded, count, is_held, to_atom, to_number};
use crate::engine::state::{Stop, spend_bytes, spend_scanning, with_state};
use crate::sexp::Number;

procedures! {
    "car"(1..=1) => car,
    "cdr"(1..=1) => cdr,
    "%held?"(1..=1) => |call| Ok(is_held(&call[0]).into()),
    "void"(..) => |_| Ok(VCell::Void),
    // The third argument is a new pair of the first two, which holds their addresses.
    "%same?"(3..=3) => |call| {
        Ok((matches!(call[2], VCell::Pair(a, b) if a == b) || is_same(&call[0], &call[1])).into())
    },
    "%equal-atoms?"(2..=2) => |call| Ok(match (&call[0], &call[1]) {
        (VCell::String(_), VCell::String(_)) => (call.string(0)? == call.string(1)?).into(),
        (a, b) => (to_atom(a).is_some_and(|a| Some(a) == to_atom(b)) && to_number(a).is_none()).into(),
    }),
    // The second argument is a new pair of the object, which holds its address.
    "%address"(2..=2) => |call| Ok(count(match (&call[0], &call[1]) {
        (VCell::Vector(object), _) => Rc::as_ptr(object).addr() / 8,
        (VCell::String(text), _) => Rc::as_ptr(text).addr() / 8,
        (VCell::Pair(..), VCell::Pair(address, _)) => *address,
        _ => 0,
    })),
    "vector?"(1..=1) => |call| Ok(as_vector(&call[0]).is_some().into()),
    "vector-length"(1..=1) => |call| Ok(count(vector(call, 0)?.len())),
    "vector-ref"(2..=2) => element,
    "%vector-index"(2..=2) => |call| {
        element(&Call { name: "vector-set!", ..*call }).map(|_| call[1].clone())
    },
    "%vector-size"(1..=1) => |call| {
        spend_bytes(Call { name: "make-vector", ..*call }.size(0)?, size_of::<VCell>())?;
        Ok(call[0].clone())
    },
    "%brand"(2..=2) => |call| {
        vector(call, 1)?.put(0, call[0].clone());
        Ok(call[1].clone())
    },
    "%close-in"(2..=2) => close_in,
    "%branded?"(2..=2) => |call| Ok(branded(&call[0], call.symbol(1)?).is_some().into()),
    "%field"(2..=2) => |call| {
        let index = call.size(1)?.saturating_add(1);
        let field = call[0].as_vector().ok().and_then(|object| object.get(index));
        field.ok_or_else(|| Stop::Error("there is no such field".into()))
    },
    "%field-count"(1..=1) => |call| Ok(count(call[0].as_vector().map_or(0, |all| all.len() - 1))),
    "%spread"(2..=2) => spread,
    "%captured"(1..=1) => |call| {
        if let VCell::Continuation(continuation) = &call[0] {
            let slots = continuation.stack().len();
            spend_scanning(slots * size_of::<VCell>())?;
            spend_bytes(slots, size_of::<VCell>())?;
        }
        Ok(VCell::Void)
    },
    "%code"(1..=1) => |call| Ok(match &call[0] {
        VCell::Closure(code, _) => VCell::Ptr(*code),
        other => other.clone(),
    }),
    "%code-accepts?"(2..=2) => |call| Ok(match (&call[0], call.size(1)?) {
        (VCell::Lambda(code), count) if code.is_vararg => (count + 1 >= code.argc()).into(),
        (VCell::Lambda(code), count) => (count == code.argc()).into(),
        _ => true.into(),
    }),
    "%entry"(0..=0) => |_| Ok(with_state(|state| state.entry.take()).unwrap_or(VCell::Void)),
    "%finish"(0..=0) => |_| Err(Stop::Finished),
    "%expected"(3..=3) => |call| {
        let (name, wanted) = (call.symbol(0)?, call.string(1)?.borrow());
        let actual = print::describe(&call[2]);
        Err(Stop::Error(format!("{name}: expected {wanted}, but got {actual}")))
    },
    "fault"(1..=1) => |call| Err(Stop::Fault(call.string(0)?.borrow().clone())),
    "exit"(0..=1) => |call| Err(Stop::Exit(match call.arguments.first() {
        Some(VCell::Bool(false)) => 1,
        Some(VCell::Number(status)) => status.to_i64().unwrap_or(1) as u8,
        _ => 0,
    })),
}

pub(super) fn car(call: &Call) -> Outcome {
    pair(call).map(|(first, _)| VCell::Ptr(first))
}

pub(super) fn cdr(call: &Call) -> Outcome {
    pair(call).map(|(_, rest)| VCell::Ptr(rest))
}

fn pair(call: &Call) -> Outcome<(usize, usize)> {
    match call[0] {
        VCell::Pair(first, rest) if !is_held(&call[0]) => Ok((first, rest)),
        _ => Err(call.expected("a pair", 0)),
    }
}

/// Brands a closure, given an environment.
fn close_in(call: &Call) -> Outcome {
    let (kind, wanted) =
        (branded(&call[0], "opaque").and_then(|it| it.get(1)), "environment".into());
    if kind.is_none() || kind != with_state(|state| state.symbols.get(&wanted).cloned()) {
        return Err(Stop::Error(
            "close needs a form, and then the transformer's environment".into(),
        ));
    }
    call[1].as_vector().iter().for_each(|slots| slots.put(0, VCell::symbol("opaque")));
    Ok(call[1].clone())
}

pub fn as_vector(value: &VCell) -> Option<&Vector> {
    value.as_vector().ok().filter(|vector| brand(vector).is_none())
}

fn vector<'a>(call: &'a Call, index: usize) -> Outcome<&'a Vector> {
    as_vector(&call[index]).ok_or_else(|| call.expected("a vector", index))
}

fn element(call: &Call) -> Outcome {
    let (vector, index) = (vector(call, 0)?, call.size(1)?);
    vector.get(index).ok_or_else(|| call.out_of_range(index, vector.len()))
}

/// `eqv?`, for all but pairs.
fn is_same(a: &VCell, b: &VCell) -> bool {
    match (a, b) {
        (VCell::Pair(..), _) => false,
        (VCell::String(a), VCell::String(b)) => Rc::ptr_eq(a, b),
        (VCell::Vector(x), VCell::Vector(y)) => {
            Rc::ptr_eq(x, y) || to_number(a).is_some_and(|ratio| Some(ratio) == to_number(b))
        }
        (VCell::Number(_), VCell::Number(_)) => match (to_number(a), to_number(b)) {
            (Some(Number::Real(a)), Some(Number::Real(b))) => {
                a.to_bits() == b.to_bits() || a.is_nan() && b.is_nan()
            }
            (a, b) => a == b,
        },
        (VCell::Lambda(a), VCell::Lambda(b)) => Rc::ptr_eq(a, b),
        (VCell::Continuation(a), VCell::Continuation(b)) => Rc::ptr_eq(a, b),
        _ => a == b,
    }
}

/// Checks that an expression gave as many values as there are variables to bind.
fn spread(call: &Call) -> Outcome {
    let given = branded(&call[0], "values").map_or(1, |values| values.len() - 1);
    match call.size(1)? {
        wanted if wanted == given => Ok(call[0].clone()),
        wanted => Err(Stop::Error(format!("expected {wanted} values, but got {given}"))),
    }
}
