//! Powers, roots, transcendental functions, and the parts of complex numbers.

use std::cmp::Ordering::{Greater, Less};
use std::f64::consts::{LN_2, PI};

use num_bigint::BigInt;
use num_complex::Complex64;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::Pow;

use super::arithmetic::{
    ONE, WORD_PRODUCTS_PER_STEP, ZERO, add, divide, inexact_if, is_complex, is_inexact, multiply,
    parts, rectangular, sign, spend_reducing, subtract, to_ratio, to_real,
};
use super::numbers::absolute;
use super::{Call, Heap, Outcome, Stop, Value};
use crate::sexp::Number;

procedures! {
    "exp"(1..=1) => |call| function(call, (ZERO, ONE), |n| to_real(n).exp(), Complex64::exp),
    "log"(1..=1) => |call| match call.number(0)? {
        ZERO => Err(call.expected("a number other than 0", 0)),
        _ => function(call, (ONE, ZERO), logarithm, Complex64::ln),
    },
    "sin"(1..=1) => |call| function(call, (ZERO, ZERO), |n| to_real(n).sin(), Complex64::sin),
    "cos"(1..=1) => |call| function(call, (ZERO, ONE), |n| to_real(n).cos(), Complex64::cos),
    "tan"(1..=1) => |call| function(call, (ZERO, ZERO), |n| to_real(n).tan(), Complex64::tan),
    "asin"(1..=1) => |call| function(call, (ZERO, ZERO), |n| to_real(n).asin(), Complex64::asin),
    "acos"(1..=1) => |call| function(call, (ONE, ZERO), |n| to_real(n).acos(), Complex64::acos),
    "atan"(1..=2) => |call| match call.count() {
        1 => function(call, (ZERO, ZERO), |n| to_real(n).atan(), Complex64::atan),
        _ => angle(&call.real(0)?, &call.real(1)?).and_then(|it| call.give(it)),
    },
    "sqrt"(1..=1) => |call| match call[0].as_float() {
        Some(float) if float >= 0.0 => Ok(Value::float(float.sqrt())),
        _ => call.number(0).and_then(|it| square_root(call.heap, &it)).and_then(|it| call.give(it)),
    },
    "expt"(2..=2) => |call| {
        let (base, exponent) = (call.number(0)?, call.number(1)?);
        power(call.heap, &base, &exponent).and_then(|it| call.give(it))
    },
    "make-rectangular"(2..=2) => |call| call.give(rectangular(call.real(0)?, call.real(1)?)),
    "make-polar"(2..=2) => |call| match (call.real(0)?, call.real(1)?) {
        (ZERO, _) | (_, ZERO) => Ok(call[0]),
        (length, angle) => call.give(from_floats(Complex64::from_polar(to_real(&length), to_real(&angle)))),
    },
    "real-part"(1..=1) => |call| call.give(parts(&call.number(0)?).0.clone()),
    "imag-part"(1..=1) => |call| call.give(parts(&call.number(0)?).1.clone()),
    "magnitude"(1..=1) => |call| call.number(0).and_then(|it| magnitude(call.heap, it)).and_then(|it| call.give(it)),
    "angle"(1..=1) => |call| match call.number(0)? {
        Number::Complex(parts) => angle(&parts.1, &parts.0).and_then(|it| call.give(it)),
        real => call.give(if to_real(&real).is_sign_negative() { Number::Real(PI) } else { ZERO }),
    },
}

fn to_floats(number: &Number) -> Complex64 {
    Complex64::new(to_real(parts(number).0), to_real(parts(number).1))
}

fn from_floats(number: Complex64) -> Number {
    rectangular(Number::Real(number.re), Number::Real(number.im))
}

/// A function whose value is inexact everywhere but at one exact point.
fn function(
    call: &mut Call,
    exact_point: (Number, Number),
    real: fn(&Number) -> f64,
    complex: fn(Complex64) -> Complex64,
) -> Outcome {
    let number = call.number(0)?;
    let result = real(&number);
    call.give(match number {
        _ if number == exact_point.0 => exact_point.1,
        _ if is_complex(&number) || (result.is_nan() && to_real(&number).is_finite()) => {
            from_floats(complex(to_floats(&number)))
        }
        _ => Number::Real(result),
    })
}

/// The natural logarithm, also of a number too large or too small for floating point.
fn logarithm(number: &Number) -> f64 {
    let of_whole = |whole: &BigInt| {
        let excess = whole.bits().saturating_sub(64);
        to_real(&(whole >> excess).into()).ln() + excess as f64 * LN_2
    };
    match (to_real(number), number) {
        (real, Number::Big(whole)) if !real.is_normal() => of_whole(whole),
        (real, Number::Ratio(ratio)) if !real.is_normal() => {
            of_whole(ratio.numer()) - of_whole(ratio.denom())
        }
        (real, _) => real.ln(),
    }
}

