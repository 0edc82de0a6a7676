//! The equivalences, their hashes, and hash tables.

use std::hash::{BuildHasher, Hash, Hasher};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHasher};

use super::arithmetic::{parts, to_real};
use super::{Call, Heap, Outcome, Value};
use crate::engine::heap::{Blob, Kind};
use crate::engine::value::tag;
use crate::sexp::Number;

/// How many parts of a key its hash takes in. Some limit is needed, since it may be circular.
const HASHED_PARTS: usize = 128;

/// A table's slots hold entries of so many words: a hash or `#f`, a key and a value.
const ENTRY: usize = 3;

procedures! {
    "eqv?" "eq?"(2..=2) => |call| Ok(call.heap.is_same(call[0], call[1]).into()),
    "equal?" "r7rs:equal?"(2..=2) => |call| is_equal(call.heap, call[0], call[1]).map(Value::from),
    "r7rs:identity-hash"(1..=1) => |call| hash(call.heap, call[0], false),
    "r7rs:content-hash"(1..=1) => |call| hash(call.heap, call[0], true),
    "r7rs:make-eqv-table"(0..=0) => |call| make_table(call.heap, false),
    "r7rs:make-equal-table"(0..=0) => |call| make_table(call.heap, true),
    "r7rs:table-size"(1..=1) => |call| Ok(Value::count(Table::of(call)?.count)),
    "r7rs:table-ref"(3..=3) => |call| {
        let (_, at, _) = Table::find(call)?;
        Ok(if call.heap.words[at].is(Value::FALSE) { call[2] } else { call.heap.words[at + 2] })
    },
    "r7rs:table-set!"(3..=3) => set,
    "r7rs:table-delete!"(2..=2) => delete,
    "r7rs:table->alist"(1..=1) => |call| {
        let entries = Table::of(call)?.entries(call.heap)?;
        let pairs = Vec::from_iter(entries.iter().map(|entry| call.heap.cons(entry[1], entry[2])));
        call.heap.list(&pairs, Value::NIL)
    },
}

pub fn is_equal(heap: &mut Heap, mut a: Value, mut b: Value) -> Outcome<bool> {
    let (mut pending, mut compared) = (Vec::new(), 0);
    let mut classes = FxHashMap::default();
    loop {
        compared += 1;
        // So much work means that parts are shared. From then on, no two are compared twice.
        if !heap.is_same(a, b) && (compared <= heap.words.len() || unite(&mut classes, a, b)) {
            if let (Some(x), Some(y)) = (heap.parts(a)?, heap.parts(b)?) {
                if heap.is_same(x.0, y.0) {
                    (a, b) = (x.1, y.1);
                } else {
                    pending.push((x.1, y.1));
                    (a, b) = (x.0, y.0);
                }
                continue;
            }
            let size = match (heap.as_blob(a), heap.as_blob(b)) {
                (Some(Blob::String(x)), Some(Blob::String(y))) => (x == y).then_some(x.len()),
                (Some(Blob::Bytes(x)), Some(Blob::Bytes(y))) => (x == y).then_some(x.len()),
                _ => match (heap.fields(a, Kind::Vector), heap.fields(b, Kind::Vector)) {
                    (Some(x), Some(y)) if x.len() == y.len() => {
                        pending.extend(x.iter().copied().zip(y.iter().copied()).rev());
                        compared += x.len();
                        Some(0)
                    }
                    _ => None,
                },
            };
            let Some(size) = size else { return heap.steps.spend(compared as u64).map(|()| false) };
            heap.steps.spend_on_items(size)?;
        }
        let Some(next) = pending.pop() else {
            return heap.steps.spend(compared as u64).map(|()| true);
        };
        (a, b) = next;
    }
}

/// Joins the classes of two values, and says whether they were apart.
fn unite(classes: &mut FxHashMap<Value, Value>, a: Value, b: Value) -> bool {
    let [a, b] = [a, b].map(|mut value| {
        while let Some(&parent) = classes.get(&value) {
            let grandparent = classes.get(&parent).copied().unwrap_or(parent);
            classes.insert(value, grandparent);
            value = grandparent;
        }
        value
    });
    a != b && classes.insert(a, b).is_none()
}

fn hash(heap: &mut Heap, mut value: Value, by_content: bool) -> Outcome {
    let (mut hasher, mut pending) = (FxHasher::default(), Vec::new());
    for _ in 0..HASHED_PARTS {
        match (value.tag(), heap.as_blob(value), heap.fields(value, Kind::Vector)) {
            // Its index depends on what else has been read.
            (tag::SYMBOL, ..) => value.as_symbol().map(|it| it.as_str()).hash(&mut hasher),
            (tag::IDENTIFIER, ..) => value.name_index().hash(&mut hasher),
            (_, Some(Blob::Number(Number::Big(big))), _) => big.hash(&mut hasher),
            (_, Some(Blob::Number(Number::Small(small))), _) => small.hash(&mut hasher),
            (_, Some(Blob::Number(number)), _) => {
                to_real(parts(number).0).to_bits().hash(&mut hasher)
            }
            (_, Some(blob @ (Blob::String(_) | Blob::Bytes(_))), _) if by_content => {
                match blob {
                    Blob::String(chars) => chars.hash(&mut hasher),
                    Blob::Bytes(bytes) => bytes.hash(&mut hasher),
                    _ => {}
                }
                heap.steps.spend_on_items(blob.bytes() / 4)?;
            }
            (_, _, Some(items)) if by_content => {
                pending.extend(items.iter().take(HASHED_PARTS).rev())
            }
            _ if by_content && value.is_pair() => {
                pending.extend(heap.parts(value)?.iter().flat_map(|it| [it.1, it.0]))
            }
            (tag::PAIR..=tag::BLOB, ..) => heap.identity(value).hash(&mut hasher),
            _ => value.hash(&mut hasher),
        }
        let Some(next) = pending.pop() else { break };
        value = next;
    }
    Ok(Value::count((FxBuildHasher.hash_one(hasher.finish()) & 0x3FFF_FFFF) as usize))
}

