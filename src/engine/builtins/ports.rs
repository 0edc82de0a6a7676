//! The console. In Scheme code, a port is a branded object that holds one of the numbers below.

use std::io::{self, BufWriter, ErrorKind, Write};

use marwood::vm::vcell::VCell;

use super::read::Input;
use super::{Call, Outcome, print};
use crate::engine::Streams;
use crate::engine::state::{Stop, spend_bytes, with_state};

const OUTPUT: usize = 1;
const ERRORS: usize = 2;
/// Collects the text of a call of `error`.
const MESSAGE: usize = 3;

const LONGEST_MESSAGE: usize = 2000;
const MOST_COLLECTED: usize = 1 << 20;

#[derive(Default)]
pub struct Ports {
    pub(super) input: Input,
    /// Without these, what is written is collected.
    console: Option<Console>,
    collected: String,
    message: String,
}

struct Console {
    output: BufWriter<Box<dyn Write>>,
    errors: Box<dyn Write>,
}

impl Ports {
    pub fn new(streams: Option<Streams>) -> Self {
        let Some(Streams { input, output, errors }) = streams else { return Ports::default() };
        let console = Console { output: BufWriter::new(output), errors };
        Ports { input: Input::new(input), console: Some(console), ..Ports::default() }
    }

    pub fn take_collected(&mut self) -> String {
        std::mem::take(&mut self.collected)
    }

    /// Shows what has been written so far. A reader that has gone away is no error.
    pub fn flush(&mut self) -> io::Result<()> {
        match self.console.as_mut().map(|console| console.output.flush()) {
            Some(Err(error)) if error.kind() != ErrorKind::BrokenPipe => Err(error),
            _ => Ok(()),
        }
    }

    fn write(&mut self, port: usize, text: &str) -> Outcome<()> {
        let written = match (port, &mut self.console) {
            (OUTPUT, Some(console)) => console.output.write_all(text.as_bytes()),
            (ERRORS, Some(console)) => {
                console.output.flush().and_then(|()| console.errors.write_all(text.as_bytes()))
            }
            (MESSAGE, _) => return self.add_to_message(text),
            _ if self.collected.len() + text.len() > MOST_COLLECTED => {
                return Err(Stop::OutOfMemory);
            }
            _ => {
                self.collected.push_str(text);
                Ok(())
            }
        };
        written.map_err(|error| match error.kind() {
            ErrorKind::BrokenPipe => Stop::OutputClosed,
            _ => Stop::Error(cannot_write(&error)),
        })
    }

    /// An irritant may be circular, so a long message is raised unfinished.
    fn add_to_message(&mut self, text: &str) -> Outcome<()> {
        self.message.extend(text.chars().take(LONGEST_MESSAGE));
        if self.message.len() < LONGEST_MESSAGE {
            return Ok(());
        }
        self.message.push_str(" ...");
        Err(self.raise())
    }

    fn raise(&mut self) -> Stop {
        Stop::Error(std::mem::take(&mut self.message))
    }
}

pub fn cannot_write(error: &io::Error) -> String {
    format!("the output cannot be written: {error}")
}

procedures! {
    "%put-text"(2..=2) => |call| put(call, &call.string(0)?.borrow()),
    "%atom->string"(2..=2) => |call| {
        let text = print::atom(&call[0], call[1] == VCell::Bool(true))?;
        spend_bytes(text.len(), 1).map(|()| VCell::string(text))
    },
    "%flush"(0..=0) => |_| with_input(|_| VCell::Void),
    "r7rs:eof-object"(0..=0) => |_| Ok(VCell::Eof),
    "%raise"(0..=0) => |_| Err(with_state(|state| state.ports.raise())),
    "%read-char"(0..=0) => |_| next_char(Input::next),
    "%peek-char"(0..=0) => |_| next_char(Input::peek),
}

fn put(call: &Call, text: &str) -> Outcome {
    let port = call.size(1)?;
    with_state(|state| state.ports.write(port, text))?;
    Ok(VCell::Void)
}

/// Reads, after showing any prompt that the reader may have to wait behind.
pub fn with_input<T>(read: impl FnOnce(&mut Input) -> T) -> Outcome<T> {
    with_state(|state| {
        state.ports.flush().map_err(|error| Stop::Error(cannot_write(&error)))?;
        Ok(read(&mut state.ports.input))
    })
}

fn next_char(read: fn(&mut Input) -> Option<char>) -> Outcome {
    Ok(with_input(read)?.map_or(VCell::Eof, VCell::Char))
}
