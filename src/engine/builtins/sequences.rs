//! Vectors, strings and bytevectors, whose procedures differ only in the type of an item.

use std::ops::Range;

use super::{Call, Heap, Outcome, Stop, Value, expected, out_of_range};
use crate::engine::heap::{Blob, Kind};

procedures! {
    "vector?"(1..=1) => is::<Value>,
    "string?"(1..=1) => is::<char>,
    "r7rs:bytevector?"(1..=1) => is::<u8>,
    "vector"(0..) => |call| Value::make(call.heap, call.arguments.to_vec()),
    "string"(0..) => |call| gather::<char>(call.heap, call.arguments),
    "r7rs:bytevector"(0..) => |call| gather::<u8>(call.heap, call.arguments),
    "make-vector"(1..=2) => |call| {
        call.heap.filled(Kind::Vector, call.size(0)?, call.arguments.get(1).copied().unwrap_or(Value::count(0)))
    },
    "make-string"(1..=2) => |call| repeat(call, ' '),
    "r7rs:make-bytevector"(1..=2) => |call| repeat(call, 0_u8),
    "vector-length"(1..=1) => length::<Value>,
    "string-length"(1..=1) => length::<char>,
    "r7rs:bytevector-length"(1..=1) => length::<u8>,
    "vector-ref"(2..=2) => get::<Value>,
    "string-ref"(2..=2) => get::<char>,
    "r7rs:bytevector-u8-ref"(2..=2) => get::<u8>,
    "vector-set!"(3..=3) => set::<Value>,
    "string-set!"(3..=3) => set::<char>,
    "r7rs:bytevector-u8-set!"(3..=3) => set::<u8>,
    "r7rs:vector-copy"(1..=3) => copy::<Value>,
    "string-copy" "r7rs:string-copy"(1..=3) => copy::<char>,
    "substring"(2..=3) => copy::<char>,
    "r7rs:bytevector-copy"(1..=3) => copy::<u8>,
    "r7rs:vector-copy!"(3..=5) => copy_into::<Value>,
    "r7rs:string-copy!"(3..=5) => copy_into::<char>,
    "r7rs:bytevector-copy!"(3..=5) => copy_into::<u8>,
    "vector-fill!" "r7rs:vector-fill!"(2..=4) => fill::<Value>,
    "string-fill!" "r7rs:string-fill!"(2..=4) => fill::<char>,
    "r7rs:vector-append"(0..) => append::<Value>,
    "string-append"(0..) => append::<char>,
    "r7rs:bytevector-append"(0..) => append::<u8>,
    "vector->list" "r7rs:vector->list"(1..=3) => |call| values::<Value>(call).and_then(|it| call.heap.list(&it, Value::NIL)),
    "string->list" "r7rs:string->list"(1..=3) => |call| values::<char>(call).and_then(|it| call.heap.list(&it, Value::NIL)),
    "list->vector"(1..=1) => |call| call.list(0).and_then(|it| Value::make(call.heap, it)),
    "list->string"(1..=1) => |call| call.list(0).and_then(|it| gather::<char>(call.heap, &it)),
    "r7rs:string->vector"(1..=3) => |call| values::<char>(call).and_then(|it| Value::make(call.heap, it)),
    "r7rs:vector->string"(1..=3) => |call| values::<Value>(call).and_then(|it| gather::<char>(call.heap, &it)),
    "r7rs:string->utf8"(1..=3) => |call| {
        let bytes = String::from_iter(call.slice::<char>(0, 1)?).into_bytes();
        u8::make(call.heap, bytes)
    },
    "r7rs:utf8->string"(1..=3) => |call| {
        let text = String::from_utf8_lossy(call.slice::<u8>(0, 1)?).into_owned();
        call.heap.string(&text)
    },
}

pub trait Item: Copy {
    const NAME: &str;
    const SEQUENCE: &str;
    fn from_value(value: Value) -> Option<Self>;
    fn to_value(self) -> Value;
    fn items(heap: &Heap, sequence: Value) -> Option<&[Self]>;
    fn items_mut(heap: &mut Heap, sequence: Value) -> Option<&mut [Self]>;
    fn store(heap: &mut Heap, items: Vec<Self>) -> Value;

    fn make(heap: &mut Heap, items: Vec<Self>) -> Outcome {
        heap.reserve(items.len(), size_of::<Self>()).map(|()| Self::store(heap, items))
    }
}

impl Item for Value {
    const NAME: &str = "a value";
    const SEQUENCE: &str = "a vector";

    fn from_value(value: Value) -> Option<Self> {
        Some(value)
    }

    fn to_value(self) -> Value {
        self
    }

    fn items(heap: &Heap, sequence: Value) -> Option<&[Self]> {
        heap.fields(sequence, Kind::Vector)
    }

    fn items_mut(heap: &mut Heap, sequence: Value) -> Option<&mut [Self]> {
        heap.fields_mut(sequence, Kind::Vector)
    }

    fn store(heap: &mut Heap, items: Vec<Self>) -> Value {
        heap.object(Kind::Vector, &items)
    }
}

macro_rules! items_in_blob {
    ($item:ty, $variant:ident, $name:literal, $sequence:literal, $from_value:expr, $to_value:expr) => {
        impl Item for $item {
            const NAME: &str = $name;
            const SEQUENCE: &str = $sequence;

            fn from_value(value: Value) -> Option<Self> {
                $from_value(value)
            }

            fn to_value(self) -> Value {
                $to_value(self)
            }

            fn items(heap: &Heap, sequence: Value) -> Option<&[Self]> {
                if let Blob::$variant(items) = heap.as_blob(sequence)? { Some(items) } else { None }
            }

            fn items_mut(heap: &mut Heap, sequence: Value) -> Option<&mut [Self]> {
                if let Blob::$variant(items) = heap.as_blob_mut(sequence)? {
                    Some(items)
                } else {
                    None
                }
            }

            fn store(heap: &mut Heap, items: Vec<Self>) -> Value {
                heap.blob(Blob::$variant(items.into()))
            }
        }
    };
}

