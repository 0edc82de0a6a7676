//! The machine's instructions. As in Lua, they name the slots of the current frame, its registers.
//!
//! A frame holds its link, its procedure, its arguments, and then its other variables and
//! temporaries. A caller builds the next frame above its own, and finds the result where the link was.

use crate::base::Symbol;

pub type Register = u32;
/// An index into the table of global variables and constants.
pub type Slot = u32;
pub type Address = u32;
/// An index into the table of built-in procedures.
pub type BuiltinId = u16;

/// Two halves: the place of the latest tail call or 0, and the address to return to.
pub const LINK: Register = 0;
pub const PROCEDURE: Register = 1;
pub const FIRST_ARGUMENT: Register = 2;

/// Added to the number of a procedure's required parameters if it takes more as a list.
pub const VARIADIC: u32 = 1 << 29;

/// The results of a comparison, as bits of the mask that says when to jump.
pub mod ordering {
    pub const LESS: u8 = 1;
    pub const EQUAL: u8 = 2;
    pub const GREATER: u8 = 4;
    /// No comparison holds of a NaN, so this is set just when the jump is for a false result.
    pub const UNORDERED: u8 = 8;
}

/// Where there is a `general`, the instruction does the common cases of that built-in procedure
/// itself, and calls it for the rest.
#[derive(Clone, Copy, Debug)]
pub enum Instruction {
    Move {
        to: Register,
        from: Register,
    },
    Load {
        to: Register,
        slot: Slot,
    },
    Store {
        from: Register,
        slot: Slot,
    },
    Captured {
        to: Register,
        index: u32,
    },
    /// A variable that is assigned, or used early, lives in the first part of a pair.
    Box {
        to: Register,
        from: Register,
    },
    EmptyBox {
        to: Register,
    },
    Unbox {
        to: Register,
        from: Register,
        name: Symbol,
    },
    SetBox {
        cell: Register,
        from: Register,
    },
    /// The procedure's code follows, and is jumped over.
    Close {
        to: Register,
        procedure: u32,
    },
    /// Captures the variables again, once procedures that call each other all exist.
    Reclose {
        closure: Register,
        procedure: u32,
    },
    /// Puts multiple values in the registers from `to` on.
    Spread {
        to: Register,
        from: Register,
        required: u32,
        has_rest: bool,
    },

    Jump {
        target: Address,
    },
    /// A jump that is a step. The registers below `live` are in use.
    Loop {
        target: Address,
        live: Register,
    },
    JumpIf {
        when: bool,
        test: Register,
        target: Address,
    },
    JumpIfPair {
        when: bool,
        test: Register,
        target: Address,
    },
    JumpIfSame {
        when: bool,
        a: Register,
        b: Register,
        target: Address,
    },
    JumpIfConstant {
        when: bool,
        a: Register,
        slot: Slot,
        target: Address,
    },
    Compare {
        mask: u8,
        general: BuiltinId,
        a: Register,
        b: Register,
        target: Address,
    },
    CompareSmall {
        mask: u8,
        general: BuiltinId,
        a: Register,
        b: i32,
        target: Address,
    },

    Call {
        frame: Register,
        count: u32,
    },
    CallGlobal {
        frame: Register,
        count: u16,
        slot: Slot,
    },
    TailCall {
        frame: Register,
        count: u32,
        place: u32,
    },
    TailCallGlobal {
        frame: Register,
        count: u16,
        slot: Slot,
        place: u32,
    },
    Return {
        from: Register,
    },
    /// With up to two arguments.
    Builtin {
        id: BuiltinId,
        count: u8,
        to: Register,
        a: Register,
        b: Register,
    },
    BuiltinOfMany {
        id: BuiltinId,
        to: Register,
        first: Register,
        count: u32,
    },

