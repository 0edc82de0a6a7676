//! The procedures on numbers, but for the transcendental ones.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::Signed;

use super::arithmetic::{
    ONE, ZERO, add, compare, divide, exact_integer, inexact_if, is_complex, is_inexact, is_integer,
    multiply, parts, rectangular, sign, spend_on, spend_reducing, subtract, to_ratio, to_real,
};
use super::{Call, Heap, Outcome, Stop, Value};
use crate::engine::heap::Kind;
use crate::sexp::{Number, parse_in_radix};

/// The powers of ten that are written without an exponent.
const PLAIN_EXPONENTS: std::ops::RangeInclusive<i32> = -3..=9;

procedures! {
    "number?" "complex?"(1..=1) => |call| is(call, |_| true),
    "real?"(1..=1) => |call| is(call, |n| !is_complex(n)),
    "rational?"(1..=1) => |call| is(call, |n| !is_complex(n) && (!is_inexact(n) || to_real(n).is_finite())),
    "integer?"(1..=1) => |call| is(call, is_integer),
    "%fixnum?"(1..=1) => |call| is(call, |n| matches!(n, Number::Small(small) if (-1 << 60..1 << 60).contains(small))),
    "%small-sum"(2..=2) => |call| Ok(call[0].as_fixnum().zip(call[1].as_fixnum()).and_then(|(a, b)| Value::fixnum(a + b)).unwrap_or(Value::FALSE)),
    "r7rs:exact-integer?"(1..=1) => |call| is(call, |n| matches!(n, Number::Small(_) | Number::Big(_))),
    "exact?"(1..=1) => |call| Ok((!is_inexact(&call.number(0)?)).into()),
    "inexact?"(1..=1) => |call| Ok(is_inexact(&call.number(0)?).into()),
    "="(1..) => |call| call.chain(|call, at| call.number(at), are_equal),
    "<"(1..) => |call| in_order(call, Ordering::is_lt),
    ">"(1..) => |call| in_order(call, Ordering::is_gt),
    "<="(1..) => |call| in_order(call, Ordering::is_le),
    ">="(1..) => |call| in_order(call, Ordering::is_ge),
    "zero?"(1..=1) => |call| call.number(0).and_then(|n| are_equal(call.heap, &n, &ZERO)).map(Value::from),
    "positive?"(1..=1) => |call| Ok((sign(&call.real(0)?) == Some(Greater)).into()),
    "negative?"(1..=1) => |call| Ok((sign(&call.real(0)?) == Some(Less)).into()),
    "odd?"(1..=1) => |call| is_odd(call).map(Value::from),
    "even?"(1..=1) => |call| is_odd(call).map(|odd| (!odd).into()),
    "max"(1..) => |call| fold(call, Call::real, |heap, a, b| extreme(heap, a, b, Greater)),
    "min"(1..) => |call| fold(call, Call::real, |heap, a, b| extreme(heap, a, b, Less)),
    "+"(0..) => |call| fold_from(call, 0, ZERO, add),
    "*"(0..) => |call| fold_from(call, 0, ONE, multiply),
    "-"(1..) => |call| fold_from(call, 1, ZERO, subtract),
    "/"(1..) => |call| fold_from(call, 1, ONE, divide),
    "abs"(1..=1) => |call| call.real(0).and_then(|n| absolute(call.heap, n)).and_then(|n| call.give(n)),
    "quotient" "r7rs:truncate-quotient"(2..=2) => |call| division(call, |a, b| a / b, |a, b| a / b),
    "remainder" "r7rs:truncate-remainder"(2..=2) => |call| division(call, |a, b| a % b, |a, b| a % b),
    "r7rs:floor-quotient"(2..=2) => |call| division(call, Integer::div_floor, Integer::div_floor),
    "modulo" "r7rs:floor-remainder"(2..=2) => |call| division(call, Integer::mod_floor, Integer::mod_floor),
    "gcd"(0..) => |call| fold_whole(call, 0, Integer::gcd),
    "lcm"(0..) => |call| fold_whole(call, 1, Integer::lcm),
    "numerator"(1..=1) => |call| part(call, BigRational::numer),
    "denominator"(1..=1) => |call| part(call, BigRational::denom),
    "floor"(1..=1) => |call| round(call, f64::floor, BigRational::floor),
    "ceiling"(1..=1) => |call| round(call, f64::ceil, BigRational::ceil),
    "truncate"(1..=1) => |call| round(call, f64::trunc, BigRational::trunc),
    "round"(1..=1) => |call| round(call, f64::round_ties_even, round_ties_even),
    "r7rs:exact-integer-sqrt"(1..=1) => integer_root,
    "r7rs:inexact" "exact->inexact"(1..=1) => |call| call.give(inexact_if(true, call.number(0)?)),
    "r7rs:exact" "inexact->exact"(1..=1) => exact,
    "r7rs:bitwise-and"(0..) => |call| bitwise(call, -1, |a, b| a & b, |a, b| a & b),
    "r7rs:bitwise-ior"(0..) => |call| bitwise(call, 0, |a, b| a | b, |a, b| a | b),
    "r7rs:bitwise-xor"(0..) => |call| bitwise(call, 0, |a, b| a ^ b, |a, b| a ^ b),
    "r7rs:arithmetic-shift"(2..=2) => shift,
    "number->string"(1..=2) => |call| {
        let (number, radix) = (call.number(0)?, radix(call)?);
        spend_reducing(call.heap, &number)?;
        call.heap.string(&in_radix(&number, radix))
    },
    "string->number"(1..=2) => |call| {
        let (text, radix) = (call.text(0)?, radix(call)?);
        call.heap.steps.spend((text.len() as u64 / 16).pow(2) / 8)?;
        parse_in_radix(&text, radix).map_or(Ok(Value::FALSE), |number| call.give(number))
    },
}

