//! What running code can reach besides the heap: ports, budgets and a few tables.

use std::cell::RefCell;
use std::rc::Rc;

use marwood::vm::vcell::VCell;
use rustc_hash::FxHashMap;

use super::builtins::{Outbox, Ports};
use crate::base::Symbol;
use crate::sexp::Datum;

/// Why the machine stopped.
#[derive(Debug)]
pub enum Stop {
    Finished,
    Exit(u8),
    /// A call of `fault`, with the whole line to print.
    Fault(String),
    /// A call of `error`, or the misuse of a procedure.
    Error(String),
    OutputClosed,
    Interrupted,
    OutOfSteps,
    OutOfMemory,
    TooDeep,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    /// Instructions, and their worth in the work of built-in procedures, for one request.
    pub steps: u64,
    /// The size of all the strings, vectors, numbers and continuations that one request makes.
    pub bytes: u64,
    /// The size of the heap. A pair takes up to three cells.
    pub cells: usize,
    /// The size of the stack. A call takes four slots, and one for each variable.
    pub stack: usize,
}

#[derive(Default)]
pub struct State {
    pub ports: Ports,
    pub outbox: Option<Box<Outbox>>,
    /// What the current request has left.
    pub allowance: Limits,
    /// Bytes allocated outside the heap's cells, of which the collector has not yet been told.
    pub unreported_bytes: u64,
    /// The heap's own copy of each symbol.
    pub symbols: FxHashMap<Symbol, VCell>,
    /// What the cell at each of those addresses holds.
    pub symbol_cells: FxHashMap<usize, VCell>,
    /// The operand that stands for each global.
    pub slots: FxHashMap<Symbol, VCell>,
    /// Values that the collector must keep, and that the machine has not yet rooted.
    pub to_keep: Vec<VCell>,
    /// Constants that the engine can only carry and print.
    pub foreign: Vec<Datum>,
    /// The code that the next request runs.
    pub entry: Option<VCell>,
    pub stop: Option<Stop>,
    /// The number that `%tell-place` was last given.
    pub place: usize,
    /// The command line. Code that runs while compiling has none, and no clock or environment.
    pub arguments: Option<Vec<String>>,
    /// The cell of each `Value::Repeated`, and its count by the address of its own copy of the name.
    pub repeats: FxHashMap<(Symbol, usize), (usize, Rc<String>)>,
    pub repeat_counts: FxHashMap<*const String, usize>,
    /// The cell that is the `cdr` of every `Value::Held`.
    pub held_mark: Option<usize>,
}

thread_local! {
    /// marwood's built-in procedures are plain functions, so the running machine lends its state
    /// to them through the thread.
    static CURRENT: RefCell<State> = RefCell::default();
}

pub fn with_state<T>(work: impl FnOnce(&mut State) -> T) -> T {
    CURRENT.with_borrow_mut(work)
}

/// No single object may be larger, whatever the budget: a failed allocation would abort.
const LARGEST_OBJECT: u64 = 1 << 31;

/// How many bytes a built-in procedure can copy or scan in the time of one instruction.
const BYTES_PER_STEP: u64 = 32;

pub fn spend_steps(steps: u64) -> Result<(), Stop> {
    with_state(|state| {
        state.allowance.steps = state.allowance.steps.checked_sub(steps).ok_or(Stop::OutOfSteps)?;
        Ok(())
    })
}

pub fn spend_scanning(bytes: usize) -> Result<(), Stop> {
    spend_steps(bytes as u64 / BYTES_PER_STEP)
}

/// Asks for room for `count` items of `size` bytes, before they are allocated.
pub fn spend_bytes(count: usize, size: usize) -> Result<(), Stop> {
    let bytes = (count as u64).saturating_mul(size as u64);
    with_state(|state| {
        let left = state.allowance.bytes.checked_sub(bytes).filter(|_| bytes <= LARGEST_OBJECT);
        state.allowance.bytes = left.ok_or(Stop::OutOfMemory)?;
        state.unreported_bytes += bytes;
        Ok(())
    })
}
