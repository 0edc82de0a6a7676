//! Arithmetic on exact integers and ratios of any size, and on floating point.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Pow, Signed, ToPrimitive};

use super::Outcome;
use crate::engine::state::{spend_bytes, spend_steps};
use crate::sexp::Number;

/// Two numbers, as the simplest kind that holds both.
pub enum Operands {
    Integers(BigInt, BigInt),
    Ratios(BigRational, BigRational),
    Reals(f64, f64),
}

/// How many pairs of machine words can be multiplied in the time of one instruction.
const WORD_PRODUCTS_PER_STEP: u64 = 16;

fn words(number: &Number) -> u64 {
    let bits = match number {
        Number::Big(value) => value.bits(),
        Number::Ratio(value) => value.numer().bits() + value.denom().bits(),
        _ => 0,
    };
    bits / 64 + 1
}

/// Pays for work that grows as the square of a number's length: reducing it, or printing it.
pub fn spend_reducing(number: &Number) -> Outcome<()> {
    spend_steps(words(number).saturating_pow(2) * 4)
}

/// Pays for a sum of the two, or for a product or quotient, and converts them.
pub fn operands(a: &Number, b: &Number, is_product: bool) -> Outcome<Operands> {
    if is_inexact(a) || is_inexact(b) {
        return Ok(Operands::Reals(to_real(a), to_real(b)));
    }
    let length = words(a) + words(b);
    spend_bytes(length as usize, size_of::<u64>())?;
    if let (Some(x), Some(y)) = (exact_integer(a), exact_integer(b)) {
        let work = if is_product { words(a) * words(b) } else { length };
        spend_steps(work / WORD_PRODUCTS_PER_STEP)?;
        return Ok(Operands::Integers(x, y));
    }
    spend_steps(length.saturating_pow(2) * 4)?;
    Ok(Operands::Ratios(to_ratio(a).unwrap_or_default(), to_ratio(b).unwrap_or_default()))
}

pub fn is_inexact(number: &Number) -> bool {
    matches!(number, Number::Real(_))
}

pub fn exact_integer(number: &Number) -> Option<BigInt> {
    match number {
        Number::Small(value) => Some((*value).into()),
        Number::Big(value) => Some((**value).clone()),
        _ => None,
    }
}

pub fn is_integer(number: &Number) -> bool {
    match number {
        Number::Real(value) => value.fract() == 0.0,
        other => matches!(other, Number::Small(_) | Number::Big(_)),
    }
}

/// Nothing for an infinity or a NaN.
pub fn to_ratio(number: &Number) -> Option<BigRational> {
    match number {
        Number::Ratio(value) => Some((**value).clone()),
        Number::Real(value) => BigRational::from_float(*value),
        integer => exact_integer(integer).map(BigRational::from),
    }
}

pub fn to_real(number: &Number) -> f64 {
    let real = match number {
        Number::Small(value) => value.to_f64(),
        Number::Big(value) => value.to_f64(),
        Number::Ratio(value) => value.to_f64(),
        Number::Real(value) => Some(*value),
        Number::Complex(_) => None,
    };
    real.unwrap_or(f64::NAN)
}

pub fn inexact_if(inexact: bool, number: Number) -> Number {
    if inexact { Number::Real(to_real(&number)) } else { number }
}

macro_rules! operation {
    ($name:ident, $checked:ident, $operator:tt, is_product: $is_product:literal) => {
        pub fn $name(a: &Number, b: &Number) -> Outcome<Number> {
            if let (Number::Small(x), Number::Small(y)) = (a, b)
                && let Some(result) = x.$checked(*y)
            {
                return Ok(Number::Small(result));
            }
            Ok(match operands(a, b, $is_product)? {
                Operands::Integers(x, y) => (x $operator y).into(),
                Operands::Ratios(x, y) => (x $operator y).into(),
                Operands::Reals(x, y) => Number::Real(x $operator y),
            })
        }
    };
}

operation!(add, checked_add, +, is_product: false);
operation!(subtract, checked_sub, -, is_product: false);
operation!(multiply, checked_mul, *, is_product: true);

/// The divisor must not be an exact zero.
pub fn divide(a: &Number, b: &Number) -> Outcome<Number> {
    Ok(match operands(a, b, true)? {
        Operands::Integers(x, y) => {
            spend_reducing(a).and(spend_reducing(b))?;
            BigRational::new(x, y).into()
        }
        Operands::Ratios(x, y) => (x / y).into(),
        Operands::Reals(x, y) => Number::Real(x / y),
    })
}

pub fn negate(number: &Number) -> Outcome<Number> {
    match number {
        Number::Real(value) => Ok(Number::Real(-value)),
        exact => subtract(&Number::Small(0), exact),
    }
}

/// Nothing if either is a NaN. An exact number is not rounded to be compared.
pub fn compare(a: &Number, b: &Number) -> Outcome<Option<Ordering>> {
    Ok(match (a, b) {
        (Number::Small(x), Number::Small(y)) => Some(x.cmp(y)),
        (Number::Real(x), Number::Real(y)) => x.partial_cmp(y),
        (Number::Real(x), Number::Small(y)) if y.unsigned_abs() < 1 << f64::MANTISSA_DIGITS => {
            x.partial_cmp(&(*y as f64))
        }
        (Number::Real(x), exact) => match to_ratio(a) {
            Some(ratio) => compare(&ratio.into(), exact)?,
            None => x.partial_cmp(&0.0),
        },
        (_, Number::Real(_)) => compare(b, a)?.map(Ordering::reverse),
        _ => sign(&subtract(a, b)?),
    })
}

/// How it compares with zero.
pub fn sign(number: &Number) -> Option<Ordering> {
    let of_nonzero = |negative| Some(if negative { Ordering::Less } else { Ordering::Greater });
    match number {
        Number::Small(value) => Some(value.cmp(&0)),
        Number::Big(value) => of_nonzero(value.is_negative()),
        Number::Ratio(value) => of_nonzero(value.is_negative()),
        other => to_real(other).partial_cmp(&0.0),
    }
}

pub fn exact_power(base: &BigRational, exponent: u64) -> Outcome<BigRational> {
    let bits = (base.numer().bits() + base.denom().bits()).saturating_sub(1);
    let is_unit = base.is_integer() && base.numer().bits() <= 1;
    let length = if is_unit { 1 } else { bits.saturating_mul(exponent) / 64 + 1 };
    spend_bytes(length as usize, size_of::<u64>())?;
    spend_steps(length.saturating_pow(2) / WORD_PRODUCTS_PER_STEP / 4)?;
    Ok(Pow::pow(base, exponent))
}

/// The root, if it is exact. The number must not be negative.
pub fn exact_root(number: &BigRational) -> Option<BigRational> {
    let root = |whole: &BigInt| Some(whole.sqrt()).filter(|root| root * root == *whole);
    Some(BigRational::new_raw(root(number.numer())?, root(number.denom())?))
}

/// The natural logarithm, also of an integer too large for floating point.
pub fn logarithm(number: &Number) -> f64 {
    match number {
        Number::Big(value) if value.bits() > f64::MAX_EXP as u64 => {
            let excess = value.bits() - 64;
            let leading = Number::from(&**value >> excess);
            to_real(&leading).ln() + excess as f64 * std::f64::consts::LN_2
        }
        other => to_real(other).ln(),
    }
}
