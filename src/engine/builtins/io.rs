//! The procedures on ports.

use std::io::{BufRead, Cursor, Write};

use super::sequences::Item;
use super::{Call, Outcome, Stop, Value, expected};
use crate::engine::heap::Blob;
use crate::engine::ports::{End, Port, Ports};
use crate::engine::print::print;

const INPUT: usize = 0;
const OUTPUT: usize = 1;
const ERRORS: usize = 2;

procedures! {
    "current-input-port" "r7rs:current-input-port"(0..=1) => |call| parameter(call, INPUT),
    "current-output-port" "r7rs:current-output-port"(0..=1) => |call| parameter(call, OUTPUT),
    "r7rs:current-error-port" "current-error-port"(0..=1) => |call| parameter(call, ERRORS),
    "r7rs:port?"(1..=1) => |call| is(call, |_| true),
    "input-port?"(1..=1) => |call| is(call, |port| port.is_input),
    "output-port?"(1..=1) => |call| is(call, |port| !port.is_input),
    "r7rs:binary-port?"(1..=1) => |call| is(call, |port| port.is_binary == Some(true)),
    "r7rs:textual-port?"(1..=1) => |call| is(call, |port| port.is_binary != Some(true)),
    "is-closed?"(1..=1) => |call| is(call, |port| !port.is_open),
    "close-input-port"(1..=1) => |call| close(call, true),
    "close-output-port"(1..=1) => |call| close(call, false),
    "r7rs:eof-object"(0..=0) => |_| Ok(Value::EOF),
    "eof-object?"(1..=1) => |call| Ok(call[0].is(Value::EOF).into()),

    "r7rs:open-input-string"(1..=1) => |call| call.text(0).and_then(|text| in_memory(call, text.into(), true, false)),
    "r7rs:open-input-bytevector"(1..=1) => |call| {
        let bytes = call.slice::<u8>(0, 1)?.to_vec();
        in_memory(call, bytes, true, true)
    },
    "r7rs:open-output-string"(0..=0) => |call| in_memory(call, Vec::new(), false, false),
    "r7rs:open-output-bytevector"(0..=0) => |call| in_memory(call, Vec::new(), false, true),
    "r7rs:get-output-string"(1..=1) => |call| written(call).and_then(|it| call.heap.string(&String::from_utf8_lossy(&it))),
    "r7rs:get-output-bytevector"(1..=1) => |call| written(call).and_then(|it| u8::make(call.heap, it)),

    "read-char"(0..=1) => |call| read_char(call, true),
    "peek-char"(0..=1) => |call| read_char(call, false),
    "r7rs:read-u8"(0..=1) => |call| read_byte(call, true),
    "r7rs:peek-u8"(0..=1) => |call| read_byte(call, false),
    "char-ready?"(0..=1) => |call| with_port(call, 0, INPUT, false, |_, _| Ok(Value::TRUE)),
    "r7rs:u8-ready?"(0..=1) => |call| with_port(call, 0, INPUT, true, |_, _| Ok(Value::TRUE)),

    "write"(1..=2) => |call| show(call, true),
    "display"(1..=2) => |call| show(call, false),
    "newline"(0..=1) => |call| put(call, 0, false, b"\n"),
    "write-char"(1..=2) => |call| put(call, 1, false, call.char(0)?.encode_utf8(&mut [0; 4]).as_bytes()),
    "r7rs:write-u8"(1..=2) => |call| put(call, 1, true, &[call.item(0)?]),
    "r7rs:write-string"(1..=4) => |call| {
        let text = String::from_iter(call.slice::<char>(0, 2)?);
        put(call, 1, false, text.as_bytes())
    },
    "r7rs:write-bytevector"(1..=4) => |call| {
        let bytes = call.slice::<u8>(0, 2)?.to_vec();
        put(call, 1, true, &bytes)
    },
    "r7rs:flush-output-port"(0..=1) => |call| {
        let is_binary = port_at(call, 0, OUTPUT).is_some_and(|it| it.is_binary == Some(true));
        with_port(call, 0, OUTPUT, is_binary, |ports, end| match end {
            End::Writer(writer) => writer.borrow_mut().attempt(Write::flush),
            _ => ports.flush_console(),
        })?;
        Ok(Value::VOID)
    },
}

/// With an argument, it takes that as its value.
fn parameter(call: &mut Call, which: usize) -> Outcome {
    let Some(&port) = call.arguments.first() else { return Ok(call.ports.current[which]) };
    call.ports.current[which] = port;
    Ok(Value::VOID)
}

