//! Files, what a program may know of its process, and the ways to stop.

use std::io::{self, BufReader};
#[cfg(not(target_family = "wasm"))]
use std::time::{Duration, SystemTime, UNIX_EPOCH};

#[cfg(target_family = "wasm")]
use web_time::{Duration, SystemTime, UNIX_EPOCH};

use super::{Call, Outcome, Stop, Value};
use crate::engine::ports::{End, Files, Port, Process, Reader};
use crate::engine::print::print;
use crate::sexp::Number;

const LONGEST_MESSAGE: usize = 2000;

procedures! {
    "open-input-file"(1..=1) => |call| open(call, false),
    "r7rs:open-binary-input-file"(1..=1) => |call| open(call, true),
    "open-output-file"(1..=1) => |call| create(call, false),
    "r7rs:open-binary-output-file"(1..=1) => |call| create(call, true),
    "r7rs:file-exists?"(1..=1) => |call| with_file(call, |files, name| Ok(files.exists(name).into())),
    "r7rs:delete-file"(1..=1) => |call| with_file(call, |files, name| files.delete(name).map(|()| Value::VOID)),

    "r7rs:command-line"(0..=0) => |call| {
        let arguments = process(call)?.arguments.clone();
        let strings = arguments.iter().map(|it| call.heap.string(it)).collect::<Outcome<Vec<_>>>()?;
        call.heap.list(&strings, Value::NIL)
    },
    "r7rs:get-environment-variables"(0..=0) => |call| {
        process(call)?.variables.clone().iter().try_rfold(Value::NIL, |rest, (name, value)| {
            let (name, value) = (call.heap.string(name)?, call.heap.string(value)?);
            let entry = call.heap.cons(name, value);
            Ok(call.heap.cons(entry, rest))
        })
    },
    "r7rs:get-environment-variable"(1..=1) => |call| {
        let name = call.text(0)?;
        let value = process(call)?.variables.iter().find(|it| it.0 == name).map(|it| it.1.clone());
        value.map_or(Ok(Value::FALSE), |value| call.heap.string(&value))
    },
    "r7rs:current-second"(0..=0) => |call| Ok(Value::float(now(call)?.as_secs_f64())),
    "r7rs:current-jiffy"(0..=0) => |call| call.give(Number::Small(now(call)?.as_micros() as i64)),

    "error"(1..) => error,
    "fault"(1..=1) => |call| Err(Stop::Fault(call.text(0)?)),
    "exit" "r7rs:emergency-exit"(0..=1) => |call| Err(Stop::Exit(match call.arguments.first() {
        Some(&Value::FALSE) => 1,
        Some(status) => status.as_fixnum().or(status.as_float().map(|it| it as i64)).unwrap_or(0) as u8,
        None => 0,
    })),
}

fn with_file<T>(
    call: &mut Call,
    act: impl FnOnce(&dyn Files, &str) -> io::Result<T>,
) -> Outcome<T> {
    let name = call.text(0)?;
    let reason = match (&call.ports.files, &call.ports.process) {
        (Some(files), _) => match act(&**files, &name) {
            Ok(result) => return Ok(result),
            Err(error) => error.to_string().split(" (os error").take(1).collect(),
        },
        (_, Some(_)) => "there are no files here".to_owned(),
        _ => "code that runs while compiling has no files".to_owned(),
    };
    Err(Stop::FileError(format!("cannot use {name:?}: {reason}")))
}

fn open(call: &mut Call, is_binary: bool) -> Outcome {
    let file = with_file(call, |files, name| files.open(name))?;
    let port = Port::make(
        call.heap,
        End::Reader(Reader::new(BufReader::new(file))),
        true,
        Some(is_binary),
    );
    call.heap.reserve(0, 1).map(|()| port)
}

fn create(call: &mut Call, is_binary: bool) -> Outcome {
    let (name, file) = (call.text(0)?, with_file(call, |files, name| files.create(name))?);
    Ok(Port::make(call.heap, call.ports.writer(name, file), false, Some(is_binary)))
}

fn process<'a>(call: &'a Call) -> Outcome<&'a Process> {
    call.ports
        .process
        .as_ref()
        .ok_or_else(|| Stop::Misuse("this is not to be known while compiling".into()))
}

fn now(call: &Call) -> Outcome<Duration> {
    process(call).map(|_| SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default())
}

/// Both `(error "message" irritant ...)` and `(error 'who "message" irritant ...)`.
fn error(call: &mut Call) -> Outcome {
    let has_culprit =
        call[0].as_symbol().is_some() && call.count() > 1 && call.items::<char>(1).is_ok();
    let (mut text, message) = (String::new(), usize::from(has_culprit));
    for (index, &part) in call.arguments.iter().enumerate() {
        text += if index == 0 {
            ""
        } else if index == message {
            ": "
        } else {
            " "
        };
        print(call.heap, part, index > message, &mut text, 4 * LONGEST_MESSAGE)?;
    }
    if let Some((end, _)) = text.char_indices().nth(LONGEST_MESSAGE) {
        text.replace_range(end.., " ...");
    }
    Err(Stop::Error(text))
}
