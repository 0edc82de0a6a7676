//! marwood's virtual machine, run in slices so that it keeps to its limits and never panics.

use std::cell::Cell as Flag;
use std::panic::{self, AssertUnwindSafe};
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Once};

use marwood::cell::Cell;
use marwood::error::Error;
use marwood::vm::Vm;
use marwood::vm::continuation::Continuation;
use marwood::vm::vcell::VCell;
use marwood::vm::vector::Vector;

use super::assemble::Assembler;
use super::builtins::{self, Ports};
use super::data::{self, fresh_cell};
use super::library::Library;
use super::state::{Limits, State, Stop, spend_steps, with_state};
use super::{Streams, lower};
use crate::core::{Statement, Vars};

/// How many instructions run between two looks at the limits.
const SLICE: usize = 8000;

/// The collector takes the target of a jump for a pointer, and frees such a cell twice if the
/// code is later collected. So all code is kept, and so are the cells that the short jumps of
/// marwood's own code seem to point at.
const SHORT_JUMP: usize = 1024;

/// The slot of [`Machine::kept`] that holds the code of the latest request.
const LATEST: usize = SHORT_JUMP;

/// The collector counts cells, whatever they hold, so a dummy cell stands for this many bytes.
const BYTES_PER_DUMMY_CELL: u64 = 256;

/// The collector recurs, at worst once for each cell.
const NATIVE_STACK_PER_CELL: usize = 384;
const NATIVE_STACK_MINIMUM: usize = 8 << 20;

pub struct Machine {
    vm: Vm,
    pub state: State,
    pub interrupt: Option<Arc<AtomicBool>>,
    limits: Limits,
    library: Library,
    /// The registers and the stack, about to fetch a request's code and call it.
    at_start: Rc<Continuation>,
    /// A vector that the collector can reach.
    kept: Rc<Vector>,
    /// The highest cell yet seen in use. marwood does not tell the size of its heap.
    heap_size: usize,
}

impl Machine {
    /// With no streams, there is no input, and output is collected.
    pub fn new(streams: Option<Streams>, limits: Limits) -> Self {
        let mut vm = Vm::new();
        let kept = Rc::new(Vector::new((0..=SHORT_JUMP).map(VCell::Ptr).collect()));
        builtins::install(&mut vm);
        let library = Library::new(&mut vm);
        let fetch_entry = Cell::new_list([Cell::new_symbol("%entry")]);
        vm.prepare_eval(&Cell::new_list([fetch_entry])).expect("a call compiles");
        let at_start = Rc::new(vm.to_continuation());
        kept.push(VCell::Continuation(at_start.clone()));
        let mut machine = Machine {
            at_start,
            library,
            vm,
            state: State { ports: Ports::new(streams), ..State::default() },
            interrupt: None,
            limits,
            kept: kept.clone(),
            heap_size: 0,
        };
        machine.request(|code| {
            // The collector follows a global only if it points into the heap, as a pair does.
            code.push_constant(VCell::Vector(kept));
            code.constant(VCell::Nil);
            code.cons();
            code.store_global("%kept");
            code.set_global(lower::PLACE, data::count(0));
        });
        machine
    }

    /// Runs statements, whose definitions stay.
    pub fn load(&mut self, statements: &[Statement], vars: &Vars) -> Stop {
        let reentrant = statements.iter().any(Statement::captures_continuations);
        self.load_as(statements, vars, &|var| lower::global_name(var, vars), reentrant)
    }

    pub fn load_as(
        &mut self,
        statements: &[Statement],
        vars: &Vars,
        naming: lower::Naming,
        reentrant: bool,
    ) -> Stop {
        // As on the hosts, a continuation ends with its top-level form.
        for forms in statements.chunks(if reentrant { 1 } else { usize::MAX }) {
            let mut stop =
                self.request(|code| lower::program(code, forms, vars, naming, reentrant));
            self.keep_code();
            while let Stop::Error(message) = &stop
                && self.library.has_provided("with-handler-stack")
            {
                let message = VCell::string(message.as_str());
                stop = self.request(|code| {
                    code.push_constant(message);
                    code.call_global("%raise-host-error", 1);
                });
                self.keep_code();
            }
            if !matches!(stop, Stop::Finished) {
                return stop;
            }
        }
        Stop::Finished
    }

    /// The number that `note-place` was last given.
    pub fn place(&mut self) -> usize {
        self.request(|code| {
            code.load_global(lower::PLACE.into());
            code.push();
            code.call_global("%tell-place", 1);
        });
        self.state.place
    }

    /// Keeps the code of the latest request for good.
    pub fn keep_code(&self) {
        self.kept.get(LATEST).into_iter().for_each(|code| self.kept.push(code));
    }

    /// Leaves the `dynamic-wind`s that code was inside when it stopped.
    pub fn unwind(&mut self) {
        if self.library.has_provided("%winds") {
            let mut leave = || {
                self.request(|code| {
                    code.push_constant(VCell::Nil);
                    code.call_global("%rewind", 1);
                })
            };
            while matches!(leave(), Stop::Error(_) | Stop::Fault(_)) {}
        }
    }