items_in_blob!(char, String, "a character", "a string", Value::as_char, Value::char);
items_in_blob!(
    u8,
    Bytes,
    "a byte",
    "a bytevector",
    |it: Value| it.as_count()?.try_into().ok(),
    |it| Value::count(usize::from(it))
);

impl Call<'_> {
    #[inline]
    pub(super) fn items<T: Item>(&self, index: usize) -> Outcome<&[T]> {
        T::items(self.heap, self[index]).ok_or_else(|| self.expected(T::SEQUENCE, index))
    }

    pub(super) fn item<T: Item>(&self, index: usize) -> Outcome<T> {
        T::from_value(self[index]).ok_or_else(|| self.expected(T::NAME, index))
    }

    /// The part of a sequence that an optional start and end select. It is paid for.
    pub(super) fn range<T: Item>(
        &mut self,
        sequence: usize,
        start: usize,
    ) -> Outcome<Range<usize>> {
        let length = self.items::<T>(sequence)?.len();
        let bound =
            |index, default| match if index < self.count() { self.size(index)? } else { default } {
                bound if bound > length => Err(out_of_range(bound, length)),
                bound => Ok(bound),
            };
        match (bound(start, 0)?, bound(start + 1, length)?) {
            (start, end) if start > end => Err(Stop::Misuse("the start is after the end".into())),
            (start, end) => self.heap.steps.spend_on_items(end - start).map(|()| start..end),
        }
    }

    pub(super) fn slice<T: Item>(&mut self, sequence: usize, start: usize) -> Outcome<&[T]> {
        let range = self.range::<T>(sequence, start)?;
        Ok(&self.items(sequence)?[range])
    }

    /// Of a sequence that has been checked.
    pub(super) fn items_mut<T: Item>(&mut self, index: usize) -> &mut [T] {
        T::items_mut(self.heap, self[index]).unwrap_or_default()
    }
}

fn is<T: Item>(call: &mut Call) -> Outcome {
    Ok(T::items(call.heap, call[0]).is_some().into())
}

fn length<T: Item>(call: &mut Call) -> Outcome {
    Ok(Value::count(call.items::<T>(0)?.len()))
}

fn gather<T: Item>(heap: &mut Heap, values: &[Value]) -> Outcome {
    let item =
        |&value| T::from_value(value).ok_or_else(|| Stop::Misuse(expected(heap, T::NAME, value)));
    let items = values.iter().map(item).collect::<Outcome<_>>()?;
    T::make(heap, items)
}

fn repeat<T: Item>(call: &mut Call, default: T) -> Outcome {
    let (size, item) = (call.size(0)?, if call.count() == 2 { call.item(1)? } else { default });
    call.heap.reserve(size, size_of::<T>())?;
    Ok(T::store(call.heap, vec![item; size]))
}

fn get<T: Item>(call: &mut Call) -> Outcome {
    let (items, index) = (call.items::<T>(0)?, call.size(1)?);
    items.get(index).map(|it| it.to_value()).ok_or_else(|| out_of_range(index, items.len()))
}

fn set<T: Item>(call: &mut Call) -> Outcome {
    get::<T>(call)?;
    let (index, item) = (call.size(1)?, call.item(2)?);
    call.items_mut::<T>(0)[index] = item;
    Ok(Value::VOID)
}

fn copy<T: Item>(call: &mut Call) -> Outcome {
    let range = call.range::<T>(0, 1)?;
    call.heap.reserve(range.len(), size_of::<T>())?;
    let items = call.items(0)?[range].to_vec();
    Ok(T::store(call.heap, items))
}

fn values<T: Item>(call: &mut Call) -> Outcome<Vec<Value>> {
    let range = call.range::<T>(0, 1)?;
    call.heap.check_room(range.len() * size_of::<Value>())?;
    Ok(call.items::<T>(0)?[range].iter().map(|it| it.to_value()).collect())
}

fn copy_into<T: Item>(call: &mut Call) -> Outcome {
    let (room, at, items) =
        (call.items::<T>(0)?.len(), call.size(1)?, call.slice::<T>(2, 3)?.to_vec());
    if at.saturating_add(items.len()) > room {
        return Err(Stop::Misuse(format!("there is no room for the copy at {at}")));
    }
    call.items_mut(0)[at..at + items.len()].copy_from_slice(&items);
    Ok(Value::VOID)
}

fn fill<T: Item>(call: &mut Call) -> Outcome {
    let (range, item) = (call.range::<T>(0, 2)?, call.item::<T>(1)?);
    call.items_mut(0)[range].fill(item);
    Ok(Value::VOID)
}

fn append<T: Item>(call: &mut Call) -> Outcome {
    let size = (0..call.count())
        .try_fold(0_usize, |sum, at| Ok(sum.saturating_add(call.items::<T>(at)?.len())))?;
    call.heap.reserve(size, size_of::<T>())?;
    let mut joined = Vec::with_capacity(size);
    (0..call.count())
        .try_for_each(|at| call.items(at).map(|items| joined.extend_from_slice(items)))?;
    Ok(T::store(call.heap, joined))
}