fn make_table(heap: &mut Heap, by_content: bool) -> Outcome {
    let slots = heap.filled(Kind::Vector, 8 * ENTRY, Value::FALSE)?;
    Ok(heap.object(Kind::Table, &[by_content.into(), Value::count(0), slots]))
}

/// Open addressing, with linear probing. It is at most half full.
struct Table {
    by_content: bool,
    count: usize,
    /// The address of its first entry.
    start: usize,
    /// A power of two.
    capacity: usize,
}

impl Table {
    fn of(call: &Call) -> Outcome<Table> {
        let Some(&[by_content, count, slots]) = call.heap.fields(call[0], Kind::Table) else {
            return Err(call.expected("a hash table", 0));
        };
        let (count, capacity) =
            (count.as_count().unwrap_or(0), call.heap.words[slots.index()].index() / ENTRY);
        Ok(Table {
            by_content: by_content.is(Value::TRUE),
            count,
            start: slots.index() + 1,
            capacity,
        })
    }

    /// The addresses of the entries, from where a hash belongs, round and round.
    fn probes(&self, hash: Value) -> impl Iterator<Item = usize> + use<> {
        let Table { start, capacity, .. } = *self;
        (hash.index()..).map(move |at| start + (at & (capacity - 1)) * ENTRY)
    }

    /// The table, the address of the key's entry or of the empty one for it, and its hash.
    fn find(call: &mut Call) -> Outcome<(Table, usize, Value)> {
        let (table, key) = (Table::of(call)?, call[1]);
        let hash = hash(call.heap, key, table.by_content)?;
        for at in table.probes(hash) {
            let (stored, other) = (call.heap.words[at], call.heap.words[at + 1]);
            if stored.is(Value::FALSE)
                || (stored.is(hash)
                    && (call.heap.is_same(key, other)
                        || table.by_content && is_equal(call.heap, key, other)?))
            {
                return Ok((table, at, hash));
            }
            call.heap.steps.spend(1)?;
        }
        unreachable!("a table has an empty entry")
    }

    fn entries(&self, heap: &mut Heap) -> Outcome<Vec<[Value; ENTRY]>> {
        heap.steps.spend(self.capacity as u64)?;
        let (entries, _) = heap.words[self.start..self.start + self.capacity * ENTRY].as_chunks();
        Ok(entries.iter().filter(|it| !it[0].is(Value::FALSE)).copied().collect())
    }

    fn insert_new(&self, heap: &mut Heap, entry: [Value; ENTRY]) {
        let at =
            self.probes(entry[0]).find(|&at| heap.words[at].is(Value::FALSE)).unwrap_or(self.start);
        heap.words[at..at + ENTRY].copy_from_slice(&entry);
    }
}

fn set_field(call: &mut Call, index: usize, value: Value) {
    call.heap.fields_mut(call[0], Kind::Table).unwrap_or_default()[index] = value;
}

fn set(call: &mut Call) -> Outcome {
    let (table, at, hash) = Table::find(call)?;
    if !call.heap.words[at].is(Value::FALSE) {
        call.heap.words[at + 2] = call[2];
        return Ok(Value::VOID);
    } else if 2 * table.count >= table.capacity {
        let (entries, slots) = (
            table.entries(call.heap)?,
            call.heap.filled(Kind::Vector, 2 * table.capacity * ENTRY, Value::FALSE)?,
        );
        set_field(call, 2, slots);
        let larger = Table::of(call)?;
        entries.into_iter().for_each(|entry| larger.insert_new(call.heap, entry));
    }
    let entry = [hash, call[1], call[2]];
    Table::of(call)?.insert_new(call.heap, entry);
    set_field(call, 1, Value::count(table.count + 1));
    Ok(Value::VOID)
}

/// Takes out the rest of the run too, and puts those back, so that no search stops short.
fn delete(call: &mut Call) -> Outcome {
    let (table, deleted, _) = Table::find(call)?;
    for at in table.probes(Value::count((deleted - table.start) / ENTRY)) {
        let entry: [Value; ENTRY] = std::array::from_fn(|part| {
            std::mem::replace(&mut call.heap.words[at + part], Value::FALSE)
        });
        match entry[0] {
            Value::FALSE => break,
            _ if at == deleted => set_field(call, 1, Value::count(table.count - 1)),
            _ => table.insert_new(call.heap, entry),
        }
    }
    Ok(Value::VOID)
}
