//! The place that a program is at, and what it may know of its process.

use std::env;
#[cfg(not(target_family = "wasm"))]
use std::time::{SystemTime, UNIX_EPOCH};

use marwood::vm::vcell::VCell;
#[cfg(target_family = "wasm")]
use web_time::{SystemTime, UNIX_EPOCH};

use super::{Call, Outcome};
use crate::engine::state::with_state;

procedures! {
    "%tell-place"(1..=1) => |call| {
        let place = call.size(0)?;
        with_state(|state| state.place = place);
        Ok(VCell::Void)
    },

    "%argument"(1..=1) => |call| Ok(text(arguments(call)?.into_iter().nth(call.size(0)?))),
    "%variable-name"(1..=1) => |call| {
        let variable = arguments(call).and(call.size(0)).map(|index| {
            // In a browser, asking for all of them panics.
            cfg!(not(target_family = "wasm")).then(|| env::vars_os().nth(index))?
        })?;
        Ok(text(variable.map(|(name, _)| name.to_string_lossy().into())))
    },
    "r7rs:get-environment-variable"(1..=1) => |call| {
        let value = arguments(call).and(call.string(0)).map(|name| env::var_os(&*name.borrow()))?;
        Ok(text(value.map(|value| value.to_string_lossy().into())))
    },
    "r7rs:current-jiffy"(0..=0) => |call| {
        arguments(call)?;
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        Ok(VCell::from(now.as_micros() as i64))
    },
}

fn arguments(call: &Call) -> Outcome<Vec<String>> {
    with_state(|state| state.arguments.clone())
        .ok_or_else(|| call.error("this is not to be known while compiling"))
}

fn text(found: Option<String>) -> VCell {
    found.map_or(VCell::Bool(false), VCell::string)
}
