//! Runs independent jobs on several cores.

use std::sync::mpsc;
use std::{panic, thread};

use super::stack::LARGE_STACK;
use super::symbol::release_local_table;

/// Past this many, copying the symbols for each thread costs more than the thread saves.
const MOST_THREADS: usize = 8;
/// A browser has none. Since this is known while building, the playground carries no code for them.
const HAS_THREADS: bool = !cfg!(target_family = "wasm");

/// Into how many jobs to divide some work, of which `least` is just worth a thread.
#[inline]
pub fn job_count(work: usize, least: usize) -> usize {
    match (work / least).min(MOST_THREADS) {
        most @ 2.. if HAS_THREADS => {
            thread::available_parallelism().map_or(1, |cores| cores.get().min(most))
        }
        _ => 1,
    }
}

/// Does the jobs `0..count`.
///
/// A job for which there is no thread, as under a cap on memory, is done on this one.
pub fn in_parallel<T: Send>(count: usize, job: impl Fn(usize) -> T + Sync) -> Vec<T> {
    if !HAS_THREADS {
        return (0..count).map(job).collect();
    }
    let job = &job;
    thread::scope(|scope| {
        let start = |index| {
            thread::Builder::new().stack_size(LARGE_STACK).spawn_scoped(scope, move || {
                let result = job(index);
                release_local_table();
                result
            })
        };
        let threads =
            Vec::from_iter((0..count).map(|index| (index > 0).then(|| start(index).ok())?));
        let finish = |(index, thread): (usize, Option<thread::ScopedJoinHandle<T>>)| match thread {
            Some(thread) => thread.join().unwrap_or_else(|it| panic::resume_unwind(it)),
            None => job(index),
        };
        threads.into_iter().enumerate().map(finish).collect()
    })
}

/// Items that another thread makes, a little before they are needed. That thread drops them too,
/// since to free another thread's memory costs more than to make it.
///
/// They end early if there is no thread.
pub struct Ahead<T> {
    made: mpsc::Receiver<Vec<T>>,
    used: mpsc::Sender<Vec<T>>,
    batch: Vec<T>,
    /// The position in the batch of the next item.
    next: usize,
}

impl<T: Send + 'static> Ahead<T> {
    /// Enough that the threads seldom wake each other, and few enough to stay in the cache.
    const BATCH: usize = 32;
    const BATCHES_WAITING: usize = 2;

    pub fn start(mut items: impl Iterator<Item = T> + Send + 'static) -> Self {
        let (sender, made) = mpsc::sync_channel(Self::BATCHES_WAITING);
        let (used, returned) = mpsc::channel();

        let _ = thread::Builder::new().stack_size(LARGE_STACK).spawn(move || {
            while let batch = Vec::from_iter(items.by_ref().take(Self::BATCH))
                && !batch.is_empty()
                && sender.send(batch).is_ok()
            {
                returned.try_iter().for_each(drop);
            }
            release_local_table();
        });
        Ahead { made, used, batch: Vec::new(), next: 0 }
    }

    /// Passes over items until one is wanted, and lends that.
    pub fn find(&mut self, is_wanted: impl Fn(&T) -> bool) -> Option<&mut T> {
        loop {
            if let Some(skipped) = self.batch[self.next..].iter().position(&is_wanted) {
                self.next += skipped + 1;
                return self.batch.get_mut(self.next - 1);
            }
            self.next = 0;
            let _ = self.used.send(std::mem::take(&mut self.batch));
            self.batch = self.made.recv().ok()?;
        }
    }
}
