//! Arithmetic in Z/nZ for 2 ≤ n ≤ 2^64.

use std::fmt;

use num_integer::Integer;

use crate::error::{Error, Result};

/// The truth table of each of six variables over Z/2: bit i of table j is bit j of i.
pub(crate) const VARIABLE_TABLES: [u64; 6] = [
    0xaaaa_aaaa_aaaa_aaaa,
    0xcccc_cccc_cccc_cccc,
    0xf0f0_f0f0_f0f0_f0f0,
    0xff00_ff00_ff00_ff00,
    0xffff_0000_ffff_0000,
    0xffff_ffff_0000_0000,
];

/// The n of Z/nZ, from 2 to 2^64. Ring values are `u64`s below it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Modulus {
    /// n − 1, so that 2^64 fits.
    largest: u64,
}

/// One factor `prime^exponent` of a modulus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PrimePower {
    pub prime: u64,
    pub exponent: u32,
    pub modulus: Modulus,
}

impl Modulus {
    pub(crate) const TWO: Self = Self { largest: 1 };
    pub(crate) const LARGEST: Self = Self { largest: u64::MAX };

    /// The modulus `n`.
    ///
    /// # Errors
    /// When `n` is below 2 or above 2^64.
    pub fn new(n: u128) -> Result<Self> {
        match n.checked_sub(1).map(u64::try_from) {
            Some(Ok(largest)) if largest > 0 => Ok(Self { largest }),
            _ => Err(Error::input(format!("the modulus must be from 2 to 2^64, not {n}"))),
        }
    }

    /// The modulus of a one-hot row of `size` ≥ 2 cards.
    pub(crate) fn of_row(size: usize) -> Self {
        assert!(size >= 2, "a ring has at least two values");
        Self { largest: size as u64 - 1 }
    }

    /// n itself.
    pub fn get(self) -> u128 {
        u128::from(self.largest) + 1
    }

    /// n − 1, the largest value and also −1.
    pub(crate) fn largest(self) -> u64 {
        self.largest
    }

    /// n as the length of a one-hot row. The caller has held it against the limit on rows.
    pub(crate) fn size(self) -> usize {
        self.largest as usize + 1
    }

    /// ⌈lg n⌉, the bits of the largest value.
    pub(crate) fn bits(self) -> u32 {
        u64::BITS - self.largest.leading_zeros()
    }

    pub(crate) fn reduce(self, value: u128) -> u64 {
        // 64-bit division is several times faster, and small rings never need more.
        match (u64::try_from(value), self.largest.checked_add(1)) {
            (Ok(small), Some(n)) => small % n,
            _ => (value % self.get()) as u64,
        }
    }

    pub(crate) fn add(self, a: u64, b: u64) -> u64 {
        let sum = u128::from(a) + u128::from(b);
        (if sum >= self.get() { sum - self.get() } else { sum }) as u64
    }

    pub(crate) fn neg(self, a: u64) -> u64 {
        if a == 0 { 0 } else { self.largest - a + 1 }
    }

    pub(crate) fn sub(self, a: u64, b: u64) -> u64 {
        self.add(a, self.neg(b))
    }

    pub(crate) fn mul(self, a: u64, b: u64) -> u64 {
        self.reduce(u128::from(a) * u128::from(b))
    }

    /// `base^exponent`, with 0^0 = 1.
    pub(crate) fn pow(self, mut base: u64, mut exponent: u64) -> u64 {
        let mut power = 1;
        while exponent > 0 {
            if exponent & 1 == 1 {
                power = self.mul(power, base);
            }
            base = self.mul(base, base);
            exponent >>= 1;
        }
        power
    }

    /// The inverse of a unit.
    pub(crate) fn inverse(self, a: u64) -> Option<u64> {
        if a == 1 || a == self.largest {
            return Some(a);
        }
        let n = self.get() as i128;
        let bezout = i128::from(a).extended_gcd(&n);
        (bezout.gcd == 1).then(|| bezout.x.rem_euclid(n) as u64)
    }

    /// The prime powers whose product is n, smallest first.
    pub(crate) fn prime_powers(self) -> Vec<PrimePower> {
        let Some(n) = self.largest.checked_add(1) else {
            return vec![PrimePower { prime: 2, exponent: 64, modulus: self }];
        };
        let mut powers: Vec<PrimePower> = num_prime::nt_funcs::factorize64(n)
            .into_iter()
            .map(|(prime, exponent)| {
                let exponent = exponent as u32;
                PrimePower { prime, exponent, modulus: Self { largest: prime.pow(exponent) - 1 } }
            })
            .collect();
        powers.sort_by_key(|power| power.modulus);
        powers
    }

    /// How powers repeat in this ring.
    pub(crate) fn power_cycle(self) -> PowerCycle {
        let mut cycle = PowerCycle { tail: 1, period: 1 };
        for PrimePower { prime, exponent, .. } in self.prime_powers() {
            let units = prime.pow(exponent - 1) * (prime - 1);
            let order = if prime == 2 && exponent > 2 { units / 2 } else { units };
            cycle.tail = cycle.tail.max(exponent.into());
            cycle.period = cycle.period.lcm(&order);
        }
        cycle
    }
}

impl fmt::Display for Modulus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.get().fmt(f)
    }
}

/// For every x and every e ≥ `tail`, x^(e + `period`) = x^e. `tail + period` is at most n.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PowerCycle {
    pub tail: u64,
    pub period: u64,
}

impl PowerCycle {
    /// The least exponent that gives the same function as `exponent`.
    pub fn shorten(self, exponent: u128) -> u64 {
        match exponent.checked_sub(self.tail.into()) {
            Some(past) => self.tail + (past % u128::from(self.period)) as u64,
            None => exponent as u64,
        }
    }
}

/// The value mod n that has the given residues, for pairwise coprime moduli whose product is n.
pub(crate) fn from_residues(n: Modulus, residues: impl IntoIterator<Item = (Modulus, u64)>) -> u64 {
    residues.into_iter().fold(0, |value, (part, residue)| {
        let others = n.get() / part.get();
        let inverse = part.inverse(part.reduce(others)).expect("the moduli are coprime");
        n.add(value, n.mul(others as u64, part.mul(inverse, residue)))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ring(n: u128) -> Modulus {
        Modulus::new(n).unwrap()
    }

    #[test]
    fn the_range_is_two_to_two_to_the_64() {
        for n in [0, 1, (1 << 64) + 1] {
            assert!(Modulus::new(n).is_err());
        }
        let widest = ring(1 << 64);
        assert_eq!(widest.bits(), 64);
        assert_eq!(widest.add(u64::MAX, 2), 1);
        assert_eq!(widest.mul(u64::MAX, u64::MAX), 1);
        assert_eq!(widest.mul(widest.inverse(3).unwrap(), 3), 1);
        assert_eq!(widest.inverse(2), None);
    }

    #[test]
    fn shortened_exponents_give_the_same_powers() {
        for n in (2..=100).map(ring) {
            let cycle = n.power_cycle();
            for (x, e) in itertools::iproduct!(0..=n.largest(), 0..120) {
                assert_eq!(n.pow(x, e), n.pow(x, cycle.shorten(e.into())), "{x}^{e} mod {n}");
            }
        }
    }

    #[test]
    fn residues_give_the_value_back() {
        for n in [6, 360, 1 << 64, u64::MAX.into()].map(ring) {
            for value in [0, 5, n.largest()] {
                let parts = n.prime_powers().into_iter().map(|power| power.modulus);
                assert_eq!(from_residues(n, parts.map(|q| (q, q.reduce(value.into())))), value);
            }
        }
    }
}