impl Call<'_> {
    pub(super) fn give(&mut self, number: Number) -> Outcome {
        Ok(self.heap.number(number))
    }

    pub(super) fn real(&self, index: usize) -> Outcome<Number> {
        Some(self.number(index)?)
            .filter(|it| !is_complex(it))
            .ok_or_else(|| self.expected("a real number", index))
    }

    fn rational(&self, index: usize) -> Outcome<BigRational> {
        to_ratio(&self.real(index)?).ok_or_else(|| self.expected("a finite number", index))
    }

    /// An integer, exact or not.
    fn whole(&self, index: usize) -> Outcome<BigInt> {
        let whole = Some(self.number(index)?).filter(is_integer).and_then(|it| to_ratio(&it));
        whole.map(|it| it.into_raw().0).ok_or_else(|| self.expected("an integer", index))
    }

    fn exact_integer(&self, index: usize) -> Outcome<BigInt> {
        let number = self.number(index)?;
        exact_integer(&number)
            .map(|it| it.into_owned())
            .ok_or_else(|| self.expected("an exact integer", index))
    }
}

fn is(call: &Call, holds: fn(&Number) -> bool) -> Outcome {
    Ok(call.heap.as_number(call[0]).is_some_and(|number| holds(&number)).into())
}

fn are_equal(heap: &mut Heap, a: &Number, b: &Number) -> Outcome<bool> {
    let (a, b) = (parts(a), parts(b));
    Ok(compare(heap, a.0, b.0)? == Some(Equal) && compare(heap, a.1, b.1)? == Some(Equal))
}

fn in_order(call: &mut Call, holds: fn(Ordering) -> bool) -> Outcome {
    call.chain(|call, at| call.real(at), |heap, a, b| Ok(compare(heap, a, b)?.is_some_and(holds)))
}

fn is_odd(call: &Call) -> Outcome<bool> {
    call[0].as_fixnum().map_or_else(|| Ok(call.whole(0)?.is_odd()), |small| Ok(small.is_odd()))
}

