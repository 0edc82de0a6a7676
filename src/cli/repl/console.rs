//! Standard input and output, which the entries and the running program share.

use std::cell::RefCell;
use std::io::{self, BufRead, BufReader, IsTerminal, Read, Write};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::Duration;

use rustyline::error::ReadlineError;

use super::Known;
use super::editing::Terminal;
use crate::engine::Streams;
use crate::source::Sources;
use crate::typed::Completeness;

/// How long a whole entry that could go on waits for another line of a pipe.
const WAIT_FOR_MORE: Duration = Duration::from_millis(100);
/// An entry of more bytes than this is not read again while its brackets seem open and more is at hand.
const LONG_ENTRY: usize = 4000;
const CONTINUATIONS: [&str; 6] = ["body", "implementation", "in", "and", "with", "|"];

#[derive(Clone)]
pub struct Console(Rc<RefCell<Shared>>);

struct Shared {
    source: Source,
    known: Rc<RefCell<Known>>,
    interrupt: Arc<AtomicBool>,
    /// What the program has written since its last newline, as far as a prompt could need it.
    unended: Vec<u8>,
    /// What it has been given to read, and has not taken.
    unread: io::Cursor<Vec<u8>>,
}

enum Source {
    Terminal(Box<Terminal>),
    Pipe(Pipe),
}

struct Pipe {
    lines: Receiver<Vec<u8>>,
    next: Option<Vec<u8>>,
}

impl Console {
    pub fn new(known: Rc<RefCell<Known>>, has_colour: bool) -> io::Result<Self> {
        let interrupt = Arc::new(AtomicBool::new(false));
        signal_hook::flag::register(signal_hook::consts::SIGINT, interrupt.clone())?;
        let source = match io::stdin().is_terminal() {
            true => Source::Terminal(
                Terminal::new(known.clone(), has_colour).map_err(io::Error::other)?.into(),
            ),
            false => Source::Pipe(Pipe::new()),
        };
        Ok(Console(Rc::new(
            Shared { source, known, interrupt, unended: Vec::new(), unread: Default::default() }
                .into(),
        )))
    }

    pub fn streams(&self) -> Streams {
        Streams {
            is_buffered: true,
            input: Box::new(BufReader::new(self.clone())),
            output: Box::new(self.clone()),
            errors: Box::new(io::stderr()),
        }
    }

    pub fn interrupt(&self) -> Arc<AtomicBool> {
        self.0.borrow().interrupt.clone()
    }

    pub fn greet(&mut self, line: &str) {
        if matches!(self.0.borrow().source, Source::Terminal(_)) {
            let _ = writeln!(io::stdout(), "{line}");
        }
    }

    pub fn end_line(&mut self) {
        if !self.0.borrow().unended.is_empty() {
            // A failure shows when the next answer is printed.
            let _ = self.write_all(b"\n");
        }
    }

    /// Nothing at the end of the input.
    pub fn entry(&mut self) -> Option<String> {
        let Shared { source, known, interrupt, .. } = &mut *self.0.borrow_mut();
        let entry = match source {
            Source::Terminal(terminal) => terminal.entry(),
            Source::Pipe(pipe) => pipe.entry(&known.borrow()),
        };
        interrupt.store(false, Ordering::SeqCst);
        entry
    }
}

impl Pipe {
    fn new() -> Self {
        let (sender, lines) = sync_channel(256);
        std::thread::spawn(move || {
            loop {
                let mut line = Vec::new();
                let length = io::stdin()
                    .lock()
                    .take(Sources::MAX_BYTES as u64 + 1)
                    .read_until(b'\n', &mut line);
                if !length.is_ok_and(|it| it > 0) || sender.send(line).is_err() {
                    break;
                }
            }
        });
        Pipe { lines, next: None }
    }

    fn line(&mut self) -> Option<Vec<u8>> {
        self.next.take().or_else(|| self.lines.recv().ok())
    }

    fn peek(&mut self, patience: Duration) -> Result<&[u8], RecvTimeoutError> {
        let line = self.next.take().map_or_else(|| self.lines.recv_timeout(patience), Ok)?;
        Ok(self.next.insert(line))
    }

    fn entry(&mut self, known: &Known) -> Option<String> {
        let (mut text, mut depth) = (String::new(), 0);
        while let Some(line) = self.line() {
            let line = crate::source::decode(&line).0;
            depth += line.matches(['(', '[']).count() as isize
                - line.matches([')', ']']).count() as isize;
            text += &line;
            if text.len() > Sources::MAX_BYTES {
                break;
            } else if text.len() > LONG_ENTRY && depth > 0 && self.peek(WAIT_FOR_MORE).is_ok() {
                continue;
            }
            match known.syntaxes.completeness(&text) {
                Completeness::Unfinished => {}
                Completeness::Declaration | Completeness::Extensible if self.goes_on() => {}
                _ => break,
            }
        }
        Some(text).filter(|it| !it.is_empty())
    }

    fn goes_on(&mut self) -> bool {
        let Ok(line) = self.peek(WAIT_FOR_MORE).map(String::from_utf8_lossy) else { return false };
        let word =
            line.trim_start().split([' ', '\t', '\n', '\r', '[', '(']).next().unwrap_or_default();
        CONTINUATIONS.contains(&word) || (line.starts_with([' ', '\t']) && !line.trim().is_empty())
    }
}

/// The program's input. It takes a line at a time, so the next entry starts on the line after.
impl Read for Console {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Shared { source, interrupt, unended, unread, .. } = &mut *self.0.borrow_mut();
        while unread.fill_buf()?.is_empty() {
            let line = match source {
                _ if interrupt.load(Ordering::SeqCst) => {
                    return Err(io::Error::other("interrupted"));
                }
                Source::Pipe(pipe) => match pipe.peek(WAIT_FOR_MORE) {
                    Err(RecvTimeoutError::Timeout) => continue,
                    Err(RecvTimeoutError::Disconnected) => None,
                    Ok(_) => pipe.line(),
                },
                Source::Terminal(terminal) => {
                    match terminal.line(&String::from_utf8_lossy(&std::mem::take(unended))) {
                        Ok(line) => Some((line + "\n").into()),
                        Err(ReadlineError::Interrupted) => {
                            interrupt.store(true, Ordering::SeqCst);
                            continue;
                        }
                        Err(_) => None,
                    }
                }
            };
            let Some(line) = line else { return Ok(0) };
            *unread = io::Cursor::new(line);
        }
        unread.read(buffer)
    }
}

impl Write for Console {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        const LONGEST_PROMPT: usize = 200;
        let unended = &mut self.0.borrow_mut().unended;
        let line_start = bytes.iter().rposition(|&it| it == b'\n').map(|at| at + 1);
        line_start.iter().for_each(|_| unended.clear());
        unended
            .extend(bytes[line_start.unwrap_or(0)..].iter().take(LONGEST_PROMPT - unended.len()));
        io::stdout().write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}
