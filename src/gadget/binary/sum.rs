//! Ripple-carry sums in place, and their reduction mod n. Bits are least significant first.

use super::logic::{Bit, Logic, ONE, ZERO, public_bits};
use crate::ring::Modulus;

/// What is added to a word.
pub(super) enum Addend<'a> {
    /// These bits, kept if asked.
    Word { bits: &'a mut [Bit], keep: bool },
    /// The kept bits where the gate is 1, and otherwise 0. The gate is kept if asked.
    Gated { bits: &'a mut [Bit], gate: &'a mut Bit, keep_gate: bool },
}

impl Logic<'_> {
    /// Adds to `word` mod n.
    pub fn add_mod(&mut self, n: Modulus, word: &mut [Bit], addend: Addend<'_>) {
        let carry = self.ripple(word, addend, !n.get().is_power_of_two());
        self.reduce(n, word, carry);
    }

    /// Subtracts `bits` from `word` mod n, keeping them if asked.
    pub fn subtract_mod(&mut self, n: Modulus, word: &mut [Bit], bits: &mut [Bit], keep: bool) {
        // The complement of x − y is the complement of x plus y, and the carry is the borrow.
        let complement = |word: &mut [Bit]| word.iter_mut().for_each(|bit| *bit = !*bit);
        complement(word);
        let borrow = self.ripple(word, Addend::Word { bits, keep }, !n.get().is_power_of_two());
        complement(word);
        self.add_if(word, borrow, n.get() as u64);
    }

    /// Doubles `word` mod n.
    pub fn double_mod(&mut self, n: Modulus, word: &mut [Bit]) {
        word.rotate_right(1);
        let top = std::mem::replace(&mut word[0], ZERO);
        if n.get().is_power_of_two() { self.forget(top) } else { self.reduce(n, word, top) }
    }

    /// Adds to `word`, and returns the carry out of it if that is wanted, or else 0.
    pub fn ripple(&mut self, word: &mut [Bit], mut addend: Addend<'_>, carry_out: bool) -> Bit {
        let mut carry = ZERO;
        for at in 0..word.len() {
            let is_last = at + 1 == word.len();
            let mut gated;
            let (bit, keep) = match &mut addend {
                Addend::Word { bits, keep } => (&mut bits[at], *keep),
                Addend::Gated { bits, gate, keep_gate } => {
                    gated = self.and_with(gate, *keep_gate || !is_last, &mut bits[at]);
                    (&mut gated, false)
                }
            };
            carry = self.add_column(&mut word[at], bit, keep, carry, carry_out || !is_last);
        }
        carry
    }

    fn add_column(
        &mut self,
        digit: &mut Bit,
        bit: &mut Bit,
        keep: bool,
        carry: Bit,
        carry_out: bool,
    ) -> Bit {
        if carry_out {
            let [sum, carry] = self.full_add(bit, keep, *digit, carry);
            *digit = sum;
            return carry;
        }
        let sum = self.xor(carry, *digit);
        *digit = self.xor_with(bit, keep, sum);
        ZERO
    }

    /// Brings a value below 2n, given as `word` and one more bit on top, below n.
    fn reduce(&mut self, n: Modulus, word: &mut [Bit], top: Bit) {
        if n.get().is_power_of_two() {
            return;
        }
        // Whether the bits so far are at least n's.
        let mut at_least = ONE;
        for (digit, n_bit) in public_bits(n.get() as u64, word.len()).into_iter().enumerate() {
            let digit = &mut word[digit];
            at_least = if n_bit == ONE {
                self.and_with(&mut at_least, false, digit)
            } else {
                let mut is_zero = !*digit;
                let neither = self.and_with(&mut !at_least, false, &mut is_zero);
                *digit = !is_zero;
                !neither
            };
        }
        // With the top bit set, the rest is below n: the two cases exclude each other.
        let too_large = self.xor(top, at_least);
        self.add_if(word, too_large, (n.get() as u64).wrapping_neg());
    }

    /// Adds `flag`·`constant` to `word`, dropping the last carry, and uses up the flag.
    fn add_if(&mut self, word: &mut [Bit], mut flag: Bit, constant: u64) {
        let constant = public_bits(constant, word.len());
        let mut carry = ZERO;
        for at in 0..word.len() {
            let mut zero = ZERO;
            let bit = if constant[at] == ONE { &mut flag } else { &mut zero };
            let keep = constant[at + 1..].contains(&ONE);
            carry = self.add_column(&mut word[at], bit, keep, carry, at + 1 < constant.len());
        }
    }
}
