//! Numerals: any radix, exactness prefixes, ratios, decimals and complex numbers.

use std::sync::Arc;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

use super::Number;

/// The largest power of ten that an exact numeral may spell with an exponent.
const MAX_EXACT_EXPONENT: u32 = 10_000;

/// Nothing if the text is no numeral; an error if it looks like one but has no value.
type Parsed = Option<Result<Number, &'static str>>;

#[derive(Clone, Copy)]
struct Notation {
    radix: u32,
    exact: Option<bool>,
}

pub fn parse(text: &str) -> Parsed {
    if !matches!(text.as_bytes(), [b'0'..=b'9' | b'#', ..] | [b'+' | b'-' | b'.', _, ..]) {
        return None;
    }
    if let Ok(small) = text.parse() {
        return Some(Ok(Number::Small(small)));
    }
    in_radix(text, 10)
}

/// What `string->number` gives. A prefix in the text overrides the radix.
pub fn parse_in_radix(text: &str, radix: u32) -> Option<Number> {
    match i64::from_str_radix(text, radix) {
        Ok(small) => Some(Number::Small(small)),
        Err(_) => in_radix(text, radix)?.ok(),
    }
}

fn in_radix(text: &str, radix: u32) -> Parsed {
    let text = text.to_ascii_lowercase();
    let (notation, digits) = prefixes(&text, radix)?;
    notation.real(digits).or_else(|| notation.complex(digits))
}

fn prefixes(mut text: &str, default_radix: u32) -> Option<(Notation, &str)> {
    let (mut radix, mut exact) = (None, None);
    while let [b'#', letter, ..] = *text.as_bytes() {
        let repeated = match letter {
            b'b' => radix.replace(2).is_some(),
            b'o' => radix.replace(8).is_some(),
            b'd' => radix.replace(10).is_some(),
            b'x' => radix.replace(16).is_some(),
            b'e' | b'i' => exact.replace(letter == b'e').is_some(),
            _ => true,
        };
        if repeated {
            return None;
        }
        text = &text[2..];
    }
    Some((Notation { radix: radix.unwrap_or(default_radix), exact }, text))
}

impl Notation {
    fn complex(self, text: &str) -> Parsed {
        if let Some((magnitude, angle)) = text.split_once('@') {
            let parts = (self.real(magnitude)?, self.real(angle)?);
            return Some(parts.0.and_then(|magnitude| Ok(polar(magnitude, &parts.1?))));
        }
        let text = text.strip_suffix('i')?;
        // The sign of the imaginary part is the last, or the one before the sign of its exponent.
        text.rmatch_indices(['+', '-']).take(2).find_map(|(sign, _)| {
            let real = if sign == 0 { self.real("0") } else { self.real(&text[..sign]) }?;
            let imaginary = match &text[sign..] {
                "+" => self.real("1"),
                "-" => self.real("-1"),
                digits => self.real(digits),
            }?;
            Some(real.and_then(|real| Ok(rectangular(real, imaginary?))))
        })
    }

    fn real(self, text: &str) -> Parsed {
        let special = match text {
            "+inf.0" => f64::INFINITY,
            "-inf.0" => f64::NEG_INFINITY,
            "+nan.0" | "-nan.0" => f64::NAN,
            _ => return self.finite(text),
        };
        let exact = self.exact == Some(true);
        Some(if exact { Err("it has no exact value") } else { Ok(Number::Real(special)) })
    }

    fn finite(self, text: &str) -> Parsed {
        let negative = text.starts_with('-');
        let text = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (top, bottom) = text.split_once('/').unwrap_or((text, "1"));
        let (Some(top), Some(bottom)) = (self.integer(top), self.integer(bottom)) else {
            return (self.radix == 10).then(|| self.decimal(text, negative)).flatten();
        };
        if bottom.is_zero() {
            return Some(Err("it divides by zero"));
        }
        let top = if negative { -top } else { top };
        let value =
            if text.contains('/') { BigRational::new(top, bottom).into() } else { top.into() };
        let exact = self.exact.unwrap_or(!text.contains('#'));
        Some(Ok(if exact { value } else { Number::Real(to_float(&value)) }))
    }