fn port_at<'a>(call: &'a Call, index: usize, default: usize) -> Option<&'a Port> {
    match call.heap.as_blob(*call.arguments.get(index).unwrap_or(&call.ports.current[default])) {
        Some(Blob::Port(port)) => Some(port),
        _ => None,
    }
}

fn is(call: &Call, holds: fn(&Port) -> bool) -> Outcome {
    Ok(port_at(call, 0, INPUT).is_some_and(holds).into())
}

fn close(call: &mut Call, is_input: bool) -> Outcome {
    match call.heap.as_blob_mut(call[0]) {
        Some(Blob::Port(port)) if port.is_input == is_input => {
            call.ports.close(port).map(|()| Value::VOID)
        }
        _ => Err(call.expected(if is_input { "an input port" } else { "an output port" }, 0)),
    }
}

fn in_memory(call: &mut Call, bytes: Vec<u8>, is_input: bool, is_binary: bool) -> Outcome {
    call.heap.reserve(bytes.len(), 1)?;
    Ok(Port::make(call.heap, End::Memory(Cursor::new(bytes)), is_input, Some(is_binary)))
}

fn written(call: &Call) -> Outcome<Vec<u8>> {
    match port_at(call, 0, OUTPUT) {
        Some(Port { end: End::Memory(bytes), is_input: false, .. }) => Ok(bytes.get_ref().clone()),
        _ => Err(call.expected("a port that collects its output", 0)),
    }
}

/// Acts on the port that is an optional argument.
fn with_port<T>(
    call: &mut Call,
    index: usize,
    default: usize,
    is_binary: bool,
    act: impl FnOnce(&mut Ports, &mut End) -> Outcome<T>,
) -> Outcome<T> {
    let value = *call.arguments.get(index).unwrap_or(&call.ports.current[default]);
    let wanted = match call.heap.as_blob_mut(value) {
        Some(Blob::Port(port)) if port.is_open && port.is_input == (default == INPUT) => {
            match port.is_binary {
                Some(true) if !is_binary => "a textual port",
                Some(false) if is_binary => "a binary port",
                _ => return act(call.ports, &mut port.end),
            }
        }
        _ if default == INPUT => "an open input port",
        _ => "an open output port",
    };
    Err(Stop::Misuse(expected(call.heap, wanted, value)))
}

fn unread(bytes: &mut Cursor<Vec<u8>>) -> &[u8] {
    bytes.fill_buf().unwrap_or_default()
}

fn read_byte(call: &mut Call, takes: bool) -> Outcome {
    with_port(call, 0, INPUT, true, |ports, end| {
        ports.look(end, 1, |bytes| {
            let byte = unread(bytes).first().copied();
            bytes.consume(usize::from(takes && byte.is_some()));
            byte.map_or(Value::EOF, u8::to_value)
        })
    })
}

fn read_char(call: &mut Call, takes: bool) -> Outcome {
    with_port(call, 0, INPUT, false, |ports, end| {
        if let End::Memory(text) = end
            && let Some(&byte) =
                text.get_ref().get(text.position() as usize).filter(|it| it.is_ascii())
        {
            text.set_position(text.position() + u64::from(takes));
            return Ok(Value::char(byte.into()));
        }
        let Some(first) = ports.look(end, 1, |bytes| unread(bytes).first().copied())? else {
            return Ok(Value::EOF);
        };
        let width = first.leading_ones().clamp(1, 4) as usize;
        ports.look(end, width, |bytes| {
            let ahead = unread(bytes);
            let chunk = ahead[..width.min(ahead.len())].utf8_chunks().next();
            let (c, width) = match chunk.map(|it| (it.valid().chars().next(), it.invalid().len())) {
                Some((Some(c), _)) => (c, c.len_utf8()),
                invalid => (char::REPLACEMENT_CHARACTER, invalid.map_or(0, |it| it.1)),
            };
            bytes.consume(if takes { width } else { 0 });
            Value::char(c)
        })
    })
}

fn put(call: &mut Call, index: usize, is_binary: bool, bytes: &[u8]) -> Outcome {
    let is_kept = with_port(call, index, OUTPUT, is_binary, |ports, end| {
        ports.write(end, bytes).map(|()| matches!(end, End::Memory(_)))
    })?;
    if is_kept {
        call.heap.reserve(bytes.len(), 1)?;
        call.heap.blob_bytes += bytes.len();
    }
    Ok(Value::VOID)
}

fn show(call: &mut Call, is_write: bool) -> Outcome {
    let mut text = String::new();
    print(call.heap, call[0], is_write, &mut text, usize::MAX)?;
    call.heap.steps.spend_on_items(text.len())?;
    put(call, 1, false, text.as_bytes())
}
