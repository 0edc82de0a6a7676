//! Records, procedures, multiple values, and what transformers wrap forms in.

use super::{Call, Heap, Outcome, Stop, Value, all, expected, find, wrong_count};
use crate::engine::code::VARIADIC;
use crate::engine::heap::Blob;
use crate::engine::heap::Kind;
use crate::engine::ports::End;
use crate::engine::value::tag;

procedures! {
    "not"(1..=1) => |call| Ok(call[0].is(Value::FALSE).into()),
    "boolean?"(1..=1) => |call| Ok((call[0].is(Value::FALSE) || call[0].is(Value::TRUE)).into()),
    "void"(0..) => |_| Ok(Value::VOID),
    "procedure?"(1..=1) => |call| Ok(call.heap.is_procedure(call[0]).into()),
    "accepts-arguments?"(2..=2) => |call| Ok(accepts(call.heap, call[0], call.size(1)?).into()),
    "case-lambda"(0..) => |call| Ok(call.heap.object(Kind::Cases, call.arguments)),
    "values"(0..) => |call| Ok(if let [only] = call.arguments { *only } else { call.heap.object(Kind::Values, call.arguments) }),
    "%values->list"(1..=1) => |call| {
        let values = call.heap.fields(call[0], Kind::Values).unwrap_or(call.arguments).to_vec();
        call.heap.list(&values, Value::NIL)
    },
    "%expected"(3..=3) => |call| {
        let (name, wanted) = (call.symbol(0)?, call.text(1)?);
        Err(Stop::Error(format!("{name}: {}", expected(call.heap, &wanted, call[2]))))
    },

    "record-kind"(2..=2) => |call| {
        let fields = [vec![call[0]], call.list(1)?].concat();
        Ok(call.heap.object(Kind::RecordType, &fields))
    },
    "record-maker"(2..=2) => |call| {
        let positions = call.list(1)?.into_iter().map(|field| position(call, field)).collect::<Vec<_>>();
        Ok(partial(call, "%make-record", &positions))
    },
    "record-tester"(1..=1) => |call| Ok(partial(call, "%test-record", &[])),
    "record-getter"(2..=2) => |call| Ok(partial(call, "%get-field", &[position(call, call[1])])),
    "record-setter"(2..=2) => |call| Ok(partial(call, "%set-field", &[position(call, call[1])])),
    // Each of these is given the partial application, and then its own arguments.
    "%make-record"(0..) => make_record,
    "%test-record"(1..=1) => |call| match (call.arguments, held(call)) {
        (&[_, value], [kind, ..]) => Ok(call.heap.fields(value, Kind::Record).is_some_and(|it| it[0].is(*kind)).into()),
        _ => Err(wrong_count(None)),
    },
    "%get-field"(1..=1) => |call| field(call, 1).map(|at| call.heap.words[at]),
    "%set-field"(2..=2) => |call| {
        let at = field(call, 2)?;
        call.heap.words[at] = call[2];
        Ok(Value::VOID)
    },
    // Its type's name, and a list of its fields' names with their values.
    "record-parts"(1..=1) => |call| {
        let Some((kind, values)) = call.heap.fields(call[0], Kind::Record).and_then(|it| it.split_first()) else {
            return Ok(Value::FALSE);
        };
        let (names, values) = (names(call.heap, *kind).to_vec(), values.to_vec());
        let fields = Vec::from_iter(names[1..].iter().zip(values).map(|(&name, value)| call.heap.cons(name, value)));
        call.heap.list(&fields, Value::NIL).map(|fields| call.heap.cons(names[0], fields))
    },

    "%opaque"(2..=2) => |call| Ok(call.heap.object(Kind::Opaque, call.arguments)),
    "%opaque?"(2..=2) => |call| Ok(call.heap.fields(call[0], Kind::Opaque).is_some_and(|it| it[0].is(call[1])).into()),
    "%opaque-contents"(1..=1) => |call| Ok(call.heap.fields(call[0], Kind::Opaque).map_or(call[0], |it| it[1])),
    "%record-kind-of"(1..=1) => |call| Ok(call.heap.fields(call[0], Kind::Record).map_or(Value::FALSE, |it| it[0])),
    "%record"(1..) => |call| Ok(call.heap.object(Kind::Record, call.arguments)),
    "%slot"(2..=2) => |call| slot(call).map(|at| call.heap.words[at]),
    "%set-slot!"(3..=3) => |call| {
        let at = slot(call)?;
        call.heap.words[at] = call[2];
        Ok(Value::VOID)
    },
    "%identifier"(2..=2) => |call| {
        let (name, mark) = (call.symbol(0)?, call.size(1)?);
        call.heap.identifier(name, mark as u32)
    },
    "%port-position"(1..=1) => |call| match call.heap.as_blob(call[0]) {
        Some(Blob::Port(port)) => Ok(if let End::Memory(bytes) = &port.end { Value::count(bytes.position() as usize) } else { Value::FALSE }),
        _ => Ok(Value::FALSE),
    },
    "%identifier-mark"(1..=1) => |call| Ok(Value::count(call.heap.as_identifier(call[0]).map_or(0, |it| it.1 as usize))),
    "%identifier-name"(1..=1) => |call| Ok(call.heap.as_identifier(call[0]).map_or(Value::FALSE, |it| Value::symbol(it.0))),
}

