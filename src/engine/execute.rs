//! The loop.

use super::budget::{Outcome, Stop};
use super::builtins::{self, Call};
use super::code::{
    AFTER_BUILTIN, Access, Code, FIRST_ARGUMENT, Instruction, LINK, PROCEDURE, Rare, VARIADIC,
    frame_offset, ordering,
};
use super::heap::{Heap, Kind, WORD};
use super::machine::Machine;
use super::machine::Unset;
use super::ports::Ports;
use super::print::describe;
use super::value::{Value, tag};
use crate::base::Symbol;

const FIRST: usize = FIRST_ARGUMENT as usize;

/// Why the loop handed back.
pub enum Trap {
    /// It is time to look at the limits, or to grow the stack. So many registers are in use, and
    /// a fault would be at the instruction before `after`.
    Pause {
        live: usize,
        after: usize,
    },
    Rare(Rare),
    Stop(Stop),
}

impl Machine {
    /// Goes on at `self.next`, or if there is a count, calls the frame's procedure with so many arguments.
    pub(super) fn execute(&mut self, mut calling: Option<usize>) -> Trap {
        let Machine { code, stack, globals, global_names, heap, ports, .. } = self;
        let (instructions, stack, globals) =
            (&code.instructions[..], &mut stack[..], &mut globals[..]);
        let (table, widest_frame) = (builtins::all(), code.widest_frame);
        let (mut next, mut base) = (self.next, self.base);
        let mut frame = &mut stack[base..];

        macro_rules! leave {
            ($trap:expr) => {{
                (self.next, self.base) = (next, base);
                return $trap;
            }};
        }
        macro_rules! attempt {
            ($outcome:expr) => {
                match $outcome {
                    Ok(value) => value,
                    Err(stop) => leave!(Trap::Stop(stop)),
                }
            };
        }
        macro_rules! at {
            ($register:expr) => {
                frame[$register as usize]
            };
        }
        macro_rules! builtin {
            ($id:expr, $arguments:expr) => {
                attempt!(table[$id as usize].call(Call { heap, ports, arguments: $arguments }))
            };
        }
        macro_rules! global {
            ($slot:expr) => {
                match globals[$slot as usize] {
                    value if value.is(Value::UNDEFINED) => {
                        leave!(Trap::Stop(undefined(global_names[&$slot])))
                    }
                    value => value,
                }
            };
        }
        macro_rules! jump {
            ($target:expr, if $holds:expr) => {
                if $holds {
                    next = $target as usize;
                }
            };
        }
        macro_rules! arithmetic {
            ($general:expr, $a:expr, $b:expr, $exact:expr, $operator:tt) => {{
                let (a, b) = ($a, $b);
                if let (Some(x), Some(y)) = (a.as_fixnum(), b.as_fixnum())
                    && let Some(result) = $exact(x, y)
                {
                    result
                } else if let (Some(x), Some(y)) = (a.as_float(), b.as_float()) {
                    Value::float(x $operator y)
                } else {
                    builtin!($general, &[a, b])
                }
            }};
        }
        macro_rules! compare {
            ($mask:expr, $general:expr, $a:expr, $b:expr) => {{
                let (a, b) = ($a, $b);
                if let (Some(x), Some(y)) = (a.as_fixnum(), b.as_fixnum()) {
                    $mask >> ((x >= y) as u8 + (x > y) as u8) & 1 != 0
                } else if let (Some(x), Some(y)) = (a.as_float(), b.as_float()) {
                    $mask & order_of_floats(x, y) != 0
                } else {
                    builtin!($general, &[a, b]).is(Value::FALSE)
                        == ($mask & ordering::UNORDERED != 0)
                }
            }};
        }
        macro_rules! push_frame {
            ($offset:expr, $count:expr) => {{
                base += $offset as usize;
                frame = &mut stack[base..];
                at!(LINK) = Value::halves(0, next as u32);
                break $count as usize;
            }};
        }
        macro_rules! replace_frame {
            ($offset:expr, $procedure:expr, $count:expr, $place:expr) => {{
                at!(PROCEDURE) = $procedure;
                let mut to = FIRST;
                while to < FIRST + $count as usize {
                    frame[to] = frame[to + $offset as usize];
                    to += 1;
                }
                if $place != 0 {
                    at!(LINK) = Value::halves($place, at!(LINK).index() as u32);
                }
                break $count as usize;
            }};
        }

        loop {
            if let Some(mut count) = calling {
                let procedure = at!(PROCEDURE);
                let entry = match procedure.tag() {
                    tag::CLOSURE => heap.words[procedure.index() + 1],
                    _ => Value::halves(VARIADIC, 0),
                };
                if entry.high() as usize == count {
                    next = entry.index();
                } else {
                    next = AFTER_BUILTIN as usize;
                    (next, count) = attempt!(enter(frame, count, heap, ports, code));
                }
                heap.steps.slice -= 1;
                if heap.steps.slice < 0 || frame.len() < widest_frame {
                    leave!(Trap::Pause { live: FIRST + count, after: 0 });
                }
            }
            calling = Some(loop {
                let instruction = &instructions[next];
                next += 1;
                match *instruction {
                    Instruction::Move { to, from } => at!(to) = at!(from),
                    Instruction::Load { to, slot } => at!(to) = global!(slot),
                    Instruction::Store { from, slot } => globals[slot as usize] = at!(from),
                    Instruction::Captured { to, index } => at!(to) = captured(heap, frame, index),
                    Instruction::Box { to, from } => at!(to) = heap.cons(at!(from), Value::NIL),
                    Instruction::EmptyBox { to } => {
                        at!(to) = heap.cons(Value::UNDEFINED, Value::NIL)
                    }
                    Instruction::Unbox { to, from, name } => match heap.words[at!(from).index()] {
                        value if value.is(Value::UNDEFINED) => {
                            leave!(Trap::Stop(undefined(Unset::NotYetDefined(name))))
                        }
                        value => at!(to) = value,
                    },
                    Instruction::SetBox { cell, from } => heap.words[at!(cell).index()] = at!(from),
                    Instruction::Close { to, procedure } => {
                        let procedure = &code.procedures[procedure as usize];
                        let closure = Value::tagged(tag::CLOSURE, heap.words.len());
                        heap.words.extend_from_slice(&[
                            Value::header(Kind::Closure as u8, 1 + procedure.captures.len()),
                            Value::halves(procedure.arity, procedure.entry),
                        ]);
                        for &access in &procedure.captures {
                            let value = fetch(heap, frame, access);
                            heap.words.push(value);
                        }
                        (at!(to), next) = (closure, procedure.end as usize);
                    }
                    Instruction::Reclose { closure, procedure } => {
                        let captures = &code.procedures[procedure as usize].captures;
                        for (to, &access) in (at!(closure).index() + 2..).zip(captures) {
                            heap.words[to] = fetch(heap, frame, access);
                        }
                    }
                    Instruction::Spread { to, from, required, has_rest } => {
                        let result = at!(from);
                        attempt!(spread(
                            heap,
                            result,
                            &mut frame[to as usize..],
                            required,
                            has_rest
                        ));
                    }

                    Instruction::Jump { target } => next = target as usize,
                    Instruction::Loop { target, live } => {
                        let after = std::mem::replace(&mut next, target as usize);
                        heap.steps.slice -= 1;
                        if heap.steps.slice < 0 {
                            leave!(Trap::Pause { live: live as usize, after });
                        }
                    }
                    Instruction::JumpIf { when, test, target } => {
                        jump!(target, if at!(test).is(Value::FALSE) != when)
                    }
                    Instruction::JumpIfPair { when, test, target } => {
                        jump!(target, if at!(test).is_pair() == when)
                    }
                    Instruction::JumpIfSame { when, a, b, target } => {
                        jump!(target, if heap.is_same(at!(a), at!(b)) == when)
                    }
                    Instruction::JumpIfConstant { when, a, slot, target } => {
                        jump!(target, if heap.is_same(globals[slot as usize], at!(a)) == when)
                    }
                    Instruction::Compare { mask, general, a, b, target } => {
                        jump!(target, if compare!(mask, general, at!(a), at!(b)))
                    }
                    Instruction::CompareSmall { mask, general, a, b, target } => {
                        jump!(target, if compare!(mask, general, at!(a), small(b)))
                    }

                    Instruction::Call { frame: offset, count } => push_frame!(offset, count),
                    Instruction::CallGlobal { frame: offset, count, slot } => {
                        at!(offset + PROCEDURE) = global!(slot);
                        push_frame!(offset, count)
                    }
                    Instruction::TailCall { frame: offset, count, place } => {
                        replace_frame!(offset, at!(offset + PROCEDURE), count, place)
                    }
                    Instruction::TailCallGlobal { frame: offset, count, slot, place } => {
                        replace_frame!(offset, global!(slot), count, place)
                    }
                    Instruction::Return { from } => {
                        next = at!(LINK).index();
                        at!(LINK) = at!(from);
                        base -= frame_offset(instructions, next);
                        frame = &mut stack[base..];
                    }
                    Instruction::Builtin { id, count, to, a, b } => {
                        at!(to) = builtin!(id, &[at!(a), at!(b)][..count as usize]);
                    }
                    Instruction::BuiltinOfMany { id, to, first, count } => {
                        at!(to) = builtin!(id, &frame[first as usize..(first + count) as usize]);
                    }

                    Instruction::Add { general, to, a, b } => {
                        at!(to) = arithmetic!(general, at!(a), at!(b), add, +);
                    }
                    Instruction::Subtract { general, to, a, b } => {
                        at!(to) = arithmetic!(general, at!(a), at!(b), subtract, -);
                    }
                    Instruction::Multiply { general, to, a, b } => {
                        at!(to) = arithmetic!(general, at!(a), at!(b), multiply, *);
                    }
                    Instruction::Divide { general, to, a, b } => {
                        at!(to) = arithmetic!(general, at!(a), at!(b), |_, _| None, /);
                    }
                    Instruction::AddSmall { general, is_negated, to, a, b } => {
                        let addend = if is_negated { -(b as i64) } else { b as i64 };
                        at!(to) = if let Some(x) = at!(a).as_fixnum()
                            && let Some(sum) = add(x, addend)
                        {
                            sum
                        } else {
                            builtin!(general, &[at!(a), small(b)])
                        };
                    }
                    Instruction::Cons { to, a, b } => at!(to) = heap.cons(at!(a), at!(b)),
                    Instruction::Part { general, offset, to, pair } => {
                        at!(to) = match at!(pair) {
                            pair if pair.tag() == tag::PAIR => {
                                heap.words[pair.index() + offset as usize]
                            }
                            other => builtin!(general, &[other]),
                        };
                    }
                    Instruction::VectorRef { general, to, vector, index } => {
                        at!(to) = match element(heap, at!(vector), at!(index)) {
                            Some(address) => heap.words[address],
                            None => builtin!(general, &[at!(vector), at!(index)]),
                        };
                    }
                    Instruction::VectorSet { general, vector, index, from } => {
                        match element(heap, at!(vector), at!(index)) {
                            Some(address) => heap.words[address] = at!(from),
                            None => _ = builtin!(general, &[at!(vector), at!(index), at!(from)]),
                        }
                    }
                    Instruction::Rare(rare) => leave!(Trap::Rare(rare)),
                }
            });
        }
    }
}

