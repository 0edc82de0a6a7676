//! Prints the table, a row at a time.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::measure::Cost;

static MISSED: AtomicUsize = AtomicUsize::new(0);

/// How many rows have missed their goals.
pub fn missed() -> usize {
    MISSED.load(Relaxed)
}

#[derive(Clone, Copy)]
pub enum Goal {
    /// The peer takes at least this many times as long.
    TimesFaster(f64),
    /// letstar takes at most this many times as much.
    AtMostTimes(f64),
    /// letstar takes at most this many seconds more.
    Within(f64),
    /// letstar takes less than this many seconds.
    Under(f64),
    /// The ratio is only for information.
    None,
}

pub fn heading() {
    println!("| what | measured | beside | result | goal | holds |");
    println!("| --- | ---: | ---: | ---: | --- | --- |");
}

/// A row that compares two times in seconds, letstar's and the peer's, from several rounds.
pub fn time(what: &str, rounds: impl Iterator<Item = [f64; 2]>, goal: Goal) {
    compare(what, median(rounds), duration, goal);
}

/// A row for the elapsed time, which the goal is about, and one for the time of all the threads.
pub fn costs(what: &str, rounds: &[[Cost; 2]], goal: Goal) {
    time(what, rounds.iter().map(|both| both.map(|it| it.elapsed)), goal);
    time("the same, processor time", rounds.iter().map(|both| both.map(|it| it.cpu)), Goal::None);
}

/// The same for two peaks of memory, in megabytes.
pub fn memory(what: &str, rounds: impl Iterator<Item = [f64; 2]>, goal: Goal) {
    compare(what, median(rounds), size, goal);
}

/// The round whose ratio is the median.
fn median(rounds: impl Iterator<Item = [f64; 2]>) -> [f64; 2] {
    let mut rounds: Vec<_> = rounds.collect();
    rounds.sort_by(|one, other| (one[0] / one[1]).total_cmp(&(other[0] / other[1])));
    rounds[rounds.len() / 2]
}

pub fn memory_under(what: &str, megabytes: f64, limit: f64) {
    let holds = verdict(megabytes < limit);
    println!("| {what} | {} | | | under {} | {holds} |", size(megabytes), size(limit));
}

fn compare(what: &str, [ours, theirs]: [f64; 2], show: fn(f64) -> String, goal: Goal) {
    let ratio = format!("{:.2}×", ours / theirs);
    let (result, goal, holds) = match goal {
        Goal::TimesFaster(least) => (
            format!("{:.1}× faster", theirs / ours),
            format!("{least}× faster"),
            verdict(theirs / ours >= least),
        ),
        Goal::AtMostTimes(most) => {
            (ratio, format!("at most {most}×"), verdict(ours / theirs <= most))
        }
        Goal::Within(most) => (
            format!("{} more", show(ours - theirs)),
            format!("at most {} more", show(most)),
            verdict(ours - theirs <= most),
        ),
        Goal::Under(limit) => (ratio, format!("under {}", show(limit)), verdict(ours < limit)),
        Goal::None => (ratio, "none".to_owned(), ""),
    };
    println!("| {what} | {} | {} | {result} | {goal} | {holds} |", show(ours), show(theirs));
}

fn verdict(holds: bool) -> &'static str {
    MISSED.fetch_add(usize::from(!holds), Relaxed);
    if holds { "yes" } else { "**no**" }
}

fn duration(seconds: f64) -> String {
    match seconds {
        ..0.01 => format!("{:.1} ms", seconds * 1e3),
        ..1.0 => format!("{:.0} ms", seconds * 1e3),
        _ => format!("{seconds:.2} s"),
    }
}

fn size(megabytes: f64) -> String {
    format!("{megabytes:.0} MB")
}
