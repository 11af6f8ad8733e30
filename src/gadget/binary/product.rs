//! Long multiplication by a secret or a public factor.

use std::sync::Arc;

use super::logic::{Bit, Logic, ZERO, bits_of, public_bits};
use super::sum::Addend;
use super::{Pace, Part, write};
use crate::gadget::Library;
use crate::gadget::draft::{Draft, Task};
use crate::protocol::{Cards, Form, Formula, Gadget, Scheme};
use crate::ring::Modulus;

impl Logic<'_> {
    /// a·b, keeping a, and b if asked. b's bits are used from the top, and the product takes their
    /// cards as they come free.
    pub fn multiply(
        &mut self,
        n: Modulus,
        a: &mut Vec<Bit>,
        b: &mut [Bit],
        keep_gate: bool,
    ) -> Vec<Bit> {
        let mut product = vec![ZERO; a.len()];
        for (at, gate) in b.iter_mut().enumerate().rev() {
            if n.get().is_power_of_two() {
                self.ripple(&mut product[at..], Addend::Gated { bits: a, gate, keep_gate }, false);
            } else if at + 1 == product.len() {
                self.ripple(&mut product, Addend::Gated { bits: a, gate, keep_gate }, false);
            } else {
                product = self.doubled(n, &product);
                let step =
                    self.library.part(Part::GatedAdd { modulus: n, pace: self.pace, keep_gate });
                let mut results = self.on_words(&step, &[a, &[*gate], &product]).into_iter();
                product = results.next().unwrap_or_default();
                *a = results.next().unwrap_or_default();
                *gate = results.next().map_or(ZERO, |kept| kept[0]);
            }
        }
        product
    }

    /// `scale`·a, keeping a if asked.
    pub fn scale(&mut self, n: Modulus, a: &mut Vec<Bit>, keep: bool, scale: u64) -> Vec<Bit> {
        let digits = signed_digits(n, scale);
        let mut product = vec![ZERO; a.len()];
        let mut previous = None;
        for (index, &(at, negative)) in digits.iter().enumerate() {
            let keep = keep || index + 1 < digits.len();
            if n.get().is_power_of_two() {
                let (low, high) = a.split_at_mut(product.len() - at);
                self.add_signed(n, &mut product[at..], low, keep, negative);
                high.iter().filter(|_| !keep).for_each(|&bit| self.forget(bit));
                continue;
            }
            match previous.replace(at) {
                None if negative => self.subtract_mod(n, &mut product, a, keep),
                None => product = a.iter_mut().map(|bit| self.take(bit, keep)).collect(),
                Some(higher) => {
                    (at..higher).for_each(|_| product = self.doubled(n, &product));
                    let formula = if negative { Formula::Difference } else { Formula::Sum };
                    let task = Task::new(&Form::new(Scheme::Binary, n), formula, [0, keep.into()]);
                    let step = self.library.within(&task, self.pace.allowance());
                    let mut results = self.on_words(&step, &[&product, a]).into_iter();
                    product = results.next().unwrap_or_default();
                    *a = results.next().unwrap_or_default();
                }
            }
        }
        (0..previous.unwrap_or(0)).for_each(|_| product = self.doubled(n, &product));
        product
    }

    fn add_signed(
        &mut self,
        n: Modulus,
        word: &mut [Bit],
        bits: &mut [Bit],
        keep: bool,
        negative: bool,
    ) {
        if negative {
            self.subtract_mod(n, word, bits, keep);
        } else {
            self.add_mod(n, word, Addend::Word { bits, keep });
        }
    }

    /// Adds a public constant mod n.
    pub fn offset(&mut self, n: Modulus, word: &mut [Bit], offset: u64) {
        if offset != 0 {
            self.add_signed(n, word, &mut public_bits(offset, word.len()), false, false);
        }
    }

    fn doubled(&mut self, modulus: Modulus, word: &[Bit]) -> Vec<Bit> {
        let double = self.library.part(Part::Double { modulus, pace: self.pace });
        self.on_words(&double, &[word]).remove(0)
    }

    /// Whole-word steps are gadgets of their own, so that a product stores each of them once.
    fn on_words(&mut self, gadget: &Arc<Gadget>, words: &[&[Bit]]) -> Vec<Vec<Bit>> {
        let rows: Vec<_> = words.iter().map(|word| self.commit(word)).collect();
        let rows: Vec<_> = rows.iter().map(Vec::as_slice).collect();
        self.table.call(gadget, &rows).iter().map(|row| bits_of(row)).collect()
    }
}

/// From a, a bit and c, to a·bit + c and a, and the bit if it is kept.
pub(super) fn gated_add(
    library: &mut Library,
    n: Modulus,
    pace: Pace,
    keep_gate: bool,
) -> Arc<Gadget> {
    let (word, bit) = (Form::new(Scheme::Binary, n), Form::row(2));
    let count = 2 + usize::from(keep_gate);
    let draft = Draft {
        name: "gated sum",
        operands: vec![word.clone(), bit.clone(), word.clone()],
        results: [word.clone(), word, bit][..count].to_vec(),
        claims: [Formula::ProductSum, Formula::Operand(0), Formula::Operand(1)][..count].to_vec(),
        slack: Cards::NONE,
    };
    write(library, draft, pace, |logic, [mut a, mut gate, mut sum]| {
        logic.add_mod(n, &mut sum, Addend::Gated { bits: &mut a, gate: &mut gate[0], keep_gate });
        [sum, a, gate][..count].to_vec()
    })
}

pub(super) fn double(library: &mut Library, n: Modulus, pace: Pace) -> Arc<Gadget> {
    let task =
        Task::new(&Form::new(Scheme::Binary, n), Formula::Affine { scale: 2, offset: 0 }, [0, 0]);
    write(library, task.draft("doubling"), pace, |logic, [mut word]| {
        logic.double_mod(n, &mut word);
        vec![word]
    })
}

/// `scale` mod n as few signed powers of two: each one's exponent and whether it is subtracted,
/// highest first.
fn signed_digits(n: Modulus, scale: u64) -> Vec<(usize, bool)> {
    let wraps = n.get().is_power_of_two();
    let digits_of = |mut value: i128, signed: bool| {
        let mut digits = Vec::new();
        for at in (0..).take_while(|&at| !wraps || at < n.bits() as usize).take(66) {
            let digit = if signed { (2 - (value & 3)) * (value & 1) } else { value % 2 };
            if digit != 0 {
                digits.insert(0, (at, digit < 0));
            }
            value = (value - digit) / 2;
        }
        digits
    };
    let forms = [i128::from(scale), i128::from(scale) - n.get() as i128];
    let forms =
        forms.into_iter().flat_map(|value| [digits_of(value, false), digits_of(value, true)]);
    // Each digit is a sum but for a positive first one, and each doubling costs about as much.
    let steps = |digits: &Vec<(usize, bool)>| {
        digits.first().map_or(0, |&(top, negative)| {
            digits.len() + usize::from(negative) + if wraps { 0 } else { top }
        })
    };
    forms.min_by_key(steps).unwrap_or_default()
}
