//! Why the machine stops, and the count of steps that can stop it.

/// Why the machine stopped before its code ended.
#[derive(Debug)]
pub enum Stop {
    Exit(u8),
    /// A call of `fault`, with the whole line to print.
    Fault(String),
    /// What a handler may catch.
    Error(String),
    FileError(String),
    /// An error that lacks only the name of the built-in procedure.
    Misuse(String),
    OutputClosed,
    Interrupted,
    OutOfSteps,
    OutOfMemory,
    /// It mentioned a global that the engine lacks.
    Unavailable(crate::base::Symbol),
    TooDeep,
}

pub type Outcome<T = super::Value> = Result<T, Stop>;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// For each request: calls and turns of loops, and their worth in the work of built-in procedures.
    pub steps: u64,
    /// The bytes of all data and the stack together. The collector needs as much again.
    pub memory: usize,
}

/// How many steps there are between two pauses, in which the machine looks at its limits.
const SLICE: u64 = 2000;

/// How many items a built-in procedure can copy or compare in the time of one step.
const ITEMS_PER_STEP: usize = 32;

#[derive(Default)]
pub struct Steps {
    /// Until the next pause. It is negative once that is due.
    pub slice: i64,
    after_slice: u64,
}

impl Steps {
    pub fn new(allowed: u64) -> Self {
        Steps { slice: 0, after_slice: allowed }
    }

    #[inline]
    pub fn spend(&mut self, steps: u64) -> Outcome<()> {
        self.slice = self.slice.saturating_sub_unsigned(steps);
        if self.slice < 0 && self.slice.unsigned_abs() > self.after_slice {
            return Err(Stop::OutOfSteps);
        }
        Ok(())
    }

    pub fn left(&self) -> u64 {
        self.after_slice.saturating_add_signed(self.slice)
    }

    pub fn spend_on_items(&mut self, count: usize) -> Outcome<()> {
        self.spend((count / ITEMS_PER_STEP) as u64)
    }

    /// Makes the next step a pause.
    pub fn end_slice(&mut self) {
        self.after_slice += self.slice.max(0) as u64;
        self.slice = self.slice.min(0);
    }

    pub fn start_slice(&mut self) -> Outcome<()> {
        let left = self.after_slice.checked_add_signed(self.slice).ok_or(Stop::OutOfSteps)?;
        let slice = left.min(SLICE);
        *self = Steps { slice: slice as i64, after_slice: left - slice };
        Ok(())
    }
}
