//! The machine's state, and what happens outside its loop: pauses, continuations and errors.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::FxHashMap;

use super::budget::{Limits, Outcome, Steps, Stop};
use super::builtins::expected;
use super::code::{Code, FIRST_ARGUMENT, LINK, PROCEDURE, Rare, Slot, UNDERFLOW, frame_offset};
use super::collect::Collector;
use super::execute::Trap;
use super::heap::{Heap, Kind, WORD};
use super::library::Library;
use super::ports::Ports;
use super::value::Value;
use crate::base::Symbol;
use crate::core::Var;

/// The share of all memory that the stack may have, so that endless recursion ends soon.
const STACK_SHARE: usize = 4;
const PAUSES_PER_FLUSH: u32 = 100;
/// The fields of `Kind::Frames` that come before the piece of stack.
const BELOW_FIELDS: usize = 2;

/// Answers a transformer's question about a name.
pub type Oracle<'a> = &'a mut dyn FnMut(&mut Heap, Symbol, Value) -> Outcome;

pub struct Machine {
    pub heap: Heap,
    pub ports: Ports,
    pub interrupt: Option<Arc<AtomicBool>>,
    /// For tests of the collector: it runs at every step that follows an allocation.
    pub collects_always: bool,
    pub(super) code: Code,
    pub(super) globals: Vec<Value>,
    pub(super) global_names: FxHashMap<Slot, Unset>,
    /// The slots of the variables that are in no procedure.
    pub(super) slots: FxHashMap<Var, Slot>,
    pub(super) library: Library,
    /// Slots above the current frame hold old values, but never ones that the collector has left behind.
    pub(super) stack: Vec<Value>,
    pub(super) base: usize,
    pub(super) next: usize,
    /// The frames that `call/cc` has moved to the heap, or `()`, and the index of their top link.
    below: [Value; BELOW_FIELDS],
    collector: Collector,
    pub limits: Limits,
    pauses: u32,
}

impl Machine {
    pub fn new(ports: impl FnOnce(&mut Heap) -> Ports, limits: Limits) -> Self {
        let mut heap = Heap::new(limits);
        Machine {
            ports: ports(&mut heap),
            heap,
            interrupt: None,
            collects_always: false,
            code: Code::new(),
            globals: Vec::new(),
            global_names: FxHashMap::default(),
            slots: FxHashMap::default(),
            library: Library::new(),
            stack: Vec::new(),
            base: 0,
            next: 0,
            below: [Value::NIL, Value::count(0)],
            collector: Collector::default(),
            limits,
            pauses: 0,
        }
    }

    pub fn refill(&mut self) {
        self.heap.steps = Steps::new(self.limits.steps);
    }

    /// Calls a procedure on an empty stack.
    pub fn call(&mut self, procedure: Value, arguments: &[Value], oracle: Oracle) -> Outcome {
        (self.base, self.next, self.below[0]) = (0, 0, Value::NIL);
        let mut calling = Some(self.replace_frame(procedure, arguments)?);
        self.stack[LINK as usize] = Value::halves(0, UNDERFLOW);
        loop {
            let outcome = match self.execute(calling) {
                Trap::Pause { live, after } => {
                    self.pause(self.base + live).map(|()| None).inspect_err(|_| self.next = after)
                }
                Trap::Rare(Rare::Underflow) if self.below[0].is(Value::NIL) => {
                    return Ok(self.stack[0]);
                }
                Trap::Rare(rare) => self.rare(rare, oracle),
                Trap::Stop(stop) => Err(stop),
            };
            calling = outcome.or_else(|stop| self.raise(stop).map(Some))?;
        }
    }

    /// Gives the number of arguments.
    fn replace_frame(&mut self, procedure: Value, arguments: &[Value]) -> Outcome<usize> {
        let first = self.base + FIRST_ARGUMENT as usize;
        self.make_room(first + arguments.len())?;
        self.stack[self.base + PROCEDURE as usize] = procedure;
        self.stack[first..first + arguments.len()].copy_from_slice(arguments);
        Ok(arguments.len())
    }

    fn make_room(&mut self, top: usize) -> Outcome<()> {
        let needed = top + self.code.widest_frame;
        if needed > self.stack.len() {
            let size = needed + needed / 2 + 256;
            if needed * WORD > self.limits.memory / STACK_SHARE {
                return Err(Stop::TooDeep);
            }
            self.stack.try_reserve_exact(size - self.stack.len()).map_err(|_| Stop::TooDeep)?;
            self.stack.resize(size, Value::VOID);
            self.heap.stack_bytes = size * WORD;
        }
        Ok(())
    }

    fn pause(&mut self, top: usize) -> Outcome<()> {
        self.heap.steps.start_slice()?;
        if self.heap.in_use() > self.heap.threshold {
            self.stack.truncate(top);
            self.stack.shrink_to(2 * top + 256 + self.code.widest_frame);
            self.heap.stack_bytes = top * WORD;
            let roots =
                [&mut self.stack[..], &mut self.globals, &mut self.below, &mut self.ports.current];
            self.collector.collect(&mut self.heap, roots)?;
        }
        self.make_room(top)?;
        if self.collects_always {
            self.heap.threshold = self.heap.in_use();
            self.heap.steps.end_slice();
        }
        self.pauses += 1;
        if self.pauses == PAUSES_PER_FLUSH {
            // Someone may be watching. A failure shows when the run ends.
            let _ = self.ports.flush_console();
            self.pauses = 0;
        }
        if self.is_interrupted() { Err(Stop::Interrupted) } else { Ok(()) }
    }

