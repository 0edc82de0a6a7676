//! Ports, and all else that a program can reach outside the machine. The caller hands each in.

use std::cell::RefCell;
use std::io::{self, BufRead, BufReader, BufWriter, ErrorKind, Read, Write};
use std::rc::Rc;

use super::budget::{Outcome, Stop};
use super::heap::{Blob, Heap};
use super::value::Value;

/// What a transformer may display between two looks by the compiler.
const MOST_COLLECTED: usize = 1 << 20;
/// What a file's buffer and descriptor count for. It brings the collections that close forgotten ones.
const BYTES_PER_READER: usize = 8 << 10;

pub struct Streams {
    /// False where a run is stopped from outside, with no chance to flush.
    pub is_buffered: bool,
    pub input: Box<dyn BufRead>,
    pub output: Box<dyn Write>,
    pub errors: Box<dyn Write>,
}

pub trait Files {
    fn open(&self, name: &str) -> io::Result<Box<dyn Read>>;
    fn create(&self, name: &str) -> io::Result<Box<dyn Write>>;
    fn exists(&self, name: &str) -> bool;
    fn delete(&self, name: &str) -> io::Result<()>;
}

/// What a program may know and touch. Code that runs while compiling has none of it, nor a clock.
pub struct World {
    pub streams: Streams,
    /// Its own name comes first.
    pub arguments: Vec<String>,
    pub variables: Vec<(String, String)>,
    pub files: Option<Box<dyn Files>>,
}

pub struct Port {
    pub end: End,
    pub is_input: bool,
    /// Nothing for the console, which takes both bytes and text.
    pub is_binary: Option<bool>,
    pub is_open: bool,
}

pub enum End {
    Memory(io::Cursor<Vec<u8>>),
    Reader(Reader<BufReader<Box<dyn Read>>>),
    Writer(Rc<RefCell<Writer>>),
    Input,
    Output,
    Errors,
}

pub struct Writer {
    name: String,
    file: BufWriter<Box<dyn Write>>,
}

/// Lets all the bytes of a character be seen before any is taken.
pub struct Reader<R> {
    source: R,
    ahead: io::Cursor<Vec<u8>>,
}

struct Console {
    input: Reader<Box<dyn BufRead>>,
    output: BufWriter<Box<dyn Write>>,
    errors: Box<dyn Write>,
}

pub struct Ports {
    /// The current input, output and error ports.
    pub current: [Value; 3],
    pub process: Option<Process>,
    pub files: Option<Box<dyn Files>>,
    /// Without one there is no input, and what is written is collected.
    console: Option<Console>,
    collected: Vec<u8>,
    /// The files that have not been closed, whether or not the program still holds them.
    writers: Vec<Rc<RefCell<Writer>>>,
}

pub struct Process {
    pub arguments: Vec<String>,
    pub variables: Vec<(String, String)>,
}

impl Port {
    pub fn make(heap: &mut Heap, end: End, is_input: bool, is_binary: Option<bool>) -> Value {
        heap.blob(Blob::Port(Box::new(Port { end, is_input, is_binary, is_open: true })))
    }

    pub fn bytes(&self) -> usize {
        size_of::<Port>()
            + match &self.end {
                End::Memory(bytes) => bytes.get_ref().len(),
                End::Reader(_) => BYTES_PER_READER,
                _ => 0,
            }
    }
}

impl<R: BufRead> Reader<R> {
    pub fn new(source: R) -> Self {
        Reader { source, ahead: io::Cursor::default() }
    }

    fn unread(&self) -> &[u8] {
        &self.ahead.get_ref()[self.ahead.position() as usize..]
    }

    /// Reads on until there are so many bytes, or no more.
    fn fill(&mut self, wanted: usize) -> io::Result<&mut io::Cursor<Vec<u8>>> {
        while self.unread().len() < wanted {
            let unread = self.unread().to_vec();
            let more = self.source.fill_buf()?;
            let length = more.len();
            self.ahead = io::Cursor::new([&unread, more].concat());
            self.source.consume(length);
            if length == 0 {
                break;
            }
        }
        Ok(&mut self.ahead)
    }
}

