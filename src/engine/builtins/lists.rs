//! The procedures on pairs and lists. A circular list is an error, not a loop.

use super::equality::is_equal;
use super::{Call, Heap, Outcome, Stop, Value, expected};
use crate::engine::heap::WORD;

procedures! {
    "pair?"(1..=1) => |call| Ok(call[0].is_pair().into()),
    "null?"(1..=1) => |call| Ok(call[0].is(Value::NIL).into()),
    "cons"(2..=2) => |call| Ok(call.heap.cons(call[0], call[1])),
    "car"(1..=1) => |call| pair(call.heap, call[0]).map(|at| call.heap.words[at]),
    "cdr"(1..=1) => |call| pair(call.heap, call[0]).map(|at| call.heap.words[at + 1]),
    "set-car!"(2..=2) => |call| set_part(call, 0),
    "set-cdr!"(2..=2) => |call| set_part(call, 1),
    "list"(0..) => |call| call.heap.list(call.arguments, Value::NIL),
    "list?"(1..=1) => |call| Ok(walk(call.heap, call[0], |_, _| Ok(true))?.is(Value::NIL).into()),
    "length"(1..=1) => |call| fold(call, 0, 0, |_, count, _| count + 1).map(Value::count),
    "reverse"(1..=1) => |call| {
        let reversed = fold(call, 0, Value::NIL, |heap, rest, item| heap.cons(item, rest))?;
        call.heap.reserve(0, WORD).map(|()| reversed)
    },
    "append"(0..) => |call| {
        let Some(&last) = call.arguments.last() else { return Ok(Value::NIL) };
        (0..call.count() - 1).try_rfold(last, |tail, index| prepend(call, index, tail))
    },
    "list-tail"(2..=2) => tail,
    "list-ref"(2..=2) => |call| {
        let rest = tail(call)?;
        call.heap.parts(rest)?.map(|it| it.0).ok_or_else(too_short)
    },
    "r7rs:list-copy"(1..=1) => |call| match call.heap.items(call[0])? {
        (_, end) if end.is_pair() => Err(call.expected("a list", 0)),
        (items, end) => call.heap.list(&items, end),
    },
    "memq" "memv"(2..=2) => |call| search(call, false, |heap, a, b| Ok(heap.is_same(a, b))),
    "member"(2..=2) => |call| search(call, false, is_equal),
    "assq" "assv"(2..=2) => |call| search(call, true, |heap, a, b| Ok(heap.is_same(a, b))),
    "assoc"(2..=2) => |call| search(call, true, is_equal),
}

#[inline]
fn pair(heap: &mut Heap, value: Value) -> Outcome<usize> {
    heap.pair(value)?.ok_or_else(|| Stop::Misuse(expected(heap, "a pair", value)))
}

fn set_part(call: &mut Call, offset: usize) -> Outcome {
    let at = pair(call.heap, call[0])?;
    call.heap.words[at + offset] = call[1];
    Ok(Value::VOID)
}

/// Visits items for as long as `goes_on` says. Gives the rest, or `#t` on coming round a circle.
#[inline(always)]
fn walk(
    heap: &mut Heap,
    mut list: Value,
    mut goes_on: impl FnMut(&mut Heap, Value) -> Outcome<bool>,
) -> Outcome {
    // Brent's method: the mark moves up after each power of two.
    let (mut mark, mut count) = (list, 0_u64);
    while let Some((item, rest)) = heap.parts(list)?
        && goes_on(heap, item)?
    {
        count += 1;
        list = if rest.is(mark) { Value::TRUE } else { rest };
        if count.is_power_of_two() {
            mark = list;
        }
    }
    heap.steps.spend(count).map(|()| list)
}

#[inline(always)]
fn fold<T: Copy>(
    call: &mut Call,
    index: usize,
    mut result: T,
    mut add: impl FnMut(&mut Heap, T, Value) -> T,
) -> Outcome<T> {
    let end = walk(call.heap, call[index], |heap, item| {
        result = add(heap, result, item);
        Ok(true)
    })?;
    if end.is(Value::NIL) { Ok(result) } else { Err(call.expected("a list", index)) }
}

fn prepend(call: &mut Call, index: usize, tail: Value) -> Outcome {
    let start = call.heap.cons(Value::VOID, tail).index();
    fold(call, index, start, |heap, last, item| {
        heap.words[last + 1] = heap.cons(item, tail);
        heap.words[last + 1].index()
    })?;
    call.heap.reserve(0, WORD).map(|()| call.heap.words[start + 1])
}

fn too_short() -> Stop {
    Stop::Misuse("the list is too short".into())
}

fn tail(call: &mut Call) -> Outcome {
    let count = call.size(1)?;
    call.heap.steps.spend(count.min(call.heap.words.len()) as u64)?;
    let mut list = call[0];
    let (mut left, mut mark) = (count, (list, count));
    while left > 0 {
        (list, left) = (call.heap.parts(list)?.ok_or_else(too_short)?.1, left - 1);
        // Whole turns of a circle change nothing.
        if list.is(mark.0) {
            left %= mark.1 - left;
        } else if (count - left).is_power_of_two() {
            mark = (list, left);
        }
    }
    Ok(list)
}

#[inline(always)]
fn search(
    call: &mut Call,
    is_keyed: bool,
    is_same: impl Fn(&mut Heap, Value, Value) -> Outcome<bool>,
) -> Outcome {
    let wanted = call[0];
    let rest = walk(call.heap, call[1], |heap, item| {
        let key = if is_keyed { pair(heap, item).map(|at| heap.words[at])? } else { item };
        Ok(!is_same(heap, wanted, key)?)
    })?;
    match call.heap.parts(rest)? {
        Some((entry, _)) => Ok(if is_keyed { entry } else { rest }),
        None if rest.is(Value::NIL) => Ok(Value::FALSE),
        None => Err(call.expected("a list", 1)),
    }
}