fn radix(call: &Call) -> Outcome<u32> {
    match if call.count() == 2 { call.size(1)? } else { 10 } {
        radix @ 2..=36 => Ok(radix as u32),
        _ => Err(call.expected("a radix from 2 to 36", 1)),
    }
}

type Combine = fn(&mut Heap, &Number, &Number) -> Outcome<Number>;

fn fold<'a>(
    call: &mut Call<'a>,
    argument: fn(&Call<'a>, usize) -> Outcome<Number>,
    combine: Combine,
) -> Outcome {
    let mut result = argument(call, 0)?;
    for index in 1..call.count() {
        let next = argument(call, index)?;
        result = combine(call.heap, &result, &next)?;
    }
    call.give(result)
}

/// With only `least` arguments, the identity stands before them.
fn fold_from(call: &mut Call, least: usize, identity: Number, combine: Combine) -> Outcome {
    match call.count() {
        0 => call.give(identity),
        count if count > least => fold(call, Call::number, combine),
        _ => call
            .number(0)
            .and_then(|it| combine(call.heap, &identity, &it))
            .and_then(|it| call.give(it)),
    }
}

fn fold_whole(call: &mut Call, start: i64, combine: fn(&BigInt, &BigInt) -> BigInt) -> Outcome {
    let (mut result, mut inexact) = (BigInt::from(start), false);
    for index in 0..call.count() {
        let number = call.number(index)?;
        spend_reducing(call.heap, &number)?;
        inexact |= is_inexact(&number);
        result = combine(&result, &call.whole(index)?);
    }
    call.give(inexact_if(inexact, result.into()))
}

fn extreme(heap: &mut Heap, a: &Number, b: &Number, wanted: Ordering) -> Outcome<Number> {
    let Some(order) = compare(heap, a, b)? else { return Ok(Number::Real(f64::NAN)) };
    let winner = if order == wanted { a } else { b };
    Ok(inexact_if(is_inexact(a) || is_inexact(b), winner.clone()))
}

pub(super) fn absolute(heap: &mut Heap, number: Number) -> Outcome<Number> {
    match number {
        Number::Real(value) => Ok(Number::Real(value.abs())),
        number if sign(&number) == Some(Less) => subtract(heap, &ZERO, &number),
        number => Ok(number),
    }
}

#[inline(always)]
fn division(
    call: &mut Call,
    small: fn(&i64, &i64) -> i64,
    large: fn(&BigInt, &BigInt) -> BigInt,
) -> Outcome {
    if let (Some(a), Some(b @ (..=-1 | 1..))) = (call[0].as_fixnum(), call[1].as_fixnum())
        && let Some(result) = Value::fixnum(small(&a, &b))
    {
        return Ok(result);
    }
    let (a, b) = (call.number(0)?, call.number(1)?);
    spend_on(call.heap, &a, &b, true)?;
    let result = match (&a, &b) {
        _ if sign(&b) == Some(Equal) => return Err(Stop::Misuse("division by zero".into())),
        (Number::Small(a), Number::Small(b @ 1..)) => Number::Small(small(a, b)),
        _ => large(&call.whole(0)?, &call.whole(1)?).into(),
    };
    call.give(inexact_if(is_inexact(&a) || is_inexact(&b), result))
}

fn part(call: &mut Call, select: fn(&BigRational) -> &BigInt) -> Outcome {
    let part = select(&call.rational(0)?).clone();
    call.give(inexact_if(is_inexact(&call.number(0)?), part.into()))
}

fn round(call: &mut Call, real: fn(f64) -> f64, exact: fn(&BigRational) -> BigRational) -> Outcome {
    let number = call.real(0)?;
    match &number {
        Number::Real(value) => Ok(Value::float(real(*value))),
        Number::Ratio(value) => {
            spend_reducing(call.heap, &number).and_then(|()| call.give(exact(value).into()))
        }
        _ => Ok(call[0]),
    }
}