    Add {
        general: BuiltinId,
        to: Register,
        a: Register,
        b: Register,
    },
    Subtract {
        general: BuiltinId,
        to: Register,
        a: Register,
        b: Register,
    },
    Multiply {
        general: BuiltinId,
        to: Register,
        a: Register,
        b: Register,
    },
    Divide {
        general: BuiltinId,
        to: Register,
        a: Register,
        b: Register,
    },
    /// Adds `b`, or if `is_negated` subtracts it.
    AddSmall {
        general: BuiltinId,
        is_negated: bool,
        to: Register,
        a: Register,
        b: i32,
    },
    Cons {
        to: Register,
        a: Register,
        b: Register,
    },
    /// `car` for an offset of 0, and `cdr` for 1.
    Part {
        general: BuiltinId,
        offset: u8,
        to: Register,
        pair: Register,
    },
    VectorRef {
        general: BuiltinId,
        to: Register,
        vector: Register,
        index: Register,
    },
    VectorSet {
        general: BuiltinId,
        vector: Register,
        index: Register,
        from: Register,
    },

    /// The rest are done outside the loop.
    Rare(Rare),
}

#[derive(Clone, Copy, Debug)]
pub enum Rare {
    /// A tail call with a list of the arguments.
    Apply {
        procedure: Register,
        arguments: Register,
    },
    /// Gives the continuation of the current frame. The registers below `to` are in use.
    Capture {
        to: Register,
    },
    Resume {
        continuation: Register,
        result: Register,
    },
    /// Fetches the next frame from the heap, when the stack has no more.
    Underflow,
    /// Calls back to the compiler.
    Ask {
        to: Register,
        question: Register,
        subject: Register,
    },
}

/// Where the lowest frame of the stack returns to.
pub const UNDERFLOW: Address = 1;
/// Returns what a built-in procedure left in place of itself.
pub const AFTER_BUILTIN: Address = 2;

#[derive(Clone, Copy, Debug)]
pub enum Access {
    Register(Register),
    Captured(u32),
}

pub struct Procedure {
    pub name: Option<Symbol>,
    pub arity: u32,
    pub entry: Address,
    pub end: Address,
    /// Where the code around it has the variables that it captures.
    pub captures: Vec<Access>,
}

pub struct Code {
    pub instructions: Vec<Instruction>,
    /// In the order of their entries.
    pub procedures: Vec<Procedure>,
    /// Each address at which the place changes, with its number. Code of letstar's own has 0.
    places: Vec<(Address, u32)>,
    /// The most registers that any frame has.
    pub widest_frame: usize,
}

impl Code {
    pub fn new() -> Self {
        let instructions = vec![
            Instruction::Call { frame: 0, count: 0 },
            Instruction::Rare(Rare::Underflow),
            Instruction::Return { from: PROCEDURE },
        ];
        Code { instructions, procedures: Vec::new(), places: vec![(0, 0)], widest_frame: 8 }
    }

    pub fn here(&self) -> Address {
        self.instructions.len() as Address
    }

    pub fn push(&mut self, instruction: Instruction, place: u32) {
        if self.places.last().is_some_and(|last| last.1 != place) {
            self.places.push((self.here(), place));
        }
        self.instructions.push(instruction);
    }

    /// The place of the instruction before this address.
    pub fn place_before(&self, next: usize) -> u32 {
        let after = self.places.partition_point(|&(start, _)| (start as usize) < next);
        self.places[after.saturating_sub(1)].1
    }

    pub fn name_at(&self, entry: usize) -> Option<Symbol> {
        let found = self.procedures.binary_search_by_key(&entry, |it| it.entry as usize);
        self.procedures[found.ok()?].name
    }
}

/// How far a frame lies above its caller's, given the address that it returns to.
#[inline(always)]
pub fn frame_offset(instructions: &[Instruction], after_call: usize) -> usize {
    match instructions[after_call - 1] {
        Instruction::Call { frame, .. } | Instruction::CallGlobal { frame, .. } => frame as usize,
        _ => unreachable!("a link points after a call"),
    }
}
