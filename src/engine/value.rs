//! A Scheme value in one word.
//!
//! A float is its own bits plus an offset. That leaves the lowest words free, in place of the NaNs
//! that no operation gives: first the small integers, and then one range for each [`tag`].

use crate::base::Symbol;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Value(u64);

pub mod tag {
    // The payload of these is an address in the heap.
    pub const PAIR: u64 = 4;
    /// A list of the compiler's, which becomes a pair when it is first looked into.
    pub const FOREIGN: u64 = 5;
    pub const CLOSURE: u64 = 6;
    pub const OBJECT: u64 = 7;
    /// An index into the heap's table of what holds no values.
    pub const BLOB: u64 = 8;
    pub const SYMBOL: u64 = 9;
    /// A name that a macro introduced, as an index into the heap's table of them.
    pub const IDENTIFIER: u64 = 10;
    pub const CHAR: u64 = 11;
    pub const BUILTIN: u64 = 12;
    pub const CONSTANT: u64 = 13;
    /// Never a value: the first word of an object.
    pub const HEADER: u64 = 14;
}

const PAYLOAD_BITS: u32 = 47;
const FIXNUM_BITS: u32 = 49;
const FIXNUM_OFFSET: i64 = 1 << (FIXNUM_BITS - 1);
const FLOAT_OFFSET: u64 = 15 << PAYLOAD_BITS;
/// Of a symbol or an identifier. The bits above them say where it came from, and `eq?` ignores those.
const NAME_BITS: u32 = 24;
pub const MAX_NAMES: usize = 1 << NAME_BITS;
/// Makes two half words look like a float, so that the collector leaves them alone.
const HALVES: u64 = 1 << 63;

impl Value {
    pub const FALSE: Value = Value::tagged(tag::CONSTANT, 0);
    pub const TRUE: Value = Value::tagged(tag::CONSTANT, 1);
    pub const NIL: Value = Value::tagged(tag::CONSTANT, 2);
    pub const VOID: Value = Value::tagged(tag::CONSTANT, 3);
    pub const EOF: Value = Value::tagged(tag::CONSTANT, 4);
    /// What a variable holds until its definition has run.
    pub const UNDEFINED: Value = Value::tagged(tag::CONSTANT, 5);

    #[inline(always)]
    pub const fn tagged(tag: u64, payload: usize) -> Value {
        Value(tag << PAYLOAD_BITS | payload as u64)
    }

    /// Of a number, it is none of the tags.
    #[inline(always)]
    pub fn tag(self) -> u64 {
        self.0 >> PAYLOAD_BITS
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as u32 as usize
    }

    #[inline(always)]
    pub fn is(self, other: Value) -> bool {
        self.0 == other.0
    }

    #[inline(always)]
    pub fn is_pair(self) -> bool {
        self.tag() | 1 == tag::FOREIGN
    }

    #[inline(always)]
    pub fn boolean(truth: bool) -> Value {
        Value(Value::FALSE.0 + truth as u64)
    }

    #[inline(always)]
    pub fn fixnum(integer: i64) -> Option<Value> {
        let bits = integer.wrapping_add(FIXNUM_OFFSET) as u64;
        if bits >> FIXNUM_BITS == 0 { Some(Value(bits)) } else { None }
    }

    /// For a length or an index, which always fits.
    #[inline(always)]
    pub fn count(count: usize) -> Value {
        Value(count as u64 + FIXNUM_OFFSET as u64)
    }

    #[inline(always)]
    pub fn as_fixnum(self) -> Option<i64> {
        if self.0 >> FIXNUM_BITS == 0 { Some(self.0 as i64 - FIXNUM_OFFSET) } else { None }
    }

    #[inline(always)]
    pub fn as_count(self) -> Option<usize> {
        match self.as_fixnum() {
            Some(count) if count >= 0 && count as u64 <= usize::MAX as u64 => Some(count as usize),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn float(float: f64) -> Value {
        Value(float.to_bits().wrapping_add(FLOAT_OFFSET))
    }

    #[inline(always)]
    pub fn as_float(self) -> Option<f64> {
        if self.0 >= FLOAT_OFFSET { Some(f64::from_bits(self.0 - FLOAT_OFFSET)) } else { None }
    }

    pub fn char(c: char) -> Value {
        Value::tagged(tag::CHAR, c as usize)
    }

    pub fn as_char(self) -> Option<char> {
        if self.tag() == tag::CHAR { char::from_u32(self.0 as u32) } else { None }
    }

    pub fn symbol(name: Symbol) -> Value {
        Value::tagged(tag::SYMBOL, name.index())
    }

    pub fn as_symbol(self) -> Option<Symbol> {
        (self.tag() == tag::SYMBOL).then(|| Symbol::from_index(self.name_index()))
    }

    #[inline(always)]
    pub fn name_index(self) -> usize {
        self.index() & (MAX_NAMES - 1)
    }

    /// The same name, with a number of the compiler's that says where it was, if that fits.
    pub fn with_origin(self, origin: usize) -> Value {
        let mark = origin as u64 + 1;
        if mark >> (PAYLOAD_BITS - NAME_BITS) == 0 {
            Value(self.0 | mark << NAME_BITS)
        } else {
            self
        }
    }

    pub fn origin(self) -> Option<usize> {
        (((self.0 & ((1 << PAYLOAD_BITS) - 1)) >> NAME_BITS) as usize).checked_sub(1)
    }

    /// Two numbers of the machine's own. The high one has 30 bits.
    #[inline(always)]
    pub fn halves(high: u32, low: u32) -> Value {
        Value(HALVES | (high as u64) << 32 | low as u64)
    }

    #[inline(always)]
    pub fn high(self) -> u32 {
        ((self.0 ^ HALVES) >> 32) as u32
    }

    pub const fn header(kind: u8, size: usize) -> Value {
        Value(Value::tagged(tag::HEADER, size).0 | (kind as u64) << 32)
    }

    #[inline(always)]
    pub fn has_kind(self, kind: u8) -> bool {
        self.0 >> 32 == (tag::HEADER << (PAYLOAD_BITS - 32) | kind as u64)
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Value {
        Value::boolean(truth)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn the_extreme_floats_and_integers_stay_apart() {
        let made_by_division = std::hint::black_box(0.0_f64) / std::hint::black_box(0.0);
        for float in [0.0, -0.0, f64::NEG_INFINITY, f64::NAN, -f64::NAN, made_by_division] {
            assert_eq!(Value::float(float).as_float().map(f64::to_bits), Some(float.to_bits()));
        }
        assert_eq!(Value::fixnum(FIXNUM_OFFSET), None);
        assert_eq!(Value::fixnum(-FIXNUM_OFFSET - 1), None);
    }

    proptest! {
        #[test]
        fn an_integer_is_of_no_other_type(integer in -FIXNUM_OFFSET..FIXNUM_OFFSET) {
            let value = Value::fixnum(integer).unwrap();
            prop_assert_eq!((value.as_fixnum(), value.as_float()), (Some(integer), None));
            prop_assert!(value.tag() < tag::PAIR);
        }
    }
}
