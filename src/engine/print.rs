//! Values as text, for messages and for the `Scheme` interface's `write` and `display`. Where the
//! hosts differ, numbers and characters follow Chez.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::budget::Outcome;
use super::builtins::{in_radix, spend_reducing};
use super::heap::{Blob, Heap, Kind};
use super::value::Value;
use crate::sexp::{Datum, Notation};

const LONGEST_DESCRIPTION: usize = 60;

enum Task {
    Value(Value),
    /// What follows an item of a list.
    Rest(Value),
    Text(&'static str),
}

/// Adds a value to the text, and stops once that is longer than `longest`.
pub fn print(
    heap: &mut Heap,
    value: Value,
    is_write: bool,
    text: &mut String,
    longest: usize,
) -> Outcome<()> {
    let (mut labels, mut labelled) = (circles(heap, value)?, 0);
    let mut tasks = vec![Task::Value(value)];
    while let Some(task) = tasks.pop().filter(|_| text.len() <= longest) {
        heap.steps.spend(1)?;
        heap.check_room(text.capacity())?;
        let value = match task {
            Task::Value(value) => value,
            Task::Text(more) => {
                text.push_str(more);
                continue;
            }
            Task::Rest(rest) => {
                match heap.parts(rest)?.filter(|_| !labels.contains_key(&rest)) {
                    Some((first, rest)) => {
                        tasks.extend([Task::Rest(rest), Task::Value(first), Task::Text(" ")])
                    }
                    None if rest.is(Value::NIL) => text.push(')'),
                    None => tasks.extend([Task::Text(")"), Task::Value(rest), Task::Text(" . ")]),
                }
                continue;
            }
        };
        match labels.get_mut(&value) {
            Some(Some(label)) => {
                _ = write!(text, "#{label}#");
                continue;
            }
            Some(label) => {
                _ = write!(text, "#{labelled}=");
                (*label, labelled) = (Some(labelled), labelled + 1);
            }
            None => {}
        }
        if let Some((first, rest)) = heap.parts(value)? {
            text.push('(');
            tasks.extend([Task::Rest(rest), Task::Value(first)]);
        } else if let Some(items) = heap.fields(value, Kind::Vector) {
            text.push_str("#(");
            tasks.push(Task::Text(")"));
            let spaced = items.iter().flat_map(|&item| [Task::Text(" "), Task::Value(item)]);
            let start = tasks.len();
            tasks.extend(spaced.skip(1));
            tasks[start..].reverse();
        } else if let Some([kind, fields @ ..]) = heap.fields(value, Kind::Record) {
            let names = heap.fields(*kind, Kind::RecordType).unwrap_or_default();
            let name = |at: usize| names[at].as_symbol().map_or("", |it| it.as_str());
            _ = write!(text, "#<{}", name(0));
            tasks.push(Task::Text(">"));
            for (at, &field) in fields.iter().enumerate().rev() {
                tasks.extend([
                    Task::Value(field),
                    Task::Text(": "),
                    Task::Text(name(at + 1)),
                    Task::Text(" "),
                ]);
            }
        } else if let Some(&[_, held]) =
            heap.fields(value, Kind::Opaque).filter(|it| !it[1].is(Value::VOID))
        {
            tasks.push(Task::Value(held));
        } else {
            if let Some(number) = heap.as_number(value) {
                spend_reducing(heap, &number)?;
            }
            atom(heap, value, is_write, text);
        }
    }
    Ok(())
}

/// The objects that are inside themselves.
fn circles(heap: &mut Heap, value: Value) -> Outcome<FxHashMap<Value, Option<usize>>> {
    let (mut is_left, mut circles) = (FxHashMap::default(), FxHashMap::default());
    let mut tasks = vec![(value, false)];
    while let Some((value, is_leaving)) = tasks.pop() {
        heap.steps.spend(1)?;
        let pair = heap.parts(value)?.map(<[Value; 2]>::from);
        let fields =
            [Kind::Vector, Kind::Record, Kind::Opaque].map(|kind| heap.fields(value, kind));
        let Some(parts) =
            fields.into_iter().flatten().chain(pair.as_ref().map(|it| &it[..])).next()
        else {
            continue;
        };
        match is_left.get(&value) {
            _ if is_leaving => _ = is_left.insert(value, true),
            Some(false) => _ = circles.insert(value, None),
            Some(true) => {}
            None => {
                is_left.insert(value, false);
                tasks.push((value, true));
                tasks.extend(parts.iter().rev().map(|&part| (part, false)));
            }
        }
    }
    Ok(circles)
}

fn atom(heap: &Heap, value: Value, is_write: bool, text: &mut String) {
    let name = heap.as_identifier(value).map(|it| Datum::Symbol(it.0));
    let kind = [Kind::RecordType, Kind::Opaque].into_iter().find_map(|it| heap.fields(value, it));
    _ = match (heap.as_atom(value).or(name), is_write) {
        (Some(Datum::Number(number)), _) => text.write_str(&in_radix(&number, 10)),
        (Some(Datum::Char(c)), true) => Notation::Engine.character(c, text),
        (Some(Datum::Char(c)), false) => text.write_char(c),
        (Some(Datum::String(string)), true) => Notation::Engine.string(&string, text),
        (Some(Datum::String(string)), false) => text.write_str(&string),
        (Some(Datum::Symbol(name)), true) => Notation::Engine.symbol(name.as_str(), text),
        (Some(Datum::Symbol(name)), false) => text.write_str(name.as_str()),
        (Some(other), _) => write!(text, "{other}"),
        _ if value.is(Value::NIL) => text.write_str("()"),
        _ => match (heap.as_blob(value), kind.and_then(|it| it[0].as_symbol())) {
            (Some(Blob::Port(port)), _) if port.is_input => text.write_str("#<input-port>"),
            (Some(Blob::Port(_)), _) => text.write_str("#<output-port>"),
            (_, Some(name)) => write!(text, "#<{name}>"),
            _ if value.is(Value::EOF) => text.write_str("#<eof>"),
            _ if heap.is_procedure(value) => text.write_str("#<procedure>"),
            _ if heap.fields(value, Kind::Values).is_some() => text.write_str("#<values>"),
            _ if heap.fields(value, Kind::Table).is_some() => text.write_str("#<table>"),
            _ => text.write_str("#<void>"),
        },
    };
}

/// A short account of any value, for a message.
pub fn describe(heap: &Heap, value: Value) -> String {
    let mut text = String::new();
    match (heap.as_blob(value), heap.fields(value, Kind::Record)) {
        _ if value.is_pair() => return "a pair".into(),
        _ if heap.is_procedure(value) => return "a procedure".into(),
        _ if heap.fields(value, Kind::Vector).is_some() => return "a vector".into(),
        (Some(blob @ Blob::Number(_)), _) if blob.bytes() > 1000 => {
            return "a very large number".into();
        }
        (_, Some(fields)) => atom(heap, fields[0], true, &mut text),
        _ => atom(heap, value, true, &mut text),
    }
    match text.char_indices().nth(LONGEST_DESCRIPTION) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text,
    }
}
