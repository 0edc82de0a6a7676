//! Arithmetic on exact integers and ratios of any size, on floating point, and on complex numbers.

use std::borrow::Cow;
use std::cmp::Ordering;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use super::{Heap, Outcome, Stop};
use crate::sexp::Number;

pub const ZERO: Number = Number::Small(0);
pub const ONE: Number = Number::Small(1);

/// How many pairs of machine words can be multiplied in the time of one step.
pub const WORD_PRODUCTS_PER_STEP: u64 = 16;

/// Two real numbers, as the simplest kind that holds both.
enum Operands<'a> {
    Integers(Cow<'a, BigInt>, Cow<'a, BigInt>),
    /// And whether the result is to be inexact.
    Ratios(BigRational, BigRational, bool),
    Reals(f64, f64),
}

pub fn words_in(number: &Number) -> u64 {
    match number {
        Number::Big(value) => value.bits() / 64 + 1,
        Number::Ratio(value) => (value.numer().bits() + value.denom().bits()) / 64 + 1,
        Number::Complex(parts) => words_in(&parts.0) + words_in(&parts.1),
        _ => 1,
    }
}

/// Pays for work that grows as the square of a number's length: reducing it, or printing it.
pub fn spend_reducing(heap: &mut Heap, number: &Number) -> Outcome<()> {
    heap.steps.spend(words_in(number).saturating_pow(2).saturating_mul(4))
}

/// Pays for a sum of the two, or for a product or quotient.
pub fn spend_on(heap: &mut Heap, a: &Number, b: &Number, is_product: bool) -> Outcome<()> {
    heap.reserve((words_in(a) + words_in(b)) as usize, size_of::<u64>())?;
    heap.steps.spend(if is_product {
        words_in(a) * words_in(b) / WORD_PRODUCTS_PER_STEP
    } else {
        1
    })
}

fn operands<'a>(
    heap: &mut Heap,
    a: &'a Number,
    b: &'a Number,
    is_product: bool,
) -> Outcome<Operands<'a>> {
    let has_float = is_inexact(a) || is_inexact(b);
    if has_float {
        let (x, y) = (to_real(a), to_real(b));
        let is_lost = |number: &Number, real: f64| {
            !is_inexact(number) && !real.is_normal() && *number != ZERO
        };
        let is_decisive = |real: f64| !real.is_finite() || (is_product && real == 0.0);
        // Beside a zero or an infinity, only the sign of a number that no float can hold counts.
        match (is_lost(a, x), is_lost(b, y)) {
            (false, false) => return Ok(Operands::Reals(x, y)),
            (true, _) if is_decisive(y) => return Ok(Operands::Reals(x.signum(), y)),
            (_, true) if is_decisive(x) => return Ok(Operands::Reals(x, y.signum())),
            _ => {}
        }
    }
    spend_on(heap, a, b, is_product)?;
    if let (Some(x), Some(y)) = (exact_integer(a), exact_integer(b)) {
        return Ok(Operands::Integers(x, y));
    }
    spend_reducing(heap, a).and(spend_reducing(heap, b))?;
    Ok(Operands::Ratios(
        to_ratio(a).unwrap_or_default(),
        to_ratio(b).unwrap_or_default(),
        has_float,
    ))
}

pub fn is_inexact(number: &Number) -> bool {
    match number {
        Number::Complex(parts) => is_inexact(&parts.0),
        other => matches!(other, Number::Real(_)),
    }
}

pub fn exact_integer(number: &Number) -> Option<Cow<'_, BigInt>> {
    match number {
        Number::Small(value) => Some(Cow::Owned((*value).into())),
        Number::Big(value) => Some(Cow::Borrowed(value)),
        _ => None,
    }
}

pub fn is_integer(number: &Number) -> bool {
    match number {
        Number::Real(value) => value.fract() == 0.0,
        other => matches!(other, Number::Small(_) | Number::Big(_)),
    }
}

/// Nothing for an infinity, a NaN or a complex number.
pub fn to_ratio(number: &Number) -> Option<BigRational> {
    match number {
        Number::Ratio(value) => Some((**value).clone()),
        Number::Real(value) => BigRational::from_float(*value),
        integer => exact_integer(integer).map(|it| it.into_owned().into()),
    }
}

pub fn to_real(number: &Number) -> f64 {
    let real = match number {
        Number::Small(value) => Some(*value as f64),
        Number::Big(value) => value.to_f64(),
        Number::Ratio(value) => value.to_f64(),
        Number::Real(value) => Some(*value),
        Number::Complex(_) => None,
    };
    real.unwrap_or(f64::NAN)
}

pub fn inexact_if(inexact: bool, number: Number) -> Number {
    match &number {
        _ if !inexact => number,
        Number::Complex(parts) => {
            rectangular(Number::Real(to_real(&parts.0)), Number::Real(to_real(&parts.1)))
        }
        real => Number::Real(to_real(real)),
    }
}

pub fn parts(number: &Number) -> (&Number, &Number) {
    match number {
        Number::Complex(parts) => (&parts.0, &parts.1),
        real => (real, &Number::Small(0)),
    }
}

pub fn rectangular(real: Number, imaginary: Number) -> Number {
    if imaginary == ZERO {
        real
    } else {
        alike_in_exactness(Number::Complex((real, imaginary).into()))
    }
}