fn round_ties_even(value: &BigRational) -> BigRational {
    let nearest = value.round();
    let is_tie = *value.denom() == BigInt::from(2);
    if is_tie && nearest.numer().is_odd() { value.trunc() } else { nearest }
}

fn exact(call: &mut Call) -> Outcome {
    let exact = |part: &Number| match *part {
        Number::Real(real) if real as i64 as f64 == real && real.abs() < 1e18 => {
            Ok(Number::Small(real as i64))
        }
        _ => to_ratio(part).map(Number::from).ok_or_else(|| call.expected("a finite number", 0)),
    };
    let number = call.number(0)?;
    let (real, imaginary) = parts(&number);
    call.give(rectangular(exact(real)?, exact(imaginary)?))
}

fn integer_root(call: &mut Call) -> Outcome {
    let whole = Some(call.exact_integer(0)?).filter(|it| !it.is_negative());
    let whole = whole.ok_or_else(|| call.expected("a natural number", 0))?;
    spend_reducing(call.heap, &call.number(0)?)?;
    let root = whole.sqrt();
    let results = [root.clone(), whole - &root * &root].map(|it| call.heap.number(it.into()));
    Ok(call.heap.object(Kind::Values, &results))
}

fn bitwise(
    call: &mut Call,
    start: i64,
    small: fn(i64, i64) -> i64,
    large: fn(BigInt, BigInt) -> BigInt,
) -> Outcome {
    if let Some(result) =
        call.arguments.iter().try_fold(start, |a, b| Some(small(a, b.as_fixnum()?)))
    {
        return call.give(Number::Small(result));
    }
    let mut result = BigInt::from(start);
    for index in 0..call.count() {
        spend_on(call.heap, &call.number(index)?, &ZERO, false)?;
        result = large(result, call.exact_integer(index)?);
    }
    call.give(result.into())
}

fn shift(call: &mut Call) -> Outcome {
    let count = call[1].as_fixnum().ok_or_else(|| call.expected("a small exact integer", 1))?;
    match (call[0].as_fixnum(), count) {
        (Some(small), -63..=0) => return call.give(Number::Small(small >> -count)),
        (Some(small), 1..=14) => return call.give(Number::Small(small << count)),
        _ => spend_on(call.heap, &call.number(0)?, &ZERO, false)?,
    }
    let whole = call.exact_integer(0)?;
    call.heap.reserve(usize::try_from(count.max(0) / 8).unwrap_or(usize::MAX), 1)?;
    call.give(if count < 0 { whole >> -count } else { whole << count }.into())
}

/// In another radix than 10, a float is written as the ratio that it is, after `#i`.
pub fn in_radix(number: &Number, radix: u32) -> String {
    let mark = if radix != 10 && is_inexact(number) { "#i" } else { "" };
    let real = |number: &Number| match (number, to_ratio(number).filter(|_| radix != 10)) {
        (_, Some(ratio)) if ratio.is_integer() => ratio.numer().to_str_radix(radix),
        (_, Some(ratio)) => {
            [ratio.numer(), ratio.denom()].map(|it| it.to_str_radix(radix)).join("/")
        }
        (Number::Real(value), _) => {
            let scientific = format!("{value:e}");
            let exponent = scientific.split_once('e').and_then(|it| it.1.parse().ok());
            if exponent.is_some_and(|it| !PLAIN_EXPONENTS.contains(&it)) {
                scientific
            } else {
                number.to_string()
            }
        }
        _ => number.to_string(),
    };
    let complex = match number {
        Number::Small(small) if radix == 10 => return small.to_string(),
        Number::Complex(parts) => parts,
        _ => return format!("{mark}{}", real(number)),
    };
    let first = if complex.0 == ZERO { String::new() } else { real(&complex.0) };
    match real(&complex.1).as_str() {
        "1" => format!("{mark}{first}+i"),
        "-1" => format!("{mark}{first}-i"),
        second => format!(
            "{mark}{first}{}{second}i",
            if second.starts_with(['+', '-']) { "" } else { "+" }
        ),
    }
}
