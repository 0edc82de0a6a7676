//! Cheney's copying collector. Every word is a value or looks like one, so the scan is one loop.

use super::budget::{Outcome, Stop};
use super::heap::{Blob, Heap, Kind, WORD};
use super::value::{Value, tag};

/// Small enough that a program with little data stays in the processor's cache.
pub const LEAST_GROWTH: usize = 512 << 10;

/// The space that the last collection left, which saves asking the system for pages again.
#[derive(Default)]
pub struct Collector {
    words: Vec<Value>,
    blobs: Vec<Blob>,
}

impl Collector {
    pub fn collect(&mut self, heap: &mut Heap, roots: [&mut [Value]; 4]) -> Outcome<()> {
        self.words.try_reserve_exact(heap.words.len()).map_err(|_| Stop::OutOfMemory)?;
        heap.blob_bytes = 0;
        let mut held = std::mem::take(&mut heap.held);
        for root in roots.into_iter().flatten().map(|it| &mut *it).chain(&mut held) {
            *root = self.forward(heap, *root);
        }
        heap.held = held;
        let mut scanned = 0;
        while scanned < self.words.len() {
            self.words[scanned] = self.forward(heap, self.words[scanned]);
            scanned += 1;
        }
        let identities = std::mem::take(&mut heap.identities).into_iter();
        heap.identities = identities.filter_map(|(it, id)| Some((moved(heap, it)?, id))).collect();
        std::mem::swap(&mut self.words, &mut heap.words);
        std::mem::swap(&mut self.blobs, &mut heap.blobs);
        self.words.clear();
        self.blobs.clear();

        // Near the limit the collections would come ever faster, so the last eighth is not offered.
        let live = heap.in_use();
        let room = heap.limit.checked_sub(live).filter(|&room| room > heap.limit / 8);
        let growth = (2 * live).max(LEAST_GROWTH).min(room.ok_or(Stop::OutOfMemory)? / 2);
        heap.threshold = live + growth;
        heap.words.try_reserve_exact((growth + LEAST_GROWTH) / WORD).map_err(|_| Stop::OutOfMemory)
    }

    #[inline(always)]
    fn forward(&mut self, heap: &mut Heap, value: Value) -> Value {
        let (kind, at) = (value.tag(), value.index());
        if !matches!(kind, tag::PAIR..=tag::BLOB) {
            return value;
        } else if let Some(copy) = moved(heap, value) {
            return copy;
        } else if kind == tag::BLOB {
            let blob = std::mem::replace(&mut heap.blobs[at], Blob::Moved(self.blobs.len()));
            heap.blob_bytes += blob.bytes();
            self.blobs.push(blob);
            return Value::tagged(kind, self.blobs.len() - 1);
        }
        let (from, to) = (&mut heap.words[at..], self.words.len());
        match kind {
            tag::PAIR => self.words.extend_from_slice(&from[..2]),
            tag::FOREIGN => self.words.extend_from_slice(&from[..3]),
            _ => self.words.extend_from_slice(&from[..=from[0].index()]),
        }
        from[0] = Value::header(Kind::Moved as u8, to);
        Value::tagged(kind, to)
    }
}

#[inline(always)]
fn moved(heap: &Heap, value: Value) -> Option<Value> {
    let address = match value.tag() {
        tag::BLOB => match heap.blobs[value.index()] {
            Blob::Moved(to) => to,
            _ => return None,
        },
        _ => match heap.words[value.index()] {
            first if first.has_kind(Kind::Moved as u8) => first.index(),
            _ => return None,
        },
    };
    Some(Value::tagged(value.tag(), address))
}