    /// R5RS lets `#` stand for trailing digits that are not known.
    fn integer(self, text: &str) -> Option<BigInt> {
        let known = text.trim_end_matches('#');
        let valid = !known.is_empty() && known.chars().all(|c| c.is_digit(self.radix));
        valid.then(|| whole_number(text.replace('#', "0").as_bytes(), self.radix))
    }

    fn decimal(self, text: &str, negative: bool) -> Parsed {
        let (mantissa, exponent) =
            text.split_once(['e', 's', 'f', 'd', 'l']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = self.integer(&format!("{whole}{fraction}"))?;
        let sign = if negative { "-" } else { "" };
        let float = format!("{sign}{}e{exponent}", mantissa.replace('#', "0")).parse().ok()?;
        if self.exact != Some(true) {
            return Some(Ok(Number::Real(float)));
        }
        let exponent = exponent.parse::<i32>().ok();
        let Some(exponent) = exponent.filter(|it| it.unsigned_abs() <= MAX_EXACT_EXPONENT) else {
            return Some(Err("the exponent of an exact number may be at most 10000"));
        };
        let scale = BigRational::from(BigInt::from(10)).pow(exponent - fraction.len() as i32);
        Some(Ok((scale * if negative { -digits } else { digits }).into()))
    }
}

fn to_float(number: &Number) -> f64 {
    match number {
        Number::Small(value) => value.to_f64(),
        Number::Big(value) => value.to_f64(),
        Number::Ratio(value) => value.to_f64(),
        Number::Real(value) => Some(*value),
        Number::Complex(_) => None,
    }
    .unwrap_or(f64::NAN)
}

fn rectangular(real: Number, imaginary: Number) -> Number {
    if imaginary == Number::Small(0) { real } else { Number::Complex(Arc::new((real, imaginary))) }
}

fn polar(magnitude: Number, angle: &Number) -> Number {
    if *angle == Number::Small(0) {
        return magnitude;
    }
    let (magnitude, angle) = (to_float(&magnitude), to_float(angle));
    rectangular(Number::Real(magnitude * angle.cos()), Number::Real(magnitude * angle.sin()))
}

/// Converts digits by halves, since taking one at a time is quadratic.
pub fn whole_number(digits: &[u8], radix: u32) -> BigInt {
    if digits.len() <= 1000 {
        return BigInt::parse_bytes(digits, radix).unwrap_or_default();
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    whole_number(high, radix) * BigInt::from(radix).pow(low.len() as u32) + whole_number(low, radix)
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn numerals_have_their_values() {
        let cases = "+5=5 #xFF=255 #b-101=-5 #e1.5=3/2 #i1/4=0.25 6/4=3/2 4/2=2 .5=0.5 -1.=-1.0 \
            1e3=1000.0 #e1e3=1000 #x#e1e=30 12#=120.0 -0.0=-0.0 +i=0+1i 1e-2-3e+1i=0.01-30.0i \
            2+0i=2 3@0=3 -inf.0=-inf.0 1e999999999999=+inf.0 9223372036854775808=9223372036854775808";
        for (text, value) in cases.split(' ').filter_map(|case| case.split_once('=')) {
            assert_eq!(parse(text).unwrap().unwrap().to_string(), value, "{text}");
        }
    }

    #[test]
    fn names_are_not_numerals() {
        for text in
            ["+", "...", "1+", "-1+", "->x", "1e", "1.2.3", "+.", "1/2/3", "-", "1_0", "+-1"]
        {
            assert_eq!(parse(text), None, "{text}");
        }
    }

    #[test]
    fn numerals_without_a_value_are_refused() {
        for text in ["1/0", "#e1e999999999", "#e1e-99999999999999999999", "#e+inf.0"] {
            assert!(parse(text).unwrap().is_err(), "{text}");
        }
    }
}
