//! Gives the built-in engine this process's streams, files, variables and signals.

use std::fs::{self, File};
use std::io::{self, BufReader, Read, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::thread;
use std::time::Duration;

use signal_hook::flag;

use crate::core::Program;
use crate::engine::{Engine, Files, Streams, World};
use crate::guard::fault::Ending;
use crate::host::STOP_SIGNALS;

pub fn start(streams: Streams, arguments: Vec<String>, interrupt: Arc<AtomicBool>) -> Engine {
    let text = |it: std::ffi::OsString| it.to_string_lossy().into_owned();
    let variables = std::env::vars_os().map(|(name, value)| (text(name), text(value))).collect();
    let world = World { streams, arguments, variables, files: Some(disk()) };
    let mut engine = Engine::new(world, Some(interrupt));
    if std::env::var_os("LETSTAR_COLLECT_ALWAYS").is_some() {
        engine.collect_always();
    }
    engine
}

/// A signal stops the program at its next pause, so that what it wrote is not lost. A second one, or
/// one that comes while it waits for input, stops it at once.
pub fn run(
    program: &Program,
    arguments: Vec<String>,
    time_limit: Option<Duration>,
) -> io::Result<Ending> {
    let (interrupt, is_urgent) =
        (Arc::new(AtomicBool::new(false)), Arc::new(AtomicBool::new(false)));
    let received = Arc::new(AtomicUsize::new(0));
    for &stop in STOP_SIGNALS {
        flag::register_conditional_default(stop, is_urgent.clone())?;
        flag::register_usize(stop, received.clone(), stop as usize)?;
        flag::register(stop, is_urgent.clone())?;
        flag::register(stop, interrupt.clone())?;
    }
    if let Some(limit) = time_limit {
        let interrupt = interrupt.clone();
        thread::spawn(move || stop_after(limit, &interrupt));
    }
    let streams = Streams {
        is_buffered: true,
        input: Box::new(BufReader::new(Input { is_urgent })),
        output: Box::new(io::stdout()),
        errors: Box::new(io::stderr()),
    };
    let ending = start(streams, arguments, interrupt).run(program);
    // Ending by the same signal is how a shell learns to stop its script too.
    if let stop @ 1.. = received.load(Ordering::SeqCst) {
        signal_hook::low_level::emulate_default_handler(stop as i32)?;
    }
    ending.or(time_limit.map(Ending::out_of_time)).ok_or_else(|| io::ErrorKind::Interrupted.into())
}

/// The engine does not pause while it waits for input, or works on one huge number.
fn stop_after(limit: Duration, interrupt: &AtomicBool) {
    thread::sleep(limit);
    interrupt.store(true, Ordering::SeqCst);
    thread::sleep(Duration::from_secs(1));
    let Ending { status, fault } = Ending::out_of_time(limit);
    fault.iter().for_each(|it| _ = writeln!(io::stderr(), "{}", it.line));
    std::process::exit(status.into());
}

struct Input {
    is_urgent: Arc<AtomicBool>,
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.is_urgent.swap(true, Ordering::SeqCst) {
            return Err(io::Error::other("interrupted"));
        }
        let length = io::stdin().read(buffer);
        self.is_urgent.store(false, Ordering::SeqCst);
        length
    }
}

pub fn disk() -> Box<dyn Files> {
    Box::new(Disk)
}

struct Disk;

impl Files for Disk {
    fn open(&self, name: &str) -> io::Result<Box<dyn Read>> {
        let file = File::open(name)?;
        if file.metadata()?.is_dir() {
            Err(io::ErrorKind::IsADirectory.into())
        } else {
            Ok(Box::new(file))
        }
    }

    fn create(&self, name: &str) -> io::Result<Box<dyn Write>> {
        Ok(Box::new(File::create(name)?))
    }

    fn exists(&self, name: &str) -> bool {
        Path::new(name).exists()
    }

    fn delete(&self, name: &str) -> io::Result<()> {
        fs::remove_file(name)
    }
}
