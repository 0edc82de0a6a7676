//! The procedures on characters, strings and symbols.

use std::cmp::Ordering;
use std::ops::Range;

use marwood::vm::vcell::VCell;

use super::{Call, Outcome};
use crate::engine::data::count;
use crate::engine::state::{spend_bytes, spend_steps};

/// What it costs to keep a symbol, besides its name.
const BYTES_PER_SYMBOL: usize = 256;

procedures! {
    "char=?"(1..) => |call| chars(call, same, Ordering::is_eq),
    "char<?"(1..) => |call| chars(call, same, Ordering::is_lt),
    "char>?"(1..) => |call| chars(call, same, Ordering::is_gt),
    "char<=?"(1..) => |call| chars(call, same, Ordering::is_le),
    "char>=?"(1..) => |call| chars(call, same, Ordering::is_ge),
    "char-ci=?"(1..) => |call| chars(call, downcase, Ordering::is_eq),
    "char-ci<?"(1..) => |call| chars(call, downcase, Ordering::is_lt),
    "char-ci>?"(1..) => |call| chars(call, downcase, Ordering::is_gt),
    "char-ci<=?"(1..) => |call| chars(call, downcase, Ordering::is_le),
    "char-ci>=?"(1..) => |call| chars(call, downcase, Ordering::is_ge),
    "char-alphabetic?"(1..=1) => |call| Ok(call.char(0)?.is_alphabetic().into()),
    "char-numeric?"(1..=1) => |call| Ok(call.char(0)?.is_numeric().into()),
    "char-whitespace?"(1..=1) => |call| Ok(call.char(0)?.is_whitespace().into()),
    "char-upper-case?"(1..=1) => |call| Ok(call.char(0)?.is_uppercase().into()),
    "char-lower-case?"(1..=1) => |call| Ok(call.char(0)?.is_lowercase().into()),
    "char-upcase"(1..=1) => |call| Ok(upcase(call.char(0)?).into()),
    "char-downcase"(1..=1) => |call| Ok(downcase(call.char(0)?).into()),
    "char->integer"(1..=1) => |call| Ok(count(call.char(0)? as usize)),
    "integer->char"(1..=1) => |call| {
        let c = u32::try_from(call.size(0)?).ok().and_then(char::from_u32);
        c.map(VCell::Char).ok_or_else(|| call.expected("the code of a character", 0))
    },
    "string=?"(1..) => |call| strings(call, false, Ordering::is_eq),
    "string<?"(1..) => |call| strings(call, false, Ordering::is_lt),
    "string>?"(1..) => |call| strings(call, false, Ordering::is_gt),
    "string<=?"(1..) => |call| strings(call, false, Ordering::is_le),
    "string>=?"(1..) => |call| strings(call, false, Ordering::is_ge),
    "string-ci=?"(1..) => |call| strings(call, true, Ordering::is_eq),
    "string-ci<?"(1..) => |call| strings(call, true, Ordering::is_lt),
    "string-ci>?"(1..) => |call| strings(call, true, Ordering::is_gt),
    "string-ci<=?"(1..) => |call| strings(call, true, Ordering::is_le),
    "string-ci>=?"(1..) => |call| strings(call, true, Ordering::is_ge),
    "make-string"(1..=2) => |call| {
        let fill = if call.count() == 2 { call.char(1)? } else { ' ' };
        repeated(fill, call.size(0)?).map(VCell::string)
    },
    "string"(..) => |call| {
        let text: Outcome<String> = (0..call.count()).map(|index| call.char(index)).collect();
        text.map(VCell::string)
    },
    "string-length"(1..=1) => |call| Ok(count(call.string(0)?.borrow().chars().count())),
    "string-ref"(2..=2) => |call| Ok(locate(call)?.1.into()),
    "string-set!"(3..=3) => |call| {
        let (bytes, c) = (locate(call)?.0, call.char(2)?);
        call.string(0)?.borrow_mut().replace_range(bytes, c.encode_utf8(&mut [0; 4]));
        Ok(VCell::Void)
    },
    "string-fill!"(2..=2) => |call| {
        let length = call.string(0)?.borrow().chars().count();
        call.string(0)?.replace(repeated(call.char(1)?, length)?);
        Ok(VCell::Void)
    },
    "substring"(2..=3) => substring,
    "string-append"(..) => append,
    "string-copy"(1..=1) => append,
    "%string->vector"(1..=1) => |call| {
        let text = call.string(0)?.borrow();
        spend_bytes(text.len(), size_of::<VCell>())?;
        Ok(VCell::vector(text.chars().map(VCell::Char).collect::<Vec<_>>()))
    },
    "r7rs:string-upcase"(1..=1) => |call| copy(&call.string(0)?.borrow().to_uppercase()),
    "r7rs:string-downcase"(1..=1) => |call| copy(&call.string(0)?.borrow().to_lowercase()),
    "symbol->string"(1..=1) => |call| copy(call.symbol(0)?),
    "string->symbol"(1..=1) => |call| {
        let name = call.string(0)?.borrow();
        spend_bytes(name.len() + BYTES_PER_SYMBOL, 1)?;
        Ok(VCell::symbol(name.as_str()))
    },
}

