//! One value, as it is typed or as a spreadsheet saves it.

use std::ops::RangeInclusive;

use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::{Fields, Target};
use crate::syntax::is_digits;
use crate::syntax::numeral::{NotWhole, Numeral};
use crate::text::quote;

/// The most bits by which a value may pass its word. Reading one takes quadratic time.
const SPARE_BITS: u64 = 1 << 16;

pub(super) struct Cell<'t> {
    text: &'t str,
    negative: bool,
    magnitude: Numeral<'t>,
    /// Whether it is written like `1.000`.
    pub may_have_thousands: bool,
    /// Whether it is `TRUE` or `FALSE`, as spreadsheets save a tick box.
    is_truth_value: bool,
}

impl<'t> Cell<'t> {
    /// A value for this target: one of its names, or a number. `decimal_commas` says that the file
    /// comes from where a point groups thousands.
    pub fn read(
        text: &'t str,
        decimal_commas: bool,
        target: &Target,
        fields: &Fields,
    ) -> Result<Self, String> {
        let (Some(names), Target::Value(_)) =
            (fields.value_names.get(&target.positions().start), target)
        else {
            return Self::parse(text, decimal_commas);
        };
        let text = text.trim();
        if let Some(value) = names.value(text) {
            let magnitude = Numeral::parse(&value.to_string()).map(Numeral::into_owned).ok();
            let magnitude = magnitude.expect("digits are a numeral");
            let (negative, may_have_thousands, is_truth_value) = Default::default();
            return Ok(Self { text, negative, magnitude, may_have_thousands, is_truth_value });
        }
        // A ticked box means yes, and under other names it would be a guess.
        let takes_ticks = [names.value("no"), names.value("yes")] == [Some(0), Some(1)];
        let positions = [0..=names.all().len() as u64 - 1];
        match Self::parse(text, decimal_commas) {
            Ok(cell)
                if (takes_ticks || !cell.is_truth_value) && cell.within(&positions).is_ok() =>
            {
                Ok(cell)
            }
            Err(cause) if text.is_empty() => Err(format!("{cause}; write one of {names}")),
            _ => Err(format!(
                "{} is not one of {names}, or of their positions 0..{}",
                quote(text),
                positions[0].end()
            )),
        }
    }

    fn parse(text: &'t str, decimal_commas: bool) -> Result<Self, String> {
        let text = text.trim();
        if text.is_empty() {
            return Err("the value is empty".to_owned());
        }
        let refuse = |cause: &str| Err(format!("{} {cause}", quote(text)));
        // Spreadsheets keep long numbers whole as '123 or ="123".
        let guarded = text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
        let truth = [("false", "0"), ("true", "1")]
            .into_iter()
            .find_map(|(word, bit)| text.eq_ignore_ascii_case(word).then_some(bit));
        let signed = truth.or(guarded).or(text.strip_prefix('\'')).unwrap_or(text);
        let negative = signed.starts_with(['-', '−', '–']);
        let unsigned = signed.strip_prefix(['-', '−', '–', '+']).unwrap_or(signed);

        let groups_thousands = |mark| {
            unsigned.split_once(mark).is_some_and(|(high, low)| {
                is_digits(high)
                    && high.len() <= 3
                    && !high.starts_with('0')
                    && is_digits(low)
                    && low.len() == 3
            })
        };
        let may_have_thousands = groups_thousands('.');
        if groups_thousands(',') || decimal_commas && may_have_thousands {
            return refuse("may have a decimal mark or a thousands mark; write digits alone");
        }
        let magnitude = if unsigned.contains(|c| plain(c) != c) {
            Numeral::parse(&unsigned.chars().map(plain).collect::<String>())
                .map(Numeral::into_owned)
        } else {
            Numeral::parse(unsigned)
        };
        match magnitude {
            Ok(magnitude) if may_be_rounded(unsigned, &magnitude) => {
                refuse("may have been rounded by a spreadsheet; write all its digits")
            }
            Ok(magnitude) => Ok(Self {
                text,
                negative,
                magnitude,
                may_have_thousands,
                is_truth_value: truth.is_some(),
            }),
            Err(NotWhole::Fraction) => refuse("is not a whole number"),
            Err(NotWhole::Malformed) => {
                refuse("is not a number; write a whole number such as 12, -3 or 0x1f")
            }
        }
    }

    pub fn is_hexadecimal(&self) -> bool {
        self.magnitude.is_hexadecimal()
    }

    /// Puts the value in its place, reduced mod n, or for a word of w bits mod 2^w. A value for an
    /// input with a range is taken as it is, or refused.
    pub fn write(
        &self,
        target: &Target,
        fields: &Fields,
        values: &mut [u64],
    ) -> Result<(), String> {
        let modulus = fields.modulus;
        let is_bit = |position| match fields.allowed.get(&position) {
            Some(spans) => spans.iter().all(|span| *span.end() <= 1),
            None => modulus.get() == 2,
        };
        if self.is_truth_value && !target.positions().exactly_one().is_ok_and(is_bit) {
            return Err(format!(
                "{} is not a number, and stands for one only where the input is 0 or 1",
                quote(self.text)
            ));
        }
        match target {
            Target::Value(position) if fields.allowed.contains_key(position) => {
                values[*position] = self.within(&fields.allowed[position])?;
            }
            Target::Value(position) => {
                let value = self.magnitude.remainder(modulus.get());
                values[*position] = if self.negative { modulus.neg(value) } else { value };
            }
            Target::Bits(bits) => {
                let magnitude = self.magnitude.value_within(bits.len() as u64 + SPARE_BITS);
                let too_long = || format!("the value is far too long for {} bits", bits.len());
                let magnitude = BigInt::from(magnitude.ok_or_else(too_long)?);
                let value = if self.negative { -magnitude } else { magnitude };
                for (bit, place) in (0..).zip(&mut values[bits.clone()]) {
                    *place = value.bit(bit).into();
                }
            }
        }
        Ok(())
    }

    fn within(&self, spans: &[RangeInclusive<u64>]) -> Result<u64, String> {
        /// A list of values may have thousands of gaps.
        const SPANS_SHOWN: usize = 10;
        let value = self.magnitude.value_within(u64::BITS.into()).and_then(|value| value.to_u64());
        let value = value.filter(|&value| value == 0 || !self.negative);
        value.filter(|value| spans.iter().any(|span| span.contains(value))).ok_or_else(|| {
            let shown =
                spans.iter().take(SPANS_SHOWN).map(|span| match span.clone().into_inner() {
                    (low, high) if low == high => low.to_string(),
                    (low, high) => format!("{low}..{high}"),
                });
            let shown = shown.chain((spans.len() > SPANS_SHOWN).then(|| "…".to_owned())).join(", ");
            format!("{} is outside this input's range, {shown}", quote(self.text))
        })
    }
}

/// Spreadsheets round to `1.23457E+18` or `1E+15` from twelve digits on. R's `1e+05` is exact.
fn may_be_rounded(written: &str, number: &Numeral<'_>) -> bool {
    let unwritten = number.unwritten_digits();
    unwritten > 0 && written.contains(['.', ',']) || unwritten >= 11 && written.contains('E')
}

/// A decimal comma as a point, and a full-width digit as a plain one.
fn plain(c: char) -> char {
    match c {
        ',' => '.',
        '０'..='９' => char::from(b'0' + (c as u32 - '０' as u32) as u8),
        _ => c,
    }
}