/// Starts any call but that of a closure with just its parameters. Gives the address to go on at,
/// and the number of arguments that the frame then has.
#[inline(never)]
fn enter(
    frame: &mut [Value],
    count: usize,
    heap: &mut Heap,
    ports: &mut Ports,
    code: &Code,
) -> Outcome<(usize, usize)> {
    let (table, mut procedure) = (builtins::all(), frame[PROCEDURE as usize]);
    if let Some(clauses) = heap.fields(procedure, Kind::Cases) {
        let clause = clauses.iter().find(|&&it| builtins::accepts(heap, it, count));
        procedure = *clause.ok_or_else(|| {
            Stop::Error(format!("no clause of a case-lambda takes so many arguments: {count}"))
        })?;
        frame[PROCEDURE as usize] = procedure;
    }
    // A partial application is handed itself, since it holds the other arguments.
    let (builtin, first) = match (procedure.tag(), heap.fields(procedure, Kind::Partial)) {
        (_, Some(fields)) => (&table[fields[0].index()], PROCEDURE as usize),
        (tag::BUILTIN, _) if table[procedure.index()].takes(count) => {
            (&table[procedure.index()], FIRST)
        }
        (tag::BUILTIN, _) => {
            return Err(builtins::wrong_count(Some(table[procedure.index()].name())));
        }
        (tag::CLOSURE, _) => {
            let entry = heap.words[procedure.index() + 1];
            let required = (entry.high() & !VARIADIC) as usize;
            if !builtins::accepts(heap, procedure, count) {
                return Err(builtins::wrong_count(code.name_at(entry.index()).map(Symbol::as_str)));
            } else if entry.high() & VARIADIC == 0 {
                return Ok((entry.index(), count));
            }
            let rest = frame[FIRST + required..FIRST + count].iter();
            heap.reserve(rest.len(), 2 * WORD)?;
            frame[FIRST + required] = rest.rfold(Value::NIL, |rest, &it| heap.cons(it, rest));
            return Ok((entry.index(), required + 1));
        }
        _ => {
            let what = describe(heap, procedure);
            return Err(Stop::Error(format!("{what} is called, but it is not a procedure")));
        }
    };
    let arguments = &frame[first..FIRST + count];
    frame[PROCEDURE as usize] = builtin.call(Call { heap, ports, arguments })?;
    Ok((AFTER_BUILTIN as usize, 0))
}

