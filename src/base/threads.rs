//! Runs independent jobs on several cores.

use std::sync::mpsc;
use std::{panic, thread};

use super::stack::LARGE_STACK;
use super::symbol::{Interner, Symbol};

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

/// Does the jobs `0..count`. A result must hold no symbol that its job has made.
///
/// A job for which there is no thread, as under a cap on memory, is done on this one.
pub fn in_parallel<T: Send>(count: usize, job: impl Fn(usize) -> T + Sync) -> Vec<T> {
    if !HAS_THREADS {
        return (0..count).map(job).collect();
    }
    let job = &job;
    thread::scope(|scope| {
        let start = |index| {
            let symbols = Interner::of_this_thread();
            thread::Builder::new().stack_size(LARGE_STACK).spawn_scoped(scope, move || {
                symbols.give_to_this_thread();
                let result = job(index);
                Interner::default().give_to_this_thread();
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
/// They end early if there is no thread, and at an item whose making needs a new symbol.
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

    pub fn start(items: impl Iterator<Item = T> + Send + 'static) -> Self {
        let (sender, made) = mpsc::sync_channel(Self::BATCHES_WAITING);
        let (used, returned) = mpsc::channel();
        let (symbols, count) = (Interner::of_this_thread(), Symbol::count());
        let _ = thread::Builder::new().stack_size(LARGE_STACK).spawn(move || {
            symbols.give_to_this_thread();
            let mut items = items.take_while(|_| Symbol::count() == count);
            while let batch = Vec::from_iter(items.by_ref().take(Self::BATCH))
                && !batch.is_empty()
                && sender.send(batch).is_ok()
            {
                returned.try_iter().for_each(drop);
            }
            Interner::default().give_to_this_thread();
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
