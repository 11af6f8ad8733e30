//! The encodings of the inputs and outputs.

use std::sync::Arc;

use itertools::Itertools;

use crate::circuit::{Bounds, Circuit};
use crate::design::Commitment;
use crate::protocol::{Encoding, Form, Scheme};
use crate::ring::Modulus;

/// Their product passes 2^64 with room to spare.
const PRIMES: [usize; 18] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61];

/// Rows of this many cards in all can hold 2^64 values.
const MOST_RESIDUE_CARDS: usize = 400;

/// An input in a larger ring has the faces of each value listed, which people must look up.
const MOST_LISTED_VALUES: u128 = 256;

/// A modulus of at least `size` whose residues take the fewest cards; `size` itself if it does.
pub(super) fn rounded_up(size: u128) -> u128 {
    // For each number of cards, the largest modulus that they can hold.
    static LARGEST: std::sync::LazyLock<Vec<u128>> = std::sync::LazyLock::new(|| {
        PRIMES.iter().fold(vec![1; MOST_RESIDUE_CARDS], |without, &prime| {
            let best = |cards: usize| {
                let powers = std::iter::successors(Some(prime), |power| Some(power * prime));
                let with = powers
                    .take_while(|&power| power <= cards)
                    .map(|q| without[cards - q] * q as u128);
                with.fold(without[cards], u128::max)
            };
            (0..MOST_RESIDUE_CARDS).map(best).collect()
        })
    });
    let cards = LARGEST.partition_point(|&largest| largest < size.max(2));
    let is_as_good = |ring| Form::new(Scheme::Crt, ring).width() <= cards as u128;
    match LARGEST.get(cards).filter(|&&modulus| Modulus::new(modulus).is_ok()) {
        Some(&modulus) if !Modulus::new(size).is_ok_and(is_as_good) => modulus,
        _ => size,
    }
}

/// Each row is a part, since each is worked on apart.
pub(super) fn commitment(encoding: Encoding, rows: &[Modulus]) -> Arc<Commitment> {
    let parts = rows.iter().map(|&row| Form::new(Scheme::Onehot, row)).collect();
    Arc::new(Commitment { encoding: Arc::new(encoding), parts })
}

/// A number from `low` on, laid as what it exceeds `low` by.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Window {
    pub form: Form,
    pub low: u64,
    /// The highest value of an input that is laid in a ring with room for more.
    pub high: Option<u64>,
}

impl Window {
    pub fn of_input(circuit: &Circuit, input: usize, scheme: Scheme, suits: u8) -> Self {
        let ring = Modulus::new(circuit.range_size(input)).expect("a range has two values or more");
        Self {
            form: Form::unpacked(scheme, ring, suits),
            low: *circuit.range(input).start(),
            high: None,
        }
    }

    /// The same input in the encoding of a larger ring, if its values are few enough to list.
    pub fn widened(&self, ring: Modulus) -> Option<Self> {
        let own = self.form.modulus;
        (own < ring && own.get() <= MOST_LISTED_VALUES).then(|| Self {
            form: Form::new(self.form.scheme, ring),
            low: self.low,
            high: Some(self.low + own.largest()),
        })
    }

    /// Under `crt`, the window is widened to a modulus whose residues take fewer cards, unless the
    /// value already lies as residues of `known`.
    pub fn of_output(
        circuit: &Circuit,
        bounds: Bounds,
        scheme: Scheme,
        suits: u8,
        known: Option<i128>,
    ) -> Self {
        let (size, ring) = (bounds.size().max(2), circuit.modulus());
        let size = match scheme {
            Scheme::Crt => known.map_or_else(|| rounded_up(size), |modulus| modulus as u128),
            _ => size,
        };
        let size = size.min(ring.get());
        let low = (bounds.low as u128).min(ring.get() - size) as u64;
        Self {
            form: Form::unpacked(scheme, Modulus::new(size).expect("it is within the ring"), suits),
            low,
            high: None,
        }
    }

    pub fn sizes(&self) -> Vec<usize> {
        self.form.rows().iter().map(|row| row.size()).collect_vec()
    }

    pub fn longest_row(&self) -> u128 {
        self.form.rows().iter().map(|row| row.get()).max().unwrap_or(0)
    }

    pub fn commitment(&self, circuit: &Circuit) -> Arc<Commitment> {
        let Self { form, low, high } = self.clone();
        let encoding = match high {
            Some(high) => {
                Encoding::listed((low..=high).map(|x| (form.encode(x - low), x)).collect())
            }
            None if circuit.ring() == Some(form.modulus) => Encoding::Residue(form),
            None => Encoding::Ranged { form, low },
        };
        commitment(encoding, self.form.rows())
    }
}