fn spread(
    heap: &mut Heap,
    result: Value,
    to: &mut [Value],
    required: u32,
    has_rest: bool,
) -> Outcome<()> {
    let (alone, required) = ([result], required as usize);
    let values = heap.fields(result, Kind::Values).unwrap_or(&alone);
    if values.len() < required || (values.len() > required && !has_rest) {
        let (least, given) = (if has_rest { "at least " } else { "" }, values.len());
        return Err(Stop::Error(format!("expected {least}{required} values, but got {given}")));
    }
    to[..required].copy_from_slice(&values[..required]);
    if has_rest {
        let rest = values[required..].to_vec();
        to[required] = heap.list(&rest, Value::NIL)?;
    }
    Ok(())
}

#[cold]
fn undefined(why: Unset) -> Stop {
    match why {
        Unset::Unavailable(name) => Stop::Unavailable(name),
        Unset::NotYetDefined(name) => {
            Stop::Error(format!("`{name}` is used before its definition has run"))
        }
    }
}

#[inline(always)]
fn captured(heap: &Heap, frame: &[Value], index: u32) -> Value {
    heap.words[frame[PROCEDURE as usize].index() + 2 + index as usize]
}

#[inline(always)]
fn fetch(heap: &Heap, frame: &[Value], access: Access) -> Value {
    match access {
        Access::Register(register) => frame[register as usize],
        Access::Captured(index) => captured(heap, frame, index),
    }
}

#[inline(always)]
fn element(heap: &Heap, vector: Value, index: Value) -> Option<usize> {
    if vector.tag() == tag::OBJECT
        && let (header, Some(index)) = (heap.words[vector.index()], index.as_fixnum())
        && header.has_kind(Kind::Vector as u8)
        && (index as u64) < header.index() as u64
    {
        return Some(vector.index() + 1 + index as usize);
    }
    None
}

#[inline(always)]
fn small(integer: i32) -> Value {
    match Value::fixnum(integer as i64) {
        Some(value) => value,
        None => unreachable!(),
    }
}

#[inline(always)]
fn add(x: i64, y: i64) -> Option<Value> {
    Value::fixnum(x + y)
}

#[inline(always)]
fn subtract(x: i64, y: i64) -> Option<Value> {
    Value::fixnum(x - y)
}

#[inline(always)]
fn multiply(x: i64, y: i64) -> Option<Value> {
    Value::fixnum(x.checked_mul(y)?)
}

#[inline(always)]
fn order_of_floats(x: f64, y: f64) -> u8 {
    match x.partial_cmp(&y) {
        Some(order) => 1 << (order as i8 + 1),
        None => ordering::UNORDERED,
    }
}
