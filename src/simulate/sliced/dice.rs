//! An exactly uniform shift for every run, 512 runs at a time.

use pulp::Simd;
use rand::Rng;

use super::block::Block;
use super::rows::Rows;

/// The binary digits of the numbers below `bound`.
pub(super) fn digits_below(bound: u32) -> u32 {
    u32::BITS - (bound - 1).leading_zeros()
}

/// Sixteen of Doty-Humphrey's SFC32 generators side by side. SFC32 needs no multiplication, takes
/// eleven vector instructions a word, and has no weak bits, which matters here because each bit
/// position serves a run of its own.
#[derive(Clone, Copy)]
pub(super) struct Dice<S> {
    a: Block<S>,
    b: Block<S>,
    c: Block<S>,
    counter: Block<S>,
}

impl<S: Simd> Dice<S> {
    pub fn new(simd: S, source: &mut impl Rng) -> Self {
        let mut random = || Block::new(simd, std::array::from_fn(|_| source.next_u32()));
        Self { a: random(), b: random(), c: random(), counter: random() }
    }

    #[inline(always)]
    fn toss(&mut self, simd: S) -> Block<S> {
        let Self { a, b, c, counter } = *self;
        let bits = a.add_words(b).add_words(counter);
        *self = Self {
            a: b ^ b.shift_words_right(9),
            b: c.add_words(c.shift_words_left(3)),
            c: (c.shift_words_left(21) | c.shift_words_right(11)).add_words(bits),
            counter: counter.add_words(Block::new(simd, [1; _])),
        };
        bits
    }

    /// Draws a number below `bound` for each run. Row `i` of `amounts` gets its bit `i`.
    #[inline(always)]
    pub fn draw(&mut self, bound: u32, amounts: &mut Rows<S>) {
        // A copy stays in registers.
        let mut dice = *self;
        if bound.is_power_of_two() {
            dice.draw_bits(bound.ilog2(), amounts);
        } else if bound == 3 {
            dice.draw_below_three(amounts);
        } else {
            dice.draw_by_rejection(bound, amounts);
        }
        *self = dice;
    }

    #[inline(always)]
    fn draw_bits(&mut self, digits: u32, amounts: &mut Rows<S>) {
        let simd = amounts.simd;
        for digit in 0..digits {
            for block in &mut amounts[digit] {
                *block = self.toss(simd);
            }
        }
    }

    /// Rejection for the commonest bound. A run that drew 3 takes two more bits. Few runs need
    /// them after the first rounds, so one toss serves several blocks: the bits that a run takes
    /// are cleared, which leaves any later run in the same position to wait for the next round.
    #[inline(always)]
    fn draw_below_three(&mut self, amounts: &mut Rows<S>) {
        let simd = amounts.simd;
        let [ones, twos] = amounts.several([0, 1]);
        for (one, two) in ones.iter_mut().zip(twos.iter_mut()) {
            let (low, high) = (self.toss(simd), self.toss(simd));
            let rejected = low & high;
            *one = low ^ (rejected & self.toss(simd));
            *two = high ^ (rejected & self.toss(simd));
        }
        self.redraw_threes(simd, ones, twos, 4);
        self.redraw_threes(simd, ones, twos, 8);
        for _ in 0..3 {
            self.redraw_threes(simd, ones, twos, usize::MAX);
        }
        while any_three(simd, ones, twos) {
            self.redraw_threes(simd, ones, twos, usize::MAX);
        }
    }

    #[inline(always)]
    fn redraw_threes(
        &mut self,
        simd: S,
        ones: &mut [Block<S>],
        twos: &mut [Block<S>],
        sharing: usize,
    ) {
        for (ones, twos) in ones.chunks_mut(sharing).zip(twos.chunks_mut(sharing)) {
            let (mut low, mut high) = (self.toss(simd), self.toss(simd));
            for (one, two) in ones.iter_mut().zip(twos) {
                let rejected = *one & *two;
                let (taken_low, taken_high) = (rejected & low, rejected & high);
                (*one, *two) = (*one ^ taken_low, *two ^ taken_high);
                (low, high) = (low ^ taken_low, high ^ taken_high);
            }
        }
    }

    /// Runs whose number is too large draw again, until none is left.
    #[inline(always)]
    fn draw_by_rejection(&mut self, bound: u32, amounts: &mut Rows<S>) {
        let simd = amounts.simd;
        for at in 0..amounts.width {
            let mut drawing = Block::all(simd, true);
            while drawing.any() {
                // Whether the digits drawn so far make at least the same digits of the bound.
                let mut too_large = Block::all(simd, true);
                for digit in 0..digits_below(bound) {
                    let bits = self.toss(simd);
                    let place = &mut amounts[digit][at];
                    *place = drawing.select(bits, *place);
                    too_large =
                        if bound >> digit & 1 == 1 { too_large & bits } else { too_large | bits };
                }
                drawing = drawing & too_large;
            }
        }
    }
}

#[inline(always)]
fn any_three<S: Simd>(simd: S, ones: &[Block<S>], twos: &[Block<S>]) -> bool {
    let mut threes = Block::zero(simd);
    for (&one, &two) in ones.iter().zip(twos) {
        threes = threes | (one & two);
    }
    threes.any()
}

#[cfg(test)]
mod tests {
    use pulp::Scalar128b;

    use super::*;
    use crate::simulate::seed::Seed;

    /// Two runs that shared bits would be alike too seldom for any test of frequencies to see.
    #[test]
    fn a_shared_toss_serves_each_position_once() {
        let simd = Scalar128b;
        let mut dice = Dice::new(simd, &mut Seed::new(Some(1)).unwrap().shuffles(0));
        let first_half = Block::new(simd, [0xffff; _]);
        let mut ones = [first_half, Block::all(simd, true), Block::all(simd, true)];
        let mut twos = ones;
        let toss = { dice }.toss(simd);
        dice.redraw_threes(simd, &mut ones, &mut twos, 3);
        let expected = [first_half & !toss, first_half | !toss, Block::all(simd, true)];
        assert_eq!(ones.map(|block| block.words), expected.map(|block| block.words));
        assert!(!(!twos[2]).any());
    }
}
