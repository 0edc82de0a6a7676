//! The files and compiled units that a program is made of.

use super::ids::{PartId, ProgramId, table};
use super::libraries::Opening;
use super::stored::{Loaded, Log};
use crate::session::Side;
use crate::source::lexeme::Comments;

pub struct Inputs {
    parts: Vec<Part>,
    pub comments: Comments,
    /// At the REPL, the position of the first input of the turn at hand. Otherwise 0.
    pub start_of_turn: usize,
    /// The library or module that the turn at hand is a part of.
    pub entered: Option<ProgramId>,
}

table!(Inputs.parts[PartId] = Part);

/// One input.
#[derive(Default)]
pub struct Part {
    /// `None` unless it is a source file that was given.
    pub file: Option<crate::source::FileId>,
    /// How messages name it, if it has no source to point at.
    pub description: Option<String>,
    pub position: usize,
    pub exposed: bool,
    pub side: Option<Side>,
    /// Whether it is a typed module, which the other front end has taken.
    pub is_typed: bool,
    pub opening: Option<Opening>,
    /// Whether a form has been bound that is neither an `import` nor a library.
    pub is_past_header: bool,
    /// Present if it is a compiled unit.
    pub loaded: Option<Box<Loaded>>,
    /// Present if it is being compiled into one.
    pub log: Option<Log>,
}

impl Inputs {
    /// The first part stands for what is built in.
    pub fn new() -> Self {
        Inputs {
            parts: vec![Part::default()],
            comments: Comments::default(),
            start_of_turn: 0,
            entered: None,
        }
    }

    pub fn ids(&self) -> impl Iterator<Item = PartId> + use<> {
        (0..self.parts.len() as u32).map(PartId)
    }
}
