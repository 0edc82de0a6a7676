//! Runs independent jobs on several cores.

use std::{panic, thread};

use super::stack::LARGE_STACK;
use super::symbol::Interner;

/// Past this many, copying the symbols for each thread costs more than the thread saves.
const MOST_THREADS: usize = 8;

/// Into how many jobs to divide some work, of which `least` is just worth a thread.
pub fn job_count(work: usize, least: usize) -> usize {
    match (work / least).min(MOST_THREADS) {
        0 | 1 => 1,
        most => thread::available_parallelism().map_or(1, |cores| cores.get().min(most)),
    }
}

/// Does the jobs `0..count`. A result must hold no symbol that its job has made.
///
/// A job for which there is no thread, as under a cap on memory, is done on this one.
pub fn in_parallel<T: Send>(count: usize, job: impl Fn(usize) -> T + Sync) -> Vec<T> {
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