/// Both parts of a complex number are inexact if either is.
pub fn alike_in_exactness(number: Number) -> Number {
    inexact_if(
        matches!(&number, Number::Complex(parts) if is_inexact(&parts.0) != is_inexact(&parts.1)),
        number,
    )
}

pub fn is_complex(number: &Number) -> bool {
    matches!(number, Number::Complex(_))
}

macro_rules! on_reals {
    ($heap:ident, $a:ident $operator:tt $b:ident, $checked:ident, is_product: $is_product:literal) => {
        if let (Number::Small(x), Number::Small(y)) = ($a, $b)
            && let Some(result) = x.$checked(*y)
        {
            Ok(Number::Small(result))
        } else {
            Ok(match operands($heap, $a, $b, $is_product)? {
                Operands::Integers(x, y) => (&*x $operator &*y).into(),
                Operands::Ratios(x, y, inexact) => inexact_if(inexact, (x $operator y).into()),
                Operands::Reals(x, y) => Number::Real(x $operator y),
            })
        }
    };
}

pub fn add(heap: &mut Heap, a: &Number, b: &Number) -> Outcome<Number> {
    if is_complex(a) || is_complex(b) {
        let (a, b) = (parts(a), parts(b));
        return Ok(rectangular(add(heap, a.0, b.0)?, add(heap, a.1, b.1)?));
    } else if *a == ZERO || *b == ZERO {
        return Ok(if *a == ZERO { b } else { a }.clone());
    }
    on_reals!(heap, a + b, checked_add, is_product: false)
}

pub fn subtract(heap: &mut Heap, a: &Number, b: &Number) -> Outcome<Number> {
    if is_complex(a) || is_complex(b) {
        let (a, b) = (parts(a), parts(b));
        return Ok(rectangular(subtract(heap, a.0, b.0)?, subtract(heap, a.1, b.1)?));
    } else if let (Number::Small(0), Number::Real(value)) = (a, b) {
        return Ok(Number::Real(-value));
    }
    on_reals!(heap, a - b, checked_sub, is_product: false)
}

pub fn multiply(heap: &mut Heap, a: &Number, b: &Number) -> Outcome<Number> {
    if *a == ZERO || *b == ZERO {
        return Ok(ZERO);
    } else if is_complex(a) || is_complex(b) {
        let ((a, b), (c, d)) = (parts(a), parts(b));
        let [ac, bd, ad, bc] = [(a, c), (b, d), (a, d), (b, c)].map(|(x, y)| multiply(heap, x, y));
        return Ok(rectangular(subtract(heap, &ac?, &bd?)?, add(heap, &ad?, &bc?)?));
    }
    on_reals!(heap, a * b, checked_mul, is_product: true)
}

pub fn divide(heap: &mut Heap, a: &Number, b: &Number) -> Outcome<Number> {
    match (a, b) {
        (_, Number::Small(0)) => return Err(Stop::Misuse("division by zero".into())),
        (Number::Small(x), Number::Small(y)) if x.checked_rem(*y) == Some(0) => {
            return Ok(Number::Small(x / y));
        }
        (_, Number::Complex(parts)) => {
            let conjugate = rectangular(parts.0.clone(), subtract(heap, &ZERO, &parts.1)?);
            let (above, below) = (multiply(heap, a, &conjugate)?, multiply(heap, b, &conjugate)?);
            return divide(heap, &above, self::parts(&below).0);
        }
        (Number::Complex(parts), _) => {
            return Ok(rectangular(divide(heap, &parts.0, b)?, divide(heap, &parts.1, b)?));
        }
        _ => {}
    }
    Ok(match operands(heap, a, b, true)? {
        Operands::Integers(x, y) => {
            spend_reducing(heap, a).and(spend_reducing(heap, b))?;
            BigRational::new(x.into_owned(), y.into_owned()).into()
        }
        Operands::Ratios(x, y, inexact) => inexact_if(inexact, (x / y).into()),
        Operands::Reals(x, y) => Number::Real(x / y),
    })
}

/// Of real numbers. Nothing if either is a NaN. An exact number is not rounded to be compared.
pub fn compare(heap: &mut Heap, a: &Number, b: &Number) -> Outcome<Option<Ordering>> {
    Ok(match (a, b) {
        (Number::Small(x), Number::Small(y)) => Some(x.cmp(y)),
        (Number::Real(x), Number::Real(y)) => x.partial_cmp(y),
        (Number::Real(x), Number::Small(y)) if y.unsigned_abs() < 1 << f64::MANTISSA_DIGITS => {
            x.partial_cmp(&(*y as f64))
        }
        (Number::Real(x), exact) => match to_ratio(a) {
            Some(ratio) => compare(heap, &ratio.into(), exact)?,
            None => x.partial_cmp(&0.0),
        },
        (_, Number::Real(_)) => compare(heap, b, a)?.map(Ordering::reverse),
        (_, Number::Small(0)) => sign(a),
        _ => sign(&subtract(heap, a, b)?),
    })
}

/// How a real number compares with zero.
pub fn sign(number: &Number) -> Option<Ordering> {
    let of_nonzero = |negative| Some(if negative { Ordering::Less } else { Ordering::Greater });
    match number {
        Number::Small(value) => Some(value.cmp(&0)),
        Number::Big(value) => of_nonzero(value.is_negative()),
        Number::Ratio(value) => of_nonzero(value.is_negative()),
        other => to_real(other).partial_cmp(&0.0),
    }
}
