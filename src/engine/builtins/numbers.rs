//! The procedures on numbers.

use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::f64::consts::PI;

use marwood::vm::vcell::VCell;
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;

use super::arithmetic::{
    Operands, add, compare, divide, exact_integer, exact_power, exact_root, inexact_if, is_inexact,
    is_integer, logarithm, multiply, negate, operands, sign, spend_reducing, subtract, to_ratio,
    to_real,
};
use super::{Call, Outcome, print, read};
use crate::engine::data::{from_number, to_number};
use crate::engine::state::Stop;
use crate::sexp::Number;

const ZERO: Number = Number::Small(0);
const ONE: Number = Number::Small(1);

procedures! {
    "number?"(1..=1) => |call| is(call, |_| true),
    "complex?"(1..=1) => |call| is(call, |_| true),
    "real?"(1..=1) => |call| is(call, |_| true),
    "rational?"(1..=1) => |call| is(call, |n| !is_inexact(n) || to_real(n).is_finite()),
    "integer?"(1..=1) => |call| is(call, is_integer),
    "exact?"(1..=1) => |call| Ok((!is_inexact(&call.number(0)?)).into()),
    "inexact?"(1..=1) => |call| Ok(is_inexact(&call.number(0)?).into()),
    "="(1..) => |call| in_order(call, Ordering::is_eq),
    "<"(1..) => |call| in_order(call, Ordering::is_lt),
    ">"(1..) => |call| in_order(call, Ordering::is_gt),
    "<="(1..) => |call| in_order(call, Ordering::is_le),
    ">="(1..) => |call| in_order(call, Ordering::is_ge),
    "zero?"(1..=1) => |call| Ok((sign(&call.number(0)?) == Some(Equal)).into()),
    "positive?"(1..=1) => |call| Ok((sign(&call.number(0)?) == Some(Greater)).into()),
    "negative?"(1..=1) => |call| Ok((sign(&call.number(0)?) == Some(Less)).into()),
    "odd?"(1..=1) => |call| Ok(whole(call, 0)?.is_odd().into()),
    "even?"(1..=1) => |call| Ok(whole(call, 0)?.is_even().into()),
    "max"(1..) => |call| fold(call, ZERO, |a, b| extreme(a, b, Greater)),
    "min"(1..) => |call| fold(call, ZERO, |a, b| extreme(a, b, Less)),
    "+"(..) => sum,
    "*"(..) => product_of_all,
    "-"(1..) => difference,
    "/"(1..) => |call| match call.count() {
        1 => ratio(call, &ONE, &call.number(0)?).map(from_number),
        _ => fold(call, ONE, |a, b| ratio(call, a, b)),
    },
    "abs"(1..=1) => magnitude,
    "magnitude"(1..=1) => magnitude,
    "quotient"(2..=2) => |call| division(call, i64::checked_div, |a, b| a / b),
    "remainder"(2..=2) => |call| division(call, i64::checked_rem, |a, b| a % b),
    "modulo"(2..=2) => |call| division(call, small_modulo, Integer::mod_floor),
    "gcd"(..) => |call| fold_whole(call, 0, Integer::gcd),
    "lcm"(..) => |call| fold_whole(call, 1, Integer::lcm),
    "numerator"(1..=1) => |call| part(call, BigRational::numer),
    "denominator"(1..=1) => |call| part(call, BigRational::denom),
    "floor"(1..=1) => |call| round(call, f64::floor, BigRational::floor),
    "ceiling"(1..=1) => |call| round(call, f64::ceil, BigRational::ceil),
    "truncate"(1..=1) => |call| round(call, f64::trunc, BigRational::trunc),
    "round"(1..=1) => |call| round(call, f64::round_ties_even, round_ties_even),
    "exp"(1..=1) => |call| function(call, (ZERO, ONE), |n| to_real(n).exp()),
    "log"(1..=1) => |call| function(call, (ONE, ZERO), logarithm),
    "sin"(1..=1) => |call| function(call, (ZERO, ZERO), |n| to_real(n).sin()),
    "cos"(1..=1) => |call| function(call, (ZERO, ONE), |n| to_real(n).cos()),
    "tan"(1..=1) => |call| function(call, (ZERO, ZERO), |n| to_real(n).tan()),
    "asin"(1..=1) => |call| function(call, (ZERO, ZERO), |n| to_real(n).asin()),
    "acos"(1..=1) => |call| function(call, (ONE, ZERO), |n| to_real(n).acos()),
    "atan"(1..=2) => |call| match call.count() {
        1 => function(call, (ZERO, ZERO), |n| to_real(n).atan()),
        _ => Ok(from_number(angle(&call.number(0)?, &call.number(1)?))),
    },
    "sqrt"(1..=1) => square_root,
    "expt"(2..=2) => |call| power(call).map(from_number),
    "real-part"(1..=1) => |call| call.number(0).map(from_number),
    "imag-part"(1..=1) => |call| call.number(0).and(Ok(from_number(ZERO))),
    "angle"(1..=1) => |call| {
        let is_negative = sign(&call.number(0)?) == Some(Less);
        Ok(from_number(if is_negative { Number::Real(PI) } else { ZERO }))
    },
    "exact->inexact"(1..=1) => |call| Ok(from_number(inexact_if(true, call.number(0)?))),
    "inexact->exact"(1..=1) => |call| Ok(from_number(rational(call, 0)?.into())),
    "number->string"(1..=2) => |call| {
        let number = call.number(0)?;
        spend_reducing(&number)?;
        let text = print::number_in_radix(&number, radix(call)?);
        text.map(VCell::string).ok_or_else(|| call.error("an inexact number needs a radix of 10"))
    },
    "string->number"(1..=2) => |call| {
        let number = read::number(&call.string(0)?.borrow(), radix(call)?)?;
        Ok(number.map_or(VCell::Bool(false), from_number))
    },
}