fn same(c: char) -> char {
    c
}

/// A character whose other case is several characters stays as it is.
fn recase(c: char, mut other: impl ExactSizeIterator<Item = char>) -> char {
    if other.len() == 1 { other.next().unwrap_or(c) } else { c }
}

fn upcase(c: char) -> char {
    recase(c, c.to_uppercase())
}

fn downcase(c: char) -> char {
    recase(c, c.to_lowercase())
}

fn chars(call: &Call, fold: fn(char) -> char, holds: fn(Ordering) -> bool) -> Outcome {
    call.chain(Call::char, |a, b| Ok(holds(fold(*a).cmp(&fold(*b)))))
}

fn strings(call: &Call, ignore_case: bool, holds: fn(Ordering) -> bool) -> Outcome {
    let text = |call: &Call, index| {
        let text = call.string(index)?.borrow();
        if !ignore_case {
            return Ok(text.clone());
        }
        spend_steps(text.len() as u64)?;
        Ok(text.chars().map(downcase).collect())
    };
    call.chain(text, |a: &String, b| Ok(holds(a.cmp(b))))
}

fn copy(text: &str) -> Outcome {
    spend_bytes(text.len(), 1)?;
    Ok(VCell::string(text))
}

fn repeated(c: char, length: usize) -> Outcome<String> {
    spend_bytes(length, c.len_utf8())?;
    Ok(c.to_string().repeat(length))
}

/// Where the character at an index starts, or the end of the text for its length.
fn offset(text: &str, index: usize) -> Option<usize> {
    let mut rest = text.chars();
    if index > 0 {
        rest.nth(index - 1)?;
    }
    Some(text.len() - rest.as_str().len())
}

/// The bytes and the character that the first two arguments pick.
fn locate(call: &Call) -> Outcome<(Range<usize>, char)> {
    let (text, index) = (call.string(0)?.borrow(), call.size(1)?);
    let found = offset(&text, index).and_then(|start| {
        let c = text[start..].chars().next()?;
        Some((start..start + c.len_utf8(), c))
    });
    found.ok_or_else(|| call.out_of_range(index, text.chars().count()))
}

fn substring(call: &Call) -> Outcome {
    let text = call.string(0)?.borrow();
    let bound = |argument| {
        let index = call.size(argument)?;
        offset(&text, index).ok_or_else(|| call.out_of_range(index, text.chars().count()))
    };
    let (start, end) = (bound(1)?, if call.count() == 3 { bound(2)? } else { text.len() });
    copy(text.get(start..end).ok_or_else(|| call.error("the start is after the end"))?)
}

fn append(call: &Call) -> Outcome {
    let mut joined = String::new();
    for index in 0..call.count() {
        let text = call.string(index)?.borrow();
        spend_bytes(text.len(), 1)?;
        joined.push_str(&text);
    }
    Ok(VCell::string(joined))
}
