//! Shares jobs out among worker processes, one for each core. One that hangs or dies is replaced.

use std::io::{self, BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use super::verdict::Observed;
use super::watchdog;
use super::worker::{Answer, Job, Setup};
use crate::core::System;
use crate::host::Supervised;

/// Where a worker counts its own processor time, the clock allows so many times as long.
const CLOCK_MARGIN: u32 = 20;

pub struct Pool {
    /// As a line of JSON.
    setup: String,
    time_limit: Duration,
    /// How long to wait for an answer.
    patience: Duration,
}

impl Pool {
    pub fn new(setup: &Setup) -> io::Result<Self> {
        let is_counted = setup.runner == System::Engine && watchdog::IS_AVAILABLE;
        let patience = setup.time_limit.saturating_mul(if is_counted { CLOCK_MARGIN } else { 1 });
        Ok(Pool { setup: serde_json::to_string(setup)?, time_limit: setup.time_limit, patience })
    }

    /// Makes and tries each of `count` jobs. Gives what `conclude` makes of them, in order.
    pub fn run<T: Send>(
        &self,
        count: usize,
        job: impl Fn(usize) -> Job + Sync,
        conclude: impl Fn(usize, Observed) -> T + Sync,
    ) -> io::Result<Vec<T>> {
        on_all_cores(count, |worker: &mut Option<Worker>, index| {
            let mut own = worker.take().map_or_else(|| Worker::start(&self.setup), Ok)?;
            let answer = own.ask(&job(index), self.patience);
            let answer = answer.unwrap_or_else(|| Answer::timed_out(self.time_limit));
            *worker = (!answer.is_last).then_some(own);
            Ok(conclude(index, answer.observed))
        })
    }
}

/// Does `count` pieces of work, and gives the results in order. Each thread has a state of its own.
pub fn on_all_cores<S: Default, T: Send>(
    count: usize,
    work: impl Fn(&mut S, usize) -> io::Result<T> + Sync,
) -> io::Result<Vec<T>> {
    let next = AtomicUsize::new(0);
    let share = || {
        let mut state = S::default();
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::SeqCst));
        let done = indices.take_while(|&it| it < count).map(|it| Ok((it, work(&mut state, it)?)));
        done.collect::<io::Result<Vec<_>>>()
    };
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let shares = thread::scope(|scope| {
        let threads = Vec::from_iter((0..cores.min(count)).map(|_| scope.spawn(share)));
        let joined = threads.into_iter().map(|it| it.join().expect("a thread only waits"));
        joined.collect::<io::Result<Vec<_>>>()
    })?;
    let mut all = Vec::from_iter(shares.into_iter().flatten());
    all.sort_by_key(|(index, _)| *index);
    Ok(all.into_iter().map(|(_, result)| result).collect())
}

struct Worker {
    process: Supervised,
    answers: Receiver<String>,
    _scratch: tempfile::TempDir,
}

impl Worker {
    fn start(setup: &str) -> io::Result<Self> {
        let scratch = tempfile::Builder::new().prefix("letstar-").tempdir()?;
        let mut command = Command::new(std::env::current_exe()?);
        command.arg("test-worker").current_dir(&scratch);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut process = Supervised::spawn(&mut command, scratch.path())?;
        let (sender, answers) = mpsc::channel();
        let output = BufReader::new(process.child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?);
        thread::spawn(move || {
            output.lines().map_while(Result::ok).try_for_each(|it| sender.send(it))
        });
        let mut worker = Worker { process, answers, _scratch: scratch };
        worker.send(setup.to_owned())?;
        Ok(worker)
    }

    fn send(&mut self, line: String) -> io::Result<()> {
        let input = self.process.child.stdin.as_mut().ok_or(io::ErrorKind::BrokenPipe)?;
        input.write_all((line + "\n").as_bytes())
    }

    /// `None` if no answer comes in time.
    fn ask(&mut self, job: &Job, patience: Duration) -> Option<Answer> {
        let sent = serde_json::to_string(job).map_err(io::Error::from).and_then(|it| self.send(it));
        let line = match sent.map(|()| self.answers.recv_timeout(patience)) {
            Ok(Err(RecvTimeoutError::Timeout)) => return None,
            Ok(Ok(line)) => line,
            Ok(Err(RecvTimeoutError::Disconnected)) | Err(_) => String::new(),
        };
        Some(serde_json::from_str(&line).unwrap_or_else(|_| Answer {
            observed: Observed::Stopped(
                "letstar could not go on, perhaps for want of memory".into(),
            ),
            is_last: true,
        }))
    }
}