    /// Runs the code that `write` assembles, with a fresh allowance. The code is not kept.
    pub fn request(&mut self, write: impl FnOnce(&mut Assembler)) -> Stop {
        self.state.allowance = self.limits;
        with_state(|lent| std::mem::swap(lent, &mut self.state));
        let outcome = without_panic(|| self.start(write).and_then(|()| self.finish()));
        with_state(|lent| std::mem::swap(lent, &mut self.state));
        self.vm.restore_continuation(&self.at_start);
        match outcome {
            Some(Ok(())) => Stop::Finished,
            Some(Err(stop)) => stop,
            None => Stop::Fault("error: the built-in engine cannot run this code".into()),
        }
    }

    fn start(&mut self, write: impl FnOnce(&mut Assembler)) -> Result<(), Stop> {
        let mut code = Assembler::new(&mut self.vm);
        write(&mut code);
        // Halting would cost as much as the deepest stack so far.
        code.call_global("%finish", 0);
        let (entry, globals) = code.finish();
        self.kept.put(LATEST, entry.clone());
        self.keep_new_values();
        with_state(|state| state.entry = Some(entry));
        with_room_to_collect(self.heap_size, || {
            // A short request would end before marwood thought of collecting.
            self.vm.run_gc();
            self.library.provide(&globals, &mut self.vm).map_err(explain)
        })?;
        self.vm.restore_continuation(&self.at_start);
        Ok(())
    }

    fn finish(&mut self) -> Result<(), Stop> {
        // Measuring the stack copies it, so the deeper it is, the less often that is done.
        let mut steps_before_measuring = 0;
        loop {
            let outcome = with_room_to_collect(self.heap_size, || self.vm.run_count(SLICE));
            self.keep_new_values();
            self.watch_heap()?;
            if outcome.map_err(explain)?.is_some() {
                return Ok(());
            }
            spend_steps(SLICE as u64)?;
            if self.interrupt.is_some() || cfg!(target_family = "wasm") {
                // Someone is watching. A failure shows when the run ends.
                let _ = with_state(|state| state.ports.flush());
            }
            if self.interrupt.as_ref().is_some_and(|it| it.swap(false, Ordering::SeqCst)) {
                return Err(Stop::Interrupted);
            }
            if steps_before_measuring < SLICE {
                let depth = self.vm.to_continuation().stack().len();
                let spare = self.limits.stack.checked_sub(depth).ok_or(Stop::TooDeep)?;
                steps_before_measuring = (depth * 8).min(spare * 2).max(depth);
            }
            steps_before_measuring = steps_before_measuring.saturating_sub(SLICE);
        }
    }

    fn keep_new_values(&self) {
        with_state(|state| state.to_keep.drain(..).for_each(|value| self.kept.push(value)));
    }

    fn watch_heap(&mut self) -> Result<(), Stop> {
        let bytes = with_state(|state| std::mem::take(&mut state.unreported_bytes));
        // More than a heapful would only make the heap grow.
        let dummies = ((bytes / BYTES_PER_DUMMY_CELL) as usize).min(self.heap_size / 4);
        let highest = (0..=dummies).map(|_| fresh_cell(&mut self.vm)).max().unwrap_or(0);
        // The heap grows by half at a time and never shrinks. Only growing it is held against a
        // request, not using the room that an earlier one left.
        let grew = highest > self.heap_size + self.heap_size / 4;
        self.heap_size = self.heap_size.max(highest);
        if grew && highest > self.limits.cells { Err(Stop::OutOfMemory) } else { Ok(()) }
    }
}

fn with_room_to_collect<T>(heap_size: usize, work: impl FnOnce() -> T) -> T {
    let room = heap_size.saturating_mul(NATIVE_STACK_PER_CELL).saturating_add(NATIVE_STACK_MINIMUM);
    crate::base::with_room(room, room, work)
}

/// Puts an error of marwood's in the user's words.
fn explain(error: Error) -> Stop {
    if let Some(stop) = with_state(|state| state.stop.take()) {
        return stop;
    }
    Stop::Error(match error {
        Error::InvalidNumArgs(procedure) => {
            let name = procedure.strip_prefix("(λ ").and_then(|rest| rest.strip_suffix(')'));
            match name.unwrap_or(&procedure) {
                name if name == "procedure" || name.starts_with('(') => {
                    "a procedure was called with the wrong number of arguments".into()
                }
                name => builtins::wrong_count(name),
            }
        }
        Error::InvalidProcedure(value) => {
            format!("{} is called, but it is not a procedure", data::describe_cell(&value))
        }
        Error::VariableNotBound(name) => match name.split_once(' ') {
            Some((_, name)) => format!("`{name}` is used before its definition has run"),
            None => format!("`{name}` needs a real Scheme host"),
        },
        Error::InvalidSyntax(message) => message,
        other => other.to_string(),
    })
}

thread_local! {
    static CATCHING: Flag<bool> = const { Flag::new(false) };
}

/// Gives nothing, and prints nothing, if the work panics.
fn without_panic<T>(work: impl FnOnce() -> T) -> Option<T> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !CATCHING.get() {
                report(info);
            }
        }));
    });
    CATCHING.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    CATCHING.set(false);
    outcome.ok()
}
