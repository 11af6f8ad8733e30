//! Whole numbers of any length, as they are written.

use std::borrow::Cow;

use num_bigint::BigUint;

/// A number ≥ 0: `digits` in base `radix`, followed by `zeros` zeros.
#[derive(Clone, Debug)]
pub(super) struct Numeral<'t> {
    digits: Cow<'t, str>,
    radix: u32,
    zeros: u64,
}

/// Why some text is no [`Numeral`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum NotWhole {
    Malformed,
    Fraction,
}

impl<'t> Numeral<'t> {
    /// Reads `15`, `15.0`, `1.5E+01`, `0xf`, `0o17` or `0b1111`.
    pub fn parse(text: &'t str) -> Result<Self, NotWhole> {
        let (radix, digits) = match text.as_bytes() {
            [b'0', b'x' | b'X', ..] => (16, &text[2..]),
            [b'0', b'o', ..] => (8, &text[2..]),
            [b'0', b'b', ..] => (2, &text[2..]),
            _ => (10, text),
        };
        if !digits.is_empty() && digits.chars().all(|c| c.is_digit(radix)) {
            return Ok(Self { digits: digits.trim_start_matches('0').into(), radix, zeros: 0 });
        }
        Self::parse_decimal(text)
    }

    fn parse_decimal(text: &str) -> Result<Self, NotWhole> {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let exponent: i32 = exponent.parse().map_err(|_| NotWhole::Malformed)?;
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = [whole, fraction].concat();
        if !super::is_digits(&digits) {
            return Err(NotWhole::Malformed);
        }
        let digits = digits.trim_start_matches('0');
        let shift = if digits.is_empty() { 0 } else { i64::from(exponent) - fraction.len() as i64 };
        let dropped = usize::try_from(-shift).unwrap_or(0);
        if dropped > digits.len() - digits.trim_end_matches('0').len() {
            return Err(NotWhole::Fraction);
        }
        let digits = digits[..digits.len() - dropped].to_owned().into();
        Ok(Self { digits, radix: 10, zeros: shift.try_into().unwrap_or(0) })
    }

    pub fn into_owned(self) -> Numeral<'static> {
        Numeral { digits: self.digits.into_owned().into(), radix: self.radix, zeros: self.zeros }
    }

    pub fn is_hexadecimal(&self) -> bool {
        self.radix == 16
    }

    /// How many digits an exponent stands for that are not written: 17 in `1.2E+18`.
    pub fn unwritten_digits(&self) -> u64 {
        self.zeros
    }

    /// Whether digits were probably cut off, as in `3.33333e+20`. Nobody types a round number so.
    pub fn looks_rounded(&self) -> bool {
        self.zeros > 0 && self.digits.trim_end_matches('0').len() >= 6
    }

    /// The remainder on division by `divisor` ≤ 2^64, in time linear in the text.
    pub fn remainder(&self, divisor: u128) -> u64 {
        let mut rest = 0;
        for digit in self.digits.chars().filter_map(|c| c.to_digit(self.radix)) {
            rest = rest * u128::from(self.radix) + u128::from(digit);
            if rest >> 120 != 0 {
                rest %= divisor;
            }
        }
        if self.zeros > 0 {
            let scale = power_remainder(&10_u8.into(), &self.zeros.into(), divisor);
            rest = rest % divisor * u128::from(scale);
        }
        (if rest < divisor { rest } else { rest % divisor }) as u64
    }

    /// The value, unless its length alone shows that it has more than `bits` bits.
    pub fn value_within(&self, bits: u64) -> Option<BigUint> {
        let length = self.digits.len() as u64 + self.zeros;
        if length.saturating_sub(1) * u64::from(self.radix.ilog2()) > bits {
            return None;
        }
        let digits = BigUint::parse_bytes(self.digits.as_bytes(), self.radix).unwrap_or_default();
        Some(digits * BigUint::from(10_u8).pow(self.zeros as u32))
    }
}

/// `base^exponent` mod `divisor` ≤ 2^64.
pub(super) fn power_remainder(base: &BigUint, exponent: &BigUint, divisor: u128) -> u64 {
    base.modpow(exponent, &divisor.into()).iter_u64_digits().next().unwrap_or(0)
}