fn is(call: &Call, holds: fn(&Number) -> bool) -> Outcome {
    Ok(to_number(&call[0]).is_some_and(|number| holds(&number)).into())
}

pub(super) fn sum(call: &Call) -> Outcome {
    fold(call, ZERO, add)
}

pub(super) fn difference(call: &Call) -> Outcome {
    match call.count() {
        1 => negate(&call.number(0)?).map(from_number),
        _ => fold(call, ZERO, subtract),
    }
}

pub(super) fn product_of_all(call: &Call) -> Outcome {
    fold(call, ONE, product)
}

pub(super) fn in_order(call: &Call, holds: fn(Ordering) -> bool) -> Outcome {
    call.chain(Call::number, |a, b| Ok(compare(a, b)?.is_some_and(holds)))
}

fn rational(call: &Call, index: usize) -> Outcome<BigRational> {
    to_ratio(&call.number(index)?).ok_or_else(|| call.expected("a finite number", index))
}

/// An integer, exact or not.
fn whole(call: &Call, index: usize) -> Outcome<BigInt> {
    match call.number(index)? {
        number if !is_integer(&number) => Err(call.expected("an integer", index)),
        number => {
            exact_integer(&number).map_or_else(|| Ok(rational(call, index)?.to_integer()), Ok)
        }
    }
}

fn radix(call: &Call) -> Outcome<u32> {
    match if call.count() == 2 { call.size(1)? } else { 10 } {
        radix @ 2..=36 => Ok(radix as u32),
        _ => Err(call.expected("a radix from 2 to 36", 1)),
    }
}

fn fold(
    call: &Call,
    if_none: Number,
    combine: impl Fn(&Number, &Number) -> Outcome<Number>,
) -> Outcome {
    let mut result = if call.count() == 0 { if_none } else { call.number(0)? };
    for index in 1..call.count() {
        result = combine(&result, &call.number(index)?)?;
    }
    Ok(from_number(result))
}

fn fold_whole(call: &Call, start: i64, combine: fn(&BigInt, &BigInt) -> BigInt) -> Outcome {
    let (mut result, mut inexact) = (BigInt::from(start), false);
    for index in 0..call.count() {
        let number = call.number(index)?;
        spend_reducing(&number)?;
        inexact |= is_inexact(&number);
        result = combine(&result, &whole(call, index)?);
    }
    Ok(from_number(inexact_if(inexact, result.into())))
}

fn extreme(a: &Number, b: &Number, wanted: Ordering) -> Outcome<Number> {
    let Some(order) = compare(a, b)? else { return Ok(Number::Real(f64::NAN)) };
    let winner = if order == wanted { a } else { b };
    Ok(inexact_if(is_inexact(a) || is_inexact(b), winner.clone()))
}

fn product(a: &Number, b: &Number) -> Outcome<Number> {
    if *a == ZERO || *b == ZERO { Ok(ZERO) } else { multiply(a, b) }
}

