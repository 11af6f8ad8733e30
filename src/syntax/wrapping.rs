//! Comparisons that the modulus changes, as it does `a + b >= 2` over Z/2.

use super::build::{RangeOf, Test};
use super::fault::Fault;
use super::operator::Operator;
use super::program::{Op, Program};
use crate::circuit::{Bounds, Ranging};
use crate::ring::Modulus;

/// A needless warning does little harm, so clearing a doubt gets only a fraction of a second.
const WORK: u64 = 1 << 24;

impl Program {
    /// Warns of the first test that may come out otherwise in the ring than in whole numbers.
    pub fn wrapped_comparison(&self, ring: Modulus, range_of: RangeOf) -> Option<Fault> {
        let is_test = |op| {
            matches!(op, Op::If | Op::Apply(Operator::Compare(_) | Operator::Min | Operator::Max))
                || matches!(op, Op::Count(_) | Op::Position(..) | Op::Abs | Op::Quotient)
        };
        self.code.iter().find(|(op, _)| is_test(*op))?;
        let (circuit, tests) = self.unreduced(ring, range_of)?;
        let largest = i128::from(ring.largest());
        let (residues, differences) =
            (Bounds { low: 0, high: largest }, Bounds { low: -largest, high: largest });
        // On whole rings, `a + b == 0` is plainly meant as a congruence.
        let has_ranges = (0..self.inputs.len()).any(|at| circuit.range_size(at) < ring.get());
        let mut ranging = Ranging::within(&circuit, WORK);
        tests.into_iter().find_map(|Test { sides, difference, at }| {
            let found = sides.into_iter().find_map(|side| {
                let Bounds { low, high } = ranging.bounds[side.index()];
                let is_checked = difference.is_none() || low == high && low > 0;
                is_checked.then(|| ranging.outside(side, residues))?
            });
            let is_here = |wanted| self.code.contains(&(wanted, at as u32));
            let subject = match found {
                Some(outside) if is_here(Op::Abs) || is_here(Op::Quotient) => {
                    format!("an argument of this function {outside}")
                }
                Some(outside) => format!("a value that is compared here {outside}"),
                None => {
                    let difference = difference.filter(|_| has_ranges)?;
                    let outside = ranging.outside(difference, differences)?;
                    format!("the difference of the values that are compared here {outside}")
                }
            };
            let cause = format!(
                "{subject}, but is reduced mod {ring} first, as all values are; for whole numbers, \
                 leave out the modulus and give each input a range"
            );
            Some(Fault::new(at, cause))
        })
    }
}