fn angle(y: &Number, x: &Number) -> Outcome<Number> {
    match (y, x) {
        (&ZERO, &ZERO) => Err(Stop::Misuse("0 has no angle".into())),
        (&ZERO, _) if sign(x) == Some(Greater) => Ok(ZERO),
        _ => Ok(Number::Real(to_real(y).atan2(to_real(x)))),
    }
}

fn magnitude(heap: &mut Heap, number: Number) -> Outcome<Number> {
    match &number {
        Number::Complex(_) if is_inexact(&number) => Ok(Number::Real(to_floats(&number).norm())),
        Number::Complex(parts) => {
            let squares =
                (multiply(heap, &parts.0, &parts.0)?, multiply(heap, &parts.1, &parts.1)?);
            add(heap, &squares.0, &squares.1).and_then(|sum| square_root(heap, &sum))
        }
        _ => absolute(heap, number),
    }
}

/// It is exact wherever it can be.
fn square_root(heap: &mut Heap, number: &Number) -> Outcome<Number> {
    spend_reducing(heap, number)?;
    match number {
        Number::Complex(_) if is_inexact(number) => Ok(from_floats(to_floats(number).sqrt())),
        Number::Complex(parts) => {
            let (length, two) = (magnitude(heap, number.clone())?, Number::Small(2));
            let half = add(heap, &length, &parts.0).and_then(|sum| divide(heap, &sum, &two))?;
            let real = square_root(heap, &half)?;
            if is_inexact(&real) {
                return Ok(from_floats(to_floats(number).sqrt()));
            }
            let twice = multiply(heap, &real, &two)?;
            Ok(rectangular(real, divide(heap, &parts.1, &twice)?))
        }
        _ if sign(number) == Some(Less) => {
            let opposite = subtract(heap, &ZERO, number)?;
            Ok(rectangular(ZERO, square_root(heap, &opposite)?))
        }
        Number::Real(real) => Ok(Number::Real(real.sqrt())),
        _ => {
            let ratio = to_ratio(number).unwrap_or_default();
            let root = BigRational::new_raw(ratio.numer().sqrt(), ratio.denom().sqrt());
            Ok(match to_real(number) {
                _ if &root * &root == ratio => root.into(),
                real if real.is_normal() => Number::Real(real.sqrt()),
                _ if ratio.is_integer() => inexact_if(true, root.into()),
                _ => Number::Real((logarithm(number) / 2.0).exp()),
            })
        }
    }
}

fn power(heap: &mut Heap, base: &Number, exponent: &Number) -> Outcome<Number> {
    match (base, exponent) {
        (_, &ZERO) => Ok(ONE),
        (&ONE, _) => Ok(ONE),
        (&ZERO, _) if sign(parts(exponent).0) == Some(Greater) => Ok(ZERO),
        (_, &Number::Small(count)) if !matches!(base, Number::Real(_)) => {
            let power = whole_power(heap, base, count.unsigned_abs())?;
            if count < 0 { divide(heap, &ONE, &power) } else { Ok(power) }
        }
        (Number::Small(-1), Number::Big(count)) => {
            Ok(if count.is_odd() { base.clone() } else { ONE })
        }
        (_, Number::Big(_)) if !is_inexact(base) => Err(Stop::OutOfMemory),
        (_, Number::Ratio(half)) if **half == BigRational::new(1.into(), 2.into()) => {
            square_root(heap, base)
        }
        _ => {
            let (x, y) = (to_real(base), to_real(exponent));
            let is_real =
                !(is_complex(base) || is_complex(exponent) || x < 0.0 && y.fract().abs() > 0.0);
            Ok(if is_real {
                Number::Real(x.powf(y))
            } else {
                from_floats(to_floats(base).powc(to_floats(exponent)))
            })
        }
    }
}

fn whole_power(heap: &mut Heap, base: &Number, count: u64) -> Outcome<Number> {
    let Some(ratio) = to_ratio(base) else {
        let mut result = ONE;
        for bit in (0..=count.ilog2()).rev() {
            result = multiply(heap, &result, &result)?;
            if count >> bit & 1 == 1 {
                result = multiply(heap, &result, base)?;
            }
        }
        return Ok(result);
    };
    let bits = (ratio.numer().bits() + ratio.denom().bits()).saturating_sub(1);
    let is_unit = ratio.is_integer() && ratio.numer().bits() <= 1;
    let length = if is_unit { 1 } else { bits.saturating_mul(count) / 64 + 1 };
    heap.reserve(usize::try_from(length).unwrap_or(usize::MAX), size_of::<u64>())?;
    heap.steps.spend(length.saturating_pow(2) / WORD_PRODUCTS_PER_STEP / 4)?;
    Ok(Pow::pow(ratio, count).into())
}
