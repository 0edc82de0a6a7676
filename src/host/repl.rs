//! A host that lives on, and runs one piece of a program after another.
//!
//! letstar sends a count of bytes, a newline and the bytes: code, or a line that the program asked
//! to read. The host's output is the program's, but for replies, which are framed alike after a
//! mark that no program can guess: `input`, `fault PLACE WHOSE LINE`, `interrupted`, and last `done`.

use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{ChildStdin, ChildStdout, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::time::{Duration, Instant};

use super::Installed;
use super::run::parse_fault;
use super::supervised::Supervised;
use crate::core::Program;
use crate::emit::{self, Target};
use crate::engine::Streams;
use crate::guard::fault::Outcome;

const LOOK_FOR_INTERRUPT: Duration = Duration::from_millis(20);
/// A host that has not heeded an interrupt for so long is killed by the next.
const PATIENCE: Duration = Duration::from_secs(2);
/// It stands only at the start of the mark.
const ESCAPE: u8 = 1;

enum Event {
    Output(Vec<u8>),
    Reply(String),
}

pub struct ReplHost {
    title: &'static str,
    search: Vec<std::path::PathBuf>,
    process: Supervised,
    requests: ChildStdin,
    events: Receiver<Event>,
    writer: emit::ReplWriter,
    streams: Streams,
    interrupt: Arc<AtomicBool>,
}

impl Installed {
    pub fn start(&self, streams: Streams, interrupt: Arc<AtomicBool>) -> io::Result<ReplHost> {
        let (mut command, folder) = (self.searching_command(), tempfile::tempdir()?);
        if self.host.runs_script {
            let script = folder.path().join("repl.scm");
            std::fs::write(&script, self.host.repl.concat())?;
            command.arg(script);
        } else {
            command.arg(self.host.repl.concat());
        }
        let mark = format!("{}{:x}:", char::from(ESCAPE), RandomState::new().hash_one(0));
        command.env("LETSTAR_MARK", &mark).stdin(Stdio::piped()).stdout(Stdio::piped());
        // Only letstar is to hear the terminal's Ctrl-C.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut process = Supervised::spawn(&mut command, folder.path())?;
        let (requests, output) = process
            .child
            .stdin
            .take()
            .zip(process.child.stdout.take())
            .ok_or(io::ErrorKind::BrokenPipe)?;
        let (sender, events) = sync_channel(16);
        std::thread::spawn(move || listen(output, mark.as_bytes(), &sender));
        let title = self.host.system.title();
        let mut running = ReplHost {
            title,
            search: self.search.clone(),
            process,
            requests,
            events,
            writer: emit::ReplWriter::new(Target::of_host(self.host.system)),
            streams,
            interrupt,
        };
        match running.wait(false) {
            Outcome::Finished => Ok(running),
            _ => Err(io::Error::other(format!("{title} ended at once"))),
        }
    }
}

/// Tells replies from output, until either side goes away.
fn listen(output: ChildStdout, mark: &[u8], events: &SyncSender<Event>) -> Option<()> {
    let mut output = BufReader::new(output);
    let mut matched = 0;
    loop {
        let (mut plain, mut taken) = (Vec::new(), 0);
        for &byte in output.fill_buf().ok().filter(|it| !it.is_empty())? {
            taken += 1;
            if byte != mark[matched] {
                plain.extend(&mark[..std::mem::take(&mut matched)]);
            }
            if byte == mark[matched] {
                matched += 1
            } else {
                plain.push(byte)
            }
            if matched == mark.len() {
                break;
            }
        }
        output.consume(taken);
        events.send(Event::Output(plain)).ok()?;
        if matched == mark.len() {
            let (mut count, mut reply) = (String::new(), Vec::new());
            output.read_line(&mut count).ok()?;
            output.by_ref().take(count.trim().parse().ok()?).read_to_end(&mut reply).ok()?;
            events.send(Event::Reply(String::from_utf8_lossy(&reply).into_owned())).ok()?;
            matched = 0;
        }
    }
}

impl ReplHost {
    pub fn run(&mut self, mut program: Program) -> Outcome {
        super::search::locate_racket_files(&mut program, &self.search);
        let [helpers, code] = self.writer.piece(program);
        if !helpers.is_empty() {
            self.send(helpers.as_bytes());
            match self.wait(false) {
                Outcome::Finished => {}
                other => return other,
            }
        }
        self.send(code.as_bytes());
        self.wait(true)
    }

    /// If the host has gone, its output ends, and that is noticed.
    fn send(&mut self, bytes: &[u8]) {
        let _ = self.requests.write_all(&[format!("{}\n", bytes.len()).as_bytes(), bytes].concat());
    }

    fn wait(&mut self, may_interrupt: bool) -> Outcome {
        let (start, mut outcome, mut interrupted_at) =
            (Instant::now(), Outcome::Finished, None::<Instant>);
        loop {
            let event = self.events.recv_timeout(LOOK_FOR_INTERRUPT);
            // A host that has not yet read its request would pass over the signal.
            let is_running = start.elapsed() >= LOOK_FOR_INTERRUPT
                && !matches!(&event, Ok(Event::Reply(reply)) if reply == "done");
            if may_interrupt && is_running && self.interrupt.swap(false, Ordering::SeqCst) {
                if interrupted_at.get_or_insert_with(Instant::now).elapsed() > PATIENCE {
                    return Outcome::Died(format!(
                        "{} did not heed the interrupt, and was stopped",
                        self.title
                    ));
                }
                self.process.interrupt();
            }
            match event {
                Ok(Event::Output(bytes)) => {
                    if self
                        .streams
                        .output
                        .write_all(&bytes)
                        .and_then(|()| self.streams.output.flush())
                        .is_err()
                    {
                        return Outcome::Exited(0);
                    }
                }
                Ok(Event::Reply(reply)) => match reply.split_once(' ').unwrap_or((&reply, "")) {
                    ("done", _) => return outcome,
                    ("input", _) => self.supply_line(),
                    _ if !matches!(outcome, Outcome::Finished) => {}
                    (_, fault) => {
                        outcome = parse_fault(fault).map_or(Outcome::Interrupted, Outcome::Failed)
                    }
                },
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return self.ending(),
            }
        }
    }

    fn supply_line(&mut self) {
        let mut line = Vec::new();
        if self.streams.input.read_until(b'\n', &mut line).is_err()
            && self.interrupt.swap(false, Ordering::SeqCst)
        {
            self.process.interrupt();
        }
        self.send(&line);
    }

    fn ending(&mut self) -> Outcome {
        match self.process.child.wait() {
            Ok(status) => match status.code().and_then(|code| u8::try_from(code).ok()) {
                Some(code) => Outcome::Exited(code),
                None => Outcome::Died(format!("{} has died ({status})", self.title)),
            },
            Err(error) => Outcome::Died(format!("{} has died: {error}", self.title)),
        }
    }
}
