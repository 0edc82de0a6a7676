//! The procedures on characters and symbols, and those that compare strings or change their case.

use std::cmp::Ordering;

use unicode_general_category::get_general_category;
use unicode_normalization::UnicodeNormalization;

use super::{Call, Outcome, Value};

procedures! {
    "%general-category"(1..=1) => |call| Ok(Value::symbol(get_general_category(call.char(0)?).abbreviation().into())),
    // Whether to compose, and whether by compatibility.
    "%normalize"(3..=3) => |call| {
        let text = call.text(0)?;
        let normal: String = match (call[1].is(Value::TRUE), call[2].is(Value::TRUE)) {
            (true, false) => text.nfc().collect(),
            (true, true) => text.nfkc().collect(),
            (false, false) => text.nfd().collect(),
            (false, true) => text.nfkd().collect(),
        };
        call.heap.string(&normal)
    },
    "char?"(1..=1) => |call| Ok(call[0].as_char().is_some().into()),
    "char=?"(1..) => |call| chars(call, same, Ordering::is_eq),
    "char<?"(1..) => |call| chars(call, same, Ordering::is_lt),
    "char>?"(1..) => |call| chars(call, same, Ordering::is_gt),
    "char<=?"(1..) => |call| chars(call, same, Ordering::is_le),
    "char>=?"(1..) => |call| chars(call, same, Ordering::is_ge),
    "char-ci=?"(1..) => |call| chars(call, foldcase, Ordering::is_eq),
    "char-ci<?"(1..) => |call| chars(call, foldcase, Ordering::is_lt),
    "char-ci>?"(1..) => |call| chars(call, foldcase, Ordering::is_gt),
    "char-ci<=?"(1..) => |call| chars(call, foldcase, Ordering::is_le),
    "char-ci>=?"(1..) => |call| chars(call, foldcase, Ordering::is_ge),
    "char-alphabetic?"(1..=1) => |call| Ok(call.char(0)?.is_alphabetic().into()),
    "char-numeric?"(1..=1) => |call| Ok(call.char(0)?.is_numeric().into()),
    "char-whitespace?"(1..=1) => |call| Ok(call.char(0)?.is_whitespace().into()),
    "char-upper-case?"(1..=1) => |call| Ok(call.char(0)?.is_uppercase().into()),
    "char-lower-case?"(1..=1) => |call| Ok(call.char(0)?.is_lowercase().into()),
    "char-upcase"(1..=1) => |call| Ok(Value::char(upcase(call.char(0)?))),
    "char-downcase"(1..=1) => |call| Ok(Value::char(downcase(call.char(0)?))),
    "r7rs:char-foldcase"(1..=1) => |call| Ok(Value::char(foldcase(call.char(0)?))),
    "char->integer"(1..=1) => |call| Ok(Value::count(call.char(0)? as usize)),
    "integer->char"(1..=1) => |call| {
        let c = u32::try_from(call.size(0)?).ok().and_then(char::from_u32);
        c.map(Value::char).ok_or_else(|| call.expected("the code of a character", 0))
    },
    "string=?"(1..) => |call| strings(call, Ordering::is_eq),
    "string<?"(1..) => |call| strings(call, Ordering::is_lt),
    "string>?"(1..) => |call| strings(call, Ordering::is_gt),
    "string<=?"(1..) => |call| strings(call, Ordering::is_le),
    "string>=?"(1..) => |call| strings(call, Ordering::is_ge),
    "string-ci=?" "r7rs:string-ci=?"(1..) => |call| folded_strings(call, Ordering::is_eq),
    "string-ci<?" "r7rs:string-ci<?"(1..) => |call| folded_strings(call, Ordering::is_lt),
    "string-ci>?" "r7rs:string-ci>?"(1..) => |call| folded_strings(call, Ordering::is_gt),
    "string-ci<=?" "r7rs:string-ci<=?"(1..) => |call| folded_strings(call, Ordering::is_le),
    "string-ci>=?" "r7rs:string-ci>=?"(1..) => |call| folded_strings(call, Ordering::is_ge),
    "r7rs:string-upcase"(1..=1) => |call| call.text(0).and_then(|it| call.heap.string(&it.to_uppercase())),
    "r7rs:string-downcase"(1..=1) => |call| call.text(0).and_then(|it| call.heap.string(&it.to_lowercase())),
    "r7rs:string-foldcase"(1..=1) => |call| folded(call, 0).and_then(|it| call.heap.string(&it)),
    "symbol?"(1..=1) => |call| Ok(call[0].as_symbol().is_some().into()),
    "symbol->string"(1..=1) => |call| call.heap.string(call.symbol(0)?.as_str()),
    "string->symbol"(1..=1) => |call| call.text(0).and_then(|name| call.heap.intern(&name)),
}

/// Turkish has these as the other cases of `I` and `i`, so folding leaves them alone.
const DOTLESS_I: char = '\u{131}';
const DOTTED_CAPITAL_I: char = '\u{130}';

fn same(c: char) -> char {
    c
}

/// Unicode's simple mapping, where the standard library has only the full one.
fn upcase(c: char) -> char {
    let offset = match (c, c.to_uppercase()) {
        (_, mut upper) if upper.len() == 1 => return upper.next().unwrap_or(c),
        // Greek letters with an iota below them.
        ('\u{1F80}'..='\u{1F87}' | '\u{1F90}'..='\u{1F97}' | '\u{1FA0}'..='\u{1FA7}', _) => 8,
        ('\u{1FB3}' | '\u{1FC3}' | '\u{1FF3}', _) => 9,
        _ => 0,
    };
    char::from_u32(c as u32 + offset).unwrap_or(c)
}

fn downcase(c: char) -> char {
    c.to_lowercase().next().unwrap_or(c)
}

fn foldcase(c: char) -> char {
    if matches!(c, DOTLESS_I | DOTTED_CAPITAL_I) { c } else { downcase(upcase(c)) }
}

fn folded(call: &mut Call, index: usize) -> Outcome<String> {
    let text = call.text(index)?;
    call.heap.steps.spend(text.len() as u64)?;
    let mut folded = String::new();
    for c in text.chars().flat_map(char::to_lowercase) {
        match c {
            DOTLESS_I => folded.push(c),
            _ => folded.extend(c.to_uppercase().map(downcase)),
        }
    }
    Ok(folded)
}

#[inline(always)]
fn chars(call: &mut Call, fold: fn(char) -> char, holds: fn(Ordering) -> bool) -> Outcome {
    call.chain(|call, at| call.char(at).map(fold), |_, a, b| Ok(holds(a.cmp(b))))
}

fn strings(call: &mut Call, holds: fn(Ordering) -> bool) -> Outcome {
    let (mut all, mut previous, mut work) = (true, call.items::<char>(0)?, 0);
    for index in 1..call.count() {
        let next = call.items::<char>(index)?;
        (all, work) = (all & holds(previous.cmp(next)), work + previous.len().min(next.len()));
        previous = next;
    }
    call.heap.steps.spend_on_items(work).map(|()| all.into())
}

fn folded_strings(call: &mut Call, holds: fn(Ordering) -> bool) -> Outcome {
    call.chain(folded, |_, a, b| Ok(holds(a.cmp(b))))
}