    fn is_interrupted(&self) -> bool {
        let flag = self.interrupt.as_ref().filter(|it| it.load(Ordering::Relaxed));
        flag.is_some_and(|it| it.swap(false, Ordering::SeqCst))
    }

    /// Gives a count if a call is to follow.
    fn rare(&mut self, rare: Rare, oracle: Oracle) -> Outcome<Option<usize>> {
        let frame = &mut self.stack[self.base..];
        match rare {
            Rare::Apply { procedure, arguments } => {
                let (procedure, list) = (frame[procedure as usize], frame[arguments as usize]);
                return match self.heap.items(list)? {
                    (items, Value::NIL) => self.replace_frame(procedure, &items).map(Some),
                    _ => {
                        Err(Stop::Error(format!("apply: {}", expected(&self.heap, "a list", list))))
                    }
                };
            }
            Rare::Capture { to } => {
                self.move_frames_to_heap(to as usize)?;
                self.stack[to as usize] = self.heap.cons(self.below[0], self.below[1]);
            }
            Rare::Resume { continuation, result } => {
                let at = frame[continuation as usize].index();
                self.below = [self.heap.words[at], self.heap.words[at + 1]];
                self.stack[0] = frame[result as usize];
                (self.base, self.next) = (0, UNDERFLOW as usize);
            }
            Rare::Underflow => self.fetch_frame(),
            Rare::Ask { to, question, subject } => {
                let question = frame[question as usize].as_symbol().expect("it is a constant");
                frame[to as usize] = oracle(&mut self.heap, question, frame[subject as usize])?;
            }
        }
        Ok(None)
    }

    /// Leaves only the current frame, so that a later capture need not copy the others again.
    fn move_frames_to_heap(&mut self, size: usize) -> Outcome<()> {
        let top = self.base;
        if top > 0 {
            let frames = self.heap.filled(Kind::Frames, BELOW_FIELDS + top + 1, Value::VOID)?;
            let fields = &mut self.heap.words[frames.index() + 1..];
            fields[..BELOW_FIELDS].copy_from_slice(&self.below);
            fields[BELOW_FIELDS..].copy_from_slice(&self.stack[..=top]);
            self.stack.copy_within(top..top + size, 0);
            self.stack[LINK as usize] = Value::halves(self.stack[0].high(), UNDERFLOW);
            (self.below, self.base) = ([frames, Value::count(top)], 0);
        }
        Ok(())
    }

    fn fetch_frame(&mut self) {
        let fields = self.heap.fields(self.below[0], Kind::Frames).expect("there are more frames");
        let (slots, top) = (&fields[BELOW_FIELDS..], self.below[1].as_count().unwrap_or(0));
        self.next = slots[top].index();
        let size = frame_offset(&self.code.instructions, self.next);
        self.stack[size] = self.stack[0];
        self.stack[..size].copy_from_slice(&slots[top - size..top]);
        self.stack[LINK as usize] = Value::halves(self.stack[0].high(), UNDERFLOW);
        self.below = match top - size {
            0 => [fields[0], fields[1]],
            rest => [self.below[0], Value::count(rest)],
        };
    }

    /// Hands an error to the program's handlers, if it can have any. None returns, so this is a tail call.
    fn raise(&mut self, stop: Stop) -> Outcome<usize> {
        let raise =
            self.library.slot_if_loaded("%raise-host-error").map(|it| self.globals[it as usize]);
        let (raise, message, cause) = match (raise, &stop) {
            // Reading fails when it is interrupted.
            (_, Stop::Error(_)) if self.is_interrupted() => return Err(Stop::Interrupted),
            (Some(raise), Stop::Error(message)) => (raise, message, Value::FALSE),
            (Some(raise), Stop::FileError(message)) => {
                (raise, message, Value::symbol("file".into()))
            }
            _ => return Err(stop),
        };
        if let place @ 1.. = self.code.place_before(self.next) {
            self.stack[self.base] = Value::halves(place, self.stack[self.base].index() as u32);
        }
        let message = self.heap.string(message)?;
        self.replace_frame(raise, &[cause, message])
    }

    pub fn forget_place(&mut self) {
        (self.next, self.base) = (0, self.stack.len());
    }

    /// The place at which the machine stopped, and those of the calls that led there, latest first.
    pub fn places(&self) -> impl Iterator<Item = usize> {
        let (mut slots, mut top, mut below) = (&self.stack[..], self.base, self.below);
        let links = std::iter::from_fn(move || {
            let link = *slots.get(top)?;
            if top > 0 {
                top -= frame_offset(&self.code.instructions, link.index());
            } else if let Some(fields) = self.heap.fields(below[0], Kind::Frames) {
                (slots, top) = (&fields[BELOW_FIELDS..], below[1].as_count()?);
                below = [fields[0], fields[1]];
            } else {
                slots = &[];
            }
            Some([link.high(), self.code.place_before(link.index())])
        });
        let all = std::iter::once(self.code.place_before(self.next)).chain(links.flatten());
        all.filter(|&place| place != 0).map(|place| place as usize)
    }
}

/// Why a global may have no value, with the name to report.
#[derive(Clone, Copy)]
pub(super) enum Unset {
    NotYetDefined(Symbol),
    /// Only a host has it, or has what its definition needs.
    Unavailable(Symbol),
}