impl Ports {
    pub fn new(heap: &mut Heap, world: Option<World>) -> Self {
        let current = [(End::Input, true), (End::Output, false), (End::Errors, false)]
            .map(|(end, is_input)| Port::make(heap, end, is_input, None));
        let (collected, writers) = (Vec::new(), Vec::new());
        let mut ports =
            Ports { current, process: None, files: None, console: None, collected, writers };
        if let Some(World {
            streams: Streams { input, output, errors, is_buffered },
            arguments,
            variables,
            files,
        }) = world
        {
            let output = if is_buffered {
                BufWriter::new(output)
            } else {
                BufWriter::with_capacity(0, output)
            };
            ports.console = Some(Console { input: Reader::new(input), output, errors });
            (ports.process, ports.files) = (Some(Process { arguments, variables }), files);
        }
        ports
    }

    pub fn take_collected(&mut self) -> String {
        String::from_utf8_lossy(&std::mem::take(&mut self.collected)).into()
    }

    pub fn writer(&mut self, name: String, file: Box<dyn Write>) -> End {
        let writer = Rc::new(RefCell::new(Writer { name, file: BufWriter::new(file) }));
        self.writers.push(writer.clone());
        End::Writer(writer)
    }

    /// The next bytes, of which there are as many as `wanted` unless the input ends first.
    pub fn look<T>(
        &mut self,
        end: &mut End,
        wanted: usize,
        take: impl FnOnce(&mut io::Cursor<Vec<u8>>) -> T,
    ) -> Outcome<T> {
        let is_waiting = |console: &Console| console.input.unread().len() < wanted;
        if matches!(end, End::Input) && self.console.as_ref().is_some_and(is_waiting) {
            // A prompt must show, and nothing is lost if the wait is cut short.
            self.flush()?;
        }
        let bytes = match (end, &mut self.console) {
            (End::Memory(bytes), _) => Ok(bytes),
            (End::Reader(reader), _) => reader.fill(wanted),
            (_, Some(console)) => console.input.fill(wanted),
            _ => return Ok(take(&mut io::Cursor::default())),
        };
        bytes.map(take).map_err(|error| Stop::Error(format!("the input cannot be read: {error}")))
    }

    pub fn write(&mut self, end: &mut End, bytes: &[u8]) -> Outcome<()> {
        match (end, &mut self.console) {
            (End::Memory(memory), _) => memory.get_mut().extend_from_slice(bytes),
            (End::Writer(writer), _) => {
                writer.borrow_mut().attempt(|file| file.write_all(bytes))?
            }
            (End::Errors, Some(console)) => console
                .output
                .flush()
                .and_then(|()| console.errors.write_all(bytes))
                .map_err(cannot_show)?,
            (_, Some(console)) => console.output.write_all(bytes).map_err(cannot_show)?,
            _ if self.collected.len() + bytes.len() > MOST_COLLECTED => {
                return Err(Stop::OutOfMemory);
            }
            _ => self.collected.extend_from_slice(bytes),
        }
        Ok(())
    }

    /// The console stays open, and memory keeps what was written to it.
    pub fn close(&mut self, port: &mut Port) -> Outcome<()> {
        port.is_open = port.is_binary.is_none();
        if matches!(port.end, End::Reader(_) | End::Writer(_))
            && let End::Writer(writer) =
                std::mem::replace(&mut port.end, End::Memory(io::Cursor::default()))
        {
            self.writers.retain(|it| !Rc::ptr_eq(it, &writer));
            writer.borrow_mut().attempt(Write::flush)?;
        }
        Ok(())
    }

    pub fn flush_console(&mut self) -> Outcome<()> {
        self.console.as_mut().map_or(Ok(()), |console| console.output.flush().map_err(cannot_show))
    }

    /// Sends on all that has been written. One failure does not hold back the rest.
    pub fn flush(&mut self) -> Outcome<()> {
        let files = self.writers.iter().map(|it| it.borrow_mut().attempt(Write::flush));
        Vec::from_iter(files).into_iter().chain([self.flush_console()]).collect()
    }
}

impl Writer {
    pub fn attempt(
        &mut self,
        act: impl FnOnce(&mut BufWriter<Box<dyn Write>>) -> io::Result<()>,
    ) -> Outcome<()> {
        act(&mut self.file).map_err(|error| {
            // What could not be written is given up, so that the failure is told once.
            let file = std::mem::replace(&mut self.file, BufWriter::new(Box::new(io::sink())));
            self.file = BufWriter::new(file.into_parts().0);
            Stop::FileError(format!("the file {:?} cannot be written: {error}", self.name))
        })
    }
}

fn cannot_show(error: io::Error) -> Stop {
    match error.kind() {
        ErrorKind::BrokenPipe => Stop::OutputClosed,
        _ => Stop::Error(format!("the output cannot be written: {error}")),
    }
}