pub fn accepts(heap: &Heap, procedure: Value, count: usize) -> bool {
    match (
        procedure.tag(),
        heap.fields(procedure, Kind::Cases),
        heap.fields(procedure, Kind::Partial),
    ) {
        (tag::CLOSURE, ..) => match heap.words[procedure.index() + 1].high() {
            arity if arity & VARIADIC == 0 => count == arity as usize,
            arity => count >= (arity ^ VARIADIC) as usize,
        },
        (tag::BUILTIN, ..) => all()[procedure.index()].takes(count),
        // A clause is a closure, so this goes no deeper.
        (_, Some(clauses), _) => clauses.iter().any(|&it| accepts(heap, it, count)),
        (_, _, Some([maker, _, positions @ ..]))
            if all()[maker.index()].name() == "%make-record" =>
        {
            count == positions.len()
        }
        (_, _, Some(fields)) => all()[fields[0].index()].takes(count),
        _ => false,
    }
}

/// A record type's name, and then those of its fields. So a field has the same position in a record.
fn names(heap: &Heap, kind: Value) -> &[Value] {
    heap.fields(kind, Kind::RecordType).unwrap_or(&[Value::FALSE])
}

fn position(call: &Call, field: Value) -> Value {
    Value::count(
        names(call.heap, call[0]).iter().rposition(|&it| call.heap.is_same(it, field)).unwrap_or(0),
    )
}

fn partial(call: &mut Call, builtin: &str, positions: &[Value]) -> Value {
    let builtin = Value::tagged(tag::BUILTIN, find(builtin).unwrap_or_default().into());
    call.heap.object(Kind::Partial, &[&[builtin, call[0]], positions].concat())
}

/// The record type and the positions that the partial application holds.
#[inline(always)]
fn held<'a>(call: &'a Call) -> &'a [Value] {
    call.heap.fields(call[0], Kind::Partial).map_or(&[], |it| &it[1..])
}

fn make_record(call: &mut Call) -> Outcome {
    let (kind, given) = (held(call)[0], call.count() - 1);
    if given + 1 != held(call).len() {
        let name = crate::engine::describe(call.heap, names(call.heap, kind)[0]);
        return Err(Stop::Error(format!("wrong number of arguments to the constructor of {name}")));
    }
    let (start, size) = (call.heap.words.len() + 1, names(call.heap, kind).len());
    call.heap.words.resize(start + size, Value::FALSE);
    call.heap.words[start - 1] = Value::header(Kind::Record as u8, size);
    call.heap.words[start] = kind;
    for argument in 1..=given {
        let position = held(call)[argument].index();
        call.heap.words[start + position] = call[argument];
    }
    Ok(Value::tagged(tag::OBJECT, start - 1))
}

#[inline(always)]
fn field(call: &Call, count: usize) -> Outcome<usize> {
    let (&[kind, position], true) = (held(call), call.count() == count + 1) else {
        return Err(wrong_count(None));
    };
    if call.heap.fields(call[1], Kind::Record).is_some_and(|it| it[0].is(kind)) {
        return Ok(call[1].index() + 1 + position.index());
    }
    let name = |at: usize| names(call.heap, kind)[at].as_symbol().map_or("", |it| it.as_str());
    let wanted = format!("a record of type {}", name(0));
    Err(Stop::Error(format!(
        "{}: {}",
        name(position.index()),
        expected(call.heap, &wanted, call[1])
    )))
}

/// Where a record of any type has the field of some number.
fn slot(call: &Call) -> Outcome<usize> {
    let position = call.size(1)? + 1;
    let fields = call.heap.fields(call[0], Kind::Record).filter(|it| position < it.len());
    fields.map(|_| call[0].index() + 1 + position).ok_or_else(|| call.expected("a record", 0))
}