fn ratio(call: &Call, a: &Number, b: &Number) -> Outcome<Number> {
    if *b == ZERO { Err(call.error("division by zero")) } else { divide(a, b) }
}

fn magnitude(call: &Call) -> Outcome {
    Ok(from_number(match call.number(0)? {
        Number::Real(value) => Number::Real(value.abs()),
        number if sign(&number) == Some(Less) => negate(&number)?,
        number => number,
    }))
}

fn small_modulo(a: i64, b: i64) -> Option<i64> {
    a.checked_rem(b).map(|_| a.mod_floor(&b))
}

fn division(
    call: &Call,
    small: fn(i64, i64) -> Option<i64>,
    large: fn(&BigInt, &BigInt) -> BigInt,
) -> Outcome {
    let (a, b) = (call.number(0)?, call.number(1)?);
    if let (Number::Small(x), Number::Small(y)) = (&a, &b)
        && let Some(result) = small(*x, *y)
    {
        return Ok(result.into());
    }
    if sign(&b) == Some(Equal) {
        return Err(call.error("division by zero"));
    }
    Ok(from_number(match operands(&a, &b, true)? {
        Operands::Integers(x, y) => large(&x, &y).into(),
        _ => inexact_if(true, large(&whole(call, 0)?, &whole(call, 1)?).into()),
    }))
}

fn part(call: &Call, select: fn(&BigRational) -> &BigInt) -> Outcome {
    let part = select(&rational(call, 0)?).clone();
    Ok(from_number(inexact_if(is_inexact(&call.number(0)?), part.into())))
}

fn round(call: &Call, real: fn(f64) -> f64, exact: fn(&BigRational) -> BigRational) -> Outcome {
    let number = call.number(0)?;
    Ok(from_number(match &number {
        Number::Real(value) => Number::Real(real(*value)),
        Number::Ratio(value) => spend_reducing(&number).map(|()| exact(value).into())?,
        _ => number,
    }))
}

fn round_ties_even(value: &BigRational) -> BigRational {
    let nearest = value.round();
    let is_tie = *value.denom() == BigInt::from(2);
    if is_tie && nearest.numer().is_odd() { value.trunc() } else { nearest }
}

/// Refuses a NaN that stands for a complex number.
fn real_result(call: &Call, argument: &Number, result: f64) -> Result<Number, Stop> {
    if result.is_nan() && to_real(argument).is_finite() {
        return Err(call.error("the result is a complex number, which needs a real Scheme host"));
    }
    Ok(Number::Real(result))
}

/// A function whose value is inexact everywhere but at one exact point.
fn function(call: &Call, exact_point: (Number, Number), inexact: fn(&Number) -> f64) -> Outcome {
    match call.number(0)? {
        number if number == exact_point.0 => Ok(from_number(exact_point.1)),
        number => real_result(call, &number, inexact(&number)).map(from_number),
    }
}

fn angle(y: &Number, x: &Number) -> Number {
    if *y == ZERO && sign(x) == Some(Greater) {
        return ZERO;
    }
    Number::Real(to_real(y).atan2(to_real(x)))
}

fn square_root(call: &Call) -> Outcome {
    let number = call.number(0)?;
    if !is_inexact(&number) && sign(&number) != Some(Less) {
        spend_reducing(&number)?;
        if let Some(root) = exact_root(&rational(call, 0)?) {
            return Ok(from_number(root.into()));
        }
        if let Number::Big(value) = &number
            && to_real(&number).is_infinite()
        {
            return Ok(from_number(inexact_if(true, value.sqrt().into())));
        }
    }
    real_result(call, &number, to_real(&number).sqrt()).map(from_number)
}

fn power(call: &Call) -> Outcome<Number> {
    let (base, exponent) = (call.number(0)?, call.number(1)?);
    match exponent {
        ZERO => Ok(ONE),
        Number::Small(exponent) if !is_inexact(&base) => {
            let power = exact_power(&rational(call, 0)?, exponent.unsigned_abs())?.into();
            if exponent < 0 { ratio(call, &ONE, &power) } else { Ok(power) }
        }
        Number::Big(exponent) if !is_inexact(&base) => match base {
            ZERO | ONE => Ok(base),
            Number::Small(-1) => Ok(if exponent.is_odd() { base } else { ONE }),
            _ => Err(Stop::OutOfMemory),
        },
        _ => real_result(call, &base, to_real(&base).powf(to_real(&exponent))),
    }
}
